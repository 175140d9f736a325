"""Each refusal points at its field, and names the job and the cause."""

import pytest

from dueline.request import limits, parse_request
from tests.support.by_hand import MONDAY, fact, job, only_error, pin, request, routed, shift, stage, was

TWO = [stage("Cut"), stage("Sew")]
CREW = [{"name": "Crew", "capacity": 2}]
TWICE = routed("A", ("Cut", 1), ("Cut", 1))
HOUR_A_DAY = {"start": MONDAY, "shifts": [shift("00:00", "01:00")]}
OVEN = [stage("Cut", pausable=False)]
CROSSING = routed("A", ("Cut", 1), ("Sew", 1)), routed("B", ("Sew", 1), ("Cut", 1))
SECOND_STEPS_FIRST = [was("B", "Cut", 0), was("A", "Sew", 0), was("A", "Cut", 5), was("B", "Sew", 5)]


def with_step(**fields):
    return request(routed("A", ("Cut", 1, fields)), resources=CREW)


def in_the_oven(until, **fields):
    return request(job("A", 90), stages=OVEN, overtime=[{"start": 60, "end": until}], **HOUR_A_DAY, **fields)


REFUSALS = [
    (request(objectives=["cost"]), "/objectives/0", "'makespan'"),
    (request(objectives="makespan"), "/objectives", "must be a list"),
    (request(objectives=["makespan"] * 2), "/objectives/1", "listed twice"),
    (request(objectives=["changes"]), "/objectives", "needs `previous`"),
    (request(algorithm="keep"), "/algorithm", "needs `previous`"),
    (request(freeze_until=0), "/freeze_until", "needs `previous`"),
    (request(promise="A"), "/promise", "needs `previous`"),
    (request(promise="a", previous=[]), "/promise", 'no job "a" (did you mean "A"?)'),
    (request(tardiness_limit=-1), "/tardiness_limit", "from 0"),
    (request(job("A", 1, deadline="soon")), "/jobs/0/deadline", 'Job "A": `deadline` must be'),
    (request(overtime=[{"start": 9, "end": 1}]), "/overtime/0/end", "Overtime must end after"),
    (request(previous=[was("A", "Cut", "then")]), "/previous/0/start", 'Job "A": `start` must be'),
    (request({"id": "A"}), "/jobs/0/processing_times", "or else a `route`"),
    (request(TWICE | job("A", 1)), "/jobs/0/route", "keep one"),
    (request(routed("A")), "/jobs/0/route", "at least one entry"),
    (request(routed("A", *[("Cut", 1)] * 1001)), "/jobs/0/route", "at most 1,000"),
    (request(routed("A", ("cut", 1))), "/jobs/0/route/0/stage", 'Job "A": there is no stage "cut" (did you mean'),
    (with_step(time=0), "/jobs/0/route/0/time", "above 0"),
    (with_step(time={}), "/jobs/0/route/0/time", "leave the step out"),
    (with_step(time={"Saw": 1}), "/jobs/0/route/0/time/Saw", 'no machine "Saw"'),
    (with_step(use=["Crew"]), "/jobs/0/route/0/use", 'did you mean "uses"'),
    (with_step(uses=["Jig"]), "/jobs/0/route/0/uses", 'Job "A": there is no resource "Jig"'),
    (with_step(uses="Crew"), "/jobs/0/route/0/uses", "must be a list"),
    (with_step(uses=[["Crew"]]), "/jobs/0/route/0/uses", "must be text"),
    (with_step(uses={"Crew": 0.5}), "/jobs/0/route/0/uses", "whole number"),
    (with_step(uses=["Crew"] * 21), "/jobs/0/route/0/uses", "at most 20"),
    (with_step(uses=["Crew"] * 3), "/jobs/0/route/0", 'Job "A": it needs 3 of "Crew"'),
    (with_step(uses=["Crew"]) | {"stages": [stage("Cut", uses={"Crew": 2})]}, "/jobs/0/route/0", "capacity is 2"),
    (request(stages=[stage("Cut", uses={"Crew": 3})], resources=CREW), "/jobs/0/processing_times/0", "needs 3"),
    (request(stages=[stage("Cut", uses=["Crew"])]), "/stages/0/uses", "no resource"),
    (request(resources=CREW * 2), "/resources/1", "two resources"),
    (request(resources=[{"name": "Crew", "capacity": 0}]), "/resources/0/capacity", "from 1"),
    (request(job("A", 1, after=["Z"])), "/jobs/0/after/0", 'Job "A": it comes after "Z", which is not in `jobs`'),
    (request(job("A", 1, after=["A"])), "/jobs/0/after", '"A" comes after itself'),
    (
        request(job("Z", 1, after=["A"]), job("A", 1, after=["C", "B"]), job("B", 1, after=["A"]), job("C", 1)),
        "/jobs/1/after",
        'circle: "A" comes after "B", which comes after "A".',
    ),
    (request(*(job(n, 1, after=[(n + 1) % 2000]) for n in range(2000))), "/jobs/0/after", "through 1,992 more"),
    (request(TWICE, fixed=[fact("A", "Cut", 0, 1)]), "/fixed/0/step", "steps 0, 1, counted from 0, so say which"),
    (request(TWICE, fixed=[fact("A", "Cut", 0, 1, step=2)]), "/fixed/0/step", "cannot be 2"),
    (request(TWICE, fixed=[fact("A", "Cut", 0, 1, step=1)]), "/fixed/0", 'not at "Cut" (step 0), which comes first'),
    (request(pinned=[pin("A", "Cut")]), "/pinned/0", "needs a `machine`, a `start` or both"),
    (request(pinned=[pin("Z", "Cut", start=0)]), "/pinned/0/job", 'Job "Z": it has a pinned operation but'),
    (request(pinned=[pin("A", "Cut", machine="Saw")]), "/pinned/0/machine", 'no machine "Saw"'),
    (request(pinned=[pin("A", "Cut", start=0)] * 2), "/pinned/1", "pinned twice"),
    (request(pinned=[pin("A", "Cut", start=5)], fixed=[fact("A", "Cut", 0, 9)]), "/pinned/0", "fixed at"),
    (
        request(job("A", {"Cut-1": 1}), stages=[stage("Cut", 2)], pinned=[pin("A", "Cut", machine="Cut-2")]),
        "/pinned/0/machine",
        'Job "A": it is pinned to "Cut-2", which may not run it',
    ),
    (
        request(
            job("A", 90),
            stages=[stage("Cut", ["Slow", {"name": "Fast", "speed": 2}], pausable=False)],
            pinned=[pin("A", "Cut", machine="Slow")],
            **HOUR_A_DAY,
        ),
        "/pinned/0",
        '90 minutes on "Slow", whose longest open stretch is 60',
    ),
    (request(routed("A", ("Cut", 90)), stages=OVEN, **HOUR_A_DAY), "/jobs/0/route/0/time", "can never run"),
    (in_the_oven(89), "/jobs/0/processing_times/0", "longest open stretch is 89"),
    (in_the_oven(179) | {"jobs": [job("A", 90), job("B", 90)]}, "/jobs/1/processing_times/0", "only 1 of the 2"),
    (in_the_oven(90, now=1), "/jobs/0/processing_times/0", "longest open stretch is 89"),
    (in_the_oven(90, downtime=[{"start": 70, "end": 71}]), "/jobs/0/processing_times/0", "stretch is 70"),
    (in_the_oven(90, pinned=[pin("A", "Cut", start=5)]), "/pinned/0", "stretch is 85"),
    (
        request(*CROSSING, stages=TWO, previous=SECOND_STEPS_FIRST, algorithm="keep"),
        "/previous",
        '"A" at "Cut" waits for "B" at "Cut", which waits for "B" at "Sew", which waits for "A" at "Sew", which',
    ),
    (request(*CROSSING, stages=TWO, previous=SECOND_STEPS_FIRST, freeze_until=1), "/freeze_until", "frozen order"),
    (
        request(job("Box", 1, after=["Lid"]), job("Lid", 1), previous=[was("Box", "Cut", 0)], freeze_until=1),
        "/freeze_until",
        '"Box" at "Cut" waits for "Lid" at "Cut", which waits for "Box"',
    ),
]


