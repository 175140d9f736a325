"""Each case has a good plan, and a bad one that differs in breaking a single rule."""

import pytest

from dueline.aims import Totals
from dueline.checker import find_faults
from dueline.request import parse_request
from tests.support.by_hand import MINUTE, MONDAY, fact, job, pin, plan_of, request, routed, shift, stage, totals_of, was

MS = 1 / MINUTE
TWO = [stage("Cut"), stage("Sew")]
CLOSED = [{"start": 10, "end": 20}]
A, B = job("A", 10, family="a"), job("B", 10, family="b")


def one_stage(*jobs, top=None, **fields):
    return request(*jobs, stages=[stage("Cut", **fields)], **top or {})


def set_up(*jobs, family=None, top=None, **rule):
    return one_stage(*jobs, machines=[{"name": "Cut-1", "family": family}], setup=rule, top=top)


def lone(*times):
    return [[(0, *times)]]


def pair(first, second):
    return [[(0, *first)], [(0, *second)]]


def in_a_row(*starts):
    return [[(0, start, start + 10)] for start in starts]


def sharing(uses, *jobs, capacity=1, top=None, **fields):
    top = {"resources": [{"name": "Crew", "capacity": capacity}], **(top or {})}
    return one_stage(*jobs, machines=3, uses=uses, top=top, **fields)


def side_by_side(*spans):
    return [[(machine, *span)] for machine, span in enumerate(spans)]


C = job("C", 10)
A_THEN_B = [was("A", "Cut", 0), was("B", "Cut", 10)]
MORNINGS = {"start": MONDAY, "shifts": [shift("00:00", "00:10")]}

