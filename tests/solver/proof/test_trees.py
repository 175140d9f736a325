"""The complete searches on their own, mostly on due dates with no slack, where a wrong cut loses the only plan."""

from itertools import product
from random import Random

import numpy as np
import pytest

from dueline.solver.compiling.records import new_table
from dueline.solver.proof.pairs.packing import Item, Packing, refute_packing
from dueline.solver.proof.pairs.search import suits_pair_search
from dueline.solver.proof.shop.search import ShopSearch
from dueline.solver.proof.status import EXHAUSTED, FOUND
from tests.solver.oracle import Oracle
from tests.solver.parts import model_of
from tests.solver.proof.trees import assert_finds_a_plan, looser_views, pair_search, shop_search, verdict
from tests.solver.random_shops import (
    MIXES,
    PLAIN_RULES,
    TIED_MIXES,
    pair_shop,
    planted_shop,
    random_shop,
    seeds,
    tightest_shops,
    with_dues,
)

every_mix = pytest.mark.parametrize("rules", MIXES.values(), ids=MIXES)


def assert_refutes_an_earlier_date(search, request, seed):
    dues = [job["due_date"] for job in request["jobs"]]
    dues[Random(seed).choice(model_of(request).open_jobs)] -= 1
    model = model_of(with_dues(request, dues))
    if model.relaxed_setups is model.arrays and not model.lost_weight:
        assert verdict(search(model)) == EXHAUSTED, request


@every_mix
def test_the_shop_tree_finds_the_tightest_plans_and_none_tighter(rules):
    for seed in seeds(60):
        for request in tightest_shops(random_shop(seed, rules), 5):
            assert_finds_a_plan(shop_search, request)
            assert_refutes_an_earlier_date(shop_search, request, seed)


@every_mix
def test_no_looser_view_refutes_the_tightest_plans(rules):
    for seed in seeds(40):
        for request in tightest_shops(random_shop(seed, rules), 3):
            model = model_of(request)
            assert {verdict(ShopSearch(model, view)) for view in looser_views(model)} == {FOUND}, request


@pytest.mark.parametrize("rules", (MIXES | TIED_MIXES).values(), ids=MIXES | TIED_MIXES)
def test_no_view_refutes_a_larger_shop_that_has_a_plan(rules):
    for seed in seeds(15):
        request = random_shop(seed, set(rules) - {"freeze"}, jobs=(4, 6, 8, 12, 30))
        model = model_of(planted_shop(request, hours=3000))
        for view in looser_views(model):
            assert verdict(ShopSearch(model, view), most_work=500_000) != EXHAUSTED, seed


def test_the_pair_tree_finds_the_tightest_plans_and_none_tighter():
    for seed in seeds(70):
        for request in tightest_shops(pair_shop(seed), 10):
            if suits_pair_search(model_of(request)):
                assert_finds_a_plan(pair_search, request)
                assert_refutes_an_earlier_date(pair_search, request, seed)


def test_the_pair_tree_is_right_on_every_shop_that_it_is_chosen_for():
    chosen = 0
    for seed in seeds(400):
        request = random_shop(seed, PLAIN_RULES if seed % 2 else MIXES["all"], jobs=(4,), stages=(2,))
        model = model_of(request)
        if len(model.candidates) and suits_pair_search(model):
            chosen += 1
            expected = FOUND if Oracle(request).all_on_time(model.candidates) else EXHAUSTED
            assert verdict(pair_search(model)) == expected, seed
    assert chosen > 50


def test_the_pair_tree_refutes_no_larger_shop_that_has_a_plan():
    for seed in seeds(60):
        model = model_of(planted_shop(pair_shop(seed, jobs=(9, 12, 20, 70), machines=(1, 2, 3, 4)), hours=3000))
        if suits_pair_search(model):
            assert verdict(pair_search(model), most_work=3_000_000) != EXHAUSTED, seed


def test_the_two_trees_agree_beyond_the_oracle():
    verdicts = []
    for seed in seeds(60):
        request = planted_shop(pair_shop(seed, jobs=(7, 8)))
        dues = [job["due_date"] - Random(seed + index).choice([0, 0, 1]) for index, job in enumerate(request["jobs"])]
        model = model_of(with_dues(request, dues))
        if suits_pair_search(model) and not model.lost_weight:
            verdicts.append(verdict(pair_search(model)))
            assert verdicts[-1] == verdict(shop_search(model)), seed
    assert set(verdicts) == {FOUND, EXHAUSTED}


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
        packing = Packing(new_table(Item, len(operations)).view(np.recarray), np.zeros(len(frees), np.int64))
        packing.items["deadline"], packing.items["time"] = zip(*operations[::-1], strict=True)
        fits = can_be_shared_out(operations, frees)
        assert (refute_packing(packing, len(operations), np.array(frees), 10_000) > 0) == fits, seed
        assert refute_packing(packing, len(operations), np.array(frees), 3) > 0 or not fits, seed


def test_the_pair_tree_tells_like_jobs_apart_by_either_time():
    stages = [{"name": name, "machines": [{"name": "M"}]} for name in "AB"]
    for times in product(product([1, 3], repeat=2), repeat=3):
        jobs = [{"id": str(n), "processing_times": list(pair)} for n, pair in enumerate(times)]
        request = {"time_unit": "hours", "stages": stages, "jobs": jobs}
        makespan = Oracle(request).best_completions().max(axis=1).min()
        assert_finds_a_plan(pair_search, with_dues(request, [makespan] * 3))
