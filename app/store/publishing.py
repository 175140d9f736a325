"""Every change of a named plan.

Each one begins by writing to the plan's row, which makes changes to one plan take turns on both databases.
"""

import json
import uuid
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Row, delete, func, insert, select, text, update

from app.store import outbox, plan_reading
from app.store.counters import Event, count
from app.store.database import Database, Now, notify
from app.store.plan_reading import PlanInForce
from app.store.reading import OPEN
from app.store.room import even_if_full
from app.store.tables import plan_versions, plans, schedules

Refusal = Literal["no_plan", "changed", "busy", "no_schedule", "not_ended", "not_planned", "not_descended"]

PUBLISHED = Event("plan_versions", "")

_version = plan_versions.c
# A name that is new gets version 0, which is never committed.
_LOCK = text(
    "INSERT INTO dueline_plans (name, version) VALUES (:name, 0) "
    "ON CONFLICT (name) DO UPDATE SET version = dueline_plans.version RETURNING *"
)


class PlanRefusedError(Exception):
    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal)
        self.refusal = refusal


@dataclass(frozen=True, slots=True)
class Precondition:
    """The ETags of `If-Match` and `If-None-Match`, or None where that header was not sent."""

    match: frozenset[str] | None = None
    none_match: frozenset[str] | None = None

    def check(self, etag: str | None, pending_id: str | None) -> None:
        """Raises unless a plan in this state may be changed. One that does not exist has no ETag."""
        tags = set() if etag is None else {etag, "*"}
        if (self.match is not None and not tags & self.match) or tags & (self.none_match or set()):
            raise PlanRefusedError("changed")
        if pending_id is not None:
            raise PlanRefusedError("busy")

    @property
    def names_a_version(self) -> bool:
        return self.match is not None and "*" not in self.match


@dataclass(frozen=True, slots=True)
class NextVersion:
    """Says that a new schedule is to follow the version of a plan that has this ETag."""

    name: str
    etag: str
    precondition: Precondition
    metadata: str | None


def put_in_force(
    database: Database,
    name: str,
    schedule_id: str,
    metadata: str | None,
    precondition: Precondition,
    sends_events: bool,
) -> tuple[PlanInForce, bool]:
    """The plan, and whether this call gave it its first version."""
    with database.writing() as connection:
        plan = _lock(connection, name)
        precondition.check(plan.etag, plan.pending_id)
        if plan.schedule_id != schedule_id:
            schedule = _lock_ended_schedule(connection, schedule_id)
            if plan.version and not precondition.names_a_version and not _descends(connection, schedule, plan):
                raise PlanRefusedError("not_descended")
            _publish(connection, plan, schedule, metadata, sends_events)
            count(connection, PUBLISHED)
        in_force = plan_reading.read_on(connection, name)
    assert in_force is not None, "it was read under its lock"
    return in_force, plan.version == 0


def remove(database: Database, name: str, precondition: Precondition) -> None:
    def write() -> None:
        with database.writing() as connection:
            plan = _lock(connection, name)
            if not plan.version:
                raise PlanRefusedError("no_plan")
            precondition.check(plan.etag, plan.pending_id)
            connection.execute(delete(plans).where(plans.c.name == plan.name))
            unmarked = update(schedules).values(plan_name=None, plan_version=None, published=None)
            connection.execute(unmarked.where(schedules.c.plan_name == plan.name))
            notify(connection, plan.etag)

    even_if_full(database, write)


def reserve(connection: Connection, wanted: NextVersion, schedule_id: str) -> Row[Any]:
    """Holds the plan for a re-plan that is being stored, and returns that schedule's row."""
    plan = _lock(connection, wanted.name)
    if not plan.version:
        raise PlanRefusedError("no_plan")
    wanted.precondition.check(plan.etag, plan.pending_id)
    if plan.etag != wanted.etag:
        raise PlanRefusedError("busy")
    held = update(plans).where(plans.c.name == plan.name)
    connection.execute(held.values(pending_id=schedule_id, pending_metadata=wanted.metadata))
    marked = update(schedules).where(schedules.c.id == schedule_id).returning(schedules)
    return connection.execute(marked.values(plan_name=plan.name, plan_version=plan.version)).one()


