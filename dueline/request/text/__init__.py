"""Bytes or Python objects in, plain JSON values out."""
