"""What a valid request is read as."""

import json
import pickle
from datetime import date, datetime, timedelta
from decimal import Decimal

import jsonschema
import numpy as np
import pytest

from dueline.request import RequestBody, parse_request
from dueline.shop import Job, Machine, PlacedOperation, SetupRule, Step
from tests.support.by_hand import HOUR, MINUTE, MONDAY, fact, job, request, shift, stage

BERLIN = {"start": MONDAY, "timezone": "Europe/Berlin"}


def first_job(*times, top=None, **fields):
    return parse_request(request(job("A", *times, **fields), **top or {})).shop.jobs[0]


def times_of(job):
    return tuple(step.time for step in job.route)


def test_defaults():
    parsed = parse_request({"stages": [{"machines": 2}], "jobs": [job(7, 3)]})
    assert (parsed.name, parsed.time_limit_seconds, parsed.algorithm, parsed.seed) == (None, 10, "auto", 0)
    assert parsed.shop.stages[0].machines == [Machine("Stage 1-1"), Machine("Stage 1-2")]
    assert parsed.shop.jobs == [Job("7", (Step(0, 3.0 * MINUTE),))]


def test_null_means_left_out():
    nulls = dict.fromkeys(["name", "seed", "time_unit", "algorithm", "start", "now", "fixed", "shifts", "metadata"])
    data = request(job("A", 10, weight=None, due_date=None), stages=[stage("Cut", pausable=None, setup=None)], **nulls)
    assert parse_request(data).shop == parse_request(request()).shop


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        (1.5, 1.5),
        (" 12 ", 12),
        ("1.250", 1.25),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1e2", 100),
        ("PT1H30M", 90),
        ("pt0,5h", 30),
        ("P1W1D", 8 * 1440),
        ("P0Y0M0DT0H0M30S", 0.5),
    ],
)
def test_durations(given, minutes):
    assert times_of(first_job(given)) == (minutes * MINUTE,)


@pytest.mark.parametrize("skip", [0, 0.0, None, "0", "PT0S"])
def test_ways_to_skip_a_stage(skip):
    assert first_job(skip, 1, top={"stages": [stage("Cut"), stage("Sew")]}).route == (Step(1, MINUTE),)


@pytest.mark.parametrize(
    ("given", "release", "due"),
    [
        ("2027-03-02", 24, 48),
        ("2027-03-01 08:00", 8, 8),
        ("2027-03-01t08:00:00z", 9, 9),
        ("2027-03-01T08:00:00.0000000-05:00", 14, 14),
        ("2027-03-01T24:00", 24, 24),
        ("2027-03-28", 27 * 24, 28 * 24 - 1),  # the day has 23 hours
        ("2027-03-28T02:30", 27 * 24 + 2.5, 27 * 24 + 2.5),  # skipped: winter offset
        ("2027-10-31T02:30", 244 * 24 + 1.5, 244 * 24 + 1.5),  # repeated: still summer time
        (-90, -1.5, -1.5),
        ("90", 1.5, 1.5),
    ],
)
def test_moments_in_hours_from_monday(given, release, due):
    read = first_job(1, release_date=given, due_date=given, top=BERLIN)
    assert (read.release, read.due) == (release * HOUR, due * HOUR)


def test_without_a_timezone_the_offset_of_start_is_the_plant_s():
    assert first_job(1, due_date="2027-03-01T01:00", top={"start": MONDAY + "+05:30"}).due == HOUR


def test_times_by_machine_are_whole_and_never_zero():
    machines = {"stages": [stage("Cut", ["X", "Y", 3])]}
    assert times_of(first_job({"X": 1e-9, "Y": None, "3": "2"}, top=machines)) == ({0: 1, 2: 2 * MINUTE},)


def test_weights_are_thousandths():
    assert [first_job(1, weight=w).weight for w in (0, 1.001, "2.5", 999_999.999)] == [0, 1001, 2500, 999_999_999]


def test_a_setup_that_takes_no_time_is_no_setup():
    stages = [stage("Cut", setup={"needs_job": True}), stage("Sew", setup={"matrix": {"a": {"b": 2}}})]
    cut, sew = parse_request(request(job("A", 1, 1), stages=stages)).shop.stages
    assert (cut.machines[0].setup, sew.machines[0].setup) == (None, SetupRule(0, 0, {"a": {"b": 2 * MINUTE}}, False))


