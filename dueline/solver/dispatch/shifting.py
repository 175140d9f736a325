"""Starts each run of a plan as early as it can, in its order on its machine and with each unit that it holds.

Steps that a longest wait ties together move together, which no move of a single one to a gap can do.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Record, Table, new_table
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Handovers, handed_over_at, handovers_of
from dueline.solver.model.links import Links, last_start, note_arrivals, time_on, write_times
from dueline.solver.model.model import Model

MOST_RETURNS = 12
"""So often a run is timed again for one wait. Then it is held to the plan that it came from, which has that wait."""


class Delay(Record):
    end_from: int
    """For a run, so that the next steps can follow in time."""
    returns: int


class Shift(NamedTuple):
    old: Table[Place]
    places: Table[Place]
    links: Links
    handovers: Handovers
    delays: Table[Delay]


def shift_left(model: Model, places: Table[Place], links: Links) -> bool:
    """Returns whether anything moved. Nothing gets later, and no wait that was kept is missed."""
    old, delays = places.copy(), new_table(Delay, len(places), end_from=-FAR)
    shift_runs(model.arrays, Shift(old, places, links, handovers_of(model, places, links), delays))
    return not np.array_equal(old["start"], places["start"])


@kernel
def shift_runs(shop: ShopArrays, shift: Shift) -> None:
    """It works forwards. A step that is too late for its wait holds back the one before, and sends it back there."""
    shop, shift = by_reference(shop), by_reference(shift)
    links, places, run, position = shift.links, shift.places, shift.links.runs[0], 0
    while position < len(links.order):
        leader = links.order[position]
        link, old = at(links.table, leader), at(shift.old, leader)
        before = link.machine_before
        free = at(shop.machines, old.machine).ready if before == NONE else at(places, before).end
        note_arrivals(shop, links, places, leader)
        run.end_from = at(shift.delays, leader).end_from
        free = handed_over_at(shift.handovers, places, leader, free)
        time_on(shop, links, leader, old.machine, free, link.setup, link.length)
        if run.start > old.start:
            # The old plan left a sliver of this work for the next shift, which timing avoids.
            run.start_from, run.end_from = old.start, -FAR
            time_on(shop, links, leader, old.machine, free, link.setup, link.length)
        write_times(links.table, places, leader, run)
        position = min(position + 1, _delay_earlier_steps(shop, shift, leader))


@inlined
def _delay_earlier_steps(shop: ShopArrays, shift: Shift, leader: int) -> int:
    """Returns the first position of a run that must now end later, or FAR."""
    table, member, position = shift.links.table, leader, FAR
    while member != NONE:
        if at(shift.places, member).start > last_start(shop, table, shift.places, member):
            own, before = at(shift.delays, member), at(table, member - 1)
            own.returns += 1
            start = at(shift.places if own.returns < MOST_RETURNS else shift.old, member).start
            delay = at(shift.delays, before.leader)
            delay.end_from, position = (
                max(delay.end_from, start - before.wait),
                min(position, at(table, before.leader).position),
            )
        member = at(table, member).next_member
    return position
