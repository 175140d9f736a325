"""The rules beyond routes and machines, as arrays: assemblies, resources, pins and the previous plan."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from dueline.shop import PlacedOperation, Shop, Step, units_held
from dueline.solver.compiling.records import Ints, Table, table_of
from dueline.solver.model.arrays import GONE, LAST_FROZEN, NONE, Hold, JobRow, OperationRow, ResourceRow, Use
from dueline.solver.model.hours import StretchTable

MOMENTS_PER_MACHINE = 2
"""How many moments a shop state keeps apart for a resource. Each machine has one holder at a time, so few matter."""


class Numbering:
    """From a job's step to its open operation."""

    def __init__(self, fixed_counts: Sequence[int], open_counts: Sequence[int]) -> None:
        self.fixed_counts = fixed_counts
        self.firsts = [0, *accumulate(open_counts)]

    def operation(self, job: int, step: int) -> int:
        return self.firsts[job] + step - self.fixed_counts[job]


def forced_machines(shop: Shop, numbering: Numbering) -> dict[int, int]:
    """The operations that a pin or the freeze keeps on one machine, which counts within its stage."""
    forced = dict(_frozen(shop, numbering))
    return forced | {
        numbering.operation(pin.job, pin.step): pin.machine for pin in shop.pins if pin.machine is not None
    }


def _frozen(shop: Shop, numbering: Numbering) -> list[tuple[int, int]]:
    if shop.freeze_until is None:
        return []
    pinned = {(pin.job, pin.step) for pin in shop.pins}
    return [
        (numbering.operation(old.job, old.step), old.machine)
        for old in shop.previous or ()
        if old.start < shop.freeze_until and old.machine is not None and (old.job, old.step) not in pinned
    ]


def note_pins_and_previous(
    shop: Shop, numbering: Numbering, operations: Table[OperationRow], first_machines: Ints, last_frozen: Ints
) -> None:
    stage_firsts, follows = first_machines[operations["stage"]], operations["follows"]
    if previous := shop.previous:
        rows = [numbering.operation(old.job, old.step) for old in previous]
        machines = np.array([GONE if old.machine is None else old.machine for old in previous])
        operations["old_machine"][rows] = np.where(machines == GONE, GONE, machines + stage_firsts[rows])
        operations["old_start"][rows] = [old.start for old in previous]
    if frozen := _frozen(shop, numbering):
        follows[:] = LAST_FROZEN
        for operation, offset in frozen:
            machine = stage_firsts[operation] + offset
            follows[operation], last_frozen[machine] = last_frozen[machine], operation
    for pin in shop.pins:
        operation = numbering.operation(pin.job, pin.step)
        follows[operation] = NONE
        if pin.start is not None:
            operations["pinned_start"][operation] = pin.start


def link_assemblies(shop: Shop, numbering: Numbering, jobs: Table[JobRow]) -> Ints:
    """A part that is wholly fixed only delays its assembly's release. A job that has begun waits for nothing."""
    firsts, releases = numbering.firsts, jobs["release"]
    parts: list[list[int]] = [[] for _ in shop.jobs]
    assemblies: list[list[int]] = [[] for _ in shop.jobs]
    for index, job in enumerate(shop.jobs):
        for part in () if numbering.fixed_counts[index] else job.after:
            if firsts[part] == firsts[part + 1]:
                releases[index] = max(releases[index], releases[part])
            else:
                parts[index].append(firsts[part + 1] - 1)
                assemblies[part].append(firsts[index])
    edges, count = [0, *accumulate(map(len, parts + assemblies))], len(parts)
    jobs["first_part"], jobs["end_part"] = edges[:count], edges[1 : count + 1]
    jobs["first_assembly"], jobs["end_assembly"] = edges[count:-1], edges[count + 1 :]
    return np.array([operation for linked in parts + assemblies for operation in linked], np.int64)


def _fixed_holdings(shop: Shop) -> Iterator[tuple[int, int, int, int]]:
    """(resource, units, since, until) for what is not over yet. A batch holds the most that one member needs."""
    runs: dict[object, list[PlacedOperation]] = defaultdict(list)
    for fixed in shop.fixed:
        stage = shop.jobs[fixed.job].route[fixed.step].stage
        if fixed.end > shop.now:
            is_batch = shop.stages[stage].machines[fixed.machine].batch_capacity
            runs[(stage, fixed.machine, fixed.start) if is_batch else (fixed.job, fixed.step)].append(fixed)
    for members in runs.values():
        since = min(fixed.setup_start for fixed in members)
        for setup_only, until in ((False, max(fixed.end for fixed in members)), (True, members[0].start)):
            held: Counter[int] = Counter()
            for fixed in members if max(since, shop.now) < until else ():
                step = shop.jobs[fixed.job].route[fixed.step]
                machine = shop.stages[step.stage].machines[fixed.machine]
                held |= units_held(step, machine, fixed.assigned, setup_only=setup_only)
            yield from ((resource, units, since, until) for resource, units in held.items())


def resource_tables(
    shop: Shop, steps: Sequence[Step], operations: Table[OperationRow], hours: StretchTable, *, keeps_all: bool
) -> tuple[Table[ResourceRow], Table[Use], Table[Hold]]:
    """Units are counted in the largest lot that divides all uses. A resource that can never run short is left out.

    With `keeps_all`, resources and their units are as the shop has them.
    """
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    amounts: dict[int, list[int]] = defaultdict(list)
    if keeps_all:
        amounts |= {index: [1, resource.capacity] for index, resource in enumerate(shop.resources)}
    for step in steps:
        for resource, units in step.uses:
            amounts[resource].append(units)
    for resource, units, since, until in _fixed_holdings(shop):
        if resource in amounts:
            changes[resource].update({since: units, until: -units})
            amounts[resource].append(units)
    rows: list[tuple[int, ...]] = []
    holds: list[tuple[int, ...]] = []
    kept: dict[int, tuple[int, int]] = {}
    machine_count = sum(len(stage.machines) for stage in shop.stages)
    unit, cell = 0, 2 * machine_count
    for resource, wanted in amounts.items():
        capacity, lot = shop.resources[resource].capacity, math.gcd(*wanted)
        if sum(wanted) > capacity:
            first_hold, moments = len(holds), sorted(changes[resource])
            levels = [level // lot for level in accumulate(changes[resource][moment] for moment in moments)]
            holds += [(*span, level) for span, level in zip(pairwise(moments), levels, strict=False) if level]
            # Holds that only come to an end from `now` on are as good as operations that are placed already.
            to_come = levels[max(0, bisect_right(moments, shop.now) - 1) :]
            is_placed = not moments or (moments[0] <= shop.now and to_come == sorted(to_come, reverse=True))
            end_cell = cell + 2 * min(capacity // lot, MOMENTS_PER_MACHINE * (machine_count + 1))
            kept[resource] = len(rows), lot
            later_hold, units = len(holds) if is_placed else first_hold, capacity // lot
            own_hours = hours.range_of({shop.resources[resource].calendar})
            rows.append((units, unit, unit + units, cell, end_cell, first_hold, len(holds), later_hold, *own_hours))
            unit, cell = unit + units, end_cell
    uses = [[(kept[used][0], units // kept[used][1]) for used, units in step.uses if used in kept] for step in steps]
    edges = [0, *accumulate(map(len, uses))]
    operations["first_use"], operations["end_use"] = edges[:-1], edges[1:]
    return table_of(ResourceRow, rows), table_of(Use, [use for own in uses for use in own]), table_of(Hold, holds)
