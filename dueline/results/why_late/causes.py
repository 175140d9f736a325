"""What can keep an operation from starting, in two kinds.

A lag is a moment before which the operation may not begin, whatever else happens. A hold is time after that in which
something that it needs is taken. A new rule is explained by one more entry in `lags` or in `holds`.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from dueline.results.occupancy import Occupancy, Span
from dueline.results.stock import Stores
from dueline.results.usage import MachineKey, ShopUsage
from dueline.results.why_late.kinds import Cause, CauseKind
from dueline.results.why_late.staffing import Staffing


class Lag(NamedTuple):
    until: int
    cause: Cause


class LaterStep(NamedTuple):
    """One that longest waits tie an operation to."""

    at: int
    ready: int
    """When it would have had to start, had the operation not been held back."""
    free_share: float
    """Of the time from then until it began."""


class _NamedSpans:
    """Spans of one kind of cause. A wait gets one name from them, so that its cost does not grow with the queue."""

    def __init__(self, entries: list[tuple[Span, Cause]]) -> None:
        entries.sort()
        self._starts = [start for (start, _), _ in entries]
        self._furthest = list(accumulate(((end, cause) for (_, end), cause in entries), max))
        self._time = Occupancy.of(span for span, _ in entries)

    def within(self, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        if time := self._time.within(start, end):
            yield self._furthest[bisect_right(self._starts, self._time.middle(start, end)) - 1][1], time


class Causes:
    def __init__(self, usage: ShopUsage) -> None:
        self._usage, self._timeline, self._shop = usage, usage.timeline, usage.shop
        self.staffing, self._stores = Staffing(usage), Stores(usage)
        self.shortages, self._kept_for = cache(self._stores.shortages), cache(self._find_kept_for)
        self.machines = [Cause("machine", stage.name) for stage in self._shop.stages]
        """By stage, the cause of all waiting that has no other."""
        self._stage_downtime = cache(self._find_stage_downtime)
        self._last_ready = cache(lambda run: max(usage.batch_of(run), key=self.ready))

    def lags(self, at: int) -> list[Lag]:
        """The earliest first."""
        timeline, job = self._timeline, self._usage.jobs[at]
        own, step, lags = self._shop.jobs[job], at - timeline.firsts[job], []
        if step == 0:
            if own.release > self._shop.now:
                lags.append(Lag(own.release, Cause("release", own.id)))
            if own.after:
                part = max(own.after, key=timeline.completions.__getitem__)
                lags.append(Lag(timeline.completions[part], Cause("part", self._shop.jobs[part].id)))
        if step < timeline.fixed_steps[job]:
            lags.append(Lag(timeline.starts[at], Cause("freeze", self.stage_name(at))))
        elif (pin := timeline.pins.get(at)) and pin.start is not None:
            lags.append(Lag(pin.start, Cause("pin", own.id)))
        for material, shortage in self.shortages(at).items() if self._usage.steps[at].consumes else ():
            if shortage.since <= self._usage.arrival(at):
                lags.append(Lag(shortage.until, Cause("material", self._shop.materials[material].name)))
        return sorted(lags)

    def holds(self, at: int, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """How much of the machine's shifts in that span each cause took. Of two that overlap, the first counts."""
        usage, place = self._usage, self._usage.places[at]
        if stage_downtime := self._stage_downtime(place.stage):
            yield from self._downtime(at, stage_downtime, start, end)
        process = [*self._materials(at, start, end)]
        yield from process
        yield from self.staffing.holds(at, start, end)
        process += (held_back := [*self._held_back(at, start, end, sum(time for _, time in process))])
        yield from held_back
        if (pin := self._timeline.pins.get(at)) and pin.machine is not None and len(self.allowed(at)) > 1:
            yield Cause("pin", self._shop.jobs[pin.job].id), usage.spare(place.stage, None).within(start, end)
        # The machine's idle time is not charged to other work as well, where this work could not have used it.
        unusable = sum(time for _, time in process)
        for spans in self._kept_for(place):
            yield from ((cause, time - unusable) for cause, time in spans.within(start, end))

    def free_time(self, at: int, start: int, end: int) -> int:
        """How long in that span there was a machine for the operation, and its resources too."""
        spare = self._usage.spare(self._usage.steps[at].stage, self._usage.choice(at)).within(start, end)
        return spare - sum(time for _, time in self.staffing.holds(at, start, end))

    def ready(self, at: int) -> int:
        """When its job and its materials are there, and no rule holds it."""
        return self._unheld(at, self._usage.arrival(at))

    def last_of_batch(self, at: int) -> int:
        return self._last_ready(self._usage.batch_of(at)[0])

    def busiest_later_step(self, at: int, ready: int) -> LaterStep | None:
        """Of those that would have been left waiting too long, had the operation begun when it was `ready`."""
        timeline, steps, found = self._timeline, self._usage.steps, []
        early = timeline.setup_starts[at] - ready
        while (limit := steps[at].max_wait) is not None:
            early -= max(0, limit - (timeline.starts[at + 1] - timeline.ends[at]))
            if early <= 0:
                break
            at += 1
            begin = timeline.setup_starts[at]
            since = self._unheld(at, begin - early)
            found.append(LaterStep(at, begin - early, self.free_time(at, since, begin) / early))
        return min(found, key=lambda step: step.free_share, default=None)

    def allowed(self, at: int) -> list[int]:
        """The machines that the step has a time for."""
        step = self._usage.steps[at]
        return list(step.time if isinstance(step.time, Mapping) else range(len(self._shop.stages[step.stage].machines)))

    def stage_name(self, at: int) -> str:
        return self._shop.stages[self._usage.steps[at].stage].name

    def machine_name(self, place: MachineKey) -> str:
        return self._shop.stages[place.stage].machines[place.machine].name

    def _unheld(self, at: int, since: int) -> int:
        return max(
            [since, *(lag.until for lag in self.lags(at)), *(each.until for each in self.shortages(at).values())]
        )

    def _downtime(self, at: int, of_stage: _NamedSpans, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """Its own machine's; or else the share of the stage that was down, since that work joined its queue."""
        place = self._usage.places[at]
        if time := self._usage.open_time(place).lost.within(start, end):
            yield Cause("downtime", self.machine_name(place)), time
        elif self._usage.choice(at) is None:
            for cause, time in of_stage.within(start, end):
                yield cause, time // len(self._shop.stages[place.stage].machines)

    def _find_stage_downtime(self, stage: int) -> _NamedSpans | None:
        entries = [
            (span, Cause("downtime", machine.name))
            for index, machine in enumerate(self._shop.stages[stage].machines)
            if machine.calendar and machine.calendar.downtime and not machine.retired
            for span in self._usage.open_time(MachineKey(stage, index)).lost.spans()
        ]
        return _NamedSpans(entries) if entries else None

    def _materials(self, at: int, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        for material, shortage in self.shortages(at).items() if self._usage.steps[at].consumes else ():
            shifts = self._usage.open_time(self._usage.places[at]).shifts
            bare = shifts.within(max(start, shortage.since), min(end, shortage.until))
            time = bare + self._stores.time_reserved(at, shortage, start, end)
            yield Cause("material", self._shop.materials[material].name), time

    def _held_back(self, at: int, start: int, end: int, explained: int) -> Iterator[tuple[Cause, int]]:
        """Why it did not begin when it could have: its batch was not complete, or it would have waited too long."""
        usage, timeline = self._usage, self._timeline
        if usage.batch_of(at)[1:]:
            time = self.free_time(at, start, min(end, self.ready(self.last_of_batch(at)))) - explained
            yield Cause("batch", self.stage_name(at)), max(time, 0)
            explained += max(time, 0)
        if later := self.busiest_later_step(at, start):
            until = min(end, start + timeline.setup_starts[later.at] - later.ready)
            time = self.free_time(at, start, until)
            # Where a later step has less room than this one, a free machine here would have been of no use.
            if later.free_share * (until - start) < time:
                time = usage.open_time(usage.places[at]).shifts.within(start, until)
            yield Cause("max_wait", self.stage_name(at)), max(time - explained, 0)
        if cause := self.staffing.too_short_a_shift(at, start):
            yield cause, usage.spare(usage.steps[at].stage, usage.choice(at)).within(start, end)

    def _find_kept_for(self, place: MachineKey) -> list[_NamedSpans]:
        """The machine's open time that went to something other than work which the search was free to place."""
        hours = self._usage.open_time(place)
        by_kind: dict[CauseKind, list[tuple[Span, Cause]]] = defaultdict(list)
        for at, gap in zip(self._usage.queues[place], self._usage.gaps(place), strict=False):
            for span, cause in self._claims_of(at, *gap):
                by_kind[cause.kind] += [(part, cause) for part in hours.open.parts_of([span])]
            for span, cause in self.staffing.pauses(at, self._timeline.setup_starts[at]):
                by_kind[cause.kind].append((span, cause._replace(is_passed_on=True)))
        return [_NamedSpans(entries) for entries in by_kind.values()]

    def _claims_of(self, at: int, free: int, begin: int) -> Iterator[tuple[Span, Cause]]:
        """What an operation takes of its machine ahead of the queue, and why the machine stood idle for it."""
        timeline, job = self._timeline, self._usage.jobs[at]
        pin = timeline.pins.get(at)
        if pin and pin.start is not None:
            yield (free, timeline.ends[at]), Cause("pin", self._shop.jobs[job].id)
            return
        is_frozen, step = at in timeline.frozen, at - timeline.firsts[job]
        if is_frozen or (step < timeline.fixed_steps[job] and begin > self._shop.now):
            cause = self._upstream(job, at, (free + begin) // 2) if free < begin else None
            if cause and cause.kind == "downtime":
                yield (free, begin), cause
                free = begin
            yield (free, timeline.ends[at]), Cause("freeze", self.stage_name(at))
        elif free < begin and self._usage.open_time(self._usage.places[at]).open.within(free, begin):
            last = max(self._usage.batch_of(at), key=self._usage.arrival)
            arrival = min(begin, self._usage.arrival(last))
            if free < arrival and (cause := self._upstream(self._usage.jobs[last], last, (free + arrival) // 2)):
                yield (free, arrival), cause
            if cause := self.staffing.scarcest(at, max(free, arrival), begin):
                yield (max(free, arrival), begin), cause

    def _upstream(self, job: int, at: int, moment: int) -> Cause | None:
        """What kept the job from reaching that operation at that moment. None if it was simply on its way."""
        timeline, first = self._timeline, self._timeline.firsts[job]
        here = bisect_right(timeline.ends, moment, first, at)
        place, begin = self._usage.places[here], timeline.setup_starts[here]
        for lag in self.lags(here):
            if moment < min(lag.until, begin):
                return lag.cause._replace(is_passed_on=True)
        if here == at:
            return None
        if self._usage.open_time(place).downtime.at(moment):
            return Cause("downtime", self.machine_name(place), is_passed_on=True)
        arrival = self._usage.arrival(here)
        queued = self._usage.open_time(place).open.within(arrival, begin)
        if not queued:
            return None
        scarce = (cause for cause, time in self.staffing.holds(here, arrival, begin) if 2 * time > queued)
        return next(scarce, self.machines[place.stage])._replace(is_passed_on=True)
