"""How the dispatcher fills a batch: from the order that it keeps, from the queue, and from work that is on its way."""

from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.dispatch.floor_state import AWAITED_KEY, MOST_SEEN, OFFER_KEY, Floor
from dueline.solver.dispatch.heaps import push
from dueline.solver.model.arrays import FAR, LAST_FROZEN, NONE, ShopArrays
from dueline.solver.model.placement import arrival_at, must_follow
from dueline.solver.model.plant.lists import add_member
from dueline.solver.model.plant.runs import can_join, can_share, duration_on, stock_ready
from dueline.solver.model.plant.waits import wait_ends

LONGER = 0.5
"""A member may make its batch longer by this share, plus the patience."""


@inlined
def gather_batch(shop: ShopArrays, floor: Floor, first: int) -> int:
    """Lists the members of the batch that the operation is about to open, and returns their number."""
    rules, spot, ticket = floor.rules, at(floor.places, first), at(floor.tickets, first)
    number, members, mate, last = spot.machine, 1, ticket.successor, first
    while mate != NONE and floor.tickets[mate].waits_for == 0 and _shared_a_batch(shop, floor, first, mate):
        if not (_may_run_next(shop, floor, number, mate, last) and can_share(shop, rules, number, members, mate)):
            break
        members = add_member(rules, members, mate, arrival_at(shop, floor.places, shop.operations[mate]))
        mate, last = floor.tickets[mate].successor, mate
    length, queue = duration_on(shop, first, number), at(floor.queues, shop.operations[first].stage)
    spare = min(
        0 if shop.operations[first].pinned_start == spot.start else int(floor.patience * length),
        wait_ends(shop, rules, first, floor.places[first - 1].end) - spot.start,
    )
    waiting, spare = min(queue.waiting, MOST_SEEN), max(0, spare)
    for seen in range(0 if ticket.is_kept else waiting + min(queue.coming.size, MOST_SEEN)):
        slot = queue.first_waiting + queue.waiting - 1 - seen if seen < waiting else queue.coming.first + seen - waiting
        mate = at(floor.entries, slot).operation
        operation, own = at(shop.operations, mate), at(floor.tickets, mate)
        # Two members whose next steps are booked ahead could want the same machine at once.
        is_free = own.waits_for == 0 and not (own.books_ahead and at(rules.steps, mate).max_wait < FAR)
        if is_free and _may_run_next(shop, floor, number, mate, last) and can_share(shop, rules, number, members, mate):
            arrival = arrival_at(shop, floor.places, operation)
            ready = arrival + (spot.start - spot.setup_start) * shop.machines[number].needs_job
            ready = max(
                ready,
                operation.pinned_start,
                stock_ready(rules, floor.state, add_member(rules, members, mate, arrival)),
            )
            is_short = duration_on(shop, mate, number) <= (1 + LONGER + floor.patience) * length
            if ready <= spot.start + spare and is_short:
                members += 1
                spare = min(spare, max(ready, wait_ends(shop, rules, mate, floor.places[mate - 1].end)) - spot.start)
                spare = max(0, spare)
    return members


@inlined
def _shared_a_batch(shop: ShopArrays, floor: Floor, first: int, mate: int) -> bool:
    """In the plan that is kept, or frozen."""
    if floor.tickets[first].is_kept:
        return floor.tickets[mate].urgency == floor.tickets[first].urgency
    return (
        shop.operations[mate].follows != LAST_FROZEN
        and shop.operations[mate].old_start == shop.operations[first].old_start
    )


@outlined
def _may_run_next(shop: ShopArrays, floor: Floor, number: int, index: int, last: int) -> bool:
    ahead = must_follow(at(shop.operations, index), at(shop.machines, number))
    is_in_turn = ahead in (NONE, last) or floor.tickets[ahead].waits_for == NONE
    return is_in_turn and floor.tickets[index].machine in (NONE, number)


@inlined
def call_members(shop: ShopArrays, floor: Floor, number: int) -> None:
    """Those that the new batch was timed for are placed next. Others in the queue are offered the room that is left."""
    rules, queue = floor.rules, at(floor.queues, shop.machines[number].stage)
    for member in range(1, rules.runs[0].members):
        mate = rules.members[member].operation
        floor.tickets[mate].machine = number
        push(floor.entries, floor.queues[len(shop.stages)].coming, AWAITED_KEY + member, mate)
    for seen in range(min(queue.waiting, MOST_SEEN)):
        offer_if_it_can_join(shop, floor, floor.entries[queue.first_waiting + queue.waiting - 1 - seen].operation)


@outlined
def offer_if_it_can_join(shop: ShopArrays, floor: Floor, index: int) -> None:
    """A batch is placed before it starts, so work that comes later in the pass may still be in time for it."""
    operation, ticket = at(shop.operations, index), at(floor.tickets, index)
    for number in range(shop.stages[operation.stage].first_machine, shop.stages[operation.stage].end_machine):
        if floor.rules.machines[number].capacity and ticket.waits_for == 0 and not ticket.is_offered:
            ticket.is_offered = can_join(
                shop, floor.rules, floor.state, index, number, arrival_at(shop, floor.places, operation)
            )
            if ticket.is_offered:
                push(
                    floor.entries,
                    floor.queues[len(shop.stages)].coming,
                    OFFER_KEY + max(ticket.urgency, -FAR) // 4,
                    index,
                )
