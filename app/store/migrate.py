"""Brings a database up to this version's schema. Safe to run from several processes at once."""

import math
import time
from pathlib import Path

from app.settings import SettingsError
from app.store.database import Database, DatabaseUnavailableError
from app.store.tables import SCHEMA_REVISION

_UPGRADE_LOCK = 0x6475656C01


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
            if database.revision() != SCHEMA_REVISION:
                _upgrade(database)
            if database.is_sqlite:
                # With WAL, readers never wait for a writer. Set at every start, because a backup copy loses it.
                with database.reading() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except DatabaseUnavailableError:
            deadline = min(deadline, time.monotonic() + patience_seconds)
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.25)


def _upgrade(database: Database) -> None:
    # Alembic takes a third of a second to import, and most starts have nothing to upgrade.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if database.revision() not in {None, *known}:
        raise SettingsError("The database was written by a newer Dueline, or by another program. Upgrade Dueline.")
    with database.writing() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})")
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
