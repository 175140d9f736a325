"""The fast complete search for two stages of identical machines: can all these jobs be on time?

It assumes that every job visits both stages and is ready when the first machine is, with no set-ups or closed time.
Take any plan and list its jobs by their second-stage start. Those starts are deadlines for the first stage, so each
first-stage machine may as well run its jobs in that order, and the second stage may as well use the machine that is
free first. A plan is therefore an order plus a first-stage machine for each job, and each completion is known at once.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import FAR
from dueline.solver.proof.memo import Memo, is_dominated
from dueline.solver.proof.pairs.packing import Packing, refute_packing
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED

JOBS_PER_WORD = 62

MOST_PACKED = 16
"""Each stage is packed exactly once so few jobs are left. With more, packing mostly runs out of steps."""
MOST_PACKING_STEPS = 3000
"""More refute more nodes, and waste more on those that they cannot."""


class PairJob(Record):
    operation: int
    """The model's number for its first."""
    first: int
    """Its time at the first stage."""
    second: int
    due: int
    """With the transfer time taken off, as it is off the second stage's free times."""


class PairLevel(Record):
    """Entry k of several lists that are as long as the jobs."""

    job: int
    """The one last tried at depth k."""
    machine: int
    """That job's at the first stage, by rank in free time."""
    is_placed: bool
    """Whether job k is."""
    by_first_time: int
    """The job with the k-th shortest first operation."""
    by_due: int


class PairCursor(Record):
    size: int
    """How many of `jobs` are in use."""
    depth: int
    work: int
    """At 0 the search begins afresh."""
    words: int
    """How many of a state's numbers hold bits."""
    first_machines: int


class PairTree(NamedTuple):
    jobs: Table[PairJob]
    """The search puts them in order of their latest second-stage start."""
    levels: Table[PairLevel]
    states: Ints
    """[depth]: the placed jobs as bit words, then the sorted free times of the first stage and of the second."""
    cursor: Table[PairCursor]
    packing: Packing


@kernel
def search_pairs(tree: PairTree, memo: Memo, budget: int) -> int:
    """Search on. After FOUND the plan is in `levels`, and the search cannot go on."""
    cursor, job_count = tree.cursor[0], tree.cursor[0].size
    if cursor.work == 0:
        _begin(tree.jobs[:job_count], tree.levels)
        cursor.depth, cursor.work = 0, 1 + job_count * job_count // 4
    stop_at = cursor.work + budget
    while cursor.work < stop_at:
        step = tree.levels[cursor.depth]
        if not _extend(tree):
            if cursor.depth == 0:
                return EXHAUSTED
            cursor.depth -= 1
            tree.levels[tree.levels[cursor.depth].job].is_placed = False
            continue
        if cursor.depth + 1 == job_count:
            return FOUND
        tree.levels[step.job].is_placed = True
        state = tree.states[cursor.depth + 1]
        cursor.work += 20 + 4 * job_count
        # A stage's machines are alike, so a state whose sorted times are all no later can take any ending of this one.
        if (
            _rest_may_fit(tree, state)
            and not is_dominated(memo, state, state, cursor.words)
            and _rest_packs(tree, state)
        ):
            cursor.depth += 1
            tree.levels[cursor.depth].job, tree.levels[cursor.depth].machine = 0, -1
        else:
            tree.levels[step.job].is_placed = False
    return PAUSED


@helper
def _begin(jobs: Table[PairJob], levels: Table[PairLevel]) -> None:
    """Three insertion sorts."""
    for index in range(len(jobs)):
        slot, job = index, jobs[index]
        operation, first, second, due = job.operation, job.first, job.second, job.due
        while slot > 0 and (jobs[slot - 1].due - jobs[slot - 1].second, jobs[slot - 1].due) > (due - second, due):
            job, before, slot = jobs[slot], jobs[slot - 1], slot - 1
            job.operation, job.first, job.second, job.due = before.operation, before.first, before.second, before.due
        job = jobs[slot]
        job.operation, job.first, job.second, job.due = operation, first, second, due
    for index in range(len(jobs)):
        slot, levels[index].is_placed = index, False
        while slot > 0 and jobs[levels[slot - 1].by_first_time].first > jobs[index].first:
            levels[slot].by_first_time, slot = levels[slot - 1].by_first_time, slot - 1
        levels[slot].by_first_time, slot = index, index
        while slot > 0 and jobs[levels[slot - 1].by_due].due > jobs[index].due:
            levels[slot].by_due, slot = levels[slot - 1].by_due, slot - 1
        levels[slot].by_due = index
    levels[0].job, levels[0].machine = 0, -1


