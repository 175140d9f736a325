"""Finds where one job could take another's place in any plan, be on time there, and weigh no less.

Then some best set of on-time jobs takes the other only together with it: each swap that mends a violation moves the
set up a strict order (ties go by index), so the swaps end.

Where late jobs can help others, the swap must also keep the set within the capacity rows. It does: the job's old
operations can stay where they were, as those of a late job, and the rows allow for late jobs.

Only the two jobs need be free of side constraints. The swap moves no third job's operation and changes no set-up,
since the two share a family and a route, so all other jobs keep their pins, deadlines, parts and resources.
"""

import numpy as np

from dueline.solver.compiling.jit import inlined, kernel
from dueline.solver.compiling.records import Flags, Ints
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.model import Model


def find_dominance(model: Model) -> Flags:
    """By [candidate, other candidate]."""
    count = len(model.candidates)
    dominates = np.empty((count, count), bool)
    compare_jobs(model.arrays, model.candidates, dominates)
    if model.has_side_constraints:
        is_constrained = _constrained_jobs(model.arrays)[model.candidates]
        dominates[is_constrained] = dominates[:, is_constrained] = False
    return dominates


def _constrained_jobs(shop: ShopArrays) -> Flags:
    """Those for which more than the machines decides where they can go, or whether they can go last."""
    jobs, operations = shop.jobs, shop.operations
    is_constrained: Flags = (jobs["deadline"] < FAR) | (shop.machines["last_frozen"] != NONE).any()
    is_constrained |= (jobs["first_part"] < jobs["end_part"]) | (jobs["first_assembly"] < jobs["end_assembly"])
    is_held = (operations["first_use"] < operations["end_use"]) | (operations["pinned_start"] > -FAR)
    is_constrained[operations["job"][is_held]] = True
    return is_constrained


@kernel
def compare_jobs(shop: ShopArrays, jobs: Ints, dominates: Flags) -> None:
    for first in range(len(jobs)):
        for second in range(len(jobs)):
            is_beaten = first == second or (second < first and dominates[second, first])
            dominates[first, second] = not is_beaten and _can_replace(shop, jobs[first], jobs[second])


@inlined
def _can_replace(shop: ShopArrays, job: int, other: int) -> bool:
    """It has the same route and family, is no slower anywhere that the other may run, and has no less time."""
    mine, theirs = shop.jobs[job], shop.jobs[other]
    if mine.weight < theirs.weight or mine.release > theirs.release or mine.family != theirs.family:
        return False
    if mine.end_operation - mine.first_operation != theirs.end_operation - theirs.first_operation:
        return False
    time_saved = 0
    for step in range(mine.end_operation - mine.first_operation):
        operation, rival = shop.operations[mine.first_operation + step], shop.operations[theirs.first_operation + step]
        if operation.stage != rival.stage or operation.shortest > rival.shortest or operation.transfer > rival.transfer:
            return False
        stage = shop.stages[operation.stage]
        for number in range(
            stage.first_machine, stage.first_machine + 1 if stage.interchangeable else stage.end_machine
        ):
            column = shop.machines[number].column
            duration, rival_duration = (
                shop.durations[operation.durations_at + column],
                shop.durations[rival.durations_at + column],
            )
            if rival_duration and not 0 < duration <= rival_duration:
                return False
        # Starting its last operation when the other did, it ends earlier by the difference in their times.
        time_saved = rival.shortest - operation.shortest if stage.interchangeable else 0
    return mine.due + time_saved >= theirs.due
