"""Reads named plans and their versions."""

import json
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select
from typing_extensions import TypedDict

from app.store.database import Database
from app.store.reading import as_timestamp
from app.store.tables import plan_versions, plans, schedules
from dueline.results.document import Summary

_version = plan_versions.c
_IN_FORCE = select(plan_versions, plans.c.etag, plans.c.pending_id).join(
    plans, (plans.c.name == _version.name) & (plans.c.version == _version.version)
)
_ONE = _IN_FORCE.where(plans.c.name == bindparam("wanted"))


class Publication(TypedDict):
    name: str
    version: int
    schedule_id: str
    published_at: str
    metadata: dict[str, Any] | None
    reason: str | None


class PlanInForce(Publication):
    """A named plan. `metadata` is this version's, and `reason` its schedule's.

    `pending_schedule_id` is the re-plan that comes into force next, while one is under way.
    """

    etag: str
    pending_schedule_id: str | None


class PlanVersion(Publication):
    """`schedule_name` and `summary` are null once the schedule is deleted.

    `restores_version` is the last earlier version that had the same schedule.
    """

    schedule_name: str | None
    summary: Summary | None
    restores_version: int | None


def read(database: Database, name: str) -> PlanInForce | None:
    with database.reading() as connection:
        return read_on(connection, name)


def read_on(connection: Connection, name: str) -> PlanInForce | None:
    row = connection.execute(_ONE, {"wanted": json.dumps(name)}).first()
    return None if row is None else _in_force(row)


def read_page(database: Database, before: int | None, limit: int) -> tuple[list[PlanInForce], int | None]:
    """The last changed first, and the `before` that gives the next page."""
    query = _IN_FORCE.order_by(_version.number.desc()).limit(limit + 1)
    with database.reading() as connection:
        rows = connection.execute(query if before is None else query.where(_version.number < before)).all()
    return [_in_force(row) for row in rows[:limit]], rows[limit - 1].number if len(rows) > limit else None


def read_versions(
    database: Database, name: str, before: int | None, limit: int
) -> tuple[list[PlanVersion], int | None]:
    """Newest first, and the `before` that gives the next page."""
    query = (
        select(plan_versions, schedules.c.name.label("schedule_name"), schedules.c.summary)
        .outerjoin(schedules, schedules.c.id == _version.schedule_id)
        .where(_version.name == json.dumps(name))
        .order_by(_version.version.desc())
        .limit(limit + 1)
    )
    with database.reading() as connection:
        rows = connection.execute(query if before is None else query.where(_version.number < before)).all()
    versions = [
        PlanVersion(
            **_publication(row),
            schedule_name=json.loads(row.schedule_name or "null"),
            summary=json.loads(row.summary or "null"),
            restores_version=row.restores_version,
        )
        for row in rows[:limit]
    ]
    return versions, rows[limit - 1].number if len(rows) > limit else None


def still_in_force(database: Database, etags: Collection[str]) -> set[str]:
    with database.reading() as connection:
        return set(connection.scalars(select(plans.c.etag).where(plans.c.etag.in_(etags))))


def count_plans(database: Database) -> int:
    with database.reading() as connection:
        return connection.execute(select(func.count()).select_from(plans)).scalar_one()


def _publication(row: Row[Any]) -> Publication:
    return Publication(
        name=json.loads(row.name),
        version=row.version,
        schedule_id=row.schedule_id,
        published_at=as_timestamp(row.published_at),
        metadata=json.loads(row.metadata or "null"),
        reason=json.loads(row.reason or "null"),
    )


def _in_force(row: Row[Any]) -> PlanInForce:
    return PlanInForce(**_publication(row), etag=row.etag, pending_schedule_id=row.pending_id)
