"""How full the shop is under a schedule."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.http.answers import json_response
from app.http.errors import problems
from app.http.loading import StillPacked
from app.http.offload import offload
from dueline.results.load import PeriodLength, ShopLoad, load

router = APIRouter(tags=["schedules"])


@router.get(
    "/schedules/{id}/load",
    summary="Get the load by day or week",
    responses={200: {"model": ShopLoad, "description": "The load of the best plan so far."}, **problems(404, 409)},
)
async def get_load(
    packed: StillPacked, by: Annotated[PeriodLength, Query(description="The length of a period.")] = "day"
) -> Response:
    """For each stage, machine and resource: its open time, work, set-ups, and the work waiting for it."""

    def measure() -> Response:
        planned = packed.unpack()
        return json_response(load(planned.request, planned.result, by))

    return await offload(packed.size, measure)
