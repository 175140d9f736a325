"""What the proofs assume about every plan, held against the plans themselves."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from dueline.solver.bounds.capacity_rows import build_relaxation
from dueline.solver.bounds.pools import find_pools
from dueline.solver.bounds.simplex import FREE, LEFT_OUT, TAKEN, evaluate_bound, optimise
from dueline.solver.bounds.tardy_weight import moore_bound
from dueline.solver.proof.set_tree import find_dominance
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, HOUR, finish, poor_incumbent, problem_of, root_bounds
from tests.solver.random_shops import MIXES, SETUP_RULES, planted_shop, random_shop, rescaled, seeds, tightest_shops

every_mix = pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)


def bound_of(request, horizon=HORIZON):
    problem = problem_of(request, horizon)
    incumbent = poor_incumbent(problem)
    if len(problem.candidates):
        root_bounds(problem, incumbent)
    return incumbent.lower_bound * problem.weight_unit


@every_mix
def test_no_root_bound_loses_a_job_where_all_can_just_be_on_time(rules):
    for seed in seeds(60):
        for request in tightest_shops(random_shop(seed, rules), 4):
            assert bound_of(request) == 0, request


@every_mix
def test_nor_in_larger_shops(rules):
    for seed in seeds(25):
        assert bound_of(planted_shop(random_shop(seed, rules, jobs=(8, 20, 60)), hours=6000)) == 0, seed


def test_nor_where_a_job_pauses_through_a_window_in_which_another_machine_works():
    machines = [{"name": "Pauses", "downtime": [{"start": 4, "end": 8}]}, {"name": "Works"}]
    jobs = [
        {"id": "around", "processing_times": [{"Pauses": 8}], "due_date": 12},
        {"id": "inside", "processing_times": [{"Works": 4}], "release_date": 4, "due_date": 8},
    ]
    assert bound_of({"stages": [{"machines": machines}], "jobs": jobs}) == 0


def test_nor_where_the_calendars_end_before_the_plan():
    for seed in seeds(60):
        request = planted_shop(random_shop(seed, MIXES["calendars"]))
        assert bound_of(request, horizon=(25 + seed % 10) * HOUR) == 0, seed


@every_mix
def test_every_plan_fits_every_row_and_the_bounds_reach_most_optima(rules):
    binding = reached = 0
    for seed in seeds(80):
        request = random_shop(seed, rules)
        oracle, problem = Oracle(request), problem_of(request)
        on_time = oracle.best_lateness() == 0
        optimum = (~on_time @ oracle.weights).min()
        if len(problem.candidates):
            lp = build_relaxation(problem, list(find_pools(problem)))
            assert (on_time[:, problem.candidates] @ lp.usage <= lp.capacity).all(), seed
        bound = bound_of(request)
        assert bound <= optimum, seed
        binding += optimum > problem.lost_weight * problem.weight_unit
        reached += problem.lost_weight * problem.weight_unit < bound == optimum
    assert reached > binding / 4


def test_moore_is_exact_on_one_machine():
    for seed in seeds(60):
        request = random_shop(seed, ("downtime", "available_from"), jobs=(6,), stages=(1,), machines=(1,))
        problem = problem_of(request)
        incumbent = poor_incumbent(problem)
        if len(problem.candidates):
            finish(moore_bound(problem, incumbent, []))
        assert 1000 * incumbent.lower_bound == Oracle(request).least_cost()[0], seed


@every_mix
def test_a_job_is_given_up_only_if_no_plan_has_it_on_time(rules):
    for seed in seeds(60):
        request = random_shop(seed, rules)
        oracle, problem = Oracle(request), problem_of(request)
        always_late = (oracle.best_lateness() > 0).all(axis=0)
        assert problem.lost_weight * problem.weight_unit <= oracle.weights @ always_late, seed
        if not problem.has_setups:
            assert problem.lost_weight * problem.weight_unit == oracle.weights @ always_late, seed


def test_late_jobs_are_left_out_of_a_proof_only_where_they_cannot_help():
    helped = 0
    for seed in seeds(500):
        request = random_shop(seed, (*SETUP_RULES, "releases"), jobs=(3,), stages=(1, 1, 2), machines=(1,))
        for tight in tightest_shops(request, 4):
            oracle, problem = Oracle(tight), problem_of(tight)
            if not all(oracle.all_on_time(pair) for pair in combinations(range(3), 2)):
                helped += 1
                assert problem.without_bridges is not problem.instance, tight
    assert helped > 20


@every_mix
def test_a_dominating_job_can_take_the_others_place(rules):
    swaps = 0
    for seed in seeds(250):
        request = random_shop(seed, rules, jobs=(4,), stages=(1, 1, 2))
        problem = problem_of(request)
        jobs = problem.candidates
        dominates = np.empty((len(jobs), len(jobs)), bool)
        find_dominance(problem.instance, jobs, dominates)
        assert not np.linalg.matrix_power(dominates, len(jobs) + 1).any(), "a cycle"
        if not dominates.any():
            continue
        oracle = Oracle(request)
        for better, worse in jobs[np.argwhere(dominates)].tolist():
            assert oracle.weights[better] >= oracle.weights[worse]
            others = [job for job in range(4) if job not in (better, worse) and problem.work[job]]
            for rest in (rest for size in range(3) for rest in combinations(others, size)):
                if oracle.all_on_time([*rest, worse]):
                    swaps += 1
                    assert oracle.all_on_time([*rest, better]), seed
    assert swaps > 50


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
        problem = problem_of(rescaled(request, "seconds", 1_234_567.891))
        lp = build_relaxation(problem, list(find_pools(problem)))
        for _ in range(6):
            optimise(lp, 0.0, 3)
            exact = exact_bound(lp)
            assert exact <= Fraction(evaluate_bound(lp)) <= exact + 1, seed
            lp.fixed[random.integers(len(lp.fixed))] = random.choice([TAKEN, LEFT_OUT])
