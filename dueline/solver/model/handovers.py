"""Who hands each unit of a resource to whom in a plan. With the machines' orders, that fixes what waits for what."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.model.arrays import NONE, Place
from dueline.solver.model.links import Links
from dueline.solver.model.model import Model


class Holding(Record):
    """Units that a run's leader, or with NONE the fixed operations, hold for a time."""

    resource: int
    operation: int
    units: int
    begin: int
    end: int
    setup_only: bool


class Handover(Record):
    giver: int
    taker: int
    """Either is NONE for fixed operations."""
    moment: int
    """The giver's end, or a fixed taker's begin."""
    is_at_start: bool
    """The giver needs the unit only for its set-up."""


class Handovers(NamedTuple):
    table: Table[Handover]
    """By taker, the fixed ones first."""
    firsts: Ints
    """By operation, its first row as a taker; and last, the number of rows."""


def holdings_of(model: Model, places: Table[Place], links: Links) -> Table[Holding]:
    """By resource, and then by begin."""
    resources, holds, is_resource = model.arrays.resources, model.arrays.holds, links.holders["resource"] != NONE
    users = np.arange(len(places)).repeat(links.table["end_holder"] - links.table["first_holder"])[is_resource]
    holders = links.holders[is_resource]
    held = np.arange(len(resources)).repeat(resources["end_hold"] - resources["first_hold"])
    ends = np.where(holders["setup_only"], places["start"][users], places["end"][users])
    table = new_table(
        Holding,
        len(users) + len(holds),
        resource=np.append(holders["resource"], held),
        operation=np.append(users, np.full(len(holds), NONE)),
        units=np.append(holders["units"], np.minimum(holds["units"], resources["capacity"][held])),
        begin=np.append(places["setup_start"][users], holds["start"]),
        end=np.append(ends, holds["end"]),
        setup_only=np.append(holders["setup_only"], np.zeros(len(holds), bool)),
    )
    return table[np.lexsort((table["end"], table["begin"], table["resource"]))]


def handovers_of(model: Model, places: Table[Place], links: Links) -> Handovers:
    """In order of set-up start, each run takes the units that were freed last."""
    table = new_table(Handover, 0)
    if len(model.arrays.resources):
        holdings = holdings_of(model, places, links)
        table = new_table(Handover, 2 * len(holdings))
        table = table[: hand_over(holdings, np.empty(len(holdings), np.int64), table)]
        table = table[table["taker"].argsort(kind="stable")]
    return Handovers(table, table["taker"].searchsorted(np.arange(model.operation_count + 1)))


@inlined
def handed_over_at(handovers: Handovers, places: Table[Place], taker: int, free: int) -> int:
    """The first moment from `free` on at which the run has all its units."""
    for row in range(handovers.firsts[taker], handovers.firsts[taker + 1]):
        handover = at(handovers.table, row)
        if handover.giver == NONE:
            free = max(free, handover.moment)
        else:
            giver = at(places, handover.giver)
            free = max(free, giver.start if handover.is_at_start else giver.end)
    return free


@kernel
def hand_over(holdings: Table[Holding], givers: Ints, table: Table[Handover]) -> int:
    """Returns the number of rows. `givers` is room for the holdings that have units to pass on, in order of end."""
    count = size = 0
    for number in range(len(holdings)):
        taker = holdings[number]
        size = size if number and taker.resource == holdings[number - 1].resource else 0
        wanted, slot = taker.units, size
        while wanted and slot:
            slot -= 1
            giver = holdings[givers[slot]]
            if giver.end <= taker.begin:
                taken = min(wanted, giver.units)
                giver.units, wanted, row, count = giver.units - taken, wanted - taken, table[count], count + 1
                row.giver, row.taker, row.is_at_start = giver.operation, taker.operation, giver.setup_only
                row.moment = taker.begin if taker.operation == NONE else giver.end
                size -= giver.units == 0
                for later in range(slot, size if giver.units == 0 else 0):
                    givers[later] = givers[later + 1]
        slot, size = size, size + 1
        while slot and holdings[givers[slot - 1]].end > taker.end:
            givers[slot], slot = givers[slot - 1], slot - 1
        givers[slot] = number
    return count
