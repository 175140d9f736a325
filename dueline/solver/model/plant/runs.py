"""One operation, or one batch, behind all that is placed on a machine: its times, its crew and its stock.

`rules.members` has the operation, and then any others that its batch is to wait for.
"""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.placement import setup_time, take_units
from dueline.solver.model.plant.crews import hold_named, needs_on, time_with_crew
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share
from dueline.solver.model.plant.tables import (
    AWAITED,
    BEGIN,
    CREW,
    FROZEN,
    KIND,
    LENGTH,
    NEEDS,
    ROOM,
    SIDES,
    START,
    UNPLANNED,
    PlantRules,
    Supply,
    Take,
)


@inlined
def duration_on(shop: ShopArrays, index: int, number: int) -> int:
    return int(shop.durations[at(shop.operations, index).durations_at + at(shop.machines, number).column])


@inlined
def supplied_at(supplies: Table[Supply], take: Take, total: int) -> int:
    """When so much has come in all."""
    low, high = take.first_supply, take.end_supply - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if at(supplies, middle).total < total else (low, middle)
    return at(supplies, low).moment


@outlined
def stock_ready(rules: PlantRules, state: Ints, members: int) -> int:
    """When there is enough for all that is placed and for the members too.

    So stock goes to operations in the order in which they are placed, and none ever finds less than it was promised.
    """
    ready = -FAR
    for last in range(members):
        step = at(rules.steps, at(rules.members, last).operation)
        for take in rules.takes[step.first_take : step.end_take]:
            total = state[take.cell] + take.quantity
            for member in range(last):
                other = at(rules.steps, at(rules.members, member).operation)
                for earlier in rules.takes[other.first_take : other.end_take]:
                    total += earlier.quantity if earlier.cell == take.cell else 0
            ready = max(ready, supplied_at(rules.supplies, take, total))
    return ready


@outlined
def can_share(shop: ShopArrays, rules: PlantRules, number: int, members: int, index: int) -> bool:
    """Whether the operation may be one more member of a batch on this machine."""
    step, operation = at(rules.steps, index), at(shop.operations, index)
    job, size, sides = at(shop.jobs, operation.job), step.size, step.freeze_side
    for member in rules.members[:members]:
        other, rival = at(rules.steps, member.operation), at(shop.operations, member.operation)
        if other.batch_kind != step.batch_kind or rival.stage != operation.stage or rival.job == operation.job:
            return False
        for link in range(job.first_part, job.end_part):
            if shop.links[link] == member.operation:
                return False
        size, sides = size + other.size, sides | other.freeze_side
    fits = size <= at(rules.machines, number).capacity and duration_on(shop, index, number) > 0
    return fits and sides != FROZEN | UNPLANNED


@inlined
def prepare_run(
    shop: ShopArrays, rules: PlantRules, number: int, members: int, family: int, first_lot: int, start_from: int
) -> int:
    """Writes what the members are timed from, but for `free` and `end_from`. Returns the number of named holders."""
    run, machine, index = rules.runs[0], at(shop.machines, number), rules.members[0].operation
    run.setup = setup_time(shop.setup_times, machine, family, at(shop.operations, index))
    run.needs_job, run.pausable, run.start_from = machine.needs_job, machine.pausable, start_from
    run.duration, run.last_lot = 0, -FAR
    for member in rules.members[:members]:
        run.duration = max(run.duration, duration_on(shop, member.operation, number))
        run.start_from = max(run.start_from, at(shop.operations, member.operation).pinned_start)
        run.last_lot = max(run.last_lot, member.arrival)
    run.arrival = run.last_lot if at(rules.machines, number).capacity else min(first_lot, run.last_lot)
    run.last_share = lot_share(run.duration, at(rules.steps, index).incoming_lots)
    return hold_named(shop, rules, number, members)


