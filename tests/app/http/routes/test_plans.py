"""The plan in force, on SQLite and on Postgres with Celery."""

import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from tests.support.plans import child, every_item, new_plan, put, replanned
from tests.support.shops import assert_problem, endless_shop, metric, planned, post, small_shop, solve, status

ORDERS = {"file": ("orders.csv", "Order,Cut,Pack,Wanted\nA,10,1,11\nD,3,1,30\n")}


def test_a_plan_moves_on_only_to_what_was_made_from_it(server):
    path, first = new_plan(server)
    plan = server.client.get(path)
    assert plan.headers["ETag"] == plan.json()["etag"]
    assert (plan.json()["version"], plan.json()["schedule_id"], plan.json()["metadata"]) == (1, first["id"], None)

    annas, bens = child(server, first, now=1), child(server, first, now=2)
    grandchild = child(server, annas, now=3)
    assert put(server, path, grandchild, metadata={"by": "Anna"}).json()["version"] == 2
    for stale in (bens, annas, first, solve(server, small_shop())):
        assert "not made from the one in force" in assert_problem(put(server, path, stale), 409)["detail"]
    assert_problem(put(server, path, bens, "*"), 409)
    assert_problem(put(server, path, bens, plan.headers["ETag"]), 412)
    again = put(server, path, grandchild)
    assert (again.status_code, again.json()["version"], again.json()["metadata"]) == (200, 2, {"by": "Anna"})


def test_going_back_is_a_new_version_and_the_history_says_who_did_what(server):
    published = metric(server, "dueline_plan_versions_total")
    path, first = new_plan(server, small_shop(name="Monday"))
    second = replanned(server, path, remove_jobs=["A"], metadata={"by": "Anna"})
    assert second["plan"] == {"name": path.removeprefix("/plans/"), "version": 2, "published": True}
    third = replanned(server, path, now=1)
    assert put(server, path, first, f"W/{server.client.get(path).headers['ETag']}", metadata={"by": "Ben"}).is_success
    assert server.client.delete(f"/schedules/{third['id']}").status_code == 204

    versions = every_item(server.client, f"{path}/versions", limit=3)
    assert [
        (each["version"], each["schedule_id"], each["metadata"], each["restores_version"]) for each in versions
    ] == [
        (4, first["id"], {"by": "Ben"}, 1),
        (3, third["id"], None, None),
        (2, second["id"], {"by": "Anna"}, None),
        (1, first["id"], None, None),
    ]
    assert (versions[1]["reason"], versions[1]["summary"]) == (third["reason"], None)
    assert (versions[2]["reason"], versions[2]["summary"]) == ("Order A removed", second["summary"])
    assert versions[0]["schedule_name"] == "Monday"
    assert metric(server, "dueline_plan_versions_total") == published + 4


def test_plans_are_listed_by_their_last_change(server):
    paths = [new_plan(server)[0] for _ in range(3)]
    replanned(server, paths[0], now=1)
    listed = every_item(server.client, "/plans", limit=2)
    assert listed[:3] == [server.client.get(paths[at]).json() for at in (0, 2, 1)]
    assert len({plan["name"] for plan in listed}) == len(listed) == metric(server, "dueline_plans")


@pytest.mark.parametrize("stop", ["cancel", "delete"])
def test_a_replan_holds_the_plan_until_it_is_stopped(server, stop):
    path, first = new_plan(server, endless_shop(seconds=0))
    other, before = child(server, first, now=1), server.client.get(path).json()
    slow, key = {"time_limit_seconds": 600}, {"Idempotency-Key": uuid.uuid4().hex}
    running = server.client.post(f"{path}/replan", json=slow, headers=key).json()
    planned(server, running["id"])
    assert server.client.get(path).json() == before | {"pending_schedule_id": running["id"]}
    for refused in (
        server.client.post(f"{path}/replan", json={}),
        server.client.post(f"{path}/replan/import", files=ORDERS),
        put(server, path, other, before["etag"]),
        server.client.delete(path),
        put(server, "/plans/never-made", running),
    ):
        assert_problem(refused, 409)
        assert refused.headers["Retry-After"] == "1"
    assert server.client.post(f"{path}/replan", json=slow, headers=key).json()["id"] == running["id"]

    if stop == "cancel":
        assert server.client.post(f"/schedules/{running['id']}/cancel").json()["status"] == "cancelled"
    else:
        assert server.client.delete(f"/schedules/{running['id']}").status_code == 204
    assert server.client.get(path).json() == before
    assert put(server, path, other).json()["version"] == 2
    assert_problem(server.client.get("/plans/never-made"), 404)


