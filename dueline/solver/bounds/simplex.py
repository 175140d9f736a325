"""The linear relaxation: the most weight of jobs, each taken in part, that fits every capacity row.

It is a dual simplex on a tableau that has a row only for each job in the basis. There are seldom more than a few dozen,
so a pivot is cheap, and a solve after one branching takes a few of them. Nothing relies on its arithmetic:
`evaluate_bound` turns whatever multipliers it reaches into a bound that holds.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table, table_of
from dueline.solver.model.arrays import NONE

FREE, TAKEN, LEFT_OUT = range(3)
SOLVED, BELOW_CUTOFF, STUCK, UNFINISHED = range(4)
TOLERANCE = 1e-7


class SimplexProgress(Record):
    rows: int
    """So many rows are in use. The others are spare, for cuts."""
    basis_size: int
    pivots: int
    work: int


class Relaxation(NamedTuple):
    """Variables are numbered jobs first, then each row's slack."""

    usage: Floats
    """It is indexed by [job, row], and holds whole numbers scaled by a power of two, so that their sums are exact."""
    capacity: Floats
    weights: Floats
    fixed: Ints
    """FREE, TAKEN or LEFT_OUT for each job."""
    taken: Floats
    """How much of each job the current solution takes."""
    costs: Floats
    """What each job's usage is worth at the current multipliers."""
    load: Floats
    loaded: Floats
    """The values of `taken` that `load` was last brought up to."""
    basis: Ints
    columns: Ints
    """The variable in each column of the tableau."""
    gains: Floats
    """The change in weight per unit of each column's variable."""
    tableau: Floats
    """The change in each basic job per unit of each column's variable; the row after the last is scratch."""
    shortlist: Ints
    progress: Table[SimplexProgress]


def new_relaxation(usage: Floats, capacity: Floats, weights: Floats, rows: int, most_basic: int) -> Relaxation:
    """The first `rows` rows are in use. The simplex stops short if it needs over `most_basic` fractional jobs."""
    count = len(weights)
    lp = Relaxation(
        usage=usage,
        capacity=capacity,
        weights=weights,
        fixed=np.zeros(count, np.int64),
        taken=np.empty(count),
        costs=np.empty(count),
        load=np.empty(len(capacity)),
        loaded=np.empty(count),
        basis=np.empty(most_basic + 1, np.int64),
        columns=np.empty(count, np.int64),
        gains=np.empty(count),
        tableau=np.empty((most_basic + 2, count)),
        shortlist=np.empty(count, np.int64),
        progress=table_of(SimplexProgress, [(rows, 0, 0, 0)]),
    )
    reset(lp)
    return lp


def row_prices(lp: Relaxation) -> Floats:
    """The rows' current dual multipliers."""
    prices, is_slack = np.zeros(len(lp.capacity)), lp.columns >= len(lp.weights)
    prices[lp.columns[is_slack] - len(lp.weights)] = np.maximum(0.0, -lp.gains[is_slack])
    return prices


def take_work(lp: Relaxation) -> int:
    """The work done on the relaxation since this was last asked."""
    progress = lp.progress[0]
    work, progress["work"] = int(progress["work"]), 0
    return work


@kernel
def reset(lp: Relaxation) -> None:
    """Start from the empty basis, which also clears any rounding that has built up."""
    for job in range(len(lp.weights)):
        lp.columns[job] = job
        # Equal weights would make pivots tie, and ties can cycle.
        lp.gains[job] = lp.weights[job] * (1.0 + 1e-9 * (job * 37 % 101))
        lp.taken[job] = lp.loaded[job] = 0.0
    for row in range(len(lp.load)):
        lp.load[row] = 0.0
    lp.progress[0].basis_size = lp.progress[0].pivots = 0


@kernel
def optimise(lp: Relaxation, cutoff: float, most_pivots: int) -> int:
    """Pivot until the solution fits, or its weight, which only falls, is below `cutoff`."""
    job_count = len(lp.weights)
    for column in range(job_count):
        job = lp.columns[column]
        if job < job_count:
            wanted = lp.fixed[job] == TAKEN or (lp.fixed[job] == FREE and lp.gains[column] > 0.0)
            if lp.taken[job] != wanted:
                _shift(lp, column, wanted - lp.taken[job])
    for _ in range(most_pivots):
        weight = 0.0
        for job in range(job_count):
            weight += lp.weights[job] * lp.taken[job]
        if weight < cutoff:
            return BELOW_CUTOFF
        position, variable, change = _find_violation(lp)
        if variable == NONE:
            return SOLVED
        if position == len(lp.basis) or not _pivot(lp, position, variable, change):
            return STUCK
    return UNFINISHED


@kernel
def evaluate_bound(lp: Relaxation) -> float:
    """An upper bound on the weight of any set that fits the rows and keeps to `fixed`. It also fills `costs`.

    For any multipliers of zero or more, adding each row's unused capacity at its multiplier can only raise a fitting
    set's weight, and the sum is then largest when exactly the jobs worth more than their cost are taken.
    The margin is several times the worst rounding error of these sums.
    """
    job_count = len(lp.weights)
    bound = 0.0
    for job in range(job_count):
        lp.costs[job] = 0.0
    for column in range(job_count):
        row, multiplier = lp.columns[column] - job_count, -lp.gains[column]
        if row >= 0 and multiplier > 0.0:
            bound += multiplier * lp.capacity[row]
            for job in range(job_count):
                lp.costs[job] += multiplier * lp.usage[job, row]
    magnitude = bound
    for job in range(job_count):
        profit = lp.weights[job] - lp.costs[job]
        magnitude += lp.weights[job] + lp.costs[job]
        if lp.fixed[job] == TAKEN or (lp.fixed[job] == FREE and profit > 0.0):
            bound += profit
    lp.progress[0].work += job_count * (lp.progress[0].basis_size + 4)
    return bound + magnitude * (job_count + 8) * 1e-15


