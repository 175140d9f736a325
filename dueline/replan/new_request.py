"""Puts the new request together."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from dueline.replan.begun import Booking, begun_before, read_bookings, still_felt
from dueline.replan.body import ReplanBody
from dueline.replan.delays import delayed
from dueline.replan.downtime import read_new_downtime, with_downtime
from dueline.request import FieldError, Request, RequestError, parse_request
from dueline.request.errors import Faults, shown, some, suggestion
from dueline.request.schema.shape import read_shape
from dueline.results.document import Result


def replan(request: Request, result: Result, changes: object) -> Request:
    """The request to solve next. Raises RequestError, with pointers into `changes`."""
    body, given, faults = read_shape(ReplanBody, changes)
    shop = request.shop
    now = _read_now(body, request, faults)
    downtime = read_new_downtime(body.downtime or (), request, faults)
    cancelled, changed = _read_removals(body, request, faults)
    faults.raise_any()

    planned = begun_before(now, read_bookings(request, result), shop, cancelled | changed)
    moved = delayed(planned, shop, downtime, now)
    # Downtime that is reported late can show that an operation never began. That one is free to move.
    kept = begun_before(now, moved, shop, cancelled | changed)
    remnants = still_felt(now, kept, shop, cancelled)
    gone = cancelled - remnants
    kept = [booking for booking in kept if booking.job not in gone]

    data = with_downtime(request, downtime)
    old_jobs = list(_old_jobs(request, kept, gone | changed, remnants))
    data["jobs"] = old_jobs + (given.get("add_jobs") or [])
    data["now"] = request.clock.number(now) if body.now is None else given["now"]
    data["fixed"] = [_as_fixed(booking, request) for booking in kept]
    if body.time_limit_seconds is not None:
        data["time_limit_seconds"] = body.time_limit_seconds
    if request.algorithm == "choi-lee":
        data["algorithm"] = "auto"
    try:
        new = parse_request(data)
    except RequestError as refusal:
        raise RequestError(_pointing_at_changes(error, len(old_jobs)) for error in refusal.errors) from None
    return replace(new, warnings=[*_notes(request, body, set(moved) - set(planned), remnants), *new.warnings])


def _read_now(body: ReplanBody, request: Request, faults: Faults) -> int:
    earlier = request.shop.now
    now = earlier if body.now is None else faults.read(request.clock.moment, body.now, ("now",), earlier)
    if now < earlier:
        least = request.clock.number(earlier)
        faults.add(("now",), f"`now` cannot go back: it must be {least} or later, not {shown(body.now)}")
    return now


def _read_removals(body: ReplanBody, request: Request, faults: Faults) -> tuple[set[int], set[int]]:
    """The jobs that are cancelled, and those that are removed only to be added again in another form."""
    indices = {job.id: index for index, job in enumerate(request.shop.jobs)}
    removed = set()
    for position, job in enumerate(body.remove_jobs or ()):
        if job in indices:
            removed.add(indices[job])
        else:
            faults.add(("remove_jobs", position), f"the schedule has no job {shown(job)}{suggestion(job, indices)}")
    added = set()
    for position, new in enumerate(body.add_jobs or ()):
        if new.id in indices:
            added.add(indices[new.id])
            if indices[new.id] not in removed:
                advice = "the schedule has a job with this id; to change that job, list it in `remove_jobs` too"
                faults.add(("add_jobs", position, "id"), advice)
    return removed - added, removed & added


def _old_jobs(
    request: Request, kept: Sequence[Booking], left_out: Collection[int], remnants: Collection[int]
) -> Iterator[dict[str, Any]]:
    begun = {(booking.job, booking.stage) for booking in kept if booking.job in remnants}
    for index, job in enumerate(request.data["jobs"]):
        if index in remnants:
            times = [time if (index, stage) in begun else None for stage, time in enumerate(job["processing_times"])]
            yield {key: value for key, value in job.items() if key != "due_date"} | {"processing_times": times}
        elif index not in left_out:
            yield job


def _as_fixed(booking: Booking, request: Request) -> dict[str, Any]:
    stage, number = request.shop.stages[booking.stage], request.clock.number
    fixed = {
        "job": request.shop.jobs[booking.job].id,
        "stage": stage.name,
        "machine": stage.machines[booking.machine].name,
        "start": number(booking.start),
        "end": number(booking.end),
    }
    return fixed | {"setup_start": number(booking.begin)} if booking.begin < booking.start else fixed


def _pointing_at_changes(error: FieldError, old_jobs: int) -> FieldError:
    match error.pointer.split("/")[1:]:
        case ["jobs", index, *rest] if int(index) >= old_jobs:
            return FieldError("/".join(("", "add_jobs", str(int(index) - old_jobs), *rest)), error.detail)
        case ["jobs"]:
            return FieldError("/add_jobs", error.detail)
    return FieldError("", f"With these changes the request is not valid at {error.pointer}. {error.detail}")


def _notes(request: Request, body: ReplanBody, moved: Collection[Booking], remnants: Collection[int]) -> Iterator[str]:
    jobs = request.shop.jobs
    if held_up := [jobs[index].id for index in sorted({booking.job for booking in moved})]:
        yield f"The new downtime delays work that had begun: {some('job', held_up)}."
    if remnants:
        names = some("job", [jobs[index].id for index in sorted(remnants)])
        yield f"Removed, but the work already begun stays in the plan, with no due date: {names}."
    if body.now is None and (body.add_jobs or body.remove_jobs or body.downtime):
        yield "There is no `now`, so no more work counts as begun than in the earlier schedule."
    if request.algorithm == "choi-lee":
        yield 'A re-plan is not the published problem, so it is solved with "auto" instead of "choi-lee".'
