"""The dispatcher's kernel, which simulates the shop floor event by event."""

from dueline.solver.compiling.jit import at, helper, inlined, kernel, outlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.compiling.references import by_reference
from dueline.solver.dispatch.batching import call_members, gather_batch, offer_if_it_can_join
from dueline.solver.dispatch.floor_state import BOOKING_KEY, MOST_SEEN, Floor, Queue
from dueline.solver.dispatch.heaps import Entry, copy_entry, pop, push, push_with_tie
from dueline.solver.dispatch.staffing import staffed_from
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.placement import arrival_at, must_follow, occupy, place_next, setup_time
from dueline.solver.model.plant.lists import add_member, place_members, write_place
from dueline.solver.model.plant.runs import enter_run, stock_ready
from dueline.solver.model.plant.tables import NEVER
from dueline.solver.model.plant.waits import first_lot_at, wait_ends

MOST_TRIED = 12
"""How many waiting operations that cannot begin at once are tried. More keeps machines busier, and is slower."""
NO_BID = -NEVER
RUNNING_WAIT = FAR // 4
"""How much more urgent an operation is while a longest wait runs out for it."""


@kernel
def dispatch_all(shop: ShopArrays, floor: Floor) -> bool:
    shop, floor = by_reference(shop), by_reference(floor)
    for slot in range(len(floor.agenda)):
        floor.agenda[slot] = len(shop.stages)
    for queue in floor.queues:
        queue.coming.size, queue.waiting, queue.next_event, queue.bid = 0, 0, NEVER, NO_BID
        queue.clock = queue.retry_at = queue.first_free = -FAR
    for index in range(len(shop.operations)):
        operation = shop.operations[index]
        job = shop.jobs[operation.job]
        floor.tickets[index].waits_for = 1 if operation.before != NONE else job.end_part - job.first_part
        if floor.tickets[index].waits_for == 0:
            _release(shop, floor, index)
    for position in range(len(shop.operations)):
        index = _next_operation(shop, floor)
        if index == NONE:
            return False
        floor.order[position] = index
        _commit(shop, floor, index)
    return True


@outlined
def _release(shop: ShopArrays, floor: Floor, index: int) -> None:
    """Queue the operation if nothing stands before it any more."""
    ticket, operation = at(floor.tickets, index), at(shop.operations, index)
    if ticket.waits_for or not ticket.is_next_in_line:
        return
    arrival, is_booked = arrival_at(shop, floor.places, operation), False
    if len(floor.rules.steps):
        arrival = min(arrival, first_lot_at(shop, floor.rules, floor.places, index))
        start_by = wait_ends(shop, floor.rules, index, floor.places[index - 1].end)
        if start_by < FAR // 2 and (not ticket.is_kept or ticket.machine == NONE):
            is_booked = operation.before != NONE and floor.tickets[index - 1].books_ahead
            ticket.urgency = ticket.urgency if ticket.is_kept else start_by - RUNNING_WAIT
        if not ticket.is_kept and not is_booked:
            offer_if_it_can_join(shop, floor, index)
    arrival = max(arrival, operation.pinned_start)
    if is_booked:
        push(floor.entries, floor.queues[len(shop.stages)].coming, BOOKING_KEY, index)
    elif ticket.is_kept:
        key = max(arrival, ticket.urgency) if ticket.machine == NONE else ticket.urgency
        push(floor.entries, floor.queues[len(shop.stages)].coming, key, index)
    else:
        push_with_tie(floor.entries, at(floor.queues, operation.stage).coming, arrival, -ticket.urgency, index)
        _note_next_event(floor.queues, floor.entries, floor.agenda, operation.stage, NO_BID)


@helper
def _note_next_event(queues: Table[Queue], entries: Table[Entry], agenda: Ints, stage: int, bid: int) -> None:
    queue = at(queues, stage)
    event = min(
        queue.retry_at if queue.waiting else NEVER, at(entries, queue.coming.first).key if queue.coming.size else NEVER
    )
    event = max(event, queue.clock, queue.first_free)
    if event == queue.next_event and bid == queue.bid:
        return
    queue.next_event, queue.bid, slot, winner = event, bid, (len(agenda) >> 1) + stage, stage
    while slot:
        agenda[slot], rival = winner, agenda[slot ^ 1]
        ours, theirs = at(queues, winner), at(queues, rival)
        winner, slot = rival if (theirs.next_event, theirs.bid) < (ours.next_event, ours.bid) else winner, slot >> 1


@inlined
def _next_operation(shop: ShopArrays, floor: Floor) -> int:
    """The operation to place now, with its place written; NONE if the freeze lets none run."""
    kept = floor.queues[len(shop.stages)].coming
    while True:
        if kept.size:
            index = pop(floor.entries, kept)
            ticket, spot = floor.tickets[index], floor.places[index]
            index = index if ticket.waits_for != NONE and _find_place(shop, floor, index, NEVER) < NEVER else NONE
            if ticket.is_offered and index != NONE and spot.end != floor.state[spot.machine]:
                index = NONE
            ticket.is_offered = False
        elif floor.queues[floor.agenda[1]].next_event == NEVER:
            return _first_that_can_run(shop, floor)
        else:
            stage = floor.agenda[1]
            index = _choose_at(shop, floor, stage)
        if index != NONE:
            return _give_way_to_pin(shop, floor, index)


