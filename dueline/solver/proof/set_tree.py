"""The upper level of the branch and bound: it lists the sets of jobs that could all be on time and reach a target.

Each set is then scheduled or refuted. A refuted one leaves a conflict: jobs that cannot all be on time.
"""

from typing import NamedTuple

from dueline.solver.bounds.simplex import (
    FREE,
    LEFT_OUT,
    SOLVED,
    STUCK,
    TAKEN,
    Relaxation,
    evaluate_bound,
    optimise,
    reset,
)
from dueline.solver.compiling.jit import helper
from dueline.solver.compiling.records import Flags, Ints, Record, Table
from dueline.solver.model.arrays import NONE
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED

PIVOTS_BEFORE_RESET = 5000
"""A fresh basis costs a whole solve. An old one gathers rounding errors, which weaken the bound."""


class Descent(Record):
    depth: int
    trail_size: int
    conflicts: int
    """How many are known."""
    first_cut: int
    """The first of the relaxation's rows that is kept for conflicts."""
    next_cut: int


class Branch(Record):
    job: int
    other_choice: int
    """Still to be tried."""
    trail_size: int
    """Before the job was fixed."""


class SetTree(NamedTuple):
    """Jobs are numbered as candidates."""

    dominates: Flags
    branches: Table[Branch]
    trail: Ints
    """The fixed jobs, in the order of their fixing."""
    conflict_ends: Ints
    """Conflict k is `conflict_jobs[conflict_ends[k] : conflict_ends[k + 1]]`."""
    conflict_jobs: Ints
    descent: Table[Descent]


@helper
def find_next_set(lp: Relaxation, tree: SetTree, target: int, stop_at: int) -> int:
    """Search on, depth first. After FOUND the set is in `lp.taken`; add a conflict or raise the target to go on."""
    progress = lp.progress[0]
    while progress.work < stop_at:
        if progress.pivots > PIVOTS_BEFORE_RESET:
            reset(lp)
        status = optimise(lp, target - 1e-4, 50 + 2 * len(lp.weights))
        spare = evaluate_bound(lp) - target
        is_open = not (spare < 0.0 or (status == STUCK and _overfills(lp))) and _fix_by_cost(lp, tree, spare)
        job = NONE
        if is_open and status == SOLVED:
            job = _choose_branch(lp, tree)
            if job == NONE and _is_whole_and_heavy(lp, target):
                conflict = _violated_conflict(lp, tree)
                if conflict == NONE:
                    return FOUND
                # The set is whole, so a conflict with no free job has all its jobs taken, in every set below here.
                job = _add_cut(lp, tree, conflict)
                is_open = job != NONE
        if is_open and job == NONE:
            job = _any_free(lp)
            if job == NONE and _take_the_fixed(lp, target) and _violated_conflict(lp, tree) == NONE:
                return FOUND
        if not _descend(lp, tree, job):
            return EXHAUSTED
    return PAUSED


@helper
def _descend(lp: Relaxation, tree: SetTree, job: int) -> bool:
    """Branch on `job`; with NONE, or at a contradiction, go back to the next branch. False when none is left."""
    descent = tree.descent[0]
    if job != NONE:
        branch = tree.branches[descent.depth]
        choice = TAKEN if lp.taken[job] >= 0.5 else LEFT_OUT
        branch.job, branch.other_choice, branch.trail_size = job, TAKEN + LEFT_OUT - choice, descent.trail_size
        descent.depth += 1
        if _fix(lp, tree, job, choice):
            return True
    while descent.depth > 0:
        descent.depth -= 1
        branch = tree.branches[descent.depth]
        while descent.trail_size > branch.trail_size:
            descent.trail_size -= 1
            lp.fixed[tree.trail[descent.trail_size]] = FREE
        if _fix(lp, tree, branch.job, branch.other_choice):
            return True
    return False


@helper
def _fix(lp: Relaxation, tree: SetTree, job: int, choice: int) -> bool:
    """Taking a job takes all that dominate it; leaving it out leaves out all that it dominates."""
    descent = tree.descent[0]
    lp.progress[0].work += len(lp.weights)
    for other in range(len(lp.weights)):
        follows = tree.dominates[other, job] if choice == TAKEN else tree.dominates[job, other]
        if (follows or other == job) and lp.fixed[other] != choice:
            if lp.fixed[other] != FREE:
                return False
            lp.fixed[other] = choice
            tree.trail[descent.trail_size] = other
            descent.trail_size += 1
    return True


