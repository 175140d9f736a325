"""Gives an operation to other people where they are idle and would end it sooner. Nothing else moves."""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, inlined, kernel, outlined
from dueline.solver.compiling.records import Flags, Record, Table, new_table
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Holding, holdings_of
from dueline.solver.model.links import Links, note_arrivals, time_on, write_times
from dueline.solver.model.model import Model
from dueline.solver.model.plant.crews import hold, needs_on
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share, time_run
from dueline.solver.model.plant.tables import ANY_CREW, Holder, NeedRow, PlantRules


class Diary(Record):
    """A resource, as far as the pass has come. It counts as idle only while none of its units is held."""

    free: int
    next: int
    end: int
    """The range of its holdings that are still to come."""


class Roster(NamedTuple):
    places: Table[Place]
    links: Links
    rules: PlantRules
    holdings: Table[Holding]
    diaries: Table[Diary]
    is_kept: Flags


def restaff(model: Model, places: Table[Place], links: Links, is_kept: Flags) -> bool:
    """Returns whether anything moved, which leaves `links` out of date. Kept work and batches stay as they are."""
    holdings, ends = holdings_of(model, places, links), places["end"].copy()
    edges = holdings["resource"].searchsorted(np.arange(len(model.arrays.resources) + 1))
    diaries = new_table(Diary, len(edges) - 1, free=-FAR, next=edges[:-1], end=edges[1:])
    restaff_runs(model.arrays, Roster(places, links, model.new_rules(), holdings, diaries, is_kept))
    return not np.array_equal(ends, places["end"])


@kernel
def restaff_runs(shop: ShopArrays, roster: Roster) -> None:
    shop, roster = by_reference(shop), by_reference(roster)
    for leader in roster.links.order:
        link, spot = at(roster.links.table, leader), at(roster.places, leader)
        may_move = link.next_member == NONE and not roster.is_kept[leader]
        count = _move_to_idle_crew(shop, roster, leader) if may_move else 0
        for row in range(1, count or link.end_holder - link.first_holder):
            holder = at(roster.rules.holders, row) if count else at(roster.links.holders, link.first_holder + row)
            diary = at(roster.diaries, holder.resource)
            diary.free = max(diary.free, spot.start if holder.setup_only else spot.end)


@inlined
def _move_to_idle_crew(shop: ShopArrays, roster: Roster, index: int) -> int:
    """Each need in turn gets the quickest who is idle. Returns the number of holders, or 0 if it stays as it is."""
    links, rules, run = roster.links, roster.rules, roster.links.runs[0]
    link, spot = at(links.table, index), at(roster.places, index)
    needs, before = needs_on(rules, index, spot.machine), link.machine_before
    run.free = at(shop.machines, spot.machine).ready if before == NONE else at(roster.places, before).end
    note_arrivals(shop, links, roster.places, index)
    if needs.first_seat == needs.end or max(run.free + link.setup, run.arrival) + link.length >= spot.end:
        return 0
    run.end_from = at(roster.places, index + 1).start - link.wait if link.wait < FAR else -FAR
    # This notes all that the run is timed from, whatever its crew.
    time_on(shop, links, index, spot.machine, run.free, link.setup, link.length)
    machine, count, crew = at(shop.machines, spot.machine), 1, ANY_CREW
    rules.holders[0].first_stretch, rules.holders[0].end_stretch = machine.first_stretch, machine.end_stretch
    for need in rules.needs[needs.first : needs.end]:
        if link.setup or not need.setup_only:
            best, best_end, count = NONE, spot.end, count + 1
            for choice in range(need.choice_count):
                end = _end_with(shop, roster, index, rules.holders[:count], need, choice)
                best, best_end = (choice, end) if end < best_end else (best, best_end)
            if best == NONE:
                return 0
            _end_with(shop, roster, index, rules.holders[:count], need, best)
            crew |= (best + 1 & need.mask) << need.shift
    run.first_lot = end_of_work(
        shop.stretches, rules.holders[:count], False, run.start, lot_share(link.length, link.lots)
    )
    if count == 1 or run.start > spot.start or run.first_lot > spot.first_lot:
        return 0
    spot.crew = crew
    write_times(links.table, roster.places, index, run)
    return count


@outlined
def _end_with(shop: ShopArrays, roster: Roster, index: int, holders: Table[Holder], need: NeedRow, choice: int) -> int:
    """Times the run with this choice as its last holder. FAR if one of them is wanted elsewhere before it is done."""
    run, resource = roster.links.runs[0], roster.rules.choices[need.first_choice + choice]
    hold(shop, holders[len(holders) - 1], resource, need.units, need.setup_only)
    free, start_by, end_by = run.free, FAR, FAR
    for row in range(1, len(holders)):
        holder = at(holders, row)
        if need.mask and holder.resource == resource and row + 1 < len(holders):
            return FAR
        wanted = _next_wanted(roster, holder.resource, index)
        free = max(free, at(roster.diaries, holder.resource).free)
        start_by, end_by = (min(start_by, wanted), end_by) if holder.setup_only else (start_by, min(end_by, wanted))
    if max(free, run.arrival - run.setup) + run.setup + run.duration > min(end_by, at(roster.places, index).end - 1):
        return FAR
    time_run(shop.stretches, holders, run, free)
    return run.end if run.start <= start_by and run.end <= end_by else FAR


@inlined
def _next_wanted(roster: Roster, resource: int, index: int) -> int:
    """When the first run after this one needs the resource. Fixed work that begins by its start makes it free later."""
    diary, table = at(roster.diaries, resource), roster.links.table
    while diary.next < diary.end:
        holding = at(roster.holdings, diary.next)
        if holding.operation == NONE and holding.begin <= at(roster.places, index).start:
            diary.free = max(diary.free, holding.end)
        elif holding.operation == NONE or at(table, holding.operation).position > at(table, index).position:
            return holding.begin
        diary.next += 1
    return FAR
