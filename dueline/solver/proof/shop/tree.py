"""A complete search for any shop: it appends one operation at a time, on any machine, as early as it can go.

Think of all such sequences in dictionary order, comparing operations by (start, job, machine), and take the first one
that is best. Each rule below cuts off only sequences for which an earlier one is at least as good, so that one is
never cut off.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, Instance, Ints, Record, Records, record_type
from dueline.solver.model.placement import place, setup_time
from dueline.solver.proof.memo import Memo, is_dominated
from dueline.solver.proof.shop_bounds import can_still_win

PAUSED, PLAN_FOUND, EXHAUSTED = range(3)

STEP = record_type("member stage machine start end arrival_before free_before family_before late_weight tardiness")
"""The operation last tried at a depth, what it overwrote, and the cost of the jobs completed up to and with it."""
CURSOR = record_type("depth work all_on_time weight_to_beat tardiness_to_beat")
MEMBER = record_type("stage arrival")
"""A job's next stage (past the last once it is complete) and its arrival there."""


class ShopTree(NamedTuple):
    members: Records
    steps: Records
    """Entry 0 stands for the root; the operation at depth d is in entry d + 1."""
    machine_state: Ints
    by_deadline: Ints
    """[stage]: the members by their latest end there."""
    heads: Ints
    signature: Ints
    """Two scratch rows for the memo."""
    cursor: Records


@kernel
def search_shop(instance: Instance, tree: ShopTree, memo: Memo, budget: int) -> int:
    """Search on. After PLAN_FOUND the plan is in `steps`, and the cost to beat has been lowered to its cost."""
    cursor, last_depth = tree.cursor[0], len(tree.steps) - 1
    stop_at = cursor.work + budget
    while cursor.work < stop_at:
        if cursor.depth == last_depth or not _choose_next(instance, tree):
            if cursor.depth == 0:
                return EXHAUSTED
            _undo(instance, tree)
            continue
        _apply(instance, tree)
        step = tree.steps[cursor.depth]
        is_open = can_still_win(instance, tree.members, tree.machine_state, tree.by_deadline, tree.heads, step, cursor)
        if not is_open or _seen_better(instance, tree, memo):
            _undo(instance, tree)
        elif cursor.depth == last_depth:
            cursor.weight_to_beat, cursor.tardiness_to_beat = step.late_weight, step.tardiness
            return PLAN_FOUND
        else:
            # Neighbours out of order share no job and no machine, so swapping them changes no time.
            child = tree.steps[cursor.depth + 1]
            child.start, child.member, child.machine = step.start, step.member, step.machine
    return PAUSED


@helper
def _choose_next(instance: Instance, tree: ShopTree) -> bool:
    """Move this depth's step on to the next operation in the order."""
    cursor, state, machine_count = tree.cursor[0], tree.machine_state, len(instance.machines)
    step = tree.steps[cursor.depth + 1]
    tried = (step.start, step.member, step.machine)
    best, best_end, first_end = (FAR, NONE, NONE), FAR, FAR
    for index in range(len(tree.members)):
        member = tree.members[index]
        if member.stage == len(instance.stages) or (index > 0 and _repeats_last_member(instance, tree.members, index)):
            continue
        rule, operation = instance.stages[member.stage], instance.operations[index, member.stage]
        cursor.work += 6 * (rule.end_machine - rule.first_machine)
        for number in range(rule.first_machine, rule.end_machine):
            machine = instance.machines[number]
            duration = instance.durations[operation.durations_at + machine.column]
            if duration == 0 or _has_better_twin(instance, state, rule, number, member.arrival):
                continue
            setup = setup_time(instance, member.stage, state[machine_count + number], index)
            start, end = place(instance.stretches, rule, machine, state[number], setup, member.arrival, duration)
            if rule.setup_kind == NO_SETUP:
                first_end = min(first_end, end)
            # Past its latest end, the job could not be on time even with no more waiting.
            if tried < (start, index, number) < best and not (cursor.all_on_time and end > operation.latest_end):
                best, best_end = (start, index, number), end
    step.start, step.member, step.machine = best
    step.end = best_end
    # If some operation could end before this one starts, it could run first and delay nothing. That needs a stage
    # without set-ups, where moving an operation changes no other one's length.
    return bool(step.start < first_end)


