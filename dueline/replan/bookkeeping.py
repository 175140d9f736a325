"""Gives each reported operation its machine and its times, estimating those that the report leaves out."""

from collections.abc import Callable, Iterator, Mapping

from dueline.open_time import FAR
from dueline.replan.begun import Booking, in_order
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.queues import MachineQueues
from dueline.replan.reports import Report
from dueline.replan.retiming import MachineHours
from dueline.request.errors import quoted

OVERRUN_SHARE = 0.1
"""An operation that has outlasted its time is taken to need this share of that time more."""


class Bookkeeper:
    """Books the surest reports first, so that estimates fill the gaps that the facts leave.

    An entry of `progress` that contradicts another report is refused. A whole order list must not fail for one clash
    in a plant's records, so what cannot be booked from a list is set aside.
    """

    def __init__(
        self,
        changes: Changes,
        new: NamedShop,
        planned: Mapping[StepKey, Booking],
        hours: Callable[[Place], MachineHours],
        reports: Mapping[StepKey, Report],
        is_followed: Callable[[Booking], bool],
    ) -> None:
        self._changes, self._now, self._new, self._planned, self._hours = changes, changes.now, new, planned, hours
        self._reports = {key: report for key, report in reports.items() if report.state != "not_begun"}
        self._is_followed = is_followed
        self._known = MachineQueues()
        running = (each for each in self._reports.values() if each.is_carried and each.state == "running")
        self._last_seen_busy = {
            (each.stage, each.machine): each.as_of for each in sorted(running, key=lambda r: r.as_of)
        }
        self._overruns: set[StepKey] = set()
        self.booked: dict[StepKey, Booking] = {}
        self.set_aside: list[Report] = []
        self.cut_short: list[str] = []
        """Jobs with work that must have ended early, since reported work came after it."""

    def book(self) -> None:
        for report in sorted(self._reports.values(), key=self._surest_first):
            choices = (self._booking(report, (report.stage, machine)) for machine in self._machines(report))
            is_listed = report.position is None and not report.is_carried
            if booking := next((each for each in choices if each and (not is_listed or self._fits(each))), None):
                self._refuse_overlap(booking)
                self.booked[report.key] = booking
                self._known.add(booking)
            elif report.position is None:
                self.set_aside.append(report)
            else:
                detail = f"the old plan does not have it at {quoted(report.stage)}, so give `machine`"
                self._changes.faults.add(("progress", report.position, "machine"), detail)
        self._changes.faults.raise_any()
        running = in_order(each for each in self.booked.values() if each.report and each.report.state == "running")
        for booking in running:
            self._wait_for_last_piece(booking)
        self._changes.note(
            "Still running though its time is up, so taken to need a tenth of that time more",
            [booking.job for booking in running if booking.key in self._overruns],
        )

    def _surest_first(self, report: Report) -> tuple[int, ...]:
        if report.is_carried and report.end is None:
            # The later of two such operations is booked first, since it ends the earlier one.
            return 2, -self._planned[report.key].start, -report.step
        is_listed = report.position is None and not report.is_carried
        unknown = (is_listed and report.machine is None, report.start is None, report.state == "running")
        return is_listed, *unknown, report.end or 0, report.step

    def _machines(self, report: Report) -> Iterator[str]:
        if report.machine is not None:
            yield report.machine
            return
        if (planned := self._planned.get(report.key)) and planned.place in self._new.machines:
            yield planned.machine
        allowed = [
            machine.name
            for machine in self._new.stages[report.stage].machines
            if not machine.retired and self._new.duration(report.key, (report.stage, machine.name))
        ]
        if len(allowed) == 1 or (report.position is None and report.state == "running"):
            yield from allowed

    def _booking(self, report: Report, place: Place) -> Booking | None:
        planned = self._planned.get(report.key)
        length = self._new.duration(report.key, place) if report.job in self._new.jobs else None
        length = length or (planned.end - planned.start if planned else 1)
        if report.state == "running":
            report, start, end = self._running(report, place, planned, length)
        elif times := self._done(report, place, planned, length):
            start, end = times
        else:
            return None
        if report.is_carried and report.end is None and start < (limit := self._latest_end(report, place, start)) < end:
            if planned and (limit < planned.end or planned.end > self._now):
                self.cut_short.append(report.job)
            end = limit
            report = report._replace(state="done") if end <= self._now else report
        begin = planned.begin if planned and (planned.place, planned.start) == (place, start) else start
        booking = Booking(report.job, report.step, *place, begin, start, end, None, is_held=True, report=report)
        return booking._replace(begin=start) if self._known.in_the_way_of(booking) else booking

    def _done(self, report: Report, place: Place, planned: Booking | None, length: int) -> tuple[int, int] | None:
        """None where nothing says when it ran."""
        start, end = report.start, report.end
        if end is None and planned and (report.is_carried or (start is None and planned.end <= self._now)):
            end = planned.end
        elif end is None and start is not None:
            end = min(self._now, self._hours(place).actual.after_working(start, length))
        elif end is None:
            return None
        if start is None:
            start = self._likely_start(
                report, place, planned.start if planned and planned.start < end else end - length, end
            )
        return start, end

    def _running(self, report: Report, place: Place, planned: Booking | None, length: int) -> tuple[Report, int, int]:
        """The report as later re-plans are to have it, and the operation's start and end."""
        now, start, end = self._now, report.start, None
        if report.fraction_done is not None:
            report = report._replace(remaining=round(length * (1 - report.fraction_done)))
        if start is None:
            # Without `remaining` the start decides the end, and a guess that is too early would lose work.
            has_a_guess = report.remaining is not None or report.is_carried
            guess = min(planned.start, report.as_of) if planned and has_a_guess else report.as_of
            start = self._likely_start(report, place, guess, report.as_of + 1)
        if report.remaining == 0 and not report.is_carried:
            return report._replace(state="done"), min(start, now - 1), max(now, start)
        if report.is_carried and planned:
            gain = self._gain_in_length(planned)
            if gain and report.remaining is not None:
                report = report._replace(remaining=max(0, report.remaining + gain))
            if not gain and not self._hours(place).differ(start, planned.end):
                end = planned.end
            if not self._is_followed(planned) and (report.job, report.step + 1) not in self._reports:
                # Where silence is no sign of progress, it runs until it is reported done.
                seen = now
            else:
                seen = now if gain else report.as_of
        else:
            seen = now
        if end is None:
            since, work = (start, length) if report.remaining is None else (max(start, report.as_of), report.remaining)
            end = self._end(report, place, since, work, length)
        if end <= seen:
            extra = max(1, round(length * OVERRUN_SHARE))
            report = report._replace(as_of=seen, remaining=None if report.remaining is None else extra)
            end = self._end(report, place, seen, extra, length)
            self._overruns.update([report.key] * (seen == now))
        return report, start, end

    def _gain_in_length(self, planned: Booking) -> int:
        """By how much its job's new time is longer. That does not change work that the plan had finished."""
        old = self._changes.old
        if planned.end <= self._now or planned.job not in self._new.jobs:
            return 0
        was = old.duration(planned.old_key, planned.place)
        becomes = self._new.duration(planned.key, planned.place, as_fast_as=old.machines[planned.place])
        return becomes - was if was and becomes else 0

    def _end(self, report: Report, place: Place, since: int, work: int, length: int) -> int:
        end = self._hours(place).end_of_running(since, work, length)
        if end is None:
            self._changes.faults.add(
                ("downtime",) if report.position is None else ("progress", report.position),
                f"downtime stops job {quoted(report.job)} at {quoted(report.stage)}, which is not pausable, and no "
                f'open stretch of {quoted(place[1])} holds a second run; add overtime, or report `"start": null`',
            )
        return since + work if end is None else end

    def _likely_start(self, report: Report, place: Place, guess: int, end: int) -> int:
        """The guess, put off until what is known to have come first on its machine and along its route."""
        ahead, before = self._known.last_to_end_before(place, end), self.booked.get((report.job, report.step - 1))
        moments = [ahead and ahead.end, before and before.start, before and before.end]
        moments.append(None if report.is_carried else self._last_seen_busy.get(place))
        return max([guess, *(moment for moment in moments if moment is not None and moment < end)])

    def _latest_end(self, report: Report, place: Place, start: int) -> int:
        """An operation has ended once other work starts on its machine, or once its job's next step has ended."""
        other, after = self._known.first_to_end_after(place, start), self.booked.get((report.job, report.step + 1))
        is_over = after and after.report and after.report.state == "done" and after.end >= report.as_of
        return min(other.start if other else FAR, after.end if after and is_over else FAR)

    def _wait_for_last_piece(self, booking: Booking) -> None:
        """A running step is not expected to end ahead of the step that feeds it."""
        before = self.booked.get((booking.job, booking.step - 1))
        if before and before.end > booking.end and not self._known.first_to_end_after(booking.place, booking.end):
            self.booked[booking.key] = booking._replace(end=before.end)

    def _clash(self, booking: Booking) -> Booking | None:
        other = self._known.first_to_end_after(booking.place, booking.start)
        return other if other and other.start < booking.end else None

    def _refuse_overlap(self, booking: Booking) -> None:
        if not (other := self._clash(booking)):
            return
        for blamed, fact in ((booking, other), (other, booking)):
            if blamed.report and blamed.report.position is not None:
                start, end = map(self._changes.in_words, (fact.start, fact.end))
                self._changes.faults.add(
                    ("progress", blamed.report.position),
                    f"on {quoted(fact.machine)} it overlaps job {quoted(fact.job)}, which by the reports runs there "
                    f"from {start} to {end}; a machine runs one operation at a time, so report both as they really ran",
                )
                return

    def _fits(self, booking: Booking) -> bool:
        before, after = (self.booked.get((booking.job, booking.step + offset)) for offset in (-1, 1))
        return (
            booking.start < booking.end
            and not self._clash(booking)
            and (before is None or _may_follow(before, booking))
            and (after is None or _may_follow(booking, after))
        )


def _may_follow(first: Booking, second: Booking) -> bool:
    """Two steps of a job overlap only where the reports say so, and never by an estimate."""
    if first.report and second.report and first.report.end is not None and second.report.start is not None:
        return first.start <= second.start
    return first.end <= second.start
