"""Measurements of Dueline. docs/benchmarks.md describes them."""
