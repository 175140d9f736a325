"""The one cost: what a job's completion adds to an aim. Adding up, the searches and the exact search all use it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, cast

from dueline.aims import AIMS, COUNT, ESTIMATE, LAST, SUM, WORST, Aim, Dates, Totals
from dueline.solver.compiling.jit import inlined
from dueline.solver.compiling.records import Ints, Table, table_of
from dueline.solver.model.arrays import FAR, JobRow, Measure

LARGEST_SUM = 1 << 62
"""A sum stops here, so that it cannot overflow. Below half of this it is exact."""
_TOTALS = cast(tuple[Aim, ...], Totals._fields)


class Measures(NamedTuple):
    """How a ranking of aims is laid out for the kernels."""

    aims: tuple[Aim, ...]
    """The ranking, and then the other totals."""
    table: Table[Measure]
    date_sources: list[Dates | Aim]
    """For each of a job's dates: the function that gives it, or the aim for which the model works it out."""
    totals: list[int]
    """The rows that make up `Totals`."""
    dates: Mapping[Aim, int]
    estimates: list[int]


@lru_cache(maxsize=256)
def measures_for(ranking: tuple[Aim, ...]) -> Measures:
    aims = tuple(dict.fromkeys((*ranking, *_TOTALS)))
    sources = {aim: AIMS[aim].dates or (aim if aim in ranking else "missed_pins") for aim in aims}
    distinct = list(dict.fromkeys(sources.values()))
    dates = {aim: distinct.index(source) for aim, source in sources.items()}
    rows = [(AIMS[aim].shape, dates[aim], AIMS[aim].is_weighted, AIMS[aim].counts_pins) for aim in aims]
    estimates = [row for row, aim in enumerate(aims) if AIMS[aim].shape == ESTIMATE]
    return Measures(aims, table_of(Measure, rows), distinct, [aims.index(aim) for aim in _TOTALS], dates, estimates)


@inlined
def empty_total(measure: Measure) -> int:
    return -FAR if measure.shape == LAST else 0


@inlined
def with_job(total: int, measure: Measure, dates: Ints, job: JobRow, completion: int) -> int:
    """The total once this job is counted."""
    date = dates[job.dates_at + measure.date]
    return (
        total
        if date == FAR
        else with_delay(total, measure, job.weight if measure.is_weighted else 1, completion - date)
    )


@inlined
def with_pin(total: int, measure: Measure, pinned_start: int, start: int) -> int:
    return with_delay(total, measure, 1, start - pinned_start) if measure.counts_pins else total


@inlined
def with_delay(total: int, measure: Measure, weight: int, delay: int) -> int:
    if measure.shape == WORST or measure.shape == LAST:
        return max(total, delay)
    if delay <= 0 or measure.shape > SUM:
        return total
    if measure.shape == COUNT:
        return total + weight
    room = LARGEST_SUM - total
    return total + (room if float(weight) * delay >= room else min(room, weight * delay))
