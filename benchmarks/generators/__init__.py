"""Seeded problems, as request bodies, and their named groups."""

from benchmarks.generators.flow_shops import GROUPS, Body, paper_design, two_stage

__all__ = ["GROUPS", "Body", "paper_design", "two_stage"]
