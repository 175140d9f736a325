"""The best plan and the best bound so far, shared by every search and thread."""

import threading
from typing import NamedTuple

from dueline.plan import FoundBy
from dueline.solver.model.arrays import Ints, Records
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import Timetable, complete


class Recipe(NamedTuple):
    """How list scheduling made a plan, so that a local search can go on from it."""

    order: Ints
    thrift: int = 0


class Incumbent:
    def __init__(self, problem: Problem, timetable: Timetable, found_by: FoundBy) -> None:
        self._problem = problem
        self._lock = threading.Lock()
        self._timetable = timetable
        self._partial: Records | None = None
        self.tardy_weight = timetable.tardy_weight
        self.found_by = found_by
        self.lower_bound = problem.lost_weight
        self.recipe: Recipe | None = None

    @property
    def is_proved(self) -> bool:
        return self.lower_bound >= self.tardy_weight

    @property
    def on_time_weight(self) -> int:
        """The best plan's on-time weight among the candidates."""
        return self._problem.tardy_weight_with(0) - self.tardy_weight

    @property
    def on_time_ceiling(self) -> int:
        """The most of the candidates' weight that the bound leaves room for."""
        return self._problem.tardy_weight_with(0) - self.lower_bound

    def cap_on_time_weight(self, ceiling: int) -> None:
        self.raise_lower_bound(self._problem.tardy_weight_with(ceiling))

    def raise_lower_bound(self, tardy_weight: int) -> None:
        with self._lock:
            self.lower_bound = max(self.lower_bound, tardy_weight)

    def offer_partial(
        self, places: Records, on_time_weight: int, found_by: FoundBy, recipe: Recipe | None = None
    ) -> None:
        """Take a plan of some candidates if it is better. The other jobs are filled in only when someone looks."""
        with self._lock:
            if on_time_weight > self.on_time_weight:
                self._partial, self.found_by, self.recipe = places, found_by, recipe
                self.tardy_weight = self._problem.tardy_weight_with(on_time_weight)

    def offer(self, timetable: Timetable, found_by: FoundBy) -> None:
        with self._lock:
            self._settle()
            if timetable.cost < self._timetable.cost:
                if timetable.tardy_weight < self.tardy_weight:
                    self.found_by, self.recipe = found_by, None
                self._timetable, self.tardy_weight = timetable, timetable.tardy_weight

    def best(self) -> tuple[Timetable, FoundBy]:
        with self._lock:
            self._settle()
            return self._timetable, self.found_by

    def peek(self) -> tuple[Timetable, FoundBy]:
        """`best` for reports. Filling in can save a job by luck, and the clock must not steer the search by that."""
        with self._lock:
            return self._filled_in(), self.found_by

    def last_settled(self) -> tuple[Timetable, FoundBy]:
        """The best whole plan, without a partial one that is still to be filled in."""
        return self._timetable, self.found_by

    def _settle(self) -> None:
        self._timetable, self._partial = self._filled_in(), None
        self.tardy_weight = self._timetable.tardy_weight

    def _filled_in(self) -> Timetable:
        if self._partial is None:
            return self._timetable
        timetable = complete(self._problem, self._partial)
        if timetable.tardy_weight > self.tardy_weight:
            raise RuntimeError(f"a plan offered at {self.tardy_weight} came out at {timetable.tardy_weight}")
        return timetable
