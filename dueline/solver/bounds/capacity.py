"""Capacity rows: the work that on-time jobs must do within a window of time fits the machines.

A pool is a stage with a share in [0, 1] for each machine, and counts a machine's time at that share. Any shares give
valid rows: speeds make them tight for unequal machines, and zeros single out the machines that some jobs are tied to.
"""

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table
from dueline.solver.model.arrays import FAR, MachineRow, ShopArrays, StageRow, Stretch
from dueline.solver.model.open_time import start_to_end_by, worked_by


class Demand(Record):
    """An operation's least use of a pool, set-up included, and the span that it falls in if its job is on time."""

    operation: int
    candidate: int
    work: int
    begin: int
    deadline: int


@kernel
def find_demands(
    shop: ShopArrays, jobs: Ints, stage: int, shares: Floats, uniform: bool, demands: Table[Demand]
) -> int:
    """Returns their number. `uniform`: every machine with a share has the share 1, and the stage's hours."""
    rule, count = shop.stages[stage], 0
    for candidate in range(len(jobs)):
        for index in range(shop.jobs[jobs[candidate]].first_operation, shop.jobs[jobs[candidate]].end_operation):
            operation = shop.operations[index]
            if operation.stage != stage:
                continue
            work, needs_job = FAR, True
            for offset in range(len(shares)):
                machine = shop.machines[rule.first_machine + offset]
                duration = shop.durations[operation.durations_at + machine.column]
                if duration:
                    work = min(work, int(shares[offset] * (duration + operation.least_setup)))
                    needs_job &= machine.needs_job
            if work == 0:
                continue
            demand, begin = demands[count], operation.earliest_arrival
            if operation.least_setup and not needs_job:
                # The set-up may come before the job does. It can always be moved up to the operation, but how long
                # that takes on the wall clock is known only where the machines share their hours.
                begin = start_to_end_by(shop.stretches, rule, begin, operation.least_setup) if uniform else -FAR
            demand.operation, demand.candidate, demand.work = index, candidate, work
            demand.begin, demand.deadline = begin, operation.latest_end
            count += 1
    return count


@kernel
def find_capacities(
    shop: ShopArrays, stage: int, shares: Floats, heads: Ints, opens: Ints, closes: Ints, lot: int, capacities: Ints
) -> None:
    """The pool's open time in each window, where a machine can do nothing before its entry in `heads`.

    Each machine's part is rounded down to a multiple of `lot`.
    """
    for row in range(len(closes)):
        capacities[row] = 0
        for offset in range(len(shares)):
            machine = shop.machines[shop.stages[stage].first_machine + offset]
            time = open_between(shop.stretches, machine, max(opens[row], heads[offset]), closes[row])
            # Rounded up, to cover the rounding of the products.
            part = time if shares[offset] == 1.0 else int(shares[offset] * time) + (shares[offset] > 0.0)
            capacities[row] += part if lot == 1 else part - part % lot


@helper
def open_between(stretches: Table[Stretch], owner: MachineRow | StageRow, start: int, end: int) -> int:
    return worked_by(stretches, owner, end) - worked_by(stretches, owner, start) if end > start else 0


@kernel
def find_usage(
    shop: ShopArrays, stage: int, uniform: bool, demands: Table[Demand], opens: Ints, closes: Ints, usage: Floats
) -> None:
    """Adds the least work that each job does in each window. `opens` and `closes` are used up.

    On a clock that runs while any machine is open, a job does at most one unit of work per unit of time, so only
    the parts of its span outside the window can take work away. In a uniform pool the work is also one unbroken piece
    on that clock: it can stick out on one side or the other, or else it covers the whole window.
    """
    rule = shop.stages[stage]
    for row in range(len(closes)):
        opens[row] = worked_by(shop.stretches, rule, opens[row])
        closes[row] = worked_by(shop.stretches, rule, closes[row])
    for index in range(len(demands)):
        work = demands[index].work
        begin = worked_by(shop.stretches, rule, demands[index].begin)
        deadline = worked_by(shop.stretches, rule, demands[index].deadline)
        for row in range(len(closes)):
            before, after = max(0, opens[row] - begin), max(0, deadline - closes[row])
            inside = min(work - max(before, after), closes[row] - opens[row]) if uniform else work - before - after
            usage[demands[index].candidate, row] += max(0, inside)
