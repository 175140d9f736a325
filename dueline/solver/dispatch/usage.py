"""How many units of each resource a whole plan holds at each moment, kept up to date as operations move."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, helper, inlined
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.model.arrays import Place, ShopArrays
from dueline.solver.model.handovers import holdings_of
from dueline.solver.model.model import Model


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


def usage_of(model: Model, places: Table[Place]) -> Usage:
    holdings = holdings_of(model, places)
    resources, moments = np.tile(holdings["resource"], 2), np.append(holdings["begin"], holdings["end"])
    order = np.lexsort((moments, resources))
    units = np.append(holdings["units"], -holdings["units"])[order]
    changes = new_table(UsageChange, len(order), moment=moments[order], units=units, held=units.cumsum())
    return Usage(changes, resources[order].searchsorted(np.arange(len(model.arrays.resources) + 1)))


@helper
def first_room(shop: ShopArrays, usage: Usage, index: int, old: Place, begin: int, end: int) -> int:
    """`begin` if the operation, once it has left `old`, finds its units free until `end`; else a later moment."""
    room, changes = begin, usage.changes
    for use in shop.uses[shop.operations[index].first_use : shop.operations[index].end_use]:
        first, last = usage.firsts[use.resource], usage.firsts[use.resource + 1] - 1
        spare = shop.resources[use.resource].capacity - use.units
        for row in range(max(first, _first_after(changes, first, last, begin) - 1), last):
            since, until = at(changes, row).moment, at(changes, row + 1).moment
            # It looks on past each crowded spell, until the units are free for its shortest time.
            if since >= (end if room == begin else room + shop.operations[index].shortest) or since >= old.end:
                break
            own = use.units if since >= old.setup_start else 0
            if until > max(since, begin) and at(changes, row).held - own > spare:
                room = max(room, until)
    return room


@helper
def move_holding(shop: ShopArrays, usage: Usage, index: int, old: Place, begin: int, end: int) -> None:
    for use in shop.uses[shop.operations[index].first_use : shop.operations[index].end_use]:
        first, last = usage.firsts[use.resource], usage.firsts[use.resource + 1] - 1
        _move_change(usage.changes, first, last, use.units, old.setup_start, begin)
        _move_change(usage.changes, first, last, -use.units, old.end, end)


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
