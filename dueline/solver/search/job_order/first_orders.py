"""Job orders for the local search to start from."""

import heapq
from collections.abc import Iterator

import numpy as np

from dueline.solver.model.arrays import Ints
from dueline.solver.model.model import Problem


def starting_orders(problem: Problem, jobs: Ints) -> Iterator[Ints]:
    """Several orders of `jobs`, the cheapest to make first."""
    dues = problem.dues[jobs]
    yield jobs[(dues - problem.shortest[jobs, -1] * (problem.stage_count > 1)).argsort(kind="stable")]
    if len(jobs) < 20:
        return
    yield jobs[dues.argsort(kind="stable")]
    releases = problem.instance.jobs["release"][jobs]
    if problem.has_releases:
        for lean in (0.3, 0.6, 0.9):
            yield jobs[(dues + lean * (releases + problem.work[jobs] - dues)).argsort(kind="stable")]
    elif problem.stage_count > 1 and not problem.has_calendars:
        for margin in (2, 5):
            yield _queue_building_order(problem, jobs, margin * problem.typical_time)
    if problem.has_setups:
        families = problem.instance.jobs["family"][jobs]
        rank = np.argsort(np.argsort(dues + 0.3 * (releases - dues), kind="stable"))
        batch = 8
        while batch < 2 * len(jobs):
            yield jobs[_batched(rank, families, batch)]
            batch *= 2


def _batched(rank: Ints, families: Ints, batch: int) -> Ints:
    """Within each run of `batch` jobs, bring each family together where its most urgent job stands."""
    _, group = np.unique(rank // batch * (families.max() + 2) + families + 1, return_inverse=True)
    first_rank = np.full(group.max() + 1, len(rank))
    np.minimum.at(first_rank, group, rank)
    return np.lexsort((rank, first_rank[group]))


def _queue_building_order(problem: Problem, jobs: Ints, margin: float) -> Ints:
    """Johnson's idea under due dates: jobs that are long early in the shop go last, so later stages never starve.

    It fills the order from the back, among the jobs due at least `margin` after the work before them should be done.
    """
    loads = problem.shortest[jobs] / [len(stage.machines) for stage in problem.shop.stages]
    slopes = (loads @ (np.arange(problem.stage_count) - (problem.stage_count - 1) / 2)).tolist()
    busiest = loads[:, loads.sum(axis=0).argmax()].tolist()
    dues, by_due = problem.dues[jobs].tolist(), problem.dues[jobs].argsort(kind="stable").tolist()
    time = int(problem.instance.machines["ready"].min()) + sum(busiest) + margin * problem.stage_count / 2
    eligible: list[tuple[float, int]] = []
    backwards = []
    while by_due or eligible:
        while by_due and (not eligible or dues[by_due[-1]] >= time):
            index = by_due.pop()
            heapq.heappush(eligible, (slopes[index], index))
        backwards.append(heapq.heappop(eligible)[1])
        time -= busiest[backwards[-1]]
    return jobs[backwards[::-1]]
