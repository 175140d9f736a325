"""A simulated floor, which works through plans with times of its own and says what it has done.

It moves a minute at a time and shares no timing code with the product. Requests must count in minutes.
"""

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from dueline.calendars import Calendar
from dueline.request import Request
from dueline.results.document import Result
from dueline.shop import duration_on
from tests.support.by_hand import MINUTE


class Plan(NamedTuple):
    request: Request
    result: Result


@dataclass
class Run:
    """An operation that a machine has taken up. Its `start` is None during the set-up."""

    operation: dict
    setup_left: int
    length: int
    work_left: int
    start: int | None = None
    end: int | None = None


class Floor:
    """Each machine keeps to its planned order, and takes nothing up ahead of its planned time.

    An operation's true time is its routing's, times a lognormal factor of mean 1 that depends only on the seed and the
    operation. So two chains of plans with one seed meet the same luck.
    """

    def __init__(self, seed, variation=0.2):
        self.now, self.runs = 0, {}
        self._seed, self._sigma = seed, math.sqrt(math.log1p(variation**2))
        self._busy, self._families, self._told = {}, {}, set()

    def work(self, plan, until, breakdowns=()):
        """Follows the plan until that minute. `breakdowns` are downtime of single machines that it does not know of."""
        shop = plan.request.shop
        self._shop, self._jobs = shop, {job.id: job for job in shop.jobs}
        queues = self._take_up(plan)
        places = [(stage, index, machine) for stage in shop.stages for index, machine in enumerate(stage.machines)]
        hours = {(stage.name, each.name): _open_minutes(each, self.now, until) for stage, _, each in places}
        for stop in breakdowns:
            hours[stop["stage"], stop["machine"]] -= set(range(stop["start"], stop["end"]))
        for minute in range(self.now, until):
            for stage, index, machine in places:
                place = stage.name, machine.name
                if minute in hours[place]:
                    if place not in self._busy and queues[place]:
                        self._take_next(queues[place], index, machine, minute)
                    if place in self._busy:
                        self._advance(place, minute)
                elif place in self._busy and not stage.pausable:
                    self._interrupt(self._busy[place], machine, minute, breakdowns)
        self.now = until

    def progress(self, plan, *, deny=False, running=("remaining",)):
        """The entries of `progress` for all that it has not yet reported as done.

        Running work has its start, and one of the fields in `running`, where None stands for neither. With `deny`, work
        that the plan has begun and the floor has not is reported so, as `unreported: "as_planned"` needs.
        """
        entries = []
        for operation in plan.result["operations"]:
            key, named = _key(operation), {name: operation[name] for name in ("job", "stage", "step")}
            run = self.runs.get(key)
            if run is None or run.start is None:
                entries += [named | {"start": None}] * (deny and _begin(operation) < self.now)
            elif key not in self._told:
                known = {"remaining": run.work_left, "fraction_done": 1 - run.work_left / run.length, "end": run.end}
                field = "end" if run.end else Random(f"{self._seed} {key} {self.now}").choice(running)
                entry = named | {"machine": run.operation["machine"], "start": run.start}
                entries.append(entry | {field: known[field]} if field else entry)
                self._told.update([key] if run.end else [])
        return entries

    def _take_up(self, plan):
        """Each machine's queue. A set-up is given up, and so is work that the new plan no longer has."""
        planned = {_key(operation) for operation in plan.result["operations"]}
        for place, run in list(self._busy.items()):
            if run.start is None or _key(run.operation) not in planned:
                del self._busy[place], self.runs[_key(run.operation)]
        queues = defaultdict(deque)
        for operation in sorted(plan.result["operations"], key=lambda operation: operation["start"]):
            if _key(operation) not in self.runs:
                queues[operation["stage"], operation["machine"]].append(operation)
        return queues

    def _take_next(self, queue, index, machine, minute):
        operation = queue[0]
        job, place = self._jobs[operation["job"]], (operation["stage"], machine.name)
        step, rule = job.route[operation["step"]], machine.setup
        # A set-up ahead of the job waits until the job is on its way, so that it cannot hold a crew that the job needs.
        is_coming = all(key in self.runs for key, _ in self._feeders(operation))
        is_ready = self._has_arrived(operation, minute) if not rule or rule.needs_job else is_coming
        if minute < _begin(operation) or not is_ready or not self._has_resources(step):
            return
        factor = Random(f"{self._seed} {_key(operation)}").lognormvariate(-(self._sigma**2) / 2, self._sigma)
        length = max(1, round(duration_on(step.time, index, machine) * factor / MINUTE))
        setup = _setup_time(rule, self._families.get(place, machine.family), job.family)
        self._busy[place] = self.runs[_key(operation)] = Run(queue.popleft(), setup, length, length)

    def _advance(self, place, minute):
        run = self._busy[place]
        if run.setup_left:
            run.setup_left -= 1
            return
        self._families[place] = self._jobs[run.operation["job"]].family
        if run.start is None:
            if minute < run.operation["start"] or not self._has_arrived(run.operation, minute):
                return
            run.start = minute
        run.work_left -= 1
        if not run.work_left:
            run.end = minute + 1
            del self._busy[place]

    def _interrupt(self, run, machine, minute, breakdowns):
        """Work that cannot pause runs on past the end of a shift, and is lost to downtime."""
        known = machine.calendar.downtime if machine.calendar else ()
        new = [(each["start"] * MINUTE, each["end"] * MINUTE) for each in breakdowns if each["machine"] == machine.name]
        if any(start <= minute * MINUTE < end for start, end in (*known, *new)):
            run.work_left = run.length
        elif run.start is not None:
            self._advance((run.operation["stage"], machine.name), minute)

    def _feeders(self, operation):
        """The operations that it waits for, each with the minutes that must follow its end."""
        job, step = self._jobs[operation["job"]], operation["step"]
        if step:
            return [((job.id, step - 1), job.route[step - 1].transfer_time / MINUTE)]
        return [((part.id, len(part.route) - 1), 0) for part in (self._shop.jobs[index] for index in job.after)]

    def _has_arrived(self, operation, minute):
        ends = [(self.runs[key].end if key in self.runs else None, wait) for key, wait in self._feeders(operation)]
        return all(end is not None and end + wait <= minute for end, wait in ends)

    def _has_resources(self, step):
        held = Counter()
        for run in self._busy.values() if step.uses else ():
            held.update(dict(self._jobs[run.operation["job"]].route[run.operation["step"]].uses))
        return all(held[resource] + units <= self._shop.resources[resource].capacity for resource, units in step.uses)


def turned_late(before, after):
    """The ids of the orders that one plan has on time and the next has late."""
    on_time = {job["id"] for job in before.result["jobs"] if not job["tardy"]}
    return [job["id"] for job in after.result["jobs"] if job["tardy"] and job["id"] in on_time]


def _key(operation):
    return operation["job"], operation["step"]


def _begin(operation):
    return operation["start"] if operation["setup_start"] is None else operation["setup_start"]


def _open_minutes(machine, since, until):
    stretches = (machine.calendar or Calendar()).stretches(max(since * MINUTE, machine.available_from), until * MINUTE)
    return {minute for start, end in stretches.tolist() for minute in range(start // MINUTE, end // MINUTE)}


def _setup_time(rule, before, after):
    if rule is None:
        return 0
    usual = rule.same_family if before is not None and before == after else rule.default
    return math.ceil(rule.matrix.get(before, {}).get(after, usual) / MINUTE)
