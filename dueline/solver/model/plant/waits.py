"""Places work under all of the plant's rules, held back until the steps after it can follow within their waits.

It looks ahead in the shop as it stands. Work that is placed in between can still take the room that it saw.
"""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.plant.runs import duration_on, find_run
from dueline.solver.model.plant.tables import AWAITED, NEVER, PlantRules

MOST_DELAYS = 40
"""So often an operation is put off for a wait. Hours that never suit each other would go on for ever."""


@inlined
def first_lot_at(shop: ShopArrays, rules: PlantRules, places: Table[Place], index: int) -> int:
    """When the first lot arrives, or FAR if the job comes as a whole."""
    before = at(shop.operations, index).before
    if before == NONE:
        return at(rules.steps, index).first_lot
    return at(places, before).first_lot + at(shop.operations, before).transfer


@inlined
def wait_ends(shop: ShopArrays, rules: PlantRules, index: int, end_before: int) -> int:
    """The last start that keeps the wait ahead of the operation, if the open step before it ends then."""
    before = at(shop.operations, index).before
    return at(rules.steps, index).start_by if before == NONE else end_before + at(rules.steps, before).max_wait


@outlined
def place_by_rules(
    shop: ShopArrays, rules: PlantRules, state: Ints, number: int, members: int, first_lot: int, start_by: int
) -> None:
    """Writes `rules.runs[0]` for the members. They are not held back past `start_by`, if they can start by then."""
    run, first, cell = rules.runs[0], rules.members[0], at(rules.machines, number).load_cell
    index, arrival, free, family = first.operation, first.arrival, state[number], state[len(shop.machines) + number]
    wished, has_wait = -FAR, False
    for member in rules.members[:members]:
        wished = max(wished, at(rules.wishes, member.operation).end_from)
        has_wait |= at(rules.steps, member.operation).max_wait < FAR
    looks_ahead = has_wait and (cell == NONE or state[cell + AWAITED] == 0)
    end_from, delays, run.will_miss, run.later_waste = wished, 0, False, 0
    while True:
        first.operation, first.arrival = index, arrival
        find_run(shop, rules, state, number, members, free, family, first_lot, end_from)
        if members > 1 and run.end >= rules.horizon_end:
            # What the members hold between them may never be there at once.
            members = 1
            continue
        if not looks_ahead or run.end == NEVER:
            return
        start_by = NEVER if delays == 0 and run.start > start_by else start_by
        if delays == MOST_DELAYS or run.start > start_by:
            end_from, looks_ahead, run.will_miss = wished, False, True
            continue
        end, own_first_lot = run.end, run.first_lot
        needed = end
        for row in range(members):
            own = rules.members[row].operation if row else index
            needed = max(needed, _end_that_suits(shop, rules, state, own, number, end, own_first_lot))
        # Looking ahead has overwritten the run, so it is found once more in any case.
        end_from, looks_ahead, delays = needed if needed > end else end_from, needed > end, delays + 1


@outlined
def _end_that_suits(
    shop: ShopArrays, rules: PlantRules, state: Ints, first: int, number: int, end: int, first_lot: int
) -> int:
    """`end` if the later steps can keep their waits from there; else a later end, before which they cannot."""
    own = at(rules.forecasts, first)
    own.machine, own.end, own.first_lot = number, end, first_lot
    index = reached = first
    for _ in range(MOST_DELAYS * (shop.jobs[shop.operations[first].job].end_operation - first)):
        here, max_wait = at(rules.forecasts, index), at(rules.steps, index).max_wait
        if max_wait == FAR:
            break
        if index == reached:
            reached, at(rules.forecasts, index + 1).end_from = index + 1, -FAR
        start = forecast_next(shop, rules, state, index, max_wait, index == first)
        if start == NEVER:
            rules.runs[0].will_miss = True
            break
        if start <= here.end + max_wait:
            index += 1
        elif index == first:
            return start - max_wait
        else:
            here.end_from, index = start - max_wait, index - 1
    return end


@outlined
def forecast_next(
    shop: ShopArrays, rules: PlantRules, state: Ints, before: int, max_wait: int, notes_waste: bool
) -> int:
    """Writes the next step's forecast, on the machine where it starts first; NEVER if its set-up outlasts the wait."""
    index, run, earlier = before + 1, rules.runs[0], at(rules.forecasts, before)
    stage, own = at(shop.stages, at(shop.operations, index).stage), at(rules.forecasts, index)
    transfer, wished, best = at(shop.operations, before).transfer, at(rules.wishes, index).machine, NEVER
    rules.members[0].operation, rules.members[0].arrival = index, earlier.end + transfer
    for number in range(stage.first_machine, stage.end_machine):
        if duration_on(shop, index, number) and wished in (NONE, number):
            is_same = number == earlier.machine
            free = earlier.end if is_same else state[number]
            family = at(shop.operations, before).family if is_same else state[len(shop.machines) + number]
            find_run(shop, rules, state, number, 1, free, family, earlier.first_lot + transfer, own.end_from)
            waits_for = max(free if is_same else -FAR, run.arrival if run.needs_job else -FAR)
            if run.start < best and (run.has_joined or waits_for + run.setup <= earlier.end + max_wait):
                best, own.machine, own.end, own.first_lot = run.start, number, run.end, run.first_lot
                if notes_waste:
                    opens_batch = at(rules.machines, number).capacity > 0 and not run.has_joined
                    run.later_waste = run.setup + run.duration * opens_batch
    return best
