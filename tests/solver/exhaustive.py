"""The oracle's two searches. Both try every sequence on every machine, with each operation as early as it can go.

All that they assume is that being earlier never hurts.
"""

import numba
import numpy as np

from tests.solver.grid import NEVER, NONE

AIMS = (
    *("missed", "overrun", "tardy_weight", "weighted_tardiness", "total_tardiness", "max_tardiness"),
    *("setup_time", "changes", "makespan", "promised_completion", "broken_commitments"),
)
"""The columns of a plan's totals."""


@numba.njit(cache=True)
def timed(machines, machine, before, free, operation, arrival, pin):
    """When its set-up begins, which is as late as it can, and when it starts and ends."""
    last, setup = machines.ends.shape[2] - 1, machines.setups[machine, before, operation]
    setup_from = min(max(free, arrival) if machines.needs_job[machine] else free, last)
    time = min(max(machines.set_up_at[machine, setup, setup_from], arrival, pin), last)
    length = machines.lengths[machine, operation]
    start = machines.starts[machine, length, time]
    return machines.set_up_from[machine, setup, start], start, machines.ends[machine, length, time]


@numba.njit(cache=True)
def through_stage(machines, operations, jobs, transfers, arrival_rows, floors, limits):
    """For flow shops without ties: from each row of the jobs' arrivals, the best rows of their arrivals at the next.

    It fills the first machine in every way, then the second, and so on. A time below its floor is raised to it.
    """
    count = len(operations)
    best, size = np.empty((64, arrival_rows.shape[1]), np.int64), 0
    choices, frees, placed = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for arrivals in arrival_rows:
        times, depth, choices[0] = arrivals.copy(), 0, -1
        while depth >= 0:
            choices[depth] += 1
            machine, position = divmod(choices[depth], count)
            if machine == len(machines.ready):
                depth -= 1
            elif not placed[depth] >> position & 1 and machines.lengths[machine, operations[position]]:
                job, before, free = jobs[position], -1, machines.ready[machine]
                if depth and choices[depth - 1] // count == machine:
                    before, free = operations[choices[depth - 1] % count], frees[depth - 1]
                frees[depth] = timed(machines, machine, before, free, operations[position], arrivals[job], NONE)[2]
                if frees[depth] > limits[job]:
                    continue
                times[job] = max(frees[depth] + transfers[position], floors[job])
                if depth + 1 < count:
                    depth += 1
                    choices[depth], placed[depth] = machine * count - 1, placed[depth - 1] | 1 << position
                elif not _is_beaten(best, size, times):
                    best, size = _with_row(best, size, times)
    return best[:size].copy()


@numba.njit(cache=True)
def best_totals(machines, operations, jobs, promised):
    """For any shop: the totals of each plan that no other beats on every aim."""
    count, holders = len(operations.job), len(operations.units)
    best, size, totals = np.empty((64, len(AIMS)), np.int64), 0, np.zeros(len(AIMS), np.int64)
    choices, placed = np.full(count + 1, -1), np.zeros(count + 1, np.int64)
    on, before = np.zeros(count, np.int64), np.zeros(count, np.int64)
    spans, waits = np.zeros((holders, 3), np.int64), np.zeros((4000, count), np.int64)
    for fixed in range(count, holders):
        spans[fixed, 0], spans[fixed, 2] = operations.fixed_spans[fixed - count]
    depth = 0
    while depth >= 0:
        if depth == count:
            # `waits` is a stack of cases. In each, an operation has a bit for each that must end before its set-up.
            cases, waits[0] = 1, 0
            while cases:
                cases -= 1
                if _time_all(machines, operations, on, before, waits[cases], spans):
                    setups = 0
                    for operation in range(count):
                        setups += machines.setups[on[operation], before[operation], operation]
                    add_up(operations, jobs, promised, spans, setups, _count_changes(operations, on, spans), totals)
                    if not _is_beaten(best, size, totals):
                        crowd = _find_crowd(operations, spans)
                        cases = _part(crowd, holders, waits, cases)
                        if not crowd:
                            best, size = _with_row(best, size, totals)
            depth -= 1
            continue
        choices[depth] += 1
        machine, operation = divmod(choices[depth], count)
        if machine == len(machines.ready):
            depth -= 1
        elif not placed[depth] >> operation & 1 and machines.lengths[machine, operation]:
            is_first = depth == 0 or choices[depth - 1] // count != machine
            on[operation], before[operation] = machine, NONE if is_first else choices[depth - 1] % count
            if _may_come_next(operations, placed[depth], before, operation):
                depth += 1
                choices[depth], placed[depth] = machine * count - 1, placed[depth - 1] | 1 << operation
    return best[:size].copy()


@numba.njit(cache=True)
def _may_come_next(operations, placed, before, operation):
    """Earlier stages are full, and on its machine nothing that is ahead of it has a later turn."""
    for other in range(len(before)):
        if operations.stage[other] < operations.stage[operation] and not placed >> other & 1:
            return False
    ahead = before[operation]
    while ahead != NONE:
        if operations.turn[ahead] > operations.turn[operation] != NONE:
            return False
        ahead = before[ahead]
    return True


