"""Tabu search on a window of the topological order. What lies outside keeps its sequence, and costs a step nothing.

Each step takes one critical path and makes the best move that is not tabu, judged from heads and tails: within a
critical block as in Zhang's N7, or to another machine as Mastrolilli and Gambardella insert.
"""

from typing import NamedTuple

from dueline.solver.compiling.jit import at, helper, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.search.chance import Dice, below
from dueline.solver.search.critical_path.graph import (
    NODE_BITS,
    NODE_MASK,
    Graph,
    duration_on,
    job_reach,
    move,
    retime,
)

TABU_SLOTS = 1 << 14
"""Pairs are hashed. A collision only makes a move tabu for a few steps."""
FURTHEST_SHIFT = 30
"""From inside a block to its end. Judging all of a long block would take the square of its length."""


class Choice(Record):
    """The best move so far in one step."""

    score: int
    ties: int
    operation: int
    machine: int
    after: int
    step: int
    """1 or -1 for a move to later or earlier on its machine, and 0 for one to another machine."""


class TabuStatus(Record):
    first: int
    end: int
    """The window, in ranks."""
    steps: int
    last_step: int
    patience: int
    """Each better plan puts `last_step` so far ahead."""
    tenure: int
    load_rate: float
    """What it counts against a move that the operation takes longer on its new machine, beside the path's length."""
    shortest: int
    """The longest path through the window, in the best plan."""
    work: int
    choice: Choice
    dice: Dice


class Tabu(NamedTuple):
    status: Table[TabuStatus]
    expiries: Ints
    """By a pair's slot: the step until which the first may not precede the second, or go onto that machine."""
    path: Ints
    entries: Ints
    """Each machine's last node before the window."""
    cursors: Ints
    best_order: Ints
    best_machines: Ints


@kernel
def take_steps(shop: ShopArrays, graph: Graph, tabu: Tabu, budget: int) -> bool:
    """Run for about `budget`. False once it is out of patience, or no move is left."""
    status = tabu.status[0]
    first, end, choice = status.first, status.end, status.choice
    low, high, status.work = first, end - 1, 0
    while status.work < budget:
        longest = retime(graph, low, high, first, end, below(status.dice, NODE_MASK))
        if longest >> NODE_BITS < status.shortest:
            status.shortest, status.last_step = longest >> NODE_BITS, status.steps + status.patience
            for rank in range(first, end):
                operation = tabu.best_order[rank] = graph.order[rank]
                tabu.best_machines[operation] = graph.machines[operation]
        length = _trace_path(graph, status, tabu.path, longest & NODE_MASK)
        choice.score, choice.operation = 2 * FAR, NONE
        _judge_other_machines(shop, graph, tabu, length)
        _judge_blocks(graph, tabu, length)
        status.steps += 1
        status.work += 2 * (end - first) + 30 * length
        if choice.operation == NONE or status.steps > status.last_step:
            return False
        _forbid_return(graph, tabu, length)
        operation = choice.operation
        graph.machines[operation] = choice.machine
        graph.heads[operation].duration = graph.tails[operation].duration = duration_on(shop, operation, choice.machine)
        low, high = move(graph, operation, choice.after)
    return True


@inlined
def _is_inside(graph: Graph, status: TabuStatus, node: int) -> bool:
    return bool(status.first <= graph.ranks[node] < status.end)


@inlined
def _slot(earlier: int, later: int) -> int:
    return (earlier * 40_503 + later * 2_654_435_761 >> 4) & (TABU_SLOTS - 1)


@helper
def _trace_path(graph: Graph, status: TabuStatus, path: Ints, operation: int) -> int:
    """Fill `path` with the window's part of a critical path through the operation, and return its length."""
    length = 0
    for nodes in (graph.heads, graph.tails):
        length, following = 0, operation
        while _is_inside(graph, status, following):
            operation = path[length] = following
            node = at(nodes, operation)
            lead = job_reach(nodes, node) - at(nodes, node.machine_neighbour).reach
            following = node.job_neighbour if (lead or below(status.dice, 2)) > 0 else node.machine_neighbour
            length += 1
    return length


@inlined
def _judge_blocks(graph: Graph, tabu: Tabu, length: int) -> None:
    """Only a move that changes a block's first or last operation can shorten the path."""
    path, first = tabu.path, 0
    for last in range(length):
        if last + 1 == length or graph.tails[path[last]].machine_neighbour != path[last + 1]:
            for index in range(first, last):
                _judge_shifts(graph, tabu, path[index], 1, 1 if index == first else last - index, last - index)
                mirror = first + last - index
                if last - first > 1:
                    _judge_shifts(graph, tabu, path[mirror], -1, 2 if index == first else last - index, last - index)
            first = last + 1


