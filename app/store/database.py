"""Reading and writing SQLite or Postgres, and the error that says why neither can be used just now."""

import math
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from sqlalchemy import Connection, Double, exc, func, inspect, make_url, select, text
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import FunctionElement

from app.store.engines import is_read_only, postgres_engine, sqlite_code, sqlite_engine
from app.store.tables import SCHEMA_REVISION, VERSION_TABLE

ENDED_CHANNEL = "dueline_ended"
NOT_MIGRATED = "The database is not migrated to this version of Dueline: run `dueline migrate`."
UNREACHABLE = "The database cannot be reached."
FULL = "The database's disk is full. Make room on it, or delete old schedules."
READ_ONLY = "The database is read-only."
NO_PERMISSION = "Dueline lacks a permission that it needs on the database."

_POSTGRES_CAUSES = {"53100": FULL, "42501": NO_PERMISSION, "42P01": NOT_MIGRATED, "42703": NOT_MIGRATED}
_SQLITE_CAUSES = {
    sqlite3.SQLITE_FULL: FULL,
    sqlite3.SQLITE_PERM: NO_PERMISSION,
    sqlite3.SQLITE_CANTOPEN: "The database's file cannot be opened: its folder is read-only, or permission is lacking.",
    sqlite3.SQLITE_IOERR: "The database's disk failed a read or a write. It may be full, or over its quota.",
    sqlite3.SQLITE_BUSY: "The database is locked by another process.",
    sqlite3.SQLITE_CORRUPT: "The database's file is damaged.",
    sqlite3.SQLITE_NOTADB: "The database's file is damaged, or is not SQLite's.",
}
# These come with no code of their own.
_CAUSES_BY_WORDING = {
    "no such table": NOT_MIGRATED,
    "no such column": NOT_MIGRATED,
    "has no column named": NOT_MIGRATED,
    "authentication failed": "The database refuses Dueline's user name or password.",
    "permission denied for database": NO_PERMISSION,
}


class DatabaseUnavailableError(Exception):
    """`public` is fit for any client; the full message may name hosts and paths, and is for the log."""

    def __init__(self, public: str, cause: object = "") -> None:
        super().__init__(f"{public} {' '.join(str(cause).split())}".strip())
        self.public = public


class DatabaseFullError(DatabaseUnavailableError):
    """Reads, deletes and small writes may still work."""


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
        parsed = make_url(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = (sqlite_engine if self.is_sqlite else postgres_engine)(parsed, timeout_seconds)
        self.file = Path(self.engine.url.database or "") if self.is_sqlite else None
        self.ran_out_of_room = False
        """Since a trial write last showed that there is some."""
        self.trial_passed_at = -math.inf
        """When a trial write last passed, unless a write has failed since."""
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
        try:
            with _translated_errors(), self._write_lock, self.engine.begin() as connection:
                yield connection
        except DatabaseUnavailableError as error:
            self.trial_passed_at = -math.inf
            self.ran_out_of_room |= isinstance(error, DatabaseFullError)
            raise

    def revision(self) -> str | None:
        with self.reading() as connection:
            if not inspect(connection).has_table(VERSION_TABLE):
                return None
            revision: str | None = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
            return revision

    def check_migrated(self) -> None:
        if self.revision() != SCHEMA_REVISION:
            raise DatabaseUnavailableError(NOT_MIGRATED)

    def close(self) -> None:
        self.engine.dispose()


def notify(connection: Connection, ended: str) -> None:
    """Tells the API processes, at the commit, of a schedule's id that has ended or a plan's ETag that is replaced."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_notify(ENDED_CHANNEL, ended)))


@contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise DatabaseUnavailableError(UNREACHABLE, "Every connection is in use.") from error
    except exc.IntegrityError:
        raise
    except exc.DBAPIError as error:
        cause = _cause_of(error.orig)
        lacks_room = cause in (FULL, _SQLITE_CAUSES[sqlite3.SQLITE_IOERR])
        raise (DatabaseFullError if lacks_room else DatabaseUnavailableError)(cause, error.orig) from error


def _cause_of(error: BaseException | None) -> str:
    if is_read_only(error):
        return READ_ONLY
    coded = _POSTGRES_CAUSES.get(getattr(error, "sqlstate", "")) or _SQLITE_CAUSES.get(sqlite_code(error))
    return coded or next((cause for words, cause in _CAUSES_BY_WORDING.items() if words in str(error)), UNREACHABLE)
