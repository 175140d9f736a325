"""Which searches work on an aim. The sequence search serves every shop; flow shops have quicker ones ahead of it."""

from collections.abc import Iterator
from functools import cached_property
from random import Random

from dueline.solver.bounds.tardy_weight import Guidance
from dueline.solver.effort import Stint
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.search.job_order.all_jobs import anneal_all_jobs, suits_job_order
from dueline.solver.search.job_order.on_time_set import OnTimeSetSearch
from dueline.solver.search.job_order.rule_search import largeness, search_rules
from dueline.solver.search.rounds import Rounds, Span
from dueline.solver.search.sequence.choosing import SetChooser
from dueline.solver.search.sequence.driver import Annealer, SequenceRound
from dueline.solver.search.sequence.energy import MAXIMA
from dueline.solver.search.sequence.tuning import HEAT_PER_LATE_JOB, heat_for
from dueline.solver.turns import Task, take_turns

FEWEST_JOBS_FOR_RULE_SEARCH = 100
"""Below this, annealing batches families well enough by itself."""
FIRST_WORK, MOST_WORK = 20_000, 4_000_000
"""Of a round, per operation. Beyond some length, several rounds find more than one."""
JOB_ORDER_SHARE = 0.7
"""Of a round, where it suits. It finds the shape of a plan sooner; only the sequence search can finish one."""
MELTING_WORK = 300
"""Per operation squared. A job-order round that is longer starts hotter, as it has the time to settle again."""
JOB_ORDER_HEAT_FOR_MAKESPAN = 0.1, 0.015
MOST_OPERATIONS_TO_RETRY = 1000
SETTLING_WORK = 2_000_000
"""Per operation. A shorter round of the sequence search runs cooler, as it could not mend what more heat undoes."""
HEAT_SPREAD = 3.0
"""A round starts up to so many times hotter, at random: no one heat suits every shop."""


def chooses_on_time_set(model: Model) -> bool:
    """Whether plans may be made afresh from a set of on-time jobs, whatever the others or a previous plan do."""
    return model.has_job_orders and "changes" not in model.aims[:3]


def find_plans(model: Model, incumbent: Incumbent, stint: Stint, guidance: Guidance | None, seed: int) -> Iterator[int]:
    if not (count := model.operation_count):
        return
    if guidance is None or stint.rank != 1:
        annealing = _Annealing(model, incumbent, stint.rank, seed)
        yield from Rounds(incumbent, stint).run(FIRST_WORK * count, MOST_WORK * count, annealing.one_round)
    elif chooses_on_time_set(model):
        tasks = [Task(OnTimeSetSearch(model, incumbent, guidance, seed).rounds())]
        if model.has_setups and len(model.candidates) >= FEWEST_JOBS_FOR_RULE_SEARCH:
            tasks.insert(0, Task(search_rules(model, incumbent, guidance.prices, seed), lambda: 3 * largeness(model)))
        yield from take_turns(tasks)
    else:
        yield from SetChooser(model, incumbent, guidance.prices, seed).tries()


class _Annealing:
    def __init__(self, model: Model, incumbent: Incumbent, rank: int, seed: int) -> None:
        self._model, self._incumbent, self._rank, self._seed = model, incumbent, rank, seed
        self._random, self._tries_job_order = Random(seed), suits_job_order(model, rank)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._model, self._incumbent, self._seed)

    def one_round(self, span: Span) -> Iterator[int]:
        count = self._model.operation_count
        hottest, coldest = self._heat()
        if self._tries_job_order:
            melt = min(max(span.left() / count**2 / MELTING_WORK, 0.25), 150) ** 0.5
            by_makespan = self._model.aims[self._rank] == "makespan"
            heat = JOB_ORDER_HEAT_FOR_MAKESPAN if by_makespan else (melt * hottest, 2 * coldest)
            is_brief = span.left() < FIRST_WORK * count
            yield from self._anneal_job_order(span, heat, 1.0 if is_brief else JOB_ORDER_SHARE)
            if is_brief:
                return
            hottest = min((hottest * coldest) ** 0.5, 2 * heat[1])
            coldest = min(coldest, hottest / 3)
        calm = min(1.0, max(1, span.left()) / count / SETTLING_WORK) ** 0.5
        rules = SequenceRound(self._rank, span.left(), calm * hottest, calm * coldest)
        for work in self._annealer.run(self._incumbent.best(), rules):
            yield work
            self._annealer.end_after(span.left())

    def _anneal_job_order(self, span: Span, heat: tuple[float, float], share: float) -> Iterator[int]:
        model, incumbent, spent = self._model, self._incumbent, 0
        before, seed = incumbent.best().cost, self._random.getrandbits(32)

        def work_left() -> int:
            return int(share * (span.left() + spent)) - spent

        for work in anneal_all_jobs(model, incumbent, self._rank, heat, work_left, seed):
            spent += work
            yield work
        # A large shop has no time for a second try at a search that could not even match its plan.
        self._tries_job_order = incumbent.cost < before or model.operation_count <= MOST_OPERATIONS_TO_RETRY

    def _heat(self) -> tuple[float, float]:
        aim = self._model.aims[self._rank]
        hottest, coldest = heat_for(self._model, aim in MAXIMA)
        late_jobs = self._incumbent.best().totals.tardy_jobs * (aim in ("weighted_tardiness", "total_tardiness"))
        scale = 1 + HEAT_PER_LATE_JOB * late_jobs
        return scale * hottest * HEAT_SPREAD ** self._random.random(), scale * coldest
