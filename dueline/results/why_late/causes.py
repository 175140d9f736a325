"""What can keep an operation from starting, in two kinds.

A lag is a moment before which the operation may not begin, whatever else happens. A hold is time after that in which
something that it needs is taken. A new rule is explained by one more entry in `lags` or in `holds`.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import accumulate
from typing import Literal, NamedTuple

from dueline.results.occupancy import Occupancy, Span
from dueline.results.usage import MachineKey, ShopUsage

CauseKind = Literal[
    "machine",
    "resource",
    "material",
    "part",
    "release",
    "downtime",
    "closed",
    "pin",
    "freeze",
    "batch",
    "max_wait",
    "just_in_time",
]


class Cause(NamedTuple):
    kind: CauseKind
    name: str
    is_passed_on: bool = False
    """It held up other work, for which the machine stood idle."""


class Lag(NamedTuple):
    until: int
    cause: Cause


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
        self._lacking, self._kept_for = cache(self._find_lacking), cache(self._find_kept_for)
        self.machines = [Cause("machine", stage.name) for stage in self._shop.stages]
        """By stage, the cause of all waiting that has no other."""
        self._stage_downtime = cache(self._find_stage_downtime)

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
        return sorted(lags)

    def holds(self, at: int, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """How much of the machine's shifts in that span each cause took. Of two that overlap, the first counts."""
        usage, place = self._usage, self._usage.places[at]
        if stage_downtime := self._stage_downtime(place.stage):
            yield from self._downtime(at, stage_downtime, start, end)
        if usage.steps[at].uses:
            yield from self._resources(at, start, end)
        if (pin := self._timeline.pins.get(at)) and pin.machine is not None and len(self.allowed(at)) > 1:
            yield Cause("pin", self._shop.jobs[pin.job].id), usage.spare(place.stage, None).within(start, end)
        for spans in self._kept_for(place):
            yield from spans.within(start, end)

    def free_time(self, at: int, start: int, end: int) -> int:
        """How long in that span there was a machine for the operation, and its resources too."""
        spare = self._usage.spare(self._usage.steps[at].stage, self._choice(at)).within(start, end)
        return spare - sum(time for _, time in self._resources(at, start, end))

    def allowed(self, at: int) -> list[int]:
        """The machines that the step has a time for."""
        step = self._usage.steps[at]
        return list(step.time if isinstance(step.time, Mapping) else range(len(self._shop.stages[step.stage].machines)))

    def stage_name(self, at: int) -> str:
        return self._shop.stages[self._usage.steps[at].stage].name

    def machine_name(self, place: MachineKey) -> str:
        return self._shop.stages[place.stage].machines[place.machine].name

    def _choice(self, at: int) -> tuple[int, ...] | None:
        """None if it may run anywhere in its stage. Else its machine and the least used other, to keep the sets few."""
        step, own = self._usage.steps[at], self._timeline.machines[at]
        if isinstance(step.time, float) or len(step.time) == len(self._shop.stages[step.stage].machines):
            return None
        others = (machine for machine in step.time if machine != own)
        return own, min(others, key=lambda machine: len(self._usage.queues[step.stage, machine]), default=own)

    def _downtime(self, at: int, of_stage: _NamedSpans, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """Its own machine's; or else the share of the stage that was down, since that work joined its queue."""
        place = self._usage.places[at]
        if time := self._usage.open_time(place).lost.within(start, end):
            yield Cause("downtime", self.machine_name(place)), time
        elif self._choice(at) is None:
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

    def _resources(self, at: int, start: int, end: int) -> Iterator[tuple[Cause, int]]:
        """Only while a machine stood free, since more of a resource would not have helped otherwise."""
        step = self._usage.steps[at]
        if step.uses:
            choice = self._choice(at)
            left = self._usage.spare(step.stage, choice).within(start, end)
            lacks = [(self._lacking(*use, step.stage, choice).within(start, end), use[0]) for use in step.uses]
            for time, resource in sorted(lacks, reverse=True):
                yield Cause("resource", self._shop.resources[resource].name), min(time, left)
                left -= min(time, left)

    def _find_lacking(self, resource: int, units: int, stage: int, choice: tuple[int, ...] | None) -> Occupancy:
        return Occupancy.of(self._usage.spare(stage, choice).parts_of(self._usage.short(resource, units).spans()))

    def _find_kept_for(self, place: MachineKey) -> list[_NamedSpans]:
        """The machine's open time that went to something other than work which the search was free to place."""
        hours = self._usage.open_time(place)
        by_kind: dict[CauseKind, list[tuple[Span, Cause]]] = defaultdict(list)
        for at, gap in zip(self._usage.queues[place], self._usage.gaps(place), strict=False):
            for span, cause in self._claims_of(at, *gap):
                by_kind[cause.kind] += [(part, cause) for part in hours.open.parts_of([span])]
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
            arrival = min(begin, timeline.arrival(job, step))
            if free < arrival and (cause := self._upstream(job, at, (free + arrival) // 2)):
                yield (free, arrival), cause
            if cause := self._scarcest(at, max(free, arrival), begin):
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
        arrival = timeline.arrival(job, here - first)
        queued = self._usage.open_time(place).open.within(arrival, begin)
        if not queued:
            return None
        scarce = (cause for cause, time in self._resources(here, arrival, begin) if 2 * time > queued)
        return next(scarce, self.machines[place.stage])._replace(is_passed_on=True)

    def _scarcest(self, at: int, start: int, end: int) -> Cause | None:
        lacks = [(self._usage.short(*use).within(start, end), use[0]) for use in self._usage.steps[at].uses]
        time, resource = max(lacks, default=(0, 0))
        return Cause("resource", self._shop.resources[resource].name, is_passed_on=True) if time else None
