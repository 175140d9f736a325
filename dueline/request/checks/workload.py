"""Refuses work that can never be run, or that could run on beyond the limit on time."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from dueline.calendars import WEEK, YEAR, Week
from dueline.request.clock import Clock
from dueline.request.errors import Faults, quoted
from dueline.request.limits import MAX_MILLISECONDS, MAX_YEARS
from dueline.shop import Shop, Stage, StageTime, duration_on


def check_workload(shop: Shop, clock: Clock, faults: Faults) -> list[str]:
    """Adds up every operation on the wall clock, as if each ran on its slowest machine. Returns warnings."""
    fixed = {(operation.job, operation.stage) for operation in shop.fixed}
    total, warnings = 0.0, []
    heaviest = (0.0, 0, 0)
    for index, stage in enumerate(shop.stages):
        load = _StageLoad(stage)
        for job_index, job in enumerate(shop.jobs):
            time = job.times[index]
            if time is None or (fixed and (job_index, index) in fixed):
                continue
            span = load.wall_time(time)
            if span is None:
                faults.add(("jobs", job_index, "processing_times", index), _never_fits(stage, time, clock))
                continue
            if load.waits_for_clock_change:
                warnings.append(
                    f"Job {quoted(job.id)} fits the shifts of stage {quoted(stage.name)} only when the clocks go back."
                )
            total += span
            if span > heaviest[0]:
                heaviest = (span, job_index, index)
    if total > MAX_MILLISECONDS:
        span, job_index, index = heaviest
        faults.add(
            ("jobs", job_index, "processing_times", index) if span > total / 2 else ("jobs",),
            f"the work adds up to {total / YEAR:,.1f} years, with set-ups, transfers and closed hours on the slowest "
            f"machines allowed; the limit is {MAX_YEARS} years, so check `time_unit`, speeds and shifts",
        )
    return warnings[:1]


class _StageLoad:
    def __init__(self, stage: Stage) -> None:
        # Downtime comes to an end, so only speed and shifts decide how long a machine takes in the long run.
        self._weeks = [machine.calendar.week if machine.calendar else None for machine in stage.machines]
        self._kinds = {(machine.speed, week) for machine, week in zip(stage.machines, self._weeks, strict=True)}
        self._must_fit = not stage.pausable and any(self._weeks)
        self._dilations = [_dilation(week) for week in self._weeks]
        self._slowness = max(_dilation(week) / speed for speed, week in self._kinds)
        self._overhead = stage.transfer_time + _longest_setup(stage) * max(self._dilations)
        self._known: dict[float, tuple[float | None, bool]] = {}
        self.waits_for_clock_change = False
        """About the operation last asked about."""

    def wall_time(self, time: float | Mapping[int, int]) -> float | None:
        """None if the operation fits none of its machines."""
        if not self._must_fit:
            if isinstance(time, float | int):
                return self._overhead + time * self._slowness
            return self._overhead + max(length * self._dilations[machine] for machine, length in time.items())
        if not isinstance(time, float | int):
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
    rule = stage.setup
    if rule is None:
        return 0
    return max(rule.default, rule.same_family, *(max(row.values(), default=0) for row in rule.matrix.values()))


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
    if any(week and length <= _longest_ever(week) for length, week in choices):
        return YEAR, True
    return None, False


@lru_cache(maxsize=256)
def _longest_ever(week: Week) -> int:
    """A stretch gains an hour when the clocks go back. A far-off year shows the changes that keep recurring."""
    stretches = week.around(MAX_MILLISECONDS, MAX_MILLISECONDS + YEAR + WEEK)
    return int((stretches[:, 1] - stretches[:, 0]).max())


def _never_fits(stage: Stage, time: StageTime, clock: Clock) -> str:
    length, longest, name = min(_misfits(stage, time), key=lambda misfit: misfit[0] - misfit[1])
    return (
        f"it can never run at stage {quoted(stage.name)}, which is not pausable: it takes "
        f"{clock.number(length):g} {clock.unit} on {quoted(name)}, whose longest open stretch is "
        f"{clock.number(longest):g}; lengthen a shift, split the job or make the stage pausable"
    )


def _misfits(stage: Stage, time: StageTime) -> Iterator[tuple[int, int, str]]:
    for index, machine in enumerate(stage.machines):
        length = duration_on(time, index, machine)
        if length is not None and machine.calendar and machine.calendar.week:
            yield length, max(machine.calendar.week.lengths), machine.name
