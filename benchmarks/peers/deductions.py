"""What the CP-SAT model is told beyond the rules: which jobs it may leave out, and how much work fits where."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from benchmarks.peers.peer_shop import Bank, Operation, PeerShop

ROWS_PER_WINDOW_START = 120
WINDOW_STARTS = 6


class Pool(NamedTuple):
    """Machines, or the units of a resource, and the operations that cannot do without them."""

    units: dict[Operation, int]
    ready: list[int]
    are_machines: bool


def pools(shop: PeerShop, operations: list[Operation]) -> Iterator[Pool]:
    """Each stage, each bank with work of its own, and each resource."""
    for index, stage in enumerate(shop.stages):
        here = [op for op in operations if op.stage == index]
        for banks in [stage.banks] + [[bank] for bank in stage.banks if len(stage.banks) > 1]:
            if own := {op: 1 for op in here if all(bank in banks for bank in op.durations)}:
                yield Pool(own, [bank.ready for bank in banks for _ in bank.machines], are_machines=True)
    holders: dict[int, dict[Operation, int]] = defaultdict(dict)
    for op in operations:
        for resource, units in op.uses:
            holders[resource][op] = units
    yield from (Pool(held, [0] * shop.capacities[resource], are_machines=False) for resource, held in holders.items())


def capacity_rows(shop: PeerShop, pool: Pool) -> Iterator[tuple[dict[int, int], int]]:
    """(work by job, capacity): what on-time jobs that arrive from some moment must do here by a later one fits."""
    latest_end = {op: shop.jobs[op.job].due - op.tail for op in pool.units}
    has_releases = any(job.route[0].head for job in shop.jobs)
    for since in _spread(sorted({op.head for op in pool.units}), WINDOW_STARTS) if has_releases else [0]:
        inside = [op for op in pool.units if op.head >= since]
        openings = _openings(shop, pool, inside)
        spans = [(op.job, latest_end[op] - op.shortest, op.shortest, pool.units[op]) for op in inside]
        for until in _spread(sorted({latest_end[op] for op in inside}), ROWS_PER_WINDOW_START):
            work: dict[int, int] = Counter()
            for job, start, length, units in spans:
                if until > start:
                    work[job] += units * min(until - start, length)
            capacity = sum(max(0, until - opening) for opening in openings)
            if sum(work.values()) > capacity:
                yield work, capacity


def least_makespan(shop: PeerShop, pool: Pool) -> int:
    """However many of the pool's machines work, they share all of its work, and some job's tail follows."""
    work = sum(units * op.shortest for op, units in pool.units.items())
    idle_times = accumulate(_openings(shop, pool, list(pool.units)))
    done = min(-(-(work + idle) // count) for count, idle in enumerate(idle_times, start=1))
    return done + min(op.tail for op in pool.units)


def tardy_jobs_can_help(shop: PeerShop) -> bool:
    """Whether running a tardy job early could shorten another's set-up, so that a model may not leave it out."""
    return any(
        _has_bridge(bank, operations)
        for stage in shop.stages
        for bank in stage.banks
        if bank.setups and (operations := [op for op in stage.operations if bank in op.durations])
    )


def _has_bridge(bank: Bank, operations: list[Operation]) -> bool:
    families = list({op.family for op in operations})
    times = np.array([[bank.setups[before, after] for after in families] for before in [*families, bank.first_family]])
    if bank.needs_job or any(op.holds_resources for op in operations):
        # Even under the triangle inequality, a tardy job can pay for a set-up that would hold another job or its tool.
        return bool((times != times[0]).any())
    shortest = min(op.durations[bank] for op in operations)
    return any((times > times[:, [via]] + shortest + times[via]).any() for via in range(len(families)))


def _openings(shop: PeerShop, pool: Pool, operations: list[Operation]) -> list[int]:
    """The k-th machine to start needs k machines ready and k jobs through the stage before."""
    if not pool.are_machines:
        return [min(op.head for op in operations)] * len(pool.ready)
    limits = [sorted(pool.ready), sorted(op.head for op in operations)]
    fed = [before for op in operations for before, _ in op.waits_for if before.job == op.job]
    if len(fed) == len(operations) and len({op.stage for op in fed}) == 1:
        earliest, machines = min(op.head for op in fed), shop.stages[fed[0].stage].machine_count
        limits.append([earliest + -(-work // machines) for work in accumulate(sorted(op.shortest for op in fed))])
    return [max(column) for column in zip(*limits, strict=False)]


def _spread(values: list[int], count: int) -> list[int]:
    """At most `count` values, evenly spaced, with the first and the last."""
    if len(values) <= count:
        return values
    return [values[i * (len(values) - 1) // (count - 1)] for i in range(count)]
