"""Smaller and looser shops. If one of these has no plan with all its jobs on time, neither has the shop itself.

Leaving jobs out loosens a shop only if late jobs never help, so such proofs start from `loosened`.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, LEAST_SETUP, NO_SETUP, NONE, JobRow, OperationRow, ShopArrays
from dueline.solver.model.model import Model


class Excerpt(NamedTuple):
    """A shop whose jobs all have operations. A tree tries them in their order, and needs parts before assemblies."""

    operations: Ints
    """The model's numbers for the operations of `shop`."""
    shop: ShopArrays


def loosened(model: Model, *, keeps_resources: bool) -> ShopArrays:
    """A relaxation in which leaving a job out never hurts another.

    A job waits for its parts only until they could be complete at best, and frozen operations keep only their machines.
    A resource counts only where no set-up depends on the job before: a longer one would hold it sooner.
    """
    shop = model.relaxed_setups
    if not model.has_side_constraints:
        return shop
    jobs, operations = shop.jobs.copy(), shop.operations.copy()
    open_jobs = model.open_jobs
    jobs["release"][open_jobs] = operations["earliest_arrival"][jobs["first_operation"][open_jobs]]
    jobs["end_part"], jobs["end_assembly"], operations["follows"] = jobs["first_part"], jobs["first_assembly"], NONE
    shop = shop._replace(jobs=jobs, operations=operations, links=shop.links[:0])
    kinds = shop.machines["setup_kind"]
    changing_stages = shop.machines["stage"][(kinds != NO_SETUP) & (kinds != LEAST_SETUP)]
    is_dropped = np.isin(operations["stage"], changing_stages) | (not keeps_resources)
    operations["end_use"][is_dropped] = operations["first_use"][is_dropped]
    if (operations["first_use"] < operations["end_use"]).any():
        return shop
    return shop._replace(resources=shop.resources[:0], uses=shop.uses[:0], holds=shop.holds[:0])


def excerpt_of(shop: ShopArrays, jobs: Ints) -> Excerpt:
    """Just these jobs, in this order. Where the shop has assemblies or frozen work, they must be all its open jobs."""
    rows = shop.jobs[jobs]
    counts = rows["end_operation"] - rows["first_operation"]
    ends = counts.cumsum()
    numbers = (rows["end_operation"] - ends).repeat(counts) + np.arange(ends[-1])
    operations = shop.operations[numbers]
    follows = operations["follows"]
    if len(shop.links) or np.count_nonzero(follows != NONE):
        renumbered, machines = np.empty(len(shop.operations), np.int64), shop.machines.copy()
        renumbered[numbers] = np.arange(len(numbers))
        for column in (follows, machines["last_frozen"]):
            column[column >= 0] = renumbered[column[column >= 0]]
        shop = shop._replace(machines=machines, links=renumbered[shop.links])
    return Excerpt(numbers, _with_routes(shop, rows, operations, counts))


def one_stage(excerpt: Excerpt, stage: int) -> Excerpt:
    """As if no job ever had to wait elsewhere. Each visit is a job, with only the window that the rest leaves it."""
    visits = (excerpt.shop.operations["stage"] == stage).nonzero()[0]
    operations = excerpt.shop.operations[visits]
    jobs = excerpt.shop.jobs[operations["job"]]
    jobs["release"], jobs["due"], operations["transfer"] = operations["earliest_arrival"], operations["latest_end"], 0
    return _by_urgency(excerpt.operations[visits], _with_routes(excerpt.shop, jobs, operations, np.ones_like(visits)))


def mirrored(excerpt: Excerpt) -> Excerpt:
    """Time and the routes run backwards, so that a tree meets a shortage of time near the due dates first.

    It assumes a `loosened` shop with no set-ups and no closed time. Machines' ready times survive only as each stage's
    earliest, and what fixed operations hold is dropped; both loosen the shop.
    """
    shop = excerpt.shop
    jobs, operations, machines = shop.jobs[::-1].copy(), shop.operations[::-1].copy(), shop.machines.copy()
    first_ready = np.minimum.reduceat(machines["ready"], shop.stages["first_machine"])[operations["stage"]]
    operations["latest_end"] = -np.max(
        [operations["earliest_arrival"], operations["pinned_start"], first_ready], axis=0
    )
    # A transfer belongs to the operation before it, which is now the other one. A job's last has none.
    operations["transfer"], operations["pinned_start"] = np.roll(operations["transfer"], -1), -FAR
    counts = jobs["end_operation"] - jobs["first_operation"]
    jobs["release"] = -jobs["due"]
    jobs["due"] = operations["latest_end"][counts.cumsum() - 1]
    machines["ready"] = jobs["release"].min()
    shop = _with_routes(shop._replace(machines=machines, holds=shop.holds[:0]), jobs, operations, counts)
    return _by_urgency(excerpt.operations[::-1], shop)


def busiest_stages(excerpt: Excerpt) -> list[int]:
    """The stages that these jobs visit, by falling load within the span of their windows there."""
    stages, operations = excerpt.shop.stages, excerpt.shop.operations
    visited, opens, closes = operations["stage"], np.full(len(stages), FAR), np.full(len(stages), -FAR)
    np.minimum.at(opens, visited, operations["earliest_arrival"])
    np.maximum.at(closes, visited, operations["latest_end"])
    room = np.maximum(closes - opens, 1) * (stages["end_machine"] - stages["first_machine"])
    loads = np.bincount(visited, operations["shortest"], len(stages)) / room
    return [stage for stage in (-loads).argsort(kind="stable").tolist() if loads[stage]]


def _by_urgency(numbers: Ints, shop: ShopArrays) -> Excerpt:
    work = np.add.reduceat(shop.operations["shortest"], shop.jobs["first_operation"])
    order, shop = excerpt_of(shop, (shop.jobs["due"] - work).argsort(kind="stable"))
    return Excerpt(numbers[order], shop)


def _with_routes(shop: ShopArrays, jobs: Table[JobRow], operations: Table[OperationRow], counts: Ints) -> ShopArrays:
    """Gives each job in turn so many of the operations."""
    ends, numbers = counts.cumsum(), np.arange(len(operations))
    jobs["first_operation"], jobs["end_operation"] = ends - counts, ends
    operations["job"] = np.arange(len(jobs)).repeat(counts)
    operations["before"], operations["after"] = numbers - 1, numbers + 1
    operations["before"][ends - counts] = operations["after"][ends - 1] = NONE
    return shop._replace(jobs=jobs, operations=operations)
