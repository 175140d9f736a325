"""The children of a node of the shop tree: which operation can start next, on which machine, and when."""

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, MachineRow, OperationRow, ShopArrays
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import arrival_at, must_follow, place, setup_time
from dueline.solver.proof.shop.state import MachineState, ShopTree

NEVER = 4 * FAR


@helper
def choose_next(shop: ShopArrays, tree: ShopTree) -> bool:
    """Move the step below this node on to the next child in the order. False when none is left."""
    cursor = tree.cursor[0]
    step, units = tree.steps[cursor.depth + 1], tree.units[cursor.depth]
    if step.is_kept and _overtakes(shop, tree, step.operation):
        step.is_kept = False
        return True
    tried = (step.start, step.operation, step.machine)
    best, best_end, first_end = (NEVER, NONE, NONE), NEVER, NEVER
    if cursor.next_hold < len(tree.holds):
        # A hold cannot wait, so no later start is a child, and once it has been tried none is left.
        hold = tree.holds[cursor.next_hold]
        best = (hold.start, cursor.next_hold - len(tree.holds), NONE)
        if best <= tried or units[shop.resources[hold.resource].first_unit + hold.units - 1] > hold.start:
            return False
    for job in range(len(tree.members)):
        index = tree.members[job].operation
        if index == shop.jobs[job].end_operation or _lacks_parts(shop, tree, job) or _repeats_last_job(shop, tree, job):
            continue
        operation, task = shop.operations[index], tree.tasks[index]
        stage = shop.stages[operation.stage]
        arrival, has_units = arrival_at(shop, tree.places, operation), units_free_at(shop, units, operation)
        ready = max(arrival, has_units, operation.pinned_start)
        cursor.work += 6 * (stage.end_machine - stage.first_machine)
        for number in range(stage.first_machine, stage.end_machine):
            machine, lane = shop.machines[number], tree.lanes[number]
            duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
            if duration == 0 or (ahead != NONE and tree.places[ahead].machine == NONE):
                continue
            if _has_better_twin(tree.lanes, machine, number, stage.end_machine, ready, task.may_wait):
                continue
            setup, free = setup_time(shop.setup_times, machine, lane.family, operation), max(lane.free, has_units)
            while free < NEVER:
                start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
                if task.fills_gaps:
                    first_end = min(first_end, end)
                # Past its latest end, the job could not be on time even with no more waiting.
                if tried < (start, index, number) < best and not (cursor.all_on_time and end > operation.latest_end):
                    best, best_end = (start, index, number), end
                free = NEVER
                if task.may_wait and start <= step.start:
                    begin = start_to_end_by(shop.stretches, machine, start, setup)
                    free = _next_unit_after(shop, tree, operation, begin)
    step.start, step.operation, step.machine = best
    step.end, step.is_kept = best_end, False
    if cursor.counts_changes and step.operation >= 0:
        chosen = shop.operations[step.operation]
        step.is_kept = chosen.old_machine == step.machine and chosen.old_start > tree.lanes[step.machine].last_kept
    # If an operation that fills gaps could end before this one starts, it could run first and delay nothing.
    return step.start < first_end


@inlined
def units_free_at(shop: ShopArrays, units: Ints, operation: OperationRow) -> int:
    """When its resources have enough units free."""
    free = -FAR
    for index in range(operation.first_use, operation.end_use):
        use = shop.uses[index]
        free = max(free, units[shop.resources[use.resource].first_unit + use.units - 1])
    return free


@inlined
def _next_unit_after(shop: ShopArrays, tree: ShopTree, operation: OperationRow, begin: int) -> int:
    """When it would next get other units of a resource that set-ups hold. Until then, waiting only makes it later."""
    moment = NEVER
    for index in range(operation.first_use, operation.end_use):
        resource = shop.uses[index].resource
        if tree.pools[len(shop.stages) + resource].meets_setups:
            for unit in range(shop.resources[resource].first_unit, shop.resources[resource].end_unit):
                free = tree.units[tree.cursor[0].depth, unit]
                moment = min(moment, free if free > begin else NEVER)
    return moment


