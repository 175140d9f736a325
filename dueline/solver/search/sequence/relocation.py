"""Turns a move, which names a few operations and where they go, into a list that can be timed.

A place in the list is a key. An operation that stays has `key_of` its position; one that moves has a key in the gap
before some position, with room on either side for the operations that it drags along.
"""

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Table
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.placement import must_follow
from dueline.solver.model.plant.tables import ANY_CREW
from dueline.solver.search.sequence.plant_timing import copy_wish, first_to_retime
from dueline.solver.search.sequence.state import ANY_MACHINE, NOW, TRIAL, Relocation, Sequence, Slot, TrialMove, assign

MOST_RELOCATIONS = 128
_KEY_BITS = 20


@inlined
def key_of(position: int) -> int:
    return (position << _KEY_BITS) + (1 << _KEY_BITS - 1)


@inlined
def key_before(position: int, move: TrialMove) -> int:
    """Operations that a move sends to one gap stand there in the order in which it names them."""
    return (position << _KEY_BITS) + (move.size + 1) * 2 * MOST_RELOCATIONS


@helper
def relocate(
    slots: Table[Slot], relocations: Table[Relocation], move: TrialMove, index: int, machine: int, key: int
) -> bool:
    """False if the operation is moving already, the move is full, or frozen work would fall behind."""
    slot = at(slots, index)
    if slot.relocation != NONE or move.size == MOST_RELOCATIONS or (slot.is_frozen and key > key_of(slot.position)):
        return False
    row = at(relocations, move.size)
    row.operation, row.machine, row.key = index, machine, key
    slot.relocation, move.size = move.size, move.size + 1
    return True


@inlined
def arrange(shop: ShopArrays, search: Sequence) -> bool:
    """Write the list on trial. False if an operation passes one that it waits for, or leaves the window."""
    move, slots, relocations = search.status[0].move, search.slots, search.relocations
    number = 0
    while number < move.size:
        row, number = at(relocations, number), number + 1
        operation = at(shop.operations, row.operation)
        job = at(shop.jobs, operation.job)
        machine = slots[row.operation].now.machine if row.machine == ANY_MACHINE else row.machine
        is_possible = (
            _drag(slots, relocations, move, operation.before, row.key, -1)
            and _drag(slots, relocations, move, operation.after, row.key, 1)
            and _drag(slots, relocations, move, must_follow(operation, shop.machines[machine]), row.key, -1)
        )
        for link in range(job.first_part, job.end_part if operation.before == NONE else 0):
            is_possible = is_possible and _drag(slots, relocations, move, shop.links[link], row.key, -1)
        for link in range(job.first_assembly, job.end_assembly if operation.after == NONE else 0):
            is_possible = is_possible and _drag(slots, relocations, move, shop.links[link], row.key, 1)
        if not is_possible:
            return False
    _sort_by_key(relocations, move.size)
    move.first, move.end = relocations[0].key >> _KEY_BITS, relocations[move.size - 1].key >> _KEY_BITS
    for row in relocations[: move.size]:
        slot = at(slots, row.operation)
        move.first, move.end = min(move.first, slot.position), max(move.end, slot.position + 1)
        assign(shop, slots, row.operation, slot.now.machine if row.machine == ANY_MACHINE else row.machine)
        slot.trial.machine, slot.trial.is_kept = row.machine, False
        move.changes += slot.now.is_kept
        if len(search.rules.steps):
            wish = at(search.rules.wishes, row.operation)
            wish.machine = row.machine
            if row.key != key_of(slot.position) or row.machine != slot.now.machine:
                # What suited its old place would only be in the way.
                wish.crew, wish.end_from = ANY_CREW, -FAR
    if len(search.rules.steps):
        move.first = first_to_retime(shop, search)
    if move.first < search.status[0].window.first or move.end > search.status[0].window.end:
        return False
    written, number = move.first, 0
    for position in range(move.first, move.end + 1):
        while number < move.size and at(relocations, number).key >> _KEY_BITS == position:
            search.orders[TRIAL, written], relocations[number].position = relocations[number].operation, written
            written, number = written + 1, number + 1
        if position < move.end and at(slots, search.orders[NOW, position]).relocation == NONE:
            search.orders[TRIAL, written] = search.orders[NOW, position]
            written += 1
    for row in relocations[: move.size]:
        if row.machine >= 0 and row.machine == shop.operations[row.operation].old_machine:
            slots[row.operation].trial.is_kept = _is_in_old_order(shop, search, row)
            move.changes -= slots[row.operation].trial.is_kept
    return True


@inlined
def _drag(slots: Table[Slot], relocations: Table[Relocation], move: TrialMove, index: int, key: int, side: int) -> bool:
    """See that the operation stays on that side of the key, taking it along if need be."""
    if index == NONE:
        return True
    slot = at(slots, index)
    if slot.relocation != NONE:
        return (relocations[slot.relocation].key - key) * side > 0
    return (key_of(slot.position) - key) * side > 0 or relocate(
        slots, relocations, move, index, slot.now.machine, key + side
    )


@inlined
def _sort_by_key(relocations: Table[Relocation], size: int) -> None:
    for number in range(1, size):
        while number > 0 and at(relocations, number - 1).key > at(relocations, number).key:
            one, other = at(relocations, number - 1), at(relocations, number)
            one.operation, other.operation = other.operation, one.operation
            one.machine, other.machine = other.machine, one.machine
            one.key, other.key = other.key, one.key
            number -= 1


@inlined
def _is_in_old_order(shop: ShopArrays, search: Sequence, row: Relocation) -> bool:
    """Whether it was between the kept operations on either side of it."""
    old_start = shop.operations[row.operation].old_start
    may_tie = len(search.rules.steps) > 0 and search.rules.machines[row.machine].capacity > 0
    for side in range(-1, 2, 2):
        position = row.position + side
        while 0 <= position < len(search.slots):
            other = search.orders[TRIAL, position]
            if search.slots[other].trial.is_kept and search.slots[other].trial.machine == row.machine:
                if (shop.operations[other].old_start - old_start) * side <= 0 - may_tie:
                    return False
                break
            position += side
    return True


@inlined
def clear(shop: ShopArrays, search: Sequence) -> None:
    """End the trial. What was not accepted is taken back."""
    move, slots, orders = search.status[0].move, search.slots, search.orders
    for row in search.relocations[: move.size]:
        slot = at(slots, row.operation)
        slot.relocation, slot.trial.is_kept = NONE, slot.now.is_kept
        assign(shop, slots, row.operation, slot.now.machine)
        if len(search.rules.steps):
            slot.wish.machine = slot.now.machine
            copy_wish(slot.wish, at(search.rules.wishes, row.operation))
    for position in range(move.timed_from, move.timed_to):
        index = orders[TRIAL, position] = orders[NOW, position]
        at(slots, index).trial.end = at(slots, index).now.end
        at(slots, index).trial.first_lot = at(slots, index).now.first_lot
    move.size = move.changes = move.timed_from = move.timed_to = 0
