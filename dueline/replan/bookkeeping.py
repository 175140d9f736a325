"""Gives each reported operation its machine and its times, estimating those that the report leaves out."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from dueline.open_time import FAR
from dueline.replan.begun import Booking, batches_of, in_order
from dueline.replan.changes import Changes
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.planned_work import PlannedWork
from dueline.replan.queues import MachineQueues
from dueline.replan.reported_batches import ReportedBatches
from dueline.replan.reports import Report
from dueline.replan.retiming import WorkHours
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
        work: PlannedWork,
        reports: Mapping[StepKey, Report],
        is_followed: Callable[[Booking], bool],
    ) -> None:
        self._changes, self._now, self._new, self._work = changes, changes.now, new, work
        self._planned = work.by_key
        self._reports = {key: report for key, report in reports.items() if report.state != "not_begun"}
        self._is_followed = is_followed
        self._known = MachineQueues()
        self._seen_busy: dict[tuple[str, str | None], list[tuple[int, StepKey]]] = defaultdict(list)
        """For each machine, in order, the last moment at which each open-ended operation was known to run."""
        for report in (each for each in self._reports.values() if each.is_open_ended and each.state == "running"):
            seen = report.as_of if report.is_carried or report.start is None else report.start + 1
            insort(self._seen_busy[report.stage, next(self._machines(report), None)], (seen, report.key))
        self._overruns: set[StepKey] = set()
        self.booked: dict[StepKey, Booking] = {}
        self._batches = ReportedBatches(new, work, reports, self.booked, self._known)
        self.set_aside: list[Report] = []
        self.cut_short: list[str] = []
        """Jobs with work that must have ended early, since reported work came after it."""

    def book(self) -> None:
        for report in sorted(self._reports.values(), key=self._surest_first):
            choices = (self._booking(report, (report.stage, machine)) for machine in self._machines(report))
            fitting = (each for each in choices if each and (not report.is_from_a_list or self._fits(each)))
            if booking := next(fitting, None):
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
        for key, load in batches_of([self.booked[each.key] for each in running], self._new).items():
            # A batch comes out when the last of its operations is expected to.
            self.booked[key] = self.booked[key]._replace(end=max(each.end for each in load))
        self._changes.note(
            "Still running though its time is up, so taken to need a tenth of that time more",
            [booking.job for booking in running if booking.key in self._overruns],
        )

    def _surest_first(self, report: Report) -> tuple[int, ...]:
        if report.is_open_ended:
            # The later of two such operations is booked first, since it ends the earlier one.
            return 2, -(self._planned[report.key].start if report.start is None else report.start), -report.step
        is_listed = report.is_from_a_list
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
        if len(allowed) == 1 or (report.is_from_a_list and report.state == "running"):
            yield from allowed

    def _booking(self, report: Report, place: Place) -> Booking | None:
        """None for a finished operation if nothing says when it ran."""
        planned = self._planned.get(report.key)
        length = self._batches.length(report, place)
        if report.crew is None:
            seen = report.as_of if report.state == "running" and planned and planned.start > report.as_of else None
            report = report._replace(
                crew=self._work.likely_crew(report.key, place, report.start if report.start is not None else seen)
            )
        if report.state == "running" and report.fraction_done is not None:
            report = report._replace(remaining=round(length * (1 - report.fraction_done)))
        if mate := self._batches.mate_of(report, place, length):
            return self._joined(report, mate, length)
        if report.state == "running":
            start = self._start_of_running(report, place, planned)
            limit = self._latest_end(report, place, start)
            report, end = self._end_of_running(report, place, start, length, has_moved_on=limit <= self._now)
        elif times := self._times_of_done(report, place, planned, length):
            start, end = times
            limit = self._latest_end(report, place, start)
        else:
            return None
        if limit < end:
            self.cut_short.append(report.job)
        end = min(end, limit)
        if limit <= self._now or (report.remaining == 0 and end <= self._now):
            report, start = report._replace(state="done"), min(start, end - 1)
        begin = planned.begin if planned and (planned.place, planned.start) == (place, start) else start
        booking = Booking(
            report.job,
            report.step,
            *place,
            begin,
            start,
            end,
            None,
            is_held=True,
            report=report,
            crew=report.crew or (),
        )
        return booking._replace(begin=start) if self._known.in_the_way_of(booking) else booking

    def _hours(self, report: Report, place: Place) -> WorkHours:
        return self._work.hours_of(Booking(*report.key, *place, 0, 0, 0, None, crew=report.crew or ()))

    def _joined(self, report: Report, mate: Booking, length: int) -> Booking:
        """What its own report leaves open is as for the rest of its batch."""
        assert mate.report, "only reports are booked"
        start, end = mate.start if report.start is None else report.start, report.end
        has_news = report.state == "running" and report.remaining is not None and not report.is_carried
        is_longer = length > self._batches.length(mate.report, mate.place) and mate.report.state == "running"
        if end is None and report.state == "running" and (has_news or is_longer):
            report, end = self._end_of_running(report, mate.place, start, length, has_moved_on=False)
        elif end is None and report.state == "running":
            report = report._replace(state=mate.report.state, as_of=mate.report.as_of, remaining=mate.report.remaining)
        if end is None:
            end = max(start + 1, mate.end if report.state == mate.report.state else min(mate.end, self._now))
        begin = mate.begin if start == mate.start else start
        return Booking(*report.key, *mate.place, begin, start, end, None, True, report=report, crew=report.crew or ())

    def _times_of_done(
        self, report: Report, place: Place, planned: Booking | None, length: int
    ) -> tuple[int, int] | None:
        start, end = report.start, report.end
        if end is None and planned and (report.is_carried or (start is None and planned.end <= self._now)):
            end = planned.end
        elif end is None and start is not None:
            end = min(self._now, self._hours(report, place).actual.after_working(start, length))
        elif end is None:
            return None
        guess = planned.start if planned and planned.start < end else end - length
        return self._likely_start(report, place, guess, end) if start is None else start, end

    def _start_of_running(self, report: Report, place: Place, planned: Booking | None) -> int:
        if report.start is not None:
            return report.start
        # Without `remaining` the start decides the end, and a guess that is too early would lose work.
        may_be_earlier = report.remaining is not None or report.is_carried
        guess = min(planned.start, report.as_of) if planned and may_be_earlier else report.as_of
        return self._likely_start(report, place, guess, report.as_of + 1)

    def _end_of_running(
        self, report: Report, place: Place, start: int, length: int, *, has_moved_on: bool
    ) -> tuple[Report, int]:
        """The report as later re-plans are to have it, and an end that lies after the last sign of its running."""
        earlier = self._planned[report.key] if report.is_carried else None
        gain = self._gain_in_length(earlier) if earlier else 0
        if report.remaining is not None:
            report = report._replace(remaining=max(0, report.remaining + gain))
        if earlier and not gain and not self._hours(report, place).differ(start, earlier.end):
            end = earlier.end
        else:
            since, work = (start, length) if report.remaining is None else (max(start, report.as_of), report.remaining)
            end = self._end(report, place, since, work, length)
        if has_moved_on or report.remaining == 0:
            return report, end
        # Where silence is no sign of progress, an operation runs until it is reported done or its job moves on.
        is_awaited = earlier and not self._is_followed(earlier) and (report.job, report.step + 1) not in self._reports
        seen = self._now if gain or is_awaited else report.as_of
        if end > seen:
            return report, end
        if seen == self._now:
            self._overruns.add(report.key)
        extra = max(1, round(length * OVERRUN_SHARE))
        report = report._replace(as_of=seen, remaining=None if report.remaining is None else extra)
        return report, self._end(report, place, seen, extra, length)

    def _gain_in_length(self, planned: Booking) -> int:
        """By how much its job's new time is longer. That does not change work that the plan had finished."""
        if planned.end <= self._now:
            return 0
        was, becomes = self._work.lengths(self._work.load_of(planned))
        return becomes - was if was and becomes else 0

    def _end(self, report: Report, place: Place, since: int, work: int, length: int) -> int:
        end = self._hours(report, place).end_of_running(since, work, length)
        if end is None:
            self._changes.faults.add(
                ("downtime",) if report.position is None else ("progress", report.position),
                f"downtime stops job {quoted(report.job)} at {quoted(report.stage)}, which is not pausable, and no "
                f'open stretch of {quoted(place[1])} holds a second run; add overtime, or report `"start": null`',
            )
        return since + work if end is None else end

    def _likely_start(self, report: Report, place: Place, guess: int, end: int) -> int:
        """The guess, put off until what is known to have come first on its machine and along its route."""
        if (with_its_batch := self._batches.reported_start(report, place)) is not None and with_its_batch < end:
            guess = with_its_batch
        ahead, before = self._known.last_to_end_before(place, end), self.booked.get((report.job, report.step - 1))
        moments = [ahead and ahead.end, before and before.start]
        if before and self._work.lots_between(before, place) == 1:
            moments.append(before.end)
        if not report.is_carried:
            busy, mates = self._seen_busy[place], {each.key for each in self._work.mates_of(report.key, place)}
            earlier = (busy[at] for at in reversed(range(bisect_left(busy, (end,)))))
            moments.append(next((seen for seen, key in earlier if key not in mates), None))
        return max([guess, *(moment for moment in moments if moment is not None and moment < end)])

    def _latest_end(self, report: Report, place: Place, start: int) -> int:
        """An open-ended operation is over once other work starts on its machine, or its job's next step has ended."""
        if not report.is_open_ended:
            return FAR
        other, after = self._known.first_to_end_after(place, start), self.booked.get((report.job, report.step + 1))
        limits = [other and other.start, after and after.report and after.report.end]
        return min((limit for limit in limits if limit is not None and limit > start), default=FAR)

    def _wait_for_last_piece(self, booking: Booking) -> None:
        """A running step is not expected to end ahead of the step that feeds it."""
        before = self.booked.get((booking.job, booking.step - 1))
        if before and before.end > booking.end and not self._known.first_to_end_after(booking.place, booking.end):
            self.booked[booking.key] = booking._replace(end=before.end)

    def _clash(self, booking: Booking) -> Booking | None:
        other = self._known.first_to_end_after(booking.place, booking.start)
        if other is None or other.start >= booking.end:
            return None
        report, place = booking.report, booking.place
        return None if report and self._batches.mate_of(report, place, self._batches.length(report, place)) else other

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
            and (before is None or self._may_follow(before, booking))
            and (after is None or self._may_follow(booking, after))
        )

    def _may_follow(self, first: Booking, second: Booking) -> bool:
        """Two steps of a job overlap only in lots or where the reports say so, and never by an estimate."""
        is_said = first.report and second.report and first.report.end is not None and second.report.start is not None
        return (
            first.start if is_said or self._work.lots_between(first, second.place) > 1 else first.end
        ) <= second.start
