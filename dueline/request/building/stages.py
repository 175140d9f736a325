"""Builds the stages, their machines and their calendars."""

from collections.abc import Sequence
from dataclasses import dataclass

from dueline.calendars import DAY, Calendar, Spans, Week, merged
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, field_name, quoted, shown
from dueline.request.limits import MAX_CALENDAR_ENTRIES, MAX_MATRIX_ENTRIES, MAX_NAME_LENGTH
from dueline.request.schema.body import DowntimeBody, Hours, MachineBody, RequestBody, SetupBody, ShiftBody, StageBody
from dueline.request.schema.scalars import zero_if_none
from dueline.shop import Machine, SetupRule, Stage


def read_stages(body: RequestBody, clock: Clock, faults: Faults) -> list[Stage]:
    reader = _StageReader(clock, faults)
    shop_hours = reader.calendar(body, (), None)
    stages = [reader.stage(stage, index, shop_hours) for index, stage in enumerate(body.stages)]
    _check_unique([stage.name for stage in stages], ("stages",), "stages", faults)
    return stages


def read_downtime(stop: DowntimeBody, path: Path, clock: Clock, faults: Faults) -> Spans:
    """The closure as one span, or none if it is empty or wrong."""
    start = faults.read(clock.moment, stop.start, (*path, "start"), None)
    end = faults.read(clock.deadline, stop.end, (*path, "end"), None)
    if start is None or end is None:
        return ()
    if end < start:
        faults.add((*path, "end"), f"downtime must end after its start, {shown(stop.start)}, not at {shown(stop.end)}")
    return ((start, end),) if start < end else ()


@dataclass
class _StageReader:
    clock: Clock
    faults: Faults
    calendar_entries: int = 0
    matrix_entries: int = 0

    def stage(self, body: StageBody, index: int, shop_hours: Calendar | None) -> Stage:
        path = ("stages", index)
        name = body.name or f"Stage {index + 1}"
        hours = self.calendar(body, path, shop_hours)
        machines = [
            Machine(f"{name}-{place + 1}", calendar=hours)
            if machine is None
            else self._machine(machine, (*path, "machines", place), hours)
            for place, machine in enumerate(body.machines)
        ]
        if len(machines[-1].name) > MAX_NAME_LENGTH:
            self.faults.add(
                (*path, "name"), f"with a machine's number, a name must fit in {MAX_NAME_LENGTH} characters"
            )
        _check_unique([machine.name for machine in machines], (*path, "machines"), "machines of a stage", self.faults)
        setup = self._setup(body.setup, (*path, "setup")) if body.setup else None
        transfer_time = self.faults.read(self.clock.duration, body.transfer_time, (*path, "transfer_time"), 0)
        return Stage(name, machines, setup, transfer_time, body.pausable)

    def _machine(self, body: MachineBody, path: Path, stage_hours: Calendar | None) -> Machine:
        available_from = self.faults.read(
            self.clock.moment, zero_if_none(body.available_from), (*path, "available_from"), 0
        )
        return Machine(
            body.name, float(body.speed), available_from, body.family, self.calendar(body, path, stage_hours)
        )

    def calendar(self, body: Hours, path: Path, outer: Calendar | None) -> Calendar | None:
        """The hours at one level, given those of the level around it."""
        if not body.shifts and not body.downtime:
            return outer
        week, downtime = (outer.week, list(outer.downtime)) if outer else (None, [])
        if body.shifts:
            week = self._week(body.shifts, (*path, "shifts"))
        for index, stop in enumerate(body.downtime or ()):
            downtime += read_downtime(stop, (*path, "downtime", index), self.clock, self.faults)
        self.calendar_entries += len(downtime) + (len(week.spans) if week else 0)
        if self.calendar_entries > MAX_CALENDAR_ENTRIES:
            self.faults.add(
                path,
                f"the machines' calendars add up to more than {MAX_CALENDAR_ENTRIES:,} shifts and closures; "
                "leave out downtime that lies outside the period being planned",
            )
            self.faults.raise_any()
        return Calendar(week, merged(downtime)) if week or downtime else None

    def _week(self, shifts: Sequence[ShiftBody], path: Path) -> Week | None:
        if self.clock.origin is None:
            self.faults.add(path, "shifts follow the calendar, so the request needs `start`, the timestamp of time 0")
        spans = [
            (day * DAY + shift.opens, day * DAY + shift.opens + ((shift.to - shift.opens) % DAY or DAY))
            for shift in shifts
            for day in shift.days
        ]
        return Week.from_shifts(spans, self.clock.zone, self.clock.origin_ms)

    def _setup(self, body: SetupBody, path: Path) -> SetupRule | None:
        """None if no set-up takes any time, so that such a stage costs the solver nothing."""
        read, duration = self.faults.read, self.clock.duration
        default = read(duration, body.default, (*path, "default"), 0)
        same_family = read(duration, body.same_family, (*path, "same_family"), 0)
        matrix = {}
        for before, row in (body.matrix or {}).items():
            at = (*path, "matrix", before)
            if not isinstance(row, dict):
                self.faults.add(at, f"{field_name(at)} must be an object of family and duration, not {shown(row)}")
                continue
            self.matrix_entries += len(row)
            if self.matrix_entries > MAX_MATRIX_ENTRIES:
                self.faults.add(at[:-1], f"the set-up matrices may hold at most {MAX_MATRIX_ENTRIES:,} entries in all")
                self.faults.raise_any()
            matrix[before] = {to: read(duration, time, (*at, to), 0) for to, time in row.items() if time is not None}
        if default or same_family or any(any(row.values()) for row in matrix.values()):
            return SetupRule(default, same_family, matrix, body.needs_job)
        return None


def _check_unique(names: Sequence[str], path: Path, what: str, faults: Faults) -> None:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            faults.add((*path, index), f"two {what} are named {quoted(name)}; give each its own name")
        seen.add(name)
