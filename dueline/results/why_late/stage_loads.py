"""Finds the stage that is fullest ahead of a job's due date."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from dueline.shop import Shop


def find_bottlenecks(shop: Shop, dues: Mapping[int, int]) -> dict[int, tuple[int, float]]:
    """The most loaded stage ahead of each job. Load is the work due by its date over the open time until then."""
    if not dues:
        return {}
    asked, dates = list(dues), np.array(list(dues.values()), dtype=np.int64)
    all_dues = np.array([np.inf if job.due is None else job.due for job in shop.jobs])
    by_due = all_dues.argsort()
    last_due_by_then = all_dues[by_due].searchsorted(dates, "right") - 1
    loads = np.empty((len(asked), len(shop.stages)))
    for stage, work in enumerate(_work_left(shop)):
        load = work[by_due].cumsum()[last_due_by_then] / np.maximum(_capacity(shop, stage, dates), 1)
        loads[:, stage] = np.where(work[asked] > 0, load, -1)
    return dict(zip(asked, zip(loads.argmax(axis=1).tolist(), loads.max(axis=1).tolist(), strict=True), strict=True))


def _work_left(shop: Shop) -> NDArray[np.float64]:
    """Machine time by stage and job: at the stage's mean speed, or on the quickest machine that a step names."""
    speeds = [sum(machine.speed for machine in stage.machines) / len(stage.machines) for stage in shop.stages]
    begun = Counter(operation.job for operation in shop.fixed)
    work = [[0.0] * len(shop.jobs) for _ in shop.stages]
    for index, job in enumerate(shop.jobs):
        for stage, time, *_ in job.route[begun.get(index, 0) :]:
            work[stage][index] += time / speeds[stage] if isinstance(time, float) else min(time.values())
    return np.array(work)


def _capacity(shop: Shop, stage: int, dates: NDArray[np.int64]) -> NDArray[np.float64]:
    """Open time of the stage's machines up to each date, from when each is free."""
    machines = shop.stages[stage].machines
    free = [max(shop.now, machine.available_from) for machine in machines]
    for operation in shop.fixed:
        if shop.jobs[operation.job].route[operation.step].stage == stage:
            free[operation.machine] = max(free[operation.machine], operation.end)
    capacity = np.zeros(len(dates))
    for (calendar, since), count in Counter(zip((m.calendar for m in machines), free, strict=True)).items():
        if calendar is None:
            capacity += count * np.maximum(dates - since, 0)
        elif len(stretches := calendar.stretches(since, int(dates.max()))):
            lengths = stretches[:, 1] - stretches[:, 0]
            by_end = lengths.cumsum()
            capacity += count * np.interp(dates, stretches.ravel(), np.column_stack((by_end - lengths, by_end)).ravel())
    return capacity
