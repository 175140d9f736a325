"""`dueline serve`, `worker` and `migrate` as an operator meets them."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

from app.settings import SettingsError, load_settings
from tests.support.servers import free_port
from tests.support.service import Server, run_dueline, until
from tests.support.shops import assert_problem, post, small_shop, solve

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://me:secret@localhost/x"),
        ("DATABASE_URL", "sqlite://"),
        ("BROKER_URL", "amqp://me:secret@localhost"),
        ("THREADS", "0"),
        ("MAX_TIME_LIMIT_SECONDS", "0"),
        ("ROOT_PATH", "https://secret.example/dueline"),
        ("STALE_SECONDS", "1"),
        ("RETENTION_DAYS", "nan"),
        ("API_KEYS", " , "),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not_shown(monkeypatch, name, value):
    monkeypatch.setenv(f"DUELINE_{name}", value)
    with pytest.raises(SettingsError, match=f"DUELINE_{name}") as refused:
        load_settings()
    assert "secret" not in str(refused.value)


def test_a_port_in_use_is_a_message_and_not_a_traceback(embedded):
    refused = run_dueline("serve", "--port", embedded.url.rpartition(":")[2], **embedded.settings)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "--port" in refused.stderr


def test_posts_that_arrive_before_a_new_database_exists_are_accepted(tmp_path):
    server, port = Server(tmp_path), free_port()
    server.arguments[-1] = str(port)

    def post_at_once():
        with suppress(httpx.ConnectError):
            return client.post(f"http://127.0.0.1:{port}/schedules", json=small_shop())

    try:
        server.launch()
        with httpx.Client(timeout=90, trust_env=False) as client, ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(lambda _: until(post_at_once, 90), range(4)))
    finally:
        server.stop()
    assert [answer.status_code for answer in answers] == [202] * 4, server.log
    assert not server.events(level="warning") + server.events(level="error")


def test_only_the_worker_loads_numba(embedded):
    schedule = solve(embedded, small_shop())
    embedded.client.get(f"/schedules/{schedule['id']}/gantt").raise_for_status()
    embedded.client.post(f"/schedules/{schedule['id']}/replan", json={"now": 1}).raise_for_status()

    def has_compiler(process):
        return any("llvmlite" in region.path for region in process.memory_maps())

    assert has_compiler(embedded.solvers()[0])
    assert not has_compiler(psutil.Process(embedded.process.pid))


def test_log_lines_carry_the_schedule_id(embedded):
    schedule_id = solve(embedded, small_shop())["id"]
    until(lambda: embedded.events("Ended", schedule_id=schedule_id, stop_reason="optimal"))
    assert {line["message"] for line in embedded.events(schedule_id=schedule_id)} == {"Accepted", "Started", "Ended"}


def test_the_worker_check_tells_a_live_worker_from_none(embedded, database, database_url):
    assert run_dueline("worker", "--check", **embedded.settings).returncode == 0
    assert run_dueline("worker", "--check", database_url=database_url).returncode == 1


def test_an_api_alone_waits_for_migrate_caps_its_queue_and_expires_schedules(tmp_path, postgres_url, redis_url):
    settings = {"database_url": postgres_url, "broker_url": redis_url}
    with Server(tmp_path, max_queued=1, retention_days=1e-5, sweep_seconds=0.1, **settings) as server:
        for answer in (server.client.get("/readyz"), server.client.post("/schedules", json=small_shop())):
            assert "dueline migrate" in assert_problem(answer, 503)["detail"]
        assert run_dueline("migrate", **settings).returncode == 0
        assert server.client.get("/readyz").json()["status"] == "degraded"

        schedule_id = post(server, small_shop())
        full = server.client.post("/schedules", json=small_shop())
        assert_problem(full, 429)
        assert full.headers["Retry-After"]

        server.client.post(f"/schedules/{schedule_id}/cancel")
        kept = post(server, small_shop())
        until(lambda: server.client.get(f"/schedules/{schedule_id}").status_code == 404, what="retention")
        assert server.client.get(f"/schedules/{kept}").status_code == 200


def test_the_client_example_runs(embedded):
    command = [sys.executable, ROOT / "examples/client.py", "--url", embedded.url]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "1 of 4 orders late; no plan is better" in output
    assert "After the breakdown" in output
    assert "Next on Test-1, by version 2: WO-" in output
    assert "by version 4" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
