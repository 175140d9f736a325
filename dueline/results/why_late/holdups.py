"""Finds what held a late job up, other than busy machines: a pin, a part or a resource."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from dueline.results.occupancy import Occupancy
from dueline.results.timeline import Timeline
from dueline.shop import Pin, Shop


def pin_that_holds(timeline: Timeline, job: int, due: int, pins: Sequence[Pin]) -> Pin | None:
    """The pin that accounts for the job's lateness, the last on its route if several do."""
    shop, lateness = timeline.shop, timeline.completions[job] - due
    for pin in sorted(pins, key=lambda pin: -pin.step):
        arrival = timeline.arrival(job, pin.step)
        if pin.start is not None and pin.start > arrival:
            if pin.start - arrival >= lateness or pin.start + _least_time_left(shop, job, pin.step) > due:
                return pin
        elif pin.machine is not None and _has_a_choice(shop, job, pin.step):
            waited = timeline.starts[timeline.firsts[job] + pin.step] - arrival
            if waited >= lateness and 2 * waited > _time_in_queues(timeline, job):
                return pin
    return None


def part_that_holds(timeline: Timeline, job: int, due: int) -> int | None:
    """The job's last part, if it comes too late for the job, or is most of what the job waits for."""
    shop, own = timeline.shop, timeline.shop.jobs[job]
    if not own.after or timeline.fixed_steps[job]:
        return None
    part = max(own.after, key=timeline.completions.__getitem__)
    waited = timeline.completions[part] - max(shop.now, own.release)
    is_too_late = timeline.completions[part] + _least_time_left(shop, job, 0) > due
    return part if waited > 0 and (is_too_late or waited > _time_in_queues(timeline, job)) else None


def resources_that_hold(timeline: Timeline, dues: Mapping[int, int]) -> dict[int, tuple[int, int]]:
    """By job, the resource that it lacked longest while it waited, and for how long.

    Only where that is longer than it found all of a stage's machines busy, and accounts for its lateness or for half
    of its waiting.
    """
    shop = timeline.shop
    if not shop.resources or not dues:
        return {}
    # A stage is one more pool, after the resources, of which an operation takes one machine.
    stage_pools = len(shop.resources)
    capacities = [*(each.capacity for each in shop.resources), *(len(stage.machines) for stage in shop.stages)]
    holdings: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    waits: dict[int, dict[int, list[tuple[int, int, int]]]] = defaultdict(lambda: defaultdict(list))
    for job, own in enumerate(shop.jobs):
        for number, step in enumerate(own.route):
            at = timeline.firsts[job] + number
            begin = timeline.setup_starts[at]
            is_asked = job in dues and number >= timeline.fixed_steps[job]
            arrival = timeline.arrival(job, number) if is_asked else begin
            for pool, units in (*step.uses, (stage_pools + step.stage, 1)):
                holdings[pool].append((begin, timeline.ends[at], units))
                if arrival < begin:
                    waits[pool][units].append((job, arrival, begin))

    lacked: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for pool, by_units in waits.items():
        occupancy = Occupancy(holdings[pool])
        for units, rows in by_units.items():
            times = occupancy.time_above(capacities[pool] - units, np.array(rows)[:, 1:])
            for (job, _, _), time in zip(rows, times.tolist(), strict=True):
                lacked[job][min(pool, stage_pools)] += time
    # On a tie the machines are to blame, since more of the resource would not have helped.
    worst = {job: max((round(time), pool) for pool, time in times.items()) for job, times in lacked.items()}
    return {
        job: (pool, time)
        for job, (time, pool) in worst.items()
        if pool < stage_pools and time >= min(timeline.completions[job] - dues[job], _time_in_queues(timeline, job) / 2)
    }


def _has_a_choice(shop: Shop, job: int, number: int) -> bool:
    step = shop.jobs[job].route[number]
    return len(shop.stages[step.stage].machines if isinstance(step.time, float) else step.time) > 1


def _time_in_queues(timeline: Timeline, job: int) -> int:
    steps = range(timeline.fixed_steps[job], len(timeline.shop.jobs[job].route))
    return sum(timeline.starts[timeline.firsts[job] + step] - timeline.arrival(job, step) for step in steps)


def _least_time_left(shop: Shop, job: int, number: int) -> float:
    """From that step's start to the job's end, on the quickest machines, with no set-up and no closed time."""
    steps = shop.jobs[job].route[number:]
    return sum(step.transfer_time for step in steps[:-1]) + sum(
        step.time / max(machine.speed for machine in shop.stages[step.stage].machines)
        if isinstance(step.time, float)
        else min(step.time.values())
        for step in steps
    )
