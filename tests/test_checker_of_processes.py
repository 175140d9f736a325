"""Batches, lots, waits, crews and materials. Each case has a good plan, and a bad one that breaks a single rule."""

from dataclasses import replace

import pytest

from dueline.checker import examine
from dueline.request import parse_request
from dueline.shop import Assignment
from tests.support.by_hand import MINUTE, fact, job, pin, plan_of, request, routed, stage, was

MS = 1 / MINUTE
A, B, C = job("A", 10), job("B", 6), job("C", 6)
ANN, BOB, CREW = range(3)
PEOPLE = [{"name": "Ann", "skills": ["run", "set"]}, {"name": "Bob", "skills": ["run"]}, {"name": "Crew"}]
AWAY = [{"start": 4, "end": 6}]
SETUP = {"default": 2}


def oven(*jobs, top=None, **fields):
    return request(*jobs, stages=[stage("Oven", batch_capacity=2, **fields)], **top or {})


def in_lots(first, second, sew=None, top=None, **cut):
    stages = [stage("Cut", transfer_lots=3, **cut), stage("Sew", **sew or {})]
    return request(job("A", first, second), stages=stages, **top or {})


def staffed(*jobs, away=None, top=None, **fields):
    people = [each | {"downtime": AWAY} if index == away else each for index, each in enumerate(PEOPLE)]
    return request(*jobs, stages=[stage("Cut", **{"machines": 2} | fields)], resources=people, **top or {})


def stocked(top=None, **steel):
    jobs = [job(name, 10, consumes={"Steel": 1.5}) for name in "AB"]
    return request(*jobs, stages=[stage("Cut", 2)], materials=[{"name": "Steel", "stock": 2, **steel}], **top or {})


def on(*times, machine=0, run=(), set_by=()):
    """A job's only operation, with its crew."""
    crew = (*(Assignment("run", who) for who in run), *(Assignment("set", who, True) for who in set_by))
    return [(machine, *times)], crew


def steps(*spans):
    return [([(0, *span) for span in spans], ())]


