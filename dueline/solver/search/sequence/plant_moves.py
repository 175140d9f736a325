"""Moves on what the plant's rules leave to decide: who shares a batch, what is held back, and who does the work."""

from dueline.solver.compiling.jit import at, outlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.plant.crews import needs_on
from dueline.solver.model.plant.runs import duration_on
from dueline.solver.search.chance import any_scale, below
from dueline.solver.search.sequence.relocation import key_before, key_of, relocate
from dueline.solver.search.sequence.state import NOW, Sequence, any_operation

DRAWS = 12
"""So many operations are looked at, for one that has something to decide."""


@outlined
def propose_for_plant(shop: ShopArrays, search: Sequence, index: int) -> bool:
    status, rules = search.status[0], search.rules
    for _ in range(DRAWS):
        slot, step, wish = at(search.slots, index), at(rules.steps, index), at(rules.wishes, index)
        needs, kind, moving = needs_on(rules, index, slot.now.machine), below(status.dice, 4), index
        if slot.now.overrun and shop.operations[index].before != NONE and kind < 2:
            moving = index - 1
            rules.wishes[moving].end_from = search.slots[moving].now.end + slot.now.overrun
        elif wish.end_from > -FAR and kind == 2:
            wish.end_from = -FAR
        elif needs.first_seat < needs.end and kind == 0:
            seat = rules.needs[needs.first_seat + below(status.dice, needs.end - needs.first_seat)]
            wish.crew = wish.crew & ~(seat.mask << seat.shift) | 1 + below(status.dice, seat.choice_count) << seat.shift
            wish.crew_until = slot.now.end + slot.now.duration * below(status.dice, 2)
        elif rules.machines[slot.now.machine].capacity and kind == 1:
            wish.is_awaited = not wish.is_awaited
        elif rules.machines[slot.now.machine].capacity or step.first_take < step.end_take:
            return _move_to_kin(shop, search, index)
        else:
            index = any_operation(search)
            continue
        own = search.slots[moving]
        # A move's first operation is never refused at its own place, so its wish is taken back if the move fails.
        return relocate(search.slots, search.relocations, status.move, moving, own.now.machine, key_of(own.position))
    return False


@outlined
def _move_to_kin(shop: ShopArrays, search: Sequence, index: int) -> bool:
    """Into a batch of its kind, which then waits for it; or past an operation that takes the same material."""
    status, rules, slots = search.status[0], search.rules, search.slots
    slot, step, side = at(slots, index), at(rules.steps, index), 2 * below(status.dice, 2) - 1
    position, skips = slot.position + side, any_scale(status.dice, 4) - 1
    is_batched = rules.machines[slot.now.machine].capacity > 0
    while status.window.first <= position < status.window.end:
        other = search.orders[NOW, position]
        theirs, now = at(rules.steps, other), at(slots, other).now
        if is_batched:
            is_kin = (
                theirs.batch_kind == step.batch_kind and shop.operations[other].stage == shop.operations[index].stage
            )
            is_kin = is_kin and (now.machine, now.start) != (slot.now.machine, slot.now.start)
            is_kin = is_kin and rules.machines[now.machine].capacity > 0 and duration_on(shop, index, now.machine) > 0
        else:
            is_kin = theirs.first_take < theirs.end_take
            is_kin = is_kin and rules.takes[theirs.first_take].cell == rules.takes[step.first_take].cell
        if is_kin and skips == 0:
            gap, machine = (position + 1, now.machine) if is_batched else (position + (side > 0), slot.now.machine)
            if not relocate(slots, search.relocations, status.move, index, machine, key_before(gap, status.move)):
                return False
            rules.wishes[index].is_awaited = is_batched
            return True
        position, skips = position + side, skips - is_kin
    return False
