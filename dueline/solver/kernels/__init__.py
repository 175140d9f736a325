"""Compiled code, and everything that it reads at compile time. A change here gives a new cache folder."""
