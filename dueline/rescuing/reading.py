"""Reads offers against the shop that they are for."""

from collections.abc import Sequence
from decimal import Decimal

from dueline.calendars import DAY, Calendar
from dueline.offers import Capacity, ExtraMachine, ExtraUnit, Offer, Overtime, with_overtime
from dueline.replan.body import Json, NewPeriodBody
from dueline.replan.periods import find_scope, owners_of
from dueline.request import Request, limits
from dueline.request.building.names import Names, no_such
from dueline.request.errors import Faults, Path, quoted
from dueline.rescuing.body import OfferBody
from dueline.rescuing.usual_offers import HOUR
from dueline.rescuing.writing import extra_machine
from dueline.results.gains import plain_number

_KINDS = ("overtime", "add_machine", "add_resource")
_LONGEST_OVERTIME = 366 * DAY


def as_decimal(number: float) -> Decimal:
    return Decimal(repr(number))


class OfferReader:
    def __init__(self, request: Request, faults: Faults) -> None:
        self._request, self._shop, self._faults = request, request.shop, faults
        self._names, self._owners = Names(request.shop), owners_of(request.shop.stages)
        self._stages = {stage.name: stage for stage in request.shop.stages}
        self._resources = {resource.name: index for index, resource in enumerate(request.shop.resources)}
        self._extra_machines: dict[int, ExtraMachine] = {}

    def offers(self, bodies: Sequence[OfferBody]) -> list[Offer]:
        """Raises RequestError."""
        offers = []
        for index, body in enumerate(bodies):
            capacity = self.capacity(body, ("offers", index))
            if isinstance(capacity, Overtime) and body.cost is None:
                offers.append(Offer(capacity, self.machine_hours(capacity)))
            elif capacity and body.cost is None:
                what = quoted(body.add_machine or body.add_resource or "")
                self._faults.add(("offers", index, "cost"), f"the offer of one more {what} needs a `cost`")
            elif capacity and body.cost is not None:
                offers.append(Offer(capacity, as_decimal(body.cost)))
        self._faults.raise_any()
        self._check_limits([offer.capacity for offer in offers])
        return offers

    def capacity(self, body: OfferBody, path: Path) -> Capacity | None:
        """None where it has added a fault."""
        if sum(getattr(body, kind) is not None for kind in _KINDS) != 1:
            self._faults.add(path, "an offer needs exactly one of `overtime`, `add_machine` and `add_resource`")
        elif body.overtime:
            return self._overtime(body.overtime, (*path, "overtime"))
        elif body.add_machine is not None:
            return self._machine(body.add_machine, (*path, "add_machine"))
        elif body.add_resource in self._resources:
            return ExtraUnit(self._resources[body.add_resource])
        else:
            self._faults.add((*path, "add_resource"), no_such("resource", body.add_resource or "", self._resources))
        return None

    def machine_hours(self, overtime: Overtime) -> Decimal:
        """What it opens on the shop's own machines. It is exact to four decimals, and never rounded down to nothing."""
        stages, opened = self._shop.stages, 0
        for stage in overtime.scope[:1] or range(len(stages)):
            for index in overtime.scope[1:] or range(len(stages[stage].machines)):
                machine = stages[stage].machines[index]
                since, longer = max(overtime.start, machine.available_from), [(overtime.start, overtime.end)]
                if not machine.retired:
                    opened += _open_time(with_overtime(machine.calendar, longer), since, overtime.end)
                    opened -= _open_time(machine.calendar, since, overtime.end)
        return Decimal(-(-opened * 10_000 // HOUR)) / 10_000

    def is_useless(self, capacity: Capacity) -> bool:
        return isinstance(capacity, Overtime) and not self.machine_hours(capacity)

    def written(self, overtime: Overtime) -> Json:
        """One machine's overtime as an offer of a body."""
        stage, timestamp = self._shop.stages[overtime.scope[0]], self._request.clock.timestamp
        period = {"start": timestamp(overtime.start), "end": timestamp(overtime.end)}
        place = {"stage": stage.name, "machine": stage.machines[overtime.scope[1]].name}
        return {"overtime": period | place, "cost": plain_number(float(self.machine_hours(overtime)))}

    def _overtime(self, period: NewPeriodBody, path: Path) -> Overtime | None:
        named, now = find_scope(period, path, self._stages, self._owners, self._faults), self._shop.now
        start, end = self._span(period, path)
        if named is None:
            return None
        scope = [self._names.stages[name] for name in named[:1]]
        scope += [self._names.machines[scope[0]][name] for name in named[1:]]
        return Overtime(tuple(scope), max(start, now), max(end, now))

    def _span(self, period: NewPeriodBody, path: Path) -> tuple[int, int]:
        clock = self._request.clock
        start = self._faults.read(clock.moment, period.start, (*path, "start"), None)
        end = self._faults.read(clock.deadline, period.end, (*path, "end"), None)
        if start is None or end is None:
            return 0, 0
        if not 0 <= end - start <= _LONGEST_OVERTIME:
            self._faults.add((*path, "end"), "overtime must end after its start, and within a year of it")
            return 0, 0
        return start, end

    def _machine(self, name: str, path: Path) -> ExtraMachine | None:
        if (stage := self._names.stages.get(name)) is None:
            self._faults.add(path, f"{no_such('stage', name, self._names.stages)}; `add_machine` names a stage")
            return None
        if stage not in self._extra_machines:
            self._extra_machines[stage] = extra_machine(self._request, stage)
        return self._extra_machines[stage]

    def _check_limits(self, capacities: Sequence[Capacity]) -> None:
        """The request must stay valid whatever is taken."""
        machines = [len(stage.machines) for stage in self._shop.stages]
        units = [resource.capacity for resource in self._shop.resources]
        for index, capacity in enumerate(capacities):
            if isinstance(capacity, ExtraMachine):
                machines[capacity.stage] += 1
                if machines[capacity.stage] > limits.MAX_MACHINES:
                    self._faults.add(("offers", index), f"a stage may have at most {limits.MAX_MACHINES} machines")
            elif isinstance(capacity, ExtraUnit):
                units[capacity.resource] += 1
                if units[capacity.resource] > limits.MAX_CAPACITY:
                    self._faults.add(("offers", index), f"a resource may have at most {limits.MAX_CAPACITY:,} units")
        self._faults.raise_any()


def _open_time(calendar: Calendar | None, since: int, until: int) -> int:
    stretches = (calendar or Calendar()).stretches(since, until)
    return int((stretches[:, 1] - stretches[:, 0]).sum())
