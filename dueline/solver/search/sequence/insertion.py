"""Moves that look before they leap: of many gaps, they take the one that the delay costs say is best.

Each gap is priced in a few steps, from the delay that it puts on the operation behind it and from where it leaves the
moved work. A move whose best gap is too dear is dropped untimed.
"""

from math import inf

from dueline.solver.compiling.jit import at, inlined
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.model.placement import setup_time
from dueline.solver.search.sequence.machine_runs import find
from dueline.solver.search.sequence.relocation import key_before, key_of, relocate
from dueline.solver.search.sequence.state import NOW, Sequence, breach_of, charge

URGENCY = 0.02
"""What a job's waiting counts between two steps that both move. More hurries it past gaps that save set-ups."""


@inlined
def reinsert(
    shop: ShopArrays, search: Sequence, first: int, last: int, steps: int, low: int, width: int, allowance: float
) -> bool:
    """Move a machine's run between two positions to its best gap among `width` places from `low` on.

    With more `steps`, the run is one operation, and so many of its job's follow it, each to its best gap.
    """
    slots, order, move = search.slots, search.orders[NOW], search.status[0].move
    index, estimate = order[first], 0.0
    arrival, floor = slots[index].now.arrival, NONE
    for step in range(steps):
        if step:
            index += 1
            first = last = slots[index].position
        is_final = step + 1 == steps
        price, position, is_behind, end = _best_gap(
            shop, search, first, last, arrival, low, low + width, steps > 1, is_final
        )
        if position == NONE:
            return False
        estimate += price
        own, machine = slots[index].now.machine, slots[order[position]].now.machine
        # Anywhere between the gap's two operations will do, so disturb the list least.
        least = position + 1 if is_behind else find(slots, order, position, -1, machine, 1) + 1
        most = search.status[0].window.end if is_behind else position
        gap = min(max(first if steps == 1 else floor if step else most, least), most)
        for moving in order[first : last + 1]:
            if at(slots, moving).now.machine == own:
                key = key_of(first) if gap == first == last and steps == 1 else key_before(gap, move)
                if shop.durations[shop.operations[moving].durations_at + shop.machines[machine].column] == 0:
                    return False
                if not relocate(slots, search.relocations, move, moving, machine, key):
                    return False
        arrival, floor, low = end + shop.operations[index].transfer, gap, gap
    return estimate <= allowance


@inlined
def _best_gap(
    shop: ShopArrays,
    search: Sequence,
    first: int,
    last: int,
    arrival: int,
    low: int,
    high: int,
    may_stay: bool,
    is_final: bool,
) -> tuple[float, int, bool, int]:
    """The price, the position of the operation that the gap is before or else behind, which, and the run's new end."""
    slots, order, operations, setup_rate = (
        search.slots,
        search.orders[NOW],
        shop.operations,
        search.status[0].rates.setup,
    )
    head, tail = at(operations, order[first]), at(operations, order[last])
    head_slot, tail_slot = at(slots, order[first]), at(slots, order[last])
    own, work_rate = head_slot.now.machine, search.status[0].rates.work

    saved, gain, rate_behind = head_slot.now.setup, 0, 0.0
    successor = tail_slot.delay_cost.successor
    if successor != NONE:
        behind = at(slots, successor)
        closing = setup_time(
            shop.setup_times, shop.machines[own], head_slot.now.family_before, at(operations, successor)
        )
        gain = behind.now.start - max(head_slot.now.free + closing, behind.now.arrival)
        saved, rate_behind = saved + behind.now.setup - closing, behind.delay_cost.machine_rate
    own_rate = max(0.0, head_slot.delay_cost.rate - rate_behind)
    rest = tail_slot.now.end - head_slot.now.end

    best, best_price, best_position, best_is_behind, best_end = inf, inf, NONE, False, 0
    for position in range(max(search.status[0].window.first, low), min(high, search.status[0].window.end)):
        index = order[position]
        slot, operation = at(slots, index), at(operations, index)
        if operation.stage != head.stage:
            continue
        number = slot.now.machine
        machine = at(shop.machines, number)
        duration = shop.durations[head.durations_at + machine.column]
        is_own = number == own
        if duration == 0 or (is_own and first <= position <= last):
            continue
        for is_behind in range(1 + (slot.delay_cost.successor == NONE)):
            is_old_gap = index == successor and not is_behind
            if is_old_gap and not may_stay:
                continue
            free, family = (slot.now.end, operation.family) if is_behind else (slot.now.free, slot.now.family_before)
            is_later = is_own and position > last
            if is_old_gap:
                free, family = head_slot.now.free, head_slot.now.family_before
            elif is_later:
                free -= gain
            entry = setup_time(shop.setup_times, machine, family, head)
            end = max(arrival, free + entry, head.pinned_start) + duration + rest
            price = setup_rate * (entry - saved) + work_rate * (duration - head_slot.now.duration) - rate_behind * gain
            if not is_behind:
                exit_setup = setup_time(shop.setup_times, machine, tail.family, operation)
                price += setup_rate * (
                    exit_setup - (slot.now.setup + head_slot.now.setup - saved if is_old_gap else slot.now.setup)
                )
                delay = end + exit_setup - slot.now.start
                over = end + exit_setup - slot.delay_cost.latest_start
                price += (slot.delay_cost.rate if delay > 0 else slot.delay_cost.machine_rate) * (
                    delay + gain * is_later
                )
                if is_own and not is_later:
                    # Its delay does not reach the run itself any more, and those behind the run get the gain.
                    price -= own_rate * delay * (slot.delay_cost.rate >= head_slot.delay_cost.rate and delay > 0)
                    over -= gain * (slot.delay_cost.penalty == tail_slot.delay_cost.penalty)
                if over > 0:
                    price += breach_of(search, slot, over)
            if first != last:
                price += own_rate * (end - tail_slot.now.end)
                lateness = _price_of_end(shop, search, order[last], end, True) if end > tail_slot.now.end else 0.0
                price += max(0.0, lateness - own_rate * (end - tail_slot.now.end)) if lateness else 0.0
                choice = price
            else:
                choice = price + _price_of_end(shop, search, order[last], end, is_final)
                price = choice if is_final else price
            if choice < best:
                best, best_price, best_position, best_is_behind, best_end = choice, price, position, is_behind == 1, end
    return best_price, best_position, best_is_behind, best_end


@inlined
def _price_of_end(shop: ShopArrays, search: Sequence, index: int, end: int, is_final: bool) -> float:
    """What it costs the operation's own job to end then. Unless `is_final`, its later steps are free to follow."""
    operation, slot, price = at(shop.operations, index), at(search.slots, index), 0.0
    if operation.after != NONE and is_final:
        follower, arrival = at(search.slots, index + 1), end + operation.transfer
        if arrival > follower.delay_cost.latest_arrival:
            price = breach_of(search, follower, arrival - follower.delay_cost.latest_arrival)
        if arrival > follower.now.start:
            return price + follower.delay_cost.rate * (arrival - follower.now.start)
        return price + follower.delay_cost.arrival_rate * (arrival - follower.now.start)
    if operation.after != NONE:
        last = at(shop.jobs, operation.job).end_operation - 1
        slot, price = at(search.slots, last), URGENCY * end
        end += at(shop.operations, last).earliest_end - operation.earliest_end
    for number in range(slot.first_penalty, slot.end_penalty):
        price += charge(at(search.penalties, number), end) - charge(at(search.penalties, number), slot.now.end)
    return price
