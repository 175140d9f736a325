"""The weighted form of Moore's bound: the least weight without which the work due by each date fits a pool.

It is Lawler and Moore's dynamic program, and exact for one machine on which all jobs can start at once.
"""

from collections.abc import Generator

import numpy as np

from dueline.solver.bounds.pools import Pool
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR

MOST_CELLS = 50_000_000
MOST_LEVELS = 200_000
"""These limit the table of jobs by levels of weight. Larger weights are rounded down, which is quicker and weaker."""


def lightest_loss(pool: Pool, weights: Ints, ceiling: int) -> Generator[int, None, int]:
    """The least weight that must be late. `weights` are by owner, and some plan has no more than `ceiling` late."""
    demands = pool.demands[pool.demands["owner_work"] > 0]
    ceiling = min(ceiling, int(weights[demands["owner"]].sum()))
    unit = ceiling // min(MOST_LEVELS, MOST_CELLS // len(demands)) + 1
    least_load = np.zeros(ceiling // unit + 1, np.int64)  # The index is the most weight that may be dropped.
    levels = np.minimum(weights[demands["owner"]] // unit, len(least_load)).tolist()
    for level, work, room in zip(levels, demands["owner_work"].tolist(), demands["room"].tolist(), strict=True):
        with_job = least_load + work
        with_job[with_job > room] = 256 * FAR
        np.minimum(with_job[level:], least_load[: len(least_load) - level], out=with_job[level:])
        least_load = with_job
        yield 4000 + 2 * len(least_load)
    return unit * int(np.count_nonzero(least_load >= 256 * FAR))
