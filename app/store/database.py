"""Connections to SQLite or Postgres, and the one error that says neither can be used just now."""

import math
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from sqlalchemy import URL, Connection, Double, Engine, create_engine, event, exc, inspect, make_url, text
from sqlalchemy.engine.interfaces import DBAPIConnection
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import FunctionElement

from app.settings import SettingsError
from app.store.tables import SCHEMA_REVISION

CONNECTIONS = 8
ENDED_CHANNEL = "dueline_ended"
NOT_MIGRATED = "The database is not migrated to this version of Dueline: run `dueline migrate`."
UNREACHABLE = "The database cannot be reached."
_UNDEFINED_TABLE_OR_COLUMN = ("42P01", "42703")


class DatabaseUnavailableError(Exception):
    """`public` is fit for any client; the full message may name hosts and paths, and is for the log."""

    def __init__(self, public: str, cause: object = "") -> None:
        super().__init__(f"{public} {' '.join(str(cause).split())}".strip())
        self.public = public


class Now(FunctionElement[float]):
    """Seconds since 1970 on the database's clock."""

    type = Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _now_on_sqlite(*_: object, **__: object) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _now_on_postgres(*_: object, **__: object) -> str:
    return "date_part('epoch', clock_timestamp())"


class Database:
    def __init__(self, url: str, timeout_seconds: float = 5) -> None:
        try:
            parsed = make_url(url)
        except (exc.ArgumentError, ValueError):
            raise SettingsError("DUELINE_DATABASE_URL: this is not a URL; percent-encode any password") from None
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = (_sqlite_engine if self.is_sqlite else _postgres_engine)(parsed, timeout_seconds)
        self._reader = self.engine if self.is_sqlite else self.engine.execution_options(isolation_level="AUTOCOMMIT")
        # SQLite waits for its one write lock by sleeping, so threads of one process queue here instead.
        self._write_lock: AbstractContextManager[object] = threading.Lock() if self.is_sqlite else nullcontext()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection with no transaction: what must be consistent is read in one statement."""
        with _translated_errors(), self._reader.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction. On SQLite it begins at its first write, so each one writes before it reads."""
        with _translated_errors(), self._write_lock, self.engine.begin() as connection:
            yield connection

    def revision(self) -> str | None:
        with self.reading() as connection:
            if not inspect(connection).has_table("alembic_version"):
                return None
            revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
            return revision

    def check_migrated(self) -> None:
        if self.revision() != SCHEMA_REVISION:
            raise DatabaseUnavailableError(NOT_MIGRATED)

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise DatabaseUnavailableError(UNREACHABLE, "Every connection is in use.") from error
    except exc.IntegrityError:
        raise
    except exc.DBAPIError as error:
        missing = getattr(error.orig, "sqlstate", None) in _UNDEFINED_TABLE_OR_COLUMN
        raise DatabaseUnavailableError(NOT_MIGRATED if missing else UNREACHABLE, error.orig) from error


def _sqlite_engine(url: URL, timeout_seconds: float) -> Engine:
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

    return engine


def _postgres_engine(url: URL, timeout_seconds: float) -> Engine:
    defaults = {
        "connect_timeout": max(2, math.ceil(timeout_seconds / 2)),
        "application_name": "dueline",
        # Notice a server that has vanished without closing its sockets.
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        "tcp_user_timeout": 30_000,
    }
    engine = create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args={name: value for name, value in defaults.items() if name not in url.query},
        pool_size=CONNECTIONS + 2,
        pool_timeout=timeout_seconds,
        pool_pre_ping=True,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: DBAPIConnection, _: object) -> None:
        # A process that freezes inside a transaction must not keep its row locks.
        connection.cursor().execute(f"SET idle_in_transaction_session_timeout = {round(2000 * timeout_seconds)}")
        connection.commit()

    return engine
