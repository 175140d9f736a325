"""Summed tardiness. It is the weight that is overdue at each moment, added up over time."""

import math
from collections.abc import Generator

import numpy as np

from dueline.open_time import Stretches
from dueline.solver.bounds.capacity import Demand, Member, room_in
from dueline.solver.bounds.dates import sliding_dates
from dueline.solver.bounds.makespan_and_worst import rate_of, shift_to_fit
from dueline.solver.bounds.pools import find_pools, pools_that_add_up
from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model

MOST_VISITS = 2_000_000
"""This limits demands times the deadlines tried in one pool. A job due between two counts as due at the later."""


def least_tardiness(model: Model, weights: Ints) -> Generator[int, None, int]:
    """The weighted tardiness that each job has with the shop to itself, plus what the pools' capacity adds to it."""
    late = (model.earliest > model.dues).nonzero()[0]
    alone = sum([int(weights[job]) * int(model.earliest[job] - model.dues[job]) for job in late.tolist()])
    jobs = ((model.dues < FAR) & (weights > 0)).nonzero()[0]
    weights, pools, losses = weights[jobs], [], []
    for pool in find_pools(model, sliding_dates(model, jobs, np.maximum(model.dues, model.earliest))):
        demands = pool.demands
        by_worth = (demands["owner_work"] / weights[demands["owner"]]).argsort(kind="stable")
        stride = len(demands) ** 2 // MOST_VISITS + 1
        pools.append(pool)
        losses.append(overdue_area(model.arrays.stretches, pool.members, demands, weights, by_worth, stride))
        yield pool.effort + 4 * len(demands) ** 2 // stride
    added = sum([losses[position] for position in pools_that_add_up(pools, losses)])
    return alone + math.ceil(added * (1 - 1e-9))


@kernel
def overdue_area(
    stretches: Stretches,
    members: Table[Member],
    demands: Table[Demand],
    weights: Ints,
    by_worth: Ints,
    stride: int,
) -> float:
    """At any time, the jobs that are due and not overdue fit the pool's time so far.

    So the overdue weight is at least what is left when that time is filled with those due, most weight for work first,
    and the last in part. Weights are whole numbers, so any part that is left counts as 1 or more.
    """
    area, rate = 0.0, rate_of(members)
    for last in range((len(demands) - 1) % stride, len(demands), stride):
        time = demands[last].deadline
        until = demands[last + stride].deadline if last + stride < len(demands) else FAR
        if time == until:
            continue
        since, load, room = time, 0, room_in(stretches, members, -FAR, time, 1)
        for index in by_worth:
            work, weight = demands[index].owner_work, float(weights[demands[index].owner])
            if index > last or work == 0:
                continue
            load += work
            area += weight * (time - since)
            if load > room and time < until:
                done = min(until, shift_to_fit(stretches, members, load, 0, time))
                span = min(done - time, (load - room) / rate)
                area += max(done - time, weight * span * (load - room - rate * span / 2) / work)
                time, room = done, room_in(stretches, members, -FAR, done, 1)
    return area
