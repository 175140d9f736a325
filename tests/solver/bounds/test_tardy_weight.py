"""The bounds on tardy weight, held against the plans themselves."""

from itertools import combinations
from random import Random

import pytest

from dueline.solver.bounds import capacity_rows, knapsack
from dueline.solver.bounds.capacity_rows import build_relaxation, relaxation_in_steps
from dueline.solver.bounds.pools import find_pools
from dueline.solver.bounds.tardy_weight import deadline_bound, moore_bound, tighten
from dueline.solver.incumbent import Incumbent
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, HOUR, finish, horizon_to, model_of, poor_incumbent, root_bounds
from tests.solver.random_shops import MIXES, TIED_MIXES, planted_shop, random_shop, seeds, tightest_shops, tiny_shop

every_mix = pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)


def bound_of(request, horizon=HORIZON, by=root_bounds):
    model = model_of(request, horizon)
    # A plan may not fit within the horizon, and the bounds need none.
    timetable = poor_incumbent(model if horizon == HORIZON else model_of(request)).best()
    incumbent = Incumbent(
        model, timetable._replace(totals=timetable.totals._replace(tardy_weight=model.tardy_weight_with(0))), "edd"
    )
    if len(model.candidates):
        by(model, incumbent)
    return incumbent.bounds["tardy_weight"] * model.weight_unit


@every_mix
def test_no_root_bound_loses_a_job_where_all_can_just_be_on_time(rules):
    for seed in seeds(40):
        for request in tightest_shops(random_shop(seed, rules), 3):
            assert bound_of(request) == 0, request


@every_mix
def test_nor_in_larger_shops(rules):
    for seed in seeds(12):
        assert bound_of(planted_shop(random_shop(seed, rules, jobs=(8, 20, 60)), hours=6000)) == 0, seed


def test_nor_where_a_job_pauses_through_a_window_in_which_another_machine_works():
    machines = [{"name": "Pauses", "downtime": [{"start": 4, "end": 8}]}, {"name": "Works"}]
    jobs = [
        {"id": "around", "processing_times": [{"Pauses": 8}], "due_date": 12},
        {"id": "inside", "processing_times": [{"Works": 4}], "release_date": 4, "due_date": 8},
    ]
    assert bound_of({"stages": [{"machines": machines}], "jobs": jobs}) == 0


def test_nor_where_the_calendars_end_before_the_plan():
    for seed in seeds(40):
        request = planted_shop(random_shop(seed, MIXES["calendars"]))
        assert bound_of(request, horizon=horizon_to((25 + seed % 10) * HOUR)) == 0, seed


@every_mix
def test_every_plan_fits_every_row_and_the_bounds_reach_most_optima(rules):
    binding = reached = 0
    for seed in seeds(60):
        request = random_shop(seed, rules)
        oracle, model = Oracle(request), model_of(request)
        on_time = oracle.best_lateness() == 0
        optimum = (~on_time @ oracle.weights).min()
        if len(model.candidates):
            lp = build_relaxation(model, list(find_pools(model)))
            assert (on_time[:, model.candidates] @ lp.usage <= lp.capacity).all(), seed
        bound = bound_of(request)
        assert bound <= optimum, seed
        binding += optimum > model.lost_weight * model.weight_unit
        reached += model.lost_weight * model.weight_unit < bound == optimum
    assert reached > binding / 4


def test_moore_is_exact_on_one_machine():
    for seed in seeds(40):
        request = random_shop(seed, ("downtime", "available_from"), jobs=(6,), stages=(1,), machines=(1,))
        assert bound_of(request, by=by_moore) == Oracle(request).least_cost()[0], seed


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_under_any_ties_no_bound_passes_the_optimum_and_many_meet_it(mix):
    binding = reached = 0
    for seed in seeds(80):
        request = tiny_shop(seed, TIED_MIXES[mix], most_steps=6)
        model, (_, optimum) = model_of(request), Oracle(request).best(["missed", "tardy_weight"])
        bound = bound_of(request, by=lambda *given: (root_bounds(*given), tightened(*given)))
        assert bound <= optimum, seed
        binding += optimum > model.lost_weight * model.weight_unit
        reached += model.lost_weight * model.weight_unit < bound == optimum
    assert reached > binding / 6


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_nor_is_a_job_lost_in_larger_shops_with_ties(mix):
    rules = [rule for rule in TIED_MIXES[mix] if rule != "freeze"]
    for seed in seeds(8):
        assert bound_of(planted_shop(random_shop(seed, rules, jobs=(8, 20, 40)), hours=6000)) == 0, seed


