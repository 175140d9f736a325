"""A bound at a node of the shop tree on the tardiness that jobs cause one another by queueing at one stage.

However the stage runs them, its first k operations end in total no sooner than the k shortest would, each on the
machine that is free first. On one machine that holds for each of them. Set-ups and closed time only delay them more.
Pairing those ends with the earliest dates gives the least tardiness.
"""

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, JobRow, OperationRow
from dueline.solver.proof.shop.state import Load, MachineState, OperationState

TIMES, DATES, FREES = range(3)


@helper
def queues_too_long(
    jobs: Table[JobRow],
    operations: Table[OperationRow],
    tasks: Table[OperationState],
    lanes: Table[MachineState],
    loads: Table[Load],
    queues: Ints,
    is_weighted: bool,
    spare: int,
) -> bool:
    """Whether it adds more than `spare` to what the jobs cost alone.

    Weights are taken in layers: each step up in weight counts the tardiness of the jobs that weigh at least as much.
    """
    counted = 0
    while True:
        count, listed, lightest, opens = 0, 0, FAR, FAR
        for position in range(len(loads)):
            load = loads[position]
            job = operations[load.operation].job
            # A job counts once, though it may come to the stage again.
            weight, bit = jobs[job].weight if is_weighted else 1, 1 << (job & 31)
            if weight > counted and not listed & bit:
                _insert(queues[TIMES], count, load.work)
                _insert(queues[DATES], count, tasks[load.operation].free_until)
                count, listed, lightest, opens = count + 1, listed | bit, min(lightest, weight), min(opens, load.head)
        for number in range(len(lanes)):
            queues[FREES, number] = max(lanes[number].free, opens)
        tardiness = so_far = 0
        for position in range(count):
            first = 0
            for number in range(len(lanes)):
                first = number if queues[FREES, number] < queues[FREES, first] else first
            queues[FREES, first] += queues[TIMES, position]
            lateness = queues[FREES, first] - queues[DATES, position]
            so_far += max(0, lateness) if len(lanes) == 1 else lateness
            tardiness = max(tardiness, so_far)
        if tardiness == 0:
            return False
        if tardiness > spare // (lightest - counted):
            return True
        spare, counted = spare - tardiness * (lightest - counted), lightest


@inlined
def _insert(values: Ints, count: int, value: int) -> None:
    while count > 0 and values[count - 1] > value:
        values[count], count = values[count - 1], count - 1
    values[count] = value
