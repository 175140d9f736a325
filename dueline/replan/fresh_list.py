"""Re-plans from a fresh order list, which is the whole order book now."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from pathlib import PurePath
from typing import Literal

from dueline.orders import READING_SETTINGS, OrderBook, lasting, read_order_book
from dueline.replan.begun import Booking
from dueline.replan.body import FreshListBody, Json
from dueline.replan.changes import Changes, read_changes
from dueline.replan.history import Evidence, taken_as_planned
from dueline.replan.named_shop import NamedShop
from dueline.replan.new_request import Child, make_child
from dueline.replan.progress import read_progress
from dueline.replan.reasons import short
from dueline.replan.reports import Report
from dueline.replan.shop_changes import NewShop, replaced_shop
from dueline.request import Clock, FieldError, Request, RequestError
from dueline.request.building.names import no_such
from dueline.request.errors import Faults, field_name, first_few, suggestion
from dueline.results.document import Result
from dueline.results.matching import match_steps
from dueline.shop import Step

_ALWAYS_LISTED = ("id", "processing_times", "route", "metadata")
_OF_STEPS: dict[str, Callable[[Step], object]] = {
    "resource": lambda step: step.uses or step.needs,
    "material": lambda step: step.consumes,
    "longest wait": lambda step: step.max_wait is not None,
}


@dataclass(frozen=True, slots=True)
class ListedChild:
    child: Child
    notes: Sequence[str]
    """What the reader assumed or left out."""
    reading: Json
    """The reading settings that were used."""


def child_from_list(
    request: Request,
    result: Result,
    content: bytes,
    filename: str,
    settings: object,
    earlier_reading: Json,
    routes: bytes | None = None,
) -> ListedChild:
    """`settings` is a re-plan body with any reading settings. Raises RequestError, at /file or within /settings."""
    if not isinstance(settings, dict):
        raise RequestError([FieldError("/settings", 'The settings must be a JSON object, such as {"now": 30}.')])
    for name in ("jobs", "add_jobs", "remove_jobs"):
        if settings.get(name) is not None:
            detail = f"The list is the whole order book, so leave `{name}` out of the settings."
            raise RequestError([FieldError(f"/settings/{name}", detail)])
    reading = {name: value for name, value in settings.items() if name in READING_SETTINGS}
    document = {name: value for name, value in settings.items() if name not in READING_SETTINGS}
    try:
        _refuse_misspelt_reading(document)
        asked = read_changes(request, document, FreshListBody)
        asked.faults.raise_any()
        book, reading, notes = _read(content, filename, routes, replaced_shop(asked), earlier_reading, reading)
        kept = _kept_jobs(asked, book)
        document["add_jobs"] = list(_jobs(asked, book, kept))
        document["remove_jobs"] = [job for job in asked.old.jobs if job not in kept]
        if book.resources:
            document["resources"] = book.resources
        if asked.body.now is None:
            document["now"] = _latest_moment(asked, book)
        changes = read_changes(request, document, FreshListBody)
        changes.notes += asked.notes
        cause = f"New list {short(PurePath(filename).name)}".strip()
        return ListedChild(make_child(changes, result, partial(_gather, book, kept), cause=cause), notes, reading)
    except RequestError as refusal:
        raise RequestError(_located(error) for error in refusal.errors) from None


def _refuse_misspelt_reading(document: Json) -> None:
    """The body's own check knows nothing of the reading settings, so it could not propose one."""
    faults = Faults(document)
    for name in map(str, document):
        if name not in FreshListBody.model_fields and get_close_matches(name[:100], READING_SETTINGS, cutoff=0.8):
            faults.add((name,), f"{field_name((name,))} is not a known field{suggestion(name, READING_SETTINGS)}")
    faults.raise_any()


def _read(
    content: bytes, filename: str, routes: bytes | None, shop: Json, earlier: Json, given: Json
) -> tuple[OrderBook, Json, list[str]]:
    """Today's export is most often like the last one. As many of that one's settings apply as fit the file."""
    stages = {str(stage.get("name")) for stage in shop["stages"]}
    any_sheet = {name: value for name, value in earlier.items() if name != "sheet"}
    fields = {name: header for name, header in (earlier.get("columns") or {}).items() if name not in stages}
    any_layout = {name: value for name, value in (any_sheet | {"columns": fields}).items() if value}
    no_columns = {name: value for name, value in any_layout.items() if name != "columns"}
    tried = [given]
    for inherited in (earlier, any_sheet, any_layout, no_columns):
        if (reading := _laid_over(inherited, given)) not in tried:
            tried.append(reading)
            with suppress(RequestError):
                book = read_order_book(content, filename, shop | reading, routes)
                return book, lasting(reading), [*_tell_of(earlier, inherited, given), *book.notes]
    book = read_order_book(content, filename, shop | given, routes)
    return book, lasting(given), [*_tell_of(earlier, {}, given), *book.notes]


