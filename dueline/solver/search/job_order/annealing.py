"""Simulated annealing on a walk.

With a `target`, the scheduled jobs always weigh at least that much and the walk drives their tardiness to zero, which
is a far smoother slope than a count of late jobs. Each success raises the target. Without one, all jobs stay in.
"""

from math import inf, log

from dueline.solver.compiling.jit import helper, kernel
from dueline.solver.model.arrays import Instance
from dueline.solver.search.job_order.moves import add_job, begin_trial, propose, random_below, undo
from dueline.solver.search.job_order.walk import Walk, accept, evaluate


@kernel
def anneal(instance: Instance, walk: Walk, is_new_order: bool, budget: int) -> bool:
    """Run for about `budget`. False once the round is over, or nothing better fits under `ceiling`."""
    status = walk.status[0]
    stop_at = status.work + budget
    if is_new_order:
        _take_order(instance, walk)
    while status.moves < status.round_moves and max(status.best_on_time + 1, status.target) <= status.ceiling:
        if status.work >= stop_at:
            return True
        begin_trial(status)
        status.work += 30
        if status.weight < status.target:
            add_job(instance, walk, len(walk.order) - status.size)
            allowance = inf
        else:
            status.moves += 1
            if not propose(instance, walk):
                undo(walk)
                continue
            temperature = status.hottest + (status.coldest - status.hottest) * status.moves / status.round_moves
            allowance = -temperature * log((1 + random_below(status, 1 << 30)) / (1 << 30))
            allowance -= status.price_rate * (status.trial_price - status.price)
        if evaluate(instance, walk, allowance) > allowance:
            undo(walk)
            continue
        accept(walk)
        _keep_if_best(walk)
    return False


@helper
def _take_order(instance: Instance, walk: Walk) -> None:
    status = walk.status[0]
    begin_trial(status)
    status.trial_weight, status.trial_price = 0, 0.0
    for job in walk.order[: status.size]:
        status.trial_weight += instance.jobs[job].weight
        status.trial_price += walk.prices[job]
    status.first_changed, status.last_changed = 0, status.size
    evaluate(instance, walk, inf)
    accept(walk)
    _keep_if_best(walk)


@helper
def _keep_if_best(walk: Walk) -> None:
    status = walk.status[0]
    on_time = status.weight - status.late_weight
    if (on_time, -status.tardiness) > (status.best_on_time, -status.best_tardiness):
        status.best_on_time, status.best_tardiness, status.best_size = on_time, status.tardiness, status.size
        for position in range(len(walk.order)):
            walk.best_order[position] = walk.order[position]
        if status.tweak_share:
            for job in walk.order:
                for stage in range(walk.tweaks.shape[1]):
                    walk.best_tweaks[job, stage] = walk.tweaks[job, stage]
    if status.target and on_time >= status.target:
        status.target = on_time + 1
        status.moves = min(status.moves, status.round_moves >> 1)
