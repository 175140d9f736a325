"""How much processing times really varied, by the starts and ends that the floor has reported."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from dueline.calendars import Calendar, merged
from dueline.request import Request
from dueline.shop import PlacedOperation, duration_on, units_held

LEAST_REPORTS = 10
"""With fewer, a standard deviation is off by more than a quarter too often to be worth telling."""


class ObservedVariation(TypedDict):
    """Of `count` operations or batches at a stage, each with its real working time divided by its routing's.

    `mean_ratio` is their mean, and `variation` their standard deviation over that mean, as a request takes it.
    """

    stage: str
    count: int
    mean_ratio: float
    variation: float


def observed_variation(request: Request) -> list[ObservedVariation]:
    """For each stage with enough operations whose start and end were both reported."""
    shop = request.shop
    reported: dict[tuple[int, frozenset[Calendar]], list[tuple[PlacedOperation, int]]] = defaultdict(list)
    for (stage, *_), run in _reported_runs(request).items():
        machine = shop.stages[stage].machines[run[0].machine]
        steps = [shop.jobs[fact.job].route[fact.step] for fact in run]
        if planned := max(duration_on(step.time, run[0].machine, machine) or 0 for step in steps):
            crews = (
                units_held(each, machine, fact.assigned, setup_only=False)
                for each, fact in zip(steps, run, strict=True)
            )
            calendars = [machine.calendar, *(shop.resources[resource].calendar for crew in crews for resource in crew)]
            reported[stage, frozenset(filter(None, calendars))].append((max(run, key=lambda fact: fact.end), planned))
    ratios: dict[int, list[float]] = defaultdict(list)
    for (stage, hours), runs in sorted(reported.items(), key=lambda entry: entry[0][0]):
        facts, lengths = zip(*runs, strict=True)
        worked = _working_times(facts, hours, pausable=shop.stages[stage].pausable)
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


def _reported_runs(request: Request) -> dict[tuple[int, ...], list[PlacedOperation]]:
    """By stage first. A batch is one run, and counts if any of its operations was reported."""
    shop, runs, known = request.shop, defaultdict(list), set()
    for index, (fact, entry) in enumerate(zip(shop.fixed, request.data.get("fixed") or (), strict=True)):
        stage = shop.jobs[fact.job].route[fact.step].stage
        key = (
            (stage, fact.machine, fact.start)
            if shop.stages[stage].machines[fact.machine].batch_capacity
            else (stage, index)
        )
        runs[key].append(fact)
        if {"start", "end"}.issubset((entry.get("report") or {}).get("known") or ()):
            known.add(key)
    return {key: run for key, run in runs.items() if key in known}


def _working_times(
    facts: Sequence[PlacedOperation], calendars: frozenset[Calendar], *, pausable: bool
) -> NDArray[np.float64]:
    """0 for an operation whose working time cannot be told from its start and its end."""
    starts, ends = np.array([(fact.start, fact.end) for fact in facts], dtype=np.float64).T
    if not calendars:
        return np.asarray(ends - starts)
    first, last = int(starts.min()), int(ends.max())
    if not pausable:
        # It runs on past the end of a shift, but downtime makes it begin again.
        stops = np.array(merged(span for each in calendars for span in each.downtime), dtype=np.int64).reshape(-1, 2)
        return np.where(_time_within(stops, starts, ends) > 0, 0, ends - starts)
    closed = merged(span for each in calendars for span in each.closures(first, last).tolist())
    hours = Calendar(None, closed).stretches(first, last)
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
