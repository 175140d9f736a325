"""Changes the order book: jobs are removed, added and updated, and the others follow a change of stages."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from dueline.replan.body import Json
from dueline.replan.changes import Changes
from dueline.replan.shop_changes import NewShop
from dueline.request.errors import quoted, shown, some, suggestion

_WORK = ("processing_times", "route")


@dataclass(slots=True)
class NewJobs:
    entries: dict[str, Json] = field(default_factory=dict)
    """Each job as the new request has it, by id."""
    cancelled: dict[str, Json] = field(default_factory=dict)
    """The removed jobs, as the old request had them."""
    rewritten: set[str] = field(default_factory=set)
    """The old jobs whose steps, times or family are not what they were."""
    added_at: dict[str, int] = field(default_factory=dict)
    updated_at: dict[str, int] = field(default_factory=dict)


def change_jobs(changes: Changes, shop: NewShop) -> NewJobs:
    body, faults, jobs = changes.body, changes.faults, NewJobs()
    old: dict[str, Json] = dict(zip(changes.old.jobs, changes.request.data["jobs"], strict=True))
    for position, job in enumerate(body.remove_jobs or ()):
        if job not in old:
            faults.add(("remove_jobs", position), f"the schedule has no job {shown(job)}{suggestion(job, old)}")
    removed = set(body.remove_jobs or ())
    jobs.entries = {job: entry for job, entry in old.items() if job not in removed}
    if body.stages:
        new_work = {update.id for update in body.update_jobs or () if update.route or update.processing_times}
        for job in [job for job in jobs.entries if job not in new_work]:
            jobs.entries[job] = with_steps(changes, shop, job, old[job], len(changes.old.jobs[job].route))
    _add(changes, jobs, removed)
    jobs.cancelled = {job: entry for job, entry in old.items() if job not in jobs.entries}
    waiting = forget_parts(jobs, jobs.cancelled, lambda job: () if job in jobs.added_at else changes.old.parts_of(job))
    changes.note("No longer waiting for a part that was removed", waiting)
    _update(changes, jobs)
    for job in old.keys() & (jobs.added_at.keys() | jobs.updated_at.keys()):
        if any(old[job].get(name) != jobs.entries[job].get(name) for name in (*_WORK, "family")):
            jobs.rewritten.add(job)
    return jobs


def _add(changes: Changes, jobs: NewJobs, removed: Collection[str]) -> None:
    for position, new in enumerate(changes.body.add_jobs or ()):
        if new.id in jobs.added_at:
            changes.faults.add(("add_jobs", position, "id"), "another job has this id; give each job its own")
        elif new.id in changes.old.jobs and new.id not in removed:
            advice = "to change that job, use `update_jobs`, or list it in `remove_jobs` too"
            changes.faults.add(("add_jobs", position, "id"), f"the schedule has a job with this id; {advice}")
        jobs.entries[new.id], jobs.added_at[new.id] = changes.given["add_jobs"][position], position


def forget_parts(jobs: NewJobs, gone: Collection[str], parts_of: Callable[[str], Sequence[str]]) -> list[str]:
    """Takes the jobs that are gone out of their assemblies' `after`, and returns those assemblies."""
    assemblies = [job for job in jobs.entries if any(part in gone for part in parts_of(job))]
    for job in assemblies:
        jobs.entries[job] = jobs.entries[job] | {"after": [part for part in parts_of(job) if part not in gone]}
    return assemblies


def _update(changes: Changes, jobs: NewJobs) -> None:
    for position, update in enumerate(changes.body.update_jobs or ()):
        job, path = update.id, ("update_jobs", position, "id")
        if job in jobs.updated_at:
            changes.faults.add(path, "it is updated twice; keep one entry")
        elif job in jobs.cancelled:
            changes.faults.add(path, "it is both removed and updated; keep one")
        elif job not in jobs.entries:
            changes.faults.add(path, f"the schedule has no such job{suggestion(job, jobs.entries)}")
        else:
            given = changes.given["update_jobs"][position]
            replaced = _WORK if update.route or update.processing_times else ()
            entry = {name: value for name, value in jobs.entries[job].items() if name not in replaced} | given
            jobs.entries[job] = {name: value for name, value in entry.items() if value is not None}
            jobs.updated_at[job] = position


def remnant(changes: Changes, shop: NewShop, job: str, entry: Json, steps: int) -> Json:
    """What stays of a removed job: the steps that have begun, with nothing to be late for and nothing to wait for."""
    return with_steps(changes, shop, job, without_dates(entry), steps)


def without_dates(entry: Json) -> Json:
    dated = ("due_date", "deadline", "committed", "kept_on_time", "after")
    return {name: value for name, value in entry.items() if name not in dated}


def with_steps(changes: Changes, shop: NewShop, job: str, entry: Json, count: int) -> Json:
    """An old job's first steps, written for the new stages. It keeps its own order, whatever theirs is now."""
    route = changes.old.jobs[job].route[:count]
    stages = changes.old.stages_of(job)[:count]
    if gone := next((stage for stage in stages if stage not in shop.machines), None):
        advice = "keep the stage, or remove or update the job"
        changes.faults.add(("stages",), f"job {quoted(job)} has work at {quoted(gone)}, which is left out; {advice}")
        return entry
    own: list[Json] = entry.get("route") or [
        {"stage": stage, "time": entry["processing_times"][step.stage]}
        for stage, step in zip(stages, route, strict=True)
    ]
    steps = [
        step | {"time": _on_machines_left(changes, job, stage, step["time"], shop.machines[stage])}
        for stage, step in zip(stages, own, strict=False)
    ]
    times = {stage: step["time"] for stage, step in zip(stages, steps, strict=True)}
    if entry.get("route") or stages != [stage for stage in shop.machines if stage in times]:
        return {name: value for name, value in entry.items() if name not in _WORK} | {"route": steps}
    return entry | {"processing_times": [times.get(stage) for stage in shop.machines]}


def without_first_steps(entry: Json, stages: Sequence[int], count: int) -> Json:
    """`stages` are the indices of its steps' stages."""
    entry = without_material(entry)
    if entry.get("route"):
        return entry | {"route": entry["route"][count:]}
    left = stages[count:]
    return entry | {"processing_times": [t if at in left else None for at, t in enumerate(entry["processing_times"])]}


def without_material(entry: Json) -> Json:
    """Less the job's own `consumes`, which belongs to its first step."""
    return {name: value for name, value in entry.items() if name != "consumes"}


def _on_machines_left(changes: Changes, job: str, stage: str, time: object, machines: Collection[str]) -> object:
    if not isinstance(time, dict):
        return time
    left = {machine: value for machine, value in time.items() if machine in machines}
    if all(value is None for value in left.values()):
        allowed = some("machine", [machine for machine, value in time.items() if value is not None])
        detail = f"at {quoted(stage)}, job {quoted(job)} may run only on {allowed}; keep one, or update the job"
        changes.faults.add(("stages",), detail)
    return left
