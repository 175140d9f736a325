"""A schedule's shop without its work, as the settings for a new order list."""

from dueline.replan.body import Json, is_of_the_shop
from dueline.request import Clock, parse_request
from dueline.request.schema.scalars import number_in


def shop_settings(request: Json) -> Json:
    """`request` is a valid request's data. Moments become timestamps, so that they hold for any other `start`."""
    data = {name: value for name, value in request.items() if is_of_the_shop(name)}
    parsed = parse_request(data | {"jobs": []})
    clock, stages = parsed.clock, []
    for stage, entry in zip(parsed.shop.stages, data["stages"], strict=True):
        machines = entry["machines"]
        if isinstance(machines, list):
            in_service = [given for machine, given in zip(stage.machines, machines, strict=True) if not machine.retired]
            machines = [_machine(given, clock) for given in in_service or machines]
        stages.append(_with_timestamps(entry, clock) | {"machines": machines})
    data = _with_timestamps(data, clock) | {"stages": stages}
    if data.get("resources"):
        data["resources"] = [_with_timestamps(resource, clock) for resource in data["resources"]]
    if data.get("materials"):
        data["materials"] = [_material(material, clock) for material in data["materials"]]
    if aims := [aim for aim in request.get("objectives") or () if aim.strip().lower() != "changes"]:
        data["objectives"] = aims
    if (algorithm := request.get("algorithm")) and algorithm.strip().lower() != "keep":
        data["algorithm"] = algorithm
    return data


def _machine(given: object, clock: Clock) -> object:
    if not isinstance(given, dict):
        return given
    # The family that a machine was set up for says nothing about another day.
    machine = {name: value for name, value in _with_timestamps(given, clock).items() if name != "family"}
    if "available_from" in machine:
        machine["available_from"] = _timestamp(machine["available_from"], clock)
    return machine


def _material(given: Json, clock: Clock) -> Json:
    receipts = [receipt | {"at": _timestamp(receipt["at"], clock)} for receipt in given.get("receipts") or ()]
    return given | {"receipts": receipts} if receipts else given


def _with_timestamps(level: Json, clock: Clock) -> Json:
    return level | {
        name: [{edge: _timestamp(moment, clock) for edge, moment in period.items()} for period in level[name]]
        for name in ("downtime", "overtime")
        if level.get(name)
    }


def _timestamp(moment: object, clock: Clock) -> object:
    return clock.timestamp(clock.moment(moment)) if clock.origin and number_in(moment) is not None else moment
