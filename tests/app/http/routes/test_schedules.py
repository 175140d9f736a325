"""The routes, on the embedded default and on Celery, Redis and Postgres."""

import asyncio
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.shops import (
    assert_problem,
    assert_sound,
    ended,
    endless_shop,
    metric,
    planned,
    post,
    searched,
    small_shop,
    solve,
    status,
)


@pytest.fixture
def running(server):
    """A schedule that keeps the only worker busy."""
    schedule_id = post(server, endless_shop())
    planned(server, schedule_id)
    yield schedule_id
    server.client.delete(f"/schedules/{schedule_id}")


def test_post_poll_and_fetch_gantt(server):
    accepted = server.client.post("/schedules", json=small_shop(name="Monday"))
    assert accepted.status_code == 202
    assert (accepted.json()["status"], accepted.json()["operations"]) == ("queued", None)

    answer = server.client.get(accepted.headers["Location"], params={"wait": 60})
    schedule = answer.json()
    assert "Retry-After" not in answer.headers
    assert (schedule["name"], schedule["status"], schedule["error"]) == ("Monday", "completed", None)
    assert schedule["created_at"] <= schedule["started_at"] <= schedule["finished_at"]
    assert [job["id"] for job in schedule["jobs"] if job["tardy"]] == ["A"]
    assert schedule["summary"]["optimal"]
    assert_sound(small_shop(), schedule)

    chart = server.client.get(accepted.headers["Location"] + "/gantt").json()
    assert [row["machine"] for row in chart["rows"]] == ["Cut-1", "Pack-1"]
    assert {(bar["job"], bar["start"], bar["end"]) for bar in chart["bars"]} == {
        (each["job"], each["start"], each["end"]) for each in schedule["operations"]
    }
    widget = server.client.get(accepted.headers["Location"] + "/gantt?format=vis-timeline").json()
    assert len(widget["items"]) == 6


def test_status_is_the_schedule_without_its_plan(server):
    schedule = solve(server, small_shop())
    del schedule["jobs"], schedule["operations"]
    assert status(server, schedule["id"]) == schedule


def test_no_jobs_give_an_empty_completed_schedule(server):
    schedule = solve(server, small_shop(jobs=[]))
    assert (schedule["status"], schedule["jobs"], schedule["operations"]) == ("completed", [], [])


def test_a_large_plan_arrives_whole(server):
    note = {"note": "é" * 2000}
    jobs = [{"id": str(n), "processing_times": [1, 1], "due_date": 9999, "metadata": note} for n in range(600)]
    request = small_shop(jobs=jobs, metadata={"notes": [note] * 10})
    schedule = solve(server, request)
    assert_sound(request, schedule)
    assert schedule["jobs"][-1]["metadata"] == note
    assert schedule["metadata"] == request["metadata"]
    assert "metadata" not in status(server, schedule["id"])
    assert server.client.get(f"/schedules/{schedule['id']}/request").json()["jobs"] == jobs


@pytest.mark.parametrize("text", ["'); DROP TABLE schedules; --", '\\u0000 "%s" \\', "工单 🏭 <b>ß</b>", "a\nb"])
def test_any_text_comes_back_as_it_was_sent(server, text):
    request = small_shop(name=text, metadata={text: [text, 10**18, None]})
    request["jobs"][0] |= {"id": text, "metadata": {"note": text}}
    schedule = solve(server, request)
    assert schedule["name"] == schedule["jobs"][0]["id"] == schedule["jobs"][0]["metadata"]["note"] == text
    stored = server.client.get(f"/schedules/{schedule['id']}/request").json()
    assert stored["metadata"] == status(server, schedule["id"])["metadata"] == request["metadata"]
    assert solve(server, stored)["operations"] == schedule["operations"]


