"""Says why each tardy job is late, in words that a planner can pass on."""

from collections import Counter
from collections.abc import Mapping
from functools import cache, partial
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from dueline.calendars import DAY, SECOND
from dueline.plan import Outcome
from dueline.request import Clock, Request
from dueline.shop import Shop

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SPANS = ((DAY, "d"), (3600 * SECOND, "h"), (60 * SECOND, "min"), (SECOND, "s"))


class WhyLate(TypedDict):
    """`impossible`: late even with the shop to itself. `capacity`: crowded out, with `stage` the most loaded."""

    cause: Literal["impossible", "capacity"]
    earliest_completion: float
    stage: str | None
    message: str


def explain_lateness(request: Request, outcome: Outcome, tardiness: Mapping[int, int]) -> dict[int, WhyLate]:
    """`tardiness` and the answer are both by the index of the tardy job."""
    shop, clock = request.shop, request.clock
    earliest: list[int] = outcome.earliest_completion.tolist()
    dues = {index: due for index in tardiness if (due := shop.jobs[index].due) is not None}
    bottlenecks = _bottlenecks(shop, {index: due for index, due in dues.items() if earliest[index] <= due})
    fixed_counts = Counter(operation.job for operation in shop.fixed)
    when = cache(partial(_moment_in_words, clock))
    reasons: dict[int, WhyLate] = {}
    for index, due in dues.items():
        job, stage = shop.jobs[index], None
        alone = f"Even with the shop to itself it could not finish before {when(earliest[index])}."
        if earliest[index] > due + tardiness[index]:
            # Following a job of the right family can save more set-up time than it costs to wait for it.
            earliest[index] = due + tardiness[index]
            alone = "With the shop to itself it would be no sooner, because it would need a longer set-up."
        if index in bottlenecks:
            stage_index, load = bottlenecks[index]
            stage = shop.stages[stage_index].name
            reason = f"On its own it could finish by {when(earliest[index])}, but {_crowding(stage, load)}."
        elif fixed_counts[index] == len(job.times) - job.times.count(None):
            reason = "All its work is already done, under way or frozen."
        elif due <= max(shop.now, 0):
            reason = f"It was already overdue when this plan began. {alone}"
        elif due <= job.release and not fixed_counts[index]:
            reason = f"It is not released until {when(job.release)}. {alone}"
        else:
            reason = alone
        reasons[index] = {
            "cause": "impossible" if stage is None else "capacity",
            "earliest_completion": clock.number(earliest[index]),
            "stage": stage,
            "message": f"{job.id} finishes {_span_in_words(tardiness[index])} late. {reason}",
        }
    return reasons


def _crowding(stage: str, load: float) -> str:
    if load > 1:
        return f"the orders due by its date need {np.ceil(load * 100):,.0f}% of the time that {stage} has until then"
    return f"other orders go first; {stage} is the busiest stage on its route before its date"


def _bottlenecks(shop: Shop, dues: Mapping[int, int]) -> dict[int, tuple[int, float]]:
    """The most loaded stage ahead of each job. Load is the work due by its date over the open time until then."""
    if not dues:
        return {}
    asked, dates = list(dues), np.array(list(dues.values()), dtype=np.int64)
    all_dues = np.array([np.inf if job.due is None else job.due for job in shop.jobs])
    by_due = all_dues.argsort()
    last_due_by_then = all_dues[by_due].searchsorted(dates, "right") - 1
    loads = np.empty((len(asked), len(shop.stages)))
    for stage in range(len(shop.stages)):
        work = _work_left(shop, stage)
        load = work[by_due].cumsum()[last_due_by_then] / np.maximum(_capacity(shop, stage, dates), 1)
        loads[:, stage] = np.where(work[asked] > 0, load, -1)
    return dict(zip(asked, zip(loads.argmax(axis=1).tolist(), loads.max(axis=1).tolist(), strict=True), strict=True))


def _work_left(shop: Shop, stage: int) -> NDArray[np.float64]:
    """Machine time by job: at the stage's mean speed, or on the quickest of the machines that the job names."""
    machines = shop.stages[stage].machines
    speed = sum(machine.speed for machine in machines) / len(machines)
    times = (job.times[stage] or 0.0 for job in shop.jobs)
    work = np.array([time / speed if isinstance(time, float | int) else min(time.values()) for time in times], float)
    work[[operation.job for operation in shop.fixed if operation.stage == stage]] = 0
    return work


def _capacity(shop: Shop, stage: int, dates: NDArray[np.int64]) -> NDArray[np.float64]:
    """Open time of the stage's machines up to each date, from when each is free."""
    machines = shop.stages[stage].machines
    free = [max(shop.now, machine.available_from) for machine in machines]
    for operation in shop.fixed:
        if operation.stage == stage:
            free[operation.machine] = max(free[operation.machine], operation.end)
    capacity = np.zeros(len(dates))
    for (calendar, since), count in Counter(zip((m.calendar for m in machines), free, strict=True)).items():
        if calendar is None:
            capacity += count * np.maximum(dates - since, 0)
        elif len(stretches := calendar.stretches(since, int(dates.max()))):
            lengths = stretches[:, 1] - stretches[:, 0]
            by_end = lengths.cumsum()
            capacity += count * np.interp(dates, stretches.ravel(), np.column_stack((by_end - lengths, by_end)).ravel())
    return capacity


def _moment_in_words(clock: Clock, ms: int) -> str:
    if clock.origin is None:
        return f"{clock.unit[:-1]} {clock.number(ms):,.3f}".rstrip("0").rstrip(".")
    # Not strftime, whose names follow the server's locale.
    at = clock.local_time(ms)
    time = at.time().isoformat("seconds" if clock.unit == "seconds" else "minutes")
    return f"{_WEEKDAYS[at.weekday()]} {at.day} {_MONTHS[at.month - 1]} {at.year}, {time}"


def _span_in_words(ms: int) -> str:
    """In its largest unit and the next, such as "2 h 5 min"."""
    for (size, unit), (smaller, smaller_unit) in pairwise(_SPANS):
        if ms >= size:
            rest = ms % size // smaller
            return f"{ms // size:,} {unit}" + (f" {rest} {smaller_unit}" if rest else "")
    return f"{ms / SECOND:g} s"
