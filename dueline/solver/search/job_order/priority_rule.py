"""Builds an order one job at a time, always taking the job that a weighted priority rule likes best."""

from typing import NamedTuple

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.model.arrays import NONE, Floats, Instance, Ints, Records, record_type
from dueline.solver.model.placement import setup_time
from dueline.solver.search.job_order.decoding import occupy, route_job

BUILD = record_type("lookahead thrift next size work", "setup_rate gap_rate start_rate")
RIVALS = record_type("step count", "best_base_score")
RIVALS_TRIED = 2


class Builder(NamedTuple):
    waiting: Ints
    """From `next` on, the jobs still to place. Only the first `lookahead` of them compete."""
    base_scores: Floats
    """The part of each job's score that does not depend on the machines' state. The lowest score wins."""
    rivals: Records
    """By family, with the last for none: what this step has seen of it."""
    order: Ints
    no_tweaks: Ints
    machine_state: Ints
    route: Records
    status: Records


@kernel
def build_order(instance: Instance, builder: Builder, budget: int) -> bool:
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
            if _has_better_rivals(instance, builder, job):
                continue
            status.work += len(instance.machines) * (6 if len(instance.stretches) else 3)
            if _route(instance, builder, job) > instance.jobs[job].due:
                _take_out(builder, position)
                best += best != NONE
                builder.rivals[instance.jobs[job].family].step = 0
                continue
            score = builder.base_scores[job] + _waste(instance, builder, job)
            if best == NONE or score < best_score:
                best, best_score = position, score
        if best != NONE:
            job = builder.order[status.size] = waiting[best]
            status.size += 1
            _route(instance, builder, job)
            occupy(instance, state, job, builder.route)
            _take_out(builder, best)
    return False


@inlined
def _has_better_rivals(instance: Instance, builder: Builder, job: int) -> bool:
    """A family's jobs fare much alike on the machines, so only its most urgent and its best scored are tried."""
    family, step = instance.jobs[job].family, builder.status[0].size + 1
    rivals, score = builder.rivals[family], builder.base_scores[job]
    if rivals.step != step:
        rivals.step, rivals.count, rivals.best_base_score = step, 0, score
    is_beaten = rivals.count >= RIVALS_TRIED * (8 if family == NONE else 1) and score >= rivals.best_base_score
    rivals.count, rivals.best_base_score = rivals.count + 1, min(score, rivals.best_base_score)
    return bool(is_beaten)


@helper
def _route(instance: Instance, builder: Builder, job: int) -> int:
    return route_job(instance, builder.machine_state, job, builder.no_tweaks, builder.status[0].thrift, builder.route)


@helper
def _waste(instance: Instance, builder: Builder, job: int) -> float:
    """What the route just found would cost in set-ups and idle machines, and how late it starts."""
    status, state = builder.status[0], builder.machine_state
    waste, start_rate = 0.0, status.start_rate
    for stage in range(len(instance.stages)):
        rule, spot = instance.stages[stage], builder.route[stage]
        if spot.machine != NONE:
            setup = setup_time(instance, stage, state[len(instance.machines) + spot.machine], job)
            gap = spot.start - setup - state[spot.machine]
            waste += (status.setup_rate * setup + status.gap_rate * gap) / (rule.end_machine - rule.first_machine)
            waste, start_rate = waste + start_rate * spot.start, 0.0
    return waste


@helper
def _take_out(builder: Builder, position: int) -> None:
    for index in range(position, builder.status[0].next, -1):
        builder.waiting[index] = builder.waiting[index - 1]
    builder.status[0].next += 1
