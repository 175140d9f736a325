"""Bounds for a node of the shop tree. They assume that no operation still to come starts before the last one did."""

from dueline.solver.bounds.capacity import open_between
from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.model.arrays import FAMILY_SETUP, FAR, Instance, Ints, Record, Records
from dueline.solver.model.placement import place

MOST_MEMBERS_FOR_WINDOWS = 24


@helper
def can_still_win(
    instance: Instance, members: Records, state: Ints, by_deadline: Ints, heads: Ints, step: Record, cursor: Record
) -> bool:
    """Each job ends no earlier than it would with the shop to itself from here on, and with its least set-ups."""
    late_weight, tardiness = step.late_weight, step.tardiness
    for index in range(len(members)):
        member = members[index]
        if member.stage == len(instance.stages):
            continue
        job = instance.jobs[index]
        lateness = _run_alone(instance, index, member, state, step.start, heads[index]) - job.due
        cursor.work += 3 * len(instance.machines)
        if lateness > 0:
            if cursor.all_on_time:
                return False
            late_weight += job.weight
            tardiness += lateness
    if not cursor.all_on_time:
        return (late_weight, tardiness) < (cursor.weight_to_beat, cursor.tardiness_to_beat)
    for stage in range(len(instance.stages)):
        if _overfills(instance, members, state, by_deadline[stage], heads, stage, cursor):
            return False
        if instance.stages[stage].setup_kind == FAMILY_SETUP:
            cursor.work += 4 * len(members)
            if _overfills_with_setups(instance, members, state, by_deadline[stage], stage):
                return False
    return True


@helper
def _run_alone(instance: Instance, job: int, member: Record, state: Ints, floor: int, heads: Ints) -> int:
    """The job's earliest completion; `heads` gets its earliest start at each stage."""
    arrival, completion = member.arrival, FAR
    for stage in range(member.stage, len(instance.stages)):
        rule, operation = instance.stages[stage], instance.operations[job, stage]
        if operation.shortest == 0:
            continue
        # The floor holds for the operation's start. A set-up that waits for its job may still begin before it.
        if not rule.needs_job or operation.least_setup == 0:
            arrival = max(arrival, floor)
        head = completion = FAR
        for number in range(rule.first_machine, rule.end_machine):
            machine = instance.machines[number]
            duration = instance.durations[operation.durations_at + machine.column]
            if duration:
                setup = operation.least_setup
                start, end = place(instance.stretches, rule, machine, state[number], setup, arrival, duration)
                head, completion = min(head, start), min(completion, end)
        heads[stage] = max(head, floor)
        arrival = completion + rule.transfer
    return completion


@helper
def _overfills(
    instance: Instance, members: Records, state: Ints, by_deadline: Ints, heads: Ints, stage: int, cursor: Record
) -> bool:
    """Operations that start no earlier than one time and must end by another need that much open machine time."""
    rule = instance.stages[stage]
    tries_windows = len(members) <= MOST_MEMBERS_FOR_WINDOWS
    for opener in range(len(members) if tries_windows else 1):
        if tries_windows and not _is_waiting(instance, members, opener, stage):
            continue
        earliest = heads[opener, stage] if tries_windows else -FAR
        work, opens = 0, FAR
        cursor.work += len(members) * (2 + rule.end_machine - rule.first_machine) >> 1
        for index in by_deadline:
            if not _is_waiting(instance, members, index, stage) or heads[index, stage] < earliest:
                continue
            operation = instance.operations[index, stage]
            work += operation.shortest
            opens = min(opens, heads[index, stage])
            room = 0
            for number in range(rule.first_machine, rule.end_machine):
                since = max(opens, state[number])
                room += open_between(instance.stretches, instance.machines[number], since, operation.latest_end)
                if room >= work:
                    break
            if room < work:
                return True
    return False


@helper
def _overfills_with_setups(instance: Instance, members: Records, state: Ints, by_deadline: Ints, stage: int) -> bool:
    """Set-ups may run ahead of their jobs, so here all of each machine's free time counts.

    Every operation needs its least set-up, and a family that no machine is set up for needs an entry set-up too.
    Families that share a bit are charged once, which only weakens the bound.
    """
    rule, entered, work = instance.stages[stage], 0, 0
    for number in range(rule.first_machine, rule.end_machine):
        family = state[len(instance.machines) + number]
        entered |= 1 << (family & 31)
        # A machine that may not have run anything yet can make its first change more cheaply than an entry.
        if family == instance.machines[number].family:
            work -= instance.machines[number].first_setup_saving
    for index in by_deadline:
        if _is_waiting(instance, members, index, stage):
            operation, bit = instance.operations[index, stage], 1 << (instance.jobs[index].family & 31)
            work += operation.shortest + operation.least_setup + (0 if entered & bit else operation.entry_extra)
            entered |= bit
            room = 0
            for number in range(rule.first_machine, rule.end_machine):
                room += open_between(instance.stretches, instance.machines[number], state[number], operation.latest_end)
            if room < work:
                return True
    return False


@inlined
def _is_waiting(instance: Instance, members: Records, job: int, stage: int) -> bool:
    return bool(members[job].stage <= stage and instance.operations[job, stage].shortest > 0)
