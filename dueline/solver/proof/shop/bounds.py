"""Each job's bounds at a node of the shop tree: how early it can be, and how late the caps let it be.

They assume that nothing still to come is ahead of the last step in the order, and that no operation without resources
starts later than its job and its machine make it.
"""

from dueline.aims import COUNT, LAST, SUM, WORST
from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, GONE, NONE, JobRow, OperationRow, ShopArrays
from dueline.solver.model.measures import with_job, with_pin
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import arrival_at, place, setup_time
from dueline.solver.proof.shop.branches import NEVER, units_free_at
from dueline.solver.proof.shop.state import CAPS, LEAST, PLACED, MachineState, ShopTree


@helper
def count_job(shop: ShopArrays, tree: ShopTree, costs: Ints, job: JobRow, completion: int) -> None:
    for column in range(len(tree.measures)):
        costs[column] = with_job(costs[column], tree.measures[column], shop.dates, job, completion)


@inlined
def count_pin(tree: ShopTree, costs: Ints, operation: OperationRow, start: int) -> None:
    for column in range(len(tree.measures) if operation.pinned_start != -FAR else 0):
        costs[column] = with_pin(costs[column], tree.measures[column], operation.pinned_start, start)


@helper
def look_ahead(shop: ShopArrays, tree: ShopTree) -> bool:
    """Runs each job with the shop to itself and its parts from here on. False if even that passes a cap.

    It assumes that parts come before their assemblies. With no change to spare, an operation that can still be kept
    must stay on its old machine. False too if all that waits at a stage has been passed over, as none can go first.
    """
    cursor, caps, least = tree.cursor[0], tree.costs[CAPS], tree.costs[LEAST]
    for aim in range(len(least)):
        least[aim] = tree.costs[PLACED + cursor.depth, aim]
    if cursor.counts_changes:
        for index in range(len(shop.operations)):
            least[cursor.changes_column] += tree.places[index].machine == NONE and _is_displaced(
                tree.lanes, shop.operations[index]
            )
    may_change = least[cursor.changes_column] < caps[cursor.changes_column]
    # A bit for each stage. Stages that share one are judged together, which only cuts off less.
    has_work = can_go_on = 0
    for job in range(len(tree.members)):
        row, first = shop.jobs[job], tree.members[job].operation
        for index in range(first, row.end_operation):
            operation, spot = shop.operations[index], tree.places[index]
            is_here = index == first and (operation.before != NONE or row.first_part == row.end_part)
            stays = not may_change and operation.old_machine != NONE and not _is_displaced(tree.lanes, operation)
            bit = 1 << (operation.stage & 31)
            has_work |= bit
            can_go_on |= bit if _place_alone(shop, tree, index, is_here, stays) else 0
            if spot.end > (operation.latest_end if cursor.all_on_time else FAR):
                return False
            count_pin(tree, least, operation, spot.start)
        if first < row.end_operation and not cursor.all_on_time:
            count_job(shop, tree, least, row, tree.places[row.end_operation - 1].end)
    is_within_caps = True
    for aim in range(len(least)):
        is_within_caps &= cursor.all_on_time or least[aim] <= caps[aim]
    return is_within_caps and can_go_on == has_work


@inlined
def _is_displaced(lanes: Table[MachineState], operation: OperationRow) -> bool:
    """Whether it counts as changed wherever it goes from here."""
    if operation.old_machine < 0:
        return operation.old_machine == GONE
    return operation.old_start <= lanes[operation.old_machine].last_kept


