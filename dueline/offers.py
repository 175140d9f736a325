"""Capacity that can be bought, and the shop that results from buying some of it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from dueline.calendars import Calendar, merged
from dueline.shop import Job, Machine, Shop, Step

Taken = frozenset[int]
"""A choice of offers, by their indices."""


@dataclass(frozen=True, slots=True)
class Overtime:
    scope: tuple[int, ...]
    """Empty for the whole shop, or a stage, or a stage and one of its machines."""
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class ResourceOvertime:
    resource: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class ExtraMachine:
    stage: int
    like: int
    """The machine whose speed, set-ups, batch capacity, needs and listed times it has."""
    calendar: Calendar | None


@dataclass(frozen=True, slots=True)
class ExtraUnit:
    resource: int


AnyOvertime = Overtime | ResourceOvertime
Capacity = AnyOvertime | ExtraMachine | ExtraUnit


@dataclass(frozen=True, slots=True)
class Offer:
    capacity: Capacity
    cost: Decimal
    """Decimal, so that costs add up to a budget exactly as they do on paper."""


def with_overtime(calendar: Calendar | None, spans: Sequence[tuple[int, int]]) -> Calendar | None:
    """Overtime adds nothing where there are no shifts."""
    if not spans or calendar is None or calendar.week is None:
        return calendar
    return replace(calendar, overtime=merged((*calendar.overtime, *spans)))


class Market:
    """A shop and its offers. Extra machines follow their stage's own, so those keep their indices in every choice."""

    def __init__(self, shop: Shop, offers: Sequence[Offer], budget: Decimal | None) -> None:
        self.shop, self.offers, self.budget = shop, offers, budget
        self._overtimes: dict[tuple[int, ...], list[tuple[int, Overtime]]] = defaultdict(list)
        self._own_hours: dict[int, list[tuple[int, ResourceOvertime]]] = defaultdict(list)
        self._machines: dict[int, ExtraMachine] = {}
        self._units: dict[int, ExtraUnit] = {}
        for index, offer in enumerate(offers):
            match offer.capacity:
                case Overtime() as overtime:
                    self._overtimes[overtime.scope].append((index, overtime))
                case ResourceOvertime() as hours:
                    self._own_hours[hours.resource].append((index, hours))
                case ExtraMachine() as machine:
                    self._machines[index] = machine
                case ExtraUnit() as unit:
                    self._units[index] = unit

    @cached_property
    def more_never_harms(self) -> bool:
        """Work cannot sit out overtime, so with it an operation may end too early for a longest wait to be kept."""
        has_waits = any(step.max_wait is not None for job in self.shop.jobs for step in job.route)
        return not (has_waits and any(isinstance(offer.capacity, AnyOvertime) for offer in self.offers))

    def cost_of(self, taken: Taken) -> Decimal:
        return sum((self.offers[index].cost for index in taken), Decimal(0))

    def affords(self, cost: Decimal) -> bool:
        return self.budget is None or cost <= self.budget

    def machine_counts(self, taken: Taken) -> list[int]:
        """By stage."""
        added = Counter(extra.stage for index, extra in self._machines.items() if index in taken)
        return [len(stage.machines) + added[index] for index, stage in enumerate(self.shop.stages)]

    def calendar_with(self, taken: Taken, stage: int, machine: int) -> Calendar | None:
        own = self.shop.stages[stage].machines
        calendar = own[machine].calendar if machine < len(own) else self._extra(stage).calendar
        offered = (each for scope in ((), (stage,), (stage, machine)) for each in self._overtimes.get(scope, ()))
        return with_overtime(calendar, [(each.start, each.end) for index, each in offered if index in taken])

    def shop_with(self, taken: Taken) -> Shop:
        shop, counts, stages = self.shop, self.machine_counts(taken), []
        for index, (stage, count) in enumerate(zip(shop.stages, counts, strict=True)):
            machines = [*stage.machines, *(self._new_machine(index) for _ in range(len(stage.machines), count))]
            machines = [
                replace(each, calendar=self.calendar_with(taken, index, at)) for at, each in enumerate(machines)
            ]
            stages.append(replace(stage, machines=machines))
        units = Counter(unit.resource for index, unit in self._units.items() if index in taken)
        resources = [
            replace(each, capacity=each.capacity + units[index], calendar=self._hours_with(taken, index))
            for index, each in enumerate(shop.resources)
        ]
        jobs = shop.jobs if taken.isdisjoint(self._machines) else [self._job_with(job, counts) for job in shop.jobs]
        return replace(shop, stages=stages, resources=resources, jobs=jobs)

    def _hours_with(self, taken: Taken, resource: int) -> Calendar | None:
        spans = [(each.start, each.end) for index, each in self._own_hours.get(resource, ()) if index in taken]
        return with_overtime(self.shop.resources[resource].calendar, spans)

    def _extra(self, stage: int) -> ExtraMachine:
        return next(extra for extra in self._machines.values() if extra.stage == stage)

    def _new_machine(self, stage: int) -> Machine:
        return replace(self.shop.stages[stage].machines[self._extra(stage).like], available_from=0, family=None)

    def _job_with(self, job: Job, counts: Sequence[int]) -> Job:
        def widened(step: Step) -> Step:
            added = range(len(self.shop.stages[step.stage].machines), counts[step.stage])
            if added and isinstance(step.time, Mapping) and (time := step.time.get(self._extra(step.stage).like)):
                return step._replace(time={**step.time, **dict.fromkeys(added, time)})
            return step

        route = tuple(map(widened, job.route))
        return job if route == job.route else replace(job, route=route)
