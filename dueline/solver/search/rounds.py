"""Rounds of annealing that grow longer. Short ones settle easy shops soon, and the last takes the time that is left."""

from collections.abc import Callable, Iterator

from dueline.solver.effort import Stint
from dueline.solver.incumbent import Incumbent

GROWTH = 5
"""More leaves more of the time to the last round, which cools most gently."""
PATIENCE = 2
"""Rounds in a row that find nothing, after which a stint with a limit on its work has stopped paying."""


class Span:
    """The work that one round may do."""

    def __init__(self, rounds: "Rounds", work: int | None) -> None:
        self._rounds, self._end = rounds, None if work is None else rounds.done + work

    def left(self) -> int:
        return self._rounds.left() if self._end is None else self._end - self._rounds.done


class Rounds:
    def __init__(self, incumbent: Incumbent, stint: Stint) -> None:
        self._incumbent, self._stint, self._began = incumbent, stint, stint.spent()
        self.done = 0

    def left(self) -> int:
        """At the pace so far."""
        stint = self._stint
        by_clock = int(self.done * stint.left() / max(stint.spent() - self._began, 1e-9)) if self.done else 1 << 60
        return by_clock if stint.most_work is None else min(by_clock, stint.most_work - self.done)

    def run(self, first_work: int, most_work: int, one_round: Callable[[Span], Iterator[int]]) -> Iterator[int]:
        work, idle_rounds = first_work, 0
        while self.left() > 0 and (self._stint.most_work is None or idle_rounds < PATIENCE):
            before, is_last = (
                self._incumbent.best().cost[: self._stint.rank + 1],
                self.left() < work + min(GROWTH * work, most_work) / 2,
            )
            for slice_work in one_round(Span(self, None if is_last else work)):
                self.done += slice_work
                yield slice_work
            if is_last:
                return
            idle_rounds = 0 if self._incumbent.cost[: len(before)] < before else idle_rounds + 1
            work = min(int(work * GROWTH), most_work)
