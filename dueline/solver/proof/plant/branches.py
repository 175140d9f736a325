"""The children of a node of the plant tree: each load that can come next, with each choice of units and of waits."""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.model.placement import must_follow, setup_time
from dueline.solver.model.plant.crews import needs_on
from dueline.solver.model.plant.runs import duration_on
from dueline.solver.model.plant.tables import FROZEN, UNPLANNED, PlantRules
from dueline.solver.proof.plant.state import CAPS, LEAST, Load, PlantTree, has, node_of
from dueline.solver.proof.plant.timing import stocked_at, time_load

MOST_WORK = 2_000_000
"""On the children of one node. Large batches and crews can be formed in too many ways."""


@outlined
def list_children(shop: ShopArrays, rules: PlantRules, tree: PlantTree) -> bool:
    """False if there are too many to list them all. The first row of `loads` is the root's, the second a draft."""
    cursor, placed, draft = at(tree.cursor, 0), node_of(tree).placed, at(tree.loads, 1)
    stop_at = cursor.work + MOST_WORK
    for number in range(len(shop.machines)):
        ready = 0
        for index in range(len(tree.tasks)):
            if has(at(tree.lanes, number).users & ~placed, index) and at(tree.tasks, index).follows & ~placed == 0:
                ready |= 1 << index
        left = 0 if _has_twin_before(tree, number, 0, 0) else ready
        runs_batches = at(rules.machines, number).capacity > 0
        while left:
            draft.machine, draft.members = number, left if runs_batches else left & -left
            if _complete_draft(shop, rules, tree, draft) and not _staff(shop, rules, tree, draft, stop_at):
                return False
            left, cursor.work = (left - 1) & (ready if runs_batches else left), cursor.work + 20
    return True


@outlined
def _has_twin_before(tree: PlantTree, lane: int, first_unit: int, taken: int) -> bool:
    """Twins in one state can swap all their later work, so the first will do. Units in `taken` do not count."""
    twin, own = at(tree.lanes, lane).twin, at(tree.states, lane)
    for other in range(twin, lane):
        state = at(tree.states, other)
        is_alike = state.free == own.free and state.family == own.family and state.holder == own.holder
        if is_alike and at(tree.lanes, other).twin == twin and not (taken and has(taken, other - first_unit)):
            return True
    return False


@inlined
def _complete_draft(shop: ShopArrays, rules: PlantRules, tree: PlantTree, draft: Load) -> bool:
    """From its machine and members. False if they may not run together, or not yet."""
    machine, served = at(shop.machines, draft.machine), node_of(tree).placed | draft.members
    draft.leader = 0
    while not has(draft.members, draft.leader):
        draft.leader += 1
    first = at(shop.operations, draft.leader)
    draft.setup = setup_time(shop.setup_times, machine, at(tree.states, draft.machine).family, first)
    draft.duration, draft.start_from, size, sides = 0, first.pinned_start, 0, 0
    for index in range(draft.leader, len(tree.tasks)):
        if has(draft.members, index):
            operation, task, step = at(shop.operations, index), at(tree.tasks, index), at(rules.steps, index)
            ahead = must_follow(operation, machine)
            if task.family != at(tree.tasks, draft.leader).family or (ahead != NONE and not has(served, ahead)):
                return False
            size, sides = size + step.size, sides | step.freeze_side
            draft.duration = max(draft.duration, duration_on(shop, index, draft.machine))
            draft.start_from = max(draft.start_from, operation.pinned_start, stocked_at(rules, tree, index, served))
    capacity = at(rules.machines, draft.machine).capacity
    return capacity == 0 or (size <= capacity and sides != FROZEN | UNPLANNED)


