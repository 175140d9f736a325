"""Searches among dispatch rules rather than among plans. One pass makes a whole plan, so it suits large shops.

A hill climb first tunes how urgency allows for the work that is left, and how each stage batches its set-ups. Then,
pass after pass, each late job is made more urgent while older boosts fade; Joslin and Clements call this squeaky wheel.
Where the tardy weight counts and jobs stay late, those that take the most capacity for their weight are given up.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Flags, Floats
from dueline.solver.dispatch.baseline import needed_by, time_left
from dueline.solver.dispatch.dispatcher import Dispatcher, DispatchRule
from dueline.solver.effort import Turn
from dueline.solver.model.arrays import FAR
from dueline.solver.model.timetable import Cost, Timetable
from dueline.solver.search.sequence.choosing import MEMORY, NOISE, RETRY_PENALTY, capacity_costs

TUNING_PATIENCE, WHEEL_PATIENCE = 40, 300
"""Passes in a row without a better plan, after which each phase ends."""
TUNING_SHARE, MOST_SHARE = 0.35, 0.8
"""Of the stint, at which the first phase ends in any case, and the second."""
STEP, SETTINGS_CHANGED, STAGES_CHANGED = 0.8, 0.4, 0.1
"""A step's spread, in powers of two; and the shares of the settings and of the stages' own factors that it changes."""
LEAST_BOOST, FADE = 2.0, 0.98
"""How far beyond its tardiness a late job is brought forward, in typical operation times; and what a pass keeps."""
PASSES_PER_SET, SET_CHANGE = 4, 0.1
"""After so many passes that leave no fewer chosen jobs late, this share of their number is given up."""
LATE_COST = 1.5
"""What being late adds to a job's capacity cost, when one must be given up."""
NEAR_MISS, MISS_SCALE = 0.3, 20
"""What a chosen job that is just late counts in the hill climb, and in how many typical operation times that grows."""


class RuleSettings(NamedTuple):
    """Each is positive, and is changed by a factor."""

    work_rate: float = 1.0
    """What the work that is left counts towards urgency."""
    step_time: float = 2.0
    """The waiting that each step left is allowed, in typical operation times."""
    waste_rate: float = 10.0
    waste_aversion: float = 1.0
    eagerness: float = 2.0
    """Above 1, a free machine does not leave work to a busy one."""
    given_up: float = 0.01
    """The share of the jobs that is given up from the start."""
    booking: float = 8.0
    """A step is booked ahead if it must follow within so many typical operation times, or has missed its wait."""
    patience: float = 0.2
    reserving: float = 2.0
    """Above 1, stock is kept for the most urgent work."""


def tune_dispatching(turn: Turn) -> Iterator[int]:
    return _Tuner(turn).run()


