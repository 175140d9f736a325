"""A pool treats a group of machines, or a resource, as one machine with all of their capacity.

Its demands are the operations that must fit into it for their jobs to meet given dates.
"""

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from dueline.solver.bounds.capacity import Demand, Member, find_demands, find_rooms
from dueline.solver.bounds.dates import Dates, due_dates
from dueline.solver.bounds.groups import Group, groups_of
from dueline.solver.compiling.records import Ints, new_table, table_of
from dueline.solver.model.model import Model


class Pool:
    def __init__(self, model: Model, group: Group, dates: Dates, scratch: Ints) -> None:
        self.model, self.group = model, group
        self.members = table_of(Member, group.members)
        by_deadline = group.operations[dates.latest_ends[group.operations].argsort(kind="stable")]
        demands = new_table(Demand, len(by_deadline))
        count, self.total_work, self.is_uniform = find_demands(
            model.arrays, self.members, group.resource, by_deadline, dates.owners, dates.latest_ends, scratch, demands
        )
        self.demands = demands[:count]
        """They are in order of deadline."""
        self.effort = 20_000 + count * (300 + (150 if model.has_calendars else 20) * len(group.members))
        """This estimates the computing work of making the pool and of one pass over its demands."""

    def rooms_by(self, times: Ints) -> Ints:
        rooms = np.empty(len(times), np.int64)
        find_rooms(self.model.arrays.stretches, self.members, times, rooms)
        return rooms

    def moore_rejects(self) -> list[int]:
        """The fewest owners without which the work due by each deadline fits the time before it.

        That must hold for the owners that meet their dates in any plan, and Moore's rule finds the fewest: go by
        deadline, and whenever the work overflows, drop the longest so far. An owner's work is all due with its last.
        """
        demands = self.demands
        kept: list[tuple[int, int]] = []
        rejects, load = [], 0
        columns = demands["owner"].tolist(), demands["owner_work"].tolist(), demands["room"].tolist()
        for owner, work, room in zip(*columns, strict=True):
            if work:
                load += work
                if load <= room:
                    heapq.heappush(kept, (-work, owner))
                else:
                    negative_work, longest = heapq.heappushpop(kept, (-work, owner))
                    load += negative_work
                    rejects.append(longest)
        return rejects


def find_pools(model: Model, dates: Dates | None = None) -> Iterator[Pool]:
    """Yields the pools that have any demand. The dates are the candidates' due dates unless others are given."""
    dates = dates or due_dates(model)
    scratch = np.zeros(dates.owner_count, np.int64)
    for group in groups_of(model):
        if (pool := Pool(model, group, dates, scratch)).total_work:
            yield pool


def pools_that_add_up(pools: Sequence[Pool], losses: Sequence[float]) -> list[int]:
    """Positions of pools that share no owner, so that their losses add up. The largest loss is among them."""
    ranked = sorted(range(len(pools)), key=losses.__getitem__)[::-1]
    if len(ranked) < 2 or not losses[ranked[1]]:
        return ranked[:1]
    chosen: list[int] = []
    taken: set[int] = set()
    for position in ranked:
        if losses[position] and taken.isdisjoint(owners := pools[position].demands["owner"].tolist()):
            chosen.append(position)
            taken.update(owners)
    return chosen


def spread(values: Ints, most: int) -> Ints:
    """At most so many of the values, evenly spaced. The last few are all kept, because their rows bind most often."""
    if len(values) <= most:
        return values
    tail = most // 8
    sample = np.linspace(len(values) - 1 - tail, 0, most - tail).astype(np.int64)
    return np.append(values[sample[::-1]], values[len(values) - tail :])
