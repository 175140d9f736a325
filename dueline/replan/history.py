"""Works out what has happened until `now`, from the old plan, the reports and the changes."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from dueline.replan.begun import Booking, begun_before, in_order, last_where_set_up, still_felt
from dueline.replan.bookkeeping import Bookkeeper
from dueline.replan.changes import Changes
from dueline.replan.delays import Delays
from dueline.replan.job_changes import NewJobs
from dueline.replan.named_shop import NamedShop, StepKey
from dueline.replan.planned_work import PlannedWork
from dueline.replan.progress import with_earlier_reports
from dueline.replan.reports import Report
from dueline.replan.retiming import hours_of_work
from dueline.replan.routes import refuse_new_steps_ahead, refuse_steps_out_of_order, renumbered
from dueline.replan.shop_changes import NewShop
from dueline.request.limits import MAX_MILLISECONDS


@dataclass(frozen=True, slots=True)
class Evidence:
    """What this re-plan is told about the floor."""

    reports: Mapping[StepKey, Report]
    is_followed: Callable[[Booking], bool]
    """Whether an operation went as planned, if no report says otherwise. If not, nothing has happened to it."""
    is_from_a_list: bool = False
    """A job or a first step that is missing from a list is simply over."""


def taken_as_planned(changes: Changes) -> Callable[[Booking], bool]:
    """What `unreported` says about silence. Work that was fixed by hand needs no report."""
    return lambda booking: changes.body.unreported == "as_planned" or booking.is_given


@dataclass(slots=True)
class History:
    fixed: list[Booking]
    open: list[Booking]
    """The rest of the old plan, as it was, for the steps that are still there."""
    forgotten: list[Booking]
    """Work that ran, and has no place in the new request."""
    remnants: dict[str, int] = field(default_factory=dict)
    """How many steps stay of each removed job that cannot vanish."""
    steps_cut: dict[str, int] = field(default_factory=dict)
    """How many of a job's first steps are left out, being done at times that are not known."""
    finished: set[str] = field(default_factory=set)
    """The complete jobs that are to leave the plan. Those that a set-up depends on are still in `fixed`."""
    started: list[Booking] = field(default_factory=list)
    """All that has had its material, whether it stays in the plan or not."""


