"""Arithmetic on open time, written once. The solver compiles these functions, and re-plans call them as they are.

A calendar is a range of stretches, in order. Its last stretch never ends, so that all work has a place.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

FAR = 1 << 52
"""Later than any real time, yet small enough to add up without overflow."""

Stretches = NDArray[np.void]
_STRETCH = np.dtype([("start", "i8"), ("end", "i8"), ("worked_before", "i8")], align=True)


class HasHours(Protocol):
    """Whatever has a calendar, such as a machine or a stage. With an empty range of stretches, it never closes."""

    @property
    def first_stretch(self) -> int: ...

    @property
    def end_stretch(self) -> int: ...


class StretchRange(NamedTuple):
    first_stretch: int
    end_stretch: int


def stretches_of(spans: NDArray[Any], open_from: int) -> Stretches:
    """A calendar from rows of (start, end) in any order, which may overlap. It stays open from `open_from` on."""
    spans = np.concatenate([spans, [[open_from, 64 * FAR]]])
    spans = spans[np.argsort(spans[:, 0])]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.append(True, spans[1:, 0] > reach[:-1])
    starts, ends = spans[opens, 0], reach[np.append(opens[1:], True)]
    return np.column_stack([starts, ends, np.cumsum(ends - starts) - (ends - starts)]).view(_STRETCH).ravel()


def stretch_after(stretches: Stretches, owner: HasHours, time: int) -> int:
    """The first stretch that ends after `time`."""
    low = owner.first_stretch
    count = owner.end_stretch - low
    while count > 1:
        half = count >> 1
        low += half if stretches[low + half - 1]["end"] <= time else 0
        count -= half
    return low


def worked_by(stretches: Stretches, owner: HasHours, time: int) -> int:
    """The reading of a clock that stands still in closed time."""
    if owner.first_stretch == owner.end_stretch:
        return time
    stretch = stretches[stretch_after(stretches, owner, time)]
    return int(stretch["worked_before"] + max(0, time - stretch["start"]))


def time_at(stretches: Stretches, owner: HasHours, worked: int) -> int:
    """The last moment at which that clock shows `worked`, which is an open one; -FAR before the calendar begins."""
    low = owner.first_stretch
    count = owner.end_stretch - low
    if count == 0:
        return worked
    if worked < 0:
        return -FAR
    while count > 1:
        half = count >> 1
        low += half if stretches[low + half]["worked_before"] <= worked else 0
        count -= half
    return int(stretches[low]["start"] + worked - stretches[low]["worked_before"])


def start_to_end_by(stretches: Stretches, owner: HasHours, end: int, work: int) -> int:
    """The latest moment that leaves `work` of open time before `end`."""
    return end if work == 0 else time_at(stretches, owner, worked_by(stretches, owner, end) - work)


def run_in_open_time(
    stretches: Stretches, owner: HasHours, setup_from: int, setup: int, start_from: int, work: int, pausable: bool
) -> tuple[int, int]:
    """The earliest start and end of `work` above 0, after a set-up that may always pause. The owner has stretches."""
    index = stretch_after(stretches, owner, setup_from)
    start = max(setup_from, stretches[index]["start"]) + setup
    if start >= stretches[index]["end"]:
        start = time_at(stretches, owner, stretches[index]["worked_before"] + start - stretches[index]["start"])
    start = max(start, start_from)
    if start >= stretches[index]["end"]:
        index = stretch_after(stretches, owner, start)
        start = max(start, stretches[index]["start"])
    if not pausable:
        while start + work > stretches[index]["end"]:
            index += 1
            start = stretches[index]["start"]
    if start + work <= stretches[index]["end"]:
        return int(start), int(start + work)
    last_millisecond = stretches[index]["worked_before"] + start - stretches[index]["start"] + work - 1
    return int(start), time_at(stretches, owner, last_millisecond) + 1
