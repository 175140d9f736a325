"""The plant's rules, alone and mixed, held to a search of every plan."""

from random import Random

import pytest

from dueline.aims import AIMS
from dueline.request import parse_request
from dueline.solver.first_plans import open_solve
from dueline.solver.model.timetable import BeyondHorizonError, to_plan
from dueline.solver.proof.whole_search import search_whole_shop
from tests.solver.oracle import Oracle
from tests.solver.parts import assert_checked, completions_of, faults_of, finish, model_of, solved, totals_of
from tests.solver.plant.cases import case
from tests.solver.plant.every_start import best_within
from tests.solver.plant.shops import RULES, tiny_plant
from tests.solver.random_shops import seeds

LEADING = ["missed_waits", "missed", "overrun"]
MIXES = [*((rule,) for rule in RULES), 2, 3, 5]
"""A number stands for so many rules, drawn anew for each shop."""


def cases(mix, count, first=0):
    for seed in seeds(count):
        rules = mix if isinstance(mix, tuple) else tuple(Random(seed).sample(RULES, mix))
        yield case(first + seed, rules)


def judged(shop, plan, totals, bounds):
    """Whether the plan is a best one, and whether that is proved. A bound may rest on the aims before it."""
    aims = [*LEADING, *shop.request["objectives"]]
    (best, hours), cost = shop.best(aims), [getattr(totals, aim) for aim in aims]
    for aim, value, least in zip(aims, cost, best, strict=True):
        assert bounds.get(aim, 0) <= least, (aim, shop.request)
        if value != least:
            break
    assert cost >= best or not shop.is_seen(plan, hours), shop.request
    return cost <= best, cost == [bounds.get(aim, 0) for aim in aims]


def assert_nearly_all(verdicts):
    """The exact search gives up where a fixed operation that is still to come takes part of a resource."""
    are_best, are_proved = zip(*verdicts, strict=True)
    assert are_best.count(False) <= len(verdicts) // 40
    assert are_proved.count(False) <= len(verdicts) // 5


def test_the_two_oracles_agree_on_shops_without_these_rules():
    for seed in seeds(30):
        request = tiny_plant(seed, rules=())
        aims = ["missed", "overrun", *request["objectives"]]
        *best, makespan = Oracle(request).best([*aims, "makespan"])
        assert best_within(request, aims, max(makespan, 20) + 1) == tuple(best), seed


@pytest.mark.parametrize("mix", MIXES, ids=str)
def test_a_solve_finds_a_best_plan_and_claims_no_more(mix):
    verdicts = []
    for shop in cases(mix, 12):
        outcome = solved(shop.request, most_work=20_000_000)
        assert outcome.stop_reason != "solver_failed", shop.request
        assert_checked(shop.request, outcome)
        model = model_of(shop.request)
        assert (model.earliest <= completions_of(model.shop, outcome.plan)).all(), shop.request
        verdicts.append(judged(shop, outcome.plan, outcome.totals, outcome.lower_bounds))
        assert verdicts[-1] == (True, True) or outcome.stop_reason != "optimal", shop.request
    assert_nearly_all(verdicts)


def searched_exactly(request):
    parsed = parse_request(request)
    opening = open_solve(parsed.shop, parsed.aims)
    while True:
        try:
            finish(search_whole_shop(opening.model, opening.incumbent))
            return opening.model, opening.incumbent
        except BeyondHorizonError as error:
            opening = opening.widened(error.moments)


@pytest.mark.parametrize("mix", MIXES, ids=str)
def test_so_does_the_exact_search_with_no_other_to_hide_its_faults(mix):
    verdicts = []
    for shop in cases(mix, 12, first=1_000_000):
        model, incumbent = searched_exactly(shop.request)
        best = incumbent.best()
        assert faults_of(model, best) == [], shop.request
        bounds = {aim: incumbent.bounds[aim] * model.weight_unit ** AIMS[aim].is_weighted for aim in model.aims}
        verdicts.append(judged(shop, to_plan(model, best), totals_of(model, best), bounds))
    assert_nearly_all(verdicts)
