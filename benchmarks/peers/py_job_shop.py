"""The PyJobShop peer, through its public modelling interface and its default solver, CP-SAT."""

from itertools import pairwise, permutations
from math import ceil, isfinite
from time import perf_counter

from pyjobshop import Model, SolveStatus, Task  # type: ignore[import-untyped]
from pyjobshop.solvers.ortools import CPModel  # type: ignore[import-untyped]

from benchmarks.peers.peer_shop import InexpressibleError, PeerAnswer, PeerShop, PeerStage, search_settings

OFFSET = 1
"""PyJobShop has no first set-up, so each machine opens with a placeholder task. All times move up to make room."""


def solve(shop: PeerShop, deadline: float, workers: int) -> PeerAnswer:
    if any(stage.needs_job for stage in shop.stages):
        raise InexpressibleError("PyJobShop has no family set-up that waits for its job")
    if not shop.jobs:
        raise InexpressibleError("PyJobShop needs at least one job")
    # Model.solve would start the clock only after this translation.
    translated = CPModel(_model(shop).data())
    seconds_left = max(0.0, deadline - perf_counter())
    result = translated.solve(time_limit=seconds_left, display=False, num_workers=workers, **search_settings(shop))
    if result.status in (SolveStatus.INFEASIBLE, SolveStatus.UNKNOWN):
        raise RuntimeError(f"PyJobShop calls the model {result.status.value}")
    if not isfinite(result.objective):
        return PeerAnswer(None, 0)
    return PeerAnswer(round(result.objective), max(0, ceil(result.lower_bound - 1e-6)))


def _model(shop: PeerShop) -> Model:
    model = Model()
    tasks: dict[tuple[int, int], Task] = {}
    for index, job in enumerate(shop.jobs):
        added = model.add_job(weight=job.weight, release_date=job.route[0].head + OFFSET, due_date=job.due + OFFSET)
        for op in job.route:
            latest_end = shop.horizon - op.tail + OFFSET
            tasks[index, op.stage] = model.add_task(added, earliest_start=op.head + OFFSET, latest_end=latest_end)
        for before, after in pairwise(job.route):
            delay = shop.stages[before.stage].transfer
            model.add_end_before_start(tasks[index, before.stage], tasks[index, after.stage], delay)
    for stage in shop.stages:
        if stage.is_pool and len(stage.ready) > 1:
            pool = model.add_renewable(capacity=len(stage.ready))
            for op in stage.operations:
                model.add_mode(tasks[op.job, op.stage], pool, op.shortest, demands=1)
        else:
            for machine in range(len(stage.ready)):
                _add_machine(model, shop, stage, machine, tasks)
    model.set_objective(weight_tardy_jobs=1)
    return model


def _add_machine(
    model: Model, shop: PeerShop, stage: PeerStage, index: int, tasks: dict[tuple[int, int], Task]
) -> None:
    machine = model.add_machine()
    candidates = []
    for op in stage.operations:
        if index in op.durations:
            model.add_mode(tasks[op.job, op.stage], machine, op.durations[index])
            candidates.append((tasks[op.job, op.stage], shop.jobs[op.job].family))
    if not stage.setups and not stage.ready[index]:
        return
    placeholder = model.add_task(latest_start=0)
    model.add_mode(placeholder, machine, stage.ready[index] + OFFSET)
    if stage.setups:
        for task, family in candidates:
            model.add_setup_time(machine, placeholder, task, stage.setups[stage.first_family[index], family])
        for (before, old_family), (after, new_family) in permutations(candidates, 2):
            model.add_setup_time(machine, before, after, stage.setups[old_family, new_family])
