"""The chart's rows by resource: how much of each is held, by what, and when it is not at work."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NotRequired

from typing_extensions import TypedDict

from dueline.request import Request
from dueline.results.holdings import holdings_of_batch
from dueline.results.occupancy import Occupancy
from dueline.results.operation_facts import OperationFacts, runs_of
from dueline.results.people import skills_of


class Stretch(TypedDict):
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class Use(Stretch):
    """A stretch in which the same number of units is held."""

    units: int


class HeldFor(Use):
    """One operation, or one whole batch. `bar` is the id of the operation's bar, or of the batch's first."""

    bar: str
    setup_only: bool
    batch: NotRequired[int]


class ResourceUse(TypedDict):
    """`closed` is the time outside its own hours."""

    name: str
    capacity: int
    use: list[Use]
    skills: list[str]
    closed: list[Stretch]
    tasks: list[HeldFor]


def resource_use(request: Request, facts: Sequence[OperationFacts], since: int, until: int) -> list[ResourceUse]:
    """Closed time is listed between those moments."""
    ms, number, tasks = request.clock.ms, request.clock.number, defaultdict(list)
    for run in runs_of(facts) if request.shop.resources else ():
        first, end = facts[run[0]], max(facts[at].operation["end"] for at in run)
        for index, units, setup_only in holdings_of_batch([facts[at].holdings for at in run]):
            freed = first.operation["start"] if setup_only else end
            task = HeldFor(start=first.begin, end=freed, units=units, bar=f"operation-{run[0]}", setup_only=setup_only)
            if "batch" in first.operation:
                task["batch"] = first.operation["batch"]
            tasks[index].append(task)
    rows: list[ResourceUse] = []
    for index, resource in enumerate(request.shop.resources):
        held = Occupancy((ms(task["start"]), ms(task["end"]), task["units"]) for task in tasks[index])
        closed = resource.calendar.closures(since, until).tolist() if resource.calendar else ()
        rows.append(
            ResourceUse(
                name=resource.name,
                capacity=resource.capacity,
                use=[Use(start=number(start), end=number(end), units=units) for start, end, units in held.stretches()],
                skills=skills_of(request, index),
                closed=[Stretch(start=number(start), end=number(end)) for start, end in closed],
                tasks=sorted(tasks[index], key=lambda task: task["start"]),
            )
        )
    return rows
