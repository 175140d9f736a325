"""The dispatch rules. The best of their plans is the baseline, and the fallback."""

from collections.abc import Iterator

import numpy as np

from dueline.plan import FoundBy
from dueline.solver.compiling.records import Ints
from dueline.solver.dispatch.dispatcher import Dispatcher, DispatchRule
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.features import FLOW_SHOP
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable, timetable_of


def best_dispatch_plan(model: Model) -> tuple[Timetable, FoundBy]:
    return min(_dispatch_plans(model), key=lambda plan: plan[0].cost)


def _dispatch_plans(model: Model) -> Iterator[tuple[Timetable, FoundBy]]:
    dispatcher, dates = Dispatcher(model), needed_by(model)
    by_date = dates[model.arrays.operations["job"]]
    # Whole days' orders share a date, and more of them are on time if the short ones go first.
    shortest_first = model.work[model.arrays.operations["job"]] * (999 / max(1, model.work.max(initial=0)))
    yield dispatcher.plan(DispatchRule(by_date + shortest_first.astype(np.int64), is_eager=True)), "edd"
    if model.features - {"job.deadline"} <= FLOW_SHOP:
        yield from _job_order_plans(model)
    if not model.has_job_orders:
        rules: list[tuple[FoundBy, Ints]] = [("edd", by_date), ("slack", latest_starts(model, dates))]
        yield from ((dispatcher.plan(DispatchRule(urgencies)), name) for name, urgencies in rules)
        if model.features & {"step.max_wait", "step.consumes"}:
            yield dispatcher.plan(DispatchRule(by_date, books_ahead=False, reserves_stock=True)), "edd"
        for sign in (0, -1, 1) if model.scarce else ():
            yield from ((_scarce_first(model, dispatcher, urgencies, sign), name) for name, urgencies in rules)


def _scarce_first(model: Model, dispatcher: Dispatcher, urgencies: Ints, sign: int) -> Timetable:
    """The work that depends on overtime, and all that it waits for, before anything else can take that time.

    Stretches differ in length, so it goes as it arrives, or longest first (a `sign` of -1), or shortest first (1).
    """
    jobs, operations = model.arrays.jobs, model.arrays.operations
    is_first = np.zeros(model.operation_count, bool)
    waiting = list(model.scarce)
    while waiting:
        if not is_first[index := waiting.pop()]:
            is_first[index], job = True, jobs[operations["job"][index]]
            parts = model.arrays.links[job["first_part"] : job["end_part"]].tolist()
            waiting += parts if index == job["first_operation"] else [index - 1]
    first = np.flatnonzero(is_first)
    urgencies = np.where(is_first, -FAR, urgencies)
    if sign:
        scarce = np.array(list(model.scarce))
        by_length = scarce[(sign * operations["shortest"][scarce]).argsort(kind="stable")]
        urgencies[by_length] = operations["earliest_arrival"][scarce].max() + np.arange(len(scarce))
    return dispatcher.keep(urgencies, first, np.full(len(first), NONE))


def time_left(model: Model, lengths: Ints) -> Ints:
    """For each operation, the sum of `lengths` from there to its job's end."""
    done = np.append(0, lengths.cumsum())
    left: Ints = done[model.arrays.jobs["end_operation"][model.arrays.operations["job"]]] - done[:-1]
    return left


def latest_starts(model: Model, dates: Ints) -> Ints:
    """For each operation, its job's date less the work and transfers that are left from there on."""
    operations = model.arrays.operations
    starts: Ints = dates[operations["job"]] - time_left(model, operations["shortest"] + operations["transfer"])
    return starts


def needed_by(model: Model, dues: Ints | None = None) -> Ints:
    """When each job is needed: by its due date or a firmer one, a pinned start, or an assembly that waits."""
    operations, dates = model.arrays.operations, model.dues if dues is None else dues
    if not model.first_rank and not len(model.arrays.links):
        return dates
    dates = np.minimum(dates, model.firm_dates(model.first_rank))
    pinned = np.flatnonzero(operations["pinned_start"] > -FAR)
    np.minimum.at(dates, operations["job"][pinned], operations["pinned_start"][pinned])
    if len(model.arrays.links):
        needed, work = dates.tolist(), model.work.tolist()
        for job in model.parts_first[::-1].tolist():
            for part in model.shop.jobs[job].after:
                needed[part] = min(needed[part], needed[job] - work[job])
        dates = np.array(needed)
    return dates


def _job_order_plans(model: Model) -> Iterator[tuple[Timetable, FoundBy]]:
    """Choi and Lee's EDD goes by the due date less the work after the first stage; a planner's, by the date itself."""
    slack = model.dues - model.work
    keys: list[tuple[FoundBy, Ints]] = [("edd", slack + model.work_at(0)), ("edd", model.dues), ("slack", slack)]
    plans = [(*list_schedule(model, key.argsort(kind="stable"), skip_late=False), rule) for rule, key in keys]
    if model.aims[0] == "tardy_weight":
        plans = [max(plans, key=lambda plan: plan[1])]
    return ((timetable_of(model, places), rule) for places, _, rule in plans)
