"""A whole plan and its cost. Every search's plans are added up here, and compared by `cost` alone."""

from itertools import repeat
from operator import mul
from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS, COUNT, LAST, SETUPS, SUM, WORST, Aim, Totals
from dueline.calendars import WEEK
from dueline.open_time import StretchRange
from dueline.plan import Plan
from dueline.solver.compiling.jit import kernel
from dueline.solver.compiling.records import Ints, Table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.changes import changed_operations
from dueline.solver.model.measures import LARGEST_SUM, empty_total, with_job, with_pin
from dueline.solver.model.model import Model
from dueline.solver.model.open_time import start_to_end_by, worked_by
from dueline.solver.model.placement import arrival_at, occupy, place_next, setup_time
from dueline.solver.model.plant.lists import place_list
from dueline.solver.model.plant.tables import Wish

Cost = tuple[int, ...]
"""A plan's totals for `Model.ranking`. The lesser tuple is the better plan."""
NOT_ESTIMATED = 1 << 60
"""In a cost, for an estimate. Replays take long, so it is worked out only for a plan that could be the best."""


class BeyondHorizonError(Exception):
    """A plan works at moments for which the calendars were not expanded."""

    def __init__(self, moments: frozenset[int]) -> None:
        super().__init__()
        self.moments = moments


class Timetable(NamedTuple):
    places: Table[Place]
    order: Ints
    """All operations, each after those that it waits for. Placing them in turn makes this plan, or one much like it."""
    completions: Ints
    totals: Totals
    """With the model's weights."""
    cost: Cost


def timetable_of(model: Model, places: Table[Place], order: Ints | None = None) -> Timetable:
    """Takes every operation's machine, start and end, and fills in its set-up's start, unless a crew's hours set it."""
    arrays, measures = model.arrays, model.measures
    if order is None:
        order = in_order_of_start(model, places)
    completions, sums = np.empty(model.job_count, np.int64), np.empty(len(measures.aims), np.int64)
    has_own_hours = "resource.calendar" in model.features
    add_up(arrays, places, order, np.full(len(arrays.machines), NONE), completions, sums, has_own_hours)
    if model.has_calendars:
        _check_horizon(model, places)
    values = sums.tolist()
    if max(values) > LARGEST_SUM // 2:
        sums_by_aim = zip(measures.aims, values, strict=True)
        values = [
            total_of(model, aim, completions) if value > LARGEST_SUM // 2 else value for aim, value in sums_by_aim
        ]
    if model.shop.previous:
        values[measures.aims.index("changes")] = int(np.count_nonzero(changed_operations(model, places, order)))
    if model.plant:
        missed_waits = np.count_nonzero(places["start"] > model.plant.waits_end(places))
        values[measures.aims.index("missed_waits")] = int(missed_waits)
    for row in measures.estimates:
        values[row] = NOT_ESTIMATED
    totals = Totals(*[values[row] for row in measures.totals])
    return Timetable(places, order, completions, totals, tuple(values[: len(model.ranking)]))


def in_order_of_start(model: Model, places: Table[Place]) -> Ints:
    """A batch's members stand together."""
    return np.lexsort((places["machine"], places["start"])) if model.plant else places["start"].argsort(kind="stable")


def timed(model: Model, order: Ints, machines: Ints, wishes: Table[Wish] | None = None) -> Timetable:
    """The plan that comes of placing the operations in this order, each on its machine."""
    places = model.empty_places()
    places["machine"] = machines
    if model.plant:
        rules = model.new_rules() if wishes is None else model.new_rules()._replace(wishes=wishes.copy())
        rules.wishes["machine"] = machines
        place_list(model.arrays, rules, order, model.first_state.copy(), places, False)
    else:
        place_in_turn(model.arrays, order, model.first_state.copy(), places)
    return timetable_of(model, places, order)


def wishes_of(model: Model, plan: Timetable) -> Table[Wish]:
    """With these, `timed` gives the plan's batches and crews; and its ends before waits, where it needs them."""
    wishes, places = model.new_rules().wishes, plan.places
    if model.plant:
        wishes["machine"], wishes["crew"], wishes["crew_until"] = places["machine"], places["crew"], places["end"]
        batches = np.column_stack((places["machine"], places["start"]))[plan.order]
        _, firsts, numbers = np.unique(batches, axis=0, return_index=True, return_inverse=True)
        leaders, breaks = firsts[numbers.ravel()], np.append(0, np.diff(numbers.ravel()) != 0).cumsum()
        wishes["is_awaited"][plan.order] = (breaks == breaks[leaders]) & (leaders < np.arange(len(leaders)))
        if "missed_waits" in model.aims and _misses_more(model, plan, wishes):
            is_tight = np.roll(places["start"] == model.plant.waits_end(places), -1)
            wishes["end_from"][is_tight] = places["end"][is_tight]
    return wishes


def _misses_more(model: Model, plan: Timetable, wishes: Table[Wish]) -> bool:
    try:
        return timed(model, plan.order, plan.places["machine"], wishes).totals.missed_waits > plan.totals.missed_waits
    except BeyondHorizonError:
        return True


