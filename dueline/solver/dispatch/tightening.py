"""Makes a plan tight: no operation could end sooner in a gap, with nothing else moved and no aim made worse.

A pass takes the operations in order of start, and moves each to the gap in which it ends first. No other operation gets
later, so no date suffers. The room that one leaves may suit another, so passes go on until nothing moves.

Under the plant's rules each pass first shifts all work left, and looks for quicker crews. Then a batch moves to a gap
as one, work takes its crew along, and no wait that was kept is missed.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, helper, inlined, kernel, outlined
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.compiling.references import by_reference
from dueline.solver.dispatch.restaffing import restaff
from dueline.solver.dispatch.shifting import shift_left
from dueline.solver.dispatch.usage import NO_USAGE, Usage, first_room, move_holding, usage_of
from dueline.solver.model.arrays import DENSE_SETUP, FAR, NONE, MachineRow, Place, ShopArrays
from dueline.solver.model.changes import changed_operations
from dueline.solver.model.links import NO_LINKS, Links, last_start, links_of, note_arrivals, time_on
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by, worked_by
from dueline.solver.model.placement import arrival_at, must_follow, place, setup_time
from dueline.solver.model.plant.building import NO_RULES, Plant
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share, start_of_work
from dueline.solver.model.plant.tables import PlantRules
from dueline.solver.model.timetable import Timetable, timetable_of

PLANT_WORK, LEAST_PASSES = 200_000, 4
"""In operations, over all passes. Steps that a short wait ties together can gain only a little in each."""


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


def tightened(model: Model, plan: Timetable) -> Timetable:
    is_kept = np.zeros(model.operation_count, bool)
    if "changes" in model.aims:
        is_kept = ~changed_operations(model, plan.places, plan.order) & (model.arrays.operations["old_machine"] != NONE)
    return _in_passes(model, plan, is_kept)


def shifted_left(model: Model, plan: Timetable) -> Timetable:
    """Every machine keeps its order."""
    return _in_passes(model, plan, np.ones(model.operation_count, bool))


def _in_passes(model: Model, plan: Timetable, is_kept: Flags) -> Timetable:
    arrays, places, order = model.arrays, plan.places.copy(), plan.order
    neighbours, sweeps = new_table(Neighbours, len(places)), new_table(MachineSweep, len(arrays.machines))
    links = links_of(model, places) if model.plant or len(arrays.uses) else NO_LINKS
    neighbours["holds"] = arrays.operations["first_use"] < arrays.operations["end_use"]
    if model.plant:
        order, is_kept = links.order, np.bincount(links.table["leader"], is_kept, len(places)) > 0
    kept, kept_ahead = order[is_kept[order]], np.full(len(places), NONE)
    if len(kept):
        kept = kept[places["machine"][kept].argsort(kind="stable")]
        kept_ahead[kept[1:]] = np.where(np.diff(places["machine"][kept]) == 0, kept[:-1], NONE)
    for passes in range(LEAST_PASSES + PLANT_WORK // (len(places) + 1) if model.plant else FAR):
        has_moved = False
        if model.plant:
            links = links_of(model, places) if passes else links
            has_moved = shift_left(model, places, links)
            if model.plant.rules.needs["mask"].any() and not is_kept.all() and restaff(model, places, links, is_kept):
                has_moved, links = True, links_of(model, places)
            _note_crews(model, model.plant, places, links, neighbours)
        order = order[places["start"][order].argsort(kind="stable")]
        usage = usage_of(model, places, links) if len(arrays.resources) else NO_USAGE
        rules, counts_setups = model.plant.rules if model.plant else NO_RULES, "setup_time" in model.aims
        board = Board(places, neighbours, sweeps, usage, links, rules, is_kept, kept_ahead, counts_setups)
        has_moved |= fill_gaps(arrays, board, order)
        if model.plant:
            places["setup_start"] = places["setup_start"][links.table["leader"]]
        if not has_moved:
            break
    return timetable_of(model, places, None if model.plant else order) if passes else plan


def _note_crews(model: Model, plant: Plant, places: Table[Place], links: Links, neighbours: Table[Neighbours]) -> None:
    rules, table = plant.rules, links.table
    lists = rules.need_lists[rules.steps["needs_at"] + rules.machines["needs_column"][places["machine"]]]
    setters = np.append(0, rules.needs["setup_only"].cumsum())
    needs_setters = np.bincount(table["leader"], setters[lists["end"]] - setters[lists["first"]], len(places)) > 0
    neighbours["holds"] = needs_setters | (table["first_holder"] + 1 < table["end_holder"])
    neighbours["lacks_setters"] = needs_setters & (table["setup"] == 0)
    neighbours["is_still"] = (table["next_member"] != NONE) & ("shop.freeze_until" in model.features)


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
        arrival = _note_limits(shop, board, index)
    if own.holds:
        arrival = _first_with_resources(shop, board, index, arrival)
    at(board.sweeps, spot.machine).next = own.after
    if own.after != NONE:
        at(board.neighbours, own.after).before = own.before
    best = (spot.machine, own.after, spot.setup_start, spot.start, spot.end, own.before)
    if arrival + operation.shortest < spot.end and not own.is_still:
        best = _best_gap(shop, board, index, arrival, best)
    _settle(shop, board, index, best)
    return spot.end < old_end


@inlined
def _note_limits(shop: ShopArrays, board: Board, leader: int) -> int:
    """Prepares the run for timing, and returns a moment before which it cannot start."""
    note_arrivals(shop, board.links, board.places, leader)
    run, member = board.links.runs[0], leader
    while member != NONE:
        link = at(board.links.table, member)
        if link.wait < FAR:
            run.end_from = max(run.end_from, at(board.places, member + 1).start - link.wait)
        member = link.next_member
    return FAR if run.end_from >= at(board.places, leader).end else max(run.arrival, run.start_from)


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
        closing = _setup_after(shop, at(shop.machines, own_machine), own.before, own.after)
        free = at(shop.machines, own_machine).ready if own.before == NONE else at(board.places, own.before).end
        may_leave = _latest_free(shop, board, own.after, closing) >= free
        saved += at(board.neighbours, own.after).setup - closing
    stays, kept_ahead = board.is_kept[index] or not may_leave, board.kept_ahead[index]
    first_free = -FAR if kept_ahead == NONE else at(board.places, kept_ahead).end
    for number in range(own_machine if stays else stage.first_machine, own_machine + 1 if stays else stage.end_machine):
        machine, sweep = at(shop.machines, number), at(board.sweeps, number)
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        if len(board.rules.steps):
            duration = _length_on(shop, board, index, number)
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
                    begin, start, end = _fit(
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
def _length_on(shop: ShopArrays, board: Board, leader: int, number: int) -> int:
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
def _setup_start(shop: ShopArrays, board: Board, index: int, setup: int) -> int:
    spot = at(board.places, index)
    if len(board.rules.steps):
        link = at(board.links.table, index)
        return start_of_work(
            shop.stretches, board.links.holders[link.first_holder : link.end_holder], True, spot.start, setup
        )
    return start_to_end_by(shop.stretches, at(shop.machines, spot.machine), spot.start, setup)


@helper
def _latest_free(shop: ShopArrays, board: Board, index: int, setup: int) -> int:
    """By when its machine must be free, if the operation is to keep its start with this set-up; -FAR if it cannot."""
    operation, spot = at(shop.operations, index), at(board.places, index)
    begin, is_held_up = _setup_start(shop, board, index, setup), at(board.neighbours, index).holds
    # Two set-ups that both grow could take the same unit, so one that holds a resource may not grow.
    if at(shop.machines, spot.machine).needs_job:
        is_batch = len(board.rules.steps) > 0 and at(board.links.table, index).next_member != NONE
        is_held_up = is_held_up or is_batch or begin < arrival_at(shop, board.places, operation)
    return -FAR if begin < spot.setup_start and is_held_up else begin


@inlined
def _fit(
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
    share = lot_share(_length_on(shop, board, leader, spot.machine), link.lots)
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
    if room >= own.setup or room < operation.least_setup + operation.entry_extra or machine.setup_kind != DENSE_SETUP:
        return room >= min(own.setup, operation.least_setup + operation.entry_extra)
    family = machine.family if own.before == NONE else at(shop.operations, own.before).family
    size, first = machine.matrix_size, machine.matrix_at
    for between in range(size):
        setup = shop.setup_times[first + (family + 1) * size + between]
        if setup + shop.setup_times[first + between * size + operation.family + 1] <= room:
            return True
    return False


@helper
def _renew_setup(shop: ShopArrays, board: Board, index: int) -> None:
    spot, own = at(board.places, index), at(board.neighbours, index)
    setup = _setup_after(shop, at(shop.machines, spot.machine), own.before, index)
    if setup != own.setup:
        begin = _setup_start(shop, board, index, setup)
        if own.holds:
            _move_holdings(board, index, begin, spot.start, spot.end)
        own.setup, spot.setup_start = setup, begin
