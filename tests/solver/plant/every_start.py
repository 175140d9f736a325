"""The oracle for the plant's rules. It builds every plan of a tiny shop, run by run in the order of their starts.

Work that a longest wait follows is tried at every start. Other work gains nothing by being later than it can be,
unless that makes way for the set-up of a run that starts after it.
"""

import numba
import numpy as np

from tests.solver import exhaustive
from tests.solver.exhaustive import add_up
from tests.solver.grid import NEVER, NONE, PAST
from tests.solver.plant.runs import BEGIN, END, FIRST_LOT, LAST_LOT, PlantGrid

AIMS = (*exhaustive.AIMS, "missed_waits")
# Counting references to the tables would take most of the time.
_helper = numba.njit(_nrt=False)


def best_within(request, aims, hours):
    """The least tuple of these aims' values among the plans that end before that hour, or None if there is none."""
    grid, columns = PlantGrid(request, PAST + hours), np.array([AIMS.index(aim) for aim in aims])
    best = np.full(len(aims), 1 << 60)
    _search(grid.machines, grid.operations, grid.jobs, grid.runs, grid.ties, columns, best)
    values = zip(aims, best.tolist(), strict=True)
    return None if best[0] == 1 << 60 else tuple(value - PAST * (aim == "makespan") for aim, value in values)


@numba.njit(cache=True)
def _search(machines, operations, jobs, runs, ties, columns, best):
    count, hours = len(operations.job), len(ties.reach) - 1
    # By depth: the run, its start, the last start to try, the operations placed before it, and their set-ups.
    chosen, starts, lasts, placed, setups = np.zeros((5, count + 1), np.int64)
    # By operation: its begin, start, end and first lot. `order` lists the operations as they are placed.
    spans = np.zeros((count, 4), np.int64)
    run_of, order, kept = np.zeros((3, count), np.int64)
    room, taken, totals = ties.room.copy(), np.zeros(len(ties.supply), np.int64), np.zeros(len(AIMS), np.int64)
    depth, chosen[0], size = 0, -1, 0
    while depth >= 0:
        run, start = chosen[depth], starts[depth] + 1
        if start > lasts[depth]:
            run = chosen[depth] = run + 1
            if run == len(runs.machine):
                depth -= 1
                if depth >= 0:
                    size -= _take(runs, chosen[depth], starts[depth], room, taken, -1)
                continue
            start = _first_start(
                machines, operations, runs, ties, run, placed[depth], order[:size], run_of, spans, room, taken
            )
            starts[depth] = lasts[depth] = start
            if start == NEVER:
                continue
            lasts[depth] = hours - 1 if runs.may_gain[run] else ties.reach[runs.times[run, start, END]]
        starts[depth] = start
        is_next = not depth or (start, runs.machine[run]) > (starts[depth - 1], runs.machine[chosen[depth - 1]])
        if not is_next or not _has_room(runs, ties, run, start, room, taken):
            continue
        now_placed, now_size = placed[depth], size
        for member in runs.members[run]:
            if member != NONE:
                spans[member, 0], spans[member, 1] = runs.times[run, start, BEGIN], start
                spans[member, 2], spans[member, 3] = runs.times[run, start, END], runs.times[run, start, FIRST_LOT]
                run_of[member], order[now_size], now_placed, now_size = (
                    run,
                    member,
                    now_placed | 1 << member,
                    now_size + 1,
                )
        totals[-1] = _time_the_rest(operations, ties, now_placed, start, spans)
        changes = _count_changes(operations, runs, order[:now_size], run_of, kept)
        add_up(operations, jobs, NONE, spans, setups[depth] + runs.setup[run], changes, totals)
        rank = 0
        while rank + 1 < len(best) and totals[columns[rank]] == best[rank]:
            rank += 1
        if totals[columns[rank]] >= best[rank]:
            # No total falls as the start grows.
            lasts[depth] = start
        elif now_size == count:
            for rank in range(len(best)):
                best[rank] = totals[columns[rank]]
        else:
            size += _take(runs, run, start, room, taken, 1)
            depth += 1
            chosen[depth], starts[depth], lasts[depth] = -1, 0, 0
            placed[depth], setups[depth] = now_placed, setups[depth - 1] + runs.setup[run]


