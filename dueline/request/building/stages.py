"""Builds the stages, their machines and their set-up rules."""

from dataclasses import dataclass

from dueline.calendars import Calendar
from dueline.request.building.hours import HoursReader, in_effect
from dueline.request.building.names import check_unique
from dueline.request.building.resources import Roster
from dueline.request.clock import Clock
from dueline.request.errors import Faults, Path, field_name, shown
from dueline.request.limits import MAX_MATRIX_ENTRIES, MAX_NAME_LENGTH
from dueline.request.schema.body import MachineBody, RequestBody, SetupBody, StageBody
from dueline.request.schema.scalars import zero_if_none
from dueline.shop import Machine, SetupRule, Stage


def read_stages(body: RequestBody, hours: HoursReader, roster: Roster, faults: Faults) -> list[Stage]:
    reader = _StageReader(hours.clock, faults, hours, roster)
    shop_hours = reader.hours.level(body, (), None)
    stages = [reader.stage(stage, index, shop_hours, body.variation) for index, stage in enumerate(body.stages)]
    check_unique([stage.name for stage in stages], ("stages",), "stages", faults)
    return stages


@dataclass
class _StageReader:
    clock: Clock
    faults: Faults
    hours: HoursReader
    roster: Roster
    matrix_entries: int = 0

    def stage(self, body: StageBody, index: int, shop_hours: Calendar | None, variation: float | None) -> Stage:
        path = ("stages", index)
        name = body.name or f"Stage {index + 1}"
        hours = self.hours.level(body, path, shop_hours)
        setup = self._setup(body.setup, (*path, "setup")) if body.setup else None
        calendar = in_effect(hours)
        machines = [
            Machine(f"{name}-{place + 1}", calendar=calendar, setup=setup, batch_capacity=body.batch_capacity)
            if machine is None
            else self._machine(machine, (*path, "machines", place), hours, setup, body.batch_capacity)
            for place, machine in enumerate(body.machines)
        ]
        if len(machines[-1].name) > MAX_NAME_LENGTH:
            self.faults.add(
                (*path, "name"), f"with a machine's number, a name must fit in {MAX_NAME_LENGTH} characters"
            )
        check_unique([machine.name for machine in machines], (*path, "machines"), "machines of a stage", self.faults)
        return Stage(name, machines, body.pausable, variation if body.variation is None else body.variation)

    def _machine(
        self, body: MachineBody, path: Path, stage_hours: Calendar | None, setup: SetupRule | None, capacity: int | None
    ) -> Machine:
        available_from = self.faults.read(
            self.clock.moment, zero_if_none(body.available_from), (*path, "available_from"), 0
        )
        calendar = in_effect(self.hours.level(body, path, stage_hours))
        if body.setup is not None:
            setup = self._setup(body.setup, (*path, "setup"))
        return Machine(
            *(body.name, float(body.speed), available_from, body.family, calendar, setup, body.retired),
            batch_capacity=body.batch_capacity or capacity,
            needs=self.roster.of_machine(body, path),
        )

    def _setup(self, body: SetupBody, path: Path) -> SetupRule | None:
        """None if no set-up takes any time, so that such a machine costs the solver nothing."""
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
