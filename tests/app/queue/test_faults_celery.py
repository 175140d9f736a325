"""The API, a Celery worker, Redis and Postgres as real processes, each one broken in turn."""

import os
import signal
import sys
import time
from contextlib import closing

import httpx
import pytest
import redis

from app.queue.celery_app import QUEUE, TASK, TIMEOUT_SECONDS, create_celery
from tests.support.service import Server, Worker, run_dueline, until
from tests.support.shops import (
    CRASHING,
    QUICK_RECOVERY,
    assert_problem,
    assert_recovered,
    assert_sound,
    ended,
    endless_shop,
    planned,
    post,
    recoveries,
    small_shop,
    solve,
    status,
)
from tests.support.stack import Stack

DIES_BEFORE_PUBLISHING = """
import os, signal, app.queue.broker, app.cli
app.queue.broker.Broker.publish = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
app.cli.main()
"""


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack"), database_timeout_seconds=2, **QUICK_RECOVERY, **CRASHING) as stack:
        yield stack


@pytest.fixture
def server(stack):
    until(lambda: readiness(stack.server).get("status") == "ready", 60, "the service to be ready")
    yield stack.server
    # After a failure, an endless solve would hold up every later test.
    for state in ("queued", "running"):
        for item in stack.server.client.get("/schedules", params={"status": state}).json()["items"]:
            stack.server.client.delete(f"/schedules/{item['id']}")


@pytest.fixture
def worker(stack):
    return stack.workers[0]


def readiness(server):
    return server.client.get("/readyz").json()


def started(worker, schedule_id, attempt):
    until(lambda: worker.events("Started", schedule_id=schedule_id, attempt=attempt), 60, f"attempt {attempt}")


def test_worker_killed_mid_solve(server, worker):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    silent = recoveries(server, "worker_silent")
    worker.kill()
    until(lambda: readiness(server)["workers"]["ready"] == 0, what="/readyz to miss the worker")
    assert readiness(server)["status"] == "degraded"
    worker.start()
    started(worker, schedule_id, attempt=2)
    assert recoveries(server, "worker_silent") == silent + 1
    assert_recovered(server, schedule_id, before)


def test_worker_stopped_by_term(server, worker):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    assert worker.stop() == 0
    assert status(server, schedule_id)["status"] == "queued"
    assert readiness(server)["workers"] == {"ready": 0, "starting": 0}
    worker.start()
    started(worker, schedule_id, attempt=2)
    assert_recovered(server, schedule_id, before)


