"""What it costs at least that the stock and the deliveries cannot reach every job in time.

Just before a delivery, only so much of a material has come. If all jobs together take more, then jobs that take at
least the rest start their last step with it no earlier than that delivery, and have their remaining work to do.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS, COUNT, SUM, Aim
from dueline.solver.bounds.relaxing.deliveries import Supply
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import total_of

MOST_DELIVERIES = 20
"""Of a material, evenly spread. Leaving one out only weakens the bound."""
MOST_SHORTFALLS = 4000
"""The earliest of all materials."""
ROUNDING = 1e-12
"""Of the costs that are added up in floats, a share far above what rounding can gain."""


class _Shortfall(NamedTuple):
    until: int
    quantity: int
    jobs: Ints
    quantities: Ints
    """What each of the jobs takes in all."""
    tails: Ints
    """The least time from the start of its last step with the material to its completion."""


def least_for_want_of_stock(model: Model, aim: Aim) -> Generator[int, None, int]:
    """It holds for all plans, for an aim that goes by the jobs' completions."""
    earliest = model.earliest.copy()
    shortfalls = sorted(_shortfalls(model, earliest), key=lambda shortfall: shortfall.until)[:MOST_SHORTFALLS]
    yield 1000 * model.operation_count
    least, dates, shape = total_of(model, aim, earliest), model.dates_of(aim), AIMS[aim].shape
    weights = model.weights if AIMS[aim].is_weighted else np.ones(model.job_count, np.int64)

    def costs_at(completions: Ints, jobs: Ints) -> Floats:
        late_by = np.where(dates[jobs] < FAR, completions - dates[jobs], 0).clip(0, 1 if shape == COUNT else None)
        costs: Floats = late_by * weights[jobs].astype(float)
        return costs

    # What is charged to each job so far. A job that waits for several deliveries pays only for the dearest.
    charged, added = costs_at(earliest, np.arange(model.job_count)), 0.0
    for until, quantity, jobs, quantities, tails in shortfalls:
        if shape in (COUNT, SUM):
            whole = costs_at(until + tails, jobs)
            costs = np.maximum(0, whole - charged[jobs])
            # No set of jobs that covers the shortfall costs less than the cheapest per unit, with the last in part.
            order = (costs / quantities).argsort(kind="stable")
            covered = quantities[order].cumsum()
            last = int(covered.searchsorted(quantity))
            price = costs[order[last]] / quantities[order[last]]
            cover = costs[order[:last]].sum() + price * (quantity - covered[last] + quantities[order[last]])
            added += max(0.0, cover - ROUNDING * (cover + whole.sum()))
            # That holds as well if no job costs more than this price, which leaves the rest for later shortfalls.
            charged[jobs] += np.minimum(costs, price * quantities)
        else:
            delays = np.where(dates[jobs] < FAR, until + tails - dates[jobs], -FAR)
            order = delays.argsort(kind="stable")
            least = max(least, int(delays[order[quantities[order].cumsum().searchsorted(quantity)]]))
        yield 30_000 + 50 * len(jobs)
    return least + math.ceil(added)


def _shortfalls(model: Model, earliest: Ints) -> Iterator[_Shortfall]:
    """It also raises each job's `earliest` completion to what it would be with all of the material to itself."""
    shop, shortest = model.shop, model.arrays.operations["shortest"].tolist()
    supplies = [Supply(material, shop.now) for material in shop.materials]
    takers: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for index, job in enumerate(shop.jobs):
        route = job.route[model.numbering.fixed_counts[index] :]
        if not any(step.consumes for step in route):
            continue
        times = shortest[model.numbering.firsts[index] : model.numbering.firsts[index + 1]]
        # A step ends at least one lot's share of its work after the one before has ended and been transferred.
        afterwards = [0] * len(route)
        for at in range(len(route) - 2, -1, -1):
            afterwards[at] = route[at].transfer_time + times[at + 1] // route[at].transfer_lots + afterwards[at + 1]
        for step, time, later in zip(route, times, afterwards, strict=True):
            for material, quantity in step.consumes:
                taken = takers[material].get(index, (0, 0))[0] + quantity
                takers[material][index] = taken, time + later
                earliest[index] = max(earliest[index], supplies[material].first_with(taken) + time + later)
    for material, own in takers.items():
        jobs, (quantities, tails) = np.fromiter(own, np.int64), np.array(list(own.values()), np.int64).T
        needed, supply = int(quantities.sum()), supplies[material]
        short = [
            (until, needed - come)
            for until, come in zip(supply.moments[1:], supply.totals, strict=False)
            if come < needed
        ]
        for until, quantity in short[:: 1 + len(short) // MOST_DELIVERIES]:
            yield _Shortfall(until, quantity, jobs, quantities, tails)
