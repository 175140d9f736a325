"""Capacity rows: the on-time jobs' work within a window of time fits a pool. And the linear relaxation on them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dueline.open_time import Stretches
from dueline.solver.bounds.capacity import Demand, Member, room_in, room_with_entries
from dueline.solver.bounds.pools import Pool, spread
from dueline.solver.bounds.simplex import Relaxation, new_relaxation
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Floats, Ints, Table
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model

MOST_ROWS = 3000
"""More rows are tighter, and make every pivot slower."""
MOST_CELLS = 3_000_000
"""In the rows, and in the tableau. It limits the memory and the time to build them."""
MOST_BASIC_JOBS = 400
"""The simplex stops short if it needs more jobs taken in part."""
MOST_LOTS = 4
"""Rounding to whole lots gains little where an operation holds more than so many."""
CUT_ROWS = 128
"""Kept free for the set search's conflicts."""

WINDOW, DUE, LOTS, ENTRIES = range(4)
"""The kinds of row. WINDOW counts each demand's least work between two times, and ENTRIES adds the families' entry
set-ups. DUE and LOTS count the demands that are due by a time: in `Demand.room`, or in whole lots on each machine."""

_FROM_THE_START = np.array([NONE])
_NO_FLOATS = np.empty(0)


def build_relaxation(model: Model, pools: Sequence[Pool]) -> Relaxation:
    count = len(model.candidates)
    most_rows = min(MOST_ROWS, MOST_CELLS // max([count, *[len(pool.demands) for pool in pools]]))
    kinds = [(pool, kind, lot) for pool in pools for kind, lot in _kinds_of_row(pool)]
    rows_each = max(2, most_rows // max(1, len(kinds)))
    # DUE rows are only a little tighter than the windows, so they get the places of the rows that cannot bind.
    kinds += [(pool, DUE, 1) for pool in pools if pool.is_uniform]
    blocks = [(pool, kind, lot, *ends) for pool, kind, lot in kinds for ends in _windows(pool, kind, rows_each)]
    most_rows = min(most_rows + most_rows // 4, sum([len(opens) * len(closes) for *_, opens, closes in blocks]))
    usage, capacity, rows = np.zeros((most_rows + CUT_ROWS, count)), np.zeros(most_rows + CUT_ROWS), 0
    appeal = claims = _NO_FLOATS
    if model.has_setups:
        appeal = (model.weights / model.work.clip(1))[model.candidates]
        claims = np.empty(model.arrays.jobs["family"].max() + 2)
    stretches, free_rows = model.arrays.stretches, capacity[:most_rows]
    for pool, kind, lot, opens, closes in blocks:
        rule = (kind, lot, pool.is_uniform, row_scale(pool))
        rows = add_rows(
            stretches, pool.members, pool.demands, rule, opens, closes, appeal, claims, usage, free_rows, rows
        )
    return relaxation_on(model, usage[: rows + CUT_ROWS].T.copy(), capacity[: rows + CUT_ROWS], rows)


def relaxation_on(model: Model, usage: Floats, capacity: Floats, rows: int) -> Relaxation:
    count, weights = len(model.candidates), model.weights[model.candidates].astype(float)
    return new_relaxation(usage, capacity, weights, rows, min(count, MOST_BASIC_JOBS, MOST_CELLS // count))


def row_scale(pool: Pool) -> float:
    """So that a typical job uses about 1. A power of two keeps the sums exact."""
    return 2.0 ** -round(math.log2(1 + pool.total_work / len(pool.model.candidates)))


def _kinds_of_row(pool: Pool) -> Iterator[tuple[int, int]]:
    yield WINDOW, 1
    if pool.model.has_setups and pool.demands["entry_extra"].any():
        yield ENTRIES, 1
    # Any lot is valid: a machine's time holds at least the whole lots of the operations on it. It pays for repeat
    # orders, whose works are all close to small multiples of the shortest.
    works = pool.demands["work"].tolist()
    lot = min(works)
    if max(works) <= MOST_LOTS * lot and 20 * sum([work % lot for work in works]) <= pool.total_work:
        yield LOTS, lot


def _windows(pool: Pool, kind: int, most: int) -> Iterator[tuple[Ints, Ints]]:
    """The demands at whose begins rows open, and those at whose deadlines they close, where usage stops growing."""
    demands = pool.demands
    opens_late = kind == WINDOW and _arrivals_are_spread(pool)
    from_the_start = max(1, most // 3) if opens_late else most
    closes = np.arange(len(demands))
    if len(closes) > from_the_start or opens_late:
        closes = closes[np.append(demands["deadline"][1:] != demands["deadline"][:-1], True)]
    yield _FROM_THE_START, (first := spread(closes, from_the_start))
    if opens_late:
        side = math.isqrt(most - len(first)) + 1
        yield spread(np.unique(demands["begin"], return_index=True)[1], side), spread(closes, side)


def _arrivals_are_spread(pool: Pool) -> bool:
    """Without releases, all jobs can reach their first or second step almost at once."""
    model = pool.model
    if model.has_releases or model.has_ties:
        return True
    if model.operation_count <= 2 * model.job_count:
        return False
    firsts = model.arrays.jobs["first_operation"][model.arrays.operations["job"][pool.group.operations]]
    return bool((pool.group.operations - firsts).max() > 1)


@kernel
def add_rows(
    stretches: Stretches,
    members: Table[Member],
    demands: Table[Demand],
    rule: tuple[int, int, bool, float],
    opens: Ints,
    closes: Ints,
    appeal: Floats,
    claims: Floats,
    usage: Floats,
    capacity: Floats,
    row: int,
) -> int:
    """Adds those that can bind, while `capacity` has room. `usage` is [row, job]. Returns the next free row."""
    kind, lot, is_uniform, scale = rule
    for first in opens:
        since, clock_since = (-FAR, -FAR) if first == NONE else (demands[first].begin, demands[first].clock_begin)
        for last in closes:
            closing = demands[last]
            is_repeat = last + 1 < len(demands) and demands[last + 1].deadline == closing.deadline
            if is_repeat or closing.deadline <= since or row == len(capacity):
                continue
            room, load = room_in(stretches, members, since, closing.deadline, lot), 0
            if kind == DUE:
                if closing.room >= room:
                    continue
                room = closing.room
            if kind == ENTRIES:
                load, longest = _share_entries(demands[: last + 1], appeal, claims, scale, usage[row])
                room = room_with_entries(stretches, members, closing.deadline, longest)
            for index in range(last + 1 if kind in (DUE, LOTS) else len(demands)):
                demand = demands[index]
                if kind in (DUE, LOTS):
                    work = demand.work if lot == 1 else demand.work - demand.work % lot
                else:
                    work = _work_within(demand, clock_since, closing.clock_deadline, is_uniform)
                usage[row, demand.owner] += work * scale
                load += work
            if load > room:
                capacity[row] = room * scale
                row += 1
            else:
                for demand in demands:
                    usage[row, demand.owner] = 0.0
    return row


@helper
def _work_within(demand: Demand, since: int, until: int, is_uniform: bool) -> int:
    """An operation does at most a unit of work for each unit of time, so only its span outside takes work away.

    An unbroken piece can stick out on one side or the other, or else it covers the whole window.
    """
    before, after = max(0, since - demand.clock_begin), max(0, demand.clock_deadline - until)
    if not is_uniform:
        return max(0, demand.work - before - after)
    if demand.units == 1:
        return max(0, min(demand.work - max(before, after), until - since))
    return demand.units * max(0, min(demand.work // demand.units - max(before, after), until - since))


@helper
def _share_entries(due: Table[Demand], appeal: Floats, claims: Floats, scale: float, usage: Floats) -> tuple[int, int]:
    """If any job of a family is done by a time, some machine was set up for that family before then.

    That entry set-up is shared out among the family's demands that are due by then, so no set is charged more than all
    of it. Any shares would do; the jobs likeliest to be kept get the most. Returns their sum, and the longest entry.
    """
    for demand in due:
        claims[demand.family + 1] = 0.0
    for demand in due:
        claims[demand.family + 1] += appeal[demand.owner]
    total = longest = 0
    for demand in due:
        share = int(appeal[demand.owner] / claims[demand.family + 1] * (1 - 1e-9) * demand.entry_extra)
        usage[demand.owner] += share * scale
        total, longest = total + share, max(longest, demand.entry_extra)
    return total, longest
