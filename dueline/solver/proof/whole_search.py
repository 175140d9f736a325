"""The complete search over all jobs, late ones too. It settles small shops outright, aim by aim."""

from collections.abc import Iterator, Mapping

import numpy as np

from dueline.aims import AIMS, ESTIMATE, LAST, WORST, Aim
from dueline.solver.bounds.grid import round_up, time_grid
from dueline.solver.compiling.records import Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.measures import LARGEST_SUM
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import BeyondHorizonError, timetable_of, total_of
from dueline.solver.proof.plant.search import PlantSearch, suits_plant_tree
from dueline.solver.proof.shop.excerpts import excerpt_of
from dueline.solver.proof.shop.search import MOST_UNITS, Goal, ShopSearch, count_units
from dueline.solver.proof.status import EXHAUSTED, FOUND

MOST_JOBS = 30
"""Open ones. Larger shops are settled only by luck, and the time is better spent on their plans."""
MOST_OPERATIONS = 400
"""Open ones too. With more, a single descent takes milliseconds."""
FIRST_SLICE, LONGEST_SLICE = 50_000, 2_000_000
"""Short slices keep the memo small and learn of better plans sooner; long ones spend less in Python."""
SLICE_WORK, SET_UP_WORK = 10_000, 80_000
"""What Python takes for each slice, and for each tree or plan."""
FARTHEST_REACH = 2 * 365 * 86_400_000
"""How far the calendars are expanded for this search. A machine may never open again."""


def is_small(model: Model) -> bool:
    """Whether `search_whole_shop` takes the model on."""
    if model.plant:
        return suits_plant_tree(model)
    is_few = len(model.open_jobs) <= MOST_JOBS and model.operation_count <= MOST_OPERATIONS
    return is_few and count_units(model.arrays) <= MOST_UNITS


def search_whole_shop(model: Model, incumbent: Incumbent, *, takes_shortcuts: bool = True) -> Iterator[int]:
    """Offers plans and raises each aim's bound in turn. It ends when all are proved, or at an aim that it cannot."""
    if not model.operation_count:
        for aim, cost in zip(model.ranking, incumbent.best().cost, strict=True):
            incumbent.raise_bound(aim, cost)
        yield 0
    elif is_small(model):
        # Charged first, so that a search with a small share is not set up before the others have had their turn.
        yield SET_UP_WORK
        shop, settled = WholeShop(model, takes_shortcuts), NONE
        while settled < (rank := incumbent.proved) < len(model.ranking):
            yield from _settle(model, incumbent, shop, rank)
            settled = rank


class WholeShop:
    """All of a model's open jobs, under its real rules."""

    def __init__(self, model: Model, takes_shortcuts: bool = True) -> None:
        self._model, self.takes_shortcuts = model, takes_shortcuts
        self._excerpt = excerpt_of(model.arrays, _in_search_order(model))

    def search(self, caps: Mapping[Aim, int], bounds: Mapping[Aim, int]) -> ShopSearch | PlantSearch:
        """A maximum counts as no less than its bound: below that, it would only tell apart states that end alike."""
        model, base = self._model, {}
        for aim in caps:
            # The tree does not see the jobs that have no open operation.
            done = total_of(model, aim, np.where(model.work == 0, model.earliest, -FAR))
            base[aim] = max(done, bounds.get(aim, done)) if AIMS[aim].shape in (WORST, LAST) else done
        goal = Goal(caps, base, self.takes_shortcuts)
        return PlantSearch(model, goal) if model.plant else ShopSearch(model, self._excerpt, goal)


def _settle(model: Model, incumbent: Incumbent, shop: WholeShop, rank: int) -> Iterator[int]:
    """No plan is better on the aims that are proved, so one that is worse on any of them is out.

    Some best plan lies on the time grid, so a better one is better by a whole step. An estimate is beyond the tree.
    """
    aim, cost = model.ranking[rank], incumbent.best().cost
    caps = {name: cost[at] for at, name in enumerate(model.ranking[: rank + 1]) if AIMS[name].shape != ESTIMATE}
    if aim not in caps or max(caps.values()) >= LARGEST_SUM // 2:
        return
    step = time_grid(model) if AIMS[aim].is_time and aim != "thin_margins" and shop.takes_shortcuts else 1
    caps[aim] = cap = round_up(caps[aim], step) - step
    tree = shop.search(caps, incumbent.bounds)
    budget, overhead = FIRST_SLICE, SET_UP_WORK
    while incumbent.proved == rank:
        before, cap = tree.work, min(cap, round_up(incumbent.cost[rank], step) - step)
        tree.lower_cap(aim, cap)
        status = tree.advance(budget)
        if status == FOUND:
            cap, overhead = round_up(tree.cost(aim), step) - step, overhead + SET_UP_WORK
            _offer(model, incumbent, tree)
        elif status == EXHAUSTED:
            incumbent.raise_bound(aim, min(cap + step, tree.least_unsearched(aim)))
        yield tree.work - before + overhead
        if status == EXHAUSTED:
            return
        budget, overhead = min(2 * budget, LONGEST_SLICE), SLICE_WORK


def _offer(model: Model, incumbent: Incumbent, tree: ShopSearch | PlantSearch) -> None:
    try:
        incumbent.offer(timetable_of(model, tree.places()), "branch_and_bound")
    except BeyondHorizonError:
        # Otherwise the plan stays one of a relaxation: it holds the bound down, and nothing is proved.
        if model.horizon.reach < FARTHEST_REACH:
            raise


def _in_search_order(model: Model) -> Ints:
    """The open jobs, most urgent first, but parts before their assemblies."""
    slack = np.minimum(model.dues, model.arrays.jobs["deadline"]) - model.work
    jobs: Ints = model.parts_first if len(model.arrays.links) else slack.argsort(kind="stable")
    return jobs.compress(model.work[jobs] > 0)
