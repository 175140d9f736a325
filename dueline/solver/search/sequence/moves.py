"""Random moves. Each names a few operations, with a machine and a place in the list for each."""

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.model.arrays import FAR, NO_SETUP, NONE, ShopArrays
from dueline.solver.model.placement import setup_time
from dueline.solver.search.chance import any_scale, below
from dueline.solver.search.sequence.insertion import reinsert
from dueline.solver.search.sequence.machine_runs import find, run_around
from dueline.solver.search.sequence.plant_moves import propose_for_plant
from dueline.solver.search.sequence.relocation import key_before, key_of, relocate
from dueline.solver.search.sequence.state import (
    ANY_MACHINE,
    NOW,
    SearchStatus,
    Sequence,
    Slot,
    any_operation,
    is_in_window,
)


@inlined
def propose(shop: ShopArrays, search: Sequence, allowance: float) -> bool:
    """False if the move came to nothing."""
    status, slots = search.status[0], search.slots
    dice, mix = status.dice, status.mix
    index = any_operation(search)
    for _ in range(8):
        index = any_operation(search) if at(slots, index).is_idle else index
    for _ in range(below(dice, mix.draws)):
        rival = any_operation(search)
        if _interest(status, at(slots, rival)) > _interest(status, at(slots, index)) and not at(slots, rival).is_idle:
            index = rival
    if mix.plant and below(dice, 100) < mix.plant:
        return propose_for_plant(shop, search, index)
    if below(dice, 100) < mix.looking:
        return _look_and_move(shop, search, index, allowance)
    kind = below(dice, 1000)
    if kind < mix.home:
        return _go_home(shop, search, index)
    kind -= mix.home
    if kind < mix.exchange:
        return _exchange_between_machines(shop, search, index)
    kind -= mix.exchange
    is_rescue, is_job_swap = kind < mix.rescue, 0 <= kind - mix.rescue < mix.job_swap
    takes_job = kind < mix.rescue + mix.job_swap + mix.job
    swaps = is_job_swap or (is_rescue and below(dice, 2) == 0) or kind >= 1000 - mix.home - mix.exchange - mix.swap
    origin = slots[index].position
    if is_rescue:
        index, origin = _late_operation(shop, search)
        if index == NONE:
            return False
    return _move_beside(shop, search, index, origin, takes_job, swaps)


@inlined
def _look_and_move(shop: ShopArrays, search: Sequence, index: int, allowance: float) -> bool:
    status, slots = search.status[0], search.slots
    dice, mix, job = status.dice, status.mix, shop.jobs[shop.operations[index].job]
    steps, length, origin = 1, 1, slots[index].position
    if below(dice, 100) < mix.whole_job:
        goes_back = below(dice, 4) > 0
        while goes_back and index > job.first_operation and is_in_window(search, index - 1):
            index -= 1
        while index + steps < job.end_operation and is_in_window(search, index + steps):
            steps += 1
        origin = slots[index].position
    if steps == 1 and below(dice, 100) >= mix.single:
        length = any_scale(dice, mix.longest_run)
    by_setups = shop.machines[slots[index].now.machine].setup_kind != NO_SETUP and below(dice, 100) < mix.by_setups
    first, last = run_around(slots, search.orders[NOW], dice, index, length, by_setups)
    width = len(shop.machines) * (1 + any_scale(dice, mix.gaps))
    window = status.window
    away = (
        any_scale(dice, window.end - window.first if below(dice, 4) == 0 or len(shop.jobs) == len(slots) else width) - 1
    )
    low = min(last + away, window.end - width) if below(dice, 2) else max(first - away - width, window.first)
    if below(dice, 3) == 0:
        low = origin - width // 2
    status.progress.work += 6 * steps * min(width, window.end - window.first)
    return reinsert(shop, search, first, last, steps, low, width, allowance)


@inlined
def _interest(status: SearchStatus, slot: Slot) -> float:
    return slot.delay_cost.rate + status.rates.setup * (slot.now.setup > 0)


