"""List scheduling: jobs go through the shop in one order, each operation to the machine that ends it first.

A machine state is one flat array: every machine's free time, then every machine's family.
"""

from dueline.solver.jit import inlined, kernel
from dueline.solver.kernels.layout import FAR, NONE, Instance, Ints, Records
from dueline.solver.kernels.placement import place, setup_time


@inlined
def route_job(instance: Instance, state: Ints, job: int, pins: Ints, thrift: int, route: Records) -> int:
    """Fill `route` with the job's places and return its completion, leaving `state` as it is.

    `pins[job, stage]` overrides the choice of machine. `thrift` is how much a set-up counts beyond its delay.
    """
    machine_count = len(instance.machines)
    arrival: int = instance.jobs[job].release
    completion = arrival
    for stage in range(len(instance.stages)):
        rule, operation, chosen = instance.stages[stage], instance.operations[job, stage], route[stage]
        chosen.machine = NONE
        if operation.shortest == 0:
            continue
        first_machine, end_machine = rule.first_machine, rule.end_machine
        if pins[job, stage] != NONE:
            first_machine, end_machine = pins[job, stage], pins[job, stage] + 1
        best_score, best_free, best_machine, best_start = 4 * FAR, -FAR, first_machine, arrival
        for index in range(first_machine, end_machine):
            machine = instance.machines[index]
            duration = instance.durations[operation.durations_at + machine.column]
            if duration == 0:
                continue
            free = state[index]
            setup = setup_time(instance, stage, state[machine_count + index], job)
            start, end = place(instance.stretches, rule, machine, free, setup, arrival, duration)
            score = end + thrift * setup
            # On a tie, the machine that waits least, which leaves the earlier one for a job that overtakes.
            if score < best_score or (score == best_score and free > best_free):
                best_score, best_free, best_machine, best_start, completion = score, free, index, start, end
        chosen.machine, chosen.start, chosen.end = best_machine, best_start, completion
        arrival = completion + rule.transfer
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
    instance: Instance, order: Ints, pins: Ints, thrift: int, skip_late: bool, state: Ints, places: Records
) -> int:
    """Write the places of the jobs in `order`, and return the weight that is on time."""
    on_time_weight = 0
    for job in order:
        route = places[job]
        is_late = route_job(instance, state, job, pins, thrift, route) > instance.jobs[job].due
        if not is_late:
            on_time_weight += instance.jobs[job].weight
        if is_late and skip_late:
            for stage in range(len(instance.stages)):
                route[stage].machine = NONE
        else:
            occupy(instance, state, job, route)
    return on_time_weight
