"""Makes a plan tight: no operation could end sooner in a gap, with nothing else moved and no aim made worse.

A pass takes the operations in order of start, and moves each to the gap in which it ends first. No other operation gets
later, so no date suffers. The room that one leaves may suit another, so passes go on until nothing moves.

Under the plant's rules each pass first shifts all work left, and looks for quicker crews. Then a batch moves to a gap
as one, work takes its crew along, and no wait that was kept is missed.
"""

import numpy as np

from dueline.solver.compiling.records import Flags, Table, new_table
from dueline.solver.dispatch.gap_board import Board, MachineSweep, Neighbours
from dueline.solver.dispatch.gap_filling import fill_gaps
from dueline.solver.dispatch.restaffing import restaff
from dueline.solver.dispatch.shifting import shift_left
from dueline.solver.dispatch.usage import NO_USAGE, usage_of
from dueline.solver.model.arrays import FAR, NONE, Place
from dueline.solver.model.changes import changed_operations
from dueline.solver.model.links import NO_LINKS, Links, links_of
from dueline.solver.model.model import Model
from dueline.solver.model.plant.building import NO_RULES, Plant
from dueline.solver.model.timetable import Timetable, timetable_of

PLANT_WORK, LEAST_PASSES = 200_000, 4
"""In operations, over all passes. Steps that a short wait ties together can gain only a little in each."""


def tightened(model: Model, plan: Timetable) -> Timetable:
    is_kept = np.zeros(model.operation_count, bool)
    if "changes" in model.aims:
        is_kept = ~changed_operations(model, plan.places, plan.order) & (model.arrays.operations["old_machine"] != NONE)
    return _in_passes(model, plan, is_kept)


def shifted_left(model: Model, plan: Timetable) -> Timetable:
    """Every machine keeps its order."""
    return _in_passes(model, plan, np.ones(model.operation_count, bool))


def _in_passes(model: Model, plan: Timetable, is_kept: Flags) -> Timetable:
    arrays, places, order = model.arrays, plan.places.copy(), plan.order
    neighbours, sweeps = new_table(Neighbours, len(places)), new_table(MachineSweep, len(arrays.machines))
    links = links_of(model, places) if model.plant or len(arrays.uses) else NO_LINKS
    neighbours["holds"] = arrays.operations["first_use"] < arrays.operations["end_use"]
    if model.plant:
        order, is_kept = links.order, np.bincount(links.table["leader"], is_kept, len(places)) > 0
    kept, kept_ahead = order[is_kept[order]], np.full(len(places), NONE)
    if len(kept):
        kept = kept[places["machine"][kept].argsort(kind="stable")]
        kept_ahead[kept[1:]] = np.where(np.diff(places["machine"][kept]) == 0, kept[:-1], NONE)
    for passes in range(LEAST_PASSES + PLANT_WORK // (len(places) + 1) if model.plant else FAR):
        has_moved = False
        if model.plant:
            links = links_of(model, places) if passes else links
            has_moved = shift_left(model, places, links)
            if model.plant.rules.needs["mask"].any() and not is_kept.all() and restaff(model, places, links, is_kept):
                has_moved, links = True, links_of(model, places)
            _note_crews(model, model.plant, places, links, neighbours)
        order = order[places["start"][order].argsort(kind="stable")]
        usage = usage_of(model, places, links) if len(arrays.resources) else NO_USAGE
        rules, counts_setups = model.plant.rules if model.plant else NO_RULES, "setup_time" in model.aims
        board = Board(places, neighbours, sweeps, usage, links, rules, is_kept, kept_ahead, counts_setups)
        has_moved |= fill_gaps(arrays, board, order)
        if model.plant:
            places["setup_start"] = places["setup_start"][links.table["leader"]]
        if not has_moved:
            break
    return timetable_of(model, places, None if model.plant else order) if passes else plan


def _note_crews(model: Model, plant: Plant, places: Table[Place], links: Links, neighbours: Table[Neighbours]) -> None:
    rules, table = plant.rules, links.table
    lists = rules.need_lists[rules.steps["needs_at"] + rules.machines["needs_column"][places["machine"]]]
    setters = np.append(0, rules.needs["setup_only"].cumsum())
    needs_setters = np.bincount(table["leader"], setters[lists["end"]] - setters[lists["first"]], len(places)) > 0
    neighbours["holds"] = needs_setters | (table["first_holder"] + 1 < table["end_holder"])
    neighbours["lacks_setters"] = needs_setters & (table["setup"] == 0)
    neighbours["is_still"] = (table["next_member"] != NONE) & ("shop.freeze_until" in model.features)