@helper
def _fix_by_cost(lp: Relaxation, tree: SetTree, spare: float) -> bool:
    """Going against a job's profit lowers the bound by that profit, so it is ruled out if the bound cannot spare it."""
    for job in range(len(lp.weights)):
        profit = lp.weights[job] - lp.costs[job]
        if lp.fixed[job] == FREE and abs(profit) > spare and not _fix(lp, tree, job, TAKEN if profit > 0 else LEFT_OUT):
            return False
    return True


@helper
def _choose_branch(lp: Relaxation, tree: SetTree) -> int:
    """The heaviest doubt among the jobs taken in part; else a job taken without one that dominates it."""
    chosen, most_doubt = NONE, 0.0
    for job in range(len(lp.weights)):
        doubt = min(lp.taken[job], 1.0 - lp.taken[job])
        if lp.fixed[job] == FREE and doubt > 1e-5 and doubt * lp.weights[job] > most_doubt:
            chosen, most_doubt = job, doubt * lp.weights[job]
    if chosen != NONE:
        return chosen
    for job in range(len(lp.weights)):
        if lp.fixed[job] == FREE and lp.taken[job] < 0.5:
            lp.progress[0].work += len(lp.weights)
            for other in range(len(lp.weights)):
                if tree.dominates[job, other] and lp.taken[other] > 0.5:
                    return job
    return NONE


@helper
def _is_whole_and_heavy(lp: Relaxation, target: int) -> bool:
    weight = 0.0
    for job in range(len(lp.weights)):
        is_taken = lp.taken[job] > 0.5
        if abs(lp.taken[job] - is_taken) > 1e-4 or lp.fixed[job] == (LEFT_OUT if is_taken else TAKEN):
            return False
        weight += lp.weights[job] * is_taken
    return weight >= target


@helper
def _take_the_fixed(lp: Relaxation, target: int) -> bool:
    """With every job fixed, judge the set exactly, whatever the simplex made of it."""
    weight = 0.0
    for job in range(len(lp.weights)):
        weight += lp.weights[job] * (lp.fixed[job] == TAKEN)
    if weight < target or _overfills(lp):
        return False
    reset(lp)
    for job in range(len(lp.weights)):
        lp.taken[job] = 1.0 * (lp.fixed[job] == TAKEN)
    return True


@helper
def _any_free(lp: Relaxation) -> int:
    for job in range(len(lp.weights)):
        if lp.fixed[job] == FREE:
            return job
    return NONE


@helper
def _overfills(lp: Relaxation) -> bool:
    """Whether the taken jobs alone break a row. Usage is never negative, so no choice of the others can mend it."""
    lp.progress[0].work += lp.progress[0].rows * len(lp.weights) >> 1
    for row in range(lp.progress[0].rows):
        load = 0.0
        for job in range(len(lp.weights)):
            if lp.fixed[job] == TAKEN:
                load += lp.usage[job, row]
        if load > lp.capacity[row]:
            return True
    return False


@helper
def _violated_conflict(lp: Relaxation, tree: SetTree) -> int:
    for conflict in range(tree.descent[0].conflicts - 1, -1, -1):
        index, end = tree.conflict_ends[conflict], tree.conflict_ends[conflict + 1]
        while index < end and lp.taken[tree.conflict_jobs[index]] > 0.5:
            index += 1
        lp.progress[0].work += 4
        if index == end:
            return conflict
    return NONE


@helper
def _add_cut(lp: Relaxation, tree: SetTree, conflict: int) -> int:
    """Give the conflict a row, in place of the oldest idle one, and return one of its free jobs, if any."""
    job_count, descent = len(lp.weights), tree.descent[0]
    row = descent.next_cut
    descent.next_cut = row + 1 if row + 1 < len(lp.capacity) else descent.first_cut
    is_idle = True
    for column in range(job_count):
        is_idle &= lp.columns[column] != job_count + row
    first, end = tree.conflict_ends[conflict], tree.conflict_ends[conflict + 1]
    if is_idle:
        lp.progress[0].rows = max(lp.progress[0].rows, row + 1)
        lp.capacity[row], lp.load[row] = end - first - 1, 0.0
        for job in range(job_count):
            lp.usage[job, row] = 0.0
    free_job = NONE
    for index in range(first, end):
        job = tree.conflict_jobs[index]
        if is_idle:
            lp.usage[job, row] = 1.0
            lp.load[row] += lp.loaded[job]
        if lp.fixed[job] == FREE:
            free_job = job
    return free_job
