"""The bounds on tardy weight, cheapest first, and what they suggest about which jobs to keep."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import cached_property

import numpy as np

from dueline.solver.bounds.capacity_rows import build_relaxation, relaxation_in_steps
from dueline.solver.bounds.deadline_rows import relaxation_with_deadlines
from dueline.solver.bounds.knapsack import lightest_loss
from dueline.solver.bounds.paths.network import network_of
from dueline.solver.bounds.paths.plans import offer_paths, paths_are_plans
from dueline.solver.bounds.paths.pricing import PathPricing
from dueline.solver.bounds.pools import Pool, find_pools, pools_that_add_up
from dueline.solver.bounds.simplex import UNFINISHED, Relaxation, evaluate_bound, optimise, take_work
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model

MOST_PIVOTS = 2000
"""And two more for each job. The bound holds wherever the simplex stops; more pivots can only tighten it."""
CELLS_PER_CALL = 20_000
"""Pivots times jobs between two looks at the clock."""


class Guidance:
    """Advice for the local search. No proof rests on it."""

    def __init__(self, promising: Ints, pricing: Callable[[], tuple[Floats, float]]) -> None:
        self.promising = promising
        """A set of jobs to start from."""
        self._pricing = pricing

    @cached_property
    def _priced(self) -> tuple[Floats, float]:
        """Put off, because most small shops are proved before any search asks."""
        return self._pricing()

    @property
    def prices(self) -> Floats:
        """What each job's use of the shop is worth."""
        return self._priced[0]

    @property
    def price_limit(self) -> float:
        """No set of jobs that can all be on time has prices that add up to more."""
        return self._priced[1]


class Relaxed:
    """What the bounds on tardy weight leave for the searches and the proofs of one solve."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.pools: list[Pool] = []
        self.guidance = Guidance(model.candidates, lambda: (np.zeros(model.job_count), math.inf))

    @property
    def prices(self) -> Floats:
        return self.guidance.prices

    @cached_property
    def lp(self) -> Relaxation:
        return build_relaxation(self._model, self.pools or list(find_pools(self._model)))

    def by_moores_rule(self, incumbent: Incumbent) -> Iterator[int]:
        self.guidance = yield from moore_bound(self._model, incumbent, self.pools)

    def by_capacity_rows(self, incumbent: Incumbent) -> Iterator[int]:
        self.lp = yield from relaxation_in_steps(self._model, self.pools or list(find_pools(self._model)))
        self.guidance = yield from capacity_bound(self._model, incumbent, self.lp, self.guidance)


def moore_bound(model: Model, incumbent: Incumbent, pools: list[Pool]) -> Generator[int, None, Guidance]:
    """Fills `pools`. If a pool must lose k jobs, at least the weight of its k lightest is late."""
    rejects, losses = [], []
    for pool in find_pools(model):
        pools.append(pool)
        rejects.append(pool.moore_rejects())
        losses.append(_lightest(model, pool, len(rejects[-1])))
        yield pool.effort
    chosen = _add_up(model, incumbent, pools, losses)
    rejected = {owner for position in chosen for owner in rejects[position]}
    kept = [job for owner, job in enumerate(model.candidates.tolist()) if owner not in rejected]
    return Guidance(np.array(kept, np.int64), lambda: _price_by_work(model, [pools[position] for position in chosen]))


def _lightest(model: Model, pool: Pool, count: int) -> int:
    if count == 0 or model.candidate_weight == len(model.candidates):
        return count
    jobs = model.candidates[pool.demands["owner"][pool.demands["owner_work"] > 0]]
    return sum(sorted(model.weights[jobs].tolist())[:count])


def _price_by_work(model: Model, pools: list[Pool]) -> tuple[Floats, float]:
    prices = np.zeros(model.job_count)
    for pool in pools:
        np.add.at(prices, model.candidates[pool.demands["owner"]], pool.demands["work"].astype(float))
    return prices * (model.candidate_weight / (1 + prices.sum())), math.inf


def capacity_bound(
    model: Model, incumbent: Incumbent, lp: Relaxation, fallback: Guidance
) -> Generator[int, None, Guidance]:
    bound = yield from _solve(incumbent, lp)
    if not np.count_nonzero(lp.costs):
        return fallback
    costs = lp.costs.copy()  # The set search goes on with the relaxation.

    def pricing() -> tuple[Floats, float]:
        prices = np.zeros(model.job_count)
        prices[model.candidates] = costs
        return prices, bound - np.maximum(lp.weights - costs, 0).sum() + 1e-6

    return Guidance(model.candidates[lp.taken > 0.5], pricing)


def deadline_bound(model: Model, incumbent: Incumbent) -> Iterator[int]:
    """It does nothing until a plan is known that misses nothing, for it speaks only of such plans."""
    if "job.deadline" in model.features and not any(incumbent.cost[: model.aims.index("missed") + 1]):
        yield from _solve(incumbent, (yield from relaxation_with_deadlines(model)))


def _solve(incumbent: Incumbent, lp: Relaxation) -> Generator[int, None, float]:
    count = len(lp.weights)
    pivots = max(1, CELLS_PER_CALL // count)
    for _ in range(0, MOST_PIVOTS + 2 * count, pivots):
        status = optimise(lp, 0.0, pivots)
        bound = evaluate_bound(lp)
        incumbent.cap_on_time_weight(int(bound))
        yield take_work(lp)
        if status != UNFINISHED:
            break
    return bound


def tighten(model: Model, incumbent: Incumbent) -> Iterator[int]:
    """The slower bounds, for beside the search. It ends when they have no more to give."""
    weights, pools, losses = model.weights[model.candidates], [], []
    for pool in find_pools(model):
        loss = len(pool.moore_rejects())
        yield pool.effort
        if loss and model.candidate_weight > len(weights):
            loss = yield from lightest_loss(pool, weights, incumbent.tardy_weight - model.lost_weight)
        pools.append(pool)
        losses.append(loss)
    _add_up(model, incumbent, pools, losses)
    for position in range(len(pools)) if model.has_setups else ():
        yield from _follow_paths(model, incumbent, pools, losses, position)


def _follow_paths(model: Model, incumbent: Incumbent, pools: list[Pool], losses: list[int], own: int) -> Iterator[int]:
    """Raises the pool's entry in `losses`."""
    found = network_of(pools[own])
    yield pools[own].effort
    if found is None:
        return
    network, owners = found
    pricing = PathPricing(network, model.weights[model.candidates[owners]], len(pools[own].members))
    chosen = pools_that_add_up(pools, losses)
    elsewhere = model.lost_weight + (sum([losses[other] for other in chosen]) - losses[own] if own in chosen else 0)
    offered = 0 if paths_are_plans(model, pools[own]) else math.inf
    yield 2 * network.steps.size * len(owners)
    for work in pricing.raise_loss(lambda: max(losses[own], incumbent.bounds["tardy_weight"] - elsewhere)):
        if pricing.loss > losses[own]:
            losses[own] = pricing.loss
            _add_up(model, incumbent, pools, losses)
        if pricing.cover[0] > max(offered, incumbent.on_time_weight):
            offered, paths = pricing.cover
            offer_paths(model, incumbent, pools[own], model.candidates[owners], paths)
        yield work


def _add_up(model: Model, incumbent: Incumbent, pools: list[Pool], losses: list[int]) -> list[int]:
    chosen = pools_that_add_up(pools, losses)
    incumbent.raise_bound("tardy_weight", model.lost_weight + sum([losses[position] for position in chosen]))
    return chosen
