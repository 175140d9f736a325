"""Dispatches the whole shop forwards or backwards in time. A free machine takes the most urgent operation waiting.

Operations stay with their machines, except that identical machines share one queue.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.dispatch.heaps import Entry, Heap, pop, push
from dueline.solver.model.arrays import NONE, ShopArrays
from dueline.solver.search.critical_path.graph import Graph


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
    """Place up to so many operations in the graph's order and on its machines. False once all are placed."""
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
