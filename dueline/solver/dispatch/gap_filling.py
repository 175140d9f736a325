"""One pass over a plan, which moves each operation to the gap in which it ends first."""

from dueline.solver.compiling.jit import at, helper, inlined, kernel, outlined
from dueline.solver.compiling.records import Ints
from dueline.solver.compiling.references import by_reference
from dueline.solver.dispatch.gap_board import (
    Board,
    first_fit,
    first_with_resources,
    latest_free,
    length_on,
    note_limits,
    setup_behind,
    setup_start_with,
)
from dueline.solver.dispatch.usage import move_holding
from dueline.solver.model.arrays import DENSE_SETUP, FAR, NONE, ShopArrays
from dueline.solver.model.open_time import worked_by
from dueline.solver.model.placement import arrival_at, dense_setup, must_follow
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share


@kernel
def fill_gaps(shop: ShopArrays, board: Board, order: Ints) -> bool:
    """One pass. Returns whether anything moved."""
    shop, board = by_reference(shop), by_reference(board)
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
    if len(board.rules.steps):
        arrival = note_limits(shop, board, index)
    if own.holds:
        arrival = first_with_resources(shop, board, index, arrival)
    at(board.sweeps, spot.machine).next = own.after
    if own.after != NONE:
        at(board.neighbours, own.after).before = own.before
    best = (spot.machine, own.after, spot.setup_start, spot.start, spot.end, own.before)
    if arrival + operation.shortest < spot.end and not own.is_still:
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
        own.setup = setup_behind(shop, shop.machines[number], own.before, index)
        if own.before == NONE:
            sweep.next = index
        else:
            board.neighbours[own.before].after = index
        first = board.sweeps[shop.stages[operation.stage].first_machine]
        first.shortest = min(first.shortest, operation.shortest)
    for number in range(len(board.sweeps)):
        first = board.sweeps[shop.stages[shop.machines[number].stage].first_machine]
        board.sweeps[number].last, board.sweeps[number].shortest = NONE, first.shortest


@outlined
def _move_holdings(board: Board, index: int, begin: int, start: int, end: int) -> None:
    link = at(board.links.table, index)
    holders = board.links.holders[link.first_holder + 1 : link.end_holder]
    move_holding(board.usage, holders, at(board.places, index), begin, start, end)


Gap = tuple[int, int, int, int, int, int]
"""A machine, the operation behind the gap, the set-up's start, the start, the end, and the operation before the gap."""


@inlined
def _best_gap(shop: ShopArrays, board: Board, index: int, arrival: int, best: Gap) -> Gap:
    operation, own, own_machine = at(shop.operations, index), at(board.neighbours, index), best[0]
    stage, may_leave, saved = at(shop.stages, operation.stage), True, own.setup
    if own.after != NONE:
        closing = setup_behind(shop, at(shop.machines, own_machine), own.before, own.after)
        free = at(shop.machines, own_machine).ready if own.before == NONE else at(board.places, own.before).end
        may_leave = latest_free(shop, board, own.after, closing) >= free
        saved += at(board.neighbours, own.after).setup - closing
    stays, kept_ahead = board.is_kept[index] or not may_leave, board.kept_ahead[index]
    first_free = -FAR if kept_ahead == NONE else at(board.places, kept_ahead).end
    for number in range(own_machine if stays else stage.first_machine, own_machine + 1 if stays else stage.end_machine):
        machine, sweep = at(shop.machines, number), at(board.sweeps, number)
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        if len(board.rules.steps):
            duration = length_on(shop, board, index, number)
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
                setup, closes, added = setup_behind(shop, machine, before, index), 4 * FAR, -saved
                if behind != NONE:
                    exit_setup = setup_behind(shop, machine, index, behind)
                    closes = latest_free(shop, board, behind, exit_setup)
                    added += exit_setup - at(board.neighbours, behind).setup
                if is_own or not board.counts_setups or added + setup <= 0:
                    begin, start, end = first_fit(
                        shop, board, index, number, free, setup, arrival, duration, min(closes, best[4] - 1)
                    )
                    best = (number, behind, begin, start, end, before) if end <= min(closes, best[4] - 1) else best
            if before != NONE and at(board.neighbours, before).is_pending:
                behind, before = before, at(board.neighbours, before).before
                continue
            if not may_leave or earlier_gap == NONE:
                break
            behind = earlier_gap
            before, earlier_gap = at(board.neighbours, behind).before, at(board.neighbours, behind).earlier_gap
    return best


