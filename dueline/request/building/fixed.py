"""Builds the fixed operations, and refuses those that contradict each other."""

from collections.abc import Sequence
from itertools import pairwise

from dueline.request.building.names import Names, step_in_words
from dueline.request.building.resources import Roster
from dueline.request.clock import Clock
from dueline.request.errors import Faults, quoted, shown
from dueline.request.schema.body import FixedBody
from dueline.request.schema.scalars import zero_if_none
from dueline.shop import PlacedOperation, Shop


def read_fixed(
    bodies: Sequence[FixedBody], shop: Shop, names: Names, roster: Roster, clock: Clock, faults: Faults
) -> list[PlacedOperation]:
    fixed = []
    for index, body in enumerate(bodies):
        path = ("fixed", index)
        start = faults.read(clock.moment, body.start, (*path, "start"), None)
        end = faults.read(clock.moment, body.end, (*path, "end"), None)
        found = names.require(body, path, "fixed", faults)
        machine = names.require_machine(found.stage, body.machine, path, faults) if found else None
        if found is None or machine is None or start is None or end is None:
            continue
        if end <= start:
            faults.add((*path, "end"), f"a fixed operation must end after its start, {shown(body.start)}")
        setup_start = start
        if body.setup_start is not None:
            setup_start = min(start, faults.read(clock.moment, body.setup_start, (*path, "setup_start"), start))
        if report := body.report:
            faults.read(clock.moment, report.as_of, (*path, "report", "as_of"), 0)
            faults.read(clock.duration, zero_if_none(report.remaining), (*path, "report", "remaining"), 0)
        assigned = roster.require(body.assigned, path) if body.assigned else ()
        fixed.append(PlacedOperation(found.job, found.step, machine, start, end, setup_start, assigned))
    faults.raise_any()
    _check_routes(fixed, shop, faults)
    faults.raise_any()
    _check_machines(fixed, shop, faults)
    faults.raise_any()
    return fixed


def _check_routes(fixed: Sequence[PlacedOperation], shop: Shop, faults: Faults) -> None:
    """A job's steps may overlap, since the floor can send the first pieces ahead, but they begin in order."""
    by_step: dict[tuple[int, int], PlacedOperation] = {}
    for index, operation in enumerate(fixed):
        if by_step.setdefault((operation.job, operation.step), operation) is not operation:
            where = step_in_words(shop, operation.job, operation.step)
            faults.add(("fixed", index), f"it is fixed twice at stage {where}; keep one")
    for index, operation in enumerate(fixed):
        before = by_step.get((operation.job, operation.step - 1))
        if operation.step and (before is None or operation.start < before.start):
            here, there = (step_in_words(shop, operation.job, step) for step in (operation.step, operation.step - 1))
            if before is None:
                detail = f"it is fixed at {here} but not at {there}, which comes first; fix both, or use `pinned`"
                faults.add(("fixed", index), detail)
            else:
                faults.add(("fixed", index, "start"), f"it is fixed to start at {here} before it starts at {there}")


def _check_machines(fixed: Sequence[PlacedOperation], shop: Shop, faults: Faults) -> None:
    """Any overlap is taken as given on a batch machine, since the floor may report each order of a load by itself."""
    in_order = sorted(
        ((shop.jobs[operation.job].route[operation.step].stage, operation.machine), operation.start, index)
        for index, operation in enumerate(fixed)
    )
    for (place, _, first), ((stage, machine), start, second) in pairwise(in_order):
        overlaps = place == (stage, machine) and start < fixed[first].end
        if overlaps and shop.stages[stage].machines[machine].batch_capacity is None:
            faults.add(
                ("fixed", second, "start"),
                f"its fixed operation on {quoted(shop.stages[stage].machines[machine].name)} overlaps that of job "
                f"{quoted(shop.jobs[fixed[first].job].id)}; a machine runs one operation at a time",
            )
