"""Sets up the pair tree, and reads plans back out of it."""

import numpy as np

from dueline.solver.compiling.records import Ints, Table, new_table, table_of
from dueline.solver.model.arrays import NONE, Place
from dueline.solver.model.model import Model
from dueline.solver.proof.memo import GrowingMemo
from dueline.solver.proof.pairs.packing import Item, Packing
from dueline.solver.proof.pairs.tree import (
    JOBS_PER_WORD,
    MOST_PACKED,
    PairCursor,
    PairJob,
    PairStep,
    PairTree,
    search_pairs,
)


def suits_pair_search(model: Model) -> bool:
    """Whether the candidates are as the pair tree assumes, once the model's ties are dropped."""
    shop, candidates = model.arrays, model.candidates
    if not (model.is_plain and len(shop.stages) == 2 and len(candidates)):
        return False
    firsts = shop.jobs["first_operation"][candidates]
    if np.count_nonzero(shop.jobs["end_operation"][candidates] - firsts != 2):
        return False
    stages, transfers = shop.operations["stage"], shop.operations["transfer"][firsts].tolist()
    if np.count_nonzero(stages[firsts] >= stages[firsts + 1]) or min(transfers) != max(transfers):
        return False
    first_ready = min(shop.machines["ready"][: len(model.shop.stages[0].machines)].tolist())
    return bool(max(shop.operations["earliest_arrival"][firsts].tolist()) <= first_ready)


class PairShop:
    """What all searches in a model that `suits_pair_search` have in common."""

    def __init__(self, model: Model) -> None:
        self.model = model
        shop, candidates = model.arrays, model.candidates
        firsts, times = shop.jobs["first_operation"][candidates], shop.operations["shortest"]
        self.transfer = int(shop.operations["transfer"][firsts[0]])
        self.first_machines = len(model.shop.stages[0].machines)
        self.jobs = new_table(PairJob, model.job_count, due=model.dues - self.transfer)
        self.jobs["first"][candidates], self.jobs["second"][candidates] = times[firsts], times[firsts + 1]
        self.latest_starts: Ints = self.jobs["due"] - self.jobs["second"]
        self.ready: list[int] = shop.machines["ready"].tolist()
        self.free_times = sorted(self.ready[: self.first_machines])
        self.free_times += sorted([time - self.transfer for time in self.ready[self.first_machines :]])
        self.packing = Packing(new_table(Item, MOST_PACKED), np.empty(len(self.ready), np.int64))


class PairSearch:
    """Looks for a plan with all of `jobs` on time."""

    def __init__(self, shop: PairShop, jobs: Ints) -> None:
        self._shop = shop
        self._jobs = jobs = jobs[shop.latest_starts[jobs].argsort(kind="stable")]
        rows, words = shop.jobs[jobs], len(jobs) // JOBS_PER_WORD + 1
        states = np.empty((len(jobs) + 1, words + len(shop.ready)), np.int64)
        states[0] = [0] * words + shop.free_times
        self._memo = GrowingMemo(states.shape[1])
        self._tree = PairTree(
            jobs=rows,
            by_first_time=rows["first"].argsort(),
            by_due=rows["due"].argsort(),
            states=states,
            steps=new_table(PairStep, len(jobs), machine=NONE),
            is_placed=np.zeros(len(jobs), np.int64),
            cursor=table_of(PairCursor, [(0, 0, words, shop.first_machines)]),
            packing=shop.packing,
        )
        self.work = 0

    def advance(self, budget: int) -> int:
        status = search_pairs(self._tree, self._memo.for_work(self.work + budget), budget)
        self.work = self._tree.cursor["work"].item()
        return status

    def places(self) -> Table[Place]:
        shop, steps = self._shop, self._tree.steps
        order, free = self._jobs[steps["job"]], shop.ready.copy()
        first_stage, second_stage = range(shop.first_machines), range(shop.first_machines, len(free))
        rows: list[tuple[int, ...]] = []
        times = zip(shop.jobs["first"][order].tolist(), shop.jobs["second"][order].tolist(), strict=True)
        for (first, second), rank in zip(times, steps["machine"].tolist(), strict=True):
            machine = sorted(first_stage, key=free.__getitem__)[rank]
            start = free[machine]
            free[machine] = end = start + first
            rows.append((machine, start, start, end))
            machine = min(second_stage, key=free.__getitem__)
            start = max(free[machine], end + shop.transfer)
            free[machine] = end = start + second
            rows.append((machine, start, start, end))
        places, table = shop.model.empty_places(), table_of(Place, rows)
        firsts = shop.model.arrays.jobs["first_operation"][order]
        places[firsts], places[firsts + 1] = table[::2], table[1::2]
        return places
