"""The earliest times of a sequence of loads. Every rule only puts work off, so no plan with its choices is earlier."""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.placement import arrival_at
from dueline.solver.model.plant.crews import hold
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share, time_run
from dueline.solver.model.plant.runs import supplied_at
from dueline.solver.model.plant.tables import PlantRules, Run
from dueline.solver.model.plant.waits import first_lot_at
from dueline.solver.proof.plant.state import Load, PlantTree, has, node_of

SETTLED, IMPOSSIBLE, UNSETTLED = range(3)
MOST_PASSES = 64
"""Hours that never suit each other would put work off for ever."""


@outlined
def stocked_at(rules: PlantRules, tree: PlantTree, index: int, served: int) -> int:
    """When the operation's materials have come for all of `served`, which includes it."""
    step, ready = at(rules.steps, index), -FAR
    for row in range(step.first_take, step.end_take):
        take, total = at(rules.takes, row), 0
        for other in range(len(rules.takes)):
            if at(rules.takes, other).cell == take.cell and has(served, tree.takers[other]):
                total += at(rules.takes, other).quantity
        ready = max(ready, supplied_at(rules.supplies, take, total))
    return ready


@outlined
def time_load(shop: ShopArrays, rules: PlantRules, tree: PlantTree, load: Load, on_wall_clock: bool) -> None:
    """Writes `rules.runs[0]`: behind the lanes as they stand, and late enough for the kept waits after it.

    On the wall clock nothing is ever closed, work may take any time longer, and nothing gets earlier than it is.
    Whatever the calendars, real times meet those rules too.
    """
    run, machine, places = at(rules.runs, 0), at(shop.machines, load.machine), tree.places
    run.setup, run.duration, run.start_from = load.setup, load.duration, load.start_from
    run.needs_job, run.pausable, run.last_lot, run.end_from = machine.needs_job, machine.pausable, -FAR, -FAR
    index = load.leader
    while load.members >> index:
        if has(load.members, index):
            run.last_lot = max(run.last_lot, arrival_at(shop, places, at(shop.operations, index)))
            if has(node_of(tree).kept, index + 1):
                run.end_from = max(run.end_from, at(places, index + 1).start - at(rules.steps, index).max_wait)
        index += 1
    step, lots = at(rules.steps, load.leader), 1
    run.arrival, run.last_share = run.last_lot, 0
    if at(rules.machines, load.machine).capacity == 0:
        run.arrival, lots = min(run.last_lot, first_lot_at(shop, rules, places, load.leader)), step.lots
        run.last_share = lot_share(run.duration, step.incoming_lots)
    free, share = _list_holders(shop, rules, tree, load), lot_share(run.duration, lots)
    if on_wall_clock:
        spot = at(places, load.leader)
        run.start = max(spot.start, free + run.setup, run.arrival + run.setup * run.needs_job)
        run.end = max(spot.end, run.start + run.duration, run.last_lot + run.last_share, run.end_from)
        run.first_lot = max(spot.first_lot, run.start + share) if lots > 1 else run.end
        return
    holders = rules.holders[: run.holders]
    while free > -FAR:
        time_run(shop.stretches, holders, run, free)
        free = _end_of_hold_in_the_way(shop, tree, load, run)
    run.first_lot = end_of_work(shop.stretches, holders, False, run.start, share) if lots > 1 else run.end
    at(tree.cursor, 0).work += 40 + 40 * (len(shop.stretches) > 0)


@inlined
def _list_holders(shop: ShopArrays, rules: PlantRules, tree: PlantTree, load: Load) -> int:
    """Returns when they are all free."""
    run, machine, own = at(rules.runs, 0), at(shop.machines, load.machine), at(rules.holders, 0)
    own.first_stretch, own.end_stretch, run.holders = machine.first_stretch, machine.end_stretch, 1
    free, unit = at(tree.states, load.machine).free, 0
    while (load.held | load.setters) >> unit:
        if has(load.held | load.setters, unit):
            lane = len(shop.machines) + unit
            hold(shop, at(rules.holders, run.holders), at(tree.lanes, lane).resource, 1, has(load.setters, unit))
            free, run.holders = max(free, at(tree.states, lane).free), run.holders + 1
        unit += 1
    return free


