"""A plan as a disjunctive graph: each operation follows one neighbour in its job and one on its machine.

The graph is held twice, once for each direction of time, so that one piece of code serves heads and tails alike.
After the operations comes a node for each machine, which closes its sequence into a ring, and one that ends all routes.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, helper, inlined, kernel
from dueline.solver.compiling.records import Flags, Ints, Record, Table, new_table
from dueline.solver.model.arrays import FAR, NONE, ShopArrays

NODE_BITS = 19
NODE_MASK = (1 << NODE_BITS) - 1
"""A path's length and one of its operations share an integer. The request's limits leave room for both."""


class Node(Record):
    """An operation, seen in one direction of time."""

    reach: int
    """The longest path up to it, with its own duration. Forwards, that is its end."""
    duration: int
    job_neighbour: int
    lag: int
    """From that neighbour: a transfer time, or the job's release."""
    machine_neighbour: int


class Graph(NamedTuple):
    heads: Table[Node]
    """Here the neighbours are the predecessors."""
    tails: Table[Node]
    """Here they are the successors."""
    machines: Ints
    order: Ints
    """A topological order. With `machines`, it is all that a plan consists of."""
    ranks: Ints
    """Each operation's place in `order`, and NONE for the other nodes."""
    is_carried: Flags
    carried: Ints


def new_graph(shop: ShopArrays) -> Graph:
    operations = shop.operations
    count, size = len(operations), len(operations) + len(shop.machines) + 1
    heads, tails = new_table(Node, size), new_table(Node, size)
    before, after, transfers = operations["before"], operations["after"], operations["transfer"]
    heads["job_neighbour"][:count] = np.where(before == NONE, size - 1, before)
    tails["job_neighbour"][:count] = np.where(after == NONE, size - 1, after)
    heads["lag"][:count] = np.where(before == NONE, shop.jobs["release"][operations["job"]], transfers[before])
    tails["lag"][:count] = transfers
    heads["reach"][count:-1] = shop.machines["ready"]
    machines, order, carried = np.zeros((3, count), np.int64)
    return Graph(heads, tails, machines, order, np.full(size, NONE), np.zeros(size, bool), carried)


@inlined
def job_reach(nodes: Table[Node], node: Node) -> int:
    """The longest path that comes to the operation through its job."""
    return at(nodes, node.job_neighbour).reach + node.lag


@inlined
def duration_on(shop: ShopArrays, operation: int, machine: int) -> int:
    return int(shop.durations[at(shop.operations, operation).durations_at + at(shop.machines, machine).column])


@kernel
def link(shop: ShopArrays, graph: Graph) -> int:
    """Build the graph from its order and machines, and return the makespan."""
    count = len(graph.order)
    for ring in range(count, count + len(shop.machines)):
        graph.heads[ring].machine_neighbour = graph.tails[ring].machine_neighbour = ring
    for rank in range(count):
        operation = graph.order[rank]
        machine, graph.ranks[operation] = graph.machines[operation], rank
        graph.heads[operation].duration = graph.tails[operation].duration = duration_on(shop, operation, machine)
        _insert(graph.heads, graph.tails, operation, graph.heads[count + machine].machine_neighbour)
    return retime(graph, 0, count - 1, 0, count, 0) >> NODE_BITS


@inlined
def retime(graph: Graph, low: int, high: int, first: int, end: int, salt: int) -> int:
    """Renew heads and tails from rank `first` to `end`, after a change to the ranks from `low` to `high`.

    Returns the longest path through any of them, and in its low bits an operation on it, which `salt` picks.
    """
    _sweep(graph.heads, graph.tails, graph.order, low, high + 1, 1, salt)
    earlier = _sweep(graph.tails, graph.heads, graph.order, high, first - 1, -1, salt)
    return max(earlier, _sweep(graph.heads, graph.tails, graph.order, high + 1, end, 1, salt)) ^ salt


@helper
def _sweep(near: Table[Node], far: Table[Node], order: Ints, rank: int, stop: int, step: int, salt: int) -> int:
    longest = -FAR << 10
    while rank != stop:
        operation = order[np.uint64(rank)]
        node = at(near, operation)
        start = max(job_reach(near, node), at(near, node.machine_neighbour).reach)
        node.reach = start + node.duration
        longest = max(longest, (start + at(far, operation).reach) << NODE_BITS | operation ^ salt)
        rank += step
    return longest


@inlined
def move(graph: Graph, operation: int, after: int) -> tuple[int, int]:
    """Put the operation behind that node, which must make no cycle. Returns the lowest and highest rank disturbed."""
    heads, tails, ranks = graph.heads, graph.tails, graph.ranks
    previous, following = heads[operation].machine_neighbour, tails[operation].machine_neighbour
    tails[previous].machine_neighbour, heads[following].machine_neighbour = following, previous
    _insert(heads, tails, operation, after)
    rank, before = ranks[operation], tails[operation].machine_neighbour
    if ranks[after] > rank:
        return rank, _carry(graph, heads, rank, ranks[after], 1)
    if NONE < ranks[before] < rank:
        return _carry(graph, tails, rank, ranks[before], -1), rank
    return rank, rank


@inlined
def _insert(heads: Table[Node], tails: Table[Node], operation: int, after: int) -> None:
    before = tails[after].machine_neighbour
    heads[operation].machine_neighbour, tails[operation].machine_neighbour = after, before
    tails[after].machine_neighbour = heads[before].machine_neighbour = operation


@helper
def _carry(graph: Graph, near: Table[Node], source: int, target: int, step: int) -> int:
    """Mend the order: the operation at rank `source` passes `target`, and takes along all that depends on it."""
    order, is_carried, count, free = graph.order, graph.is_carried, 0, source
    for rank in range(source, target + step, step):
        operation = order[rank]
        node = at(near, operation)
        if rank == source or is_carried[node.job_neighbour] or is_carried[node.machine_neighbour]:
            graph.carried[count], is_carried[operation] = operation, True
            count += 1
        else:
            order[free], graph.ranks[operation] = operation, free
            free += step
    for index in range(count):
        operation = graph.carried[index]
        order[free], graph.ranks[operation], is_carried[operation] = operation, free, False
        free += step
    return target
