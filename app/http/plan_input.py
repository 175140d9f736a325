"""What a call to a named plan sends, and the answer to a change that is refused."""

import unicodedata
from typing import Annotated
from uuid import UUID

from fastapi import Depends, FastAPI, Header, Path, Request, Response
from pydantic import PlainValidator, WithJsonSchema

from app.http.errors import Fault, Problem
from app.store.intake import MAX_METADATA_BYTES, small_metadata
from app.store.lifecycle import InForceError
from app.store.publishing import PlanRefusedError, Precondition, Refusal
from dueline.request.schema.fields import Body, Metadata

_MAX_NAME_LENGTH = 100
_NAME_RULE = (
    f"A plan's name has 1 to {_MAX_NAME_LENGTH} characters in UTF-8, with no slash, backslash or control character, "
    'and no space at either end. It cannot be "." or "..".'
)


async def _plan_name(text: Annotated[str, Path(alias="name", description=_NAME_RULE)]) -> str:
    # Systems differ in how they encode an accent, and both ways must reach the same plan.
    name = unicodedata.normalize("NFC", text)
    is_plain = not any(
        letter in "/\\\N{REPLACEMENT CHARACTER}" or unicodedata.category(letter) in ("Cc", "Zl", "Zp")
        for letter in name
    )
    if not is_plain or len(name) > _MAX_NAME_LENGTH or name != name.strip() or name in (".", ".."):
        raise Problem.invalid([Fault(pointer="/path/name", detail=_NAME_RULE)])
    return name


def _etags(header: str | None) -> frozenset[str] | None:
    """A proxy that compresses marks a tag as weak, and a shell may take its quotes off."""
    if header is None:
        return None
    tags = (tag.strip().removeprefix("W/").strip('"') for tag in header.split(","))
    return frozenset(tag if tag == "*" else f'"{tag}"' for tag in tags)


async def _precondition(
    match: Annotated[
        str | None, Header(alias="If-Match", description="The plan's `ETag`: 412 if the plan has changed since.")
    ] = None,
    none_match: Annotated[
        str | None, Header(alias="If-None-Match", description="With `*`, 412 if the plan exists.")
    ] = None,
) -> Precondition:
    return Precondition(_etags(match), _etags(none_match))


PlanName = Annotated[str, Depends(_plan_name)]
Conditional = Annotated[Precondition, Depends(_precondition)]


def _schedule_id(value: object) -> str:
    try:
        return str(UUID(str(value)))
    except ValueError:
        raise ValueError("must be the `id` of a schedule") from None


class PublishBody(Body):
    """The schedule to put in force."""

    schedule_id: Annotated[str, PlainValidator(_schedule_id), WithJsonSchema({"type": "string", "format": "uuid"})]
    """One that has ended with a plan."""
    metadata: Metadata | None = None
    """Kept with the version, such as who made the change."""


def version_metadata(body: object, pointer: str = "") -> str | None:
    """The `metadata` of a valid body, as it is stored with a version."""
    given = body.get("metadata") if isinstance(body, dict) else None
    text = small_metadata(given)
    if text is None and given is not None:
        detail = f"The `metadata` of a plan's version may take at most {MAX_METADATA_BYTES:,} bytes of JSON."
        raise Problem.invalid([Fault(pointer=f"{pointer}/metadata", detail=detail)])
    return text


def answer_refusals_with_problems(app: FastAPI) -> None:
    @app.exception_handler(PlanRefusedError)
    async def refused(_: Request, error: PlanRefusedError) -> Response:
        return _as_problem(error.refusal).response()

    @app.exception_handler(InForceError)
    async def in_force(_: Request, __: InForceError) -> Response:
        detail = "This schedule is in force in a plan. Put another in force there first, or delete the plan."
        return Problem(409, detail).response()


def _as_problem(refusal: Refusal) -> Problem:
    match refusal:
        case "no_plan":
            return Problem(404, "There is no plan of this name. `PUT /plans/{name}` makes one.")
        case "changed":
            return Problem(412, "The plan is not as `If-Match` or `If-None-Match` expects. Read it again.")
        case "busy":
            return Problem(409, "Another change to this plan is under way. Try again shortly.", {"Retry-After": "1"})
        case "no_schedule":
            detail = "There is no schedule with this `schedule_id`. It may have been deleted."
            return Problem.invalid([Fault(pointer="/schedule_id", detail=detail)])
        case "not_ended":
            return Problem(409, "This schedule has not ended yet. Wait for it, or cancel it.", {"Retry-After": "1"})
        case "not_planned":
            return Problem(409, "This schedule ended before it had a plan.")
        case "not_descended":
            detail = (
                "This schedule was not made from the one in force, so it would undo others' changes. "
                "Make the change again on the plan, or send the plan's `ETag` in `If-Match` to replace it anyway."
            )
            return Problem(409, detail)
