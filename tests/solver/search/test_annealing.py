"""Each search for plans on its own. In a whole solve, the complete search settles a small shop before they begin."""

from dataclasses import replace

import numpy as np
import pytest

from dueline.aims import AIMS, COUNT, SETUPS, SUM
from dueline.request import parse_request
from dueline.shop import Promised
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.search.job_order.all_jobs import anneal_all_jobs, suits_job_order
from dueline.solver.search.sequence.choosing import SetChooser
from dueline.solver.search.sequence.driver import Annealer, SequenceRound
from dueline.solver.search.sequence.state import CURRENT
from dueline.solver.turns import until, up_to
from tests.solver.oracle import Oracle
from tests.solver.parts import HORIZON, faults_of, finish, in_model_units, model_of
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds, tiny_shop, with_objectives

ALL_MIXES = TIED_MIXES | {"flow": MIXES["all"]}


class Checking(Incumbent):
    """It checks every plan that it is offered, and not only the best."""

    def __init__(self, model):
        super().__init__(model, *best_dispatch_plan(model))
        self.first_cost = self.cost

    def offer(self, timetable, found_by):
        assert faults_of(self._model, timetable) == []
        super().offer(timetable, found_by)


def best_cost(request, model, ranks):
    aims = model.aims[:ranks]
    return tuple(in_model_units(model, aim, best) for aim, best in zip(aims, Oracle(request).best(aims), strict=True))


def assert_nearly_all_reached(results):
    """Of the shops whose dispatch plan is not the best already. Each result is (first cost, last cost, optimum)."""
    results = [(first[: len(best)], last[: len(best)], best) for first, last, best in results]
    assert all(last >= best for _, last, best in results)
    reached = [last == best for first, last, best in results if first > best]
    assert len(reached) >= 20
    assert sum(reached) >= 0.9 * len(reached), (sum(reached), len(reached))


@pytest.mark.parametrize("mix", ALL_MIXES)
def test_every_sequence_keeps_the_rules_and_its_running_totals_are_true(mix):
    """So hot that most moves are taken, and in shops long enough for a move to be timed only in part."""
    for seed in seeds(20):
        parsed = parse_request(with_objectives(random_shop(seed, ALL_MIXES[mix], jobs=(4, 12, 25)), seed))
        shop, aims = parsed.shop, parsed.aims
        if seed % 5 == 0:
            shop = replace(shop, promise=Promised(seed % len(shop.jobs)))
        model = Model(shop, aims, HORIZON)
        incumbent = Checking(model)
        incumbent.bounds = dict.fromkeys(model.ranking, -1 << 50)  # Or a round could end at once.
        annealer, start = Annealer(model, incumbent, seed), incumbent.best()
        for rank in range(len(model.aims) + 1):
            finish(annealer.run(start, SequenceRound(rank, 600_000, 3.0, 0.1)))
            start = annealer.last()
            assert faults_of(model, start) == [], (seed, rank)
            kept = model.ranking[: max(rank + 1, len(model.aims))]
            running = dict(zip(kept, annealer._search.totals[CURRENT].tolist(), strict=False))
            # The search keeps some run of the old order on each machine, which need not be the longest.
            assert running.get("changes", start.totals.changes) >= start.totals.changes, (seed, rank)
            for aim, total in zip(kept, start.cost, strict=False):
                assert running[aim] == total or AIMS[aim].shape not in (COUNT, SUM, SETUPS), (seed, rank, aim)


def test_the_sequence_search_reaches_the_optimum_of_nearly_all_tiny_shops():
    results = []
    for seed in seeds(105):
        request = with_objectives(tiny_shop(seed, list(ALL_MIXES.values())[seed % len(ALL_MIXES)], 6), seed)
        model = model_of(request)
        if model.operation_count:
            incumbent, best = Checking(model), best_cost(request, model, len(model.aims))
            incumbent.bounds |= dict(zip(model.aims, best, strict=True))
            annealer = Annealer(model, incumbent, seed)
            for hottest in (1.0, 3.0, 9.0) * 3:
                if (rank := incumbent.proved) < len(best):
                    finish(annealer.run(incumbent.best(), SequenceRound(rank, 3_000_000, hottest, 0.02)))
            results.append((incumbent.first_cost, incumbent.cost, best))
    assert_nearly_all_reached(results)


def choose_sets(model, seed, most_work, least_weight=0):
    incumbent = Checking(model)
    incumbent.raise_bound("tardy_weight", least_weight)
    tries = SetChooser(model, incumbent, np.zeros(model.job_count), seed).tries()
    finish(until(lambda: incumbent.tardy_weight <= incumbent.bounds["tardy_weight"], up_to(most_work, tries)))
    return incumbent


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_every_plan_of_the_set_chooser_keeps_the_rules(mix):
    improved = 0
    for seed in seeds(10):
        model = model_of(random_shop(seed, TIED_MIXES[mix], jobs=(6, 20)))
        if len(model.candidates):
            incumbent = choose_sets(model, seed, 3_000_000)
            improved += incumbent.cost[: model.first_rank + 1] < incumbent.first_cost[: model.first_rank + 1]
    assert improved > 1


def test_the_set_chooser_reaches_the_least_tardy_weight_of_nearly_all_tiny_shops():
    results = []
    for seed in seeds(150):
        request = tiny_shop(seed, list(TIED_MIXES.values())[seed % len(TIED_MIXES)])
        model = model_of(request)
        best = best_cost(request, model, model.first_rank + 1)
        if len(model.candidates) and best[:-1] == best_dispatch_plan(model)[0].cost[: model.first_rank]:
            incumbent = choose_sets(model, seed, 10_000_000, best[-1])
            results.append((incumbent.first_cost, incumbent.cost, best))
    assert_nearly_all_reached(results)


def anneal_job_order(model, seed):
    incumbent, done = Checking(model), []
    done.extend(anneal_all_jobs(model, incumbent, 0, (1.0, 0.02), lambda: 1_000_000 - sum(done), seed))
    return incumbent


JOB_ORDER_AIMS = ["weighted_tardiness", "total_tardiness", "makespan", "setup_time"]


@pytest.mark.parametrize("aim", JOB_ORDER_AIMS)
def test_every_plan_of_the_job_order_search_keeps_the_rules(aim):
    improved = 0
    for seed in seeds(20):
        model = model_of(random_shop(seed, jobs=(8, 45), stages=(2, 3)) | {"objectives": [aim]})
        if suits_job_order(model, 0):
            incumbent = anneal_job_order(model, seed)
            improved += incumbent.cost[0] < incumbent.first_cost[0]
    assert improved > 5


def test_the_job_order_search_reaches_the_optimum_of_nearly_all_tiny_flow_lines():
    """With one machine at each of two stages and no other rules, some job order is a best plan."""
    results = []
    for seed in seeds(60):
        request = random_shop(seed, ("weights", "now"), jobs=(4,), stages=(2,), machines=(1,))
        request["objectives"] = [JOB_ORDER_AIMS[seed % 3]]
        model = model_of(request)
        incumbent = anneal_job_order(model, seed)
        results.append((incumbent.first_cost, incumbent.cost, best_cost(request, model, 1)))
    assert_nearly_all_reached(results)
