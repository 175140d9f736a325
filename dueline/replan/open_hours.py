"""Moves forward through a machine's open time."""

from bisect import bisect_right
from collections.abc import Iterator

from dueline.calendars import WEEK, Calendar, merged
from dueline.request.limits import MAX_MILLISECONDS


class OpenHours:
    """Expands the calendar only as far as it is asked about, and never beyond the limit on moments.

    `then` is a moment, and the calendar that takes over from it.
    """

    def __init__(self, calendar: Calendar | None, since: int, then: tuple[int, Calendar | None] | None = None) -> None:
        self._calendar = calendar or Calendar()
        self._change, self._later = (max(since, then[0]), then[1] or Calendar()) if then else (since, self._calendar)
        self._since = self._until = since
        self._starts: list[int] = []
        self._ends: list[int] = []

    def between(self, start: int, end: int) -> int:
        total = 0
        for opens, closes in self._from(start):
            if opens >= end:
                break
            total += min(closes, end) - opens
        return total

    def after_working(self, start: int, work: int) -> int | None:
        """When work that may pause would be done; None if beyond the limit."""
        if not work:
            return start
        for opens, closes in self._from(start):
            if work <= closes - opens:
                return opens + work
            work -= closes - opens
        return None

    def first_fit(self, start: int, length: int) -> int | None:
        """The first moment from which the machine stays open this long; None if beyond the limit."""
        return next((opens for opens, closes in self._from(start) if closes - opens >= length), None)

    def _from(self, moment: int) -> Iterator[tuple[int, int]]:
        while True:
            is_complete = self._until >= MAX_MILLISECONDS
            for index in range(bisect_right(self._ends, moment), len(self._ends)):
                # The last stretch may have been cut short by the window.
                if self._ends[index] < self._until or is_complete:
                    yield max(self._starts[index], moment), self._ends[index]
                    moment = self._ends[index]
            if is_complete:
                return
            window = max(4 * (max(self._until, moment) - self._since), 4 * WEEK)
            self._expand(min(self._change + window, MAX_MILLISECONDS) if self._later.week else MAX_MILLISECONDS)

    def _expand(self, until: int) -> None:
        earlier, later = self._calendar.stretches(self._since, self._change), self._later.stretches(self._change, until)
        stretches = merged((start, end) for start, end in (*earlier.tolist(), *later.tolist()))
        self._until = until
        self._starts, self._ends = [start for start, _ in stretches], [end for _, end in stretches]


def or_never(moment: int | None) -> int:
    """A moment beyond the limit is reported, like any other, when the new request is read."""
    return MAX_MILLISECONDS + 1 if moment is None else moment
