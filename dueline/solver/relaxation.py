"""Chooses the capacity rows and builds the linear relaxation on them."""

import math
from collections.abc import Sequence

import numpy as np

from dueline.solver.kernels.capacity import find_usage
from dueline.solver.kernels.layout import FAR, Floats, Ints
from dueline.solver.kernels.simplex import PROGRESS, Relaxation, reset
from dueline.solver.pools import Pool
from dueline.solver.problem import Problem

MOST_CELLS = 3_000_000
MOST_ROWS = 3000
MOST_BASIC_JOBS = 400
CUT_ROWS = 128


def build_relaxation(problem: Problem, pools: Sequence[Pool]) -> Relaxation:
    count = len(problem.candidates)
    rows_each = max(2, min(MOST_ROWS, MOST_CELLS // count) // len(pools))
    blocks = [_rows(pool, rows_each) for pool in pools]
    usage = np.concatenate([*(usage for usage, _ in blocks), np.zeros((count, CUT_ROWS))], axis=1)
    capacity = np.concatenate([*(capacity for _, capacity in blocks), np.zeros(CUT_ROWS)])
    most_basic = min(count, MOST_BASIC_JOBS, MOST_CELLS // count) + 1
    progress = np.zeros(1, PROGRESS)
    progress["rows"] = len(capacity) - CUT_ROWS
    lp = Relaxation(
        usage=np.ascontiguousarray(usage),
        capacity=capacity,
        weights=problem.weights[problem.candidates].astype(float),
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
        progress=progress,
    )
    reset(lp)
    return lp


def _rows(pool: Pool, most: int) -> tuple[Floats, Floats]:
    """The pool's rows that can bind, scaled so that a typical job uses about 1."""
    opens, closes = _windows(pool, most)
    capacity = pool.capacities(opens, closes)
    usage = np.empty((len(pool.demands), len(closes)))
    find_usage(pool.problem.instance, pool.stage, pool.is_uniform, pool.demands, opens, closes, usage)
    can_bind = usage.sum(axis=0) > capacity
    scale = 2.0 ** -round(math.log2(1 + pool.demands["work"].sum() / len(pool.demands)))
    return usage[:, can_bind] * scale, capacity[can_bind] * scale


def _windows(pool: Pool, most: int) -> tuple[Ints, Ints]:
    """Windows close at deadlines, where a job's usage stops growing. Where arrivals are spread, they open at those."""
    problem = pool.problem
    demands = pool.demands[pool.demands["work"] > 0]
    deadlines = np.unique(demands["deadline"])
    has_late_openings = problem.has_releases or pool.stage > 1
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
