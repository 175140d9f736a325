"""Holds work back: on the same machines and in the same order, each operation starts as late as it can."""

import numpy as np

from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Floats, Ints, Table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Handovers, handovers_of
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by
from dueline.solver.model.placement import latest_start, place, setup_time
from dueline.solver.model.replay import MARGIN_STREAM, SEARCH_OPERATIONS, replay_count, replayed
from dueline.solver.model.timetable import Timetable, timetable_of

BUFFERS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 25.0)
"""In standard deviations: the time that each operation is given to overrun in. The first that is safe is taken."""
SAFE_GROWTH, SAFE_RISK = 1.02, 0.001
"""Holding back is safe if the expected tardy weight grows by at most this factor, plus this share of all weight."""


def just_in_time(model: Model, plan: Timetable, margin: int | None) -> Timetable:
    """Without a margin, and where times vary, it holds work back only as far as is safe."""
    deviations = np.array([stage.variation or 0.0 for stage in model.shop.stages])
    if margin is not None or not deviations.any():
        return _held_back(model, plan, margin or 0, 0 * deviations)
    most_risk = SAFE_GROWTH * _risk(model, plan) + SAFE_RISK * model.candidate_weight
    plans = (_held_back(model, plan, 0, buffer * deviations) for buffer in BUFFERS)
    return next((held for held in plans if _risk(model, held) <= most_risk), plan)


def _risk(model: Model, plan: Timetable) -> float:
    count = replay_count(model, SEARCH_OPERATIONS)
    completions = replayed(model, plan.places, MARGIN_STREAM, count, waits_for_first_starts=True)
    return float((completions > model.dues).mean(axis=0) @ model.weights)


def _held_back(model: Model, plan: Timetable, margin: int, buffers: Floats) -> Timetable:
    """No job passes a date that an aim ahead of the request's holds it to, and a promised one stays where it is."""
    jobs, places = model.open_jobs, plan.places.copy()
    wanted = np.minimum(np.where(model.dues < FAR, model.dues - margin, -FAR), model.firm_dates(model.first_rank))
    if model.shop.promise:
        wanted[model.shop.promise.job] = -FAR
    end_by = np.full(model.operation_count, 4 * FAR)
    end_by[model.arrays.jobs["end_operation"][jobs] - 1] = np.maximum(wanted, plan.completions)[jobs]
    order = places["start"].argsort(kind="stable")
    hold_back(
        model.arrays,
        places,
        order,
        handovers_of(model, places),
        buffers,
        end_by,
        np.empty((2, max(len(order), len(model.arrays.machines))), np.int64),
    )
    return timetable_of(model, places)


@kernel
def hold_back(
    shop: ShopArrays,
    places: Table[Place],
    order: Ints,
    handovers: Handovers,
    buffers: Floats,
    end_by: Ints,
    scratch: Ints,
) -> None:
    """It works backwards. Each operation tells those that it waits for by when they must end."""
    lasts, befores = scratch[0], scratch[1]
    for number in range(len(shop.machines)):
        lasts[number] = NONE
    for index in order:
        befores[index], lasts[places[index].machine] = lasts[places[index].machine], index
    for handover in handovers.table[: handovers.firsts[0]]:
        if handover.giver != NONE:
            end_by[handover.giver] = min(end_by[handover.giver], handover.moment)
    for position in range(len(order) - 1, -1, -1):
        index = order[position]
        operation, spot, before = shop.operations[index], places[index], befores[index]
        machine = shop.machines[spot.machine]
        duration = shop.durations[operation.durations_at + machine.column]
        safe_end = start_to_end_by(shop.stretches, machine, end_by[index], int(duration * buffers[operation.stage]))
        start = latest_start(shop.stretches, machine, safe_end, duration)
        if start > spot.start and operation.pinned_start == -FAR:
            spot.start, spot.end = place(shop.stretches, machine, operation, start, 0, start, duration)
        family = machine.family if before == NONE else shop.operations[before].family
        begin = start_to_end_by(
            shop.stretches, machine, spot.start, setup_time(shop.setup_times, machine, family, operation)
        )
        if before != NONE:
            end_by[before] = min(end_by[before], begin)
        for handover in handovers.table[handovers.firsts[index] : handovers.firsts[index + 1]]:
            if handover.giver != NONE:
                end_by[handover.giver] = min(end_by[handover.giver], begin)
        needed, job = begin if machine.needs_job else spot.start, shop.jobs[operation.job]
        if operation.before != NONE:
            end_by[index - 1] = min(end_by[index - 1], needed - shop.operations[index - 1].transfer)
        for link in range(job.first_part, job.end_part if operation.before == NONE else 0):
            end_by[shop.links[link]] = min(end_by[shop.links[link]], needed)
