"""The complete search over all jobs, late ones too. It settles small shops outright, tie-break included."""

from collections.abc import Iterator

from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import complete
from dueline.solver.proof.excerpts import excerpt_of
from dueline.solver.proof.shop_tree import EXHAUSTED, PLAN_FOUND
from dueline.solver.proof.trees import ShopSearch

SLICE = 2_000_000


def search_whole_shop(problem: Problem, incumbent: Incumbent, *, breaks_ties: bool) -> Iterator[int]:
    # The tree sees neither the jobs that are wholly fixed nor their cost.
    lateness = (problem.alone - problem.dues).clip(0) * (problem.work == 0)
    fixed_weight, fixed_tardiness = int(problem.weights @ (lateness > 0)), int(lateness.sum())

    def cost_to_beat() -> tuple[int, int]:
        if not breaks_ties:
            return incumbent.tardy_weight - fixed_weight, 0
        weight, tardiness = incumbent.best()[0].cost
        return weight - fixed_weight, tardiness - fixed_tardiness

    tree = ShopSearch(problem, excerpt_of(problem.instance, problem.open_jobs), cost_to_beat())
    budget = 50_000
    while True:
        before = tree.work
        tree.beat(cost_to_beat())
        status = tree.advance(budget)
        if status == PLAN_FOUND:
            incumbent.offer(complete(problem, tree.places()), "branch_and_bound")
        if status == EXHAUSTED:
            # No plan is lighter than the weight that the tree last had to beat.
            incumbent.raise_lower_bound(tree.weight_to_beat + fixed_weight)
            return
        yield tree.work - before + 10_000
        budget = min(2 * budget, SLICE)
