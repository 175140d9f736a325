"""A plan's figures and bounds, in the request's units."""

from typing import NotRequired

from typing_extensions import TypedDict

from dueline.plan import FoundBy, Objective, Outcome, StopReason, Totals
from dueline.request import Clock, Request
from dueline.shop import WEIGHT_SCALE


class AimResult(TypedDict):
    """`lower_bound` is proven, over the plans that are no worse on the earlier aims."""

    name: Objective
    value: float
    lower_bound: float
    optimal: bool


class Figures(TypedDict):
    """Of the previous plan, kept as it is and timed for today."""

    tardy_jobs: int
    tardy_weight: float
    weighted_tardiness: float
    total_tardiness: float
    max_tardiness: float
    setup_time: float
    makespan: float
    changes: int
    missed_deadlines: int
    missed_pins: int


class Promise(TypedDict):
    """When the promised job is complete. It is proven that it cannot be before `lower_bound`."""

    job: str
    completion: float
    lower_bound: float
    optimal: bool
    completion_at: NotRequired[str]
    lower_bound_at: NotRequired[str]


class Summary(TypedDict):
    """How good the plan is. `lower_bound` is proven for the first aim, and `optimal` says that the plan has reached it.

    `previous` and `promise` are there if the request has them; `previous` is null if its order cannot be run. The other
    optional fields are missing only from schedules that were stored in format 1.
    """

    tardy_jobs: int
    tardy_weight: float
    lower_bound: float
    optimal: bool
    baseline_tardy_jobs: int
    baseline_tardy_weight: float
    total_tardiness: float
    makespan: float
    weighted_tardiness: NotRequired[float]
    max_tardiness: NotRequired[float]
    setup_time: NotRequired[float]
    changes: NotRequired[int | None]
    missed_deadlines: NotRequired[int]
    missed_pins: NotRequired[int]
    objectives: NotRequired[list[AimResult]]
    previous: NotRequired[Figures | None]
    promise: NotRequired[Promise]
    found_by: FoundBy
    stop_reason: StopReason | None
    solve_seconds: float


def summarise(request: Request, outcome: Outcome) -> Summary:
    shop, clock, figures = request.shop, request.clock, _figures(outcome.totals, request.clock)
    aims: list[AimResult] = [
        {
            "name": aim,
            "value": figures[aim],
            "lower_bound": in_units(aim, outcome.lower_bounds[aim], clock),
            "optimal": bool(outcome.lower_bounds[aim] == getattr(outcome.totals, aim)),
        }
        for aim in request.aims
    ]
    summary: Summary = {
        "tardy_jobs": figures["tardy_jobs"],
        "tardy_weight": figures["tardy_weight"],
        "lower_bound": aims[0]["lower_bound"],
        "optimal": aims[0]["optimal"],
        "baseline_tardy_jobs": int(outcome.baseline.tardy_jobs),
        "baseline_tardy_weight": in_units("tardy_weight", outcome.baseline.tardy_weight, clock),
        "total_tardiness": figures["total_tardiness"],
        "makespan": figures["makespan"],
        "weighted_tardiness": figures["weighted_tardiness"],
        "max_tardiness": figures["max_tardiness"],
        "setup_time": figures["setup_time"],
        "changes": None if shop.previous is None else figures["changes"],
        "missed_deadlines": figures["missed_deadlines"],
        "missed_pins": figures["missed_pins"],
        "objectives": aims,
        "found_by": outcome.found_by,
        "stop_reason": outcome.stop_reason,
        "solve_seconds": outcome.solve_seconds,
    }
    if shop.previous is not None:
        summary["previous"] = None if outcome.previous is None else _figures(outcome.previous, clock)
    if shop.promised is not None:
        summary["promise"] = _promise(shop.jobs[shop.promised].id, outcome, clock)
    return summary


def in_units(aim: Objective, total: int, clock: Clock) -> float:
    """A total as the user reads it; an int where it is whole."""
    scales = {"changes": 1, "tardy_weight": WEIGHT_SCALE, "weighted_tardiness": WEIGHT_SCALE * clock.unit_ms}
    total, scale = int(total), scales.get(aim, clock.unit_ms)
    return total / scale if total % scale else total // scale


def _figures(totals: Totals, clock: Clock) -> Figures:
    return {
        "tardy_jobs": int(totals.tardy_jobs),
        "tardy_weight": in_units("tardy_weight", totals.tardy_weight, clock),
        "weighted_tardiness": in_units("weighted_tardiness", totals.weighted_tardiness, clock),
        "total_tardiness": in_units("total_tardiness", totals.total_tardiness, clock),
        "max_tardiness": in_units("max_tardiness", totals.max_tardiness, clock),
        "setup_time": in_units("setup_time", totals.setup_time, clock),
        "makespan": in_units("makespan", totals.makespan, clock),
        "changes": int(totals.changes),
        "missed_deadlines": int(totals.missed_deadlines),
        "missed_pins": int(totals.missed_pins),
    }


def _promise(job: str, outcome: Outcome, clock: Clock) -> Promise:
    completion, bound = int(outcome.totals.promised_completion), int(outcome.lower_bounds["promised_completion"])
    promise: Promise = {
        "job": job,
        "completion": clock.number(completion),
        "lower_bound": clock.number(bound),
        "optimal": bound == completion,
    }
    if clock.origin:
        promise["completion_at"], promise["lower_bound_at"] = clock.timestamp(completion), clock.timestamp(bound)
    return promise
