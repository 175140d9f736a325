"""Job orders for the search to start from."""

import heapq
from collections.abc import Iterator

import numpy as np

from dueline.solver.compiling.records import Ints
from dueline.solver.model.model import TIME, Model


def starting_orders(model: Model, jobs: Ints) -> Iterator[Ints]:
    """Several orders of `jobs`, the cheapest to make first."""
    dues = model.dues[jobs]
    yield jobs[
        (dues - model.work_at(len(model.shop.stages) - 1)[jobs] * (len(model.shop.stages) > 1)).argsort(kind="stable")
    ]
    if len(jobs) < 20:
        return
    yield jobs[dues.argsort(kind="stable")]
    releases = model.arrays.jobs["release"][jobs]
    if model.has_releases:
        for lean in (0.3, 0.6, 0.9):
            yield jobs[(dues + lean * (releases + model.work[jobs] - dues)).argsort(kind="stable")]
    elif len(model.shop.stages) > 1 and not model.has_calendars:
        for margin in (2, 5):
            yield _queue_building_order(model, jobs, margin * model.typical_time)
    if model.has_setups:
        families = model.arrays.jobs["family"][jobs]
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


def _queue_building_order(model: Model, jobs: Ints, margin: float) -> Ints:
    """Johnson's idea under due dates: jobs that are long early in the shop go last, so later stages never starve.

    It fills the order from the back, among the jobs due at least `margin` after the work before them should be done.
    """
    loads = model.flow_times[jobs, 1:, TIME] / [len(stage.machines) for stage in model.shop.stages]
    slopes = (loads @ (np.arange(len(model.shop.stages)) - (len(model.shop.stages) - 1) / 2)).tolist()
    busiest = loads[:, loads.sum(axis=0).argmax()].tolist()
    dues, by_due = model.dues[jobs].tolist(), model.dues[jobs].argsort(kind="stable").tolist()
    time = int(model.arrays.machines["ready"].min()) + sum(busiest) + margin * len(model.shop.stages) / 2
    eligible: list[tuple[float, int]] = []
    backwards = []
    while by_due or eligible:
        while by_due and (not eligible or dues[by_due[-1]] >= time):
            index = by_due.pop()
            heapq.heappush(eligible, (slopes[index], index))
        backwards.append(heapq.heappop(eligible)[1])
        time -= busiest[backwards[-1]]
    return jobs[backwards[::-1]]
