"""Warnings about a request that is valid but perhaps not what its author meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from unicodedata import normalize

from dueline.aims import Objective
from dueline.request.building.names import operation_in_words
from dueline.request.clock import looks_like_date
from dueline.request.errors import first_few, quoted, some
from dueline.request.schema.body import RequestBody
from dueline.shop import Job, Shop, Stage

_AIMS_WITHOUT_DATES = ("setup_time", "makespan", "changes")


def advise(body: RequestBody, shop: Shop, first_aim: Objective) -> Iterator[str]:
    yield from _about_dates(body, shop, first_aim)
    yield from _about_transfers(body, shop)
    if shop.jobs and any(m.setup or m.batch_capacity for stage in shop.stages for m in stage.machines):
        families = {job.family_at(step) for job in shop.jobs for step in job.route}
        for stage in shop.stages:
            yield from _about_setups(stage, families)
        yield from _about_spelling("Families", families | {m.family for stage in shop.stages for m in stage.machines})
    yield from _about_spelling("Skills", {skill for each in body.resources or () for skill in each.skills or ()})
    yield from _about_setters(body, shop)
    yield from _about_hours(body, shop)
    yield from _about_machine_names(shop)
    if shop.fixed:
        yield from _about_idle_machines(shop)
        yield from _about_begun_assemblies(shop)


def is_hopeless(job: Job, now: int) -> bool:
    """Whether the job is due before its work can start."""
    return job.due is not None and job.due <= max(now, 0, job.release)


def about_hopeless_jobs(waiting: Iterable[Job], now: int) -> Iterator[str]:
    dues = {job.id: job.due or 0 for job in waiting if is_hopeless(job, now)}
    if overdue := [job for job, due in dues.items() if due <= max(now, 0)]:
        yield f"Already overdue before any work can start: {some('job', overdue)}."
    if unreleased := [job for job, due in dues.items() if due > max(now, 0)]:
        yield f"Due no later than the release date: {some('job', unreleased)}."


def _about_dates(body: RequestBody, shop: Shop, first_aim: Objective) -> Iterator[str]:
    # A job that an earlier plan had was named then, or is named by the re-plan in which it becomes hopeless.
    known = {fact.job for fact in shop.fixed} | {place.job for place in shop.previous or ()}
    yield from about_hopeless_jobs([job for index, job in enumerate(shop.jobs) if index not in known], shop.now)
    if dated := [
        job.id
        for job in body.jobs
        if looks_like_date(job.due_date) or looks_like_date(job.release_date) or looks_like_date(job.deadline)
    ]:
        reading = f"A number that looks like a date was read as {body.time_unit}"
        yield f"{reading}; write a date as YYYY-MM-DD: {some('job', dated)}."
    if shop.jobs and first_aim not in _AIMS_WITHOUT_DATES and all(job.due is None for job in shop.jobs):
        yield "No job has a due date, so none can be late and every plan counts as optimal."


def _about_transfers(body: RequestBody, shop: Shop) -> Iterator[str]:
    last = len(shop.stages) - 1
    if not any(job.route for job in body.jobs):
        if any(job.route[-1].stage == last and job.route[-1].transfer_time for job in shop.jobs):
            yield f"The transfer time of {quoted(shop.stages[last].name)} has no effect, since no stage follows it."
    elif idle := [
        job.id
        for given, job in zip(body.jobs, shop.jobs, strict=True)
        if given.route and given.route[-1].transfer_time is not None and job.route[-1].transfer_time
    ]:
        yield f"The transfer time of a last step has no effect, since no step follows it: {some('job', idle)}."


def _about_setups(stage: Stage, families: set[str | None]) -> Iterator[str]:
    rules = {id(machine.setup): machine.setup for machine in stage.machines if machine.setup}.values()
    listed = {family for rule in rules for family in set(rule.matrix).union(*rule.matrix.values())}
    if unused := sorted(listed - families - {machine.family for machine in stage.machines}):
        yield f"The set-up matrix of {quoted(stage.name)} lists {some('family', unused)}, which no job has."


def _about_spelling(noun: str, names: set[str | None]) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for name in sorted(name for name in names if name is not None):
        first = spellings.setdefault(normalize("NFKC", name).strip().rstrip(".").casefold(), name)
        if first != name:
            yield f"{noun} {quoted(first)} and {quoted(name)} are spelled differently, so they count as two."
            return


def _about_setters(body: RequestBody, shop: Shop) -> Iterator[str]:
    if idle := [
        stage.name
        for given, stage in zip(body.stages, shop.stages, strict=True)
        if any(level and level.setup_uses for level in (given, *given.machines))
        and not any(machine.setup for machine in stage.machines)
    ]:
        yield f"`setup_uses` has no effect where no set-up takes any time: {some('stage', idle)}."


def _about_hours(body: RequestBody, shop: Shop) -> Iterator[str]:
    has_shifts = any(machine.calendar and machine.calendar.week for stage in shop.stages for machine in stage.machines)
    if not body.timezone and (has_shifts or any(each.calendar and each.calendar.week for each in shop.resources)):
        yield "There is no `timezone`, so shifts keep the offset of `start` (or UTC) and ignore clock changes."
    levels = (body, *(level for stage in body.stages for level in (stage, *stage.machines)))
    if not has_shifts and any(level and level.overtime for level in levels):
        yield "Overtime has no effect, since no machine has shifts that close it."
    if always_there := [each.name for each in body.resources or () if each.overtime and not each.shifts]:
        yield f"Overtime has no effect on a resource without `shifts` of its own: {some('resource', always_there)}."


def _about_machine_names(shop: Shop) -> Iterator[str]:
    stages_by_name = defaultdict(list)
    for stage in shop.stages:
        for machine in stage.machines:
            # A machine that holds a resource of its own is most likely tied to its namesake by it.
            if all(need.skill or need.setup_only for need in machine.needs):
                stages_by_name[machine.name].append(stage.name)
    if shared := [name for name, stages in stages_by_name.items() if len(stages) > 1]:
        yield (
            f"A name in more than one stage stands for separate machines, which can work at the same time: "
            f"{some('machine', shared)}, first in {some('stage', stages_by_name[shared[0]])}. If it is one machine, "
            "list it in one stage, and let the jobs come back to it with a `route`; or make it a resource that it "
            "`uses` in each stage."
        )


def _about_idle_machines(shop: Shop) -> Iterator[str]:
    free: dict[tuple[int, int], int] = {}
    blocking = []
    for operation in sorted(shop.fixed, key=lambda operation: operation.start):
        place = (shop.jobs[operation.job].route[operation.step].stage, operation.machine)
        machine = shop.stages[place[0]].machines[operation.machine]
        since, until = max(shop.now, machine.available_from, free.get(place, shop.now)), operation.setup_start
        if since < until and (machine.calendar is None or len(machine.calendar.stretches(since, until))):
            blocking.append(operation_in_words(shop, operation.job, operation.step))
        free[place] = max(since, operation.end)
    if blocking:
        yield (
            f"A machine takes no other work before a fixed operation, so it stands idle ahead of {first_few(blocking)}"
            ". To let other work go first, move the operation to `pinned`."
        )


def _about_begun_assemblies(shop: Shop) -> Iterator[str]:
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    if early := [
        job.id
        for index, job in enumerate(shop.jobs)
        if (index, 0) in fixed and any((part, len(shop.jobs[part].route) - 1) not in fixed for part in job.after)
    ]:
        yield f"Begun before its parts are complete, so it no longer waits for them: {some('job', early)}."
