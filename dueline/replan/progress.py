"""Reads what really happened, and completes each report from the old plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from dueline.replan.begun import Booking
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.occupancy import Occupancy
from dueline.replan.open_hours import or_never
from dueline.replan.retiming import MachineHours
from dueline.request.building.names import Names
from dueline.request.errors import quoted, shown, some


@dataclass(frozen=True, slots=True)
class Report:
    job: str
    step: int
    stage: str
    state: Literal["done", "running", "not_begun"]
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    index: int | None = None
    """Its place in `progress`; None if an order list says so."""

    @property
    def key(self) -> StepKey:
        return self.job, self.step

    def is_after(self, now: int) -> bool:
        return any(moment is not None and moment > now for moment in (self.start, self.end))


def read_progress(changes: Changes, new: NamedShop) -> dict[StepKey, Report]:
    faults, clock, names = changes.faults, changes.request.clock, Names(new.shop)
    reports: dict[StepKey, Report] = {}
    for index, body in enumerate(changes.body.progress or ()):
        path = ("progress", index)
        found = names.require(body, path, "reported", faults)
        if found and body.machine is not None:
            names.require_machine(found.stage, body.machine, path, faults)
        start, end, remaining = (
            None if (value := getattr(body, name)) is None else faults.read(read, value, (*path, name), None)
            for name, read in (("start", clock.moment), ("end", clock.moment), ("remaining", clock.duration))
        )
        state: Literal["done", "running", "not_begun"] = "running" if body.end is None else "done"
        if body.end is not None and body.remaining is not None:
            faults.add(path, "it is either done, with an `end`, or running, with `remaining`; keep one")
        elif body.end is None and body.remaining is None and body.start is None:
            state = "not_begun"
            if "start" not in changes.given["progress"][index]:
                faults.add(path, 'give `end` if it is done, `remaining` if it is running, or else `"start": null`')
        elif start is not None and end is not None and end <= start:
            faults.add((*path, "end"), f"it must end after its start, {shown(body.start)}")
        if found:
            if (body.job, found.step) in reports:
                faults.add(path, f"it is reported twice at {quoted(body.stage)}; keep one entry")
            report = Report(body.job, found.step, body.stage, state, body.machine, start, end, remaining, index)
            reports[report.key] = report
    faults.raise_any()
    if ahead := [each.job for each in reports.values() if each.is_after(changes.now)]:
        jobs = some("job", list(dict.fromkeys(ahead)))
        changes.notes.append(f"`progress` has times after `now`, for {jobs}. They were taken as given; check `now`.")
    return reports


class Bookkeeper:
    """Turns reports into bookings.

    An entry of `progress` is booked as it is, to be refused later if it contradicts another. A whole order list must
    not fail for one clash in a plant's records, so what cannot be booked from a list is set aside.
    """

    def __init__(
        self,
        changes: Changes,
        new: NamedShop,
        planned: Mapping[StepKey, Booking],
        hours: Callable[[Place], MachineHours],
    ) -> None:
        self._changes, self._now, self._new, self._planned, self._hours = changes, changes.now, new, planned, hours
        self._known = Occupancy()
        self.booked: dict[StepKey, Booking] = {}
        self.set_aside: list[Report] = []

    def book(self, reports: Iterable[Report]) -> None:
        for report in sorted((each for each in reports if each.state != "not_begun"), key=self._surest_first):
            choices = (self._booking(report, (report.stage, machine)) for machine in self._machines(report))
            booking = next((each for each in choices if each and (report.index is not None or self._fits(each))), None)
            if booking:
                self.booked[report.key] = booking
                self._known.add(booking)
            elif report.index is None:
                self.set_aside.append(report)
            else:
                detail = f"the old plan does not have it at {quoted(report.stage)}, so give `machine`"
                self._changes.faults.add(("progress", report.index, "machine"), detail)
        self._changes.faults.raise_any()

    def _surest_first(self, report: Report) -> tuple[bool, bool, bool, bool, int]:
        """A guess fills the gaps that the facts leave."""
        is_listed, is_running = report.index is None, report.state == "running"
        return is_listed, report.machine is None, report.start is None, is_running, report.end or 0

    def _machines(self, report: Report) -> list[str]:
        if report.machine is not None:
            return [report.machine]
        planned = self._planned.get(report.key)
        first = [planned.machine] if planned and planned.place in self._new.machines else []
        allowed = [
            machine.name
            for machine in self._new.stages[report.stage].machines
            if not machine.retired and self._new.duration(report.key, (report.stage, machine.name))
        ]
        may_guess = len(allowed) == 1 or (report.index is None and report.state == "running")
        return first + allowed * may_guess

    def _booking(self, report: Report, place: Place) -> Booking | None:
        planned, now = self._planned.get(report.key), self._now
        length = self._new.duration(report.key, place) or (planned.end - planned.start if planned else 1)
        hours, start, end = self._hours(place).actual, report.start, report.end
        if report.state == "running":
            if start is None:
                # Without `remaining` the start decides the end, and a guess that is too early would lose work.
                guess = min(planned.start, now) if planned and report.remaining is not None else now
                start = self._likely_start(report, place, guess, now + 1)
            if report.remaining is None:
                end = max(now, or_never(hours.after_working(start, length)))
            else:
                end = or_never(hours.after_working(max(now, start), report.remaining))
            start = min(start, end - 1)
        else:
            if end is None and start is not None:
                end = min(now, or_never(hours.after_working(start, length)))
            elif end is None:
                if planned is None or planned.end > now:
                    return None
                end = planned.end
            if start is None:
                guess = planned.start if planned and planned.start < end else end - length
                start = self._likely_start(report, place, guess, end)
        is_as_planned = planned and (planned.place, planned.start) == (place, start)
        begin = planned.begin if planned and is_as_planned else start
        booking = Booking(report.job, report.step, *place, begin, start, end, None, is_held=True)
        return booking._replace(begin=start) if self._known.in_the_way_of(booking) else booking

    def _likely_start(self, report: Report, place: Place, guess: int, end: int) -> int:
        earlier = (self._known.last_to_end_before(place, end), self.booked.get((report.job, report.step - 1)))
        return max([guess, *(booking.end for booking in earlier if booking and booking.end < end)])

    def _fits(self, booking: Booking) -> bool:
        before, after = (self.booked.get((booking.job, booking.step + offset)) for offset in (-1, 1))
        return (
            booking.start < booking.end
            and not self._known.in_the_way_of(booking)
            and (before is None or before.end <= booking.start)
            and (after is None or booking.end <= after.start)
        )