def test_a_refused_change_stores_nothing(server):
    path, first = new_plan(server)
    before, large = server.client.get(path).json(), {"note": "x" * 20_000}
    assert_problem(server.client.post(f"{path}/replan", json={}, headers={"If-Match": '"old"'}), 412)
    assert_problem(server.client.put(path, json={"schedule_id": first["id"]}, headers={"If-None-Match": "*"}), 412)
    assert_problem(server.client.delete(path, headers={"If-Match": '"old"'}), 412)
    assert_problem(put(server, "/plans/never-made", first, before["etag"]), 412)
    for answer, pointer in (
        (server.client.post(f"{path}/replan", json={"remove_jobs": ["Z"]}), "/remove_jobs/0"),
        (server.client.post(f"{path}/replan", json={"metadata": large}), "/metadata"),
        (server.client.post(f"{path}/replan?trial=true", json={}), "/query"),
        (put(server, path, first, metadata=large), "/metadata"),
        (put(server, path, first, version=2), "/version"),
        (put(server, path, {"id": "nightly"}), "/schedule_id"),
        (put(server, path, {"id": str(uuid.uuid4())}), "/schedule_id"),
    ):
        assert assert_problem(answer, 422)["errors"][0]["pointer"] == pointer
    assert server.client.get(path).json() == before
    assert every_item(server.client, "/schedules", parent_id=first["id"]) == []


def test_a_schedule_without_a_plan_cannot_be_put_in_force(embedded):
    blocking, queued = post(embedded, endless_shop()), post(embedded, endless_shop())
    for schedule_id in (queued, blocking):
        embedded.client.post(f"/schedules/{schedule_id}/cancel")
    assert "before it had a plan" in assert_problem(put(embedded, "/plans/never-made", {"id": queued}), 409)["detail"]


def test_the_schedule_in_force_outlives_a_delete_and_the_plans_schedules_outlive_the_plan(server):
    path, first = new_plan(server)
    etag = server.client.get(path).headers["ETag"]
    assert "in force" in assert_problem(server.client.delete(f"/schedules/{first['id']}"), 409)["detail"]
    assert server.client.delete(path).status_code == 204
    for gone in ("", "/versions", "/operations", "/shop", "/places"):
        assert_problem(server.client.get(path + gone), 404)
    assert_problem(server.client.delete(path), 404)
    assert_problem(server.client.post(f"{path}/replan", json={}), 404)
    assert server.client.get(f"/schedules/{first['id']}").json() == first

    assert put(server, path, first).json()["version"] == 1
    assert_problem(server.client.delete(path, headers={"If-Match": etag}), 412)
    server.client.delete(path)
    assert server.client.delete(f"/schedules/{first['id']}").status_code == 204


def test_a_waiter_hears_of_the_next_version_and_of_the_end_of_the_plan(server):
    path, _ = new_plan(server)
    assert server.client.get(f"{path}?after_version=1&wait=0.3").json()["version"] == 1
    assert server.client.get(f"{path}?after_version=0&wait=60").json()["version"] == 1
    with ThreadPoolExecutor() as pool:
        next_one, third, fourth = (
            pool.submit(server.client.get, f"{path}?after_version={known}&wait=60") for known in (1, 2, 3)
        )
        second = replanned(server, path, now=1)
        assert next_one.result(20).json()["schedule_id"] == second["id"]
        assert not third.done()
        put(server, path, child(server, second, now=2))
        assert third.result(20).json()["version"] == 3
        server.client.delete(path)
        assert_problem(fourth.result(20), 404)


def test_trials_are_kept_apart_until_one_is_put_in_force(server):
    path, first = new_plan(server)
    name = path.removeprefix("/plans/")
    drag = child(server, first, "&trial=true", now=1)
    second_drag = child(server, drag, "&trial=true", now=2)
    job = {"id": "Q", "processing_times": [1, 1]}
    quoted = server.client.post(f"/schedules/{first['id']}/promise?wait=60&trial=true", json={"job": job}).json()
    assert "trial" not in first
    assert (quoted["trial"], second_drag["plan"]) == (True, {"name": name, "version": 1, "published": False})

    def listed(trial):
        return [each["id"] for each in every_item(server.client, "/schedules", plan=name, trial=trial)]

    assert (listed(True), listed(False)) == ([quoted["id"], second_drag["id"], drag["id"]], [first["id"]])
    server.client.delete(f"/schedules/{drag['id']}")
    assert put(server, path, second_drag).status_code == 200
    assert (listed(True), listed(False)) == ([quoted["id"]], [second_drag["id"], first["id"]])
    assert "trial" not in status(server, second_drag["id"])


