"""A complete search under the plant's rules: it appends one load at a time, and holds earlier ones back for its waits.

A sequence of loads stands for its earliest plan. Each load follows those before it on its machine and its units, and
gets its stock after them. Any plan, read in order of its starts, is such a sequence, whose earliest plan is no worse.

Think of all sequences in dictionary order, by each load's key and then its leader, and take the first that meets the
caps. Every rule in this folder cuts off only sequences for which an earlier one is at least as good on every aim, so
that one is never cut off. Where a node cannot be searched, its least costs are noted, and no bound may pass them.
"""

from dueline.solver.compiling.jit import at, inlined, kernel, outlined
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.model.plant.tables import NEVER, PlantRules
from dueline.solver.proof.memo import Memo
from dueline.solver.proof.plant.bounds import can_keep_running_waits, look_ahead
from dueline.solver.proof.plant.branches import list_children
from dueline.solver.proof.plant.seen import seen_better
from dueline.solver.proof.plant.state import LEAST, UNSEARCHED, PlantTree, has, node_of
from dueline.solver.proof.plant.timing import IMPOSSIBLE, SETTLED, enter_load, keep_waits
from dueline.solver.proof.status import EXHAUSTED, FOUND, PAUSED


@kernel
def search_plant(arrays: ShopArrays, plant: PlantRules, state: PlantTree, memo: Memo, budget: int) -> int:
    """Search on. After FOUND the plan is the current node's; lower a cap to go on."""
    shop, rules, tree = by_reference(arrays), by_reference(plant), by_reference(state)
    cursor = at(tree.cursor, 0)
    stop_at = cursor.work + budget
    while cursor.work < stop_at:
        node = node_of(tree)
        if not node.is_new:
            if not _descend(shop, rules, tree):
                if cursor.depth == 0:
                    return EXHAUSTED
                cursor.depth -= 1
            continue
        node.is_new, verdict = False, keep_waits(shop, rules, tree)
        if verdict == IMPOSSIBLE or not look_ahead(shop, rules, tree):
            continue
        if verdict == SETTLED:
            if node.placed == (1 << len(tree.tasks)) - 1:
                return FOUND
            if cursor.takes_shortcuts and not node.running and seen_better(shop, tree, memo):
                continue
            _save(tree)
            if not can_keep_running_waits(shop, rules, tree):
                continue
            _restore(tree)
            if list_children(shop, rules, tree):
                continue
        for column in range(len(tree.measures)):
            tree.costs[UNSEARCHED, column] = min(tree.costs[UNSEARCHED, column], tree.costs[LEAST, column])
    return PAUSED


@inlined
def _save(tree: PlantTree) -> None:
    depth = at(tree.cursor, 0).depth
    for index in range(len(tree.places)):
        tree.saved_places[depth * len(tree.places) + index] = at(tree.places, index)
    for lane in range(len(tree.states)):
        tree.saved_states[depth * len(tree.states) + lane] = at(tree.states, lane)


@outlined
def _restore(tree: PlantTree) -> None:
    depth = at(tree.cursor, 0).depth
    for index in range(len(tree.places)):
        tree.places[index] = at(tree.saved_places, depth * len(tree.places) + index)
    for lane in range(len(tree.states)):
        tree.states[lane] = at(tree.saved_states, depth * len(tree.states) + lane)


@inlined
def _descend(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> bool:
    """To the first child in the order that has not been tried. False when none is left."""
    cursor, parent, best, first = at(tree.cursor, 0), node_of(tree), NONE, (NEVER, NONE)
    for number in range(parent.first_child, parent.end_child):
        load = at(tree.loads, number)
        if not load.is_tried and (load.key, load.leader) < first:
            best, first = number, (load.key, load.leader)
    cursor.work += 30 + 2 * len(tree.lanes) + parent.end_child - parent.first_child
    if best == NONE:
        return False
    _restore(tree)
    cursor.depth += 1
    node, load = node_of(tree), at(tree.loads, best)
    node.first_child = node.end_child = parent.end_child
    node.load, node.is_new, load.is_tried = best, True, True
    node.placed, node.kept = parent.placed | load.members, parent.kept | (load.members & parent.running & ~load.waived)
    node.running = node.placed << 1 & cursor.waiters & ~node.placed
    node.setups, node.waived = parent.setups + load.setup, parent.waived
    for index in range(len(tree.tasks) if load.waived else 0):
        node.waived += has(load.waived, index)
    enter_load(shop, rules, tree, cursor.depth, False)
    return True
