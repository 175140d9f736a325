"""The open time in which an operation can be worked on."""

from bisect import bisect_right
from collections.abc import Collection
from functools import cached_property
from itertools import accumulate

from dueline.calendars import WEEK, Calendar, Spans, common_stretches, merged
from dueline.checker.sheet import Sheet

# No valid request comes near this, about 3,000 years; a calendar could not be expanded much further.
_LATEST = 10**14


class OpenTime:
    """Measures the open time that calendars share, between two moments that lie in one of the windows."""

    def __init__(self, calendars: Collection[Calendar], windows: Spans) -> None:
        rows = [row for window in windows for row in common_stretches(calendars, *window).tolist()]
        self._starts, self._ends = [start for start, _ in rows], [end for _, end in rows]
        self._before = [0, *accumulate(end - start for start, end in zip(self._starts, self._ends, strict=True))]

    def until(self, moment: int) -> int:
        begun = bisect_right(self._starts, moment)
        unused = self._ends[begun - 1] - moment if begun else 0
        total: int = self._before[begun] - unused if unused > 0 else self._before[begun]
        return total

    def worked(self, start: int, end: int) -> int | None:
        """None unless both the first and the last millisecond are open."""
        first, last = bisect_right(self._starts, start) - 1, bisect_right(self._starts, end - 1) - 1
        if first < 0 or last < 0 or start >= self._ends[first] or end > self._ends[last]:
            return None
        total: int = self._before[last] + end - self._starts[last] - self._before[first] - start + self._starts[first]
        return total


class Hours:
    """None stands for hours that never close."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._open_times: dict[frozenset[Calendar], OpenTime] = {}
        self._of_loads: dict[tuple[int, bool], OpenTime | None] = {}
        self.depend_on_crews = any(resource.calendar for resource in sheet.shop.resources)

    def shared_by(self, *calendars: Calendar | None) -> OpenTime | None:
        closing = frozenset(filter(None, calendars))
        if closing and closing not in self._open_times:
            self._open_times[closing] = OpenTime(closing, self._busy_spans)
        return self._open_times.get(closing)

    def of(self, at: int, *, with_setters: bool = False) -> OpenTime | None:
        """When the operation's machine is open, and all that it and the rest of its batch hold."""
        sheet = self._sheet
        load = sheet.batches.get(at, (at,))
        if (key := (load[0], with_setters)) not in self._of_loads:
            kinds = {False, with_setters} if self.depend_on_crews else ()
            crew = (index for mate in load for kind in kinds for index in sheet.held(mate, setup_only=kind))
            calendars = (sheet.shop.resources[index].calendar for index in crew)
            self._of_loads[key] = self.shared_by(sheet.machine(at).calendar, *calendars)
        return self._of_loads[key]

    @cached_property
    def _busy_spans(self) -> Spans:
        """The weeks in which anything runs, so that a far-off order does not have all the years before it expanded."""
        shop, plan = self._sheet.shop, self._sheet.plan
        weeks = set(zip((plan.setup_start // WEEK).tolist(), (plan.end // WEEK).tolist(), strict=True))
        # Nothing may begin before `now`, so the only earlier time that is measured is that of lots under way.
        in_lots = (fact.start for fact in shop.fixed if shop.jobs[fact.job].route[fact.step].transfer_lots > 1)
        since = min([shop.now, *in_lots])
        return merged((max(first * WEEK, since), min((last + 1) * WEEK, _LATEST)) for first, last in weeks)


def open_between(hours: OpenTime | None, start: int, end: int) -> int:
    """Not above 0 if `end` comes first."""
    return end - start if hours is None else hours.until(end) - hours.until(start)
