"""Arithmetic on a machine's or a stage's calendar."""

from typing import Protocol

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Table
from dueline.solver.model.arrays import FAR, Stretch


class HasHours(Protocol):
    """A record with a range of stretches, such as a machine or a stage."""

    first_stretch: int
    end_stretch: int


@inlined
def stretch_after(stretches: Table[Stretch], owner: HasHours, time: int) -> int:
    """The first stretch that ends after `time`."""
    low = owner.first_stretch
    count = owner.end_stretch - low
    while count > 1:
        half = count >> 1
        low += half if stretches[low + half - 1].end <= time else 0
        count -= half
    return low


@helper
def worked_by(stretches: Table[Stretch], owner: HasHours, time: int) -> int:
    """A clock that stands still in closed time."""
    if owner.first_stretch == owner.end_stretch:
        return time
    stretch = stretches[stretch_after(stretches, owner, time)]
    return stretch.worked_before + max(0, time - stretch.start)


@helper
def time_at(stretches: Table[Stretch], owner: HasHours, worked: int) -> int:
    """The last moment at which that clock shows `worked`, which is an open one; -FAR before the calendar begins."""
    low = owner.first_stretch
    count = owner.end_stretch - low
    if count == 0:
        return worked
    if worked < 0:
        return -FAR
    while count > 1:
        half = count >> 1
        low += half if stretches[low + half].worked_before <= worked else 0
        count -= half
    return stretches[low].start + worked - stretches[low].worked_before


@helper
def start_to_end_by(stretches: Table[Stretch], owner: HasHours, end: int, work: int) -> int:
    """The latest moment that leaves `work` of open time before `end`."""
    return end if work == 0 else time_at(stretches, owner, worked_by(stretches, owner, end) - work)