def trace(
    changes: Changes, bookings: Sequence[Booking], shop: NewShop, jobs: NewJobs, new: NamedShop, evidence: Evidence
) -> History:
    now = changes.now
    planned, forgotten = renumbered(changes, bookings, jobs, new, is_from_a_list=evidence.is_from_a_list)
    reports = with_earlier_reports(changes, evidence.reports, planned)
    moments = [now, *(booking.begin for booking in bookings), *(r.start for r in reports.values() if r.start)]
    hours = hours_of_work(changes.old, new, shop, max(min(0, *moments), -MAX_MILLISECONDS), now)
    work = PlannedWork(changes.old, new, planned, hours)
    by_key = work.by_key
    keeper = Bookkeeper(changes, new, work, reports, evidence.is_followed)
    keeper.book()
    reported, last_reported = keeper.booked, dict(sorted(keeper.booked))

    loose = {*jobs.cancelled, *jobs.rewritten, *(() if evidence.is_from_a_list else jobs.added_at)}
    assumed = [
        booking
        for booking in begun_before(now, planned, changes.old, loose)
        if evidence.is_followed(booking)
        or (booking.key not in reports and booking.step < last_reported.get(booking.job, 0))
    ]
    refuse_new_steps_ahead(changes, planned, {**dict.fromkeys(each.key for each in assumed), **reports}, jobs, new)
    # Reported work holds up what was planned behind it, even if the plan had it later than `now`.
    played = {*assumed, *(by_key[key] for key in reported if key in by_key)}
    # A batch that went in ahead of time took along all of it that was there.
    mates = (mate for fact in reported.values() for mate in work.mates_of(fact.key, fact.place))
    played |= {each for each in mates if evidence.is_followed(each) and _may_go_early(each, changes.old, loose)}
    not_begun = {key for key, report in reports.items() if report.state == "not_begun"}
    not_begun |= {each.key for each in assumed if each.start >= now and not _takes_work(new, each)}
    if changes.body.materials is not None:
        # The new list may no longer cover what is only being set up, and fixed work would not be held to it.
        waiting = (each for each in assumed if each.start >= now and not each.is_held)
        not_begun |= {each.key for each in waiting if changes.old.consumes(each.old_key)}
    delays = Delays(changes, new, work, reported)
    actual = delays.play(in_order(played), not_begun, jobs.rewritten)
    # A delay can show that an operation never began. That one is free to move.
    fixed = _with_parts_done(now, begun_before(now, actual, changes.old, loose), new, loose)

    history = History(fixed, [], forgotten)
    history.started = _started(fixed, forgotten, by_key, keeper.set_aside, now)
    _leave_out_cancelled(changes, history, jobs.cancelled, new)
    _leave_out_unknown(changes, history, keeper.set_aside, by_key)
    refuse_steps_out_of_order(changes, history.fixed, reports, history.steps_cut, new)
    taken = {booking.key for booking in history.fixed}
    history.open = [
        booking
        for booking in planned
        if booking.key not in taken
        and booking.job in new.jobs
        and booking.step >= history.steps_cut.get(booking.job, 0)
    ]
    if changes.body.drop_finished:
        _leave_out_finished(changes, history, new)
    history.forgotten = in_order(history.forgotten)
    _tell(changes, by_key, actual, evidence.reports, jobs, new, shop)
    changes.note("Taken to have ended early, since reported work came after it", keeper.cut_short + delays.cut_short)
    changes.note(
        "Planned afresh, since it cannot pause and its machine has no room for a second run", delays.without_room
    )
    return history


def _may_go_early(booking: Booking, old: NamedShop, loose: Collection[str]) -> bool:
    return booking.job not in loose and bool(booking.old_step or not old.parts_of(booking.job))


def _started(
    fixed: Sequence[Booking],
    forgotten: Sequence[Booking],
    planned: Mapping[StepKey, Booking],
    set_aside: Sequence[Report],
    now: int,
) -> list[Booking]:
    """The fixed work, the work that is gone from its route, and the steps that are done at times not known."""
    last_done = dict(sorted(report.key for report in set_aside if report.state == "done"))
    undated = {key: each._replace(start=now) for key, each in planned.items() if key[1] <= last_done.get(key[0], -1)}
    dated = {
        each.key: each._replace(old_step=planned[each.key].old_step) if each.report and each.key in planned else each
        for each in fixed
    }
    return [*(undated | dated).values(), *forgotten]


def _takes_work(new: NamedShop, booking: Booking) -> bool:
    return booking.place in new.machines and not new.machines[booking.place].retired


def _with_parts_done(now: int, fixed: Sequence[Booking], new: NamedShop, loose: Collection[str]) -> list[Booking]:
    """A fixed step does not wait for parts. So an assembly that has not started is freed if a changed part is open."""
    kept: dict[StepKey, Booking] = {}
    freed: set[str] = set()
    for booking in fixed:
        if booking.step == 0 and booking.start >= now and booking.old_step is not None and booking.job in new.jobs:
            changed = [part for part in new.parts_of(booking.job) if part in loose or part in freed]
            if any((part, len(new.jobs[part].route) - 1) not in kept for part in changed):
                freed.add(booking.job)
        if booking.job not in freed:
            kept[booking.key] = booking
    return list(kept.values())


def _leave_out_cancelled(changes: Changes, history: History, cancelled: Collection[str], new: NamedShop) -> None:
    felt = still_felt(changes.now, history.fixed, new, cancelled)
    history.fixed = _settled([each for each in history.fixed if each.job in felt or each.job not in cancelled], felt)
    history.remnants = Counter(booking.job for booking in history.fixed if booking.job in felt)
    changes.note("Removed, but the work already begun stays in the plan, with no due date", history.remnants)