def test_schedules_are_found_by_name_or_reason(server):
    mark = uuid.uuid4().hex
    cafe, other = (solve(server, small_shop(name=f"{name} {mark}")) for name in ("Größe Café", "100%_工单"))
    removed = child(server, other, add_jobs=[{"id": mark[:20], "processing_times": [1, 1]}], name="Tuesday")

    def found(text):
        return [each["id"] for each in every_item(server.client, "/schedules", name=text, limit=1)]

    assert found(f"GROSSE cafe {mark}") == [cafe["id"]]
    assert found(f"%_工单 {mark}") == [other["id"]]
    assert found(mark[:20]) == [removed["id"], other["id"], cafe["id"]]
    assert found(f"%{mark}") == found("\0" + mark) == []


def test_the_shop_and_its_reading_settings_go_with_the_plan(server):
    path, _ = new_plan(server)
    reading = {"columns": {"due_date": "Wanted"}, "date_order": "dmy"}
    assert replanned(server, path, reading=reading)["reason"] == "Reading settings changed"
    stages = [{"name": "Cut", "machines": 2}, {"name": "Pack", "machines": 1}]
    replanned(server, path, stages=stages)
    assert server.client.get(f"{path}/shop").json() == {"stages": stages, **reading}

    form = {"settings": json.dumps({"now": 0, "metadata": {"by": "ERP"}})}
    assert server.client.post(f"{path}/replan/import?dry_run=true", files=ORDERS, data=form).status_code == 200
    listed = server.client.post(f"{path}/replan/import?wait=60", files=ORDERS, data=form).json()
    assert {job["id"]: job["due_date"] for job in listed["jobs"]} == {"A": 11, "D": 30}
    plan = server.client.get(path).json()
    assert (plan["version"], plan["schedule_id"], plan["metadata"]) == (4, listed["id"], {"by": "ERP"})

    for wrong, pointer in (([], "/reading"), ({"colums": {}}, "/reading"), ({"date_order": 1}, "/reading/date_order")):
        refused = server.client.post(f"{path}/replan", json={"reading": wrong})
        assert assert_problem(refused, 422)["errors"][0]["pointer"] == pointer
    replanned(server, path, reading={})
    assert server.client.get(f"{path}/shop").json() == {"stages": stages}


@pytest.mark.parametrize("route", ["replan", "promise", "replan/import"])
def test_a_repeated_key_gives_the_stored_child_after_its_parent_is_deleted(server, route):
    parent, key = solve(server, small_shop()), {"Idempotency-Key": uuid.uuid4().hex}

    def send(now):
        if route == "replan/import":
            settings = json.dumps({"now": now, "columns": {"due_date": "Wanted"}})
            body = {"files": ORDERS, "data": {"settings": settings}}
        else:
            body = {"json": {"now": now, "job": "C"} if route == "promise" else {"now": now}}
        return server.client.post(f"/schedules/{parent['id']}/{route}?wait=60", headers=key, **body)

    first = send(0)
    server.client.delete(f"/schedules/{parent['id']}")
    again = send(0)
    assert (again.status_code, again.headers["Location"], again.json()) == (
        201,
        first.headers["Location"],
        first.json(),
    )
    assert assert_problem(send(1), 422)["errors"][0]["pointer"] == "/header/Idempotency-Key"


def test_a_repeated_change_to_a_plan_is_made_once(server):
    path, _ = new_plan(server)
    headers = {"Idempotency-Key": uuid.uuid4().hex, "If-Match": server.client.get(path).headers["ETag"]}
    first, again = (server.client.post(f"{path}/replan?wait=60", json={"now": 1}, headers=headers) for _ in range(2))
    assert again.json() == first.json()
    assert server.client.get(path).json()["version"] == 2


@pytest.mark.parametrize(
    "name", ["Werk Süd 工厂 🏭", "'; DROP TABLE dueline_plans; --", '<img src="x">', "=1%2F?#", "x" * 100]
)
def test_a_name_stays_text(server, name):
    path = f"/plans/{quote(name, safe='')}"
    first = solve(server, small_shop())
    assert put(server, path, first).json()["name"] == name
    assert replanned(server, path, now=1)["plan"]["name"] == name
    assert server.client.get("/plans").json()["items"][0]["name"] == name
    assert server.events("Put in force", plan=name)
    assert server.client.delete(path.replace("%C3%BC", "u%CC%88")).status_code == 204


@pytest.mark.parametrize("name", ["%20a", "a%20", "a%0Ab", "a%00", "a%5Cb", "%2E%2E", "%FF", "a%E2%80%A8b", "x" * 101])
def test_a_name_that_could_not_be_used_again_is_refused(embedded, name):
    refused = put(embedded, f"/plans/{name}", {"id": str(uuid.uuid4())})
    assert assert_problem(refused, 422)["errors"][0]["pointer"] == "/path/name"
