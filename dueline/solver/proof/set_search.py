"""The branch and bound: it lowers the ceiling on on-time weight by refuting every set of jobs that reaches it."""

from collections.abc import Generator, Iterator
from functools import cached_property

import numpy as np

from dueline.solver.bounds.simplex import FREE, Relaxation, take_work
from dueline.solver.compiling.records import Ints, Table, new_table, table_of
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import Place
from dueline.solver.model.model import Model
from dueline.solver.proof.dominance import find_dominance
from dueline.solver.proof.set_sifting import NO_SIEVE, SCHEDULED, new_sieve, sift_sets
from dueline.solver.proof.set_tree import Branch, Descent, SetTree
from dueline.solver.proof.set_trial import SetTester, pairs_for
from dueline.solver.proof.status import EXHAUSTED, FOUND

MOST_CANDIDATES = 2000
"""Dominance takes their number squared in time and memory, and beyond this the search seldom moves the bound."""
STEPS_IN_GAP = 8
"""Each pass aims so far a part of the gap below the ceiling. More raise the bound sooner, and repeat more work."""
SLICE = 2_000_000
"""More spends less in Python, and learns later of a better plan, which raises the target."""


def prove_tardy_weight(model: Model, incumbent: Incumbent, lp: Relaxation) -> Iterator[int]:
    """Raises the bound on tardy weight over all plans, whatever they miss. It takes `lp` over.

    Where the model has no side constraints and late jobs never help, it offers plans too, and ends only with a proof.
    """
    if 0 < len(model.candidates) <= MOST_CANDIDATES:
        yield from SetSearch(model, incumbent, lp).passes()


class SetSearch:
    """It works on a `loosened` shop, where a plan is as good without its late jobs."""

    def __init__(self, model: Model, incumbent: Incumbent, lp: Relaxation) -> None:
        self._model, self._incumbent, self._lp = model, incumbent, lp
        self._pairs = pairs_for(model)
        self._sieve = new_sieve(self._pairs) if self._pairs else NO_SIEVE
        count, first_cut = len(model.candidates), int(lp.progress["rows"][0])
        self._tree = SetTree(
            dominates=find_dominance(model),
            branches=new_table(Branch, count + 1),
            trail=np.empty(count, np.int64),
            conflict_ends=np.zeros(128, np.int64),
            conflict_jobs=np.empty(1024 + 16 * count, np.int64),
            descent=table_of(Descent, [(0, 0, 0, first_cut, first_cut)]),
        )
        self._relaxed_best = 0
        """The most on-time weight seen in the relaxation. No bound from this search can be lower."""

    @cached_property
    def _tester(self) -> SetTester:
        return SetTester(self._model)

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
            status = sift_sets(lp, self._tree, self._sieve, target, SLICE)
            if status == EXHAUSTED:
                self._incumbent.cap_on_time_weight(target - 1)
            elif status == SCHEDULED and self._pairs:
                self._accept(self._pairs.places(self._sieve.tree), int(lp.weights[lp.taken > 0.5].sum()))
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
        else:
            self._accept(tester.places, weight)

    def _accept(self, places: Table[Place], weight: int) -> None:
        """A plan of the loosened shop, which may be no plan of the real one."""
        if not self._model.has_side_constraints and self._model.relaxed_setups is self._model.arrays:
            self._incumbent.offer_partial(places, weight, "branch_and_bound")
        self._relaxed_best = weight

    def _add_conflict(self, members: Ints) -> None:
        """The lists are doubled once half full, which leaves the sieve room for its own conflicts."""
        tree = self._tree
        count = int(tree.descent["conflicts"][0])
        first = tree.conflict_ends[count]
        if 2 * count > len(tree.conflict_ends):
            tree = tree._replace(conflict_ends=np.tile(tree.conflict_ends, 2))
        if 2 * (first + len(members)) > len(tree.conflict_jobs):
            tree = tree._replace(conflict_jobs=np.tile(tree.conflict_jobs, 2))
        tree.conflict_jobs[first : first + len(members)] = members
        tree.conflict_ends[count + 1] = first + len(members)
        tree.descent["conflicts"] = count + 1
        self._tree = tree
