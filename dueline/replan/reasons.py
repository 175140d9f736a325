"""Says in a few words why a schedule was made from another."""

from collections.abc import Iterator, Mapping, Sequence

from dueline.calendars import Spans
from dueline.replan.changes import Changes
from dueline.replan.history import History
from dueline.replan.job_changes import NewJobs
from dueline.replan.named_shop import Crew, NamedShop
from dueline.replan.periods import Owner
from dueline.replan.shop_changes import NewShop
from dueline.request import Request
from dueline.request.errors import quoted
from dueline.results.words import moment_in_words

_MOST_PHRASES = 3


def reason_for(
    changes: Changes, shop: NewShop, jobs: NewJobs, history: History, request: Request, cause: str | None
) -> str:
    """A `cause` stands for the change of jobs."""
    new = NamedShop(request.shop)
    phrases = [
        *([cause] if cause else _about_jobs(changes, jobs)),
        *_named("finished order", sorted(history.finished), "dropped"),
        *_about_the_shop(changes, shop, new),
        *_about_choices(changes, request, new),
    ]
    if not phrases:
        return _with_nothing_changed(changes)
    more = len(phrases) - _MOST_PHRASES
    return "; ".join(phrases[:_MOST_PHRASES]) + (f"; and {more} more" if more > 0 else "")


def _with_nothing_changed(changes: Changes) -> str:
    body = changes.body
    if changes.now > changes.request.shop.now:
        return f"Planned again from {changes.in_words(changes.now)}"
    if body.name not in (None, changes.request.name):
        return "Renamed"
    return "Searched for longer" if body.time_limit_seconds and body.algorithm in (None, "auto") else "Planned again"


def short(name: str) -> str:
    return quoted(name)[1:-1]


def _named(noun: str, names: Sequence[str], one: str, several: str | None = None) -> Iterator[str]:
    if len(names) == 1:
        yield f"{noun.capitalize()} {short(names[0])} {one}"
    elif names:
        yield f"{len(names):,} {noun}s {several or one}"


def _about_jobs(changes: Changes, jobs: NewJobs) -> Iterator[str]:
    old, updates = changes.old.jobs, changes.body.update_jobs or ()
    must_ship = [update.id for update in updates if update.deadline is not None]
    changed = [update.id for update in updates if update.deadline is None] + [j for j in jobs.added_at if j in old]
    yield from _named("order", [job for job in jobs.added_at if job not in old], "added")
    yield from _named("order", list(jobs.cancelled), "removed")
    yield from _named("order", must_ship, "must ship")
    yield from _named("order", changed, "changed")
    if changes.body.progress:
        yield "Progress reported"


def _about_the_shop(changes: Changes, shop: NewShop, new: NamedShop) -> Iterator[str]:
    old, body, data = changes.old, changes.body, changes.request.data
    if closed := shop.downtime.added:
        yield (
            "Shop closed" if () in closed else f"{_scopes(closed)} {'away' if _are_resources(closed) else 'down'}"
        ) + _when(changes, closed)
    if opened := shop.overtime.added:
        yield ("Overtime" if () in opened else f"Overtime {_of(opened)}") + _when(changes, opened)
    if reopened := shop.downtime.cut:
        state = "back" if _are_resources(reopened) else "reopened"
        yield f"{'Shop' if () in reopened else _scopes(reopened)} {state}{_when(changes, reopened)}"
    if cancelled := shop.overtime.cut:
        yield f"Overtime cancelled{'' if () in cancelled else f' {_of(cancelled)}'}{_when(changes, cancelled)}"
    before, after = ([place for place, each in side.machines.items() if not each.retired] for side in (old, new))
    yield from _named("machine", [place[1] for place in after if place not in before], "added")
    yield from _named("machine", [place[1] for place in before if place not in after], "removed")
    for name in ("stages", "shifts", "resources", "materials"):
        is_told = name == "stages" and before != after
        if getattr(body, name) is not None and changes.given[name] != (data.get(name) or []) and not is_told:
            yield f"{name.capitalize()} changed"


def _when(changes: Changes, periods: Mapping[Owner, Spans]) -> str:
    """Such as ", Sat 27 Mar 2027, 06:00 to 14:00". It is empty for several spans, and for a plan without dates."""
    clock, spans = changes.request.clock, {span for spans in periods.values() for span in spans}
    if clock.origin is None or len(spans) > 1:
        return ""
    start, end = spans.pop()
    (day, opens), (last_day, closes) = (moment_in_words(clock, moment).split(", ") for moment in (start, end))
    if opens == closes == "00:00":
        last_day = moment_in_words(clock, end - 1).split(", ")[0]
        return f", {day}" if day == last_day else f", {day} to {last_day}"
    return f", {day}, {opens} to {closes if day == last_day else f'{last_day}, {closes}'}"


def _scopes(scopes: Mapping[Owner, Spans]) -> str:
    names = [short(name) for scope in scopes for name in ([scope] if isinstance(scope, str) else scope[-1:])]
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"


def _are_resources(scopes: Mapping[Owner, Spans]) -> bool:
    return all(isinstance(scope, str) for scope in scopes)


def _of(scopes: Mapping[Owner, Spans]) -> str:
    return f"{'for' if _are_resources(scopes) else 'on'} {_scopes(scopes)}"


def _about_choices(changes: Changes, request: Request, new: NamedShop) -> Iterator[str]:
    old, given = changes.request, changes.given
    if "pinned" in given:
        before, after = _pins(changes.old), _pins(new)
        added = [pin for pin in after if pin not in before]
        if len(added) == 1:
            yield f"Order {short(added[0][0])} pinned at {short(added[0][1])}"
        elif added or len(after) < len(before):
            yield f"{len(added):,} operations pinned" if added else "Pins removed"
    if changes.body.previous and "pinned" not in given:
        yield from _named("order", list(dict.fromkeys(entry.job for entry in changes.body.previous)), "moved")
    if "freeze_until" in given and request.shop.freeze_until != old.shop.freeze_until:
        until = request.shop.freeze_until
        yield "Freeze lifted" if until is None else f"Frozen until {changes.in_words(until)}"
    # Aims that join by themselves are no news.
    usual = {"changes", *["broken_commitments"] * changes.body.keep_on_time}
    usual |= {"expected_tardy_weight"} if request.shop.varies != old.shop.varies else set()
    if [aim for aim in request.aims if aim not in usual] != [aim for aim in old.aims if aim not in usual]:
        yield "Aims changed"
    if request.data.get("variation") != old.data.get("variation"):
        yield "Reliability of times changed"
    if request.just_in_time != old.just_in_time:
        yield "Work starts just in time" if request.just_in_time else "Work starts early"
    elif request.safety_margin != old.safety_margin:
        yield "Safety margin changed"
    if request.data.get("tardiness_limit") != old.data.get("tardiness_limit"):
        yield "Limit on lateness changed"


def _pins(shop: NamedShop) -> set[tuple[str, str, str | None, int | None, Crew]]:
    pins = set()
    for pin in shop.shop.pins:
        job = shop.shop.jobs[pin.job]
        stage = shop.shop.stages[job.route[pin.step].stage]
        machine = None if pin.machine is None else stage.machines[pin.machine].name
        pins.add((job.id, stage.name, machine, pin.start, shop.crew(pin.assigned)))
    return pins
