"""What a terminal on the shop floor asks: its next work, and what its key may do."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from typing_extensions import TypedDict

from app.http.access import may_change
from app.http.answers import JSON, json_response
from app.http.errors import problems
from app.http.feed import Feeds, OpenOperations, Selection, ShopPlaces
from app.http.loading import ScheduleId, load, load_plan
from app.http.plan_input import PlanName
from app.http.service import Running

router = APIRouter(tags=["plans"])


class Permissions(TypedDict):
    """`may_change` is false for one of DUELINE_READ_KEYS."""

    may_change: bool


async def _selection(
    stage: Annotated[str | None, Query(description="Only this stage's work.")] = None,
    machine: Annotated[str | None, Query(description="Only the work of machines with this name.")] = None,
    resource: Annotated[str | None, Query(description="Only work that holds this resource.")] = None,
    until: Annotated[str | None, Query(description="Only work that starts before this moment.")] = None,
    limit: Annotated[int | None, Query(ge=1, le=10**9, description="Only the first so many operations.")] = None,
) -> Selection:
    return Selection(stage, machine, resource, until, limit)


async def _feeds(http: Request) -> Feeds:
    feeds: Feeds = http.app.state.feeds
    return feeds


Selected = Annotated[Selection, Depends(_selection)]
KeptFeeds = Annotated[Feeds, Depends(_feeds)]


@router.get("/plans/{name}/operations", response_model=OpenOperations, responses=problems(404))
async def list_plan_operations(service: Running, feeds: KeptFeeds, name: PlanName, selection: Selected) -> Response:
    """The open work of the schedule in force, in running order."""
    plan = await load_plan(service, name)
    feed = await feeds.of(service, plan["schedule_id"])
    return Response(feed.answer(selection, plan["version"]), media_type=JSON)


@router.get("/schedules/{id}/operations", response_model=OpenOperations, responses=problems(404, 409))
async def list_operations(service: Running, feeds: KeptFeeds, schedule_id: ScheduleId, selection: Selected) -> Response:
    """The open work of the schedule's best plan so far, in running order."""
    # A feed may still be kept after its schedule is deleted.
    await load(service, schedule_id)
    feed = await feeds.of(service, schedule_id)
    return Response(feed.answer(selection, None), media_type=JSON)


@router.get("/plans/{name}/places", response_model=ShopPlaces, responses=problems(404))
async def get_plan_places(service: Running, feeds: KeptFeeds, name: PlanName) -> Response:
    """The stages, the machines in service and the resources of the schedule in force."""
    plan = await load_plan(service, name)
    return json_response((await feeds.of(service, plan["schedule_id"])).places)


@router.get("/access")
async def get_access(http: Request) -> Permissions:
    """What the caller's key may do."""
    return Permissions(may_change=may_change(http))
