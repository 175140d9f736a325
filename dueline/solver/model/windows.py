"""The span of time that each operation of an on-time job must lie in."""

from dueline.solver.compiling.jit import kernel
from dueline.solver.model.arrays import FAR, Instance, Ints
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import latest_start, place, setup_time


@kernel
def find_earliest_times(instance: Instance, completions: Ints, arrivals: Ints) -> None:
    """Run each job alone, on the machine that ends it first. With LEAST_SETUP stages, no plan is earlier."""
    for job in range(len(instance.jobs)):
        arrival = completions[job] = instance.jobs[job].release
        for stage in range(len(instance.stages)):
            rule, operation = instance.stages[stage], instance.operations[job, stage]
            if operation.shortest == 0:
                continue
            arrivals[job, stage] = arrival
            first_end = FAR
            for index in range(rule.first_machine, rule.end_machine):
                machine = instance.machines[index]
                duration = instance.durations[operation.durations_at + machine.column]
                if duration:
                    setup = setup_time(instance, stage, machine.family, job)
                    _, end = place(instance.stretches, rule, machine, machine.ready, setup, arrival, duration)
                    first_end = min(first_end, end)
            completions[job] = first_end
            arrival = first_end + rule.transfer


@kernel
def find_latest_ends(instance: Instance) -> None:
    """Work back from the due date on the machine that can start last: a later end leaves the job late on all."""
    for job in range(len(instance.jobs)):
        leave_by, is_last = instance.jobs[job].due, True
        for stage in range(len(instance.stages) - 1, -1, -1):
            rule, operation = instance.stages[stage], instance.operations[job, stage]
            if operation.shortest == 0:
                continue
            operation.latest_end = leave_by if is_last else leave_by - rule.transfer
            leave_by, is_last = -FAR, False
            for index in range(rule.first_machine, rule.end_machine):
                machine = instance.machines[index]
                duration = instance.durations[operation.durations_at + machine.column]
                if duration and machine.twin == index:
                    start = latest_start(instance.stretches, rule, machine, operation.latest_end, duration)
                    if rule.needs_job:
                        start = start_to_end_by(instance.stretches, machine, start, operation.least_setup)
                    leave_by = max(leave_by, start)
