"""Walks along each route and then along each machine, which checks the rules of time."""

from dueline.checker.hours import Hours, OpenTime, open_between
from dueline.checker.sheet import Sheet
from dueline.shop import Machine, SetupRule, Step, duration_on


class Lane:
    """A machine, as the operations checked so far leave it, and the open ones among them."""

    __slots__ = ("family", "free", "hours", "is_plain", "machine", "queue")

    def __init__(self, machine: Machine, now: int, hours: Hours) -> None:
        self.machine = machine
        self.hours = hours.shared_by(machine.calendar) if machine.calendar else None
        has_rules = machine.calendar or machine.setup or machine.batch_capacity or hours.depend_on_crews
        self.is_plain = machine.speed == 1 and not has_rules
        self.free = machine.available_from if machine.available_from > now else now
        self.family = machine.family
        self.queue: list[int] = []


class Walk:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._hours = sheet, Hours(sheet)
        self._fault = sheet.fault
        self._families: list[str | None] = [None] * len(sheet.starts)
        self.lanes = [
            [Lane(each, sheet.shop.now, self._hours) for each in stage.machines] for stage in sheet.shop.stages
        ]
        self.setup_time = self.missed_waits = 0
        self.set_up: set[int] = set()
        """The open operations that need a set-up, where the shop has resources."""
        self._check_fixed()
        self._check_machines(self._check_routes())

    def _check_fixed(self) -> None:
        sheet = self._sheet
        for fact in sorted(sheet.shop.fixed, key=lambda fact: fact.start):
            at, job = sheet.firsts[fact.job] + fact.step, sheet.shop.jobs[fact.job]
            if (sheet.places[at], sheet.starts[at], sheet.ends[at]) != (fact.machine, fact.start, fact.end):
                self._fault(at, "is fixed, but was moved")
            lane = self.lanes[job.route[fact.step].stage][fact.machine]
            lane.free, lane.family = max(lane.free, fact.end), job.family_at(job.route[fact.step])

    def _check_routes(self) -> list[Lane | None]:
        """Checks each open operation by itself. Returns the machine of each, and None for the others."""
        sheet, lanes = self._sheet, self.lanes
        places, starts, ends, fixed = sheet.places, sheet.starts, sheet.ends, sheet.fixed
        lane_of: list[Lane | None] = [None] * len(places)
        at = -1
        for job in sheet.shop.jobs:
            arrival = max(job.release, *[sheet.completions[part] for part in job.after]) if job.after else job.release
            for step in job.route:
                at += 1
                place, start, end, choices = places[at], starts[at], ends[at], lanes[step.stage]
                if not 0 <= place < len(choices):
                    self._fault(at, "has no machine")
                elif not fixed or at not in fixed:
                    lane_of[at] = lane = choices[place]
                    if start < arrival and not self._lots_come_in_time(at, start):
                        self._fault(at, "starts before the job arrives")
                    elif not lane.is_plain and (rule := lane.machine.setup) and rule.needs_job:
                        begin = sheet.begins[at]
                        if begin < arrival and not self._lots_come_in_time(at, begin):
                            self._fault(at, "is set up before the job arrives")
                    if not (lane.is_plain and step.time == end - start):
                        self._families[at] = job.family if step.family is None else step.family
                        self._check_length(at, step, lane)
                if step.max_wait is not None and starts[at + 1] - end > step.max_wait and at + 1 not in fixed:
                    self.missed_waits += 1
                arrival = end + step.transfer_time
        return lane_of

    def _lots_come_in_time(self, at: int, moment: int) -> bool:
        """Whether the first lot is here by that moment, and a lot's share of the work is left when the last comes."""
        sheet, before = self._sheet, at - 1
        # Before a first step comes the last of another job, which is never in lots.
        lots, transfer = sheet.steps[before].transfer_lots, sheet.steps[before].transfer_time
        if lots == 1 or at in sheet.batches or before in sheet.batches:
            return False

        def holds_a_lot(operation: int, since: int, until: int) -> bool:
            hours = self._hours.of(operation)
            if not open_between(hours, sheet.starts[operation], sheet.ends[operation]):
                hours = None  # Fixed work can lie wholly outside the shifts.
            whole = open_between(hours, sheet.starts[operation], sheet.ends[operation])
            return since <= until and open_between(hours, since, until) * lots >= whole

        first_is_here = holds_a_lot(before, sheet.starts[before], moment - transfer)
        return first_is_here and holds_a_lot(at, sheet.ends[before] + transfer, sheet.ends[at])

    def _check_length(self, at: int, step: Step, lane: Lane) -> None:
        sheet = self._sheet
        start, end, time = sheet.starts[at], sheet.ends[at], step.time
        if type(time) is float:
            # The common case of `duration_on`, without the cost of the call.
            duration: int | None = round(time / lane.machine.speed) or 1
        else:
            duration = duration_on(time, sheet.places[at], lane.machine)
        if duration and lane.machine.batch_capacity:
            if (load := sheet.batches[at])[0] != at:
                return
            duration = max(duration_on(sheet.steps[mate].time, sheet.places[at], lane.machine) or 0 for mate in load)
        hours = self._hours.of(at) if self._hours.depend_on_crews else lane.hours
        worked = end - start if hours is None else hours.worked(start, end)
        if worked != duration or worked is None:
            self._fault(at, _length_fault(worked, duration))
        elif worked != end - start and not sheet.shop.stages[step.stage].pausable:
            self._fault(at, "pauses, though the stage is not pausable")

    def _check_machines(self, lane_of: list[Lane | None]) -> None:
        """Puts the open operations in their machines' queues, in running order, and adds up their set-ups."""
        plan, batches = self._sheet.plan, self._sheet.batches
        order = plan.start.argsort()
        # Gathered ahead of the loop, which on a large plan would otherwise spend most of its time on cache misses.
        times = plan.setup_start[order].tolist(), plan.start[order].tolist(), plan.end[order].tolist()
        for at, begin, start, end in zip(order.tolist(), *times, strict=True):
            lane = lane_of[at]
            if lane is not None:
                lane.queue.append(at)
                if not lane.is_plain:
                    if at in batches:
                        # The first operation of a batch stands for all of it.
                        if batches[at][0] != at:
                            continue
                        self._check_batch(batches[at], lane.machine)
                    if rule := lane.machine.setup:
                        self._check_setup(at, lane, rule, begin, start)
                if not lane.free <= begin <= start:
                    self._fault(at, "begins before the machine is free" if begin <= start else "precedes its set-up")
                lane.free = end

    def _check_batch(self, load: list[int], machine: Machine) -> None:
        sheet, first = self._sheet, load[0]
        for at in load[1:]:
            if self._families[at] != self._families[first]:
                self._fault(at, "is in a batch of another family")
            elif (sheet.begins[at], sheet.ends[at]) != (sheet.begins[first], sheet.ends[first]):
                self._fault(at, "does not begin and end with its batch")
        if sum(sheet.steps[at].size for at in load) > (machine.batch_capacity or 0):
            self._fault(load[-1], "overfills its batch")

    def _check_setup(self, at: int, lane: Lane, rule: SetupRule, begin: int, start: int) -> None:
        before, after, needed = lane.family, self._families[at], rule.default
        if before is not None and after is not None:
            if before == after:
                needed = rule.same_family
            if before in rule.matrix:
                needed = rule.matrix[before].get(after, needed)
        lane.family = after
        if needed:
            self.setup_time += needed
            hours: OpenTime | None = lane.hours
            if self._sheet.shop.resources:
                self.set_up.update(self._sheet.batches.get(at, (at,)))
                hours = self._hours.of(at, with_setters=True) if self._hours.depend_on_crews else hours
            if open_between(hours, begin, start) < needed:
                self._fault(at, f"lacks its set-up of {needed} ms")


def _length_fault(worked: int | None, duration: int | None) -> str:
    if duration is None:
        return "is on a machine that it may not use"
    if worked is None:
        return "starts or ends in closed time"
    return f"is worked on for {worked} ms, not {duration} ms"
