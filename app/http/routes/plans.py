"""Named plans: the one schedule that is in force under each name."""

import logging
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from typing_extensions import TypedDict

from app.http.answers import json_response
from app.http.children import CHILD_RESPONSES, FRESH_LIST_FORM, plan_as_parent, submit_fresh_list, submit_replan
from app.http.errors import problems
from app.http.loading import MAX_WAIT_SECONDS, load_plan
from app.http.offload import offload
from app.http.openapi import PUBLISH_BODY, REPLAN_BODY
from app.http.paging import Paging, page_response
from app.http.plan_input import Conditional, PlanName, PublishBody, version_metadata
from app.http.routes.replanning import get_shop
from app.http.service import Running
from app.http.submitting import PlanSubmission
from app.http.uploads import DRY_RUN_RESPONSE, DryRun, Uploaded
from app.store import plan_reading, publishing
from app.store.plan_reading import PlanInForce, PlanVersion
from dueline.request import read_json
from dueline.request.schema.shape import read_shape

logger = logging.getLogger(__name__)
router = APIRouter(prefix="/plans", tags=["plans"])

_PLAN = {
    "model": PlanInForce,
    "headers": {"ETag": {"description": "Names this version, for `If-Match`.", "schema": {"type": "string"}}},
}


class PlanPage(TypedDict):
    """The last changed first. `next_cursor` is null on the last page."""

    items: list[PlanInForce]
    next_cursor: str | None


class VersionPage(TypedDict):
    """Newest first. `next_cursor` is null on the last page."""

    items: list[PlanVersion]
    next_cursor: str | None


@router.get("", response_model=PlanPage)
async def list_plans(service: Running, page: Paging) -> Response:
    """List the plans, the last changed first."""
    return page_response(*await service.query(plan_reading.read_page, page.before, page.limit))


@router.put(
    "/{name}",
    responses={200: _PLAN, 201: {**_PLAN, "description": "The name is new."}, **problems(404, 409, 412, 413, 415)},
    openapi_extra=PUBLISH_BODY,
)
async def put_plan(http: Request, service: Running, name: PlanName, precondition: Conditional) -> Response:
    """Put an ended schedule in force. Without `If-Match`, it must descend from the one that is in force now."""
    text = await http.body()
    body, data, _ = await offload(len(text), lambda: read_shape(PublishBody, read_json(text)))
    plan, is_new = await service.query(
        publishing.put_in_force, name, body.schedule_id, version_metadata(data), precondition, service.sends_events
    )
    logger.info("Put in force", extra={"plan": name, "version": plan["version"], "schedule_id": plan["schedule_id"]})
    return json_response(plan, 201 if is_new else 200, {"ETag": plan["etag"]})


@router.get("/{name}", responses={200: _PLAN, **problems(404)})
async def get_plan(
    service: Running,
    name: PlanName,
    after_version: Annotated[
        int | None, Query(ge=0, description="The version that the caller has; the present one unless given.")
    ] = None,
    wait: Annotated[
        float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for a later version before answering.")
    ] = 0,
) -> Response:
    """The version in force."""
    plan = await load_plan(service, name)
    known = plan["version"] if after_version is None else after_version
    if wait and plan["version"] <= known:
        await service.wait_for_version(name, known, wait)
        plan = await load_plan(service, name)
    return json_response(plan, headers={"ETag": plan["etag"]})


@router.get("/{name}/versions", response_model=VersionPage, responses=problems(404))
async def list_plan_versions(service: Running, name: PlanName, page: Paging) -> Response:
    """What was in force when, newest first. To go back, put an earlier version's schedule in force with `If-Match`."""
    await load_plan(service, name)
    return page_response(*await service.query(plan_reading.read_versions, name, page.before, page.limit))


@router.get("/{name}/shop", response_model=dict[str, Any], responses=problems(404))
async def get_plan_shop(service: Running, name: PlanName) -> Response:
    """The shop and the reading settings of the schedule in force."""
    return await get_shop(service, (await load_plan(service, name))["schedule_id"])


@router.post("/{name}/replan", status_code=202, responses=CHILD_RESPONSES | problems(412), openapi_extra=REPLAN_BODY)
async def replan_plan(http: Request, submission: PlanSubmission, name: PlanName, precondition: Conditional) -> Response:
    """Re-plan the schedule in force. The child comes into force when it completes, and holds the plan until it ends."""
    return await submit_replan(http, submission, plan_as_parent(submission.service, name, precondition))


@router.post(
    "/{name}/replan/import",
    status_code=202,
    summary="Re-plan a plan from a fresh order list",
    responses={200: DRY_RUN_RESPONSE, **CHILD_RESPONSES, **problems(412)},
    openapi_extra=FRESH_LIST_FORM,
)
async def replan_plan_from_orders(
    submission: PlanSubmission, name: PlanName, precondition: Conditional, upload: Uploaded, dry_run: DryRun = False
) -> Response:
    """The list is the whole order book now. The child comes into force when it completes."""
    parent = plan_as_parent(submission.service, name, precondition, only_reads=dry_run)
    return await submit_fresh_list(submission, parent, upload, dry_run)


@router.delete("/{name}", status_code=204, responses=problems(404, 409, 412))
async def delete_plan(service: Running, name: PlanName, precondition: Conditional) -> Response:
    """Remove the name and its history. Its schedules stay."""
    await service.query(publishing.remove, name, precondition)
    logger.info("Deleted a plan", extra={"plan": name})
    return Response(status_code=204)
