"""How connections to SQLite and to Postgres are set up. Whatever the store relies on is set here, not assumed."""

import math
import sqlite3
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.engine.interfaces import DBAPIConnection, ExceptionContext

from app.settings import SettingsError

CONNECTIONS = 8
_READ_ONLY_TRANSACTION = "25006"
_OLDEST_SQLITE = (3, 35)
"""The first with RETURNING."""


def sqlite_engine(url: URL, timeout_seconds: float) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise SettingsError(
            f"Dueline needs SQLite 3.35 or later, and this Python has {sqlite3.sqlite_version}. Set "
            "DUELINE_DATABASE_URL to a Postgres database, or use a Python that brings its own SQLite, as uv's does."
        )
    path = Path(url.database or "").expanduser().absolute()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SettingsError(f"DUELINE_DATABASE_URL: cannot create the folder {path.parent}: {error.strerror}") from None
    engine = create_engine(
        url.set(database=str(path)),
        connect_args={"timeout": timeout_seconds, "isolation_level": "IMMEDIATE"},
        pool_size=CONNECTIONS + 2,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        # FULL, so that an accepted schedule survives a power cut too.
        connection.execute("PRAGMA synchronous = FULL")
        # Some builds blank every page that is freed, so that a delete needs as much room as it frees.
        connection.execute("PRAGMA secure_delete = FAST")

    _reconnect_when_read_only(engine)
    return engine


def postgres_engine(url: URL, timeout_seconds: float) -> Engine:
    defaults = {
        "connect_timeout": max(2, math.ceil(timeout_seconds / 2)),
        "application_name": "dueline",
        # Notice a server that has vanished without closing its sockets.
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        "tcp_user_timeout": 30_000,
    }
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    engine = create_engine(
        url.set(drivername="postgresql+psycopg"),
        # From a database in SQL_ASCII, text would otherwise arrive as bytes.
        connect_args={**arguments, "client_encoding": "utf8"},
        # Conditional updates must wait for a row and look again, where a stricter level would fail them.
        isolation_level="READ COMMITTED",
        pool_size=CONNECTIONS + 2,
        pool_timeout=timeout_seconds,
        pool_pre_ping=True,
        pool_use_lifo=True,
        hide_parameters=True,
    )
    session = (
        # Reads run outside a transaction, so they take the session's level.
        "SET default_transaction_isolation = 'read committed'",
        # A process that freezes inside a transaction must not keep its row locks.
        f"SET idle_in_transaction_session_timeout = {round(2000 * timeout_seconds)}",
        # Times are doubles, and need all their digits.
        "SET extra_float_digits = 1",
        # An accepted schedule must survive a crash. Every other value waits for the disk already.
        "SELECT set_config('synchronous_commit', 'local', false) WHERE current_setting('synchronous_commit') = 'off'",
    )

    @event.listens_for(engine, "connect")
    def configure(connection: DBAPIConnection, _: object) -> None:
        connection.cursor().execute("; ".join(session))
        connection.commit()

    _reconnect_when_read_only(engine)
    return engine


def is_read_only(error: BaseException | None) -> bool:
    return getattr(error, "sqlstate", None) == _READ_ONLY_TRANSACTION or sqlite_code(error) == sqlite3.SQLITE_READONLY


def sqlite_code(error: BaseException | None) -> int:
    """The primary result code, or 0 for an error that is not SQLite's."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _reconnect_when_read_only(engine: Engine) -> None:
    """A connection stays read-only after the cause has gone, as after a failover or a change of permissions."""

    @event.listens_for(engine, "handle_error")
    def drop_connections(context: ExceptionContext) -> None:
        if is_read_only(context.original_exception):
            context.is_disconnect = True
