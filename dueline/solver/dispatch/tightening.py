"""Makes a plan tight: no operation could end sooner in a gap, with nothing else moved and no aim made worse.

A pass takes the operations in order of start, and moves each to the gap in which it ends first. No other operation gets
later, so no date suffers. The room that one leaves may suit another, so passes go on until nothing moves.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, helper, inlined, kernel
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.dispatch.usage import NO_USAGE, Usage, first_room, move_holding, usage_of
from dueline.solver.model.arrays import FAR, NONE, MachineRow, Place, ShopArrays
from dueline.solver.model.changes import changed_operations
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by, worked_by
from dueline.solver.model.placement import arrival_at, must_follow, place, setup_time
from dueline.solver.model.timetable import Timetable, timetable_of


class Neighbours(Record):
    """An operation on its machine."""

    before: int
    after: int
    setup: int
    earlier_gap: int
    """The last operation ahead of it that has a gap in front, or NONE."""
    is_pending: bool
    """The pass has yet to deal with it."""
    has_jumped: bool
    """It has moved in among the pending operations of a quicker machine, and is dealt with again in its turn."""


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
    is_kept: Flags
    kept_ahead: Ints
    """A kept operation stays on its machine, and behind the last kept one there. NONE for the first, and for others."""
    counts_setups: bool


def tightened(model: Model, plan: Timetable) -> Timetable:
    is_kept = np.zeros(model.operation_count, bool)
    if "changes" in model.aims:
        is_kept = ~changed_operations(model, plan.places, plan.order) & (model.arrays.operations["old_machine"] != NONE)
    return _in_passes(model, plan, is_kept)


def shifted_left(model: Model, plan: Timetable) -> Timetable:
    """Every machine keeps its order."""
    return _in_passes(model, plan, np.ones(model.operation_count, bool))


def _in_passes(model: Model, plan: Timetable, is_kept: Flags) -> Timetable:
    if model.plant:
        return plan
    arrays, places, passes = model.arrays, plan.places.copy(), 0
    neighbours, sweeps = new_table(Neighbours, len(places)), new_table(MachineSweep, len(arrays.machines))
    order, kept, kept_ahead = plan.order, plan.order[is_kept[plan.order]], np.full(len(places), NONE)
    if len(kept):
        kept = kept[places["machine"][kept].argsort(kind="stable")]
        kept_ahead[kept[1:]] = np.where(np.diff(places["machine"][kept]) == 0, kept[:-1], NONE)
    while True:
        order = order[places["start"][order].argsort(kind="stable")]
        usage = usage_of(model, places) if len(arrays.uses) else NO_USAGE
        board = Board(places, neighbours, sweeps, usage, is_kept, kept_ahead, "setup_time" in model.aims)
        if not fill_gaps(arrays, board, order):
            return timetable_of(model, places, order) if passes else plan
        passes += 1


@kernel
def fill_gaps(shop: ShopArrays, board: Board, order: Ints) -> bool:
    """One pass. Returns whether anything moved."""
    _link(shop, board, order)
    has_moved = False
    for first in order:
        index, sweep = first, at(board.sweeps, at(board.places, first).machine)
        while index == first or (index != NONE and at(board.neighbours, index).has_jumped):
            has_moved |= _move_to_best_gap(shop, board, index)
            index = sweep.next
    return has_moved


@inlined
def _move_to_best_gap(shop: ShopArrays, board: Board, index: int) -> bool:
    """It is taken off its machine, and put back in the best gap, which may be the one that it leaves."""
    operation, spot, own = at(shop.operations, index), at(board.places, index), at(board.neighbours, index)
    arrival, old_end = arrival_at(shop, board.places, operation), spot.end
    if operation.first_use != operation.end_use:
        arrival = _first_with_resources(shop, board, index, arrival)
    at(board.sweeps, spot.machine).next = own.after
    if own.after != NONE:
        at(board.neighbours, own.after).before = own.before
    best = (spot.machine, own.after, spot.setup_start, spot.start, spot.end, own.before)
    if arrival + operation.shortest < spot.end:
        best = _best_gap(shop, board, index, arrival, best)
    _settle(shop, board, index, best)
    return spot.end < old_end


@inlined
def _link(shop: ShopArrays, board: Board, order: Ints) -> None:
    for sweep in board.sweeps:
        sweep.last, sweep.next, sweep.last_gap, sweep.shortest = NONE, NONE, NONE, FAR
    for index in order:
        number, own = board.places[index].machine, board.neighbours[index]
        operation, sweep = shop.operations[index], board.sweeps[number]
        own.before, own.after, sweep.last = sweep.last, NONE, index
        own.is_pending, own.has_jumped = True, False
        own.setup = _setup_after(shop, shop.machines[number], own.before, index)
        if own.before == NONE:
            sweep.next = index
        else:
            board.neighbours[own.before].after = index
        first = board.sweeps[shop.stages[operation.stage].first_machine]
        first.shortest = min(first.shortest, operation.shortest)
    for number in range(len(board.sweeps)):
        first = board.sweeps[shop.stages[shop.machines[number].stage].first_machine]
        board.sweeps[number].last, board.sweeps[number].shortest = NONE, first.shortest


@helper
def _setup_after(shop: ShopArrays, machine: MachineRow, before: int, index: int) -> int:
    family = machine.family if before == NONE else at(shop.operations, before).family
    return setup_time(shop.setup_times, machine, family, at(shop.operations, index))


@inlined
def _first_with_resources(shop: ShopArrays, board: Board, index: int, arrival: int) -> int:
    """On no machine can it begin before its resources are free for its shortest time."""
    spot, shortest = board.places[index], shop.operations[index].shortest
    while arrival + shortest < spot.end:
        room = first_room(shop, board.usage, index, spot, arrival, arrival + shortest)
        if room == arrival:
            break
        arrival = room
    return arrival


Gap = tuple[int, int, int, int, int, int]
"""A machine, the operation behind the gap, the set-up's start, the start, the end, and the operation before the gap."""