@inlined
def _choose_at(shop: ShopArrays, floor: Floor, stage: int) -> int:
    """Of the operations that can begin at once, the most urgent for the time that it wastes; or NONE."""
    queue, entries = at(floor.queues, stage), floor.entries
    queue.clock = clock = queue.next_event
    while queue.coming.size and at(entries, queue.coming.first).key <= clock:
        index = pop(entries, queue.coming)
        slot, urgency = queue.first_waiting + queue.waiting, at(floor.tickets, index).urgency
        while slot > queue.first_waiting and at(entries, slot - 1).key <= urgency:
            copy_entry(entries, slot - 1, slot)
            slot -= 1
        at(entries, slot).key, at(entries, slot).operation, queue.waiting = urgency, index, queue.waiting + 1
    best, best_score, bid, tried, queue.retry_at = NONE, NEVER, NO_BID, 0, NEVER
    slot = top = queue.first_waiting + queue.waiting
    while slot > queue.first_waiting and tried < MOST_TRIED and (best == NONE or top - slot < MOST_SEEN):
        slot -= 1
        urgency, index = at(entries, slot).key, at(entries, slot).operation
        if urgency >= best_score:
            break
        if best != NONE and urgency + queue.waste_rate * _least_waste(shop, floor, index, clock) >= best_score:
            continue
        is_at_hand = at(floor.tickets, index).waits_for != NONE and _has_stock(floor, queue, index)
        staffed = staffed_from(shop, floor, index, clock) if is_at_hand and len(floor.rules.needs) else clock
        if clock < staffed < FAR:
            tried, queue.retry_at = tried + 1, min(queue.retry_at, staffed)
            continue
        waste = _find_place(shop, floor, index, clock) if is_at_hand else NEVER
        if waste == NEVER:
            best -= best > slot
            _leave_queue(entries, queue, slot)
        elif at(floor.places, index).setup_start > clock:
            tried, queue.retry_at = tried + 1, min(queue.retry_at, at(floor.places, index).setup_start)
        elif urgency + int(queue.waste_rate * waste) < best_score:
            best, best_score, bid = slot, urgency + int(queue.waste_rate * waste), urgency if best == NONE else bid
    queue.retry_at = queue.retry_at if best == NONE else clock
    if best == NONE or len(shop.resources):
        _note_next_event(floor.queues, entries, floor.agenda, stage, bid)
        if best == NONE or floor.agenda[1] != stage:
            return NONE
    index = at(entries, best).operation
    _leave_queue(entries, queue, best)
    return index


@inlined
def _has_stock(floor: Floor, queue: Queue, index: int) -> bool:
    """If not, it arrives again with its delivery, so as not to stand in the way of others."""
    if len(floor.rules.takes) == 0:
        return True
    stocked = stock_ready(floor.rules, floor.state, add_member(floor.rules, 0, index, queue.clock))
    if stocked > queue.clock:
        push_with_tie(floor.entries, queue.coming, stocked, -at(floor.tickets, index).urgency, index)
    return stocked <= queue.clock


@inlined
def _leave_queue(entries: Table[Entry], queue: Queue, slot: int) -> None:
    queue.waiting -= 1
    for later in range(slot, queue.first_waiting + queue.waiting):
        copy_entry(entries, later + 1, later)


@inlined
def _least_waste(shop: ShopArrays, floor: Floor, index: int, clock: int) -> int:
    """On any machine that is free."""
    operation, least = at(shop.operations, index), FAR
    for number in range(at(shop.stages, operation.stage).first_machine, at(shop.stages, operation.stage).end_machine):
        if floor.state[number] <= clock:
            machine = at(shop.machines, number)
            duration = shop.durations[operation.durations_at + machine.column]
            setup = setup_time(shop.setup_times, machine, floor.state[len(shop.machines) + number], operation)
            least = min(least, setup + duration - operation.shortest if duration else FAR)
    return least


@inlined
def _first_that_can_run(shop: ShopArrays, floor: Floor) -> int:
    """With the queues empty, the kept order cannot be run. One operation leaves it."""
    first = NONE
    for index in range(len(shop.operations)):
        ticket = floor.tickets[index]
        is_sooner = ticket.waits_for == 0 and (first == NONE or ticket.urgency < floor.tickets[first].urgency)
        if is_sooner and _find_place(shop, floor, index, NEVER) < NEVER:
            first = index
    if first != NONE:
        floor.tickets[first].is_next_in_line = True
    return first


