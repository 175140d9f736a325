"""States that a tree has seen, to cut off any later state that is no better."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import inlined
from dueline.solver.compiling.records import Ints

LONGEST_WALK = 48
"""Comparing a state with more of those seen cuts off more, and makes every node slower."""
MOST_CELLS = 8_000_000
"""Of 8 bytes. A larger memo forgets later."""
WORK_PER_ENTRY = 400
"""Less makes the memo grow sooner: short searches pay for memory that they do not use, and long ones forget less."""


class Memo(NamedTuple):
    """A ring of entries in hash chains. The oldest are overwritten: forgetting costs time, never correctness."""

    newest: Ints
    """For each hash bucket, its newest entry's number. Its length is a power of two."""
    entries: Ints
    """Rows of a state followed by the number of the next older entry in its bucket. So many as a power of two."""
    written: Ints
    """One number: how many entries have been written. Entries count from 1, so that 0 is none."""


def new_memo(size: int, width: int) -> Memo:
    return Memo(np.zeros(size, np.int64), np.empty((size, width + 1), np.int64), np.zeros(1, np.int64))


class GrowingMemo:
    """Most searches end in microseconds, so the memo starts small and is replaced as the work grows."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._most_entries = 1 << max(4, (MOST_CELLS // (width + 1)).bit_length() - 1)
        self._memo: Memo | None = None

    def for_work(self, work: int) -> Memo:
        wanted = min(self._most_entries, 1 << (64 + work // WORK_PER_ENTRY).bit_length())
        if self._memo is None or len(self._memo.entries) < wanted:
            size = wanted if self._memo is None else min(self._most_entries, 8 * wanted)
            self._memo = new_memo(size, self._width)
        return self._memo


@inlined
def is_dominated(memo: Memo, state: Ints, relaxed: Ints, exact: int) -> bool:
    """Whether a seen state equals `relaxed` in the first `exact` values and is at most it in the rest.

    If none does, `state` is remembered, and those that it beats are dropped. The hash only picks the chain, so a
    collision cannot cut anything off.
    """
    width, ring, own_number = len(state), len(memo.entries), memo.written[0] + 1
    digest = 0
    for index in range(exact):
        digest = (digest ^ state[index]) * 0x2545F4914F6CDD1D
        digest ^= digest >> 29
    bucket = (digest >> 7) & (len(memo.newest) - 1)
    oldest = max(1, own_number - ring)
    number, newer = memo.newest[bucket], 0
    for _ in range(LONGEST_WALK):
        if number < oldest:
            break
        entry = memo.entries[number & (ring - 1)]
        index = 0
        while index < exact and entry[index] == relaxed[index]:
            index += 1
        if index == exact:
            while index < width and entry[index] <= relaxed[index]:
                index += 1
            if index == width:
                return True
            index = exact
            while index < width and state[index] <= entry[index]:
                index += 1
        if index < width:
            newer = number
        elif newer:
            memo.entries[newer & (ring - 1), width] = entry[width]
        else:
            memo.newest[bucket] = entry[width]
        number = entry[width]
    entry = memo.entries[own_number & (ring - 1)]
    for index in range(width):
        entry[index] = state[index]
    entry[width], memo.newest[bucket] = memo.newest[bucket], own_number
    memo.written[0] = own_number
    return False