def _laid_over(inherited: Json, given: Json) -> Json:
    both = [name for name in given if isinstance(given[name], dict) and isinstance(inherited.get(name), dict)]
    return inherited | given | {name: inherited[name] | given[name] for name in both}


def _tell_of(earlier: Json, inherited: Json, given: Json) -> Iterator[str]:
    if unused := [f"`{name}`" for name in earlier if name not in inherited and name not in given and name != "sheet"]:
        yield f"The earlier list's {first_few(unused)} did not fit this one, which was read without."
    if any(name not in given for name in inherited):
        yield "The list was read with the earlier list's settings."


def _located(error: FieldError) -> FieldError:
    if error.pointer.startswith(("/file", "/routes", "/settings")):
        return error
    is_from_the_list = error.pointer.startswith(("/add_jobs", "/jobs"))
    return FieldError("/file" if is_from_the_list else f"/settings{error.pointer}", error.detail)


def _kept_jobs(changes: Changes, book: OrderBook) -> set[str]:
    """The orders of `keep_jobs` and their parts, as far as the list lacks them."""
    assert isinstance(changes.body, FreshListBody)
    wanted, listed, kept = list(changes.body.keep_jobs or ()), {str(job.get("id")) for job in book.jobs}, set[str]()
    for index, job in enumerate(wanted):
        if job not in changes.old.jobs:
            changes.faults.add(("keep_jobs", index), no_such("job", job, changes.old.jobs))
    changes.faults.raise_any()
    while wanted:
        if (job := wanted.pop()) not in listed and job not in kept:
            kept.add(job)
            wanted += changes.old.parts_of(job)
    return kept


def _jobs(changes: Changes, book: OrderBook, kept_jobs: Collection[str]) -> Iterator[Json]:
    """An order keeps what the list has no column for, such as a deadline that was set by hand."""
    old = dict(zip(changes.old.jobs, changes.request.data["jobs"], strict=True))
    staying, listed_fields = (
        {*kept_jobs, *(str(job.get("id")) for job in book.jobs)},
        {*_ALWAYS_LISTED, *book.job_fields, *["kept_on_time"] * ("committed" in book.job_fields)},
    )
    for job in book.jobs:
        earlier = old.get(job_id := str(job.get("id")), {})
        kept = {name: value for name, value in earlier.items() if name not in listed_fields and value is not None}
        if "after" in kept:
            kept["after"] = [part for part in changes.old.parts_of(job_id) if part in staying]
        yield job | {name: value for name, value in kept.items() if job.get(name) is None}


def _latest_moment(changes: Changes, book: OrderBook) -> float:
    clock = changes.request.clock
    moments = (_moment(clock, time) for entry in book.progress for time in (entry["start"], entry["end"]))
    now = max([changes.now, *(moment for moment in moments if moment is not None)])
    source = "the list's latest actual time" if now > changes.now else "that of the earlier schedule"
    changes.notes.append(f"There is no `now`, so it is taken to be {source}, {changes.in_words(now)}.")
    return clock.number(now)


def _moment(clock: Clock, value: object) -> int | None:
    with suppress(ValueError):
        return None if value is None else clock.moment(value)
    return None


def _gather(
    book: OrderBook, kept: Collection[str], changes: Changes, shop: NewShop, new: NamedShop, bookings: Sequence[Booking]
) -> Evidence:
    """The list says nothing about the `kept` orders."""
    assert isinstance(changes.body, FreshListBody)
    _warn_of_lost_needs(changes, new)
    listed, as_planned = [booking for booking in bookings if booking.job not in kept], taken_as_planned(changes)
    shows_progress = True
    if book.reports_progress:
        reports = list(_as_listed(changes, book, new, kept))
    elif (changes.body.listed_times or _what_times_are(changes, new, listed)) == "remaining":
        reports = list(_still_running(changes, new, listed))
        changes.notes.append(
            "The list's times are taken as the work that is left. If they are whole orders', set `listed_times` to "
            '"whole".'
        )
    else:
        reports, shows_progress = list(_not_finished(changes, new, listed)), False
        if any(booking.begin < changes.now and as_planned(booking) for booking in listed):
            changes.notes.append(
                "The list shows no progress, so the shop is taken to have followed the old plan. If its times are the "
                'work that is left, set `listed_times` to "remaining".'
            )

    def is_followed(booking: Booking) -> bool:
        return as_planned(booking) and (booking.job in kept or not shows_progress)

    known = {report.key: report for report in reports} | read_progress(changes, new, shop.skills)
    return Evidence(known, is_followed, is_from_a_list=True)


