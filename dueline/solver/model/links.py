"""A finished plan as runs that are linked to each other, from which it can be timed again, earlier or later.

A run is an operation, or a batch. A batch's first member is its leader, and stands for all of it.
"""

from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.jit import at, inlined, kernel, outlined
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.placement import arrival_at, setup_time
from dueline.solver.model.plant.building import Plant
from dueline.solver.model.plant.joint_hours import end_of_work, lot_share, time_run
from dueline.solver.model.plant.stock import reserved_from
from dueline.solver.model.plant.tables import Holder, PlantRules, Run


class Link(Record):
    """An operation in the plan."""

    leader: int
    next_member: int
    duration: int
    start_from: int
    """By its pin, and by the delivery that serves it if stock goes out in the plan's order of starts."""
    wait: int
    """Until its job's next step: the longest wait, or the planned one if that misses it. FAR if there is no limit."""
    start_by: int
    """The like after a fixed operation, as a moment."""
    lots: int
    incoming_lots: int
    """Either is 1 where a batch does away with the lots."""
    first_lot: int
    """When that arrives from a fixed operation; else FAR."""
    position: int
    """This and the fields below are those of a run, and only its leader has them."""
    machine_before: int
    setup: int
    length: int
    first_holder: int
    end_holder: int


class Links(NamedTuple):
    order: Ints
    """The leaders, each after all that it waits for."""
    table: Table[Link]
    holders: Table[Holder]
    """By run: its machine, and then its resources. Setters are there only if it has a set-up."""
    runs: Table[Run]
    """Room for the one that is being timed."""


NO_LINKS = Links(np.empty(0, np.int64), new_table(Link, 0), new_table(Holder, 0), new_table(Run, 0))


def links_of(model: Model, places: Table[Place]) -> Links:
    arrays, count = model.arrays, len(places)
    table = new_table(Link, count, next_member=NONE, wait=FAR, start_by=FAR, lots=1, incoming_lots=1, first_lot=FAR)
    table["start_from"] = arrays.operations["pinned_start"]
    if model.plant:
        # A setter can go from a set-up straight to work that starts at the same moment.
        order = np.lexsort((places["setup_start"] == places["start"], places["start"]))
        _note_plant_rules(model.plant, places, table)
    else:
        order = places["start"].argsort(kind="stable")
    order = order[: link_up(arrays, places, order, np.full(len(arrays.machines), NONE), table)]
    return Links(order, table, _holders(model, places, order, table), new_table(Run, 1))


def _note_plant_rules(plant: Plant, places: Table[Place], table: Table[Link]) -> None:
    steps, is_batched, starts = plant.rules.steps, plant.runs_batches[places["machine"]], places["start"]
    if len(plant.rules.takes):
        table["start_from"] = np.maximum(table["start_from"], reserved_from(plant.rules, starts))
    planned_waits = np.roll(starts, -1) - places["end"]
    table["wait"] = np.where(steps["max_wait"] < FAR, np.maximum(steps["max_wait"], planned_waits), FAR)
    table["start_by"] = np.maximum(steps["start_by"], starts)
    table["lots"] = np.where(is_batched, 1, steps["lots"])
    table["first_lot"] = steps["first_lot"]
    has_lots = (np.roll(table["lots"], 1) > 1) | (steps["first_lot"] < FAR)
    table["incoming_lots"] = np.where(has_lots & ~is_batched, steps["incoming_lots"], 1)


def _holders(model: Model, places: Table[Place], leaders: Ints, table: Table[Link]) -> Table[Holder]:
    """Also notes each run's range of them."""
    arrays, operations = model.arrays, model.arrays.operations
    if model.plant:
        owners, resources, units, setup_only = _held_by_runs(model.plant.rules, places, table["leader"])
    else:
        owners = np.arange(len(places)).repeat(operations["end_use"] - operations["first_use"])
        resources, units, setup_only = arrays.uses["resource"], arrays.uses["units"], np.zeros(len(owners), np.int64)
    counts = np.bincount(owners, minlength=len(places)) + (table["leader"] == np.arange(len(places)))
    table["end_holder"] = counts.cumsum()
    table["first_holder"] = table["end_holder"] - counts
    holders = new_table(Holder, len(leaders) + len(owners), resource=NONE)
    is_resource, firsts = np.ones(len(holders), bool), table["first_holder"][leaders]
    is_resource[firsts] = False
    for field, values in (("resource", resources), ("units", units), ("setup_only", setup_only)):
        holders[field][is_resource] = values
    for field in ("first_stretch", "end_stretch"):
        holders[field][firsts] = arrays.machines[field][places["machine"][leaders]]
        holders[field][is_resource] = arrays.resources[field][resources]
    return holders


