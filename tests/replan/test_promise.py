"""The request that asks for a promise."""

import pytest

from dueline.replan import child_for_promise, replan
from tests.replan.plans import fixed, line, solved
from tests.support.by_hand import described, job, only_error, request


def test_a_new_job_is_added_and_promised_by_the_full_engine():
    child = child_for_promise(*line(algorithm="dispatch"), {"now": 5, "job": job("Q", 1, 1), "name": "Ask"})
    new = child.request
    assert (new.shop.promise.job, new.algorithm, new.name, fixed(new)) == (3, "auto", "Ask", {"A Cut": (0, 10)})
    assert child.reason == "Promise for order Q"


def test_a_job_of_the_schedule_is_named_by_its_id():
    assert child_for_promise(*line(), {"job": "B"}).request.shop.promise.job == 1


@pytest.mark.parametrize(
    ("terms", "completion", "became_late"), [({}, 25, []), ({"late_may_slip": True}, 15, []), ({"by": 5}, 5, ["A"])]
)
def test_its_terms_say_who_may_be_harmed_and_hold_for_one_schedule(terms, completion, became_late):
    old = described(request(job("A", 10, due_date=10), job("Late", 10, due_date=5)), [[(0, 0, 10)], [(0, 10, 20)]])
    new, result = solved(child_for_promise(*old, {"job": job("Q", 5), **terms}).request)
    promise = result["summary"]["promise"]
    assert (promise["completion"], promise.get("became_late", [])) == (completion, became_late)
    assert [name for name in replan(new, result, {}).data if "promise" in name] == []


@pytest.mark.parametrize(
    ("question", "pointer"),
    [
        ({}, "/job"),
        ({"job": "Z"}, "/job"),
        ({"job": job("A", 1, 1)}, "/job/id"),
        ({"job": job("Q", 1, -1)}, "/job/processing_times/1"),
        ({"job": job("Q", 1, 1, due=3)}, "/job/due"),
        ({"job": "A", "by": "soon"}, "/by"),
        ({"job": "A", "late_may_slip": 3}, "/late_may_slip"),
        ({"job": "A", "now": -1}, "/now"),
        ({"job": "A", "downtime": []}, "/downtime"),
    ],
)
def test_errors_point_into_the_question(question, pointer):
    assert only_error(child_for_promise, *line(), question).pointer == pointer