@inlined
def _end_of_hold_in_the_way(shop: ShopArrays, tree: PlantTree, load: Load, run: Run) -> int:
    """-FAR if there is none. A fixed hold that is still to come takes its resource's first units."""
    for unit in range(len(tree.lanes) - len(shop.machines) if len(shop.holds) else 0):
        resource = at(shop.resources, at(tree.lanes, len(shop.machines) + unit).resource)
        for number in range(resource.first_later_hold, resource.end_hold * has(load.held | load.setters, unit)):
            fixed, until = at(shop.holds, number), run.start if has(load.setters, unit) else run.end
            if unit < resource.first_unit + fixed.units and fixed.end > run.begin and fixed.start < until:
                return fixed.end
    return -FAR


@outlined
def enter_load(shop: ShopArrays, rules: PlantRules, tree: PlantTree, depth: int, on_wall_clock: bool) -> None:
    """Times the load of that depth, and enters it in the current node's places and lanes."""
    number = at(tree.nodes, depth).load
    load, run, places = at(tree.loads, number), at(rules.runs, 0), tree.places
    time_load(shop, rules, tree, load, on_wall_clock)
    for index in range(load.leader, len(places)):
        if has(load.members, index):
            spot = at(places, index)
            spot.machine, spot.setup_start, spot.start, spot.end = load.machine, run.begin, run.start, run.end
            spot.first_lot, spot.crew = run.first_lot, tree.crews[number, index]
    state = at(tree.states, load.machine)
    state.free, state.holder = run.end, 2 * depth
    state.family = at(shop.operations, load.leader).family if at(tree.lanes, load.machine).lead else NONE
    for unit in range(len(tree.lanes) - len(shop.machines)):
        if has(load.held | load.setters, unit):
            state, is_setter = at(tree.states, len(shop.machines) + unit), has(load.setters, unit)
            state.free, state.holder = run.start if is_setter else run.end, 2 * depth + is_setter


@outlined
def time_again(shop: ShopArrays, rules: PlantRules, tree: PlantTree, on_wall_clock: bool) -> None:
    for lane in range(len(tree.lanes)):
        at(tree.states, lane).free = at(tree.saved_states, lane).free
    for depth in range(1, at(tree.cursor, 0).depth + 1):
        enter_load(shop, rules, tree, depth, on_wall_clock)


@outlined
def keep_waits(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> int:
    """Holds work back until the kept waits are met. While UNSETTLED, the times are still no later than any plan's.

    All waits were met before the last load came. So if holding work back for that load puts off the load itself, and
    each delay is passed on in full, this goes round for ever. Calendars can swallow a delay, so with them that is first
    tried on the wall clock.
    """
    cursor, places = at(tree.cursor, 0), tree.places
    last = at(places, at(tree.loads, node_of(tree).load).leader)
    key, passes, on_wall_clock = last.start, 0, not cursor.is_linear
    while passes_a_wait(rules, tree) or (on_wall_clock and passes > 0):
        on_wall_clock = on_wall_clock and passes_a_wait(rules, tree)
        if passes == MOST_PASSES:
            return UNSETTLED
        time_again(shop, rules, tree, on_wall_clock)
        if last.start > key and (on_wall_clock or cursor.is_linear):
            return IMPOSSIBLE
        passes += 1
    return SETTLED


@outlined
def passes_a_wait(rules: PlantRules, tree: PlantTree) -> bool:
    places, kept, passes = tree.places, node_of(tree).kept, False
    for index in range(1, len(places)):
        if has(kept, index):
            passes |= at(places, index).start > at(places, index - 1).end + at(rules.steps, index - 1).max_wait
    return passes
