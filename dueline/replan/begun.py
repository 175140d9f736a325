"""Decides which operations of the old plan a re-plan must keep."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from dueline.request import Request
from dueline.results.document import Result, read_operations
from dueline.shop import Shop


@dataclass(frozen=True, slots=True)
class Booking:
    """An operation of the old plan. `begin` is when its set-up starts, or `start` if it has none."""

    job: int
    stage: int
    machine: int
    begin: int
    start: int
    end: int


def read_bookings(request: Request, result: Result) -> list[Booking]:
    """In order of start, which is also their order on each machine and along each route."""
    bookings = []
    for given, placed in zip(result["operations"], read_operations(request, result["operations"]), strict=True):
        begin = placed.start if given["setup_start"] is None else request.clock.ms(given["setup_start"])
        bookings.append(Booking(placed.job, placed.stage, placed.machine, begin, placed.start, placed.end))
    return sorted(bookings, key=lambda booking: booking.start)


def begun_before(now: int, bookings: Sequence[Booking], shop: Shop, removed: Collection[int]) -> list[Booking]:
    """What has begun or was fixed already, with everything ahead of it on its machine and along its route.

    Every other operation then begins at or after `now`, behind the same neighbours as before, so the old plan is
    still a valid plan of the new request. Of a removed job, only what has itself started is kept.
    """
    fixed = {(operation.job, operation.stage) for operation in shop.fixed}
    jobs, machines, kept = set(), set(), []
    for booking in reversed(bookings):
        if booking.job in removed and booking.start >= now:
            continue
        machine = (booking.stage, booking.machine)
        if booking.begin < now or (booking.job, booking.stage) in fixed or booking.job in jobs or machine in machines:
            jobs.add(booking.job)
            machines.add(machine)
            kept.append(booking)
    return kept[::-1]


def still_felt(now: int, kept: Sequence[Booking], shop: Shop, cancelled: Collection[int]) -> set[int]:
    """The cancelled jobs that cannot simply vanish: a machine is still running one, or is left set up for it."""
    last_on_machine = {(booking.stage, booking.machine): booking for booking in kept}
    felt = {booking.job for booking in kept if booking.end > now}
    felt |= {booking.job for booking in last_on_machine.values() if shop.stages[booking.stage].setup}
    return felt.intersection(cancelled)
