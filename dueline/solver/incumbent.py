"""The best plan and the best bounds so far, shared by every search and thread."""

import logging
import threading
from collections.abc import Iterator
from typing import NamedTuple

from dueline.aims import AIMS, LAST, Aim
from dueline.plan import FoundBy
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.dispatch.fill_in import fill_in
from dueline.solver.model.arrays import Place
from dueline.solver.model.features import SIDE_CONSTRAINTS
from dueline.solver.model.model import Model
from dueline.solver.model.replay import late_weight_in_replays
from dueline.solver.model.timetable import NOT_ESTIMATED, Cost, Timetable

logger = logging.getLogger(__name__)

ESTIMATE_TIE = 1.02
UNKNOWN = 1 << 100
"""In `cost`, for the later aims of a partial plan."""


class Recipe(NamedTuple):
    """How list scheduling made a plan, so that the job-order search can go on from it."""

    order: Ints
    setup_aversion: int = 0


class _AtWork(threading.local):
    row = "the opening"


_at_work = _AtWork()


def credited(row: str, slices: Iterator[int]) -> Iterator[int]:
    """The log names this row of the engine's table for each better plan and bound that `slices` comes up with."""
    logger.debug("%s runs", row)
    while True:
        _at_work.row = row
        try:
            work = next(slices, None)
        finally:
            _at_work.row = _AtWork.row
        if work is None:
            return
        yield work


def weakest_bounds(model: Model) -> dict[Aim, int]:
    """They rest on no proof. A moment can lie before time 0, so 0 is no bound on one."""
    first_moment = min([model.shop.now, 0, *[fixed.end for fixed in model.shop.fixed]])
    return {aim: first_moment if AIMS[aim].shape == LAST else 0 for aim in model.ranking}


class Incumbent:
    def __init__(self, model: Model, timetable: Timetable, found_by: FoundBy) -> None:
        self._model = model
        self._lock = threading.Lock()
        self._timetable = timetable
        self._partial: Table[Place] | None = None
        self.cost: Cost = timetable.cost
        self.tardy_weight = timetable.totals.tardy_weight
        self.found_by = found_by
        """What found the best value of the first aim."""
        self.recipe: Recipe | None = None
        self.is_held_back = False
        """Whether the plan's waits are meant, so that it must not be made tight."""
        self._estimate_rank: int | None = None
        self._tying_estimate = 0
        self.bounds = weakest_bounds(model)
        if model.features <= SIDE_CONSTRAINTS:
            self.raise_bound("tardy_weight", model.lost_weight)

    def forget_bounds(self) -> None:
        self.bounds = weakest_bounds(self._model)

    @property
    def proved(self) -> int:
        """How many of the model's ranking, from the first on, have met their bounds. So the rank of the open one."""
        rank = 0
        for value, bound in zip(self.cost, self.bounds.values(), strict=True):
            if value > bound:
                break
            rank += 1
        return rank

    def is_open(self, rank: int) -> bool:
        return self.cost[rank] > self.bounds[self._model.ranking[rank]]

    def raise_bound(self, aim: Aim, bound: int) -> None:
        """It must hold for all plans, or for all that match the aims that are `proved`. Other aims are ignored."""
        with self._lock:
            if bound > self.bounds.get(aim, bound):
                self.bounds[aim] = bound
                logger.debug("%s bounds %s by %d", _at_work.row, aim, bound)

    @property
    def on_time_weight(self) -> int:
        """The best plan's on-time weight among the candidates."""
        return self._model.tardy_weight_with(0) - self.tardy_weight

    @property
    def on_time_ceiling(self) -> int:
        """The most of the candidates' weight that the bound leaves room for."""
        return self._model.tardy_weight_with(0) - self.bounds["tardy_weight"]

    def cap_on_time_weight(self, ceiling: int) -> None:
        self.raise_bound("tardy_weight", self._model.tardy_weight_with(ceiling))

    def offer_partial(
        self, places: Table[Place], on_time_weight: int, found_by: FoundBy, recipe: Recipe | None = None
    ) -> None:
        """Take a plan of some candidates if it is better. It assumes independent jobs.

        Where the tardy weight alone decides that, the other jobs are filled in only when someone looks.
        """
        if self._model.aims[0] != "tardy_weight":
            if on_time_weight > self.on_time_weight:
                self.offer(fill_in(self._model, places), found_by, recipe)
            return
        with self._lock:
            if on_time_weight > self.on_time_weight:
                self._partial, self.found_by, self.recipe = places, found_by, recipe
                self.tardy_weight = self._model.tardy_weight_with(on_time_weight)
                self.cost = (self.tardy_weight, *[UNKNOWN] * (len(self.cost) - 1))
                logger.debug("%s lowers tardy_weight to %d", _at_work.row, self.tardy_weight)

    def offer(self, timetable: Timetable, found_by: FoundBy, recipe: Recipe | None = None) -> None:
        if (rank := self._estimate_rank) is not None and timetable.cost[:rank] <= self.cost[:rank]:
            timetable = self.with_estimate(timetable)
        with self._lock:
            if timetable.cost[0] == self.cost[0]:
                self._settle()
            if timetable.cost < self.cost:
                rank = next(rank for rank, value in enumerate(timetable.cost) if value < self.cost[rank])
                if rank <= self._model.first_rank or self.found_by == "previous":
                    self.found_by, self.recipe = found_by, recipe
                logger.debug("%s lowers %s to %d", _at_work.row, self._model.ranking[rank], timetable.cost[rank])
                self._take(timetable)

    def begin_estimates(self, rank: int) -> None:
        """Until its turn comes, all plans count as equal on an estimate."""
        self._estimate_rank, self._tying_estimate = rank, 0
        self._take(self.with_estimate(self.best()))

    def let_estimates_tie(self) -> None:
        """From now on an estimate that is nearly as low as the best ties with it, so that later aims still count."""
        if self._estimate_rank is not None:
            self._tying_estimate = int(ESTIMATE_TIE * self.best().cost[self._estimate_rank])
            self._take(self.with_estimate(self.best()))

    def with_estimate(self, plan: Timetable) -> Timetable:
        if (rank := self._estimate_rank) is None:
            return plan
        estimate = (
            late_weight_in_replays(self._model, plan.places) if plan.cost[rank] == NOT_ESTIMATED else plan.cost[rank]
        )
        return plan._replace(cost=(*plan.cost[:rank], max(estimate, self._tying_estimate), *plan.cost[rank + 1 :]))

    def hold_back(self, timetable: Timetable) -> None:
        """Take a plan that is as good on the aims that are proved, whatever it does on the others."""
        self.is_held_back = True
        self._take(timetable)

    def best(self) -> Timetable:
        with self._lock:
            self._settle()
            return self._timetable

    def peek(self) -> tuple[Timetable, FoundBy]:
        """`best` for reports. Filling in can save a job by luck, and the clock must not steer the search by that."""
        with self._lock:
            return self._filled_in(), self.found_by

    def last_whole_plan(self) -> Timetable:
        return self._timetable

    def _settle(self) -> None:
        self._take(self._filled_in())

    def _take(self, timetable: Timetable) -> None:
        self._timetable, self._partial = timetable, None
        self.cost, self.tardy_weight = timetable.cost, timetable.totals.tardy_weight

    def _filled_in(self) -> Timetable:
        if self._partial is None:
            return self._timetable
        timetable = fill_in(self._model, self._partial)
        if timetable.totals.tardy_weight > self.tardy_weight:
            raise RuntimeError(f"a plan offered at {self.tardy_weight} came out at {timetable.totals.tardy_weight}")
        return timetable
