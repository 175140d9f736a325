"""Whole solves: the plan and the bound both equal the optimum that the oracle, or CP-SAT, finds."""

from random import Random

import pytest

from benchmarks.comparison.solvers import dispatch, peer_answer
from benchmarks.problems import Problem
from dueline.shop import WEIGHT_SCALE
from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, horizon_to, model_of, search_sets, solved, unit_of
from tests.solver.random_shops import (
    ALL_RULES,
    MACHINE_RULES,
    MIXES,
    OBJECTIVES,
    PAIR_RULES,
    TIED_MIXES,
    random_shop,
    rescaled,
    seeds,
    tiny_shop,
    with_objectives,
)

WITHOUT_SHIFTS = tuple(rule for rule in ALL_RULES if rule != "shifts")


def proved(request, **options):
    """Each aim's value, in rank order."""
    outcome = solved(request, **options)
    values = {aim: getattr(outcome.totals, aim) for aim in outcome.lower_bounds}
    assert (outcome.stop_reason, outcome.lower_bounds) == ("optimal", values), request
    return values


def proved_weight(request, **options):
    return proved(request | {"objectives": ["tardy_weight"]}, **options)["tardy_weight"]


@pytest.mark.parametrize("mix", MIXES)
def test_flow_shops_get_the_least_tardy_weight_and_then_the_least_tardiness(mix):
    for seed in seeds(30):
        request = random_shop(100 + seed, MIXES[mix]) | {"objectives": ["tardy_weight", "total_tardiness"]}
        weight, tardiness = Oracle(request).least_cost()
        best = {"missed": 0, "overrun": 0, "tardy_weight": weight, "total_tardiness": tardiness * HOUR}
        assert proved(request) == best, seed


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_any_tiny_shop_misses_the_least_and_then_has_the_best_of_each_aim_asked_for(mix):
    for seed in seeds(25):
        request = with_objectives(tiny_shop(2000 + seed, TIED_MIXES[mix]), seed)
        aims = ["missed", "overrun", *request["objectives"]]
        best = zip(aims, Oracle(request).best(aims), strict=True)
        assert proved(request) == {aim: value * unit_of(aim) for aim, value in best}, seed


def test_any_tiny_shop_has_the_best_of_the_default_aims():
    for seed in seeds(50):
        request = tiny_shop(3000 + seed)
        outcome = solved(request)
        aims = list(outcome.lower_bounds)
        best = [value * unit_of(aim) for aim, value in zip(aims, Oracle(request).best(aims), strict=True)]
        assert [getattr(outcome.totals, aim) for aim in aims] == best, seed
        assert all(bound <= value for bound, value in zip(outcome.lower_bounds.values(), best, strict=True)), seed
        assert outcome.stop_reason == "optimal", seed


def test_more_machines_than_jobs():
    for seed in seeds(60):
        request = random_shop(seed, jobs=(1, 2, 3), machines=(1, 4, 6))
        assert proved_weight(request) == Oracle(request).least_cost()[0], seed


@pytest.mark.parametrize(
    ("rules", "jobs", "stages"),
    [
        (PAIR_RULES, (9, 11, 14), (2,)),
        (("weights", "releases", "skips", "transfer", *MACHINE_RULES), (8, 10), (1, 2, 3)),
        (("weights", "releases", "setups", "matrix", "needs_job"), (7,), (1, 2)),
    ],
    ids=["pairs", "machines", "setups"],
)
def test_shops_beyond_the_oracle_agree_with_cp_sat(rules, jobs, stages):
    for seed in seeds(8):
        request = random_shop(seed, rules, jobs, stages)
        problem = Problem("", "", request).with_first_aim_alone()
        answer = peer_answer("cp-sat-2", problem, dispatch(problem)[1].plan, cap=3600, num_workers=1)
        assert answer.proved, answer
        least = round(answer.value * WEIGHT_SCALE)
        assert proved_weight(request) == least, seed
        model = model_of(request)
        assert search_sets(model).bounds["tardy_weight"] * model.weight_unit <= least, seed


@pytest.mark.parametrize("aim", ["weighted_tardiness", "total_tardiness", "max_tardiness", "makespan"])
def test_routes_and_resources_beyond_the_oracle_agree_with_cp_sat(aim):
    rules = ("weights", "releases", "transfer", "parts", *("routes", "resources") * 2)
    for seed in seeds(6):
        request = random_shop(seed, rules, jobs=(5, 6), stages=(1, 2, 3), most_steps=13) | {"objectives": [aim]}
        problem = Problem("", "", request)
        answer = peer_answer("cp-sat-2", problem, dispatch(problem)[1].plan, cap=3600, num_workers=1)
        assert answer.proved, answer
        scale = HOUR * (WEIGHT_SCALE if aim == "weighted_tardiness" else 1)
        assert proved(request)[aim] == round(answer.value * scale), seed


