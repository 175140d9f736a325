"""What every solve begins with: the model, the dispatch baseline, and the earlier plans if there are any."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dueline.aims import Aim
from dueline.calendars import DAY
from dueline.garbage import collection_paused
from dueline.plan import FoundBy
from dueline.request.building.fit import longest_ever
from dueline.shop import PlacedOperation, Promised, Shop, Step, duration_on
from dueline.solver.compiling.records import Flags
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.dispatch.keeping import keep
from dueline.solver.dispatch.tightening import tightened
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.hours import Horizon
from dueline.solver.model.model import Model
from dueline.solver.model.scarcity import longest_weekly_stretch, scarce_steps
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, stranded_operations, timetable_of

FIRST_REACH = 28 * DAY
"""Calendars are expanded so far at first. A plan that runs beyond is made again, on longer ones."""
LOOSE_DEADLINE = 1.5
"""Deadlines that all lie beyond so many times the baseline's length turn no specialist off. They still count."""


@dataclass(frozen=True, slots=True)
class Opening:
    model: Model
    baseline: Timetable
    kept: Timetable | None
    """None without a previous plan, or if its order leaves some work no place."""
    incumbent: Incumbent
    was_on_time: Flags | None = None
    """By job, in the previous plan's order."""

    def widened(self, moments: frozenset[int]) -> "Opening":
        """Whole plans and bounds still hold on a wider horizon. A partial plan is given up."""
        old, plan = self.model, self.incumbent.last_whole_plan()
        if stranded_operations(old, plan.places):
            return open_solve(old.shop, old.objectives, seed=old.seed, horizon=old.horizon.widened(moments))
        model = Model(old.shop, old.objectives, old.horizon.widened(moments), old.seed)
        model.features = old.features
        incumbent = Incumbent(model, timetable_of(model, plan.places, plan.order), self.incumbent.found_by)
        for aim, bound in self.incumbent.bounds.items():
            incumbent.raise_bound(aim, 0 if aim == "waiting" else bound)
        return replace(self, model=model, incumbent=incumbent)


@collection_paused()
def open_solve(
    shop: Shop,
    objectives: Sequence[Aim],
    *,
    keeps: bool = False,
    saved: Sequence[PlacedOperation] = (),
    saved_found_by: FoundBy = "local_search",
    seed: int = 0,
    horizon: Horizon | None = None,
) -> Opening:
    """With `keeps`, the incumbent is the previous plan, however good the others are."""
    shop, horizon = _without_unfit_machines(shop), horizon or first_horizon(shop)
    while True:
        try:
            model = Model(shop, objectives, horizon, seed)
            baseline, rule = best_dispatch_plan(model)
            baseline = tightened(model, baseline)
            # An order that is complete beyond the horizon would count as stranded, so plans get room to be longer.
            is_cramped = model.scarce and 2 * baseline.totals.makespan - shop.now > horizon.end
            if is_cramped and not stranded_operations(model, baseline.places):
                raise BeyondHorizonError(frozenset())
            kept = None if shop.previous is None else keep(model, shop.previous, slots_in=shop.promise is None)
            if "job.deadline" in model.features and _are_deadlines_loose(model, baseline):
                model.features.remove("job.deadline")
            if kept and (keeps or kept.cost[: len(model.aims)] <= baseline.cost[: len(model.aims)]):
                incumbent = Incumbent(model, kept, "previous")
            else:
                incumbent = Incumbent(model, baseline, rule)
            if saved and not keeps:
                incumbent.offer(keep(model, saved), saved_found_by)
            runnable = None if kept and stranded_operations(model, kept.places) else kept
            return Opening(model, baseline, runnable, incumbent, kept.completions <= model.dues if kept else None)
        except BeyondHorizonError as error:
            horizon = horizon.widened(error.moments)


def protect_others(shop: Shop, promise: Promised) -> Shop:
    """Every other job is to stay on time, or to be no later than the previous plan has it."""
    completions = open_solve(shop, (), keeps=True).incumbent.best().completions.tolist()
    jobs = []
    for index, (job, completion) in enumerate(zip(shop.jobs, completions, strict=True)):
        may_slip = promise.late_may_slip and job.due is not None and completion > job.due
        dates = [max(date, completion) for date in (None if may_slip else job.due, job.deadline) if date is not None]
        jobs.append(replace(job, protected_date=None if index == promise.job else min(dates, default=None)))
    return replace(shop, jobs=jobs)


def first_horizon(shop: Shop) -> Horizon:
    machines = [(stage, machine) for stage in shop.stages for machine in stage.machines if machine.calendar]
    if not machines and not any(resource.calendar for resource in shop.resources):
        return Horizon(frozenset([shop.now]), FIRST_REACH)
    moments = [
        *[machine.available_from for _, machine in machines],
        *[job.release for job in shop.jobs],
        *[fixed.end for fixed in shop.fixed],
        *[pin.start or 0 for pin in shop.pins],
    ]
    overtimes = [
        machine.calendar.overtime[-1][1]
        for stage, machine in machines
        if machine.calendar and not stage.pausable and longest_weekly_stretch(machine)
    ]
    if overtimes and scarce_steps(shop):
        # Work that fits only the overtime counts as stranded beyond the horizon, so that must have no gap.
        return Horizon(frozenset([shop.now]), max(*moments, *overtimes, shop.now) - shop.now + FIRST_REACH)
    return Horizon(frozenset({max(moment, shop.now) // DAY * DAY for moment in (shop.now, *moments)}), FIRST_REACH)


def _without_unfit_machines(shop: Shop) -> Shop:
    """Bars work that cannot pause from the machines whose shifts are all too short for it, where no overtime helps.

    They count as open beyond the horizon, so a search could otherwise park it there on every horizon.
    """
    longest = {
        (index, offset): max(*calendar.week.lengths, longest_ever(calendar.week))
        for index, stage in enumerate(shop.stages)
        for offset, machine in enumerate(() if stage.pausable else stage.machines)
        if (calendar := machine.calendar) and calendar.week and not calendar.overtime
    }
    stages = {stage for stage, _ in longest}

    def narrowed(step: Step) -> Step:
        machines = enumerate(shop.stages[step.stage].machines)
        times = {offset: time for offset, machine in machines if (time := duration_on(step.time, offset, machine))}
        fitting = {offset: time for offset, time in times.items() if time <= longest.get((step.stage, offset), time)}
        return step._replace(time=fitting) if 0 < len(fitting) < len(times) else step

    if not stages:
        return shop
    routes = ([narrowed(step) if step.stage in stages else step for step in job.route] for job in shop.jobs)
    return replace(shop, jobs=[replace(job, route=route) for job, route in zip(shop.jobs, routes, strict=True)])


def _are_deadlines_loose(model: Model, baseline: Timetable) -> bool:
    """So far off that a search which does not look at them will hardly miss one."""
    now = model.shop.now
    return bool(model.arrays.jobs["deadline"].min() - now >= LOOSE_DEADLINE * (baseline.totals.makespan - now))
