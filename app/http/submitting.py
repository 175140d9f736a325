"""Accepts a validated request: commit, tell the workers, wait if asked, answer."""

import hashlib
import json
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import Depends, Header, Query, Response

from app.http.answers import schedule_response
from app.http.errors import Fault, Problem, problems
from app.http.loading import Wait, load
from app.http.offload import offload
from app.http.service import Running, Service
from app.store import intake
from app.store.database import DatabaseUnavailableError
from app.store.origin import Origin
from app.store.publishing import NextVersion
from app.store.reading import Stored
from app.store.stored_json import Kind, Packed
from app.time_limit import within_time_limit
from dueline.request import Request
from dueline.rescuing import Question
from dueline.results.document import Schedule

logger = logging.getLogger(__name__)

_BYTES_PER_OPERATION = 100
_LOCATION = {"Location": {"description": "The schedule's path.", "schema": {"type": "string"}}}

SUBMIT_RESPONSES: dict[int | str, dict[str, Any]] = {
    201: {"model": Schedule, "description": "Stored, and it ended within `wait`.", "headers": _LOCATION},
    202: {"model": Schedule, "description": "Stored. It will end with a plan.", "headers": _LOCATION},
    **problems(404, 413, 415, 429),
}


@dataclass(frozen=True, slots=True)
class SubmitOptions:
    service: Service
    wait: float
    idempotency_key: str | None
    """Its digest, as it is stored."""
    trial: bool = False


async def _options(
    service: Running,
    wait: Wait = 0,
    key: Annotated[
        str,
        Header(
            alias="Idempotency-Key",
            max_length=255,
            description="Makes a post safe to repeat: the same key and body give the same schedule.",
        ),
    ] = "",
) -> SubmitOptions:
    return SubmitOptions(service, wait, _digest(key) if key else None)


PlanSubmission = Annotated[SubmitOptions, Depends(_options)]


async def _trial_options(
    options: PlanSubmission,
    trial: Annotated[bool, Query(description="Marks a what-if: lists can leave it out, and no event is sent.")] = False,
) -> SubmitOptions:
    return replace(options, trial=trial)


Submission = Annotated[SubmitOptions, Depends(_trial_options)]


async def answer_if_repeated(options: SubmitOptions, size: int, identity: Callable[[], object]) -> Response | None:
    """The answer for an Idempotency-Key that is stored already. It needs nothing that the first post was made from."""
    key = options.idempotency_key
    first = None if key is None else await options.service.query(intake.find_by_key, key)
    if first is None:
        return None
    status, fingerprint = first
    if fingerprint != await offload(size, lambda: _digest(identity())):
        raise _key_reused()
    return await _answer(options, await load(options.service, status["id"], "plan"))


async def submit(
    options: SubmitOptions,
    request: Request,
    origin: Origin,
    *,
    identity: Callable[[], object] | None = None,
    next_version: NextVersion | None = None,
    rescue: Question | None = None,
) -> Response:
    """The notes of its order list join the schedule's warnings.

    A repeated Idempotency-Key must come with the same `identity`, which by default is the request itself.
    """
    service, key = options.service, options.idempotency_key

    def pack() -> intake.NewSchedule:
        documents: dict[Kind, Packed] = {"request": Packed.of(request.data)}
        if rescue:
            documents["rescue"] = Packed.of(rescue.stored)
        warnings = [*origin.order_list.notes, *within_time_limit(request, service.settings).warnings]
        return intake.NewSchedule(
            request.name,
            list(dict.fromkeys(warnings)),
            documents,
            idempotency_key=key,
            fingerprint=key and _digest(request.data if identity is None else identity()),
            metadata=intake.small_metadata(request.data.get("metadata")),
            origin=origin,
            quick=request.algorithm in ("keep", "dispatch") or request.time_limit_seconds == 0,
            trial=options.trial,
            sends_events=service.sends_events and not options.trial,
            next_version=next_version,
        )

    new = await offload(len(request.shop.jobs) * len(request.shop.stages) * _BYTES_PER_OPERATION, pack)
    stored, created = await _store(service, new)
    schedule_id = stored.status["id"]
    if created:
        service.background.announce(schedule_id)
        logger.info("Accepted", extra={"schedule_id": schedule_id, "jobs": len(request.shop.jobs)})
    else:
        stored = await load(service, schedule_id, "plan")
    return await _answer(options, stored)


async def _answer(options: SubmitOptions, stored: Stored) -> Response:
    schedule_id = stored.status["id"]
    if options.wait and not stored.ended:
        # The schedule is safely stored, so an outage from here on must not look like a refusal.
        with suppress(DatabaseUnavailableError):
            await options.service.wait_for_end(schedule_id, options.wait)
            stored = await load(options.service, schedule_id, "plan")
    status = 201 if options.wait and stored.ended else 202
    return schedule_response(stored, status, {"Location": f"/schedules/{schedule_id}"})


async def _store(service: Service, new: intake.NewSchedule) -> tuple[Stored, bool]:
    limit = service.settings.max_queued
    try:
        status, created = await service.query(intake.create, new, limit)
    except intake.QueueFullError:
        detail = f"The queue is at its limit of {limit:,} schedules. Nothing was stored; try again later."
        raise Problem(429, detail, {"Retry-After": "5"}) from None
    except intake.KeyReusedError:
        raise _key_reused() from None
    return Stored(status), created


def _key_reused() -> Problem:
    detail = "This Idempotency-Key was used with another body. Use a new key for each new request."
    return Problem.invalid([Fault(pointer="/header/Idempotency-Key", detail=detail)])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
