"""The store works whatever a Postgres server's defaults are, and says so where a SQLite is too old."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest

from app.settings import SettingsError
from app.store import intake, lifecycle, reading
from app.store.database import Database
from app.store.migrate import migrate
from app.store.stored_json import Packed

UNUSUAL = ("default_transaction_isolation = serializable", "synchronous_commit = off", "extra_float_digits = -10")


@pytest.mark.parametrize("encoding", ["UTF8", "SQL_ASCII", "LATIN1"])
def test_concurrent_work_on_a_postgres_with_unusual_defaults(postgres, encoding):
    url = postgres.start().fresh_database(encoding=encoding)
    with psycopg.connect(url, autocommit=True) as admin:
        for setting in UNUSUAL:
            admin.execute(f"ALTER DATABASE {admin.info.dbname} SET {setting}")

    def post_and_cancel(_):
        status, _ = intake.create(database, intake.NewSchedule("Größe 注文", [], {"request": Packed.of({})}), 50)
        lifecycle.request_cancel(database, status["id"])
        return reading.read(database, status["id"]).status

    with closing(Database(url)) as database, ThreadPoolExecutor(8) as pool:
        migrate(database)
        statuses = list(pool.map(post_and_cancel, range(40)))
        with database.reading() as connection:
            assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "local"
    assert {(each["name"], each["status"]) for each in statuses} == {("Größe 注文", "cancelled")}
    assert len({each["created_at"] for each in statuses}) > 2


def test_dueline_keeps_to_a_schema_of_its_own(postgres_url):
    with psycopg.connect(postgres_url) as admin:
        admin.execute("CREATE SCHEMA plans; CREATE TABLE documents (theirs text)")
    with closing(Database(f"{postgres_url}?options=-csearch_path%3Dplans")) as database:
        migrate(database)
        assert intake.create(database, intake.NewSchedule(None, [], {"request": Packed.of({})}), 1)[1]


def test_a_sqlite_without_returning_is_refused_at_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(SettingsError, match=r"needs SQLite 3\.35 or later, and this Python has 3\.34\.1"):
        Database(f"sqlite:///{tmp_path}/dueline.db")