@inlined
def _move_beside(shop: ShopArrays, search: Sequence, index: int, origin: int, takes_job: bool, swaps: bool) -> bool:
    """Send a run of operations next to an anchor some way from `origin`; the anchor's run may come the other way."""
    status, slots, order = search.status[0], search.slots, search.orders[NOW]
    dice, mix, own = status.dice, status.mix, slots[index].now.machine
    machine = _allowed_machine(shop, status, index, own) if below(dice, 2) else own
    by_setups = shop.machines[machine].setup_kind != NO_SETUP and below(dice, 100) < mix.by_setups
    side = 2 * below(dice, 2) - 1
    length = 1 if below(dice, 100) < mix.single else any_scale(dice, mix.longest_run)
    first, last = run_around(slots, order, dice, index, length, by_setups)
    if origin == slots[index].position and machine == own:
        origin = last if side > 0 else first
    passes = any_scale(dice, mix.reach if machine == own and below(dice, 2) else 3)
    if by_setups and not swaps:
        anchor, is_behind = _cheapest_gap(shop, search, order[first], order[last], origin, side, machine, passes - 1)
    else:
        anchor, is_behind = find(slots, order, origin, side, machine, passes), int(side > 0)
    if machine != own and not takes_job and not swaps and (anchor == NONE or (not by_setups and below(dice, 2))):
        return _send_run(shop, search, first, last, NONE, 0, machine, False)
    if anchor == NONE or (first <= anchor <= last and machine == own):
        return False
    if not swaps:
        return _send_run(shop, search, first, last, order[anchor], is_behind, machine, takes_job)
    length = 1 if length == 1 or below(dice, 2) else any_scale(dice, mix.longest_run)
    other_first, other_last = run_around(slots, order, dice, order[anchor], length, by_setups)
    return _send_run(shop, search, first, last, order[other_first], 0, machine, takes_job) and _send_run(
        shop, search, other_first, other_last, order[first], 0, own, takes_job
    )


@inlined
def _cheapest_gap(
    shop: ShopArrays, search: Sequence, head: int, tail: int, position: int, side: int, number: int, skips: int
) -> tuple[int, int]:
    """Of some gaps on the machine, the one where a run adds the least set-up: an anchor, and 1 if it is behind that."""
    slots, order, operations, status = search.slots, search.orders[NOW], shop.operations, search.status[0]
    machine, best, is_behind, least = shop.machines[number], NONE, 0, FAR
    near = find(slots, order, position, side, number, skips + 1)
    for _ in range(any_scale(status.dice, status.mix.gaps) if near != NONE else 0):
        far = find(slots, order, near, side, number, 1)
        before, after = (near, far) if side > 0 else (far, near)
        family = machine.family if before == NONE else operations[order[before]].family
        entry = setup_time(shop.setup_times, machine, family, operations[head])
        added = entry
        if after != NONE:
            added += setup_time(shop.setup_times, machine, operations[tail].family, operations[order[after]])
            added -= slots[order[after]].now.setup
        if added < least:
            # Beside the neighbour that it is more like.
            is_behind = int(
                after == NONE or (before != NONE and entry <= added + slots[order[after]].now.setup - entry)
            )
            best, least = before if is_behind else after, added
        if far == NONE:
            break
        near = far
    return best, is_behind


@helper
def _send_run(
    shop: ShopArrays,
    search: Sequence,
    first: int,
    last: int,
    anchor: int,
    is_behind: int,
    machine: int,
    takes_job: bool,
) -> bool:
    """Move a machine's operations between two positions. With `takes_job`, each job's other operations go along."""
    status, slots, order = search.status[0], search.slots, search.orders[NOW]
    own, move, style = slots[order[first]].now.machine, status.move, below(status.dice, 8) if takes_job else 0
    for position in range(first, last + 1):
        index = order[position]
        if at(slots, index).now.machine != own:
            continue
        job = shop.jobs[shop.operations[index].job]
        low = job.first_operation if takes_job and style != 0 else index
        high = job.end_operation if takes_job and style != 1 else index + 1
        for moving in range(low, high):
            if moving != index and not is_in_window(search, moving):
                continue
            target, key = machine, key_of(position)
            if anchor != NONE:
                mate = anchor if moving == index else _at_same_stage(shop, anchor, moving, moving - index)
                if mate != NONE:
                    gap, target = slots[mate].position + is_behind, slots[mate].now.machine
                else:
                    gap = slots[moving].position + slots[anchor].position - position
                    gap = min(max(gap, status.window.first), status.window.end)
                    target = ANY_MACHINE
                key = key_before(gap, move)
                if moving != index and style > 4:
                    target = ANY_MACHINE if style > 5 else slots[moving].now.machine
            if target != ANY_MACHINE and not _can_run(shop, moving, target):
                if moving == index:
                    return False
                target = ANY_MACHINE
            if not relocate(slots, search.relocations, move, moving, target, key):
                return False
    return True