@inlined
def _settle_members(shop: ShopArrays, board: Board, leader: int) -> None:
    """They follow their leader. Timing it on other machines has left their hours among its holders."""
    link, spot = at(board.links.table, leader), at(board.places, leader)
    holders, machine, member = (
        board.links.holders[link.first_holder : link.end_holder],
        at(shop.machines, spot.machine),
        leader,
    )
    holders[0].first_stretch, holders[0].end_stretch = machine.first_stretch, machine.end_stretch
    share = lot_share(length_on(shop, board, leader, spot.machine), link.lots)
    first_lot = end_of_work(shop.stretches, holders, False, spot.start, share) if link.lots > 1 else spot.end
    while member != NONE:
        own, member = at(board.places, member), at(board.links.table, member).next_member
        own.machine, own.start, own.end, own.first_lot = spot.machine, spot.start, spot.end, first_lot


@inlined
def _settle(shop: ShopArrays, board: Board, index: int, gap: Gap) -> None:
    number, behind, begin, start, end, before = gap
    spot, own, sweep = at(board.places, index), at(board.neighbours, index), at(board.sweeps, number)
    old_behind, is_last, has_moved = own.after, behind == sweep.next, end < spot.end
    if has_moved and own.holds:
        _move_holdings(board, index, begin, start, end)
    spot.machine, spot.setup_start, spot.start, spot.end = number, begin, start, end
    if len(board.rules.steps):
        _settle_members(shop, board, index)
    own.before, own.after = before, behind
    own.is_pending = own.has_jumped = before != NONE and at(board.neighbours, before).is_pending
    if behind != NONE:
        at(board.neighbours, behind).before = index
    for changed in (index, behind, old_behind):
        if changed != NONE and has_moved:
            _renew_setup(shop, board, changed)
    machine = at(shop.machines, number)
    free = machine.ready if own.before == NONE else at(board.places, own.before).end
    has_gap = start - free >= sweep.shortest and _has_room_in_front(shop, board, index, free)
    if own.has_jumped:
        at(board.neighbours, before).after = index
    elif is_last:
        own.earlier_gap, sweep.last, sweep.last_gap = sweep.last_gap, index, index if has_gap else sweep.last_gap
    elif has_gap:
        own.earlier_gap, board.neighbours[behind].earlier_gap = board.neighbours[behind].earlier_gap, index


@outlined
def _has_room_in_front(shop: ShopArrays, board: Board, index: int, free: int) -> bool:
    """Whether any work might fit, with the set-ups to it and from it. A long queue would else try every set-up."""
    spot, own, operation = at(board.places, index), at(board.neighbours, index), at(shop.operations, index)
    machine = at(shop.machines, spot.machine)
    room = worked_by(shop.stretches, machine, spot.start) - worked_by(shop.stretches, machine, free)
    room -= at(board.sweeps, spot.machine).shortest
    # Work of this family takes over its set-up, and any other leaves an entry into the family to be made.
    if room < min(own.setup, operation.least_setup + operation.entry_extra):
        return False
    if room >= own.setup or machine.setup_kind != DENSE_SETUP:
        return True
    family = machine.family if own.before == NONE else at(shop.operations, own.before).family
    for between in range(NONE, machine.matrix_size - 1):
        way_in = dense_setup(shop.setup_times, machine, family, between)
        if way_in + dense_setup(shop.setup_times, machine, between, operation.family) <= room:
            return True
    return False


@helper
def _renew_setup(shop: ShopArrays, board: Board, index: int) -> None:
    spot, own = at(board.places, index), at(board.neighbours, index)
    setup = setup_behind(shop, at(shop.machines, spot.machine), own.before, index)
    if setup != own.setup:
        begin = setup_start_with(shop, board, index, setup)
        if own.holds:
            _move_holdings(board, index, begin, spot.start, spot.end)
        own.setup, spot.setup_start = setup, begin
