"""States that a tree has seen, to cut off any later state that is no better."""

from typing import NamedTuple

from dueline.solver.compiling.jit import inlined
from dueline.solver.model.arrays import Ints, Records, record_type

COUNTS = record_type("first_entry next_entry")
LONGEST_WALK = 48


class Memo(NamedTuple):
    """A ring of entries in hash chains. The oldest are overwritten: forgetting costs time, never correctness."""

    newest: Ints
    """For each hash bucket, its newest entry's number. Its length is a power of two."""
    entries: Ints
    """Rows of a state followed by the number of the next older entry in its bucket. So many as a power of two."""
    counts: Records


@inlined
def is_dominated(memo: Memo, state: Ints, relaxed: Ints, exact: int) -> bool:
    """Whether a seen state equals `relaxed` in the first `exact` values and is at most it in the rest.

    If none does, `state` is remembered. The hash only picks the chain, so a collision cannot cut anything off.
    """
    width, ring, counts = len(state), len(memo.entries), memo.counts[0]
    digest = 0
    for index in range(exact):
        digest = (digest ^ state[index]) * 0x2545F4914F6CDD1D
        digest ^= digest >> 29
    bucket = (digest >> 7) & (len(memo.newest) - 1)
    oldest = max(counts.first_entry, counts.next_entry - ring)
    number = memo.newest[bucket]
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
        number = entry[width]
    entry = memo.entries[counts.next_entry & (ring - 1)]
    for index in range(width):
        entry[index] = state[index]
    entry[width], memo.newest[bucket] = memo.newest[bucket], counts.next_entry
    counts.next_entry += 1
    return False
