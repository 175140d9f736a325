"""When a plan's machines and resources are open, busy and free. Each answer is worked out on first use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from dueline.calendars import WEEK, Calendar, Spans, merged
from dueline.open_time import FAR
from dueline.results.holdings import Holding, holdings_of, holdings_of_batch, needs_of
from dueline.results.hours import OpenTime
from dueline.results.occupancy import Occupancy, Span
from dueline.results.timeline import Timeline
from dueline.shop import Machine, Need

_WEEKS_AROUND_WORK = 3

Choice = tuple[int, ...] | None
"""Some machines of a stage, or with None all of them."""


class MachineKey(NamedTuple):
    stage: int
    machine: int


class ShopUsage:
    """An operation goes by its index in the timeline. Among a machine's runs, a batch goes by its first operation."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.shop = timeline, timeline.shop
        self.jobs = [index for index, job in enumerate(self.shop.jobs) for _ in job.route]
        self.steps = [step for job in self.shop.jobs for step in job.route]
        self.places = list(map(cache(MachineKey), [step.stage for step in self.steps], timeline.machines))
        batches = defaultdict(list)
        # Fixed operations with one start may differ in their ends, and the machine is held until the last.
        for at in sorted(timeline.batches, key=lambda at: -timeline.ends[at]):
            batches[timeline.batches[at]].append(at)
        self._mates = {at: members for members in batches.values() for at in members}
        self.queues: dict[tuple[int, int], list[int]] = defaultdict(list)
        """By stage and machine, the runs that end after `now`, in running order."""
        for at in sorted(range(len(self.steps)), key=timeline.starts.__getitem__):
            if timeline.ends[at] > self.shop.now and (at not in self._mates or at == self._mates[at][0]):
                self.queues[self.places[at]].append(at)
        self._people_have_hours = any(resource.calendar for resource in self.shop.resources)
        self._expanded = cache(lambda calendars: OpenTime(calendars, self._windows if calendars else ()))
        self.open_time, self._holdings, self._needs = cache(self._open_time), cache(self._held), cache(self._needed)
        self.busy, self.setting_up, self.idle = cache(self._busy), cache(self._setting_up), cache(self._idle)
        self.spare, self.short, self.absent = cache(self._spare), cache(self._short), cache(self._absent)
        self._free_units = cache(self._find_free_units)

    def machine(self, place: MachineKey) -> Machine:
        return self.shop.stages[place.stage].machines[place.machine]

    def batch_of(self, at: int) -> Sequence[int]:
        """The operations that run together with it, and itself."""
        return self._mates.get(at) or (at,)

    def choice(self, at: int) -> Choice:
        """None if it may run anywhere in its stage. Else its machine and the least used other, to keep the sets few."""
        step, own = self.steps[at], self.timeline.machines[at]
        if isinstance(step.time, float) or len(step.time) == len(self.shop.stages[step.stage].machines):
            return None
        others = (machine for machine in step.time if machine != own)
        return own, min(others, key=lambda machine: len(self.queues[step.stage, machine]), default=own)

    def holdings(self, at: int) -> Sequence[Holding]:
        """Of its whole batch."""
        return self._holdings(self.batch_of(at)[0]) if self.shop.resources else ()

    def needs(self, at: int) -> Sequence[Need]:
        """Of its whole batch."""
        return self._needs(self.batch_of(at)[0]) if self.shop.resources else ()

    @cached_property
    def holders(self) -> dict[int, list[tuple[int, Holding]]]:
        """By resource, the runs that hold it and end after `now`."""
        holders = defaultdict(list)
        for at in (at for queue in self.queues.values() for at in queue):
            for holding in self.holdings(at):
                holders[holding.resource].append((at, holding))
        return holders

    def hours_of(self, resource: int) -> OpenTime:
        return self._in_common([self.shop.resources[resource].calendar])

    def working_hours(self, at: int, *, for_setup: bool = False) -> OpenTime:
        """When its machine and all that it holds are open."""
        if not self._people_have_hours:
            return self.open_time(self.places[at])
        held = (each.resource for each in self.holdings(at) if for_setup or not each.setup_only)
        calendars = [self.shop.resources[resource].calendar for resource in held]
        return self._in_common([self.machine(self.places[at]).calendar, *calendars])

    def setup_spans(self, at: int) -> Iterator[Span]:
        """When its set-up is really under way."""
        span = self.timeline.setup_starts[at], self.timeline.starts[at]
        return self.working_hours(at, for_setup=True).open.parts_of([span])

    def work_spans(self, at: int) -> Iterator[Span]:
        return self.working_hours(at).open.parts_of([(self.timeline.starts[at], self.timeline.ends[at])])

    def work(self, at: int) -> int:
        return self.working_hours(at).open.within(self.timeline.starts[at], self.timeline.ends[at])

    def worked_by(self, resource: int) -> tuple[Occupancy, Occupancy]:
        """The units of it that work on operations, and those that work on set-ups."""
        holders = self.holders[resource]
        work = ((*span, each.units) for at, each in holders if not each.setup_only for span in self.work_spans(at))
        return Occupancy(work), Occupancy((*span, each.units) for at, each in holders for span in self.setup_spans(at))

    def arrival(self, at: int) -> int:
        """When the operation could start, for all that its job cares. With lots, that is before the last arrives."""
        timeline, job = self.timeline, self.jobs[at]
        whole = timeline.arrival(job, at - timeline.firsts[job])
        lots = 1 if at == timeline.firsts[job] else self.steps[at - 1].transfer_lots
        if lots == 1 or at in self._mates or at - 1 in self._mates or not (before := self.work(at - 1)):
            return whole
        first_lot = self.working_hours(at - 1).open.after(timeline.starts[at - 1], -(-before // lots))
        # Were it to start any sooner, it would have less than a lot's work left when the last lot arrives.
        unstarved = self.working_hours(at).open.before(whole, self.work(at) - self.work(at) // lots)
        return min(whole, max(self.shop.now, first_lot + self.steps[at - 1].transfer_time, unstarved))

    def gaps(self, place: MachineKey) -> list[Span]:
        """Where the machine holds nothing: before each run of its queue, and after the last."""
        begins, ends = self.timeline.setup_starts, self.timeline.ends
        free, gaps = max(self.shop.now, self.machine(place).available_from), []
        for at in self.queues[place]:
            gaps.append((free, begins[at]))
            free = max(free, ends[at])
        return [*gaps, (free, FAR)]

    def occupied(self, place: MachineKey) -> Occupancy:
        """The machine's open time in which it holds a run, even one that stands still for want of its people."""
        spans = ((self.timeline.setup_starts[at], self.timeline.ends[at]) for at in self.queues[place])
        return Occupancy.of(self.open_time(place).open.parts_of(merged(spans)))

    @cached_property
    def _windows(self) -> Spans:
        """The weeks around the work, so that a far-off order does not have all the years before it expanded."""
        now, times = self.shop.now, zip(self.timeline.setup_starts, self.timeline.ends, strict=True)
        weeks = {(max(begin, now) // WEEK, end // WEEK) for begin, end in times if end > now} | {(now // WEEK,) * 2}
        return merged(
            ((first - _WEEKS_AROUND_WORK) * WEEK, (last + 1 + _WEEKS_AROUND_WORK) * WEEK) for first, last in weeks
        )

    def _in_common(self, calendars: Iterable[Calendar | None]) -> OpenTime:
        return self._expanded(frozenset(filter(None, calendars)))

    def _open_time(self, place: MachineKey) -> OpenTime:
        return self._in_common([self.machine(place).calendar])

    def _has_setup(self, at: int) -> bool:
        return self.timeline.setup_starts[at] < self.timeline.starts[at]

    def _held(self, run: int) -> list[Holding]:
        machine, crews, has_setup = self.machine(self.places[run]), self.timeline.assigned, self._has_setup(run)
        own = [
            holdings_of(self.steps[at], machine, crews.get(at, ()), has_setup=has_setup) for at in self.batch_of(run)
        ]
        return holdings_of_batch(own)

    def _needed(self, run: int) -> list[Need]:
        steps = [self.steps[at] for at in self.batch_of(run)]
        return needs_of(steps, self.machine(self.places[run]), has_setup=self._has_setup(run))

    def _busy(self, place: MachineKey) -> Occupancy:
        if not self._people_have_hours:
            return self.occupied(place)
        spans = (span for at in self.queues[place] for span in (*self.setup_spans(at), *self.work_spans(at)))
        return Occupancy.of(merged(spans))

    def _setting_up(self, place: MachineKey) -> Occupancy:
        runs = filter(self._has_setup, self.queues[place])
        return Occupancy.of(merged(span for at in runs for span in self.setup_spans(at)))

    def _idle(self, place: MachineKey) -> list[Span]:
        return list(self.open_time(place).open.parts_of(self.gaps(place)))

    def _spare(self, stage: int, machines: Choice) -> Occupancy:
        """When one of these machines is open and has nothing to do."""
        own = self.shop.stages[stage].machines
        chosen = machines or [index for index, machine in enumerate(own) if not machine.retired]
        return Occupancy.of(merged(span for machine in chosen for span in self.idle(MachineKey(stage, machine))))

    def _units_at_work(self, resource: int) -> list[tuple[int, int, int]]:
        return [(*span, self.shop.resources[resource].capacity) for span in self.hours_of(resource).open.spans()]

    def _find_free_units(self, resource: int) -> list[tuple[int, int, int]]:
        begins, starts, ends = self.timeline.setup_starts, self.timeline.starts, self.timeline.ends
        taken = [
            (begins[at], starts[at] if holding.setup_only else ends[at], -holding.units)
            for at, holding in self.holders[resource]
        ]
        return [each for each in Occupancy([*self._units_at_work(resource), *taken]).stretches() if each[2] > 0]

    def _short(self, resources: tuple[int, ...], units: int) -> Occupancy:
        """When these resources have fewer than so many units that are at work and free."""
        return Occupancy(each for resource in resources for each in self._free_units(resource)).below(units)

    def _absent(self, resources: tuple[int, ...], units: int) -> Occupancy:
        """When they have fewer than so many at work."""
        return Occupancy(each for resource in resources for each in self._units_at_work(resource)).below(units)
