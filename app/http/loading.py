"""Dependencies that find the schedule which a route's path names."""

from dataclasses import dataclass, replace
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Path, Query

from app.http.errors import Problem
from app.http.offload import offload
from app.http.service import Running, Service
from app.store import plan_reading, reading
from app.store.origin import ListOrigin
from app.store.plan_reading import PlanInForce
from app.store.publishing import PlanRefusedError
from app.store.reading import Stored
from app.store.stored_json import Kind, Packed
from dueline.garbage import collection_paused
from dueline.request import Request, parse_request
from dueline.results.document import Result, Summary

MAX_WAIT_SECONDS = 60

Wait = Annotated[
    float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for the schedule to end before answering.")
]


def not_found() -> Problem:
    return Problem(404, "There is no schedule with this id. It may have been deleted.")


def _as_id(text: str) -> str:
    try:
        return str(UUID(text))
    except ValueError:
        raise not_found() from None


async def _schedule_id(text: Annotated[str, Path(alias="id", description="The schedule's id.")]) -> str:
    return _as_id(text)


async def _other_id(text: Annotated[str, Path(alias="other", description="Another schedule's id.")]) -> str:
    return _as_id(text)


ScheduleId = Annotated[str, Depends(_schedule_id)]
OtherId = Annotated[str, Depends(_other_id)]


async def load(service: Service, schedule_id: str, kind: Kind | None = None) -> Stored:
    stored = await service.query(reading.read, schedule_id, kind)
    if stored is None:
        raise not_found()
    return stored


async def load_plan(service: Service, name: str) -> PlanInForce:
    plan = await service.query(plan_reading.read, name)
    if plan is None:
        raise PlanRefusedError("no_plan")
    return plan


async def load_request(service: Service, schedule_id: str) -> Packed:
    document = (await load(service, schedule_id, "request")).document
    assert document is not None, "a request is stored in the same transaction as its schedule"
    return document


@dataclass(frozen=True, slots=True)
class PlannedSchedule:
    id: str
    request: Request
    """Under the schedule's present name."""
    result: Result
    order_list: ListOrigin
    size: int
    """Bytes of stored JSON, as a measure of the work that it makes."""


@dataclass(frozen=True, slots=True)
class PackedSchedule:
    """A schedule that has a plan, as it is stored. It needs little memory while its reader waits for a turn."""

    stored: Stored
    request: Packed
    plan: Packed
    summary: Summary

    @property
    def size(self) -> int:
        return self.request.size + self.plan.size

    @collection_paused()
    def unpack(self) -> PlannedSchedule:
        status, order_list = self.stored.status, self.stored.order_list
        body = self.plan.value()
        warnings = status["warnings"]
        result = Result(summary=self.summary, jobs=body["jobs"], operations=body["operations"], warnings=warnings)
        data = self.request.value()
        if (name := status["name"]) is not None or "name" in data:
            data["name"] = name
        parsed = parse_request(data)
        # The first format kept an order list's notes together with the request's own warnings.
        notes = [note for note in order_list.notes if note not in parsed.warnings]
        return PlannedSchedule(status["id"], parsed, result, replace(order_list, notes=notes), self.size)


async def load_packed(service: Running, schedule_id: ScheduleId) -> PackedSchedule:
    stored = await load(service, schedule_id, "plan")
    plan, summary = stored.document, stored.status["summary"]
    if plan is None or summary is None:
        if stored.ended:
            raise Problem(409, f"This schedule ended as {stored.status['status']} before it had a plan.")
        raise Problem(409, "This schedule has no plan yet. Try again shortly.", {"Retry-After": "1"})
    request = await load(service, schedule_id, "request")
    assert request.document is not None, "a request is stored in the same transaction as its schedule"
    # A running rescue rewrites its request with each plan, and may have done so between the two reads.
    if _taken(request.status["summary"]) != _taken(summary):
        return await load_packed(service, schedule_id)
    return PackedSchedule(stored, request.document, plan, summary)


def _taken(summary: Summary | None) -> object:
    return summary["rescue"]["taken"] if summary and "rescue" in summary else None


async def load_planned(service: Running, schedule_id: ScheduleId) -> PlannedSchedule:
    packed = await load_packed(service, schedule_id)
    return await offload(packed.size, packed.unpack)


Planned = Annotated[PlannedSchedule, Depends(load_planned)]
"""The request and its best plan so far, or a 404 or 409."""
StillPacked = Annotated[PackedSchedule, Depends(load_packed)]
"""The same, for a route that unpacks it and does its own work in one turn."""
