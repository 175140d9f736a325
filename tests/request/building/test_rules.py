"""What each rule of a shop is read as."""

import jsonschema
import pytest

from dueline.request import RequestBody, parse_request
from dueline.shop import Pin, PreviousPlace, Resource, Step
from tests.support.by_hand import HOUR, MINUTE, MONDAY, fact, job, pin, request, routed, shift, stage, was

TWO = [stage("Cut", 2, transfer_time=5), stage("Sew")]
TWICE = routed("A", ("Cut", 1), ("Sew", 1), ("Cut", 1))


def shop_of(*jobs, **fields):
    data = request(*jobs, **fields)
    jsonschema.Draft202012Validator(SCHEMA).validate(data)
    return parse_request(data).shop


SCHEMA = RequestBody.model_json_schema()


@pytest.mark.parametrize(
    ("fields", "aims", "are_given"),
    [
        ({}, "tardy_weight weighted_tardiness setup_time makespan", False),
        ({"objectives": []}, "tardy_weight weighted_tardiness setup_time makespan", False),
        ({"previous": []}, "tardy_weight changes weighted_tardiness setup_time makespan", False),
        ({"objectives": ["Makespan", "setup_time"]}, "makespan setup_time", True),
    ],
)
def test_aims(fields, aims, are_given):
    parsed = parse_request(request(**fields))
    assert (parsed.aims, parsed.aims_are_given) == (tuple(aims.split()), are_given)


def test_a_deadline_is_the_earlier_of_the_job_s_own_and_the_limit_s():
    jobs = [
        job("limit", 1, due_date=60, deadline=999),
        job("own", 1, due_date=60, deadline=0),
        job("whole day", 1, deadline="2027-03-01"),
        job("none", 1, deadline=""),
    ]
    shop = shop_of(*jobs, tardiness_limit="PT1H", start=MONDAY)
    assert [each.deadline for each in shop.jobs] == [2 * HOUR, 0, 24 * HOUR, None]


def test_a_tardiness_limit_of_0_makes_due_dates_deadlines():
    assert shop_of(job("A", 1, due_date=60), tardiness_limit=0).jobs[0].deadline == HOUR


def test_a_route_has_its_own_order_and_a_step_s_transfer_time_replaces_the_stage_s():
    steps = ("Sew", 1, {"name": "Tack"}), ("Cut", {"Cut-2": 2}, {"transfer_time": 0}), ("Cut", "PT1H")
    assert shop_of(routed("A", *steps), stages=TWO).jobs[0].route == (
        Step(1, MINUTE, name="Tack"),
        Step(0, {1: 2 * MINUTE}),
        Step(0, HOUR, 5 * MINUTE),
    )


def test_a_flow_shop_written_as_routes_is_the_same_shop():
    assert shop_of(routed("A", ("Cut", 3), ("Sew", 4)), stages=TWO) == shop_of(job("A", 3, 4), stages=TWO)


def test_parts_may_be_listed_later_twice_or_by_number():
    assert shop_of(job("A", 1, after=[7, "B", "7"]), job("B", 1), job(7, 1)).jobs[0].after == (2, 1)


def test_the_uses_of_a_stage_and_a_step_add_up():
    shop = shop_of(
        routed("A", ("Cut", 1, {"uses": {"Jig": 1, "Crew": "2"}}), ("Cut", 1, {"uses": {"Jig": 0}})),
        stages=[stage("Cut", uses=["Crew", "Crew"])],
        resources=[{"name": "Crew", "capacity": 4}, {"name": "Jig"}],
    )
    assert shop.resources == [Resource("Crew", 4), Resource("Jig", 1)]
    assert [step.uses for step in shop.jobs[0].route] == [((0, 4), (1, 1)), ((0, 2),)]


def test_a_fixed_operation_may_hold_more_than_there_is():
    fields = {"stages": [stage("Cut", uses={"Crew": 2})], "resources": [{"name": "Crew"}]}
    assert shop_of(fixed=[fact("A", "Cut", 0, 9)], **fields).jobs[0].route[0].uses == ((0, 2),)


