"""Due-date and minimum-slack order. The best of these plans is the baseline, and the fallback."""

import numpy as np

from dueline.plan import FoundBy
from dueline.solver.compiling.records import Ints
from dueline.solver.dispatch.dispatcher import dispatch, keep_and_dispatch
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable, timetable_of


def best_dispatch_plan(model: Model) -> tuple[Timetable, FoundBy]:
    if model.has_job_orders:
        return _best_job_order(model)
    operations = model.arrays.operations
    keys: list[tuple[FoundBy, Ints]] = [("edd", _dates(model)[operations["job"]]), ("slack", latest_starts(model))]
    plans = [(dispatch(model, key), rule) for rule, key in keys]
    if model.scarce:
        plans += [(_scarce_first(model, key, sign), rule) for rule, key in keys for sign in (0, -1, 1)]
    return min(plans, key=lambda plan: plan[0].cost)


def _scarce_first(model: Model, urgencies: Ints, sign: int) -> Timetable:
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
    return keep_and_dispatch(model, urgencies, first, np.full(len(first), NONE))


def latest_starts(model: Model) -> Ints:
    """For each operation, its job's date less the work that is left from there on."""
    operations = model.arrays.operations
    jobs, lengths = operations["job"], operations["shortest"] + operations["transfer"]
    done = np.append(0, np.cumsum(lengths))
    starts: Ints = _dates(model)[jobs] - (done[model.arrays.jobs["end_operation"][jobs]] - done[:-1])
    return starts


def _dates(model: Model) -> Ints:
    """When each job is needed: by its due date or deadline, a pinned start of its own, or an assembly that waits."""
    jobs, operations = model.arrays.jobs, model.arrays.operations
    dates: Ints = np.minimum(jobs["due"], jobs["deadline"])
    pinned = np.flatnonzero(operations["pinned_start"] > -FAR)
    np.minimum.at(dates, operations["job"][pinned], operations["pinned_start"][pinned])
    if len(model.arrays.links):
        needed, work = dates.tolist(), model.work.tolist()
        for job in model.parts_first[::-1].tolist():
            for part in model.shop.jobs[job].after:
                needed[part] = min(needed[part], needed[job] - work[job])
        dates = np.array(needed)
    return dates


def _best_job_order(model: Model) -> tuple[Timetable, FoundBy]:
    """Choi and Lee's EDD goes by the due date less the work after the first stage; a planner's, by the date itself."""
    slack = model.dues - model.work
    keys: list[tuple[FoundBy, Ints]] = [("edd", slack + model.stage_times[:, 0]), ("edd", model.dues), ("slack", slack)]
    plans = [(*list_schedule(model, key.argsort(kind="stable"), skip_late=False), rule) for rule, key in keys]
    if model.aims[1] == "tardy_weight":
        plans = [max(plans, key=lambda plan: plan[1])]
    return min(((timetable_of(model, places), rule) for places, _, rule in plans), key=lambda plan: plan[0].cost)