@inlined
def _staff(shop: ShopArrays, rules: PlantRules, tree: PlantTree, draft: Load, stop_at: int) -> bool:
    """Adds the draft with each choice of units. Members may share a unit, if they hold it for equally long."""
    cursor, count, first_unit = at(tree.cursor, 0), _list_slots(rules, tree, draft), len(shop.machines)
    at(tree.slots, 0).unit, position = NONE, 0
    while position >= 0:
        slot, cursor.work = at(tree.slots, position), cursor.work + 10
        if cursor.work > stop_at:
            return False
        if position == count:
            draft.held, draft.setters, position = slot.held, slot.setters, position - 1
            if not _add_children(shop, rules, tree, draft, count):
                return False
            continue
        is_setter, taken = at(rules.needs, slot.need).setup_only, slot.held | slot.setters
        able, slot.unit = tree.able[slot.need] & ~slot.own & ~(slot.held if is_setter else slot.setters), slot.unit + 1
        if able >> slot.unit == 0:
            position -= 1
        elif has(able, slot.unit) and (
            has(taken, slot.unit) or not _has_twin_before(tree, first_unit + slot.unit, first_unit, taken)
        ):
            position, bit = position + 1, 1 << slot.unit
            after = at(tree.slots, position)
            after.held, after.setters = slot.held | bit * (not is_setter), slot.setters | bit * is_setter
            after.own = (slot.own | bit) * (after.member == slot.member)
            # The order of the units for one need makes no difference.
            after.unit = slot.unit if after.member == slot.member and after.need == slot.need else NONE
    return True


@inlined
def _list_slots(rules: PlantRules, tree: PlantTree, draft: Load) -> int:
    count = 0
    for index in range(draft.leader, len(tree.tasks)):
        if has(draft.members, index) and _lender(rules, tree, draft, index) == index:
            needs = needs_on(rules, index, draft.machine)
            for row in range(needs.first, needs.end):
                need = at(rules.needs, row)
                for _ in range(need.units if draft.setup or not need.setup_only else 0):
                    at(tree.slots, count).member, at(tree.slots, count).need, count = index, row, count + 1
    return count


@outlined
def _lender(rules: PlantRules, tree: PlantTree, draft: Load, index: int) -> int:
    """The member whose crew this one has. Another crew would only hold more."""
    for other in range(draft.leader, index if at(tree.cursor, 0).shares_crews else 0):
        if has(draft.members, other) and at(rules.steps, other).needs_at == at(rules.steps, index).needs_at:
            return other
    return index


@inlined
def _add_children(shop: ShopArrays, rules: PlantRules, tree: PlantTree, draft: Load, slots: int) -> bool:
    """One for each set of waits that it may waive. False if there is no room.

    A load that comes before the last one in the order has its start from nothing that the last one holds, unless that
    is a setter and they start together. So the two can swap: the stock for both is there by the earlier start.
    """
    node, run, column = node_of(tree), at(rules.runs, 0), at(tree.cursor, 0).waits_column
    last = at(tree.loads, node.load)
    time_load(shop, rules, tree, draft, False)
    is_after = draft.leader > last.leader or last.setters & (draft.held | draft.setters) != 0
    if run.start < last.key + (not is_after):
        return True
    waivable, waived = (draft.members & node.running) * (tree.costs[LEAST, column] < tree.costs[CAPS, column]), 0
    while node.end_child < len(tree.loads):
        tree.loads[node.end_child] = draft
        child = at(tree.loads, node.end_child)
        child.key, child.waived = run.start, waived
        for index in range(draft.leader, len(tree.tasks)):
            if has(draft.members, index):
                lender = _lender(rules, tree, draft, index)
                tree.crews[node.end_child, index] = _crew_of(shop, rules, tree, lender, slots)
        node.end_child, waived = node.end_child + 1, (waived - waivable) & waivable
        if waived == 0:
            return True
    return False


@inlined
def _crew_of(shop: ShopArrays, rules: PlantRules, tree: PlantTree, member: int, slots: int) -> int:
    crew = 0
    for position in range(slots):
        slot = at(tree.slots, position)
        need, resource = at(rules.needs, slot.need), at(tree.lanes, len(shop.machines) + slot.unit).resource
        for choice in range(need.choice_count if slot.member == member else 0):
            if rules.choices[need.first_choice + choice] == resource:
                crew |= (choice + 1 & need.mask) << need.shift
    return crew