def _warn_of_lost_needs(changes: Changes, new: NamedShop) -> None:
    """The list's steps replace the old ones whole. Steps that it has dropped from the front are done."""
    for noun, has_one in _OF_STEPS.items():
        lost = [
            job
            for job, listed in new.jobs.items()
            if job in changes.old.jobs and not any(map(has_one, listed.route))
            if any(map(has_one, changes.old.jobs[job].route[-len(listed.route) :]))
        ]
        changes.note(f"The list names no {noun} for orders that had one", lost)


def _as_listed(changes: Changes, book: OrderBook, new: NamedShop, kept: Collection[str]) -> Iterator[Report]:
    """Every step is first reported as not begun, and then again if the list has it as running or done."""
    clock, now = changes.request.clock, changes.now
    for job in (job for job in new.jobs if job not in kept):
        yield from (Report(job, step, stage, "not_begun", now) for step, stage in enumerate(new.stages_of(job)))
    for entry in book.progress:
        job, step, stage, machine = entry["job"], entry["step"], entry["stage"], entry["machine"]
        # The step may be gone, if `update_jobs` has given the job another route.
        if new.stages_of(job)[step : step + 1] == [stage]:
            start, end = _moment(clock, entry["start"]), _moment(clock, entry["end"])
            known = machine if (stage, machine) in new.machines else None
            yield Report(job, step, stage, entry["state"], now, known, start, end, fraction_done=entry["fraction_done"])


def _what_times_are(changes: Changes, new: NamedShop, bookings: Sequence[Booking]) -> Literal["remaining", "whole"]:
    """Work that is left shows in orders that have lost their first steps, or a part of a first step that has begun.

    One such order may only have been corrected, so they must be a fair share of those that the old plan has begun.
    A lost step counts twice, since corrections seldom take a step away.
    """
    begun = {booking.job for booking in bookings if booking.start < changes.now and booking.job in new.jobs}
    signs: dict[str, int] = {}
    for job in (job for job in new.jobs if job in changes.old.jobs):
        before, after = _work(changes.old, job), _work(new, job)
        if len(after) < len(before) and [stage for stage, _ in before[-len(after) :]] == [stage for stage, _ in after]:
            signs[job] = 2
        elif job in begun and after[1:] == before[1:] and after[0][0] == before[0][0] and after[0][1] < before[0][1]:
            signs[job] = 1
    if signs and sum(signs.values()) >= min(len(begun), max(2, len(begun) / 4)):
        return "remaining"
    changes.note("Shorter than in the old plan, which is taken for a correction and not for progress", signs)
    return "whole"


def _work(shop: NamedShop, job: str) -> list[tuple[str, int]]:
    times = (step.time for step in shop.jobs[job].route)
    least = (round(min(time.values()) if isinstance(time, Mapping) else time) for time in times)
    return list(zip(shop.stages_of(job), least, strict=True))


def _still_running(changes: Changes, new: NamedShop, bookings: Sequence[Booking]) -> Iterator[Report]:
    """A first step that has shrunk, and that the old plan has under way, stays on its machine for the rest."""
    now, old = changes.now, changes.old
    for booking in bookings:
        job = booking.job
        if not booking.start < now < booking.end or job not in new.jobs:
            continue
        if match_steps(old.stages_of(job), new.stages_of(job), from_the_end=True).get(booking.step) == 0:
            was, left = old.duration(booking.key, booking.place), new.duration((job, 0), booking.place)
            if was and left and left < was:
                yield Report(job, 0, booking.stage, "running", now, booking.machine, remaining=left)


def _not_finished(changes: Changes, new: NamedShop, bookings: Sequence[Booking]) -> Iterator[Report]:
    """A list that leaves finished orders out lists only unfinished ones, whatever the old plan says of them."""
    last = {booking.job: booking for booking in bookings}
    finished = [booking for booking in last.values() if booking.end <= changes.now]
    if all(booking.job in new.jobs for booking in finished):
        return
    listed = [each for each in finished if each.job in new.jobs and not (each.report and each.report.state == "done")]
    again = [booking.job for booking in listed if not booking.report]
    changes.note("Still listed, though the old plan had it finished, so its last step is planned again", again)
    for booking in listed:
        stages = new.stages_of(booking.job)
        state: Literal["running", "not_begun"] = "running" if booking.report else "not_begun"
        yield Report(booking.job, len(stages) - 1, stages[-1], state, changes.now)
