"""The complete search over all jobs, late ones too. It settles small shops outright, aim by aim."""

from collections.abc import Iterator, Mapping

import numpy as np

from dueline.plan import Aim
from dueline.solver.bounds.grid import round_up, time_grid
from dueline.solver.compiling.records import Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import LARGEST_SUM, BeyondHorizonError, timetable_of
from dueline.solver.proof.shop.excerpts import excerpt_of
from dueline.solver.proof.shop.search import MOST_UNITS, Goal, ShopSearch, count_units
from dueline.solver.proof.shop.state import AIMS, FIRST_MAXIMUM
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
"""How far past the best plan's end the calendars are expanded for this search. A machine may never open again."""


def is_small(model: Model) -> bool:
    """Whether `search_whole_shop` takes the model on."""
    is_few = len(model.open_jobs) <= MOST_JOBS and model.operation_count <= MOST_OPERATIONS
    return is_few and count_units(model.arrays) <= MOST_UNITS


def search_whole_shop(model: Model, incumbent: Incumbent) -> Iterator[int]:
    """Offers plans and raises each aim's bound in turn. It ends when all are proved, or at an aim that it cannot."""
    if not model.operation_count:
        for aim, cost in zip(model.aims, incumbent.best().cost, strict=True):
            incumbent.raise_bound(aim, cost)
        yield 0
    elif is_small(model):
        # Charged first, so that a search with a small share is not set up before the others have had their turn.
        yield SET_UP_WORK
        shop, settled = WholeShop(model), NONE
        while settled < (rank := incumbent.proved) < len(model.aims):
            yield from _settle(model, incumbent, shop, rank)
            settled = rank


class WholeShop:
    """All of a model's open jobs, under its real rules."""

    def __init__(self, model: Model) -> None:
        jobs = _in_search_order(model)
        self._model, self._excerpt, self._base = model, excerpt_of(model.arrays, jobs), _cost_of_fixed_jobs(model)
        self._promised = jobs.tolist().index(model.shop.promised) if model.shop.promised in jobs.tolist() else NONE

    def search(self, caps: Mapping[Aim, int], bounds: Mapping[Aim, int]) -> ShopSearch:
        """A maximum counts as no less than its bound: below that, it would only tell apart states that end alike."""
        floors = {aim: max(self._base[aim], bounds[aim]) for aim in AIMS[FIRST_MAXIMUM:] if aim in bounds}
        return ShopSearch(self._model, self._excerpt, Goal(caps, self._base | floors, self._promised))


def _settle(model: Model, incumbent: Incumbent, shop: WholeShop, rank: int) -> Iterator[int]:
    """No plan is better on the aims that are proved, so one that is worse on any of them is out.

    Some best plan lies on the time grid, so a better one is better by a whole step. The tree may find plans that the
    incumbent turns down, such as one that trades a pin for a promise's deadline. They only hold the bound down.
    """
    aim = model.aims[rank]
    caps = dict(zip(model.aims[: rank + 1], incumbent.best().cost, strict=False))
    step = 1 if aim in ("missed", "tardy_weight", "changes") else time_grid(model)
    caps[aim] = cap = round_up(caps[aim], step) - step
    if max(caps.values()) >= LARGEST_SUM:
        return
    tree = shop.search(caps, {name: incumbent.bounds[name] for name in caps})
    budget, overhead = FIRST_SLICE, SET_UP_WORK
    while incumbent.proved == rank:
        before, cap = tree.work, min(cap, round_up(incumbent.cost[rank], step) - step)
        tree.lower_cap(aim, cap)
        status = tree.advance(budget)
        if status == FOUND:
            cap, overhead = round_up(tree.cost(aim), step) - step, overhead + SET_UP_WORK
            _offer(model, incumbent, tree)
        elif status == EXHAUSTED:
            incumbent.raise_bound(aim, cap + step)
        yield tree.work - before + overhead
        if status == EXHAUSTED:
            return
        budget, overhead = min(2 * budget, LONGEST_SLICE), SLICE_WORK


def _offer(model: Model, incumbent: Incumbent, tree: ShopSearch) -> None:
    try:
        incumbent.offer(timetable_of(model, tree.places()), "branch_and_bound")
    except BeyondHorizonError:
        # Otherwise the plan stays one of a relaxation: it holds the bound down, and nothing is proved.
        if model.horizon < incumbent.best().totals.makespan + FARTHEST_REACH:
            raise


def _in_search_order(model: Model) -> Ints:
    """The open jobs, most urgent first, but parts before their assemblies."""
    slack = np.minimum(model.dues, model.arrays.jobs["deadline"]) - model.work
    jobs: Ints = model.parts_first if len(model.arrays.links) else slack.argsort(kind="stable")
    return jobs.compress(model.work[jobs] > 0)


def _cost_of_fixed_jobs(model: Model) -> dict[Aim, int]:
    """The tree does not see the jobs that have no open operation."""
    costs: dict[Aim, int] = dict.fromkeys(AIMS, 0) | {"makespan": -FAR, "promised_completion": -FAR}
    for job in (model.work == 0).nonzero()[0].tolist():
        row = model.arrays.jobs[job]
        completion, weight = int(row["release"]), int(row["weight"])
        lateness = max(0, completion - int(row["due"]))
        costs["missed"] += completion > int(row["deadline"])
        costs["tardy_weight"] += weight * (lateness > 0)
        costs["weighted_tardiness"] += weight * lateness
        costs["total_tardiness"] += lateness
        costs["max_tardiness"] = max(costs["max_tardiness"], lateness)
        costs["makespan"] = max(costs["makespan"], completion)
        if job == model.shop.promised:
            costs["promised_completion"] = completion
    return costs
