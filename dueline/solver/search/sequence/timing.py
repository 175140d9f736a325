"""Times the plan on trial, only as far as it takes to know its energy or to see that it is too high."""

from math import inf

from numpy import uint64

from dueline.open_time import Stretches
from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR, NONE, MachineRow, OperationRow, ShopArrays
from dueline.solver.model.open_time import worked_by
from dueline.solver.model.placement import must_follow, occupy, place, place_next, setup_time
from dueline.solver.search.sequence.plant_timing import time_by_rules
from dueline.solver.search.sequence.state import ANY_MACHINE, NOW, TRIAL, Sequence, Slot, assign, breach_of, charge


@inlined
def judge(shop: ShopArrays, search: Sequence, allowance: float) -> float:
    """What the move adds to the energy, or infinity once the delay costs say that it will pass `allowance`.

    Past the move, the rest of the plan differs only through the machines' states and the jobs under way. Their delays,
    at the rates of the operations that they reach, estimate what is still to come; tardiness grows no slower than that.
    """
    status, slots, state, states = search.status[0], search.slots, search.state, search.states
    move, shift, machines = status.move, status.cut_shift, len(shop.machines)
    count, beyond = max(status.window.timed_end, move.end), 0.0
    cut = move.first >> shift
    for cell in range(len(state)):
        state[cell] = states[NOW, cut, cell]
    position = move.timed_from = cut << shift
    added, under_way, breach, reach = status.rates.change * move.changes, 0.0, 0.0, move.end
    while position < count:
        stop = min(position + (1 << shift), count)
        for place_in_list in range(position, stop):
            index = search.orders[TRIAL, uint64(place_in_list)]
            operation, slot = at(shop.operations, index), at(slots, index)
            now, trial = slot.now, slot.trial
            if operation.before != NONE:
                arrival = at(slots, index - 1).trial.end + at(shop.operations, index - 1).transfer
                if arrival != now.arrival and slot.delay_cost.arrival_rate:
                    under_way -= _cost_of_arrival(shop, slot, arrival)
            else:
                job = at(shop.jobs, operation.job)
                arrival = job.release
                for link in range(job.first_part, job.end_part):
                    part = slots[shop.links[link]]
                    arrival = max(arrival, part.trial.end)
                    if part.now.end == now.arrival:
                        under_way -= slot.delay_cost.arrival_rate * (part.trial.end - part.now.end)
            if trial.machine == ANY_MACHINE:
                assign(shop, search.slots, index, _choose_machine(shop, search, index, arrival))
            if len(search.rules.steps):
                time_by_rules(shop, search, place_in_list, arrival)
                added += charge(status.rates.missed_wait, trial.overrun) - charge(status.rates.missed_wait, now.overrun)
            else:
                _time(shop, state, operation, slot, arrival)
            added += status.rates.setup * (trial.setup - now.setup) + status.rates.work * (
                trial.duration - now.duration
            )
            if operation.pinned_start != -FAR:
                pin = search.penalties[slot.first_penalty - 1]
                added += charge(pin, trial.start) - charge(pin, now.start)
            if trial.end == now.end and trial.first_lot == now.first_lot:
                continue
            if operation.after != NONE:
                follower, arrival = at(slots, index + 1), trial.end + operation.transfer
                reach = max(reach, follower.position + 1)
                if follower.delay_cost.arrival_rate:
                    under_way += _cost_of_arrival(shop, follower, arrival)
                if arrival > follower.delay_cost.latest_arrival and follower.position >= max(stop, move.end):
                    breach = max(breach, breach_of(search, follower, arrival - follower.delay_cost.latest_arrival))
                    beyond = max(beyond, breach if follower.position >= count else 0.0)
                continue
            for number in range(slot.first_penalty, slot.end_penalty):
                penalty = at(search.penalties, number)
                added += charge(penalty, trial.end) - charge(penalty, now.end)
            if len(shop.links):
                for link in range(shop.jobs[operation.job].first_assembly, shop.jobs[operation.job].end_assembly):
                    follower = slots[shop.links[link]]
                    reach = max(reach, follower.position + 1)
                    if follower.position >= count and trial.end > follower.delay_cost.latest_arrival:
                        beyond = max(
                            beyond, breach_of(search, follower, trial.end - follower.delay_cost.latest_arrival)
                        )
                    if follower.now.arrival == now.end:
                        under_way += follower.delay_cost.arrival_rate * (trial.end - now.end)
        position = move.timed_to = stop
        cut += 1
        differences = 0
        for cell in range(len(state)):
            states[TRIAL, cut, cell] = state[cell]
            differences |= state[cell] ^ states[NOW, cut, cell]
        if position < move.end or position == len(slots):
            continue
        if differences == 0 and position >= reach:
            break
        ahead = under_way + _cost_of_resources(shop, search, cut)
        for number in range(machines):
            free, family = state[number], state[machines + number]
            old_free, old_family = states[NOW, cut, number], states[NOW, cut, machines + number]
            index = search.next_on[cut, number]
            if (free != old_free or family != old_family) and index != NONE:
                machine, operation, slot = shop.machines[number], at(shop.operations, index), at(slots, index)
                setup = setup_time(shop.setup_times, machine, family, operation)
                longer = setup - setup_time(shop.setup_times, machine, old_family, operation)
                ahead += status.rates.setup * longer
                if slot.delay_cost.machine_rate:
                    ahead += slot.delay_cost.machine_rate * (_lag(shop.stretches, machine, old_free, free) + longer)
                if free + setup > slot.delay_cost.latest_start:
                    breach = max(breach, breach_of(search, slot, free + setup - slot.delay_cost.latest_start))
        if added + ahead + breach > allowance:
            return inf
        if position == count:
            return added + ahead + max(breach, beyond)
        breach = 0.0
    return added


