"""How many units of each resource a whole plan holds at each moment, kept up to date as operations move."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.model.arrays import Place, ShopArrays
from dueline.solver.model.handovers import holdings_of
from dueline.solver.model.links import Links
from dueline.solver.model.model import Model
from dueline.solver.model.plant.tables import Holder


class UsageChange(Record):
    moment: int
    units: int
    """Taken, or if negative given back."""
    held: int
    """From then until the next change."""


class Usage(NamedTuple):
    changes: Table[UsageChange]
    """By resource, and then by moment."""
    firsts: Ints
    """By resource, its first change; and last, the number of changes."""


NO_USAGE = Usage(new_table(UsageChange, 0), np.zeros(1, np.int64))


def usage_of(model: Model, places: Table[Place], links: Links) -> Usage:
    holdings = holdings_of(model, places, links)
    resources, moments = np.tile(holdings["resource"], 2), np.append(holdings["begin"], holdings["end"])
    order = np.lexsort((moments, resources))
    units = np.append(holdings["units"], -holdings["units"])[order]
    changes = new_table(UsageChange, len(order), moment=moments[order], units=units, held=units.cumsum())
    return Usage(changes, resources[order].searchsorted(np.arange(len(model.arrays.resources) + 1)))


@helper
def first_room(
    shop: ShopArrays, usage: Usage, holders: Table[Holder], old: Place, shortest: int, begin: int, start: int, end: int
) -> int:
    """`begin` if a run, once it has left `old`, finds its units free while it needs them; else a later moment."""
    room, changes = begin, usage.changes
    for holder in holders:
        throughout = for_setup = 0
        for other in holders:
            units = other.units if other.resource == holder.resource else 0
            throughout, for_setup = throughout + units * (not other.setup_only), for_setup + units * other.setup_only
        first, last = usage.firsts[holder.resource], usage.firsts[holder.resource + 1] - 1
        spare = at(shop.resources, holder.resource).capacity - throughout - for_setup * holder.setup_only
        freed, least = (start, 0) if holder.setup_only else (end, shortest)
        for row in range(max(first, _first_after(changes, first, last, begin) - 1), last if begin < freed else first):
            since, until = at(changes, row).moment, at(changes, row + 1).moment
            # It looks on past each crowded spell, until the units are free for its shortest time.
            if since >= max(freed, room + least) or since >= old.end:
                break
            own = throughout + for_setup * (since < old.start) if since >= old.setup_start else 0
            if until > max(since, begin) and at(changes, row).held - own > spare:
                room = max(room, until)
    return room


@helper
def move_holding(usage: Usage, holders: Table[Holder], old: Place, begin: int, start: int, end: int) -> None:
    for holder in holders:
        first, last = usage.firsts[holder.resource], usage.firsts[holder.resource + 1] - 1
        was_freed, freed = (old.start, start) if holder.setup_only else (old.end, end)
        _move_change(usage.changes, first, last, holder.units, old.setup_start, begin)
        _move_change(usage.changes, first, last, -holder.units, was_freed, freed)


@helper
def _move_change(changes: Table[UsageChange], first: int, last: int, units: int, old: int, new: int) -> None:
    row = _first_after(changes, first, last, old - 1)
    while at(changes, row).units != units:
        row += 1
    side = 1 if new > old else -1
    while first <= row + side <= last and (new - at(changes, row + side).moment) * side > 0:
        here, there = at(changes, row), at(changes, row + side)
        here.moment, here.units, here.held, row = there.moment, there.units, there.held - side * units, row + side
    here = at(changes, row)
    here.moment, here.units, here.held = new, units, units + (at(changes, row - 1).held if row > first else 0)


@inlined
def _first_after(changes: Table[UsageChange], first: int, last: int, moment: int) -> int:
    while first <= last:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if at(changes, middle).moment <= moment else (first, middle - 1)
    return first
