"""Simulated annealing on a sequence. The energy only steers: plans are kept by their true totals, aim by aim."""

from math import inf

from dueline.aims import LAST, SUM, WORST
from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import FAR, NONE, OperationRow, ShopArrays
from dueline.solver.model.measures import empty_total, with_delay, with_job, with_pin
from dueline.solver.search.chance import allowance_at, below
from dueline.solver.search.sequence.delay_costs import look_back
from dueline.solver.search.sequence.moves import propose
from dueline.solver.search.sequence.plant_timing import copy_wish
from dueline.solver.search.sequence.relocation import arrange, clear
from dueline.solver.search.sequence.state import BEST, CURRENT, FLOOR, NOW, SAVED, TRIAL, Sequence, Slot, charge
from dueline.solver.search.sequence.timing import judge

MOVE_WORK = 200
OPERATION_WORK, PLANT_OPERATION_WORK = 16, 150
TIDY_PASSES = 50
"""So many passes' work lies between two tidyings. Less keeps the delay costs fresher, and leaves less for moves."""


@kernel
def anneal_sequence(shop: ShopArrays, search: Sequence, is_new_list: bool, budget: int) -> bool:
    """Run for about `budget`. False once the round is over, or the best plan is down to the floor."""
    shop, search = by_reference(shop), by_reference(search)
    status, count = search.status[0], len(search.slots)
    progress, move, window = status.progress, status.move, status.window
    is_whole = window.end - window.first == count
    stop_at, temperature, moves = progress.work + budget, progress.hottest, 0
    operation_work = OPERATION_WORK * (2 if len(shop.stretches) or len(shop.uses) else 1)
    tidy_work = PLANT_OPERATION_WORK if len(search.rules.steps) else OPERATION_WORK
    while is_new_list or progress.work < min(stop_at, progress.round_work):
        if moves & 63 == 0:
            cooled = min(1.0, progress.work / progress.round_work)
            temperature = progress.hottest * (progress.coldest / progress.hottest) ** cooled
            status.rates.setup = status.rates.least_setup + status.rates.setup_heat * temperature
        moves += 1
        progress.work += MOVE_WORK
        tidies = is_new_list or progress.work > progress.tidied_at + TIDY_PASSES * tidy_work * (
            window.end - window.first
        )
        if tidies:
            allowance, progress.tidied_at = inf, progress.work
            if not is_new_list and (len(search.rules.steps) == 0 or below(status.dice, 2)):
                _sort_by_start(shop, search)
                # The plant's rules give out crews and stock in the order of the list, so there sorting is a move.
                allowance = allowance_at(status.dice, temperature) if len(search.rules.steps) else inf
            move.first, move.end = (0, count) if is_new_list else (window.first, window.timed_end)
        else:
            allowance = allowance_at(status.dice, temperature)
            if not (propose(shop, search, allowance) and arrange(shop, search)):
                clear(shop, search)
                continue
        is_accepted = judge(shop, search, allowance) <= allowance
        progress.work += (move.timed_to - move.timed_from) * operation_work * (3 if is_accepted else 1)
        for run in search.rules.runs:
            progress.work, run.work = progress.work + run.work, 0
        if is_accepted:
            _accept(shop, search)
            if is_whole and _keep_if_best(shop, search) and _lower_target(search):
                move.timed_from, move.timed_to = 0, count
            look_back(shop, search, max(0, move.timed_from - 1), move.timed_to)
        clear(shop, search)
        is_new_list = False
        if is_accepted and is_whole and _is_at_floor(search):
            return False
    return progress.work < progress.round_work


@inlined
def _accept(shop: ShopArrays, search: Sequence) -> None:
    status, totals, states = search.status[0], search.totals[CURRENT], search.states
    move, progress = status.move, status.progress
    for position in range(move.timed_from, move.timed_to):
        index = search.orders[NOW, position] = search.orders[TRIAL, position]
        operation, slot = at(shop.operations, index), at(search.slots, index)
        now, trial = slot.now, slot.trial
        if trial.end != now.end or trial.start != now.start:
            _count(shop, search, operation, slot)
            if operation.after != NONE and at(search.slots, index + 1).position >= status.window.timed_end:
                at(search.slots, index + 1).now.arrival += trial.end - now.end
        totals[status.tally.setup_rank] += trial.setup - now.setup
        slot.position, now.machine, now.arrival, now.free = position, trial.machine, trial.arrival, trial.free
        now.family_before, now.duration = trial.family_before, trial.duration
        now.setup, now.start, now.end, now.is_kept = trial.setup, trial.start, trial.end, trial.is_kept
        if len(search.rules.steps):
            totals[status.tally.waits_rank] += int(trial.overrun > 0) - int(now.overrun > 0)
            now.begin, now.first_lot, now.crew, now.overrun = trial.begin, trial.first_lot, trial.crew, trial.overrun
            # A crew stays for as long as the work is no later, so that a move disturbs little beyond itself.
            wish = at(search.rules.wishes, index)
            wish.crew, wish.crew_until = trial.crew, trial.end
            copy_wish(wish, slot.wish)
    totals[status.tally.changes_rank] += move.changes
    for cut in range((move.timed_from >> status.cut_shift) + 1, ((move.timed_to - 1) >> status.cut_shift) + 2):
        for cell in range(len(search.state)):
            states[NOW, cut, cell] = states[TRIAL, cut, cell]
    progress.unsaved_from = min(progress.unsaved_from, move.timed_from)
    progress.unsaved_to = max(progress.unsaved_to, move.timed_to)


