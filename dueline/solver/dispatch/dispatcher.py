"""Makes a plan of any shop in one pass, as a foreman would: a free machine takes the most urgent work at hand.

It also times a previous plan: those operations go first, in their old order and on their old machines.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.dispatch.heaps import Entry, Heap, pop, push
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.placement import arrival_at, must_follow, place_with_resources, setup_time, take_resources
from dueline.solver.model.timetable import Timetable, timetable_of

LOOKAHEAD = 12
"""How many of a stage's most urgent operations are tried. More keeps machines and resources busier, and is slower."""


class Ticket(Record):
    """An operation."""

    urgency: int
    """The least goes first."""
    machine: int
    """The one that it is kept on, or NONE."""
    is_kept: bool
    """Then it goes by urgency alone, ahead of all that is not kept."""
    waits_for: int
    """How many of the operations before it have no place yet; NONE once it has its own."""
    is_barred: bool
    """It left its queue because the freeze barred all its machines."""
    is_next_in_line: bool
    successor: int
    """The operation that is kept or frozen behind it on its machine, or NONE."""
    next_pin: int
    """For one with a pinned start, the next such on its machine."""


class Lane(Record):
    """A machine."""

    free: int
    family: int
    next_pin: int
    """The first operation that is pinned to it with a start and has no place yet, or NONE."""


class Queue(Record):
    """A stage's operations; and in the last, the kept ones."""

    coming: Heap
    """By arrival."""
    waiting: Heap
    """By urgency."""
    clock: int


class Floor(NamedTuple):
    places: Table[Place]
    order: Ints
    tickets: Table[Ticket]
    lanes: Table[Lane]
    queues: Table[Queue]
    entries: Table[Entry]
    units_free: Ints
    tried: Ints
    """The operations that one choice has taken from a queue."""


def dispatch(model: Model, urgencies: Ints, partial: Table[Place] | None = None) -> Timetable:
    """`urgencies` are by operation. A partial plan's operations keep their machines and order, ahead of the others."""
    if partial is None:
        return keep_and_dispatch(model, urgencies, np.empty(0, np.int64), np.empty(0, np.int64))
    kept = np.flatnonzero(partial["machine"] != NONE)
    kept = kept[partial["start"][kept].argsort(kind="stable")]
    urgencies = np.where(partial["machine"] != NONE, partial["start"], urgencies)
    return keep_and_dispatch(model, urgencies, kept, partial["machine"][kept])


def keep_and_dispatch(model: Model, urgencies: Ints, kept: Ints, machines: Ints, gives_way: bool = True) -> Timetable:
    """`kept` lists operations in the order to keep on their `machines`, where NONE leaves one free to go anywhere.

    A kept operation's urgency is when it should start. Where the kept order cannot be run, the first in the way yields.
    With `gives_way`, so does one that would make a pinned operation miss its start.
    """
    arrays, count = model.arrays, model.operation_count
    operations = arrays.operations
    tickets = new_table(Ticket, count, urgency=urgencies, machine=NONE, successor=NONE, is_next_in_line=True)
    tickets["is_kept"][kept], tickets["machine"][kept] = True, machines
    chained = kept[machines != NONE]
    chained = chained[tickets["machine"][chained].argsort(kind="stable")]
    is_linked = tickets["machine"][chained[:-1]] == tickets["machine"][chained[1:]]
    frozen = np.flatnonzero(operations["follows"] >= 0)
    for befores, afters in ((operations["follows"][frozen], frozen), (chained[:-1][is_linked], chained[1:][is_linked])):
        tickets["successor"][befores], tickets["is_next_in_line"][afters] = afters, False

    lanes = new_table(Lane, len(arrays.machines), free=arrays.machines["ready"], family=arrays.machines["family"])
    lanes["next_pin"] = NONE
    for pin in sorted(model.shop.pins if gives_way else (), key=lambda pin: -(pin.start or 0)):
        index = model.numbering.operation(pin.job, pin.step)
        stage = arrays.stages[operations["stage"][index]]
        if pin.start is not None and (pin.machine is not None or stage["end_machine"] == stage["first_machine"] + 1):
            lane = lanes[stage["first_machine"] + (pin.machine or 0)]
            tickets["next_pin"][index], lane["next_pin"] = lane["next_pin"], index

    sizes = np.append(np.bincount(operations["stage"], minlength=len(arrays.stages)), count)
    queues = new_table(Queue, len(sizes), clock=-FAR)
    queues["coming"]["first"] = 2 * (np.cumsum(sizes) - sizes)
    queues["waiting"]["first"] = queues["coming"]["first"] + sizes
    order, tried = np.empty(count, np.int64), np.empty(LOOKAHEAD, np.int64)
    entries = new_table(Entry, 4 * count)
    floor = Floor(model.empty_places(), order, tickets, lanes, queues, entries, model.units_free(), tried)
    if not dispatch_all(arrays, floor):
        raise RuntimeError("the frozen work cannot be run, which the request's validation should have found")
    return timetable_of(model, floor.places, order)


