"""Reads offers against the shop that they are for."""

from collections.abc import Sequence
from decimal import Decimal

from dueline.calendars import DAY, Calendar
from dueline.offers import (
    AnyOvertime,
    Capacity,
    ExtraMachine,
    ExtraUnit,
    Offer,
    Overtime,
    ResourceOvertime,
    with_overtime,
)
from dueline.replan.body import Json, NewPeriodBody
from dueline.replan.periods import find_resource, find_scope, owners_of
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
            if isinstance(capacity, AnyOvertime) and body.cost is None:
                offers.append(Offer(capacity, self.hours_opened(capacity)))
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
            self._faults.add((*path, "add_resource"), self._no_such_resource(body.add_resource or ""))
        return None

    def hours_opened(self, overtime: AnyOvertime) -> Decimal:
        """On the shop's own machines, or of a resource's units. It has four decimals, and is never rounded to 0."""
        if isinstance(overtime, ResourceOvertime):
            resource = self._shop.resources[overtime.resource]
            opened = resource.capacity * _opened(resource.calendar, overtime.start, overtime.end)
        else:
            stages = [self._shop.stages[at] for at in overtime.scope[:1]] or self._shop.stages
            machines = (
                stage.machines[at] for stage in stages for at in overtime.scope[1:] or range(len(stage.machines))
            )
            opened = sum(
                _opened(machine.calendar, max(overtime.start, machine.available_from), overtime.end)
                for machine in machines
                if not machine.retired
            )
        return Decimal(-(-opened * 10_000 // HOUR)) / 10_000

    def is_useless(self, capacity: Capacity) -> bool:
        return isinstance(capacity, AnyOvertime) and not self.hours_opened(capacity)

    def written(self, overtime: AnyOvertime) -> Json:
        """One machine's or one resource's overtime as an offer of a body."""
        timestamp = self._request.clock.timestamp
        period = {"start": timestamp(overtime.start), "end": timestamp(overtime.end)}
        if isinstance(overtime, ResourceOvertime):
            period["resource"] = self._shop.resources[overtime.resource].name
        else:
            stage = self._shop.stages[overtime.scope[0]]
            period |= {"stage": stage.name, "machine": stage.machines[overtime.scope[1]].name}
        return {"overtime": period, "cost": plain_number(float(self.hours_opened(overtime)))}

    def _overtime(self, period: NewPeriodBody, path: Path) -> AnyOvertime | None:
        if period.resource is not None:
            name, span = find_resource(period, path, self._resources, self._faults), self._span(period, path)
            return None if name is None else ResourceOvertime(self._resources[name], *span)
        named, span = find_scope(period, path, self._stages, self._owners, self._faults), self._span(period, path)
        if named is None:
            return None
        scope = [self._names.stages[name] for name in named[:1]]
        scope += [self._names.machines[scope[0]][name] for name in named[1:]]
        return Overtime(tuple(scope), *span)

    def _span(self, period: NewPeriodBody, path: Path) -> tuple[int, int]:
        clock = self._request.clock
        start = self._faults.read(clock.moment, period.start, (*path, "start"), None)
        end = self._faults.read(clock.deadline, period.end, (*path, "end"), None)
        if start is None or end is None:
            return 0, 0
        if not 0 <= end - start <= _LONGEST_OVERTIME:
            self._faults.add((*path, "end"), "overtime must end after its start, and within a year of it")
            return 0, 0
        return max(start, self._shop.now), max(end, self._shop.now)

    def _no_such_resource(self, name: str) -> str:
        if able := [
            each["name"] for each in self._request.data.get("resources") or () if name in (each.get("skills") or ())
        ]:
            return f"{quoted(name)} is a skill; name one who has it, such as {quoted(able[0])}, for one more like them"
        return no_such("resource", name, self._resources)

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


def _opened(calendar: Calendar | None, start: int, end: int) -> int:
    if end <= start:
        return 0
    return _open_time(with_overtime(calendar, [(start, end)]), start, end) - _open_time(calendar, start, end)


def _open_time(calendar: Calendar | None, since: int, until: int) -> int:
    stretches = (calendar or Calendar()).stretches(since, until)
    return int((stretches[:, 1] - stretches[:, 0]).sum())