@inlined
def _extend(tree: PairTree) -> bool:
    """Write the state after this depth's next job and machine."""
    cursor = tree.cursor[0]
    step, state, child = tree.levels[cursor.depth], tree.states[cursor.depth], tree.states[cursor.depth + 1]
    firsts, seconds = cursor.words, cursor.words + cursor.first_machines
    while step.job < cursor.size:
        step.machine += 1
        job, slot = tree.jobs[step.job], firsts + step.machine
        # Free times are sorted, so a job that is late on this machine is late on the rest.
        is_done = tree.levels[step.job].is_placed or slot == seconds or state[slot] + job.first + job.second > job.due
        if is_done or _repeats_last_job(tree, step.job):
            step.job, step.machine = step.job + 1, -1
            continue
        # Machines that are free at the same time lead to the same state.
        if slot > firsts and state[slot] == state[slot - 1]:
            continue
        arrival = state[slot] + job.first
        start = max(arrival, state[seconds])
        if start + job.second > job.due:
            continue
        for index in range(seconds):
            child[index] = state[index]
        child[step.job // JOBS_PER_WORD] |= 1 << (step.job % JOBS_PER_WORD)
        # Later jobs in the order start no earlier, so no second-stage machine is of use before this start.
        for index in range(seconds, len(state)):
            child[index] = max(state[index], start)
        _raise_sorted(child, slot, seconds, arrival)
        _raise_sorted(child, seconds, len(state), start + job.second)
        return True
    return False


@inlined
def _repeats_last_job(tree: PairTree, index: int) -> bool:
    """Jobs with the same times and date can swap places in any plan, so the lower number may go first."""
    if index == 0 or tree.levels[index - 1].is_placed:
        return False
    job, other = tree.jobs[index], tree.jobs[index - 1]
    return bool(job.due == other.due and job.first == other.first and job.second == other.second)


@inlined
def _raise_sorted(times: Ints, slot: int, end: int, time: int) -> None:
    while slot + 1 < end and times[slot + 1] < time:
        times[slot] = times[slot + 1]
        slot += 1
    times[slot] = time


@inlined
def _rest_may_fit(tree: PairTree, state: Ints) -> bool:
    firsts, seconds = tree.cursor[0].words, tree.cursor[0].words + tree.cursor[0].first_machines
    # The k-th second-stage machine to get a job waits at least for the k-th shortest first operation.
    slot, size = seconds, tree.cursor[0].size
    for position in range(size):
        index = tree.levels[position].by_first_time
        if not tree.levels[index].is_placed:
            state[slot] = max(state[slot], state[firsts] + tree.jobs[index].first)
            slot += 1
            if slot == len(state):
                break
    # With fewer jobs left than machines, the machines that are free last are never used.
    for unused in range(slot, len(state)):
        state[unused] = FAR
    work = 0
    for index in range(size):
        if not tree.levels[index].is_placed:
            job = tree.jobs[index]
            work += job.first
            latest_start = job.due - job.second
            if max(state[firsts] + job.first, state[seconds]) > latest_start:
                return False
            if work > _room(state, firsts, seconds, latest_start):
                return False
    work = 0
    for position in range(size):
        index = tree.levels[position].by_due
        if not tree.levels[index].is_placed:
            work += tree.jobs[index].second
            if work > _room(state, seconds, len(state), tree.jobs[index].due):
                return False
    return True


@inlined
def _room(state: Ints, first: int, end: int, deadline: int) -> int:
    """Jobs that must end by `deadline` have only the time that each machine has left before it."""
    room = 0
    for slot in range(first, end):
        room += max(0, deadline - state[slot])
    return room


@helper
def _rest_packs(tree: PairTree, state: Ints) -> bool:
    """Each stage on its own must be able to run the remaining jobs, whatever the other does."""
    cursor, items = tree.cursor[0], tree.packing.items
    seconds = cursor.words + cursor.first_machines
    if not 2 <= cursor.size - cursor.depth - 1 <= len(items):
        return True
    for is_first in (True, False):
        count = 0
        for position in range(cursor.size - 1, -1, -1):
            index = position if is_first else tree.levels[position].by_due
            if not tree.levels[index].is_placed:
                job = tree.jobs[index]
                items[count].time = job.first if is_first else job.second
                items[count].deadline = job.due - job.second * is_first
                count += 1
        frees = state[cursor.words : seconds] if is_first else state[seconds:]
        steps = refute_packing(tree.packing, count, frees, MOST_PACKING_STEPS)
        cursor.work += 4 * count + 4 * len(frees) * abs(steps)
        if steps < 0:
            return False
    return True
