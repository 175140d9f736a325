"""Compares a node of the shop tree with those seen before it."""

from dueline.aims import LAST, WORST
from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, ShopArrays
from dueline.solver.model.placement import arrival_at
from dueline.solver.proof.memo import Memo, is_dominated
from dueline.solver.proof.shop.state import LEAST, PLACED, MachineState, ShopTree


def signature_width(jobs: int, machines: int, units: int, capped_aims: int, *, counts_changes: bool) -> int:
    return 1 + 2 * jobs + (2 + counts_changes) * machines + units + capped_aims


@helper
def seen_better(shop: ShopArrays, tree: ShopTree, memo: Memo) -> bool:
    """An earlier state with the same operations done, and no later times or higher costs, can take any ending of this.

    Nothing here starts before the last step did, so this state's times count as no earlier than that, except where a
    set-up could use the time before. Twin machines can swap their futures, so they are sorted. It assumes that `places`
    has the earliest ends, which stand in for an assembly's parts that are not complete.

    That ending makes a plan that is earlier in the order, so it does not matter how the earlier state's search went.
    """
    cursor, state, relaxed = tree.cursor[0], tree.signature[0], tree.signature[1]
    floor, job_count = tree.steps[cursor.depth].start, len(tree.members)
    exact = 1 + job_count + len(tree.lanes)
    state[0] = relaxed[0] = cursor.next_hold
    slot = exact
    for job in range(job_count):
        index = state[1 + job] = relaxed[1 + job] = tree.members[job].operation
        arrival, since = 0, -FAR
        if index < shop.jobs[job].end_operation:
            operation = shop.operations[index]
            arrival = arrival_at(shop, tree.places, operation)
            since = -FAR if tree.pools[operation.stage].meets_setups else floor
        state[slot], relaxed[slot], slot = arrival, max(arrival, since), slot + 1
    _sort_twins(tree.lanes, tree.lane_order)
    for position in range(len(tree.lanes)):
        lane, machine = tree.lanes[tree.lane_order[position]], shop.machines[tree.lane_order[position]]
        has_work = tree.pools[machine.stage].waiting > 0
        state[1 + job_count + position] = relaxed[1 + job_count + position] = lane.family if has_work else NONE
        state[slot] = free = lane.free if has_work else -FAR
        relaxed[slot], slot = max(free, floor) if machine.setup_kind == NO_SETUP else free, slot + 1
        if cursor.counts_changes:
            state[slot] = relaxed[slot] = lane.last_kept if has_work else -FAR
            slot += 1
    for resource in range(len(shop.resources)):
        since = -FAR if tree.pools[len(shop.stages) + resource].meets_setups else floor
        for unit in range(shop.resources[resource].first_unit, shop.resources[resource].end_unit):
            free = tree.units[cursor.depth, unit]
            state[slot], relaxed[slot], slot = free, max(free, since), slot + 1
    for aim in range(len(tree.measures)):
        # A maximum will reach its bound anyway.
        cost, is_maximum = tree.costs[PLACED + cursor.depth, aim], tree.measures[aim].shape in (WORST, LAST)
        state[slot], relaxed[slot], slot = cost, tree.costs[LEAST, aim] if is_maximum else cost, slot + 1
    cursor.work += 40 + 6 * slot
    return is_dominated(memo, state, relaxed, exact)


@inlined
def _sort_twins(lanes: Table[MachineState], order: Ints) -> None:
    """An insertion sort, as one machine has changed since the last node. Twins lie together, so others stay put."""
    for position in range(1, len(order)):
        number, slot = order[position], position
        lane = lanes[number]
        while slot > 0:
            before = lanes[order[slot - 1]]
            if before.twin != lane.twin or (before.family, before.free) <= (lane.family, lane.free):
                break
            order[slot], slot = order[slot - 1], slot - 1
        order[slot] = number
