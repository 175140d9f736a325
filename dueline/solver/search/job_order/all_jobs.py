"""The tie-break: less total tardiness at the same tardy weight."""

from collections.abc import Iterator

import numpy as np

from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE, Ints
from dueline.solver.model.model import Problem
from dueline.solver.model.timetable import Timetable, complete
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker

MOVES_PER_JOB = 20


def polish(problem: Problem, incumbent: Incumbent, seed: int, most_work: int) -> Iterator[int]:
    """Anneal the order of all jobs, with any extra late job costing more than tardiness can repay."""
    timetable, _ = incumbent.best()
    if timetable.tardiness == 0 or len(problem.open_jobs) < 2:
        return
    order = _order_of(problem, timetable, incumbent.recipe and incumbent.recipe.order)
    work_per_move = len(order) * len(problem.instance.machines) * (1 if problem.is_plain else 4)
    moves = min(MOVES_PER_JOB * len(order), most_work // work_per_move)
    time = problem.typical_time
    rules = Round(moves, time / 2, time / 20, weight_rate=float(timetable.tardiness))
    walker = Walker(problem, Arrangement(order, len(order)), rules, problem.no_prices, seed)
    yield from walker.run()
    incumbent.offer(complete(problem, walker.best_places()[0]), "local_search")


def _order_of(problem: Problem, timetable: Timetable, known: Ints | None) -> Ints:
    """An order that list scheduling should turn into much the same plan."""
    places = timetable.places
    starts = np.where(places["machine"] != NONE, places["start"], FAR).min(axis=1)
    by_start: Ints = problem.open_jobs[starts[problem.open_jobs].argsort(kind="stable")]
    if known is None:
        return by_start
    is_other = np.ones(problem.job_count, bool)
    is_other[known] = False
    options = [by_start, np.append(known, by_start[is_other[by_start]])]
    return max(options, key=lambda order: problem.list_schedule(order, skip_late=False)[1])
