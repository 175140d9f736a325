"""From a JSON document to a request that is known to be runnable."""

from dataclasses import dataclass
from typing import Any

from dueline.plan import Algorithm
from dueline.request.building.fixed import SetupStarts, read_fixed
from dueline.request.building.jobs import read_jobs
from dueline.request.building.stages import read_stages
from dueline.request.checks.advice import advise
from dueline.request.checks.published_problem import check_published_problem
from dueline.request.checks.workload import check_workload
from dueline.request.clock import Clock, make_clock, read_start, read_zone
from dueline.request.errors import Faults
from dueline.request.schema.body import RequestBody
from dueline.request.schema.scalars import zero_if_none
from dueline.request.schema.shape import read_shape
from dueline.shop import Shop


@dataclass(frozen=True, slots=True)
class Request:
    shop: Shop
    name: str | None
    time_limit_seconds: float
    algorithm: Algorithm
    seed: int
    clock: Clock
    data: dict[str, Any]
    """A copy of the document as it was given, fit to store and to post again."""
    warnings: list[str]
    fixed_setup_starts: SetupStarts
    """Only for showing: the set-up of a fixed operation constrains nothing."""


def parse_request(data: object) -> Request:
    """Raises RequestError. Each step runs only on what passed the one before, so one slip gives one error."""
    body, plain, faults = read_shape(RequestBody, data)
    clock = _read_clock(body, faults)
    now = faults.read(clock.moment, zero_if_none(body.now), ("now",), 0)
    stages = read_stages(body, clock, faults)
    jobs = read_jobs(body.jobs, stages, clock, faults)
    faults.raise_any()
    fixed, setup_starts = read_fixed(body.fixed, stages, jobs, clock, faults) if body.fixed else ([], {})
    shop = Shop(stages, jobs, now, fixed)
    warnings = check_workload(shop, clock, faults)
    if body.algorithm == "choi-lee":
        check_published_problem(shop, faults)
    faults.raise_any()
    warnings += advise(body, shop)
    time_limit = float(body.time_limit_seconds)
    return Request(shop, body.name, time_limit, body.algorithm, body.seed, clock, plain, warnings, setup_starts)


def _read_clock(body: RequestBody, faults: Faults) -> Clock:
    start = None if body.start is None else faults.read(read_start, body.start, ("start",), None)
    zone = None if body.timezone is None else faults.read(read_zone, body.timezone, ("timezone",), None)
    faults.raise_any()
    return make_clock(body.time_unit, start, zone)
