"""Gathers what is known to have happened: the entries of `progress`, and the reports of earlier re-plans."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal

from dueline.replan.begun import Booking
from dueline.replan.body import ProgressBody
from dueline.replan.changes import Changes
from dueline.replan.named_shop import Crew, NamedShop, StepKey, crew_of
from dueline.replan.reports import Report
from dueline.request.building.names import Names, no_such
from dueline.request.errors import Faults, Path, quoted, shown, some


def read_progress(changes: Changes, new: NamedShop, skills: Mapping[str, Collection[str]]) -> dict[StepKey, Report]:
    faults, clock, names = changes.faults, changes.request.clock, Names(new.shop)
    reports: dict[StepKey, Report] = {}
    ahead = []
    for index, body in enumerate(changes.body.progress or ()):
        path = ("progress", index)
        found = names.require(body, path, "reported", faults)
        if found and body.machine is not None:
            names.require_machine(found.stage, body.machine, path, faults)
        start, end, remaining = (
            None if (value := getattr(body, name)) is None else faults.read(read, value, (*path, name), None)
            for name, read in (("start", clock.moment), ("end", clock.moment), ("remaining", clock.duration))
        )
        state: Literal["done", "running", "not_begun"] = "running" if body.end is None else "done"
        said = [f"`{name}`" for name in ("end", "remaining", "fraction_done") if getattr(body, name) is not None]
        if len(said) > 1 and (body.end is None or body.remaining is not None or body.fraction_done != 1):
            faults.add(path, f"{' and '.join(said)} each say how far it has come; keep one")
        elif not said and body.start is None:
            state = "not_begun"
            if "start" not in changes.given["progress"][index]:
                advice = "`remaining` or `fraction_done` if it is running"
                faults.add(path, f'give `end` if it is done, {advice}, or else `"start": null`')
        elif start is not None and end is not None and end <= start:
            faults.add((*path, "end"), f"it must end after its start, {shown(body.start)}")
        if any(moment is not None and moment > changes.now for moment in (start, end)):
            ahead.append(body.job)
        if found:
            if (body.job, found.step) in reports:
                faults.add(path, f"it is reported twice at {quoted(body.stage)}; keep one entry")
            what = (body.machine, start, end, remaining, body.fraction_done)
            report = Report(body.job, found.step, body.stage, state, changes.now, *what, index)
            reports[report.key] = report._replace(crew=_crew(body, path, skills, faults))
    faults.raise_any()
    if ahead:
        jobs = some("job", list(dict.fromkeys(ahead)))
        changes.notes.append(f"`progress` has times after `now`, for {jobs}. They were taken as given; check `now`.")
    return reports


def _crew(body: ProgressBody, path: Path, skills: Mapping[str, Collection[str]], faults: Faults) -> Crew | None:
    for index, each in enumerate(body.assigned or ()):
        if each.resource not in skills:
            faults.add((*path, "assigned", index), no_such("resource", each.resource, skills))
        elif each.skill not in skills[each.resource]:
            faults.add((*path, "assigned", index), f"{quoted(each.resource)} lacks the skill {quoted(each.skill)}")
    return None if body.assigned is None else crew_of(body.assigned)


def with_earlier_reports(
    changes: Changes, reports: Mapping[StepKey, Report], planned: Sequence[Booking]
) -> dict[StepKey, Report]:
    """Only a new report of the same operation replaces an earlier one."""
    known = {report.key: report for report in _earlier_reports(changes.request.shop.now, planned)}
    undone = [new for key, new in reports.items() if key in known and new.state == "not_begun" and new.is_from_a_list]
    changes.note(
        "Reported earlier to have begun, but planned afresh, since the list says not", [new.job for new in undone]
    )
    return known | {key: new.replacing(known[key]) if key in known else new for key, new in reports.items()}


def _earlier_reports(then: int, planned: Sequence[Booking]) -> Iterator[Report]:
    """A step that had ended ahead of a reported one counts as done too, since no later news can undo it."""
    last_reported = {booking.job: booking.step for booking in planned if booking.report}
    for booking in planned:
        if booking.report:
            yield booking.report._replace(step=booking.step)
        elif booking.step < last_reported.get(booking.job, 0) and booking.end <= then:
            yield Report(*booking.key, booking.stage, "done", then, booking.machine, is_carried=True)
