import pytest

from dueline.request import parse_request
from tests.support.by_hand import fact, job, request, routed, stage

A = job("A", 10, due_date=99)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (request(A, fixed=[fact("A", "Cut", 50, 60)]), 'idle ahead of "A" at "Cut". To let other work go first'),
        (
            request(job("A", 1, 1, due_date=9), stages=[stage("Rough", ["Lathe"]), stage("Finish", ["Lathe"])]),
            'machine "Lathe", first in stages "Rough", "Finish". If it is one machine',
        ),
        (request(A, overtime=[{"start": 0, "end": 9}]), "Overtime has no effect"),
        (request(routed("A", ("Cut", 1, {"transfer_time": 5}), due_date=9)), "transfer time of a last step"),
        (request(A, job("B", 1, after=["A"]), fixed=[fact("B", "Cut", 0, 1)]), 'no longer waits for them: job "B"'),
        (request(job("A", 1, due_date=9, deadline=20270315)), "looks like a date"),
    ],
)
def test_it_gets_a_warning(data, words):
    (warning,) = parse_request(data).warnings
    assert words in warning


@pytest.mark.parametrize(
    "data",
    [
        request(objectives=["makespan"]),
        request(A, now=55, fixed=[fact("A", "Cut", 50, 60)]),
        request(A, fixed=[fact("A", "Cut", 50, 60, setup_start=0)]),
        request(A, fixed=[fact("A", "Cut", 50, 60)], downtime=[{"start": 0, "end": 50}]),
        request(A, job("B", 1), fixed=[fact("B", "Cut", 50, 60), fact("A", "Cut", 0, 50)]),
        request(routed("A", ("Cut", 1), ("Cut", 1), due_date=9), stages=[stage("Cut", transfer_time=5)]),
    ],
    ids=["aim without dates", "running", "being set up", "closed until then", "back to back", "transfer on a return"],
)
def test_it_needs_no_warning(data):
    assert parse_request(data).warnings == []
