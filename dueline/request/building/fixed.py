"""Builds the fixed operations, and refuses those that contradict each other."""

from collections.abc import Sequence
from itertools import pairwise

from dueline.request.building.jobs import machine_indices
from dueline.request.clock import Clock
from dueline.request.errors import Faults, quoted, shown, suggestion
from dueline.request.schema.body import FixedBody
from dueline.shop import Job, PlacedOperation, Stage

SetupStarts = dict[tuple[int, int], int]
"""When set-ups began, by (job, stage)."""


def read_fixed(
    bodies: Sequence[FixedBody], stages: Sequence[Stage], jobs: Sequence[Job], clock: Clock, faults: Faults
) -> tuple[list[PlacedOperation], SetupStarts]:
    job_indices = {job.id: index for index, job in enumerate(jobs)}
    stage_indices = {stage.name: index for index, stage in enumerate(stages)}
    machines = [machine_indices(stage) for stage in stages]
    fixed, setup_starts = [], {}
    for index, body in enumerate(bodies):
        path = ("fixed", index)
        job, stage = job_indices.get(body.job), stage_indices.get(body.stage)
        start = faults.read(clock.moment, body.start, (*path, "start"), None)
        end = faults.read(clock.moment, body.end, (*path, "end"), None)
        if job is None:
            faults.add(
                (*path, "job"), f"it has a fixed operation but is not in `jobs`{suggestion(body.job, job_indices)}"
            )
        elif stage is None:
            faults.add(
                (*path, "stage"), f"there is no stage {quoted(body.stage)}{suggestion(body.stage, stage_indices)}"
            )
        elif body.machine not in machines[stage]:
            hint = suggestion(body.machine, machines[stage])
            faults.add((*path, "machine"), f"stage {quoted(body.stage)} has no machine {quoted(body.machine)}{hint}")
        elif jobs[job].times[stage] is None:
            faults.add((*path, "stage"), f"it skips stage {quoted(body.stage)}, so no operation can be fixed there")
        elif start is not None and end is not None:
            if end <= start:
                faults.add((*path, "end"), f"a fixed operation must end after its start, {shown(body.start)}")
            fixed.append(PlacedOperation(job, stage, machines[stage][body.machine], start, end))
            if body.setup_start is not None:
                setup_start = faults.read(clock.moment, body.setup_start, (*path, "setup_start"), start)
                setup_starts[job, stage] = min(setup_start, start)
    faults.raise_any()
    _check_routes(fixed, stages, jobs, faults)
    faults.raise_any()
    _check_machines(fixed, stages, jobs, faults)
    return fixed, setup_starts


def _check_routes(
    fixed: Sequence[PlacedOperation], stages: Sequence[Stage], jobs: Sequence[Job], faults: Faults
) -> None:
    by_place: dict[tuple[int, int], PlacedOperation] = {}
    for index, operation in enumerate(fixed):
        if by_place.setdefault((operation.job, operation.stage), operation) is not operation:
            faults.add(("fixed", index), f"it is fixed twice at stage {quoted(stages[operation.stage].name)}; keep one")
    for index, operation in enumerate(fixed):
        times = jobs[operation.job].times
        before = next((stage for stage in reversed(range(operation.stage)) if times[stage] is not None), None)
        if before is None:
            continue
        previous = by_place.get((operation.job, before))
        if previous is None or operation.start < previous.end:
            here, there = quoted(stages[operation.stage].name), quoted(stages[before].name)
            if previous is None:
                faults.add(("fixed", index), f"it is fixed at {here} but not at {there}, which comes first; fix both")
            else:
                faults.add(("fixed", index, "start"), f"it is fixed to start at {here} before it ends at {there}")


def _check_machines(
    fixed: Sequence[PlacedOperation], stages: Sequence[Stage], jobs: Sequence[Job], faults: Faults
) -> None:
    in_order = sorted(enumerate(fixed), key=lambda entry: (entry[1].stage, entry[1].machine, entry[1].start))
    for (_, first), (index, second) in pairwise(in_order):
        if (first.stage, first.machine) == (second.stage, second.machine) and second.start < first.end:
            machine = stages[second.stage].machines[second.machine]
            faults.add(
                ("fixed", index, "start"),
                f"its fixed operation on {quoted(machine.name)} overlaps that of job {quoted(jobs[first.job].id)}; "
                "a machine runs one operation at a time",
            )