@inlined
def _place_alone(shop: ShopArrays, tree: ShopTree, index: int, is_here: bool, stays: bool) -> bool:
    """Writes the operation's earliest start and end, and returns whether it can be the next on any machine.

    Where it would have started before the last step it has been passed over, and can run only after another operation.
    That is known only if its arrival is, and if no resource can hold it back. Elsewhere going next is soonest, unless
    the machine's set-ups break the triangle inequality, or the set-up holds a resource.
    """
    cursor, operation, spot = tree.cursor[0], shop.operations[index], tree.places[index]
    step, stage = tree.steps[cursor.depth], shop.stages[operation.stage]
    arrival, has_units = (
        arrival_at(shop, tree.places, operation),
        units_free_at(shop, tree.units[cursor.depth], operation),
    )
    has_uses = operation.first_use < operation.end_use
    is_known = is_here and not has_uses
    first, end_machine = (
        (operation.old_machine, operation.old_machine + 1) if stays else (stage.first_machine, stage.end_machine)
    )
    cursor.work += 6 + 4 * (end_machine - first)
    head, first_end, can_be_next = NEVER, NEVER, False
    for number in range(first, end_machine):
        machine, lane = shop.machines[number], tree.lanes[number]
        duration = shop.durations[operation.durations_at + machine.column]
        if duration == 0:
            continue
        setup, free = setup_time(shop.setup_times, machine, lane.family, operation), max(lane.free, has_units)
        # A set-up that waits for its job may begin before the last step started.
        ready = arrival if is_known or machine.needs_job else max(arrival, step.start)
        start, end = place(shop.stretches, machine, operation, free, setup, ready, duration)
        is_passed = is_known and (start < step.start or (start == step.start and index < step.operation))
        can_be_next |= not is_passed
        # After another operation its set-up can be shorter, and then it needs its resources that much later.
        if is_passed or (setup > operation.least_setup and (lane.lacks_triangle_inequality or has_uses)):
            free = max(free, max(lane.free, step.start) + tree.pools[operation.stage].shortest)
            later = place(shop.stretches, machine, operation, free, operation.least_setup, arrival, duration)
            if is_passed or later[1] < end:
                start, end = later
        head, first_end = min(head, max(start, step.start)), min(first_end, max(end, step.start + duration))
    spot.start, spot.end = head, first_end
    return can_be_next


@helper
def work_back(shop: ShopArrays, tree: ShopTree) -> bool:
    """Gives each operation its latest end, as if all other jobs cost their least. False if one cannot meet it."""
    cursor = tree.cursor[0]
    for job in range(len(tree.members) - 1, -1, -1):
        row, first = shop.jobs[job], tree.members[job].operation
        if first == row.end_operation:
            continue
        completion = tree.places[row.end_operation - 1].end
        leave_by = _latest_completion(shop, tree, row, completion)
        for link in range(row.first_assembly, row.end_assembly):
            leave_by = min(leave_by, tree.tasks[shop.links[link]].latest_start)
        is_on_time, free_until = leave_by <= row.due, max(row.due, completion)
        for index in range(row.end_operation - 1, first - 1, -1):
            operation, task = shop.operations[index], tree.tasks[index]
            task.latest_end = min(leave_by - operation.transfer, operation.latest_end if is_on_time else FAR)
            if tree.places[index].end > task.latest_end:
                return False
            task.free_until = free_until - operation.transfer
            stage, free_until = shop.stages[operation.stage], task.free_until - operation.shortest
            task.latest_start = leave_by = start_to_end_by(shop.stretches, stage, task.latest_end, operation.shortest)
        cursor.work += 10 + 4 * (row.end_operation - first)
    return True


@inlined
def _latest_completion(shop: ShopArrays, tree: ShopTree, job: JobRow, earliest: int) -> int:
    """It assumes that `least` is within the caps, and charges this job for completing at `earliest`.

    No other job can cost less than it does there, so this one can add only what each cap has to spare.
    """
    latest = FAR
    for column in range(len(tree.measures)):
        measure, cap = tree.measures[column], tree.costs[CAPS, column]
        date, weight = shop.dates[job.dates_at + measure.date], job.weight if measure.is_weighted else 1
        spare = cap - tree.costs[LEAST, column]
        if date == FAR:
            continue
        if measure.shape in (WORST, LAST):
            latest = min(latest, date + cap)
        elif measure.shape == COUNT and earliest <= date and weight > spare:
            latest = min(latest, date)
        elif measure.shape == SUM and weight:
            latest = min(latest, max(earliest, date) + spare // weight)
    return int(latest)
