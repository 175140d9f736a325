"""Searches among priority rules rather than among orders.

On a large shop a move of one job changes little and costs much to judge. A rule's few settings decide how all jobs are
batched, and a hill climb finds good ones in some dozens of builds.
"""

from collections.abc import Generator, Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Floats, new_table, table_of
from dueline.solver.dispatch.list_scheduling import list_schedule, no_tweaks
from dueline.solver.incumbent import Incumbent, Recipe
from dueline.solver.model.model import Model
from dueline.solver.search.job_order.priority_rule import Build, OrderBuilder, Rivals, build_order
from dueline.solver.turns import SLICE

PATIENCE, USUAL_JOBS = 60, 170
"""Builds without progress, after which annealing makes better use of the time. In a larger shop that comes later."""


class Rule(NamedTuple):
    """Each setting is positive, and is changed by a factor. The rates are costs per unit of time."""

    lookahead: float = 0.2
    """The share of the jobs, most urgent first, that compete for each place."""
    setup_aversion: float = 3.0
    due_rate: float = 0.1
    start_rate: float = 2.0
    setup_rate: float = 16.0
    gap_rate: float = 1.0
    price_rate: float = 2.0
    left_out: float = 0.03
    """The share of the jobs, costliest first, that is given up from the start."""
    release_lean: float = 0.1


def largeness(model: Model) -> float:
    return max(1.0, len(model.candidates) / USUAL_JOBS)


def search_rules(model: Model, incumbent: Incumbent, prices: Floats, seed: int) -> Iterator[int]:
    random = Random(seed)
    jobs = model.candidates
    capacity_costs = np.zeros(model.job_count)
    work = model.work[jobs]
    capacity_costs[jobs] = np.log(
        (prices[jobs] / (1e-9 + prices[jobs].mean()) + work / work.mean()) / model.weights[jobs]
    )
    best = rule = Rule()
    most, idle_builds = -1, 0
    while idle_builds < PATIENCE * largeness(model) ** 3:
        on_time = yield from _build(model, incumbent, rule, capacity_costs)
        idle_builds = 0 if on_time > most else idle_builds + 1
        if on_time >= most:
            best, most = rule, on_time
        changed = [value * 2 ** random.gauss(0, 1) if random.random() < 0.35 else value for value in best]
        rule = Rule(*[min(max(value, 1e-3), 1e3) for value in changed])


def _build(model: Model, incumbent: Incumbent, rule: Rule, capacity_costs: Floats) -> Generator[int, None, int]:
    """Offers the rule's plan, and returns its on-time weight."""
    jobs = model.candidates[np.argsort(capacity_costs[model.candidates], kind="stable")]
    jobs = jobs[: 1 + int(len(jobs) / (1 + rule.left_out))]
    earliest_end = model.arrays.jobs["release"] + model.work
    urgency = model.dues + min(rule.release_lean, 1) * (earliest_end - model.dues)
    setup_aversion = int(min(rule.setup_aversion, 50))
    status = (
        8 + int(rule.lookahead * len(jobs)),
        setup_aversion,
        0,
        0,
        0,
        rule.setup_rate,
        rule.gap_rate,
        rule.start_rate,
    )
    builder = OrderBuilder(
        waiting=jobs[np.argsort(urgency[jobs], kind="stable")],
        base_scores=rule.due_rate * model.dues + rule.price_rate * model.typical_time * capacity_costs,
        rivals=new_table(Rivals, model.arrays.jobs["family"].max() + 2),
        order=np.empty(len(jobs), np.int64),
        no_tweaks=no_tweaks(model),
        machine_state=model.first_state.copy(),
        places=model.empty_places(),
        status=table_of(Build, [status]),
    )
    while build_order(model.arrays, builder, SLICE):
        yield SLICE
    order = builder.order[: builder.status["size"][0]]
    on_time = int(model.weights[order].sum())
    if on_time > incumbent.on_time_weight:
        places, _ = list_schedule(model, order, skip_late=False, setup_aversion=setup_aversion)
        incumbent.offer_partial(places, on_time, "local_search", Recipe(order, setup_aversion))
    yield int(builder.status["work"][0]) + 50_000
    return on_time
