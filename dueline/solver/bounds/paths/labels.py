"""The most profitable path through a network.

A path may repeat a stop, unless it still remembers it: each stop keeps a few neighbours in mind, and forgets the rest.
These are the ng-routes of Baldacci, Mingozzi and Roberti. Every real path is one, whatever the neighbours are.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dueline.solver.bounds.paths.network import Network
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table, new_table
from dueline.solver.model.arrays import NONE

MOST_NEIGHBOURS = 11
"""More neighbours rule out more repeated visits, and each doubles the number of memories that a stop can have."""
MOST_LABELS = 600_000
"""A search that needs more labels gives up."""
BUCKETS = 512
"""Time is cut into so many buckets for an early dominance test. More drop more labels, and take longer to update."""
WORK_PER_CALL = 5_000_000


class Label(Record):
    """A path whose last operation ends at the tick under which the label is listed."""

    stop: int
    profit: float
    memory: int
    """A bit for each of the stop's neighbours that it may not visit next."""
    parent: int
    following: int
    """The next label at the same tick, or the next spare one."""


class Sweep(Record):
    tick: int
    used: int
    spare: int
    is_full: bool
    bucket_bits: int
    """A tick's bucket is the tick shifted right by so many bits."""


class Paths(NamedTuple):
    neighbours: Ints
    """By [stop, bit], the neighbour that this bit of the stop's memory stands for."""
    bits: Ints
    """By [stop, other], the other's bit in this stop's memory, or 0 if it is no neighbour."""
    labels: Table[Label]
    at_tick: Ints
    best_profits: Floats
    """By [stop, memory], the best profit among the labels so far that remember no more than that."""
    sure_profits: Floats
    """By [bucket, stop], the best profit among all stored labels that end before the bucket and remember nothing."""
    best_labels: Ints
    sweep: Table[Sweep]


