"""List scheduling: from an order of jobs to places, each operation on the machine that ends it first.

A machine state is one flat array: every machine's free time, then every machine's family.
A job's row of `tweaks` holds, for each stage, the machine that it is pinned to or NONE; then, for each stage, how much
later than its arrival it joins the queue when a shop is decoded stage by stage.
"""

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.model.arrays import FAR, NONE, Instance, Ints, Record, Records, record_type
from dueline.solver.model.placement import place, setup_time

WAITING = record_type("job key arrival completion")


@inlined
def route_job(instance: Instance, state: Ints, job: int, tweaks: Ints, thrift: int, route: Records) -> int:
    """Fill `route` with the job's places and return its completion, leaving `state` as it is."""
    arrival: int = instance.jobs[job].release
    completion = arrival
    for stage in range(len(instance.stages)):
        route[stage].machine = NONE
        if instance.operations[job, stage].shortest:
            completion = _choose(instance, state, job, stage, arrival, tweaks[job, stage], thrift, route[stage])
            arrival = completion + instance.stages[stage].transfer
    return completion


@inlined
def occupy(instance: Instance, state: Ints, job: int, route: Records) -> None:
    for stage in range(len(instance.stages)):
        machine = route[stage].machine
        if machine != NONE:
            state[machine] = route[stage].end
            state[len(instance.machines) + machine] = instance.jobs[job].family


@kernel
def decode(
    instance: Instance, order: Ints, tweaks: Ints, thrift: int, skip_late: bool, state: Ints, places: Records
) -> int:
    """Take each job through the whole shop in turn. Returns the weight that is on time."""
    on_time_weight = 0
    for job in order:
        route = places[job]
        is_late = route_job(instance, state, job, tweaks, thrift, route) > instance.jobs[job].due
        if not is_late:
            on_time_weight += instance.jobs[job].weight
        if is_late and skip_late:
            for stage in range(len(instance.stages)):
                route[stage].machine = NONE
        else:
            occupy(instance, state, job, route)
    return on_time_weight


@kernel
def decode_by_stage(
    instance: Instance, order: Ints, tweaks: Ints, thrift: int, state: Ints, places: Records, queue: Records
) -> None:
    """The first stage goes by `order` and each later one by arrival, so jobs can overtake one another anywhere.

    `queue[job]` ends up with the job's completion, and `queue[position].job` is the job at a position.
    """
    stage_count = len(instance.stages)
    for position in range(len(order)):
        job = queue[position].job = order[position]
        queue[job].arrival = queue[job].completion = instance.jobs[job].release
    for stage in range(stage_count):
        if stage > 0:
            _sort_queue(queue, len(order), tweaks, stage_count + stage)
        for position in range(len(order)):
            job = queue[position].job
            if instance.operations[job, stage].shortest:
                spot = places[job, stage]
                end = _choose(instance, state, job, stage, queue[job].arrival, tweaks[job, stage], thrift, spot)
                state[spot.machine], state[len(instance.machines) + spot.machine] = end, instance.jobs[job].family
                queue[job].arrival, queue[job].completion = end + instance.stages[stage].transfer, end


@helper
def _sort_queue(queue: Records, size: int, tweaks: Ints, column: int) -> None:
    """An insertion sort, since a stage changes the order only a little."""
    for position in range(size):
        job, slot = queue[position].job, position
        key = queue[job].arrival + tweaks[job, column]
        while slot > 0 and queue[slot - 1].key > key:
            queue[slot].job, queue[slot].key = queue[slot - 1].job, queue[slot - 1].key
            slot -= 1
        queue[slot].job, queue[slot].key = job, key


@inlined
def _choose(
    instance: Instance, state: Ints, job: int, stage: int, arrival: int, pin: int, thrift: int, spot: Record
) -> int:
    """Write the operation's place and return its end. `thrift` is how much a set-up counts beyond its delay."""
    rule, durations_at = instance.stages[stage], instance.operations[job, stage].durations_at
    first_machine, end_machine = (rule.first_machine, rule.end_machine) if pin == NONE else (pin, pin + 1)
    best_score, best_free, best_machine, best_start, best_end = 4 * FAR, -FAR, first_machine, arrival, arrival
    for index in range(first_machine, end_machine):
        machine = instance.machines[index]
        duration = instance.durations[durations_at + machine.column]
        if duration == 0:
            continue
        free = state[index]
        setup = setup_time(instance, stage, state[len(instance.machines) + index], job)
        start, end = place(instance.stretches, rule, machine, free, setup, arrival, duration)
        score = end + thrift * setup
        # On a tie, the machine that waits least, which leaves the earlier one for a job that overtakes.
        if score < best_score or (score == best_score and free > best_free):
            best_score, best_free, best_machine, best_start, best_end = score, free, index, start, end
    spot.machine, spot.start, spot.end = best_machine, best_start, best_end
    return best_end