@inlined
def _count(shop: ShopArrays, search: Sequence, operation: OperationRow, slot: Slot) -> None:
    """Brings the sums up to date with the operation's new times."""
    tally, totals, job = search.status[0].tally, search.totals[CURRENT], at(shop.jobs, operation.job)
    for rank in range(tally.ranks if operation.after == NONE else 0):
        measure = at(shop.measures, rank)
        if measure.shape <= SUM:
            # The weight is applied in floats, as a weighted tardiness can pass 64 bits.
            date = shop.dates[job.dates_at + measure.date]
            more = with_delay(0, measure, 1, slot.trial.end - date) - with_delay(0, measure, 1, slot.now.end - date)
            totals[rank] += float(more) * (job.weight if measure.is_weighted else 1)
    for number in range(slot.first_penalty, slot.first_penalty + 2 * (tally.risk_rank < tally.ranks)):
        if operation.after == NONE:
            penalty = search.penalties[number]
            totals[tally.risk_rank] += charge(penalty, slot.trial.end) - charge(penalty, slot.now.end)
    for rank in range(tally.ranks if operation.pinned_start != -FAR else 0):
        old = with_pin(0, shop.measures[rank], operation.pinned_start, slot.now.start)
        totals[rank] += with_pin(0, shop.measures[rank], operation.pinned_start, slot.trial.start) - old


@inlined
def _keep_if_best(shop: ShopArrays, search: Sequence) -> bool:
    totals, progress, ranks, is_better = search.totals, search.status[0].progress, search.status[0].tally.ranks, False
    for rank in range(ranks):
        if shop.measures[rank].shape == WORST or shop.measures[rank].shape == LAST:
            totals[CURRENT, rank] = _maximum(shop, search, rank)
        if not is_better and totals[CURRENT, rank] > totals[BEST, rank]:
            return False
        is_better = is_better or totals[CURRENT, rank] < totals[BEST, rank]
    if is_better:
        for rank in range(ranks):
            totals[BEST, rank] = totals[CURRENT, rank]
        for position in range(progress.unsaved_from, progress.unsaved_to):
            index = search.orders[SAVED, position] = search.orders[NOW, position]
            now, spot = search.slots[index].now, search.best_places[index]
            spot.machine, spot.start, spot.end = now.machine, now.start, now.end
            spot.setup_start, spot.first_lot, spot.crew = now.begin, now.first_lot, now.crew
        progress.unsaved_from, progress.unsaved_to = len(search.slots), 0
        progress.improvements += 1
    return is_better


@inlined
def _maximum(shop: ShopArrays, search: Sequence, rank: int) -> int:
    measure = shop.measures[rank]
    worst = empty_total(measure)
    for job in shop.jobs:
        end = (
            job.release if job.first_operation == job.end_operation else at(search.slots, job.end_operation - 1).now.end
        )
        worst = with_job(worst, measure, shop.dates, job, end)
    return worst


@inlined
def _lower_target(search: Sequence) -> bool:
    """Keep the limit its margin below the best plan. It is each job's last penalty."""
    target = search.status[0].target
    if target.rank == NONE:
        return False
    level = max(search.totals[BEST, target.rank] - target.margin, search.totals[FLOOR, target.rank])
    if level == target.level:
        return False
    for slot in search.slots:
        if slot.first_penalty < slot.end_penalty:
            search.penalties[slot.end_penalty - 1].at += int(level) - int(target.level)
    target.level = level
    return True


@inlined
def _is_at_floor(search: Sequence) -> bool:
    is_at_floor = True
    for rank in range(search.status[0].tally.ranks):
        is_at_floor = is_at_floor and search.totals[BEST, rank] <= search.totals[FLOOR, rank]
    return is_at_floor


@inlined
def _sort_by_start(shop: ShopArrays, search: Sequence) -> None:
    """Moves reach by places in the list, so those should follow time. The holders of a resource keep their order.

    The keys go in `trial.start`. No operation passes one that it waits for, so the plan stays as it is.
    """
    slots, order, keys = search.slots, search.orders[TRIAL], search.state
    for cell in range(len(keys)):
        keys[cell] = -FAR
    first = search.status[0].window.first
    for position in range(first, search.status[0].window.end):
        index = order[position]
        operation, now = shop.operations[index], slots[index].now
        key = max(now.start, keys[now.machine])
        if operation.before != NONE:
            key = max(key, slots[operation.before].trial.start)
        else:
            for link in range(shop.jobs[operation.job].first_part, shop.jobs[operation.job].end_part):
                key = max(key, slots[shop.links[link]].trial.start)
        for use in shop.uses[operation.first_use : operation.end_use]:
            key = max(key, keys[shop.resources[use.resource].first_cell])
        for use in shop.uses[operation.first_use : operation.end_use]:
            keys[shop.resources[use.resource].first_cell] = key
        keys[now.machine] = slots[index].trial.start = key
        while position > first and at(slots, order[position - 1]).trial.start > key:
            order[position] = order[position - 1]
            position -= 1
            search.status[0].progress.work += 1
        order[position] = index
