"""Builds the jobs: their dates, their parts and their routes."""

from collections.abc import Mapping, Sequence

from dueline.request.building.resources import Roster
from dueline.request.building.routes import RouteReader
from dueline.request.clock import Clock
from dueline.request.errors import Faults, quoted, suggestion
from dueline.request.limits import MAX_HOLDINGS, MAX_OPERATIONS, MAX_PARTS
from dueline.request.schema.body import RequestBody
from dueline.shop import WEIGHT_SCALE, Job, Stage


def read_jobs(body: RequestBody, stages: Sequence[Stage], roster: Roster, clock: Clock, faults: Faults) -> list[Job]:
    routes, read = RouteReader(body, stages, roster, clock, faults), faults.read
    limit = None
    if body.tardiness_limit is not None:
        limit = read(clock.duration, body.tardiness_limit, ("tardiness_limit",), None)
    indices = {job.id: index for index, job in reversed(list(enumerate(body.jobs)))}
    jobs, operations, parts, holdings = [], 0, 0, 0
    for index, job in enumerate(body.jobs):
        route = routes.route(job, index)
        due, release, deadline = job.due_date, job.release_date, job.deadline
        if due is not None:
            due = read(clock.deadline, due, ("jobs", index, "due_date"), None)
        release = 0 if release is None else read(clock.moment, release, ("jobs", index, "release_date"), 0)
        if deadline is not None:
            deadline = read(clock.deadline, deadline, ("jobs", index, "deadline"), None)
        if limit is not None and due is not None:
            deadline = due + limit if deadline is None else min(deadline, due + limit)
        if indices[job.id] != index:
            faults.add(("jobs", index, "id"), "another job has this id; give each job its own")
        after = _parts(job.after, index, indices, faults) if job.after else ()
        weight = round(job.weight * WEIGHT_SCALE)
        jobs.append(Job(job.id, route, due, weight, release, job.family, deadline, after, job.committed))
        operations += len(route)
        parts += len(after)
        if body.resources or body.materials:
            holdings += sum([len(step.uses) + len(step.needs) + len(step.consumes) for step in route])
        if operations > MAX_OPERATIONS or parts > MAX_PARTS or holdings > MAX_HOLDINGS:
            faults.add(("jobs",), f"the jobs may have at most {_limit_passed(operations, parts)} in all")
            faults.raise_any()
    return jobs


def _parts(ids: Sequence[str], job: int, indices: Mapping[str, int], faults: Faults) -> tuple[int, ...]:
    for place, part in enumerate(ids):
        if part not in indices:
            detail = f"it comes after {quoted(part)}, which is not in `jobs`{suggestion(part, indices)}"
            faults.add(("jobs", job, "after", place), detail)
    return tuple(dict.fromkeys(indices[part] for part in ids if part in indices))


def _limit_passed(operations: int, parts: int) -> str:
    if operations > MAX_OPERATIONS:
        return f"{MAX_OPERATIONS:,} operations"
    return (
        f"{MAX_PARTS:,} entries in `after`"
        if parts > MAX_PARTS
        else f"{MAX_HOLDINGS:,} uses of resources and materials"
    )
