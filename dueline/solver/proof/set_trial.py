"""Decides whether a set of jobs can all be on time, and if not, looks for a small part of it that cannot."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE, Place
from dueline.solver.model.model import Model
from dueline.solver.proof.pairs.search import PairSearch, PairShop, as_pair_shop
from dueline.solver.proof.set_sifting import MOST_SIFTED
from dueline.solver.proof.shop.excerpts import Excerpt, busiest_stages, excerpt_of, loosened, mirrored, one_stage
from dueline.solver.proof.shop.search import MOST_UNITS, ShopSearch, count_units
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker

FIRST_BUDGET = 100_000
"""For each attempt on a set in its first round; each round has four times more. Less wastes more on setting up."""
SET_UP_WORK = 30_000
"""What Python takes to begin an attempt."""
SLICE = 4_000_000
"""The most that a tree works at a time. More spends less in Python, and notices later that the set is outdone."""
SMALLEST_PART = 4
"""Smaller conflicts rule out more, but the capacity rows have found most of them."""
MOST_SUSPECTS = 2
"""The parts that the trees try in a round. More find a conflict in an earlier round, and make each round longer."""
MOST_TO_NARROW = 20
"""Narrowing a suspect anneals once for each of its jobs, which pays only if a tree can then refute the rest."""
PAIRS_ALONE_WORK = 30_000_000
"""What the pair tree gets for a small set before anything else is tried. Nearly all need less."""
MOST_WITH_RESOURCES = 30
"""Candidates. Annealing ignores resources, so sets that share them are left to the trees, which need small ones."""
MOST_REMEMBERED = 100_000
"""Attempts. Forgetting saves memory and costs repeats."""

Tree = PairSearch | ShopSearch


class View(NamedTuple):
    """A way to look at a set of jobs. Each is a relaxation, and the default is exact."""

    stage: int = NONE
    is_mirrored: bool = False


EXACT = View()


def pairs_for(model: Model) -> PairShop | None:
    """Where the pair tree decides a set as the loosened shop does."""
    return None if len(model.arrays.resources) and _keeps_resources(model) else as_pair_shop(model)


def _keeps_resources(model: Model) -> bool:
    return len(model.candidates) <= MOST_WITH_RESOURCES and count_units(model.arrays) <= MOST_UNITS


class SetTester:
    """It works on a `loosened` shop, where a set fails if any part of it does."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._shop = loosened(model, keeps_resources=_keeps_resources(model))
        self._pairs = pairs_for(model)
        self._uses_pairs = self._pairs is not None
        self._anneals = model.is_flow and not len(self._shop.resources)
        self._tried: dict[tuple[bytes, View], int] = {}
        """The budget spent in vain on each part and view; FAR once a plan of it is known."""
        self.conflict: Ints | None = None
        self.places = model.empty_places()

    def test(self, jobs: Ints) -> Iterator[int]:
        """At its end either `conflict` is set, or it is None and `places` has all of `jobs` on time."""
        jobs = jobs[self._model.dues[jobs].argsort(kind="stable")]
        self.conflict = None
        whole = self._tree(jobs, EXACT)
        budget = FIRST_BUDGET
        is_quick = self._uses_pairs and len(jobs) <= MOST_SIFTED
        status = yield from _run(whole, PAIRS_ALONE_WORK * is_quick)
        while status == PAUSED:
            if self._anneals and (places := (yield from self._anneal(jobs, budget))) is not None:
                self.places = places
                return
            if (yield from self._refute_a_part(jobs, budget)):
                return
            status = yield from _run(whole, whole.work + budget * (16 if self._uses_pairs else 2))
            budget *= 4
        if status == FOUND:
            self.places = whole.places()
        elif is_quick:
            self.conflict = jobs
        else:
            self.conflict = yield from self._shrink(jobs, EXACT, whole.work)

    def _refute_a_part(self, jobs: Ints, budget: int) -> Generator[int, None, bool]:
        """Try the smallest parts that a short search cannot schedule, and the whole, in every view."""
        suspects = []
        for part in self._parts(jobs):
            if self._tried.get((part.tobytes(), EXACT)) == FAR:
                continue
            if (yield from self._is_easy(part, budget // 2)):
                self._remember(part, EXACT, FAR)
                continue
            suspects.append(part)
            if len(suspects) == MOST_SUSPECTS:
                break
        smallest = suspects[0] if suspects else jobs
        if len(smallest) <= MOST_TO_NARROW and len(narrowed := (yield from self._narrow(smallest, budget // 4))) < len(
            smallest
        ):
            suspects.insert(0, narrowed)
        for part in [*suspects, jobs]:
            for view in self._views(part):
                if (part is not jobs or view != EXACT) and (spent := (yield from self._refutes(part, view, budget))):
                    self.conflict = yield from self._shrink(part, view, spent)
                    return True
        return False

    def _narrow(self, suspect: Ints, budget: int) -> Generator[int, None, Ints]:
        """Drop each job without which a short search still fails, most slack first. Bystanders make a tree larger."""
        model = self._model
        for job in suspect[(model.alone[suspect] - model.dues[suspect]).argsort(kind="stable")]:
            rest = suspect[suspect != job]
            if len(rest) > 1 and not (yield from self._is_easy(rest, budget)):
                suspect = rest
        return suspect

    def _parts(self, jobs: Ints) -> Iterator[Ints]:
        """Jobs that are due close together, smallest parts first. Without release dates, conflicts start at time 0."""
        size = SMALLEST_PART
        while size < len(jobs):
            last_start = len(jobs) - size if self._model.has_releases and size < 32 else 0
            for start in [*range(0, last_start, size // 2), last_start]:
                yield jobs[start : start + size]
            size += size // 3

    def _views(self, jobs: Ints) -> Iterator[View]:
        model = self._model
        can_mirror = not (model.has_setups or model.has_calendars)
        if len(self._shop.stages) > 1 or not model.is_flow:
            stages = busiest_stages(self._excerpt(jobs))
            yield from (View(stage) for stage in stages[:2])
            if can_mirror:
                yield View(stages[0], is_mirrored=True)
        yield EXACT
        if can_mirror:
            yield View(is_mirrored=True)

    def _shrink(self, conflict: Ints, view: View, spent: int) -> Generator[int, None, Ints]:
        """Drop each job without which the rest is still refuted about as quickly: a small conflict rules out more."""
        if self._uses_pairs and view == EXACT and len(conflict) > len(self._model.candidates) // 2:
            return conflict
        for position in range(len(conflict) - 1, -1, -1):
            rest = np.delete(conflict, position)
            if len(rest) > 1 and (yield from self._refutes(rest, view, SET_UP_WORK + spent)):
                conflict = rest
        return conflict

    def _refutes(self, jobs: Ints, view: View, budget: int) -> Generator[int, None, int]:
        """The work that it took to refute `jobs`, or 0 if that failed within `budget`."""
        if self._tried.get((jobs.tobytes(), view), 0) >= budget:
            return 0
        if view.stage != NONE and not self._model.work_at(view.stage)[jobs].any():
            return 0
        tree = self._tree(jobs, view)
        status = yield from _run(tree, budget)
        if status == EXHAUSTED:
            return tree.work + 1
        self._remember(jobs, view, FAR if status == FOUND else budget)
        return 0

    def _is_easy(self, jobs: Ints, budget: int) -> Generator[int, None, bool]:
        """Whether a short search finds a plan with all of `jobs` on time."""
        if self._anneals:
            return (yield from self._anneal(jobs, budget)) is not None
        return (yield from _run(self._tree(jobs, EXACT), budget)) == FOUND

    def _anneal(self, jobs: Ints, budget: int) -> Generator[int, None, Table[Place] | None]:
        """A plan with all of `jobs` on time, if a short local search finds one."""
        model, weight = self._model, int(self._model.weights[jobs].sum())
        by_stage = len(model.arrays.stages) > 1 and budget > FIRST_BUDGET and not model.has_setups
        # The longer annealing has failed, the likelier it is that there is no plan, so its share falls.
        budget = min(budget, math.isqrt(budget * FIRST_BUDGET))
        moves = budget // (len(jobs) * len(model.arrays.machines) * (4 if by_stage else 1) + 60)
        rules = Round(
            moves, model.typical_time / 6, model.typical_time / 100, by_stage=by_stage, tweak_share=30 * by_stage
        )
        walker = Walker(model, Arrangement(jobs, len(jobs)), rules, np.zeros(model.job_count), budget)
        walker.aim(above=0, ceiling=weight)
        for work in walker.run():
            yield work + SET_UP_WORK
        return walker.best_places()[0] if walker.best_on_time == weight else None

    def _remember(self, jobs: Ints, view: View, budget: int) -> None:
        if len(self._tried) > MOST_REMEMBERED:
            self._tried.clear()
        self._tried[jobs.tobytes(), view] = budget

    def _tree(self, jobs: Ints, view: View) -> Tree:
        if self._pairs and view == EXACT:
            return PairSearch(self._pairs, jobs)
        excerpt = self._excerpt(jobs)
        if view.stage != NONE:
            excerpt = one_stage(excerpt, view.stage)
        return ShopSearch(self._model, mirrored(excerpt) if view.is_mirrored else excerpt)

    def _excerpt(self, jobs: Ints) -> Excerpt:
        """The most urgent jobs first."""
        return excerpt_of(self._shop, jobs[(self._model.dues[jobs] - self._model.work[jobs]).argsort(kind="stable")])


def _run(tree: Tree, budget: int) -> Generator[int, None, int]:
    status, step = PAUSED, SET_UP_WORK
    while status == PAUSED and tree.work < budget:
        before = tree.work
        status = tree.advance(min(step, budget - before))
        yield tree.work - before + SET_UP_WORK // 2
        step = min(4 * step, SLICE)
    return status
