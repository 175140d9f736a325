"""Weighs the aims against one another for a round that works on one of them.

Those that rank before it are held where they are by steep penalties. Those after it count a little, so that they are
not left as they fall.
"""

from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS, CHANGES, COUNT, ESTIMATE, LAST, SETUPS, SUM, WAITS, WORST
from dueline.solver.compiling.records import Floats, Ints
from dueline.solver.model.arrays import FAR
from dueline.solver.model.clocks import OpenClocks
from dueline.solver.model.model import Model
from dueline.solver.model.replay import SEARCH_OPERATIONS, SEARCH_STREAM, replay_count, replayed
from dueline.solver.model.timetable import Timetable
from dueline.solver.search.sequence.tuning import (
    HELD,
    HELD_CAP,
    HELD_ENTRY,
    LATE_CAP,
    LATE_ENTRY,
    LEAST_CHANGE,
    LEAST_SETUP_RATE,
    MINOR,
    RISK,
    RISK_RAMPS,
)


class Limit(NamedTuple):
    """A penalty for every job; see `Penalty`."""

    at: Ints
    rate: Floats | float = 0.0
    entry: Floats | float = 0.0
    climb: Floats | float = 0.0
    cap: Floats | float = 0.0

    def plus(self, other: "Limit") -> "Limit":
        """Both have the same dates."""
        return Limit(
            self.at, self.rate + other.rate, self.entry + other.entry, self.climb + other.climb, self.cap + other.cap
        )


class Energy(NamedTuple):
    limits: list[Limit]
    """Those of an estimate come first. If the round's aim is a maximum, the last is the limit on it."""
    on_pins: Limit
    """The pins' own starts replace its `at`."""
    setup_rate: float
    change_rate: float
    on_waits: Limit


def is_maximum(model: Model, rank: int) -> bool:
    return AIMS[model.ranking[rank]].shape in (WORST, LAST)


def energy_for(model: Model, rank: int, start: Timetable, job_rates: Floats | None) -> Energy:
    """With `job_rates`, the tardy weight is pursued as the tardiness of just the jobs that have a rate."""
    time, weights = model.typical_time, model.weights / (model.weights.mean() or 1.0)
    by_dates: dict[int, Limit] = {}
    risks: list[Limit] = []
    maxima: list[Limit] = []
    on_pins, setup_rate, change_rate = Limit(model.dues), LEAST_SETUP_RATE, 0.0
    on_waits = on_pins
    for other, aim in enumerate(model.ranking[: max(rank + 1, len(model.aims))]):
        definition, dates, column = AIMS[aim], model.dates_of(aim), model.measures.dates[aim]
        importance = HELD ** min(rank - other, 3) if other <= rank else MINOR ** (other - rank)
        rate = importance * weights if definition.is_weighted else importance
        if definition.shape in (COUNT, SUM):
            limit = Limit(dates, rate if definition.shape == SUM else 0.0)
            # An earlier sum that is down to 0 is held like a count, so that it does not creep up by minutes.
            if definition.shape == COUNT or (other < rank and start.cost[other] == 0 and column not in by_dates):
                entry, cap = (HELD_ENTRY, HELD_CAP) if other < rank else (LATE_ENTRY, LATE_CAP)
                limit = limit._replace(entry=entry * time * rate, climb=rate, cap=cap * time * rate)
            by_dates[column] = by_dates[column].plus(limit) if column in by_dates else limit
            on_pins = on_pins.plus(limit) if definition.counts_pins else on_pins
        elif definition.shape == WAITS:
            on_waits = Limit(dates, 0.0, HELD_ENTRY * time * importance, importance, HELD_CAP * time * importance)
        elif definition.shape == SETUPS:
            setup_rate = max(importance, setup_rate)
        elif definition.shape == CHANGES:
            change_rate = max(importance, LEAST_CHANGE) * time if other < rank + 3 else 0.0
        elif other <= rank and definition.shape == ESTIMATE:
            risks = _risk_limits(model, start, RISK * time * rate)
        elif other <= rank:
            maxima.append(Limit(np.where(dates < FAR, dates + start.cost[other], FAR), importance))
    if job_rates is not None:
        by_dates[model.measures.dates["tardy_weight"]] = Limit(np.where(job_rates > 0, model.dues, FAR), job_rates)
    return Energy([*risks, *by_dates.values(), *maxima], on_pins, setup_rate, change_rate, on_waits)


def _risk_limits(model: Model, plan: Timetable, late_costs: Floats | float) -> list[Limit]:
    """Two ramps that follow a job's chance of being late, if it slips about as it does in replays of this plan."""
    completions = replayed(model, plan.places, SEARCH_STREAM, replay_count(model, SEARCH_OPERATIONS))
    # A job slips in open time: a night that it runs into says nothing about how near it is to its date.
    clocks = OpenClocks(model, plan.places["machine"][model.arrays.jobs["end_operation"] - 1])
    slips = clocks.worked_by(completions) - clocks.worked_by(plan.completions)
    even_chance, spread = clocks.worked_by(model.dues) - slips.mean(axis=0), np.maximum(slips.std(axis=0), 1.0)
    limits = []
    for begins, width, chance in RISK_RAMPS:
        first, last = (clocks.time_at(even_chance - spread * ahead) for ahead in (begins, begins - width))
        dates = np.where(model.dues < FAR, np.minimum(first, model.dues), FAR)
        limits.append(Limit(dates, climb=chance * late_costs / np.maximum(last - first, 1), cap=chance * late_costs))
    return limits
