"""The bound from the machines' paths."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

from dueline.solver.bounds.paths import labels, network
from dueline.solver.bounds.paths.labels import PathSearch
from dueline.solver.bounds.paths.network import Network
from dueline.solver.bounds.tardy_weight import tighten
from tests.solver.oracle import Oracle
from tests.solver.parts import dispatched, faults_of, finish, model_of, poor_incumbent, root_bounds
from tests.solver.random_shops import ALL_RULES, MIXES, SETUP_RULES, planted_shop, random_shop, seeds, tightest_shops


def bounds_of(request):
    """Without the paths, and with them."""
    model = model_of(request)
    incumbent, bounds = poor_incumbent(model), []
    for bound in (root_bounds, lambda *given: finish(tighten(*given))):
        if len(model.candidates):
            bound(model, incumbent)
        bounds.append(incumbent.bounds["tardy_weight"] * model.weight_unit)
    return bounds


def tour_shop(seed, count, machines):
    """Each job is a family of its own, with a window. The set-ups keep to no triangle inequality."""
    random, names = Random(seed), [f"J{number}" for number in range(count)]
    setup = {"default": 3, "matrix": {one: {other: random.randint(0, 9) for other in names} for one in names}}
    jobs = [
        {"id": name, "family": name, "processing_times": [random.randint(1, 3)], "weight": random.randint(1, 9)}
        | {"release_date": (release := random.randint(0, 10)), "due_date": release + random.randint(2, 12)}
        for name in names
    ]
    stage = {"name": "S", "machines": [{"name": f"M{number}"} for number in range(machines)], "setup": setup}
    return {"time_unit": "hours", "stages": [stage], "jobs": jobs}


def most_profit(stops, profits, path=(), end=0):
    """Over every path that repeats no stop."""
    best = 0.0
    for stop in set(range(len(profits))) - set(path):
        reached = max(end + stops.steps[path[-1], stop], stops.earliest[stop]) if path else stops.firsts[stop]
        if reached <= stops.latest[stop]:
            best = max(best, profits[stop] + most_profit(stops, profits, (*path, stop), reached))
    return best


def test_the_search_finds_no_less_than_the_best_path_and_just_that_once_it_forgets_nothing():
    repeated = 0
    for seed in seeds(60):
        random = np.random.default_rng(seed)
        scale, earliest = random.choice([1, 300]), random.integers(0, 12, 6)
        times = [earliest + random.integers(0, 3, 6), earliest, earliest + random.integers(-1, 20, 6)]
        stops, profits = Network(*(scale * t for t in [*times, random.integers(3, 7, (6, 6))])), random.random(6)
        search, best = PathSearch(stops), most_profit(stops, profits)
        found = [finish(search.best_paths(profits, 1))[0]]
        for one, other in random.permutation(list(combinations(range(6), 2))):
            search.forbid(one, [other])
            search.forbid(other, [one])
            found.append(finish(search.best_paths(profits, 1))[0])
        assert min(found) == pytest.approx(found[-1]) == best, seed
        repeated += found[0] > best + 1e-9
    assert repeated > 20


@pytest.mark.parametrize("machines", [1, 2])
def test_it_meets_optima_that_the_capacity_rows_do_not(machines):
    gained = 0
    for seed in seeds(40):
        request = tour_shop(seed, 6, machines)
        (before, after), (optimum, _) = bounds_of(request), Oracle(request).least_cost()
        assert after <= optimum, seed
        gained += before < after == optimum
    assert gained >= 5


def test_large_fine_weights_are_proved_to_the_last_thousandth():
    gained = 0
    for seed in seeds(20):
        request = tour_shop(seed, 6, 1)
        for number, job in enumerate(request["jobs"]):
            job["weight"] = 100_000 * job["weight"] + number / 1000
        (before, after), (optimum, _) = bounds_of(request), Oracle(request).least_cost()
        assert after <= optimum, seed
        gained += before < after == optimum
    assert gained >= 3


def test_on_one_machine_it_finds_the_best_plan_too():
    improved = 0
    for seed in seeds(20):
        request = tour_shop(seed, 6, 1)
        setup = request["stages"][0]["setup"]
        setup["matrix"] = {
            one: {other: 1 + time // 4 for other, time in row.items()} for one, row in setup["matrix"].items()
        }
        for job in request["jobs"]:
            job["processing_times"] = [job["processing_times"][0] + 1]  # Now no detour is quicker.
        model = model_of(request)
        incumbent = dispatched(model)
        before = incumbent.tardy_weight
        finish(tighten(model, incumbent))
        assert faults_of(model, incumbent.best()) == [], seed
        assert incumbent.tardy_weight == incumbent.bounds["tardy_weight"], seed
        improved += incumbent.tardy_weight < before
    assert improved > 10


@pytest.mark.parametrize("rules", [SETUP_RULES, MIXES["setups"], ALL_RULES], ids=["setups", "plain", "all"])
def test_it_loses_no_job_where_all_can_just_be_on_time(rules):
    for seed in seeds(20):
        for request in tightest_shops(random_shop(seed, rules), 2):
            assert bounds_of(request) == [0, 0], seed
    for seed in seeds(4):
        assert bounds_of(planted_shop(random_shop(seed, rules, jobs=(12,)), hours=3000)) == [0, 0], seed


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(network, "MOST_TICKS", 12), (labels, "MOST_LABELS", 12), (labels, "MOST_NEIGHBOURS", 1)],
)
def test_it_stays_valid_at_its_limits(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    for seed in seeds(20):
        request = tour_shop(seed, 6, 1)
        assert bounds_of(request)[1] <= Oracle(request).least_cost()[0], seed
