"""Delays the work that new downtime interrupts, and the work behind it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from dueline.calendars import Calendar, Spans, merged
from dueline.replan.begun import Booking
from dueline.replan.open_hours import OpenHours
from dueline.request.limits import MAX_MILLISECONDS
from dueline.shop import Shop, duration_on

Place = tuple[int | None, int | None]
"""(stage, machine), where None stands for all of them."""

# Reported, like any other moment out of range, when the new request is read.
_NEVER = MAX_MILLISECONDS + 1


def delayed(bookings: Sequence[Booking], shop: Shop, downtime: Mapping[Place, Spans], now: int) -> list[Booking]:
    """The same operations, on the same machines in the same order, each as early as it can now be and no earlier."""
    if not bookings or not downtime:
        return list(bookings)
    hours = cache(partial(OpenHours, since=min(booking.begin for booking in bookings)))
    machines = cache(lambda stage, machine: _Machine(shop, stage, machine, downtime, hours))
    job_ends: dict[int, tuple[Booking, Booking]] = {}
    moved = []
    for old in bookings:
        arrival = None
        if old.job in job_ends:
            was, became = job_ends[old.job]
            # A fixed operation need not have kept to the transfer time, and is not moved just for that.
            arrival = became.end + min(shop.stages[was.stage].transfer_time, old.start - was.end)
        new = machines(old.stage, old.machine).place(old, arrival, now)
        job_ends[old.job] = (old, new)
        moved.append(new)
    return sorted(moved, key=lambda booking: booking.start)


class _Machine:
    """Takes the operations of one machine in order."""

    def __init__(
        self,
        shop: Shop,
        stage: int,
        index: int,
        downtime: Mapping[Place, Spans],
        hours: Callable[[Calendar | None], OpenHours],
    ) -> None:
        self._shop, self._stage, self._index = shop, shop.stages[stage], index
        stops = merged(s for at in ((None, None), (stage, None), (stage, index)) for s in downtime.get(at, ()))
        calendar = self._stage.machines[index].calendar or Calendar()
        self._old = hours(calendar)
        self._new = hours(Calendar(calendar.week, merged((*calendar.downtime, *stops))))
        self._unbroken = hours(Calendar(None, stops))
        self._last: tuple[Booking, Booking] | None = None

    def place(self, old: Booking, arrival: int | None, now: int) -> Booking:
        begin, start = old.begin, old.start if arrival is None else max(old.start, arrival)
        if self._last and self._last[1].end > self._last[0].end:
            begin = max(begin, self._last[1].end)
        if start > old.start and self._stage.setup and self._stage.setup.needs_job:
            begin = max(begin, start)
        is_pushed = begin > old.begin or start > old.start
        is_interrupted = self._unbroken.between(old.begin, old.end) < old.end - old.begin
        new = self._retimed(old, begin, start, now) if is_pushed or is_interrupted else old
        self._last = (old, new)
        return new

    def _retimed(self, old: Booking, begin: int, start: int, now: int) -> Booking:
        before, after = self._old, self._new
        if not (before.between(old.start, old.start + 1) and before.between(old.end - 1, old.end)):
            # A fixed operation that runs in closed time, as overtime does, is held up by the new downtime alone.
            before, after = OpenHours(None, old.begin), self._unbroken
        setup = before.between(old.begin, old.start)
        work = before.between(old.start, old.end)
        start = _or_never(after.first_fit(max(start, _or_never(after.after_working(begin, setup))), 1))
        end = _or_never(after.after_working(start, work))
        if not self._stage.pausable and end - start > work and after is self._new:
            start, end = self._run_afresh(old, start, work, now) or (start, end)
        begin = _or_never(after.first_fit(begin, 1)) if old.begin < old.start else start
        return replace(old, begin=min(begin, start), start=start, end=max(end, old.end))

    def _run_afresh(self, old: Booking, start: int, work: int, now: int) -> tuple[int, int] | None:
        """What cannot pause is run again in full. If it was under way, its bar still covers the lost attempt."""
        time = self._shop.jobs[old.job].times[old.stage]
        length = min(work, duration_on(time, self._index, self._stage.machines[self._index]) or work)
        was_under_way = start == old.start < now
        again = self._new.first_fit(old.end - length if was_under_way else start, length)
        return None if again is None else (start if was_under_way else again, again + length)


def _or_never(moment: int | None) -> int:
    return _NEVER if moment is None else moment
