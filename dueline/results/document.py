"""The schedule document: a plan in the request's own names and units."""

import uuid
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from functools import cache
from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from dueline.plan import FoundBy, Outcome, Plan, StopReason
from dueline.request import Request
from dueline.request.building.jobs import machine_indices
from dueline.results.why_late import WhyLate, explain_lateness
from dueline.shop import WEIGHT_SCALE, PlacedOperation

State = Literal["queued", "running", "completed", "cancelled", "failed"]


class Summary(TypedDict):
    """How good the plan is. `lower_bound` is proven, and `optimal` says that `tardy_weight` has reached it."""

    tardy_jobs: int
    tardy_weight: float
    lower_bound: float
    optimal: bool
    baseline_tardy_jobs: int
    baseline_tardy_weight: float
    total_tardiness: float
    makespan: float
    found_by: FoundBy
    stop_reason: StopReason | None
    solve_seconds: float


class JobResult(TypedDict):
    """When a job ends. Times are in `time_unit`; the timestamps are there if the request has a `start`."""

    id: str
    due_date: float | None
    completion: float
    tardy: bool
    tardiness: float
    due_at: NotRequired[str | None]
    completion_at: NotRequired[str]
    why_late: NotRequired[WhyLate]
    metadata: NotRequired[dict[str, Any]]


class Operation(TypedDict):
    """One job on one machine. `setup_start` is null where there is no set-up."""

    job: str
    stage: str
    machine: str
    setup_start: float | None
    start: float
    end: float
    start_at: NotRequired[str]
    end_at: NotRequired[str]


class Result(TypedDict):
    summary: Summary
    jobs: list[JobResult]
    operations: list[Operation]
    warnings: list[str]


class Status(TypedDict):
    """A schedule without its jobs and operations. `summary` is null until there is a plan."""

    id: str
    name: str | None
    status: State
    created_at: str
    started_at: str | None
    finished_at: str | None
    warnings: list[str]
    error: str | None
    summary: Summary | None
    metadata: NotRequired[dict[str, Any] | None]


class Schedule(Status):
    """A schedule with its best plan so far, if it has one."""

    jobs: list[JobResult] | None
    operations: list[Operation] | None


def describe(request: Request, outcome: Outcome) -> Result:
    clock, plan = request.clock, outcome.plan
    # One operation often starts as another ends, and formatting is the dearest step here.
    timestamp = cache(clock.timestamp) if clock.origin else None
    completions: list[int] = plan.end.max(axis=1, initial=-(2**62), where=plan.machine != SKIPPED).tolist()
    tardiness = {
        index: end - job.due
        for index, (job, end) in enumerate(zip(request.shop.jobs, completions, strict=True))
        if job.due is not None and end > job.due
    }
    jobs = _jobs(request, completions, tardiness, timestamp)
    for index, why_late in explain_lateness(request, outcome, tardiness).items():
        jobs[index]["why_late"] = why_late
    summary: Summary = {
        "tardy_jobs": len(tardiness),
        "tardy_weight": _weight(outcome.tardy_weight),
        "lower_bound": _weight(outcome.lower_bound),
        "optimal": bool(outcome.lower_bound == outcome.tardy_weight),
        "baseline_tardy_jobs": int(outcome.baseline_tardy_jobs),
        "baseline_tardy_weight": _weight(outcome.baseline_tardy_weight),
        "total_tardiness": clock.number(sum(tardiness.values())),
        "makespan": clock.number(max(completions, default=0)),
        "found_by": outcome.found_by,
        "stop_reason": outcome.stop_reason,
        "solve_seconds": outcome.solve_seconds,
    }
    operations = _operations(request, plan, timestamp)
    return {"summary": summary, "jobs": jobs, "operations": operations, "warnings": list(request.warnings)}


def local_schedule(request: Request, result: Result, started_at: datetime) -> Schedule:
    """The document of a solve that has just ended in this process."""
    started = started_at.astimezone(UTC).isoformat()
    schedule: Schedule = {
        "id": str(uuid.uuid4()),
        "name": request.name,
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


def read_operations(request: Request, operations: Iterable[Operation]) -> list[PlacedOperation]:
    """A result's operations as indices and milliseconds, less those for which this request has no place."""
    shop, ms = request.shop, request.clock.ms
    jobs = {job.id: index for index, job in enumerate(shop.jobs)}
    places = {
        (stage.name, name): (index, machine)
        for index, stage in enumerate(shop.stages)
        for name, machine in machine_indices(stage).items()
    }
    fixed = {(operation.job, operation.stage) for operation in shop.fixed}
    placed = []
    for operation in operations:
        job, place = jobs.get(operation["job"]), places.get((operation["stage"], operation["machine"]))
        if job is None or place is None:
            continue
        stage, machine = place
        time = shop.jobs[job].times[stage]
        if time is None or (isinstance(time, dict) and machine not in time and (job, stage) not in fixed):
            continue
        placed.append(PlacedOperation(job, stage, machine, ms(operation["start"]), ms(operation["end"])))
    return placed


def _weight(thousandths: int) -> float:
    whole, rest = divmod(int(thousandths), WEIGHT_SCALE)
    return int(thousandths) / WEIGHT_SCALE if rest else whole


def _jobs(
    request: Request, completions: list[int], tardiness: dict[int, int], timestamp: Callable[[int], str] | None
) -> list[JobResult]:
    number, results = request.clock.number, []
    for index, (job, given, end) in enumerate(zip(request.shop.jobs, request.data["jobs"], completions, strict=True)):
        result: JobResult = {
            "id": job.id,
            "due_date": None if job.due is None else number(job.due),
            "completion": number(end),
            "tardy": index in tardiness,
            "tardiness": number(tardiness.get(index, 0)),
        }
        if timestamp:
            result["due_at"] = None if job.due is None else timestamp(job.due)
            result["completion_at"] = timestamp(end)
        if given.get("metadata") is not None:
            result["metadata"] = given["metadata"]
        results.append(result)
    return results


def _operations(request: Request, plan: Plan, timestamp: Callable[[int], str] | None) -> list[Operation]:
    """By job, then along its route."""
    shop, number = request.shop, request.clock.number
    setup_starts = plan.setup_start.copy()
    for fact in shop.fixed:
        setup_starts[fact.job, fact.stage] = request.fixed_setup_starts.get((fact.job, fact.stage), fact.start)
    visited = plan.machine != SKIPPED
    columns = (*visited.nonzero(), plan.machine[visited], setup_starts[visited], plan.start[visited], plan.end[visited])
    operations = []
    for job, stage, machine, setup_start, start, end in zip(*(column.tolist() for column in columns), strict=True):
        operation: Operation = {
            "job": shop.jobs[job].id,
            "stage": shop.stages[stage].name,
            "machine": shop.stages[stage].machines[machine].name,
            "setup_start": None if setup_start == start else number(setup_start),
            "start": number(start),
            "end": number(end),
        }
        if timestamp:
            operation["start_at"] = timestamp(start)
            operation["end_at"] = timestamp(end)
        operations.append(operation)
    return operations
