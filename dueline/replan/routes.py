"""Keeps begun work in step with its job's route, which the changes may have rewritten."""

from collections.abc import Mapping, Sequence

from dueline.replan.begun import Booking
from dueline.replan.changes import Changes
from dueline.replan.job_changes import NewJobs
from dueline.replan.named_shop import NamedShop, StepKey
from dueline.replan.reports import Report
from dueline.request.errors import Path, quoted
from dueline.results.matching import match_steps


def renumbered(
    changes: Changes, bookings: Sequence[Booking], jobs: NewJobs, new: NamedShop, *, is_from_a_list: bool
) -> tuple[list[Booking], list[Booking]]:
    """The old plan in the steps of the new routes, and the begun work that they no longer have."""
    steps = {
        job: match_steps(changes.old.stages_of(job), new.stages_of(job), from_the_end=is_from_a_list)
        for job in jobs.rewritten
    }
    if is_from_a_list:
        steps |= {job: {} for job in jobs.cancelled}
    kept, forgotten = [], []
    for booking in bookings:
        if booking.job not in steps:
            kept.append(booking)
        elif booking.step in steps[booking.job]:
            kept.append(booking._replace(step=steps[booking.job][booking.step]))
        elif booking.start < changes.now:
            forgotten.append(booking)
            if booking.end > changes.now and not is_from_a_list:
                detail = f"it is running at {quoted(booking.stage)}, so it must keep that step"
                changes.faults.add(_source(jobs, booking.job), detail)
    changes.faults.raise_any()
    return kept, forgotten


def refuse_new_steps_ahead(
    changes: Changes, planned: Sequence[Booking], begun: Mapping[StepKey, Report | None], jobs: NewJobs, new: NamedShop
) -> None:
    """`begun` has what is assumed to have begun, and every report."""
    for booking in (each for each in planned if each.step and each.job in jobs.rewritten and each.key in begun):
        report = begun[booking.key]
        if (report is None or report.is_carried) and (booking.job, booking.step - 1) not in begun:
            here, before = _stage_and_the_one_before(booking, new)
            detail = f"it has begun at {here}, so {before} cannot come before that unless `progress` has it as done"
            changes.faults.add(_source(jobs, booking.job), detail)
    changes.faults.raise_any()


def refuse_steps_out_of_order(
    changes: Changes,
    fixed: Sequence[Booking],
    reports: Mapping[StepKey, Report],
    cut: Mapping[str, int],
    new: NamedShop,
) -> None:
    """A reported step may begin while the one before it still runs, unless that one is only assumed and sends no lots.

    `cut` says how many first steps are left out of each job.
    """
    by_key = {booking.key: booking for booking in fixed}
    for booking in fixed:
        if not booking.report or booking.job not in new.jobs or booking.step <= cut.get(booking.job, 0):
            continue
        key = booking.job, booking.step - 1
        ahead = by_key.get(key)
        may_overlap = ahead and (ahead.report or ahead.is_given or new.step(key).transfer_lots > 1)
        if ahead and (ahead.start if may_overlap else ahead.end) <= booking.start:
            continue
        here, before = _stage_and_the_one_before(booking, new)
        detail = f"it cannot have begun at {here} before it ended at {before}; report when that was, with `end`"
        if key in reports and (ahead or booking.report.is_carried):
            detail = f"by the reports it began at {here} before it began at {before}; report both as they really ran"
        blamed = [each.position for each in (booking.report, reports.get(key)) if each and each.position is not None]
        if blamed:
            changes.faults.add(("progress", blamed[0]), detail)
        else:
            changes.faults.add((), f"job {quoted(booking.job)}: {detail}")
    changes.faults.raise_any()


def _stage_and_the_one_before(booking: Booking, new: NamedShop) -> tuple[str, str]:
    return quoted(booking.stage), quoted(new.stages_of(booking.job)[booking.step - 1])


def _source(jobs: NewJobs, job: str) -> Path:
    return ("update_jobs", jobs.updated_at[job]) if job in jobs.updated_at else ("add_jobs", jobs.added_at[job])
