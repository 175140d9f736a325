"""Turns a shop into the arrays that the kernels read. The smallest shops are solved in a millisecond, this included."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from dueline.shop import Shop, Step, StepTime, duration_on
from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Floats, Ints, Table, new_table, table_of
from dueline.solver.model.arrays import (
    FAR,
    NO_SETUP,
    NONE,
    Hold,
    JobRow,
    MachineRow,
    Measure,
    OperationRow,
    ResourceRow,
    ShopArrays,
    StageRow,
    Use,
)
from dueline.solver.model.features import PLANT_RULES
from dueline.solver.model.hours import Horizon, StretchTable
from dueline.solver.model.setups import SetupTables, family_numbers, note_least_setups
from dueline.solver.model.side_constraints import (
    Numbering,
    forced_machines,
    link_assemblies,
    note_pins_and_previous,
    resource_tables,
)

_NO_INTS = np.empty(0, np.int64)
_NO_RESOURCES = new_table(ResourceRow, 0), new_table(Use, 0), new_table(Hold, 0)
_WITHOUT_SETUP = (False, NO_SETUP, 0, 0, 0, 0)


class Builder:
    """Weights are divided by `weight_unit`. Families tell jobs apart only where some machine has set-ups."""

    def __init__(self, shop: Shop, horizon: Horizon, weight_unit: int, features: set[str]) -> None:
        self._shop, self._weight_unit, self._features = shop, weight_unit, features
        self._machines = [machine for stage in shop.stages for machine in stage.machines]
        self._first_machines = [0]
        for stage in shop.stages:
            self._first_machines.append(self._first_machines[-1] + len(stage.machines))
        self.has_setups = any(machine.setup for machine in self._machines)
        self._families = family_numbers(shop) if self.has_setups else {}
        self._ready = [max(shop.now, machine.available_from) for machine in self._machines]
        self._set_up_for = [machine.family for machine in self._machines]
        self._releases = [job.release for job in shop.jobs]
        routes = [job.route for job in shop.jobs]
        fixed_counts = self._take_out_fixed(routes) if shop.fixed else [0] * len(routes)
        self.numbering = Numbering(fixed_counts, [len(route) for route in routes])
        self._steps = [step for route in routes for step in route]
        self._hours = StretchTable(min(self._ready), horizon)

    def build(self, measures: Table[Measure], dates: Ints) -> ShopArrays:
        shop, steps, firsts, families = self._shop, self._steps, self.numbering.firsts, self._families
        jobs = table_of(
            JobRow,
            [
                (
                    *(FAR if job.due is None else job.due, FAR if job.deadline is None else job.deadline),
                    *(
                        job.weight // self._weight_unit,
                        release,
                        families.get(job.family, NONE),
                        first,
                        end,
                        0,
                        0,
                        0,
                        0,
                        0,
                    ),
                )
                for job, release, first, end in zip(shop.jobs, self._releases, firsts, firsts[1:], strict=False)
            ],
        )
        plain_times, listed = self._times()
        listing_stages = {steps[operation].stage for operation in listed}
        setups = SetupTables(families)
        stages, machines, widths = self._machine_rows(listing_stages, setups)
        stage_numbers = [step.stage for step in steps]
        operations, resources = new_table(OperationRow, len(steps)), _NO_RESOURCES
        if shop.resources:
            resources = resource_tables(
                shop, steps, operations, self._hours, keeps_all=not self._features.isdisjoint(PLANT_RULES)
            )
        arrays = ShopArrays(
            jobs,
            operations,
            table_of(StageRow, stages),
            table_of(MachineRow, machines),
            np.zeros(sum([widths[stage] for stage in stage_numbers]), np.int64),
            self._hours.table(),
            setups.times() if self.has_setups else _NO_INTS,
            link_assemblies(shop, self.numbering, jobs) if any(job.after for job in shop.jobs) else _NO_INTS,
            *resources,
            measures,
            dates,
        )
        entries = [(operation, *entry) for operation, times in listed.items() for entry in times.items()]
        fill_operations(
            arrays,
            np.array([stage_numbers, [step.transfer_time for step in steps]], np.int64),
            np.array(plain_times + [machine.speed for machine in self._machines], np.float64),
            np.array(entries, np.int64).reshape(-1, 3),
        )
        for stage in listing_stages:
            self._find_twins(arrays, stage)
        if self.has_setups:
            if "step.family" in self._features:
                own = [index for index, step in enumerate(steps) if step.family is not None]
                operations["family"][own] = [families[steps[index].family] for index in own]
            note_least_setups(shop, operations, arrays.machines, [*families, None], self._set_up_for)
        if shop.pins or shop.previous:
            first_machines = arrays.stages["first_machine"]
            note_pins_and_previous(shop, self.numbering, operations, first_machines, arrays.machines["last_frozen"])
        return arrays

    def _take_out_fixed(self, routes: list[Sequence[Step]]) -> list[int]:
        """Returns how many of each job's steps are fixed."""
        jobs, counts = self._shop.jobs, [0] * len(routes)
        for fixed in sorted(self._shop.fixed, key=lambda operation: (operation.start, operation.end)):
            job = jobs[fixed.job]
            step = job.route[fixed.step]
            machine = self._first_machines[step.stage] + fixed.machine
            self._ready[machine], self._set_up_for[machine] = max(self._ready[machine], fixed.end), job.family_at(step)
            if fixed.step >= counts[fixed.job]:
                counts[fixed.job], routes[fixed.job] = fixed.step + 1, job.route[fixed.step + 1 :]
                self._releases[fixed.job] = fixed.end + (step.transfer_time if routes[fixed.job] else 0)
        return counts

    def _times(self) -> tuple[list[StepTime], dict[int, Mapping[int, int]]]:
        """Each operation's time at speed 1, with 0 for those whose times are listed by machine; and those lists."""
        shop, times = self._shop, [step.time for step in self._steps]
        listed = {operation: time for operation, time in enumerate(times) if not isinstance(time, float | int)}
        if shop.pins or shop.freeze_until is not None:
            for operation, offset in forced_machines(shop, self.numbering).items():
                step = self._steps[operation]
                duration = duration_on(step.time, offset, shop.stages[step.stage].machines[offset])
                assert duration is not None, "the request lets an operation be held only where it can run"
                listed[operation] = {offset: duration}
        for operation in listed:
            times[operation] = 0.0
        return times, listed

    def _machine_rows(
        self, listing_stages: set[int], setups: SetupTables
    ) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]], list[int]]:
        """Also each stage's number of columns. Machines of one speed share a column, unless times are listed."""
        stages: list[tuple[int, ...]] = []
        machines: list[tuple[int, ...]] = []
        widths = []
        for index, stage in enumerate(self._shop.stages):
            first = len(machines)
            columns: dict[float, int] = {}
            twins: dict[Hashable, int] = {}
            for number, machine in enumerate(stage.machines, first):
                column = columns.setdefault(number if index in listing_stages else machine.speed, len(columns))
                machines.append(
                    (
                        *(index, self._ready[number], self._families.get(self._set_up_for[number], NONE), column),
                        twins.setdefault((column, machine.calendar, id(machine.setup)), number),
                        *self._hours.range_of({machine.calendar}),
                        stage.pausable,
                        *(setups.fields_of(machine.setup) if machine.setup else _WITHOUT_SETUP),
                        *(0, 0, NONE),
                    )
                )
            hours = self._hours.range_of({machine.calendar for machine in stage.machines})
            stages.append((first, len(machines), *hours, len(twins) == 1 and stage.machines[0].setup is None))
            widths.append(len(columns))
        return stages, machines, widths

    def _find_twins(self, arrays: ShopArrays, stage: int) -> None:
        """Listed times can be the same on several machines, or on all."""
        machines, first = self._shop.stages[stage].machines, self._first_machines[stage]
        rows = arrays.operations["durations_at"][arrays.operations["stage"] == stage]
        twins: dict[Hashable, int] = {}
        for offset, machine in enumerate(machines):
            key = (arrays.durations[rows + offset].tobytes(), machine.calendar, id(machine.setup))
            arrays.machines["twin"][first + offset] = twins.setdefault(key, first + offset)
        arrays.stages["interchangeable"][stage] = len(twins) == 1 and machines[0].setup is None


