"""Changes the shop: its stages, shifts and resources, and the downtime and overtime that are added."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dueline.calendars import Spans, merged
from dueline.replan.body import Json, NewPeriodBody
from dueline.replan.changes import Changes
from dueline.replan.named_shop import Place
from dueline.request.building.hours import read_period
from dueline.request.building.names import no_such, no_such_machine
from dueline.request.errors import Faults, Path, RequestError, quoted, some
from dueline.request.parsing import draft_shop
from dueline.shop import Stage

Scope = tuple[str | None, str | None]
"""(stage, machine), where None stands for all of them."""

_OF_THE_SHOP = ("start", "timezone", "time_unit", "shifts", "downtime", "overtime", "stages", "resources")


@dataclass(slots=True)
class NewShop:
    data: Json
    """The request's fields that describe the shop. Whatever is not changed is shared with the old request."""
    machines: dict[str, list[str]]
    """The names of each stage's machines."""
    downtime: Mapping[Scope, Spans]
    overtime: Mapping[Scope, Spans]

    def entry(self, scope: Scope) -> Json:
        """The part of `data` that describes the shop, a stage or a machine, free to be changed."""
        stage, machine = scope
        if stage is None:
            return self.data
        entry: Json = self.data["stages"][list(self.machines).index(stage)]
        if machine is None:
            return entry
        listed = entry["machines"] = machine_entries(entry, self.machines[stage])
        at = self.machines[stage].index(machine)
        own = listed[at] = dict(listed[at]) if isinstance(listed[at], dict) else {"name": listed[at]}
        return own


def change_shop(changes: Changes, in_use: Collection[Place]) -> NewShop:
    """A machine that is `in_use` cannot simply go, since its work stays in the plan. It is retired instead."""
    body, clock, data = changes.body, changes.request.clock, replaced_shop(changes)
    try:
        stages = draft_shop(data | {"jobs": []}).stages
    except RequestError as refusal:
        # The old stages can only have become invalid by using a resource that is now left out.
        is_old = body.stages is None
        errors = (e._replace(pointer="/resources") if is_old and "/uses" in e.pointer else e for e in refusal.errors)
        raise RequestError(errors) from None
    data["stages"] = [dict(stage) for stage in data["stages"]]
    shop = NewShop(
        data,
        {stage.name: [machine.name for machine in stage.machines] for stage in stages},
        _read_periods(body.downtime or (), "downtime", stages, changes),
        _read_periods(body.overtime or (), "overtime", stages, changes),
    )
    for name, periods in (("downtime", shop.downtime), ("overtime", shop.overtime)):
        for scope, spans in periods.items():
            entry = shop.entry(scope)
            added = [{"start": clock.number(start), "end": clock.number(end)} for start, end in spans]
            entry[name] = [*(entry.get(name) or ()), *added]
    if body.stages:
        _retire(changes, shop, in_use)
        if lifted := list(_with_downtime_lifted(changes, shop, stages)):
            changes.notes.append(f"The new `stages` leave out downtime that lay ahead of {some('machine', lifted)}.")
    return shop


def replaced_shop(changes: Changes) -> Json:
    """The request's fields that describe the shop, with those that the changes replace."""
    old = changes.request.data
    data = {name: old[name] for name in _OF_THE_SHOP if name in old}
    replaced = [name for name in ("stages", "shifts", "resources") if getattr(changes.body, name) is not None]
    return data | {name: changes.given[name] for name in replaced}


def spans_at(place: Place, periods: Mapping[Scope, Spans]) -> Spans:
    return merged(span for scope in ((None, None), (place[0], None), place) for span in periods.get(scope, ()))


def machine_entries(stage: Json, names: Sequence[str]) -> list[Any]:
    """A new list of the stage's machines, even where it gives only their count."""
    return list(stage["machines"] if isinstance(stage["machines"], list) else names)


def _retire(changes: Changes, shop: NewShop, in_use: Collection[Place]) -> None:
    retired = []
    for stage, given in zip(changes.request.shop.stages, changes.request.data["stages"], strict=True):
        names = [machine.name for machine in stage.machines]
        for machine, entry in zip(stage.machines, machine_entries(given, names), strict=True):
            kept = shop.machines.get(stage.name)
            if kept is None or machine.name in kept or (stage.name, machine.name) not in in_use:
                continue
            new = shop.entry((stage.name, None))
            own = entry if isinstance(entry, dict) else {"name": entry}
            new["machines"] = [*machine_entries(new, kept), own | {"retired": True}]
            kept.append(machine.name)
            if not machine.retired:
                retired.append(machine.name)
    if retired:
        changes.notes.append(f"Removed, but listed as `retired` for the work it has begun: {some('machine', retired)}.")


def _with_downtime_lifted(changes: Changes, shop: NewShop, stages: Sequence[Stage]) -> Iterator[str]:
    """Earlier re-plans wrote their breakdowns into the stages, where a caller's own copy does not have them."""
    for stage in stages:
        for machine in stage.machines:
            old = changes.old.machines.get((stage.name, machine.name))
            if old and old.calendar and (ahead := [stop for stop in old.calendar.downtime if stop[1] > changes.now]):
                added = spans_at((stage.name, machine.name), shop.downtime)
                left = merged((*added, *(machine.calendar.downtime if machine.calendar else ())))
                if merged((*left, *ahead)) != left:
                    yield machine.name


def _read_periods(
    periods: Sequence[NewPeriodBody], name: str, stages: Sequence[Stage], changes: Changes
) -> dict[Scope, Spans]:
    by_name = {stage.name: stage for stage in stages}
    owners: dict[str, list[str]] = defaultdict(list)
    for stage in stages if periods else ():
        for machine in stage.machines:
            owners[machine.name].append(stage.name)
    spans: dict[Scope, list[tuple[int, int]]] = defaultdict(list)
    for index, period in enumerate(periods):
        scope = _find(period, (name, index), by_name, owners, changes.faults)
        span = read_period(period, (name, index), changes.request.clock, changes.faults)
        if scope and span:
            spans[scope] += span
    return {scope: merged(found) for scope, found in spans.items()}


def _find(
    period: NewPeriodBody, path: Path, stages: Mapping[str, Stage], owners: Mapping[str, Sequence[str]], faults: Faults
) -> Scope | None:
    stage, machine = period.stage, period.machine
    if stage is not None and stage not in stages:
        faults.add((*path, "stage"), no_such("stage", stage, stages))
    elif machine is None or stage in owners.get(machine, ()):
        return stage, machine
    elif stage is not None:
        faults.add((*path, "machine"), no_such_machine(stages[stage], machine))
    elif machine not in owners:
        faults.add((*path, "machine"), no_such("machine", machine, owners))
    elif len(owners[machine]) > 1:
        faults.add((*path, "stage"), f"several stages have a machine {quoted(machine)}; give `stage` too")
    else:
        return owners[machine][0], machine
    return None
