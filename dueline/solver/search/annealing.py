"""The core's improving search, which serves every aim under every rule; and its rounds behind a job-order search."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from random import Random

from dueline.aims import AIMS, COUNT, ESTIMATE, SUM, WAITS, due_dates
from dueline.solver.effort import Turn
from dueline.solver.search.job_order.all_jobs import anneal_all_jobs
from dueline.solver.search.rounds import Rounds, Span
from dueline.solver.search.sequence.choosing import SetChooser
from dueline.solver.search.sequence.driver import Annealer, SequenceRound
from dueline.solver.search.sequence.energy import is_maximum
from dueline.solver.search.sequence.safety import search_safer_plans
from dueline.solver.search.sequence.tuning import HEAT_PER_LATE_JOB, heat_for
from dueline.solver.search.sequence.windows import anneal_windows, has_windows

FIRST_WORK, MOST_WORK = 20_000, 4_000_000
"""Of a round, per operation. Beyond some length, several rounds find more than one."""
JOB_ORDER_SHARE = 0.7
"""Of a round, where it suits. It finds the shape of a plan sooner; only the sequence search can finish one."""
MELTING_WORK = 300
"""Per operation squared. A job-order round that is longer starts hotter, as it has the time to settle again."""
JOB_ORDER_HEAT_FOR_MAKESPAN = 0.1, 0.015
FINISHING_SHARE = 0.2
"""Of the stint, for moves on critical paths. They soon gain what they can from a good job order."""
MOST_OPERATIONS_TO_RETRY = 1000
SETTLING_WORK = 2_000_000
"""Per operation. A shorter round of the sequence search runs cooler, as it could not mend what more heat undoes."""
HEAT_SPREAD = 3.0
"""A round starts up to so many times hotter, at random: no one heat suits every shop."""


def search_sequences(turn: Turn) -> Iterator[int]:
    model, rank = turn.model, turn.stint.rank
    if has_windows(model) and not is_maximum(model, rank):
        return anneal_windows(turn)
    if AIMS[turn.aim].shape == ESTIMATE:
        return search_safer_plans(turn)
    if chooses_on_time_jobs(turn):
        return SetChooser(model, turn.incumbent, turn.relaxed.prices, turn.seed).tries()
    return _Annealing(turn, by_job_order=False).rounds()


def search_job_orders(turn: Turn) -> Iterator[int]:
    return _Annealing(turn, by_job_order=True).rounds()


def open_with_job_orders(turn: Turn) -> Iterator[int]:
    """Only job orders, for the makespan. It leaves the end of the stint to the search that finishes the plan."""
    model, incumbent, random = turn.model, turn.incumbent, Random(turn.seed)
    stint = replace(turn.stint, until=turn.stint.until - FINISHING_SHARE * turn.stint.left())

    def one_round(span: Span) -> Iterator[int]:
        seed = random.getrandbits(32)
        return anneal_all_jobs(model, incumbent, stint.rank, JOB_ORDER_HEAT_FOR_MAKESPAN, span.left, seed)

    count = model.operation_count
    return Rounds(incumbent, stint).run(FIRST_WORK * count, MOST_WORK * count, one_round)


def chooses_on_time_jobs(turn: Turn) -> bool:
    """Whether the aim is the tardy weight, and those before it only hold some jobs to firm dates."""
    earlier = [AIMS[aim] for aim in turn.model.aims[: turn.stint.rank]]
    is_free = all(aim.shape in (COUNT, SUM, WAITS) and aim.dates != due_dates for aim in earlier)
    return turn.aim == "tardy_weight" and is_free and len(turn.model.candidates) > 0


class _Annealing:
    def __init__(self, turn: Turn, by_job_order: bool) -> None:
        self._model, self._incumbent, self._stint, self._seed = turn.model, turn.incumbent, turn.stint, turn.seed
        self._random, self._rank, self._tries_job_order = Random(turn.seed), turn.stint.rank, by_job_order

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._model, self._incumbent, self._seed)

    def rounds(self) -> Iterator[int]:
        count = self._model.operation_count
        return Rounds(self._incumbent, self._stint).run(FIRST_WORK * count, MOST_WORK * count, self._one_round)

    def _one_round(self, span: Span) -> Iterator[int]:
        count = self._model.operation_count
        hottest, coldest = self._heat()
        if self._tries_job_order:
            melt = min(max(span.left() / count**2 / MELTING_WORK, 0.25), 150) ** 0.5
            by_makespan = self._model.ranking[self._rank] == "makespan"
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
        aim = AIMS[self._model.ranking[self._rank]]
        hottest, coldest = heat_for(self._model, is_maximum(self._model, self._rank))
        late_jobs = self._incumbent.best().totals.tardy_jobs * (aim.shape == SUM and aim.dates == due_dates)
        scale = 1 + HEAT_PER_LATE_JOB * late_jobs
        return scale * hottest * HEAT_SPREAD ** self._random.random(), scale * coldest
