import json
from datetime import UTC, datetime

from pydantic import TypeAdapter

from dueline.request import parse_request
from dueline.results.document import Schedule, local_schedule, read_operations
from dueline.shop import PlacedOperation
from tests.support.by_hand import MINUTE, described, fact, job, request, stage

TWO = [stage("Cut"), stage("Sew")]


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


def why_late(data, rows, earliest=None):
    return described(data, rows, earliest)[1]["jobs"][-1]["why_late"]


def test_a_job_that_is_late_on_its_own_is_impossible():
    assert why_late(request(job("A", 130, due_date=5)), [[(0, 0, 130)]]) == {
        "cause": "impossible",
        "earliest_completion": 130,
        "stage": None,
        "message": "A finishes 2 h 5 min late. Even with the shop to itself it could not finish before minute 130.",
    }


def test_the_message_names_what_makes_it_impossible():
    overdue = why_late(request(job("A", 5, due_date=-1), start="2027-03-01T08:00"), [[(0, 0, 5)]])["message"]
    assert "already overdue" in overdue
    assert "Mon 1 Mar 2027, 08:05" in overdue
    assert "not released" in why_late(request(job("A", 5, due_date=5, release_date=9)), [[(0, 9, 14)]])["message"]
    frozen = request(job("A", 5, due_date=5), fixed=[fact("A", "Cut", 0, 9)])
    assert "frozen" in why_late(frozen, [[(0, 0, 9)]])["message"]


def test_a_shop_timed_in_seconds_is_told_seconds():
    data = request(job("A", 30, due_date=10), start="2027-03-01T08:00", time_unit="seconds")
    assert why_late(data, [[(0, 0, 0.5)]])["message"] == (
        "A finishes 20 s late. Even with the shop to itself it could not finish before Mon 1 Mar 2027, 08:00:30."
    )


def test_the_earliest_completion_is_never_after_the_completion():
    # Alone, C needs 50 minutes of set-up and ends at 60. Behind B it needs none.
    paint = stage("Paint", [{"name": "Booth", "family": "a"}], setup={"matrix": {"a": {"c": 50}}})
    data = request(job("B", 10, family="b"), job("C", 10, family="c", due_date=5), stages=[paint])
    reason = why_late(data, [[(0, 0, 10)], [(0, 10, 20)]], earliest=[10, 60])
    assert (reason["cause"], reason["earliest_completion"]) == ("impossible", 20)
    assert reason["message"].endswith("no sooner, because it would need a longer set-up.")


def test_capacity_names_the_stage_with_most_work_for_its_open_time():
    # By minute 40, Cut has 24 minutes of work for 40 open, and Sew 20 for 16. Job Z is due later and does not count.
    stages = [stage("Cut"), stage("Sew", downtime=[{"start": 0, "end": 24}])]
    jobs = job("Z", 500, 0, due_date=999), job("A", 12, 10, due_date=40), job("B", 12, 10, due_date=40)
    rows = [[(0, 24, 524)], [(0, 0, 12), (0, 24, 34)], [(0, 12, 24), (0, 34, 44)]]
    reason = why_late(request(*jobs, stages=stages), rows, earliest=[500, 34, 34])
    assert (reason["cause"], reason["stage"], reason["earliest_completion"]) == ("capacity", "Sew", 34)
    assert "125% of the time that Sew has" in reason["message"]
