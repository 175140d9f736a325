"""`dueline serve` on SQLite, with its processes killed for real."""

import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.support.service import Server, is_alive, until
from tests.support.shops import (
    CRASHING,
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


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    # The server runs in this folder, and a user's own modules there must not shadow the product's.
    for name in ("worker.py", "app.py"):
        (folder / name).write_text("raise SystemExit('shadowed')")
    # Silence takes an hour to count here, so every recovery below is one that needs no waiting.
    with Server(folder, stale_seconds=3600, **CRASHING) as server:
        yield server


def started(server, schedule_id, attempt):
    until(lambda: server.events("Started", schedule_id=schedule_id, attempt=attempt), 60, f"attempt {attempt}")


def test_a_killed_worker_is_replaced_and_its_schedule_finishes(server):
    schedule_id = post(server, endless_shop(seconds=1.5))
    before = planned(server, schedule_id)
    server.solvers()[0].kill()
    schedule = ended(server, schedule_id)
    assert server.events("Started", schedule_id=schedule_id, attempt=2)
    assert (schedule["status"], schedule["summary"]["stop_reason"]) == ("completed", "time_limit")
    assert schedule["summary"]["tardy_weight"] <= before["tardy_weight"]
    assert_sound(endless_shop(), schedule)


def test_a_quick_schedule_that_fails_has_its_own_log_lines_and_leaves_the_solve_beside_it_alone(server):
    running = post(server, endless_shop())
    before = planned(server, running)
    failing = post(server, small_shop(name="raise always", algorithm="dispatch"))
    until(lambda: server.events("The attempt failed", schedule_id=failing))
    assert_sound(small_shop(), solve(server, small_shop(algorithm="dispatch")))
    assert_recovered(server, running, before)
    assert ended(server, failing)["status"] == "failed"
    assert len(server.events("Started", schedule_id=running)) == 1
    assert not server.events(level="error", schedule_id=running)


def test_schedules_survive_a_kill_of_everything(server):
    done = solve(server, small_shop())
    running, queued = post(server, endless_shop()), post(server, small_shop())
    before = planned(server, running)
    server.kill()
    server.start()
    started(server, running, attempt=2)
    assert_recovered(server, running, before)
    assert_sound(small_shop(), ended(server, queued))
    assert ended(server, done["id"]) == done


def test_the_worker_hands_back_and_leaves_when_its_server_is_killed(server):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    (solver,) = server.solvers()
    handed_back = recoveries(server, "handed_back")
    server.process.kill()
    until(lambda: not is_alive(solver), what="the orphan to leave")
    server.kill()
    server.start()
    assert recoveries(server, "handed_back") == handed_back + 1
    started(server, schedule_id, attempt=2)
    assert_recovered(server, schedule_id, before)


def test_ctrl_c_answers_waiters_and_a_second_server_on_the_same_file_goes_on(server):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    with Server(server.folder) as second, ThreadPoolExecutor() as pool:
        waiting = pool.submit(server.client.post, "/schedules?wait=60", json=endless_shop(name="waited for"))
        waited_for = until(lambda: second.events("Started"))[0]["schedule_id"]
        assert waited_for != schedule_id
        assert status(second, schedule_id)["status"] == "running"
        server.signal_all(signal.SIGINT)
        assert waiting.result().status_code == 202
        assert server.process.wait(15) == 0
        assert "Traceback" not in server.log
        second.client.delete(f"/schedules/{waited_for}")
        started(second, schedule_id, attempt=2)
        assert_recovered(second, schedule_id, before)
    server.kill()
    server.start()


def test_a_search_that_always_crashes_ends_on_the_fallback_plan(server):
    schedule = ended(server, post(server, small_shop(name="crash in every search")))
    assert (schedule["status"], schedule["summary"]["stop_reason"]) == ("completed", "solver_failed")
    assert len(server.events("Started", schedule_id=schedule["id"])) == 3
    assert_sound(small_shop(), schedule)


def test_a_solver_that_fails_before_any_plan_still_gives_the_fallback_plan(server):
    schedule = solve(server, small_shop(name="raise early"))
    assert (schedule["status"], schedule["summary"]["stop_reason"]) == ("completed", "solver_failed")
    assert_sound(small_shop(), schedule)


def test_only_a_schedule_with_no_plan_at_all_fails_and_says_why(server):
    schedule = solve(server, small_shop(name="raise always"))
    assert (schedule["status"], schedule["summary"]) == ("failed", None)
    assert "MemoryError" in schedule["error"]
    assert "MemoryError" in server.events(level="error", schedule_id=schedule["id"])[0]["exception"]


def test_cancel_does_not_depend_on_the_worker(server):
    schedule_id = post(server, endless_shop())
    before = planned(server, schedule_id)
    (solver,) = server.solvers()
    # A process frozen inside a write would keep SQLite's one lock, so take that lock first.
    with closing(sqlite3.connect(server.folder / "dueline.db")) as connection:
        connection.execute("BEGIN IMMEDIATE")
        solver.suspend()
    try:
        assert_recovered(server, schedule_id, before)
        cancelled = ended(server, schedule_id)
    finally:
        solver.resume()
    solve(server, small_shop())
    assert ended(server, schedule_id) == cancelled
