"""The peers must solve the very problem that Dueline is given, or say that they cannot."""

from contextlib import closing
from random import Random

import pytest
from ortools.sat.python import cp_model

import dueline
from benchmarks.comparison.results import Answer
from benchmarks.comparison.solvers import Runner, dispatch, peer_answer
from benchmarks.figures import first_aim
from benchmarks.generators.flow_shops import no_wait_line, plant, setup_shop
from benchmarks.generators.job_shops import job_shop, moulding_shop
from benchmarks.generators.people import staffed_shop
from benchmarks.peers import cp_sat
from benchmarks.peers.peer_shop import PeerAnswer, Place
from benchmarks.problems import Problem

PEERS = ["cp-sat-2", "pyjobshop-2"]
AIMS = ["tardy_weight", "weighted_tardiness", "total_tardiness", "max_tardiness", "setup_time", "makespan"]


def answer(solver, body, **settings):
    problem = Problem("test", "test", body).with_first_aim_alone()
    return peer_answer(solver, problem, dispatch(problem)[1].plan, cap=60, num_workers=1, **settings)


def optimum(solver, body):
    found = answer(solver, body)
    assert found.proved, found
    return found.value


def job(name, times, due, **more):
    return {"id": name, "processing_times": times, "due_date": due, **more}


def setup_rule(rng):
    matrix = {before: {after: rng.choice([0, 1, 15]) for after in "AB"} for before in "ABC"}
    rule = rng.choice([{"default": 3}, {"default": 2, "same_family": 2}, {"default": 1, "matrix": matrix}])
    return rule | {"needs_job": rng.random() < 0.3}


def mixed_shop(seed, aim):
    rng = Random(f"{aim}/{seed}")
    stages = []
    for number in range(rng.randint(1, 3)):
        machines = [{"name": f"M{index}"} for index in range(rng.randint(1, 3))]
        stages.append({"name": f"S{number}", "machines": machines, "transfer_time": rng.choice([0, 0, 2])})
        if rng.random() < 0.4:
            machines[0] |= {"speed": rng.choice([1, 2]), "available_from": rng.choice([0, 6, 90]), "family": "A"}
        for level, chance in ((stages[-1], 0.5), (machines[-1], 0.15)):
            if rng.random() < chance:
                level["setup"] = setup_rule(rng)
    has_routes, has_resources, jobs = rng.random() < 0.5, rng.random() < 0.4, []
    for index in range(4):
        route = []
        for stage in rng.choices(stages, k=rng.randint(1, 2)) if has_routes else stages[:2]:
            time = rng.choice([rng.randint(1, 9)] * 6 + [{"M0": rng.randint(1, 9)}])
            uses = rng.choice([{}, {"tool": 1}, {"crew": 1}, {"crew": 2}]) if has_resources else {}
            route.append({"stage": stage["name"], "time": time, "uses": uses})
        due = rng.choice([rng.randint(4, 22) + 0.5 * rng.randint(0, 1)] * 9 + [None, -3])
        extras = {"weight": rng.choice([0, 1, 1, 2.5]), "release_date": rng.choice([0, 0, 5])}
        jobs.append(
            {"id": f"J{index}", "route": route, "due_date": due, "family": rng.choice([*"ABC", None]), **extras}
        )
        if has_routes and index < 3 and rng.random() < 0.3:
            jobs[-1]["after"] = [f"J{rng.randint(index + 1, 3)}"]
    resources = [{"name": "tool"}, {"name": "crew", "capacity": 2}]
    return {"stages": stages, "jobs": jobs, "resources": resources, "now": rng.choice([0, 0, 2]), "objectives": [aim]}


@pytest.mark.parametrize("aim", AIMS)
def test_peers_and_dueline_prove_the_same_optimum_on_mixed_rules(aim):
    compared = 0
    for seed in range(30 if aim == "tardy_weight" else 12):
        body = mixed_shop(seed, aim)
        expected = optimum("cp-sat-2", body)
        assert dueline.solve(body, threads=1)["summary"][aim] == pytest.approx(expected), seed
        other = answer("pyjobshop-2", body)
        if not other.declined:
            assert other.value == other.lower_bound == expected, (seed, other)
            compared += 1
    assert compared > 3