def test_the_list_pages_newest_first(server):
    ids = [solve(server, small_shop())["id"] for _ in range(5)]
    first = server.client.get("/schedules?limit=3&status=completed").json()
    solve(server, small_shop())
    second = server.client.get("/schedules", params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [item["id"] for item in first["items"] + second["items"]] == ids[::-1]
    assert "operations" not in first["items"][0]
    assert server.client.get("/schedules?status=failed").json() == {"items": [], "next_cursor": None}


def test_polling_shows_a_plan_while_it_runs(server, running):
    answer = server.client.get(f"/schedules/{running}?wait=0.1")
    assert answer.headers["Retry-After"] == "1"
    assert (answer.json()["status"], answer.json()["summary"]["stop_reason"]) == ("running", None)
    assert_sound(endless_shop(), answer.json())
    assert server.client.get(f"/schedules/{running}/gantt").status_code == 200


def test_cancel_keeps_the_best_plan_and_is_harmless_again(server, running):
    before = planned(server, running)
    cancelled = server.client.post(f"/schedules/{running}/cancel").json()
    assert (cancelled["status"], cancelled["summary"]["stop_reason"]) == ("cancelled", "cancelled")
    assert cancelled["summary"]["tardy_weight"] <= before["tardy_weight"]
    assert_sound(endless_shop(), cancelled)
    completed = solve(server, small_shop())
    assert server.client.post(f"/schedules/{running}/cancel").json() == cancelled
    assert server.client.post(f"/schedules/{completed['id']}/cancel").json() == completed


def test_a_queued_schedule_is_cancelled_at_once_and_never_runs(server, running):
    answer = server.client.post("/schedules?wait=0.1", json=small_shop())
    assert answer.status_code == 202
    path = answer.headers["Location"]
    assert_problem(server.client.get(f"{path}/gantt"), 409)
    assert_problem(server.client.post(f"{path}/replan", json={"now": 1}), 409)
    assert metric(server, "dueline_queue_depth") == metric(server, "dueline_running") == 1
    assert metric(server, "dueline_queue_age_seconds") > 0

    cancelled = server.client.post(f"{path}/cancel").json()
    assert (cancelled["status"], cancelled["started_at"], cancelled["summary"]) == ("cancelled", None, None)
    server.client.delete(f"/schedules/{running}")
    solve(server, small_shop())
    assert server.client.get(path).json() == cancelled


def test_what_needs_no_search_passes_a_running_solve_and_the_queue(server, running):
    waiting = post(server, small_shop())
    first = solve(server, small_shop(algorithm="dispatch"))
    kept = server.client.post(f"/schedules/{first['id']}/replan?wait=60", json={"now": 0, "algorithm": "keep"})
    assert (kept.status_code, kept.json()["operations"]) == (201, first["operations"])
    assert_sound(small_shop(), solve(server, small_shop(time_limit_seconds=0)))
    assert [status(server, each)["status"] for each in (running, waiting)] == ["running", "queued"]
    server.client.delete(f"/schedules/{waiting}")


def test_delete_stops_the_solve_and_removes_everything(server, running):
    assert server.client.delete(f"/schedules/{running}").status_code == 204
    for part in ("", "/status", "/request", "/gantt", "/export"):
        assert_problem(server.client.get(f"/schedules/{running}{part}"), 404)
    assert_problem(server.client.delete(f"/schedules/{running}"), 404)
    assert solve(server, small_shop())["status"] == "completed"


def test_many_waiters_starve_nobody(server, running):
    async def crowd():
        host, port = server.url.removeprefix("http://").split(":")
        connections = [await asyncio.open_connection(host, port) for _ in range(300)]
        for _, writer in connections:
            writer.write(f"GET /schedules/{running}/status?wait=60 HTTP/1.0\r\nHost: localhost\r\n\r\n".encode())
        waiting = [asyncio.create_task(reader.read()) for reader, _ in connections]
        assert (await asyncio.to_thread(status, server, running))["status"] == "running"
        assert not any(task.done() for task in waiting)
        await asyncio.to_thread(server.client.post, f"/schedules/{running}/cancel")
        answers = await asyncio.wait_for(asyncio.gather(*waiting), 30)
        for _, writer in connections:
            writer.close()
            await writer.wait_closed()
        return answers

    assert {json.loads(raw.partition(b"\r\n\r\n")[2])["status"] for raw in asyncio.run(crowd())} == {"cancelled"}


def test_one_key_gives_one_schedule_even_at_the_same_instant(server):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    name = str(uuid.uuid4())

    def send(request):
        return httpx.post(f"{server.url}/schedules", json=request, headers=key, trust_env=False, verify=False)

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(send, [small_shop(name=name)] * 8))
    (schedule_id,) = {answer.json()["id"] for answer in answers}
    assert [item["name"] for item in server.client.get("/schedules").json()["items"]].count(name) == 1

    schedule = ended(server, schedule_id)
    assert send(dict(reversed(small_shop(name=name).items()))).json() == schedule
    problem = assert_problem(send(small_shop(name="another")), 422)
    assert problem["errors"][0]["pointer"] == "/header/Idempotency-Key"


def test_replan_keeps_what_has_begun(server):
    old = solve(server, small_shop())
    rush = {"id": "RUSH", "processing_times": [1, 1], "due_date": 7}
    path, key = f"/schedules/{old['id']}/replan?wait=60", {"Idempotency-Key": str(uuid.uuid4())}
    answer = server.client.post(path, json={"now": 2, "add_jobs": [rush], "remove_jobs": ["A"]}, headers=key)
    new = answer.json()
    assert answer.status_code == 201
    assert new["id"] != old["id"]
    assert {job["id"]: job["tardy"] for job in new["jobs"]} == {"B": False, "C": False, "RUSH": False}
    (begun,) = [each for each in old["operations"] if each["start"] < 2]
    assert begun in new["operations"]
    assert server.client.get(f"/schedules/{old['id']}").json() == old

    again = server.client.post(path, json={"now": 2, "add_jobs": [rush], "remove_jobs": ["A"]}, headers=key)
    assert again.json() == new
    problem = assert_problem(server.client.post(path, json={"now": 2, "remove_jobs": ["nobody"]}), 422)
    assert problem["errors"][0]["pointer"] == "/remove_jobs/0"


def test_the_old_plan_seeds_a_replan(server):
    old = searched(server)
    new = server.client.post(f"/schedules/{old['id']}/replan?wait=60", json={"now": 0, "time_limit_seconds": 0})
    assert new.json()["summary"]["tardy_weight"] <= old["summary"]["tardy_weight"]


def test_metrics_count_what_other_processes_did(server):
    names = ['dueline_solves_total{stop_reason="dispatch_only"}', "dueline_solve_seconds_count"]
    before = [metric(server, name) for name in names]
    solve(server, small_shop(algorithm="dispatch"))
    assert [metric(server, name) for name in names] == [value + 1 for value in before]
    assert metric(server, 'dueline_workers{state="ready"}') == 1


def test_health(server):
    assert [server.client.head(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
    assert server.client.get("/healthz").json() == {"status": "ok", "api_key_required": False}
    assert server.client.get("/readyz").json() == {
        "status": "ready",
        "database": "ok",
        "broker": "ok" if server.settings.get("broker_url") else "none",
        "workers": {"ready": 1, "starting": 0},
    }
