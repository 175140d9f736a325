"""Chooses the capacity rows and builds the linear relaxation on them."""

import math
from collections.abc import Sequence

import numpy as np

from dueline.solver.bounds.capacity import find_usage
from dueline.solver.bounds.pools import Pool
from dueline.solver.bounds.simplex import Progress, Relaxation, reset
from dueline.solver.compiling.records import Floats, Ints, new_table
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model

MOST_CELLS = 3_000_000
MOST_ROWS = 3000
MOST_BASIC_JOBS = 400
MOST_LOTS = 4
CUT_ROWS = 128


def build_relaxation(model: Model, pools: Sequence[Pool]) -> Relaxation:
    count = len(model.candidates)
    pools = [pool for pool in pools if len(pool.demands)]
    with_entries = [pool for pool in pools if _has_entries(pool)] if model.has_setups else []
    with_lots = [pool for pool in pools if _comes_in_lots(pool)]
    rows_each = max(2, min(MOST_ROWS, MOST_CELLS // count) // (len(pools) + len(with_entries) + len(with_lots)))
    blocks = [
        *(_window_rows(pool, rows_each) for pool in pools),
        *(_entry_rows(pool, rows_each) for pool in with_entries),
        *(_lot_rows(pool, rows_each) for pool in with_lots),
    ]
    usage = np.concatenate([*(usage for usage, _ in blocks), np.zeros((count, CUT_ROWS))], axis=1)
    capacity = np.concatenate([*(capacity for _, capacity in blocks), np.zeros(CUT_ROWS)])
    most_basic = min(count, MOST_BASIC_JOBS, MOST_CELLS // count) + 1
    lp = Relaxation(
        usage=np.ascontiguousarray(usage),
        capacity=capacity,
        weights=model.weights[model.candidates].astype(float),
        fixed=np.zeros(count, np.int64),
        taken=np.empty(count),
        costs=np.empty(count),
        load=np.empty(len(capacity)),
        loaded=np.empty(count),
        basis=np.empty(most_basic, np.int64),
        columns=np.empty(count, np.int64),
        gains=np.empty(count),
        tableau=np.empty((most_basic + 1, count)),
        shortlist=np.empty(count, np.int64),
        progress=new_table(Progress, 1, rows=len(capacity) - CUT_ROWS),
    )
    reset(lp)
    return lp


def _window_rows(pool: Pool, most: int) -> tuple[Floats, Floats]:
    opens, closes = _windows(pool, most)
    return _binding(pool, _usage(pool, opens, closes), pool.capacities(opens, closes))


def _has_entries(pool: Pool) -> bool:
    extras = pool.model.arrays.operations["entry_extra"][pool.demands["operation"]]
    return bool(pool.shares.min() == 1 and extras.any())


def _entry_rows(pool: Pool, most: int) -> tuple[Floats, Floats]:
    """If any job of a family is done by a time, some machine was set up for that family before then.

    That entry set-up is shared out among the family's jobs that are due by then, so no set is charged more than all
    of it. Any shares would do; the jobs likeliest to be kept get the most.
    """
    model, demands = pool.model, pool.demands
    closes = _spread(np.unique(demands["deadline"][demands["work"] > 0]), most)
    operations = model.arrays.operations[demands["operation"]]
    families, extras = operations["family"], operations["entry_extra"]
    appeal = model.weights[operations["job"]] / model.work[operations["job"]]
    claims = appeal[:, None] * (demands["deadline"][:, None] <= closes)
    _, group = np.unique(families, return_inverse=True)
    totals = np.full((group.max() + 1, len(closes)), 1e-300)
    np.add.at(totals, group, claims)
    entry_shares = np.floor(claims / totals[group] * (1 - 1e-9) * extras[:, None])
    usage = _usage(pool, np.full(len(closes), -FAR), closes)
    np.add.at(usage, demands["candidate"], entry_shares)
    return _binding(pool, usage, pool.capacities_with_entries(closes))


def _comes_in_lots(pool: Pool) -> bool:
    """Whether the works are all close to small multiples of the shortest, as with repeat orders."""
    works = [work for work in pool.demands["work"].tolist() if work]
    lot = min(works, default=0)
    return bool(lot) and max(works) <= MOST_LOTS * lot and 20 * sum(work % lot for work in works) <= sum(works)


def _lot_rows(pool: Pool, most: int) -> tuple[Floats, Floats]:
    """An operation is never split between machines, so each machine's time holds only a whole number of lots.

    Rounding each job's work down to whole lots keeps that true. Only jobs that are due by the close are counted.
    """
    works, deadlines = pool.demands["work"], pool.demands["deadline"]
    lot, closes = int(works[works > 0].min()), _spread(np.unique(deadlines[works > 0]), most)
    usage = np.zeros((len(pool.job_work), len(closes)))
    np.add.at(usage, pool.demands["candidate"], (works - works % lot)[:, None] * (deadlines[:, None] <= closes))
    return _binding(pool, usage, pool.capacities(np.full(len(closes), -FAR), closes, lot))


def _usage(pool: Pool, opens: Ints, closes: Ints) -> Floats:
    usage = np.zeros((len(pool.job_work), len(closes)))
    find_usage(pool.model.arrays, pool.stage, pool.is_uniform, pool.demands, opens.copy(), closes.copy(), usage)
    return usage


def _binding(pool: Pool, usage: Floats, capacity: Ints) -> tuple[Floats, Floats]:
    """The rows that can bind, scaled so that a typical job uses about 1."""
    can_bind = usage.sum(axis=0) > capacity
    scale = 2.0 ** -round(math.log2(1 + pool.demands["work"].sum() / len(pool.demands)))
    return usage[:, can_bind] * scale, capacity[can_bind] * scale


def _windows(pool: Pool, most: int) -> tuple[Ints, Ints]:
    """Windows close at deadlines, where a job's usage stops growing. Where arrivals are spread, they open at those."""
    model = pool.model
    demands = pool.demands[pool.demands["work"] > 0]
    deadlines = np.unique(demands["deadline"])
    has_late_openings = model.has_releases or pool.stage > 1 or not model.is_flow
    closes = _spread(deadlines, most // 3 if has_late_openings else most)
    opens = np.full(len(closes), -FAR)
    if not has_late_openings:
        return opens, closes
    side = math.isqrt(most - len(closes)) + 1
    grid_opens, grid_closes = np.meshgrid(_spread(np.unique(demands["begin"]), side), _spread(deadlines, side))
    is_window = grid_opens < grid_closes
    return np.append(opens, grid_opens[is_window]), np.append(closes, grid_closes[is_window])


def _spread(times: Ints, most: int) -> Ints:
    """An even sample that keeps all of the last few, which bind most often."""
    if len(times) <= most:
        return times
    tail = most // 8
    sample = np.linspace(len(times) - 1 - tail, 0, most - tail).astype(np.int64)
    return np.append(times[sample[::-1]], times[len(times) - tail :])
