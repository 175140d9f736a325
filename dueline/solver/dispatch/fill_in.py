"""Adds the remaining jobs to a partial plan, as early as they fit, without making an on-time job late.

The partial plan's operations keep their machines and their order but may slide, each up to a latest end. Latest ends
are worked out backwards, so any operation that meets its own leaves room for all that follow it to meet theirs.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.dispatch.dispatcher import Dispatcher
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import arrival_at, latest_start, place, setup_time
from dueline.solver.model.timetable import Timetable, timetable_of


class Queued(Record):
    """An operation of the partial plan."""

    successor: int
    """The next on its machine."""
    latest_end: int
    arrive_by: int


class MachineQueue(Record):
    """A machine."""

    next: int
    """The first of its operations that is still to be placed."""
    free: int
    family: int
    free_by: int


class Merge(NamedTuple):
    places: Table[Place]
    """In: the partial plan. Out: the whole one."""
    queued: Table[Queued]
    lanes: Table[MachineQueue]


def fill_in(model: Model, partial: Table[Place]) -> Timetable:
    """It assumes independent jobs, and that each job has all its places or none."""
    places, operations = partial.copy(), model.arrays.operations
    if not model.is_flow:
        kept = np.flatnonzero(places["machine"] != NONE)
        kept = kept[places["start"][kept].argsort(kind="stable")]
        urgencies = np.where(places["machine"] != NONE, places["start"], model.dues[operations["job"]])
        return Dispatcher(model).keep(urgencies, kept, places["machine"][kept])
    # Quickest first, and those without a date last.
    ranks = (model.alone + (model.dues == FAR) * FAR)[operations["job"]]
    order = np.lexsort((np.where(places["machine"] == NONE, ranks, places["start"]), operations["stage"]))
    merge = Merge(places, new_table(Queued, len(places)), new_table(MachineQueue, len(model.arrays.machines)))
    merge_stages(model.arrays, merge, order)
    return timetable_of(model, places)


@kernel
def merge_stages(shop: ShopArrays, merge: Merge, order: Ints) -> None:
    """`order` goes stage by stage. It has the partial plan's operations by start, and the others as they are added."""
    _queue_backwards(shop, merge, order)
    for position in range(len(order)):
        index = order[position]
        if merge.places[index].machine == NONE:
            _fit(shop, merge, index)
        stage = shop.operations[index].stage
        if position + 1 == len(order) or shop.operations[order[position + 1]].stage != stage:
            for machine in range(shop.stages[stage].first_machine, shop.stages[stage].end_machine):
                while merge.lanes[machine].next != NONE:
                    _run(shop, merge, machine, merge.lanes[machine].next)


@inlined
def _queue_backwards(shop: ShopArrays, merge: Merge, order: Ints) -> None:
    for number in range(len(shop.machines)):
        lane = merge.lanes[number]
        lane.next, lane.free, lane.family = NONE, shop.machines[number].ready, shop.machines[number].family
    for position in range(len(order) - 1, -1, -1):
        index = order[position]
        operation, spot, queued = shop.operations[index], merge.places[index], merge.queued[index]
        if spot.machine == NONE:
            continue
        machine, lane, due = shop.machines[spot.machine], merge.lanes[spot.machine], shop.jobs[operation.job].due
        if operation.after == NONE:
            queued.latest_end = due if spot.end <= due else FAR
        else:
            queued.latest_end = merge.queued[operation.after].arrive_by - operation.transfer
        if lane.next != NONE:
            setup = setup_time(shop.setup_times, machine, operation.family, shop.operations[lane.next])
            setup_by = start_to_end_by(shop.stretches, machine, lane.free_by, setup)
            queued.latest_end = min(queued.latest_end, setup_by)
            if machine.needs_job:
                merge.queued[lane.next].arrive_by = setup_by
        duration = shop.durations[operation.durations_at + machine.column]
        queued.successor, lane.next = lane.next, index
        lane.free_by = queued.arrive_by = latest_start(shop.stretches, machine, queued.latest_end, duration)
        if machine.needs_job:
            # As the machine's first, until one before it turns up.
            setup = setup_time(shop.setup_times, machine, machine.family, operation)
            queued.arrive_by = start_to_end_by(shop.stretches, machine, lane.free_by, setup)


@inlined
def _fit(shop: ShopArrays, merge: Merge, index: int) -> None:
    """Take the machine that ends it first; where its queue cannot wait that long, run the queue on and retry."""
    operation = shop.operations[index]
    stage = shop.stages[operation.stage]
    while merge.places[index].machine == NONE:
        best, best_start, best_end = NONE, FAR, 2 * FAR
        for machine in range(stage.first_machine, stage.end_machine):
            start, end = _try(
                shop, merge.places, machine, index, merge.lanes[machine].free, merge.lanes[machine].family
            )
            if end < best_end:
                best, best_start, best_end = machine, start, end
        lane, chosen = merge.lanes[best], index
        if lane.next != NONE:
            _, end_if_first = _try(shop, merge.places, best, lane.next, lane.free, lane.family)
            _, end_if_second = _try(shop, merge.places, best, lane.next, best_end, operation.family)
            if end_if_first <= best_start or end_if_second > merge.queued[lane.next].latest_end:
                chosen = lane.next
        _run(shop, merge, best, chosen)


@helper
def _try(shop: ShopArrays, places: Table[Place], number: int, index: int, free: int, family: int) -> tuple[int, int]:
    machine, operation = shop.machines[number], shop.operations[index]
    duration = shop.durations[operation.durations_at + machine.column]
    if duration == 0:
        return 2 * FAR, 2 * FAR
    setup = setup_time(shop.setup_times, machine, family, operation)
    return place(shop.stretches, machine, operation, free, setup, arrival_at(shop, places, operation), duration)


@helper
def _run(shop: ShopArrays, merge: Merge, machine: int, index: int) -> None:
    lane, spot = merge.lanes[machine], merge.places[index]
    spot.start, spot.end = _try(shop, merge.places, machine, index, lane.free, lane.family)
    spot.machine, lane.free, lane.family = machine, spot.end, shop.operations[index].family
    if index == lane.next:
        lane.next = merge.queued[index].successor
