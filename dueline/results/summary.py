"""A plan's figures and bounds, in the request's units."""

from bisect import bisect_right
from typing import NotRequired, cast

import numpy as np
from typing_extensions import TypedDict

from dueline.aims import AIMS, Aim, Objective, Totals
from dueline.plan import Forecast, FoundBy, Outcome, StopReason
from dueline.request import Clock, Request
from dueline.results.gains import Rescue, WhatIf
from dueline.results.observed import ObservedVariation, observed_variation
from dueline.results.timeline import Timeline
from dueline.shop import WEIGHT_SCALE, Shop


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
    missed_waits: NotRequired[int]
    overrun: NotRequired[float]
    broken_commitments: NotRequired[float]


_FIGURES = [aim for aim in AIMS if aim in Totals._fields and aim in Figures.__annotations__]


class Promise(TypedDict):
    """When the promised job is complete. It is proven that it cannot be before `lower_bound`.

    With `variation`, the date to quote is `safe_completion`, which is met in nine replays of ten.
    """

    job: str
    completion: float
    lower_bound: float
    optimal: bool
    completion_at: NotRequired[str]
    lower_bound_at: NotRequired[str]
    became_late: NotRequired[list[str]]
    safe_completion: NotRequired[float]
    safe_completion_at: NotRequired[str]


class Summary(TypedDict):
    """How good the plan is. `lower_bound` is proven for the first aim, and `optimal` says that the plan has reached it.

    `previous` and `promise` are there if the request has them; `previous` is null if its order cannot be run. The
    expected figures need `variation`, and `observed_variation` enough reported times. The other optional fields are
    missing only from what earlier releases stored.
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
    missed_waits: NotRequired[int]
    overrun: NotRequired[float]
    broken_commitments: NotRequired[float]
    expected_tardy_jobs: NotRequired[float]
    expected_tardy_weight: NotRequired[float]
    holding_time: NotRequired[float]
    peak_jobs_in_progress: NotRequired[int]
    objectives: NotRequired[list[AimResult]]
    previous: NotRequired[Figures | None]
    promise: NotRequired[Promise]
    observed_variation: NotRequired[list[ObservedVariation]]
    rescue: NotRequired[Rescue]
    what_if: NotRequired[WhatIf]
    found_by: FoundBy
    stop_reason: StopReason | None
    solve_seconds: float


def summarise(request: Request, outcome: Outcome, timeline: Timeline | None = None) -> Summary:
    timeline = timeline or Timeline(request.shop, outcome.plan)
    shop, clock, figures = request.shop, request.clock, _figures(outcome.totals, request.clock)
    expected = _expected(shop, outcome.forecast) if outcome.forecast else {}
    aims = [_aim(aim, outcome, clock, expected.get(aim)) for aim in request.aims]
    summary = {
        "tardy_jobs": figures["tardy_jobs"],
        "tardy_weight": figures["tardy_weight"],
        "lower_bound": aims[0]["lower_bound"],
        "optimal": aims[0]["optimal"],
        "baseline_tardy_jobs": int(outcome.baseline.tardy_jobs),
        "baseline_tardy_weight": in_units("tardy_weight", outcome.baseline.tardy_weight, clock),
        **figures,
        "changes": None if shop.previous is None else figures["changes"],
        **expected,
        **_work_in_progress(timeline, clock),
        "objectives": aims,
        "found_by": outcome.found_by,
        "stop_reason": outcome.stop_reason,
        "solve_seconds": outcome.solve_seconds,
    }
    if shop.previous is not None:
        summary["previous"] = None if outcome.previous is None else _figures(outcome.previous, clock)
    if shop.promise:
        summary["promise"] = _promise(shop, shop.promise.job, outcome, clock)
    if observed := observed_variation(request):
        summary["observed_variation"] = observed
    if outcome.without_change:
        summary["what_if"] = _what_if(outcome.totals, *outcome.without_change, clock)
    return cast(Summary, summary)


def in_units(aim: Aim, total: int, clock: Clock) -> float:
    """A total as the user reads it; an int where it is whole."""
    definition, total = AIMS[aim], int(total)
    scale = (WEIGHT_SCALE if definition.is_weighted else 1) * (clock.unit_ms if definition.is_time else 1)
    return total / scale if total % scale else total // scale


def _aim(aim: Objective, outcome: Outcome, clock: Clock, estimate: float | None) -> AimResult:
    if estimate is not None:
        return {"name": aim, "value": estimate, "lower_bound": 0, "optimal": estimate == 0}
    total, bound = getattr(outcome.totals, aim), outcome.lower_bounds[aim]
    value, lower_bound = in_units(aim, total, clock), in_units(aim, bound, clock)
    return {"name": aim, "value": value, "lower_bound": lower_bound, "optimal": bool(bound == total)}


def _figures(totals: Totals, clock: Clock) -> Figures:
    figures = {aim: in_units(aim, getattr(totals, aim), clock) for aim in _FIGURES}
    return cast(Figures, figures)


def _expected(shop: Shop, forecast: Forecast) -> dict[str, float]:
    risks, weights = 1 - forecast.on_time_chance, [job.weight / WEIGHT_SCALE for job in shop.jobs]
    return {
        "expected_tardy_jobs": round(float(risks.sum()), 3),
        "expected_tardy_weight": round(float(risks @ np.array(weights)), 6),
    }


def _work_in_progress(timeline: Timeline, clock: Clock) -> dict[str, float]:
    starts, ends = (
        [timeline.starts[first] for first in timeline.firsts[: len(timeline.completions)]],
        timeline.completions,
    )
    leaves = [end if job.due is None else max(end, job.due) for job, end in zip(timeline.shop.jobs, ends, strict=True)]
    in_order = sorted(ends)
    begun = enumerate(sorted(starts), 1)
    return {
        "holding_time": clock.number(sum(leaves) - sum(starts)),
        "peak_jobs_in_progress": max([count - bisect_right(in_order, start) for count, start in begun], default=0),
    }


def _what_if(totals: Totals, without: Totals, is_worse: bool, clock: Clock) -> WhatIf:
    weight = max(0, without.tardy_weight - totals.tardy_weight) * is_worse
    return WhatIf(
        tardy_weight_without=in_units("tardy_weight", without.tardy_weight, clock),
        tardy_jobs_without=int(without.tardy_jobs),
        saved_weight=in_units("tardy_weight", weight, clock),
        saved_jobs=int(max(0, without.tardy_jobs - totals.tardy_jobs)) if weight else 0,
    )


def _promise(shop: Shop, job: int, outcome: Outcome, clock: Clock) -> Promise:
    moments = {
        "completion": int(outcome.totals.promised_completion),
        "lower_bound": int(outcome.lower_bounds["promised_completion"]),
    }
    if outcome.forecast:
        moments["safe_completion"] = int(outcome.forecast.safe_completion[job])
    promise = {
        "job": shop.jobs[job].id,
        **{name: clock.number(moment) for name, moment in moments.items()},
        "optimal": moments["lower_bound"] == moments["completion"],
        "became_late": [shop.jobs[other].id for other in outcome.became_late],
        **{f"{name}_at": clock.timestamp(moment) for name, moment in moments.items() if clock.origin},
    }
    return cast(Promise, promise)
