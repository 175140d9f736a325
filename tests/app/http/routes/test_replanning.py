"""From one schedule to the next, through the real service."""

import csv
import io
import json
import uuid

from tests.support.service import Server
from tests.support.shops import assert_problem, endless_shop, planned, post, small_shop, solve

SHOP = {"stages": small_shop()["stages"], "start": "2027-03-01T06:00", "timezone": "Europe/Berlin"}
MONDAY = "Order,Due (min),Cut (min),Pack (min),Hue\nA,60,10,5,red\nB,70,10,5,blue\nC,80,10,5,red\n,,,,\nTotal,,30,15,\n"
TUESDAY = "Order,Due (min),Cut (min),Pack (min),Hue\nB,70,4,5,blue\nC,80,10,5,red\nD,30,2,2,red\n"


def key():
    return {"Idempotency-Key": str(uuid.uuid4())}


def child(server, parent, body, route="replan"):
    answer = server.client.post(f"/schedules/{parent['id']}/{route}?wait=60", json=body)
    assert answer.status_code == 201, answer.text
    return answer.json()


def upload(server, path, text, settings, **options):
    return server.client.post(
        path, files={"file": ("list.csv", text)}, data={"settings": json.dumps(settings)}, **options
    )


def imported(server):
    return upload(server, "/schedules/import?wait=60", MONDAY, SHOP | {"columns": {"family": "Hue"}}).json()


def test_a_child_knows_its_parent_and_why_and_outlives_it(server):
    parent = solve(server, small_shop())
    first = child(server, parent, {"now": 1, "downtime": [{"machine": "Cut-1", "start": 1, "end": 3}]})
    second = child(server, parent, {"remove_jobs": ["A"]})
    child(server, first, {})
    assert (parent["parent_id"], parent["reason"]) == (None, None)
    assert server.client.delete(f"/schedules/{parent['id']}").status_code == 204
    page = server.client.get("/schedules", params={"parent_id": parent["id"]}).json()
    assert [(item["id"], item["parent_id"], item["reason"]) for item in page["items"]] == [
        (second["id"], parent["id"], "Order A removed"),
        (first["id"], parent["id"], "Cut-1 down"),
    ]
    assert_problem(server.client.get("/schedules?parent_id=monday"), 422)


def test_a_new_name_reaches_the_list_and_the_children(server):
    parent, name = solve(server, small_shop(name="Old")), "=Tuesday <b>'; --"
    path = f"/schedules/{parent['id']}"
    assert server.client.patch(path, json={"name": name}).json() == server.client.get(f"{path}/status").json()
    assert server.client.get(path).json() == parent | {"name": name}
    assert child(server, parent, {})["name"] == name
    assert server.client.patch(path, json={"name": None}).json()["name"] is None
    for body in ({}, {"name": "x", "status": "queued"}, {"name": ["x"]}, {"name": "x" * 1001}):
        assert_problem(server.client.patch(path, json=body), 422)
    assert_problem(server.client.patch(f"/schedules/{uuid.uuid4()}", json={"name": "x"}), 404)


def test_a_longer_time_for_a_running_job_makes_it_late_and_finished_work_is_marked(embedded):
    jobs = [
        {"id": "Done", "processing_times": [5], "due_date": 5},
        {"id": "A", "processing_times": [60], "due_date": 70},
    ]
    parent = solve(embedded, {"stages": [{"name": "Cut", "machines": 1}], "jobs": jobs})
    new = child(
        embedded, parent, {"now": 30, "remove_jobs": ["A"], "add_jobs": [jobs[1] | {"processing_times": [180]}]}
    )
    assert (new["jobs"][1]["completion"], new["jobs"][1]["tardy"]) == (185, True)
    rows = csv.DictReader(
        io.StringIO(embedded.client.get(f"/schedules/{new['id']}/export").content.decode("utf-8-sig"))
    )
    assert [(row["Order"], row["Status"]) for row in rows] == [("A", "running"), ("Done", "done")]


def test_a_report_outlasts_later_replans_and_a_breakdown_can_be_taken_back(embedded):
    jobs = [{"id": name, "processing_times": [10], "due_date": due} for name, due in (("A", 10), ("B", 20))]
    plan = solve(embedded, {"stages": [{"name": "Cut", "machines": 1}], "jobs": jobs})
    done, half = {"job": "A", "stage": "Cut", "start": 0, "end": 9}, {"job": "B", "stage": "Cut", "fraction_done": 0.5}
    ends = []
    for body in (
        {"now": 14, "progress": [done, half], "unreported": "not_started"},
        {"now": 15, "downtime": [{"start": 5, "end": 8}, {"start": 15, "end": 60}]},
        {"now": 30, "reopen": [{"start": 30, "end": 60}]},
        {"drop_finished": True, "metadata": {"by": "Ann"}},
    ):
        plan = child(embedded, plan, body)
        ends.append([job["completion"] for job in plan["jobs"]])
    assert (ends, plan["metadata"]) == ([[9, 19], [9, 64], [9, 34], [34]], {"by": "Ann"})


