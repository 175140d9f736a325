"""Each bad request gets an error that points at the field and says what would be right."""

import copy
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dueline.request import RequestError, limits, parse_request
from tests.support.by_hand import MONDAY, fact, job, only_error, request, shift, stage

TWO = [stage("Cut"), stage("Sew")]
BERLIN = {"start": MONDAY, "timezone": "Europe/Berlin"}
YEAR = 365.25 * 1440
TIME = "/jobs/0/processing_times/0"
PLANT = json.loads((Path(__file__).parents[2] / "examples" / "plant.json").read_text(encoding="utf-8"))


def one_stage(*jobs, top=None, **fields):
    return request(*jobs, stages=[stage("Cut", **fields)], **top or {})


def nested(depth):
    return {"a": nested(depth - 1)} if depth else 1


JOB_FAULTS = [
    (request(job("A", 1, due=3)), "/jobs/0/due", 'did you mean "due_date"'),
    (request(job("A", 1, dueDate=3)), "/jobs/0/dueDate", 'did you mean "due_date"'),
    (request(job("A", 1, priority=3)), "/jobs/0/priority", 'did you mean "weight"'),
    (request(job("A", 1, uses=["Mould"])), "/jobs/0/uses", "on a step of its `route`"),
    (request(job("A", 1, due_date=3, due_at="x")), "/jobs/0/due_at", "(there are: "),
    (request(job("A", 1, **{"a/b~": 3})), "/jobs/0/a~1b~0", "`metadata`"),
    (request({"id": "A"}), "/jobs/0/processing_times", "required"),
    (request(job("A", 1), job("A", 2)), "/jobs/1/id", "another job has this id"),
    (request(job("A", 1, 2)), "/jobs/0/processing_times", "one entry for each stage (1), not 2"),
    (request(job("A", None)), "/jobs/0/processing_times", "skips every stage"),
    (request(job("A", -1)), TIME, "from 0 to 100 years"),
    (request(job("A", 1e300)), TIME, "from 0 to 100 years"),
    (request(job("A", 10**400)), TIME, "finite"),
    (request(job("A", float("nan"))), TIME, "finite"),
    (request(job("A", True)), TIME, "a number of minutes"),
    (request(job("A", "NaN")), TIME, "a number of minutes"),
    (request(job("A", "1_000")), TIME, "a number of minutes"),
    (request(job("A", "PT")), TIME, "a number of minutes"),
    (request(job("A", "1,500")), TIME, "could be 1500 or 1.500"),
    (request(job("A", "P1M")), TIME, "months"),
    (request(job("A", {})), TIME, "no machine"),
    (request(job("A", {"Cut-1": 0})), TIME + "/Cut-1", "above 0"),
    (request(job("A", {"Cut1": 5})), TIME + "/Cut1", 'did you mean "Cut-1"'),
    (request(job("A", 1, due_date="2027-03-01")), "/jobs/0/due_date", "needs `start`"),
    (request(job("A", 1, due_date="01/02/2027"), **BERLIN), "/jobs/0/due_date", "ISO 8601"),
    (request(job("A", 1, due_date="2027-02-30"), **BERLIN), "/jobs/0/due_date", "ISO 8601"),
    (request(job("A", 1, due_date="2027-03-01+01:00"), **BERLIN), "/jobs/0/due_date", "ISO 8601"),
    (request(job("A", 1, due_date="20270301"), **BERLIN), "/jobs/0/due_date", "ambiguous"),
    (request(job("A", 1, due_date="9999-12-31"), **BERLIN), "/jobs/0/due_date", "100 years"),
    (request(job("A", 1, due_date="0001-01-01T00:00:00"), **BERLIN), "/jobs/0/due_date", "100 years"),
    (request(job("A", 1, release_date=False)), "/jobs/0/release_date", "not false"),
    (request(job("A", 1, weight=-1)), "/jobs/0/weight", "from 0 to 1,000,000"),
    (request(job("A", 1, weight=0.0005)), "/jobs/0/weight", "three decimals"),
    (request(job("A", 1, metadata=[])), "/jobs/0/metadata", "JSON object"),
    (request(job("A", 1, metadata={"k": ["\0"]})), "/jobs/0/metadata/k/0", "NUL"),
    (request(job("A", 1, family="\ud800")), "/jobs/0/family", "surrogate"),
    (request(job("A", 1, metadata={"k": {1}})), "/jobs/0/metadata/k", "Python set"),
]
FIXED_FAULTS = [
    (request(job("B", 1), fixed=[fact("A", "Cut", 0, 1)]), "/fixed/0/job", "not in `jobs`"),
    (request(fixed=[fact("A", "Kut", 0, 1)]), "/fixed/0/stage", 'did you mean "Cut"'),
    (request(fixed=[fact("A", "Cut", 0, 1, "Saw")]), "/fixed/0/machine", 'no machine "Saw"'),
    (request(fixed=[fact("A", "Cut", 1, 1)]), "/fixed/0/end", "end after its start"),
    (request(fixed=[fact("A", "Cut", 0, 1), fact("A", "Cut", 1, 2)]), "/fixed/1", "twice"),
    (request(job("A", 0, 1), stages=TWO, fixed=[fact("A", "Cut", 0, 1)]), "/fixed/0/stage", "skips"),
    (request(job("A", 1, 1), stages=TWO, fixed=[fact("A", "Sew", 0, 1)]), "/fixed/0", 'not at "Cut"'),
    (
        request(job("A", 1, 1), stages=TWO, fixed=[fact("A", "Sew", 0, 3), fact("A", "Cut", 1, 2)]),
        "/fixed/0/start",
        'before it starts at "Cut"',
    ),
    (
        request(job("A", 1), job("B", 1), fixed=[fact("A", "Cut", 1, 2), fact("B", "Cut", 0, 5)]),
        "/fixed/0/start",
        'overlaps that of job "B"',
    ),
]
NEVER_RUNS = [
    (one_stage(job("A", 481), pausable=False, shifts=[shift("08:00", "16:00")], top=BERLIN), TIME, "stretch is 480"),
    (one_stage(job("A", 541), pausable=False, shifts=[shift("22:00", "06:00")], top=BERLIN), TIME, "can never run"),
    (
        one_stage(
            job("A", {"X": 481}), machines=[{"name": "X", "shifts": [shift("08:00", "16:00")]}, "Y"], pausable=False
        )
        | BERLIN,
        TIME,
        'on "X"',
    ),
    (one_stage(job("A", YEAR), machines=[{"name": "X", "speed": 0.005}]), TIME, "200.0 years"),
    (one_stage(job("A", YEAR), shifts=[shift("08:00", "09:00", ["mon"])], top=BERLIN), TIME, "168.0 years"),
]


