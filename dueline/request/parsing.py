"""From a JSON document to a request that is known to be runnable."""

from dataclasses import dataclass, replace
from typing import Any

from dueline.aims import Objective
from dueline.garbage import collection_paused
from dueline.plan import Algorithm
from dueline.request.building.aims import read_aims
from dueline.request.building.barred import MACHINES_TOLD, Bars, without_barred_machines
from dueline.request.building.fixed import read_fixed
from dueline.request.building.hours import HoursReader
from dueline.request.building.jobs import read_jobs
from dueline.request.building.materials import read_materials
from dueline.request.building.names import Names, no_such
from dueline.request.building.pins import read_pins
from dueline.request.building.previous import check_previous_is_given, read_previous
from dueline.request.building.resources import Roster, read_resources
from dueline.request.building.stages import read_stages
from dueline.request.checks.advice import advise
from dueline.request.checks.published_problem import check_published_problem
from dueline.request.checks.supply import check_sizes, check_supply
from dueline.request.checks.waits import check_kept_order, check_parts
from dueline.request.checks.workload import check_workload
from dueline.request.clock import Clock, make_clock, read_start, read_zone
from dueline.request.errors import Faults, RequestError
from dueline.request.schema.body import RequestBody
from dueline.request.schema.scalars import zero_if_none
from dueline.request.schema.shape import read_shape
from dueline.shop import Promised, Shop


@dataclass(frozen=True, slots=True)
class Request:
    shop: Shop
    aims: tuple[Objective, ...]
    """The most important first."""
    aims_are_given: bool
    """False where `aims` is the default order."""
    name: str | None
    time_limit_seconds: float
    algorithm: Algorithm
    seed: int
    clock: Clock
    data: dict[str, Any]
    """A copy of the document as it was given, fit to store and to post again."""
    warnings: list[str]
    just_in_time: bool = False
    safety_margin: int | None = None


@collection_paused()
def parse_request(data: object) -> Request:
    """Raises RequestError. Each step runs only on what passed the one before, so one slip gives one error."""
    body, plain, faults = read_shape(RequestBody, data)
    clock = _read_clock(body, faults)
    aims = read_aims(body, faults)
    check_previous_is_given(body, faults)
    shop, warnings = _read_shop(body, clock, faults), list[str]()
    bars = Bars(shop, clock)
    if body.fixed or body.pinned or body.previous is not None:
        shop, warnings = _with_places(body, shop, bars, clock, faults)
    else:
        shop = without_barred_machines(shop, bars, faults)
    warnings += list(bars.unstaffed.values())[:MACHINES_TOLD]
    warnings += check_workload(body, shop, bars, clock, faults)
    warnings += check_supply(body, shop, clock, faults)
    check_sizes(shop, faults)
    just_in_time, margin = body.start_work == "just_in_time", None
    if body.safety_margin is not None:
        margin = faults.read(clock.duration, body.safety_margin, ("safety_margin",), None)
        warnings += [] if just_in_time else ['`safety_margin` has no effect unless `start_work` is "just_in_time".']
    if body.algorithm == "choi-lee":
        check_published_problem(body, shop, faults)
    faults.raise_any()
    check_kept_order(shop, faults, keeps=body.algorithm == "keep")
    faults.raise_any()
    if body.before_change is not None:
        _check_before_change(plain)
    warnings += advise(body, shop, aims[0])
    return Request(
        *(shop, aims, bool(body.objectives), body.name, float(body.time_limit_seconds), body.algorithm, body.seed),
        *(clock, plain, warnings, just_in_time, margin),
    )


def draft_shop(data: object) -> Shop:
    """Only the stages, resources and jobs. Whether they can be run depends on what is fixed, and is not checked."""
    body, _, faults = read_shape(RequestBody, data)
    return _read_shop(body, _read_clock(body, faults), faults)


def before_change(data: dict[str, Any]) -> dict[str, Any]:
    """A what-if's request, with the shop as it was."""
    earlier = {name: value for name, value in data["before_change"].items() if value is not None}
    return data | earlier | {"before_change": None}


def _check_before_change(data: dict[str, Any]) -> None:
    try:
        draft_shop(before_change(data) | {"jobs": [], "fixed": None, "previous": None})
    except RequestError as refusal:
        raise RequestError(each._replace(pointer=f"/before_change{each.pointer}") for each in refusal.errors) from None


def _read_shop(body: RequestBody, clock: Clock, faults: Faults) -> Shop:
    now = faults.read(clock.moment, zero_if_none(body.now), ("now",), 0)
    hours, roster = HoursReader(clock, faults), Roster(body, faults)
    stages = read_stages(body, hours, roster, faults)
    resources = read_resources(body, hours, faults)
    materials = read_materials(body, now, clock, faults)
    jobs = read_jobs(body, stages, roster, clock, faults)
    faults.raise_any()
    check_parts(jobs, faults)
    faults.raise_any()
    return Shop(stages, jobs, now, resources=resources, materials=materials or ())


def _with_places(body: RequestBody, shop: Shop, bars: Bars, clock: Clock, faults: Faults) -> tuple[Shop, list[str]]:
    """Adds what the request says about single operations. Returns warnings too."""
    names, roster, warnings = Names(shop), Roster(body, faults), list[str]()
    shop = replace(shop, fixed=read_fixed(body.fixed or (), shop, names, roster, clock, faults))
    shop = without_barred_machines(shop, bars, faults)
    shop = replace(shop, pins=read_pins(body.pinned or (), shop, names, roster, bars, clock, faults))
    if any(pin.assigned for pin in shop.pins):
        shop = without_barred_machines(shop, bars, faults)
    if body.previous is not None:
        previous, warnings = read_previous(body.previous, shop, names, roster, bars, clock, faults)
        shop = replace(shop, previous=previous)
    if body.freeze_until is not None:
        shop = replace(shop, freeze_until=faults.read(clock.moment, body.freeze_until, ("freeze_until",), None))
    if body.promise is not None:
        if body.promise not in names.jobs:
            faults.add(("promise",), no_such("job", body.promise, names.jobs))
        by = None if body.promise_by is None else faults.read(clock.deadline, body.promise_by, ("promise_by",), None)
        shop = replace(shop, promise=Promised(names.jobs.get(body.promise, 0), body.promise_late_may_slip, by))
    faults.raise_any()
    return shop, warnings


def _read_clock(body: RequestBody, faults: Faults) -> Clock:
    start = None if body.start is None else faults.read(read_start, body.start, ("start",), None)
    zone = None if body.timezone is None else faults.read(read_zone, body.timezone, ("timezone",), None)
    faults.raise_any()
    return make_clock(body.time_unit, start, zone)
