"""Reads the new downtime of a re-plan, and writes it into the request."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from dueline.calendars import Spans, merged
from dueline.replan.body import NewDowntimeBody
from dueline.replan.delays import Place
from dueline.request import Request
from dueline.request.building.hours import read_period
from dueline.request.errors import Faults, Path, quoted, suggestion


def read_new_downtime(stops: Sequence[NewDowntimeBody], request: Request, faults: Faults) -> dict[Place, Spans]:
    places: dict[str | None, dict[str | None, Place]] = {None: {None: (None, None)}}
    owners: dict[str, list[str]] = defaultdict(list)
    for stage_index, stage in enumerate(request.shop.stages):
        places[stage.name] = {None: (stage_index, None)}
        for index, machine in enumerate(stage.machines):
            places[stage.name][machine.name] = (stage_index, index)
            owners[machine.name].append(stage.name)
    spans: dict[Place, list[tuple[int, int]]] = defaultdict(list)
    for index, stop in enumerate(stops):
        place = _find(stop, ("downtime", index), places, owners, faults)
        span = read_period(stop, ("downtime", index), request.clock, faults)
        if place and span:
            spans[place] += span
    return {place: merged(found) for place, found in spans.items()}


def with_downtime(request: Request, downtime: Mapping[Place, Spans]) -> dict[str, Any]:
    """The request's data with the closures added, sharing whatever is not changed."""
    data = dict(request.data)
    data["stages"] = [dict(stage) for stage in data["stages"]]
    for (stage, machine), spans in downtime.items():
        owner = data if stage is None else data["stages"][stage]
        if stage is not None and machine is not None:
            if not isinstance(owner["machines"], list):
                owner["machines"] = [each.name for each in request.shop.stages[stage].machines]
            machines = owner["machines"] = list(owner["machines"])
            given = machines[machine]
            owner = machines[machine] = dict(given) if isinstance(given, dict) else {"name": given}
        added = [{"start": request.clock.number(start), "end": request.clock.number(end)} for start, end in spans]
        owner["downtime"] = [*(owner.get("downtime") or ()), *added]
    return data


def _find(
    stop: NewDowntimeBody,
    path: Path,
    places: Mapping[str | None, Mapping[str | None, Place]],
    owners: Mapping[str, Sequence[str]],
    faults: Faults,
) -> Place | None:
    stage, machine = stop.stage, stop.machine
    if stage is not None and stage not in places:
        hint = suggestion(stage, [name for name in places if name])
        faults.add((*path, "stage"), f"there is no stage {quoted(stage)}{hint}")
    elif machine is None or machine in places[stage]:
        return places[stage][machine]
    elif stage is not None:
        hint = suggestion(machine, [name for name in places[stage] if name])
        faults.add((*path, "machine"), f"stage {quoted(stage)} has no machine {quoted(machine)}{hint}")
    elif machine not in owners:
        faults.add((*path, "machine"), f"there is no machine {quoted(machine)}{suggestion(machine, owners)}")
    elif len(owners[machine]) > 1:
        faults.add((*path, "stage"), f"several stages have a machine {quoted(machine)}; give `stage` too")
    else:
        return places[owners[machine][0]][machine]
    return None
