"""Decides which operations of the old plan a re-plan must keep."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from dueline.replan.named_shop import Crew, NamedShop, Place, StepKey
from dueline.replan.reports import Report, carried_report
from dueline.request import Request
from dueline.request.schema.scalars import flag
from dueline.results.document import Result, read_operations


class Booking(NamedTuple):
    """An operation with its place and times. `begin` is when its set-up starts, or `start` if it has none."""

    job: str
    step: int
    stage: str
    machine: str
    begin: int
    start: int
    end: int
    old_step: int | None
    """Its step in the old request, which a change of route can move. None if the old plan did not have it."""
    is_held: bool = False
    """Whether it stays fixed even if it has not begun."""
    is_given: bool = False
    """Whether it stays begun without a report, as work does that a request fixed by hand."""
    report: Report | None = None
    """What the floor last said about it."""
    crew: Crew = ()

    @property
    def key(self) -> StepKey:
        return self.job, self.step

    @property
    def old_key(self) -> StepKey:
        assert self.old_step is not None, "it is from the old plan"
        return self.job, self.old_step

    @property
    def place(self) -> Place:
        return self.stage, self.machine


def read_bookings(request: Request, old: NamedShop, result: Result) -> list[Booking]:
    shop, bookings = request.shop, []
    entries = zip(shop.fixed, request.data.get("fixed") or (), strict=True)
    not_assumed = {
        (fact.job, fact.step): entry.get("report") for fact, entry in entries if not flag(entry.get("assumed") or False)
    }
    for placed in read_operations(request, result["operations"]):
        job, step = shop.jobs[placed.job], placed.step
        stage = shop.stages[job.route[step].stage]
        place, times = (stage.name, stage.machines[placed.machine].name), (placed.setup_start, placed.start, placed.end)
        booking = Booking(job.id, step, *place, *times, step, crew=old.crew(placed.assigned))
        if written := not_assumed.get((placed.job, step)):
            booking = booking._replace(report=carried_report(written, job.id, place, placed, request.clock))
        elif (placed.job, step) in not_assumed:
            booking = booking._replace(is_given=True, is_held=placed.start >= shop.now)
        bookings.append(booking)
    return in_order(bookings)


def in_order(bookings: Iterable[Booking]) -> list[Booking]:
    """In order of start, which is also their order on each machine and along each route."""
    return sorted(bookings, key=lambda booking: (booking.start, booking.key))


def batches_of(bookings: Iterable[Booking], *shops: NamedShop) -> dict[StepKey, list[Booking]]:
    """For each operation on a batch machine of any of these shops, all that start with it there, itself included."""
    places = {place for shop in shops for place in shop.machines if shop.runs_batches(place)}
    loads = defaultdict(list)
    for booking in bookings if places else ():
        if booking.place in places:
            loads[booking.place, booking.start].append(booking)
    return {booking.key: load for load in loads.values() for booking in load}


def begun_before(now: int, bookings: Sequence[Booking], old: NamedShop, loose: Collection[str]) -> list[Booking]:
    """What has begun or is held, with its batch and all that is ahead of it on its machine, its route and in its parts.

    Every other operation then begins at or after `now`, behind the same neighbours as before, so the old plan is
    still a valid plan of the new request. Of a `loose` job, only what has itself started is kept.
    """
    jobs, machines, kept, batches = set[str](), set[Place](), [], batches_of(bookings, old)
    for booking in reversed(bookings):
        if booking.job in loose and booking.start >= now and booking.old_step is not None:
            continue
        is_needed = booking.begin < now or booking.is_held or booking.job in jobs or booking.place in machines
        if is_needed or (batches and any(each.is_held or each.job in jobs for each in batches.get(booking.key, ()))):
            jobs.add(booking.job)
            if booking.old_step == 0:
                jobs.update(old.parts_of(booking.job))
            machines.add(booking.place)
            kept.append(booking)
    return kept[::-1]


def still_felt(now: int, kept: Sequence[Booking], new: NamedShop, cancelled: Collection[str]) -> set[str]:
    """The cancelled jobs that cannot simply vanish: a machine is still running one, or is left set up for it."""
    felt = {booking.job for booking in kept if booking.end > now}
    felt |= {booking.job for booking in last_where_set_up(kept, new)}
    return felt.intersection(cancelled)


def last_where_set_up(bookings: Sequence[Booking], new: NamedShop) -> list[Booking]:
    """The last operation of each machine whose next set-up depends on it."""
    last = {booking.place: booking for booking in bookings}
    return [
        booking
        for place, booking in last.items()
        if (machine := new.machines.get(place)) and machine.setup and not machine.retired
    ]
