"""From one schedule to the next: re-plans, promises, comparisons, and a schedule's shop."""

import hashlib
from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from typing_extensions import TypedDict

from app.http.answers import JSON, json_response
from app.http.errors import problems
from app.http.loading import OtherId, Planned, PlannedSchedule, ScheduleId, load, load_planned
from app.http.offload import offload
from app.http.openapi import PROMISE_BODY, REPLAN_BODY
from app.http.service import Running
from app.http.submitting import SUBMIT_RESPONSES, Submission, only_query, submit
from app.http.uploads import DRY_RUN_RESPONSE, DryRun, Uploaded, dry_run_response, upload_form
from app.store.origin import ListOrigin, Origin
from app.store.stored_json import encode
from dueline.replan import Child, child_for_promise, child_of
from dueline.replan.fresh_list import ListedChild, child_from_list
from dueline.replan.shop_settings import shop_settings
from dueline.request import read_json
from dueline.results.compare import Differences, compare
from dueline.results.document import Summary

router = APIRouter(prefix="/schedules", tags=["schedules"])

_CHILD_RESPONSES = SUBMIT_RESPONSES | problems(409)


class ComparedSchedule(TypedDict):
    id: str
    name: str | None
    summary: Summary


class Comparison(Differences):
    """What changed from one schedule to another."""

    before: ComparedSchedule
    after: ComparedSchedule


@router.post(
    "/{id}/replan",
    status_code=202,
    responses=_CHILD_RESPONSES,
    openapi_extra=REPLAN_BODY,
    dependencies=[only_query("wait")],
)
async def replan_schedule(http: Request, submission: Submission, planned: Planned) -> Response:
    """Make a new schedule from this one. What began before `now` stays put, and the rest is its `previous`."""
    return await _submit_child(http, submission, planned, child_of)


@router.post(
    "/{id}/promise",
    status_code=202,
    responses=_CHILD_RESPONSES,
    openapi_extra=PROMISE_BODY,
    dependencies=[only_query("wait")],
)
async def promise_order(http: Request, submission: Submission, planned: Planned) -> Response:
    """Make a new schedule in which one job is complete as early as it can be, without making any other late or later.

    The answer is in `summary.promise`.
    """
    return await _submit_child(http, submission, planned, child_for_promise, "promise")


async def _submit_child(
    http: Request, submission: Submission, planned: PlannedSchedule, make: Callable[..., Child], *kind: str
) -> Response:
    body = await http.body()
    changes = await offload(len(body), read_json, body)
    child = await offload(len(body) + planned.size, make, planned.request, planned.result, changes)
    origin = Origin(planned.order_list, planned.id, child.reason)
    # The old plan may still be improving, so a repeat is known by what was asked and not by what that gave.
    return await submit(submission, child.request, origin, identity=[planned.id, changes, *kind])


@router.post(
    "/{id}/replan/import",
    status_code=202,
    summary="Re-plan from a fresh order list",
    responses={200: DRY_RUN_RESPONSE, **_CHILD_RESPONSES},
    openapi_extra=upload_form(
        "JSON: a re-plan body without `add_jobs` and `remove_jobs`, plus any reading settings and `listed_times`.",
        '{"now": 30}',
    ),
    dependencies=[only_query("wait", "dry_run")],
)
async def replan_from_orders(
    submission: Submission, planned: Planned, upload: Uploaded, dry_run: DryRun = False
) -> Response:
    """The list is the whole order book now, and the shop is this schedule's."""

    def read() -> tuple[ListedChild, object]:
        settings, reading = upload.settings(), planned.order_list.reading
        listed = child_from_list(
            planned.request, planned.result, upload.content, upload.filename, settings, reading, upload.routes
        )
        return listed, [planned.id, settings, hashlib.sha256(upload.content + (upload.routes or b"")).hexdigest()]

    size = upload.size + planned.size
    listed, identity = await offload(size, read)
    if dry_run:
        return await offload(size, dry_run_response, listed.child.request, listed.notes)
    origin = Origin(ListOrigin(listed.notes, listed.reading), planned.id, listed.child.reason)
    return await submit(submission, listed.child.request, origin, identity=identity)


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
