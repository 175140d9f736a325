"""Times a list of operations under the plant's rules."""

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import Place, ShopArrays
from dueline.solver.model.placement import arrival_at
from dueline.solver.model.plant.runs import can_share, enter_run
from dueline.solver.model.plant.tables import AWAITED, NEVER, PlantRules, Run
from dueline.solver.model.plant.waits import first_lot_at, place_by_rules, wait_ends


@inlined
def write_place(spot: Place, number: int, run: Run) -> None:
    spot.machine, spot.setup_start, spot.start, spot.end = number, run.begin, run.start, run.end
    spot.first_lot, spot.crew = run.first_lot, run.crew


@inlined
def add_member(rules: PlantRules, members: int, index: int, arrival: int) -> int:
    at(rules.members, members).operation, at(rules.members, members).arrival = index, arrival
    return members + 1


@inlined
def gathers(rules: PlantRules, state: Ints, number: int) -> bool:
    """Whether the next operation on this machine may open a batch, and so wait for others."""
    machine = at(rules.machines, number)
    return machine.capacity > 0 and state[machine.load_cell + AWAITED] == 0


@inlined
def place_members(
    shop: ShopArrays, rules: PlantRules, state: Ints, places: Table[Place], number: int, members: int
) -> bool:
    """`place_by_rules`, where what the first member waits for is in `places`. Returns whether it misses its wait."""
    index = rules.members[0].operation
    start_by = wait_ends(shop, rules, index, places[index - 1].end)
    place_by_rules(shop, rules, state, number, members, first_lot_at(shop, rules, places, index), start_by)
    return rules.runs[0].start > start_by


@kernel
def place_list(
    shop: ShopArrays, rules: PlantRules, order: Ints, state: Ints, places: Table[Place], is_alone: bool
) -> None:
    """Each on the machine that is wished for; or, if `is_alone`, on its best, as if no other job took anything."""
    shop, rules, run = by_reference(shop), by_reference(rules), rules.runs[0]
    for position in range(len(order)):
        index = order[position]
        operation, spot = at(shop.operations, index), at(places, index)
        first, end = rules.wishes[index].machine, rules.wishes[index].machine + 1
        if is_alone:
            first, end = shop.stages[operation.stage].first_machine, shop.stages[operation.stage].end_machine
        spot.end = NEVER
        for number in range(first, end):
            members = add_member(rules, 0, index, arrival_at(shop, places, operation))
            while not is_alone and gathers(rules, state, number) and position + members < len(order):
                mate = order[position + members]
                wish = rules.wishes[mate]
                if not (wish.is_awaited and wish.machine == number and can_share(shop, rules, number, members, mate)):
                    break
                members = add_member(rules, members, mate, arrival_at(shop, places, shop.operations[mate]))
            if shop.durations[operation.durations_at + shop.machines[number].column]:
                place_members(shop, rules, state, places, number, members)
                if run.end < spot.end:
                    write_place(spot, number, run)
                if not is_alone:
                    enter_run(shop, rules, state, number)
