"""Builds calendars from the shifts, downtime and overtime of the shop, a stage, a machine and a resource."""

from collections.abc import Sequence
from dataclasses import dataclass

from dueline.calendars import DAY, Calendar, Spans, Week, merged
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, shown
from dueline.request.limits import MAX_CALENDAR_ENTRIES
from dueline.request.schema.body import Hours, PeriodBody, ResourceBody, ShiftBody


def read_period(period: PeriodBody, path: Path, clock: Clock, faults: Faults) -> Spans:
    """The period as one span, or none if it is empty or wrong. `path` ends in its list's name and its index."""
    start = faults.read(clock.moment, period.start, (*path, "start"), None)
    end = faults.read(clock.deadline, period.end, (*path, "end"), None)
    if start is None or end is None:
        return ()
    if end < start:
        detail = f"{path[-2]} must end after its start, {shown(period.start)}, not at {shown(period.end)}"
        faults.add((*path, "end"), detail)
    return ((start, end),) if start < end else ()


def in_effect(hours: Calendar | None) -> Calendar | None:
    """A machine's or a resource's calendar. Overtime adds nothing where there are no shifts."""
    if hours is None or hours.week or (hours.downtime and not hours.overtime):
        return hours
    return Calendar(None, hours.downtime) if hours.downtime else None


@dataclass
class HoursReader:
    clock: Clock
    faults: Faults
    entries: int = 0

    def level(self, body: Hours | ResourceBody, path: Path, outer: Calendar | None) -> Calendar | None:
        """The hours at one level, given those of the level around it."""
        if not body.shifts and not body.downtime and not body.overtime:
            return outer
        outer = outer or Calendar()
        week = self._week(body.shifts, (*path, "shifts")) if body.shifts else outer.week
        downtime = [*outer.downtime, *self._periods(body.downtime or (), (*path, "downtime"))]
        overtime = [*outer.overtime, *self._periods(body.overtime or (), (*path, "overtime"))]
        self.entries += len(downtime) + len(overtime) + (len(week.spans) if week else 0)
        if self.entries > MAX_CALENDAR_ENTRIES:
            self.faults.add(
                path,
                f"the calendars add up to more than {MAX_CALENDAR_ENTRIES:,} shifts and closures; "
                "leave out downtime and overtime that lie outside the period being planned",
            )
            self.faults.raise_any()
        return Calendar(week, merged(downtime), merged(overtime))

    def _periods(self, periods: Sequence[PeriodBody], path: Path) -> list[tuple[int, int]]:
        return [
            span
            for index, period in enumerate(periods)
            for span in read_period(period, (*path, index), self.clock, self.faults)
        ]

    def _week(self, shifts: Sequence[ShiftBody], path: Path) -> Week | None:
        if self.clock.origin is None:
            self.faults.add(path, "shifts follow the calendar, so the request needs `start`, the timestamp of time 0")
        spans = [
            (day * DAY + shift.opens, day * DAY + shift.opens + ((shift.to - shift.opens) % DAY or DAY))
            for shift in shifts
            for day in shift.days
        ]
        return Week.from_shifts(spans, self.clock.zone, self.clock.origin_ms)
