"""Sets up the pair tree, and reads plans back out of it."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints, Table, new_table, table_of
from dueline.solver.model.arrays import FAR, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.proof.memo import GrowingMemo
from dueline.solver.proof.pairs.packing import Item, Packing
from dueline.solver.proof.pairs.tree import (
    JOBS_PER_WORD,
    MOST_PACKED,
    PairCursor,
    PairJob,
    PairLevel,
    PairTree,
    search_pairs,
)


class PairShop(NamedTuple):
    """A model whose candidates are as the pair tree assumes, once its side constraints are dropped."""

    model: Model
    jobs: Table[PairJob]
    """The candidates."""

    def new_tree(self, jobs: Table[PairJob]) -> PairTree:
        """With room for these jobs, which it puts in its own order."""
        ready, firsts = self.model.arrays.machines["ready"].tolist(), len(self.model.shop.stages[0].machines)
        words, transfer = len(jobs) // JOBS_PER_WORD + 1, self._transfer()
        states = np.empty((len(jobs) + 1, words + len(ready)), np.int64)
        states[0] = [0] * words + sorted(ready[:firsts]) + sorted([time - transfer for time in ready[firsts:]])
        packing = Packing(new_table(Item, MOST_PACKED), np.empty(len(ready), np.int64))
        cursor = table_of(PairCursor, [(len(jobs), 0, 0, words, firsts)])
        return PairTree(jobs, new_table(PairLevel, len(jobs)), states, cursor, packing)

    def places(self, tree: PairTree) -> Table[Place]:
        """The plan that the tree has just found."""
        shop, transfer, jobs = self.model.arrays, self._transfer(), tree.jobs[: tree.cursor["size"].item()]
        free, firsts = shop.machines["ready"].tolist(), len(self.model.shop.stages[0].machines)
        levels = tree.levels[: len(jobs)]
        jobs = jobs[levels["job"]]
        rows: list[tuple[int, ...]] = []
        for first, second, rank in zip(
            jobs["first"].tolist(), jobs["second"].tolist(), levels["machine"].tolist(), strict=True
        ):
            machine = sorted(range(firsts), key=free.__getitem__)[rank]
            start = free[machine]
            free[machine] = end = start + first
            rows.append((machine, start, start, end))
            machine = free.index(min(free[firsts:]), firsts)
            start = max(free[machine], end + transfer)
            free[machine] = end = start + second
            rows.append((machine, start, start, end))
        places, operations = self.model.empty_places(), jobs["operation"].repeat(2)
        operations[1::2] += 1
        places[operations] = table_of(Place, [(*row, 0, 0) for row in rows])
        return places

    def _transfer(self) -> int:
        return int(self.model.arrays.operations[self.jobs[0]["operation"]]["transfer"])


def as_pair_shop(model: Model) -> PairShop | None:
    if not (model.is_plain and len(model.arrays.stages) == 2 and len(model.candidates)):
        return None
    jobs = new_table(PairJob, len(model.candidates))
    return PairShop(model, jobs) if list_pairs(model.arrays, model.candidates, jobs) else None


def suits_pair_search(model: Model) -> bool:
    return as_pair_shop(model) is not None


@kernel
def list_pairs(shop: ShopArrays, candidates: Ints, jobs: Table[PairJob]) -> bool:
    """False unless each takes the two stages in turn, with the same transfer, and is there when a machine is ready.

    It assumes a plain shop. Timed pins, resources and a frozen order are left out, which only loosens it.
    """
    first_ready = FAR
    for machine in range(shop.stages[0].end_machine):
        first_ready = min(first_ready, shop.machines[machine].ready)
    transfer = shop.operations[shop.jobs[candidates[0]].first_operation].transfer
    for index in range(len(candidates)):
        row, job = shop.jobs[candidates[index]], jobs[index]
        if row.end_operation - row.first_operation != 2:
            return False
        first, second = shop.operations[row.first_operation], shop.operations[row.first_operation + 1]
        if first.stage >= second.stage or first.transfer != transfer or first.earliest_arrival > first_ready:
            return False
        job.operation, job.first, job.second = row.first_operation, first.shortest, second.shortest
        job.due = row.due - transfer
    return True


class PairSearch:
    """Looks for a plan with all of `jobs`, which are candidates, on time."""

    def __init__(self, shop: PairShop, jobs: Ints) -> None:
        self._shop, self._tree = shop, shop.new_tree(shop.jobs[shop.model.candidates.searchsorted(jobs)])
        self._memo = GrowingMemo(self._tree.states.shape[1])
        self.work = 0

    def advance(self, budget: int) -> int:
        status = search_pairs(self._tree, self._memo.for_work(self.work + budget), budget)
        self.work = self._tree.cursor["work"].item()
        return status

    def places(self) -> Table[Place]:
        return self._shop.places(self._tree)
