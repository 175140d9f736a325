"""The one rule that every plan is timed by: an operation starts as early as its job, machine and resources allow."""

from numpy import uint64

from dueline.open_time import Stretches
from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import (
    DENSE_SETUP,
    FAR,
    LAST_FROZEN,
    LEAST_SETUP,
    NO_SETUP,
    NONE,
    SPARSE_SETUP,
    Hold,
    MachineRow,
    OperationRow,
    Place,
    ResourceRow,
    ShopArrays,
)
from dueline.solver.model.open_time import run_in_open_time, start_to_end_by, stretch_after

FAMILY_BITS = 24
"""A sparse matrix's key is the family before, shifted by so much, plus the family after."""


@inlined
def setup_time(setup_times: Ints, machine: MachineRow, family_before: int, operation: OperationRow) -> int:
    kind, family = machine.setup_kind, operation.family
    if kind == NO_SETUP:
        return 0
    if kind == DENSE_SETUP:
        return dense_setup(setup_times, machine, family_before, family)
    if kind == LEAST_SETUP:
        return operation.least_setup
    time = machine.same_family_setup if family_before == family and family != NONE else machine.default_setup
    if kind == SPARSE_SETUP and family_before != NONE and family != NONE:
        return _listed_setup(setup_times, machine, (family_before << FAMILY_BITS) + family, time)
    return time


@inlined
def dense_setup(setup_times: Ints, machine: MachineRow, family_before: int, family: int) -> int:
    return int(setup_times[machine.matrix_at + (family_before + 1) * machine.matrix_size + family + 1])


@helper
def _listed_setup(setup_times: Ints, machine: MachineRow, key: int, otherwise: int) -> int:
    low, count = machine.matrix_at, machine.matrix_size
    while count > 1:
        half = count >> 1
        low += 2 * half if setup_times[low + 2 * half] <= key else 0
        count -= half
    return int(setup_times[low + 1]) if setup_times[low] == key else otherwise


@inlined
def arrival_at(shop: ShopArrays, places: Table[Place], operation: OperationRow) -> int:
    """When the job gets there. It assumes that all that it waits for has a place."""
    if operation.before != NONE:
        return places[operation.before].end + shop.operations[operation.before].transfer
    job = shop.jobs[operation.job]
    arrival = job.release
    for link in range(job.first_part, job.end_part):
        arrival = max(arrival, places[shop.links[link]].end)
    return arrival


@inlined
def must_follow(operation: OperationRow, machine: MachineRow) -> int:
    """The operation that the freeze puts ahead of this one on that machine, or NONE."""
    return machine.last_frozen if operation.follows == LAST_FROZEN else operation.follows


@inlined
def place(
    stretches: Stretches,
    machine: MachineRow,
    operation: OperationRow,
    free: int,
    setup: int,
    arrival: int,
    duration: int,
) -> tuple[int, int]:
    """The earliest start and end of an operation whose set-up cannot begin before `free`. Resources are left out."""
    setup_from = max(free, arrival) if machine.needs_job else free
    start_from = max(arrival, operation.pinned_start)
    if machine.first_stretch == machine.end_stretch:
        start = max(setup_from + setup, start_from)
        return start, start + duration
    return run_in_open_time(stretches, machine, setup_from, setup, start_from, duration, machine.pausable)


@helper
def latest_start(stretches: Stretches, machine: MachineRow, end_by: int, duration: int) -> int:
    """The mirror of `place`: the latest start that ends by `end_by`, or -FAR if there is none."""
    if machine.pausable or machine.first_stretch == machine.end_stretch:
        return start_to_end_by(stretches, machine, end_by, duration)
    index = stretch_after(stretches, machine, end_by)
    while index >= machine.first_stretch:
        start = min(end_by, stretches[index]["end"]) - duration
        if start >= stretches[index]["start"]:
            return start
        index -= 1
    return -FAR


