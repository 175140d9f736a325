"""The complete searches on their own, mostly on due dates with no slack, where a wrong cut loses the only plan."""

from itertools import product
from random import Random

import numpy as np
import pytest

from dueline.checker import find_faults
from dueline.solver.model.timetable import complete, to_plan
from dueline.solver.proof.excerpts import excerpt_of, mirrored, one_stage
from dueline.solver.proof.shop_tree import EXHAUSTED, PLAN_FOUND
from dueline.solver.proof.stage_packing import ITEM, Packing, refute_packing
from dueline.solver.proof.trees import PairSearch, ShopSearch, suits_pair_search
from dueline.solver.proof.whole_search import search_whole_shop
from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, finish, poor_incumbent, problem_of, verdict
from tests.solver.random_shops import (
    MIXES,
    PLAIN_RULES,
    pair_shop,
    planted_shop,
    random_shop,
    seeds,
    tightest_shops,
    with_dues,
)

every_mix = pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)


def shop_search(problem):
    return ShopSearch(problem, excerpt_of(problem.instance, problem.open_jobs))


def pair_search(problem):
    return PairSearch(problem, problem.open_jobs)


def assert_finds_a_plan(search, request):
    problem = problem_of(request)
    tree = search(problem)
    assert verdict(tree) == PLAN_FOUND, request
    assert find_faults(problem.shop, to_plan(problem, complete(problem, tree.places())), 0) == []


def assert_refutes_an_earlier_date(search, request, seed):
    dues = [job["due_date"] for job in request["jobs"]]
    dues[Random(seed).choice(problem_of(request).open_jobs)] -= 1
    assert verdict(search(problem_of(with_dues(request, dues)))) == EXHAUSTED, request


def looser_views(problem):
    whole = excerpt_of(problem.without_bridges, problem.open_jobs)
    stages = np.flatnonzero(problem.shortest.any(axis=0))
    views = [whole, *(one_stage(whole, stage) for stage in stages)]
    return views if problem.has_setups or problem.has_calendars else [*views, *map(mirrored, views)]


@every_mix
def test_the_shop_tree_finds_the_tightest_plans_and_none_tighter(rules):
    for seed in seeds(100):
        for request in tightest_shops(random_shop(seed, rules), 6):
            assert_finds_a_plan(shop_search, request)
            assert_refutes_an_earlier_date(shop_search, request, seed)


@every_mix
def test_no_looser_view_refutes_the_tightest_plans(rules):
    for seed in seeds(60):
        for request in tightest_shops(random_shop(seed, rules), 4):
            problem = problem_of(request)
            assert {verdict(ShopSearch(problem, view)) for view in looser_views(problem)} == {PLAN_FOUND}, request


@every_mix
def test_no_view_refutes_a_larger_shop_that_has_a_plan(rules):
    for seed in seeds(20):
        problem = problem_of(planted_shop(random_shop(seed, rules, jobs=(8, 12, 30)), hours=3000))
        for view in looser_views(problem):
            assert verdict(ShopSearch(problem, view), most_work=1_000_000) != EXHAUSTED, seed


def test_the_pair_tree_finds_the_tightest_plans_and_none_tighter():
    for seed in seeds(100):
        for request in tightest_shops(pair_shop(seed), 12):
            if suits_pair_search(problem_of(request)):
                assert_finds_a_plan(pair_search, request)
                assert_refutes_an_earlier_date(pair_search, request, seed)


def test_the_pair_tree_is_right_on_every_shop_that_it_is_chosen_for():
    chosen = 0
    for seed in seeds(400):
        request = random_shop(seed, PLAIN_RULES if seed % 2 else MIXES["all"], jobs=(4,), stages=(2,))
        problem = problem_of(request)
        if len(problem.candidates) and suits_pair_search(problem):
            chosen += 1
            expected = PLAN_FOUND if Oracle(request).all_on_time(problem.candidates) else EXHAUSTED
            assert verdict(PairSearch(problem, problem.candidates)) == expected, seed
    assert chosen > 50


