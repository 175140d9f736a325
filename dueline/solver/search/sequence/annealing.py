"""Simulated annealing on a sequence. The energy only steers: plans are kept by their true totals, aim by aim."""

from math import inf

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Floats
from dueline.solver.model.arrays import FAR, NONE, JobRow, ShopArrays
from dueline.solver.search.chance import allowance_at
from dueline.solver.search.sequence.moves import propose
from dueline.solver.search.sequence.outlook import look_back
from dueline.solver.search.sequence.relocation import arrange, clear
from dueline.solver.search.sequence.state import (
    BEST,
    CHANGES,
    CURRENT,
    FLOOR,
    MAKESPAN,
    MAX_TARDINESS,
    MISSED,
    NOW,
    SAVED,
    SETUP_TIME,
    TARDY_WEIGHT,
    TOTAL_TARDINESS,
    TRIAL,
    WEIGHTED_TARDINESS,
    Sequence,
)
from dueline.solver.search.sequence.timing import judge

MOVE_WORK = 200
OPERATION_WORK = 16
TIDY_WORK = 800
"""Per operation, between two tidyings. Less keeps the outlooks fresher, and leaves less time for moves."""


@kernel
def anneal_sequence(shop: ShopArrays, search: Sequence, is_new_list: bool, budget: int) -> bool:
    """Run for about `budget`. False once the round is over, or the best plan is down to the floor."""
    status, count = search.status[0], len(search.slots)
    progress, move = status.progress, status.move
    stop_at, temperature, moves = progress.work + budget, progress.hottest, 0
    operation_work = OPERATION_WORK * (2 if len(shop.stretches) or len(shop.uses) else 1)
    while is_new_list or progress.work < min(stop_at, progress.round_work):
        if moves & 63 == 0:
            cooled = min(1.0, progress.work / progress.round_work)
            temperature = progress.hottest * (progress.coldest / progress.hottest) ** cooled
            status.rates.setup = status.rates.least_setup + status.rates.setup_heat * temperature
        moves += 1
        progress.work += MOVE_WORK
        tidies = is_new_list or progress.work > progress.tidied_at + TIDY_WORK * count
        if tidies:
            if not is_new_list:
                _sort_by_start(shop, search)
            move.first, move.end, allowance, progress.tidied_at = 0, count, inf, progress.work
        else:
            allowance = allowance_at(status.dice, temperature)
            if not (propose(shop, search, allowance) and arrange(shop, search)):
                clear(shop, search)
                continue
        is_accepted = judge(shop, search, allowance) <= allowance
        progress.work += (move.timed_to - move.timed_from) * operation_work * (3 if is_accepted else 1)
        if is_accepted:
            _accept(shop, search, is_new_list)
            if _keep_if_best(shop, search) and _squeeze(search):
                move.timed_from, move.timed_to = 0, count
            look_back(shop, search, max(0, move.timed_from - 1), move.timed_to)
        clear(shop, search)
        is_new_list = False
        if is_accepted and _is_at_floor(search):
            return False
    return progress.work < progress.round_work


@inlined
def _accept(shop: ShopArrays, search: Sequence, is_new_list: bool) -> None:
    status, totals, states = search.status[0], search.totals[CURRENT], search.states
    move, progress = status.move, status.progress
    for position in range(move.timed_from, move.timed_to):
        index = search.orders[NOW, position] = search.orders[TRIAL, position]
        operation, slot = at(shop.operations, index), at(search.slots, index)
        now, trial = slot.now, slot.trial
        if operation.after == NONE and (is_new_list or trial.end != now.end):
            _count(shop.jobs[operation.job], trial.end, totals, 1.0)
            _count(shop.jobs[operation.job], now.end, totals, 0.0 if is_new_list else -1.0)
        if operation.pinned_start != -FAR:
            totals[MISSED] += int(trial.start > operation.pinned_start) - int(now.start > operation.pinned_start)
        totals[SETUP_TIME] += trial.setup - now.setup
        slot.position, now.machine, now.arrival, now.free = position, trial.machine, trial.arrival, trial.free
        now.family_before, now.duration = trial.family_before, trial.duration
        now.setup, now.start, now.end, now.is_kept = trial.setup, trial.start, trial.end, trial.is_kept
    totals[CHANGES] += move.changes
    for cut in range((move.timed_from >> status.cut_shift) + 1, ((move.timed_to - 1) >> status.cut_shift) + 2):
        for cell in range(len(search.state)):
            states[NOW, cut, cell] = states[TRIAL, cut, cell]
    progress.unsaved_from = min(progress.unsaved_from, move.timed_from)
    progress.unsaved_to = max(progress.unsaved_to, move.timed_to)