def settle(connection: Connection, schedule: Row[Any]) -> bool:
    """Frees the plan that a schedule held until its end. True if the schedule has come into force there."""
    if schedule.plan_name is None:
        return False
    freed = update(plans).where(plans.c.pending_id == schedule.id).values(pending_id=None).returning(plans)
    plan = connection.execute(freed).first()
    if plan is None or schedule.status != "completed":
        return False
    _publish(connection, plan, schedule, plan.pending_metadata, schedule.sends_events)
    return True


def _lock(connection: Connection, name: str) -> Row[Any]:
    return connection.execute(_LOCK, {"name": json.dumps(name)}).one()


def _lock_ended_schedule(connection: Connection, schedule_id: str) -> Row[Any]:
    # A worker locks its schedule before the plan, so waiting here for one that is still open could deadlock.
    wanted = select(schedules).where(schedules.c.id == schedule_id)
    schedule = connection.execute(wanted.where(schedules.c.status.not_in(OPEN)).with_for_update(key_share=True)).first()
    if schedule is None:
        raise PlanRefusedError("not_ended" if connection.execute(wanted).first() else "no_schedule")
    if schedule.summary is None:
        raise PlanRefusedError("not_planned")
    return schedule


def _descends(connection: Connection, schedule: Row[Any], plan: Row[Any]) -> bool:
    """Follows the parents. Where one is deleted, its child still knows the version that it came from."""
    columns = (schedules.c.parent_id, schedules.c.plan_name, schedules.c.plan_version)
    in_force = schedules.alias()
    # An ancestor that is older than the schedule in force cannot descend from it.
    younger = schedules.c.number > select(in_force.c.number).where(in_force.c.id == plan.schedule_id).scalar_subquery()
    line = select(*columns).where(schedules.c.id == schedule.id, younger).cte(recursive=True)
    line = line.union_all(select(*columns).where(schedules.c.id == line.c.parent_id, younger))
    versions = select(_version.version).where(_version.name == plan.name, _version.schedule_id == plan.schedule_id)
    from_a_version = (line.c.plan_name == plan.name) & line.c.plan_version.in_(versions)
    found = select(line).where((line.c.parent_id == plan.schedule_id) | from_a_version).limit(1)
    return connection.execute(found).first() is not None


def _publish(
    connection: Connection, plan: Row[Any], schedule: Row[Any], metadata: str | None, sends_events: bool
) -> None:
    version, of_the_plan = plan.version + 1, _version.name == plan.name
    restored = select(func.max(_version.version)).where(of_the_plan, _version.schedule_id == schedule.id)
    connection.execute(
        update(plan_versions).where(of_the_plan, _version.version == plan.version).values(replaced_at=Now())
    )
    connection.execute(
        insert(plan_versions).values(
            name=plan.name,
            version=version,
            schedule_id=schedule.id,
            published_at=Now(),
            metadata=metadata,
            reason=schedule.reason,
            restores_version=connection.scalar(restored),
        )
    )
    # The ETag is random, so that a plan which is deleted and made again never matches an old one.
    moved_on = {"version": version, "schedule_id": schedule.id, "etag": f'"{uuid.uuid4().hex}"'}
    connection.execute(update(plans).where(plans.c.name == plan.name).values(moved_on))
    marks = {"plan_name": plan.name, "plan_version": version, "published": True, "trial": False}
    connection.execute(update(schedules).where(schedules.c.id == schedule.id).values(marks))
    if plan.version:
        notify(connection, plan.etag)
    if sends_events and (in_force := plan_reading.read_on(connection, json.loads(plan.name))):
        outbox.add(connection, "plan.changed", in_force["published_at"], in_force)
