"""Every change of a schedule's status.

    queued -> running -> completed | cancelled | failed
       ^---------'        (handed back, or recovered from a lost worker)

A worker's writes are conditional on its attempt, so one that was given up for dead cannot overwrite its successor.
An ended schedule changes only its name, and its place in a named plan.
"""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Row, Update, bindparam, delete, func, select, text, true, update
from sqlalchemy.exc import IntegrityError

from app.store import outbox, publishing
from app.store.counters import Event, count, duration
from app.store.database import Database, Now, notify
from app.store.reading import OPEN, status_of
from app.store.room import even_if_full
from app.store.stored_json import Kind, Packed
from app.store.tables import documents, plan_versions, schedules
from dueline.results.document import Status, Summary

logger = logging.getLogger(__name__)

MAX_SEARCHES = 3
"""After this many failed attempts, a schedule ends on its saved plan."""
MAX_FAILURES = MAX_SEARCHES + 2
"""With no plan saved, the attempts between the two limits make only the EDD/slack plan."""

Cause = Literal["worker_died", "worker_silent", "error"]
Order = Literal["go_on", "cancel", "let_go"]

_column = schedules.c
_HELD = (_column.id == bindparam("held_id")) & (_column.attempt == bindparam("held")) & (_column.status == "running")
_TOUCH = update(schedules).where(_HELD).values(heartbeat_at=Now()).returning(schedules)
_END = update(schedules).where(_column.id == bindparam("ended_id")).values(finished_at=Now(), worker_id=None)
_FINISH = update(schedules).where(_HELD).values(finished_at=Now(), worker_id=None).returning(schedules)
_CLAIM = (
    update(schedules)
    .where(_column.status == "queued")
    .values(status="running", attempt=_column.attempt + 1, heartbeat_at=Now())
    .values(started_at=func.coalesce(_column.started_at, Now()))
    .returning(schedules)
)
_QUEUED = select(_column.number).where(_column.status == "queued")
_OLDEST = _QUEUED.order_by(_column.number).limit(1)
# A schedule that has failed may have crashed its process, and would take the solve beside it down again.
_OLDEST_QUICK = _OLDEST.where(_column.quick == true(), _column.failures == 0)
_CLAIM_ONE = _CLAIM.where(_column.id == bindparam("wanted"))
_CLAIM_OLDEST = _CLAIM.where(_column.number == _OLDEST.with_for_update(skip_locked=True).scalar_subquery())
_CLAIM_QUICK = _CLAIM.where(_column.number == _OLDEST_QUICK.with_for_update(skip_locked=True).scalar_subquery())
_DOCUMENTS = select(documents).where(documents.c.schedule_id == bindparam("id"))
_PUT_DOCUMENT = text(
    "INSERT INTO documents (schedule_id, kind, size, body) VALUES (:id, :kind, :size, :body) "
    "ON CONFLICT (schedule_id, kind) DO UPDATE SET size = excluded.size, body = excluded.body"
)


class InForceError(Exception):
    """The schedule cannot be removed, since a plan has it in force."""


@dataclass(frozen=True, slots=True)
class Claim:
    """A worker's hold on a schedule, with all that was stored for it."""

    id: str
    attempt: int
    failures: int
    status: Status
    documents: dict[Kind, Packed]
    notes: Sequence[str]
    """Its warnings, less those about a saved plan."""

    @property
    def key(self) -> dict[str, object]:
        return {"held_id": self.id, "held": self.attempt}


@dataclass(frozen=True, slots=True)
class Snapshot:
    """A checked plan, ready to store."""

    summary: Summary
    warnings: Sequence[str]
    plan: Packed
    request: Packed | None = None
    """A rescue's, with the offers that the plan takes."""


def claim(
    database: Database, worker_id: str, schedule_id: str | None = None, *, quick_only: bool = False
) -> Claim | None:
    """Takes this schedule, or else the oldest, if it is queued."""
    with database.writing() as connection:
        if schedule_id is None:
            row = connection.execute(_CLAIM_QUICK if quick_only else _CLAIM_OLDEST, {"worker_id": worker_id}).first()
        else:
            row = connection.execute(_CLAIM_ONE, {"worker_id": worker_id, "wanted": schedule_id}).first()
        if row is None:
            return None
        stored = {each.kind: Packed(each.body, each.size) for each in connection.execute(_DOCUMENTS, {"id": row.id})}
        return Claim(row.id, row.attempt, row.failures, status_of(row), stored, json.loads(row.notes or row.warnings))


