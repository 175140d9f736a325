"""Writes taken offers into a request, as ordinary overtime, machines and capacity."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count

from dueline.calendars import merged
from dueline.offers import Capacity, ExtraMachine, ExtraUnit, Overtime, ResourceOvertime
from dueline.replan.body import Json, is_of_the_shop
from dueline.replan.shop_changes import machine_entries
from dueline.request import Request
from dueline.request.limits import MAX_NAME_LENGTH
from dueline.request.parsing import draft_shop

_OF_ONE_MACHINE = ("downtime", "available_from", "family", "retired")
"""What a new machine does not take over from the one that it is like."""


def data_with(request: Request, capacities: Iterable[Capacity]) -> Json:
    """Whatever is not changed is shared with the request."""
    draft = _Draft(request)
    overtimes: dict[tuple[int, ...] | int, list[tuple[int, int]]] = defaultdict(list)
    for capacity in capacities:
        match capacity:
            case Overtime(scope, start, end):
                overtimes[scope].append((start, end))
            case ResourceOvertime(resource, start, end):
                overtimes[resource].append((start, end))
            case ExtraMachine(stage, like):
                draft.allow_like(stage, like, draft.add_machine(stage, like))
            case ExtraUnit(resource):
                draft.add_unit(resource)
    # Overtime comes last, or a new machine would copy that of the one which it is like.
    for owner, spans in overtimes.items():
        entry, number = draft.resource(owner) if isinstance(owner, int) else draft.entry(owner), request.clock.number
        added = [{"start": number(start), "end": number(end)} for start, end in merged(spans)]
        entry["overtime"] = [*(entry.get("overtime") or ()), *added]
    return draft.data


def extra_machine(request: Request, stage: int) -> ExtraMachine:
    """One more like the stage's first that is in service, with the hours that the request would give it."""
    machines, draft = request.shop.stages[stage].machines, _Draft(request)
    like = next((index for index, machine in enumerate(machines) if not machine.retired), 0)
    draft.add_machine(stage, like)
    shop = {name: value for name, value in draft.data.items() if is_of_the_shop(name)}
    shop |= {"stages": [draft.data["stages"][stage]], "jobs": []}
    return ExtraMachine(stage, like, draft_shop(shop).stages[0].machines[-1].calendar)


class _Draft:
    def __init__(self, request: Request) -> None:
        self._request, self._shop = request, request.shop
        self.data: Json = request.data | {"stages": [dict(stage) for stage in request.data["stages"]]}
        self._names = [[machine.name for machine in stage.machines] for stage in request.shop.stages]
        self._capacities = [resource.capacity for resource in request.shop.resources]

    def entry(self, scope: tuple[int, ...]) -> Json:
        """The part that describes the shop, a stage or a machine, free to be changed."""
        entry: Json = self.data["stages"][scope[0]] if scope else self.data
        if len(scope) < 2:
            return entry
        listed = entry["machines"] = machine_entries(entry, self._names[scope[0]])
        own = listed[scope[1]] = _as_object(listed[scope[1]])
        return own

    def add_machine(self, stage: int, like: int) -> str:
        entry, names = self.entry((stage,)), self._names[stage]
        stem = self._shop.stages[stage].name[: MAX_NAME_LENGTH - 5]
        name = next(name for number in count(len(names) + 1) if (name := f"{stem}-{number}") not in names)
        listed = machine_entries(entry, names)
        fields = {field: value for field, value in _as_object(listed[like]).items() if field not in _OF_ONE_MACHINE}
        entry["machines"] = [*listed, fields | {"name": name} if len(fields) > 1 else name]
        names.append(name)
        return name

    def allow_like(self, stage: int, like: int, name: str) -> None:
        """Where a step lists its times by machine, the new machine gets the time of the one that it is like."""
        jobs = self.data["jobs"] = list(self.data["jobs"])
        for index, job in enumerate(self._shop.jobs):
            for at, step in enumerate(job.route):
                if step.stage != stage or not isinstance(step.time, Mapping) or like not in step.time:
                    continue
                entry, time = jobs[index], {name: self._request.clock.number(step.time[like])}
                if (route := entry.get("route")) and isinstance(route[at]["time"], dict):
                    new_step = route[at] | {"time": route[at]["time"] | time}
                    jobs[index] = entry | {"route": [*route[:at], new_step, *route[at + 1 :]]}
                elif (times := entry.get("processing_times")) and isinstance(times[stage], dict):
                    jobs[index] = entry | {
                        "processing_times": [*times[:stage], times[stage] | time, *times[stage + 1 :]]
                    }

    def add_unit(self, resource: int) -> None:
        self._capacities[resource] += 1
        self.resource(resource)["capacity"] = self._capacities[resource]

    def resource(self, index: int) -> Json:
        """Free to be changed."""
        resources = self.data["resources"] = list(self.data["resources"])
        own = resources[index] = dict(resources[index])
        return own


def _as_object(machine: object) -> Json:
    return dict(machine) if isinstance(machine, dict) else {"name": machine}
