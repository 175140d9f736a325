"""Compiles every kernel before the first solve."""
