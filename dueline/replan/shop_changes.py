"""Changes the shop: its stages, shifts and resources, and its downtime and overtime."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from dueline.calendars import Spans, merged
from dueline.replan.body import Json, is_of_the_shop
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place
from dueline.replan.periods import Owner, PeriodKind, Periods, Scope, read_periods, scopes_of, shared, without
from dueline.request import Clock
from dueline.request.errors import RequestError, some
from dueline.request.parsing import draft_shop
from dueline.request.schema.body import ResourceBody, StageBody
from dueline.shop import Shop


@dataclass(slots=True)
class NewShop:
    data: Json
    """The request's fields that describe the shop. Whatever is not changed is shared with the old request."""
    machines: dict[str, list[str]]
    """The names of each stage's machines."""
    skills: dict[str, Collection[str]]
    """Of each resource, in order."""
    clock: Clock
    downtime: Periods
    overtime: Periods

    def entry(self, scope: Owner) -> Json:
        """The part of `data` that describes the shop, a stage, a machine or a resource, free to be changed."""
        if isinstance(scope, str):
            resource: Json = self.data["resources"][list(self.skills).index(scope)]
            return resource
        if not scope:
            return self.data
        entry: Json = self.data["stages"][list(self.machines).index(scope[0])]
        if len(scope) == 1:
            return entry
        listed = entry["machines"] = machine_entries(entry, self.machines[scope[0]])
        at = self.machines[scope[0]].index(scope[-1])
        own = listed[at] = _as_object(listed[at])
        return own

    def add(self, kind: PeriodKind, scope: Owner, spans: Spans) -> None:
        if spans:
            entry = self.entry(scope)
            entry[kind] = [*(entry.get(kind) or ()), *self._written(spans)]

    def cut(self, kind: PeriodKind, scope: Owner, spans: Spans) -> bool:
        """Returns whether there was anything to cut.

        What a wider level loses is handed down to its stages or machines, so that the others keep it.
        """
        if isinstance(scope, str):
            return bool(self._take(kind, scope, spans))
        wider: tuple[Scope, ...] = scopes_of((scope[0], scope[-1]))[: len(scope)] if scope else ()
        for level in wider:
            taken = self._take(kind, level, spans)
            for part in self._parts(level):
                self.add(kind, part, taken)
        levels = [scope, *(level for part in self._parts(scope) for level in (part, *self._parts(part)))]
        return sum(bool(self._take(kind, level, spans)) for level in levels) > 0

    def _parts(self, scope: Scope) -> Sequence[Scope]:
        if not scope:
            return [(stage,) for stage in self.machines]
        return [(scope[0], machine) for machine in self.machines[scope[0]]] if len(scope) == 1 else []

    def _take(self, kind: PeriodKind, scope: Owner, spans: Spans) -> Spans:
        """Cuts the spans out of one level's own periods, and returns what that level lost."""
        level = self.entry(scope if isinstance(scope, str) or not scope else (scope[0],))
        if isinstance(scope, tuple) and len(scope) == 2:
            names = self.machines[scope[0]]
            level = _as_object(machine_entries(level, names)[names.index(scope[-1])])
        own = merged(
            (self.clock.moment(each["start"]), self.clock.deadline(each["end"])) for each in level.get(kind) or ()
        )
        if taken := shared(own, spans):
            self.entry(scope)[kind] = self._written(without(own, spans))
        return taken

    def _written(self, spans: Spans) -> list[Json]:
        return [{"start": self.clock.number(start), "end": self.clock.number(end)} for start, end in spans]


