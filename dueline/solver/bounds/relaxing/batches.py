"""Machines that run batches become machines that do not.

A batch has one set-up, and holds only the most that one of its operations needs. So such a stage loses its set-ups
and all that it holds. Every operation of a batch is there at its start, and leaves at its end.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from math import gcd

from dueline.shop import Machine, Resource, Shop, Step
from dueline.solver.bounds.relaxing.open_work import times_of

MOST_PLACES = 32
"""In a stage. With more, the bounds are slow, and a batch is so much like a fluid that places say little."""
MOST_UNITS = 500
"""Of a stage's room. The exact search follows each one."""

_Relaxed = tuple[list[Machine], Callable[[Step], Step]]


def without_batches(shop: Shop) -> Shop | None:
    """None if an operation's share of a batch is less than a millisecond, as rounding it up would not be safe."""
    sizes: dict[int, list[int]] = defaultdict(list)
    for job in shop.jobs:
        for step in job.route:
            sizes[step.stage].append(step.size)
    stages, resources, changes = list(shop.stages), list(shop.resources), {}
    for index, own in sizes.items():
        if any(machine.batch_capacity for machine in stages[index].machines):
            fills = list(accumulate(sorted(own)))
            places = [max(1, bisect_right(fills, machine.batch_capacity or 0)) for machine in stages[index].machines]
            if sum(places) <= max(MOST_PLACES, len(places)):
                machines, changes[index] = _by_places(shop, index, places, own, resources)
            else:
                machines, changes[index] = _by_shares(shop, index)
            stages[index] = replace(stages[index], machines=machines)
    jobs = [
        replace(job, route=[changes[step.stage](step) if step.stage in changes else step for step in job.route])
        for job in shop.jobs
    ]
    if any(isinstance(step.time, dict) and 0 in step.time.values() for job in jobs for step in job.route):
        return None
    return replace(shop, stages=stages, jobs=jobs, resources=resources)


def _by_places(shop: Shop, stage: int, places: list[int], sizes: list[int], resources: list[Resource]) -> _Relaxed:
    """A machine for each operation that a batch can have at most. Each runs on its own from the batch's start.

    The stage's room is added to `resources`: at no moment do the sizes at work exceed it.
    """
    real = shop.stages[stage].machines
    origins = [offset for offset, count in enumerate(places) for _ in range(count)]
    rooms = [min(machine.batch_capacity or max(sizes), sum(sizes)) for machine in real]
    # Sizes that fit together still do when each, and the room, is rounded down to whole units.
    room, unit = len(resources), max(gcd(*sizes), sum(rooms) // MOST_UNITS)
    resources.append(Resource("room", sum([each // unit for each in rooms])))

    def change(step: Step) -> Step:
        time = step.time
        if not isinstance(time, float | int):
            time = {place: time[origin] for place, origin in enumerate(origins) if origin in time}
        return step._replace(time=time, uses=((room, step.size // unit),) if step.size >= unit else (), needs=())

    return [_plain(real[origin]) for origin in origins], change


def _by_shares(shop: Shop, stage: int) -> _Relaxed:
    """An operation takes the share of its time that it fills of the machine. A batch's then fit in it, one by one."""
    real = shop.stages[stage].machines

    def change(step: Step) -> Step:
        shares = {
            offset: time * step.size // (real[offset].batch_capacity or step.size)
            for offset, time in times_of(shop, step).items()
        }
        return step._replace(time=shares, uses=(), needs=())

    return [_plain(machine) for machine in real], change


def _plain(machine: Machine) -> Machine:
    return replace(machine, setup=None, batch_capacity=None, needs=())
