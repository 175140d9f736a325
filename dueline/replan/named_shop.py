"""A shop by its names. A re-plan can change every index, so only names carry from one request to the next."""

from dueline.shop import Machine, Shop, Step, duration_on

Place = tuple[str, str]
"""(stage, machine)."""
StepKey = tuple[str, int]
"""(job, step)."""


class NamedShop:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.jobs = {job.id: job for job in shop.jobs}
        self.stages = {stage.name: stage for stage in shop.stages}
        self.machines = {(stage.name, machine.name): machine for stage in shop.stages for machine in stage.machines}
        self._indices = {
            (stage.name, machine.name): index for stage in shop.stages for index, machine in enumerate(stage.machines)
        }

    def stages_of(self, job: str) -> list[str]:
        return [self.shop.stages[step.stage].name for step in self.jobs[job].route]

    def parts_of(self, job: str) -> list[str]:
        return [self.shop.jobs[part].id for part in self.jobs[job].after]

    def step(self, key: StepKey) -> Step:
        return self.jobs[key[0]].route[key[1]]

    def uses(self, key: StepKey) -> dict[str, int]:
        return {self.shop.resources[resource].name: units for resource, units in self.step(key).uses}

    def duration(self, key: StepKey, place: Place, as_fast_as: Machine | None = None) -> int | None:
        """None where the step may not run there, or the machine is gone."""
        if place not in self._indices:
            return None
        return duration_on(self.step(key).time, self._indices[place], as_fast_as or self.machines[place])
