"""Set-up rules as arrays, and what bounds may assume about them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from dueline.shop import SetupRule, Shop
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import DENSE_SETUP, FAMILY_SETUP, FAR, SPARSE_SETUP, MachineRow, OperationRow
from dueline.solver.model.placement import FAMILY_BITS

MOST_FAMILIES_TO_COMPARE = 200
MOST_DENSE_CELLS = 2_000_000
"""In all matrices together. A dense one is quicker to read, but one of 20,000 families would not fit."""

Columns = Mapping[str | None, int]
"""The families that visit a stage, numbered from 0."""


def family_numbers(shop: Shop) -> dict[str | None, int]:
    names = [job.family for job in shop.jobs] + [machine.family for stage in shop.stages for machine in stage.machines]
    names += [step.family for job in shop.jobs for step in job.route if step.family is not None]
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
    shop: Shop,
    operations: Table[OperationRow],
    machines: Table[MachineRow],
    families: Sequence[str | None],
    set_up_for: Sequence[str | None],
) -> None:
    """Fills in `least_setup` and `entry_extra`, which in a stage depend on the family alone, and the first set-ups.

    `families` are by number, and last None.
    """
    first, by_stage = 0, operations["stage"].argsort(kind="stable")
    edges = operations["stage"][by_stage].searchsorted(np.arange(len(shop.stages) + 1)).tolist()
    for index, stage in enumerate(shop.stages):
        own = slice(first, first := first + len(stage.machines))
        if any(machine.setup is None for machine in stage.machines):
            continue
        rows = by_stage[edges[index] : edges[index + 1]]
        visiting = [families[family] for family in operations["family"][rows].tolist()]
        if visiting:
            visits = Counter(visiting)
            columns = {family: column for column, family in enumerate(visits)}
            starts = [(machine.setup, family) for machine, family in zip(stage.machines, set_up_for[own], strict=True)]
            firsts = np.array([setups_after(rule, family, columns) for rule, family in starts if rule])
            rules = {id(rule): rule for rule, _ in starts if rule}.values()
            # Where all jobs share one family, only a machine's first set-up enters it.
            entries = np.min([entry_setups(rule, columns) for rule in rules] if len(columns) > 1 else firsts, axis=0)
            least = np.min([entries, *firsts, *[_repeat_setups(rule, visits) for rule in rules]], axis=0)
            own_columns = [columns[family] for family in visiting]
            operations["least_setup"][rows] = least[own_columns]
            operations["entry_extra"][rows] = (entries - least)[own_columns]
            machines["first_setup_saving"][own] = (entries - firsts).max(axis=1, initial=0)
            machines["least_first_setup"][own] = firsts.min(axis=1)


def setups_after(rule: SetupRule, before: str | None, columns: Columns) -> Ints:
    """The set-up from one family to each of `columns`."""
    times = np.full(len(columns), rule.default)
    if before is not None:
        for after, time in ({before: rule.same_family} | dict(rule.matrix.get(before, {}))).items():
            if after in columns:
                times[columns[after]] = time
    return times


def entry_setups(rule: SetupRule, columns: Columns) -> Ints:
    """For each of two or more families, the shortest set-up after another of them."""
    listed: dict[int, list[int]] = defaultdict(list)
    for before, row in rule.matrix.items():
        for after, time in row.items() if before in columns else ():
            if after in columns and before != after:
                listed[columns[after]].append(time)
    entries = np.full(len(columns), rule.default)
    for column, times in listed.items():
        entries[column] = min(times if len(times) == len(columns) - 1 else [*times, rule.default])
    return entries


def _repeat_setups(rule: SetupRule, visits: Counter[str | None]) -> Ints:
    """Each family's set-up after itself; FAR for one that comes only once. Jobs without a family pay the default."""
    times = [
        rule.default
        if family is None
        else rule.matrix.get(family, {}).get(family, rule.same_family)
        if count > 1
        else FAR
        for family, count in visits.items()
    ]
    return np.array(times, np.int64)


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
