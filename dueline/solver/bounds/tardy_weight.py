"""The bounds at the root, cheapest first, and what they suggest about which jobs to keep."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from dueline.solver.bounds.pools import Pool, find_pools
from dueline.solver.bounds.simplex import UNFINISHED, Relaxation, evaluate_bound, optimise
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model


@dataclass(frozen=True, slots=True)
class Guidance:
    """Advice for the local search. No proof rests on it."""

    promising: Ints
    """A set of jobs to start from."""
    prices: Floats
    price_limit: float = float("inf")
    """No set of jobs that can all be on time has prices that add up to more."""


def moore_bound(model: Model, incumbent: Incumbent, pools: list[Pool]) -> Generator[int, None, Guidance]:
    """Fills `pools`. If a pool must lose k jobs, at least the k lightest jobs' weight is late."""
    most: list[int] = []
    for pool in find_pools(model):
        pools.append(pool)
        if len(rejects := pool.moore_rejects()) >= len(most):
            most, work = rejects, pool.job_work
        yield 200 * len(model.candidates)
    incumbent.cap_on_time_weight(sum(sorted(model.weights[model.candidates].tolist())[len(most) :]))
    prices, is_kept = np.zeros(model.job_count), np.ones(len(work), bool)
    prices[model.candidates] = work * (model.candidate_weight / (1 + int(work.sum())))
    is_kept[most] = False
    return Guidance(model.candidates[is_kept], prices)


def capacity_bound(
    model: Model, incumbent: Incumbent, lp: Relaxation, fallback: Guidance
) -> Generator[int, None, Guidance]:
    count = len(model.candidates)
    pivots = max(1, 20_000 // count)
    for _ in range(0, 2000 + 2 * count, pivots):
        status = optimise(lp, 0.0, pivots)
        bound = evaluate_bound(lp)
        incumbent.cap_on_time_weight(int(bound))
        yield take_work(lp)
        if status != UNFINISHED:
            break
    if not lp.costs.any():
        return fallback
    prices = np.zeros(model.job_count)
    prices[model.candidates] = lp.costs
    limit = bound - np.maximum(lp.weights - lp.costs, 0).sum()
    return Guidance(model.candidates[lp.taken > 0.5], prices, limit + 1e-6)


def take_work(lp: Relaxation) -> int:
    """The work done on the relaxation since this was last asked."""
    progress = lp.progress[0]
    work, progress["work"] = int(progress["work"]), 0
    return work
