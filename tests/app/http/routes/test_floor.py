"""The feed of open operations."""

import pytest

from tests.support.plans import new_plan, replanned
from tests.support.shops import assert_problem, small_shop

SHOP = {
    "start": "2027-03-01T06:00",
    "timezone": "Europe/Berlin",
    "stages": [{"name": "Cut", "machines": ["Saw", "Laser"]}, {"name": "Weld", "machines": 1, "uses": ["Ann"]}],
    "resources": [{"name": "Ann", "capacity": 1}, {"name": "Ben", "capacity": 1}],
    "jobs": [
        {"id": f"J{at}", "processing_times": [10 + at, 7], "due_date": 20 + 5 * at, "metadata": {"item": f"<{at}>"}}
        for at in range(8)
    ],
    "algorithm": "dispatch",
}


def keys(operations):
    return [(each["job"], each["stage"]) for each in operations]


def test_the_feed_is_the_open_part_of_the_schedule_in_force(server):
    path, _ = new_plan(server, SHOP)
    assert len(server.client.get(f"{path}/operations").json()["items"]) == 16
    schedule = replanned(server, path, now=21, algorithm="keep")
    still_open = sorted((each for each in schedule["operations"] if each["end"] > 21), key=lambda each: each["start"])
    assert 0 < len(still_open) < 16

    feed = server.client.get(f"{path}/operations").json()
    assert {name: value for name, value in feed.items() if name != "items"} == {
        "schedule_id": schedule["id"],
        "version": 2,
        "time_unit": "minutes",
        "timezone": "Europe/Berlin",
        "start": "2027-03-01T06:00:00+01:00",
        "now": 21,
        "now_at": "2027-03-01T06:21:00+01:00",
    }
    jobs = {job["id"]: job for job in schedule["jobs"]}
    for item, operation in zip(feed["items"], still_open, strict=True):
        assert item.items() >= operation.items()
        assert all(item[name] == jobs[item["job"]][name] for name in ("metadata", "due_date", "due_at", "tardy"))
        assert (item["running"], item["reported"]) == (item["start"] < 21, False)
        assert (item["next_stage"], item["resources"]) == (("Weld", []) if item["step"] == 0 else (None, ["Ann"]))

    for query, wanted in {
        "machine=Laser": lambda each: each["machine"] == "Laser",
        "stage=Cut": lambda each: each["stage"] == "Cut",
        "resource=Ann": lambda each: each["stage"] == "Weld",
        "resource=Ben": lambda each: False,
        "stage=Weld&machine=Saw": lambda each: False,
        "until=39": lambda each: each["start"] < 39,
        "stage=Weld&until=2027-03-01T06:39:00+01:00": lambda each: each["start"] < 39 and each["stage"] == "Weld",
        "limit=2": lambda each: each in still_open[:2],
    }.items():
        for source in (path, f"/schedules/{schedule['id']}"):
            items = server.client.get(f"{source}/operations?{query}").json()["items"]
            assert keys(items) == keys(filter(wanted, still_open)), query
    assert server.client.get(f"{path}/places").json() == {
        "stages": [{"name": "Cut", "machines": ["Saw", "Laser"]}, {"name": "Weld", "machines": ["Weld-1"]}],
        "resources": ["Ann", "Ben"],
    }


def test_start_and_done_from_the_floor_move_the_feed_on(embedded):
    path, _ = new_plan(embedded, SHOP)

    def at_the_saw():
        return embedded.client.get(f"{path}/operations?machine=Saw").json()["items"]

    first, *rest = at_the_saw()
    which = {name: first[name] for name in ("job", "stage", "step")}
    report = {"algorithm": "keep", "unreported": "not_started"}
    replanned(embedded, path, now=3, progress=[which | {"machine": "Saw", "start": 3}], **report)
    assert at_the_saw()[0].items() >= (which | {"start": 3, "running": True, "reported": True}).items()
    replanned(embedded, path, now=9, progress=[which | {"end": 9}], **report)
    assert keys(at_the_saw()) == keys(rest)


@pytest.mark.parametrize(
    ("query", "said"),
    [("machine=Lazer", '"Laser"'), ("stage=", "no stage"), ("resource=%00", "no resource"), ("until=soon", "ISO 8601")],
)
def test_a_wrong_filter_is_refused_rather_than_answered_with_no_work(embedded, query, said):
    path, _ = new_plan(embedded, SHOP)
    (fault,) = assert_problem(embedded.client.get(f"{path}/operations?{query}"), 422)["errors"]
    assert fault["pointer"] == f"/query/{query.partition('=')[0]}"
    assert said in fault["detail"]


def test_a_deleted_schedule_has_no_feed(embedded):
    path, schedule = new_plan(embedded, small_shop(jobs=[]))
    own = f"/schedules/{schedule['id']}"
    assert embedded.client.get(f"{own}/operations").json().items() >= {"items": [], "start": None}.items()
    embedded.client.delete(path)
    embedded.client.delete(own)
    assert_problem(embedded.client.get(f"{own}/operations"), 404)