@inlined
def _best_gap(shop: ShopArrays, board: Board, index: int, arrival: int, best: Gap) -> Gap:
    operation, own, own_machine = at(shop.operations, index), at(board.neighbours, index), best[0]
    stage, may_leave, saved = at(shop.stages, operation.stage), True, own.setup
    if own.after != NONE:
        closing = _setup_after(shop, at(shop.machines, own_machine), own.before, own.after)
        free = at(shop.machines, own_machine).ready if own.before == NONE else at(board.places, own.before).end
        may_leave = _latest_free(shop, board, own.after, closing) >= free
        saved += at(board.neighbours, own.after).setup - closing
    stays, kept_ahead = board.is_kept[index] or not may_leave, board.kept_ahead[index]
    first_free = -FAR if kept_ahead == NONE else at(board.places, kept_ahead).end
    for number in range(own_machine if stays else stage.first_machine, own_machine + 1 if stays else stage.end_machine):
        machine, sweep = at(shop.machines, number), at(board.sweeps, number)
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        behind, before, earlier_gap = sweep.next, sweep.last, sweep.last_gap
        # On a quicker machine it can end sooner though it starts later.
        while duration and behind != NONE and at(board.places, behind).end + duration < best[4]:
            behind, before = at(board.neighbours, behind).after, behind
        while (
            duration
            and arrival + duration < best[4]
            and (behind == NONE or board.places[behind].start >= arrival + duration)
        ):
            free = machine.ready if before == NONE else at(board.places, before).end
            is_own = number == own_machine and behind == own.after
            if free < first_free or (ahead != NONE and free < board.places[ahead].end):
                break
            if free + duration < best[4] and (behind == NONE or free + duration <= board.places[behind].start):
                setup, closes, added = _setup_after(shop, machine, before, index), 4 * FAR, -saved
                if behind != NONE:
                    exit_setup = _setup_after(shop, machine, index, behind)
                    closes = _latest_free(shop, board, behind, exit_setup)
                    added += exit_setup - at(board.neighbours, behind).setup
                if is_own or not board.counts_setups or added + setup <= 0:
                    begin, start, end = _fit(shop, board, index, number, free, setup, arrival, min(closes, best[4] - 1))
                    best = (number, behind, begin, start, end, before) if end <= min(closes, best[4] - 1) else best
            if before != NONE and at(board.neighbours, before).is_pending:
                behind, before = before, at(board.neighbours, before).before
                continue
            if not may_leave or earlier_gap == NONE:
                break
            behind = earlier_gap
            before, earlier_gap = at(board.neighbours, behind).before, at(board.neighbours, behind).earlier_gap
    return best


