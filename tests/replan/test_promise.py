"""The request that asks for a promise."""

import pytest

from dueline.replan import child_for_promise
from tests.replan.plans import fixed, line
from tests.support.by_hand import job, only_error


def test_a_new_job_is_added_and_promised_by_the_full_engine():
    child = child_for_promise(*line(algorithm="dispatch"), {"now": 5, "job": job("Q", 1, 1), "name": "Ask"})
    new = child.request
    assert (new.shop.promise.job, new.algorithm, new.name, fixed(new)) == (3, "auto", "Ask", {"A Cut": (0, 10)})
    assert child.reason == "Promise for order Q"


def test_a_job_of_the_schedule_is_named_by_its_id():
    assert child_for_promise(*line(), {"job": "B"}).request.shop.promise.job == 1


@pytest.mark.parametrize(
    ("question", "pointer"),
    [
        ({}, "/job"),
        ({"job": "Z"}, "/job"),
        ({"job": job("A", 1, 1)}, "/job/id"),
        ({"job": job("Q", 1, -1)}, "/job/processing_times/1"),
        ({"job": job("Q", 1, 1, due=3)}, "/job/due"),
        ({"job": "A", "now": -1}, "/now"),
        ({"job": "A", "downtime": []}, "/downtime"),
    ],
)
def test_errors_point_into_the_question(question, pointer):
    assert only_error(child_for_promise, *line(), question).pointer == pointer
