"""Brings a database up to this version's schema. Safe to run from several processes at once."""

import math
import time
from pathlib import Path

from sqlalchemy import Connection, inspect

from app.settings import SettingsError
from app.store.database import Database, DatabaseUnavailableError
from app.store.room import even_if_full
from app.store.tables import SCHEMA_REVISION, VERSION_TABLE, metadata

_UPGRADE_LOCK = 0x6475656C01
_FIRST_RELEASE_REVISION = "0001"
_FIRST_RELEASE_COLUMNS = {"format_version", "idempotency_key", "fingerprint", "cancel_requested_at"}


def migrations_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    shipped = package / "migrations"
    return shipped if shipped.is_dir() else package.parent / "migrations"


def migrate(database: Database, patience_seconds: float = 0) -> None:
    """The patience counts from the first failure, so that a slow first try does not use it up."""
    deadline = math.inf
    while True:
        try:
            return even_if_full(database, lambda: _prepare(database))
        except DatabaseUnavailableError:
            deadline = min(deadline, time.monotonic() + patience_seconds)
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.25)


def _prepare(database: Database) -> None:
    if database.revision() != SCHEMA_REVISION:
        _upgrade(database)
    if database.is_sqlite:
        # With WAL, readers never wait for a writer. Set at every start, because a backup copy loses it.
        with database.reading() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")


def _upgrade(database: Database) -> None:
    # Alembic takes a third of a second to import, and most starts have nothing to upgrade.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if database.revision() not in {None, *known}:
        raise SettingsError("The database was written by a newer Dueline. Upgrade Dueline.")
    with database.writing() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})")
        config.attributes["connection"] = connection
        if not inspect(connection).has_table(VERSION_TABLE):
            if _is_from_first_release(connection):
                command.stamp(config, _FIRST_RELEASE_REVISION)
                _leave_alembics_table(connection)
            else:
                _check_names_are_free(connection)
        command.upgrade(config, "head")


def _is_from_first_release(connection: Connection) -> bool:
    """It kept its revision in `alembic_version`. Anyone's may say 0001, so it is known by its own table instead."""
    found = inspect(connection)
    columns = found.get_columns("schedules") if found.has_table("schedules") else []
    return {column["name"] for column in columns} >= _FIRST_RELEASE_COLUMNS


def _leave_alembics_table(connection: Connection) -> None:
    if inspect(connection).has_table("alembic_version"):
        ours = f"DELETE FROM alembic_version WHERE version_num = '{_FIRST_RELEASE_REVISION}'"
        was_ours = connection.exec_driver_sql(ours).rowcount
        if was_ours and not connection.exec_driver_sql("SELECT 1 FROM alembic_version").all():
            connection.exec_driver_sql("DROP TABLE alembic_version")


def _check_names_are_free(connection: Connection) -> None:
    found = inspect(connection)
    if taken := sorted(metadata.tables.keys() & found.get_table_names(found.default_schema_name)):
        raise SettingsError(
            f"DUELINE_DATABASE_URL: another program has tables named {', '.join(taken)} in this database. "
            "Give Dueline a database of its own, or on Postgres a schema."
        )
