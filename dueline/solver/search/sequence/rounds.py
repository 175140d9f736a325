"""Rounds of annealing that grow longer. Short ones settle easy shops soon, and the last takes all the time that is left."""

from collections.abc import Iterator

from dueline.solver.effort import Stint
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.search.sequence.annealer import Annealer, SequenceRound
from dueline.solver.search.sequence.energy import T

FIRST_WORK = 10_000
"""Per operation."""
GROWTH = 4
PATIENCE = 2
"""Rounds in a row that find nothing, after which a stint with a limit on its work has stopped paying."""


def search_sequences(model: Model, incumbent: Incumbent, stint: Stint, seed: int) -> Iterator[int]:
    annealer, began = Annealer(model, incumbent, seed), stint.spent()
    work, done, idle_rounds = FIRST_WORK * model.operation_count, 0, 0

    def work_left() -> int:
        by_clock = int(done * stint.left() / max(stint.spent() - began, 1e-9)) if done else 1 << 60
        return by_clock if stint.most_work is None else min(by_clock, stint.most_work - done)

    while (left := work_left()) > 0 and (stint.most_work is None or idle_rounds < PATIENCE):
        start, is_last = incumbent.best(), left < (GROWTH + 1) * work
        for slice_work in annealer.run(start, SequenceRound(stint.rank, left if is_last else work, T("HOT", 0.3), T("COLD", 0.01))):
            done += slice_work
            if is_last:
                annealer.end_after(work_left())
            yield slice_work
        if is_last:
            return
        idle_rounds = 0 if incumbent.cost < start.cost else idle_rounds + 1
        work *= GROWTH
