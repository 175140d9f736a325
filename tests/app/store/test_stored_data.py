"""Stored data must open in every later version.

first_format/ and second_format/ hold dumps of the databases that each release wrote, and the answers that it gave.
Never regenerate them: a change of format needs a migration or a reader that makes this test pass as it is.
"""

import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from pydantic import TypeAdapter
from sqlalchemy import event, inspect

from app.settings import SettingsError
from app.store.database import Database
from app.store.migrate import migrate, migrations_folder
from app.store.tables import SCHEMA_REVISION, VERSION_TABLE, metadata
from dueline.results.document import Schedule
from tests.support.plans import put, replanned
from tests.support.service import Server, run_dueline
from tests.support.shops import QUICK_RECOVERY, ended, metric

SCHEDULE = TypeAdapter(Schedule)


def holds(now, then):
    """Later versions may add fields, and may change nothing else."""
    if isinstance(then, dict):
        return all(holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def restored(stored_format, database_url):
    """Fills and migrates the database, and returns what that format's release answered."""
    folder = Path(__file__).parent / stored_format
    with closing(Database(database_url)) as database:
        kind = "sqlite" if database.is_sqlite else "postgres"
        dump = (folder / f"{kind}.sql").read_text()
        if database.is_sqlite:
            with closing(sqlite3.connect(database.engine.url.database)) as connection:
                connection.executescript(dump)
        else:
            with psycopg.connect(database_url) as connection:
                connection.execute(dump)
        migrate(database)
        assert not inspect(database.engine).has_table("alembic_version")
    return json.loads((folder / f"{kind}.json").read_text())


@pytest.mark.parametrize(("stored_format", "solves"), [("first_format", 11), ("second_format", 12)])
def test_a_database_of_an_earlier_format_is_read_whole(stored_format, solves, database_url, tmp_path):
    answers = restored(stored_format, database_url)
    with Server(tmp_path, database_url=database_url, **QUICK_RECOVERY) as server:
        assert len(server.client.get("/schedules").json()["items"]) == len(answers)
        for then in answers:
            path = f"/schedules/{then['schedule']['id']}"
            assert server.client.get(f"{path}/request").json() == then["request"]
            now = ended(server, then["schedule"]["id"])
            # A field that results gain later must be optional in the published schema, since these lack it.
            SCHEDULE.validate_python(now)
            if then["schedule"]["finished_at"]:
                assert holds(now, then["schedule"])
            else:
                assert now["status"] == "completed"
                assert now["summary"]["stop_reason"] != "solver_failed"
                if saved := then["schedule"]["summary"]:
                    assert now["summary"]["tardy_weight"] <= saved["tardy_weight"]
            if now["summary"] is not None:
                bars = server.client.get(f"{path}/gantt").json()["bars"]
                assert sum(bar["kind"] == "operation" for bar in bars) == len(now["operations"])
                assert len(server.client.get(f"{path}/load").json()["stages"]) == len(then["request"]["stages"])
                for view in ("export?format=xlsx", "export?format=csv", "gantt?format=vis-timeline", "operations"):
                    assert server.client.get(f"{path}/{view}").status_code == 200
            if "shop" in then:
                assert server.client.get(f"{path}/shop").json() == then["shop"]
            if post := then.get("post"):
                assert repeated(server, post).json()["id"] == now["id"]
        assert metric(server, "dueline_solve_seconds_count") == solves
        first = answers[0]
        again = server.client.post("/schedules", json=first["request"], headers={"Idempotency-Key": "first"})
        assert again.json()["id"] == first["schedule"]["id"]
        assert server.client.post(f"{again.headers['Location']}/replan?wait=60", json={"now": 5}).status_code == 201
        for then in answers:
            if then["schedule"]["status"] == "completed":
                assert_it_can_be_replanned(server, then["schedule"])


def repeated(server, post):
    files = {name: tuple(file) for name, file in post["sent"].get("files", {}).items()}
    body = post["sent"] | ({"files": files} if files else {})
    return server.client.post(post["path"], headers={"Idempotency-Key": post["key"]}, **body)


def assert_it_can_be_replanned(server, old):
    """With nothing changed, the child has the old notes, the work that began, and no more late weight."""
    path, plan = f"/schedules/{old['id']}", f"/plans/{old['id']}"
    assert put(server, plan, old).status_code == 201
    now = max(round(old["summary"]["makespan"] / 2), server.client.get(f"{plan}/operations").json()["now"])
    new = replanned(server, plan, now=now, time_limit_seconds=0)
    versions = server.client.get(f"{plan}/versions").json()["items"]
    assert holds([each["summary"] for each in versions], [new["summary"], old["summary"]])
    assert server.client.get(f"/schedules/{new['id']}/compare/{old['id']}").status_code == 200
    assert (new["parent_id"], new["name"]) == (old["id"], old["name"])
    # What a re-plan said about its own changes is said only once.
    if old.get("parent_id") is None:
        assert set(old["warnings"]) <= set(new["warnings"])
    assert new["summary"]["tardy_weight"] <= old["summary"]["tardy_weight"]
    assert all(
        holds(after, before)
        for before, after in zip(old["operations"], new["operations"], strict=True)
        if before["start"] < now
    )
    assert len(server.client.get(f"{path}/compare/{new['id']}").json()["moved"]) == (new["summary"]["changes"] or 0)
    assert server.client.get(f"{path}/shop").json()["stages"]


def test_the_tables_match_the_migrations(database):
    with database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
    assert ScriptDirectory(migrations_folder()).get_heads() == [SCHEMA_REVISION]


def test_several_processes_may_migrate_at_once(database_url):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: run_dueline("migrate", database_url=database_url), range(3)))
    assert [(run.returncode, run.stdout) for run in runs] == [(0, runs[0].stdout)] * 3


