"""What an operation, or a whole batch, needs of the resources, and which of them it holds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dueline.shop import Assignment, Machine, Need, Step, units_held


class Holding(NamedTuple):
    """Units that are held from the set-up's start: until the operation's end, or with `setup_only` until its start."""

    resource: int
    units: int
    setup_only: bool


def holdings_of(step: Step, machine: Machine, assigned: Sequence[Assignment], *, has_setup: bool) -> list[Holding]:
    if not (step.needs or machine.needs or assigned):
        return [Holding(resource, units, False) for resource, units in step.uses]
    return [
        Holding(resource, units, setup_only)
        for setup_only in (False, True)[: 1 + has_setup]
        for resource, units in units_held(step, machine, assigned, setup_only=setup_only).items()
    ]


def holdings_of_batch(members: Sequence[list[Holding]]) -> list[Holding]:
    """Of each resource, the most that one of its operations holds."""
    if len(members) == 1:
        return members[0]
    most: Counter[tuple[int, bool]] = Counter()
    for holdings in members:
        most |= Counter({(each.resource, each.setup_only): each.units for each in holdings})
    return [Holding(resource, units, setup_only) for (resource, setup_only), units in most.items()]


def needs_of(steps: Iterable[Step], machine: Machine, *, has_setup: bool) -> list[Need]:
    """What steps that run together must find free in order to begin."""
    most: Counter[tuple[tuple[int, ...], str | None]] = Counter()
    for step in steps:
        own = Counter[tuple[tuple[int, ...], str | None]]({((resource,), None): units for resource, units in step.uses})
        for need in (*step.needs, *machine.needs):
            if has_setup or not need.setup_only:
                own[need.resources, need.skill] += need.units
        most |= own
    needs = [Need(resources, units, skill=skill) for (resources, skill), units in most.items()]
    everyone = {resource for need in needs for resource in need.resources}
    if len(everyone) < sum(len(need.resources) for need in needs):
        # One free person with two of the skills cannot give both.
        widest = max(needs, key=lambda need: len(need.resources))
        needs.append(Need(tuple(sorted(everyone)), sum(need.units for need in needs), skill=widest.skill))
    return needs
