"""Lists sets of jobs and tries the small ones on the pair tree, without returning to Python.

In a two-stage shop most sets are settled in microseconds, far sooner than Python could hand one over.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.bounds.simplex import Relaxation
from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Table, new_table
from dueline.solver.proof.memo import Memo, new_memo
from dueline.solver.proof.pairs.packing import Item, Packing
from dueline.solver.proof.pairs.search import PairShop
from dueline.solver.proof.pairs.tree import PairCursor, PairJob, PairLevel, PairTree, search_pairs
from dueline.solver.proof.set_tree import SetTree, find_next_set
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED

SCHEDULED = 3
"""Beside the statuses of a tree: the set in `lp.taken` has a plan, which is in the sieve's tree."""

MOST_SIFTED = 13
"""Up to this size the pair tree settles a set sooner than annealing, or a search for a small conflict, would."""
SIFTING_WORK = 400_000
"""For each set. One that needs more is begun again from Python, where the memo can grow."""
MEMO_SIZE = 2048
"""Entries, about as many as that work can write. It is cleared for each set."""


class Sieve(NamedTuple):
    candidates: Table[PairJob]
    """Empty in a shop that the pair tree does not suit."""
    tree: PairTree
    memo: Memo


def new_sieve(shop: PairShop) -> Sieve:
    tree = shop.new_tree(new_table(PairJob, MOST_SIFTED))
    return Sieve(shop.jobs, tree, new_memo(MEMO_SIZE, tree.states.shape[1]))


NO_SIEVE = Sieve(
    new_table(PairJob, 0),
    PairTree(
        *(new_table(PairJob, 0), new_table(PairLevel, 0), np.zeros((1, 1), np.int64), new_table(PairCursor, 1)),
        Packing(new_table(Item, 0), np.zeros(0, np.int64)),
    ),
    new_memo(1, 1),
)


@kernel
def sift_sets(lp: Relaxation, tree: SetTree, sieve: Sieve, target: int, budget: int) -> int:
    """`find_next_set`, but FOUND only for a set that the sieve cannot settle."""
    progress, descent, cursor = lp.progress[0], tree.descent[0], sieve.tree.cursor[0]
    stop_at = progress.work + budget
    while True:
        status = find_next_set(lp, tree, target, stop_at)
        first = tree.conflict_ends[descent.conflicts]
        has_room = descent.conflicts + 1 < len(tree.conflict_ends) and first + MOST_SIFTED <= len(tree.conflict_jobs)
        if status != FOUND or len(sieve.candidates) == 0 or not has_room:
            return status
        cursor.size = cursor.work = 0
        for index in range(len(sieve.candidates)):
            if lp.taken[index] > 0.5:
                if cursor.size == MOST_SIFTED:
                    return FOUND
                job, own = sieve.tree.jobs[cursor.size], sieve.candidates[index]
                job.operation, job.first, job.second, job.due = own.operation, own.first, own.second, own.due
                tree.conflict_jobs[first + cursor.size] = index
                cursor.size += 1
        for bucket in range(len(sieve.memo.newest)):
            sieve.memo.newest[bucket] = 0
        # A bare constant would be a type of its own to numba, and compile the pair tree again.
        status = search_pairs(sieve.tree, sieve.memo, SIFTING_WORK + cursor.work)
        progress.work += cursor.work + MEMO_SIZE // 4
        if status != EXHAUSTED:
            return FOUND if status == PAUSED else SCHEDULED
        descent.conflicts += 1
        tree.conflict_ends[descent.conflicts] = first + cursor.size