@helper
def _judge_shifts(graph: Graph, tabu: Tabu, operation: int, step: int, fewest: int, most: int) -> None:
    """Judge moving the operation past `fewest` to `most` others on its machine, by Balas and Vazacopoulos."""
    status = tabu.status[0]
    if fewest > FURTHEST_SHIFT:
        return
    near = graph.heads if step > 0 else graph.tails
    far = graph.tails if step > 0 else graph.heads
    node, successor = at(near, operation), at(far, operation).job_neighbour
    job_head, job_tail = job_reach(near, node), job_reach(far, at(far, operation))
    successor_tail = at(far, successor).reach - at(far, successor).duration
    reach, longest, is_tabu = at(near, node.machine_neighbour).reach, -FAR, False
    passed = at(far, operation).machine_neighbour
    for distance in range(1, most + 1):
        head, tail = at(near, passed), at(far, passed)
        # A path from the job's next operation to this one would close a cycle, and would show in both directions.
        if passed == successor or (
            tail.reach <= successor_tail and head.reach - head.duration >= at(near, successor).reach
        ):
            return
        reach = max(reach, job_reach(near, head)) + head.duration
        longest = max(longest, reach + job_reach(far, tail))
        if longest > status.choice.score:
            return
        status.work += 4
        is_tabu |= tabu.expiries[_slot(passed, operation) if step > 0 else _slot(operation, passed)] > status.steps
        if distance >= fewest:
            through = max(reach, job_head) + node.duration + max(job_tail, at(far, tail.machine_neighbour).reach)
            after = passed if step > 0 else tail.machine_neighbour
            estimate = max(longest, through)
            score = FAR if is_tabu and estimate >= status.shortest else estimate
            _consider(status, score, operation, graph.machines[operation], after, step)
        passed = tail.machine_neighbour


@helper
def _judge_other_machines(shop: ShopArrays, graph: Graph, tabu: Tabu, length: int) -> None:
    """Only places after all that ends before the job arrives, and before all with a shorter tail than the job's.

    The best place is among those, and none of them makes a cycle.
    """
    status, heads, tails, cursors = tabu.status[0], graph.heads, graph.tails, tabu.cursors
    if len(shop.machines) == len(shop.stages):
        return
    for machine in range(len(cursors)):
        cursors[machine] = tabu.entries[machine]
    for operation in tabu.path[:length]:
        head, tail = at(heads, operation), at(tails, operation)
        job_head, job_tail = job_reach(heads, head), job_reach(tails, tail)
        stage = shop.stages[shop.operations[operation].stage]
        status.work += 2 * (stage.end_machine - stage.first_machine)
        for machine in range(stage.first_machine, stage.end_machine):
            duration = duration_on(shop, operation, machine)
            if not duration or machine == graph.machines[operation]:
                continue
            extra = int((duration - head.duration) * status.load_rate)
            is_tabu = tabu.expiries[_slot(operation, len(graph.order) + machine)] > status.steps
            if (FAR if is_tabu else job_head + duration + job_tail + extra) > status.choice.score:
                continue
            after = cursors[machine]
            while True:
                before = at(tails, after).machine_neighbour
                is_inside = _is_inside(graph, status, before)
                status.work += 5
                if is_inside and at(heads, before).reach <= job_head:
                    cursors[machine] = before
                else:
                    through = max(job_head, at(heads, after).reach) + duration + max(job_tail, at(tails, before).reach)
                    _consider(status, FAR if is_tabu else through + extra, operation, machine, after, 0)
                    if not is_inside or at(tails, before).reach <= job_tail:
                        break
                after = before


@inlined
def _consider(status: TabuStatus, score: int, operation: int, machine: int, after: int, step: int) -> None:
    """Ties are drawn at random. Tabu moves all score FAR, so one of them is made where there is no other."""
    choice = status.choice
    if score <= choice.score:
        choice.ties = 1 if score < choice.score else choice.ties + 1
        if choice.ties == 1 or not below(status.dice, choice.ties):
            choice.score, choice.operation, choice.machine = score, operation, machine
            choice.after, choice.step = after, step


@inlined
def _forbid_return(graph: Graph, tabu: Tabu, length: int) -> None:
    status = tabu.status[0]
    choice = status.choice
    operation, expiry = choice.operation, status.steps + status.tenure + below(status.dice, status.tenure + 1)
    if choice.step == 0:
        ring = len(graph.order) + graph.machines[operation]
        tabu.expiries[_slot(operation, ring)] = expiry + below(status.dice, 1 + length)
        return
    far = graph.tails if choice.step > 0 else graph.heads
    passed, last = operation, choice.after if choice.step > 0 else graph.tails[choice.after].machine_neighbour
    while passed != last:
        passed = far[passed].machine_neighbour
        tabu.expiries[_slot(operation, passed) if choice.step > 0 else _slot(passed, operation)] = expiry
