"""Anneals the order of all jobs of a flow shop. One move shifts a job at every stage, and rebalances machines."""

from collections.abc import Callable, Generator

import numpy as np

from dueline.solver.compiling.records import Ints
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable, timetable_of
from dueline.solver.search.job_order.on_time_set import USUAL_SETUP_AVERSION
from dueline.solver.search.job_order.walker import Arrangement, Round, Walker

HELD_JOB = 30.0
"""What a late job costs, in typical operation times, where the tardy weight ranks before the aim at hand."""
SETUP_RATE = 0.5
"""What set-ups count beside lateness. They take capacity, so saving them leads to plans with less of it."""
HELD_LATENESS = 10.0
"""What lateness counts beside set-ups, where it ranks before them."""
LEAST_SLICE = 60_000
"""Of work between two steps of cooling, each of which is a return to Python."""


def suits_job_order(model: Model, rank: int) -> bool:
    aims = model.ranking[model.first_rank : rank + 1]
    if model.has_single_steps or not aims:
        return False
    sums = ("tardy_weight", "weighted_tardiness", "total_tardiness", "setup_time")
    return aims == ("makespan",) or all(aim in sums for aim in aims)


def anneal_all_jobs(
    model: Model, incumbent: Incumbent, rank: int, heat: tuple[float, float], work_left: Callable[[], int], seed: int
) -> Generator[int, None, Timetable]:
    """Returns its best plan, which can be worse than the one that it started from: not every plan is a job order."""
    time, aims, weights = (
        model.typical_time,
        model.aims[model.first_rank : rank + 1],
        model.weights / (model.weights.mean() or 1.0),
    )
    rates = (
        weights if "weighted_tardiness" in aims else np.full(model.job_count, 1.0 if "total_tardiness" in aims else 0.1)
    )
    saves_setups, by_makespan = aims[-1] == "setup_time", aims[-1] == "makespan"
    setup_aversion = USUAL_SETUP_AVERSION * model.has_setups
    rules = Round(
        1 << 60,
        heat[0] * time,
        heat[0] * time,
        weight_rate=HELD_JOB * time / (model.weights.mean() or 1.0) * ("tardy_weight" in aims),
        setup_aversion=setup_aversion,
        setup_rate=0.0 if by_makespan else 1.0 if saves_setups else SETUP_RATE,
        rates=rates * (HELD_LATENESS if saves_setups else 1.0) * (len(aims) > 1 or not saves_setups),
        by_makespan=by_makespan,
    )
    order = _order_of(model, incumbent, setup_aversion)
    walker, done = Walker(model, Arrangement(order, len(order)), rules, np.zeros(model.job_count), seed), 0
    for work in walker.run(max(work_left() // 30, LEAST_SLICE)):
        yield work
        done, left = done + work, work_left()
        if left <= 0:
            break
        walker.cool_to(time * heat[0] * (heat[1] / heat[0]) ** (done / (done + left)))
    timetable = timetable_of(model, walker.best_places()[0])
    incumbent.offer(timetable, "local_search")
    return timetable


def _order_of(model: Model, incumbent: Incumbent, setup_aversion: int) -> Ints:
    """An order that list scheduling should turn into much the same plan."""
    jobs, places, recipe = model.open_jobs, incumbent.best().places, incumbent.recipe
    orders: list[Ints] = [jobs[places["start"][model.arrays.jobs["first_operation"][jobs]].argsort(kind="stable")]]
    if recipe is None:
        return orders[0]
    is_other = np.ones(model.job_count, bool)
    is_other[recipe.order] = False
    orders.append(np.append(recipe.order, orders[0][is_other[orders[0]]]))
    return max(orders, key=lambda order: list_schedule(model, order, skip_late=False, setup_aversion=setup_aversion)[1])
