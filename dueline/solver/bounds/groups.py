"""The groups that bounds count time in: a stage's machines, the eligible machines of some operations, or a resource.

A group counts each machine's time at a share in (0, 1]. Any shares give valid bounds; speeds make them tight.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dueline.solver.compiling.records import Ints
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model

MOST_SUBSETS = 6
"""So many of a stage's commonest sets of eligible machines become groups. More can be tighter, and each costs rows."""
MOST_RESOURCES = 200
"""Only so many resources become groups, the most loaded first, because each costs a few calls for every aim."""
MOST_RESOURCE_WORK = 1 << 50
"""A resource with more work, in units times milliseconds, is left out: the rows need sums that floats hold exactly."""


class Group(NamedTuple):
    operations: Ints
    """These operations can run on no other machines, or they hold the resource."""
    members: list[tuple[Any, ...]]
    """Each has the fields of a `capacity.Member`. They are in order of ready time."""
    resource: int = NONE


_FOUND: WeakKeyDictionary[Model, list[Group]] = WeakKeyDictionary()


def groups_of(model: Model) -> list[Group]:
    if (groups := _FOUND.get(model)) is None:
        groups = _FOUND[model] = [
            *_machine_groups(model),
            *(_resource_groups(model) if model.has_side_constraints else ()),
        ]
    return groups


def _machine_groups(model: Model) -> Iterator[Group]:
    arrays, first = model.arrays, 0
    stage_of, machines = arrays.operations["stage"], arrays.machines
    fields = ("ready", "first_stretch", "end_stretch", "first_setup_saving")
    facts = list(zip(*[machines[field].tolist() for field in fields], strict=True))
    is_allowed = None if model.is_plain or arrays.durations.all() else arrays.durations > 0
    for stage, operations in zip(model.shop.stages, _positions_by_key(stage_of, len(arrays.stages)), strict=True):
        count = len(stage.machines)
        subsets = [((1 << count) - 1, operations)] if len(operations) else []
        # Only a stage with listed times has a column for each machine, and only there can one be ruled out.
        if subsets and is_allowed is not None and machines["column"][first + count - 1] == count - 1:
            rows = np.lib.stride_tricks.sliding_window_view(is_allowed, count)
            subsets = _subsets(
                operations, np.packbits(rows[arrays.operations["durations_at"][operations]], 1, "little")
            )
        for mask, confined in subsets:
            numbers = sorted([first + offset for offset in range(count) if mask >> offset & 1], key=facts.__getitem__)
            yield Group(confined, [(number, 1.0, 1, *facts[number], FAR, 0) for number in numbers])
            speeds = [stage.machines[number - first].speed for number in numbers]
            if min(speeds) < (fastest := max(speeds)):
                shares = zip(numbers, speeds, strict=True)
                yield Group(
                    confined, [(number, speed / fastest, 1, *facts[number], FAR, 0) for number, speed in shares]
                )
        first += count


def _positions_by_key(keys: Ints, key_count: int) -> list[Ints]:
    """For each key, the positions that hold it, in order. One sort spares a pass over all of them for each key."""
    positions, ends = keys.argsort(kind="stable"), np.bincount(keys, minlength=key_count).cumsum().tolist()
    return [positions[first:end] for first, end in pairwise([0, *ends])]


def _subsets(operations: Ints, allowed_bits: NDArray[np.uint8]) -> list[tuple[int, Ints]]:
    """Sets of machines as bit masks, each with the operations that can run nowhere else.

    They are the single machines, the sets that share no operation with the rest, and the commonest other sets.
    """
    confined: dict[int, list[int]] = defaultdict(list)
    for operation, bits in zip(operations.tolist(), allowed_bits, strict=True):
        confined[int.from_bytes(bits.tobytes(), "little")].append(operation)
    separate: list[int] = []
    for mask in confined:
        joined = mask | sum([other for other in separate if other & mask])
        separate = [joined, *[other for other in separate if not other & mask]]
    others = sorted([mask for mask in confined if mask not in separate], key=lambda mask: -len(confined[mask]))
    singles = [mask for mask in others if mask.bit_count() == 1]
    several = [mask for mask in others if mask.bit_count() > 1][:MOST_SUBSETS]
    return [(mask, np.array(confined[mask])) for mask in singles] + [
        (mask, np.array([operation for inner, own in confined.items() if inner | mask == mask for operation in own]))
        for mask in separate + several
    ]


def _resource_groups(model: Model) -> Iterator[Group]:
    """A resource is one member with all of its units. It has its users' hours if they share them, or never closes.

    It is held in closed time too, but leaving that out of both the work and the room loses nothing.
    """
    arrays = model.arrays
    operations, uses = arrays.operations, arrays.uses
    users = np.repeat(np.arange(model.operation_count), operations["end_use"] - operations["first_use"])
    lengths = (operations["shortest"] + operations["least_setup"])[users]
    work = np.bincount(uses["resource"], uses["units"] * lengths.astype(float), len(arrays.resources))
    capacities = arrays.resources["end_unit"] - arrays.resources["first_unit"]
    ready, uses_of = int(arrays.machines["ready"].min()), _positions_by_key(uses["resource"], len(arrays.resources))
    for resource in (-work / capacities).argsort(kind="stable")[:MOST_RESOURCES].tolist():
        if work[resource] < MOST_RESOURCE_WORK:
            own = users[uses_of[resource]]
            stages = arrays.stages[np.unique(operations["stage"][own])]
            hours = set(zip(stages["first_stretch"].tolist(), stages["end_stretch"].tolist(), strict=True))
            first, end = hours.pop() if len(hours) == 1 else (0, 0)
            yield Group(own, [(NONE, 1.0, int(capacities[resource]), ready, first, end, 0, FAR, 0)], resource)
