"""What a re-plan commits the plant to: a promise that is kept, and with `keep_on_time` the orders that are on time."""

from dueline.replan.body import Json
from dueline.replan.changes import Changes
from dueline.replan.job_changes import NewJobs
from dueline.request.building.aims import default_aims
from dueline.request.schema.scalars import flag
from dueline.results.document import Result

_COMMITMENTS = "broken_commitments"
_KEPT = "kept_on_time"


def commit_jobs(changes: Changes, result: Result, jobs: NewJobs, asked_about: str | None) -> None:
    """Going on from a promise keeps it, unless that same job is `asked_about` again."""
    promise = result["summary"].get("promise")
    if promise and (job := promise["job"]) != asked_about and _is_ours_to_commit(changes, jobs, job):
        entry = jobs.entries[job] = _without(jobs.entries[job], _KEPT) | {"committed": True}
        if entry.get("due_date") is None and "due_date" not in _update_of(changes, jobs, job):
            entry["due_date"] = promise.get("safe_completion", promise["completion"])
            date = changes.in_words(changes.request.clock.ms(entry["due_date"]))
            changes.note(f"The promise is kept, with {date} as the due date", [job])
    for job in jobs.updated_at:
        if not _is_ours_to_commit(changes, jobs, job):
            jobs.entries[job] = _without(jobs.entries[job], _KEPT)
    for old in result["jobs"] if changes.body.keep_on_time else ():
        if old["due_date"] is not None and _is_ours_to_commit(changes, jobs, old["id"]):
            jobs.entries[old["id"]] = _kept_on_time(jobs.entries[old["id"]], is_late=old["tardy"])


def _kept_on_time(entry: Json, *, is_late: bool) -> Json:
    """A late job loses the mark that an earlier re-plan gave it, or on-time jobs would be given up to win it back."""
    if is_late:
        return _without(entry, "committed", _KEPT) if flag(entry.get(_KEPT) or False) else entry
    return entry if flag(entry.get("committed") or False) else entry | {"committed": True, _KEPT: True}


def _without(entry: Json, *names: str) -> Json:
    return {name: value for name, value in entry.items() if name not in names}


def _update_of(changes: Changes, jobs: NewJobs, job: str) -> Json:
    return changes.given["update_jobs"][jobs.updated_at[job]] if job in jobs.updated_at else {}


def _is_ours_to_commit(changes: Changes, jobs: NewJobs, job: str) -> bool:
    return job in jobs.entries and "committed" not in _update_of(changes, jobs, job)


def with_commitments_first(changes: Changes, data: Json, *, varies: bool) -> Json:
    """The new request, with `broken_commitments` ahead of its other aims if that is asked for.

    The default aims have to be written out to stand behind it. They stay the default ones in later re-plans, and so
    follow a change of `variation`.
    """
    old, is_carried = changes.request, "objectives" not in changes.given
    old_defaults = default_aims(has_previous=old.shop.previous is not None, varies=old.shop.varies)
    were_defaults = is_carried and old.aims == (_COMMITMENTS, *old_defaults)
    if not changes.body.keep_on_time and not were_defaults:
        return data
    aims = old.aims if is_carried else changes.body.objectives
    if were_defaults or not aims or not data.get("objectives"):
        aims = default_aims(has_previous="previous" in data, varies=varies)
    return data | {"objectives": [_COMMITMENTS, *(aim for aim in aims if aim != _COMMITMENTS)]}
