"""Set-up rules as arrays, and what bounds may assume about them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dueline.shop import SetupRule, Shop
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import DENSE_SETUP, FAMILY_SETUP, SPARSE_SETUP, MachineRow, OperationRow
from dueline.solver.model.placement import FAMILY_BITS

MOST_FAMILIES_TO_COMPARE = 200
MOST_DENSE_CELLS = 2_000_000
"""In all matrices together. A dense one is quicker to read, but one of 20,000 families would not fit."""


def family_numbers(shop: Shop) -> dict[str | None, int]:
    names = [job.family for job in shop.jobs] + [machine.family for stage in shop.stages for machine in stage.machines]
    return {name: number for number, name in enumerate(name for name in dict.fromkeys(names) if name is not None)}


class SetupTables:
    """Stores each rule's matrix once."""

    def __init__(self, families: dict[str | None, int]) -> None:
        self._families = families
        self._blocks: list[Ints] = []
        self._size = 0
        self._fields: dict[int, tuple[int, ...]] = {}

    def fields_of(self, rule: SetupRule) -> tuple[int, ...]:
        """A machine's fields from `needs_job` to `matrix_size`."""
        if id(rule) not in self._fields:
            at = self._size
            kind, size = self._store(rule)
            self._fields[id(rule)] = (rule.needs_job, kind, rule.default, rule.same_family, at, size)
        return self._fields[id(rule)]

    def times(self) -> Ints:
        return np.concatenate([*self._blocks, np.empty(0, np.int64)])

    def _store(self, rule: SetupRule) -> tuple[int, int]:
        families = self._families
        entries = [
            (families[before], families[after], time)
            for before, row in rule.matrix.items()
            if before in families
            for after, time in row.items()
            if after in families
        ]
        if not entries:
            return FAMILY_SETUP, 0
        befores, afters, times = np.array(entries, np.int64).T
        kind, size = DENSE_SETUP, len(families) + 1
        if self._size + size * size <= MOST_DENSE_CELLS:
            block = np.full((size, size), rule.default)
            np.fill_diagonal(block[1:, 1:], rule.same_family)
            block[befores + 1, afters + 1] = times
        else:
            keys = (befores << FAMILY_BITS) + afters
            kind, size, block = SPARSE_SETUP, len(keys), np.column_stack([keys, times])[keys.argsort()]
        self._blocks.append(block.ravel())
        self._size += block.size
        return kind, size


def note_least_setups(
    shop: Shop, operations: Table[OperationRow], machines: Table[MachineRow], set_up_for: Sequence[str | None]
) -> None:
    """Fills in `least_setup`, and `entry_extra` and `first_setup_saving` where a stage's machines share one rule."""
    first = 0
    for index, stage in enumerate(shop.stages):
        own = slice(first, first := first + len(stage.machines))
        rules = list({id(machine.setup): machine.setup for machine in stage.machines}.values())
        if any(rule is None for rule in rules):
            continue
        rows = np.flatnonzero(operations["stage"] == index)
        visiting = [shop.jobs[job].family for job in operations["job"][rows].tolist()]
        least = np.min([least_setups(rule, visiting, set_up_for[own]) for rule in rules if rule], axis=0)
        operations["least_setup"][rows] = least
        if len(rules) == 1 and (rule := rules[0]):
            entries = entry_setups(rule, visiting)
            entry = np.array([0 if family is None else entries.get(family, 0) for family in visiting])
            operations["entry_extra"][rows] = np.maximum(entry - least, 0)
            machines["first_setup_saving"][own] = first_setup_savings(rule, entries, set_up_for[own])


def least_setups(rule: SetupRule, visiting: Sequence[str | None], set_up_for: Sequence[str | None]) -> list[int]:
    """For each visiting job's family, a time that its set-up is never shorter than, whatever comes before it."""
    present = Counter([*visiting, *set_up_for])
    least = dict.fromkeys(present, rule.default)
    for family, count in present.items():
        if family is not None and count > 1:
            least[family] = min(rule.default, rule.same_family)
    for before, row in rule.matrix.items():
        for after, time in row.items():
            if before in present and after in present:
                least[after] = min(least[after], time)
    return [least[family] for family in visiting]


def entry_setups(rule: SetupRule, visiting: Sequence[str | None]) -> dict[str, int]:
    """For each family, the shortest set-up after a job of another. Empty where all jobs share one family."""
    present = set(visiting)
    if len(present) < 2:
        return {}
    listed: dict[str, list[int]] = {family: [] for family in present if family is not None}
    for before, row in rule.matrix.items():
        for after, time in row.items():
            if before in listed and after in listed and before != after:
                listed[after].append(time)
    return {
        family: min(times if len(times) == len(present) - 1 else [*times, rule.default])
        for family, times in listed.items()
    }


def first_setup_savings(rule: SetupRule, entries: dict[str, int], set_up_for: Sequence[str | None]) -> list[int]:
    """For each machine, the most by which its first set-up can be shorter than that family's entry set-up."""
    by_default = max(0, max(entries.values(), default=0) - rule.default)
    savings = {None: by_default} | {
        before: max(
            by_default,
            *(entries.get(after, 0) - time for after, time in rule.matrix.get(before, {}).items()),
            entries.get(before, 0) - rule.same_family,
        )
        for before in set(set_up_for)
        if before is not None
    }
    return [savings[before] for before in set_up_for]


def late_jobs_never_help(rule: SetupRule, families: set[str | None]) -> bool:
    """Whether taking a job off a machine can never delay the next one. Only then may a proof leave late jobs out.

    A set-up that can run ahead of its job needs the triangle inequality. One that waits for its job needs more: a late
    job can use the idle time to change the family for free, so the time must not depend on what came before.
    """
    names = [family for family in families if family is not None]
    if not rule.matrix:
        return not names or (
            rule.same_family == rule.default if rule.needs_job else rule.same_family <= 2 * rule.default
        )
    if len(names) > MOST_FAMILIES_TO_COMPARE:
        return False
    times = np.full((len(names) + 1, len(names) + 1), rule.default)  # The last row and column: no family.
    for row, before in enumerate(names):
        listed = rule.matrix.get(before, {})
        times[row, :-1] = [listed.get(after, rule.same_family if after == before else rule.default) for after in names]
    if rule.needs_job:
        return bool((times == times[0]).all())
    bridges = range(len(names) + (None in families))
    return all((times <= times[:, [bridge]] + times[bridge]).all() for bridge in bridges)
