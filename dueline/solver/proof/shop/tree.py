"""A complete search for any shop: it appends one operation at a time, in order of their starts.

Write each plan as its operations, sorted by (start, operation, machine), and think of all plans in dictionary order.
Take the first that meets the caps on the costs. Every rule in this folder cuts off only plans for which an earlier one
is at least as good on every aim, so that one is never cut off.

A resource is a list of when each unit is free. That loses nothing, though a set-up can begin before operations that
start earlier: whatever is still to come ends after all that is placed has begun, so a unit is of use to it only from
the last moment at which it is held.
"""

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import LEAST_SETUP, NO_SETUP, NONE, ResourceRow, ShopArrays
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import setup_time
from dueline.solver.proof.memo import Memo
from dueline.solver.proof.shop.bounds import count_job, count_pin, look_ahead, work_back
from dueline.solver.proof.shop.branches import choose_next
from dueline.solver.proof.shop.capacity import overfills
from dueline.solver.proof.shop.seen import seen_better
from dueline.solver.proof.shop.state import PLACED, ShopTree
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED


@kernel
def search_shop(shop: ShopArrays, tree: ShopTree, memo: Memo, budget: int) -> int:
    """Search on. After FOUND the plan is in `places`; lower a cap to go on."""
    cursor, last_depth = tree.cursor[0], len(tree.steps) - 1
    stop_at = cursor.work + budget
    while cursor.work < stop_at:
        if cursor.depth < last_depth and choose_next(shop, tree):
            _apply(shop, tree)
            if (
                look_ahead(shop, tree)
                and not (cursor.takes_shortcuts and seen_better(shop, tree, memo))
                and (cursor.all_on_time or work_back(shop, tree))
                and not overfills(shop, tree)
            ):
                if cursor.depth == last_depth:
                    return FOUND
                step, child = tree.steps[cursor.depth], tree.steps[cursor.depth + 1]
                child.start, child.operation, child.machine = step.start, step.operation, step.machine
                child.is_kept = False
                continue
        elif cursor.depth == 0:
            return EXHAUSTED
        _undo(shop, tree)
    return PAUSED


@helper
def _apply(shop: ShopArrays, tree: ShopTree) -> None:
    cursor = tree.cursor[0]
    cursor.depth += 1
    step, units, costs = tree.steps[cursor.depth], tree.units[cursor.depth], tree.costs[PLACED + cursor.depth]
    for unit in range(len(units)):
        units[unit] = tree.units[cursor.depth - 1, unit]
    for aim in range(len(costs)):
        costs[aim] = tree.costs[PLACED + cursor.depth - 1, aim]
    if step.operation < 0:
        hold = tree.holds[cursor.next_hold]
        _take_units(units, shop.resources[hold.resource], hold.units, hold.start, hold.end)
        cursor.next_hold += 1
        return
    operation, spot = shop.operations[step.operation], tree.places[step.operation]
    machine, lane = shop.machines[step.machine], tree.lanes[step.machine]
    setup = setup_time(shop.setup_times, machine, lane.family, operation)
    for index in range(operation.first_use, operation.end_use):
        use, begin = shop.uses[index], start_to_end_by(shop.stretches, machine, step.start, setup)
        _take_units(units, shop.resources[use.resource], use.units, begin, step.end)
    spot.machine, spot.start, spot.end = step.machine, step.start, step.end
    step.free_before, step.family_before, step.last_kept_before = lane.free, lane.family, lane.last_kept
    lane.free = step.end
    if machine.setup_kind != NO_SETUP and machine.setup_kind != LEAST_SETUP:
        lane.family = operation.family
    tree.members[operation.job].operation += 1
    tree.pools[operation.stage].waiting -= 1
    if cursor.all_on_time:
        return
    costs[cursor.setup_column] += setup
    count_pin(tree, costs, operation, step.start)
    if step.is_kept:
        lane.last_kept = operation.old_start
    elif cursor.counts_changes and operation.old_machine != NONE:
        costs[cursor.changes_column] += 1
    if operation.after == NONE:
        count_job(shop, tree, costs, shop.jobs[operation.job], step.end)


@helper
def _take_units(units: Ints, resource: ResourceRow, count: int, begin: int, end: int) -> None:
    """Of the units that are free at `begin`, those that came free last: the others can serve whatever these could."""
    unit = resource.first_unit
    while unit + count < resource.end_unit and units[unit + count] <= begin:
        unit += 1
    while unit + count < resource.end_unit and units[unit + count] < end:
        units[unit] = units[unit + count]
        unit += 1
    for taken in range(unit, unit + count):
        units[taken] = end


@helper
def _undo(shop: ShopArrays, tree: ShopTree) -> None:
    cursor = tree.cursor[0]
    step = tree.steps[cursor.depth]
    cursor.depth -= 1
    if step.operation < 0:
        cursor.next_hold -= 1
        return
    operation, lane = shop.operations[step.operation], tree.lanes[step.machine]
    lane.free, lane.family, lane.last_kept = step.free_before, step.family_before, step.last_kept_before
    tree.places[step.operation].machine = NONE
    tree.members[operation.job].operation -= 1
    tree.pools[operation.stage].waiting += 1
