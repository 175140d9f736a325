"""Finds out whether a post could be stored now, by storing one that nobody ever sees."""

import os
import time
import uuid

from sqlalchemy import delete, insert, update

from app.store.database import Database, Now
from app.store.room import check_room
from app.store.stored_json import FORMAT_VERSION
from app.store.tables import documents, schedules

_TRUSTED_SECONDS = 0.5
"""/readyz needs no key, so its callers must not set the rate of writes."""
_BYTES_AFTER_A_REFUSAL = 128 * 1024
"""A full disk still takes a small write into a page that has room, which must not pass for a recovery."""

_INSERT = insert(schedules).values(
    format_version=FORMAT_VERSION,
    status="cancelled",
    name="null",
    warnings="[]",
    created_at=Now(),
    attempt=0,
    failures=0,
)


def check_writable(database: Database) -> None:
    """Raises what a post would."""
    in_doubt = database.ran_out_of_room
    if not in_doubt and time.monotonic() - database.trial_passed_at < _TRUSTED_SECONDS:
        return
    schedule_id, body = str(uuid.uuid4()), os.urandom(_BYTES_AFTER_A_REFUSAL if in_doubt else 1)
    with database.writing() as connection:
        connection.execute(_INSERT, {"id": schedule_id})
        check_room(database, connection, len(body))
        connection.execute(insert(documents).values(schedule_id=schedule_id, kind="request", size=0, body=body))
        connection.execute(update(schedules).where(schedules.c.id == schedule_id).values(finished_at=Now()))
        connection.execute(delete(schedules).where(schedules.c.id == schedule_id))
        # Only a commit reaches the disk, and that is not worth waiting for while all is well.
        if not in_doubt:
            connection.rollback()
    database.trial_passed_at = time.monotonic()
    if in_doubt:
        database.ran_out_of_room = False