CASES = {
    "left out": (request(), lone(0, 10), [[(-1, 0, 10)]], "has no machine"),
    "no such machine": (request(), lone(0, 10), [[(1, 0, 10)]], "has no machine"),
    "skipped stage": (request(job("A", 5, 0), stages=TWO), lone(0, 5), [[(0, 0, 5), (0, 5, 6)]], "1 operations"),
    "too short": (request(), lone(0, 10), lone(0, 10 - MS), "worked on for 599999 ms"),
    "too long": (request(), lone(0, 10), lone(0, 10 + MS), "worked on for 600001 ms"),
    "speed": (one_stage(machines=[{"name": "X", "speed": 3}]), lone(0, 10 / 3), lone(0, 10), "not 200000 ms"),
    "own time": (
        one_stage(job("A", {"X": 4}), machines=[{"name": "X", "speed": 2}]),
        lone(0, 4),
        lone(0, 2),
        "not 240000 ms",
    ),
    "barred machine": (one_stage(job("A", {"Cut-1": 4}), machines=2), lone(0, 4), [[(1, 0, 4)]], "may not use"),
    "overlap": (request(A, B), pair((10, 20), (0, 10)), pair((10 - MS, 20 - MS), (0, 10)), "machine is free"),
    "same slot": (request(A, B), pair((0, 10), (10, 20)), pair((0, 10), (0, 10)), "machine is free"),
    "before time 0": (request(job("A", 10, release_date=-9), now=-9), lone(0, 10), lone(-1, 9), "machine is free"),
    "before now": (request(now=5), lone(5, 15), lone(4, 14), "machine is free"),
    "not available": (one_stage(machines=[{"name": "X", "available_from": 5}]), lone(5, 15), lone(4, 14), "is free"),
    "not released": (request(job("A", 10, release_date=5)), lone(5, 15), lone(4, 14), "job arrives"),
    "route": (request(job("A", 5, 5), stages=TWO), [[(0, 0, 5), (0, 5, 10)]], [[(0, 0, 5), (0, 4, 9)]], "job arrives"),
    "transfer past a skipped stage": (
        request(job("A", 5, 0, 5), stages=[stage("Cut", transfer_time=2), stage("Dye", transfer_time=9), TWO[1]]),
        [[(0, 0, 5), (0, 7, 12)]],
        [[(0, 0, 5), (0, 6, 11)]],
        "job arrives",
    ),
    "first set-up": (set_up(A, default=3), lone(0, 3, 13), lone(0, 10), "lacks its set-up"),
    "short set-up": (set_up(A, default=3), lone(0, 4, 14), lone(MS, 3, 13), "lacks its set-up"),
    "set-up after start": (request(), lone(0, 0, 10), lone(1, 0, 10), "precedes its set-up"),
    "same family": (set_up(A, family="a", default=9, same_family=2), lone(0, 2, 12), lone(0, 1, 11), "lacks"),
    "no family is not the same family": (
        set_up(job("A", 10), job("B", 10), default=2),
        pair((0, 2, 12), (12, 14, 24)),
        pair((0, 2, 12), (12, 22)),
        "lacks",
    ),
    "matrix direction": (
        set_up(A, B, matrix={"a": {"b": 5}}),
        pair((10, 20), (0, 10)),
        pair((0, 10), (10, 20)),
        "lacks",
    ),
    "matrix over same family": (set_up(A, family="a", matrix={"a": {"a": 2}}), lone(0, 2, 12), lone(0, 10), "lacks"),
    "set-up on a busy machine": (
        set_up(A, B, family="a", default=5),
        pair((0, 10), (10, 15, 25)),
        pair((0, 10), (9, 14, 24)),
        "machine is free",
    ),
    "needs job": (
        set_up(job("A", 10, release_date=5), default=3, needs_job=True),
        lone(5, 8, 18),
        lone(2, 5, 15),
        "set up before the job arrives",
    ),
    "set-up in closed time": (
        set_up(A, default=4, top={"downtime": CLOSED}),
        lone(8, 22, 32),
        lone(16, 20, 30),
        "lacks",
    ),
    "works through closed time": (request(downtime=CLOSED), lone(5, 25), lone(1, 21 - MS), "worked on"),
    "starts closed": (request(downtime=CLOSED), lone(20, 30), lone(10, 30), "closed time"),
    "ends closed": (request(downtime=CLOSED), lone(0, 10), lone(0, 20), "closed time"),
    "pauses": (one_stage(pausable=False, downtime=CLOSED), lone(20, 30), lone(5, 25), "not pausable"),
    "fixed moved": (request(fixed=[fact("A", "Cut", 12, 15)], downtime=CLOSED), lone(12, 15), lone(0, 10), "moved"),
    "fixed on another machine": (
        one_stage(machines=2, top={"fixed": [fact("A", "Cut", 0, 10)]}),
        lone(0, 10),
        [[(1, 0, 10)]],
        "moved",
    ),
    "ahead of fixed": (
        request(A, B, fixed=[fact("A", "Cut", 50, 60)]),
        pair((50, 60), (60, 70)),
        pair((50, 60), (0, 10)),
        "machine is free",
    ),
    "family left by fixed": (
        set_up(A, B, family="b", default=5, top={"fixed": [fact("A", "Cut", 0, 1)]}),
        pair((0, 1), (1, 6, 16)),
        pair((0, 1), (1, 11)),
        "lacks",
    ),
    "wrong shape": (request(), lone(0, 10), pair((0, 10), (10, 20)), "1 operations"),
    "own route": (
        request(routed("A", ("Sew", 5), ("Cut", 5), ("Sew", 5)), stages=TWO),
        [[(0, 0, 5), (0, 5, 10), (0, 10, 15)]],
        [[(0, 0, 5), (0, 5, 10), (0, 9, 14)]],
        "step 2 of job 'A' at stage 'Sew' starts before the job arrives",
    ),
    "step's transfer": (
        request(routed("A", ("Cut", 5, {"transfer_time": 3}), ("Cut", 5)), stages=[stage("Cut", transfer_time=9)]),
        [[(0, 0, 5), (0, 8, 13)]],
        [[(0, 0, 5), (0, 7, 12)]],
        "job arrives",
    ),
    "part, with no transfer after it": (
        one_stage(job("A", 10, after=["B"]), B, machines=2, transfer_time=5),
        side_by_side((10, 20), (0, 10)),
        side_by_side((9, 19), (0, 10)),
        "job arrives",
    ),
    "machine's set-up": (
        one_stage(machines=[{"name": "X", "setup": {"default": 3}}, {"name": "Y", "setup": {}}], setup={"default": 1}),
        [[(1, 0, 10)]],
        lone(0, 1, 11),
        "lacks its set-up of 180000",
    ),
    "overtime": (request(**MORNINGS, overtime=[{"start": 30, "end": 40}]), lone(30, 40), lone(20, 30), "closed"),
    "downtime over overtime": (
        request(**MORNINGS, overtime=[{"start": 10, "end": 30}], downtime=CLOSED),
        lone(20, 30),
        lone(10, 20),
        "closed time",
    ),
    "resource": (
        sharing(["Crew"], A, B),
        side_by_side((0, 10), (10, 20)),
        side_by_side((0, 10), (9, 19)),
        "to 2, of 1",
    ),
    "units": (
        sharing({"Crew": 2}, A, B, C, capacity=5),
        side_by_side((0, 10), (0, 10), (10, 20)),
        side_by_side((0, 10), (0, 10), (9, 19)),
        "'Crew' to 6, of 5",
    ),
    "resource during a set-up": (
        sharing(["Crew"], A, B, setup={"default": 2}),
        side_by_side((0, 2, 12), (12, 14, 24)),
        side_by_side((0, 2, 12), (10, 12, 22)),
        "use of 'Crew'",
    ),
    "resource in closed time": (
        request(
            job("A", {"X": 10}),
            B,
            stages=[stage("Cut", [{"name": "X", "downtime": CLOSED}, "Y"], uses=["Crew"])],
            resources=[{"name": "Crew"}],
        ),
        side_by_side((5, 25), (25, 35)),
        side_by_side((5, 25), (10, 20)),
        "use of 'Crew'",
    ),
    "resource of fixed operations, which are not judged against each other": (
        sharing(["Crew"], A, B, C, top={"fixed": [fact("A", "Cut", 0, 10), fact("B", "Cut", 0, 5, "Cut-2")]}),
        side_by_side((0, 10), (0, 5), (10, 20)),
        side_by_side((0, 10), (0, 5), (5, 15)),
        "use of 'Crew'",
    ),
    "resource from a fixed set-up's start": (
        sharing(["Crew"], A, B, top={"fixed": [fact("A", "Cut", 20, 30, setup_start=12)]}),
        side_by_side((20, 30), (2, 12)),
        side_by_side((20, 30), (3, 13)),
        "use of 'Crew'",
    ),
    "pinned machine": (
        one_stage(machines=2, top={"pinned": [pin("A", "Cut", machine="Cut-2")]}),
        [[(1, 0, 10)]],
        lone(0, 10),
        "machine of its pin",
    ),
    "pinned start": (request(pinned=[pin("A", "Cut", start=5)]), lone(5, 15), lone(4, 14), "before its pin"),
    "frozen order": (request(A, B, previous=A_THEN_B, freeze_until=11), in_a_row(5, 15), in_a_row(10, 0), "is frozen"),
    "frozen machine": (
        one_stage(machines=2, top={"previous": A_THEN_B[:1], "freeze_until": 1}),
        lone(0, 10),
        [[(1, 0, 10)]],
        "is frozen",
    ),
    "ahead of frozen work": (
        request(A, B, C, previous=A_THEN_B, freeze_until=10),
        in_a_row(0, 20, 10),
        in_a_row(10, 20, 0),
        "job 'A' at stage 'Cut' is frozen",
    ),
    "only a pin goes ahead of frozen work": (
        request(A, B, C, previous=A_THEN_B, freeze_until=1, pinned=[pin("C", "Cut", machine="Cut-1")]),
        in_a_row(10, 20, 0),
        in_a_row(10, 0, 20),
        "is frozen",
    ),
    "kept order": (
        request(A, B, C, previous=A_THEN_B, algorithm="keep"),
        in_a_row(0, 20, 10),
        in_a_row(20, 0, 10),
        "is kept",
    ),
    "kept machine": (
        one_stage(machines=2, top={"previous": A_THEN_B[:1], "algorithm": "keep"}),
        lone(0, 10),
        [[(1, 0, 10)]],
        "is kept",
    ),
}
SETUP_MINUTES = {
    "first set-up": 3,
    "short set-up": 3,
    "same family": 2,
    "no family is not the same family": 4,
    "matrix over same family": 2,
    "set-up on a busy machine": 5,
    "needs job": 3,
    "set-up in closed time": 4,
    "family left by fixed": 5,
    "resource during a set-up": 4,
}