@inlined
def _time(shop: ShopArrays, state: Ints, operation: OperationRow, slot: Slot, arrival: int) -> None:
    now, trial, number = slot.now, slot.trial, slot.trial.machine
    free, family = state[uint64(number)], state[uint64(len(shop.machines) + number)]
    # Calendars take time to look through, and most operations find all as it was.
    is_as_before = len(shop.stretches) > 0 and operation.first_use == operation.end_use
    if is_as_before and (arrival, free, family, number) == (now.arrival, now.free, now.family_before, now.machine):
        trial.free, trial.setup, trial.start, trial.end = free, now.setup, now.start, now.end
    else:
        trial.free, trial.setup, trial.start, trial.end = place_next(
            shop, state, number, operation, arrival, trial.duration
        )
    trial.arrival, trial.family_before = arrival, family
    occupy(shop, state, number, operation, trial.setup, trial.start, trial.end)


@inlined
def _choose_machine(shop: ShopArrays, search: Sequence, index: int, arrival: int) -> int:
    operation, state, status = shop.operations[index], search.state, search.status[0]
    own = best = search.slots[index].now.machine
    best_score = 8 * FAR
    for number in range(shop.stages[operation.stage].first_machine, shop.stages[operation.stage].end_machine):
        machine = shop.machines[number]
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        if duration and (number == own or ahead == NONE or search.slots[ahead].position < status.move.first):
            setup = setup_time(shop.setup_times, machine, state[len(shop.machines) + number], operation)
            _, end = place(shop.stretches, machine, operation, state[number], setup, arrival, duration)
            score = end + status.rates.setup_aversion * (setup + duration)
            if score < best_score or (score == best_score and state[number] > state[best]):
                best, best_score = number, score
    return best


@inlined
def _cost_of_arrival(shop: ShopArrays, slot: Slot, arrival: int) -> float:
    return slot.delay_cost.arrival_rate * _lag(
        shop.stretches, at(shop.machines, slot.now.machine), slot.now.arrival, arrival
    )


@inlined
def _cost_of_resources(shop: ShopArrays, search: Sequence, cut: int) -> float:
    """By the mean time at which each one's units come free."""
    cost, state = 0.0, search.state
    for number in range(len(shop.resources)):
        resource, old, delay = shop.resources[number], search.states[NOW, cut], 0.0
        if search.resource_rates[cut, number]:
            for cell in range(resource.first_cell, resource.end_cell, 2):
                delay += state[cell] * state[cell + 1] - old[cell] * old[cell + 1]
            cost += search.resource_rates[cut, number] * delay / resource.capacity
    return cost


@inlined
def _lag(stretches: Stretches, machine: MachineRow, old: int, new: int) -> int:
    """In open time: a night that one operation now spans is not lost again by each that follows."""
    return new - old if machine.first_stretch == machine.end_stretch else _open_lag(stretches, machine, old, new)


@helper
def _open_lag(stretches: Stretches, machine: MachineRow, old: int, new: int) -> int:
    return worked_by(stretches, machine, new) - worked_by(stretches, machine, old)
