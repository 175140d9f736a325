"""The peers must solve the very problem that Dueline is given, or say that they cannot."""

from contextlib import closing
from random import Random

import pytest

import dueline
from benchmarks.comparison.results import Answer
from benchmarks.comparison.solvers import Runner, peer_answer
from benchmarks.generators.flow_shops import plant, setup_shop
from benchmarks.problems import Problem

PEERS = ["cp-sat-2", "pyjobshop-2"]


def answer(solver, body):
    return peer_answer(solver, Problem("test", "test", body), cap=60)


def optimum(solver, body):
    found = answer(solver, body)
    assert found.proved, found
    return found.tardy_weight / 1000


def job(name, times, due, **more):
    return {"id": name, "processing_times": times, "due_date": due, **more}


def mixed_shop(seed):
    rng = Random(seed)
    stages = []
    for _ in range(rng.randint(1, 3)):
        machines = [{"name": f"M{index}"} for index in range(rng.randint(1, 2))]
        stage = {"machines": machines, "transfer_time": rng.choice([0, 0, 2])}
        if rng.random() < 0.5:
            machines[0] |= {"speed": rng.choice([1, 2]), "available_from": rng.choice([0, 6]), "family": "A"}
        if rng.random() < 0.5:
            matrix = {before: {after: rng.choice([0, 1, 15]) for after in "AB"} for before in "ABC"}
            rule = rng.choice([{"default": 3}, {"default": 2, "same_family": 2}, {"default": 1, "matrix": matrix}])
            stage["setup"] = rule | {"needs_job": rng.random() < 0.3}
        stages.append(stage)
    jobs = []
    for index in range(5):
        times = [rng.choice([rng.randint(1, 9)] * 4 + [{"M0": rng.randint(1, 9)}, None]) for _ in stages]
        due = rng.choice([rng.randint(5, 10 + 9 * len(stages)) + 0.5 * rng.randint(0, 1)] * 9 + [None, -3])
        extras = {"weight": rng.choice([0, 1, 1, 2.5]), "release_date": rng.choice([0, 0, 5])}
        jobs.append(job(f"J{index}", times if any(times) else [4] * len(stages), due, **extras))
        if family := rng.choice(["A", "B", "C", None]):
            jobs[-1]["family"] = family
    return {"stages": stages, "jobs": jobs, "now": rng.choice([0, 0, 2])}


def test_peers_and_dueline_prove_the_same_optimum_on_mixed_rules():
    compared = 0
    for seed in range(40):
        body = mixed_shop(seed)
        expected = optimum("cp-sat-2", body)
        assert dueline.solve(body)["summary"]["tardy_weight"] == expected, seed
        other = answer("pyjobshop-2", body)
        if not other.declined:
            assert other.tardy_weight == other.lower_bound == 1000 * expected, seed
            compared += 1
    assert compared > 20


@pytest.mark.parametrize("solver", PEERS)
def test_a_tardy_job_may_bridge_a_long_set_up(solver):
    # A to C takes 50, but through the overdue job B, C ends at 1 + 1 + 1 + 1 = 4.
    setup = {"default": 50, "matrix": {"A": {"B": 1}, "B": {"C": 1}}}
    stages = [{"machines": [{"name": "M", "family": "A"}], "setup": setup}]
    assert (
        optimum(solver, {"stages": stages, "jobs": [job("b", [1], 0, family="B"), job("c", [1], 4, family="C")]}) == 1
    )


def test_a_tardy_job_may_pay_for_a_set_up_that_waits_for_its_job():
    # Alone, the second job ends at 20 + 10 + 1. After the overdue one of its family it ends at 21.
    jobs = [job("overdue", [1], 0, family="A"), job("second", [1], 21, family="A", release_date=20)]
    body = {"stages": [{"machines": 1, "setup": {"default": 10, "needs_job": True}}], "jobs": jobs}
    assert optimum("cp-sat-2", body) == 1
    assert "waits for its job" in answer("pyjobshop-2", body).declined


@pytest.mark.parametrize("solver", PEERS)
def test_rules_outside_the_model_are_declined(solver):
    assert "shifts" in answer(solver, plant(jobs=5)).declined
    fixed = [{"job": "a", "stage": "S", "machine": "S-1", "start": 0, "end": 1}]
    body = {"stages": [{"name": "S", "machines": 1}], "jobs": [job("a", [1], 5)], "fixed": fixed}
    assert "fixed" in answer(solver, body).declined


def test_a_peer_that_cannot_build_its_model_in_time_is_stopped_without_a_plan():
    with closing(Runner(grace_seconds=0)) as runner:
        huge = Problem("test", "huge", setup_shop(600, (3, 3)))
        assert runner.answer("cp-sat-2", huge, cap=0.1) == Answer(seconds=0.1)
