"""Steps that overlap become shorter ones that do not.

Of each run of steps that lots join, one stays whole. Each before it keeps only its first lot, which is worked before
the next step starts. Each after it keeps only its last lot, which is worked after the step before has ended. What is
kept lies within the real operation, so it holds no machine or resource at any other time.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dueline.shop import Shop, Step
from dueline.solver.bounds.relaxing.open_work import times_of
from dueline.solver.bounds.relaxing.setups import with_setups_ahead


def stages_with_lots(shop: Shop) -> set[int]:
    ovens = _all_batch(shop)
    runs = (run for job in shop.jobs for run in _runs(job.route, ovens) if len(run) > 1)
    return {step.stage for run in runs for step in run}


def without_lots(shop: Shop, priorities: Sequence[float]) -> Shop:
    """The step that stays whole is the one whose stage has the highest priority."""
    ovens, jobs, entered_late = _all_batch(shop), [], set[int]()
    for job in shop.jobs:
        route = []
        for run in _runs(job.route, ovens):
            whole = max(range(len(run)), key=lambda at: priorities[run[at].stage])
            for at, step in enumerate(run):
                route.append(step if at == whole else _one_lot(shop, step, run[at - (at > whole)].transfer_lots))
            entered_late.update(step.stage for step in run[whole + 1 :])
        jobs.append(replace(job, route=route))
    return with_setups_ahead(replace(shop, jobs=jobs), entered_late)


def _all_batch(shop: Shop) -> set[int]:
    return {at for at, stage in enumerate(shop.stages) if all(machine.batch_capacity for machine in stage.machines)}


def _runs(route: Sequence[Step], ovens: set[int]) -> list[list[Step]]:
    """Lots have no effect into or out of a batch."""
    runs = [[route[0]]]
    for before, step in pairwise(route):
        if before.transfer_lots > 1 and before.stage not in ovens and step.stage not in ovens:
            runs[-1].append(step)
        else:
            runs.append([step])
    return runs


def _one_lot(shop: Shop, step: Step, lots: int) -> Step:
    """Rounded down, but work takes at least a millisecond."""
    if isinstance(step.time, float | int) and all(machine.speed == 1 for machine in shop.stages[step.stage].machines):
        return step._replace(time=float(max(1, round(step.time) // lots)))
    return step._replace(time={offset: max(1, time // lots) for offset, time in times_of(shop, step).items()})
