import json
from copy import deepcopy
from datetime import UTC, datetime

import pytest
from pydantic import TypeAdapter

from dueline.request import parse_request
from dueline.results.document import Result, Schedule, Summary, local_schedule, read_operations
from dueline.results.export import dispatch_csv
from dueline.results.gantt import gantt
from dueline.results.listings import summary_list
from dueline.shop import PlacedOperation
from tests.support.by_hand import MINUTE, MONDAY, NO_TOTALS, described, fact, job, pin, request, routed, stage, was

TWO = [stage("Cut"), stage("Sew")]
FORMAT_1_SUMMARY = """tardy_jobs tardy_weight lower_bound optimal baseline_tardy_jobs baseline_tardy_weight
total_tardiness makespan found_by stop_reason solve_seconds"""


def test_a_result_is_in_the_request_s_names_and_units_with_whole_numbers_as_integers():
    data = request(job(7, 0, 2.5, due_date=3, weight=2, metadata={"po": None}), job("B", 4, 0), stages=TWO)
    _, result = described(data, [[(0, 0, 1, 3.5)], [(0, 0, 4)]])
    del result["jobs"][0]["why_late"]
    assert json.dumps([result["jobs"], result["operations"]]) == json.dumps(
        [
            [
                {
                    "id": "7",
                    "due_date": 3,
                    "completion": 3.5,
                    "tardy": True,
                    "tardiness": 0.5,
                    "slack": -0.5,
                    "metadata": {"po": None},
                },
                {"id": "B", "due_date": None, "completion": 4, "tardy": False, "tardiness": 0},
            ],
            [
                {"job": "7", "stage": "Sew", "step": 0, "machine": "Sew-1", "setup_start": 0, "start": 1, "end": 3.5},
                {"job": "B", "stage": "Cut", "step": 0, "machine": "Cut-1", "setup_start": None, "start": 0, "end": 4},
            ],
        ]
    )
    summary = [
        result["summary"][key] for key in ("tardy_jobs", "tardy_weight", "total_tardiness", "makespan", "optimal")
    ]
    assert json.dumps(summary) == "[1, 2, 0.5, 4, false]"


def test_timestamps_carry_the_offset_of_their_moment():
    data = request(job("A", 60.01), start="2027-03-28T00:30:00Z", timezone="Europe/Berlin")
    _, result = described(data, [[(0, 0, 60.01)]])
    (operation,), (only,) = result["operations"], result["jobs"]
    assert operation["start_at"] == "2027-03-28T01:30:00+01:00"
    assert operation["end_at"] == only["completion_at"] == "2027-03-28T03:30:00.600+02:00"
    assert only["due_at"] is None


def test_a_fixed_operation_comes_back_unchanged():
    given = fact("A", "Cut", 5, 9, setup_start=2, step=0)
    assert described(request(fixed=[given]), [[(0, 5, 9)]])[1]["operations"] == [given]


def test_a_local_schedule_fits_its_type():
    parsed, result = described(request(job("A", 10, due_date=1), metadata={"k": 1}), [[(0, 0, 10)]])
    schedule = local_schedule(parsed, result, datetime.now(UTC))
    assert TypeAdapter(Schedule).validate_python(schedule, strict=True) == schedule
    assert (schedule["status"], schedule["metadata"]) == ("completed", {"k": 1})


def test_operations_with_no_place_in_the_request_are_left_out():
    parsed = parse_request(request(job("A", 1, 0), job("B", 1, {"Sew-2": 1}), stages=[TWO[0], stage("Sew", 2)]))
    gone = [fact("Z", "Cut", 0, 1), fact("A", "Cut", 0, 1, "Saw"), fact("A", "Sew", 1, 2), fact("B", "Sew", 2, 3)]
    assert read_operations(parsed, [*gone, fact("B", "Cut", 1, 2)]) == [
        PlacedOperation(1, 0, 0, MINUTE, 2 * MINUTE, MINUTE)
    ]


def test_steps_are_numbered_along_the_route_and_read_back_with_or_without_their_number():
    data = request(routed("A", ("Cut", 1), ("Sew", 1), ("Cut", 1)), stages=TWO)
    parsed, result = described(data, [[(0, 0, 1), (0, 1, 2), (0, 2, 3)]])
    assert [(each["stage"], each["step"]) for each in result["operations"]] == [("Cut", 0), ("Sew", 1), ("Cut", 2)]
    assert [each.step for each in read_operations(parsed, result["operations"])] == [0, 1, 2]
    assert [each.step for each in read_operations(parsed, [fact("A", "Sew", 1, 2)])] == [1]