@inlined
def place_next(
    shop: ShopArrays, state: Ints, number: int, operation: OperationRow, arrival: int, duration: int
) -> tuple[int, int, int, int]:
    """Where an operation goes behind all that is placed: when it is free to begin, its set-up, its start and its end.

    A shop state has each machine's free time, then each machine's family, and then the resources' cells. No gap before
    an earlier holder's end is used, so this is always safe, and loses nothing for operations in order of their starts.
    """
    machine, free = at(shop.machines, number), state[uint64(number)]
    setup = setup_time(shop.setup_times, machine, state[uint64(len(shop.machines) + number)], operation)
    if operation.first_use == operation.end_use:
        start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
        return free, setup, start, end
    return _place_holder(shop, state, machine, operation, free, setup, arrival, duration)


@inlined
def occupy(
    shop: ShopArrays, state: Ints, number: int, operation: OperationRow, setup: int, start: int, end: int
) -> None:
    """Enter a placed operation in the shop state."""
    state[uint64(number)], state[uint64(len(shop.machines) + number)] = end, operation.family
    if operation.first_use != operation.end_use:
        # A set-up is done as late as it can be, which holds the resources for the shortest time.
        begin = start_to_end_by(shop.stretches, shop.machines[number], start, setup)
        for index in range(operation.first_use, operation.end_use):
            take_units(state, shop.resources[shop.uses[index].resource], shop.uses[index].units, begin, end)


@inlined
def _place_holder(
    shop: ShopArrays,
    state: Ints,
    machine: MachineRow,
    operation: OperationRow,
    free: int,
    setup: int,
    arrival: int,
    duration: int,
) -> tuple[int, int, int, int]:
    for index in range(operation.first_use, operation.end_use):
        free = max(free, units_free_at(state, shop.resources[shop.uses[index].resource], shop.uses[index].units))
    while True:
        start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
        if len(shop.holds) == 0:
            return free, setup, start, end
        clear = begin = start_to_end_by(shop.stretches, machine, start, setup)
        for index in range(operation.first_use, operation.end_use):
            use = shop.uses[index]
            clear = max(clear, clear_of_holds(shop.holds, state, shop.resources[use.resource], use.units, begin, end))
        if clear == begin:
            return free, setup, start, end
        free = clear


@inlined
def units_free_at(state: Ints, resource: ResourceRow, units: int) -> int:
    """The moment from which so many units stay free."""
    for cell in range(resource.first_cell, resource.end_cell, 2):
        units -= state[uint64(cell + 1)]
        if units <= 0:
            return int(state[uint64(cell)])
    return 4 * FAR


@helper
def clear_of_holds(holds: Table[Hold], state: Ints, resource: ResourceRow, units: int, begin: int, end: int) -> int:
    """`begin` if the fixed operations leave room until `end`, or else a later moment before which they do not."""
    for index in range(resource.first_later_hold, resource.end_hold):
        hold = holds[index]
        if hold.start >= end:
            break
        if hold.end > begin:
            room_from = units_free_at(state, resource, hold.units + units)
            if room_from > max(begin, hold.start):
                return min(room_from, hold.end)
    return begin


@helper
def take_units(state: Ints, resource: ResourceRow, units: int, begin: int, end: int) -> None:
    """Takes the units that came free last before `begin`, as the others can serve whatever these could."""
    first, wanted = resource.first_cell, units
    for cell in range(resource.end_cell - 2, first - 2, -2):
        if state[cell] <= begin:
            taken = min(wanted, state[cell + 1])
            state[cell + 1], wanted = state[cell + 1] - taken, wanted - taken
    if state[first + 1] and state[resource.end_cell - 1] and resource.end_cell - first < 2 * resource.capacity:
        # With no cell to spare, the units that came free first count as free with the next, which only restricts.
        state[first + 3], state[first + 1] = state[first + 3] + state[first + 1], 0
    cell = first
    for old in range(first, resource.end_cell, 2):
        if state[old + 1]:
            state[cell], state[cell + 1], cell = state[old], state[old + 1], cell + 2
    for spare in range(cell, resource.end_cell):
        state[spare] = 0
    while cell > first and state[cell - 2] > end:
        state[cell], state[cell + 1], cell = state[cell - 2], state[cell - 1], cell - 2
    state[cell], state[cell + 1] = end, units