def faults_of(data, rows, **totals):
    parsed = parse_request(data)
    claimed = totals_of(parsed.shop, rows, **totals)
    return find_faults(parsed.shop, plan_of(rows), claimed, keeps=parsed.algorithm == "keep")


@pytest.mark.parametrize("name", CASES)
def test_a_broken_rule_is_found(name):
    data, good, bad, words = CASES[name]
    assert faults_of(data, good, setup_time=SETUP_MINUTES.get(name, 0) * MINUTE) == []
    (fault,) = faults_of(data, bad)
    assert words in fault


@pytest.mark.parametrize("name", Totals._fields)
def test_every_total_is_confirmed_to_the_last_unit(name):
    jobs = job("A", 10, due_date=20, weight=2.5, deadline=22, committed=True), job("B", 10, due_date=10, deadline=12), C
    top = {"previous": A_THEN_B, "pinned": [pin("C", "Cut", start=25)], "promise": "B"}
    shop = parse_request(set_up(*jobs, default=2, top=top)).shop
    plan = plan_of([[(0, 12, 14, 24)], [(0, 0, 2, 12)], [(0, 24, 26, 36)]])
    totals = Totals(2, 3500, 12_000 * MINUTE, 6 * MINUTE, 4 * MINUTE, 6 * MINUTE, 36 * MINUTE, 1, 12 * MINUTE, 1, 1)
    totals = totals._replace(overrun=3 * MINUTE, broken_commitments=2500)
    assert find_faults(shop, plan, totals) == []
    true = getattr(totals, name)
    assert find_faults(shop, plan, totals._replace(**{name: true - 1})) == [
        f"the total {name} is {true}, not {true - 1}"
    ]


