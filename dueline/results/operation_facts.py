"""What the request says about each operation of a result, for charts and lists."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dueline.plan import Plan
from dueline.request import Request
from dueline.results.document import Operation, Result, read_assigned
from dueline.results.holdings import Holding, holdings_of
from dueline.results.timeline import Timeline
from dueline.shop import Assignment, Machine, Pin, Step


class OperationFacts(NamedTuple):
    operation: Operation
    job: int
    number: int
    """Of its step, from 0."""
    step: Step
    family: str | None
    machine_index: int
    machine: Machine
    assigned: tuple[Assignment, ...]
    is_fixed: bool
    is_frozen: bool
    pin: Pin | None

    @property
    def begin(self) -> float:
        """When it takes its machine and its resources."""
        setup_start = self.operation["setup_start"]
        return self.operation["start"] if setup_start is None else setup_start

    @property
    def holdings(self) -> list[Holding]:
        return holdings_of(self.step, self.machine, self.assigned, has_setup=self.begin < self.operation["start"])


def facts_of(request: Request, result: Result) -> list[OperationFacts]:
    """A result lists every operation, by job and then by step, so even those stored without `step` are matched."""
    shop = request.shop
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    pins = {(pin.job, pin.step): pin for pin in shop.pins}
    frozen = {
        (place.job, place.step)
        for place in shop.previous or ()
        if shop.freeze_until is not None and place.start < shop.freeze_until and place.machine is not None
    }.difference(pins)
    machines = [{each.name: (index, each) for index, each in enumerate(stage.machines)} for stage in shop.stages]
    resources = {resource.name: index for index, resource in enumerate(shop.resources)}
    steps = (((index, at), job, step) for index, job in enumerate(shop.jobs) for at, step in enumerate(job.route))
    return [
        OperationFacts(
            operation,
            *key,
            step,
            job.family_at(step),
            *machines[step.stage][operation["machine"]],
            read_assigned(operation, resources) if "assigned" in operation else (),
            key in fixed,
            key in frozen,
            pins.get(key),
        )
        for operation, (key, job, step) in zip(result["operations"], steps, strict=True)
    ]


def runs_of(facts: Sequence[OperationFacts]) -> list[list[int]]:
    """The indices of the operations that run together: a batch, or one alone."""
    runs = defaultdict(list)
    for at, each in enumerate(facts):
        runs[each.operation.get("batch", -1 - at)].append(at)
    return list(runs.values())


def timeline_of(request: Request, facts: Sequence[OperationFacts]) -> Timeline:
    ms = request.clock.ms
    rows = [
        (each.machine_index, ms(each.begin), ms(each.operation["start"]), ms(each.operation["end"])) for each in facts
    ]
    machines, setup_starts, starts, ends = np.array(rows, np.int64).reshape(-1, 4).T
    crews = {at: each.assigned for at, each in enumerate(facts) if each.assigned}
    return Timeline(request.shop, Plan(machines, setup_starts, starts, ends, crews))
