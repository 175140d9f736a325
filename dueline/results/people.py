"""For each person, or other resource: what it does, where and when."""

from collections.abc import Iterator
from functools import cache
from typing import NotRequired

from typing_extensions import TypedDict

from dueline.open_time import FAR
from dueline.request import Request
from dueline.request.clock import TimeUnit
from dueline.results.document import Result
from dueline.results.operation_facts import OperationFacts, facts_of, timeline_of
from dueline.results.usage import ShopUsage


class Task(TypedDict):
    """It lasts from the set-up's start to the operation's end, or with `setup_only` to the operation's start.

    `skills` is empty where the operation names the resource itself. The operations of one batch are done together.
    """

    job: str
    step: int
    stage: str
    machine: str
    start: float
    end: float
    units: int
    setup_only: bool
    skills: list[str]
    start_at: NotRequired[str]
    end_at: NotRequired[str]
    step_name: NotRequired[str]
    batch: NotRequired[int]
    fixed: NotRequired[bool]


class Person(TypedDict):
    """`busy` is the unit time that it works from `now` on. `tasks` are in order of start."""

    name: str
    capacity: int
    skills: list[str]
    own_hours: bool
    busy: float
    tasks: list[Task]


class People(TypedDict):
    """Every resource of the request."""

    time_unit: TimeUnit
    people: list[Person]


def people(request: Request, result: Result) -> People:
    shop, clock, facts = request.shop, request.clock, facts_of(request, result)
    usage, timestamp = ShopUsage(timeline_of(request, facts)), cache(lambda time: clock.timestamp(clock.ms(time)))
    tasks: list[list[Task]] = [[] for _ in shop.resources]
    for each in facts:
        for resource, task in _tasks(each):
            if clock.origin:
                task["start_at"], task["end_at"] = timestamp(task["start"]), timestamp(task["end"])
            tasks[resource].append(task)
    return {
        "time_unit": clock.unit,
        "people": [
            {
                "name": resource.name,
                "capacity": resource.capacity,
                "skills": skills_of(request, index),
                "own_hours": resource.calendar is not None,
                "busy": clock.number(sum(part.within(shop.now, FAR) for part in usage.worked_by(index))),
                "tasks": sorted(tasks[index], key=lambda task: (task["start"], task.get("batch", 0))),
            }
            for index, resource in enumerate(shop.resources)
        ],
    }


def skills_of(request: Request, resource: int) -> list[str]:
    return list(dict.fromkeys(request.data["resources"][resource].get("skills") or ()))


def _tasks(facts: OperationFacts) -> Iterator[tuple[int, Task]]:
    operation = facts.operation
    for resource, units, setup_only in facts.holdings:
        skills = (each.skill for each in facts.assigned if (each.resource, each.setup_only) == (resource, setup_only))
        task: Task = {
            "job": operation["job"],
            "step": facts.number,
            "stage": operation["stage"],
            "machine": operation["machine"],
            "start": facts.begin,
            "end": operation["start" if setup_only else "end"],
            "units": units,
            "setup_only": setup_only,
            "skills": list(dict.fromkeys(skills)),
        }
        if facts.step.name is not None:
            task["step_name"] = facts.step.name
        if "batch" in operation:
            task["batch"] = operation["batch"]
        if facts.is_fixed:
            task["fixed"] = True
        yield resource, task
