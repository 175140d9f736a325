"""How much a solve may spend, and how it is shared among the aims."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from dueline.aims import TIE_BREAKS, Aim
from dueline.solver.bounds.tardy_weight import Relaxed
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model

FIRST_AIM_SHARE = 0.65
"""The first aim gets this share of the cap while it is not proved. More would leave the others as they fall."""
MISSED_SHARE = 0.3
"""Missed deadlines and pins alone get this share of the time that is left. Later work goes on lessening them."""
LATER_AIM_SHARE = 0.55
"""Each later aim in turn gets this share of the time that is left."""
SHARE_BEFORE_MAKESPAN = 0.9
"""An aim gets more where only the makespan is to come, for which the earlier aims seldom leave room."""
SHARE_BEFORE_ESTIMATE = 0.5
"""An aim gets less where the plan is then to be made safe, which is as hard."""
SHARE_BEFORE_TIE_BREAKS = 0.96
LEAST_WORK = 40_000
"""With less, a stint would spend more on setting up than on searching."""


@dataclass(frozen=True, slots=True)
class Effort:
    seed: int
    threads: int
    is_thorough: bool
    """Whether to go on until every aim is proved. If not, the later aims get `work_after_proof`."""
    spent: Callable[[], float]
    """The share of the cap that is gone."""
    without: frozenset[str] = frozenset()
    """Rows of the table that are turned off, to measure what they add."""
    holds_back: bool = False
    """Whether work is to start just in time."""


@dataclass(frozen=True, slots=True)
class Stint:
    """A spell of work on one aim. Its length is in work where it can be, which keeps one thread repeatable."""

    rank: int
    until: float
    """The share of the cap at which it ends."""
    spent: Callable[[], float]
    most_work: int | None = None
    """For each thread. With this, it also ends when it stops paying."""

    def left(self) -> float:
        return self.until - self.spent()

    def share_left(self) -> Callable[[], float]:
        """What is left, as a share of what is left now."""
        whole = max(self.left(), 1e-9)
        return lambda: self.left() / whole


Aside = Callable[[Model, Incumbent, Effort], Iterator[int]]
"""The engine, for a search that solves a variant of the shop on the side."""


@dataclass(frozen=True, slots=True)
class Turn:
    """What a row of the engine's table is given to work with."""

    model: Model
    incumbent: Incumbent
    relaxed: Relaxed
    stint: Stint
    aside: Aside
    seed: int = 0
    thread: int = 0
    threads: int = 1

    @property
    def aim(self) -> Aim:
        return self.model.ranking[self.stint.rank]


def share_of(model: Model, rank: int, later_ranks: list[int]) -> float:
    """The share of the time that is left which goes to this aim."""
    later = [model.ranking[later] for later in later_ranks if model.ranking[later] not in TIE_BREAKS]
    if not later:
        return SHARE_BEFORE_TIE_BREAKS if later_ranks else 1.0
    if rank < model.first_rank and model.aims[rank] != "promised_completion":
        return MISSED_SHARE
    if later == ["makespan"] or model.aims[rank] == "expected_tardy_weight":
        return SHARE_BEFORE_MAKESPAN
    if later[0] == "expected_tardy_weight":
        return SHARE_BEFORE_ESTIMATE
    return FIRST_AIM_SHARE if rank <= model.first_rank or model.aims[rank] == "tardy_weight" else LATER_AIM_SHARE


def work_after_proof(model: Model) -> int:
    """Under a millisecond for 30 operations on plain machines; up to two seconds for 500, and five for 2,000."""
    count = model.operation_count
    is_simple = model.is_plain and model.has_job_orders and not model.shop.previous
    return int(min(LEAST_WORK + (count**5 / 400 if is_simple else 30 * count**4), 4.5e6 * count**0.7))
