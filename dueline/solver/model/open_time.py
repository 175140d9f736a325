"""Lets kernels call the library's arithmetic on open time."""

from dueline.open_time import HasHours, run_in_open_time, start_to_end_by, stretch_after, time_at, worked_by
from dueline.solver.compiling.jit import helper, inlined

__all__ = ["HasHours", "run_in_open_time", "start_to_end_by", "stretch_after", "time_at", "worked_by"]

inlined(stretch_after)
for function in (worked_by, time_at, start_to_end_by, run_in_open_time):
    helper(function)