@inlined
def _at_same_stage(shop: ShopArrays, anchor: int, moving: int, offset: int) -> int:
    """The operation of the anchor's job, on that side of it, at the same stage as the moving one; or NONE."""
    job, stage = shop.jobs[shop.operations[anchor].job], shop.operations[moving].stage
    if stage != shop.operations[anchor].stage:
        for mate in range(
            anchor + 1 if offset > 0 else job.first_operation, job.end_operation if offset > 0 else anchor
        ):
            if shop.operations[mate].stage == stage:
                return mate
    return NONE


@inlined
def _can_run(shop: ShopArrays, index: int, machine: int) -> bool:
    return bool(shop.durations[shop.operations[index].durations_at + shop.machines[machine].column] > 0)


@inlined
def _allowed_machine(shop: ShopArrays, status: SearchStatus, index: int, own: int) -> int:
    """Another machine for the operation, the quicker of two; its own if there is none."""
    operation = shop.operations[index]
    first, count = shop.stages[operation.stage].first_machine, shop.stages[operation.stage].end_machine
    count -= first
    best, best_time, wanted = own, 0, 1 + below(status.dice, 2)
    for _ in range(2 * count - 2):
        number = first + below(status.dice, count - 1)
        number += number >= own
        time = shop.durations[operation.durations_at + shop.machines[number].column]
        if time and (best == own or time < best_time):
            best, best_time = number, time
        wanted -= time > 0
        if wanted == 0:
            break
    return best


@inlined
def _late_operation(shop: ShopArrays, search: Sequence) -> tuple[int, int]:
    """An operation of a job that pays a penalty, and about where in the list it would have to be to avoid that."""
    slots, dice = search.slots, search.status[0].dice
    for _ in range(32):
        index = any_operation(search)
        job = shop.jobs[shop.operations[index].job]
        last = slots[job.end_operation - 1]
        for penalty in search.penalties[last.first_penalty : last.end_penalty]:
            if last.now.end > penalty.at:
                operation = shop.operations[index]
                slack = max(0, penalty.at - shop.operations[job.end_operation - 1].earliest_end)
                time = operation.earliest_end - operation.shortest + slack - (slack * any_scale(dice, 64) >> 6)
                low, high = search.status[0].window.first, search.status[0].window.end - 1
                while low < high:
                    middle = (low + high) >> 1
                    low, high = (
                        (middle + 1, high) if slots[search.orders[NOW, middle]].now.start < time else (low, middle)
                    )
                return index, low
    return NONE, NONE


@inlined
def _exchange_between_machines(shop: ShopArrays, search: Sequence, index: int) -> bool:
    """Two machines trade all their work for a while."""
    status, slots = search.status[0], search.slots
    own = slots[index].now.machine
    other, left = _allowed_machine(shop, status, index, own), 1 + any_scale(status.dice, 100)
    if other == own:
        return False
    for position in range(slots[index].position, status.window.end):
        moving = search.orders[NOW, position]
        machine = at(slots, moving).now.machine
        if machine in (own, other):
            if left == 0 or not _can_run(shop, moving, own + other - machine):
                break
            relocate(slots, search.relocations, status.move, moving, own + other - machine, key_of(position))
            left -= 1
    return status.move.size > 0


@inlined
def _go_home(shop: ShopArrays, search: Sequence, index: int) -> bool:
    """Put a changed operation back beside an old neighbour that is still in its place."""
    status, slots = search.status[0], search.slots
    for _ in range(32):
        machine = shop.operations[index].old_machine
        if machine >= 0 and not slots[index].now.is_kept and _can_run(shop, index, machine):
            is_behind, neighbour = below(status.dice, 2), index
            while neighbour != NONE and not slots[neighbour].now.is_kept:
                neighbour = slots[neighbour].old_before if is_behind else slots[neighbour].old_after
            gap = slots[index].position if neighbour == NONE else slots[neighbour].position + is_behind
            return relocate(slots, search.relocations, status.move, index, machine, key_before(gap, status.move))
        index = any_operation(search)
    return False
