"""The fault tests mean something only if these helpers really take the servers down."""

import subprocess
import sys

import psutil
import psycopg
import pytest
import redis

from app.settings import load_settings
from tests.support import programs, servers
from tests.support.service import is_alive, until


def test_postgres_keeps_its_data_and_its_address_through_a_kill(postgres):
    url = postgres.start().fresh_database(unix_socket=True)
    with psycopg.connect(url) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7 AS number")
    parent = psutil.Process(postgres.pid)
    family = [parent, *parent.children()]

    postgres.kill()
    assert not any(map(is_alive, family))
    with pytest.raises(psycopg.OperationalError):
        psycopg.connect(url)

    postgres.start()
    with psycopg.connect(url) as connection:
        assert connection.execute("SELECT number FROM kept").fetchall() == [(7,)]


def test_redis_is_silent_while_frozen_and_empty_after_a_restart():
    with servers.Redis() as server, redis.Redis.from_url(server.url, socket_timeout=0.2) as client:
        with server.client() as patient:
            patient.set("key", "value")
            with server.frozen(), pytest.raises(redis.TimeoutError):
                client.get("key")
            assert patient.get("key") == b"value"
        with server.restart().client() as patient:
            assert patient.get("key") is None
    assert not server.folder.exists()


def test_a_server_ends_when_the_test_run_is_killed(pytestconfig):
    script = "from tests.support.servers import Redis; r = Redis().start(); print(r.pid, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=pytestconfig.rootpath, **pipes) as run:
        server = psutil.Process(int(run.stdout.readline()))
        run.kill()
    assert until(lambda: not is_alive(server))


def test_a_program_that_cannot_be_had_is_explained(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "rattler", None)
    monkeypatch.setattr(programs, "cache_folder", lambda: tmp_path)
    with pytest.raises(RuntimeError, match="The tests need redis-server=8"):
        programs.program("redis-server")


def test_the_default_database_is_not_the_users_own(tmp_path_factory):
    assert str(tmp_path_factory.getbasetemp()) in load_settings().database_url
