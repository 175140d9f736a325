"""What a schedule asks of the people and the materials."""

from fastapi import APIRouter, Response

from app.http.answers import json_response
from app.http.errors import problems
from app.http.loading import StillPacked
from app.http.offload import offload
from dueline.results.materials import Materials, materials
from dueline.results.people import People, people

router = APIRouter(prefix="/schedules", tags=["schedules"])


@router.get(
    "/{id}/people",
    summary="Get each person's list of work",
    responses={200: {"model": People, "description": "Under the best plan so far."}, **problems(404, 409)},
)
async def get_people(packed: StillPacked) -> Response:
    """For each resource: what it does, where and when, with the set-ups for which alone it is needed."""

    def listed() -> Response:
        planned = packed.unpack()
        return json_response(people(planned.request, planned.result))

    return await offload(packed.size, listed)


@router.get(
    "/{id}/materials",
    summary="Get each material's stock over time",
    responses={200: {"model": Materials, "description": "Under the best plan so far."}, **problems(404, 409)},
)
async def get_materials(packed: StillPacked) -> Response:
    """For each material: what comes and goes, what has to be bought and by when, and the orders that wait for it."""

    def listed() -> Response:
        planned = packed.unpack()
        return json_response(materials(planned.request, planned.result))

    return await offload(packed.size, listed)
