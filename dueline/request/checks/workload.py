"""Refuses work that can never be run, or that could run on beyond the limit on time."""

from collections.abc import Sequence

from dueline.calendars import WEEK, YEAR, Week
from dueline.request.building.barred import Bars
from dueline.request.building.fit import Fit, longest_ever
from dueline.request.building.names import step_in_words
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, quoted, some
from dueline.request.limits import MAX_MILLISECONDS, MAX_YEARS
from dueline.request.schema.body import RequestBody
from dueline.shop import Shop, Stage, StepTime


def check_workload(body: RequestBody, shop: Shop, bars: Bars, clock: Clock, faults: Faults) -> list[str]:
    """Adds up every open operation on the wall clock, as if each ran on its slowest machine. Returns warnings.

    Batches and lots can only shorten a plan, and a plan need not use them, so they are left out.
    """
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    loads, fit = [_StageLoad(stage) for stage in shop.stages], Fit(shop)
    total, heaviest = 0.0, (0.0, 0, 0)
    rare_fits: dict[str, tuple[int, int]] = {}
    need_overtime: dict[int, list[tuple[int, int]]] = {}
    for job_index, job in enumerate(shop.jobs):
        for index, step in enumerate(job.route):
            if fixed and (job_index, index) in fixed:
                continue
            if step.uses:
                _check_units(body, shop, job_index, index, faults)
            load = loads[step.stage]
            span = load.wall_time(step.time)
            if span is None:
                machines = range(len(shop.stages[step.stage].machines))
                if any(fit.can_run(job_index, index, machine) for machine in machines):
                    rare_fits.setdefault("with overtime", (job_index, step.stage))
                    need_overtime.setdefault(step.stage, []).append((job_index, index))
                else:
                    faults.add(_time_at(body, shop, job_index, index), fit.misfit(job_index, index, machines, clock))
                span = 0
            elif load.waits_for_clock_change:
                rare_fits.setdefault("when the clocks go back", (job_index, step.stage))
            if bars.hours_matter:
                span /= bars.least_share(step)
            span += step.transfer_time
            total += span
            if span > heaviest[0]:
                heaviest = (span, job_index, index)
    for stage, steps in need_overtime.items():
        most = fit.most_in_overtime(stage, [shop.jobs[job].route[step].time for job, step in steps])
        # One run of a batch machine may hold them all.
        if most < len(steps) and not any(machine.batch_capacity for machine in shop.stages[stage].machines):
            faults.add(
                _time_at(body, shop, *steps[most]),
                f"stage {quoted(shop.stages[stage].name)} is not pausable, and its overtime has room for only {most:,} "
                f"of the {len(steps):,} operations that are too long for its shifts, those of "
                f"{some('job', [shop.jobs[job].id for job, _ in steps])}; add overtime or lengthen a shift",
            )
    if total > MAX_MILLISECONDS:
        span, job_index, index = heaviest
        faults.add(
            _time_at(body, shop, job_index, index) if span > total / 2 else ("jobs",),
            f"the work adds up to {total / YEAR:,.1f} years, with set-ups, transfers and closed hours on the slowest "
            f"machines allowed; the limit is {MAX_YEARS} years, so check `time_unit`, speeds and shifts",
        )
    return [
        f"Job {quoted(shop.jobs[job].id)} fits the shifts of stage {quoted(shop.stages[stage].name)} only {when}."
        for when, (job, stage) in rare_fits.items()
    ]


def _time_at(body: RequestBody, shop: Shop, job: int, step: int) -> Path:
    if body.jobs[job].route:
        return ("jobs", job, "route", step, "time")
    return ("jobs", job, "processing_times", shop.jobs[job].route[step].stage)


def _check_units(body: RequestBody, shop: Shop, job: int, step: int, faults: Faults) -> None:
    for index, units in shop.jobs[job].route[step].uses:
        resource = shop.resources[index]
        if units > resource.capacity:
            faults.add(
                _time_at(body, shop, job, step)[:4],
                f"it needs {units:,} of {quoted(resource.name)} at {step_in_words(shop, job, step)}, with the stage's "
                f"`uses` and its own added up, but the capacity is {resource.capacity:,}",
            )


class _StageLoad:
    def __init__(self, stage: Stage) -> None:
        # Downtime comes to an end, so only speed and shifts decide how long a machine takes in the long run.
        self._weeks = [machine.calendar.week if machine.calendar else None for machine in stage.machines]
        self._kinds = {(machine.speed, week) for machine, week in zip(stage.machines, self._weeks, strict=True)}
        self._must_fit = not stage.pausable and any(self._weeks)
        self._dilations = [_dilation(week) for week in self._weeks]
        self._slowness = max(_dilation(week) / speed for speed, week in self._kinds)
        self._overhead = _longest_setup(stage) * max(self._dilations)
        self._known: dict[float, tuple[float | None, bool]] = {}
        self.waits_for_clock_change = False
        """About the operation last asked about."""

    def wall_time(self, time: StepTime) -> float | None:
        """None if the operation fits the shifts of none of its machines."""
        if not self._must_fit:
            if isinstance(time, float):
                return self._overhead + time * self._slowness
            return self._overhead + max(length * self._dilations[machine] for machine, length in time.items())
        if not isinstance(time, float):
            span, self.waits_for_clock_change = _unpausable([(time[m], self._weeks[m]) for m in time])
        else:
            if time not in self._known:
                self._known[time] = _unpausable([(max(1, round(time / speed)), week) for speed, week in self._kinds])
            span, self.waits_for_clock_change = self._known[time]
        return None if span is None else self._overhead + span


def _dilation(week: Week | None) -> float:
    """Wall-clock time for each unit of open time."""
    return 1.0 if week is None else WEEK / sum(week.lengths)


def _longest_setup(stage: Stage) -> int:
    rules = {id(machine.setup): machine.setup for machine in stage.machines if machine.setup}.values()
    times = (
        max(rule.default, rule.same_family, *(max(row.values(), default=0) for row in rule.matrix.values()))
        for rule in rules
    )
    return max(times, default=0)


def _unpausable(choices: Sequence[tuple[int, Week | None]]) -> tuple[float | None, bool]:
    """The wall-clock time that one such operation uses up, and whether it has to wait for a clock change."""
    spans = []
    for length, week in choices:
        if week is None:
            spans.append(float(length))
        elif in_a_week := sum(stretch // length for stretch in week.lengths):
            spans.append(WEEK / in_a_week)
    if spans:
        return max(spans), False
    if any(week and length <= longest_ever(week) for length, week in choices):
        return YEAR, True
    return None, False