@pytest.mark.parametrize(("data", "pointer", "words"), JOB_FAULTS + FIXED_FAULTS + NEVER_RUNS)
def test_an_error_about_a_job_names_it(data, pointer, words):
    error = only_error(parse_request, data)
    assert error.pointer == pointer
    assert error.detail.startswith('Job "A": ')
    assert words in error.detail


THREE = [job(name, 1) for name in "ABC"]
SHOP_FAULTS = [
    ([], "", "must be a JSON object"),
    ({"jobs": []}, "/stages", "required"),
    ({"jobs": [], "stages": []}, "/stages", "at least one"),
    (request(time_limit=3), "/time_limit", 'did you mean "time_limit_seconds"'),
    (request(time_limit_seconds=3601), "/time_limit_seconds", "0 to 3,600"),
    (request(seed=2**63), "/seed", "whole number"),
    (request(time_unit="days"), "/time_unit", "'hours'"),
    (request(start="soon"), "/start", "ISO 8601"),
    (request(start="9999-01-01"), "/start", "1900 to 2200"),
    (request(timezone="Berlin"), "/timezone", 'did you mean "Europe/Berlin"'),
    (request(timezone="../zone.tab"), "/timezone", "IANA"),
    (request(job(" ", 1)), "/jobs/0/id", "blank"),
    (request(job(True, 1)), "/jobs/0/id", "text or an integer"),
    (request(job(1, 1), job("1", 1)), "/jobs/1/id", "another job"),
    (request(job("x" * 257, 1)), "/jobs/0/id", "256 characters"),
    (request(metadata=nested(32)), "/metadata" + "/a" * 31, "too deep"),
    (request(shifts=[shift("08:00", "16:00")]), "/shifts", "needs `start`"),
    (request(shifts=[shift("08:00", "16:00", [])], **BERLIN), "/shifts/0/days", "at least one"),
    (request(shifts=[shift("08:00", "16:00", ["Mo"])], **BERLIN), "/shifts/0/days/0", "mon, tue"),
    (request(shifts=[shift("8am", "16:00")], **BERLIN), "/shifts/0/from", "time of day"),
    (request(downtime=[{"start": 5, "end": 4}]), "/downtime/0/end", "after its start"),
    (request(job("A", 1, 1), stages=[stage("Cut")] * 2), "/stages/1", 'named "Cut"'),
    (one_stage(machines=0), "/stages/0/machines", "1 to 200"),
    (one_stage(machines=True), "/stages/0/machines", "a count"),
    (one_stage(machines=[]), "/stages/0/machines", "at least one"),
    (one_stage(machines=["X", "X"]), "/stages/0/machines/1", 'named "X"'),
    (one_stage(machines=[{"name": "X", "sped": 1}]), "/stages/0/machines/0/sped", 'did you mean "speed"'),
    (one_stage(machines=[{"name": "X", "speed": 0}]), "/stages/0/machines/0/speed", "0.001 to 1,000"),
    (one_stage(pausable=1), "/stages/0/pausable", "true or false"),
    (one_stage(setup={"matrix": {"a": 5}}), "/stages/0/setup/matrix/a", "an object"),
    (one_stage(setup={"matrix": {"a": {"b": -1}}}), "/stages/0/setup/matrix/a/b", "from 0"),
    (one_stage(machines=list(range(201))), "/stages/0/machines", "at most 200"),
    (request(stages=[{"machines": 1}] * 1001), "/stages", "at most 1,000"),
    (request(*[job("A", 1)] * 20_001), "/jobs", "at most 20,000"),
    (request(*(job(i, *[1] * 50) for i in range(4001)), stages=[{"machines": 1}] * 50), "/jobs", "200,000 operations"),
    (request(*(job(i, 40 * YEAR) for i in range(3))), "/jobs", "120.0 years"),
    (one_stage(*THREE, setup={"matrix": {"a": {"b": 40 * YEAR}}}), "/jobs", "120.0 years"),
    (one_stage(*THREE, transfer_time=40 * YEAR), "/jobs", "120.0 years"),
]


