"""What a chain of re-plans learns from the floor's times."""

import pytest

from dueline.request import parse_request
from tests.replan.plans import solved, then
from tests.support.by_hand import job, request, stage

LENGTHS = [8, 16] * 5
"""Against 10 minutes: a mean ratio of 1.2, and a standard deviation of 0.4 times the root of 10/9."""
EXPECTED = [{"stage": "Cut", "count": 10, "mean_ratio": 1.2, "variation": 0.351}]


def after_reports(runs, **cut):
    jobs = (job(f"J{index}", 10) for index in range(12))
    plan = solved(parse_request(request(*jobs, stages=[stage("Cut", **cut)], algorithm="dispatch")))
    entries = [{"job": f"J{index}", "stage": "Cut", **run} for index, run in enumerate(runs)]
    # The reports come in two re-plans, and both count.
    plan = then(plan, 1000, progress=entries[:5], unreported="not_started")
    return then(plan, 1001, progress=entries[5:], unreported="not_started")[1]["summary"].get("observed_variation")


def runs(lengths=LENGTHS):
    return [{"start": 50 * index, "end": 50 * index + length} for index, length in enumerate(lengths)]


def test_ten_reported_times_give_the_figures_and_nine_do_not():
    assert after_reports(runs()) == EXPECTED
    assert after_reports(runs()[:9]) is None


def test_an_operation_with_only_an_end_is_no_evidence():
    assert after_reports([*runs(), {"end": 900}]) == EXPECTED


def test_a_pause_is_not_work_and_a_run_in_closed_time_is_left_out():
    closed = [{"start": 4, "end": 24}, {"start": 500, "end": 510}]
    assert after_reports(runs([28, *LENGTHS[1:], 30]), downtime=closed) == EXPECTED


@pytest.mark.parametrize("pausable", [True, False])
def test_a_second_run_after_a_breakdown_is_left_out(pausable):
    figures = after_reports(runs([*LENGTHS, 30]), downtime=[{"start": 505, "end": 510}], pausable=pausable)
    assert figures[0]["count"] == (11 if pausable else 10)