def any_queued(database: Database, *, quick_only: bool = False) -> bool:
    with database.reading() as connection:
        return connection.scalar(_OLDEST_QUICK if quick_only else _OLDEST) is not None


def order_for(database: Database, held: Claim) -> Order:
    with database.reading() as connection:
        row = connection.execute(select(_column.cancel_requested_at).where(_HELD), held.key).first()
    if row is None:
        return "let_go"
    return "go_on" if row.cancel_requested_at is None else "cancel"


def beat(database: Database, held: Claim) -> None:
    with database.writing() as connection:
        connection.execute(_TOUCH, held.key).first()


def save(database: Database, held: Claim, snapshot: Snapshot) -> None:
    with database.writing() as connection:
        _write(connection, _TOUCH, held, snapshot)


def finish(database: Database, held: Claim, snapshot: Snapshot) -> bool:
    """False if the schedule is no longer this attempt's."""
    status = "cancelled" if snapshot.summary["stop_reason"] == "cancelled" else "completed"
    with database.writing() as connection:
        row = _write(connection, _FINISH, held, snapshot, status=status)
        if row is not None:
            _announce_end(connection, row, snapshot.summary["stop_reason"] or status, snapshot.summary)
    return row is not None


def hand_back(database: Database, held: Claim) -> None:
    """Queues the schedule again, at no cost to its attempts."""
    with database.writing() as connection:
        if row := connection.execute(_TOUCH, held.key).first():
            _release(connection, row, row.failures, Event("recoveries", "handed_back"))


def fail_attempt(database: Database, held: Claim, error: str) -> None:
    _recover(database, (_column.id == held.id) & (_column.attempt == held.attempt), "error", error)


def refuse(database: Database, held: Claim, error: str) -> None:
    """Ends a schedule on which another attempt could do no better."""
    with database.writing() as connection:
        if row := connection.execute(_TOUCH, held.key).first():
            _end_on_saved_plan(connection, row, "solver_failed", error=error)


def recover_from_worker(database: Database, worker_id: str) -> list[str]:
    return _recover(database, _column.worker_id == worker_id, "worker_died", "its worker died")


def recover_silent(database: Database, stale_seconds: float) -> list[str]:
    return _recover(database, _column.heartbeat_at < Now() - stale_seconds, "worker_silent", "its worker fell silent")


def request_cancel(database: Database, schedule_id: str) -> bool:
    """Ends a queued schedule. True if a worker has it, and is now asked to stop."""
    with database.writing() as connection:
        row = connection.execute(
            update(schedules)
            .where(_column.id == schedule_id, _column.status.in_(OPEN))
            .values(cancel_requested_at=func.coalesce(_column.cancel_requested_at, Now()))
            .returning(schedules)
        ).first()
        if row is not None and row.status == "queued":
            _end_on_saved_plan(connection, row, "cancelled")
    return row is not None and row.status == "running"


def force_cancel(database: Database, schedule_id: str, *, even_if_heard: bool) -> None:
    """Ends a cancelled schedule without its worker. A heartbeat since the request shows that the worker heard it."""
    statement = update(schedules).where(_column.id == schedule_id, _column.status.in_(OPEN))
    if not even_if_heard:
        statement = statement.where(_column.heartbeat_at <= _column.cancel_requested_at)
    with database.writing() as connection:
        if row := connection.execute(statement.values(worker_id=None).returning(schedules)).first():
            _end_on_saved_plan(connection, row, "cancelled")


def rename(database: Database, schedule_id: str, name: str | None) -> Status | None:
    statement = update(schedules).where(_column.id == schedule_id).values(name=json.dumps(name)).returning(schedules)
    with database.writing() as connection:
        row = connection.execute(statement).first()
        return None if row is None else status_of(row)


def remove(database: Database, schedule_id: str) -> bool:
    try:
        return _remove(database, _column.id == schedule_id) > 0
    except IntegrityError:
        raise InForceError from None