def test_worker_frozen_then_resumed_after_another_took_over(stack, server, worker):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    worker.signal_all(signal.SIGSTOP)
    with Worker(stack.folder, **stack.settings) as second:
        started(second, schedule_id, attempt=2)
        worker.signal_all(signal.SIGCONT)
        until(lambda: any("Let go" in line["message"] for line in worker.events(schedule_id=schedule_id)))
        assert status(server, schedule_id)["status"] == "running"

        def threads_of_a_new_solve():
            (start,) = worker.events("Started", schedule_id=solve(server, small_shop())["id"])
            return start["threads"]

        # The resumed worker learns at its next heartbeat that it shares the machine's cores.
        until(lambda: threads_of_a_new_solve() <= max(1, os.cpu_count() // 2), what="the cores to be shared")
        assert_recovered(server, schedule_id, before)


def test_redis_restarted_empty(stack, server):
    busy = post(server, endless_shop())
    planned(server, busy)
    lost = post(server, small_shop())
    stack.redis.kill()
    never_sent = post(server, small_shop())
    until(lambda: readiness(server)["broker"] == "unreachable", what="/readyz to miss the broker")
    stack.redis.start()
    server.client.delete(f"/schedules/{busy}")
    for schedule_id in (lost, never_sent):
        assert_sound(small_shop(), ended(server, schedule_id))


def test_redis_hung(stack, server):
    with stack.redis.frozen():
        ids = [post(server, small_shop()) for _ in range(20)]
        until(lambda: readiness(server)["broker"] == "unreachable", what="/readyz to miss the broker")
        cut_off = {"ready": 0, "starting": 0, "no_broker": 1}
        until(lambda: readiness(server)["workers"] == cut_off, what="the worker to miss the broker")
        checked = run_dueline("worker", "--check", **stack.settings)
        assert (checked.returncode, checked.stderr) == (1, "No worker on this host can reach the broker.\n")
    for schedule_id in ids:
        assert_sound(small_shop(), ended(server, schedule_id))


def test_redis_hung_just_as_a_solve_ends(stack, server):
    busy = post(server, endless_shop())
    before = planned(server, busy)
    with stack.redis.frozen():
        assert_recovered(server, busy, before)
        time.sleep(TIMEOUT_SECONDS + 1)  # Whatever the worker says to Redis now times out.
    assert_sound(small_shop(), solve(server, small_shop()))


def test_a_long_queue_breeds_no_copies_of_its_messages(stack, server):
    busy = post(server, endless_shop())
    planned(server, busy)
    ids = [post(server, small_shop()) for _ in range(5)]
    server.client.get(f"/schedules/{busy}/status?wait=1.5")
    with closing(redis.Redis.from_url(stack.settings["broker_url"])) as client:
        assert client.llen(QUEUE) == 5
    server.client.delete(f"/schedules/{busy}")
    assert {ended(server, schedule_id)["status"] for schedule_id in ids} == {"completed"}


def test_postgres_restarted_mid_solve(stack, server, worker):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    stack.postgres.kill()
    for answer in (server.client.post("/schedules", json=small_shop()), server.client.get("/readyz")):
        assert_problem(answer, 503)
        assert answer.headers["Retry-After"]
    assert server.client.get("/healthz").status_code == 200
    stack.postgres.start()
    assert status(server, schedule_id)["status"] == "running"
    assert_recovered(server, schedule_id, before)
    assert len(worker.events("Started", schedule_id=schedule_id)) == 1


def test_a_solve_that_ends_while_postgres_is_down_is_stored_afterwards(stack, server, worker):
    schedule_id = post(server, endless_shop(seconds=3))
    started(worker, schedule_id, attempt=1)
    stack.postgres.kill()
    until(lambda: worker.events("Holding the result until the database is back", schedule_id=schedule_id))
    stack.postgres.start()
    schedule = ended(server, schedule_id)
    assert schedule["summary"]["stop_reason"] == "time_limit"
    assert_sound(endless_shop(), schedule)
    assert len(worker.events("Started", schedule_id=schedule_id)) == 1


def test_postgres_hung(stack, server):
    with stack.postgres.frozen():
        assert_problem(server.client.get("/schedules"), 503)
        assert server.client.get("/healthz").status_code == 200
    assert_sound(small_shop(), solve(server, small_shop()))


def test_term_stops_an_api_whose_calls_hang_on_postgres(stack, server):
    with Server(stack.folder, **stack.settings) as second:
        second.client.get("/schedules").raise_for_status()
        with stack.postgres.frozen():
            assert_problem(second.client.get("/schedules"), 503)
            assert second.stop() == 0


def test_api_killed_between_commit_and_publish(stack, server):
    key = {"Idempotency-Key": "lost answer"}
    doomed = Server(stack.folder, launcher=(sys.executable, "-P", "-c", DIES_BEFORE_PUBLISHING), **stack.settings)
    with doomed, pytest.raises(httpx.TransportError):
        doomed.client.post("/schedules", json=small_shop(name="orphan"), headers=key)
    (stored,) = server.client.get("/schedules?limit=1").json()["items"]
    assert stored["name"] == "orphan"
    assert_sound(small_shop(), ended(server, stored["id"]))
    assert server.client.post("/schedules", json=small_shop(name="orphan"), headers=key).json()["id"] == stored["id"]


def test_one_message_delivered_twice(stack, server, worker):
    busy = post(server, endless_shop())
    planned(server, busy)
    schedule_id = post(server, small_shop())
    with create_celery(stack.settings["broker_url"]) as celery, celery.connection_for_write() as connection:
        celery.send_task(TASK, (schedule_id,), connection=connection)
    server.client.delete(f"/schedules/{busy}")
    first = ended(server, schedule_id)
    solve(server, small_shop())
    assert ended(server, schedule_id) == first
    assert len(worker.events("Started", schedule_id=schedule_id)) == 1
    assert_sound(small_shop(), first)


def test_a_solver_process_that_crashes_every_time(server):
    schedule = ended(server, post(server, small_shop(name="crash in every search")))
    assert (schedule["status"], schedule["summary"]["stop_reason"]) == ("completed", "solver_failed")
    assert_sound(small_shop(), schedule)
