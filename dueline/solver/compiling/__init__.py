"""Compiles the kernels, keeps them between starts, and loads them before any solve's clock runs."""