def test_an_operation_from_a_result_can_be_fixed():
    copied = fact("A", "Cut", 5, 99, setup_start=2, start_at=MONDAY, end_at=MONDAY)
    assert parse_request(request(fixed=[copied])).shop.fixed == [
        PlacedOperation(0, 0, 0, 5 * MINUTE, 99 * MINUTE, 2 * MINUTE)
    ]


def test_data_is_an_untouched_copy_that_reads_the_same_again():
    metadata = {"z": None, "a": [1.0, "007", {"due_date": True}], "big": 2**80}
    given = request(job(1, "PT1H", metadata=metadata, due_date="2027-03-04"), metadata=metadata, **BERLIN)
    parsed = parse_request(given)
    assert json.dumps(parsed.data) == json.dumps(given)
    given["jobs"].clear()
    assert parse_request(json.loads(json.dumps(parsed.data))) == parsed
    assert pickle.loads(pickle.dumps(parsed)) == parsed
    jsonschema.validate(parsed.data, RequestBody.model_json_schema())


def test_python_values_become_json():
    times = (np.int64(3), np.float32(0.5), Decimal("1.5"), timedelta(hours=1))
    stages = [{"machines": np.int64(1)}] * 4
    given = request(job("A", *times, due_date=date(2027, 3, 1)), stages=stages, start=datetime(2027, 3, 1))
    parsed = parse_request(given)
    (read,) = parsed.shop.jobs
    assert (times_of(read), read.due) == ((3 * MINUTE, MINUTE / 2, 1.5 * MINUTE, HOUR), 24 * HOUR)
    assert parse_request(json.loads(json.dumps(parsed.data))) == parsed


def test_a_blank_family_is_no_family():
    jobs = job("A", 1, family=""), job("B", 1, family=" "), job("C", 1, family=0)
    shop = parse_request(request(*jobs, stages=[stage("Cut", [{"name": "Saw", "family": ""}])])).shop
    assert [each.family for each in (*shop.jobs, *shop.stages[0].machines)] == [None, None, "0", None]


def test_an_unpausable_operation_needs_only_one_machine_that_it_fits():
    machines = ["Days", {"name": "Fast", "speed": 2}]
    data = request(job("A", 960), stages=[stage("Cut", machines, pausable=False)], shifts=[shift("08:00", "16:00")])
    assert parse_request(data | BERLIN).shop.jobs[0].id == "A"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (request(*(job(i, 1, due_date=-1) for i in range(5))), 'can start: jobs "0", "1", "2" and 2 more'),
        (request(job("A", 1, due_date=5, release_date=9)), 'release date: job "A"'),
        (
            request(job("A", 1, family="red"), job("B", 1, family="Red "), stages=[stage("Cut", setup={"default": 1})]),
            'Families "Red " and "red"',
        ),
        (request(job("A", 1, due_date=20270315)), "looks like a date"),
        (request(), "No job has a due date"),
        (request(stages=[stage("Cut", transfer_time=1)]), "no stage follows"),
        (request(job("A", 1, family="a"), stages=[stage("Cut", setup={"matrix": {"a": {"A": 1}}})]), 'family "A"'),
        (request(start=MONDAY, shifts=[shift("08:00", "16:00")]), "no `timezone`"),
        (
            request(job("A", 540), stages=[stage("Cut", pausable=False)], shifts=[shift("22:00", "06:00")], **BERLIN),
            "only when the clocks go back",
        ),
    ],
)
def test_warnings(data, words):
    assert any(words in warning for warning in parse_request(data).warnings)


def test_the_example_in_the_schema_is_valid_and_raises_no_warning():
    (example,) = RequestBody.model_json_schema()["examples"]
    assert parse_request(example).warnings == []


def test_a_shop_may_have_a_thousand_stages():
    visitor = {"id": "B", "route": [{"stage": "Stage 1000", "time": 5}]}
    shop = parse_request(request(job("A", *[1] * 1000), visitor, stages=[{"machines": 1}] * 1000)).shop
    assert [[step.stage for step in each.route] for each in shop.jobs] == [list(range(1000)), [999]]
