"""The complete search on its own, under every rule and for every aim."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from dueline.request import parse_request
from dueline.shop import Promised
from dueline.solver.model.measures import LARGEST_SUM
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import timetable_of
from dueline.solver.proof.status import EXHAUSTED, FOUND
from dueline.solver.proof.whole_search import WholeShop, search_whole_shop
from dueline.solver.turns import until
from tests.solver.exhaustive import AIMS
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, HOUR, dispatched, faults_of, finish, in_model_units, model_of
from tests.solver.proof.trees import verdict
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds, tiny_shop, with_objectives


def settled(model):
    incumbent = dispatched(model)
    finish(until(lambda: incumbent.proved >= len(model.aims), search_whole_shop(model, incumbent)))
    assert faults_of(model, incumbent.best()) == []
    cost = incumbent.cost[: len(model.aims)]
    assert cost == tuple(incumbent.bounds[aim] for aim in model.aims)
    return cost


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_it_matches_each_plan_that_no_other_beats_and_finds_none_better(mix):
    """With caps on most aims and no slack in them, a wrong cut loses the only plan."""
    for seed in seeds(350 if mix == "held setups" else 100):
        random, most_steps = Random(seed), (4, 5, 5, 6)[seed % 4]
        request = random_shop(seed, TIED_MIXES[mix], jobs=(3, 4, 4, 5), stages=(1, 1, 2, 2, 3), most_steps=most_steps)
        promised = random.randrange(len(request["jobs"]))
        model = Model(replace(parse_request(request).shop, promise=Promised(promised)), AIMS, HORIZON)
        if not model.operation_count:
            continue
        shop, oracle = WholeShop(model), Oracle(request, promised=promised)
        plans = len(oracle.totals["missed"])
        for plan in random.sample(range(plans), min(plans, 8)):
            aims = random.sample(list(oracle.totals), random.randint(8, len(AIMS)))
            caps = {aim: in_model_units(model, aim, int(oracle.totals[aim][plan])) for aim in aims}
            assert verdict(shop.search(caps, {})) == FOUND, (seed, caps)
        aims = random.sample(list(oracle.totals), random.randint(1, 4))
        caps = {aim: in_model_units(model, aim, value) for aim, value in zip(aims, oracle.best(aims), strict=True)}
        tree = shop.search(caps, {})
        assert verdict(tree) == FOUND, (seed, caps)
        timetable = timetable_of(model, tree.places())
        assert faults_of(model, timetable) == [], (seed, caps)
        assert {aim: getattr(timetable.totals, aim) for aim in aims} == caps, seed
        caps[random.choice(aims)] -= 1
        assert verdict(shop.search(caps, {})) == EXHAUSTED, (seed, caps)


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_it_proves_every_aim_in_turn(mix):
    for seed in seeds(20):
        request = with_objectives(tiny_shop(1000 + seed, TIED_MIXES[mix]), seed)
        model = model_of(request)
        best = zip(model.aims, Oracle(request).best(model.aims), strict=True)
        assert settled(model) == tuple(in_model_units(model, aim, value) for aim, value in best), seed


@pytest.mark.parametrize("mix", MIXES)
def test_it_proves_larger_flow_shops(mix):
    for seed in seeds(30):
        request = random_shop(seed, MIXES[mix]) | {"objectives": ["tardy_weight", "total_tardiness"]}
        model, (weight, tardiness) = model_of(request), Oracle(request).least_cost()
        assert settled(model) == (weight // model.weight_unit, tardiness * HOUR), seed


def test_like_jobs_are_told_apart_by_weight():
    for weights in product([1, 2, 5], repeat=3):
        jobs = [{"id": n, "processing_times": [2], "due_date": 2, "weight": weight} for n, weight in enumerate(weights)]
        model = model_of({"stages": [{"machines": 1}], "jobs": jobs})
        assert settled(model)[0] * model.weight_unit == 1000 * (sum(weights) - max(weights))


def step(stage, time, units=0):
    return {"stage": stage, "time": time, "uses": {"Crew": units} if units else {}}


@pytest.mark.parametrize("is_fixed", [False, True], ids=["open", "fixed"])
def test_an_operation_waits_to_leave_a_unit_to_a_setup_that_began_before_it(is_fixed):
    """One of the crew sets up from 0 to 15. So `second` must wait for the other, though it could start at once."""
    stages = [{"name": name, "machines": [{"name": name}]} for name in "ABCD"]
    stages[3]["setup"] = {"default": 15}
    jobs = [
        {"id": "first", "route": [step("A", 5, 1)], "due_date": 5},
        {"id": "second", "route": [step("B", 2, 1)], "release_date": 3, "due_date": 7},
        {"id": "set up", "route": [step("C", 9), step("D", 5, 1)], "release_date": 6, "due_date": 20},
    ]
    fixed = [{"job": "first", "stage": "A", "machine": "A", "start": 0, "end": 5}] * is_fixed
    request = {"stages": stages, "jobs": jobs, "fixed": fixed, "resources": [{"name": "Crew", "capacity": 2}]}
    assert settled(model_of(request | {"objectives": ["tardy_weight"]})) == (0,)


def test_an_operation_may_start_sooner_after_another_whose_setup_needs_no_tool():
    def job(name, family, time, **step):
        return {"id": name, "family": family, "route": [{"stage": "S", "time": time, **step}]}

    jobs = [job("long", "A", 5, uses=["Tool"]), job("short", "A", {"S-1": 1}, uses=["Tool"])]
    jobs += [job("other", "B", 1, uses=["Tool"]) | {"due_date": 7}, job("bridge", "A", {"S-1": 2}) | {"due_date": 11}]
    stages = [{"name": "S", "machines": 3, "setup": {"default": 3}}]
    request = {"stages": stages, "jobs": jobs, "resources": [{"name": "Tool"}], "objectives": ["makespan"]}
    assert settled(model_of(request | {"time_unit": "hours"})) == (11 * HOUR,)


def test_it_claims_nothing_that_its_integers_cannot_hold():
    weights = [1_000_000, 999_999.999, 999_999.998]
    jobs = [{"id": n, "processing_times": [3e8 + n], "due_date": 0, "weight": weights[n]} for n in range(3)]
    request = {"time_unit": "seconds", "stages": [{"machines": 1}], "jobs": jobs}
    model = model_of(request | {"objectives": ["makespan", "weighted_tardiness"]})
    incumbent = dispatched(model)
    finish(search_whole_shop(model, incumbent))
    assert incumbent.proved == 1
    assert incumbent.bounds["weighted_tardiness"] == 0


def test_a_vast_weight_does_not_hide_how_late_the_light_jobs_are():
    jobs = [{"id": n, "processing_times": [2000 + n], "due_date": n, "weight": n / 1000} for n in (1, 2)]
    jobs += [{"id": "heavy", "processing_times": [1], "weight": 1_000_000}]
    request = {"time_unit": "hours", "stages": [{"machines": 1}], "jobs": jobs, "objectives": ["weighted_tardiness"]}
    assert settled(model_of(request)) == ((2 * 2000 + 4002) * HOUR,)


def test_a_weighted_tardiness_that_would_overflow_passes_every_cap():
    jobs = [{"id": "light", "processing_times": [4000], "deadline": 4000, "weight": 0.001}]
    jobs += [{"id": "heavy", "processing_times": [1], "due_date": 1, "weight": 1_000_000}]
    shop = WholeShop(model_of({"time_unit": "hours", "stages": [{"machines": 1}], "jobs": jobs}))
    assert verdict(shop.search({"missed": 0}, {})) == FOUND
    assert verdict(shop.search({"missed": 0, "weighted_tardiness": LARGEST_SUM - 1}, {})) == EXHAUSTED


def test_it_leaves_a_large_shop_at_once():
    jobs = [{"id": n, "processing_times": [1 + n % 7], "due_date": n} for n in range(200)]
    model = model_of({"stages": [{"machines": 2}], "jobs": jobs})
    assert list(search_whole_shop(model, dispatched(model))) == []


def test_a_vast_weighted_tardiness_that_is_no_aim_cuts_nothing_off():
    jobs = [
        {"id": "done", "processing_times": [1], "due_date": -3e8, "weight": 999_999.999},
        {"id": "long", "processing_times": [10], "due_date": 10, "weight": 1},
        {"id": "heavy", "processing_times": [1], "due_date": 10.5, "weight": 2},
    ]
    fixed = [{"job": "done", "stage": "S", "machine": "S-1", "start": -1, "end": 0}]
    request = {"time_unit": "seconds", "stages": [{"name": "S", "machines": 1}], "jobs": jobs, "fixed": fixed}
    assert settled(model_of(request | {"objectives": ["tardy_weight"]})) == (999_999_999 + 1000,)
