"""Replays a plan with processing times that vary. Batches and crews stay, and machines and units keep their order."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy import uint64

from dueline.calendars import WEEK
from dueline.plan import Forecast
from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table, new_table
from dueline.solver.compiling.references import by_reference
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Handovers, handed_over_at, handovers_of
from dueline.solver.model.links import Links, last_start, links_of, note_arrivals, time_on, write_times
from dueline.solver.model.model import Model
from dueline.solver.model.placement import arrival_at, place
from dueline.solver.model.plant.joint_hours import spell_from

SEARCH_STREAM, REPORT_STREAM, MARGIN_STREAM = range(3)
"""Draws come in separate streams, so that a plan which was chosen for its luck in one is not reported by it."""
SEARCH_OPERATIONS, REPORT_OPERATIONS = 300_000, 5_000_000
"""About how many operations are placed for one estimate. A large shop needs fewer replays, as its errors even out."""
PLANT_COST = 4
"""An operation counts so many times under the plant's rules, as it takes longer to place."""
_LEVEL_BITS = 12
"""A factor is drawn from so many bits' worth of its quantiles."""


class Draw(Record):
    """An operation in the plan that is replayed. It repeats part of its `Link`, so that more rows stay in the cache."""

    machine_before: int
    setup: int
    duration: int
    longest: int
    """Work that cannot pause must still fit a stretch."""
    factors_at: int
    not_before: int
    planned_start: int


class Replay(NamedTuple):
    links: Links
    places: Table[Place]
    draws: Table[Draw]
    handovers: Handovers
    factors: Floats
    has_plant_rules: bool


def replayed(
    model: Model, places: Table[Place], stream: int, count: int, *, waits_for_first_starts: bool = False
) -> Ints:
    """The jobs' completions, by [replay, job]. One seed and stream give an operation the same times in any plan."""
    completions = np.empty((count, model.job_count), np.int64)
    seed = (model.seed * 3 + stream) * 0x9E3779B97F4A7C15 % (1 << 64)
    replay(model.arrays, replay_of(model, places, waits_for_first_starts), uint64(seed), completions)
    return completions


def replay_of(model: Model, places: Table[Place], waits_for_first_starts: bool) -> Replay:
    arrays, operations = model.arrays, model.arrays.operations
    variations = [stage.variation or 0.0 for stage in model.shop.stages]
    distinct = list(dict.fromkeys(variations))
    tables = np.array([distinct.index(variation) << _LEVEL_BITS for variation in variations])
    links, longest = links_of(model, places), _longest_stretches(model)[places["machine"]]
    draws = new_table(
        Draw, len(places), **{name: links.table[name] for name in ("machine_before", "setup", "duration")}
    )
    draws["longest"] = np.where(longest < links.table["length"], FAR, longest)
    draws["factors_at"], draws["not_before"], draws["planned_start"] = (
        tables[operations["stage"]],
        -FAR,
        places["start"],
    )
    if waits_for_first_starts:
        firsts = arrays.jobs["first_operation"][model.open_jobs]
        firsts = firsts[np.array(model.numbering.fixed_counts)[model.open_jobs] == 0]
        draws["not_before"][firsts] = places["start"][firsts]
    factors = np.concatenate([_factors(variation) for variation in distinct])
    return Replay(links, places.copy(), draws, handovers_of(model, places, links), factors, model.has_plant_rules)


def _longest_stretches(model: Model) -> Ints:
    """By machine, for work that cannot pause. Stretches outside the horizon only stand in for shifts."""
    rows, longest = model.arrays.machines, np.full(len(model.arrays.machines), FAR)
    if "stage.pausable" in model.features:
        stretches, edges = model.arrays.stretches, np.ravel(model.horizon.spans)
        spans = edges.searchsorted(stretches["start"], "right")
        is_inside = (spans % 2 == 1) & (spans == edges.searchsorted(stretches["end"]))
        lengths = (stretches["end"] - stretches["start"]) * is_inside
        for number, machine in enumerate(machine for stage in model.shop.stages for machine in stage.machines):
            if machine.calendar and machine.calendar.week and not rows["pausable"][number]:
                longest[number] = lengths[rows["first_stretch"][number] : rows["end_stretch"][number]].max(initial=0)
    return longest


