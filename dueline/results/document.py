"""The schedule document: a plan in the request's own names and units."""

import uuid
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from dueline.garbage import collection_paused
from dueline.plan import Forecast, Outcome
from dueline.request import Clock, Request
from dueline.request.building.names import Names
from dueline.results.missed import warn_of_misses
from dueline.results.summary import Summary, summarise
from dueline.results.timeline import Timeline
from dueline.results.why_late import WhyLate, explain_lateness
from dueline.shop import Assignment, PlacedOperation

__all__ = [
    "Assigned",
    "JobResult",
    "Operation",
    "Result",
    "Schedule",
    "State",
    "Status",
    "Summary",
    "answers",
    "describe",
    "local_schedule",
    "read_assigned",
    "read_operations",
    "slack_of",
]

State = Literal["queued", "running", "completed", "cancelled", "failed"]


class JobResult(TypedDict):
    """When a job ends. Times are in `time_unit`; the timestamps are there if the request has a `start`."""

    id: str
    due_date: float | None
    completion: float
    tardy: bool
    tardiness: float
    due_at: NotRequired[str | None]
    completion_at: NotRequired[str]
    deadline: NotRequired[float]
    deadline_at: NotRequired[str]
    missed_deadline: NotRequired[bool]
    committed: NotRequired[bool]
    slack: NotRequired[float]
    on_time_chance: NotRequired[float]
    safe_completion: NotRequired[float]
    safe_completion_at: NotRequired[str]
    why_late: NotRequired[WhyLate]
    metadata: NotRequired[dict[str, object]]


class Assigned(TypedDict):
    """The resource that gives one unit of a skill: throughout the operation, or for its set-up only."""

    skill: str
    resource: str
    setup_only: bool


class Operation(TypedDict):
    """One step of a job, on one machine. `setup_start` is null where there is no set-up.

    `step` is its place in the job's route, from 0. Schedules that were stored in format 1 lack it.
    On a batch machine it has `batch`, a number that it shares with the rest of its load and with no other operation.
    """

    job: str
    stage: str
    step: NotRequired[int]
    machine: str
    setup_start: float | None
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]
    batch: NotRequired[int]
    assigned: NotRequired[list[Assigned]]


class Result(TypedDict):
    summary: Summary
    jobs: list[JobResult]
    operations: list[Operation]
    warnings: list[str]


class PlaceInPlan(TypedDict):
    """The version of a named plan that a schedule is or was, if `published`, or else the one that it descends from."""

    name: str
    version: int
    published: bool


class Status(TypedDict):
    """A schedule without its jobs and operations. `summary` is null until there is a plan.

    One that was made from another has its `parent_id`, and the `reason` in a few words.
    One that was posted as a trial has `trial` until it is put in force.
    """

    id: str
    name: str | None
    parent_id: str | None
    reason: str | None
    status: State
    created_at: str
    started_at: str | None
    finished_at: str | None
    warnings: list[str]
    error: str | None
    summary: Summary | None
    metadata: NotRequired[dict[str, object] | None]
    trial: NotRequired[bool]
    plan: NotRequired[PlaceInPlan]


class Schedule(Status):
    """A schedule with its best plan so far, if it has one."""

    jobs: list[JobResult] | None
    operations: list[Operation] | None


@collection_paused()
def describe(request: Request, outcome: Outcome) -> Result:
    clock, timeline = request.clock, Timeline(request.shop, outcome.plan)
    # One operation often starts as another ends, and formatting is the dearest step here.
    timestamp = cache(clock.timestamp) if clock.origin else None
    jobs = _jobs(request, timeline.completions, outcome.forecast, timestamp)
    reasons, advice = explain_lateness(request, outcome, timeline)
    for index, why_late in reasons.items():
        jobs[index]["why_late"] = why_late
    return {
        "summary": summarise(request, outcome, timeline),
        "jobs": jobs,
        "operations": _operations(request, timeline, timestamp),
        "warnings": [*request.warnings, *warn_of_misses(outcome, timeline), *advice],
    }


def local_schedule(request: Request, result: Result, started_at: datetime) -> Schedule:
    """The document of a solve that has just ended in this process."""
    started = started_at.astimezone(UTC).isoformat()
    schedule: Schedule = {
        "id": str(uuid.uuid4()),
        "name": request.name,
        "parent_id": None,
        "reason": None,
        "status": "cancelled" if result["summary"]["stop_reason"] == "cancelled" else "completed",
        "created_at": started,
        "started_at": started,
        "finished_at": datetime.now(UTC).isoformat(),
        "warnings": result["warnings"],
        "error": None,
        "summary": result["summary"],
        "jobs": result["jobs"],
        "operations": result["operations"],
    }
    if request.data.get("metadata") is not None:
        schedule["metadata"] = request.data["metadata"]
    return schedule