def change_shop(changes: Changes, in_use: Collection[Place]) -> NewShop:
    """A machine that is `in_use` cannot simply go, since its work stays in the plan. It is retired instead."""
    body, data = changes.body, replaced_shop(changes)
    try:
        draft = draft_shop(data | {"jobs": []})
    except RequestError as refusal:
        # The old stages can only have become invalid by using a resource that is now left out.
        is_old = body.stages is None
        errors = (
            e._replace(pointer="/resources") if is_old and e.pointer.endswith("uses") else e for e in refusal.errors
        )
        raise RequestError(errors) from None
    data["stages"] = [dict(stage) for stage in data["stages"]]
    machines = {stage.name: [machine.name for machine in stage.machines] for stage in draft.stages}
    if draft.resources:
        data["resources"] = [dict(resource) for resource in data["resources"]]
    resources = (ResourceBody.model_validate(resource) for resource in data.get("resources") or ())
    skills: dict[str, Collection[str]] = {resource.name: resource.skills or () for resource in resources}
    shop = NewShop(data, machines, skills, changes.request.clock, *read_periods(changes, draft))
    for periods, field in ((shop.downtime, "reopen"), (shop.overtime, "cancel_overtime")):
        for scope in sorted({**periods.cut, **periods.added}, key=len):
            if scope in periods.cut and not shop.cut(periods.kind, scope, periods.cut[scope]):
                where = _in_words(scope)
                changes.notes.append(f"`{field}` has no effect on {where}, which has no {periods.kind} at that time.")
            shop.add(periods.kind, scope, periods.added.get(scope, ()))
    if body.stages:
        _retire(changes, shop, in_use)
    if body.stages or body.resources or body.overtime:
        changes.notes += _about_downtime(changes, shop, draft)
    return shop


def replaced_shop(changes: Changes) -> Json:
    """The request's fields that describe the shop, with those that the changes replace."""
    data = {name: value for name, value in changes.replaced.items() if is_of_the_shop(name)}
    if changes.body.stages:
        data["stages"] = list(map(_with_returned_machines, data["stages"], changes.body.stages))
    return data


def machine_entries(stage: Json, names: Sequence[str]) -> list[object]:
    """A new list of the stage's machines, even where it gives only their count."""
    return list(stage["machines"] if isinstance(stage["machines"], list) else names)


def _in_words(scope: Owner) -> str:
    if isinstance(scope, str):
        return some("resource", [scope])
    return some("stage" if len(scope) == 1 else "machine", scope[-1:]) if scope else "the shop"


def _as_object(machine: object) -> Json:
    return dict(machine) if isinstance(machine, dict) else {"name": machine}


def _with_returned_machines(entry: Json, stage: StageBody) -> Json:
    """A machine that is added under the name of a retired one is that machine, back in service."""
    in_service = {machine.name for machine in stage.machines if machine and not machine.retired}
    has_returned = [bool(machine and machine.retired and machine.name in in_service) for machine in stage.machines]
    if not any(has_returned):
        return entry
    return entry | {
        "machines": [each for each, is_back in zip(entry["machines"], has_returned, strict=True) if not is_back]
    }


def _retire(changes: Changes, shop: NewShop, in_use: Collection[Place]) -> None:
    retired = []
    for stage, given in zip(changes.request.shop.stages, changes.request.data["stages"], strict=True):
        names = [machine.name for machine in stage.machines]
        for machine, entry in zip(stage.machines, machine_entries(given, names), strict=True):
            kept = shop.machines.get(stage.name)
            if kept is None or machine.name in kept or (stage.name, machine.name) not in in_use:
                continue
            new = shop.entry((stage.name,))
            new["machines"] = [*machine_entries(new, kept), _as_object(entry) | {"retired": True}]
            kept.append(machine.name)
            if not machine.retired:
                retired.append(machine.name)
    if retired:
        changes.notes.append(f"Removed, but listed as `retired` for the work it has begun: {some('machine', retired)}.")


def _about_downtime(changes: Changes, shop: NewShop, draft: Shop) -> Iterator[str]:
    """The `draft` does not have the changes to downtime and overtime yet."""
    before, after = changes.old.calendars, NamedShop(draft).calendars
    for noun, field, kind in (("machine", "stages", tuple), ("resource", "resources", str)):
        lifted, still_down = [], []
        for owner in (owner for owner in after if type(owner) is kind):
            name = owner if isinstance(owner, str) else owner[1]
            downtime = shop.downtime.applied(after[owner].downtime, owner)
            # Earlier re-plans wrote their closures into the request, and a caller's own copy does not have them.
            if getattr(changes.body, field) and owner in before:
                lost = without(shop.downtime.applied(before[owner].downtime, owner), downtime)
                lifted += [name] * any(end > changes.now for _, end in lost)
            if downtime and shared(shop.overtime.applied((), owner), downtime):
                still_down.append(name)
        if lifted:
            yield f"The new `{field}` leave out downtime that lay ahead of {some(noun, lifted)}."
        if still_down:
            yield f"Downtime wins over the new overtime on {some(noun, still_down)}. To take it back, use `reopen`."