def replay_count(model: Model, operations: int) -> int:
    work = max(1, model.operation_count) * (PLANT_COST if model.plant else 1)
    return min(max(operations // work, operations // 50_000), operations // 1000)


def late_weight_in_replays(model: Model, places: Table[Place]) -> int:
    """The tardy weight, added up over the search's own draws."""
    completions = replayed(model, places, SEARCH_STREAM, replay_count(model, SEARCH_OPERATIONS))
    return int(np.count_nonzero(completions > model.dues, axis=0) @ model.weights)


def forecast_of(model: Model, places: Table[Place], *, waits_for_first_starts: bool) -> Forecast:
    count = replay_count(model, REPORT_OPERATIONS)
    completions = replayed(model, places, REPORT_STREAM, count, waits_for_first_starts=waits_for_first_starts)
    nine_in_ten = math.ceil(0.9 * count) - 1
    return Forecast(
        (completions <= model.dues).mean(axis=0), np.partition(completions, nine_in_ten, axis=0)[nine_in_ten]
    )


@lru_cache(maxsize=64)
def _factors(variation: float) -> Floats:
    """Evenly spaced quantiles of the lognormal distribution that has mean 1 and this standard deviation."""
    sigma = math.sqrt(math.log(1 + variation**2))
    return np.exp(sigma * _normal_quantiles() - sigma**2 / 2)


@lru_cache(maxsize=1)
def _normal_quantiles() -> Floats:
    return np.array([NormalDist().inv_cdf((level + 0.5) / 2**_LEVEL_BITS) for level in range(2**_LEVEL_BITS)])


@kernel
def replay(shop: ShopArrays, plan: Replay, seed: np.uint64, completions: Ints) -> None:
    places, shop_reference, plan_reference = plan.places, by_reference(shop), by_reference(plan)
    for index in plan.links.order[: len(places) * plan.has_plant_rules]:
        _cut_to_crews_hours(shop_reference, plan_reference, index)
    for number in range(len(completions)):
        for index in plan.links.order:
            operation, draw, spot = at(shop.operations, index), at(plan.draws, index), at(places, index)
            machine = at(shop.machines, spot.machine)
            free = machine.ready if draw.machine_before == NONE else at(places, draw.machine_before).end
            free = handed_over_at(plan.handovers, places, index, free)
            if plan.has_plant_rules:
                _replay_run(shop_reference, plan_reference, index, free, seed, number * len(places))
                continue
            duration = min(_drawn_time(plan.factors, draw, seed, number * len(places) + index), draw.longest)
            arrival = arrival_at(shop, places, operation)
            if draw.not_before > arrival:
                # The set-up is still done ahead of the planned start.
                arrival = max(arrival, draw.not_before - (spot.start - spot.setup_start) * machine.needs_job)
            spot.end = place(shop.stretches, machine, operation, free, draw.setup, arrival, duration)[1]
        for job in range(len(shop.jobs)):
            own = shop.jobs[job]
            is_done = own.first_operation == own.end_operation
            completions[number, job] = own.release if is_done else places[own.end_operation - 1].end


@inlined
def _replay_run(shop: ShopArrays, plan: Replay, leader: int, free: int, seed: np.uint64, first_counter: int) -> None:
    """Work with a longest wait after it waits for its planned start, unless a wait ahead of it runs out before."""
    links, places, run, member = plan.links, plan.places, plan.links.runs[0], leader
    note_arrivals(shop, links, places, leader)
    length, has_wait, held_until = 0, False, at(plan.draws, leader).planned_start
    while member != NONE:
        draw, link = at(plan.draws, member), at(links.table, member)
        length = max(length, _drawn_time(plan.factors, draw, seed, first_counter + member))
        has_wait, held_until = (
            has_wait or link.wait < FAR,
            min(held_until, last_start(shop, links.table, places, member)),
        )
        run.start_from, member = max(run.start_from, draw.not_before), link.next_member
    run.start_from, draw = max(run.start_from, held_until if has_wait else -FAR), at(plan.draws, leader)
    time_on(shop, links, leader, at(places, leader).machine, free, draw.setup, min(length, draw.longest))
    write_times(links.table, places, leader, run)


@inlined
def _cut_to_crews_hours(shop: ShopArrays, plan: Replay, leader: int) -> None:
    """Work that cannot pause takes at most the longest spell that its crew has on the machine in the week after it."""
    link, spot, draw = at(plan.links.table, leader), at(plan.places, leader), at(plan.draws, leader)
    if link.first_holder + 1 < link.end_holder and not at(shop.machines, spot.machine).pausable:
        holders, time, longest = plan.links.holders[link.first_holder : link.end_holder], spot.end, link.length
        while time < spot.end + WEEK:
            opens, time = spell_from(shop.stretches, holders, False, time)
            longest = max(longest, time - opens)
        draw.longest = min(draw.longest, longest)


@inlined
def _drawn_time(factors: Floats, draw: Draw, seed: np.uint64, counter: int) -> int:
    return max(1, int(draw.duration * factors[draw.factors_at + _level(seed, counter)] + 0.5))


@inlined
def _level(seed: np.uint64, counter: int) -> int:
    """SplitMix64's mixing step, which makes independent draws of a counter."""
    bits = seed + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> uint64(64 - _LEVEL_BITS)))
