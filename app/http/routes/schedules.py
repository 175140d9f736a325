"""Post, read, list, rename and stop schedules."""

import logging
from typing import Annotated, Literal
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response
from typing_extensions import TypedDict

from app.http.answers import document_response, json_response, schedule_response, status_response
from app.http.errors import problems
from app.http.loading import ScheduleId, StillPacked, Wait, load, load_request, not_found
from app.http.offload import offload
from app.http.openapi import RENAME_BODY, REQUEST_BODY, REQUEST_RESPONSE
from app.http.paging import Paging, page_response
from app.http.renaming import read_name
from app.http.service import Running
from app.http.submitting import SUBMIT_RESPONSES, Submission, submit
from app.store import lifecycle, listing
from app.store.origin import Origin
from dueline.request import parse_request, read_json
from dueline.results.document import Schedule, State, Status
from dueline.results.gantt import Gantt, gantt
from dueline.results.vis_timeline import VisTimeline, vis_timeline

logger = logging.getLogger(__name__)
router = APIRouter(prefix="/schedules", tags=["schedules"])

_HEAR_SECONDS = 0.7
"""A live worker hears of a cancel well within this."""
_LAST_SAVE_SECONDS = 30
"""One that has heard gets this long to store its best plan, which takes seconds at the largest size."""


class SchedulePage(TypedDict):
    """Newest first. `next_cursor` is null on the last page."""

    items: list[Status]
    next_cursor: str | None


@router.post("", status_code=202, responses=SUBMIT_RESPONSES, openapi_extra=REQUEST_BODY)
async def create_schedule(http: Request, submission: Submission) -> Response:
    """Store a request and queue it for solving."""
    body = await http.body()
    return await submit(submission, await offload(len(body), lambda: parse_request(read_json(body))), Origin())


@router.get("", response_model=SchedulePage)
async def list_schedules(
    service: Running,
    status: Annotated[State | None, Query(description="Only schedules with this status.")] = None,
    parent_id: Annotated[UUID | None, Query(description="Only the children of this schedule.")] = None,
    trial: Annotated[bool | None, Query(description="Only trials, or with false, none of them.")] = None,
    plan: Annotated[str | None, Query(description="Only this plan's versions and their descendants.")] = None,
    name: Annotated[str, Query(description="Text in the name or the reason, whatever its case and accents.")] = "",
    *,
    page: Paging,
) -> Response:
    """List the status documents, newest first."""
    wanted = listing.Wanted(status, None if parent_id is None else str(parent_id), trial, plan, name.strip())
    return page_response(*await service.query(listing.read_page, wanted, page.before, page.limit))


@router.get("/{id}", response_model=Schedule, responses=problems(404))
async def get_schedule(service: Running, schedule_id: ScheduleId, wait: Wait = 0) -> Response:
    """The schedule with its best plan so far. `Retry-After` is sent until it has ended."""
    await service.wait_for_end(schedule_id, wait)
    return schedule_response(await load(service, schedule_id, "plan"))


@router.get("/{id}/status", response_model=Status, responses=problems(404))
async def get_status(service: Running, schedule_id: ScheduleId, wait: Wait = 0) -> Response:
    """The schedule without `jobs` and `operations`. It is cheap at any size."""
    await service.wait_for_end(schedule_id, wait)
    return status_response(await load(service, schedule_id))


@router.get("/{id}/request", responses={200: REQUEST_RESPONSE, **problems(404)})
async def get_request(service: Running, schedule_id: ScheduleId) -> Response:
    """The request, ready to post again."""
    return document_response(await load_request(service, schedule_id))


@router.get("/{id}/gantt", response_model=Gantt | VisTimeline, responses=problems(404, 409))
async def get_gantt(
    packed: StillPacked, form: Annotated[Literal["json", "vis-timeline"], Query(alias="format")] = "json"
) -> Response:
    """Rows and bars for a Gantt chart, or `groups` and `items` for the vis-timeline widget."""
    draw = vis_timeline if form == "vis-timeline" else gantt

    def chart() -> Response:
        planned = packed.unpack()
        return json_response(draw(planned.request, planned.result))

    return await offload(packed.size, chart)


@router.post("/{id}/cancel", response_model=Schedule, responses=problems(404))
async def cancel_schedule(service: Running, schedule_id: ScheduleId) -> Response:
    """Stop solving and keep the best plan, if there is one yet. Harmless once the schedule has ended."""
    if await service.query(lifecycle.request_cancel, schedule_id):
        await service.wait_for_end(schedule_id, _HEAR_SECONDS)
        await service.query(lifecycle.force_cancel, schedule_id, even_if_heard=False)
        await service.wait_for_end(schedule_id, _LAST_SAVE_SECONDS)
        await service.query(lifecycle.force_cancel, schedule_id, even_if_heard=True)
    stored = await load(service, schedule_id, "plan")
    service.waiters.wake(schedule_id)
    logger.info("Asked to cancel", extra={"schedule_id": schedule_id, "status": stored.status["status"]})
    return schedule_response(stored)


@router.patch("/{id}", response_model=Status, responses=problems(404, 413, 415), openapi_extra=RENAME_BODY)
async def rename_schedule(http: Request, service: Running, schedule_id: ScheduleId) -> Response:
    """Change the schedule's name, and answer with its status document."""
    body = await http.body()
    status = await service.query(lifecycle.rename, schedule_id, await offload(len(body), read_name, body))
    if status is None:
        raise not_found()
    return json_response(status)


@router.delete("/{id}", status_code=204, responses=problems(404, 409))
async def delete_schedule(service: Running, schedule_id: ScheduleId) -> Response:
    """Stop the schedule and remove it, unless it is in force in a plan."""
    if not await service.query(lifecycle.remove, schedule_id):
        raise not_found()
    service.waiters.wake(schedule_id)
    logger.info("Deleted", extra={"schedule_id": schedule_id})
    return Response(status_code=204)
