"""Builds an order one job at a time, always taking the job that a weighted priority rule likes best."""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table
from dueline.solver.dispatch.list_scheduling import occupy_machines, route_job
from dueline.solver.model.arrays import NONE, Place, ShopArrays
from dueline.solver.model.placement import setup_time

RIVALS_TRIED = 2
"""Of each family at each step, by urgency. More finds a better job now and then, and slows every build."""


class Build(Record):
    lookahead: int
    setup_aversion: int
    next: int
    """The first of `waiting` that is still to be placed."""
    size: int
    work: int
    setup_rate: float
    gap_rate: float
    start_rate: float


class Rivals(Record):
    """What one step has seen of a family."""

    step: int
    count: int
    best_base_score: float


class OrderBuilder(NamedTuple):
    waiting: Ints
    """From `next` on, the jobs still to place. Only the first `lookahead` of them compete."""
    base_scores: Floats
    """The part of each job's score that does not depend on the machines' state. The lowest score wins."""
    rivals: Table[Rivals]
    """By family, with the last for none."""
    order: Ints
    no_tweaks: Ints
    machine_state: Ints
    places: Table[Place]
    status: Table[Build]


@kernel
def build_order(shop: ShopArrays, builder: OrderBuilder, budget: int) -> bool:
    """Go on for about `budget`; False once no job is waiting. A job that would be late is left out."""
    status, waiting, state = builder.status[0], builder.waiting, builder.machine_state
    status.work = 0
    while status.next < len(waiting):
        if status.work > budget:
            return True
        best, best_score = NONE, 0.0
        for position in range(status.next, min(status.next + status.lookahead, len(waiting))):
            job = waiting[position]
            status.work += 3
            if _has_better_rivals(shop, builder, job):
                continue
            status.work += len(shop.machines) * (6 if len(shop.stretches) else 3)
            if _route(shop, builder, job) > shop.jobs[job].due:
                _take_out(builder, position)
                best += best != NONE
                builder.rivals[shop.jobs[job].family].step = 0
                continue
            score = builder.base_scores[job] + _waste(shop, builder, job)
            if best == NONE or score < best_score:
                best, best_score = position, score
        if best != NONE:
            job = builder.order[status.size] = waiting[best]
            status.size += 1
            _route(shop, builder, job)
            occupy_machines(shop, state, job, builder.places)
            _take_out(builder, best)
    return False


@inlined
def _has_better_rivals(shop: ShopArrays, builder: OrderBuilder, job: int) -> bool:
    """A family's jobs fare much alike on the machines, so only its most urgent and its best scored are tried."""
    family, step = shop.jobs[job].family, builder.status[0].size + 1
    rivals, score = builder.rivals[family], builder.base_scores[job]
    if rivals.step != step:
        rivals.step, rivals.count, rivals.best_base_score = step, 0, score
    is_beaten = rivals.count >= RIVALS_TRIED * (8 if family == NONE else 1) and score >= rivals.best_base_score
    rivals.count, rivals.best_base_score = rivals.count + 1, min(score, rivals.best_base_score)
    return bool(is_beaten)


@helper
def _route(shop: ShopArrays, builder: OrderBuilder, job: int) -> int:
    return route_job(
        shop, builder.machine_state, job, builder.no_tweaks, builder.status[0].setup_aversion, builder.places
    )


@inlined
def _waste(shop: ShopArrays, builder: OrderBuilder, job: int) -> float:
    """What the route just found would cost in set-ups and idle machines, and how late it starts."""
    status, state = builder.status[0], builder.machine_state
    waste, start_rate = 0.0, status.start_rate
    for index in range(shop.jobs[job].first_operation, shop.jobs[job].end_operation):
        operation, spot = shop.operations[index], builder.places[index]
        stage, family = shop.stages[operation.stage], state[len(shop.machines) + spot.machine]
        setup = setup_time(shop.setup_times, shop.machines[spot.machine], family, operation)
        gap = spot.start - setup - state[spot.machine]
        waste += (status.setup_rate * setup + status.gap_rate * gap) / (stage.end_machine - stage.first_machine)
        waste, start_rate = waste + start_rate * spot.start, 0.0
    return waste


@inlined
def _take_out(builder: OrderBuilder, position: int) -> None:
    for index in range(position, builder.status[0].next, -1):
        builder.waiting[index] = builder.waiting[index - 1]
    builder.status[0].next += 1
