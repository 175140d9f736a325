"""The tabu search on critical paths, on its own and stopping on work."""

from random import Random

import numpy as np
import pytest

from benchmarks.generators.flow_shops import flow_shop
from dueline.request import parse_request
from dueline.solver.model.timetable import timetable_of
from dueline.solver.search.critical_path.search import search_critical_paths
from dueline.solver.search.critical_path.workbench import Workbench
from dueline.solving import run
from tests.solver.oracle import Oracle
from tests.solver.parts import dispatched, faults_of, finish, in_model_units, model_of
from tests.solver.random_shops import MACHINE_RULES, PLAIN_RULES, random_shop, seeds, tiny_shop

RULES = (*PLAIN_RULES, *MACHINE_RULES, "routes", "routes")
MAKESPAN = {"objectives": ["makespan"]}


def search(model, incumbent, most_work, seed=0):
    done = 0
    for work in search_critical_paths(model, incumbent, seed, lambda: 1 - done / most_work):  # noqa: B023
        done += work
    assert faults_of(model, incumbent.best()) == []
    return incumbent.cost[0]


def cut_from_a_full_plan(machines, operations, length, seed):
    """A job shop whose best makespan is `length`: each machine's time is cut into pieces, which make up the jobs."""
    random, jobs = Random(seed), []
    cuts = [[0, *sorted(random.sample(range(1, length), operations - 1)), length] for _ in range(machines)]
    pieces = [(row[at], row[at + 1], machine) for machine, row in enumerate(cuts) for at in range(operations)]
    for start, end, machine in sorted(pieces):
        free = [job for job in jobs if job["end"] < start]
        if not free:
            jobs.append({"route": []})
        job = random.choice(free or jobs[-1:])
        job["end"] = end
        job["route"].append({"stage": f"M{machine}", "time": end - start})
    return MAKESPAN | {
        "time_unit": "hours",
        "stages": [{"name": f"M{machine}", "machines": 1} for machine in range(machines)],
        "jobs": [{"id": str(number), "route": job["route"]} for number, job in enumerate(jobs)],
    }


def test_it_finds_the_best_makespan_of_tiny_shops():
    improved = 0
    for seed in seeds(300):
        request = tiny_shop(seed, RULES, most_steps=8) | MAKESPAN
        model = model_of(request)
        incumbent, best = dispatched(model), in_model_units(model, "makespan", Oracle(request).best(["makespan"])[0])
        improved += incumbent.cost[0] > best
        incumbent.raise_bound("makespan", best)
        assert search(model, incumbent, 20_000_000, seed) == best, seed
    assert improved >= 20


def test_every_pass_and_every_window_gives_a_plan_that_keeps_the_rules():
    for seed in seeds(30):
        model, random = model_of(random_shop(seed, RULES, jobs=(12, 40), stages=(1, 3, 6)) | MAKESPAN), Random(seed)
        bench, places = Workbench(model.arrays, seed), dispatched(model).best().places
        plan = bench.timed(places["machine"], places["start"])
        for turn in range(6):
            first, last = sorted(random.choices(range(model.operation_count), k=2))
            outside = np.delete(plan.middles.argsort(kind="stable"), slice(first, last + 1))
            found = finish(bench.improved(plan, range(first, last + 1)))
            assert (found.machines[outside] == plan.machines[outside]).all()
            plan = finish(bench.dispatched(found, is_backwards=turn % 2 == 0))
            shared_out = finish(bench.reassigned(found))
            assert shared_out.makespan <= found.makespan, seed
            for each in (found, plan, shared_out):
                assert faults_of(model, timetable_of(model, bench.places(each))) == [], seed


@pytest.mark.parametrize(("machines", "operations"), [(8, 12), (30, 60)])
def test_it_comes_near_a_hidden_plan_without_idle_time(machines, operations):
    model = model_of(cut_from_a_full_plan(machines, operations, 5000, seed=1))
    incumbent, best = dispatched(model), in_model_units(model, "makespan", 5000)
    assert incumbent.cost[0] > 1.15 * best
    incumbent.raise_bound("makespan", best)
    assert best <= search(model, incumbent, 400_000_000) <= 1.1 * best


def test_a_flow_shop_gets_job_orders_first_and_then_moves_on_critical_paths(caplog):
    request = parse_request(flow_shop(30, 10) | MAKESPAN)
    with caplog.at_level("DEBUG", "dueline.solver.incumbent"):
        outcome = run(request, most_work=100_000_000)
    assert caplog.messages.index("opening job orders runs") < caplog.messages.index("critical paths runs")
    assert outcome.totals.makespan < outcome.baseline.makespan


def search_large_shops():
    requests = [random_shop(seed, RULES, jobs=(400,), stages=(3, 8)) | MAKESPAN for seed in range(6)]
    for request in [*requests, cut_from_a_full_plan(300, 10, 1000, seed=2)]:
        model = model_of(request)
        search(model, dispatched(model), 60_000_000)