def test_a_machine_s_setup_replaces_its_stage_s():
    machines = ["W", "X", {"name": "Y", "setup": {"same_family": 1}}, {"name": "Z", "setup": {}}]
    w, x, y, z = shop_of(stages=[stage("Cut", machines, setup={"default": 5})]).stages[0].machines
    assert w.setup is x.setup
    assert (w.setup.default, y.setup.default, y.setup.same_family, z.setup) == (5 * MINUTE, 0, MINUTE, None)


def test_overtime_of_every_level_applies_and_downtime_wins():
    machine = {"name": "X", "shifts": [shift("00:00", "01:00")], "overtime": [{"start": 5, "end": 8}]}
    stages = [stage("Cut", [machine, "Always"], overtime=[{"start": 1, "end": 2}])]
    hours = {"overtime": [{"start": "2027-03-02", "end": "2027-03-02"}], "downtime": [{"start": 6, "end": 7}]}
    x, always = shop_of(stages=stages, start=MONDAY, time_unit="hours", **hours).stages[0].machines
    assert (x.calendar.stretches(0, 60 * HOUR) / HOUR).tolist() == [[0, 2], [5, 6], [7, 8], [24, 49]]
    assert (always.calendar.stretches(0, 60 * HOUR) / HOUR).tolist() == [[0, 6], [7, 60]]


def test_step_is_needed_only_where_the_job_comes_back():
    pinned = [pin("A", "Sew", start=3), pin("A", "Cut", step=2, machine="Cut-2")]
    shop = shop_of(TWICE, stages=TWO, fixed=[fact("A", "Cut", 0, 1, step=0)], pinned=pinned)
    assert shop.pins == [Pin(0, 1, None, 3 * MINUTE), Pin(0, 2, 1, None)]


def test_skipped_stages_are_not_counted_as_steps():
    assert shop_of(job("A", 0, 1), stages=TWO, pinned=[pin("A", "Sew", step=0, start=0)]).pins == [Pin(0, 0, None, 0)]


def test_a_pin_that_a_fixed_operation_fulfils_is_dropped():
    assert shop_of(fixed=[fact("A", "Cut", 0, 9)], pinned=[pin("A", "Cut", machine="Cut-1", start=0)]).pins == []


def test_previous_is_by_start_and_then_as_listed_without_what_is_fixed():
    previous = [was("C", "Cut", 9), was("B", "Cut", 9), was("D", "Cut", 1), was("A", "Cut", 0)]
    jobs = (job(name, 1, due_date=9) for name in "ABCD")
    parsed = parse_request(
        request(*jobs, previous=previous, fixed=[fact("A", "Cut", 0, 1)], freeze_until=2, promise="B")
    )
    assert [place.job for place in parsed.shop.previous] == [3, 2, 1]
    assert (parsed.shop.freeze_until, parsed.shop.promise.job, parsed.warnings) == (2 * MINUTE, 1, [])


@pytest.mark.parametrize(
    ("previous", "kept", "words"),
    [
        ([was("Z", "Cut", 0)], [], 'no such operation: "Z" at "Cut"'),
        ([was("A", "Dye", 0)], [], 'no such operation: "A" at "Dye"'),
        ([was("A", "Cut", 0)], [], "`step` does not say which"),
        ([was("A", "Sew", 0, step=0)], [], "`step` does not say which"),
        ([was("A", "Sew", 0, "Sold")], [PreviousPlace(0, 1, None, 0)], "can no longer run it"),
        ([was("B", "Cut", 0)], [PreviousPlace(1, 0, None, 0)], "can no longer run it"),
        ([was("A", "Sew", 0), was("A", "Sew", 60)], [PreviousPlace(0, 1, 0, HOUR)], "the last entry counts"),
    ],
)
def test_previous_entries_that_no_longer_fit_get_a_warning(previous, kept, words):
    parsed = parse_request(request(TWICE, job("B", {"Cut-2": 1}, 0, due_date=9), stages=TWO, previous=previous))
    (warning,) = parsed.warnings
    assert parsed.shop.previous == kept
    assert words in warning


def test_previous_loses_a_machine_whose_shifts_have_become_too_short():
    stages = [stage("Cut", [{"name": "Cut-1", "shifts": [shift("00:00", "00:05")]}, "Cut-2"], pausable=False)]
    assert shop_of(stages=stages, start=MONDAY, previous=[was("A", "Cut", 0)]).previous[0].machine is None
