"""Disk space for SQLite, where even a delete has to write before it frees anything.

Posts are refused a little before the disk is full. For a disk that something else fills, a reserve file beside the
database holds room that only deletes and a start may use.
"""

import os
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection

from app.store.database import FULL, Database, DatabaseFullError, DatabaseUnavailableError

T = TypeVar("T")

RESERVE_BYTES = 8 * 2**20
"""Twice what the write-ahead log holds before it is copied into the database."""
_LEFT_FREE_BYTES = 2**20
"""Never taken for the reserve, so that the log can take writes to the pages that deletes have freed."""
_MARGIN_BYTES = 2 * _LEFT_FREE_BYTES
"""Not given to posts, so that the schedules already accepted can store their plans."""


def check_room(database: Database, connection: Connection, size: int) -> None:
    """Raises unless this many bytes fit, on the disk or in the file's own free pages."""
    if database.file is None or (free := _free_bytes(database.file)) >= 2 * size + _MARGIN_BYTES:
        return
    free_pages = "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    if free + connection.exec_driver_sql(free_pages).scalar_one() < size + _MARGIN_BYTES:
        raise DatabaseFullError(FULL, f"{free:,} bytes are free in {database.file.parent}.")


def keep_reserve(database: Database) -> None:
    """Brings the reserve up to its size, as far as there is room."""
    if database.file is None:
        return
    with suppress(OSError), _reserve(database.file).open("ab") as reserve:
        wanted = min(RESERVE_BYTES - reserve.tell(), _free_bytes(database.file) - _LEFT_FREE_BYTES)
        # Random, because zeros take no room on a file system that compresses.
        reserve.write(os.urandom(max(0, wanted)))
        if reserve.tell() > RESERVE_BYTES:  # Two processes filled it at once.
            reserve.truncate(RESERVE_BYTES)


def even_if_full(database: Database, write: Callable[[], T]) -> T:
    try:
        return write()
    except DatabaseFullError:
        if database.file is None:
            raise
    _empty_the_log(database)
    with suppress(DatabaseFullError):
        return write()
    with suppress(OSError):
        _reserve(database.file).unlink()
    try:
        return write()
    finally:
        _empty_the_log(database)
        keep_reserve(database)


def _empty_the_log(database: Database) -> None:
    """Copies it into the database. Its file keeps its size, and later writes use that room again."""
    with suppress(DatabaseUnavailableError), database.reading() as connection:
        connection.exec_driver_sql("PRAGMA wal_checkpoint(RESTART)")


def _reserve(file: Path) -> Path:
    return file.with_name(f"{file.name}-reserve")


def _free_bytes(file: Path) -> int:
    """Some file systems do not say, or give a size of nothing."""
    with suppress(OSError):
        usage = shutil.disk_usage(file.parent)
        if usage.total:
            return usage.free
    return sys.maxsize