@kernel
def dispatch_all(shop: ShopArrays, floor: Floor) -> bool:
    for index in range(len(shop.operations)):
        operation = shop.operations[index]
        job = shop.jobs[operation.job]
        floor.tickets[index].waits_for = 1 if operation.before != NONE else job.end_part - job.first_part
        _release(shop, floor, index)
    for position in range(len(shop.operations)):
        index = _next_operation(shop, floor)
        if index == NONE:
            return False
        floor.order[position] = index
        _commit(shop, floor, index)
    return True


@helper
def _release(shop: ShopArrays, floor: Floor, index: int) -> None:
    """Queue the operation if nothing stands before it any more."""
    ticket, operation = floor.tickets[index], shop.operations[index]
    if ticket.waits_for or not ticket.is_next_in_line:
        return
    heap, key = (
        floor.queues[operation.stage].coming,
        max(arrival_at(shop, floor.places, operation), operation.pinned_start),
    )
    if ticket.is_kept:
        heap, key = floor.queues[len(shop.stages)].waiting, max(key, ticket.urgency)
        if ticket.machine != NONE:
            # Resources are taken when the set-up starts, so that is the order to keep.
            family = floor.lanes[ticket.machine].family
            key = ticket.urgency - setup_time(shop.setup_times, shop.machines[ticket.machine], family, operation)
    push(floor.entries, heap, key, index)


@inlined
def _next_operation(shop: ShopArrays, floor: Floor) -> int:
    """The operation to place now, with its place written; NONE if the freeze lets none run."""
    kept = floor.queues[len(shop.stages)]
    while True:
        if kept.waiting.size:
            index = pop(floor.entries, kept.waiting)
            index = index if floor.places[index].machine == NONE and _find_place(shop, floor, index) else NONE
        else:
            stage = _earliest_stage(shop, floor)
            if stage == NONE:
                return _first_that_can_run(shop, floor)
            index = _choose_at(shop, floor, stage)
        if index != NONE:
            return _give_way_to_pin(shop, floor, index)


@inlined
def _earliest_stage(shop: ShopArrays, floor: Floor) -> int:
    earliest, time = NONE, 8 * FAR
    for stage in range(len(shop.stages)):
        queue = floor.queues[stage]
        if queue.waiting.size or queue.coming.size:
            queue_time = queue.clock if queue.waiting.size else max(queue.clock, floor.entries[queue.coming.first].key)
            if queue_time < time:
                earliest, time = stage, queue_time
    if earliest != NONE:
        floor.queues[earliest].clock = time
    return earliest


@inlined
def _choose_at(shop: ShopArrays, floor: Floor, stage: int) -> int:
    """The most urgent operation that can begin at once or, failing that, the one that can begin first."""
    queue, entries, places = floor.queues[stage], floor.entries, floor.places
    first_free = 8 * FAR
    for machine in range(shop.stages[stage].first_machine, shop.stages[stage].end_machine):
        first_free = min(first_free, floor.lanes[machine].free)
    queue.clock = max(queue.clock, first_free)
    while queue.coming.size and entries[queue.coming.first].key <= queue.clock:
        index = pop(entries, queue.coming)
        push(entries, queue.waiting, floor.tickets[index].urgency, index)
    best, best_begin, count = NONE, 8 * FAR, 0
    while queue.waiting.size and count < LOOKAHEAD and best_begin > queue.clock:
        index = pop(entries, queue.waiting)
        if places[index].machine == NONE and _find_place(shop, floor, index):
            floor.tried[count], count = index, count + 1
            if places[index].setup_start < best_begin:
                best, best_begin = index, places[index].setup_start
    # An operation that arrives before that one can begin may use another machine, or be more urgent.
    if best != NONE and queue.coming.size and entries[queue.coming.first].key < best_begin and count < LOOKAHEAD:
        best, best_begin = NONE, entries[queue.coming.first].key
    if count:
        queue.clock = max(queue.clock, best_begin)
    for index in floor.tried[:count]:
        if index != best:
            places[index].machine = NONE
            push(entries, queue.waiting, floor.tickets[index].urgency, index)
    return best