@_helper
def _first_start(machines, operations, runs, ties, run, placed, order, run_of, spans, room, taken):
    """Behind what is placed, or NEVER. At any later start, too, the machine is free and the jobs have come."""
    machine, before = runs.machine[run], NONE
    for other in order:
        before = other if runs.machine[run_of[other]] == machine else before
    if runs.ahead[run] & ~placed or runs.setup[run] != machines.setups[machine, before, runs.members[run, 0]]:
        return NEVER
    free = machines.ready[machine] if before == NONE else spans[before, 2]
    first_lot = last_lot = pin = 0
    for member in runs.members[run]:
        if member != NONE:
            if placed >> member & 1:
                return NEVER
            first_lot, last_lot = max(first_lot, ties.first_lot[member]), max(last_lot, operations.release[member])
            pin = max(pin, operations.pin[member])
            for other in order:
                lag = operations.lags[other, member]
                if lag != NONE:
                    is_own = operations.job[other] == operations.job[member]
                    first_lot = max(first_lot, (spans[other, 3] if is_own else spans[other, 2]) + lag)
                    last_lot = max(last_lot, spans[other, 2] + lag)
    first_lot = last_lot if runs.is_batch[run] else first_lot
    for start in range(max(free, first_lot, pin), runs.times.shape[1]):
        begin = runs.times[run, start, BEGIN]
        is_there = last_lot <= runs.times[run, start, LAST_LOT] and (
            first_lot <= begin or not machines.needs_job[machine]
        )
        if is_there and free <= begin and _has_room(runs, ties, run, start, room, taken):
            return start
    return NEVER


@_helper
def _has_room(runs, ties, run, start, room, taken):
    """Whether the hours, the resources and the stock allow that start."""
    if runs.times[run, start, END] == NONE:
        return False
    for material in range(len(taken)):
        if runs.takes[run, material] and taken[material] + runs.takes[run, material] > ties.supply[material, start]:
            return False
    for resource in range(len(room)):
        for time in range(runs.times[run, start, BEGIN], runs.times[run, start, END]):
            units = runs.held[run, 0, resource] + runs.held[run, 1, resource] * (time < start)
            if units and units > room[resource, time]:
                return False
    return True


@_helper
def _take(runs, run, start, room, taken, sign):
    """Takes what the run holds and consumes, or gives it back. Returns the number of its operations."""
    for material in range(len(taken)):
        taken[material] += sign * runs.takes[run, material]
    for resource in range(len(room)):
        for time in range(runs.times[run, start, BEGIN], runs.times[run, start, END]):
            room[resource, time] -= sign * (runs.held[run, 0, resource] + runs.held[run, 1, resource] * (time < start))
    size = 0
    for member in runs.members[run]:
        size += member != NONE
    return size


@_helper
def _time_the_rest(operations, ties, placed, clock, spans):
    """Gives the operations that are not placed times that no plan beats. Returns the waits that are missed by now."""
    missed = 0
    for operation in range(len(spans)):
        follows = operation > 0 and operations.job[operation - 1] == operations.job[operation]
        if not placed >> operation & 1:
            spans[operation, 1] = max(clock, ties.first_lot[operation])
            spans[operation, 2] = spans[operation, 1] + ties.shortest[operation]
            spans[operation, 2] = max(spans[operation, 2], spans[operation - 1, 2] + 1 if follows else 0)
        if follows and placed >> operation - 1 & 1:
            missed += spans[operation, 1] > spans[operation - 1, 2] + ties.max_wait[operation]
        missed += spans[operation, 1] > ties.start_by[operation]
    return missed


@_helper
def _count_changes(operations, runs, order, run_of, kept):
    """All but the longest run on each machine that has its old order. On a batch machine, old starts may tie."""
    changes = 0
    for position, operation in enumerate(order):
        run, longest, kept[operation] = run_of[operation], 0, 0
        if operations.old_machine[operation] == runs.machine[run]:
            kept[operation] = 1
            for other in order[:position]:
                if runs.machine[run_of[other]] == runs.machine[run]:
                    longest = max(longest, kept[other])
                    if operations.old_start[other] < operations.old_start[operation] + runs.is_batch[run]:
                        kept[operation] = max(kept[operation], kept[other] + 1)
        changes += operations.old_machine[operation] != NONE and kept[operation] <= longest
    return changes
