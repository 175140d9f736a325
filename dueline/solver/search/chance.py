"""Random choices for the searches. Each search has its own dice, so threads and reruns do not disturb one another."""

from math import log

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Record


class Dice(Record):
    bits: int
    """A xorshift generator's state, never 0."""


def first_bits(seed: int) -> int:
    return (seed * 0x9E3779B97F4A7C15 + 0x1234567) % (1 << 62) | 1


@inlined
def below(dice: Dice, limit: int) -> int:
    bits = dice.bits
    bits ^= bits << 13
    bits ^= (bits >> 7) & 0x1FFFFFFFFFFFFFF
    dice.bits = bits = bits ^ (bits << 17)
    return (((bits >> 20) & 0x7FFFFFFF) * limit) >> 31


@helper
def any_scale(dice: Dice, limit: int) -> int:
    """From 1 to `limit`, with each power of two about as likely as the next."""
    scales = 1
    while limit >> scales:
        scales += 1
    return 1 + below(dice, min(limit, 2 << below(dice, scales)))


@helper
def allowance_at(dice: Dice, temperature: float) -> float:
    """How much worse a move may make things and still be taken. Drawing it first lets a bad move be dropped early."""
    return -temperature * log((1 + below(dice, 1 << 30)) / (1 << 30))
