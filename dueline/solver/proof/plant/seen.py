"""Compares a node of the plant tree with those seen before it."""

from dueline.aims import LAST, WORST
from dueline.solver.compiling.jit import at, inlined, outlined
from dueline.solver.model.arrays import FAR, NONE, ShopArrays
from dueline.solver.proof.memo import Memo, is_dominated
from dueline.solver.proof.plant.state import LEAST, PLACED, PlantTree, has, node_of


def signature_width(jobs: int, lanes: int, capped_aims: int, runs: int) -> int:
    return 1 + 2 * lanes + 2 * jobs + capped_aims + runs


@outlined
def seen_better(shop: ShopArrays, tree: PlantTree, memo: Memo) -> bool:
    """An earlier state with the same operations done, and no later times or higher costs, can take any ending of this.

    It assumes that no wait is running, so that the times are final. Nothing here starts before the last load's key,
    so this state's times count as no earlier than that, less what a set-up could use. Twins can swap their futures,
    so they are sorted.
    """
    placed, floor, places = node_of(tree).placed, at(tree.loads, node_of(tree).load).key, tree.places
    _sort_twins(tree)
    count, slot = len(tree.lanes), 1 + 2 * len(tree.lanes)
    _note(tree, 0, placed, placed)
    for position in range(count):
        lane, state = at(tree.lanes, tree.lane_order[position]), at(tree.states, tree.lane_order[position])
        has_work = lane.users & ~placed != 0
        _note(tree, 1 + position, state.family if has_work else NONE, NONE)
        _note(tree, 1 + count + position, state.free if has_work else -FAR, floor - lane.lead)
    for number in tree.jobs:
        job, last_lot, first_lot = at(shop.jobs, number), -FAR, -FAR
        index = job.first_operation
        while index < job.end_operation - 1 and has(placed, index):
            index += 1
        task = at(tree.tasks, index)
        for before in range(0 if has(placed, index) else len(places)):
            if has(task.follows & placed, before):
                spot, transfer = at(places, before), at(shop.operations, before).transfer
                last_lot, first_lot = max(last_lot, spot.end + transfer), max(first_lot, spot.first_lot + transfer)
        _note(tree, slot, last_lot, floor - task.lead)
        _note(tree, slot + 1, first_lot, floor - task.lead)
        slot += 2
    for column in range(len(tree.measures)):
        # A maximum will reach its bound anyway.
        is_maximum = at(tree.measures, column).shape in (WORST, LAST)
        _note(tree, slot + column, tree.costs[PLACED, column], tree.costs[LEAST if is_maximum else PLACED, column])
    for cell in range(tree.runs.shape[1]):
        is_over = cell < len(places) and has(placed, cell)
        _note(tree, slot + len(tree.measures) + cell, 0 if is_over else -tree.runs[1, cell], -FAR)
    at(tree.cursor, 0).work += 40 + 6 * slot
    return is_dominated(memo, tree.signature[0], tree.signature[1], 1 + count)


@inlined
def _note(tree: PlantTree, slot: int, value: int, counts_as: int) -> None:
    tree.signature[0, slot], tree.signature[1, slot] = value, max(value, counts_as)


@inlined
def _sort_twins(tree: PlantTree) -> None:
    """An insertion sort, as few lanes have changed since the last node. Twins lie together, so others stay put."""
    order = tree.lane_order
    for position in range(1, len(order)):
        lane, slot = order[position], position
        own = at(tree.states, lane)
        while slot > 0 and at(tree.lanes, order[slot - 1]).twin == at(tree.lanes, lane).twin:
            before = at(tree.states, order[slot - 1])
            if before.family < own.family or (before.family == own.family and before.free <= own.free):
                break
            order[slot], slot = order[slot - 1], slot - 1
        order[slot] = lane
