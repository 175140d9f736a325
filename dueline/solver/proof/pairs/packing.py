"""One stage on its own, exactly: can these operations be shared out so that each machine meets their deadlines?

It assumes identical machines and that every operation is at hand, so each machine may run its share by deadline.
Capacity rows let work flow between machines; this does not, and so it refutes sets that fit the rows only just.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import FAR


class Item(Record):
    time: int
    deadline: int
    work_from: int
    """The times of this item and all after it, added up."""
    shortest_from: int
    machine: int
    """The one that it is being tried on."""
    top_before: int
    """That machine's top without it."""


class Packing(NamedTuple):
    items: Table[Item]
    """By falling deadline. The caller fills in `time` and `deadline`."""
    tops: Ints
    """For each machine, when the work given to it so far must begin."""


@helper
def refute_packing(packing: Packing, count: int, frees: Ints, most_steps: int) -> int:
    """The steps taken, made negative if no sharing works. Running out of steps refutes nothing."""
    items, tops = packing.items, packing.tops
    work, shortest = 0, FAR
    for index in range(count - 1, -1, -1):
        work, shortest = work + items[index].time, min(shortest, items[index].time)
        items[index].work_from, items[index].shortest_from = work, shortest
    for machine in range(len(frees)):
        tops[machine] = FAR
    depth, machine = 0, 0
    for step in range(1, most_steps):
        item = items[depth]
        while machine < len(frees):
            top = min(tops[machine], item.deadline)
            # Later items are due no later, so two machines with the same span before this deadline are alike.
            is_repeat = (
                machine > 0 and frees[machine] == frees[machine - 1] and top == min(tops[machine - 1], item.deadline)
            )
            if top - item.time >= frees[machine] and not is_repeat:
                if depth + 1 == count:
                    return step
                item.top_before, tops[machine] = tops[machine], top - item.time
                # The rest must fit the gaps before their latest deadline, and a gap too short for any of them is lost.
                following, room = items[depth + 1], 0
                for other in range(len(frees)):
                    gap = min(tops[other], following.deadline) - frees[other]
                    room += gap if gap >= following.shortest_from else 0
                if room >= following.work_from:
                    break
                tops[machine] = item.top_before
            machine += 1
        if machine < len(frees):
            item.machine, depth, machine = machine, depth + 1, 0
        elif depth == 0:
            return -step
        else:
            depth -= 1
            tops[items[depth].machine], machine = items[depth].top_before, items[depth].machine + 1
    return most_steps