@pytest.mark.parametrize(
    ("previous", "starts", "changes"),
    [
        ([*A_THEN_B, was("C", "Cut", 20)], (50, 60, 70), 0),
        ([*A_THEN_B, was("C", "Cut", 20)], (20, 0, 10), 1),
        ([*A_THEN_B, was("C", "Cut", 20)], (20, 10, 0), 2),
        (A_THEN_B, (0, 20, 10), 0),
        ([was("A", "Cut", 0, "Cut-2"), was("B", "Cut", 10, "Sold")], (0, 10, 20), 2),
        ([was("A", "Cut", 0), was("B", "Cut", 0)], (0, 10, 20), 1),
    ],
    ids=["sliding", "one picked up", "reversed", "a new operation", "other machines", "equal starts have no order"],
)
def test_changes_are_all_but_the_longest_run_in_the_old_order(previous, starts, changes):
    data = one_stage(A, B, C, machines=2, top={"previous": previous})
    assert faults_of(data, in_a_row(*starts), changes=changes) == []


def test_a_pinned_operation_is_neither_frozen_nor_kept():
    pinned = [pin("A", "Cut", start=10)]
    data = request(A, B, previous=A_THEN_B, pinned=pinned, freeze_until=99, algorithm="keep")
    assert faults_of(data, in_a_row(10, 0), changes=1) == []


def test_a_shop_without_jobs_has_an_empty_plan():
    assert faults_of({"stages": [stage("Cut")], "jobs": []}, []) == []
