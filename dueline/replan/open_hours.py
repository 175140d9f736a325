"""Asks questions of the time that some calendars share, which are expanded only as far as the answers need."""

from typing import cast

import numpy as np

from dueline.calendars import WEEK, Calendar, common_stretches
from dueline.open_time import Stretches, StretchRange, run_in_open_time, stretches_of, worked_by
from dueline.request.building.fit import longest_ever
from dueline.request.limits import MAX_MILLISECONDS

Calendars = frozenset[Calendar]
ALWAYS: Calendars = frozenset([Calendar()])


class OpenHours:
    """`then` is a moment, and the calendars that take over from it.

    An answer may lie beyond the limit on moments. It is then refused like any other, when the new request is read.
    """

    def __init__(self, calendars: Calendars, since: int, then: tuple[int, Calendars] | None = None) -> None:
        self._calendars, self._since = calendars, since
        self._change, self._later = (max(since, then[0]), then[1]) if then else (since, calendars)
        self._expand(self._change)

    def between(self, start: int, end: int) -> int:
        self._reach(end)
        return worked_by(self._stretches, self._all, end) - worked_by(self._stretches, self._all, start)

    def within(self, start: int, end: int) -> list[list[int]]:
        """The open stretches from one moment to the other."""
        self._reach(end)
        rows = self._rows[self._rows[:, 1].searchsorted(start, "right") : self._rows[:, 0].searchsorted(end)]
        clipped: list[list[int]] = rows.clip(start, end).tolist()
        return clipped

    def after_working(self, start: int, work: int) -> int:
        """When work that may pause would be done."""
        return self._end(start, work, pausable=True) if work else start

    def next_open(self, moment: int) -> int:
        return self.after_working(moment, 1) - 1

    def first_fit(self, start: int, length: int) -> int | None:
        """The first moment from which all stay open this long. None if they never do."""
        last = MAX_MILLISECONDS
        for later in (each for each in self._later if each.week and length > longest_ever(each.week)):
            # Only overtime can hold it, and a shift that overtime runs into ends within a week.
            last = min(last, max(self._change, later.overtime[-1][1] if later.overtime else start) + WEEK)
        end = self._end(start, length, pausable=False, last=last)
        return end - length if end <= last else None

    def _end(self, start: int, work: int, *, pausable: bool, last: int = MAX_MILLISECONDS) -> int:
        while True:
            _, end = run_in_open_time(self._stretches, self._all, start, 0, start, work, pausable)
            if end <= self._until or self._until >= last:
                return end
            self._reach(end)

    def _reach(self, moment: int) -> None:
        if self._until < min(moment, MAX_MILLISECONDS):
            self._expand(self._change + 2 * (moment - self._change))

    def _expand(self, until: int) -> None:
        self._until = min(until + 4 * WEEK, MAX_MILLISECONDS)
        past = common_stretches(self._calendars, self._since, self._change)
        future = common_stretches(self._later, self._change, self._until)
        table = stretches_of(np.concatenate((past, future)), open_from=self._until)
        self._all, self._rows = StretchRange(0, len(table)), np.column_stack((table["start"], table["end"]))
        # Plain Python reads a field of a dictionary several times faster than one of a NumPy record.
        rows = [dict(zip(table.dtype.names or (), row, strict=True)) for row in table.tolist()]
        self._stretches = cast(Stretches, rows)
