"""Every aim, defined once: its name, its value and its words for people. The solver and the results read this table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from dueline.shop import Shop

Objective = Literal[
    "tardy_weight",
    "weighted_tardiness",
    "total_tardiness",
    "max_tardiness",
    "setup_time",
    "makespan",
    "changes",
    "expected_tardy_weight",
    "broken_commitments",
]
"""The aims that a request can name."""
Aim = Literal[
    Objective,
    "stranded",
    "missed_waits",
    "harm",
    "missed",
    "overrun",
    "promised_completion",
    "promise_overrun",
    "thin_margins",
    "waiting",
    "tardy_jobs",
    "missed_deadlines",
    "missed_pins",
]


class Totals(NamedTuple):
    """The figures that a result reports, and that the checker works out again. Each field is an aim.

    Times are milliseconds and weights thousandths; weighted tardiness is their product.
    """

    tardy_jobs: int
    tardy_weight: int
    weighted_tardiness: int
    total_tardiness: int
    max_tardiness: int
    setup_time: int
    makespan: int
    changes: int
    """0 without a previous plan."""
    promised_completion: int
    """0 without a promise."""
    missed_deadlines: int
    missed_pins: int
    overrun: int = 0
    broken_commitments: int = 0
    missed_waits: int = 0

    @property
    def missed(self) -> int:
        return self.missed_deadlines + self.missed_pins


COUNT, SUM, WORST, LAST, SETUPS, CHANGES, ESTIMATE, WAITS = range(8)
"""How an aim is added up. The first four look at how long after its date each job is complete.

COUNT counts the jobs that are after it, SUM adds up by how much, and WORST takes the most. LAST is WORST for a moment,
which may lie before time 0. An ESTIMATE is the mean of a COUNT over replays.
"""

Dates = Callable[[Shop], Sequence[int | None]]
"""For each job, the date that an aim holds it to. An empty list gives none a date."""


@dataclass(frozen=True, slots=True)
class Definition:
    words: str
    shape: int
    dates: Dates | None = None
    """None where jobs' dates play no part, or where the solver works them out."""
    is_weighted: bool = False
    counts_pins: bool = False
    """Whether a start after its pin counts like a completion after its date."""

    @property
    def is_time(self) -> bool:
        return self.shape in (SUM, WORST, LAST, SETUPS)


def due_dates(shop: Shop) -> list[int | None]:
    return [job.due for job in shop.jobs]


def _deadlines(shop: Shop) -> list[int | None]:
    return [job.deadline for job in shop.jobs]


def _commitments(shop: Shop) -> list[int | None]:
    return [job.due if job.committed else None for job in shop.jobs]


def _protected_dates(shop: Shop) -> list[int | None]:
    return [job.protected_date for job in shop.jobs]


def _time_zero(shop: Shop) -> list[int | None]:
    return [0] * len(shop.jobs)


def _promised_job(shop: Shop) -> list[int | None]:
    return [0 if index == shop.promise.job else None for index in range(len(shop.jobs))] if shop.promise else []


def _date_asked_for(shop: Shop) -> list[int | None]:
    return [shop.promise.by if date == 0 else None for date in _promised_job(shop)] if shop.promise else []


AIMS: Mapping[Aim, Definition] = {
    "tardy_weight": Definition("late weight", COUNT, due_dates, is_weighted=True),
    "weighted_tardiness": Definition("weighted lateness", SUM, due_dates, is_weighted=True),
    "total_tardiness": Definition("total lateness", SUM, due_dates),
    "max_tardiness": Definition("worst lateness", WORST, due_dates),
    "setup_time": Definition("set-up time", SETUPS),
    "makespan": Definition("length of the plan", LAST, _time_zero),
    "changes": Definition("operations moved", CHANGES),
    "expected_tardy_weight": Definition("late weight to expect", ESTIMATE, due_dates, is_weighted=True),
    "broken_commitments": Definition("weight of broken commitments", COUNT, _commitments, is_weighted=True),
    # These rank ahead of a request's aims, in this order, wherever they apply.
    "stranded": Definition("orders that found no overtime to run in", COUNT),
    "missed_waits": Definition("longest waits that are passed", WAITS),
    "harm": Definition("delay that a promise puts on other orders", SUM, _protected_dates),
    "missed": Definition("missed deadlines and pins", COUNT, _deadlines, counts_pins=True),
    "overrun": Definition("time by which deadlines and pins are missed", SUM, _deadlines, counts_pins=True),
    "promised_completion": Definition("completion of the promised order", LAST, _promised_job),
    "promise_overrun": Definition("time by which a promise misses the date asked for", SUM, _date_asked_for),
    # These two choose between plans that are equal on every aim.
    "thin_margins": Definition("margin that orders lack before their due dates", SUM, is_weighted=True),
    "waiting": Definition("time that orders spend waiting", SUM),
    # These are only reported.
    "tardy_jobs": Definition("late orders", COUNT, due_dates),
    "missed_deadlines": Definition("missed deadlines", COUNT, _deadlines),
    "missed_pins": Definition("missed pins", COUNT, counts_pins=True),
}

TIE_BREAKS: tuple[Aim, ...] = ("thin_margins", "waiting")


def leading_aims(shop: Shop) -> list[Aim]:
    """What ranks ahead of the request's own aims in this shop."""
    aims: list[Aim] = []
    if any(step.max_wait is not None for job in shop.jobs for step in job.route):
        aims.append("missed_waits")
    if shop.promise and shop.promise.by is None:
        aims.append("harm")
    if any(job.deadline is not None for job in shop.jobs) or any(pin.start is not None for pin in shop.pins):
        aims += ["missed", "overrun"]
    if shop.promise:
        aims.append("promised_completion" if shop.promise.by is None else "promise_overrun")
    return aims