def answers(result: Result, request: Request) -> bool:
    """Whether the result has this request's jobs and routes."""
    shop = request.shop
    steps = [(job.id, shop.stages[step.stage].name) for job in shop.jobs for step in job.route]
    return steps == [(operation["job"], operation["stage"]) for operation in result["operations"]]


def read_operations(request: Request, operations: Iterable[Operation]) -> list[PlacedOperation]:
    """A result's operations as indices and milliseconds, less those for which this request has no place."""
    shop, ms, names = request.shop, request.clock.ms, Names(request.shop)
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    resources = {resource.name: index for index, resource in enumerate(shop.resources)}
    placed = []
    for operation in operations:
        found = names.find(operation["job"], operation["stage"], operation.get("step"))
        machine = names.machines[found.stage].get(operation["machine"]) if found else None
        if found is None or machine is None:
            continue
        time = shop.jobs[found.job].route[found.step].time
        if isinstance(time, dict) and machine not in time and (found.job, found.step) not in fixed:
            continue
        start, setup_start = ms(operation["start"]), operation.get("setup_start")
        begin = start if setup_start is None else ms(setup_start)
        assigned = read_assigned(operation, resources)
        placed.append(PlacedOperation(found.job, found.step, machine, start, ms(operation["end"]), begin, assigned))
    return placed


def read_assigned(operation: Operation, resources: Mapping[str, int]) -> tuple[Assignment, ...]:
    """Less those who are not among these resources."""
    return tuple(
        Assignment(each["skill"], resources[each["resource"]], each["setup_only"])
        for each in operation.get("assigned", ())
        if each["resource"] in resources
    )


def slack_of(clock: Clock, job: JobResult) -> float | None:
    """From the dates, since what earlier releases stored has no `slack`."""
    return None if job["due_date"] is None else clock.number(clock.ms(job["due_date"]) - clock.ms(job["completion"]))


def _jobs(
    request: Request, completions: list[int], forecast: Forecast | None, timestamp: Callable[[int], str] | None
) -> list[JobResult]:
    number, results = request.clock.number, []
    for index, (job, given, end) in enumerate(zip(request.shop.jobs, request.data["jobs"], completions, strict=True)):
        tardiness = 0 if job.due is None or end <= job.due else end - job.due
        result: JobResult = {
            "id": job.id,
            "due_date": None if job.due is None else number(job.due),
            "completion": number(end),
            "tardy": tardiness > 0,
            "tardiness": number(tardiness),
        }
        if timestamp:
            result["due_at"] = None if job.due is None else timestamp(job.due)
            result["completion_at"] = timestamp(end)
        if job.due is not None:
            result["slack"] = number(job.due - end)
            if forecast:
                result["on_time_chance"] = round(float(forecast.on_time_chance[index]), 4)
                result["safe_completion"] = number(safe := int(forecast.safe_completion[index]))
                if timestamp:
                    result["safe_completion_at"] = timestamp(safe)
        if job.committed:
            result["committed"] = True
        if job.deadline is not None:
            result["deadline"], result["missed_deadline"] = number(job.deadline), end > job.deadline
            if timestamp:
                result["deadline_at"] = timestamp(job.deadline)
        if given.get("metadata") is not None:
            result["metadata"] = given["metadata"]
        results.append(result)
    return results


def _operations(request: Request, timeline: Timeline, timestamp: Callable[[int], str] | None) -> list[Operation]:
    """By job, then along its route."""
    shop, number = request.shop, request.clock.number
    places = zip(timeline.machines, timeline.setup_starts, timeline.starts, timeline.ends, strict=True)
    operations = []
    for job in shop.jobs:
        for index, step in enumerate(job.route):
            machine, setup_start, start, end = next(places)
            stage = shop.stages[step.stage]
            operation: Operation = {
                "job": job.id,
                "stage": stage.name,
                "step": index,
                "machine": stage.machines[machine].name,
                "setup_start": None if setup_start == start else number(setup_start),
                "start": number(start),
                "end": number(end),
            }
            if timestamp:
                operation["start_at"] = timestamp(start)
                operation["end_at"] = timestamp(end)
            operations.append(operation)
    for at, batch in timeline.batches.items():
        operations[at]["batch"] = batch
    for at, crew in timeline.assigned.items():
        if crew:
            operations[at]["assigned"] = [
                {"skill": each.skill, "resource": shop.resources[each.resource].name, "setup_only": each.setup_only}
                for each in crew
            ]
    return operations
