"""Webhook events, from the transaction that causes one until its receiver has taken it."""

import json
import uuid
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection, delete, func, insert, select, update

from app.store.counters import Event, count
from app.store.database import Database, Now
from app.store.tables import outbox

EventType = Literal["schedule.ended", "plan.changed"]
Delivery = Literal["delivered", "failed"]

_column = outbox.c
# A subquery is evaluated once, which lets Postgres use the index with a clock that moves.
_NEXT_DUE = (
    select(_column.id).where(_column.due_at <= select(Now()).scalar_subquery()).order_by(_column.due_at).limit(1)
)


@dataclass(frozen=True, slots=True)
class Message:
    id: str
    body: str
    attempts: int
    """Counting the one that is about to be made."""


def add(connection: Connection, kind: EventType, timestamp: str | None, data: object) -> None:
    body = json.dumps({"type": kind, "timestamp": timestamp, "data": data}, separators=(",", ":"))
    values = {"id": f"msg_{uuid.uuid4().hex}", "body": body, "attempts": 0}
    connection.execute(insert(outbox).values(created_at=Now(), due_at=Now(), **values))


def take_next(database: Database, lease_seconds: float) -> Message | None:
    """The message falls due again after the lease, so a sender that dies loses nothing."""
    with database.reading() as connection:
        if connection.scalar(_NEXT_DUE) is None:
            return None
    take = (
        update(outbox)
        .where(_column.id == _NEXT_DUE.with_for_update(skip_locked=True).scalar_subquery())
        .values(due_at=Now() + lease_seconds, attempts=_column.attempts + 1)
        .returning(_column.id, _column.body, _column.attempts)
    )
    with database.writing() as connection:
        row = connection.execute(take).first()
    return None if row is None else Message(*row)


def mark_delivered(database: Database, message: Message) -> None:
    with database.writing() as connection:
        connection.execute(delete(outbox).where(_column.id == message.id))
        count(connection, Event("webhook_attempts", "delivered"))


def retry_later(database: Database, message: Message, seconds: float) -> None:
    with database.writing() as connection:
        connection.execute(update(outbox).where(_column.id == message.id).values(due_at=Now() + seconds))
        count(connection, Event("webhook_attempts", "failed"))


def read_backlog(database: Database) -> tuple[int, float]:
    """How many messages wait, and the age of the oldest in seconds."""
    with database.reading() as connection:
        waiting, age = connection.execute(select(func.count(), Now() - func.min(_column.created_at))).one()
    return waiting, max(0.0, age or 0.0)
