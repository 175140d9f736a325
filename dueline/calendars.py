"""When a machine is open: weekly shifts on the plant's wall clock, plus its overtime, less its downtime."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from functools import cached_property, lru_cache, reduce

import numpy as np
from numpy.typing import NDArray

SECOND = 1000
DAY = 86_400 * SECOND
WEEK = 7 * DAY
YEAR = 36_525 * DAY // 100

Spans = tuple[tuple[int, int], ...]

_EPOCH = datetime(1970, 1, 1)
_FIRST_MONDAY = 4 * DAY
# Shifts are expanded in blocks of weeks, so that nearby questions share one cached answer.
_BLOCK_WEEKS = 16
_BLOCK = _BLOCK_WEEKS * WEEK


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """The spans in order, with those that touch or overlap joined."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return tuple(joined)


@dataclass(frozen=True)
class Week:
    """Weekly open hours. `spans` are wall-clock milliseconds from Monday 00:00; the last may run into the next week."""

    spans: Spans
    zone: tzinfo
    origin: int
    """Time 0, in milliseconds of Unix time."""

    @classmethod
    def from_shifts(cls, shifts: Iterable[tuple[int, int]], zone: tzinfo, origin: int) -> "Week | None":
        """None if the shifts leave no gap."""
        three_weeks = merged((start + shift, end + shift) for start, end in shifts for shift in (-WEEK, 0, WEEK))
        spans = tuple(span for span in three_weeks if 0 <= span[0] < WEEK)
        return cls(spans, zone, origin) if spans else None

    @cached_property
    def lengths(self) -> tuple[int, ...]:
        """How long each stretch is in a week with no clock change."""
        return tuple(end - start for start, end in self.spans)

    def around(self, since: int, until: int) -> NDArray[np.int64]:
        """The stretches that meet [since, until], whole."""
        # A stretch is shorter than a week, and a wall clock is less than a day from Unix time.
        first = (self.origin + since - WEEK - DAY - _FIRST_MONDAY) // _BLOCK
        last = (self.origin + until + DAY - _FIRST_MONDAY) // _BLOCK
        starts, ends = _expand(self.spans, self.zone, first, last)
        wanted = slice(ends.searchsorted(self.origin + since), starts.searchsorted(self.origin + until, "right"))
        return np.column_stack((starts[wanted], ends[wanted])) - self.origin


@dataclass(frozen=True)
class Calendar:
    """Hashable, so that machines with the same hours share one expansion."""

    week: Week | None = None
    """None when only downtime closes the machine."""
    downtime: Spans = ()
    """As `merged` gives it."""
    overtime: Spans = ()
    """Likewise. It adds to `week`, and downtime wins over both."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.week, self.downtime, self.overtime))

    @cached_property
    def _uptime(self) -> NDArray[np.int64]:
        edges = [np.iinfo(np.int64).min, *(edge for stop in self.downtime for edge in stop), np.iinfo(np.int64).max]
        return np.array(edges, dtype=np.int64).reshape(-1, 2)

    @cached_property
    def _overtime(self) -> NDArray[np.int64]:
        return np.array(self.overtime, dtype=np.int64)

    def stretches(self, since: int, until: int) -> NDArray[np.int64]:
        """Open time within [since, until] as sorted rows of (start, end), clipped to it, none empty or touching."""
        if until <= since:
            return np.empty((0, 2), dtype=np.int64)
        if self.week is None:
            rows = self._uptime
        else:
            rows = self.week.around(since, until)
            if self.overtime:
                rows = _union(np.concatenate((rows, self._overtime)))
            if self.downtime:
                rows = intersection(rows, self._uptime)
        rows = np.minimum(np.maximum(rows, since), until)
        return rows[rows[:, 0] < rows[:, 1]]

    def closures(self, since: int, until: int) -> NDArray[np.int64]:
        """All that `stretches` leaves of [since, until], in the same form."""
        rows = np.concatenate(([since], self.stretches(since, until).ravel(), [until])).reshape(-1, 2)
        return rows[rows[:, 0] < rows[:, 1]]

    def extra_stretches(self, since: int, until: int) -> NDArray[np.int64]:
        """The open time that only overtime gives, in the same form."""
        if not self.overtime:
            return np.empty((0, 2), dtype=np.int64)
        since, until = max(since, self.overtime[0][0]), min(until, self.overtime[-1][1])
        return intersection(self.stretches(since, until), Calendar(self.week).closures(since, until))


def common_stretches(calendars: Iterable[Calendar], since: int, until: int) -> NDArray[np.int64]:
    """The time in which all of one or more calendars are open, in the form of `Calendar.stretches`."""
    return reduce(intersection, (calendar.stretches(since, until) for calendar in calendars))


def _union(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """What `merged` does, for one row or more."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    starts, reach = rows[:, 0], np.maximum.accumulate(rows[:, 1])
    has_break = starts[1:] > reach[:-1]
    return np.column_stack((starts[np.append(True, has_break)], reach[np.append(has_break, True)]))


def intersection(first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    """Neither set overlaps itself, so both are open exactly where one more stretch starts before the next one ends."""
    both = np.sort(np.concatenate((first, second)), axis=0, kind="stable")
    rows = np.column_stack((both[1:, 0], both[:-1, 1]))
    return rows[rows[:, 0] < rows[:, 1]]


@lru_cache(maxsize=32)
def _expand(spans: Spans, zone: tzinfo, first: int, last: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The starts and ends, in Unix time, of the stretches that begin in the blocks from `first` to `last`."""
    mondays = _FIRST_MONDAY + WEEK * np.arange(first * _BLOCK_WEEKS, (last + 1) * _BLOCK_WEEKS, dtype=np.int64)
    wall = (mondays[:, None, None] + np.array(spans, dtype=np.int64)).reshape(-1, 2)
    changes = np.array([change for block in range(first, last + 2) for change in _offsets(zone, block)], dtype=np.int64)
    rows = wall - changes[changes[:, 0].searchsorted(wall, "right") - 1, 1]
    # A skipped hour can swallow a stretch, or the break between two.
    starts, ends = _union(rows[rows[:, 0] < rows[:, 1]]).T.copy()
    return starts, ends


@lru_cache(maxsize=4096)
def _offsets(zone: tzinfo, block: int) -> Spans:
    """Each (wall time, offset from then on) in a block. Assumes that clocks change at most once in a week."""
    begin = _FIRST_MONDAY + block * _BLOCK
    found = [(begin, _offset_at(zone, begin))]
    for monday in range(begin, begin + _BLOCK, WEEK):
        before, after, old = monday, monday + WEEK, found[-1][1]
        if _offset_at(zone, after) == old:
            continue
        while after - before > SECOND:
            middle = (before + after) // (2 * SECOND) * SECOND
            before, after = (middle, after) if _offset_at(zone, middle) == old else (before, middle)
        found.append((after, _offset_at(zone, after)))
    return tuple(found)


def _offset_at(zone: tzinfo, wall: int) -> int:
    """With fold=0, a repeated or skipped wall time gets the offset from before the change."""
    offset = zone.utcoffset(_EPOCH + timedelta(milliseconds=wall)) or timedelta()
    return offset // timedelta(milliseconds=1)
