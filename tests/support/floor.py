"""A simulated floor, which works through plans with times of its own and says what it has done.

It moves a minute at a time and shares no timing code with the product. Requests must count in minutes.
"""

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from functools import reduce
from operator import or_
from random import Random
from typing import NamedTuple

from dueline.calendars import Calendar
from dueline.request import Request
from dueline.results.document import Result
from dueline.shop import duration_on, units_held
from tests.support.by_hand import MINUTE


class Plan(NamedTuple):
    request: Request
    result: Result


@dataclass
class Run:
    """An operation that a machine has taken up, with the rest of its batch. Its `start` is None during the set-up."""

    load: list[dict]
    held: Counter
    setup_left: int
    length: int
    work_left: int
    start: int | None = None
    end: int | None = None

    @property
    def operation(self):
        return self.load[0]


class Floor:
    """Each machine keeps to its planned order, batches and people, and takes nothing up ahead of its planned time.

    An operation's true time is its routing's, times a lognormal factor of mean 1 that depends only on the seed and the
    operation. So two chains of plans with one seed meet the same luck.
    """

    def __init__(self, seed, variation=0.2):
        self.now, self.runs = 0, {}
        self._seed, self._sigma = seed, math.sqrt(math.log1p(variation**2))
        self._busy, self._families, self._told = {}, {}, set()

    def work(self, plan, until, breakdowns=()):
        """Follows the plan until that minute. `breakdowns` are unplanned downtime of single machines or resources."""
        shop = plan.request.shop
        self._shop, self._jobs = shop, {job.id: job for job in shop.jobs}
        queues = self._take_up(plan)
        places = [(stage, index, machine) for stage in shop.stages for index, machine in enumerate(stage.machines)]
        hours = {
            (stage.name, each.name): _open_minutes(each.calendar, max(self.now, each.available_from / MINUTE), until)
            for stage, _, each in places
        }
        hours |= {each.name: _open_minutes(each.calendar, self.now, until) for each in shop.resources}
        for stop in breakdowns:
            hours[stop.get("resource") or (stop["stage"], stop["machine"])] -= set(range(stop["start"], stop["end"]))
        for minute in range(self.now, until):
            for stage, index, machine in places:
                place = stage.name, machine.name
                if minute in hours[place]:
                    if place not in self._busy and queues[place]:
                        self._take_next(queues[place], index, machine, minute)
                    if place in self._busy and all(minute in hours[name] for name in self._busy[place].held):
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
                if crew := next(each for each in run.load if _key(each) == key).get("assigned"):
                    entry["assigned"] = crew
                entries.append(entry | {field: known[field]} if field else entry)
                self._told.update([key] if run.end else [])
        return entries

    def _take_up(self, plan):
        """Each machine's queue. A set-up is given up, and so is work that the new plan no longer has."""
        planned = {_key(operation) for operation in plan.result["operations"]}
        for place, run in list(self._busy.items()):
            kept = [each for each in run.load if run.start is not None and _key(each) in planned]
            for each in run.load:
                if each not in kept:
                    del self.runs[_key(each)]
            run.load = kept
            if not kept:
                del self._busy[place]
        queues = defaultdict(deque)
        for operation in sorted(plan.result["operations"], key=lambda operation: operation["start"]):
            if _key(operation) not in self.runs:
                queues[operation["stage"], operation["machine"]].append(operation)
        return queues

    def _take_next(self, queue, index, machine, minute):
        operation = queue[0]
        place = operation["stage"], machine.name
        load = [each for each in queue if each.get("batch", _key(each)) == operation.get("batch", _key(operation))]
        rule, held = machine.setup, reduce(or_, (self._held(each, machine) for each in load))
        # A set-up ahead of the job waits until the job is on its way, so that it cannot hold a crew that the job needs.
        is_coming = all(key in self.runs for each in load for key, _ in self._feeders(each))
        is_ready = self._has_arrived(load, minute) if not rule or rule.needs_job else is_coming
        if minute < _begin(operation) or not is_ready or not self._has_resources(held):
            return
        factor = Random(f"{self._seed} {_key(operation)}").lognormvariate(-(self._sigma**2) / 2, self._sigma)
        longest = max(duration_on(self._step(each).time, index, machine) for each in load)
        length = max(1, round(longest * factor / MINUTE))
        setup = _setup_time(rule, self._families.get(place, machine.family), self._family(operation))
        self._busy[place] = Run([queue.popleft() for _ in load], held, setup, length, length)
        self.runs |= dict.fromkeys(map(_key, load), self._busy[place])

    def _step(self, operation):
        return self._jobs[operation["job"]].route[operation["step"]]

    def _family(self, operation):
        return self._jobs[operation["job"]].family_at(self._step(operation))

    def _held(self, operation, machine):
        """Setters are left out: the floor always finds one."""
        named = units_held(self._step(operation), machine, (), setup_only=False)
        held = Counter({self._shop.resources[index].name: units for index, units in named.items()})
        return held + Counter(each["resource"] for each in operation.get("assigned", ()) if not each["setup_only"])

    def _advance(self, place, minute):
        run = self._busy[place]
        if run.setup_left:
            run.setup_left -= 1
            return
        self._families[place] = self._family(run.operation)
        if run.start is None:
            if minute < run.operation["start"] or not self._has_arrived(run.load, minute):
                return
            run.start = minute
        if (
            run.work_left == 1
            and self._sender_of_lots(run.operation)
            and not self._has_arrived(run.load, minute, whole=True)
        ):
            return
        run.work_left -= 1
        if not run.work_left:
            run.end = minute + 1
            del self._busy[place]

    def _interrupt(self, run, machine, minute, breakdowns):
        """Work that cannot pause runs on past the end of a shift, and is lost to downtime."""
        known = machine.calendar.downtime if machine.calendar else ()
        new = [
            (each["start"] * MINUTE, each["end"] * MINUTE) for each in breakdowns if each.get("machine") == machine.name
        ]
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

    def _sender_of_lots(self, operation):
        """The run of the step before, and its number of lots, if it sends any."""
        job, step = self._jobs[operation["job"]], operation["step"]
        before = self.runs.get((job.id, step - 1))
        if before and job.route[step - 1].transfer_lots > 1 and "batch" not in operation | before.operation:
            return before, job.route[step - 1].transfer_lots
        return None

    def _has_arrived(self, load, minute, *, whole=False):
        """The first lot will do, unless it is to be `whole`. Lots take no time to move here."""
        if not whole and (sender := self._sender_of_lots(load[0])):
            before, lots = sender
            return (
                before.start is not None
                and before.start < minute
                and (before.length - before.work_left) * lots >= before.length
            )
        feeders = [feeder for each in load for feeder in self._feeders(each)]
        ends = [(self.runs[key].end if key in self.runs else None, wait) for key, wait in feeders]
        return all(end is not None and end + wait <= minute for end, wait in ends)

    def _has_resources(self, needed):
        held = sum((run.held for run in self._busy.values()), needed) if needed else needed
        return all(held[each.name] <= each.capacity for each in self._shop.resources if each.name in needed)


def turned_late(before, after):
    """The ids of the orders that one plan has on time and the next has late."""
    on_time = {job["id"] for job in before.result["jobs"] if not job["tardy"]}
    return [job["id"] for job in after.result["jobs"] if job["tardy"] and job["id"] in on_time]


def _key(operation):
    return operation["job"], operation["step"]


def _begin(operation):
    return operation["start"] if operation["setup_start"] is None else operation["setup_start"]


def _open_minutes(calendar, since, until):
    stretches = (calendar or Calendar()).stretches(round(since * MINUTE), until * MINUTE)
    return {minute for start, end in stretches.tolist() for minute in range(start // MINUTE, end // MINUTE)}


def _setup_time(rule, before, after):
    if rule is None:
        return 0
    usual = rule.same_family if before is not None and before == after else rule.default
    return math.ceil(rule.matrix.get(before, {}).get(after, usual) / MINUTE)