@helper
def _latest_free(shop: ShopArrays, board: Board, index: int, setup: int) -> int:
    """By when its machine must be free, if the operation is to keep its start with this set-up; -FAR if it cannot."""
    operation, spot = at(shop.operations, index), at(board.places, index)
    machine = at(shop.machines, spot.machine)
    begin = start_to_end_by(shop.stretches, machine, spot.start, setup)
    # Two set-ups that both grow could take the same unit, so one that holds a resource may not grow.
    is_held_up = operation.first_use != operation.end_use or (
        machine.needs_job and begin < arrival_at(shop, board.places, operation)
    )
    return -FAR if begin < spot.setup_start and is_held_up else begin


@inlined
def _fit(
    shop: ShopArrays, board: Board, index: int, number: int, free: int, setup: int, arrival: int, end_by: int
) -> tuple[int, int, int]:
    """Its first place from `free` on at which its resources have room; or any that ends after `end_by`."""
    operation, machine = at(shop.operations, index), at(shop.machines, number)
    duration = shop.durations[operation.durations_at + machine.column]
    while True:
        start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
        free = begin = start_to_end_by(shop.stretches, machine, start, setup)
        if end <= end_by and operation.first_use != operation.end_use:
            free = first_room(shop, board.usage, index, board.places[index], begin, end)
        if free == begin:
            return begin, start, end


@inlined
def _settle(shop: ShopArrays, board: Board, index: int, gap: Gap) -> None:
    number, behind, begin, start, end, before = gap
    spot, own, sweep = at(board.places, index), at(board.neighbours, index), at(board.sweeps, number)
    old_behind, is_last, has_moved = own.after, behind == sweep.next, end < spot.end
    if has_moved:
        move_holding(shop, board.usage, index, spot, begin, end)
    spot.machine, spot.setup_start, spot.start, spot.end = number, begin, start, end
    own.before, own.after = before, behind
    own.is_pending = own.has_jumped = before != NONE and at(board.neighbours, before).is_pending
    if behind != NONE:
        at(board.neighbours, behind).before = index
    for changed in (index, behind, old_behind):
        if changed != NONE and has_moved:
            _renew_setup(shop, board, changed)
    machine = at(shop.machines, number)
    free = machine.ready if own.before == NONE else at(board.places, own.before).end
    has_gap = start - free >= sweep.shortest and (
        worked_by(shop.stretches, machine, start) - worked_by(shop.stretches, machine, free) >= sweep.shortest
    )
    if own.has_jumped:
        at(board.neighbours, before).after = index
    elif is_last:
        own.earlier_gap, sweep.last, sweep.last_gap = sweep.last_gap, index, index if has_gap else sweep.last_gap
    elif has_gap:
        own.earlier_gap, board.neighbours[behind].earlier_gap = board.neighbours[behind].earlier_gap, index


@helper
def _renew_setup(shop: ShopArrays, board: Board, index: int) -> None:
    spot, own = at(board.places, index), at(board.neighbours, index)
    machine = at(shop.machines, spot.machine)
    setup = _setup_after(shop, machine, own.before, index)
    if setup != own.setup:
        begin = start_to_end_by(shop.stretches, machine, spot.start, setup)
        move_holding(shop, board.usage, index, spot, begin, spot.end)
        own.setup, spot.setup_start = setup, begin
