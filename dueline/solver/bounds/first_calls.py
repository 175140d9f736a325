"""Takes each of the bounds' kernels through one call, with the very types that real solves use."""

from collections import deque

import numpy as np

from dueline.shop import Job, Machine, Shop, Stage, Step
from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.commitments import earliest_promise, least_missed_pins
from dueline.solver.bounds.makespan_and_worst import least_delay
from dueline.solver.bounds.paths.labels import PathSearch
from dueline.solver.bounds.paths.network import Network
from dueline.solver.bounds.pools import find_pools
from dueline.solver.bounds.simplex import evaluate_bound, optimise
from dueline.solver.bounds.summed_tardiness import least_tardiness
from dueline.solver.model.model import Model


def call_bound_kernels() -> None:
    shop = Shop([Stage("A", [Machine("M")])], [Job(name, [Step(0, 2.0)], 4) for name in "abc"])
    model = Model(shop, ["tardy_weight"], 0)
    lp = build_relaxation(model, list(find_pools(model)))
    optimise(lp, 0.0, 1)
    evaluate_bound(lp)
    least_missed_pins(model)
    deque(least_delay(model, model.candidates, np.zeros(3, np.int64), 0))
    deque(least_tardiness(model, model.weights))
    deque(earliest_promise(model, 0))
    times = np.ones(1, np.int64)
    deque(PathSearch(Network(times, times, times, np.ones((1, 1), np.int64))).best_paths(np.ones(1), 1))
