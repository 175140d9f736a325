"""A plan whose gaps are being filled, and how one operation is timed among all the others."""

from typing import NamedTuple

from dueline.solver.compiling.jit import at, helper, inlined, outlined
from dueline.solver.compiling.records import Flags, Ints, Record, Table
from dueline.solver.dispatch.usage import Usage, first_room
from dueline.solver.model.arrays import FAR, NONE, MachineRow, Place, ShopArrays
from dueline.solver.model.links import Links, last_start, note_arrivals, time_on
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import arrival_at, place, setup_time
from dueline.solver.model.plant.joint_hours import start_of_work
from dueline.solver.model.plant.tables import PlantRules


class Neighbours(Record):
    """An operation on its machine. A batch goes by its leader."""

    before: int
    after: int
    setup: int
    earlier_gap: int
    """The last operation ahead of it that has a gap in front, or NONE."""
    is_pending: bool
    """The pass has yet to deal with it."""
    has_jumped: bool
    """It has moved in among the pending operations of a quicker machine, and is dealt with again in its turn."""
    holds: bool
    """It holds resources, or would with a set-up."""
    lacks_setters: bool
    is_still: bool
    """A batch beside frozen work, whose members need not all be free to move."""


class MachineSweep(Record):
    """How far a pass has come on a machine."""

    last: int
    """The last operation that it has dealt with, or NONE."""
    next: int
    last_gap: int
    shortest: int
    """Of the operations at its stage. A gap with less open time is of no use."""


class Board(NamedTuple):
    places: Table[Place]
    neighbours: Table[Neighbours]
    sweeps: Table[MachineSweep]
    usage: Usage
    links: Links
    """Empty in a shop with neither resources nor the plant's rules."""
    rules: PlantRules
    is_kept: Flags
    kept_ahead: Ints
    """A kept operation stays on its machine, and behind the last kept one there. NONE for the first, and for others."""
    counts_setups: bool


@inlined
def note_limits(shop: ShopArrays, board: Board, leader: int) -> int:
    """Prepares the run for timing, and returns a moment before which it cannot start."""
    note_arrivals(shop, board.links, board.places, leader)
    run, member = board.links.runs[0], leader
    while member != NONE:
        link = at(board.links.table, member)
        if link.wait < FAR:
            run.end_from = max(run.end_from, at(board.places, member + 1).start - link.wait)
        member = link.next_member
    return FAR if run.end_from >= at(board.places, leader).end else max(run.arrival, run.start_from)


@helper
def setup_behind(shop: ShopArrays, machine: MachineRow, before: int, index: int) -> int:
    family = machine.family if before == NONE else at(shop.operations, before).family
    return setup_time(shop.setup_times, machine, family, at(shop.operations, index))


@inlined
def first_with_resources(shop: ShopArrays, board: Board, index: int, arrival: int) -> int:
    """On no machine can it begin before its resources are free for its shortest time."""
    spot, shortest = board.places[index], shop.operations[index].shortest
    while arrival + shortest < spot.end:
        room = _room_from(shop, board, index, arrival, arrival, arrival + shortest)
        if room == arrival:
            break
        arrival = room
    return arrival


@outlined
def _room_from(shop: ShopArrays, board: Board, index: int, begin: int, start: int, end: int) -> int:
    link, shortest = at(board.links.table, index), at(shop.operations, index).shortest
    holders = board.links.holders[link.first_holder + 1 : link.end_holder]
    return first_room(shop, board.usage, holders, at(board.places, index), shortest, begin, start, end)


@inlined
def length_on(shop: ShopArrays, board: Board, leader: int, number: int) -> int:
    """0 if the run may not go there. Its crew and its lots suit only machines that are like its own."""
    there, here = at(board.rules.machines, number), at(board.rules.machines, at(board.places, leader).machine)
    member, length, size = leader, 0, 0
    while member != NONE:
        duration = shop.durations[at(shop.operations, member).durations_at + at(shop.machines, number).column]
        length, size = max(length, duration or FAR), size + at(board.rules.steps, member).size
        member = at(board.links.table, member).next_member
    fits = size <= there.capacity if here.capacity else there.capacity == 0
    return length if fits and length < FAR and there.needs_column == here.needs_column else 0


@inlined
def setup_start_with(shop: ShopArrays, board: Board, index: int, setup: int) -> int:
    spot = at(board.places, index)
    if len(board.rules.steps):
        link = at(board.links.table, index)
        return start_of_work(
            shop.stretches, board.links.holders[link.first_holder : link.end_holder], True, spot.start, setup
        )
    return start_to_end_by(shop.stretches, at(shop.machines, spot.machine), spot.start, setup)


@helper
def latest_free(shop: ShopArrays, board: Board, index: int, setup: int) -> int:
    """By when its machine must be free, if the operation is to keep its start with this set-up; -FAR if it cannot."""
    operation, spot = at(shop.operations, index), at(board.places, index)
    begin, is_held_up = setup_start_with(shop, board, index, setup), at(board.neighbours, index).holds
    # Two set-ups that both grow could take the same unit, so one that holds a resource may not grow.
    if at(shop.machines, spot.machine).needs_job:
        is_batch = len(board.rules.steps) > 0 and at(board.links.table, index).next_member != NONE
        is_held_up = is_held_up or is_batch or begin < arrival_at(shop, board.places, operation)
    return -FAR if begin < spot.setup_start and is_held_up else begin


@inlined
def first_fit(
    shop: ShopArrays,
    board: Board,
    index: int,
    number: int,
    free: int,
    setup: int,
    arrival: int,
    duration: int,
    end_by: int,
) -> tuple[int, int, int]:
    """Its first place from `free` on at which its resources have room; or any that ends after `end_by`."""
    operation, machine = at(shop.operations, index), at(shop.machines, number)
    while True:
        if len(board.rules.steps):
            begin, start, end = _place_by_rules(shop, board, index, number, free, setup, arrival, duration)
        else:
            start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
            begin = start_to_end_by(shop.stretches, machine, start, setup)
        if end > end_by or not at(board.neighbours, index).holds:
            return begin, start, end
        free = _room_from(shop, board, index, begin, start, end)
        if free == begin:
            return begin, start, end


@inlined
def _place_by_rules(
    shop: ShopArrays, board: Board, leader: int, number: int, free: int, setup: int, start_from: int, length: int
) -> tuple[int, int, int]:
    """A quicker machine can end it sooner, yet start it or send its first lot too late. Then the end is FAR."""
    run, spot, member = board.links.runs[0], at(board.places, leader), leader
    run.start_from = start_from
    time_on(shop, board.links, leader, number, free, setup, length)
    is_barred = run.first_lot > spot.first_lot or (setup > 0 and at(board.neighbours, leader).lacks_setters)
    while member != NONE and run.start > spot.start:
        is_barred |= at(shop.operations, member).pinned_start > -FAR
        is_barred |= run.start > last_start(shop, board.links.table, board.places, member)
        member = at(board.links.table, member).next_member
    return run.begin, run.start, FAR if is_barred else run.end
