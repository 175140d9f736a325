"""The linear relaxation's arithmetic."""

from fractions import Fraction

import numpy as np

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.bounds.simplex import FREE, LEFT_OUT, TAKEN, evaluate_bound, optimise
from tests.solver.parts import model_of
from tests.solver.random_shops import random_shop, rescaled, seeds


def exact_bound(lp):
    """The same Lagrangian bound in fractions."""
    count = len(lp.weights)
    columns = zip(lp.columns.tolist(), lp.gains.tolist(), strict=True)
    prices = {variable - count: Fraction(-gain) for variable, gain in columns if variable >= count and gain < 0}
    bound = sum(price * Fraction(lp.capacity[row]) for row, price in prices.items())
    for job in range(count):
        profit = Fraction(lp.weights[job]) - sum(price * Fraction(lp.usage[job, row]) for row, price in prices.items())
        bound += {TAKEN: profit, FREE: max(profit, 0), LEFT_OUT: 0}[lp.fixed[job]]
    return bound


def test_rounding_never_tightens_the_linear_bound_at_the_limits_of_time_and_weight():
    for seed in seeds(30):
        random = np.random.default_rng(seed)
        request = random_shop(seed, ("releases", "speeds"), jobs=(30,), stages=(1, 2))
        for job in request["jobs"]:
            job["weight"] = int(random.integers(1, 10**9)) / 1000
        model = model_of(rescaled(request, "seconds", 1_234_567.891))
        lp = build_relaxation(model, list(find_pools(model)))
        for _ in range(6):
            optimise(lp, 0.0, 3)
            exact = exact_bound(lp)
            assert exact <= Fraction(evaluate_bound(lp)) <= exact + 1, seed
            lp.fixed[random.integers(len(lp.fixed))] = random.choice([TAKEN, LEFT_OUT])