@pytest.mark.parametrize(("data", "pointer", "words"), REFUSALS, ids=[words for *_, words in REFUSALS])
def test_it_is_refused(data, pointer, words):
    error = only_error(parse_request, data)
    assert error.pointer == pointer
    assert words.lower() in error.detail.lower()


def test_an_unpausable_step_may_fit_only_with_overtime():
    assert 'Job "A" fits the shifts of stage "Cut" only with overtime.' in parse_request(in_the_oven(90)).warnings


@pytest.mark.parametrize(
    "way_out",
    [
        {"freeze_until": None},
        {"freeze_until": 0},
        {"freeze_until": None, "algorithm": "keep"},
        {"stages": [stage("Cut", 2)]},
        {"pinned": [pin("Lid", "Cut", machine="Cut-1")]},
        {"pinned": [pin("Box", "Cut", machine="Cut-1")]},
        {"fixed": [fact("Lid", "Cut", 0, 1)]},
        {"fixed": [fact("Box", "Cut", 0, 1)]},
    ],
)
def test_frozen_work_can_run_if_what_it_waits_for_can_get_ahead_of_it(way_out):
    data = request(job("Box", 1, after=["Lid"]), job("Lid", 1), previous=[was("Box", "Cut", 0)], freeze_until=1)
    assert len(parse_request(data | way_out).shop.jobs) == 2