def _held_by_runs(rules: PlantRules, places: Table[Place], leaders: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Leaders in order, resources, units, and whether for the set-up only. A batch holds its members' most."""
    lists = rules.need_lists[rules.steps["needs_at"] + rules.machines["needs_column"][places["machine"]]]
    counts = lists["end"] - lists["first"]
    users = np.arange(len(places)).repeat(counts)
    needs = rules.needs[np.arange(len(users)) + (lists["end"] - counts.cumsum())[users]]
    is_held = ~needs["setup_only"] | (places["setup_start"] < places["start"])[users]
    users, needs = users[is_held], needs[is_held]
    choices = np.maximum(0, (places["crew"][users] >> needs["shift"] & needs["mask"]) - 1)
    kinds, kind_count = 2 * rules.choices[needs["first_choice"] + choices] + needs["setup_only"], 1 << 32
    own, rows = np.unique(users * kind_count + kinds, return_inverse=True)
    shared, own_rows = np.unique(leaders[own // kind_count] * kind_count + own % kind_count, return_inverse=True)
    own_units, units = np.zeros(len(own), np.int64), np.zeros(len(shared), np.int64)
    np.add.at(own_units, rows, needs["units"])
    np.maximum.at(units, own_rows, own_units)
    return shared // kind_count, shared % kind_count // 2, units, shared % 2


@kernel
def link_up(shop: ShopArrays, places: Table[Place], order: Ints, lasts: Ints, table: Table[Link]) -> int:
    """Moves the leaders to the front of `order`, and returns their number. `lasts` is room for each machine's last."""
    count = 0
    for index in order:
        operation, link, spot = at(shop.operations, index), at(table, index), at(places, index)
        machine, last, lasts[spot.machine] = at(shop.machines, spot.machine), lasts[spot.machine], index
        link.duration = shop.durations[operation.durations_at + machine.column]
        if last != NONE and at(places, last).start == spot.start:
            link.leader, at(table, last).next_member = at(table, last).leader, index
        else:
            link.leader, link.position, order[count], count = index, count, index, count + 1
            link.machine_before = NONE if last == NONE else at(table, last).leader
            family = machine.family if last == NONE else at(shop.operations, last).family
            link.setup = setup_time(shop.setup_times, machine, family, operation)
        at(table, link.leader).length = max(at(table, link.leader).length, link.duration)
    return count


@outlined
def note_arrivals(shop: ShopArrays, links: Links, places: Table[Place], leader: int) -> None:
    """Writes into `links.runs[0]` what the members wait for, whatever their machine."""
    run, member = links.runs[0], leader
    run.last_lot = run.start_from = run.end_from = -FAR
    while member != NONE:
        run.last_lot = max(run.last_lot, arrival_at(shop, places, at(shop.operations, member)))
        run.start_from = max(run.start_from, at(links.table, member).start_from)
        member = at(links.table, member).next_member
    run.arrival, link, before = run.last_lot, at(links.table, leader), at(shop.operations, leader).before
    if link.incoming_lots > 1 and before == NONE:
        run.arrival = min(run.arrival, link.first_lot)
    elif link.incoming_lots > 1:
        run.arrival = at(places, before).first_lot + at(shop.operations, before).transfer


@outlined
def time_on(shop: ShopArrays, links: Links, leader: int, number: int, free: int, setup: int, length: int) -> None:
    """After `note_arrivals`, writes the run's earliest times on a machine, with the crew that it has."""
    run, link, machine = links.runs[0], at(links.table, leader), at(shop.machines, number)
    holders = links.holders[link.first_holder : link.end_holder]
    holders[0].first_stretch, holders[0].end_stretch = machine.first_stretch, machine.end_stretch
    run.setup, run.duration, run.last_share = setup, length, lot_share(length, link.incoming_lots)
    run.needs_job, run.pausable = machine.needs_job, machine.pausable
    time_run(shop.stretches, holders, run, free)
    run.first_lot = run.end
    if link.lots > 1:
        run.first_lot = end_of_work(shop.stretches, holders, False, run.start, lot_share(length, link.lots))


@inlined
def write_times(table: Table[Link], places: Table[Place], leader: int, run: Run) -> None:
    member = leader
    while member != NONE:
        spot, member = at(places, member), at(table, member).next_member
        spot.setup_start, spot.start, spot.end, spot.first_lot = run.begin, run.start, run.end, run.first_lot


@inlined
def last_start(shop: ShopArrays, table: Table[Link], places: Table[Place], index: int) -> int:
    """If the operation starts by then, the wait ahead of it fares no worse than in the plan."""
    before = at(shop.operations, index).before
    return at(table, index).start_by if before == NONE else at(places, before).end + at(table, before).wait
