"""Checks a plan against every rule of its shop. It shares no code with the solver, so that a slip there shows here."""

from bisect import bisect_right
from itertools import accumulate

from dueline.calendars import Calendar
from dueline.plan import SKIPPED, Plan
from dueline.shop import SetupRule, Shop, Stage, duration_on

_MOST_FAULTS = 20
# No valid request comes near this, about 3,000 years; a calendar could not be expanded much further.
_LATEST = 10**14


def find_faults(shop: Shop, plan: Plan, tardy_weight: int) -> list[str]:
    """The first few ways in which the plan breaks a rule or misstates its tardy weight; none for a good plan."""
    shape = (len(shop.jobs), len(shop.stages))
    if not plan.machine.shape == plan.setup_start.shape == plan.start.shape == plan.end.shape == shape:
        return [f"the plan does not have {shape[0]} jobs and {shape[1]} stages"]
    check = _Check(shop, plan)
    for index, stage in enumerate(shop.stages):
        check.stage(index, stage)
    actual = sum(
        [
            job.weight
            for job, end in zip(shop.jobs, check.completion, strict=True)
            if job.due is not None and end > job.due
        ]
    )
    if actual != tardy_weight:
        check.faults.append(f"the tardy weight is {actual} thousandths, not {tardy_weight}")
    return check.faults[:_MOST_FAULTS]


class _OpenTime:
    """Measures a calendar's open time between any two moments of a window."""

    def __init__(self, calendar: Calendar, since: int, until: int) -> None:
        self._starts, self._ends = calendar.stretches(since, until).T.tolist()
        self._before = [0, *accumulate(end - start for start, end in zip(self._starts, self._ends, strict=True))]

    def until(self, moment: int) -> int:
        begun = bisect_right(self._starts, moment)
        unused = self._ends[begun - 1] - moment if begun else 0
        total: int = self._before[begun] - unused if unused > 0 else self._before[begun]
        return total

    def worked(self, start: int, end: int) -> int | None:
        """None unless both the first and the last millisecond are open."""
        first, last = bisect_right(self._starts, start) - 1, bisect_right(self._starts, end - 1) - 1
        if first < 0 or last < 0 or start >= self._ends[first] or end > self._ends[last]:
            return None
        total: int = self._before[last] + end - self._starts[last] - self._before[first] - start + self._starts[first]
        return total


class _Check:
    """Walks the stages in route order, and each stage's operations in order of their start."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._shop = shop
        self._plan = plan
        self._arrival = [job.release for job in shop.jobs]
        self._open_times: dict[Calendar, _OpenTime] = {}
        self.completion = [0] * len(shop.jobs)
        self.faults: list[str] = []

    def stage(self, index: int, stage: Stage) -> None:
        plan, jobs, arrival, completion = self._plan, self._shop.jobs, self._arrival, self.completion
        machines, rule, transfer = stage.machines, stage.setup, stage.transfer_time
        order = plan.start[:, index].argsort()
        # Gathered ahead of the loop, which on a large plan would otherwise spend most of its time on cache misses.
        columns = [table[:, index][order].tolist() for table in (plan.machine, plan.setup_start, plan.start, plan.end)]
        times = [job.times[index] for job in jobs]
        free = [max(self._shop.now, machine.available_from) for machine in machines]
        family = [machine.family for machine in machines]
        hours = [self._open_time(machine.calendar) if machine.calendar else None for machine in machines]
        fixed = self._fixed(index, free, family) if self._shop.fixed else ()
        count = len(machines)

        for job, place, begin, start, end in zip(order.tolist(), *columns, strict=True):
            time = times[job]
            if time is None or not 0 <= place < count:
                if time is not None or place != SKIPPED:
                    self._fault(job, index, "has no machine" if time else "is placed, though the job skips the stage")
                continue
            if job not in fixed:
                open_time = hours[place]
                worked = end - start if open_time is None else open_time.worked(start, end)
                if type(time) is float:
                    # The common case of `duration_on`, without the cost of the call.
                    duration: int | None = round(time / machines[place].speed) or 1
                else:
                    duration = duration_on(time, place, machines[place])
                if worked != duration or worked is None:
                    self._fault(job, index, _length_fault(worked, duration))
                elif worked != end - start and not stage.pausable:
                    self._fault(job, index, "pauses, though the stage is not pausable")
                if not free[place] <= begin <= start:
                    early = begin <= start
                    self._fault(job, index, "begins before the machine is free" if early else "precedes its set-up")
                if start < arrival[job]:
                    self._fault(job, index, "starts before the job arrives")
                if rule is not None:
                    self._setup(job, index, rule, family[place], begin, start, open_time)
                    family[place] = jobs[job].family
                if end > free[place]:
                    free[place] = end
            completion[job] = end
            arrival[job] = end + transfer

    def _fixed(self, index: int, free: list[int], family: list[str | None]) -> set[int]:
        """Checks the stage's fixed operations, and leaves each machine as the last of them does. Returns their jobs."""
        plan, jobs = self._plan, set()
        for fact in sorted((fact for fact in self._shop.fixed if fact.stage == index), key=lambda fact: fact.start):
            at = (fact.job, index)
            if (plan.machine[at], plan.start[at], plan.end[at]) != (fact.machine, fact.start, fact.end):
                self._fault(fact.job, index, "is fixed, but was moved")
            free[fact.machine] = max(free[fact.machine], fact.end)
            family[fact.machine] = self._shop.jobs[fact.job].family
            jobs.add(fact.job)
        return jobs

    def _setup(
        self, job: int, index: int, rule: SetupRule, before: str | None, begin: int, start: int, hours: _OpenTime | None
    ) -> None:
        after, needed = self._shop.jobs[job].family, rule.default
        if before is not None and after is not None:
            if before == after:
                needed = rule.same_family
            if before in rule.matrix:
                needed = rule.matrix[before].get(after, needed)
        if needed and (start - begin if hours is None else hours.until(start) - hours.until(begin)) < needed:
            self._fault(job, index, f"lacks its set-up of {needed} ms")
        if rule.needs_job and begin < self._arrival[job] <= start:
            self._fault(job, index, "is set up before the job arrives")

    def _open_time(self, calendar: Calendar) -> _OpenTime:
        if calendar not in self._open_times:
            # Nothing may begin before `now`; what does is reported as such, and is in closed time here too.
            until = int(self._plan.end.max(initial=0, where=self._plan.machine != SKIPPED))
            self._open_times[calendar] = _OpenTime(calendar, self._shop.now, min(until, _LATEST))
        return self._open_times[calendar]

    def _fault(self, job: int, stage: int, what: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append(f"job {self._shop.jobs[job].id!r} at stage {self._shop.stages[stage].name!r} {what}")


def _length_fault(worked: int | None, duration: int | None) -> str:
    if duration is None:
        return "is on a machine that it may not use"
    if worked is None:
        return "starts or ends in closed time"
    return f"is worked on for {worked} ms, not {duration} ms"
