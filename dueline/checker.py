"""Checks a plan against every rule of its shop. It shares no code with the solver, so that a slip there shows here."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property
from itertools import accumulate

from dueline.aims import Totals
from dueline.calendars import WEEK, Calendar, Spans, merged
from dueline.plan import Plan
from dueline.shop import Machine, SetupRule, Shop, Step, duration_on

_MOST_FAULTS = 20
# No valid request comes near this, about 3,000 years; a calendar could not be expanded much further.
_LATEST = 10**14


def find_faults(shop: Shop, plan: Plan, totals: Totals, *, keeps: bool = False) -> list[str]:
    """The first few ways in which the plan breaks a rule or misstates a total; none for a good plan.

    With `keeps`, all of the shop's previous plan must keep its machine and order.
    """
    firsts = [0, *accumulate([len(job.route) for job in shop.jobs])]
    if not plan.machine.shape == plan.setup_start.shape == plan.start.shape == plan.end.shape == (firsts[-1],):
        return [f"the plan does not have {firsts[-1]} operations"]
    check = _Check(shop, plan, firsts)
    actual = check.run(keeps)
    if actual != totals and not check.faults:
        claims = zip(Totals._fields, actual, totals, strict=True)
        return [f"the total {name} is {value}, not {claimed}" for name, value, claimed in claims if value != claimed]
    return check.faults


class _OpenTime:
    """Measures a calendar's open time between two moments that lie in one of the windows."""

    def __init__(self, calendar: Calendar, windows: Spans) -> None:
        rows = [row for window in windows for row in calendar.stretches(*window).tolist()]
        self._starts, self._ends = [start for start, _ in rows], [end for _, end in rows]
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


class _Lane:
    """A machine, as the operations checked so far leave it, and the open ones among them."""

    __slots__ = ("family", "free", "hours", "is_plain", "machine", "queue")

    def __init__(self, machine: Machine, now: int, hours: _OpenTime | None) -> None:
        self.machine = machine
        self.is_plain = hours is None and machine.speed == 1 and machine.setup is None
        self.hours = hours
        self.free = machine.available_from if machine.available_from > now else now
        self.family = machine.family
        self.queue: list[int] = []


