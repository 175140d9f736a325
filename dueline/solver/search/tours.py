"""The shortest order of a line in which nothing may wait: an iterated local search on its tour.

A move swaps two neighbouring stretches of the tour, which changes three arcs and reverses none. Only each city's
cheapest arcs are tried, and only at cities whose arcs have changed. A kick reorders three short stretches.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.bounds.tours.assignment import loops_of
from dueline.solver.bounds.tours.line import line_of, plan_of
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.effort import Turn
from dueline.solver.search.chance import Dice, allowance_at, any_scale, below, first_bits
from dueline.solver.search.rounds import Rounds, Span
from dueline.solver.turns import SLICE

NEIGHBOURS = 8
"""The arcs that are tried from each city. The assignment's prices rank them far better than their plain costs do."""
HEAT = 0.4
"""At the start of a round, against the mean cost of those arcs. It falls to 0."""
FIRST_WORK, MOST_WORK = 20_000, 4_000_000
"""Of a round, per city."""
ORDER, PLACE, KEPT, BEST, PENDING, IS_PENDING, SPARE = range(7)
"""The rows of `Walk.cities`. A rejected kick goes back to KEPT, and PENDING is a stack of the cities to look at."""


class Progress(Record):
    dice: Dice
    length: int
    kept_length: int
    best_length: int
    pending: int
    work: int


class Walk(NamedTuple):
    costs: Ints
    neighbours: Ints
    cities: Ints
    progress: Table[Progress]


def search_tours(turn: Turn) -> Iterator[int]:
    model, line = turn.model, (yield from line_of(turn.model))
    walk = new_walk(line.extras, np.concatenate(loops_of(line.assignment)), turn.seed)
    count, progress = len(line.extras), walk.progress[0]
    heat = HEAT * float(np.take_along_axis(walk.costs, walk.neighbours, axis=1).mean())
    yield 10 * walk.costs.size

    def one_round(span: Span) -> Iterator[int]:
        done = 0
        while (left := span.left()) > 0:
            before = progress["best_length"]
            work = improve_tour(walk, heat * left / (left + done), min(left // 8 + 1, SLICE // 2))
            if progress["best_length"] < before:
                turn.incumbent.offer(plan_of(model, line, walk.cities[BEST].tolist()), "local_search")
                work += 50_000 + 100 * model.operation_count
            done += work
            yield work

    yield from Rounds(turn.incumbent, turn.stint).run(FIRST_WORK * count, MOST_WORK * count, one_round)


def new_walk(costs: Ints, order: Ints, seed: int) -> Walk:
    """It assumes three cities or more, and that no arc is dearer than the one from a city to itself."""
    count, random = len(costs), np.random.default_rng(seed % (1 << 64))
    neighbours = np.empty((count, min(NEIGHBOURS, count - 1)), np.int64)
    for city, row in enumerate(costs):
        # Ties fall by chance, or jobs that are alike would all have the same few neighbours.
        nearest = np.argpartition(row + random.random(count), neighbours.shape[1] - 1)[: neighbours.shape[1]]
        neighbours[city] = nearest[row[nearest].argsort(kind="stable")]
    cities = np.ones((SPARE + 1, count), np.int64)
    cities[[ORDER, KEPT, BEST, PENDING]], cities[PLACE] = order, order.argsort()
    length = int(costs[order, np.roll(order, -1)].sum())
    progress = new_table(Progress, 1, length=length, kept_length=length, best_length=length + 1, pending=count)
    progress["dice"]["bits"] = first_bits(seed)
    return Walk(costs, neighbours, cities, progress)


@kernel
def improve_tour(walk: Walk, temperature: float, most_work: int) -> int:
    """Returns the work done."""
    cities, progress, count = walk.cities, walk.progress[0], len(walk.costs)
    progress.work = 0
    while progress.work < most_work:
        while progress.pending:
            progress.pending -= 1
            city = cities[PENDING, progress.pending]
            cities[IS_PENDING, city] = 0
            _improve_at(walk, city)
        is_kept = progress.length <= progress.kept_length + allowance_at(progress.dice, temperature)
        is_best = progress.length < progress.best_length
        for place in range(count):
            city = cities[ORDER, place] = cities[KEPT, place] = cities[ORDER if is_kept else KEPT, place]
            cities[PLACE, city] = place
            if is_best:
                cities[BEST, place] = city
        progress.length = progress.kept_length = progress.length if is_kept else progress.kept_length
        progress.best_length = min(progress.best_length, progress.length)
        progress.work += 100 + count
        # Two swaps that overlap, which no single move undoes.
        place = below(progress.dice, count)
        for _ in range(2):
            first = any_scale(progress.dice, count - 2)
            _swap(walk, place, first, any_scale(progress.dice, count - 1 - first))
            place = (place + first // 2) % count
    return progress.work


@helper
def _improve_at(walk: Walk, city: int) -> None:
    """The first swap found that gives the city another successor and shortens the tour.

    Any such swap has a city from which its first arc, and its first two together, already gain.
    """
    costs, cities, count = walk.costs, walk.cities, len(walk.costs)
    place = cities[PLACE, city]
    head = cities[ORDER, place + 1 - count]
    for choice in range(walk.neighbours.shape[1]):
        second_head = walk.neighbours[city, choice]
        gain = costs[city, head] - costs[city, second_head]
        if gain <= 0:
            return
        tail = cities[ORDER, cities[PLACE, second_head] - 1]
        first = (cities[PLACE, tail] - place) % count
        walk.progress[0].work += 40
        for next_choice in range(walk.neighbours.shape[1]):
            rest = walk.neighbours[tail, next_choice]
            further = gain + costs[tail, second_head] - costs[tail, rest]
            if further <= 0:
                break
            both = cities[PLACE, rest] - 1 - place
            both += count if both < 0 else 0
            second_tail = cities[ORDER, cities[PLACE, rest] - 1]
            if both > first and further + costs[second_tail, rest] > costs[second_tail, head]:
                _swap(walk, place, first, both - first)
                return


@helper
def _swap(walk: Walk, place: int, first: int, second: int) -> None:
    """Swaps the two stretches of these lengths that follow `place`. An index below 0 goes round the ring."""
    costs, cities, progress, count = walk.costs, walk.cities, walk.progress[0], len(walk.costs)
    third = count - first - second
    for _ in range(3):
        city = cities[ORDER, place]
        progress.length -= costs[city, cities[ORDER, place + 1 - count]]
        place = (place + first) % count
        progress.length += costs[city, cities[ORDER, place + 1 - count]]
        first, second, third = second, third, first
        if not cities[IS_PENDING, city]:
            cities[IS_PENDING, city], cities[PENDING, progress.pending] = 1, city
            progress.pending += 1
    # On a ring of three stretches, swapping any two gives the same tour, so the longest stays where it is.
    while third < first or third < second:
        place, first, second, third = place + first, second, third, first
    both, begin = first + second, (place + 1) % count - count
    for offset in range(both):
        cities[SPARE, offset] = cities[ORDER, begin + offset]
    for offset in range(both):
        city = cities[ORDER, begin + offset] = cities[SPARE, offset + first - (both if offset >= second else 0)]
        cities[PLACE, city] = begin + offset + (count if begin + offset < 0 else 0)
    progress.work += 50 + 2 * both
