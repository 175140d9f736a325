"""A database that can be reached but takes no writes: every answer and the log name the cause, and it recovers."""

import base64
import os
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

import psycopg
import pytest

from app.store.database import Database
from app.store.migrate import migrate
from app.store.room import RESERVE_BYTES
from tests.support.service import DUELINE, Server, until
from tests.support.shops import assert_problem, post, small_shop

QUICK = {"sweep_seconds": 0.05, "heartbeat_seconds": 0.05}


def assert_refused(server, cause):
    until(lambda: server.client.get("/readyz").status_code == 503, what="/readyz to notice")
    for answer in (server.client.get("/readyz"), server.client.post("/schedules", json=small_shop())):
        assert cause in assert_problem(answer, 503)["detail"]
    until(lambda: any(cause in line.get("reason", "") for line in server.events(level="warning")), what="a warning")
    assert server.client.get("/schedules").status_code == 200


def assert_recovers(server):
    until(lambda: server.client.get("/readyz").status_code == 200, what="/readyz to recover")
    post(server, small_shop())


def test_postgres_read_only_or_without_a_permission_or_full(tmp_path, postgres_url, redis_url):
    with closing(Database(postgres_url)) as database:
        migrate(database)
    name = postgres_url.rpartition("/")[2]
    user = f"user_of_{name}"
    reconnect = f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = '{user}'"
    faults = [
        (
            "read-only",
            [f"ALTER ROLE {user} SET default_transaction_read_only = on", reconnect],
            f"ALTER ROLE {user} RESET ALL",
        ),
        ("permission", [f"REVOKE INSERT ON documents FROM {user}"], f"GRANT INSERT ON documents TO {user}"),
        (
            "permission",
            [f"REVOKE ALL ON ALL SEQUENCES IN SCHEMA public FROM {user}"],
            f"GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO {user}",
        ),
        # The error that Postgres gives when it cannot extend a table's file.
        (
            "disk is full",
            [
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'",
                "CREATE TRIGGER no_room BEFORE INSERT ON documents EXECUTE FUNCTION no_room()",
            ],
            "DROP TRIGGER no_room ON documents",
        ),
    ]
    with psycopg.connect(postgres_url, autocommit=True) as admin:
        admin.execute(f"CREATE ROLE {user} LOGIN")
        for kind in ("TABLES", "SEQUENCES"):
            admin.execute(f"GRANT ALL ON ALL {kind} IN SCHEMA public TO {user}")
        url = postgres_url.replace("postgres@", f"{user}@")
        with Server(tmp_path, database_url=url, broker_url=redis_url, **QUICK) as server:
            for outages, (cause, breaking, mending) in enumerate(faults):
                for statement in breaking:
                    admin.execute(statement)
                assert_refused(server, cause)
                until(lambda: "unavailable" in server.events(logger="app.queue.sweeper")[-1]["message"])
                time.sleep(0.4)  # Several sweeps, none of which may take a read for a recovery.
                assert len(server.events("The database is back")) == outages
                admin.execute(mending)
                assert_recovers(server)
                until(lambda before=outages: len(server.events("The database is back")) == before + 1)
            assert len(server.client.get("/schedules").json()["items"]) == len(faults)


@pytest.fixture
def small_disk(tmp_path):
    """A launcher for commands that see a 17 MB disk at tmp_path/disk, and the path by which the test sees it."""
    (tmp_path / "disk").mkdir()
    mounting = ["sh", "-c", 'mount -t tmpfs -o size=17m disk "$0" && echo mounted && read _', tmp_path / "disk"]
    as_root = [] if os.geteuid() == 0 else ["--user", "--map-root-user"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["env", "unshare", *as_root, "--mount", *mounting], **pipes) as holder:
        if not holder.stdout.readline():
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("A full disk was not tested: this system lets `unshare` mount none.")
        entering = [
            "nsenter",
            f"--target={holder.pid}",
            "--mount",
            *(["--user", "--preserve-credentials"] * bool(as_root)),
        ]
        yield [*entering, *DUELINE], Path(f"/proc/{holder.pid}/root{tmp_path}/disk")


def fill(disk):
    with suppress(OSError), (disk / "something else").open("ab", buffering=0) as file:
        while True:
            file.write(bytes(65536))


def test_a_full_sqlite_disk_is_freed_by_deletes(tmp_path, small_disk, redis_url):
    launcher, disk = small_disk
    url = f"sqlite:///{tmp_path}/disk/dueline.db"
    with Server(tmp_path, launcher=launcher, database_url=url, broker_url=redis_url, **QUICK) as server:
        reserve = disk / "dueline.db-reserve"
        until(lambda: reserve.exists() and reserve.stat().st_size == RESERVE_BYTES, what="the reserve")
        large = small_shop(metadata={"notes": base64.b64encode(os.urandom(300_000)).decode()})

        def post_until_full():
            ids = []
            while (answer := server.client.post("/schedules", json=large)).status_code == 202:
                ids.append(answer.json()["id"])
            assert "disk is full" in assert_problem(answer, 503)["detail"]
            return ids

        for schedule_id in post_until_full():
            assert server.client.delete(f"/schedules/{schedule_id}").status_code == 204
        assert_recovers(server)

        ids = post_until_full()
        assert len(ids) > 5
        fill(disk)
        assert_refused(server, "disk is full")
        # A start, too, needs room.
        server.stop()
        fill(disk)
        server.start()
        for schedule_id in ids:
            fill(disk)
            assert server.client.delete(f"/schedules/{schedule_id}").status_code == 204
        (disk / "something else").unlink()
        assert_recovers(server)
