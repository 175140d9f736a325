"""Follows a job through the plan, and charges all the time in which nothing was done to it to a cause."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dueline.calendars import SECOND
from dueline.open_time import FAR
from dueline.results.timeline import Timeline
from dueline.results.usage import ShopUsage
from dueline.results.why_late.causes import Causes
from dueline.results.why_late.kinds import Cause
from dueline.shop import duration_on

QUEUES = ("machine", "resource")
"""The causes of which the shop could have more."""
_MINUTE = 60 * SECOND
_MOST_ABSORBED = 4
"""A queue makes at most so many times its own length of earlier waiting harmless."""


class Delay(NamedTuple):
    cause: Cause
    at: int
    """The operation, by its index in the timeline."""
    time: int
    start: int
    end: int
    """It lies within this span, which it may share with other delays."""
    is_queue: bool = False


class WaitReader:
    def __init__(self, timeline: Timeline, early: Timeline | None = None) -> None:
        """`early` is the plan as it was before work was held back."""
        self.timeline, self.usage, self._early = timeline, ShopUsage(timeline), early and ShopUsage(early)
        self.causes = Causes(self.usage)

    def delays(self, job: int) -> list[Delay]:
        """Along the route, from `now` on."""
        timeline, first, delays = self.timeline, self.timeline.firsts[job], list[Delay]()
        usage = self.usage
        for step, at in enumerate(range(first, timeline.firsts[job + 1])):
            here, begin = _handed_on(usage, at), timeline.setup_starts[at]
            if here < begin:
                delays += self._before(at, here, begin)
            if not usage.working_hours(at, for_setup=True).never_closes:
                delays += self._pauses(at, max(here, begin), is_fixed=step < timeline.fixed_steps[job])
        return delays

    def gains(self, delays: list[Delay]) -> list[int]:
        """How much sooner the job could end without each delay.

        A shorter wait is of no use where the job would only join a later queue sooner, so each is worth at most the
        time for which every later queue of the job had room for it.
        """
        gains, room, earlier = [], FAR, sum(delay.time for delay in delays)
        for index in reversed(range(len(delays))):
            delay = delays[index]
            gains.append(min(delay.time, room))
            earlier -= delay.time
            if delay.is_queue and earlier and room and delays[index - 1].start != delay.start:
                room = min(room, self._room(delay, earlier))
        return gains[::-1]

    def charged_to(self, delays: list[Delay], queue: Delay) -> list[Delay]:
        """The delays, with the time in earlier queues that would only have been spent in this one charged to it."""
        before = [delay for delay in delays if delay.at < queue.at]
        room, charged = self._room(queue, sum(delay.time for delay in delays if delay.start < queue.start)), []
        for delay in before:
            if delay.is_queue and delay.cause.kind in QUEUES and delay.time > room:
                charged += [delay._replace(time=room), delay._replace(cause=queue.cause, time=delay.time - room)]
            else:
                charged.append(delay)
        return [delay for delay in charged if delay.time] + delays[len(before) :]

    def behind(self, delay: Delay) -> Delay:
        """For work that is held back to keep a longest wait: what the later step would have waited for."""
        while delay.cause.kind == "max_wait" and (later := self.causes.busiest_later_step(delay.at, delay.start)):
            span = later.ready, self.timeline.setup_starts[later.at]
            queue = Delay(self.causes.machines[self.usage.steps[later.at].stage], later.at, delay.time, *span, True)
            found = (each for each in self._before(later.at, *span) if each.cause.kind != "closed")
            delay = max(found, key=lambda each: each.time, default=queue)
        return delay

    def _room(self, queue: Delay, sooner: int) -> int:
        """How much of the time before the job joined a queue could have served it.

        A job that hardly waits at a busy stage goes ahead of other work there, and could have done so earlier too.
        """
        span = queue.start - sooner, queue.start
        shifts = self.usage.open_time(self.usage.places[queue.at]).shifts.within(*span)
        free = _stretched(self.causes.free_time(queue.at, *span), shifts, sooner)
        return max(free, sooner - _MOST_ABSORBED * (queue.end - queue.start))

    def _before(self, at: int, ready: int, begin: int) -> Iterator[Delay]:
        for lag in self.causes.lags(at):
            if ready < (until := min(lag.until, begin)):
                yield Delay(lag.cause, at, until - ready, ready, until)
                ready = until
        if early := self._early:
            arrival = max([_handed_on(early, at), *(lag.until for lag in self.causes.lags(at))])
            queued = early.timeline.setup_starts[at] - arrival
            if (held_from := ready + max(queued, 0)) < begin:
                yield from self._in_queue(at, ready, held_from)
                yield Delay(Cause("just_in_time", self.causes.stage_name(at)), at, begin - held_from, held_from, begin)
                return
        yield from self._in_queue(at, ready, begin)

    def _in_queue(self, at: int, start: int, end: int) -> Iterator[Delay]:
        """Causes are measured in the machine's shifts, and then share its closed hours in proportion."""
        if start == end:
            return
        hours = self.usage.open_time(self.usage.places[at])
        if not hours.never_closes and self._only_hours_hold(at, start, end):
            yield from self._closed(at, start, end, end - start)
            return
        left = shifts = end - start if hours.never_closes else hours.shifts.within(start, end)
        shares: dict[tuple[str, str], tuple[Cause, int]] = {}
        for cause, time in self.causes.holds(at, start, end):
            # A cause that both holds the job and keeps its machine idle does so at the same time.
            known, counted = shares.get(cause[:2], (cause, 0))
            if (more := min(time - counted, left)) > 0:
                shares[cause[:2]], left = (known, counted + more), left - more
        machines = self.causes.machines[self.usage.steps[at].stage]
        if not shares:
            yield Delay(machines, at, end - start, start, end, True)
            return
        left += shares.pop(machines[:2], (machines, 0))[1]
        counted = charged = 0
        for cause, time in (*shares.values(), (machines, left)):
            counted += time
            until = _stretched(counted, shifts, end - start)
            if until > charged:
                yield Delay(cause, at, until - charged, start, end, is_queue=True)
                charged = until

    def _only_hours_hold(self, at: int, start: int, end: int) -> bool:
        """Whether it would begin no sooner with the machine and the resources to itself."""
        timeline, place = self.timeline, self.usage.places[at]
        hours = self.usage.open_time(place)
        if not hours.open.within(start, end):
            return True
        if self.usage.shop.stages[place.stage].pausable:
            return False
        setup = hours.open.within(timeline.setup_starts[at], timeline.starts[at])
        return hours.start_in_one_piece(start, setup, timeline.ends[at] - timeline.starts[at]) >= timeline.starts[at]

    def _pauses(self, at: int, start: int, *, is_fixed: bool) -> Iterator[Delay]:
        place, end = self.usage.places[at], self.timeline.ends[at]
        hours = self.usage.open_time(place)
        unmanned: dict[Cause, int] = defaultdict(int)
        for (since, until), cause in self.causes.staffing.pauses(at, start):
            unmanned[cause] += until - since
        closed = end - start - hours.open.within(start, end)
        paused = closed + sum(unmanned.values())
        if is_fixed:
            # A fixed operation may run in closed hours.
            times = (self.usage.steps[mate].time for mate in self.usage.batch_of(at))
            work = max(duration_on(time, place.machine, self.usage.machine(place)) or 0 for time in times)
            paused = min(paused, end - self.timeline.starts[at] - work)
        if min(paused, closed) > 0:
            yield from self._closed(at, start, end, min(paused, closed))
        left = paused - closed
        for cause, time in unmanned.items():
            if left > 0:
                yield Delay(cause, at, min(time, left), start, end)
            left -= time

    def _closed(self, at: int, start: int, end: int, time: int) -> Iterator[Delay]:
        """Downtime counts only if it takes some of a shift."""
        place = self.usage.places[at]
        hours = self.usage.open_time(place)
        down = 0
        if lost := hours.lost.within(start, end):
            nights = end - start - hours.shifts.within(start, end)
            down = max(time - (nights - (hours.downtime.within(start, end) - lost)), 0)
        if down:
            yield Delay(Cause("downtime", self.causes.machine_name(place)), at, down, start, end)
        if down < time:
            yield Delay(Cause("closed", self.causes.stage_name(at)), at, time - down, start, end)


def _handed_on(usage: ShopUsage, at: int) -> int:
    """What keeps a job from its first step is a wait too."""
    return usage.shop.now if at == usage.timeline.firsts[usage.jobs[at]] else usage.arrival(at)


def _stretched(part: int, whole: int, span: int) -> int:
    """The same share of `span` that `part` is of `whole`, in whole minutes where it has to be estimated."""
    if part >= whole:
        return span
    return part if whole == span else part * span // whole // _MINUTE * _MINUTE