@pytest.mark.parametrize(
    ("own", "fields", "words"),
    [
        ({"processing_times": None, **routed("A", ("Cut", 1), ("Sew", 1))}, {}, "a `route`"),
        ({"after": ["B"]}, {}, "`after`"),
        ({"deadline": 9}, {}, "a deadline"),
        ({}, {"tardiness_limit": 0}, "`tardiness_limit`"),
        ({}, {"resources": CREW}, "`resources`"),
        ({}, {"overtime": [{"start": 0, "end": 1}]}, "`overtime`"),
        ({}, {"stages": [stage("Cut", [{"name": "X", "setup": {"default": 1}}]), TWO[1]]}, "set-ups"),
        ({}, {"pinned": [pin("A", "Cut", start=0)]}, "`pinned`"),
        ({}, {"previous": [], "freeze_until": 0}, "`freeze_until`"),
        ({}, {"previous": [], "promise": "A"}, "`promise`"),
        ({}, {"objectives": ["makespan", "tardy_weight"]}, "the first aim is `makespan`"),
    ],
)
def test_choi_lee_takes_only_its_own_problem(own, fields, words):
    jobs = job("A", 1, 1, due_date=5) | own, job("B", 1, 1, due_date=5)
    error = only_error(parse_request, request(*jobs, stages=TWO, algorithm="choi-lee") | fields)
    assert error.pointer == "/algorithm"
    assert words in error.detail


@pytest.mark.parametrize(("limit", "words"), [("MAX_PARTS", "entries in `after`"), ("MAX_HOLDINGS", "uses of")])
def test_lists_are_limited_over_all_jobs(limit, words, monkeypatch):
    assert getattr(limits, limit) >= limits.MAX_OPERATIONS
    monkeypatch.setattr(f"dueline.request.building.jobs.{limit}", 2)
    jobs = job("A", 1), job("B", 1, after=["A"]), job("C", 1, after=["A", "B"])
    data = request(*jobs, stages=[stage("Cut", uses=["Crew"])], resources=CREW)
    assert words in only_error(parse_request, data).detail
