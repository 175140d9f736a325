"""A plan as plain lists, to be read job by job."""

from functools import cached_property
from itertools import accumulate

from dueline.plan import Plan
from dueline.shop import Pin, Shop


class Timeline:
    """Step `s` of job `j` is at `firsts[j] + s` in each list."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop = shop
        self.firsts = [0, *accumulate(len(job.route) for job in shop.jobs)]
        self.machines: list[int] = plan.machine.tolist()
        self.setup_starts: list[int] = plan.setup_start.tolist()
        self.starts: list[int] = plan.start.tolist()
        self.ends: list[int] = plan.end.tolist()
        self.assigned = dict(plan.assigned)
        self.completions = [self.ends[first - 1] for first in self.firsts[1:]]
        self.fixed_steps = [0] * len(shop.jobs)
        """How many of each job's steps are fixed."""
        for fact in shop.fixed:
            self.setup_starts[self.firsts[fact.job] + fact.step] = fact.setup_start
            self.fixed_steps[fact.job] += 1
            if fact.assigned:
                self.assigned[self.firsts[fact.job] + fact.step] = fact.assigned

    @cached_property
    def pins(self) -> dict[int, Pin]:
        return {self.firsts[pin.job] + pin.step: pin for pin in self.shop.pins}

    @cached_property
    def frozen(self) -> set[int]:
        """The operations that the freeze keeps on their machines and in their order."""
        until = self.shop.freeze_until
        return {
            self.firsts[place.job] + place.step
            for place in self.shop.previous or ()
            if until is not None and place.start < until and place.machine is not None
        }.difference(self.pins)

    @cached_property
    def batches(self) -> dict[int, int]:
        """The number of each operation on a batch machine. Batches count from 1, by start, over the whole plan."""
        stages = self.shop.stages
        if not any(machine.batch_capacity for stage in stages for machine in stage.machines):
            return {}
        places = {
            at: (self.starts[at], step.stage, self.machines[at])
            for at, step in enumerate(step for job in self.shop.jobs for step in job.route)
            if stages[step.stage].machines[self.machines[at]].batch_capacity
        }
        numbers = {place: number for number, place in enumerate(sorted(set(places.values())), 1)}
        return {at: numbers[place] for at, place in places.items()}

    def is_fixed(self, job: int, at: int) -> bool:
        return at - self.firsts[job] < self.fixed_steps[job]

    def arrival(self, job: int, step: int) -> int:
        """When all of the job is at that step; not before `now`."""
        own = self.shop.jobs[job]
        if step:
            return max(self.shop.now, self.ends[self.firsts[job] + step - 1] + own.route[step - 1].transfer_time)
        return max(self.shop.now, own.release, *(self.completions[part] for part in own.after))
