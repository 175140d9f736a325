"""The linear relaxation's rows. Each says that the on-time jobs' work within one window of time fits a pool."""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import cast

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
"""The rows and the tableau each have about so many cells at most, which limits their memory and building time."""
MOST_BASIC_JOBS = 400
"""The simplex stops short if it needs more jobs taken in part."""
MOST_MULTIPLES = 4
"""Rounding to multiples of the shortest operation gains little if the longest is more than so many times as long."""
WORK_PER_STEP = 5_000_000
JOBS_PER_STEP = 500
CUT_ROWS = 128
"""So many rows are kept free for the cuts that the branch and bound adds."""

WINDOW, DUE, ROUNDED, ENTRIES = range(4)
"""These are the kinds of row. WINDOW counts each demand's least work between two times (energetic reasoning), and
ENTRIES adds one changeover into each family. DUE holds the work that is due by a time to `Demand.room`. ROUNDED rounds
that work, and each machine's time, down to multiples of a divisor."""

_FROM_THE_START = np.array([NONE])
_NO_FLOATS = np.empty(0)


def build_relaxation(model: Model, pools: Sequence[Pool]) -> Relaxation:
    """`relaxation_in_steps`, all at once."""
    steps = relaxation_in_steps(model, pools)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return cast(Relaxation, end.value)


def relaxation_in_steps(model: Model, pools: Sequence[Pool]) -> Generator[int, None, Relaxation]:
    count = len(model.candidates)
    most_rows = min(MOST_ROWS, MOST_CELLS // max([count, *[len(pool.demands) for pool in pools]]))
    if len(pools) > most_rows:
        pools = sorted(pools, key=_overload, reverse=True)[:most_rows]
    kinds = [(pool, kind, divisor) for pool in pools for kind, divisor in _kinds_of_row(pool)]
    rows_each = max(2, most_rows // max(1, len(kinds)))
    # DUE rows are only a little tighter than the windows, so they get the places of the rows that cannot bind.
    kinds += [(pool, DUE, 1) for pool in pools if pool.is_uniform]
    blocks, work = [], 0
    for pool, kind, divisor in kinds:
        blocks += [(pool, kind, divisor, *ends) for ends in _windows(pool, kind, rows_each)]
        if (work := work + 100_000 + 100 * len(pool.demands)) > WORK_PER_STEP:
            yield work
            work = 0
    most_rows = min(most_rows + most_rows // 4, sum([len(opens) * len(closes) for *_, opens, closes in blocks]))
    usage, capacity, rows = np.zeros((most_rows, count)), np.zeros(most_rows + CUT_ROWS), 0
    densities = family_totals = _NO_FLOATS
    if model.has_setups:
        densities = (model.weights / model.work.clip(1))[model.candidates]
        family_totals = np.empty(model.arrays.jobs["family"].max() + 2)
    stretches, free_rows = model.arrays.stretches, capacity[:most_rows]
    for pool, kind, divisor, opens, closes in blocks:
        rule = (kind, divisor, pool.is_uniform, row_scale(pool))
        rows = add_rows(
            stretches, pool.members, pool.demands, rule, opens, closes, densities, family_totals, usage, free_rows, rows
        )
        if (work := work + 10_000 + 5 * len(opens) * len(closes) * len(pool.demands)) > WORK_PER_STEP:
            yield work
            work = 0
    by_job = np.zeros((count, rows + CUT_ROWS))
    for first in range(0, count, JOBS_PER_STEP):
        if first:
            yield 10 * rows * JOBS_PER_STEP
        by_job[first : first + JOBS_PER_STEP, :rows] = usage[:rows, first : first + JOBS_PER_STEP].T
    return relaxation_on(model, by_job, capacity[: rows + CUT_ROWS], rows)


def relaxation_on(model: Model, usage: Floats, capacity: Floats, rows: int) -> Relaxation:
    count, weights = len(model.candidates), model.weights[model.candidates].astype(float)
    return new_relaxation(usage, capacity, weights, rows, min(count, MOST_BASIC_JOBS, MOST_CELLS // count))


def row_scale(pool: Pool) -> float:
    """The factor that makes a typical job's usage about 1. It is a power of two, which keeps the sums exact."""
    return 2.0 ** -round(math.log2(1 + pool.total_work / len(pool.model.candidates)))


def _overload(pool: Pool) -> int:
    """The most by which the work that is due by some deadline exceeds the capacity before it."""
    return int((pool.demands["work"].cumsum() - pool.demands["room"]).max())


def _kinds_of_row(pool: Pool) -> Iterator[tuple[int, int]]:
    yield WINDOW, 1
    if pool.model.has_setups and pool.demands["entry_extra"].any():
        yield ENTRIES, 1
    # Rounding down is valid for any divisor, since the rounded operations on a machine fit its rounded time. It pays
    # for repeat orders, whose lengths are all close to small multiples of the shortest.
    works = pool.demands["work"].tolist()
    divisor = min(works)
    if max(works) <= MOST_MULTIPLES * divisor and 20 * sum([work % divisor for work in works]) <= pool.total_work:
        yield ROUNDED, divisor


def _windows(pool: Pool, kind: int, most: int) -> Iterator[tuple[Ints, Ints]]:
    """Yields two lists of demands: a row's window runs from a begin in the first to a deadline in the second."""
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
    if model.has_releases or model.has_side_constraints:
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
    densities: Floats,
    family_totals: Floats,
    usage: Floats,
    capacity: Floats,
    row: int,
) -> int:
    """Adds the rows that can bind until `capacity` is full, and returns the next free row. `usage` is by [row, job]."""
    kind, divisor, is_uniform, scale = rule
    for first in opens:
        since, clock_since = (-FAR, -FAR) if first == NONE else (demands[first].begin, demands[first].clock_begin)
        for last in closes:
            closing = demands[last]
            is_repeat = last + 1 < len(demands) and demands[last + 1].deadline == closing.deadline
            if is_repeat or closing.deadline <= since or row == len(capacity):
                continue
            room, load = room_in(stretches, members, since, closing.deadline, divisor), 0
            if kind == DUE:
                if closing.room >= room:
                    continue
                room = closing.room
            if kind == ENTRIES:
                load, longest = _share_entries(demands[: last + 1], densities, family_totals, scale, usage[row])
                room = room_with_entries(stretches, members, closing.deadline, longest)
            for index in range(last + 1 if kind in (DUE, ROUNDED) else len(demands)):
                demand = demands[index]
                if kind in (DUE, ROUNDED):
                    work = demand.work if divisor == 1 else demand.work - demand.work % divisor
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
def _share_entries(
    due: Table[Demand], densities: Floats, family_totals: Floats, scale: float, usage: Floats
) -> tuple[int, int]:
    """If any job of a family is done by a time, some machine was set up for that family before then.

    That changeover is shared among the family's demands that are due by then, so no set of jobs is charged more than
    all of it. Any shares are valid; the jobs with the most weight for their work are likeliest to be on time, and get
    the most. Returns the sum of the shares, and the longest changeover.
    """
    for demand in due:
        family_totals[demand.family + 1] = 0.0
    for demand in due:
        family_totals[demand.family + 1] += densities[demand.owner]
    total = longest = 0
    for demand in due:
        share = int(densities[demand.owner] / family_totals[demand.family + 1] * (1 - 1e-9) * demand.entry_extra)
        usage[demand.owner] += share * scale
        total, longest = total + share, max(longest, demand.entry_extra)
    return total, longest
