"""Each stage seen as a pool of machine time, and the Moore bound on it."""

import heapq
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dueline.solver.bounds.capacity import Demand, find_capacities, find_demands
from dueline.solver.compiling.records import Floats, Ints, new_table
from dueline.solver.model.arrays import FAR
from dueline.solver.model.model import Model

MOST_SUBSETS = 6


class Pool:
    """The candidates' demands on one stage's machines, each counted at its share."""

    def __init__(self, model: Model, stage: int, shares: Floats) -> None:
        self.model, self.stage, self.shares = model, stage, shares
        machines, ready = model.shop.stages[stage].machines, _ready_times(model, stage)
        members = [offset for offset, share in enumerate(shares.tolist()) if share]
        same_hours = not model.has_calendars or len({machine.calendar for machine in machines}) == 1
        self.is_uniform = same_hours and all(shares[offset] == 1 for offset in members)
        demands = new_table(Demand, len(model.candidates) if model.is_flow else model.operation_count)
        count = find_demands(model.arrays, model.candidates, stage, shares, self.is_uniform, demands)
        self.demands = demands[:count].copy()
        self.job_work = np.zeros(len(model.candidates), np.int64)
        np.add.at(self.job_work, self.demands["candidate"], self.demands["work"])

        # No machine starts before the first job arrives. Where they are alike, the k-th to start also waits for the
        # k-th arrival, since each begins with a job of its own.
        begins = [*sorted(self.demands["begin"].tolist())[: len(members)], *[FAR] * len(members)]
        heads = [FAR] * len(machines)
        for rank, offset in enumerate(sorted(members, key=ready.__getitem__)):
            heads[offset] = max(ready[offset], begins[rank if self.is_uniform else 0])
        self._heads = np.array(heads, np.int64)

    def capacities(self, opens: Ints, closes: Ints, lot: int = 1) -> Ints:
        capacities = np.empty(len(closes), np.int64)
        find_capacities(self.model.arrays, self.stage, self.shares, self._heads, opens, closes, lot, capacities)
        return capacities

    def capacities_with_entries(self, closes: Ints) -> Ints:
        """The time up to each close, for the jobs' demands and one entry set-up for each of their families.

        A machine's first family may cost less. Counted from the machine's ready time, it saves at most its
        `first_setup_saving`; counted from its first on-time job, it saves that family's whole entry.
        """
        shop, opens = self.model.arrays, np.full(len(closes), -FAR)
        rule = shop.stages[self.stage]
        machines = shop.machines[rule["first_machine"] : rule["end_machine"]]
        from_ready = np.empty(len(closes), np.int64)
        find_capacities(shop, self.stage, self.shares, machines["ready"].copy(), opens, closes, 1, from_ready)
        longest_entries = len(machines) * shop.operations["entry_extra"][self.demands["operation"]].max()
        from_first_job = self.capacities(opens, closes) + longest_entries
        capacities: Ints = np.minimum(from_ready + machines["first_setup_saving"].sum(), from_first_job)
        return capacities

    def moore_rejects(self) -> list[int]:
        """The fewest candidates, by position, without which the work due by each deadline fits the time before it.

        That must hold for the on-time jobs of any plan, and Moore's rule finds the fewest: go by deadline, and whenever
        the work overflows, drop the longest job so far.
        """
        works, deadlines = self.job_work, np.where(self.job_work, -FAR, FAR)
        np.maximum.at(deadlines, self.demands["candidate"], self.demands["deadline"])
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


def find_pools(model: Model) -> Iterator[Pool]:
    for index, stage in enumerate(model.shop.stages):
        yield Pool(model, index, np.ones(len(stage.machines)))
        if model.arrays.stages[index]["interchangeable"]:
            continue
        speeds = np.array([machine.speed for machine in stage.machines])
        if speeds.min() < speeds.max():
            yield Pool(model, index, speeds / speeds.max())
        routes = (model.shop.jobs[job].route for job in model.candidates.tolist())
        times = (step.time for route in routes for step in route if step.stage == index)
        subsets = Counter(frozenset(time) for time in times if isinstance(time, dict) and len(time) < len(speeds))
        for subset, _ in subsets.most_common(MOST_SUBSETS):
            yield Pool(model, index, np.array([float(offset in subset) for offset in range(len(speeds))]))


def _ready_times(model: Model, stage: int) -> list[int]:
    rule = model.arrays.stages[stage]
    ready: list[int] = model.arrays.machines["ready"][rule["first_machine"] : rule["end_machine"]].tolist()
    return ready
