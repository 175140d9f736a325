"""Chooses which jobs of a flow shop are on time: rounds of annealing that grow longer, in several styles."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.bounds.tardy_weight import Guidance
from dueline.solver.compiling.records import Ints
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.incumbent import Incumbent, Recipe
from dueline.solver.model.arrays import NONE
from dueline.solver.model.model import Model
from dueline.solver.search.job_order.first_orders import starting_orders
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker

FIRST_MOVES_PER_JOB = 30
"""Short first rounds prove easy shops soon; long ones cool more gently."""
GROWTH = 1.3
"""Of the next round after one that found nothing. More reaches long rounds sooner, but tries fewer styles."""
COLDEST = 0.008
"""In typical operation times. Colder settles the last minutes of tardiness, and moves less."""
PRICE_RATE = 0.4
"""How far the relaxation's prices steer the choice of jobs. More trusts the bound, and ignores what it cannot see."""
EXCHANGE_SHARE = 30
"""Percent of the moves that change the set, against those that order it."""
TWEAK_SHARE = 20
"""Percent of the moves that overrule the greedy choice of a machine, in the styles that do."""
USUAL_SETUP_AVERSION = 2
"""How much a set-up counts against a machine beyond its delay. More saves set-ups, and makes jobs wait."""
MOST_JOBS_TO_TWEAK = 120
"""Beyond this, the slower styles cost more time than their plans are worth."""


class Style(NamedTuple):
    """Temperatures and rates are in typical operation times."""

    hottest: float
    weight_rate: float = 0.0
    tweaks: bool = False
    by_stage: bool = False


def construct(model: Model, incumbent: Incumbent, jobs: Ints) -> Iterator[int]:
    """Try some simple orders of `jobs`, leaving out each job that would be late."""
    for order in starting_orders(model, jobs):
        for setup_aversion in (0, USUAL_SETUP_AVERSION) if model.has_setups else (0,):
            places, on_time = list_schedule(model, order, skip_late=True, setup_aversion=setup_aversion)
            if on_time > incumbent.on_time_weight:
                kept = order[places["machine"][model.arrays.jobs["first_operation"][order]] != NONE]
                incumbent.offer_partial(places, on_time, "local_search", Recipe(kept, setup_aversion))
            yield 10 * len(order) * len(model.arrays.machines)


class OnTimeSetSearch:
    def __init__(self, model: Model, incumbent: Incumbent, guidance: Guidance, seed: int) -> None:
        self._model, self._incumbent, self._guidance, self._seed = model, incumbent, guidance, seed
        self._typical_weight = model.candidate_weight / len(model.candidates)
        self._known_weight = incumbent.on_time_weight
        """The best plan that this search has found or started from."""
        self._arrangement: Arrangement
        promising = guidance.promising
        by_due = Recipe(
            promising[model.dues[promising].argsort(kind="stable")], USUAL_SETUP_AVERSION * model.has_setups
        )
        self._start_from(incumbent.recipe or by_due)

    def rounds(self) -> Iterator[int]:
        moves = float(FIRST_MOVES_PER_JOB * (len(self._model.candidates) + 10))
        for number, style in enumerate(itertools.cycle(_styles(self._model))):
            # A stage-by-stage move costs several times as much to judge.
            yield from self._round(style, int(moves / (4 if style.by_stage else 1)), 1000 * self._seed + number)
            if (recipe := self._incumbent.recipe) and self._incumbent.on_time_weight > self._known_weight:
                self._start_from(recipe)
            else:
                moves *= GROWTH
            self._known_weight = self._incumbent.on_time_weight

    def _round(self, style: Style, moves: int, seed: int) -> Iterator[int]:
        incumbent, rules = self._incumbent, self._rules(style, moves)
        walker = Walker(self._model, self._arrangement, rules, self._guidance.prices, seed)
        walker.aim(above=incumbent.on_time_weight, ceiling=incumbent.on_time_ceiling)
        for work in walker.run():
            if walker.best_on_time > incumbent.on_time_weight:
                order, size, _ = walker.best()
                incumbent.offer_partial(
                    *walker.best_places(), "local_search", Recipe(order[:size], rules.setup_aversion)
                )
                self._known_weight = walker.best_on_time
            yield work
            if incumbent.recipe and incumbent.on_time_weight > self._known_weight + 2 * self._typical_weight:
                return  # Another search is well ahead.
            walker.aim(above=incumbent.on_time_weight, ceiling=incumbent.on_time_ceiling)
        if not style.by_stage:
            self._arrangement = walker.last()._replace(tweaks=None)

    def _rules(self, style: Style, moves: int) -> Round:
        time = self._model.typical_time
        time_per_weight = time / self._typical_weight
        return Round(
            moves,
            style.hottest * time,
            COLDEST * time,
            target=self._incumbent.on_time_weight + 1,
            weight_rate=style.weight_rate * time_per_weight,
            price_rate=PRICE_RATE * time_per_weight,
            price_limit=self._guidance.price_limit,
            by_stage=style.by_stage,
            setup_aversion=self._setup_aversion,
            exchange_share=EXCHANGE_SHARE,
            tweak_share=TWEAK_SHARE * style.tweaks,
        )

    def _start_from(self, recipe: Recipe) -> None:
        candidates = self._model.candidates
        is_outside = np.ones(self._model.job_count, bool)
        is_outside[recipe.order] = False
        order = np.concatenate([recipe.order, candidates[is_outside[candidates]]])
        self._arrangement = Arrangement(order, len(recipe.order))
        is_large = len(candidates) > MOST_JOBS_TO_TWEAK
        self._setup_aversion = recipe.setup_aversion if is_large else USUAL_SETUP_AVERSION * self._model.has_setups


def _styles(model: Model) -> list[Style]:
    """One order for the whole shop is quick to judge but misses some plans. Small shops have time for the rest too."""
    styles = [Style(0.16), Style(0.33), Style(0.16, weight_rate=0.1)]
    if len(model.candidates) <= MOST_JOBS_TO_TWEAK:
        if len(model.shop.stages) > 1:
            styles.append(Style(0.16, tweaks=True, by_stage=True))
        styles.append(Style(0.5, tweaks=not model.is_plain))
    return styles