@kernel
def fill_operations(shop: ShopArrays, steps: Ints, times_and_speeds: Floats, listed: Ints) -> None:
    """`steps` has a row of stages and one of transfer times. `listed` has rows of (operation, column, time)."""
    stored = 0
    for job in range(len(shop.jobs)):
        row = shop.jobs[job]
        for index in range(row.first_operation, row.end_operation):
            operation, is_last = shop.operations[index], index + 1 == row.end_operation
            operation.job, operation.stage, operation.family = job, steps[0, index], row.family
            operation.before = NONE if index == row.first_operation else index - 1
            operation.after, operation.transfer = NONE if is_last else index + 1, 0 if is_last else steps[1, index]
            operation.pinned_start, operation.follows, operation.old_machine = -FAR, NONE, NONE
            operation.durations_at, operation.shortest = stored, FAR
            stage, time = shop.stages[operation.stage], times_and_speeds[index]
            for machine in range(stage.first_machine, stage.end_machine):
                slot = operation.durations_at + shop.machines[machine].column
                stored = max(stored, slot + 1)
                if time:
                    shop.durations[slot] = max(1, int(np.rint(time / times_and_speeds[len(shop.operations) + machine])))
                    operation.shortest = min(operation.shortest, shop.durations[slot])
    for entry in range(len(listed)):
        operation = shop.operations[listed[entry, 0]]
        shop.durations[operation.durations_at + listed[entry, 1]] = listed[entry, 2]
        operation.shortest = min(operation.shortest, listed[entry, 2])
