"""Times an operation of the list under the plant's rules, which can make its times depend on those behind it."""

from dueline.solver.compiling.jit import at, inlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.plant.lists import add_member, gathers
from dueline.solver.model.plant.runs import can_share, enter_run
from dueline.solver.model.plant.tables import Wish
from dueline.solver.model.plant.waits import place_by_rules, wait_ends
from dueline.solver.search.sequence.state import NOW, TRIAL, Sequence


@inlined
def time_by_rules(shop: ShopArrays, search: Sequence, position: int, arrival: int) -> None:
    """As `place_list` would."""
    rules, order, state = search.rules, search.orders[TRIAL], search.state
    index = order[position]
    trial, operation, run = at(search.slots, index).trial, at(shop.operations, index), rules.runs[0]
    number, members = trial.machine, add_member(rules, 0, index, arrival)
    while gathers(rules, state, number) and position + members < len(order):
        mate = order[position + members]
        is_awaited = at(rules.wishes, mate).is_awaited and at(search.slots, mate).trial.machine == number
        if not (is_awaited and can_share(shop, rules, number, members, mate)):
            break
        members = add_member(rules, members, mate, _arrival(shop, search, mate))
    before, first_lot = search.slots[index - 1].trial, at(rules.steps, index).first_lot
    if operation.before != NONE:
        first_lot = before.first_lot + at(shop.operations, index - 1).transfer
    start_by = wait_ends(shop, rules, index, before.end)
    trial.arrival, trial.free, trial.family_before = arrival, state[number], state[len(shop.machines) + number]
    place_by_rules(shop, rules, state, number, members, first_lot, start_by)
    enter_run(shop, rules, state, number)
    trial.setup, trial.begin, trial.start, trial.end = run.setup, run.begin, run.start, run.end
    trial.first_lot, trial.crew, trial.overrun = run.first_lot, run.crew, max(0, run.start - start_by)


@inlined
def _arrival(shop: ShopArrays, search: Sequence, index: int) -> int:
    operation = at(shop.operations, index)
    if operation.before != NONE:
        return at(search.slots, index - 1).trial.end + at(shop.operations, index - 1).transfer
    job = at(shop.jobs, operation.job)
    arrival = job.release
    for link in range(job.first_part, job.end_part):
        arrival = max(arrival, search.slots[shop.links[link]].trial.end)
    return arrival


@inlined
def first_to_retime(shop: ShopArrays, search: Sequence) -> int:
    """Steps are held back to suit the machines of later ones, and a batch waits for the members behind it."""
    move, rules = search.status[0].move, search.rules
    first = move.first
    for row in search.relocations[: move.size]:
        index = row.operation
        while shop.operations[index].before != NONE and rules.steps[index - 1].max_wait < FAR:
            index -= 1
            first = min(first, search.slots[index].position)
    while first > 0 and rules.machines[search.slots[search.orders[NOW, first - 1]].now.machine].capacity:
        first -= 1
        if not rules.wishes[search.orders[NOW, first]].is_awaited:
            break
    return first


@inlined
def copy_wish(source: Wish, target: Wish) -> None:
    target.machine, target.crew, target.end_from = source.machine, source.crew, source.end_from
    target.crew_until, target.is_awaited = source.crew_until, source.is_awaited