class _Check:
    """Walks along each route, then along each machine, then through the rules that only some shops have.

    An operation goes by its index in the plan.
    """

    def __init__(self, shop: Shop, plan: Plan, firsts: list[int]) -> None:
        self._shop = shop
        self._plan = plan
        self._firsts = firsts
        self._places: list[int] = plan.machine.tolist()
        self._begins: list[int] = plan.setup_start.tolist()
        self._starts: list[int] = plan.start.tolist()
        self._ends: list[int] = plan.end.tolist()
        self._open_times: dict[Calendar, _OpenTime] = {}
        self._lanes = [
            [
                _Lane(each, shop.now, self._open_time(each.calendar) if each.calendar else None)
                for each in stage.machines
            ]
            for stage in shop.stages
        ]
        self._families: list[str | None] = [None] * firsts[-1]
        self._fixed: set[int] = set()
        self.faults: list[str] = []

    def run(self, keeps: bool) -> Totals:
        shop, ends = self._shop, self._ends
        if shop.fixed:
            self._check_fixed()
        completions = [ends[first - 1] for first in self._firsts[1:]]
        setup_time = self._check_machines(self._check_routes(completions))
        if shop.resources:
            self._check_resources()
        pin_overruns = self._check_pins()
        changes = self._count_changes() if shop.previous else 0
        if keeps:
            self._check_order(None)
        if shop.freeze_until is not None:
            self._check_order(shop.freeze_until)

        jobs = list(zip(shop.jobs, completions, strict=True))
        late = [(job, end - job.due) for job, end in jobs if job.due is not None and end > job.due]
        overruns = [end - job.deadline for job, end in jobs if job.deadline is not None and end > job.deadline]
        return Totals(
            tardy_jobs=len(late),
            tardy_weight=sum([job.weight for job, _ in late]),
            weighted_tardiness=sum([job.weight * lateness for job, lateness in late]),
            total_tardiness=sum([lateness for _, lateness in late]),
            max_tardiness=max([lateness for _, lateness in late], default=0),
            setup_time=setup_time,
            makespan=max(completions, default=0),
            changes=changes,
            promised_completion=completions[shop.promise.job] if shop.promise else 0,
            missed_deadlines=len(overruns),
            missed_pins=len(pin_overruns),
            overrun=sum(overruns) + sum(pin_overruns),
            broken_commitments=sum([job.weight for job, _ in late if job.committed]),
        )

    def _check_fixed(self) -> None:
        for fact in sorted(self._shop.fixed, key=lambda fact: fact.start):
            at, job = self._firsts[fact.job] + fact.step, self._shop.jobs[fact.job]
            if (self._places[at], self._starts[at], self._ends[at]) != (fact.machine, fact.start, fact.end):
                self._fault(at, "is fixed, but was moved")
            self._begins[at] = fact.setup_start
            self._fixed.add(at)
            lane = self._lanes[job.route[fact.step].stage][fact.machine]
            lane.free, lane.family = max(lane.free, fact.end), job.family

    def _check_routes(self, completions: list[int]) -> list[_Lane | None]:
        """Checks each open operation by itself. Returns the machine of each, and None for the others."""
        places, starts, ends, lanes, fixed = self._places, self._starts, self._ends, self._lanes, self._fixed
        lane_of: list[_Lane | None] = [None] * len(places)
        at = -1
        for job in self._shop.jobs:
            arrival = max(job.release, *[completions[part] for part in job.after]) if job.after else job.release
            for step in job.route:
                at += 1
                place, start, end, choices = places[at], starts[at], ends[at], lanes[step.stage]
                if not 0 <= place < len(choices):
                    self._fault(at, "has no machine")
                elif not fixed or at not in fixed:
                    lane_of[at] = lane = choices[place]
                    if not (lane.is_plain and step.time == end - start):
                        self._check_length(at, step, lane)
                        if rule := lane.machine.setup:
                            self._families[at] = job.family
                            if rule.needs_job and self._begins[at] < arrival <= start:
                                self._fault(at, "is set up before the job arrives")
                    if start < arrival:
                        self._fault(at, "starts before the job arrives")
                arrival = end + step.transfer_time
        return lane_of

    def _check_length(self, at: int, step: Step, lane: _Lane) -> None:
        start, end, time = self._starts[at], self._ends[at], step.time
        if type(time) is float:
            # The common case of `duration_on`, without the cost of the call.
            duration: int | None = round(time / lane.machine.speed) or 1
        else:
            duration = duration_on(time, self._places[at], lane.machine)
        worked = end - start if lane.hours is None else lane.hours.worked(start, end)
        if worked != duration or worked is None:
            self._fault(at, _length_fault(worked, duration))
        elif worked != end - start and not self._shop.stages[step.stage].pausable:
            self._fault(at, "pauses, though the stage is not pausable")

    def _check_machines(self, lane_of: list[_Lane | None]) -> int:
        """Puts the open operations in their machines' queues, in running order. Returns the set-up time they need."""
        plan = self._plan
        order, setup_time = plan.start.argsort(), 0
        # Gathered ahead of the loop, which on a large plan would otherwise spend most of its time on cache misses.
        times = plan.setup_start[order].tolist(), plan.start[order].tolist(), plan.end[order].tolist()
        for at, begin, start, end in zip(order.tolist(), *times, strict=True):
            lane = lane_of[at]
            if lane is not None:
                if not lane.free <= begin <= start:
                    self._fault(at, "begins before the machine is free" if begin <= start else "precedes its set-up")
                if not lane.is_plain and (rule := lane.machine.setup):
                    setup_time += self._check_setup(at, lane, rule, begin, start)
                lane.free = end
                lane.queue.append(at)
        return setup_time

    def _check_setup(self, at: int, lane: _Lane, rule: SetupRule, begin: int, start: int) -> int:
        before, after, hours, needed = lane.family, self._families[at], lane.hours, rule.default
        if before is not None and after is not None:
            if before == after:
                needed = rule.same_family
            if before in rule.matrix:
                needed = rule.matrix[before].get(after, needed)
        if needed and (start - begin if hours is None else hours.until(start) - hours.until(begin)) < needed:
            self._fault(at, f"lacks its set-up of {needed} ms")
        lane.family = after
        return needed

    def _check_resources(self) -> None:
        events: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for at, step in enumerate(step for job in self._shop.jobs for step in job.route):
            for resource, units in step.uses:
                events[resource] += (self._begins[at], units, at), (self._ends[at], -units, at)
        for index, changes in events.items():
            name, capacity = self._shop.resources[index].name, self._shop.resources[index].capacity
            held = open_holders = 0
            # What is given back at a moment sorts ahead of what is taken then.
            for _, units, at in sorted(changes):
                held += units
                if at not in self._fixed:
                    open_holders += 1 if units > 0 else -1
                if held > capacity and units > 0 and open_holders:
                    self._fault(at, f"brings the use of {name!r} to {held}, of {capacity}")
                    break

    def _check_pins(self) -> list[int]:
        """Returns by how much each missed one is missed."""
        overruns = []
        for pin in self._shop.pins:
            at = self._firsts[pin.job] + pin.step
            if pin.machine not in (None, self._places[at]):
                self._fault(at, "is not on the machine of its pin")
            if pin.start is not None:
                overruns.append(self._starts[at] - pin.start)
                if self._starts[at] < pin.start:
                    self._fault(at, "starts before its pin")
        return [overrun for overrun in overruns if overrun > 0]

    def _count_changes(self) -> int:
        """All but the longest run, on each machine, of operations that were there and whose old starts rise."""
        previous = self._shop.previous or ()
        stayed = {
            at: start
            for job, step, machine, start, _ in previous
            if self._places[at := self._firsts[job] + step] == machine
        }
        kept = 0
        for lanes in self._lanes:
            for lane in lanes:
                # The least last start of a run of each length.
                least_ends: list[int] = []
                for start in (stayed[at] for at in lane.queue if at in stayed):
                    length = bisect_left(least_ends, start)
                    least_ends[length : length + 1] = [start]
                kept += len(least_ends)
        return len(previous) - kept

    def _check_order(self, frozen_until: int | None) -> None:
        """Frozen operations lead their machines' queues. Kept ones, for None, may have other work between them."""
        shop, firsts = self._shop, self._firsts
        pinned = {firsts[pin.job] + pin.step for pin in shop.pins}
        wanted = defaultdict(list)
        for job, step, machine, start, _ in shop.previous or ():
            at = firsts[job] + step
            if machine is not None and at not in pinned and (frozen_until is None or start < frozen_until):
                wanted[self._lanes[shop.jobs[job].route[step].stage][machine]].append(at)
        for lane, order in wanted.items():
            listed = set(order)
            queue = (at for at in lane.queue if (at in listed if frozen_until is None else at not in pinned))
            moved = next((at for at in order if at != next(queue, None)), None)
            if moved is not None:
                self._fault(moved, f"is {'kept' if frozen_until is None else 'frozen'}, but has lost its place")

    def _open_time(self, calendar: Calendar) -> _OpenTime:
        if calendar not in self._open_times:
            self._open_times[calendar] = _OpenTime(calendar, self._busy_spans)
        return self._open_times[calendar]

    @cached_property
    def _busy_spans(self) -> Spans:
        """The weeks in which anything runs, so that a far-off order does not have all the years before it expanded."""
        weeks = set(zip((self._plan.setup_start // WEEK).tolist(), (self._plan.end // WEEK).tolist(), strict=True))
        # Nothing may begin before `now`; what does is reported as such, and is in closed time here too.
        return merged((max(first * WEEK, self._shop.now), min((last + 1) * WEEK, _LATEST)) for first, last in weeks)

    def _fault(self, at: int, what: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            index = bisect_right(self._firsts, at) - 1
            job, step = self._shop.jobs[index], at - self._firsts[index]
            stage = self._shop.stages[job.route[step].stage]
            self.faults.append(f"step {step} of job {job.id!r} at stage {stage.name!r} {what}")


def _length_fault(worked: int | None, duration: int | None) -> str:
    if duration is None:
        return "is on a machine that it may not use"
    if worked is None:
        return "starts or ends in closed time"
    return f"is worked on for {worked} ms, not {duration} ms"
