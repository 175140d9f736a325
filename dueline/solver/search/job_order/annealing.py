"""Simulated annealing on a walk.

With a `target`, the scheduled jobs always weigh at least that much and the walk drives their tardiness to zero, which
is a far smoother slope than a count of late jobs. Each success raises the target. Without one, all jobs stay in.
"""

from math import inf

from dueline.solver.compiling.jit import inlined, kernel
from dueline.solver.model.arrays import ShopArrays
from dueline.solver.search.chance import allowance_at
from dueline.solver.search.job_order.moves import add_job, begin_trial, propose, undo
from dueline.solver.search.job_order.walk import Walk, accept, copy_tally, evaluate


@kernel
def anneal(shop: ShopArrays, walk: Walk, is_new_order: bool, budget: int) -> bool:
    """Run for about `budget`. False once the round is over, or nothing better fits under the ceiling."""
    status = walk.status[0]
    progress, current, trial, best = status.progress, status.current, status.trial, status.best
    progress.work = 0
    while is_new_order or (
        progress.moves < progress.round_moves
        and max(best.weight - best.late_weight + 1, progress.target) <= progress.ceiling
    ):
        if progress.work >= budget:
            return True
        begin_trial(status)
        progress.work += 30
        allowance, is_made = inf, True
        if is_new_order:
            is_new_order, status.change.first, status.change.last = False, 0, current.size
            for job in walk.order[: current.size]:
                trial.weight += shop.jobs[job].weight
                trial.price += walk.prices[job]
        elif current.weight < progress.target:
            add_job(shop.jobs, walk, len(walk.order) - current.size)
        else:
            progress.moves += 1
            is_made = propose(shop, walk)
            cooled = (progress.coldest - progress.hottest) * progress.moves / progress.round_moves
            allowance = allowance_at(status.dice, progress.hottest + cooled) if is_made else 0.0
            allowance -= status.judging.price_rate * (trial.price - current.price)
        if is_made and evaluate(shop, walk, allowance) <= allowance:
            accept(status, walk.snapshots)
            _keep_if_best(walk)
        else:
            undo(walk)
    return False


@inlined
def _keep_if_best(walk: Walk) -> None:
    status = walk.status[0]
    progress, current, best = status.progress, status.current, status.best
    on_time = current.weight - current.late_weight
    counts_jobs = progress.target or status.judging.weight_rate
    lead = on_time - best.weight + best.late_weight if counts_jobs else int(best.weight < 0)
    if lead > 0 or (lead == 0 and current.tardiness < best.tardiness):
        copy_tally(current, best)
        for position in range(len(walk.order)):
            walk.best_order[position] = walk.order[position]
        if status.choices.tweak_share:
            for index in range(len(walk.tweaks)):
                walk.best_tweaks[index, 0], walk.best_tweaks[index, 1] = walk.tweaks[index, 0], walk.tweaks[index, 1]
    if progress.target and on_time >= progress.target:
        progress.target = on_time + 1
        progress.moves = min(progress.moves, progress.round_moves >> 1)