@inlined
def _give_way_to_pin(shop: ShopArrays, floor: Floor, index: int) -> int:
    """An operation with a pinned start goes first on its machine, if it can run and this one would make it miss."""
    spot = at(floor.places, index)
    pin: int = floor.next_pins[spot.machine]
    while pin != NONE and floor.tickets[pin].waits_for == NONE:
        pin = floor.next_pins[spot.machine] = floor.tickets[pin].next_pin
    if pin in (NONE, index) or floor.tickets[pin].waits_for or spot.end == floor.state[spot.machine]:
        return index
    pinned, machine = shop.operations[pin], shop.machines[spot.machine]
    if spot.end + setup_time(shop.setup_times, machine, shop.operations[index].family, pinned) <= pinned.pinned_start:
        return index
    _find_place(shop, floor, pin, NEVER)
    _release(shop, floor, index)
    return pin


@outlined
def _find_place(shop: ShopArrays, floor: Floor, index: int, clock: int) -> int:
    """Writes its place on the best machine, and returns the time that it wastes there; NEVER if the freeze bars all."""
    operation, spot, ticket = at(shop.operations, index), at(floor.places, index), at(floor.tickets, index)
    stage, arrival = at(shop.stages, operation.stage), arrival_at(shop, floor.places, operation)
    is_free = ticket.machine == NONE
    least_score = least_waste = NEVER
    for number in range(
        stage.first_machine if is_free else ticket.machine, stage.end_machine if is_free else ticket.machine + 1
    ):
        machine = at(shop.machines, number)
        duration, ahead = shop.durations[operation.durations_at + machine.column], must_follow(operation, machine)
        if duration and (ahead == NONE or floor.tickets[ahead].waits_for == NONE):
            if len(floor.rules.steps):
                is_busy = floor.is_eager and floor.state[number] > clock
                least_end = floor.state[number] + duration * (floor.rules.machines[number].capacity == 0)
                if least_end + FAR * (is_busy and least_end > floor.state[number]) >= least_score:
                    continue
                run, members = floor.rules.runs[0], add_member(floor.rules, 0, index, arrival)
                misses = place_members(shop, floor.rules, floor.state, floor.places, number, members) + run.will_miss
                begin, start, end, score = run.begin, run.start, run.end, 2 * FAR * misses
                waste = 0 if run.has_joined else run.setup + duration - operation.shortest + run.later_waste
            else:
                _, setup, start, end = place_next(shop, floor.state, number, operation, arrival, duration)
                begin, waste, score = start - setup, setup + duration - operation.shortest, 0
            score += end + int(floor.waste_aversion * waste) + (FAR if floor.is_eager and begin > clock else 0)
            if score < least_score:
                least_score, least_waste = score, waste
                spot.machine, spot.setup_start, spot.start, spot.end = number, begin, start, end
    ticket.is_barred = least_waste == NEVER and ticket.is_next_in_line
    return least_waste


@inlined
def _commit(shop: ShopArrays, floor: Floor, index: int) -> None:
    operation, spot, ticket = at(shop.operations, index), at(floor.places, index), at(floor.tickets, index)
    stage, queue = at(shop.stages, operation.stage), at(floor.queues, operation.stage)
    ticket.waits_for, queue.first_free = NONE, NEVER
    if len(floor.rules.steps):
        _enter_by_rules(shop, floor, index)
    else:
        occupy(shop, floor.state, spot.machine, operation, spot.start - spot.setup_start, spot.start, spot.end)
    for number in range(stage.first_machine, stage.end_machine):
        queue.first_free = min(queue.first_free, floor.state[number])
    _note_next_event(floor.queues, floor.entries, floor.agenda, operation.stage, NO_BID)
    if at(shop.machines, spot.machine).last_frozen == index:
        for other in range(len(shop.operations)):
            if floor.tickets[other].is_barred:
                floor.tickets[other].is_barred = False
                _release(shop, floor, other)
    if ticket.successor != NONE and not floor.tickets[ticket.successor].is_next_in_line:
        floor.tickets[ticket.successor].is_next_in_line = True
        _release(shop, floor, ticket.successor)
    job = at(shop.jobs, operation.job)
    first_link = job.first_assembly if operation.after == NONE else job.end_assembly - 1
    for link in range(first_link, job.end_assembly):
        follower = shop.links[link] if operation.after == NONE else operation.after
        floor.tickets[follower].waits_for -= 1
        _release(shop, floor, follower)


@inlined
def _enter_by_rules(shop: ShopArrays, floor: Floor, index: int) -> None:
    """A batch that it opens takes in what else is at hand."""
    rules, spot = floor.rules, at(floor.places, index)
    number, members = spot.machine, add_member(rules, 0, index, arrival_at(shop, floor.places, shop.operations[index]))
    opens_batch = rules.machines[number].capacity > 0 and spot.end != floor.state[number]
    members = gather_batch(shop, floor, index) if opens_batch else members
    place_members(shop, rules, floor.state, floor.places, number, members)
    write_place(spot, number, rules.runs[0])
    enter_run(shop, rules, floor.state, number)
    if opens_batch:
        call_members(shop, floor, number)
