"""Stored data must open in every later version.

first_format/ holds dumps of two databases that the first release wrote, and the answers that it gave for them.
Never regenerate them: a change of format needs a migration or a reader that makes this test pass as it is.
"""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.settings import SettingsError
from app.store.database import Database
from app.store.migrate import migrate, migrations_folder
from app.store.tables import SCHEMA_REVISION, metadata
from tests.service.shops import ended
from tests.support.service import Server, run_dueline

FIRST_FORMAT = Path(__file__).parent / "first_format"


def holds(now, then):
    """Later versions may add fields, and may change nothing else."""
    if isinstance(then, dict):
        return all(holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_a_database_of_the_first_format_is_read_whole(database_url, tmp_path):
    with closing(Database(database_url)) as database:
        kind = "sqlite" if database.is_sqlite else "postgres"
        dump = (FIRST_FORMAT / f"{kind}.sql").read_text()
        if database.is_sqlite:
            with closing(sqlite3.connect(database.engine.url.database)) as connection:
                connection.executescript(dump)
        else:
            with psycopg.connect(database_url) as connection:
                connection.execute(dump)
        migrate(database)
    answers = json.loads((FIRST_FORMAT / f"{kind}.json").read_text())

    with Server(tmp_path, database_url=database_url) as server:
        assert len(server.client.get("/schedules").json()["items"]) == len(answers)
        for then in answers:
            path = f"/schedules/{then['schedule']['id']}"
            assert server.client.get(f"{path}/request").json() == then["request"]
            now = ended(server, then["schedule"]["id"])
            if then["schedule"]["status"] == "queued":
                assert now["status"] == "completed"
            else:
                assert holds(now, then["schedule"])
            if now["summary"] is not None:
                for part in ("gantt", "export?format=xlsx"):
                    assert server.client.get(f"{path}/{part}").status_code == 200
        first = answers[0]
        again = server.client.post("/schedules", json=first["request"], headers={"Idempotency-Key": "first"})
        assert again.json()["id"] == first["schedule"]["id"]
        assert server.client.post(f"{again.headers['Location']}/replan?wait=60", json={"now": 5}).status_code == 201


def test_the_tables_match_the_migrations(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    assert ScriptDirectory(migrations_folder()).get_heads() == [SCHEMA_REVISION]


def test_several_processes_may_migrate_at_once(database_url):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: run_dueline("migrate", database_url=database_url), range(3)))
    assert [(run.returncode, run.stdout) for run in runs] == [(0, runs[0].stdout)] * 3


def test_a_database_from_a_newer_version_is_left_alone(database):
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SettingsError, match="newer Dueline"):
        migrate(database)