@numba.njit(cache=True)
def _time_all(machines, operations, on, before, waits, spans):
    """False if the operations wait for one another in a circle."""
    count = len(on)
    untimed, has_moved = (1 << count) - 1, True
    while untimed and has_moved:
        has_moved = False
        for operation in range(count):
            if not untimed >> operation & 1:
                continue
            free, arrival, needed = machines.ready[on[operation]], operations.release[operation], 0
            for other in range(len(spans)):
                if other == before[operation] or waits[operation] >> other & 1:
                    free, needed = max(free, spans[other, 2]), needed | 1 << other
                if other < count and operations.lags[other, operation] != NONE:
                    arrival = max(arrival, spans[other, 2] + operations.lags[other, operation])
                    needed |= 1 << other
            if not needed & untimed:
                span = timed(
                    machines, on[operation], before[operation], free, operation, arrival, operations.pin[operation]
                )
                spans[operation, 0], spans[operation, 1], spans[operation, 2] = span
                assert span[2] < machines.ends.shape[2] - 1, "the grid is too short"
                untimed, has_moved = untimed ^ 1 << operation, True
    return not untimed


@numba.njit(cache=True)
def _find_crowd(operations, spans):
    """A bit for each of some operations, not all fixed, that hold too much of a resource at one moment. Or 0."""
    open_ones = (1 << len(operations.job)) - 1
    for resource in range(len(operations.capacities)):
        for moment in spans[:, 0]:
            crowd = held = 0
            for holder in range(len(spans)):
                if operations.units[holder, resource] and spans[holder, 0] <= moment < spans[holder, 2]:
                    crowd, held = crowd | 1 << holder, held + operations.units[holder, resource]
                    if held > operations.capacities[resource] and crowd & open_ones:
                        return crowd
    return 0


@numba.njit(cache=True)
def _part(crowd, holders, waits, cases):
    """Spans that overlap in pairs share a moment, so in any plan one of the crowd ends before another begins."""
    stacked = cases
    for later in range(waits.shape[1]):
        for earlier in range(holders):
            if earlier != later and crowd >> later & crowd >> earlier & 1:
                stacked += 1
                assert stacked < len(waits)
                for operation in range(waits.shape[1]):
                    waits[stacked, operation] = waits[cases, operation] | (operation == later) << earlier
    for operation in range(waits.shape[1]):
        waits[cases, operation] = waits[stacked, operation]
    return stacked


@numba.njit(cache=True)
def add_up(operations, jobs, promised, spans, setups, changes, totals):
    missed = overrun = weight = weighted = tardiness = worst = makespan = promise = broken = 0
    for job in range(len(jobs.due)):
        end = jobs.fixed_end[job] if jobs.last[job] == NONE else spans[jobs.last[job], 2]
        lateness = max(0, end - jobs.due[job])
        missed, weight = missed + (end > jobs.deadline[job]), weight + jobs.weight[job] * (lateness > 0)
        weighted, tardiness, worst = weighted + jobs.weight[job] * lateness, tardiness + lateness, max(worst, lateness)
        overrun += max(0, end - jobs.deadline[job])
        broken += jobs.weight[job] * (lateness > 0 and jobs.is_committed[job])
        makespan, promise = max(makespan, end), end if job == promised else promise
    for operation in range(len(operations.job)):
        if NONE < operations.pin[operation] < spans[operation, 1]:
            missed, overrun = missed + 1, overrun + spans[operation, 1] - operations.pin[operation]
    row = (missed, overrun, weight, weighted, tardiness, worst, setups, changes, makespan, promise, broken)
    for column, total in enumerate(row):
        totals[column] = total


@numba.njit(cache=True)
def _count_changes(operations, on, spans):
    """All but the longest run on each machine that has its old machine and order."""
    planned = 0
    for machine in operations.old_machine:
        planned += machine != NONE
    if not planned:
        return 0
    runs, longest, clock = np.zeros(len(on), np.int64), np.zeros(on.max() + 1, np.int64), NONE
    while clock < NEVER:
        following = NEVER
        for operation in range(len(on)):
            following = min(following, spans[operation, 1]) if spans[operation, 1] > clock else following
            if spans[operation, 1] == clock and on[operation] == operations.old_machine[operation]:
                runs[operation] = 1
                for other in range(len(on)):
                    if on[other] == on[operation] and operations.old_start[other] < operations.old_start[operation]:
                        runs[operation] = max(runs[operation], runs[other] + 1)
                longest[on[operation]] = max(longest[on[operation]], runs[operation])
        clock = following
    return planned - longest.sum()


@numba.njit(cache=True)
def _is_beaten(rows, size, times):
    for row in range(size - 1, -1, -1):
        job = 0
        while job < len(times) and rows[row, job] <= times[job]:
            job += 1
        if job == len(times):
            return True
    return False


@numba.njit(cache=True)
def _with_row(rows, size, times):
    """Adds a row, and drops those that it beats."""
    kept = 0
    for row in range(size):
        stays = False
        for job in range(len(times)):
            stays |= rows[row, job] < times[job]
            rows[kept, job] = rows[row, job]
        kept += stays
    if kept == len(rows):
        rows = np.concatenate((rows, rows))
    for job in range(len(times)):
        rows[kept, job] = times[job]
    return rows, kept + 1
