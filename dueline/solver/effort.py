"""How much a solve may spend, and how it is shared among the aims."""

from collections.abc import Callable
from dataclasses import dataclass

from dueline.solver.model.model import Model

FIRST_AIM_SHARE = 0.65
"""Of the cap, while it is not proved. More finds a better first aim now and then, and leaves the rest as they fall."""
MISSED_SHARE = 0.3
"""Of the cap, for missed deadlines and pins alone. The work on the other aims goes on lessening them."""
LATER_AIM_SHARE = 0.55
"""Of what is left, for each later aim in turn."""
SHARE_BEFORE_MAKESPAN = 0.9
"""The same where only the makespan is to come, for which the earlier aims seldom leave room."""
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


def share_of(model: Model, rank: int, later_ranks: list[int]) -> float:
    """Of what is left."""
    if not later_ranks:
        return 1.0
    if rank == 0:
        return MISSED_SHARE
    if [model.aims[later] for later in later_ranks] == ["makespan"]:
        return SHARE_BEFORE_MAKESPAN
    return FIRST_AIM_SHARE if rank == 1 else LATER_AIM_SHARE


def work_after_proof(model: Model) -> int:
    """Under a millisecond for 30 operations on plain machines; up to two seconds for 500, and five for 2,000."""
    count = model.operation_count
    is_simple = model.is_plain and model.has_job_orders and not model.shop.previous
    return int(min(LEAST_WORK + (count**5 / 400 if is_simple else 30 * count**4), 4.5e6 * count**0.7))