def test_where_no_deadline_is_missed_late_jobs_take_their_time_too():
    gained = 0
    for seed in seeds(150):
        request = random_shop(
            seed, (*MIXES["all"], "parts"), jobs=(5, 6), stages=(1, 1, 2), machines=(1, 1, 2), most_steps=6
        )
        ends = Oracle(request).some_plan(Random(seed)).completions.tolist()
        for job, end in Random(seed).sample(list(zip(request["jobs"], ends, strict=True)), 4):
            job["deadline"] = end
        missed, optimum = Oracle(request).best(["missed", "tardy_weight"])
        bound = bound_of(request, by=with_deadlines_met)
        assert missed == 0, seed
        assert bound <= optimum, seed
        gained += bound > bound_of(request)
    assert gained >= 3


def with_deadlines_met(model, incumbent):
    incumbent.cost = (0, 0, *incumbent.cost[2:])
    finish(deadline_bound(model, incumbent))


def tightened(model, incumbent):
    finish(tighten(model, incumbent))


def by_moore(model, incumbent):
    finish(moore_bound(model, incumbent, []))


def dedicated_shop(seed, weights):
    """Forty-eight jobs, each eligible for one of eight machines; and the optimum, from every set on each machine."""
    random, jobs, optimum = Random(seed), [], 0
    for machine in "ABCDEFGH":
        own = sorted((random.randint(9, 30), random.randint(2, 9), random.choice(weights)) for _ in range(6))
        fitting = [
            kept
            for size in range(7)
            for kept in combinations(own, size)
            if all(sum(time for _, time, _ in kept[: place + 1]) <= kept[place][0] for place in range(size))
        ]
        optimum += sum(weight for *_, weight in own) - max(sum(weight for *_, weight in kept) for kept in fitting)
        for due, time, weight in own:
            jobs.append(
                {"id": str(len(jobs)), "processing_times": [{machine: time}], "due_date": due, "weight": weight}
            )
    return {"stages": [{"machines": list("ABCDEFGH")}], "jobs": jobs}, 1000 * optimum


def test_machines_that_share_no_job_are_each_bounded_exactly():
    for seed in seeds(8):
        request, optimum = dedicated_shop(seed, [1])
        assert bound_of(request, by=by_moore) == optimum, seed
        request, optimum = dedicated_shop(seed, [1, 2, 5, 13])
        assert bound_of(request, by=by_moore) < bound_of(request, by=tightened) == optimum, seed


def test_weights_that_are_too_fine_to_list_are_rounded_down(monkeypatch):
    monkeypatch.setattr(knapsack, "MOST_LEVELS", 100)
    for seed in seeds(8):
        request, optimum = dedicated_shop(seed, [101, 257, 503])
        assert optimum / 4 < bound_of(request, by=tightened) < optimum, seed


def test_where_pools_outnumber_rows_the_most_overloaded_gets_one(monkeypatch):
    monkeypatch.setattr(capacity_rows, "MOST_ROWS", 1)
    stages = [{"name": name, "machines": 1} for name in "ABC"]
    jobs = [{"id": str(n), "route": [{"stage": name, "time": 10}], "due_date": 10} for n, name in enumerate("AABBBCC")]
    model = model_of({"stages": stages, "jobs": jobs})
    lp = build_relaxation(model, list(find_pools(model)))
    assert lp.usage.any(axis=1).nonzero()[0].tolist() == [2, 3, 4]


def test_rows_that_are_built_in_small_steps_are_the_same(monkeypatch):
    model = model_of(dedicated_shop(0, [1])[0])
    at_once = build_relaxation(model, list(find_pools(model)))
    monkeypatch.setattr(capacity_rows, "WORK_PER_STEP", 1)
    monkeypatch.setattr(capacity_rows, "JOBS_PER_STEP", 7)
    in_steps = finish(relaxation_in_steps(model, list(find_pools(model))))
    assert at_once.usage.any()
    assert (in_steps.usage == at_once.usage).all()


def test_a_crew_limits_machines_that_have_time_to_spare():
    jobs = [{"id": str(number), "processing_times": [10], "due_date": 20} for number in range(7)]
    stages = [{"machines": 7, "uses": ["Crew"]}]
    assert bound_of({"stages": stages, "resources": [{"name": "Crew", "capacity": 2}], "jobs": jobs}) == 3000


def test_an_assembly_is_charged_with_its_parts():
    parts = [{"id": f"part {name}", "processing_times": [10, None]} for name in "abc"]
    units = [{"id": name, "processing_times": [None, 1], "after": [f"part {name}"], "due_date": 15} for name in "abc"]
    assert bound_of({"stages": [{"machines": 1}, {"machines": 3}], "jobs": parts + units}) == 2000
