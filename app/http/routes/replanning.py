"""From one schedule to the next: re-plans, promises, rescues, comparisons, and a schedule's shop."""

from typing import Any

from fastapi import APIRouter, Request, Response
from typing_extensions import TypedDict

from app.http.answers import JSON, json_response
from app.http.children import (
    CHILD_RESPONSES,
    FRESH_LIST_FORM,
    schedule_as_parent,
    submit_fresh_list,
    submit_promise,
    submit_replan,
    submit_rescue,
)
from app.http.errors import problems
from app.http.loading import OtherId, Planned, PlannedSchedule, ScheduleId, load, load_planned
from app.http.offload import offload
from app.http.openapi import PROMISE_BODY, REPLAN_BODY, RESCUE_BODY
from app.http.service import Running
from app.http.submitting import Submission
from app.http.uploads import DRY_RUN_RESPONSE, DryRun, Uploaded
from app.store.stored_json import encode
from dueline.replan.shop_settings import shop_settings
from dueline.results.compare import Differences, compare
from dueline.results.document import Summary

router = APIRouter(prefix="/schedules", tags=["schedules"])


class ComparedSchedule(TypedDict):
    id: str
    name: str | None
    summary: Summary


class Comparison(Differences):
    """What changed from one schedule to another."""

    before: ComparedSchedule
    after: ComparedSchedule


@router.post("/{id}/replan", status_code=202, responses=CHILD_RESPONSES, openapi_extra=REPLAN_BODY)
async def replan_schedule(http: Request, submission: Submission, schedule_id: ScheduleId) -> Response:
    """Make a new schedule from this one. What began before `now` stays put, and the rest is its `previous`."""
    return await submit_replan(http, submission, schedule_as_parent(submission.service, schedule_id))


@router.post("/{id}/promise", status_code=202, responses=CHILD_RESPONSES, openapi_extra=PROMISE_BODY)
async def promise_order(http: Request, submission: Submission, schedule_id: ScheduleId) -> Response:
    """Make a new schedule in which one job is complete as early as it can be, without making any other late or later.

    The answer is in `summary.promise`.
    """
    return await submit_promise(http, submission, schedule_as_parent(submission.service, schedule_id))


@router.post("/{id}/rescue", status_code=202, responses=CHILD_RESPONSES, openapi_extra=RESCUE_BODY)
async def rescue_orders(http: Request, submission: Submission, schedule_id: ScheduleId) -> Response:
    """Make a new schedule with the offers that save the most late weight within `budget`, and of those the cheapest.

    The answer is in `summary.rescue`. What is taken is written into the new schedule's request.
    """
    return await submit_rescue(http, submission, schedule_as_parent(submission.service, schedule_id))


@router.post(
    "/{id}/replan/import",
    status_code=202,
    summary="Re-plan from a fresh order list",
    responses={200: DRY_RUN_RESPONSE, **CHILD_RESPONSES},
    openapi_extra=FRESH_LIST_FORM,
)
async def replan_from_orders(
    submission: Submission, schedule_id: ScheduleId, upload: Uploaded, dry_run: DryRun = False
) -> Response:
    """The list is the whole order book now, and the shop is this schedule's."""
    return await submit_fresh_list(submission, schedule_as_parent(submission.service, schedule_id), upload, dry_run)


@router.get("/{id}/compare/{other}", response_model=Comparison, responses=problems(404, 409))
async def compare_schedules(service: Running, before: Planned, other: OtherId) -> Response:
    """What changed from this schedule to the other: the jobs that fare differently, and the operations that moved."""
    after = await load_planned(service, other)

    def side(schedule: PlannedSchedule) -> ComparedSchedule:
        return ComparedSchedule(id=schedule.id, name=schedule.request.name, summary=schedule.result["summary"])

    def comparison() -> bytes:
        differences = compare(before.result, after.request, after.result)
        return encode(Comparison(before=side(before), after=side(after), **differences))

    return Response(await offload(before.size + after.size, comparison), media_type=JSON)


@router.get("/{id}/shop", response_model=dict[str, Any], responses=problems(404))
async def get_shop(service: Running, schedule_id: ScheduleId) -> Response:
    """The request without its work, and the reading settings of its order list: the `settings` for a new import."""
    stored = await load(service, schedule_id, "request")
    request = stored.document
    assert request is not None, "a request is stored in the same transaction as its schedule"
    return await offload(
        request.size, lambda: json_response(shop_settings(request.value()) | stored.order_list.reading)
    )