def test_the_pair_tree_refutes_no_larger_shop_that_has_a_plan():
    for seed in seeds(60):
        problem = problem_of(planted_shop(pair_shop(seed, jobs=(9, 12, 20, 70), machines=(1, 2, 3, 4)), hours=3000))
        if suits_pair_search(problem):
            assert verdict(pair_search(problem), most_work=3_000_000) != EXHAUSTED, seed


def test_the_two_trees_agree_beyond_the_oracle():
    verdicts = []
    for seed in seeds(60):
        request = planted_shop(pair_shop(seed, jobs=(7, 8)))
        dues = [job["due_date"] - Random(seed + index).choice([0, 0, 1]) for index, job in enumerate(request["jobs"])]
        problem = problem_of(with_dues(request, dues))
        if suits_pair_search(problem):
            verdicts.append(verdict(pair_search(problem)))
            assert verdicts[-1] == verdict(shop_search(problem)), seed
    assert set(verdicts) == {PLAN_FOUND, EXHAUSTED}


def can_be_shared_out(operations, frees):
    for machines in product(range(len(frees)), repeat=len(operations)):
        ends = list(frees)
        for (deadline, time), machine in zip(operations, machines, strict=True):
            ends[machine] += time
            if ends[machine] > deadline:
                break
        else:
            return True
    return False


def test_packing_refutes_exactly_what_cannot_be_shared_out_and_nothing_when_out_of_steps():
    for seed in seeds(400):
        random = Random(seed)
        frees = sorted(random.randint(0, 3) for _ in range(random.randint(1, 3)))
        operations = sorted((random.randint(4, 11), random.randint(1, 5)) for _ in range(2 * len(frees)))
        packing = Packing(np.zeros(len(operations), ITEM).view(np.recarray), np.zeros(len(frees), np.int64))
        packing.items["deadline"], packing.items["time"] = zip(*operations[::-1], strict=True)
        fits = can_be_shared_out(operations, frees)
        assert (refute_packing(packing, len(operations), np.array(frees), 10_000) > 0) == fits, seed
        assert refute_packing(packing, len(operations), np.array(frees), 3) > 0 or not fits, seed


@every_mix
def test_the_whole_search_reaches_the_least_cost_from_the_worst(rules):
    for seed in seeds(100):
        request = random_shop(seed, rules)
        problem, (weight, tardiness) = problem_of(request), Oracle(request).least_cost()
        for breaks_ties in (False, True):
            incumbent = poor_incumbent(problem)
            finish(search_whole_shop(problem, incumbent, breaks_ties=breaks_ties))
            assert incumbent.lower_bound * problem.weight_unit == incumbent.tardy_weight * problem.weight_unit == weight
        assert incumbent.best()[0].tardiness == tardiness * HOUR, seed


def test_the_whole_search_tells_like_jobs_apart_by_weight():
    for weights in product([1, 2, 5], repeat=3):
        jobs = [{"id": n, "processing_times": [2], "due_date": 2, "weight": weight} for n, weight in enumerate(weights)]
        problem = problem_of({"stages": [{"machines": 1}], "jobs": jobs})
        incumbent = poor_incumbent(problem)
        finish(search_whole_shop(problem, incumbent, breaks_ties=False))
        assert incumbent.lower_bound * problem.weight_unit == 1000 * (sum(weights) - max(weights))


def test_the_pair_tree_tells_like_jobs_apart_by_either_time():
    stages = [{"name": name, "machines": [{"name": "M"}]} for name in "AB"]
    for times in product(product([1, 3], repeat=2), repeat=3):
        jobs = [{"id": str(n), "processing_times": list(pair)} for n, pair in enumerate(times)]
        request = {"time_unit": "hours", "stages": stages, "jobs": jobs}
        makespan = Oracle(request).best_completions().max(axis=1).min()
        assert_finds_a_plan(pair_search, with_dues(request, [makespan] * 3))
