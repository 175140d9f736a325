"""Passes over the whole shop, forwards or backwards in time.

Operations stay with their machines, except that twins, which are identical machines of a stage, share their work.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.dispatch.heaps import Entry, Heap, pop, push
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.search.critical_path.graph import Graph, duration_on, job_reach


class PassStatus(Record):
    is_backwards: bool
    placed: int
    events: Heap
    """By time: operations that join a queue, and the nodes of machines that look at theirs."""


class Pass(NamedTuple):
    status: Table[PassStatus]
    urgencies: Ints
    entries: Table[Entry]
    queues: Table[Heap]
    """For each machine that is the first of its twins, as is `idle`."""
    idle: Ints
    """One idle machine, or NONE."""
    next_idle: Ints


@kernel
def dispatch(shop: ShopArrays, graph: Graph, state: Pass, most: int) -> bool:
    """A free machine takes the most urgent operation waiting. Places up to `most`; False once all are placed."""
    status, entries, count = state.status[0], state.entries, len(graph.order)
    near = graph.tails if status.is_backwards else graph.heads
    far = graph.heads if status.is_backwards else graph.tails
    events, stop = status.events, min(count, status.placed + most)
    if status.placed == 0:
        events.size = 0
        for machine in range(len(shop.machines)):
            state.idle[machine] = NONE
            push(entries, events, near[count + machine].reach, count + machine)
        for operation in range(count):
            if near[operation].job_neighbour >= count:
                push(entries, events, near[operation].lag, operation)
    while status.placed < stop:
        time = entries[events.first].key
        node = pop(entries, events)
        machine = graph.machines[node] if node < count else node - count
        pool = shop.machines[machine].twin
        if node < count:
            push(entries, state.queues[pool], -state.urgencies[node], node)
            woken = state.idle[pool]
            if woken != NONE:
                state.idle[pool] = state.next_idle[woken]
                push(entries, events, time, count + woken)
        elif state.queues[pool].size == 0:
            state.idle[pool], state.next_idle[machine] = machine, state.idle[pool]
        else:
            operation = pop(entries, state.queues[pool])
            end = time + near[operation].duration
            graph.order[count - 1 - status.placed if status.is_backwards else status.placed] = operation
            graph.machines[operation] = machine
            status.placed += 1
            push(entries, events, end, node)
            following = far[operation].job_neighbour
            if following < count:
                push(entries, events, end + near[following].lag, following)
    return status.placed < count


@kernel
def reassign(shop: ShopArrays, graph: Graph, free: Ints, is_backwards: bool) -> None:
    """Go through the order, and give each operation the twin of its machine that is last free in time, or else first.

    If the order is that of a plan's starts, or backwards of its ends, the makespan does not grow.
    """
    count = len(graph.order)
    near = graph.tails if is_backwards else graph.heads
    for machine in range(len(free)):
        free[machine] = near[count + machine].reach
    for rank in range(count):
        operation = graph.order[count - 1 - rank if is_backwards else rank]
        chosen, arrival = graph.machines[operation], job_reach(near, near[operation])
        own = shop.machines[chosen]
        for machine in range(own.twin, shop.stages[own.stage].end_machine):
            time, rival = free[machine], free[chosen]
            is_better = time < rival if rival > arrival else rival < time <= arrival
            if is_better and shop.machines[machine].twin == own.twin:
                chosen = machine
        graph.machines[operation] = chosen
        near[operation].reach = free[chosen] = max(arrival, free[chosen]) + duration_on(shop, operation, chosen)
