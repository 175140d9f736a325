"""Moore's question with weights: the least weight without which the work due by each deadline fits a pool.

It is Lawler and Moore's dynamic program, and exact for one machine on which all jobs can start at once.
"""

from collections.abc import Generator

import numpy as np

from dueline.solver.bounds.pools import Pool
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR

MOST_CELLS = 50_000_000
MOST_LEVELS = 200_000
"""Jobs times levels of weight, and levels. Beyond, the weights are rounded down, which is quicker and weaker."""


def lightest_loss(pool: Pool, weights: Ints, ceiling: int) -> Generator[int, None, int]:
    """`weights` are by owner, and `ceiling` is a loss that is known to be enough."""
    demands = pool.demands[pool.demands["owner_work"] > 0]
    unit = ceiling // min(MOST_LEVELS, MOST_CELLS // len(demands)) + 1
    least_load = np.zeros(ceiling // unit + 1, np.int64)  # By the most weight that may be dropped.
    levels = np.minimum(weights[demands["owner"]] // unit, len(least_load)).tolist()
    for level, work, room in zip(levels, demands["owner_work"].tolist(), demands["room"].tolist(), strict=True):
        with_job = least_load + work
        with_job[with_job > room] = 256 * FAR
        np.minimum(with_job[level:], least_load[: len(least_load) - level], out=with_job[level:])
        least_load = with_job
        yield 4000 + 2 * len(least_load)
    return unit * int(np.count_nonzero(least_load >= 256 * FAR))
