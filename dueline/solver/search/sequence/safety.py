"""Lowers the expected tardy weight. Each round costs the jobs by how they slip in replays of its first plan."""

from collections.abc import Iterator
from random import Random

from dueline.solver.dispatch.tightening import tightened
from dueline.solver.effort import Turn
from dueline.solver.model.replay import SEARCH_OPERATIONS, expected_tardy_weight
from dueline.solver.search.sequence.driver import Annealer, SequenceRound

FIRST_WORK, MOST_WORK, GROWTH = 10_000, 600_000, 1.6
"""Of a round, per operation. Short rounds keep the costs true to the plan, and long ones reach farther."""
HEAT = 0.3, 0.02
"""In typical operation times, for the longest rounds."""
PATIENCE = 6
"""Rounds in a row that gain no grade, after which a stint with a limit on its work has stopped paying."""
REPLAY_WORK = 30 * SEARCH_OPERATIONS


def search_safer_plans(turn: Turn) -> Iterator[int]:
    model, incumbent, rank, random = turn.model, turn.incumbent, turn.stint.rank, Random(turn.seed)
    annealer, plan, work, idle_rounds = Annealer(model, incumbent, turn.seed), incumbent.best(), float(FIRST_WORK), 0
    risk = expected_tardy_weight(model, plan.places)
    while turn.stint.most_work is None or idle_rounds < PATIENCE:
        before, calm = incumbent.cost[: rank + 1], (work / MOST_WORK) ** 0.5 * 2 ** random.uniform(-1, 1)
        yield from annealer.run(
            plan, SequenceRound(rank, int(work * model.operation_count), calm * HEAT[0], calm * HEAT[1])
        )
        incumbent.offer(found := tightened(model, annealer.best), "local_search")
        # Its own plan goes on within a grade, where the incumbent goes by the later aims.
        for rival in (found, incumbent.best()):
            rival_risk = expected_tardy_weight(model, rival.places)
            if (rival.cost[:rank], rival_risk) < (plan.cost[:rank], risk):
                plan, risk = rival, rival_risk
        idle_rounds = 0 if incumbent.cost[: rank + 1] < before else idle_rounds + 1
        work = min(work * GROWTH, MOST_WORK) if idle_rounds else work
        yield REPLAY_WORK