def test_a_result_s_operations_can_be_pasted_as_fixed_or_previous():
    data = request(routed("A", ("Cut", 1), ("Cut", 1)), start=MONDAY)
    operations = described(data, [[(0, 0, 1, 2), (0, 2, 3)]])[1]["operations"]
    assert len(parse_request(data | {"fixed": operations}).shop.fixed) == 2
    assert len(parse_request(data | {"previous": operations}).shop.previous) == 2


def test_the_summary_s_bound_speaks_of_the_first_aim():
    data = request(job("A", 10, due_date=7.5, weight=1.5), objectives=["weighted_tardiness", "makespan"])
    summary = described(data, [[(0, 0, 10)]], bounds={"weighted_tardiness": 3750 * MINUTE})[1]["summary"]
    assert summary["objectives"] == [
        {"name": "weighted_tardiness", "value": 3.75, "lower_bound": 3.75, "optimal": True},
        {"name": "makespan", "value": 10, "lower_bound": 0, "optimal": False},
    ]
    assert [summary[key] for key in ("lower_bound", "optimal", "max_tardiness", "changes")] == [3.75, True, 2.5, None]
    assert not {"previous", "promise"} & set(summary)


def test_the_summary_has_the_previous_plan_s_figures_and_the_promise():
    data = request(previous=[was("A", "Cut", 5)], promise="A", start=MONDAY)
    kept = NO_TOTALS._replace(makespan=15 * MINUTE)
    summary = described(data, [[(0, 0, 10)]], bounds={"promised_completion": 9 * MINUTE}, previous=kept)[1]["summary"]
    assert (summary["changes"], summary["previous"]["makespan"]) == (0, 15)
    assert summary["promise"] == {
        "job": "A",
        "completion": 10,
        "completion_at": "2027-03-01T00:10:00+00:00",
        "lower_bound": 9,
        "lower_bound_at": "2027-03-01T00:09:00+00:00",
        "optimal": False,
        "became_late": [],
    }
    assert "promised_completion" not in [aim["name"] for aim in summary["objectives"]]
    assert TypeAdapter(Summary).validate_python(summary, strict=True) == summary


@pytest.mark.parametrize(
    ("bound", "overrun", "verdict"),
    [
        (2, 7, "That is proved unavoidable"),
        (2, 6, "but one may miss them by less"),
        (1, 7, "at least 1, and this one 2"),
        (0, 0, "none may exist"),
    ],
)
def test_missed_deadlines_and_pins_are_named(bound, overrun, verdict):
    data = request(job("A", 10, deadline=10), job("B", 10, due_date=99, deadline=15), pinned=[pin("B", "Cut", start=8)])
    bounds = {"missed": bound, "overrun": overrun * MINUTE}
    _, result = described(data, [[(0, 0, 10)], [(0, 10, 20)]], bounds=bounds, missed_pins=1, overrun=7 * MINUTE)
    deadlines, pins = result["warnings"]
    assert deadlines.startswith('Missed deadline: "B" by 5 min. ')
    assert pins.startswith('Missed pin: "B" at "Cut" by 2 min. ')
    assert verdict in deadlines
    assert [(each["deadline"], each["missed_deadline"]) for each in result["jobs"]] == [(10, False), (15, True)]


def test_a_result_without_the_fields_that_format_1_lacks_is_valid_and_is_charted_and_listed_alike():
    parsed, result = described(request(job("A", 0, 5, due_date=1), stages=TWO), [[(0, 0, 5)]])
    old = deepcopy(result)
    del old["operations"][0]["step"]
    old["summary"] = {key: result["summary"][key] for key in FORMAT_1_SUMMARY.split()}
    assert TypeAdapter(Result).validate_python(old, strict=True) == old
    assert gantt(parsed, old) == gantt(parsed, result)
    assert dispatch_csv(parsed, old) == dispatch_csv(parsed, result)
    assert ["Result", "1 of 1 order late."] in summary_list(parsed, old).rows
