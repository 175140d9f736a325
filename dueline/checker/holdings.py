"""Checks what operations hold and use up: their crews, the resources' capacities and the stock of materials."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from dueline.checker.sheet import Sheet

_Holding = tuple[int, int, int, int]
"""(resource, units, since, until)"""


def check_crews(sheet: Sheet, set_up: Collection[int]) -> None:
    """`set_up` has the operations that need a set-up. Only they need setters."""
    shop = sheet.shop
    pinned = {sheet.firsts[pin.job] + pin.step: pin.assigned for pin in shop.pins if pin.assigned}
    for at in sorted(sheet.with_crews - sheet.fixed):
        step = sheet.steps[at]
        needs = [need for need in (*step.needs, *sheet.machine(at).needs) if at in set_up or not need.setup_only]
        crew = [each for each in sheet.assigned.get(at, ()) if at in set_up or not each.setup_only]
        wanted = [(need.skill, need.setup_only) for need in needs if need.skill for _ in range(need.units)]
        if sorted(wanted) != sorted([(each.skill, each.setup_only) for each in crew]):
            sheet.fault(at, "is not given one resource for each unit of the skills that it needs")
        elif not all(any(need.skill == skill and who in need.resources for need in needs) for skill, who, _ in crew):
            sheet.fault(at, "is given to a resource without the skill")
        elif at in pinned and any(at in set_up or not each.setup_only for each in Counter(pinned[at]) - Counter(crew)):
            sheet.fault(at, "is not given to the resources of its pin")


def check_resources(sheet: Sheet) -> None:
    events: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    begins, ends, batches = sheet.begins, sheet.ends, sheet.batches
    beyond_uses = sheet.with_crews.union(batches)
    for at, step in enumerate(sheet.steps):
        if at not in beyond_uses:
            for resource, units in step.uses:
                events[resource] += (begins[at], units, at), (ends[at], -units, at)
        elif (load := batches.get(at, (at,)))[0] == at:
            for resource, units, since, until in _holdings(sheet, load):
                events[resource] += (since, units, at), (until, -units, at)
    for index, changes in events.items():
        name, capacity = sheet.shop.resources[index].name, sheet.shop.resources[index].capacity
        held = open_holders = 0
        # What is given back at a moment sorts ahead of what is taken then.
        for _, units, at in sorted(changes):
            held += units
            if at not in sheet.fixed:
                open_holders += 1 if units > 0 else -1
            if held > capacity and units > 0 and open_holders:
                sheet.fault(at, f"brings the use of {name!r} to {held}, of {capacity}")
                break


def check_materials(sheet: Sheet) -> None:
    taken = defaultdict(list)
    for at, step in enumerate(sheet.steps):
        if at not in sheet.fixed:
            for index, quantity in step.consumes:
                taken[index].append((sheet.starts[at], at, -quantity))
    for index, uses in taken.items():
        material = sheet.shop.materials[index]
        stock = material.stock
        # What comes in at a moment sorts ahead of what is taken then.
        for moment, at, quantity in sorted([*((when, -1, more) for when, more in material.receipts), *uses]):
            stock += quantity
            if stock < 0 and (material.plenty_from is None or moment < material.plenty_from):
                sheet.fault(at, f"starts without enough of {material.name!r}")
                break


def _holdings(sheet: Sheet, load: Sequence[int]) -> Iterator[_Holding]:
    """A batch holds the most that one of its operations needs. Fixed ones may begin and end at different moments."""
    for setup_only, ends in ((False, sheet.ends), (True, sheet.starts)):
        spans = [(sheet.begins[at], ends[at], at) for at in load if sheet.begins[at] < ends[at]]
        for since, until in pairwise(sorted({edge for span in spans for edge in span[:2]})):
            most: dict[int, int] = {}
            for at in (at for begin, end, at in spans if begin <= since < end):
                for resource, units in sheet.held(at, setup_only=setup_only).items():
                    most[resource] = max(units, most.get(resource, 0))
            yield from ((resource, units, since, until) for resource, units in most.items())
