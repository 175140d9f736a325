"""Decides whether a set of jobs can all be on time, and if not, looks for a small part of it that cannot."""

from collections.abc import Generator, Iterator

import numpy as np

from dueline.solver.kernels.layout import FAR, Ints
from dueline.solver.kernels.shop_tree import EXHAUSTED, PAUSED, PLAN_FOUND
from dueline.solver.problem import Problem
from dueline.solver.trees import PairSearch, ShopSearch, Tree, suits_pair_search

FIRST_BUDGET = 200_000
SLICE = 4_000_000
SET_UP_WORK = 30_000
MOST_REMEMBERED = 100_000


class SetTester:
    """It assumes a shop where leaving a job out never hurts, so that a set fails if any part of it does."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._uses_pairs = suits_pair_search(problem)
        self._smallest_part = 16 if self._uses_pairs else 4
        self._tried: dict[bytes, int] = {}
        """Parts not refuted, with the budget that was spent on each; FAR once it was scheduled."""
        self.conflict: Ints | None = None
        self.places = problem.empty_places()

    def test(self, jobs: Ints) -> Iterator[int]:
        """At its end either `conflict` is set, or it is None and `places` has all of `jobs` on time."""
        jobs = jobs[np.argsort(self._problem.dues[jobs], kind="stable")]
        self.conflict = None
        whole = self._tree(jobs)
        budget = FIRST_BUDGET
        while True:
            for part in self._parts(jobs):
                if spent := (yield from self._refutes(part, budget)):
                    self.conflict = yield from self._shrink(part, spent)
                    return
            status = yield from _run(whole, 2 * budget)
            if status == PLAN_FOUND:
                self.places = whole.places()
                return
            if status == EXHAUSTED:
                self.conflict = yield from self._shrink(jobs, whole.work)
                return
            budget *= 4

    def _parts(self, jobs: Ints) -> Iterator[Ints]:
        """Jobs that are due close together, smallest parts first. Without release dates, conflicts start at time 0."""
        size = self._smallest_part
        while size < len(jobs):
            last_start = len(jobs) - size if self._problem.has_releases and size < 32 else 0
            for start in [*range(0, last_start, size // 2), last_start]:
                yield jobs[start : start + size]
            size += size // 2

    def _shrink(self, conflict: Ints, spent: int) -> Generator[int, None, Ints]:
        """Drop each job without which the rest is still refuted about as quickly: a small conflict rules out more."""
        if self._uses_pairs and len(conflict) < self._smallest_part:
            return conflict
        for position in range(len(conflict) - 1, -1, -1):
            rest = np.delete(conflict, position)
            if len(rest) > 1 and (yield from self._refutes(rest, SET_UP_WORK + spent)):
                conflict = rest
        return conflict

    def _refutes(self, jobs: Ints, budget: int) -> Generator[int, None, int]:
        """The work that it took to refute `jobs`, or 0 if that failed within `budget`."""
        key = jobs.tobytes()
        if self._tried.get(key, 0) >= budget:
            return 0
        tree = self._tree(jobs)
        status = yield from _run(tree, budget)
        if status == EXHAUSTED:
            return tree.work + 1
        if len(self._tried) > MOST_REMEMBERED:
            self._tried.clear()
        self._tried[key] = FAR if status == PLAN_FOUND else budget
        return 0

    def _tree(self, jobs: Ints) -> Tree:
        if self._uses_pairs:
            return PairSearch(self._problem, jobs)
        return ShopSearch(self._problem, self._problem.without_bridges, jobs)


def _run(tree: Tree, budget: int) -> Generator[int, None, int]:
    status, step = PAUSED, SET_UP_WORK
    while status == PAUSED and tree.work < budget:
        before = tree.work
        status = tree.advance(min(step, budget - before))
        yield tree.work - before + SET_UP_WORK // 2
        step = min(4 * step, SLICE)
    return status
