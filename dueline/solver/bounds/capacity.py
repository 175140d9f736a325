"""Capacity rows: the work that on-time jobs must do within a window of time fits the machines.

A pool is a stage with a share in [0, 1] for each machine, and counts a machine's time at that share. Any shares give
valid rows: speeds make them tight for unequal machines, and zeros single out the machines that some jobs are tied to.
"""

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.model.arrays import FAR, Floats, Instance, Ints, Record, Records, record_type
from dueline.solver.model.open_time import start_to_end_by, worked_by

DEMAND = record_type("work begin deadline")
"""A job's least use of a pool, set-up included, and the span that it falls in if the job is on time."""


@kernel
def find_demands(instance: Instance, jobs: Ints, stage: int, shares: Floats, uniform: bool, demands: Records) -> None:
    """`uniform`: every machine with a share has the share 1, and is open whenever any of the stage's is."""
    rule = instance.stages[stage]
    for index in range(len(jobs)):
        operation, demand = instance.operations[jobs[index], stage], demands[index]
        demand.work, demand.begin, demand.deadline = 0, FAR, FAR
        if operation.shortest == 0:
            continue
        work = FAR
        for offset in range(len(shares)):
            duration = instance.durations[
                operation.durations_at + instance.machines[rule.first_machine + offset].column
            ]
            if duration:
                work = min(work, int(shares[offset] * (duration + operation.least_setup)))
        if work == 0:
            continue
        demand.work, demand.begin, demand.deadline = work, operation.earliest_arrival, operation.latest_end
        if operation.least_setup and not rule.needs_job:
            # The set-up may come before the job does. It can always be moved up to the operation, but how long
            # that takes on the wall clock is known only where the machines share their hours.
            early = start_to_end_by(instance.stretches, rule, demand.begin, operation.least_setup)
            demand.begin = early if uniform else -FAR


@kernel
def find_capacities(
    instance: Instance, stage: int, shares: Floats, heads: Ints, opens: Ints, closes: Ints, lot: int, capacities: Ints
) -> None:
    """The pool's open time in each window, where a machine can do nothing before its entry in `heads`.

    Each machine's part is rounded down to a multiple of `lot`.
    """
    for row in range(len(closes)):
        capacities[row] = 0
        for offset in range(len(shares)):
            machine = instance.machines[instance.stages[stage].first_machine + offset]
            time = open_between(instance.stretches, machine, max(opens[row], heads[offset]), closes[row])
            # Rounded up, to cover the rounding of the products.
            part = time if shares[offset] == 1.0 else int(shares[offset] * time) + (shares[offset] > 0.0)
            capacities[row] += part if lot == 1 else part - part % lot


@helper
def open_between(stretches: Records, owner: Record, start: int, end: int) -> int:
    return worked_by(stretches, owner, end) - worked_by(stretches, owner, start) if end > start else 0


@kernel
def find_usage(
    instance: Instance, stage: int, uniform: bool, demands: Records, opens: Ints, closes: Ints, usage: Floats
) -> None:
    """The least work that each job does in each window. `opens` and `closes` are used up.

    On a clock that runs while any machine is open, a job does at most one unit of work per unit of time, so only
    the parts of its span outside the window can take work away. In a uniform pool the work is also one unbroken piece
    on that clock: it can stick out on one side or the other, or else it covers the whole window.
    """
    rule = instance.stages[stage]
    for row in range(len(closes)):
        opens[row] = worked_by(instance.stretches, rule, opens[row])
        closes[row] = worked_by(instance.stretches, rule, closes[row])
    for index in range(len(demands)):
        work = demands[index].work
        begin = worked_by(instance.stretches, rule, demands[index].begin)
        deadline = worked_by(instance.stretches, rule, demands[index].deadline)
        for row in range(len(closes)):
            before, after = max(0, opens[row] - begin), max(0, deadline - closes[row])
            inside = min(work - max(before, after), closes[row] - opens[row]) if uniform else work - before - after
            usage[index, row] = max(0, inside)