def renamed(value, names):
    if isinstance(value, dict):
        return {renamed(key, names): renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def test_the_order_of_jobs_and_machines_and_their_names_change_nothing():
    names = {"A": "C", "C": "Ä", "M0": "z", "S0": "S9", "J0": "J1", "J1": "J0"}
    for seed in seeds(30):
        request, shuffle = random_shop(seed, jobs=(6, 7)), Random(seed).shuffle
        other = renamed(request, names)
        for items in (other["jobs"], *(stage["machines"] for stage in other["stages"])):
            shuffle(items)
        assert proved_weight(other) == proved_weight(request), seed


@pytest.mark.parametrize(
    ("unit", "factor", "offset"),
    [("minutes", 60, 0), ("seconds", 0.001, 0), ("seconds", 0.001, 3.15e9), ("seconds", 0.001, -3.15e9)],
    ids=["minutes", "milliseconds", "milliseconds in 100 years", "milliseconds 100 years ago"],
)
def test_the_scale_of_time_changes_nothing(unit, factor, offset):
    for seed in seeds(40):
        request = random_shop(seed, ALL_RULES if unit == "minutes" else WITHOUT_SHIFTS)
        assert proved_weight(rescaled(request, unit, factor, offset)) == Oracle(request).least_cost()[0], seed


def test_decades_of_work_with_weights_a_thousandth_apart():
    for seed in seeds(60):
        request, random = random_shop(seed, WITHOUT_SHIFTS), Random(seed)
        for job in request["jobs"]:
            job["weight"] = random.choice([1_000_000, 999_999.999, 999_999.998, 500_000.001, 0.001])
        huge = rescaled(request, "seconds", 4_999_999.999)
        model, weight = model_of(huge, horizon_to(10**13)), Oracle(request).least_cost()[0]
        assert search_sets(model).bounds["tardy_weight"] * model.weight_unit <= weight == proved_weight(huge), seed


def test_two_threads_prove_the_same_optimum(monkeypatch):
    requests = [random_shop(seed, jobs=(7, 8)) for seed in seeds(25)]
    expected = [proved_weight(request) for request in requests]
    monkeypatch.setattr("dueline.solver.engine.WORK_BEFORE_THREADS", 0)
    assert [proved_weight(request, threads=2) for request in requests] == expected


def alike(count, times, due):
    return [{"id": index, "processing_times": times, "due_date": due} for index in range(count)]


@pytest.mark.parametrize(
    ("machines", "jobs", "late"),
    [
        ([1], alike(1, [5], 5), 0),
        ([1], alike(1, [5], 4.999), 1),
        ([1] * 50, alike(12, [1] * 50, 56), 5),
        ([200], alike(450, [3], 8), 50),
        ([200, 200], alike(450, [3, 3], 11), 50),
        ([3, 2], alike(100, [4, 3], 34), 81),
        ([2, 3, 2], alike(40, [2, 5, 2], 20), 32),
    ],
    ids=["just on time", "just late", "50 stages", "200 machines", "twice 200", "two stages", "three stages"],
)
def test_identical_jobs_in_shops_of_extreme_shapes(machines, jobs, late):
    assert proved_weight({"stages": [{"machines": count} for count in machines], "jobs": jobs}) == 1000 * late


def test_a_shop_whose_jobs_are_all_fixed():
    fixed = [{"job": job, "stage": "S", "machine": "S-1", "start": 4 * job, "end": 4 * job + 4} for job in range(3)]
    assert proved_weight({"stages": [{"name": "S", "machines": 1}], "jobs": alike(3, [1], 8), "fixed": fixed}) == 1000


@pytest.mark.parametrize(
    ("setup", "release"),
    [({"default": 20, "matrix": {"A": {"B": 1}, "B": {"C": 1}}}, 0), ({"default": 3, "needs_job": True}, 5)],
    ids=["through a third family", "before the job arrives"],
)
def test_a_late_job_may_save_another_its_setup(setup, release):
    bridge = {"id": "late", "processing_times": [1], "due_date": -1, "family": "C" if release else "B"}
    saved = {"id": "saved", "processing_times": [1], "due_date": 6, "family": "C", "release_date": release}
    stages = [{"machines": [{"name": "M", "family": "A"}], "setup": setup}]
    assert proved_weight({"stages": stages, "jobs": [saved]}) == 1000
    assert proved_weight({"stages": stages, "jobs": [saved, bridge]}) == 1000


def test_broken_commitments_are_the_fewest_at_any_rank():
    broken = 0
    for seed in seeds(40):
        request, random = tiny_shop(5000 + seed, list(TIED_MIXES.values())[seed % len(TIED_MIXES)], 6), Random(seed)
        for job in request["jobs"]:
            job["committed"] = "due_date" in job and random.random() < 0.6
        request["objectives"] = random.sample(["broken_commitments", "tardy_weight", random.choice(OBJECTIVES[1:])], 3)
        aims = ["missed", "overrun", *request["objectives"]]
        best = {aim: value * unit_of(aim) for aim, value in zip(aims, Oracle(request).best(aims), strict=True)}
        assert proved(request) == best, seed
        broken += 0 < best["broken_commitments"] < best["tardy_weight"]
    assert broken > 5


def test_an_order_that_must_miss_its_deadline_misses_it_by_the_least_though_others_are_then_late():
    jobs = [*alike(3, [10], 30), {"id": "rush", "processing_times": [10], "deadline": 8}]
    request = {"time_unit": "hours", "stages": [{"machines": 1}], "jobs": jobs, "objectives": ["tardy_weight"]}
    assert proved(request) == {"missed": 1, "overrun": 2 * HOUR, "tardy_weight": 1000}
