"""Puts the new request together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from dueline.garbage import collection_paused
from dueline.replan.begun import Booking, last_where_set_up, read_bookings
from dueline.replan.body import Json, is_of_the_shop
from dueline.replan.carrying import Places, choices
from dueline.replan.changes import Changes, read_changes
from dueline.replan.commitments import commit_jobs, with_commitments_first
from dueline.replan.history import Evidence, History, taken_as_planned, trace
from dueline.replan.job_changes import (
    NewJobs,
    change_jobs,
    forget_parts,
    remnant,
    without_dates,
    without_first_steps,
    without_material,
)
from dueline.replan.named_shop import NamedShop
from dueline.replan.progress import read_progress
from dueline.replan.reasons import reason_for
from dueline.replan.refusals import Sources
from dueline.replan.shop_changes import NewShop, change_shop
from dueline.replan.stock import brought_forward
from dueline.request import Request, parse_request
from dueline.request.checks.advice import about_hopeless_jobs, is_hopeless
from dueline.request.parsing import draft_shop
from dueline.results.document import Result
from dueline.shop import Shop

_NO_BEARING_ON_JOBS = ("shifts", "downtime", "overtime", "time_limit_seconds")
_CAPACITY = ("stages", "shifts", "downtime", "overtime", "resources")


@dataclass(frozen=True, slots=True)
class Child:
    request: Request
    """Its warnings begin with the re-plan's own `notes`."""
    notes: Sequence[str]
    reason: str


def replan(request: Request, result: Result, changes: object) -> Request:
    """The request to solve next. Raises RequestError, with pointers into `changes`."""
    return child_of(request, result, changes).request


def child_of(request: Request, result: Result, document: object) -> Child:
    changes = read_changes(request, document)
    body = changes.body
    child = make_child(changes, result)
    if body.now is None and (body.add_jobs or body.remove_jobs or body.downtime or body.progress or body.drop_finished):
        note = "There is no `now`, so no more work counts as begun than in the earlier schedule."
        return with_notes(child, [note])
    return child


def as_reported(changes: Changes, shop: NewShop, new: NamedShop, _: Sequence[Booking]) -> Evidence:
    return Evidence(read_progress(changes, new, shop.skills), taken_as_planned(changes))


@collection_paused()
def make_child(
    changes: Changes,
    result: Result,
    gather: Callable[[Changes, NewShop, NamedShop, Sequence[Booking]], Evidence] = as_reported,
    *,
    cause: str | None = None,
    fields: Json | None = None,
) -> Child:
    """`fields` go into the new request as they are, and `cause` begins its reason."""
    bookings = read_bookings(changes.request, changes.old, result)
    in_use = {booking.place for booking in bookings if booking.start < changes.now or booking.report}
    in_use |= {(entry.stage, entry.machine) for entry in changes.body.progress or () if entry.machine}
    shop = change_shop(changes, in_use)
    jobs = change_jobs(changes, shop)
    changes.faults.raise_any()
    commit_jobs(changes, result, jobs, (fields or {}).get("promise"))
    sources = Sources(changes, jobs)
    with sources.pointing_at_changes():
        new = _draft(changes, shop, jobs)

    evidence = gather(changes, shop, new, bookings)
    history = trace(changes, bookings, shop, jobs, new, evidence)
    _apply(changes, history, shop, jobs, new)
    if changes.old.shop.materials and changes.body.materials is None:
        shop.data["materials"] = brought_forward(changes, bookings, history, new)

    data = choices(changes) | shop.data | (fields or {})
    if gather is as_reported and _is_what_if(changes):
        old = changes.request.data
        data["before_change"] = {name: old.get(name) or [] for name in _CAPACITY if old.get(name) != data.get(name)}
    places = Places(changes, history, new, shop.skills)
    pins = places.pinned()
    data["jobs"], data["fixed"] = list(jobs.entries.values()), places.fixed()
    previous = places.previous(_frozen_until(changes, data))
    if previous or _needs_previous(changes, data):
        data["previous"] = previous
    if pins:
        data["pinned"] = [entry for entry, _ in pins]
    sources.pinned = [index for _, index in pins]
    sources.progress = [booking.report.position if booking.report else None for booking in history.fixed]
    with sources.pointing_at_changes():
        request = parse_request(with_commitments_first(changes, data, varies=new.shop.varies))
    _warn_of_newly_hopeless_jobs(changes, request.shop)
    return with_notes(Child(request, [], reason_for(changes, shop, jobs, history, request, cause)), changes.notes)


