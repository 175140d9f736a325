"""Capacity rows for the plans that miss no deadline. There a job takes its time by its deadline, late or not."""

from collections.abc import Generator

import numpy as np

from dueline.solver.bounds.capacity_rows import MOST_CELLS, MOST_ROWS, relaxation_on, row_scale
from dueline.solver.bounds.dates import Dates, dates_to_meet, due_dates
from dueline.solver.bounds.groups import groups_of
from dueline.solver.bounds.pools import find_pools, spread
from dueline.solver.bounds.simplex import Relaxation
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model


def relaxation_with_deadlines(model: Model) -> Generator[int, None, Relaxation]:
    """By each time, the work that deadlines call for and the further work that on-time jobs call for fit the pool."""
    count, job_of, deadlines = len(model.candidates), model.arrays.operations["job"], model.arrays.jobs["deadline"]
    due, firm = due_dates(model), dates_to_meet(model, np.flatnonzero(deadlines < FAR), deadlines)
    firm_ends = _ends(firm, job_of)
    ends = np.minimum(_ends(due, job_of), firm_ends)
    either = Dates(np.where((due.owners == NONE) & (firm.owners == NONE), NONE, 0), 1, ends)
    rows_left = min(MOST_ROWS, MOST_CELLS // count)
    rows_each = max(2, rows_left // len(groups_of(model)))
    usages, capacities = [np.empty((count, 0))], [np.empty(0)]
    for pool in find_pools(model, either):
        operations, works = pool.demands["operation"], pool.demands["work"]
        closes = np.union1d(ends[operations], firm_ends[operations])
        closes = spread(closes[closes < FAR], rows_each)
        since, until = closes.searchsorted(ends[operations]), closes.searchsorted(firm_ends[operations])
        # Each cell is the rise in a job's load from one closing time to the next. The last row has the load that
        # deadlines force. An operation without an owner indexes that row too, where its first two terms cancel.
        changes, owners = np.zeros((count + 1, len(closes) + 1)), due.owners[job_of[operations]]
        np.add.at(changes, (owners, since), works)
        np.add.at(changes, (owners, until), -works)
        np.add.at(changes, (count, until), works)
        loads = changes.cumsum(axis=1)[:, :-1]
        usage, capacity = loads[:count], pool.rooms_by(closes) - loads[count]
        binding = np.flatnonzero(usage.sum(axis=0) > capacity)[:rows_left]
        scale = row_scale(pool)
        usages.append(usage[:, binding] * scale)
        capacities.append(capacity[binding] * scale)
        rows_left -= len(binding)
        yield 2 * pool.effort + 10 * changes.size
    all_usage, all_capacity = np.ascontiguousarray(np.concatenate(usages, axis=1)), np.concatenate(capacities)
    return relaxation_on(model, all_usage, all_capacity, len(all_capacity))


def _ends(dates: Dates, job_of: Ints) -> Ints:
    return np.where(dates.owners[job_of] == NONE, FAR, dates.latest_ends)