def test_a_slow_first_try_that_meets_a_lock_is_tried_again(tmp_path):
    """A new file cannot be written while anyone reads it, as the worker that starts beside the API may."""
    path = tmp_path / "dueline.db"
    with closing(sqlite3.connect(path)) as reader, closing(Database(f"sqlite:///{path}", 0.2)) as database:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM sqlite_master")

        @event.listens_for(database.engine, "handle_error")
        def let_go_late(_):
            time.sleep(0.2)
            reader.rollback()

        migrate(database, patience_seconds=0.1)
        assert not reader.in_transaction
        assert database.revision() == SCHEMA_REVISION


def test_a_restored_sqlite_backup_lets_readers_pass_a_writer(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/first.db")) as database:
        migrate(database)
        with database.reading() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (f"{tmp_path}/backup.db",))
    with closing(Database(f"sqlite:///{tmp_path}/backup.db")) as restored:
        migrate(restored)
        with restored.writing() as connection:
            connection.exec_driver_sql("BEGIN EXCLUSIVE")
            assert restored.revision() == SCHEMA_REVISION


def test_a_database_from_a_newer_version_is_left_alone(database):
    with database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(SettingsError, match="newer Dueline"):
        migrate(database)


@pytest.mark.parametrize("theirs", ["0001", SCHEMA_REVISION, "3f9c2a1b7d4e"])
def test_another_applications_alembic_table_is_neither_read_nor_changed(database_url, theirs):
    with closing(Database(database_url)) as database:
        with database.writing() as connection:
            connection.exec_driver_sql(f"CREATE TABLE alembic_version AS SELECT '{theirs}' AS version_num")
        assert database.revision() is None
        migrate(database)
        with database.reading() as connection:
            assert connection.exec_driver_sql("SELECT * FROM alembic_version").all() == [(theirs,)]
            assert connection.exec_driver_sql("SELECT * FROM schedules").all() == []


def test_another_applications_table_with_one_of_our_names_is_named(database_url):
    with closing(Database(database_url)) as database:
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE TABLE schedules (id integer)")
        with pytest.raises(SettingsError, match="another program has tables named schedules"):
            migrate(database)
        assert inspect(database.engine).get_table_names() == ["schedules"]
