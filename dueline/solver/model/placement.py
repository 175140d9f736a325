"""The one rule that every plan is timed by: an operation starts as early as its job, machine and resources allow."""

from dueline.open_time import Stretches
from dueline.solver.compiling.jit import helper, inlined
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
    Use,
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
        return int(setup_times[machine.matrix_at + (family_before + 1) * machine.matrix_size + family + 1])
    if kind == LEAST_SETUP:
        return operation.least_setup
    time = machine.same_family_setup if family_before == family and family != NONE else machine.default_setup
    if kind == SPARSE_SETUP and family_before != NONE and family != NONE:
        return _listed_setup(setup_times, machine, (family_before << FAMILY_BITS) + family, time)
    return time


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
def place_with_resources(
    shop: ShopArrays,
    units_free: Ints,
    machine: MachineRow,
    operation: OperationRow,
    free: int,
    setup: int,
    arrival: int,
    duration: int,
) -> tuple[int, int]:
    """`place`, behind the operations that took its resources earlier. Each resource's `units_free` are sorted.

    This never uses a gap before an earlier taker's end, so it is always safe, and exact for takers in order of their
    set-ups' starts. A set-up is done as late as it can be, which holds the resources for the shortest time.
    """
    for index in range(operation.first_use, operation.end_use):
        use = shop.uses[index]
        free = max(free, units_free[shop.resources[use.resource].first_unit + use.units - 1])
    while True:
        start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
        if operation.first_use == operation.end_use or len(shop.holds) == 0:
            return start, end
        free = begin = start_to_end_by(shop.stretches, machine, start, setup)
        for index in range(operation.first_use, operation.end_use):
            use = shop.uses[index]
            free = max(free, _clear_of_holds(shop.holds, units_free, shop.resources[use.resource], use, begin, end))
        if free == begin:
            return start, end


@helper
def _clear_of_holds(holds: Table[Hold], units_free: Ints, resource: ResourceRow, use: Use, begin: int, end: int) -> int:
    """`begin` if the fixed operations leave room until `end`, or else a later moment before which they do not."""
    for index in range(resource.first_hold, resource.end_hold):
        hold = holds[index]
        if hold.start >= end:
            break
        if hold.end > begin:
            last_unit = resource.first_unit + hold.units + use.units - 1
            room_from = units_free[last_unit] if last_unit < resource.end_unit else 4 * FAR
            if room_from > max(begin, hold.start):
                return min(room_from, hold.end)
    return begin


@inlined
def take_resources(shop: ShopArrays, units_free: Ints, operation: OperationRow, end: int) -> None:
    """The units that are free first are now held until `end`."""
    for index in range(operation.first_use, operation.end_use):
        use = shop.uses[index]
        resource = shop.resources[use.resource]
        unit = resource.first_unit
        while unit + use.units < resource.end_unit and units_free[unit + use.units] < end:
            units_free[unit] = units_free[unit + use.units]
            unit += 1
        for taken in range(unit, unit + use.units):
            units_free[taken] = end
