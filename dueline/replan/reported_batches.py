"""Tells which reports speak of one batch, and what the others say about a batch that one of them is in."""

from collections.abc import Mapping

from dueline.replan.begun import Booking
from dueline.replan.named_shop import NamedShop, Place, StepKey
from dueline.replan.planned_work import PlannedWork
from dueline.replan.queues import MachineQueues
from dueline.replan.reports import Report


class ReportedBatches:
    """`booked` and `known` grow as the reports are booked."""

    def __init__(
        self,
        new: NamedShop,
        work: PlannedWork,
        reports: Mapping[StepKey, Report],
        booked: Mapping[StepKey, Booking],
        known: MachineQueues,
    ) -> None:
        self._new, self._work, self._reports, self._booked, self._known = new, work, reports, booked, known
        self._not_begun = {key for key, report in reports.items() if report.state == "not_begun"}

    def reported_start(self, report: Report, place: Place) -> int | None:
        """Of another operation that the plan had in its batch."""
        others = (self._reports.get(each.key) for each in self._work.mates_of(report.key, place))
        starts = (each.start for each in others if each and each.machine in (None, place[1]))
        return min((start for start in starts if start is not None), default=None)

    def length(self, report: Report, place: Place) -> int:
        """A batch takes as long as its longest operation, of those that are not known to have stayed out."""
        planned = self._work.by_key.get(report.key)
        own = self._work.shop_of(report.job).duration(report.key, place) or (
            planned.end - planned.start if planned else 1
        )
        mates = (each for each in self._work.mates_of(report.key, place) if each.key not in self._not_begun)
        return max([own, *(self._work.shop_of(each.job).duration(each.key, place) or 0 for each in mates)])

    def mate_of(self, report: Report, place: Place, length: int) -> Booking | None:
        """Another operation of its batch that is booked already. The floor may clock them a little apart."""
        if not self._new.runs_batches(place):
            return None
        if (start := report.start) is not None:
            other, family = self._known.first_to_end_after(place, start), self._family(report.key)
            is_near = other and 2 * abs(other.start - start) < length and self._family(other.key) == family
            return other if other and (other.start == start or is_near) else None
        if report.end is not None:
            other = self._known.first_to_end_after(place, report.end - 1)
            if other and other.end == report.end:
                return other
        for mate in (self._booked.get(each.key) for each in self._work.mates_of(report.key, place)):
            if mate and mate.place == place and mate.report:
                if report.end is not None:
                    is_alike = mate.start < report.end and 2 * abs(mate.end - report.end) < length
                else:
                    is_alike = report.is_carried or report.state == mate.report.state
                if is_alike:
                    return mate
        return None

    def _family(self, key: StepKey) -> str | None:
        return self._work.shop_of(key[0]).family(key)
