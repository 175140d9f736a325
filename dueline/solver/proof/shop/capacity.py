"""Bounds at a node of the shop tree from what jobs need of one stage or resource together."""

from dueline.aims import SUM
from dueline.open_time import Stretches
from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, LEAST_SETUP, NO_SETUP, NONE, MachineRow, ShopArrays, StageRow
from dueline.solver.model.open_time import worked_by
from dueline.solver.proof.shop.queueing import queues_too_long
from dueline.solver.proof.shop.state import CAPS, LEAST, Load, MachineState, ShopTree

MOST_LOADS_FOR_WINDOWS = 24
"""Up to so many, a window opens at each operation's head, at a cost of their number squared. Beyond, only one does."""


@helper
def overfills(shop: ShopArrays, tree: ShopTree) -> bool:
    """It assumes that `places` has the earliest times, and `tasks` the latest."""
    cursor = tree.cursor[0]
    setups = tree.costs[LEAST, cursor.setup_column]
    for pool in range(len(tree.pools)):
        loads = tree.loads[: _gather(shop, tree, pool)]
        cursor.work += 4 * (tree.pools[pool].end_visit - tree.pools[pool].first_visit)
        if pool >= len(shop.stages):
            resource = shop.resources[pool - len(shop.stages)]
            cursor.work += len(loads) * (resource.end_unit - resource.first_unit)
            if _overfills_resource(loads, tree.units[cursor.depth][resource.first_unit : resource.end_unit]):
                return True
            continue
        stage = shop.stages[pool]
        windows = len(loads) if len(loads) <= MOST_LOADS_FOR_WINDOWS else 1
        cursor.work += windows * len(loads) * (2 + stage.end_machine - stage.first_machine) >> 2
        if len(loads) > 1 and _overfills_stage(shop.stretches, shop.machines, tree.lanes, stage, loads):
            return True
        for aim in range(len(tree.measures)):
            measure = tree.measures[aim]
            if (
                measure.shape == SUM
                and measure.date == cursor.due_date
                and len(loads) > stage.end_machine - stage.first_machine
            ):
                cursor.work += 4 * len(loads) * len(loads)
                spare, lanes = (
                    tree.costs[CAPS, aim] - tree.costs[LEAST, aim],
                    tree.lanes[stage.first_machine : stage.end_machine],
                )
                if queues_too_long(
                    shop.jobs, shop.operations, tree.tasks, lanes, loads, tree.queues, measure.is_weighted, spare
                ):
                    return True
        if shop.machines[stage.first_machine].setup_kind != NO_SETUP:
            cursor.work += 4 * len(loads)
            needed = _least_setups(shop, tree.lanes, stage, loads)
            setups += needed
            if needed == NONE or setups > tree.costs[CAPS, cursor.setup_column]:
                return True
    return False


@inlined
def _gather(shop: ShopArrays, tree: ShopTree, pool: int) -> int:
    """Lists the pool's loads by latest end, and returns how many. The visits are nearly in that order."""
    count, loads = 0, tree.loads
    for position in range(tree.pools[pool].first_visit, tree.pools[pool].end_visit):
        index = tree.visits[position].operation
        if tree.places[index].machine == NONE:
            slot, latest_end = count, tree.tasks[index].latest_end
            while slot > 0 and loads[slot - 1].latest_end > latest_end:
                load, before = loads[slot], loads[slot - 1]
                load.operation, load.work, load.head = before.operation, before.work, before.head
                load.latest_end, slot = before.latest_end, slot - 1
            load, count = loads[slot], count + 1
            load.operation, load.work = index, tree.visits[position].units * shop.operations[index].shortest
            load.head, load.latest_end = tree.places[index].start, latest_end
    return count


@inlined
def _overfills_stage(
    stretches: Stretches, machines: Table[MachineRow], lanes: Table[MachineState], stage: StageRow, loads: Table[Load]
) -> bool:
    """Operations that start no earlier than one time and must end by another need that much open machine time."""
    tries_windows, earliest = len(loads) <= MOST_LOADS_FOR_WINDOWS, -FAR
    for opener in range(len(loads) if tries_windows else 1):
        if tries_windows:
            if loads[opener].head == earliest:
                continue
            earliest = loads[opener].head
        work, opens = 0, FAR
        for position in range(len(loads)):
            load = loads[position]
            if load.head >= earliest:
                work, opens = work + load.work, min(opens, load.head)
                if not _has_room(stretches, machines, lanes, stage, opens, load.latest_end, work):
                    return True
    return False


@inlined
def _has_room(
    stretches: Stretches,
    machines: Table[MachineRow],
    lanes: Table[MachineState],
    stage: StageRow,
    opens: int,
    closes: int,
    work: int,
) -> bool:
    for number in range(stage.first_machine, stage.end_machine):
        machine, since = machines[number], max(opens, lanes[number].free)
        if machine.first_stretch == machine.end_stretch:
            work -= max(0, closes - since)
        elif closes > since:
            work -= worked_by(stretches, machine, closes) - worked_by(stretches, machine, since)
        if work <= 0:
            return True
    return False


@inlined
def _overfills_resource(loads: Table[Load], units: Ints) -> bool:
    """The same for a resource's units, which never close. What set-ups hold is left out."""
    work, opens = 0, FAR
    for position in range(len(loads)):
        load = loads[position]
        work, opens = work + load.work, min(opens, load.head)
        lacking = work
        for free in units:
            lacking = max(0, lacking - max(0, load.latest_end - max(opens, free)))
        if lacking:
            return True
    return False


@inlined
def _least_setups(shop: ShopArrays, lanes: Table[MachineState], stage: StageRow, loads: Table[Load]) -> int:
    """The set-up time that the stage still needs, or NONE if that and its work do not fit.

    Set-ups may run ahead of their jobs, so here all of each machine's free time counts. Every operation needs its least
    set-up, and a family that no machine is set up for needs an entry set-up too. Families that share a bit are charged
    once, which only weakens the bound.
    """
    entered = -1 if shop.machines[stage.first_machine].setup_kind == LEAST_SETUP else 0
    work = least = entries = 0
    for number in range(stage.first_machine, stage.end_machine):
        entered |= 1 << (lanes[number].family & 31)
        # A machine that may not have run anything yet can make its first change more cheaply than an entry.
        if lanes[number].family == shop.machines[number].family:
            entries -= shop.machines[number].first_setup_saving
    for position in range(len(loads)):
        load = loads[position]
        operation = shop.operations[load.operation]
        bit = 1 << (operation.family & 31)
        work, least = work + load.work, least + operation.least_setup
        entries += 0 if entered & bit else operation.entry_extra
        entered |= bit
        needed = work + least + max(0, entries)
        if not _has_room(shop.stretches, shop.machines, lanes, stage, -FAR, load.latest_end, needed):
            return NONE
    return least + max(0, entries)
