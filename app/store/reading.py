"""Queries that change nothing."""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Row, bindparam, func, select

from app.store.database import Database, DatabaseUnavailableError, Now
from app.store.origin import ListOrigin
from app.store.stored_json import FORMAT_VERSION, Kind, Packed
from app.store.tables import documents, schedules
from dueline.results.document import Status

OPEN = ("queued", "running")

_ONE = select(schedules).where(schedules.c.id == bindparam("id"))
_WITH_DOCUMENT = _ONE.add_columns(documents.c.body, documents.c.size).outerjoin(
    documents, (documents.c.schedule_id == schedules.c.id) & (documents.c.kind == bindparam("kind"))
)


@dataclass(frozen=True, slots=True)
class Stored:
    status: Status
    document: Packed | None = None
    order_list: ListOrigin = field(default_factory=ListOrigin)

    @property
    def ended(self) -> bool:
        return self.status["status"] not in OPEN


@dataclass(frozen=True, slots=True)
class Backlog:
    queued: int
    running: int
    oldest_queued_seconds: float


def status_of(row: Row[Any]) -> Status:
    if row.format_version > FORMAT_VERSION:
        raise DatabaseUnavailableError("This schedule was stored by a newer Dueline. Upgrade this server.")
    status: Status = {
        "id": row.id,
        "name": json.loads(row.name),
        "parent_id": row.parent_id,
        "reason": json.loads(row.reason or "null"),
        "status": row.status,
        "created_at": as_timestamp(row.created_at),
        "started_at": None if row.started_at is None else as_timestamp(row.started_at),
        "finished_at": None if row.finished_at is None else as_timestamp(row.finished_at),
        "warnings": json.loads(row.warnings),
        "error": json.loads(row.error or "null"),
        "summary": json.loads(row.summary or "null"),
    }
    if row.metadata is not None:
        status["metadata"] = json.loads(row.metadata)
    if row.trial:
        status["trial"] = True
    if row.plan_name is not None:
        name = json.loads(row.plan_name)
        status["plan"] = {"name": name, "version": row.plan_version, "published": bool(row.published)}
    return status


def as_timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(round(seconds, 3), UTC).isoformat(timespec="milliseconds")


def read(database: Database, schedule_id: str, kind: Kind | None = None) -> Stored | None:
    """The status, and with `kind` that document as of the same instant."""
    with database.reading() as connection:
        if kind is None:
            row = connection.execute(_ONE, {"id": schedule_id}).first()
        else:
            row = connection.execute(_WITH_DOCUMENT, {"id": schedule_id, "kind": kind}).first()
    if row is None:
        return None
    document = Packed(row.body, row.size) if kind and row.body is not None else None
    return Stored(status_of(row), document, ListOrigin.from_column(row.order_list))


def still_open(database: Database, ids: Collection[str]) -> set[str]:
    query = select(schedules.c.id).where(schedules.c.id.in_(ids), schedules.c.status.in_(OPEN))
    with database.reading() as connection:
        return set(connection.scalars(query))


def oldest_queued(database: Database, limit: int, older_than_seconds: float) -> list[str]:
    query = (
        select(schedules.c.id)
        .where(schedules.c.status == "queued", schedules.c.created_at < Now() - older_than_seconds)
        .order_by(schedules.c.number)
        .limit(limit)
    )
    with database.reading() as connection:
        return list(connection.scalars(query))


def read_backlog(database: Database) -> Backlog:
    query = (
        select(schedules.c.status, func.count(), Now() - func.min(schedules.c.created_at))
        .where(schedules.c.status.in_(OPEN))
        .group_by(schedules.c.status)
    )
    with database.reading() as connection:
        found = {state: (number, age) for state, number, age in connection.execute(query)}
    queued, age = found.get("queued", (0, 0.0))
    return Backlog(queued, found.get("running", (0, 0.0))[0], max(0.0, age))
