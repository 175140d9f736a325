"""What each operation needs of a pool, and how much time the pool's members have for it.

Only the operations with dates are counted, each at its least set-up after anything. So all of this holds wherever the
other work goes, and under any rule that only forbids plans.
"""

from dueline.open_time import Stretches
from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import FAR, NONE, OperationRow, ShopArrays
from dueline.solver.model.open_time import HasHours, start_to_end_by, worked_by


class Member(Record):
    """One machine of a pool, or the one resource that a pool stands for."""

    machine: int
    share: float
    """The factor in (0, 1] at which its time counts, both in the capacity and in the work."""
    units: int
    ready: int
    first_stretch: int
    end_stretch: int
    first_setup_saving: int
    begin: int
    """In the k-th row, the k-th machine to start does no admitted work before this. It is FAR until there is some."""
    close: int
    """The k-th last machine to finish does no admitted work after this. It is 0 unless demands are being admitted."""


class Demand(Record):
    """An operation's least use of a pool, set-up included, and the span that it falls in if it meets its date."""

    operation: int
    owner: int
    """The position, among the jobs with dates, of the job that is late if this operation misses its deadline."""
    work: int
    units: int
    """The operation holds so many units at once, and so lasts `work / units`."""
    begin: int
    deadline: int
    clock_begin: int
    clock_deadline: int
    """These two are `begin` and `deadline` on a clock that runs only while some member is open."""
    family: int
    entry_extra: int
    """A changeover from another family adds at least so much to `work`."""
    owner_work: int
    """An owner's last demand holds the work of all of its demands here, and its earlier ones hold 0."""
    room: int
    """The pool has so much capacity for this demand and those that are due before it."""


@kernel
def find_demands(
    shop: ShopArrays,
    members: Table[Member],
    resource: int,
    by_deadline: Ints,
    owners: Ints,
    latest_ends: Ints,
    owner_work: Ints,
    demands: Table[Demand],
) -> tuple[int, int, bool]:
    """Fills `demands`, and returns their number, their total work and whether the pool is uniform.

    In a uniform pool the members have the same hours and the share 1, so a demand is one unbroken piece on its clock.
    `owner_work` is scratch space, which must be all zeros and is left so.
    """
    same_hours = is_whole = True
    for member in members:
        same_hours &= member.first_stretch == members[0].first_stretch and member.end_stretch == members[0].end_stretch
        is_whole &= member.share == 1.0
    is_uniform, count, total = same_hours and is_whole, 0, 0
    for index in by_deadline:
        operation, demand = shop.operations[index], demands[count]
        if owners[operation.job] == NONE:
            continue
        demand.operation, demand.owner, demand.deadline = index, owners[operation.job], latest_ends[index]
        demand.family, demand.entry_extra = operation.family, operation.entry_extra if is_whole and resource < 0 else 0
        _measure(shop, members, resource, operation, demand)
        if demand.work == 0:
            continue
        if is_uniform:
            demand.begin = start_to_end_by(
                shop.stretches, members[0], operation.earliest_end, demand.work // demand.units
            )
        if same_hours:
            demand.clock_begin = worked_by(shop.stretches, members[0], demand.begin)
            demand.clock_deadline = worked_by(shop.stretches, members[0], demand.deadline)
        else:
            demand.clock_begin = worked_by(shop.stretches, shop.stages[operation.stage], demand.begin)
            demand.clock_deadline = worked_by(shop.stretches, shop.stages[operation.stage], demand.deadline)
        admit(members, demand, is_uniform)
        demand.room = room_in(shop.stretches, members, -FAR, 0, 1)
        owner_work[demand.owner] += demand.work
        count, total = count + 1, total + demand.work
    for index in range(count - 1, -1, -1):
        demand = demands[index]
        demand.owner_work, owner_work[demand.owner] = owner_work[demand.owner], 0
    for member in members:
        member.close = 0
    return count, total, is_uniform


@helper
def _measure(shop: ShopArrays, members: Table[Member], resource: int, operation: OperationRow, demand: Demand) -> None:
    """Fills in the demand's work and units, and an earliest begin that holds whether or not the pool is uniform."""
    demand.work, demand.units, demand.begin = FAR, 1, FAR
    if resource != NONE:
        for index in range(operation.first_use, operation.end_use):
            if shop.uses[index].resource == resource:
                demand.units = shop.uses[index].units
        demand.work = demand.units * (operation.shortest + operation.least_setup)
        return
    for member in members:
        machine = shop.machines[member.machine]
        duration = shop.durations[operation.durations_at + machine.column]
        if duration:
            demand.work = min(demand.work, int(member.share * (duration + operation.least_setup)))
            # The set-up may come before the job does, but it can always be moved up to the operation.
            ahead = 0 if machine.needs_job else operation.least_setup
            demand.begin = min(demand.begin, start_to_end_by(shop.stretches, member, operation.earliest_arrival, ahead))


@helper
def admit(members: Table[Member], demand: Demand, is_uniform: bool) -> None:
    """Widen the members' spans for one more demand, whose deadline is the latest so far.

    Each machine that works begins with a demand of its own and ends with one. Where they are alike, the k-th to start
    thus waits for the k-th begin, and the k-th last to finish is done by the k-th last deadline. Pairing the earliest
    start with the latest finish gives the most time, as no span counts for less than nothing.
    """
    begin, close = demand.begin, demand.deadline
    for member in members:
        if is_uniform:
            member.begin, begin = min(member.begin, begin), max(member.begin, begin)
            member.close, close = close, member.close
        else:
            member.begin, member.close = min(member.begin, begin), close


@helper
def room_in(stretches: Stretches, members: Table[Member], opens: int, shift: int, divisor: int) -> int:
    """The capacity from `opens` until `shift` after each member's close, rounded down to multiples of `divisor`."""
    room = 0
    for member in members:
        time = open_between(stretches, member, max(opens, member.ready, member.begin), member.close + shift)
        # Adding 1 covers the floating-point error of the product.
        part = time * member.units if member.share == 1.0 else int(member.share * time) + 1
        room += part if divisor == 1 else part - part % divisor
    return room


@helper
def room_with_entries(stretches: Stretches, members: Table[Member], shift: int, longest_entry: int) -> int:
    """The capacity for the demands and for one changeover into each of their families, called its entry.

    A machine's first family may cost less. Counted from the machine's ready time, it saves at most its
    `first_setup_saving`; counted from its first demand, it saves that family's whole entry.
    """
    from_first_demand = room_in(stretches, members, -FAR, shift, 1) + len(members) * longest_entry
    if longest_entry == 0:
        return from_first_demand
    from_ready = 0
    for member in members:
        from_ready += member.first_setup_saving
        if member.begin < FAR:
            from_ready += open_between(stretches, member, member.ready, member.close + shift)
    return min(from_ready, from_first_demand)


@helper
def open_between(stretches: Stretches, owner: HasHours, start: int, end: int) -> int:
    return worked_by(stretches, owner, end) - worked_by(stretches, owner, start) if end > start else 0


@kernel
def find_rooms(stretches: Stretches, members: Table[Member], times: Ints, rooms: Ints) -> None:
    """Fills `rooms` with the pool's capacity up to each of `times`."""
    for index in range(len(times)):
        rooms[index] = room_in(stretches, members, -FAR, times[index], 1)
