"""Tells which steps of a job are the same work before and after its route changed."""

from collections import defaultdict
from collections.abc import Sequence


def match_steps(before: Sequence[str], after: Sequence[str], *, from_the_end: bool) -> dict[int, int]:
    """From each step in `before` that is still there to its place in `after`. Both list their steps' stages.

    The visits to each stage pair up in order. Where a route has lost its finished steps, they pair `from_the_end`.
    """
    if before == after:
        return {step: step for step in range(len(before))}
    visits: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, route in enumerate((before, after)):
        for step, stage in enumerate(route):
            visits[stage][side].append(step)
    matched: dict[int, int] = {}
    for old, new in visits.values():
        matched.update(zip(old[-len(new) :] if from_the_end else old, new, strict=False))
    return matched
