"""Requests for the service tests, and a check of plans for them that shares nothing with the product."""

import os
from itertools import pairwise
from pathlib import Path
from random import Random

from tests.support.service import until

QUICK_RECOVERY = {"heartbeat_seconds": 0.5, "stale_seconds": 3, "sweep_seconds": 0.2}
_HERE = Path(__file__).parent
CRASHING = {"PYTHONPATH": os.pathsep.join(map(str, [_HERE / "crashing", _HERE.parents[1]]))}
"""With the root, so that this checkout is what runs even where another is installed."""


def small_shop(**fields):
    """One machine a stage. A alone fills the first 10 minutes, so either A is late or both B and C are."""
    return {
        "stages": [{"name": "Cut", "machines": 1}, {"name": "Pack", "machines": 1}],
        "jobs": [
            {"id": "A", "processing_times": [10, 1], "due_date": 11},
            {"id": "B", "processing_times": [4, 1], "due_date": 12},
            {"id": "C", "processing_times": [4, 1], "due_date": 13},
        ],
        **fields,
    }


def endless_shop(seconds=600, **fields):
    """A flow shop that is too hard to prove, so that its solve runs to the cap."""
    rng = Random(1)
    times = [[rng.randint(1, 99) for _ in range(10)] for _ in range(50)]
    return {
        "stages": [{"name": f"S{number}", "machines": 1} for number in range(10)],
        "jobs": [
            {"id": f"J{number}", "processing_times": row, "due_date": 2 * sum(row) + 20 * number}
            for number, row in enumerate(times)
        ],
        "time_limit_seconds": seconds,
        **fields,
    }


def assert_sound(request, schedule):
    placed = {(each["job"], each["stage"]): each for each in schedule["operations"]}
    assert len(schedule["operations"]) == len(request["jobs"]) * len(request["stages"])
    tardy = 0
    for job in request["jobs"]:
        ready = 0
        for stage, minutes in zip(request["stages"], job["processing_times"], strict=True):
            operation = placed[job["id"], stage["name"]]
            assert operation["start"] >= ready
            assert operation["end"] - operation["start"] == minutes
            ready = operation["end"]
        tardy += ready > job["due_date"]
    for first, second in pairwise(sorted(placed.values(), key=lambda each: (each["machine"], each["start"]))):
        assert first["machine"] != second["machine"] or first["end"] <= second["start"]
    summary = schedule["summary"]
    assert summary["lower_bound"] <= summary["tardy_weight"] == tardy <= summary["baseline_tardy_weight"]


def post(server, request):
    answer = server.client.post("/schedules", json=request)
    assert answer.status_code == 202, answer.text
    return answer.json()["id"]


def solve(server, request):
    answer = server.client.post("/schedules?wait=60", json=request)
    assert answer.status_code == 201, answer.text
    return answer.json()


def status(server, schedule_id):
    return server.client.get(f"/schedules/{schedule_id}/status").json()


def planned(server, schedule_id):
    """The schedule's summary, once it has a saved plan."""
    return until(lambda: status(server, schedule_id)["summary"], what="a saved plan")


def searched(server):
    """An endless solve, stopped once the search has beaten the dispatch rules, however long that takes."""
    schedule_id = post(server, endless_shop())

    def is_better():
        summary = planned(server, schedule_id)
        return summary["tardy_weight"] < summary["baseline_tardy_weight"]

    until(is_better, what="a plan that beats the baseline")
    return server.client.post(f"/schedules/{schedule_id}/cancel").json()


def ended(server, schedule_id):
    path = f"/schedules/{schedule_id}"
    until(lambda: server.client.get(f"{path}/status?wait=10").json()["finished_at"], 120, "the schedule to end")
    return server.client.get(path).json()


def metric(server, name):
    lines = server.client.get("/metrics").text.splitlines()
    return float(dict(line.rsplit(" ", 1) for line in lines)[name])


def assert_problem(answer, code):
    assert answer.status_code == code, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["status"] == code
    assert len(answer.content) < 2000
    return answer.json()


def assert_recovered(server, schedule_id, before):
    """Cancels an endless solve that is under way again, and checks that its plan and bound have lost nothing."""
    schedule = server.client.post(f"/schedules/{schedule_id}/cancel").json()
    assert schedule["status"] == "cancelled"
    assert schedule["summary"]["tardy_weight"] <= before["tardy_weight"]
    assert schedule["summary"]["lower_bound"] >= before["lower_bound"]
    assert_sound(endless_shop(), schedule)


def recoveries(server, cause):
    return metric(server, f'dueline_recoveries_total{{cause="{cause}"}}')
