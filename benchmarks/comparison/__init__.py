"""Runs solvers side by side, keeps their answers and reports on them."""