@inlined
def _repeats_last_member(instance: Instance, members: Records, index: int) -> bool:
    """Two jobs with the same work left, arrival and cost can swap all that work, so the lower number may go first."""
    job, other = instance.jobs[index], instance.jobs[index - 1]
    member, rival = members[index], members[index - 1]
    if job.due != other.due or member.stage != rival.stage or member.arrival != rival.arrival:
        return False
    if job.weight != other.weight or job.family != other.family:
        return False
    for stage in range(member.stage, len(instance.stages)):
        mine, theirs = instance.operations[index, stage], instance.operations[index - 1, stage]
        if mine.shortest != theirs.shortest or mine.latest_end != theirs.latest_end:
            return False
        if mine.shortest:
            for number in range(instance.stages[stage].first_machine, instance.stages[stage].end_machine):
                column = instance.machines[number].column
                if instance.durations[mine.durations_at + column] != instance.durations[theirs.durations_at + column]:
                    return False
    return True


@inlined
def _has_better_twin(instance: Instance, state: Ints, rule: Record, number: int, arrival: int) -> bool:
    """Two machines with the same times and hours can swap all their later work.

    With set-ups they must also be in the same state. Without, it is enough that the twin is ready for the job sooner:
    all later work starts no earlier than this operation would, and by then both are free.
    """
    machine, families = instance.machines[number], len(instance.machines)
    never_closes = machine.first_stretch == machine.end_stretch
    for other in range(machine.twin, rule.end_machine):
        if instance.machines[other].twin != machine.twin:
            continue
        if rule.setup_kind == NO_SETUP:
            lead = max(state[number], arrival) - max(state[other], arrival)
            # Closed time can turn a lead into an equal start, and then the lower number comes first in the order.
            if (lead >= 0 and other < number) or (lead > 0 and never_closes):
                return True
        elif other < number and state[other] == state[number] and state[families + other] == state[families + number]:
            return True
    return False


@helper
def _apply(instance: Instance, tree: ShopTree) -> None:
    cursor, state, machine_count = tree.cursor[0], tree.machine_state, len(instance.machines)
    parent, step = tree.steps[cursor.depth], tree.steps[cursor.depth + 1]
    member = tree.members[step.member]
    job = instance.jobs[step.member]
    step.stage, step.arrival_before = member.stage, member.arrival
    step.free_before, step.family_before = state[step.machine], state[machine_count + step.machine]
    state[step.machine], state[machine_count + step.machine] = step.end, job.family
    member.arrival = step.end + instance.stages[member.stage].transfer
    member.stage += 1
    while member.stage < len(instance.stages) and instance.operations[step.member, member.stage].shortest == 0:
        member.stage += 1
    step.late_weight, step.tardiness = parent.late_weight, parent.tardiness
    if member.stage == len(instance.stages) and step.end > job.due:
        step.late_weight += job.weight
        step.tardiness += step.end - job.due
    cursor.depth += 1


@helper
def _undo(instance: Instance, tree: ShopTree) -> None:
    step = tree.steps[tree.cursor[0].depth]
    tree.members[step.member].stage, tree.members[step.member].arrival = step.stage, step.arrival_before
    tree.machine_state[step.machine] = step.free_before
    tree.machine_state[len(instance.machines) + step.machine] = step.family_before
    tree.cursor[0].depth -= 1


@helper
def _seen_better(instance: Instance, tree: ShopTree, memo: Memo) -> bool:
    """An earlier state with the same operations done, and no later times or higher cost, can take any ending of this.

    Nothing here starts before the last step did, so this state's times count as no earlier than that, except where a
    set-up could use the time before. Interchangeable machines can swap their futures, so their times are sorted.
    """
    step, member_count, machine_count = tree.steps[tree.cursor[0].depth], len(tree.members), len(instance.machines)
    state, relaxed = tree.signature[0], tree.signature[1]
    exact = member_count + machine_count
    for index in range(member_count):
        member = tree.members[index]
        is_complete = member.stage == len(instance.stages)
        state[index] = relaxed[index] = member.stage
        state[exact + index] = relaxed[exact + index] = 0 if is_complete else member.arrival
        if not is_complete and not instance.stages[member.stage].needs_job:
            relaxed[exact + index] = max(member.arrival, step.start)
    frees = exact + member_count
    for rule in instance.stages:
        has_setups = rule.setup_kind != NO_SETUP
        for number in range(rule.first_machine, rule.end_machine):
            family = tree.machine_state[machine_count + number] if has_setups else NONE
            state[member_count + number] = relaxed[member_count + number] = family
            slot, free = frees + number, tree.machine_state[number]
            while rule.interchangeable and slot > frees + rule.first_machine and state[slot - 1] > free:
                state[slot] = state[slot - 1]
                slot -= 1
            state[slot] = free
        for slot in range(frees + rule.first_machine, frees + rule.end_machine):
            relaxed[slot] = state[slot] if has_setups else max(state[slot], step.start)
    state[2 * exact] = relaxed[2 * exact] = step.late_weight
    state[2 * exact + 1] = relaxed[2 * exact + 1] = step.tardiness
    tree.cursor[0].work += 12 * exact
    return is_dominated(memo, state, relaxed, exact)
