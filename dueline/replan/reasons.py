"""Says in a few words why a schedule was made from another."""

from collections.abc import Iterator, Sequence

from dueline.replan.carrying import in_words
from dueline.replan.changes import Changes
from dueline.replan.job_changes import NewJobs
from dueline.replan.named_shop import NamedShop
from dueline.replan.shop_changes import NewShop, Scope
from dueline.request import Request
from dueline.request.errors import quoted

_MOST_PHRASES = 3


def reason_for(changes: Changes, shop: NewShop, jobs: NewJobs, request: Request, cause: str | None) -> str:
    """A `cause` stands for the change of jobs."""
    new = NamedShop(request.shop)
    phrases = [
        *([cause] if cause else _about_jobs(changes, jobs)),
        *_about_the_shop(changes, shop, new),
        *_about_choices(changes, request, new),
    ]
    if not phrases:
        has_moved_on = changes.now > changes.request.shop.now
        return f"Planned again from {in_words(changes, changes.now)}" if has_moved_on else "Planned again"
    more = len(phrases) - _MOST_PHRASES
    return "; ".join(phrases[:_MOST_PHRASES]) + (f"; and {more} more" if more > 0 else "")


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
    if shop.downtime:
        yield "Shop closed" if (None, None) in shop.downtime else f"{_scopes(list(shop.downtime))} down"
    if shop.overtime:
        yield "Overtime" if (None, None) in shop.overtime else f"Overtime on {_scopes(list(shop.overtime))}"
    before, after = ([place for place, each in side.machines.items() if not each.retired] for side in (old, new))
    yield from _named("machine", [place[1] for place in after if place not in before], "added")
    yield from _named("machine", [place[1] for place in before if place not in after], "removed")
    for name in ("stages", "shifts", "resources"):
        is_told = name == "stages" and before != after
        if getattr(body, name) is not None and changes.given[name] != (data.get(name) or []) and not is_told:
            yield f"{name.capitalize()} changed"


def _scopes(scopes: Sequence[Scope]) -> str:
    names = [short(machine or stage or "") for stage, machine in scopes]
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"


def _about_choices(changes: Changes, request: Request, new: NamedShop) -> Iterator[str]:
    old, given = changes.request, changes.given
    if "pinned" in given:
        before, after = _pins(changes.old), _pins(new)
        added = [pin for pin in after if pin not in before]
        if len(added) == 1:
            yield f"Order {short(added[0][0])} pinned at {short(added[0][1])}"
        elif added or len(after) < len(before):
            yield f"{len(added):,} operations pinned" if added else "Pins removed"
    if "freeze_until" in given and request.shop.freeze_until != old.shop.freeze_until:
        until = request.shop.freeze_until
        yield "Freeze lifted" if until is None else f"Frozen until {in_words(changes, until)}"
    # `changes` joins the aims of any first re-plan, which is no news.
    if [aim for aim in request.aims if aim != "changes"] != [aim for aim in old.aims if aim != "changes"]:
        yield "Aims changed"
    if request.data.get("tardiness_limit") != old.data.get("tardiness_limit"):
        yield "Limit on lateness changed"


def _pins(shop: NamedShop) -> set[tuple[str, str, str | None, int | None]]:
    pins = set()
    for pin in shop.shop.pins:
        job = shop.shop.jobs[pin.job]
        stage = shop.shop.stages[job.route[pin.step].stage]
        pins.add((job.id, stage.name, None if pin.machine is None else stage.machines[pin.machine].name, pin.start))
    return pins
