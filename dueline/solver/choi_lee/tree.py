"""The compiled depth-first walk of Choi and Lee's tree. docs/choi-lee.md has the proofs in full.

A path lists jobs for stage 1 and then for stage 2; each job goes to the machine that is free first. A job is *hopeful*
at a node if it is not yet listed for stage 2 and would be on time were it next at each stage that it still needs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dueline.solver.compiling.jit import helper, inlined, kernel

Integers = NDArray[np.int64]

UNLISTED = -1
NEVER = 2**62

# Rows of Tree.path, which has a column for each depth.
STAGE, BOUND, CHILD, FREE_BEFORE = range(4)
PATH_ROWS = 4
# Cells of Tree.status.
DEPTH, LISTED_SECOND, BEST_TARDY, BEST_LENGTH = range(4)
STATUS_CELLS = 4


class Tree(NamedTuple):
    """Jobs are numbered in due-date order."""

    times: Integers  # [stage, job]
    due: Integers
    machines: Integers  # [stage]
    free: Integers  # [stage, rank]: when the machines are free, earliest first
    end: Integers  # [stage, job], or UNLISTED
    path: Integers
    best_path: Integers  # [STAGE or CHILD, depth]
    status: Integers
    opening: Integers  # scratch, a cell for each stage-2 machine
    heap: Integers  # scratch, a cell for each job and one more


@inlined
def hopeful_arrival(tree: Tree, job: int) -> int:
    """The earliest that a hopeful job reaches stage 2, or NEVER for any other job."""
    arrival: int = tree.end[0, job]
    if arrival == UNLISTED:
        arrival = tree.free[0, 0] + tree.times[0, job]
    if tree.end[1, job] != UNLISTED or max(arrival, tree.free[1, 0]) + tree.times[1, job] > tree.due[job]:
        return NEVER
    return arrival


@helper
def push(heap: Integers, size: int, time: int) -> None:
    """Add to a max-heap of `size` times that starts at cell 1."""
    cell = size + 1
    while cell > 1 and heap[cell >> 1] < time:
        heap[cell] = heap[cell >> 1]
        cell >>= 1
    heap[cell] = time


@helper
def replace_longest(heap: Integers, size: int, time: int) -> None:
    cell = 1
    while 2 * cell <= size:
        below = 2 * cell
        if below < size and heap[below + 1] > heap[below]:
            below += 1
        if heap[below] <= time:
            break
        heap[cell] = heap[below]
        cell = below
    heap[cell] = time


@helper
def find_openings(tree: Tree) -> int:
    """Bound when each stage-2 machine can start on a hopeful job, and return the stage to branch on.

    The k-th machine to start needs k machines to have come free and k jobs to have arrived.
    """
    opening, machines = tree.opening, tree.machines[1]
    for rank in range(machines):
        opening[rank] = NEVER
    stage = 1
    for job in range(len(tree.due)):
        arrival = hopeful_arrival(tree, job)
        if arrival != NEVER and tree.end[0, job] == UNLISTED:
            stage = 0
        rank = machines - 1
        if arrival < opening[rank]:
            while rank > 0 and opening[rank - 1] > arrival:
                opening[rank] = opening[rank - 1]
                rank -= 1
            opening[rank] = arrival
    for rank in range(machines):
        opening[rank] = max(opening[rank], tree.free[1, rank])
    return stage


@helper
def most_hopefuls_on_time(tree: Tree) -> int:
    """Moore's rule on stage 2 as one machine, which by date d has done at most the sum of (d - opening) of work.

    Letting jobs split over machines and ignoring later arrivals only relaxes the problem, which Moore solves exactly.
    """
    kept = load = opened = opening_sum = 0
    for job in range(len(tree.due)):
        if hopeful_arrival(tree, job) == NEVER:
            continue
        while opened < tree.machines[1] and tree.opening[opened] < tree.due[job]:
            opening_sum += tree.opening[opened]
            opened += 1
        time = tree.times[1, job]
        if load + time <= opened * tree.due[job] - opening_sum:
            push(tree.heap, kept, time)
            kept += 1
            load += time
        elif kept > 0 and time < tree.heap[1]:
            load += time - tree.heap[1]
            replace_longest(tree.heap, kept, time)
    return kept


@helper
def list_child(tree: Tree, depth: int) -> None:
    stage, job = tree.path[STAGE, depth], tree.path[CHILD, depth]
    start = tree.free[stage, 0]
    tree.path[FREE_BEFORE, depth] = start
    if stage == 1:
        start = max(start, tree.end[0, job])
    end = start + tree.times[stage, job]
    tree.end[stage, job] = end
    tree.status[LISTED_SECOND] += stage
    rank = 0
    while rank + 1 < tree.machines[stage] and tree.free[stage, rank + 1] < end:
        tree.free[stage, rank] = tree.free[stage, rank + 1]
        rank += 1
    tree.free[stage, rank] = end


@helper
def unlist_child(tree: Tree, depth: int) -> None:
    stage, job = tree.path[STAGE, depth], tree.path[CHILD, depth]
    carried = tree.path[FREE_BEFORE, depth]
    for rank in range(tree.machines[stage]):
        carried, tree.free[stage, rank] = tree.free[stage, rank], carried
        if carried == tree.end[stage, job]:
            break
    tree.end[stage, job] = UNLISTED
    tree.status[LISTED_SECOND] -= stage


@inlined
def in_start_order(tree: Tree, depth: int, job: int) -> bool:
    """Whether the job would start after the last one listed for its stage, or with it and under a higher number.

    Listing a schedule's jobs again by (start, number) starts none of them later, so only such lists are needed.
    Assumes that times are positive.
    """
    stage = tree.path[STAGE, depth]
    if depth == 0 or tree.path[STAGE, depth - 1] != stage:
        return True
    last = tree.path[CHILD, depth - 1]
    last_start = tree.end[stage, last] - tree.times[stage, last]
    start = max(tree.free[stage, 0], tree.end[0, job])
    return bool(start > last_start or (start == last_start and job > last))


@helper
def next_child(tree: Tree, depth: int) -> int:
    """The next job to try at this node, or the number of jobs when none is left.

    Proposition 2: a job that is not hopeful is tardy wherever it goes, and moving it to the end of the lists delays
    no other job, so it is never branched on.
    """
    stage = tree.path[STAGE, depth]
    for job in range(tree.path[CHILD, depth] + 1, len(tree.due)):
        is_open = tree.end[stage, job] == UNLISTED and hopeful_arrival(tree, job) != NEVER
        if is_open and in_start_order(tree, depth, job):
            return job
    return len(tree.due)


@kernel
def walk(tree: Tree, steps: int) -> None:
    """Go down or up the tree `steps` times. A depth below 0 means that it has been searched whole."""
    path, status, jobs = tree.path, tree.status, len(tree.due)
    depth = status[DEPTH]
    while depth >= 0 and steps > 0:
        steps -= 1
        if path[CHILD, depth] == UNLISTED:
            path[STAGE, depth] = find_openings(tree)
            still_on_time = most_hopefuls_on_time(tree)
            path[BOUND, depth] = jobs - status[LISTED_SECOND] - still_on_time
            # Moore keeps at least one of any hopeful jobs, so this is a leaf and its bound is its tardy count.
            if still_on_time == 0 and path[BOUND, depth] < status[BEST_TARDY]:
                status[BEST_TARDY], status[BEST_LENGTH] = path[BOUND, depth], depth
                for level in range(depth):
                    tree.best_path[STAGE, level] = path[STAGE, level]
                    tree.best_path[CHILD, level] = path[CHILD, level]
        child = next_child(tree, depth) if path[BOUND, depth] < status[BEST_TARDY] else jobs
        if child < jobs:
            path[CHILD, depth] = child
            list_child(tree, depth)
            depth += 1
            path[CHILD, depth] = UNLISTED
        else:
            depth -= 1
            if depth >= 0:
                unlist_child(tree, depth)
    status[DEPTH] = depth
