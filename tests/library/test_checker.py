"""Each case has a good plan, and a bad one that differs in breaking a single rule."""

import pytest

from dueline.checker import find_faults
from dueline.request import parse_request
from tests.library.shops import MINUTE, fact, job, plan_of, request, stage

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


CASES = {
    "left out": (request(), lone(0, 10), [[None]], "has no machine"),
    "no such machine": (request(), lone(0, 10), [[(1, 0, 10)]], "has no machine"),
    "skipped stage": (request(job("A", 5, 0), stages=TWO), [[(0, 0, 5), None]], [[(0, 0, 5), (0, 5, 6)]], "skips"),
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
        [[(0, 0, 5), None, (0, 7, 12)]],
        [[(0, 0, 5), None, (0, 6, 11)]],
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
    "wrong shape": (request(), lone(0, 10), pair((0, 10), (10, 20)), "1 jobs and 1 stages"),
}


@pytest.mark.parametrize(("data", "good", "bad", "words"), CASES.values(), ids=CASES)
def test_a_broken_rule_is_found(data, good, bad, words):
    shop = parse_request(data).shop
    assert find_faults(shop, plan_of(good), 0) == []
    (fault,) = find_faults(shop, plan_of(bad), 0)
    assert words in fault


def test_the_tardy_weight_is_confirmed_to_the_millisecond():
    shop = parse_request(request(job("A", 10, due_date=10, weight=2.5))).shop
    on_time, late = plan_of(lone(0, 10)), plan_of(lone(MS, 10 + MS))
    assert find_faults(shop, on_time, 0) == find_faults(shop, late, 2500) == []
    assert find_faults(shop, late, 0) == ["the tardy weight is 2500 thousandths, not 0"]
    assert find_faults(shop, on_time, 2500) == ["the tardy weight is 0 thousandths, not 2500"]
