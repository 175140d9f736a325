"""Turns a shop into the arrays that the kernels read."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from dueline.calendars import Calendar
from dueline.shop import Shop, Stage, StageTime
from dueline.solver.model.arrays import (
    FAMILY_SETUP,
    FAR,
    JOB,
    MACHINE,
    NO_SETUP,
    NONE,
    OPERATION,
    STAGE,
    STRETCH,
    Instance,
    Ints,
)
from dueline.solver.model.setups import entry_setups, family_numbers, first_setup_savings, least_setups, matrix_table


def build_instance(shop: Shop, horizon: int) -> Instance:
    """Fixed operations become their machines' ready times and their jobs' releases, and leave the problem.

    Machines count as open from `horizon` on. That only relaxes the shop, so bounds hold, but a plan must end before it.
    """
    families = family_numbers(shop)
    ready = [[max(shop.now, machine.available_from) for machine in stage.machines] for stage in shop.stages]
    set_up_for = [[machine.family for machine in stage.machines] for stage in shop.stages]
    releases = [job.release for job in shop.jobs]
    open_times: list[Sequence[StageTime]] = [job.times for job in shop.jobs]
    for fixed in sorted(shop.fixed, key=lambda operation: (operation.stage, operation.start, operation.end)):
        ready[fixed.stage][fixed.machine] = max(ready[fixed.stage][fixed.machine], fixed.end)
        set_up_for[fixed.stage][fixed.machine] = shop.jobs[fixed.job].family
        later_times = shop.jobs[fixed.job].times[fixed.stage + 1 :]
        open_times[fixed.job] = [*[None] * (fixed.stage + 1), *later_times]
        has_more = any(time is not None for time in later_times)
        releases[fixed.job] = fixed.end + has_more * shop.stages[fixed.stage].transfer_time

    jobs = np.array(
        [
            (FAR if job.due is None else job.due, job.weight, release, families.get(job.family, NONE))
            for job, release in zip(shop.jobs, releases, strict=True)
        ],
        dtype=JOB,
    )
    calendars = _Stretches(min(min(times) for times in ready), horizon)
    operations = np.zeros((len(shop.jobs), len(shop.stages)), OPERATION)
    stages: list[tuple[int, ...]] = []
    machines: list[tuple[int, ...]] = []
    durations: list[Ints] = []
    stored = 0
    for index, stage in enumerate(shop.stages):
        times = [job_times[index] for job_times in open_times]
        visitors = [job for job, time in enumerate(times) if time is not None]
        table, columns = _duration_table(stage, [time for time in times if time is not None])
        column = operations[:, index]
        rows: Any = slice(None) if len(visitors) == len(times) else visitors
        column["shortest"][rows] = table[:, 0] if table.shape[1] == 1 else np.where(table > 0, table, FAR).min(axis=1)
        column["durations_at"][rows] = np.arange(stored, stored + table.size, table.shape[1])
        durations.append(table.ravel())
        stored += table.size
        savings = [0] * len(stage.machines)
        if stage.setup:
            visiting = [shop.jobs[job].family for job in visitors]
            entries = entry_setups(stage.setup, visiting)
            column["least_setup"][rows] = least_setups(stage.setup, visiting, set_up_for[index])
            column["entry_extra"][rows] = [entries.get(family, 0) if family else 0 for family in visiting]
            column["entry_extra"] = np.maximum(column["entry_extra"] - column["least_setup"], 0)
            savings = first_setup_savings(stage.setup, entries, set_up_for[index])

        first = len(machines)
        twins: dict[Hashable, int] = {}
        for offset, machine in enumerate(stage.machines):
            twin = twins.setdefault((columns[offset], machine.calendar), first + offset)
            family = families.get(set_up_for[index][offset], NONE)
            hours = calendars.of({machine.calendar})
            machines.append((ready[index][offset], family, columns[offset], twin, savings[offset], *hours))
        rule = stage.setup
        setup = (FAMILY_SETUP, rule.needs_job, rule.default, rule.same_family, bool(rule.matrix)) if rule else None
        stages.append(
            (
                *(first, len(machines), stage.transfer_time, stage.pausable),
                *(setup or (NO_SETUP, 0, 0, 0, 0)),
                len(twins) == 1 and rule is None,
                *calendars.of({machine.calendar for machine in stage.machines}),
            )
        )
    return Instance(
        jobs,
        np.array(stages, dtype=STAGE),
        np.array(machines, dtype=MACHINE),
        operations,
        np.concatenate(durations),
        calendars.as_records(),
        matrix_table(shop, families),
    )


def _duration_table(stage: Stage, times: list[Any]) -> tuple[Ints, list[int]]:
    """A row for each operation, and each machine's column. Machines with the same times share a column."""
    speeds = [machine.speed for machine in stage.machines]
    per_machine = {row: time for row, time in enumerate(times) if not isinstance(time, float | int)}
    column_speeds = speeds if per_machine else list(dict.fromkeys(speeds))
    plain = np.array([0.0 if isinstance(time, Mapping) else time for time in times] if per_machine else times, float)
    table = np.maximum(np.rint(plain[:, None] / column_speeds), 1).astype(np.int64)
    if not per_machine:
        return table, [column_speeds.index(speed) for speed in speeds]
    for row, by_machine in per_machine.items():
        table[row] = 0
        table[row, list(by_machine)] = list(by_machine.values())
    first_alike: dict[bytes, int] = {}
    return table, [first_alike.setdefault(column.tobytes(), offset) for offset, column in enumerate(table.T)]


class _Stretches:
    """Expands each set of calendars once, into the time when any of them is open."""

    def __init__(self, since: int, horizon: int) -> None:
        self._since, self._horizon = since, horizon
        self._ranges: dict[frozenset[Calendar], tuple[int, int]] = {}
        self._blocks: list[Ints] = []
        self._count = 0

    def of(self, calendars: set[Calendar | None]) -> tuple[int, int]:
        if None in calendars:
            return 0, 0
        key = frozenset(calendar for calendar in calendars if calendar is not None)
        if key not in self._ranges:
            self._blocks.append(self._expand(key))
            self._ranges[key] = (self._count, self._count + len(self._blocks[-1]))
            self._count += len(self._blocks[-1])
        return self._ranges[key]

    def as_records(self) -> Any:
        return np.concatenate(self._blocks).view(STRETCH).ravel() if self._blocks else np.empty(0, STRETCH)

    def _expand(self, calendars: frozenset[Calendar]) -> Ints:
        beyond = np.array([[self._horizon, 64 * FAR]])
        spans = np.concatenate([*(calendar.stretches(self._since, self._horizon) for calendar in calendars), beyond])
        spans = spans[np.argsort(spans[:, 0])]
        reach = np.maximum.accumulate(spans[:, 1])
        opens = np.append(True, spans[1:, 0] > reach[:-1])
        starts, ends = spans[opens, 0], reach[np.append(opens[1:], True)]
        return np.column_stack([starts, ends, np.cumsum(ends - starts) - (ends - starts)])
