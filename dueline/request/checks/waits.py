"""Refuses work that waits for itself: a circle of parts, or a frozen or kept order that goes against the routes."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from dueline.request.building.fit import Fit
from dueline.request.building.names import operation_in_words
from dueline.request.errors import Faults, quoted
from dueline.shop import Job, Shop

Node = TypeVar("Node", bound=Hashable)
Operation = tuple[int, int]
"""(job, step)"""
Place = tuple[int, int]
"""(stage, machine)"""

_LINKS_SHOWN = 8


def check_parts(jobs: Sequence[Job], faults: Faults) -> None:
    waits = {index: [[part] for part in job.after] for index, job in enumerate(jobs) if job.after}
    if circle := _circle(waits):
        names = [quoted(jobs[job].id) for job in circle]
        faults.add(("jobs", circle[0], "after"), f"`after` goes in a circle: {_told(names, 'comes after')}")


def check_kept_order(shop: Shop, faults: Faults, *, keeps: bool) -> None:
    if not shop.previous or (shop.freeze_until is None and not keeps):
        return
    held = _held(shop, keeps)
    if not _runs_as_listed(shop, held) and (circle := _circle(_waits(shop, held))):
        names = [operation_in_words(shop, *operation) for operation in circle]
        faults.add(
            ("previous",) if keeps else ("freeze_until",),
            f"the {'kept' if keeps else 'frozen'} order of `previous` cannot be run: {_told(names, 'waits for')}",
        )


def _held(shop: Shop, keeps: bool) -> list[tuple[Operation, int, bool]]:
    """The frozen or kept operations in their order, each with its machine and whether it is frozen."""
    pinned, until = {(pin.job, pin.step) for pin in shop.pins}, shop.freeze_until
    return [
        ((job, step), machine, is_frozen)
        for job, step, machine, start, _ in shop.previous or ()
        if ((is_frozen := until is not None and start < until) or keeps)
        and machine is not None
        and (job, step) not in pinned
    ]


def _runs_as_listed(shop: Shop, held: Sequence[tuple[Operation, int, bool]]) -> bool:
    """The usual case, and quick to see: the held operations can go first, as listed, and all others after them."""
    steps_done = Counter(operation.job for operation in shop.fixed)
    for (job, step), _, _ in held:
        parts = () if step else shop.jobs[job].after
        if steps_done[job] != step or any(steps_done[part] < len(shop.jobs[part].route) for part in parts):
            return False
        steps_done[job] += 1
    return True


def _waits(shop: Shop, held: Sequence[tuple[Operation, int, bool]]) -> dict[Operation, list[list[Operation]]]:
    """For each open operation, what it waits for, as `_circle` takes it."""
    fixed = {(operation.job, operation.step) for operation in shop.fixed}
    waits: dict[Operation, list[list[Operation]]] = {}
    for index, job in enumerate(shop.jobs):
        parts = [[(part, len(shop.jobs[part].route) - 1)] for part in job.after]
        for step in range(len(job.route)):
            if (index, step) not in fixed:
                waits[index, step] = [[(index, step - 1)]] if step else parts

    pinned = {(pin.job, pin.step) for pin in shop.pins}
    queues: dict[Place, list[Operation]] = defaultdict(list)
    last_frozen: dict[Place, Operation] = {}
    for operation, machine, is_frozen in held:
        place = (shop.jobs[operation[0]].route[operation[1]].stage, machine)
        queues[place].append(operation)
        if is_frozen:
            last_frozen[place] = operation
    for queue in queues.values():
        for before, after in pairwise(queue):
            waits[after].append([before])

    if last_frozen:
        fit = Fit(shop)
        for operation in waits.keys() - pinned.union(*queues.values()):
            stage = shop.jobs[operation[0]].route[operation[1]].stage
            if choices := _frozen_ahead(operation, stage, len(shop.stages[stage].machines), last_frozen, fit):
                waits[operation].append(choices)
    return waits


def _frozen_ahead(
    operation: Operation, stage: int, machines: int, last_frozen: Mapping[Place, Operation], fit: Fit
) -> list[Operation]:
    """The last frozen operation of each machine that could take this one; none if one of them has no frozen work."""
    ahead = []
    for machine in range(machines):
        if fit.can_run(*operation, machine):
            if (stage, machine) not in last_frozen:
                return []
            ahead.append(last_frozen[stage, machine])
    return ahead


def _circle(waits: Mapping[Node, Sequence[Sequence[Node]]]) -> list[Node]:
    """Nodes that can never go, each waiting for the next and the last for the first; none if all can go.

    A node goes once one node in each of its lists has gone. One that is not a key has gone from the start. Going
    never holds another node back, so the greedy pass finds all that can.
    """
    unmet: dict[Node, set[int]] = {}
    watchers: dict[Node, list[tuple[Node, int]]] = defaultdict(list)
    for node, needs in waits.items():
        unmet[node] = {index for index, choices in enumerate(needs) if all(choice in waits for choice in choices)}
        for index in unmet[node]:
            for choice in needs[index]:
                watchers[choice].append((node, index))
    gone = [node for node, needs in unmet.items() if not needs]
    for node in gone:
        for watcher, index in watchers.pop(node, ()):
            if index in unmet[watcher]:
                unmet[watcher].remove(index)
                if not unmet[watcher]:
                    gone.append(watcher)
    if len(gone) == len(waits):
        return []
    node, trail = next(node for node, needs in unmet.items() if needs), dict[Node, int]()
    while node not in trail:
        trail[node] = len(trail)
        node = waits[node][min(unmet[node])][0]
    return list(trail)[trail[node] :]


def _told(names: Sequence[str], verb: str) -> str:
    if len(names) == 1:
        return f"{names[0]} {verb} itself"
    if len(names) > _LINKS_SHOWN:
        rest = f", and so on through {len(names) - _LINKS_SHOWN:,} more, back to {names[0]}"
        return f"{names[0]} {verb} " + f", which {verb} ".join(names[1:_LINKS_SHOWN]) + rest
    return f"{names[0]} {verb} " + f", which {verb} ".join([*names[1:], names[0]])