@inlined
def _overtakes(shop: ShopArrays, tree: ShopTree, index: int) -> bool:
    """Whether keeping this operation loses another that came before it. If not, counting it as changed cannot pay."""
    operation = shop.operations[index]
    last_kept = tree.lanes[operation.old_machine].last_kept
    for other in range(len(shop.operations)):
        rival = shop.operations[other]
        is_waiting = rival.old_machine == operation.old_machine and tree.places[other].machine == NONE
        if is_waiting and last_kept < rival.old_start < operation.old_start:
            return True
    return False


@inlined
def _lacks_parts(shop: ShopArrays, tree: ShopTree, job: int) -> bool:
    lacks = False
    for link in range(shop.jobs[job].first_part, shop.jobs[job].end_part):
        lacks |= tree.places[shop.links[link]].machine == NONE
    return lacks


@inlined
def _repeats_last_job(shop: ShopArrays, tree: ShopTree, job: int) -> bool:
    """Two jobs with the same work left, arrival and costs can swap all that work, so the lower number may go first."""
    if job == 0 or shop.jobs[job].due != shop.jobs[job - 1].due:
        return False
    mine, theirs, member, rival = shop.jobs[job], shop.jobs[job - 1], tree.members[job], tree.members[job - 1]
    left = mine.end_operation - member.operation
    if member.is_unique or rival.is_unique or left != theirs.end_operation - rival.operation:
        return False
    if mine.weight != theirs.weight:
        return False
    for measure in tree.measures:
        if shop.dates[mine.dates_at + measure.date] != shop.dates[theirs.dates_at + measure.date]:
            return False
    arrival = arrival_at(shop, tree.places, shop.operations[member.operation])
    if arrival != arrival_at(shop, tree.places, shop.operations[rival.operation]):
        return False
    for step in range(left):
        one, other = shop.operations[member.operation + step], shop.operations[rival.operation + step]
        if one.stage != other.stage or one.family != other.family:
            return False
        if one.transfer != other.transfer or one.latest_end != other.latest_end:
            return False
        if one.pinned_start != other.pinned_start or one.end_use - one.first_use != other.end_use - other.first_use:
            return False
        for offset in range(one.end_use - one.first_use):
            use, other_use = shop.uses[one.first_use + offset], shop.uses[other.first_use + offset]
            if use.resource != other_use.resource or use.units != other_use.units:
                return False
        for number in range(shop.stages[one.stage].first_machine, shop.stages[one.stage].end_machine):
            column = shop.machines[number].column
            if shop.durations[one.durations_at + column] != shop.durations[other.durations_at + column]:
                return False
    return True


@inlined
def _has_better_twin(
    lanes: Table[MachineState], machine: MachineRow, number: int, end: int, ready: int, may_wait: bool
) -> bool:
    """Two machines with the same times, hours and set-up rule can swap all their later work.

    With set-ups they must also be in the same state. Without, it is enough that the twin is ready for the job sooner:
    all later work starts no earlier than this operation would, and by then both are free. A machine that a pin or the
    freeze holds work on has times of its own, and so no twin.
    """
    lane = lanes[number]
    gains_by_lead = machine.first_stretch == machine.end_stretch and not may_wait
    for other in range(lane.twin, end):
        if lanes[other].twin != lane.twin:
            continue
        if machine.setup_kind == NO_SETUP:
            lead = max(lane.free, ready) - max(lanes[other].free, ready)
            # Closed time or a wait can turn a lead into an equal start, and then the lower number comes first.
            if (lead >= 0 and other < number) or (lead > 0 and gains_by_lead):
                return True
        elif other < number and lanes[other].free == lane.free and lanes[other].family == lane.family:
            return True
    return False
