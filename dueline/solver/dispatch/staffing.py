"""A quick look at who is there. It spares the dispatcher the search for a crew while nobody is."""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.dispatch.floor_state import Floor
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.model.open_time import stretch_after
from dueline.solver.model.placement import setup_time, units_free_at
from dueline.solver.model.plant.crews import needs_on
from dueline.solver.model.plant.tables import NEVER, NeedRow


@outlined
def staffed_from(shop: ShopArrays, floor: Floor, index: int, clock: int) -> int:
    """A moment from `clock` on, before which no machine has all that the operation needs to begin."""
    operation, soonest = at(shop.operations, index), NEVER
    for number in range(at(shop.stages, operation.stage).first_machine, at(shop.stages, operation.stage).end_machine):
        machine, begin = at(shop.machines, number), max(clock, floor.state[number])
        if at(floor.rules.machines, number).capacity:
            return clock
        if begin == clock:
            needs = needs_on(floor.rules, index, number)
            sets_up = setup_time(shop.setup_times, machine, floor.state[len(shop.machines) + number], operation) > 0
            for row in range(needs.first, needs.end):
                if sets_up or not at(floor.rules.needs, row).setup_only:
                    begin = max(begin, _met_from(shop, floor, at(floor.rules.needs, row), clock))
        soonest = min(soonest, begin)
    return soonest


@inlined
def _met_from(shop: ShopArrays, floor: Floor, need: NeedRow, clock: int) -> int:
    soonest, hours, opens = NEVER, NONE, clock
    for choice in range(need.first_choice, need.first_choice + need.choice_count):
        resource = at(shop.resources, floor.rules.choices[choice])
        if resource.first_stretch + resource.end_stretch != hours:
            hours, opens = resource.first_stretch + resource.end_stretch, clock
            if resource.first_stretch < resource.end_stretch:
                opens = max(clock, shop.stretches[stretch_after(shop.stretches, resource, clock)]["start"])
        soonest = min(soonest, max(opens, units_free_at(floor.state, resource, need.units)))
    return soonest
