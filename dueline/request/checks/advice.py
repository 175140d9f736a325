"""Warnings about a request that is valid but perhaps not what its author meant."""

from collections.abc import Iterator, Sequence
from unicodedata import normalize

from dueline.request.clock import looks_like_date
from dueline.request.errors import quoted
from dueline.request.schema.body import RequestBody
from dueline.shop import Shop, Stage

_NAMES_SHOWN = 3


def advise(body: RequestBody, shop: Shop) -> Iterator[str]:
    begun = {operation.job for operation in shop.fixed}
    waiting = [job for index, job in enumerate(shop.jobs) if job.due is not None and index not in begun]
    if overdue := [job.id for job in waiting if job.due is not None and job.due <= max(shop.now, 0)]:
        yield f"Already overdue before any work can start: {some('job', overdue)}."
    if hopeless := [job.id for job in waiting if job.due is not None and max(shop.now, 0) < job.due <= job.release]:
        yield f"Due no later than the release date: {some('job', hopeless)}."
    if dated := [job.id for job in body.jobs if looks_like_date(job.due_date) or looks_like_date(job.release_date)]:
        reading = f"A number that looks like a date was read as {body.time_unit}"
        yield f"{reading}; write a date as YYYY-MM-DD: {some('job', dated)}."
    if shop.jobs and all(job.due is None for job in shop.jobs):
        yield "No job has a due date, so none can be late and every plan counts as optimal."
    if shop.stages[-1].transfer_time:
        yield f"The transfer time of {quoted(shop.stages[-1].name)} has no effect, since no stage follows it."
    if shop.jobs:
        families = {job.family for job in shop.jobs}
        for stage in shop.stages:
            yield from _about_setups(stage, families)
        if any(stage.setup for stage in shop.stages):
            yield from _about_spelling(families | {m.family for stage in shop.stages for m in stage.machines})
    if not body.timezone and any(m.calendar and m.calendar.week for stage in shop.stages for m in stage.machines):
        yield "There is no `timezone`, so shifts keep the offset of `start` (or UTC) and ignore clock changes."


def _about_setups(stage: Stage, families: set[str | None]) -> Iterator[str]:
    if stage.setup is None:
        return
    listed = set(stage.setup.matrix).union(*stage.setup.matrix.values())
    if unused := sorted(listed - families - {machine.family for machine in stage.machines}):
        yield f"The set-up matrix of {quoted(stage.name)} lists {some('family', unused)}, which no job has."


def _about_spelling(families: set[str | None]) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for family in sorted(family for family in families if family is not None):
        first = spellings.setdefault(normalize("NFKC", family).strip().rstrip(".").casefold(), family)
        if first != family:
            yield f"Families {quoted(first)} and {quoted(family)} are spelled differently, so they count as two."
            return


def some(noun: str, names: Sequence[str]) -> str:
    plural = {"job": "jobs", "family": "families"}[noun]
    rest = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return f"{noun if len(names) == 1 else plural} {', '.join(map(quoted, names[:_NAMES_SHOWN]))}{rest}"