TOGETHER, APART = [on(0, 10), on(0, 10)], [on(0, 10), on(10, 16)]
A_THEN_B = [was("A", "Oven", 0), was("B", "Oven", 10)]
BY_ANN = [{"skill": "run", "resource": "Ann"}]
CASES = {
    "the longest decides": (oven(B, A), TOGETHER, [on(0, 6), on(0, 6)], "not 600000 ms"),
    "one end": (oven(A, B), TOGETHER, [on(0, 10), on(0, 6)], "end with its batch"),
    "one start": (oven(A, B), APART, [on(0, 10), on(4, 10)], "machine is free"),
    "one family": (oven(A, routed("B", ("Oven", 6, {"family": "b"}))), APART, TOGETHER, "another family"),
    "capacity": (oven(A, B | {"size": 1.000001}), APART, TOGETHER, "overfills"),
    "one set-up": (oven(A, B, setup=SETUP), [on(0, 2, 12)] * 2, [on(0, 1, 11)] * 2, "lacks its set-up"),
    "a closed door": (
        oven(A, B, top={"fixed": [fact("A", "Oven", 0, 10)]}),
        APART,
        [on(0, 10), on(0, 6)],
        "machine is free",
    ),
    "kept": (oven(A, B, top={"previous": A_THEN_B, "algorithm": "keep"}), TOGETHER, [on(6, 16), on(0, 6)], "is kept"),
    "frozen": (oven(B, A, top={"previous": A_THEN_B, "freeze_until": 1}), TOGETHER, [on(0, 6), on(6, 16)], "frozen"),
    "first lot": (in_lots(9, 30, transfer_time=1), steps((0, 9), (4, 34)), steps((0, 9), (4 - MS, 34 - MS)), "arrives"),
    "last lot": (in_lots(30, 9), steps((0, 30), (24, 33)), steps((0, 30), (24 - MS, 33 - MS)), "arrives"),
    "a share is rounded up": (
        in_lots(4 * MS, 30),
        steps((0, 4 * MS), (2 * MS, 30 + 2 * MS)),
        steps((0, 4 * MS), (MS, 30 + MS)),
        "arrives",
    ),
    "lot in open time": (in_lots(15, 30, downtime=AWAY), steps((0, 17), (7, 37)), steps((0, 17), (6, 36)), "arrives"),
    "lots under way": (
        in_lots(15, 30, downtime=AWAY, top={"now": 5, "fixed": [fact("A", "Cut", 0, 17)]}),
        steps((0, 17), (7, 37)),
        steps((0, 17), (6, 36)),
        "arrives",
    ),
    "no lots into a batch": (
        in_lots(9, 30, {"batch_capacity": 1}),
        steps((0, 9), (9, 39)),
        steps((0, 9), (8, 38)),
        "arr",
    ),
    "set-up for the first lot": (
        in_lots(9, 30, {"setup": SETUP | {"needs_job": True}}),
        steps((0, 9), (3, 5, 35)),
        steps((0, 9), (2, 4, 34)),
        "is set up before",
    ),
    "nobody": (staffed(A, uses=["run"]), [on(0, 10, run=[BOB])], [on(0, 10)], "each unit"),
    "unskilled": (staffed(A, uses=["run"]), [on(0, 10, run=[ANN])], [on(0, 10, run=[CREW])], "without the skill"),
    "in two places": (
        staffed(A, B, uses=["run"]),
        [on(0, 10, run=[ANN]), on(0, 6, machine=1, run=[BOB])],
        [on(0, 10, run=[ANN]), on(0, 6, machine=1, run=[ANN])],
        "use of 'Ann' to 2",
    ),
    "a batch holds the most": (
        staffed(A, B, uses=["Crew"], batch_capacity=2),
        TOGETHER,
        [on(0, 10), on(0, 6, machine=1)],
        "use of 'Crew' to 2",
    ),
    "a machine's own": (
        staffed(A, B, machines=[{"name": name, "uses": ["Crew"]} for name in "XY"]),
        APART,
        [on(0, 10), on(0, 6, machine=1)],
        "use of 'Crew' to 2",
    ),
    "own hours": (staffed(A, away=ANN, uses=["run"]), [on(0, 12, run=[ANN])], [on(0, 10, run=[ANN])], "worked on for"),
    "no setter": (
        staffed(A, setup=SETUP, setup_uses=["set"]),
        [on(0, 2, 12, set_by=[ANN])],
        [on(0, 2, 12)],
        "each unit",
    ),
    "the setter moves on": (
        staffed(A, B, setup=SETUP, setup_uses=["Crew"]),
        [on(0, 2, 12), on(2, 4, 10, machine=1)],
        [on(0, 2, 12), on(1, 3, 9, machine=1)],
        "use of 'Crew' to 2",
    ),
    "the setter's hours": (
        staffed(A, away=CREW, setup=SETUP, setup_uses=["Crew"]),
        [on(1, 3, 13)],
        [on(3, 5, 15)],
        "lacks its set-up",
    ),
    "setter and operator": (
        staffed(A, setup=SETUP, uses=["run"], setup_uses=["set"]),
        [on(0, 2, 12, run=[BOB], set_by=[ANN])],
        [on(0, 2, 12, run=[ANN], set_by=[ANN])],
        "use of 'Ann' to 2",
    ),
    "pinned person": (
        staffed(A, uses=["run"], top={"pinned": [pin("A", "Cut", assigned=BY_ANN)]}),
        [on(0, 10, run=[ANN])],
        [on(0, 10, run=[BOB])],
        "of its pin",
    ),
    "held by fixed work": (
        staffed(A, B, uses=["run"], top={"fixed": [fact("A", "Cut", 0, 10, assigned=BY_ANN)]}),
        [on(0, 10), on(0, 6, machine=1, run=[BOB])],
        [on(0, 10), on(0, 6, machine=1, run=[ANN])],
        "use of 'Ann' to 2",
    ),
    "receipt": (
        stocked(receipts=[{"at": 5, "quantity": 1}]),
        [on(0, 10), on(5, 15, machine=1)],
        [on(0, 10), on(4, 14, machine=1)],
        "enough of 'Steel'",
    ),
    "lead time": (
        stocked({"now": 1}, lead_time=4),
        [on(1, 11), on(5, 15, machine=1)],
        [on(1, 11), on(4, 14, machine=1)],
        "enough of 'Steel'",
    ),
}


def examined(data, jobs):
    parsed = parse_request(data)
    plan = replace(plan_of([row for row, _ in jobs]), assigned={at: crew for at, (_, crew) in enumerate(jobs) if crew})
    return examine(parsed.shop, plan, keeps=parsed.algorithm == "keep")


@pytest.mark.parametrize("name", CASES)
def test_a_broken_rule_is_found(name):
    data, good, bad, words = CASES[name]
    assert examined(data, good)[1] == []
    (fault,) = examined(data, bad)[1]
    assert words in fault


def test_a_batch_s_set_up_counts_once():
    assert examined(oven(A, B, setup=SETUP), [on(0, 2, 12)] * 2)[0].setup_time == 2 * MINUTE


@pytest.mark.parametrize(("start", "fixed_steps", "missed"), [(7, 0, 0), (7 + MS, 0, 1), (8, 1, 1), (8, 2, 0)])
def test_a_wait_is_missed_until_the_next_step_is_fixed(start, fixed_steps, missed):
    fixed = [fact("A", "Cut", 0, 5), fact("A", "Sew", start, start + 5)][:fixed_steps]
    data = request(job("A", 5, 5), stages=[stage("Cut", max_wait=2), stage("Sew", max_wait=0)], fixed=fixed)
    totals, faults = examined(data, steps((0, 5), (start, start + 5)))
    assert (totals.missed_waits, faults) == (missed, [])


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [((0, 0, 9), (6, 0, 12), 0), ((9, 0, 20), (0, 0, 6), 0), ((0, 0, 9), (6, 6, 0), 1)],
    ids=["a batch is split", "a batch is formed", "a batch is overtaken"],
)
def test_operations_with_one_start_on_a_batch_machine_are_in_order(old, new, changes):
    previous = [was(name, "Oven", start) for name, start in zip("ABC", old, strict=True)]
    totals, faults = examined(oven(job("A", 6), B, C, top={"previous": previous}), [on(at, at + 6) for at in new])
    assert (totals.changes, faults) == (changes, [])
