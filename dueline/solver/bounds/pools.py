"""Each stage seen as a pool of machine time, and the Moore bound on it."""

import heapq
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dueline.solver.bounds.capacity import DEMAND, find_capacities, find_demands
from dueline.solver.model.arrays import FAR, Floats, Ints
from dueline.solver.model.model import Problem

MOST_SUBSETS = 6


class Pool:
    """The candidates' demands on one stage's machines, each counted at its share."""

    def __init__(self, problem: Problem, stage: int, shares: Floats) -> None:
        self.problem, self.stage, self.shares = problem, stage, shares
        machines, ready = problem.shop.stages[stage].machines, _ready_times(problem, stage)
        members = [offset for offset, share in enumerate(shares.tolist()) if share]
        same_hours = not problem.has_calendars or len({machine.calendar for machine in machines}) == 1
        self.is_uniform = same_hours and all(shares[offset] == 1 for offset in members)
        self.demands = np.empty(len(problem.candidates), DEMAND)
        find_demands(problem.instance, problem.candidates, stage, shares, self.is_uniform, self.demands)

        # No machine starts before the first job arrives. Where they are alike, the k-th to start also waits for the
        # k-th arrival, since each begins with a job of its own.
        begins = [*sorted(self.demands["begin"].tolist())[: len(members)], *[FAR] * len(members)]
        heads = [FAR] * len(machines)
        for rank, offset in enumerate(sorted(members, key=ready.__getitem__)):
            heads[offset] = max(ready[offset], begins[rank if self.is_uniform else 0])
        self._heads = np.array(heads, np.int64)

    def capacities(self, opens: Ints, closes: Ints, lot: int = 1) -> Ints:
        capacities = np.empty(len(closes), np.int64)
        find_capacities(self.problem.instance, self.stage, self.shares, self._heads, opens, closes, lot, capacities)
        return capacities

    def capacities_with_entries(self, closes: Ints) -> Ints:
        """The time up to each close, for the jobs' demands and one entry set-up for each of their families.

        A machine's first family may cost less. Counted from the machine's ready time, it saves at most its
        `first_setup_saving`; counted from its first on-time job, it saves that family's whole entry.
        """
        instance, opens = self.problem.instance, np.full(len(closes), -FAR)
        rule = instance.stages[self.stage]
        machines = instance.machines[rule["first_machine"] : rule["end_machine"]]
        from_ready = np.empty(len(closes), np.int64)
        find_capacities(instance, self.stage, self.shares, machines["ready"].copy(), opens, closes, 1, from_ready)
        longest_entries = len(machines) * instance.operations["entry_extra"][:, self.stage].max()
        from_first_job = self.capacities(opens, closes) + longest_entries
        capacities: Ints = np.minimum(from_ready + machines["first_setup_saving"].sum(), from_first_job)
        return capacities

    def moore_rejects(self) -> list[int]:
        """The fewest candidates, by position, without which the work due by each deadline fits the time before it.

        That must hold for the on-time jobs of any plan, and Moore's rule finds the fewest: go by deadline, and whenever
        the work overflows, drop the longest job so far.
        """
        works, deadlines = self.demands["work"], self.demands["deadline"]
        order = deadlines.argsort(kind="stable")[: np.count_nonzero(works)]
        capacities = self.capacities(np.array([-FAR] * len(order), np.int64), deadlines[order])
        kept: list[tuple[int, int]] = []
        rejects, load = [], 0
        for index, work, capacity in zip(order.tolist(), works[order].tolist(), capacities.tolist(), strict=True):
            heapq.heappush(kept, (-work, index))
            load += work
            if load > capacity:
                negative_work, longest = heapq.heappop(kept)
                load += negative_work
                rejects.append(longest)
        return rejects


def find_pools(problem: Problem) -> Iterator[Pool]:
    for index, stage in enumerate(problem.shop.stages):
        yield Pool(problem, index, np.ones(len(stage.machines)))
        if problem.instance.stages[index]["interchangeable"]:
            continue
        speeds = np.array([machine.speed for machine in stage.machines])
        if speeds.min() < speeds.max():
            yield Pool(problem, index, speeds / speeds.max())
        times = (problem.shop.jobs[job].times[index] for job in problem.candidates.tolist())
        subsets = Counter(frozenset(time) for time in times if isinstance(time, dict) and len(time) < len(speeds))
        for subset, _ in subsets.most_common(MOST_SUBSETS):
            yield Pool(problem, index, np.array([float(offset in subset) for offset in range(len(speeds))]))


def _ready_times(problem: Problem, stage: int) -> list[int]:
    rule = problem.instance.stages[stage]
    ready: list[int] = problem.instance.machines["ready"][rule["first_machine"] : rule["end_machine"]].tolist()
    return ready
