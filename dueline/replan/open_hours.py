"""Moves forward through a machine's open time."""

from bisect import bisect_right
from collections.abc import Iterator

from dueline.calendars import WEEK, Calendar
from dueline.request.limits import MAX_MILLISECONDS


class OpenHours:
    """Expands the calendar only as far as it is asked about, and never beyond the limit on moments."""

    def __init__(self, calendar: Calendar | None, since: int) -> None:
        self._calendar = calendar or Calendar()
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
            self._until = min(self._since + window, MAX_MILLISECONDS) if self._calendar.week else MAX_MILLISECONDS
            self._starts, self._ends = self._calendar.stretches(self._since, self._until).T.tolist()