def _leave_out_unknown(
    changes: Changes, history: History, set_aside: Sequence[Report], planned: Mapping[StepKey, Booking]
) -> None:
    """Fixed steps are a route's first, so those before a step that is left out go with it."""
    for report in set_aside:
        if report.state == "done":
            history.steps_cut[report.job] = max(report.step + 1, history.steps_cut.get(report.job, 0))
            if report.key in planned and planned[report.key].start < changes.now:
                history.forgotten.append(planned[report.key])
    history.forgotten += [each for each in history.fixed if each.step < history.steps_cut.get(each.job, 0)]
    history.fixed = [each for each in history.fixed if each.step >= history.steps_cut.get(each.job, 0)]
    changes.note("Finished steps are left out where the list gives no times that can be shown", history.steps_cut)
    clashing = [report.job for report in set_aside if report.state == "running"]
    changes.note("Listed as running, but planned afresh in full, since the list has that time taken", clashing)


def _leave_out_finished(changes: Changes, history: History, new: NamedShop) -> None:
    """A machine is set up for the family of its last fixed operation, so a job stays if its going would change that."""
    ended = Counter(booking.job for booking in history.fixed if booking.end <= changes.now)
    ended.update(history.steps_cut)
    history.finished = {job for job, steps in ended.items() if job in new.jobs and steps == len(new.jobs[job].route)}

    def family(booking: Booking) -> str | None:
        return (new if booking.job in new.jobs else changes.old).family(booking.key)

    last = {booking.place: booking for booking in last_where_set_up(history.fixed, new)}
    gone = set(history.finished)
    while True:
        kept = [booking for booking in history.fixed if booking.job not in gone]
        last_kept = last_where_set_up(kept, new)
        if not (needed := {last[each.place].job for each in last_kept if family(each) != family(last[each.place])}):
            break
        gone -= needed
    history.forgotten += [booking for booking in history.fixed if booking.job in gone]
    history.fixed = _settled(kept, history.finished)


def _settled(fixed: Sequence[Booking], jobs: Collection[str]) -> list[Booking]:
    """These jobs stay only for what they have begun, so later silence must not put that work back into the plan."""
    return [booking._replace(is_given=True) if booking.job in jobs else booking for booking in fixed]


def _tell(
    changes: Changes,
    planned: Mapping[StepKey, Booking],
    actual: Sequence[Booking],
    reports: Mapping[StepKey, Report],
    jobs: NewJobs,
    new: NamedShop,
    shop: NewShop,
) -> None:
    """Warns of what happened to work without a new report."""
    now, old = changes.now, changes.old
    assumed = [booking for booking in actual if booking.key not in reports]
    cause = "The new downtime delays" if shop.downtime.added and not reports else "The changes delay"
    changes.note(f"{cause} work that had begun", [each.job for each in assumed if each.end > planned[each.key].end])
    finished = [
        booking.job
        for booking in assumed
        if booking.job in jobs.rewritten
        and planned[booking.key].end <= now
        and old.duration(planned[booking.key].old_key, booking.place)
        != new.duration(booking.key, booking.place, as_fast_as=old.machines[booking.place])
    ]
    changes.note("A new time does not change work that the plan had finished; report it in `progress`", finished)
    away = {owner for owner in shop.downtime.added if isinstance(owner, str)}
    stalled = [
        each.job
        for each in actual
        if any(who.resource in away and not who.setup_only for who in each.crew) and each.key in planned
        if each.start < now < each.end and each.end > planned[each.key].end
    ]
    changes.note("Waits for someone who is away; if another has taken over, report that with `assigned`", stalled)
    early = [booking.job for booking in actual if booking.report and booking.key in reports and booking.start > now]
    changes.note("Reported to have begun after `now`, and fixed there", early)
