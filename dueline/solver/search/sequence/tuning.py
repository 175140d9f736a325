"""The sequence search's tuning numbers. Times and temperatures are in typical operation times."""

from typing import NamedTuple

from dueline.solver.model.model import Model

HELD = 10.0
"""How much more an aim counts than the next. More never trades it away, and leaves the search less room to move."""
MINOR = 0.03
"""How much the aim after the round's own counts. More tidies it on the way, and blurs the round's aim."""
LEAST_SETUP_RATE = 0.1
SETUP_HEAT = 1.0
"""Set-ups take capacity, so they always count, and more while it is hot. More keeps batches whole, and jobs waiting."""
WORK_RATE = 0.3
"""What processing time counts. More keeps work on its quickest machines, even where those are the busy ones."""
LEAST_CHANGE = 0.25
"""What a changed operation costs before that aim's turn. More keeps a plan calm, and misses some better ones."""
LATE_ENTRY, LATE_CAP = 1.0, 8.0
"""What a miss costs as it begins, and when it is given up. A high cap crowds the plan with work that nearly fits."""
HELD_ENTRY, HELD_CAP = 3.0, 10.0
"""The same where an earlier aim holds the job, so that it is given up only in exchange for another."""
RISK = 8.0
"""What a job costs that is sure to be late in replays, where their mean is the aim."""
RISK_RAMPS = (3.6, 2.3, 0.13), (1.3, 2.6, 0.87)
"""Each begins so many standard deviations before a job's chance is even, is so many wide, and adds so much chance."""
MARGINS = 0.05, 0.15, 0.5
"""How far below the best plan a maximum is pursued; a round takes one. More is a smoother slope to a vaguer goal."""

HEAT = 0.4, 0.02
"""At a round's start and end. Hotter leaves a poor plan sooner, and takes longer to settle."""
HEAT_FOR_ROUTES = 0.12, 0.008
"""Where no one order of jobs can stand for a plan. What heat undoes there is slow to mend."""
HEAT_FOR_ONE_STEP = 0.4, 0.004
"""Where each job is one operation. Such a plan settles so well that the last minutes are worth cooling for."""
HEAT_FOR_MAXIMA = 0.3, 0.04
HEAT_PER_LATE_JOB = 0.2
"""A move changes a sum of lateness by more, the more jobs are late."""


class MoveMix(NamedTuple):
    """The fields of `state.Mix`, which says what each means."""

    looking: int = 60
    whole_job: int = 20
    swap: int = 200
    job: int = 200
    job_swap: int = 80
    rescue: int = 30
    exchange: int = 30
    home: int = 0
    plant: int = 0
    by_setups: int = 70
    single: int = 40
    longest_run: int = 16
    gaps: int = 16
    reach: int = 32
    draws: int = 3


def heat_for(model: Model, is_maximum: bool) -> tuple[float, float]:
    if is_maximum:
        return HEAT_FOR_MAXIMA
    if model.has_single_steps:
        return HEAT_FOR_ONE_STEP
    return HEAT if model.has_job_orders else HEAT_FOR_ROUTES


def mix_for(model: Model, is_maximum: bool, is_choosing: bool) -> MoveMix:
    mix = MoveMix(home=100 * bool(model.shop.previous), plant=15 * model.has_plant_rules)
    if len(model.arrays.machines) == len(model.arrays.stages):
        mix = mix._replace(exchange=0)
    if model.has_single_steps:
        # Nothing ties an operation to its time, so far gaps are as good as near ones, and their prices are sure.
        mix = mix._replace(looking=90, job=0, job_swap=0, single=15, longest_run=32, gaps=60, draws=1)
        # Without set-ups there are no runs to keep whole, and a far swap disturbs little.
        return mix if model.has_setups else mix._replace(looking=60, single=70, swap=800, reach=100)
    if not model.has_setups:
        mix = mix._replace(looking=85, single=85, gaps=8 if is_maximum else 4)
    if is_maximum:
        # Only the longest path matters.
        return mix._replace(whole_job=5, draws=14)
    if is_choosing or not model.has_job_orders:
        # No job-order search has shaped the plan, so jobs must move whole. Of a chosen set, few operations matter.
        return mix._replace(looking=50, reach=8, job=350, job_swap=180, draws=30 if is_choosing else 8)
    return mix
