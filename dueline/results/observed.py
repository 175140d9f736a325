"""How much processing times really varied, by the starts and ends that the floor has reported."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from dueline.request import Request
from dueline.shop import Machine, PlacedOperation, duration_on

LEAST_REPORTS = 10
"""With fewer, a standard deviation is off by more than a quarter too often to be worth telling."""


class ObservedVariation(TypedDict):
    """Of `count` operations at a stage, each with its real working time divided by its routing's.

    `mean_ratio` is their mean, and `variation` their standard deviation over that mean, as a request takes it.
    """

    stage: str
    count: int
    mean_ratio: float
    variation: float


def observed_variation(request: Request) -> list[ObservedVariation]:
    """For each stage with enough operations whose start and end were both reported."""
    shop = request.shop
    reported: dict[tuple[int, int], list[tuple[PlacedOperation, int]]] = defaultdict(list)
    for fact, entry in zip(shop.fixed, request.data.get("fixed") or (), strict=True):
        if {"start", "end"}.issubset((entry.get("report") or {}).get("known") or ()):
            step = shop.jobs[fact.job].route[fact.step]
            if planned := duration_on(step.time, fact.machine, shop.stages[step.stage].machines[fact.machine]):
                reported[step.stage, fact.machine].append((fact, planned))
    ratios: dict[int, list[float]] = defaultdict(list)
    for (stage, machine), runs in sorted(reported.items()):
        facts, lengths = zip(*runs, strict=True)
        worked = _working_times(facts, shop.stages[stage].machines[machine], pausable=shop.stages[stage].pausable)
        ratios[stage] += (worked / lengths)[worked > 0].tolist()
    return [
        {
            "stage": shop.stages[stage].name,
            "count": len(sample),
            "mean_ratio": round(float(np.mean(sample)), 3),
            "variation": round(float(np.std(sample, ddof=1) / np.mean(sample)), 3),
        }
        for stage, sample in ratios.items()
        if len(sample) >= LEAST_REPORTS
    ]


def _working_times(facts: Sequence[PlacedOperation], machine: Machine, *, pausable: bool) -> NDArray[np.float64]:
    """0 for an operation whose working time cannot be told from its start and its end."""
    starts, ends = np.array([(fact.start, fact.end) for fact in facts], dtype=np.float64).T
    if machine.calendar is None:
        return np.asarray(ends - starts)
    if not pausable:
        # It runs on past the end of a shift, but downtime makes it begin again.
        stops = np.array(machine.calendar.downtime, dtype=np.int64).reshape(-1, 2)
        return np.where(_time_within(stops, starts, ends) > 0, 0, ends - starts)
    hours = machine.calendar.stretches(int(starts.min()), int(ends.max()))
    # One that starts or ends in closed time did not keep to the hours that are known.
    kept_to_them = _time_within(hours, starts, starts + 1) * _time_within(hours, ends - 1, ends) > 0.5
    return np.where(kept_to_them, _time_within(hours, starts, ends), 0)


def _time_within(
    spans: NDArray[np.int64], starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> NDArray[np.float64]:
    if not len(spans):
        return np.zeros(len(starts))
    totals = np.cumsum(spans[:, 1] - spans[:, 0])
    edges, passed = spans.ravel(), np.column_stack((np.append(0, totals[:-1]), totals)).ravel()
    return np.asarray(np.interp(ends, edges, passed) - np.interp(starts, edges, passed))
