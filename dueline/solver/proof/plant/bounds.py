"""The least costs below a node of the plant tree.

They assume that no load still to come starts before the last one's key, and that what is placed can only get later.
"""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.measures import with_job, with_pin
from dueline.solver.model.placement import arrival_at, place, setup_time
from dueline.solver.model.plant.crews import needs_on
from dueline.solver.model.plant.joint_hours import lot_share
from dueline.solver.model.plant.runs import duration_on
from dueline.solver.model.plant.tables import NEVER, PlantRules
from dueline.solver.model.plant.waits import first_lot_at
from dueline.solver.proof.plant.state import BASE, CAPS, LEAST, PLACED, PlantTree, has, node_of
from dueline.solver.proof.plant.timing import passes_a_wait, stocked_at, time_again

MOST_LOOKS = 3
"""Work that is held back can put off the very steps that it is held back for, and so on without end."""


@outlined
def look_ahead(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> bool:
    """Runs each job with the shop to itself and its parts from here on. False if even that passes a cap."""
    cursor, node, places, costs = at(tree.cursor, 0), node_of(tree), tree.places, tree.costs
    for row in range(LEAST, PLACED + 1):
        for column in range(costs.shape[1]):
            costs[row, column] = costs[BASE, column]
        costs[row, cursor.setup_column] += node.setups
        costs[row, cursor.waits_column] += node.waived
    if cursor.counts_changes:
        costs[LEAST, cursor.changes_column] += _least_changes(shop, rules, tree)
    for number in tree.jobs:
        job = at(shop.jobs, number)
        for index in range(job.first_operation, job.end_operation):
            operation, spot, is_placed = at(shop.operations, index), at(places, index), has(node.placed, index)
            if not is_placed:
                _place_alone(shop, rules, tree, index)
                costs[LEAST, cursor.setup_column] += _least_setup(shop, tree, index)
            for row in range(LEAST, PLACED + is_placed):
                costs[row, cursor.waits_column] += spot.start > at(rules.steps, index).start_by
                for column in range(len(tree.measures)):
                    measure, total = at(tree.measures, column), costs[row, column]
                    if operation.pinned_start != -FAR:
                        total = with_pin(total, measure, operation.pinned_start, spot.start)
                    if operation.after == NONE:
                        total = with_job(total, measure, shop.dates, job, spot.end)
                    costs[row, column] = total
        cursor.work += 10 * (job.end_operation - job.first_operation)
        for column in range(len(tree.measures)):
            if costs[LEAST, column] > costs[CAPS, column]:
                return False
    return True


@inlined
def can_keep_running_waits(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> bool:
    """With no wait to spare, work is held back at least for the earliest starts that `look_ahead` has just found.

    False if a cap is then passed. It overwrites the node's times.
    """
    node, column, is_within_caps = node_of(tree), at(tree.cursor, 0).waits_column, True
    if tree.costs[LEAST, column] == tree.costs[CAPS, column]:
        node.kept |= node.running
        for _ in range(MOST_LOOKS):
            if is_within_caps and passes_a_wait(rules, tree):
                time_again(shop, rules, tree, False)
                is_within_caps = look_ahead(shop, rules, tree)
        node.kept &= node.placed
    return is_within_caps


@inlined
def _least_setup(shop: ShopArrays, tree: PlantTree, index: int) -> int:
    """Of a family's work at a stage, the first to come follows a machine's present family, or enters from another."""
    operation, task = at(shop.operations, index), at(tree.tasks, index)
    if task.kin & ~node_of(tree).placed:
        return 0 if task.may_share else operation.least_setup
    least, stage = operation.least_setup + operation.entry_extra, at(shop.stages, operation.stage)
    for number in range(stage.first_machine, stage.end_machine):
        family = at(tree.states, number).family
        least = min(least, setup_time(shop.setup_times, at(shop.machines, number), family, operation))
    return least


@inlined
def _place_alone(shop: ShopArrays, rules: PlantRules, tree: PlantTree, index: int) -> None:
    """It is the next on some machine, or follows another load there with its shortest set-up.

    A batch is no shorter than a member, and people's hours only make work later, so both are left out.
    """
    node, places, operation = node_of(tree), tree.places, at(shop.operations, index)
    stage, step, spot = at(shop.stages, operation.stage), at(rules.steps, index), at(places, index)
    floor, last_lot = at(tree.loads, node.load).key, arrival_at(shop, places, operation)
    first_lot = min(last_lot, first_lot_at(shop, rules, places, index))
    start_from = max(floor, stocked_at(rules, tree, index, node.placed | at(tree.tasks, index).follows | 1 << index))
    spot.start = spot.end = spot.first_lot = NEVER
    for number in range(stage.first_machine, stage.end_machine):
        machine, state, duration = at(shop.machines, number), at(tree.states, number), duration_on(shop, index, number)
        runs_batches = at(rules.machines, number).capacity > 0
        arrival = last_lot if runs_batches else first_lot
        arrival = arrival if machine.needs_job else max(arrival, start_from)
        free, setup = state.free, setup_time(shop.setup_times, machine, state.family, operation)
        ways = 0 if duration == 0 else 2 if setup > operation.least_setup else 1
        for _ in range(ways):
            free = max(free, _units_free_at(shop, rules, tree, index, number, setup))
            start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
            start = max(start, start_from)
            end = max(end, start + duration, last_lot + lot_share(duration, step.incoming_lots))
            lot_done = end if runs_batches or step.lots == 1 else start + lot_share(duration, step.lots)
            spot.start, spot.end = min(spot.start, start), min(spot.end, end)
            spot.first_lot = min(spot.first_lot, lot_done)
            free, setup = max(state.free, floor) + at(tree.tasks, index).shortest_rival, operation.least_setup
            at(tree.cursor, 0).work += 15


@inlined
def _units_free_at(shop: ShopArrays, rules: PlantRules, tree: PlantTree, index: int, number: int, setup: int) -> int:
    """When each of its needs has a unit."""
    needs, free = needs_on(rules, index, number), -FAR
    for row in range(needs.first, needs.end):
        if setup or not at(rules.needs, row).setup_only:
            first = NEVER
            for unit in range(len(tree.lanes) - len(shop.machines)):
                if has(tree.able[row], unit):
                    first = min(first, at(tree.states, len(shop.machines) + unit).free)
            free = max(free, first)
    return free


@inlined
def _least_changes(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> int:
    """At best, all that is still to come follows on its old machine in its old order.

    The rows of `runs` have, for each operation, the longest run in the old order that it can go on with, and then each
    machine's longest run. The second row is left with those of what is placed.
    """
    cursor, runs, count = at(tree.cursor, 0), tree.runs, len(tree.tasks)
    for cell in range(runs.shape[1]):
        runs[0, cell] = 0
    for depth in range(1, cursor.depth + 2):
        members, machine = ~node_of(tree).placed, NONE
        if depth <= cursor.depth:
            load = at(tree.loads, at(tree.nodes, depth).load)
            members, machine = load.members, load.machine
        for cell in range(runs.shape[1]):
            runs[1, cell] = runs[0, cell]
        for index in tree.by_old_start:
            operation = at(shop.operations, index)
            if has(members, index) and (machine == NONE or machine == operation.old_machine):
                length, cell = runs[0, index] + 1, count + operation.old_machine
                runs[0, cell] = max(runs[0, cell], length)
                since = operation.old_start + (at(rules.machines, operation.old_machine).capacity == 0)
                for other in tree.by_old_start:
                    rival = at(shop.operations, other)
                    if rival.old_machine == operation.old_machine and rival.old_start >= since:
                        runs[0, other] = max(runs[0, other], length)
    changes = 0
    for index in range(count):
        changes += at(shop.operations, index).old_machine != NONE
    for cell in range(count, runs.shape[1]):
        changes -= runs[0, cell]
    cursor.work += 3 * count * count
    return changes
