"""The deadlines and timed pins that must be missed, and how soon a promised job can be done without missing any."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Generator

import numpy as np

from dueline.solver.bounds.dates import dates_to_meet, tails_of
from dueline.solver.bounds.pools import Pool, find_pools, pools_that_add_up
from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.placement import place

UNREACHABLE, ON_SEVERAL = -2, -1
"""In place of the one machine on which a pin can be met."""
AFTER_ALL = 1 << 47
"""A date beyond any deadline, at which a pool's room still fits a kernel's integers."""


def least_missed_deadlines(model: Model) -> Generator[int, None, int]:
    """In any plan: those that a job misses with the shop to itself, and those of the rest that the pools must lose."""
    deadlines = model.arrays.jobs["deadline"]
    is_lost = model.earliest > deadlines
    pools, losses = [], []
    for pool in find_pools(model, dates_to_meet(model, np.flatnonzero(~is_lost & (deadlines < FAR)), deadlines)):
        pools.append(pool)
        losses.append(len(pool.moore_rejects()))
        yield pool.effort
    return int(np.count_nonzero(is_lost)) + sum(losses[position] for position in pools_that_add_up(pools, losses))


def least_missed_pins(model: Model) -> int:
    """Those that no machine can start on time, and the fewest without which the pins on each machine do not overlap."""
    operations = model.arrays.operations
    pinned = np.flatnonzero(operations["pinned_start"] > -FAR)
    machines, ends = np.empty_like(pinned), np.empty_like(pinned)
    place_pins(model.arrays, pinned, machines, ends)
    begins = operations["pinned_start"][pinned] - operations["least_setup"][pinned]
    missed, free = 0, defaultdict[int, int](lambda: -FAR)
    for end, begin, machine in sorted(zip(ends.tolist(), begins.tolist(), machines.tolist(), strict=True)):
        if machine == UNREACHABLE or begin < free[machine]:
            missed += 1
        elif machine != ON_SEVERAL:
            free[machine] = end
    return missed


@kernel
def place_pins(shop: ShopArrays, pinned: Ints, machines: Ints, ends: Ints) -> None:
    for position in range(len(pinned)):
        operation = shop.operations[pinned[position]]
        machines[position], ends[position] = UNREACHABLE, NONE
        for number in range(shop.stages[operation.stage].first_machine, shop.stages[operation.stage].end_machine):
            machine = shop.machines[number]
            duration = shop.durations[operation.durations_at + machine.column]
            if duration:
                setup, arrival = operation.least_setup, operation.earliest_arrival
                start, end = place(shop.stretches, machine, operation, machine.ready, setup, arrival, duration)
                if start == operation.pinned_start:
                    machines[position] = number if machines[position] == UNREACHABLE else ON_SEVERAL
                    ends[position] = end


def earliest_promise(model: Model, job: int) -> Generator[int, None, int]:
    """It holds for the plans that harm no other job."""
    dates = model.dates_of("harm").copy()
    dates[job] = FAR
    jobs = np.append(job, np.flatnonzero(dates < FAR))
    dates[job] = AFTER_ALL
    completion, tails = int(model.earliest[job]), tails_of(model)
    for pool in find_pools(model, dates_to_meet(model, jobs, dates)):
        if len(own := pool.demands[pool.demands["owner"] == 0]):
            completion = max(
                completion, _earliest_end(pool, int(own["work"].sum())) + int(tails[own["operation"]].min())
            )
        yield 3 * pool.effort
    return completion


def _earliest_end(pool: Pool, own_work: int) -> int:
    """Where the work due by a deadline leaves too little room, owner 0 ends after it, and so after all of that work."""
    others = pool.demands[pool.demands["owner"] != 0]
    loads = others["work"].cumsum() + own_work
    crowded = loads[loads > pool.rooms_by(others["deadline"].copy())]
    load = int(crowded.max(initial=own_work))
    times = range(-AFTER_ALL, AFTER_ALL)
    return times[bisect_left(times, load, hi=len(times) - 1, key=lambda time: int(pool.rooms_by(np.array([time]))[0]))]
