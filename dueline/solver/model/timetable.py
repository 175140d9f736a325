"""A whole plan and its cost. Every search's plans are added up here, and compared by `cost` alone."""

from typing import NamedTuple

import numpy as np

from dueline.plan import Plan, Totals
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import setup_time

Cost = tuple[int, ...]
"""A plan's totals for `Model.aims`. The lesser tuple is the better plan."""

LARGEST_SUM = 1 << 62
"""A weighted tardiness beyond this does not fit a kernel's integers."""
IMPOSSIBLE = 1 << 30
"""What a stranded operation adds to the misses, so that any plan that can run is better."""


class BeyondHorizonError(Exception):
    """A plan runs past the time up to which the calendars were expanded."""

    def __init__(self, makespan: int) -> None:
        super().__init__(makespan)
        self.makespan = makespan


class Timetable(NamedTuple):
    places: Table[Place]
    order: Ints
    """All operations, each after those that it waits for. Placing them in turn makes this plan, or one much like it."""
    totals: Totals
    """With the model's weights."""
    cost: Cost


class Run(Record):
    """For each operation, the search for the longest run that keeps its old order on a machine."""

    before: int
    """Its predecessor in the longest run that ends with it."""
    tip: int
    """In a machine's own part of the table: the operation that ends the best run of each length."""


def timetable_of(model: Model, places: Table[Place], order: Ints | None = None) -> Timetable:
    """Takes every operation's machine, start and end, and fills in its set-up's start."""
    arrays = model.arrays
    if order is None:
        order = places["start"].argsort(kind="stable")
    completions = np.empty(model.job_count, np.int64)
    jobs, weight, weighted, tardiness, worst, setups, makespan, deadlines, pins = add_up(
        arrays, places, order, arrays.machines["family"].copy(), completions
    )
    if model.has_calendars and (last_end := int(places["end"].max(initial=0))) >= model.horizon:
        if not (stranded := stranded_operations(model, places)):
            raise BeyondHorizonError(last_end)
        deadlines += IMPOSSIBLE * len(stranded)
    if weight * worst > LARGEST_SUM:
        lateness = (completions - model.dues).clip(0).tolist()
        weighted = sum(weight * time for weight, time in zip(model.weights.tolist(), lateness, strict=True))
    changes = int(np.count_nonzero(changed_operations(model, places, order))) if model.shop.previous else 0
    promise = 0 if model.shop.promised is None else int(completions[model.shop.promised])
    totals = Totals(jobs, weight, weighted, tardiness, worst, setups, makespan, changes, promise, deadlines, pins)
    cost = [getattr(totals, aim) for aim in model.aims]
    if model.shop.promised is not None and model.shop.previous is not None and model.shop.pins:
        # A promise's deadlines protect the other jobs, so saving a pin is no reason to miss one.
        cost[0] += IMPOSSIBLE * deadlines
    return Timetable(places, order, totals, tuple(cost))


def stranded_operations(model: Model, places: Table[Place]) -> list[int]:
    """Those that depend on overtime and found none. It assumes a horizon beyond all overtime."""
    first_machines, stages = model.arrays.stages["first_machine"], model.arrays.operations["stage"]
    return [
        index
        for index, machines in model.scarce.items()
        if places["end"][index] >= model.horizon
        and places["machine"][index] - first_machines[stages[index]] in machines
    ]


def changed_operations(model: Model, places: Table[Place], order: Ints) -> Flags:
    """The operations that count for the aim `changes`."""
    old_machines = model.arrays.operations["old_machine"]
    is_changed: Flags = old_machines != NONE
    stayed = order[places["machine"][order] == old_machines[order]]
    stayed = stayed[old_machines[stayed].argsort(kind="stable")]
    spare_longest_runs(model.arrays, stayed, new_table(Run, len(stayed)), is_changed)
    return is_changed


def to_plan(model: Model, timetable: Timetable) -> Plan:
    """The timetable in the shop's own numbering, with the fixed operations back in."""
    places, arrays = timetable.places, model.arrays
    machines = places["machine"] - arrays.stages["first_machine"][arrays.operations["stage"]]
    columns = [machines, places["setup_start"], places["start"], places["end"]]
    if not (fixed := model.shop.fixed):
        return Plan(*columns)
    firsts = np.cumsum([0, *(len(job.route) for job in model.shop.jobs)])
    is_open, table = np.ones(firsts[-1], bool), np.empty((4, firsts[-1]), np.int64)
    jobs, steps, *facts = np.array([(at.job, at.step, at.machine, at.setup_start, at.start, at.end) for at in fixed]).T
    table[:, firsts[jobs] + steps], is_open[firsts[jobs] + steps] = facts, False
    table[:, is_open] = columns
    return Plan(*table)


@kernel
def add_up(
    shop: ShopArrays, places: Table[Place], order: Ints, families: Ints, completions: Ints
) -> tuple[int, int, int, int, int, int, int, int, int]:
    setups = missed_pins = 0
    for index in order:
        operation, spot = shop.operations[index], places[index]
        machine = shop.machines[spot.machine]
        setup = setup_time(shop.setup_times, machine, families[spot.machine], operation)
        # A set-up is done as late as it can be, which is when a plant would do it.
        spot.setup_start = start_to_end_by(shop.stretches, machine, spot.start, setup)
        families[spot.machine] = operation.family
        setups += setup
        missed_pins += -FAR < operation.pinned_start < spot.start
    count = weight = weighted = tardiness = worst = missed_deadlines = 0
    makespan = -FAR if len(shop.jobs) else 0
    for job in range(len(shop.jobs)):
        row = shop.jobs[job]
        end = row.release if row.first_operation == row.end_operation else places[row.end_operation - 1].end
        completions[job], makespan = end, max(makespan, end)
        missed_deadlines += end > row.deadline
        if end > row.due:
            count, weight, weighted = count + 1, weight + row.weight, weighted + row.weight * (end - row.due)
            tardiness, worst = tardiness + end - row.due, max(worst, end - row.due)
    return count, weight, weighted, tardiness, worst, setups, makespan, missed_deadlines, missed_pins


@kernel
def spare_longest_runs(shop: ShopArrays, stayed: Ints, runs: Table[Run], is_changed: Flags) -> None:
    """`stayed` has the operations that are on their old machines, by machine and then in running order."""
    first = 0
    while first < len(stayed):
        machine, end, length = shop.operations[stayed[first]].old_machine, first, 0
        while end < len(stayed) and shop.operations[stayed[end]].old_machine == machine:
            shorter = _runs_ending_before(shop, stayed, runs[first : first + length], stayed[end])
            runs[end].before = runs[first + shorter - 1].tip if shorter else NONE
            runs[first + shorter].tip, length, end = end, max(length, shorter + 1), end + 1
        member = runs[first + length - 1].tip
        while member != NONE:
            is_changed[stayed[member]], member = False, runs[member].before
        first = end


@helper
def _runs_ending_before(shop: ShopArrays, stayed: Ints, runs: Table[Run], operation: int) -> int:
    low, high = 0, len(runs)
    while low < high:
        middle = (low + high) >> 1
        if shop.operations[stayed[runs[middle].tip]].old_start < shop.operations[operation].old_start:
            low = middle + 1
        else:
            high = middle
    return low