@pytest.mark.parametrize(("data", "pointer", "words"), SHOP_FAULTS)
def test_other_errors(data, pointer, words):
    error = only_error(parse_request, data)
    assert error.pointer == pointer
    assert words in error.detail


def published(first=None, **fields):
    return request(job("A", 1, 1, due_date=5) | fields, stages=[stage("Cut") | (first or {}), TWO[1]])


@pytest.mark.parametrize(
    "data",
    [
        request(job("A", 1, due_date=5)),
        published() | {"now": 1},
        published() | {"fixed": [fact("A", "Cut", 0, 1)]},
        published(due_date=None),
        published(weight=2),
        published(release_date=1),
        published(processing_times=[0, 1]),
        published(processing_times=[{"Cut-1": 1}, 1]),
        published({"setup": {"default": 1}}),
        published({"transfer_time": 1}),
        published({"downtime": [{"start": 1, "end": 2}]}),
        published({"machines": [{"name": "X", "speed": 2}]}),
        published({"machines": [{"name": "X", "available_from": 2}]}),
    ],
)
def test_choi_lee_takes_only_the_published_problem(data):
    assert parse_request(published() | {"algorithm": "choi-lee"}).algorithm == "choi-lee"
    assert only_error(parse_request, data | {"algorithm": "choi-lee"}).pointer == "/algorithm"


@pytest.mark.parametrize(
    "fields", [{"weight": "x" * 9999}, {"due_date": "x" * 9999}, dict.fromkeys(map(str, range(999)))]
)
def test_errors_are_several_but_few_and_short(fields):
    with pytest.raises(RequestError) as refusal:
        parse_request(request(*(job(i, 1, **fields) for i in range(50))))
    assert len(refusal.value.errors) == limits.MAX_ERRORS
    assert max(len(error.detail) for error in refusal.value.errors) < 300


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        yield value, key
        yield from places(value[key])


AWKWARD = [
    None,
    True,
    0,
    -1,
    1e-300,
    9e307,
    10**307,
    "",
    "P",
    "0001-01-01T00:00+23:59",
    "9999-12-31T24:00",
    [],
    {},
    [[]],
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from(AWKWARD) | st.text(max_size=5) | st.floats())
def test_any_value_anywhere_is_read_or_refused(position, value):
    data = copy.deepcopy(PLANT | {"jobs": PLANT["jobs"][:3]})
    spots = list(places(data))
    owner, key = spots[position % len(spots)]
    owner[key] = value
    try:
        outcome = parse_request(data).data
    except RequestError as refusal:
        outcome = refusal.errors
    assert outcome
    json.dumps(outcome, allow_nan=False, ensure_ascii=False).encode()


@pytest.mark.parametrize(
    ("data", "pointer", "words"),
    [
        (request(variation=20), "/variation", "from 0 to 1"),
        (request(variation=-0.1), "/variation", "from 0 to 1"),
        (request(variation=True), "/variation", "number"),
        (one_stage(variation=float("nan")), "/stages/0/variation", "finite"),
        (request(objectives=["expected_tardy_weight"]), "/objectives", "needs `variation`"),
        (request(start_work="late"), "/start_work", "just_in_time"),
        (request(start_work="just_in_time", safety_margin=-5), "/safety_margin", "from 0 to 100 years"),
        (request(start_work="just_in_time", safety_margin="soon"), "/safety_margin", "a number of minutes"),
        (request(job("A", 1, committed="perhaps")), "/jobs/0/committed", "true"),
        (request(previous=[], promise_by=5), "/promise_by", "needs `promise`"),
        (request(previous=[], promise_late_may_slip=True), "/promise_late_may_slip", "needs `promise`"),
        (request(previous=[], promise="A", promise_by="Friday", **BERLIN), "/promise_by", "ISO 8601"),
        (request(previous=[], promise="A", promise_by="2027-03-05"), "/promise_by", "needs `start`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_setting_for_promises_or_safe_plans_is_refused(data, pointer, words):
    error = only_error(parse_request, data)
    assert (error.pointer, words in error.detail) == (pointer, True), error.detail