@inlined
def _count(job: JobRow, completion: int, totals: Floats, sign: float) -> None:
    totals[MISSED] += sign * (completion > job.deadline)
    if completion > job.due:
        totals[TARDY_WEIGHT] += sign * job.weight
        totals[WEIGHTED_TARDINESS] += sign * job.weight * (completion - job.due)
        totals[TOTAL_TARDINESS] += sign * (completion - job.due)


@inlined
def _keep_if_best(shop: ShopArrays, search: Sequence) -> bool:
    totals, progress, is_better = search.totals, search.status[0].progress, False
    for total in search.ranking:
        if total >= MAX_TARDINESS:
            totals[CURRENT, total] = _maximum(shop, search, total)
        if not is_better and totals[CURRENT, total] > totals[BEST, total]:
            return False
        is_better = is_better or totals[CURRENT, total] < totals[BEST, total]
    if is_better:
        for total in search.ranking:
            totals[BEST, total] = totals[CURRENT, total]
        for position in range(progress.unsaved_from, progress.unsaved_to):
            index = search.orders[SAVED, position] = search.orders[NOW, position]
            now, spot = search.slots[index].now, search.best_places[index]
            spot.machine, spot.start, spot.end = now.machine, now.start, now.end
        progress.unsaved_from, progress.unsaved_to = len(search.slots), 0
        progress.improvements += 1
    return is_better


@inlined
def _maximum(shop: ShopArrays, search: Sequence, total: int) -> int:
    is_promise = total > MAKESPAN
    first = search.status[0].promised if is_promise else 0
    worst = 0 if total == MAX_TARDINESS else -FAR
    for job in shop.jobs[first : first + 1 if is_promise else len(shop.jobs)]:
        end = (
            job.release if job.first_operation == job.end_operation else at(search.slots, job.end_operation - 1).now.end
        )
        worst = max(worst, end - job.due if total == MAX_TARDINESS else end)
    return worst


@inlined
def _squeeze(search: Sequence) -> bool:
    """Keep the limit its margin below the best plan. It is each job's last penalty."""
    squeeze = search.status[0].squeeze
    if squeeze.total == NONE:
        return False
    level = max(search.totals[BEST, squeeze.total] - squeeze.margin, search.totals[FLOOR, squeeze.total])
    if level == squeeze.level:
        return False
    for slot in search.slots:
        if slot.first_penalty < slot.end_penalty:
            search.penalties[slot.end_penalty - 1].at += int(level) - int(squeeze.level)
    squeeze.level = level
    return True


@inlined
def _is_at_floor(search: Sequence) -> bool:
    is_at_floor = True
    for total in search.ranking:
        is_at_floor = is_at_floor and search.totals[BEST, total] <= search.totals[FLOOR, total]
    return is_at_floor


@inlined
def _sort_by_start(shop: ShopArrays, search: Sequence) -> None:
    """Moves reach by places in the list, so those should follow time. The holders of a resource keep their order.

    The keys go in `trial.start`. No operation passes one that it waits for, so the plan stays as it is.
    """
    slots, order, keys = search.slots, search.orders[TRIAL], search.state
    for cell in range(len(keys)):
        keys[cell] = -FAR
    for position in range(len(order)):
        index = order[position]
        operation, now = shop.operations[index], slots[index].now
        key = max(now.start, keys[now.machine])
        if operation.before != NONE:
            key = max(key, slots[operation.before].trial.start)
        else:
            for link in range(shop.jobs[operation.job].first_part, shop.jobs[operation.job].end_part):
                key = max(key, slots[shop.links[link]].trial.start)
        for use in shop.uses[operation.first_use : operation.end_use]:
            key = max(key, keys[2 * len(shop.machines) + shop.resources[use.resource].first_unit])
        for use in shop.uses[operation.first_use : operation.end_use]:
            keys[2 * len(shop.machines) + shop.resources[use.resource].first_unit] = key
        keys[now.machine] = slots[index].trial.start = key
        while position > 0 and at(slots, order[position - 1]).trial.start > key:
            order[position] = order[position - 1]
            position -= 1
            search.status[0].progress.work += 1
        order[position] = index
