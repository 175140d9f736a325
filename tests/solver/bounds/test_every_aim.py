"""The bound for each aim, held against exhaustive search."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from dueline.request import parse_request
from dueline.shop import Promised
from dueline.solver.bounds import makespan_and_worst, summed_tardiness
from dueline.solver.model.model import Model
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, HOUR, bound_every_aim, dispatched, in_model_units
from tests.solver.random_shops import MIXES, OBJECTIVES, TIED_MIXES, planted_shop, random_shop, seeds, tiny_shop

AIMS = [*reversed(OBJECTIVES), "changes"]
TIME_AIMS = ["makespan", "max_tardiness", "total_tardiness", "weighted_tardiness"]


def bounded(request, shop=None):
    """The model and its bounds, from a plan so poor that it hides none."""
    model = Model(shop or parse_request(request).shop, AIMS, HORIZON)
    incumbent = dispatched(model)
    incumbent.cost = tuple(0 if aim == "harm" else 1 << 90 for aim in model.ranking)
    return model, bound_every_aim(model, incumbent)


def on_their_own(model):
    """What the jobs' earliest completions alone would show."""
    lateness = (model.earliest - model.dues).clip(0)
    return {
        "missed": (model.earliest > model.arrays.jobs["deadline"]).sum(),
        "tardy_weight": model.lost_weight,
        "weighted_tardiness": model.weights @ lateness,
        "total_tardiness": lateness.sum(),
        "max_tardiness": lateness.max(),
        "makespan": model.earliest.max(),
    }


def hold_to_the_optima(requests):
    """Counts, by aim, the bounds that meet the optimum where the jobs on their own do not."""
    met = Counter()
    for number, request in enumerate(requests):
        (model, bounds), oracle = bounded(request), Oracle(request)
        for aim, bound in bounds.items():
            optimum = in_model_units(model, aim, oracle.best([aim])[0])
            assert bound <= optimum, (number, aim)
            met[aim] += on_their_own(model).get(aim, 0) < bound == optimum
    return met


@pytest.mark.parametrize("mix", MIXES | TIED_MIXES)
def test_no_bound_passes_its_optimum_and_each_meets_some(mix):
    rules = (MIXES | TIED_MIXES)[mix]
    met = hold_to_the_optima(tiny_shop(seed, rules, most_steps=6) for seed in seeds(100))
    for aim in TIME_AIMS:
        assert met[aim] >= 2, aim
    for rule, aim in {"setups": "setup_time", "deadlines": "missed", "previous": "changes"}.items():
        assert met[aim] >= 2 * (rule in rules), aim


def test_nor_where_only_some_begins_and_deadlines_are_tried(monkeypatch):
    monkeypatch.setattr(makespan_and_worst, "MOST_VISITS", 8)
    monkeypatch.setattr(summed_tardiness, "MOST_VISITS", 8)
    met = hold_to_the_optima(tiny_shop(seed, MIXES["plain"], most_steps=6) for seed in seeds(100))
    assert all(met[aim] for aim in [*TIME_AIMS, "tardy_weight"])


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_nor_in_larger_shops_whose_dates_one_plan_meets_exactly(mix):
    rules = [rule for rule in TIED_MIXES[mix] if rule not in ("freeze", "deadlines", "pins")]
    for seed in seeds(8):
        request = planted_shop(random_shop(seed, rules, jobs=(8, 20, 40)), hours=6000) | {"tardiness_limit": 0}
        _, bounds = bounded(request)
        assert bounds.pop("makespan") <= HOUR * max(job["due_date"] for job in request["jobs"]), seed
        assert not any(bounds[aim] for aim in ("missed", "overrun", "tardy_weight", *TIME_AIMS[1:])), seed


def test_on_one_machine_the_makespan_and_the_worst_lateness_are_exact():
    for seed in seeds(40):
        request = random_shop(seed, ("downtime", "shifts", "available_from"), jobs=(5,), stages=(1,), machines=(1,))
        _, bounds = bounded(request)
        for aim in ("makespan", "max_tardiness"):
            assert bounds[aim] == HOUR * Oracle(request).best([aim])[0], seed


def test_a_bound_is_rounded_up_only_to_a_grid_that_all_times_lie_on():
    jobs = [{"id": name, "processing_times": [2]} for name in "abc"]
    request = {"time_unit": "hours", "stages": [{"machines": 2}], "jobs": jobs}
    assert bounded(request)[1]["makespan"] == 4 * HOUR
    jobs[0]["release_date"] = -1
    assert bounded(request)[1]["makespan"] == 3 * HOUR


@pytest.mark.parametrize("mix", ["routes", "everything"])
def test_no_plan_that_harms_nobody_keeps_a_promise_sooner(mix):
    met = 0
    for seed in seeds(100):
        request = tiny_shop(seed, TIED_MIXES[mix], most_steps=6)
        job = Random(seed).randrange(len(request["jobs"]))
        ends = Oracle(request).some_plan(Random(seed)).completions.tolist()
        request["jobs"] = [other | {"deadline": end} for other, end in zip(request["jobs"], ends, strict=True)]
        request.pop("tardiness_limit", None)
        missed, best = Oracle(request, promised=job).best(["missed", "promised_completion"])
        if missed:
            continue
        shop = parse_request(request).shop
        protected = [replace(other, protected_date=other.deadline) for other in shop.jobs]
        model, bounds = bounded(request, replace(shop, jobs=protected, promise=Promised(job)))
        assert bounds["promised_completion"] <= best * HOUR, seed
        met += model.earliest[job] < bounds["promised_completion"] == best * HOUR
    assert met >= 2


def test_of_pins_that_overlap_on_one_machine_all_but_one_are_missed():
    starts = {"a": 10, "b": 12, "c": 14, "d": 15, "too soon": -5}
    request = {
        "stages": [{"name": "S", "machines": ["M", "N"]}],
        "jobs": [{"id": name, "processing_times": [5]} for name in starts],
        "pinned": [{"job": name, "stage": "S", "machine": "M", "start": start} for name, start in starts.items()],
    }
    assert bounded(request)[1]["missed"] == 3