class PathSearch:
    def __init__(self, network: Network) -> None:
        self._network, count = network, len(network.steps)
        self._paths = Paths(
            np.zeros((count, MOST_NEIGHBOURS), np.int64),
            np.zeros((count, count), np.int64),
            new_table(Label, MOST_LABELS),
            np.empty(max(0, network.latest.max()) + 1, np.int64),
            np.empty((count, 1 << MOST_NEIGHBOURS)),
            np.empty((BUCKETS, count)),
            np.empty(count, np.int64),
            new_table(Sweep, 1),
        )
        self._sizes = np.zeros(count, np.int64)

    def forbid(self, stop: int, loop: Sequence[int]) -> bool:
        """Makes `stop` a neighbour of each stop of the loop, so that no path returns that way.

        Returns False, and changes nothing, if one of them has no room for another neighbour.
        """
        paths, sizes = self._paths, self._sizes
        new = {other for other in loop if not paths.bits[other, stop]}
        if any(sizes[other] == MOST_NEIGHBOURS for other in new):
            return False
        for other in new:
            paths.bits[other, stop], paths.neighbours[other, sizes[other]] = 1 << sizes[other], stop
            sizes[other] += 1
        return True

    def allows(self, path: Sequence[int]) -> bool:
        return all(not self._paths.bits[list(loop), stop].all() for stop, loop in loops_in(path))

    def best_paths(self, profits: Floats, most: int) -> Generator[int, None, tuple[float, list[list[int]]] | None]:
        """Returns the most that any path earns and the best paths to some stops, or None if it runs out of labels."""
        paths, sweep = self._paths, self._paths.sweep[0]
        paths.at_tick.fill(NONE)
        paths.best_labels.fill(NONE)
        paths.best_profits[:, : 1 << self._sizes.max()] = 0.0
        paths.sure_profits.fill(0.0)
        paths.sweep[0] = (NONE, 0, NONE, False, (len(paths.at_tick) // BUCKETS).bit_length())
        # The network's steps allow for changing over by way of other jobs, so no path needs a stop that earns nothing.
        stops = np.flatnonzero(profits > 0)
        while sweep["tick"] < len(paths.at_tick):
            yield extend_paths(self._network, paths, self._sizes, stops, profits, WORK_PER_CALL)
            if sweep["is_full"]:
                return None
        ends = paths.best_labels[paths.best_labels != NONE]
        ends = ends[(-paths.labels["profit"][ends]).argsort(kind="stable")[:most]]
        return float(paths.labels["profit"][ends].max(initial=0.0)), [self._stops_to(end) for end in ends.tolist()]

    def _stops_to(self, label: int) -> list[int]:
        stops, parents, path = self._paths.labels["stop"], self._paths.labels["parent"], []
        while label != NONE:
            path.append(stops.item(label))
            label = parents.item(label)
        return path[::-1]


def loops_in(path: Sequence[int]) -> Iterator[tuple[int, Sequence[int]]]:
    """Yields each stop that the path visits again, with the stops between the two visits."""
    last_seen: dict[int, int] = {}
    for position, stop in enumerate(path):
        if stop in last_seen:
            yield stop, path[last_seen[stop] + 1 : position]
        last_seen[stop] = position


@kernel
def extend_paths(network: Network, paths: Paths, sizes: Ints, stops: Ints, profits: Floats, most_work: int) -> int:
    """Extends labels in time order. One is dropped if another is no later, earns as much and remembers no more."""
    sweep, labels, work = paths.sweep[0], paths.labels, 0
    if sweep.tick == NONE:
        sweep.tick = 0
        for stop in stops:
            if network.firsts[stop] <= network.latest[stop]:
                _add_label(paths, network.firsts[stop], stop, profits[stop], 0, NONE)
    while sweep.tick < len(paths.at_tick) and work < most_work and not sweep.is_full:
        tick, kept = sweep.tick, NONE
        index = paths.at_tick[tick]
        while index != NONE:
            label = labels[index]
            following, best = label.following, paths.best_profits[label.stop]
            if label.profit > best[label.memory]:
                work += _raise_supersets(best, label.memory, 1 << sizes[label.stop], label.profit)
                label.following, kept = kept, index
            else:
                label.following, sweep.spare = sweep.spare, index
            index, work = following, work + 40
        while kept != NONE:
            label = labels[kept]
            if label.profit >= paths.best_profits[label.stop, label.memory]:
                best_label = paths.best_labels[label.stop]
                if best_label == NONE or label.profit > labels[best_label].profit:
                    paths.best_labels[label.stop] = kept
                _extend(network, paths, stops, profits, kept, tick)
                work += 10 * len(stops)
            kept = label.following
        sweep.tick, work = tick + 1, work + 2
    return work


@helper
def _raise_supersets(best: Floats, memory: int, end: int, profit: float) -> int:
    superset, work = memory, 0
    while superset < end:
        best[superset] = max(best[superset], profit)
        superset, work = (superset + 1) | memory, work + 1
    return work


@helper
def _extend(network: Network, paths: Paths, stops: Ints, profits: Floats, index: int, tick: int) -> None:
    here, earned, remembered = paths.labels[index].stop, paths.labels[index].profit, paths.labels[index].memory
    bucket_bits = paths.sweep[0].bucket_bits
    for stop in stops:
        end, profit = max(tick + network.steps[here, stop], network.earliest[stop]), earned + profits[stop]
        if end > network.latest[stop] or profit <= paths.sure_profits[end >> bucket_bits, stop]:
            continue
        if stop == here or paths.bits[here, stop] & remembered:
            continue
        # Forgetting the stops that it is too late to return to lets more labels be compared.
        memory = paths.bits[stop, here] if end + network.steps[stop, here] <= network.latest[here] else 0
        bit = 0
        while remembered >> bit:
            other = paths.neighbours[here, bit]
            if remembered >> bit & 1 and end + network.steps[stop, other] <= network.latest[other]:
                memory |= paths.bits[stop, other]
            bit += 1
        if profit > paths.best_profits[stop, memory]:
            _add_label(paths, end, stop, profit, memory, index)
            bucket = (end >> bucket_bits) + 1
            while (
                memory == 0
                and bucket <= network.latest[stop] >> bucket_bits
                and paths.sure_profits[bucket, stop] < profit
            ):
                paths.sure_profits[bucket, stop], bucket = profit, bucket + 1


@helper
def _add_label(paths: Paths, tick: int, stop: int, profit: float, memory: int, parent: int) -> None:
    sweep = paths.sweep[0]
    index = sweep.spare
    if index != NONE:
        sweep.spare = paths.labels[index].following
    elif sweep.used < len(paths.labels):
        index, sweep.used = sweep.used, sweep.used + 1
    else:
        sweep.is_full = True
        return
    label = paths.labels[index]
    label.stop, label.profit, label.memory, label.parent = stop, profit, memory, parent
    label.following, paths.at_tick[tick] = paths.at_tick[tick], index
