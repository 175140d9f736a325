"""Proves the shortest tour of a line in which nothing may wait, by breaking the loops of its cheapest assignments.

A tour lacks at least one arc of each loop that leaves out a city. So each branch bars one of them, and keeps those
before it (Carpaneto and Toth).
"""

from collections.abc import Generator, Iterator

import numpy as np

from dueline.solver.bounds.tours.assignment import BARRED, BEFORE, IS_LOCKED, NEXT, NOBODY, give_successor, loops_of
from dueline.solver.bounds.tours.line import Line, line_of, misses_no_wait, plan_of
from dueline.solver.compiling.records import Ints
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model

STEPS_IN_GAP = 4
"""Each pass aims so far a part of the gap above the bound. More raise the bound sooner, and repeat more work."""
BRANCH_WORK = 5000
"""What Python takes for each branch."""


def prove_shortest_tour(model: Model, incumbent: Incumbent) -> Iterator[int]:
    """The bound holds for the plans that miss no wait, so it waits until one is known."""
    line, rank = (yield from line_of(model)), model.aims.index("makespan")
    while not misses_no_wait(model, incumbent):
        yield 1_000_000
    costs, least = line.extras.copy(), line.least
    # Every tour's length is a sum of arcs, and so a whole number of these above the assignment's.
    grid = int(np.gcd.reduce(costs, axis=None, where=costs < BARRED // 2, initial=0)) or 1
    while (gap := incumbent.best().cost[rank] - least) > 0:
        target = least + grid * max(1, gap // grid // STEPS_IN_GAP)
        least = yield from _shortest_below(model, incumbent, line, costs, target)
        incumbent.raise_bound("makespan", least)
        if least < target:
            return


def _shortest_below(
    model: Model, incumbent: Incumbent, line: Line, costs: Ints, shortest: int
) -> Generator[int, None, int]:
    """The length of the shortest tour, which it offers; or `shortest` if none is less."""
    nodes: list[tuple[int, Ints, list[int]]] = [(line.least, line.assignment, [])]
    count, arcs = len(costs), costs.reshape(-1)
    while nodes:
        length, assignment, barred = nodes.pop()
        if length >= shortest:
            continue
        if len(loops := loops_of(assignment)) == 1:
            shortest = length
            incumbent.offer(plan_of(model, line, loops[0]), "branch_and_bound")
            continue
        is_locked, assignment, branches = assignment[IS_LOCKED].tolist(), assignment.copy(), []
        loop = min(([city for city in loop if not is_locked[city]] for loop in loops), key=len)
        arcs[barred] += BARRED
        for city in loop:
            before, branch = int(assignment[BEFORE, city]), assignment.copy()
            branch[NEXT, before] = branch[BEFORE, city] = NOBODY
            costs[before, city] += BARRED
            extra = give_successor(costs, branch, before, shortest - length)
            costs[before, city] -= BARRED
            branches.append((length + extra, branch, [*barred, before * count + city]))
            assignment[IS_LOCKED, city] = 1
        arcs[barred] -= BARRED
        nodes += sorted(branches, key=lambda node: -node[0])
        yield 200 * count + len(loop) * (BRANCH_WORK + count * count // 8)
    return shortest
