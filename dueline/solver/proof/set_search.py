"""The branch and bound: it lowers the ceiling on on-time weight by refuting every set of jobs that reaches it."""

from collections.abc import Generator, Iterator

import numpy as np

from dueline.solver.bounds.simplex import FREE, Relaxation, take_work
from dueline.solver.compiling.records import Ints, new_table, table_of
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.proof.dominance import find_dominance
from dueline.solver.proof.set_tree import Branch, Descent, SetTree, find_next_set
from dueline.solver.proof.set_trial import SetTester
from dueline.solver.proof.status import EXHAUSTED, FOUND

MOST_CANDIDATES = 2000
"""Dominance takes their number squared in time and memory, and beyond this the search seldom moves the bound."""
STEPS_IN_GAP = 8
"""Each pass aims so far a part of the gap below the ceiling. More raise the bound sooner, and repeat more work."""
SLICE = 2_000_000


def prove_tardy_weight(model: Model, incumbent: Incumbent, lp: Relaxation) -> Iterator[int]:
    """Raises the bound on tardy weight over all plans, whatever they miss. It takes `lp` over.

    Where the model has no ties and late jobs never help, it offers plans too, and ends only with a proof.
    """
    if 0 < len(model.candidates) <= MOST_CANDIDATES:
        yield from SetSearch(model, incumbent, lp).passes()


class SetSearch:
    """It works on a `loosened` shop, where a plan is as good without its late jobs."""

    def __init__(self, model: Model, incumbent: Incumbent, lp: Relaxation) -> None:
        self._model, self._incumbent, self._lp = model, incumbent, lp
        self._tester = SetTester(model)
        count, first_cut = len(model.candidates), int(lp.progress["rows"][0])
        self._tree = SetTree(
            dominates=find_dominance(model),
            branches=new_table(Branch, count + 1),
            trail=np.empty(count, np.int64),
            conflict_ends=np.zeros(64, np.int64),
            conflict_jobs=np.empty(16 * count, np.int64),
            descent=table_of(Descent, [(0, 0, 0, first_cut, first_cut)]),
        )
        self._relaxed_best = 0
        """The most on-time weight seen in the relaxation. No bound from this search can be lower."""

    def passes(self) -> Iterator[int]:
        """Aim near the ceiling, not just above the best plan, so that the bound improves even if time runs out."""
        incumbent = self._incumbent
        while (gap := incumbent.on_time_ceiling - self._floor()) > 0:
            yield from self._refute(incumbent.on_time_ceiling - gap // STEPS_IN_GAP)

    def _floor(self) -> int:
        return max(self._incumbent.on_time_weight, self._relaxed_best)

    def _refute(self, target: int) -> Iterator[int]:
        lp = self._lp
        lp.fixed[:] = FREE
        self._tree.descent["depth"] = self._tree.descent["trail_size"] = 0
        while (target := max(target, self._floor() + 1)) <= self._incumbent.on_time_ceiling:
            status = find_next_set(lp, self._tree, target, SLICE)
            if status == EXHAUSTED:
                self._incumbent.cap_on_time_weight(target - 1)
            yield take_work(lp)
            if status == FOUND:
                yield from self._settle(self._model.candidates[lp.taken > 0.5])

    def _settle(self, jobs: Ints) -> Generator[int, None, None]:
        """Schedule the set or refute it, unless a plan as good turns up first."""
        model, tester = self._model, self._tester
        weight = int(model.weights[jobs].sum())
        for work in tester.test(jobs):
            yield work
            if self._floor() >= weight:
                return
        if tester.conflict is not None:
            self._add_conflict(np.searchsorted(model.candidates, tester.conflict))
        elif not model.has_ties and model.without_bridges is model.arrays:
            self._incumbent.offer_partial(tester.places, weight, "branch_and_bound")
        else:
            self._relaxed_best = weight

    def _add_conflict(self, members: Ints) -> None:
        tree = self._tree
        count = int(tree.descent["conflicts"][0])
        first = tree.conflict_ends[count]
        if count + 2 > len(tree.conflict_ends):
            tree = tree._replace(conflict_ends=np.tile(tree.conflict_ends, 2))
        if first + len(members) > len(tree.conflict_jobs):
            tree = tree._replace(conflict_jobs=np.tile(tree.conflict_jobs, 2))
        tree.conflict_jobs[first : first + len(members)] = members
        tree.conflict_ends[count + 1] = first + len(members)
        tree.descent["conflicts"] = count + 1
        self._tree = tree