def total_of(model: Model, aim: Aim, completions: Ints) -> int:
    """What the jobs add to the aim if they are complete then, in Python's integers. A job at -FAR adds nothing."""
    definition, dates = AIMS[aim], model.dates_of(aim)
    counts = (dates < FAR) & (completions > -FAR)
    delays = (completions - dates)[counts]
    if definition.shape in (WORST, LAST):
        return int(delays.max(initial=0 if definition.shape == WORST else -FAR))
    weights = model.weights[counts][delays > 0].tolist() if definition.is_weighted else repeat(1)
    amounts = delays[delays > 0].clip(0, 1 if definition.shape == COUNT else 4 * FAR).tolist()
    return sum(map(mul, weights, amounts)) if definition.shape in (COUNT, SUM) else 0


def stranded_operations(model: Model, places: Table[Place]) -> list[int]:
    """Those that depend on overtime and found none. It assumes a horizon beyond all overtime."""
    first_machines, stages = model.arrays.stages["first_machine"], model.arrays.operations["stage"]
    return [
        index
        for index, machines in model.scarce.items()
        if places["end"][index] >= model.horizon.end
        and places["machine"][index] - first_machines[stages[index]] in machines
    ]


def to_plan(model: Model, timetable: Timetable) -> Plan:
    """The timetable in the shop's own numbering, with the fixed operations back in."""
    places, arrays = timetable.places, model.arrays
    machines = places["machine"] - arrays.stages["first_machine"][arrays.operations["stage"]]
    columns = (machines, places["setup_start"], places["start"], places["end"])
    assigned = model.plant.assigned(places) if model.plant else {}
    if not (fixed := model.shop.fixed):
        return Plan(*columns, assigned=assigned)
    firsts = np.cumsum([0, *(len(job.route) for job in model.shop.jobs)])
    is_open, table = np.ones(firsts[-1], bool), np.empty((4, firsts[-1]), np.int64)
    jobs, steps, *facts = np.array([(at.job, at.step, at.machine, at.setup_start, at.start, at.end) for at in fixed]).T
    table[:, firsts[jobs] + steps], is_open[firsts[jobs] + steps] = facts, False
    table[:, is_open] = columns
    entries = np.flatnonzero(is_open).tolist()
    assigned = {entries[index]: crew for index, crew in assigned.items()}
    assigned |= {int(firsts[at.job]) + at.step: at.assigned for at in fixed if at.assigned}
    return Plan(table[0], table[1], table[2], table[3], assigned)


def _check_horizon(model: Model, places: Table[Place]) -> None:
    machines, stretches, horizon = model.arrays.machines, model.arrays.stretches, model.horizon
    outside = places["end"] >= horizon.end
    for since, until in horizon.gaps:
        is_inside = (places["end"] > since) & (places["end"] <= until)
        outside |= is_inside | ((places["setup_start"] >= since) & (places["setup_start"] < until))
        # Work may pause across the whole gap, if downtime closes its machine for all of it.
        for index in np.flatnonzero((places["setup_start"] < since) & (places["end"] > until)).tolist():
            machine = machines[places["machine"][index]]
            hours = StretchRange(machine["first_stretch"], machine["end_stretch"])
            outside[index] |= worked_by(stretches, hours, until) > worked_by(stretches, hours, since)
    if "resource.calendar" not in model.features:
        outside &= (machines["first_stretch"] < machines["end_stretch"])[places["machine"]]
    if outside.any() and not stranded_operations(model, places):
        moments = np.append(places["setup_start"][outside], places["end"][outside])
        raise BeyondHorizonError(frozenset((moments // WEEK * WEEK).tolist()))


@kernel
def place_in_turn(shop: ShopArrays, order: Ints, state: Ints, places: Table[Place]) -> None:
    for index in order:
        operation, spot = shop.operations[index], places[index]
        duration = shop.durations[operation.durations_at + shop.machines[spot.machine].column]
        arrival = arrival_at(shop, places, operation)
        _, setup, spot.start, spot.end = place_next(shop, state, spot.machine, operation, arrival, duration)
        occupy(shop, state, spot.machine, operation, setup, spot.start, spot.end)


@kernel
def add_up(
    shop: ShopArrays, places: Table[Place], order: Ints, lasts: Ints, completions: Ints, sums: Ints, has_own_hours: bool
) -> None:
    """`lasts` is room for each machine's last operation."""
    for row in range(len(sums)):
        sums[row] = empty_total(shop.measures[row])
    setups = 0
    for index in order:
        operation, spot = shop.operations[index], places[index]
        machine, last, lasts[spot.machine] = shop.machines[spot.machine], lasts[spot.machine], index
        if last != NONE and places[last].start == spot.start:
            # A batch has one set-up.
            spot.setup_start = places[last].setup_start
        else:
            family = machine.family if last == NONE else shop.operations[last].family
            setup = setup_time(shop.setup_times, machine, family, operation)
            setups += setup
            if not has_own_hours:
                # A set-up is done as late as it can be, which is when a plant would do it.
                spot.setup_start = start_to_end_by(shop.stretches, machine, spot.start, setup)
        for row in range(len(sums) if operation.pinned_start != -FAR else 0):
            sums[row] = with_pin(sums[row], shop.measures[row], operation.pinned_start, spot.start)
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        end = completions[number] = (
            job.release if job.first_operation == job.end_operation else places[job.end_operation - 1].end
        )
        for row in range(len(sums)):
            sums[row] = with_job(sums[row], shop.measures[row], shop.dates, job, end)
    for row in range(len(sums)):
        sums[row] = setups if shop.measures[row].shape == SETUPS else 0 if sums[row] == -FAR else sums[row]