def _is_what_if(changes: Changes) -> bool:
    """Whether the changes may add capacity, and leave the work as it is."""
    body = changes.body
    may_add = body.overtime or body.reopen or body.stages or body.shifts is not None or body.resources is not None
    changes_work = body.add_jobs or body.remove_jobs or body.update_jobs or body.progress
    return bool(may_add) and not changes_work and body.algorithm != "keep"


def _draft(changes: Changes, shop: NewShop, jobs: NewJobs) -> NamedShop:
    replaces_shop = any(
        is_of_the_shop(name) and name not in _NO_BEARING_ON_JOBS for name in changes.given.keys() & shop.data
    )
    # The old jobs have no times for machines whose old shifts met no crew's.
    replaces_shop |= "shifts" in changes.given and bool(changes.old.resources)
    if replaces_shop or jobs.cancelled or jobs.added_at or jobs.updated_at:
        return NamedShop(draft_shop(shop.data | {"jobs": list(jobs.entries.values())}))
    # At most the hours have changed, so the jobs need not be read again.
    draft = draft_shop(shop.data | {"jobs": []})
    return NamedShop(replace(changes.old.shop, stages=draft.stages, resources=draft.resources))


def _apply(changes: Changes, history: History, shop: NewShop, jobs: NewJobs, new: NamedShop) -> None:
    """Writes into the jobs and the machines what `fixed` cannot say."""
    for job, count in history.steps_cut.items():
        stages = [step.stage for step in new.jobs[job].route]
        jobs.entries[job] = without_first_steps(jobs.entries[job], stages, count)
    old_entries = dict(zip(changes.old.jobs, changes.request.data["jobs"], strict=True))
    for job in (each.job for each in history.forgotten if each.old_step == 0 and each.job in jobs.entries):
        # Its first step has had the job's material, so the step that is first now must not take it again.
        if jobs.entries[job].get("consumes") == old_entries[job].get("consumes"):
            jobs.entries[job] = without_material(jobs.entries[job])
    if history.finished:
        stay = history.finished.intersection(booking.job for booking in history.fixed)
        dated = [job for job in jobs.entries if job in stay and new.jobs[job].due is not None]
        changes.note("Finished, but kept with no due date, since a machine is still set up for it", dated)
        jobs.entries = {job: entry for job, entry in jobs.entries.items() if job in stay or job not in history.finished}
        forget_parts(jobs, history.finished, new.parts_of)
        jobs.entries |= {job: without_dates(jobs.entries[job]) for job in stay}
    if history.remnants:
        left = {job: remnant(changes, shop, job, jobs.cancelled[job], steps) for job, steps in history.remnants.items()}
        changes.faults.raise_any()
        old = [job for job in changes.old.jobs if job not in jobs.added_at]
        entries = jobs.entries | left
        jobs.entries = {job: entries[job] for job in (*old, *jobs.added_at) if job in entries}
    has_fixed_work = {booking.place for booking in history.fixed}
    for booking in last_where_set_up(history.forgotten, new):
        family = changes.old.family(booking.old_key) if booking.old_step is not None else new.family(booking.key)
        if booking.place not in has_fixed_work and family != new.machines[booking.place].family:
            shop.entry(booking.place)["family"] = family


def _warn_of_newly_hopeless_jobs(changes: Changes, shop: Shop) -> None:
    """A request passes over the jobs of its `previous` when it warns of these, so that each is named only once."""
    begun, old = {fact.job for fact in shop.fixed}, changes.old
    waiting = [shop.jobs[job] for job in sorted({place.job for place in shop.previous or ()} - begun)]
    news = [job for job in waiting if job.id not in old.jobs or not is_hopeless(old.jobs[job.id], old.shop.now)]
    changes.notes += about_hopeless_jobs(news, shop.now)


def _needs_previous(changes: Changes, data: Json) -> bool:
    """Whether the request would be refused without a `previous`, even if no open work is left of the old plan."""
    aims = changes.body.objectives or (changes.request.aims if data.get("objectives") else ())
    return "changes" in aims or changes.body.algorithm == "keep" or "freeze_until" in data or "promise" in data


def _frozen_until(changes: Changes, data: Json) -> float:
    if changes.body.algorithm == "keep":
        return math.inf
    if (until := data.get("freeze_until")) is None:
        return -math.inf
    moment = changes.faults.read(changes.request.clock.moment, until, ("freeze_until",), 0)
    changes.faults.raise_any()
    return moment


def with_notes(child: Child, notes: Sequence[str]) -> Child:
    own = [*child.notes, *notes]
    warnings = list(dict.fromkeys([*own, *child.request.warnings]))
    return Child(replace(child.request, warnings=warnings), own, child.reason)
