"""A line in which nothing may wait: its search and its proof, held to every order of the jobs."""

from itertools import permutations
from random import Random

import pytest

from benchmarks.generators.flow_shops import no_wait_line
from dueline.solver.bounds.tours.line import is_no_wait_line, line_of, plan_of
from dueline.solver.proof.tours import prove_shortest_tour
from dueline.solver.search.tours import search_tours
from dueline.solver.turns import until, up_to
from tests.solver.parts import HOUR, dispatched, faults_of, finish, model_of, solved, turn_at
from tests.solver.random_shops import FAMILIES, seeds


def line(seed, jobs):
    random, stages = Random(seed), []
    for number in range(random.randint(2, 4)):
        machine = {"name": "M", "available_from": random.choice([0, 0, 15]), "family": random.choice(FAMILIES)}
        gap = random.choice([0, 0, 2])
        stages.append({"name": f"S{number}", "machines": [machine], "transfer_time": gap, "max_wait": gap})
        if random.random() < 0.5:
            matrix = {before: {after: random.randint(0, 9) for after in FAMILIES} for before in FAMILIES}
            stages[-1]["setup"] = {"matrix": matrix, "needs_job": not number}
    routes = (
        [{"stage": stage["name"], "time": random.randint(1, 9), "family": random.choice(FAMILIES)} for stage in stages]
        for _ in range(jobs)
    )
    orders = [{"id": number, "route": route} for number, route in enumerate(routes)]
    return {
        "time_unit": "hours",
        "now": random.choice([0, 3]),
        "stages": stages,
        "jobs": orders,
        "objectives": ["makespan"],
    }


def makespan_in(request, order):
    """Each job starts at the first whole hour from which it finds every machine free and set up."""
    machines = [stage["machines"][0] for stage in request["stages"]]
    states, first = [(max(request["now"], each["available_from"]), each["family"]) for each in machines], request["now"]
    while order:
        start, after = first, []
        for stage, (free, family), step in zip(request["stages"], states, order[0]["route"], strict=True):
            if start >= free + (stage["setup"]["matrix"][family][step["family"]] if "setup" in stage else 0):
                after.append((start + step["time"], step["family"]))
            start += step["time"] + stage["transfer_time"]
        states, order = (after, order[1:]) if len(after) == len(states) else (states, order)
        first += 1
    return states[-1][0] * HOUR


def test_the_search_and_the_proof_each_find_the_best_of_all_orders():
    for seed in seeds(16):
        request = line(seed, jobs=2 + seed % 4)
        model, best = model_of(request), min(makespan_in(request, order) for order in permutations(request["jobs"]))
        assert is_no_wait_line(model)
        assert finish(line_of(model)).least <= best
        searched, proved = dispatched(model), dispatched(model)
        finish(up_to(200_000, search_tours(turn_at(1, model, searched))))
        proved.offer(plan_of(model, finish(line_of(model)), range(len(request["jobs"]) + 1)), "local_search")
        finish(prove_shortest_tour(model, proved))
        assert searched.cost[:2] == proved.cost[:2] == (0, best), seed
        assert proved.bounds["makespan"] in (0, best)
        assert faults_of(model, searched.best()) == faults_of(model, proved.best()) == []


def test_a_line_of_sixty_jobs_is_proved_and_the_search_alone_comes_close():
    request = no_wait_line(60, 8)
    outcome, model = solved(request, most_work=500_000_000), model_of(request)
    assert (outcome.stop_reason, outcome.totals.missed_waits) == ("optimal", 0)
    searched, close = dispatched(model), (0, 1.002 * outcome.totals.makespan)
    finish(until(lambda: searched.cost[:2] <= close, search_tours(turn_at(1, model, searched))), 100_000_000)


@pytest.mark.parametrize(
    ("stage", "job"),
    [
        ({"max_wait": 1}, {}),
        ({"machines": 2}, {}),
        ({"setup": {"default": 1, "needs_job": True}}, {}),
        ({"transfer_lots": 2}, {}),
        ({"downtime": [{"start": 5, "end": 9}]}, {}),
        ({}, {"release_date": 4}),
        ({}, {"processing_times": [1, None, 1]}),
    ],
    ids=str,
)
def test_other_shops_are_no_tours(stage, job):
    request = no_wait_line(4, 3)
    request["stages"][1] |= stage
    request["jobs"][2] |= job
    assert not is_no_wait_line(model_of(request))
