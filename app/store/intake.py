"""Stores a new schedule, once for each idempotency key and only while the queue has room."""

import json
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection, bindparam, func, insert, select
from sqlalchemy.exc import IntegrityError

from app.store import publishing
from app.store.database import Database, Now
from app.store.origin import Origin
from app.store.reading import status_of
from app.store.room import check_room
from app.store.stored_json import FORMAT_VERSION, Kind, Packed
from app.store.tables import documents, schedules
from dueline.results.document import Status

_QUEUE_LOCK = 0x6475656C02
_NEARLY_FULL = 100
MAX_METADATA_BYTES = 16 * 1024

_PARENT = schedules.alias()
_INHERITED = {
    name: select(_PARENT.c[name]).where(_PARENT.c.id == bindparam("parent")).scalar_subquery()
    for name in ("plan_name", "plan_version")
}
_INSERT = (
    insert(schedules)
    .values(format_version=FORMAT_VERSION, status="queued", created_at=Now(), attempt=0, failures=0, **_INHERITED)
    .returning(schedules)
)
_QUEUED = select(func.count()).where(schedules.c.status == "queued")


class QueueFullError(Exception):
    pass


class KeyReusedError(Exception):
    pass


@dataclass(frozen=True, slots=True)
class NewSchedule:
    name: str | None
    warnings: Sequence[str]
    documents: Mapping[Kind, Packed]
    idempotency_key: str | None = None
    fingerprint: str | None = None
    metadata: str | None = None
    origin: Origin = field(default_factory=Origin)
    quick: bool = False
    trial: bool = False
    sends_events: bool = False
    next_version: publishing.NextVersion | None = None


def small_metadata(metadata: object) -> str | None:
    """The request's metadata as JSON, if a status can carry it and stay cheap. Otherwise it goes with the plan."""
    text = json.dumps(metadata, separators=(",", ":"))
    return text if metadata is not None and len(text) <= MAX_METADATA_BYTES else None


def create(database: Database, new: NewSchedule, max_queued: int) -> tuple[Status, bool]:
    """The schedule, and whether this call made it."""
    values = {
        "id": str(uuid.uuid4()),
        "name": json.dumps(new.name),
        "metadata": new.metadata,
        "warnings": json.dumps(list(new.warnings)),
        "idempotency_key": new.idempotency_key,
        "fingerprint": new.fingerprint,
        "notes": json.dumps(list(new.warnings)),
        "quick": new.quick,
        "trial": new.trial,
        "sends_events": new.sends_events,
        "parent": new.origin.parent_id,
        **new.origin.columns(),
    }
    bodies = [
        {"schedule_id": values["id"], "kind": kind, "size": packed.size, "body": packed.body}
        for kind, packed in new.documents.items()
    ]
    try:
        with database.writing() as connection:
            row = connection.execute(_INSERT, values).one()
            if new.next_version is not None:
                row = publishing.reserve(connection, new.next_version, row.id)
            _check_queue(connection, max_queued)
            check_room(database, connection, sum(len(packed.body) for packed in new.documents.values()))
            connection.execute(insert(documents), bodies)
        return status_of(row), True
    except IntegrityError:
        # The unique index settles two posts at the same instant: the loser finds the winner's row.
        if new.idempotency_key is None:
            raise
    first = find_by_key(database, new.idempotency_key)
    if first is None:
        # Deleted since the clash, which frees its key.
        return create(database, new, max_queued)
    status, fingerprint = first
    if fingerprint != new.fingerprint:
        raise KeyReusedError
    return status, False


def find_by_key(database: Database, idempotency_key: str) -> tuple[Status, str] | None:
    """The schedule that was stored under this key, and its fingerprint."""
    with database.reading() as connection:
        row = connection.execute(select(schedules).where(schedules.c.idempotency_key == idempotency_key)).first()
    return None if row is None else (status_of(row), row.fingerprint)


def _check_queue(connection: Connection, max_queued: int) -> None:
    """Counts the new row too."""
    queued = connection.execute(_QUEUED).scalar_one()
    if connection.dialect.name == "postgresql" and max_queued - _NEARLY_FULL < queued <= max_queued:
        # Concurrent posts cannot see each other's rows, so close to the cap they take turns.
        connection.execute(select(func.pg_advisory_xact_lock(_QUEUE_LOCK)))
        queued = connection.execute(_QUEUED).scalar_one()
    if queued > max_queued:
        raise QueueFullError
