"""Plays the old plan again around what was reported: work is delayed by new downtime, and by the work ahead of it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from dueline.replan.begun import Booking, batches_of, in_order
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.planned_work import PlannedWork
from dueline.replan.queues import MachineQueues


class _Played(NamedTuple):
    planned: Booking
    actual: Booking

    @property
    def is_late(self) -> bool:
        return self.actual.end > self.planned.end


class _Holding(NamedTuple):
    since: int
    until: int
    units: int
    is_late: bool


class Delays:
    """Keeps each operation on its machine, in its batch and in its order, as near to its planned time as it can be.

    A load is an operation with the rest of its batch, if it has one. It is timed as one.
    """

    def __init__(
        self, changes: Changes, new: NamedShop, work: PlannedWork, reported: Mapping[StepKey, Booking]
    ) -> None:
        self._changes, self._old, self._new, self._work, self._reported = changes, changes.old, new, work, reported
        self._known = MachineQueues(reported.values())
        self._last_reported = dict(sorted(reported))
        self._steps: dict[StepKey, _Played] = {}
        self._last_of_job: dict[str, _Played] = {}
        self._last_on_machine: dict[Place, _Played] = {}
        self._holdings: dict[str, list[_Holding]] = defaultdict(list)
        self._stopped: set[str] = set()
        self.cut_short: list[str] = []
        """Jobs with work that must have ended early, since reported work came after it."""
        self.without_room: list[str] = []
        """Jobs with work that cannot pause, and that its machine has no open stretch left for."""

    def play(
        self, planned: Sequence[Booking], not_begun: Collection[StepKey], rewritten: Collection[str]
    ) -> list[Booking]:
        """What has run, the reported work included. What waits for an operation that has `not_begun` has not either."""
        planned_keys = {booking.key for booking in planned}
        self._steps = {key: _Played(fact, fact) for key, fact in self._reported.items() if key not in planned_keys}
        batches = batches_of(planned, self._old)
        for booking in planned:
            if (load := batches.get(booking.key) or [booking])[0] is booking:
                self._play_load(load, not_begun, rewritten)
        return in_order(played.actual for played in self._steps.values())

    def _play_load(self, load: Sequence[Booking], not_begun: Collection[StepKey], rewritten: Collection[str]) -> None:
        facts, silent = [], []
        for booking in load:
            if booking.key in self._reported:
                facts.append(_Played(booking, self._with_last_lot(self._reported[booking.key])))
            elif booking.key in not_begun or self._cannot_have_begun(booking):
                self._stopped.add(booking.job)
            else:
                silent.append(booking)
        if facts:
            silent = self._join_reported(facts, silent)
        if not silent:
            return
        if times := self._around_reports(silent, any(each.job in rewritten for each in silent)):
            self._record([_Played(each, each if times is silent[0] else _timed_as(each, times)) for each in silent])
        else:
            self._stopped.update(each.job for each in silent)
            self.without_room += [each.job for each in silent]

    def _join_reported(self, facts: list[_Played], silent: Sequence[Booking]) -> list[Booking]:
        """The rest of a batch went in with what was reported of it, if it was there. Returns what ran by itself."""
        in_place = [actual for planned, actual in facts if actual.place == planned.place]
        alone = [] if in_place else list(silent)
        for booking in silent if in_place else ():
            fact = min(in_place, key=lambda fact: abs(fact.start - booking.start))
            if self._arrival(booking, booking.start) <= fact.start:
                facts.append(_Played(booking, _timed_as(booking, fact)))
            elif self._must_have_run(booking):
                alone.append(booking)
            else:
                self._stopped.add(booking.job)
        self._record(facts)
        return alone

    def _cannot_have_begun(self, booking: Booking) -> bool:
        if booking.step:
            return (booking.job, booking.step - 1) not in self._steps
        parts = () if self._must_have_run(booking) else self._old.parts_of(booking.job)
        return any(part in self._stopped for part in parts)

    def _must_have_run(self, booking: Booking) -> bool:
        """Whether a later step of its job was reported, so that it must have run."""
        return self._last_reported.get(booking.job, 0) > booking.step

    def _around_reports(self, load: Sequence[Booking], is_rewritten: bool) -> Booking | None:
        """The times of all of the load, as a booking of its first operation."""
        booking = expected = load[0]
        hours = self._work.hours(load)
        setting = self._work.hours(load, with_setters=True) if booking.begin < booking.start else hours
        length, becomes = self._work.lengths(load)
        if is_rewritten and length and becomes and becomes != length and booking.end > self._changes.now:
            expected = hours.with_length(booking, length, becomes)
            length = max(self._work.shop_of(each.job).duration(each.key, each.place) or 0 for each in load)
        arrival = max([self._arrival(each, each.start) for each in load])
        ahead = self._last_on_machine.get(booking.place)
        free = ahead.actual.end if ahead and ahead.is_late else booking.begin
        if (setup := self._old.machines[booking.place].setup) and setup.needs_job:
            free = max(free, *(self._arrival(each, each.begin) for each in load))
        while True:
            if (actual := hours.place(expected, length, free, arrival, setting)) is None:
                return None
            if (released := self._resources_free(load, actual.begin)) > actual.begin:
                free = released
            elif (other := self._known.in_the_way_of(actual)) and not self._ran_before(actual, other):
                free = other.end
            else:
                break
        actual = self._with_last_lot(actual)
        limits = [other and other.start, *map(self._latest_end, load)]
        if actual.start < (limit := min((at for at in limits if at is not None), default=actual.end)) < actual.end:
            self.cut_short += [each.job for each in load]
            return actual._replace(end=limit)
        return actual

    def _latest_end(self, booking: Booking) -> int | None:
        """By what is reported of its job's next step."""
        if (after := self._reported.get((booking.job, booking.step + 1))) is None:
            return None
        return after.start if self._work.lots_between(booking, after.place) == 1 else after.report and after.report.end

    def _with_last_lot(self, booking: Booking) -> Booking:
        """Work that began on the first lots goes on until it has done the last, if that comes late."""
        before = self._steps.get((booking.job, booking.step - 1))
        if before is None or (lots := self._work.lots_between(before.actual, booking.place)) == 1:
            return booking
        if booking.report.state == "done" if booking.report else not before.is_late:
            return booking
        end = self._work.last_lot_is_done(before.actual, booking, lots)
        following = self._known.first_to_end_after(booking.place, booking.end)
        return booking._replace(end=max(booking.end, min(end, following.start) if following else end))

    def _ran_before(self, booking: Booking, other: Booking) -> bool:
        """It is likelier to have ended early than to have come second if it had time for half of its work."""
        room = other.start - booking.start
        return room > 0 and (self._must_have_run(booking) or 2 * room >= booking.end - booking.start)

    def _arrival(self, booking: Booking, planned: int) -> int:
        """When the job is there, for a set-up or a start that the plan had at this moment.

        A fixed operation need not have waited for its release, its parts, its transfer or even the step before it, and
        is not moved just for that.
        """
        if booking.step == 0:
            parts = (self._last_of_job.get(part) for part in self._old.parts_of(booking.job))
            ends = [part.actual.end for part in parts if part and part.planned.end <= planned]
            return max([min(planned, self._old.jobs[booking.job].release), *ends])
        before = self._steps[booking.job, booking.step - 1]
        if (lots := self._work.lots_between(before.actual, booking.place)) > 1:
            return planned if before.actual is before.planned else self._work.first_lot_arrives(before.actual, lots)
        gap = planned - booking.start + min(booking.start - before.planned.end, 0)
        gap = max(gap, planned - before.planned.end)
        return before.actual.end + min(self._work.shop_of(booking.job).step(before.actual.key).transfer_time, gap)

    def _resources_free(self, load: Sequence[Booking], begin: int) -> int:
        """`begin`, or else the next release of a resource that late work has left too few of."""
        planned, needed = load[0], self._work.held(load)
        if planned.begin < planned.start:
            needed += self._work.held(load, setup_only=True)
        for resource, units in needed.items():
            # Operations are played in order of start, so holders that had ended by now matter to none that follow.
            holdings = self._holdings[resource] = [e for e in self._holdings[resource] if e.until > planned.begin]
            active = [each for each in holdings if each.since <= begin < each.until]
            is_short = units + sum(each.units for each in active) > self._old.resources[resource].capacity
            if is_short and any(each.is_late or begin > planned.begin for each in active):
                return min(each.until for each in active)
        return begin

    def _record(self, load: Sequence[_Played]) -> None:
        for played in load:
            planned, actual = played
            self._steps[planned.key] = self._last_of_job[planned.job] = played
            ahead = self._last_on_machine.get(planned.place)
            if actual.place == planned.place and (ahead is None or ahead.actual.end < actual.end):
                self._last_on_machine[planned.place] = played
        if self._old.resources:
            (planned, actual), actuals = load[0], [each.actual for each in load]
            for setup_only, until, due in ((False, actual.end, planned.end), (True, actual.start, planned.start)):
                for resource, units in self._work.held(actuals, setup_only=setup_only).items():
                    self._holdings[resource].append(_Holding(actual.begin, until, units, until > due))


def _timed_as(booking: Booking, other: Booking) -> Booking:
    return booking._replace(begin=other.begin, start=other.start, end=other.end)
