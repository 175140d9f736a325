"""A solve's totals in the units of its request, as a result would give them."""

from typing import NamedTuple

from dueline.plan import Outcome
from dueline.request import Request
from dueline.shop import WEIGHT_SCALE


class AimFigures(NamedTuple):
    value: float
    lower_bound: float


def in_request_units(request: Request, total: int) -> float:
    """A total of the request's first aim."""
    time = request.clock.unit_ms
    units = {"tardy_weight": WEIGHT_SCALE, "weighted_tardiness": WEIGHT_SCALE * time, "changes": 1}
    return int(total) / units.get(request.aims[0], time)


def first_aim(request: Request, outcome: Outcome) -> AimFigures:
    aim = request.aims[0]
    value, lower_bound = getattr(outcome.totals, aim), outcome.lower_bounds[aim]
    return AimFigures(in_request_units(request, value), in_request_units(request, lower_bound))
