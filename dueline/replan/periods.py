"""The downtime and overtime that a re-plan adds or takes back, and the machines that they apply to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from dueline.calendars import Calendar, Spans, merged
from dueline.replan.body import NewPeriodBody
from dueline.replan.changes import Changes
from dueline.replan.named_shop import Place
from dueline.request.building.hours import read_period
from dueline.request.building.names import no_such, no_such_machine
from dueline.request.errors import Faults, Path, quoted
from dueline.shop import Stage

Scope = tuple[()] | tuple[str] | Place
"""The whole shop, a stage, or one machine of a stage."""
PeriodKind = Literal["downtime", "overtime"]


class Periods(NamedTuple):
    """The changes to one kind of period.

    They apply from the widest scope to the narrowest, and within a scope the cut comes first. So one body can move a
    breakdown, or close the shop but for one machine.
    """

    kind: PeriodKind
    added: Mapping[Scope, Spans]
    cut: Mapping[Scope, Spans]

    def applied(self, spans: Spans, place: Place) -> Spans:
        """What becomes of a machine's periods."""
        for scope in scopes_of(place):
            spans = merged((*without(spans, self.cut.get(scope, ())), *self.added.get(scope, ())))
        return spans

    def earliest(self, place: Place, default: int) -> int:
        """The first moment that they touch on this machine, or `default` if that is sooner."""
        found = (side.get(scope) for side in (self.added, self.cut) for scope in scopes_of(place))
        return min([default, *(spans[0][0] for spans in found if spans)])


def scopes_of(place: Place) -> tuple[Scope, Scope, Scope]:
    return (), (place[0],), place


def without(spans: Spans, cut: Spans) -> Spans:
    rest = Calendar(None, cut)
    return merged(row for span in spans for row in rest.stretches(*span).tolist()) if cut else spans


def shared(spans: Spans, others: Spans) -> Spans:
    return without(spans, without(spans, others))


def read_periods(changes: Changes, stages: Sequence[Stage]) -> tuple[Periods, Periods]:
    """The changes to downtime, and those to overtime."""
    body, by_name = changes.body, {stage.name: stage for stage in stages}
    owners = owners_of(stages)

    def read(name: str, periods: Sequence[NewPeriodBody] | None) -> dict[Scope, Spans]:
        spans: dict[Scope, list[tuple[int, int]]] = defaultdict(list)
        for index, period in enumerate(periods or ()):
            scope = find_scope(period, (name, index), by_name, owners, changes.faults)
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