def test_the_lists_notes_pass_down_but_a_replans_own_do_not(embedded):
    monday = imported(embedded)
    first = child(embedded, monday, {"now": 5, "downtime": [{"start": 5, "end": 8}]})
    assert monday["warnings"]
    assert set(monday["warnings"]) < set(first["warnings"])
    assert child(embedded, first, {"now": 6})["warnings"] == monday["warnings"]


def test_a_fresh_list_is_read_like_the_last_and_compared_with_it(server):
    monday = imported(server)
    path, headers = f"/schedules/{monday['id']}/replan/import", key()
    dry = upload(server, f"{path}?dry_run=true", TUESDAY, {"now": 16})
    assert [job["family"] for job in dry.json()["jobs"]] == ["blue", "red", "red"]
    assert "work that is left" in dry.headers["Dueline-Notes"]
    assert server.client.get("/schedules", params={"parent_id": monday["id"]}).json()["items"] == []

    tuesday = upload(server, f"{path}?wait=60", TUESDAY, {"now": 16}, headers=headers).json()
    assert (tuesday["parent_id"], tuesday["reason"]) == (monday["id"], "New list list.csv")
    assert server.client.get(f"/schedules/{tuesday['id']}/request").json() == dry.json()
    assert upload(server, path, TUESDAY, {"now": 16}, headers=headers).json()["id"] == tuesday["id"]
    assert_problem(upload(server, path, MONDAY, {"now": 16}, headers=headers), 422)

    found = server.client.get(f"/schedules/{monday['id']}/compare/{tuesday['id']}").json()
    assert (found["before"]["summary"], found["after"]["summary"]) == (monday["summary"], tuesday["summary"])
    assert [[job["id"] for job in found[part]] for part in ("added", "removed")] == [["D"], ["A"]]
    assert len(found["moved"]) == tuesday["summary"]["changes"]


def test_a_past_schedules_shop_starts_a_new_list(embedded):
    later = child(embedded, imported(embedded), {"now": 5, "downtime": [{"machine": "Cut-1", "start": 60, "end": 90}]})
    shop = embedded.client.get(f"/schedules/{later['id']}/shop").json()
    fresh = upload(embedded, "/schedules/import?wait=60", TUESDAY, shop | {"start": "2027-03-01T07:00"}).json()
    assert min(operation["start_at"] for operation in fresh["operations"]) == "2027-03-01T07:30:00+01:00"
    assert shop["columns"] == {"family": "Hue"}


def test_a_promise_keeps_the_others_on_time_and_is_safe_to_repeat(server):
    parent = solve(server, small_shop())
    path, headers = f"/schedules/{parent['id']}/promise?wait=60", key()
    question = {"job": {"id": "Q", "processing_times": [2, 1]}}
    answer = server.client.post(path, json=question, headers=headers).json()
    # A is late already, and may not get later: Q cannot go ahead of it at Cut.
    assert answer["summary"]["promise"] == {
        "job": "Q",
        "completion": 21,
        "lower_bound": 21,
        "optimal": True,
        "became_late": [],
    }
    assert server.client.post(path, json=question, headers=headers).json()["id"] == answer["id"]
    assert "promise" not in child(server, answer, {})["summary"]
    assert assert_problem(server.client.post(path, json={"job": "Z"}), 422)["errors"][0]["pointer"] == "/job"


def test_a_drag_moves_one_operation_and_nothing_else(embedded):
    parent = solve(embedded, small_shop(stages=[{"name": "Cut", "machines": 2}, {"name": "Pack", "machines": 1}]))
    cut = next(each for each in parent["operations"] if (each["job"], each["stage"]) == ("A", "Cut"))
    other = "Cut-2" if cut["machine"] == "Cut-1" else "Cut-1"
    pin = {"job": "A", "stage": "Cut", "machine": other, "start": 20}
    new = child(embedded, parent, {"pinned": [pin], "algorithm": "keep"})
    found = embedded.client.get(f"/schedules/{parent['id']}/compare/{new['id']}").json()
    assert [(move["job"], move["after"]["machine"], move["after"]["start"]) for move in found["moved"]] == [
        ("A", other, 20)
    ]


def test_children_need_a_key_a_plan_and_room_in_the_queue(tmp_path):
    with Server(tmp_path, api_keys="k" * 32, max_queued=1) as server:
        server.client.headers["X-API-Key"] = "k" * 32
        running = post(server, endless_shop())
        planned(server, running)
        queued = post(server, small_shop())

        def ask(parent, **options):
            path = f"/schedules/{parent}"
            return [
                server.client.post(f"{path}/replan", json={}, **options),
                server.client.post(f"{path}/promise", json={"job": "J1"}, **options),
                upload(server, f"{path}/replan/import", json.dumps(endless_shop()), {}, **options),
                server.client.get(f"/schedules/{running}/compare/{parent}", **options),
            ]

        assert [answer.status_code for answer in ask(running)] == [429, 429, 429, 200]
        assert {answer.status_code for answer in ask(queued)} == {409}
        assert {answer.status_code for answer in ask(uuid.uuid4())} == {404}
        assert {answer.status_code for answer in ask(running, headers={"X-API-Key": "wrong"})} == {401}