def remove_expired(database: Database, age_seconds: float, limit: int) -> int:
    """A schedule that has been in force is as old as the time since it was replaced, so a planner can still go back."""
    # A subquery is evaluated once, which lets Postgres use the index with a clock that moves.
    cutoff = select(Now() - age_seconds).scalar_subquery()
    replaced_at = plan_versions.c.replaced_at
    lately_in_force = select(plan_versions).where(
        plan_versions.c.schedule_id == _column.id, replaced_at.is_(None) | (replaced_at >= cutoff)
    )
    expired = select(_column.number).where(_column.finished_at < cutoff, ~lately_in_force.exists())
    try:
        return _remove(database, _column.number.in_(expired.order_by(_column.finished_at).limit(limit)))
    except IntegrityError:
        # One of them was put in force at this very moment. The next sweep leaves it out.
        return 0


def _remove(database: Database, which: ColumnElement[bool]) -> int:
    def write() -> int:
        with database.writing() as connection:
            return connection.execute(delete(schedules).where(which)).rowcount

    return even_if_full(database, write)


def _write(connection: Connection, change: Update, held: Claim, snapshot: Snapshot, **values: str) -> Row[Any] | None:
    values |= {"summary": json.dumps(snapshot.summary), "warnings": json.dumps(list(snapshot.warnings))}
    row = connection.execute(change, {**held.key, **values}).first()
    for kind, packed in (("plan", snapshot.plan), ("request", snapshot.request)):
        if row is not None and packed is not None:
            connection.execute(_PUT_DOCUMENT, {"id": held.id, "kind": kind, "size": packed.size, "body": packed.body})
    return row


def _recover(database: Database, lost: ColumnElement[bool], cause: Cause, error: str) -> list[str]:
    """Counts a failed attempt for each running schedule that matches, and returns their ids."""
    lost &= _column.status == "running"
    with database.reading() as connection:
        suspects = list(connection.scalars(select(_column.id).where(lost)))
    recovered = []
    for schedule_id in suspects:
        # The test is repeated under the row's lock: a heartbeat or another sweeper may have come first.
        counted = update(schedules).where(_column.id == schedule_id, lost).values(failures=_column.failures + 1)
        with database.writing() as connection:
            row = connection.execute(counted.returning(schedules)).first()
            if row is None:
                continue
            status = _release(connection, row, row.failures, Event("recoveries", cause), error)
        details = {"schedule_id": row.id, "attempt": row.attempt, "cause": cause, "status": status}
        logger.warning("Attempt failed: %s", error, extra=details)
        recovered.append(schedule_id)
    return recovered


def _release(connection: Connection, row: Row[Any], failures: int, recovery: Event, error: str = "") -> str:
    """Takes a locked, running schedule from its worker, and returns its new status."""
    if row.cancel_requested_at is not None:
        return _end_on_saved_plan(connection, row, "cancelled", recovery)
    if failures >= (MAX_FAILURES if row.summary is None else MAX_SEARCHES):
        message = f"No plan was made in {failures} attempts. The last one failed because {error}."
        return _end_on_saved_plan(connection, row, "solver_failed", recovery, error=message)
    connection.execute(update(schedules).where(_column.id == row.id).values(status="queued", worker_id=None))
    count(connection, recovery)
    return "queued"


def _end_on_saved_plan(
    connection: Connection,
    row: Row[Any],
    reason: Literal["cancelled", "solver_failed"],
    *events: Event,
    error: str = "",
) -> str:
    summary = status_of(row)["summary"]
    values = {"status": "cancelled" if reason == "cancelled" else "completed"}
    if summary is not None:
        values["summary"] = json.dumps({**summary, "stop_reason": reason})
    elif reason == "solver_failed":
        values = {"status": "failed", "error": json.dumps(error)}
    ended = connection.execute(_END.returning(schedules), {"ended_id": row.id, **values}).one()
    _announce_end(connection, ended, "failed" if values["status"] == "failed" else reason, summary, *events)
    return values["status"]


def _announce_end(connection: Connection, row: Row[Any], reason: str, summary: Summary | None, *events: Event) -> None:
    timings = []
    if summary is not None:
        timings.append(duration("solve_seconds", summary["solve_seconds"]))
    if row.started_at is not None:
        timings.append(duration("queue_seconds", row.started_at - row.created_at))
    if publishing.settle(connection, row):
        events += (publishing.PUBLISHED,)
    if row.sends_events:
        status = status_of(connection.execute(select(schedules).where(_column.id == row.id)).one())
        outbox.add(connection, "schedule.ended", status["finished_at"], status)
    notify(connection, row.id)
    count(connection, Event("solves", reason), *timings, *events)
