"""A shop by its names. A re-plan can change every index, so only names carry from one request to the next."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from dueline.calendars import Calendar
from dueline.request.schema.body import AssignmentBody
from dueline.shop import Assignment, Machine, Shop, Step, duration_on, units_held

Place = tuple[str, str]
"""(stage, machine)."""
StepKey = tuple[str, int]
"""(job, step)."""


class Member(NamedTuple):
    """An `Assignment`, by its resource's name."""

    skill: str
    resource: str
    setup_only: bool


Crew = tuple[Member, ...]


def crew_of(bodies: Iterable[AssignmentBody]) -> Crew:
    return tuple(Member(body.skill, body.resource, body.setup_only) for body in bodies)


class NamedShop:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.jobs = {job.id: job for job in shop.jobs}
        self.stages = {stage.name: stage for stage in shop.stages}
        self.machines = {(stage.name, machine.name): machine for stage in shop.stages for machine in stage.machines}
        self.resources = {resource.name: resource for resource in shop.resources}
        self._resource_indices = {resource.name: index for index, resource in enumerate(shop.resources)}
        self.indices = {
            (stage.name, machine.name): index for stage in shop.stages for index, machine in enumerate(stage.machines)
        }

    @cached_property
    def calendars(self) -> dict[Place | str, Calendar]:
        """Of each machine, and of each resource."""
        calendars: dict[Place | str, Calendar] = {at: each.calendar or Calendar() for at, each in self.machines.items()}
        return calendars | {name: each.calendar or Calendar() for name, each in self.resources.items()}

    def stages_of(self, job: str) -> list[str]:
        return [self.shop.stages[step.stage].name for step in self.jobs[job].route]

    def parts_of(self, job: str) -> list[str]:
        return [self.shop.jobs[part].id for part in self.jobs[job].after]

    def step(self, key: StepKey) -> Step:
        return self.jobs[key[0]].route[key[1]]

    def family(self, key: StepKey) -> str | None:
        return self.jobs[key[0]].family_at(self.step(key))

    def runs_batches(self, place: Place) -> bool:
        return place in self.machines and self.machines[place].batch_capacity is not None

    def crew(self, assigned: tuple[Assignment, ...]) -> Crew:
        return tuple([Member(skill, self.shop.resources[index].name, only) for skill, index, only in assigned])

    def assigned(self, crew: Crew) -> tuple[Assignment, ...]:
        """The reverse of `crew`, less those who are gone."""
        indices = self._resource_indices
        return tuple([Assignment(skill, indices[name], only) for skill, name, only in crew if name in indices])

    def held(self, key: StepKey, place: Place, crew: Crew, *, setup_only: bool) -> Counter[str]:
        machine = self.machines.get(place) or Machine(place[1])
        held = units_held(self.step(key), machine, self.assigned(crew), setup_only=setup_only)
        return Counter({self.shop.resources[resource].name: units for resource, units in held.items()})

    def consumes(self, key: StepKey) -> dict[str, int]:
        return {self.shop.materials[material].name: quantity for material, quantity in self.step(key).consumes}

    def duration(self, key: StepKey, place: Place, as_fast_as: Machine | None = None) -> int | None:
        """None where the step may not run there, or the machine is gone."""
        if place not in self.indices:
            return None
        return duration_on(self.step(key).time, self.indices[place], as_fast_as or self.machines[place])
