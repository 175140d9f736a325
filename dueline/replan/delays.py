"""Plays the old plan again around what was reported: work is delayed by new downtime, and by the work ahead of it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from dueline.replan.begun import Booking, in_order
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.queues import MachineQueues
from dueline.replan.retiming import MachineHours


class _Played(NamedTuple):
    planned: Booking
    actual: Booking

    @property
    def is_late(self) -> bool:
        return self.actual.end > self.planned.end


class Delays:
    """Keeps each operation on its machine and in its order, as near to its planned time as it can be."""

    def __init__(
        self,
        changes: Changes,
        new: NamedShop,
        hours: Callable[[Place], MachineHours],
        reported: Mapping[StepKey, Booking],
    ) -> None:
        self._changes, self._old, self._new, self._hours, self._reported = changes, changes.old, new, hours, reported
        self._known = MachineQueues(reported.values())
        self._last_reported = dict(sorted(reported))
        self._capacities = {each.name: each.capacity for each in changes.old.shop.resources}
        self._steps: dict[StepKey, _Played] = {}
        self._last_of_job: dict[str, _Played] = {}
        self._last_on_machine: dict[Place, _Played] = {}
        self._holders: dict[str, list[tuple[_Played, int]]] = defaultdict(list)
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
        for booking in planned:
            if booking.key in self._reported:
                self._record(_Played(booking, self._reported[booking.key]))
            elif booking.key in not_begun or self._cannot_have_begun(booking):
                self._stopped.add(booking.job)
            elif actual := self._around_reports(booking, booking.job in rewritten):
                self._record(_Played(booking, actual))
            else:
                self._stopped.add(booking.job)
                self.without_room.append(booking.job)
        return in_order(played.actual for played in self._steps.values())

    def _cannot_have_begun(self, booking: Booking) -> bool:
        if booking.step:
            return (booking.job, booking.step - 1) not in self._steps
        parts = () if self._must_have_run(booking) else self._old.parts_of(booking.job)
        return any(part in self._stopped for part in parts)

    def _must_have_run(self, booking: Booking) -> bool:
        """Whether a later step of its job was reported, so that it must have run."""
        return self._last_reported.get(booking.job, 0) > booking.step

    def _with_new_time(self, booking: Booking) -> Booking:
        machine, now = self._old.machines[booking.place], self._changes.now
        was = self._old_length(booking)
        becomes = self._new.duration(booking.key, booking.place, as_fast_as=machine)
        if was is None or becomes in (None, was) or booking.end <= now:
            return booking
        return self._hours(booking.place).with_length(booking, was, becomes or was)

    def _old_length(self, booking: Booking) -> int | None:
        return self._old.duration(booking.old_key, booking.place)

    def _around_reports(self, booking: Booking, is_rewritten: bool) -> Booking | None:
        expected = self._with_new_time(booking) if is_rewritten else booking
        hours, arrival = self._hours(booking.place), self._arrival(booking, booking.start)
        length = self._old_length(booking) if expected is booking else self._new.duration(booking.key, booking.place)
        ahead = self._last_on_machine.get(booking.place)
        free = ahead.actual.end if ahead and ahead.is_late else booking.begin
        if (setup := self._old.machines[booking.place].setup) and setup.needs_job:
            free = max(free, self._arrival(booking, booking.begin))
        while True:
            if (actual := hours.place(expected, length, free, arrival)) is None:
                return None
            if (released := self._resources_free(booking, actual.begin)) > actual.begin:
                free = released
            elif (other := self._known.in_the_way_of(actual)) and not self._ran_before(actual, other):
                free = other.end
            else:
                break
        later = [fact for fact in (other, self._reported.get((booking.job, booking.step + 1))) if fact]
        if actual.start < (limit := min((fact.start for fact in later), default=actual.end)) < actual.end:
            self.cut_short.append(booking.job)
            return actual._replace(end=limit)
        return actual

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
        shop = self._new if booking.job in self._new.jobs else self._old
        gap = planned - booking.start + min(booking.start - before.planned.end, 0)
        gap = max(gap, planned - before.planned.end)
        return before.actual.end + min(shop.step(before.actual.key).transfer_time, gap)

    def _resources_free(self, booking: Booking, begin: int) -> int:
        """`begin`, or else the next release of a resource that late work has left too few of."""
        for resource, units in self._old.uses(booking.old_key).items():
            # Operations are played in order of start, so holders that had ended by now matter to none that follow.
            holders = self._holders[resource] = [e for e in self._holders[resource] if e[0].actual.end > booking.begin]
            active = [(played, held) for played, held in holders if played.actual.begin <= begin < played.actual.end]
            is_short = units + sum(held for _, held in active) > self._capacities[resource]
            if is_short and any(played.is_late or begin > booking.begin for played, _ in active):
                return min(played.actual.end for played, _ in active)
        return begin

    def _record(self, played: _Played) -> None:
        planned, actual = played
        self._steps[planned.key] = self._last_of_job[planned.job] = played
        ahead = self._last_on_machine.get(planned.place)
        if actual.place == planned.place and (ahead is None or ahead.actual.end < actual.end):
            self._last_on_machine[planned.place] = played
        for resource, units in self._old.uses(planned.old_key).items():
            self._holders[resource].append((played, units))
