"""Holds work back: on the same machines and in the same order, each operation starts as late as it can.

Batches and crews stay as they are. A later start never lacks stock that an earlier one had.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Floats, Record, Table, new_table
from dueline.solver.compiling.references import by_reference
from dueline.solver.dispatch.shifting import MOST_RETURNS
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Handover, Handovers, handovers_of
from dueline.solver.model.links import Links, last_start, links_of, write_times
from dueline.solver.model.model import Model
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share, spell_from, spell_until, start_of_work
from dueline.solver.model.replay import MARGIN_STREAM, SEARCH_OPERATIONS, replay_count, replayed
from dueline.solver.model.timetable import Timetable, timetable_of

BUFFERS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 25.0)
"""In standard deviations: the time that each operation is given to overrun in. The first that is safe is taken."""
SAFE_GROWTH, SAFE_RISK = 1.02, 0.001
"""Holding back is safe if the expected tardy weight grows by at most this factor, plus this share of all weight."""


class Limit(Record):
    """What the later work asks of a run. It only ever gets stricter."""

    start_by: int
    end_by: int
    buffer: int
    """So much open time is left between its end and `end_by`."""
    is_timed: bool
    returns: int


class Holdback(NamedTuple):
    early: Table[Place]
    places: Table[Place]
    links: Links
    handovers: Handovers
    limits: Table[Limit]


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
    jobs, early, operations = model.open_jobs, plan.places, model.arrays.operations
    wanted = np.minimum(np.where(model.dues < FAR, model.dues - margin, -FAR), model.firm_dates(model.first_rank))
    if model.shop.promise:
        wanted[model.shop.promise.job] = -FAR
    links, limits = links_of(model, early), new_table(Limit, len(early), start_by=FAR, end_by=4 * FAR)
    leaders, lasts = links.table["leader"], model.arrays.jobs["end_operation"][jobs] - 1
    np.minimum.at(limits["end_by"], leaders[lasts], np.maximum(wanted, plan.completions)[jobs])
    start_by = np.where(operations["pinned_start"] > -FAR, early["start"], links.table["start_by"])
    np.minimum.at(limits["start_by"], leaders, start_by)
    # A buffer could outlast a longest wait, so it goes behind the step that follows the wait.
    totals, has_room = (
        (links.table["duration"] * buffers[operations["stage"]]).astype(np.int64).cumsum(),
        links.table["wait"] == FAR,
    )
    np.maximum.at(limits["buffer"], leaders[has_room], np.diff(totals[has_room], prepend=0))
    work = Holdback(early, early.copy(), links, handovers_of(model, early, links), limits)
    hold_back(model.arrays, work)
    return timetable_of(model, work.places)


@kernel
def hold_back(shop: ShopArrays, work: Holdback) -> None:
    """It works backwards, and each run limits those that it waits for. A longest wait sends it back to a later one.

    The early plan meets every limit, so no run gets earlier than there.
    """
    shop, work = by_reference(shop), by_reference(work)
    for handover in work.handovers.table[: work.handovers.firsts[0]]:
        _limit_giver(work, handover, handover.moment)
    position = len(work.links.order) - 1
    while position >= 0:
        leader = work.links.order[position]
        if not at(work.limits, leader).is_timed:
            _time_late(shop, work, leader)
            _limit_earlier_runs(shop, work, leader)
            position = max(position, _limit_next_steps(shop, work, leader) + 1)
        position -= 1


@inlined
def _limit(work: Holdback, index: int, start_by: int, end_by: int) -> None:
    limit = at(work.limits, at(work.links.table, index).leader)
    limit.is_timed &= start_by >= limit.start_by and end_by >= limit.end_by
    limit.start_by, limit.end_by = min(limit.start_by, start_by), min(limit.end_by, end_by)


@inlined
def _limit_giver(work: Holdback, handover: Handover, moment: int) -> None:
    if handover.giver != NONE:
        _limit(
            work, handover.giver, moment if handover.is_at_start else FAR, 4 * FAR if handover.is_at_start else moment
        )


@inlined
def _time_late(shop: ShopArrays, work: Holdback, leader: int) -> None:
    link, limit, early = at(work.links.table, leader), at(work.limits, leader), at(work.early, leader)
    stretches, holders, run = (
        shop.stretches,
        work.links.holders[link.first_holder : link.end_holder],
        work.links.runs[0],
    )
    end_by = start_of_work(stretches, holders, False, limit.end_by, limit.buffer)
    if at(shop.machines, early.machine).pausable:
        start = start_of_work(stretches, holders, False, end_by, link.length)
        if start > limit.start_by:
            # If that moment is closed, the work is done before. It could else begin in a shift's last millisecond.
            is_open = spell_from(stretches, holders, False, limit.start_by)[0] == limit.start_by
            start = start_of_work(stretches, holders, False, limit.start_by, 0 if is_open else link.length)
    else:
        opens, start = min(end_by, limit.start_by + link.length), -4 * FAR
        while start < opens and opens > early.start:
            opens, closes = spell_until(stretches, holders, False, opens)
            start = closes - link.length if closes - link.length >= opens else start
    run.start = limit.start_by = max(start, early.start)
    limit.is_timed = True
    run.begin = start_of_work(stretches, holders, True, run.start, link.setup)
    run.end = end_of_work(stretches, holders, False, run.start, link.length)
    run.first_lot = end_of_work(stretches, holders, False, run.start, lot_share(link.length, link.lots))
    write_times(work.links.table, work.places, leader, run)


@inlined
def _limit_earlier_runs(shop: ShopArrays, work: Holdback, leader: int) -> None:
    links, link, spot, member = work.links, at(work.links.table, leader), at(work.places, leader), leader
    if link.machine_before != NONE:
        _limit(work, link.machine_before, FAR, spot.setup_start)
    for handover in work.handovers.table[work.handovers.firsts[leader] : work.handovers.firsts[leader + 1]]:
        _limit_giver(work, handover, spot.setup_start)
    needed = spot.setup_start if at(shop.machines, spot.machine).needs_job else spot.start
    while member != NONE:
        operation = at(shop.operations, member)
        if operation.before == NONE:
            for part in shop.links[at(shop.jobs, operation.job).first_part : at(shop.jobs, operation.job).end_part]:
                _limit(work, part, FAR, needed)
        else:
            before, transfer = at(links.table, operation.before), at(shop.operations, operation.before).transfer
            start_by, end_by = FAR, needed - transfer
            if link.incoming_lots > 1:
                holders, share = (
                    links.holders[before.first_holder : before.end_holder],
                    lot_share(before.length, before.lots),
                )
                start_by = start_of_work(shop.stretches, holders, False, end_by, share)
                holders, share = links.holders[link.first_holder : link.end_holder], lot_share(link.length, before.lots)
                end_by = start_of_work(shop.stretches, holders, False, spot.end, share) - transfer
            _limit(work, operation.before, start_by, end_by)
        member = at(links.table, member).next_member


@inlined
def _limit_next_steps(shop: ShopArrays, work: Holdback, leader: int) -> int:
    """Returns the last position of a run that now waits too long, or NONE."""
    table, member, position = work.links.table, leader, NONE
    while member != NONE:
        link, after = at(table, member), member + 1
        if link.wait < FAR and at(work.places, after).start > last_start(shop, table, work.places, after):
            own = at(work.limits, member)
            own.returns += 1
            _limit(
                work,
                after,
                last_start(shop, table, work.places if own.returns < MOST_RETURNS else work.early, after),
                4 * FAR,
            )
            position = max(position, at(table, at(table, after).leader).position)
        member = link.next_member
    return position
