"""Makes a schedule from another, which is named by its id or is the one in force in a plan."""

import hashlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from fastapi import Request as HttpRequest
from fastapi import Response

from app.http.errors import Fault, Problem, problems
from app.http.loading import PlannedSchedule, load_plan, load_planned
from app.http.offload import offload, offload_file
from app.http.plan_input import version_metadata
from app.http.service import Service
from app.http.submitting import SUBMIT_RESPONSES, SubmitOptions, answer_if_repeated, submit
from app.http.uploads import Upload, dry_run_response, upload_form
from app.store.origin import ListOrigin, Origin
from app.store.publishing import NextVersion, Precondition
from dueline.orders import READING_SETTINGS, lasting
from dueline.orders.settings import split_settings
from dueline.replan import Child, child_for_promise, child_of
from dueline.replan.fresh_list import child_from_list
from dueline.request import RequestError, read_json
from dueline.request.building.names import no_such
from dueline.rescuing import Question, ask_for_rescue

CHILD_RESPONSES = SUBMIT_RESPONSES | problems(409)
FRESH_LIST_FORM = upload_form(
    "JSON: a re-plan body without `add_jobs` and `remove_jobs`, plus any reading settings and `listed_times`.",
    '{"now": 30}',
)


@dataclass(frozen=True, slots=True)
class Parent:
    key: str
    """How the caller named it. A repeat is known by this and by what was asked, since the parent may since have
    improved, been replaced or been deleted."""
    load: Callable[[], Awaitable[tuple[PlannedSchedule, NextVersion | None]]]


class _Made(NamedTuple):
    child: Child
    order_list: ListOrigin
    rescue: Question | None = None


def schedule_as_parent(service: Service, schedule_id: str) -> Parent:
    async def load() -> tuple[PlannedSchedule, None]:
        return await load_planned(service, schedule_id), None

    return Parent(schedule_id, load)


def plan_as_parent(service: Service, name: str, precondition: Precondition, *, only_reads: bool = False) -> Parent:
    async def load() -> tuple[PlannedSchedule, NextVersion]:
        plan = await load_plan(service, name)
        # Storing the child checks this again. Here it spares the work of making one that would be refused.
        precondition.check(plan["etag"], None if only_reads else plan["pending_schedule_id"])
        return await load_planned(service, plan["schedule_id"]), NextVersion(name, plan["etag"], precondition, None)

    return Parent(f"/plans/{name}", load)


async def submit_replan(http: HttpRequest, submission: SubmitOptions, parent: Parent) -> Response:
    return await _submit_child(http, submission, parent, _replanned)


async def submit_promise(http: HttpRequest, submission: SubmitOptions, parent: Parent) -> Response:
    def promised(planned: PlannedSchedule, body: object) -> _Made:
        return _Made(child_for_promise(planned.request, planned.result, body), planned.order_list)

    return await _submit_child(http, submission, parent, promised, "promise")


async def submit_rescue(http: HttpRequest, submission: SubmitOptions, parent: Parent) -> Response:
    def asked(planned: PlannedSchedule, body: object) -> _Made:
        child, question = ask_for_rescue(planned.request, planned.result, body)
        return _Made(child, planned.order_list, question)

    return await _submit_child(http, submission, parent, asked, "rescue")


async def submit_fresh_list(submission: SubmitOptions, parent: Parent, upload: Upload, dry_run: bool) -> Response:
    def identity() -> object:
        return [parent.key, upload.settings(), hashlib.sha256(upload.content + (upload.routes or b"")).hexdigest()]

    if not dry_run and (repeated := await answer_if_repeated(submission, upload.size, identity)):
        return repeated
    planned, next_version = await parent.load()
    size, settings = upload.size + planned.size, await offload(upload.size, upload.settings)
    read = partial(child_from_list, planned.request, planned.result, upload.content, upload.filename)
    listed = await offload_file(size, read, settings, planned.order_list.reading, upload.routes)
    if dry_run:
        return await offload(size, dry_run_response, listed.child.request, listed.notes)
    next_version = next_version and replace(next_version, metadata=version_metadata(settings, "/settings"))
    origin = Origin(ListOrigin(listed.notes, listed.reading), planned.id, listed.child.reason)
    return await submit(submission, listed.child.request, origin, identity=identity, next_version=next_version)


async def _submit_child(
    http: HttpRequest,
    submission: SubmitOptions,
    parent: Parent,
    make: Callable[[PlannedSchedule, object], _Made],
    *kind: str,
) -> Response:
    text = await http.body()

    def identity() -> object:
        return [parent.key, read_json(text), *kind]

    if repeated := await answer_if_repeated(submission, len(text), identity):
        return repeated
    planned, next_version = await parent.load()
    body = await offload(len(text), read_json, text)
    child, order_list, rescue = await offload(len(text) + planned.size, make, planned, body)
    next_version = next_version and replace(next_version, metadata=version_metadata(body))
    origin = Origin(order_list, planned.id, child.reason)
    return await submit(submission, child.request, origin, identity=identity, next_version=next_version, rescue=rescue)


def _replanned(planned: PlannedSchedule, body: object) -> _Made:
    """The reading settings are stored beside the request, so the library's re-plan does not see `reading`."""
    order_list = planned.order_list
    if isinstance(body, dict) and "reading" in body:
        if body["reading"] is not None:
            order_list = replace(order_list, reading=_checked_reading(body["reading"]))
        body = {name: value for name, value in body.items() if name != "reading"}
    child = child_of(planned.request, planned.result, body)
    if order_list.reading != planned.order_list.reading:
        child = replace(child, reason=f"{child.reason}; Reading settings changed".removeprefix("Planned again; "))
    return _Made(child, order_list)


def _checked_reading(reading: object) -> dict[str, object]:
    if not isinstance(reading, dict):
        raise Problem.invalid([Fault(pointer="/reading", detail="`reading` must be a JSON object.")])
    known = lasting(dict.fromkeys(READING_SETTINGS, True))
    for name in reading:
        if name not in known:
            detail = f"In `reading`, {no_such('lasting setting', name, known)}"
            raise Problem.invalid([Fault(pointer="/reading", detail=detail)])
    try:
        split_settings(reading)
    except RequestError as refusal:
        faults = [
            Fault(pointer=f"/reading{each.pointer.removeprefix('/settings')}", detail=each.detail)
            for each in refusal.errors
        ]
        raise Problem.invalid(faults) from None
    return {name: value for name, value in reading.items() if value is not None}
