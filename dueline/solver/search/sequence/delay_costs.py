"""Works back through the plan to find what a delay of each operation would cost."""

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import latest_start
from dueline.solver.search.sequence.state import NOW, Penalty, Sequence


@helper
def look_back(shop: ShopArrays, search: Sequence, first: int, end: int) -> None:
    """Renew the delay costs between two cuts, given as places in the list.

    An operation's rate is its own, plus the rates of all that are waiting for it and for nothing later.
    """
    slots, penalties, shift = search.slots, search.penalties, search.status[0].cut_shift
    for cut in range((end - 1) >> shift, (first >> shift) - 1, -1):
        next_on, resource_rates = search.next_on[cut], search.resource_rates[cut]
        for number in range(len(next_on)):
            next_on[number] = search.next_on[cut + 1, number]
        for number in range(len(resource_rates)):
            resource_rates[number] = search.resource_rates[cut + 1, number]
        for position in range(min((cut + 1) << shift, len(slots)) - 1, (cut << shift) - 1, -1):
            index = search.orders[NOW, position]
            operation, slot = at(shop.operations, index), at(slots, index)
            now, delay_cost, machine = slot.now, slot.delay_cost, at(shop.machines, slot.now.machine)
            rate, latest_end, binding = 0.0, FAR, 0
            if operation.after != NONE:
                ahead = at(slots, index + 1).delay_cost
                rate, latest_end, binding = ahead.arrival_rate, ahead.latest_arrival - operation.transfer, ahead.penalty
            else:
                for number in range(slot.first_penalty, slot.end_penalty):
                    rate += _slope(penalties[number], now.end)
                    if now.end <= penalties[number].at <= latest_end:
                        latest_end, binding = penalties[number].at, number
                for link in range(shop.jobs[operation.job].first_assembly, shop.jobs[operation.job].end_assembly):
                    assembly = slots[shop.links[link]]
                    rate += assembly.delay_cost.arrival_rate * (assembly.now.arrival == now.end)
                    if assembly.delay_cost.latest_arrival < latest_end:
                        latest_end, binding = assembly.delay_cost.latest_arrival, assembly.delay_cost.penalty
            if next_on[now.machine] != NONE:
                behind = at(slots, next_on[now.machine])
                setup_by = behind.delay_cost.latest_start - behind.now.setup
                if len(shop.stretches):
                    setup_by = start_to_end_by(
                        shop.stretches, machine, behind.delay_cost.latest_start, behind.now.setup
                    )
                # One that is held up by a resource does not wait for its machine.
                rate += behind.delay_cost.machine_rate * (behind.now.free == now.end)
                if setup_by < latest_end:
                    latest_end, binding = setup_by, behind.delay_cost.penalty
            for use in range(operation.first_use, operation.end_use):
                rate += resource_rates[shop.uses[use].resource]
                resource_rates[shop.uses[use].resource] = 0.0
            delay_cost.latest_start = latest_end - (now.end - now.start)
            if len(shop.stretches):
                delay_cost.latest_start = latest_start(shop.stretches, machine, latest_end, now.duration)
            if operation.pinned_start != -FAR:
                rate += _slope(penalties[slot.first_penalty - 1], now.start)
                if now.start <= operation.pinned_start < delay_cost.latest_start:
                    delay_cost.latest_start, binding = operation.pinned_start, slot.first_penalty - 1
            delay_cost.latest_arrival = delay_cost.latest_start - now.setup * machine.needs_job
            delay_cost.rate, delay_cost.penalty, delay_cost.successor = rate, binding, next_on[now.machine]
            if now.start == operation.pinned_start:
                rate = 0.0
            waits_for_job = now.arrival > now.free + (0 if machine.needs_job else now.setup)
            delay_cost.arrival_rate, delay_cost.machine_rate = (rate, 0.0) if waits_for_job else (0.0, rate)
            if not waits_for_job and operation.first_use != operation.end_use:
                _pass_to_resources(shop, search, cut, position)
            next_on[now.machine] = index


@inlined
def _pass_to_resources(shop: ShopArrays, search: Sequence, cut: int, position: int) -> None:
    """If no operation ends on its machine just as this one is free to begin, it is a resource that it waits for."""
    index = search.orders[NOW, position]
    operation, slot = shop.operations[index], search.slots[index]
    machine_free = search.states[NOW, cut, slot.now.machine]
    for earlier in search.orders[NOW, cut << search.status[0].cut_shift : position]:
        if search.slots[earlier].now.machine == slot.now.machine:
            machine_free = search.slots[earlier].now.end
    if machine_free < slot.now.free:
        share = slot.delay_cost.machine_rate / (operation.end_use - operation.first_use)
        for use in range(operation.first_use, operation.end_use):
            search.resource_rates[cut, shop.uses[use].resource] += share
        slot.delay_cost.machine_rate = 0.0


@inlined
def _slope(penalty: Penalty, time: int) -> float:
    over = time - penalty.at
    return penalty.rate + penalty.climb * (penalty.entry + penalty.climb * over < penalty.cap) if over > 0 else 0.0
