"""Weighs the aims against one another for a round that works on one of them.

Those that rank before it are held where they are by steep penalties. Those after it count a little, so that they are
not left as they fall.
"""

from typing import NamedTuple

import numpy as np

from dueline.plan import Aim
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Cost
from dueline.solver.search.sequence.tuning import (
    HELD,
    HELD_CAP,
    HELD_ENTRY,
    LATE_CAP,
    LATE_ENTRY,
    LEAST_CHANGE,
    LEAST_SETUP_RATE,
    MINOR,
)

MAXIMA = ("max_tardiness", "makespan", "promised_completion")


class Limit(NamedTuple):
    """A penalty for every job; see `Penalty`."""

    at: Ints
    rate: Floats | float = 0.0
    entry: Floats | float = 0.0
    climb: Floats | float = 0.0
    cap: Floats | float = 0.0


class Energy(NamedTuple):
    limits: list[Limit]
    """If the round's aim is a maximum, the last of these is the limit on it."""
    commitment: Limit
    """For pins, whose own starts replace its `at`."""
    setup_rate: float
    change_rate: float


def energy_for(model: Model, rank: int, cost: Cost, job_rates: Floats | None) -> Energy:
    """With `job_rates`, the tardy weight is pursued as the tardiness of just the jobs that have a rate."""
    time, aims = model.typical_time, model.aims
    importance: dict[Aim, float] = {
        aim: HELD ** min(rank - other, 3) if other <= rank else MINOR ** (other - rank)
        for other, aim in enumerate(aims)
    }
    weights = model.weights / (model.weights.mean() or 1.0)

    def count_of(aim: Aim, at: Ints, shares: Floats | float) -> Limit:
        scale = importance.get(aim, 0.0) * time * shares
        entry, cap = (HELD_ENTRY, HELD_CAP) if aim in aims[:rank] else (LATE_ENTRY, LATE_CAP)
        return Limit(at, 0.0, entry * scale, importance.get(aim, 0.0) * shares, cap * scale)

    rate = importance.get("weighted_tardiness", 0.0) * weights + importance.get("total_tardiness", 0.0)
    limits = [count_of("tardy_weight", model.dues, weights)._replace(rate=rate)]
    if job_rates is not None:
        limits = [Limit(np.where(job_rates > 0, model.dues, FAR), job_rates)]
    commitment = count_of("missed", model.arrays.jobs["deadline"], 1.0)
    if model.has_commitments:
        limits.append(commitment)
    limits += [
        Limit(_offsets(model, aim) + cost[other], importance[aim])
        for other, aim in enumerate(aims[: rank + 1])
        if aim in MAXIMA
    ]
    setup_rate = max(importance.get("setup_time", 0.0), LEAST_SETUP_RATE)
    change_rate = max(importance["changes"], LEAST_CHANGE) if "changes" in aims[: rank + 3] else 0.0
    return Energy(limits, commitment, setup_rate, change_rate * time)


def _offsets(model: Model, aim: Aim) -> Ints:
    """What a job's completion is measured from, for an aim that is a maximum."""
    if aim == "max_tardiness":
        return model.dues
    offsets = np.full(model.job_count, 0 if aim == "makespan" else FAR)
    if aim == "promised_completion":
        offsets[model.shop.promised] = 0
    return offsets
