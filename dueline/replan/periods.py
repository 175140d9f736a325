"""The downtime and overtime that a re-plan adds or takes back, and the machines and resources that they apply to."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from dueline.calendars import Calendar, Spans, merged
from dueline.replan.body import NewPeriodBody
from dueline.replan.changes import Changes
from dueline.replan.named_shop import Place
from dueline.request.building.hours import read_period
from dueline.request.building.names import no_such, no_such_machine
from dueline.request.errors import Faults, Path, quoted
from dueline.shop import Shop, Stage

Scope = tuple[()] | tuple[str] | Place
"""The whole shop, a stage, or one machine of a stage."""
Owner = Scope | str
"""A scope, or a resource by its name. No scope's periods apply to a resource."""
PeriodKind = Literal["downtime", "overtime"]


class Periods(NamedTuple):
    """The changes to one kind of period.

    They apply from the widest scope to the narrowest, and within a scope the cut comes first. So one body can move a
    breakdown, or close the shop but for one machine.
    """

    kind: PeriodKind
    added: Mapping[Owner, Spans]
    cut: Mapping[Owner, Spans]

    def applied(self, spans: Spans, place: Place | str) -> Spans:
        """What becomes of a machine's or a resource's periods."""
        for scope in _owners_for(place):
            spans = merged((*without(spans, self.cut.get(scope, ())), *self.added.get(scope, ())))
        return spans

    def earliest(self, place: Place | str, default: int) -> int:
        """The first moment that they touch there, or `default` if that is sooner."""
        found = (side.get(scope) for side in (self.added, self.cut) for scope in _owners_for(place))
        return min([default, *(spans[0][0] for spans in found if spans)])


def scopes_of(place: Place) -> tuple[Scope, Scope, Scope]:
    return (), (place[0],), place


def _owners_for(place: Place | str) -> Sequence[Owner]:
    return (place,) if isinstance(place, str) else scopes_of(place)


def without(spans: Spans, cut: Spans) -> Spans:
    rest = Calendar(None, cut)
    return merged(row for span in spans for row in rest.stretches(*span).tolist()) if cut else spans


def shared(spans: Spans, others: Spans) -> Spans:
    return without(spans, without(spans, others))


def read_periods(changes: Changes, shop: Shop) -> tuple[Periods, Periods]:
    """The changes to downtime, and those to overtime."""
    body, by_name = changes.body, {stage.name: stage for stage in shop.stages}
    owners, resources = owners_of(shop.stages), {resource.name for resource in shop.resources}

    def read(name: str, periods: Sequence[NewPeriodBody] | None) -> dict[Owner, Spans]:
        spans: dict[Owner, list[tuple[int, int]]] = defaultdict(list)
        for index, period in enumerate(periods or ()):
            scope: Owner | None
            if period.resource is None:
                scope = find_scope(period, (name, index), by_name, owners, changes.faults)
            else:
                scope = find_resource(period, (name, index), resources, changes.faults)
            span = read_period(period, (name, index), changes.request.clock, changes.faults)
            if scope is not None and span:
                spans[scope] += span
        return {scope: merged(found) for scope, found in spans.items()}

    return (
        Periods("downtime", read("downtime", body.downtime), read("reopen", body.reopen)),
        Periods("overtime", read("overtime", body.overtime), read("cancel_overtime", body.cancel_overtime)),
    )


def owners_of(stages: Sequence[Stage]) -> dict[str, list[str]]:
    """By a machine's name, the stages that have one so named."""
    owners: dict[str, list[str]] = defaultdict(list)
    for stage in stages:
        for machine in stage.machines:
            owners[machine.name].append(stage.name)
    return owners


def find_resource(period: NewPeriodBody, path: Path, resources: Collection[str], faults: Faults) -> str | None:
    if period.stage is not None or period.machine is not None:
        faults.add((*path, "resource"), "give either `resource`, or `stage` and `machine`; for both, send two entries")
    elif period.resource not in resources:
        faults.add((*path, "resource"), no_such("resource", period.resource or "", resources))
    else:
        return period.resource
    return None


def find_scope(
    period: NewPeriodBody, path: Path, stages: Mapping[str, Stage], owners: Mapping[str, Sequence[str]], faults: Faults
) -> Scope | None:
    stage, machine = period.stage, period.machine
    if stage is not None and stage not in stages:
        faults.add((*path, "stage"), no_such("stage", stage, stages))
    elif machine is None:
        return () if stage is None else (stage,)
    elif stage is not None:
        if stage in owners.get(machine, ()):
            return stage, machine
        faults.add((*path, "machine"), no_such_machine(stages[stage], machine))
    elif machine not in owners:
        faults.add((*path, "machine"), no_such("machine", machine, owners))
    elif len(owners[machine]) > 1:
        faults.add((*path, "stage"), f"several stages have a machine {quoted(machine)}; give `stage` too")
    else:
        return owners[machine][0], machine
    return None