@inlined
def note_first_lot(shop: ShopArrays, rules: PlantRules, number: int) -> None:
    run, lots = rules.runs[0], at(rules.steps, rules.members[0].operation).lots
    run.first_lot = run.end
    if lots > 1 and not at(rules.machines, number).capacity and run.end < 4 * FAR:
        share = lot_share(run.duration, lots)
        run.first_lot = end_of_work(shop.stretches, rules.holders[: run.holders], False, run.start, share)


@outlined
def find_run(
    shop: ShopArrays,
    rules: PlantRules,
    state: Ints,
    number: int,
    members: int,
    free: int,
    family: int,
    first_lot: int,
    end_from: int,
) -> None:
    """Writes `rules.runs[0]`. An operation goes into the machine's last batch if that delays nothing."""
    run, index, cell = rules.runs[0], rules.members[0].operation, at(rules.machines, number).load_cell
    stocked = stock_ready(rules, state, members)
    run.free, run.end_from, run.members, run.has_joined = free, end_from, members, False
    if cell != NONE and members == 1:
        run.has_joined = state[cell + AWAITED] > 0 or (
            can_join(shop, rules, state, index, number, rules.members[0].arrival)
            and stocked <= state[cell + START]
            and end_from <= free
        )
    if run.has_joined:
        run.setup, run.holders, run.crew, run.duration = 0, 0, state[cell + CREW], state[cell + LENGTH]
        run.begin, run.start, run.end, run.first_lot = state[cell + BEGIN], state[cell + START], free, free
        return
    named, wish = prepare_run(shop, rules, number, members, family, first_lot, stocked), at(rules.wishes, index)
    crew = wish.crew * (wish.machine == number)
    time_with_crew(shop, rules, state, needs_on(rules, index, number), named, crew, wish.crew_until)
    note_first_lot(shop, rules, number)


@inlined
def can_join(shop: ShopArrays, rules: PlantRules, state: Ints, index: int, number: int, arrival: int) -> bool:
    """Whether the machine's last batch, just as it is, has a place for the operation. Stock is left out."""
    step, cell = at(rules.steps, index), at(rules.machines, number).load_cell
    return bool(
        state[cell + KIND] == step.batch_kind
        and state[cell + NEEDS] == step.needs_kind
        and state[cell + SIDES] | step.freeze_side != FROZEN | UNPLANNED
        and step.size <= state[cell + ROOM]
        and 0 < duration_on(shop, index, number) <= state[cell + LENGTH]
        and arrival <= state[cell + (BEGIN if at(shop.machines, number).needs_job else START)]
        and at(shop.operations, index).pinned_start <= state[cell + START]
    )


@outlined
def enter_run(shop: ShopArrays, rules: PlantRules, state: Ints, number: int) -> None:
    """Enters the first member in the shop state, as `find_run` has just placed it."""
    run, index, machine = rules.runs[0], rules.members[0].operation, at(rules.machines, number)
    step, cell = at(rules.steps, index), machine.load_cell
    state[number], state[len(shop.machines) + number] = run.end, at(shop.operations, index).family
    for row in range(1, run.holders):
        holder = rules.holders[row]
        until = run.start if holder.setup_only else run.end
        take_units(state, at(shop.resources, holder.resource), holder.units, run.begin, until)
    for take in rules.takes[step.first_take : step.end_take]:
        state[take.cell] += take.quantity if run.start < take.plenty_from else 0
    if cell != NONE:
        if not run.has_joined:
            state[cell + KIND], state[cell + NEEDS], state[cell + SIDES] = step.batch_kind, step.needs_kind, 0
            state[cell + BEGIN], state[cell + START], state[cell + LENGTH] = run.begin, run.start, run.duration
            state[cell + ROOM], state[cell + CREW], state[cell + AWAITED] = machine.capacity, run.crew, run.members
        state[cell + SIDES] |= step.freeze_side
        state[cell + ROOM], state[cell + AWAITED] = state[cell + ROOM] - step.size, max(0, state[cell + AWAITED] - 1)
