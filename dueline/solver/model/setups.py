"""Set-up rules as arrays, and what bounds may assume about them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dueline.shop import SetupRule, Shop
from dueline.solver.model.arrays import NONE, Ints
from dueline.solver.model.placement import fill_matrix

MOST_FAMILIES_TO_COMPARE = 200


def family_numbers(shop: Shop) -> dict[str | None, int]:
    """Empty where no stage has set-ups, so that families then tell no jobs apart."""
    if not any(stage.setup for stage in shop.stages):
        return {}
    names = [job.family for job in shop.jobs] + [machine.family for stage in shop.stages for machine in stage.machines]
    return {name: number for number, name in enumerate(dict.fromkeys(names)) if name is not None}


def matrix_table(shop: Shop, families: dict[str | None, int]) -> Ints:
    entries = [
        (index, families[before], families[after], time)
        for index, stage in enumerate(shop.stages)
        if stage.setup
        for before, row in stage.setup.matrix.items()
        if before in families
        for after, time in row.items()
        if after in families
    ]
    table = np.full((1 << (2 * len(entries)).bit_length(), 2), NONE, np.int64)
    if entries:
        fill_matrix(table, np.array(entries, np.int64))
    return table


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