@inlined
def _first_that_can_run(shop: ShopArrays, floor: Floor) -> int:
    """With the queues empty, the kept order cannot be run. One operation leaves it."""
    first = NONE
    for index in range(len(shop.operations)):
        ticket = floor.tickets[index]
        if floor.places[index].machine == NONE and ticket.waits_for == 0 and _find_place(shop, floor, index):
            floor.places[index].machine = NONE
            if first == NONE or ticket.urgency < floor.tickets[first].urgency:
                first = index
    if first != NONE:
        floor.tickets[first].is_next_in_line = True
        _find_place(shop, floor, first)
    return first


@inlined
def _give_way_to_pin(shop: ShopArrays, floor: Floor, index: int) -> int:
    """An operation with a pinned start goes first on its machine, if it can run and this one would make it miss."""
    spot = floor.places[index]
    lane, machine = floor.lanes[spot.machine], shop.machines[spot.machine]
    while lane.next_pin != NONE and lane.next_pin != index and floor.places[lane.next_pin].machine != NONE:
        lane.next_pin = floor.tickets[lane.next_pin].next_pin
    pin = lane.next_pin
    if pin in (NONE, index) or floor.tickets[pin].waits_for:
        return index
    pinned = shop.operations[pin]
    if spot.end + setup_time(shop.setup_times, machine, shop.operations[index].family, pinned) <= pinned.pinned_start:
        return index
    _find_place(shop, floor, pin)
    spot.machine = NONE
    _release(shop, floor, index)
    return pin


@helper
def _find_place(shop: ShopArrays, floor: Floor, index: int) -> bool:
    """On the machine that ends it first. Here `setup_start` is when it stops waiting. False if the freeze bars all."""
    operation, spot, kept_on = shop.operations[index], floor.places[index], floor.tickets[index].machine
    stage, arrival = shop.stages[operation.stage], arrival_at(shop, floor.places, operation)
    first, end_machine = (stage.first_machine, stage.end_machine) if kept_on == NONE else (kept_on, kept_on + 1)
    for number in range(first, end_machine):
        machine, lane = shop.machines[number], floor.lanes[number]
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        if duration and (ahead == NONE or floor.tickets[ahead].waits_for == NONE):
            setup = setup_time(shop.setup_times, machine, lane.family, operation)
            start, end = place_with_resources(
                shop, floor.units_free, machine, operation, lane.free, setup, arrival, duration
            )
            if spot.machine == NONE or end < spot.end:
                spot.machine, spot.setup_start, spot.start, spot.end = number, start - setup, start, end
    floor.tickets[index].is_barred = spot.machine == NONE and floor.tickets[index].is_next_in_line
    return spot.machine != NONE


@inlined
def _commit(shop: ShopArrays, floor: Floor, index: int) -> None:
    operation, spot, ticket = shop.operations[index], floor.places[index], floor.tickets[index]
    ticket.waits_for = NONE
    floor.lanes[spot.machine].free, floor.lanes[spot.machine].family = spot.end, operation.family
    take_resources(shop, floor.units_free, operation, spot.end)
    if shop.machines[spot.machine].last_frozen == index:
        for other in range(len(shop.operations)):
            if floor.tickets[other].is_barred:
                floor.tickets[other].is_barred = False
                _release(shop, floor, other)
    if ticket.successor != NONE and not floor.tickets[ticket.successor].is_next_in_line:
        floor.tickets[ticket.successor].is_next_in_line = True
        _release(shop, floor, ticket.successor)
    job = shop.jobs[operation.job]
    first_link = job.first_assembly if operation.after == NONE else job.end_assembly - 1
    for link in range(first_link, job.end_assembly):
        follower = shop.links[link] if operation.after == NONE else operation.after
        floor.tickets[follower].waits_for -= 1
        _release(shop, floor, follower)
