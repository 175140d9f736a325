"""What the floor says about an operation, and how that is written into a request for later re-plans."""

from typing import Literal, NamedTuple

from dueline.replan.body import Json
from dueline.replan.named_shop import Crew, StepKey
from dueline.request import Clock
from dueline.request.schema.body import ReportBody
from dueline.shop import PlacedOperation


class Report(NamedTuple):
    """What it leaves out is None, and has to be estimated."""

    job: str
    step: int
    stage: str
    state: Literal["done", "running", "not_begun"]
    as_of: int
    """When that was its state."""
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    fraction_done: float | None = None
    position: int | None = None
    """Its place in `progress`. None if it comes from an order list, or from an earlier re-plan."""
    is_carried: bool = False
    """Whether it comes from an earlier re-plan."""
    crew: Crew | None = None

    @property
    def key(self) -> StepKey:
        return self.job, self.step

    @property
    def is_from_a_list(self) -> bool:
        return self.position is None and not self.is_carried

    @property
    def is_open_ended(self) -> bool:
        """Whether it leaves room for the operation to have ended at any time, so that later work can show when."""
        has_only_a_start = self.position is not None and self.remaining is None and self.fraction_done is None
        return self.end is None and (self.is_carried or has_only_a_start)

    def replacing(self, earlier: "Report") -> "Report":
        """A new report keeps the machine and the times of the earlier one, unless it says otherwise."""
        start, end = self.start, self.end
        if start is None and earlier.start is not None and (end is None or earlier.start < end):
            start = earlier.start
        if self.state == "done" and end is None and earlier.end is not None and (start is None or start < earlier.end):
            end = earlier.end
        return self._replace(machine=self.machine or earlier.machine, start=start, end=end)

    def written(self, clock: Clock) -> Json:
        """As the `report` of a fixed operation."""
        entry: Json = {"state": self.state, "as_of": clock.number(self.as_of)}
        if known := [name for name, moment in (("start", self.start), ("end", self.end)) if moment is not None]:
            entry["known"] = known
        if self.state == "running" and self.remaining is not None:
            entry["remaining"] = clock.number(self.remaining)
        return entry


def carried_report(entry: Json, job: str, place: tuple[str, str], fact: PlacedOperation, clock: Clock) -> Report:
    """The reverse of `Report.written`."""
    body = ReportBody.model_validate(entry)
    known = body.known or ()
    return Report(
        *(job, fact.step, place[0], body.state, clock.moment(body.as_of), place[1]),
        start=fact.start if "start" in known else None,
        end=fact.end if "end" in known else None,
        remaining=None if body.remaining is None else clock.duration(body.remaining),
        is_carried=True,
    )
