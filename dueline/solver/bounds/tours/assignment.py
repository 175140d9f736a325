"""The cheapest way to give each city a successor of its own. Every tour is one such way, so none is cheaper.

Each city has a price for leaving and one for entering, and no arc costs less than its two prices. The chosen arcs cost
exactly that, which proves them cheapest. Making arcs dearer keeps the prices valid, so a search can go on from them.
"""

from collections.abc import Generator

import numpy as np

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints

NOBODY, BARRED = -1, 1 << 58
"""BARRED is the cost of an arc that may not be used."""
LEAVING, ENTERING, NEXT, BEFORE, IS_LOCKED, _DISTANCE, _VIA, _IS_REACHED = range(8)
"""The rows of an assignment, which has a column for each city. A city that is locked keeps the arc into it."""


def cheapest_assignment(costs: Ints) -> Generator[int, None, Ints]:
    """It assumes costs of 0 or more."""
    count = len(costs)
    assignment = np.zeros((_IS_REACHED + 1, count), np.int64)
    assignment[NEXT] = assignment[BEFORE] = NOBODY
    for city in range(count):
        give_successor(costs, assignment, city, BARRED // 2)
        yield 2000 + count * int(np.count_nonzero(assignment[_IS_REACHED]))
    return assignment


def total_price(assignment: Ints) -> int:
    return sum(assignment[[LEAVING, ENTERING]].sum(axis=0).tolist())


def loops_of(assignment: Ints) -> list[list[int]]:
    successors, loops = assignment[NEXT].tolist(), []
    for city in range(len(successors)):
        loop = []
        while (successor := successors[city]) != NOBODY:
            loop.append(city)
            successors[city], city = NOBODY, successor
        if loop:
            loops.append(loop)
    return loops


@kernel
def give_successor(costs: Ints, assignment: Ints, city: int, limit: int) -> int:
    """Gives a city that has none a successor, along the shortest chain of exchanges (Dijkstra's method).

    Returns by how much the prices rise in all. If that would reach `limit`, it returns `limit` and changes nothing.
    """
    count, origin, length = len(costs), city, 0
    for other in range(count):
        assignment[_DISTANCE, other], assignment[_IS_REACHED, other] = limit, 0
    while True:
        nearest, base, length = NOBODY, length - assignment[LEAVING, origin], limit
        for other in range(count):
            if not assignment[_IS_REACHED, other] | assignment[IS_LOCKED, other]:
                distance = base + costs[origin, other] - assignment[ENTERING, other]
                if distance < assignment[_DISTANCE, other]:
                    assignment[_DISTANCE, other], assignment[_VIA, other] = distance, origin
                if assignment[_DISTANCE, other] < length:
                    nearest, length = other, assignment[_DISTANCE, other]
        if nearest == NOBODY:
            return limit
        origin = assignment[BEFORE, nearest]
        if origin == NOBODY:
            break
        assignment[_IS_REACHED, nearest] = 1
    assignment[LEAVING, city] += length
    for other in range(count):
        if assignment[_IS_REACHED, other]:
            assignment[ENTERING, other] -= length - assignment[_DISTANCE, other]
            assignment[LEAVING, assignment[BEFORE, other]] += length - assignment[_DISTANCE, other]
    while nearest != NOBODY:
        origin = assignment[BEFORE, nearest] = assignment[_VIA, nearest]
        assignment[NEXT, origin], nearest = nearest, assignment[NEXT, origin]
    return length
