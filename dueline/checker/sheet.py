"""The plan that is being checked, as plain lists, and the faults found in it so far."""

from bisect import bisect_right
from collections import Counter, defaultdict
from functools import cached_property
from itertools import accumulate

from dueline.plan import Plan
from dueline.shop import Machine, Shop, Step, units_held

_MOST_FAULTS = 20


class Sheet:
    """An operation goes by its index in the plan."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop = shop
        self.plan = plan
        self.firsts = [0, *accumulate([len(job.route) for job in shop.jobs])]
        self.places: list[int] = plan.machine.tolist()
        self.begins: list[int] = plan.setup_start.tolist()
        self.starts: list[int] = plan.start.tolist()
        self.ends: list[int] = plan.end.tolist()
        self.completions = [self.ends[first - 1] for first in self.firsts[1:]]
        self.assigned = dict(plan.assigned)
        self.fixed: set[int] = set()
        for fact in shop.fixed:
            at = self.firsts[fact.job] + fact.step
            self.begins[at], self.assigned[at] = fact.setup_start, fact.assigned
            self.fixed.add(at)
        self.faults: list[str] = []

    @cached_property
    def steps(self) -> list[Step]:
        return [step for job in self.shop.jobs for step in job.route]

    @cached_property
    def batches(self) -> dict[int, list[int]]:
        """For each operation on a batch machine, all that start with it there, itself included."""
        stages = {at for at, stage in enumerate(self.shop.stages) if any(m.batch_capacity for m in stage.machines)}
        loads = defaultdict(list)
        for at, step in enumerate(self.steps if stages else ()):
            if step.stage in stages and self.machine(at).batch_capacity:
                loads[step.stage, self.places[at], self.starts[at], at in self.fixed].append(at)
        return {at: load for load in loads.values() for at in load}

    @cached_property
    def with_crews(self) -> set[int]:
        """The operations that may hold more than their step's `uses`."""
        stages = {at for at, stage in enumerate(self.shop.stages) if any(m.needs for m in stage.machines)}
        needy = {at for at, step in enumerate(self.steps) if step.needs or step.stage in stages}
        return needy.union(at for at, crew in self.assigned.items() if crew)

    def machine(self, at: int) -> Machine:
        """Any of the stage's if the plan names none of them, which is a fault in itself."""
        machines = self.shop.stages[self.steps[at].stage].machines
        return machines[self.places[at] % len(machines)]

    def held(self, at: int, *, setup_only: bool) -> Counter[int]:
        return units_held(self.steps[at], self.machine(at), self.assigned.get(at, ()), setup_only=setup_only)

    def fault(self, at: int, what: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            index = bisect_right(self.firsts, at) - 1
            job, step = self.shop.jobs[index], at - self.firsts[index]
            stage = self.shop.stages[job.route[step].stage]
            self.faults.append(f"step {step} of job {job.id!r} at stage {stage.name!r} {what}")