@pytest.mark.parametrize("solver", PEERS)
@pytest.mark.parametrize("aim", AIMS)
def test_the_hint_is_complete_and_is_the_dispatch_plan(solver, aim, monkeypatch):
    solve, unhinted = cp_model.CpSolver.solve, []

    def note_unhinted_variables(self, model):
        hinted = set(model.proto.solution_hint.vars)
        free = {index for index, variable in enumerate(model.proto.variables) if len(set(variable.domain)) > 1}
        unhinted.append(free - hinted)
        return solve(self, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", note_unhinted_variables)
    for body in (
        *(mixed_shop(seed, aim) for seed in range(6)),
        job_shop(9),
        moulding_shop(9),
        setup_shop(9, (2, 1)),
        staffed_shop(6),
        no_wait_line(4, 3),
    ):
        body |= {"objectives": [aim]}
        found = answer(solver, body, fix_variables_to_their_hinted_value=True)
        assert found.declined or found.value == first_aim(*dispatch(Problem("test", "test", body))).value, found
    assert len(unhinted) >= 3
    assert not any(unhinted)


@pytest.mark.parametrize(
    ("starts", "value", "fault"),
    [((0, 1), 0, "before the machine is free"), ((0, 2), 0, "its plan has a tardy_weight of 1000, not 0")],
)
def test_a_peers_plan_is_checked(monkeypatch, starts, value, fault):
    places = {index: Place(0, start) for index, start in enumerate(starts)}
    monkeypatch.setattr(cp_sat, "solve", lambda *_, **__: PeerAnswer(places, value, 0))
    body = {"stages": [{"machines": 1}], "jobs": [job("a", [2], 4), job("b", [3], 4)]}
    assert fault in answer("cp-sat-2", body).fault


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


def test_a_tardy_job_may_pay_for_a_set_up_that_would_hold_a_tool():
    # Set up for itself, "second" holds the tool for 11, and "other" needs it for 11 of the 12 that both have.
    stages = [{"name": "A", "machines": 1, "setup": {"default": 10}}, {"name": "B", "machines": 1}]
    jobs = [
        {"id": "overdue", "family": "F", "due_date": 0, "route": [{"stage": "A", "time": 1}]},
        {"id": "second", "family": "F", "due_date": 12, "route": [{"stage": "A", "time": 1, "uses": ["tool"]}]},
        {"id": "other", "due_date": 12, "route": [{"stage": "B", "time": 11, "uses": ["tool"]}]},
    ]
    body = {"stages": stages, "jobs": jobs, "resources": [{"name": "tool"}]}
    assert optimum("cp-sat-2", body) == 1
    assert "holds a resource" in answer("pyjobshop-2", body).declined


@pytest.mark.parametrize("solver", PEERS)
def test_a_peer_keeps_the_longest_waits(solver):
    line = no_wait_line(5, 4)
    free = line | {"stages": [{"machines": 1}] * 4}
    assert optimum(solver, free) < optimum(solver, line) == dueline.solve(line, threads=1)["summary"]["makespan"]


def test_cp_sat_holds_a_setter_for_the_set_up_alone_and_an_operator_throughout():
    # One setter sets both machines, 0 to 10 and 10 to 20. With one operator, the second set-up waits until 40.
    stages = [{"machines": 2, "setup": {"default": 10}, "setup_uses": ["set"], "uses": ["run"]}]
    people = [{"name": name, "skills": [name[:3]]} for name in ("setter", "runner", "runner too")]
    body = {"stages": stages, "jobs": [job("a", [30], None), job("b", [30], None)], "objectives": ["makespan"]}
    assert [optimum("cp-sat-2", body | {"resources": people[:count]}) for count in (3, 2)] == [50, 80]
    assert "skills" in answer("pyjobshop-2", body | {"resources": people}).declined


def test_cp_sat_leaves_out_no_job_that_needs_people(monkeypatch):
    solve = cp_model.CpSolver.solve

    def solve_unhinted(self, model):
        model.clear_hints()
        return solve(self, model)

    monkeypatch.setattr(cp_model.CpSolver, "solve", solve_unhinted)
    stages = [{"machines": 1, "uses": ["run"]}]
    people = [{"name": name, "skills": ["run"]} for name in ("Ann", "Bo")]
    assert optimum("cp-sat-2", {"stages": stages, "jobs": [job("overdue", [3], 0)], "resources": people}) == 1


@pytest.mark.parametrize("solver", PEERS)
def test_rules_outside_the_model_are_declined(solver):
    assert "shifts" in answer(solver, plant(jobs=5)).declined
    place = {"job": "a", "stage": "S", "machine": "S-1", "start": 0}
    body = {"stages": [{"name": "S", "machines": 1}], "jobs": [job("a", [1], 5)]}
    assert "fixed" in answer(solver, body | {"fixed": [place | {"end": 1}]}).declined
    assert "pins" in answer(solver, body | {"pinned": [place]}).declined
    assert "previous" in answer(solver, body | {"previous": [place]}).declined
    assert "deadlines" in answer(solver, body | {"tardiness_limit": 1}).declined


def test_a_peer_that_cannot_build_its_model_in_time_is_stopped_without_a_plan():
    with closing(Runner(grace_seconds=0)) as runner:
        huge = Problem("test", "huge", setup_shop(600, (3, 3)))
        assert runner.answer("cp-sat-2", huge, dispatch(huge)[1].plan, cap=0.1) == Answer(seconds=0.1)