@helper
def _shift(lp: Relaxation, column: int, change: float) -> None:
    if lp.columns[column] < len(lp.weights):
        lp.taken[lp.columns[column]] += change
    for position in range(lp.progress[0].basis_size):
        lp.taken[lp.basis[position]] += lp.tableau[position, column] * change


@helper
def _find_violation(lp: Relaxation) -> tuple[int, int, float]:
    """The variable furthest out of bounds: its tableau row, its number, and the change that it needs."""
    job_count, progress = len(lp.weights), lp.progress[0]
    rows, size, load = progress.rows, progress.basis_size, lp.load
    worst, position, variable = 0.0, size, NONE
    for index in range(size):
        job = lp.basis[index]
        lower, upper = 1.0 * (lp.fixed[job] == TAKEN), 1.0 * (lp.fixed[job] != LEFT_OUT)
        change = min(max(lp.taken[job], lower), upper) - lp.taken[job]
        if abs(change) > max(abs(worst), TOLERANCE):
            worst, position, variable = change, index, job
    if variable != NONE:
        return position, variable, worst
    for job in range(job_count):
        change, usage = lp.taken[job] - lp.loaded[job], lp.usage[job]
        if change != 0.0:
            lp.loaded[job] = lp.taken[job]
            progress.work += rows >> 2
            for row in range(rows):
                load[row] += usage[row] * change
    worst = 10 * TOLERANCE
    for row in range(rows):
        if load[row] - lp.capacity[row] > worst:
            worst, variable = load[row] - lp.capacity[row], job_count + row
    progress.work += rows
    if variable != NONE and size < len(lp.basis):
        _express_slack(lp, variable - job_count)
    return size, variable, worst


@helper
def _express_slack(lp: Relaxation, row: int) -> None:
    job_count, size = len(lp.weights), lp.progress[0].basis_size
    slopes = lp.tableau[size]
    for column in range(job_count):
        slopes[column] = -lp.usage[lp.columns[column], row] if lp.columns[column] < job_count else 0.0
    for position in range(size):
        usage, basic = lp.usage[lp.basis[position], row], lp.tableau[position]
        for column in range(job_count):
            slopes[column] -= usage * basic[column]


@helper
def _pivot(lp: Relaxation, position: int, leaving: int, change: float) -> bool:
    job_count, progress = len(lp.weights), lp.progress[0]
    slopes = lp.tableau[position]
    entering, change = _flip_until_enough(lp, slopes, change)
    if entering == NONE:
        return False
    slope = slopes[entering]
    _shift(lp, entering, change / slope)
    for column in range(job_count):
        slopes[column] /= -slope
    slopes[entering] = 1.0 / slope
    for other in range(progress.basis_size + 1):
        target = lp.gains if other == progress.basis_size else lp.tableau[other]
        if other != position or other == progress.basis_size:
            factor, target[entering] = target[entering], 0.0
            for column in range(job_count):
                target[column] += factor * slopes[column]
    arriving, lp.columns[entering] = lp.columns[entering], leaving
    if leaving < job_count:
        lp.taken[leaving] = 1.0 * (lp.taken[leaving] > 0.5)
    else:
        progress.basis_size += 1
    lp.basis[position] = arriving
    if arriving >= job_count:
        progress.basis_size -= 1
        lp.basis[position], last = lp.basis[progress.basis_size], lp.tableau[progress.basis_size]
        for column in range(job_count):
            slopes[column] = last[column]
    progress.pivots += 1
    progress.work += job_count * (12 + (progress.basis_size >> 1))
    return True


@helper
def _flip_until_enough(lp: Relaxation, slopes: Floats, change: float) -> tuple[int, float]:
    """The bound-flipping ratio test: flip whole jobs, cheapest first, until one column can make the remaining change.

    Returns that column, which a quickselect finds, and the remaining change.
    """
    job_count, shortlist = len(lp.weights), lp.shortlist
    sign = 1.0 if change > 0.0 else -1.0
    low = high = 0
    for column in range(job_count):
        job = lp.columns[column]
        if job >= job_count or lp.fixed[job] == FREE:
            direction = -1.0 if job < job_count and lp.taken[job] > 0.5 else 1.0
            if slopes[column] * direction * sign > TOLERANCE:
                shortlist[high] = column
                high += 1
    needed = abs(change)
    while low < high:
        middle = (low + high) >> 1
        column, shortlist[middle] = shortlist[middle], shortlist[high - 1]
        ratio = abs(lp.gains[column] / slopes[column])
        split, cheaper_reach = low, 0.0
        for index in range(low, high - 1):
            other = shortlist[index]
            if abs(lp.gains[other]) < ratio * abs(slopes[other]):
                shortlist[index], shortlist[split] = shortlist[split], other
                split += 1
                cheaper_reach += abs(slopes[other]) if lp.columns[other] < job_count else needed
        if cheaper_reach >= needed - TOLERANCE and split > low:
            high = split
            continue
        shortlist[high - 1], shortlist[split] = shortlist[split], column
        needed -= cheaper_reach
        if lp.columns[column] >= job_count or abs(slopes[column]) >= needed - TOLERANCE:
            for index in range(split):
                _shift(lp, shortlist[index], 1.0 - 2.0 * lp.taken[lp.columns[shortlist[index]]])
            return column, sign * needed
        needed -= abs(slopes[column])
        low = split + 1
    return NONE, 0.0
