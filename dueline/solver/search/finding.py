"""Which searches work on an aim. The sequence search serves every shop; flow shops have quicker ones beside it."""

from collections.abc import Iterator

from dueline.solver.bounds.tardy_weight import Guidance
from dueline.solver.effort import Stint
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.search.job_order.on_time_set import OnTimeSetSearch
from dueline.solver.search.job_order.rule_search import search_rules
from dueline.solver.search.sequence.rounds import search_sequences
from dueline.solver.turns import Task, take_turns

FEWEST_JOBS_FOR_RULE_SEARCH = 100
"""Below this, annealing batches families well enough by itself."""


def chooses_on_time_set(model: Model) -> bool:
    """Whether plans may be made afresh from a set of on-time jobs, with no regard for the others or for a previous plan."""
    return model.is_flow and not model.has_ties and "changes" not in model.aims[:3]


def find_plans(model: Model, incumbent: Incumbent, stint: Stint, guidance: Guidance | None, seed: int) -> Iterator[int]:
    if guidance and stint.rank == 1 and chooses_on_time_set(model):
        tasks = [Task(OnTimeSetSearch(model, incumbent, guidance, seed).rounds())]
        if model.has_setups and len(model.candidates) >= FEWEST_JOBS_FOR_RULE_SEARCH:
            tasks.insert(0, Task(search_rules(model, incumbent, guidance.prices, seed), lambda: 3))
        yield from take_turns(tasks)
    elif model.operation_count:
        yield from search_sequences(model, incumbent, stint, seed)
