"""The span of time that each operation must lie in."""

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, OperationRow, ShopArrays
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import latest_start, must_follow, place, setup_time

ALONE, EARLIEST, WORK = range(3)
"""The rows of what `find_windows` tells about each job."""


@kernel
def find_windows(shop: ShopArrays, parts_first: Ints, frozen: Ints, facts: Ints) -> None:
    """Fills in the operations' windows, and `facts`. `frozen` has the frozen operations, by their old starts."""
    for operation in shop.operations:
        operation.earliest_end = -FAR
    for index in frozen:
        operation = shop.operations[index]
        arrival = shop.jobs[operation.job].release
        if operation.before != NONE:
            before = shop.operations[operation.before]
            arrival = max(arrival, before.earliest_end + before.transfer)
        operation.earliest_end = _first_end(shop, operation, arrival, True)
    for job in parts_first:
        facts[ALONE, job] = _run_alone(shop, job, facts[ALONE], False)
        facts[EARLIEST, job] = _run_alone(shop, job, facts[EARLIEST], True)
        facts[WORK, job] = _work_back(shop, job)


@helper
def _run_alone(shop: ShopArrays, job: int, completions: Ints, is_bound: bool) -> int:
    """Each operation on the machine that ends it first."""
    row = shop.jobs[job]
    arrival = row.release
    for link in range(row.first_part, row.end_part):
        arrival = max(arrival, completions[shop.operations[shop.links[link]].job])
    for operation in shop.operations[row.first_operation : row.end_operation]:
        end = _first_end(shop, operation, arrival, is_bound)
        if is_bound:
            operation.earliest_arrival, operation.earliest_end = arrival, end
        arrival = end + operation.transfer
    return arrival


@helper
def _first_end(shop: ShopArrays, operation: OperationRow, arrival: int, is_bound: bool) -> int:
    """No plan is earlier if `is_bound`: it takes its least set-up, and waits only for what must come before it."""
    stage, first_end = shop.stages[operation.stage], 4 * FAR
    for machine in shop.machines[stage.first_machine : stage.end_machine]:
        duration = shop.durations[operation.durations_at + machine.column]
        if duration:
            free, setup = machine.ready, operation.least_setup
            if is_bound:
                free += max(0, machine.least_first_setup - setup)
                ahead = must_follow(operation, machine)
                if ahead != NONE and machine.last_frozen != NONE:
                    free = max(free, shop.operations[ahead].earliest_end)
            else:
                setup = setup_time(shop.setup_times, machine, machine.family, operation)
                if operation.before >= 0 and shop.operations[operation.before].stage == operation.stage:
                    setup = min(setup, setup_time(shop.setup_times, machine, operation.family, operation))
            _, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
            first_end = min(first_end, end)
    return first_end


@helper
def _work_back(shop: ShopArrays, job: int) -> int:
    """From the due date, on the machine that starts last: a later end leaves the job late on all. Gives its work."""
    row = shop.jobs[job]
    leave_by, work = row.due, 0
    for index in range(row.end_operation - 1, row.first_operation - 1, -1):
        operation = shop.operations[index]
        stage = shop.stages[operation.stage]
        operation.latest_end, leave_by, work = leave_by - operation.transfer, -FAR, work + operation.shortest
        for number in range(stage.first_machine, stage.end_machine):
            machine = shop.machines[number]
            duration = shop.durations[operation.durations_at + machine.column]
            if duration and machine.twin == number:
                start = latest_start(shop.stretches, machine, operation.latest_end, duration)
                if machine.needs_job and machine.setup_kind != NO_SETUP:
                    start = start_to_end_by(shop.stretches, machine, start, operation.least_setup)
                leave_by = max(leave_by, start)
    return work
