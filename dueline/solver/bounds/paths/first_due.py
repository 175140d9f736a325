"""The path bound on only the jobs that are due first.

Over a whole order book the windows are too wide for the paths to show anything, while the first day's are tight. Weight
that must be late among some of the jobs is late in every plan. The networks let any other job stand between two stops,
so this holds even where a late job shortens a changeover.
"""

from collections.abc import Iterator

import numpy as np

from dueline.solver.bounds.dates import dates_to_meet
from dueline.solver.bounds.paths.network import network_of
from dueline.solver.bounds.paths.plans import suits_paths
from dueline.solver.bounds.paths.pricing import PathPricing
from dueline.solver.bounds.pools import find_pools
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model

JOB_COUNTS = (12, 25, 50)
"""Each attempt takes up to so many jobs. With more, the paths seldom find good prices within a second."""
MOST_WORK = 500_000_000
"""All attempts together give up after so much computing work. Most gains come in the first half of it."""
NETWORK_WORK = 10_000_000
"""Building a network takes about so much at a stage with many families."""
MOST_CANDIDATES = 300
"""In a larger shop, the first few jobs seldom add to the capacity rows, and the search needs the time more."""


def suits_first_due(model: Model) -> bool:
    """Where the paths suit the whole shop, they are better spent on all of its jobs."""
    return model.has_setups and not suits_paths(model) and min(JOB_COUNTS) < len(model.candidates) <= MOST_CANDIDATES


def bound_first_due(model: Model, incumbent: Incumbent) -> Iterator[int]:
    spent = 0
    for work in _attempts(model, incumbent):
        yield work
        if (spent := spent + work) > MOST_WORK:
            return


def _attempts(model: Model, incumbent: Incumbent) -> Iterator[int]:
    dues = model.dues[model.candidates]
    in_order = np.sort(dues)
    # Jobs with the same due date are taken together or not at all.
    for cutoff in sorted({in_order[count] for count in JOB_COUNTS if count < len(dues)} - {in_order[0]}):
        jobs = model.candidates[dues < cutoff]
        for pool in find_pools(model, dates_to_meet(model, jobs, model.dues)):
            yield pool.effort
            if found := network_of(pool):
                yield NETWORK_WORK
                network, owners = found
                pricing = PathPricing(network, model.weights[jobs[owners]], len(pool.members))
                for work in pricing.raise_loss(lambda: incumbent.bounds["tardy_weight"] - model.lost_weight):
                    incumbent.raise_bound("tardy_weight", model.lost_weight + pricing.loss)
                    yield work
