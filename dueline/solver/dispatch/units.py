"""Gives each operation particular units of its resources, so that an earlier plan can be timed again exactly.

A set-up can begin before its job's previous step does, so operations cannot always be placed in the order in which they
take a resource. One that is placed out of turn may take the unit that another needs, unless each has its own.
"""

import copy
import heapq
from itertools import accumulate

import numpy as np

from dueline.solver.compiling.records import Ints, Table, table_of
from dueline.solver.model.arrays import FAR, NONE, Hold, Place, ResourceRow, ShopArrays, Use
from dueline.solver.model.model import Model

MOST_UNITS_HELD = 100_000
"""By all operations together. Each is a row of a table."""


def has_shared_resources(model: Model) -> bool:
    """Whether units can be mixed up, and are few enough to tell apart."""
    arrays = model.arrays
    held = arrays.uses["units"].sum() + arrays.holds["units"].sum()
    return model.has_setups and len(model.units_free()) > len(arrays.resources) and bool(held <= MOST_UNITS_HELD)


def without_resources(model: Model, earliest_starts: Ints) -> Model:
    operations = model.arrays.operations.copy()
    operations["end_use"] = operations["first_use"]
    operations["pinned_start"] = np.maximum(operations["pinned_start"], earliest_starts)
    return _with_arrays(model, model.arrays._replace(operations=operations))


def with_own_units(model: Model, places: Table[Place]) -> Model:
    """Each unit becomes a resource, which only restricts the shop. If `places` keeps the capacities, it still fits."""
    arrays, operations = model.arrays, model.arrays.operations.copy()
    resources, uses = np.asarray(arrays.resources).tolist(), np.asarray(arrays.uses).tolist()
    takers = [
        (int(spot["setup_start"]), int(spot["end"]), *uses[use], index)
        for index, spot in enumerate(places)
        for use in range(operations["first_use"][index], operations["end_use"][index])
    ]
    for number, (first_unit, end_unit, first_hold, end_hold) in enumerate(resources):
        for start, end, units in np.asarray(arrays.holds[first_hold:end_hold]).tolist():
            takers.append((start, end, number, min(units, end_unit - first_unit), NONE))

    free = [[(-FAR, unit) for unit in range(first_unit, end_unit)] for first_unit, end_unit, *_ in resources]
    own_uses: list[list[tuple[int, int]]] = [[] for _ in operations]
    own_holds: list[list[tuple[int, int, int]]] = [[] for _ in model.units_free()]
    for start, end, resource, units, index in sorted(takers):
        for free_from, unit in [heapq.heappop(free[resource]) for _ in range(units)]:
            heapq.heappush(free[resource], (max(free_from, end), unit))
            if index == NONE:
                own_holds[unit].append((start, end, 1))
            else:
                own_uses[index].append((unit, 1))

    use_edges, hold_edges = ([0, *accumulate(map(len, lists))] for lists in (own_uses, own_holds))
    operations["first_use"], operations["end_use"] = use_edges[:-1], use_edges[1:]
    rows = [(unit, unit + 1, *hold_edges[unit : unit + 2]) for unit in range(len(own_holds))]
    return _with_arrays(
        model,
        arrays._replace(
            operations=operations,
            resources=table_of(ResourceRow, rows),
            uses=table_of(Use, [use for own in own_uses for use in own]),
            holds=table_of(Hold, [hold for own in own_holds for hold in own]),
        ),
    )


def _with_arrays(model: Model, arrays: ShopArrays) -> Model:
    variant = copy.copy(model)
    variant.arrays = arrays
    return variant
