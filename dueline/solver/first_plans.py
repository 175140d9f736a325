"""What every solve begins with: the model, the dispatch baseline, and the earlier plans if there are any."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dueline.plan import Aim, FoundBy
from dueline.request.errors import FieldError, RequestError, quoted
from dueline.shop import PlacedOperation, Shop
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.dispatch.keeping import keep
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, stranded_operations

FIRST_HORIZON = 28 * 86_400_000
"""Calendars are expanded so far at first. A plan that runs beyond is made again, on longer ones."""


@dataclass(frozen=True, slots=True)
class Opening:
    model: Model
    baseline: Timetable
    kept: Timetable | None
    """None without a previous plan, or if its order leaves some work no place."""
    incumbent: Incumbent

    def with_horizon_beyond(self, makespan: int) -> "Opening":
        shop = self.model.shop
        model = Model(shop, self.model.aims[1:], _horizon_beyond(shop, makespan))
        return replace(self, model=model, incumbent=self.incumbent.on_longer_horizon(model))


def open_solve(
    shop: Shop,
    aims: Sequence[Aim],
    *,
    keeps: bool = False,
    saved: Sequence[PlacedOperation] = (),
    saved_found_by: FoundBy = "local_search",
) -> Opening:
    """With `keeps`, the incumbent is the previous plan, however good the others are."""
    horizon = _horizon_beyond(shop, max(_all_ready(shop), _end_of_scarce_time(shop)))
    while True:
        try:
            model = Model(shop, aims, horizon)
            baseline, rule = best_dispatch_plan(model)
            kept, is_free = None, shop.promised is None
            if shop.previous is not None:
                kept = keep(model, shop.previous, slots_in=is_free, pins_are_moves=keeps and is_free)
            if kept and (keeps or kept.cost <= baseline.cost):
                incumbent = Incumbent(model, kept, "previous")
            else:
                incumbent = Incumbent(model, baseline, rule)
            if saved and not keeps:
                incumbent.offer(keep(model, saved), saved_found_by)
            if model.scarce:
                _refuse_if_stranded(model, incumbent.best())
                kept = None if kept and stranded_operations(model, kept.places) else kept
            return Opening(model, baseline, kept, incumbent)
        except BeyondHorizonError as error:
            horizon = _horizon_beyond(shop, error.makespan)


def hold_others(shop: Shop) -> Shop:
    """For a promise: a deadline keeps every other job on time, or no later than the previous plan has it."""
    opening = open_solve(shop, ("promised_completion",), keeps=True)
    model = opening.model
    completions = model.alone.copy()
    last_operations = model.arrays.jobs["end_operation"][model.open_jobs] - 1
    completions[model.open_jobs] = opening.incumbent.best().places["end"][last_operations]
    jobs = []
    for index, (job, completion) in enumerate(zip(shop.jobs, completions.tolist(), strict=True)):
        holds = [max(date, completion) for date in (job.due, job.deadline) if date is not None]
        jobs.append(replace(job, deadline=None if index == shop.promised else min(holds, default=None)))
    return replace(shop, jobs=jobs)


def _refuse_if_stranded(model: Model, timetable: Timetable) -> None:
    if stranded := stranded_operations(model, timetable.places):
        job = int(model.arrays.operations["job"][stranded[0]])
        detail = (
            f"Job {quoted(model.shop.jobs[job].id)}: it cannot pause and fits only the overtime, and no way was found"
            " to give it that time; add overtime, split the job or make the stage pausable."
        )
        raise RequestError([FieldError(f"/jobs/{job}", detail)])


def _end_of_scarce_time(shop: Shop) -> int:
    calendars = [machine.calendar for stage in shop.stages if not stage.pausable for machine in stage.machines]
    return max([shop.now, *[calendar.overtime[-1][1] for calendar in calendars if calendar and calendar.overtime]])


def _all_ready(shop: Shop) -> int:
    """A time by which every machine is ready."""
    available = [machine.available_from for stage in shop.stages for machine in stage.machines]
    return max(shop.now, *available, *[operation.end for operation in shop.fixed])


def _horizon_beyond(shop: Shop, makespan: int) -> int:
    return makespan + 3 * max(0, makespan - _all_ready(shop)) + FIRST_HORIZON
