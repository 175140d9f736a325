"""Lowers the expected tardy weight. Each round costs the jobs by how they slip in replays of its first plan."""

from collections.abc import Iterator
from random import Random

from dueline.solver.dispatch.tightening import tightened
from dueline.solver.effort import Turn
from dueline.solver.model.replay import SEARCH_OPERATIONS
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

FIRST_WORK, MOST_WORK, GROWTH = 10_000, 600_000, 1.6
"""Of a round, per operation. Short rounds keep the costs true to the plan, and long ones reach farther."""
HEAT = 0.3, 0.02
"""In typical operation times, for the longest rounds."""
PATIENCE, LEAST_GAIN = 8, 0.995
"""Rounds in a row that do not lower the estimate by this factor, after which a limited stint has stopped paying."""
REPLAY_WORK = 30 * SEARCH_OPERATIONS


def search_safer_plans(turn: Turn) -> Iterator[int]:
    model, incumbent, rank, random = turn.model, turn.incumbent, turn.stint.rank, Random(turn.seed)
    annealer, work, idle_rounds = Annealer(model, incumbent, turn.seed), float(FIRST_WORK), 0
    while turn.stint.most_work is None or idle_rounds < PATIENCE:
        start, calm = incumbent.best(), (work / MOST_WORK) ** 0.5 * 2 ** random.uniform(-1, 1)
        rules = SequenceRound(rank, int(work * model.operation_count), calm * HEAT[0], calm * HEAT[1])
        yield from annealer.run(start, rules)
        incumbent.offer(tightened(model, annealer.best), "local_search")
        idle_rounds = (
            0 if incumbent.cost[: rank + 1] < (*start.cost[:rank], LEAST_GAIN * start.cost[rank]) else idle_rounds + 1
        )
        work = min(work * GROWTH, MOST_WORK) if idle_rounds else work
        yield REPLAY_WORK