class _Tuner:
    def __init__(self, turn: Turn) -> None:
        self._turn, model = turn, turn.model
        self._dispatcher, self._random = Dispatcher(model), np.random.default_rng(abs(turn.seed))
        operations = model.arrays.operations
        self._job_of = np.ascontiguousarray(operations["job"])
        self._work_left, self._transfers_left = (
            time_left(model, operations["shortest"]),
            time_left(model, operations["transfer"]),
        )
        self._steps_left = time_left(model, np.ones(model.operation_count, np.int64)) * model.typical_time
        self._has_missed = np.zeros(model.operation_count, bool)
        self._gives_up = turn.aim == "tardy_weight"
        self._costs = capacity_costs(model, turn.relaxed.prices)
        self._by_cost = model.candidates[self._costs[model.candidates].argsort()]
        self._is_wanted = np.ones(model.job_count, bool)
        if self._gives_up:
            self._is_wanted[:] = False
            self._is_wanted[model.candidates] = True
        self._last_date = int(model.dues[model.dues < FAR].max(initial=0)) + int(model.work.sum())

    def run(self) -> Iterator[int]:
        model, stint = self._turn.model, self._turn.stint
        whole, no_boosts = stint.left(), np.zeros(model.job_count)
        least_given_up = (
            1 - self._turn.incumbent.on_time_ceiling / max(1, model.candidate_weight) if self._gives_up else 0
        )
        settings, factors = RuleSettings(given_up=max(1e-4, least_given_up)), np.ones(len(model.shop.stages))
        best, best_settings, best_factors, idle = None, settings, factors, 0
        while best is None or (idle < TUNING_PATIENCE and stint.left() > (1 - TUNING_SHARE) * whole):
            is_chosen = self._first_set(settings)
            score = self._score((yield from self._pass(settings, factors, no_boosts, is_chosen)), is_chosen)
            idle = 0 if best is None or score < best else idle + 1
            if best is None or score <= best:
                best, best_settings, best_factors = score, settings, factors
            settings = RuleSettings(
                *np.clip(self._varied(np.array(best_settings), SETTINGS_CHANGED), 1e-4, 1e3).tolist()
            )
            factors = self._varied(best_factors, STAGES_CHANGED)
        yield from self._squeaky_wheel(best_settings, best_factors, (1 - MOST_SHARE) * whole)

    def _squeaky_wheel(self, settings: RuleSettings, factors: Floats, until_left: float) -> Iterator[int]:
        model, turn = self._turn.model, self._turn
        boosts, is_chosen, retries = np.zeros(model.job_count), self._first_set(settings), np.zeros(model.job_count)
        best: Cost = (FAR,)
        idle, fewest, stuck = 0, FAR, 0
        while idle < WHEEL_PATIENCE and turn.stint.left() > until_left:
            plan = yield from self._pass(settings, factors, boosts, is_chosen)
            cost = plan.cost[: turn.stint.rank + 1]
            best, idle = min(best, cost), 0 if cost < best else idle + 1
            tardiness = (plan.completions - model.dues).clip(0)
            is_late = (tardiness > 0) & is_chosen
            pushes = (tardiness + LEAST_BOOST * model.typical_time) * self._random.uniform(0, 2, len(boosts))
            boosts = FADE * boosts + is_late * pushes
            late_count = int(np.count_nonzero(is_late))
            fewest, stuck = min(fewest, late_count), 0 if late_count < fewest else stuck + 1
            if not self._gives_up or (late_count and stuck < PASSES_PER_SET):
                continue
            noisy_costs = self._costs + self._random.gumbel(0, NOISE, len(boosts))
            if late_count:
                rivals = np.flatnonzero(is_chosen & (model.dues <= model.dues[is_late].max()))
                leaving = rivals[
                    (noisy_costs + LATE_COST * is_late)[rivals].argsort()[-1 - int(SET_CHANGE * late_count) :]
                ]
                is_chosen[leaving], boosts[leaving] = False, 0
            else:
                outside = np.flatnonzero(self._is_wanted & ~is_chosen)
                joining = outside[(noisy_costs + retries)[outside].argsort()[: 1 + int(SET_CHANGE * len(outside))]]
                is_chosen[joining], retries = True, MEMORY * retries
                retries[joining] += RETRY_PENALTY
            fewest, stuck = FAR, 0

    def _varied(self, values: Floats, share: float) -> Floats:
        is_changed = self._random.random(len(values)) < share
        varied: Floats = values * 2 ** (self._random.normal(0, STEP, len(values)) * is_changed)
        return varied

    def _first_set(self, settings: RuleSettings) -> Flags:
        is_chosen = self._is_wanted.copy()
        if self._gives_up:
            is_chosen[self._by_cost[max(1, round(len(self._by_cost) * (1 - settings.given_up))) :]] = False
        return is_chosen

    def _pass(
        self, settings: RuleSettings, factors: Floats, boosts: Floats, is_chosen: Flags
    ) -> Generator[int, None, Timetable]:
        model = self._turn.model
        dues = np.where(
            is_chosen | (model.dues == FAR), model.dues - boosts.astype(np.int64), self._last_date + model.work
        )
        allowed = settings.work_rate * self._work_left + settings.step_time * self._steps_left + self._transfers_left
        urgencies = needed_by(model, dues)[self._job_of] - allowed.astype(np.int64)
        rule = DispatchRule(urgencies, settings.eagerness > 1, settings.waste_rate * factors, settings.waste_aversion)
        if model.plant:
            is_short = model.plant.rules.steps["max_wait"] < settings.booking * model.typical_time
            rule = rule._replace(
                books_ahead=is_short | self._has_missed,
                patience=settings.patience,
                reserves_stock=settings.reserving > 1,
            )
        plan = self._dispatcher.plan(rule)
        if model.plant:
            self._has_missed |= np.roll(plan.places["start"] > model.plant.waits_end(plan.places), -1)
        self._turn.incumbent.offer(plan, "local_search")
        yield self._dispatcher.work
        return plan

    def _score(self, plan: Timetable, is_chosen: Flags) -> tuple[float, ...]:
        """A count is a rough guide, so jobs that are nearly on time count for less."""
        model, rank = self._turn.model, self._turn.stint.rank
        if not self._gives_up:
            return plan.cost[: rank + 1]
        delays = (plan.completions - model.dues).clip(0) / (MISS_SCALE * model.typical_time)
        shares = np.where(delays > 0, np.where(is_chosen, NEAR_MISS + np.log1p(delays), 1.0), 0.0)
        return *plan.cost[:rank], float(model.weights @ shares)
