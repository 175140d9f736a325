"""Anneals a large plan one window of its list at a time, so that a move costs the same in a plant of any size."""

from collections.abc import Iterator
from random import Random

import numpy as np

from dueline.solver.effort import Turn
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import timed, wishes_of
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

LEAST_OPERATIONS, OPERATIONS_PER_MACHINE = 500, 10
"""In a window. A longer one lets work move farther, and makes each move dearer."""
FEWEST_WINDOWS = 5
"""A plan that is shorter than this is annealed whole."""
FIRST_WORK, GROWTH = 12_000, 2.0
"""Per operation in the first sweep, and its factor from one sweep to the next."""
HEAT = 0.04, 0.004
"""In typical operation times. A window must end up better than it began, so it stays cool."""
OVERHEAD = 200
"""The work, per operation of the whole plan, of loading a window and of timing its outcome."""


def window_size(model: Model) -> int:
    return max(LEAST_OPERATIONS, OPERATIONS_PER_MACHINE * len(model.arrays.machines))


def has_windows(model: Model) -> bool:
    return model.operation_count >= FEWEST_WINDOWS * window_size(model) and not model.has_single_steps


def anneal_windows(turn: Turn) -> Iterator[int]:
    """Each thread sweeps from its own part of the list on, and splices each window into the best plan of all."""
    model, incumbent, stint, random = turn.model, turn.incumbent, turn.stint, Random(turn.seed)
    annealer, count, size = Annealer(model, incumbent, turn.seed), model.operation_count, window_size(model)
    first, swept, done = count * turn.thread // turn.threads, 0, 0
    while stint.most_work is None or done < stint.most_work:
        start, span = incumbent.best(), slice(first, min(count, first + size))
        sweeps = swept * turn.threads / count
        rules = SequenceRound(
            stint.rank, int(FIRST_WORK * GROWTH ** int(sweeps) * size), *HEAT, window=range(count)[span]
        )
        for work in annealer.run(start, rules):
            done += work
            yield work
        (own_order, own_machines, own_wishes), best = annealer.last_list(), incumbent.best()
        order, machines, moved = best.order.copy(), best.places["machine"].copy(), own_order[span]
        if np.array_equal(np.sort(order[span]), np.sort(moved)):
            order[span], machines[moved] = moved, own_machines[moved]
            wishes = wishes_of(model, best)
            if model.plant:
                wishes[moved] = own_wishes[moved]
            incumbent.offer(timed(model, order, machines, wishes), "local_search")
        step = random.randrange(size * 3 // 4, size)
        first, swept = first + step if first + size < count else 0, swept + step
        done += OVERHEAD * count
        yield OVERHEAD * count
