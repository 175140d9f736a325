"""Replays a plan with processing times that vary. Every machine and every unit of a resource keeps its order."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy import uint64

from dueline.plan import Forecast
from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Floats, Ints, Record, Table, new_table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.handovers import Handovers, handovers_of
from dueline.solver.model.model import Model
from dueline.solver.model.placement import arrival_at, place, setup_time

SEARCH_STREAM, REPORT_STREAM, MARGIN_STREAM = range(3)
"""Draws come in separate streams, so that a plan which was chosen for its luck in one is not reported by it."""
SEARCH_OPERATIONS, REPORT_OPERATIONS = 300_000, 5_000_000
"""About how many operations are placed for one estimate. A large shop needs fewer replays, as its errors even out."""
_LEVEL_BITS = 12
"""A factor is drawn from so many bits' worth of its quantiles."""


class Link(Record):
    """An operation's place in the plan that is replayed."""

    machine_before: int
    """The operation before it on its machine, or NONE."""
    setup: int
    duration: int
    longest: int
    """Work that cannot pause must still fit a stretch."""
    factors_at: int
    not_before: int


class Replay(NamedTuple):
    order: Ints
    places: Table[Place]
    links: Table[Link]
    handovers: Handovers
    factors: Floats


def replayed(
    model: Model, places: Table[Place], stream: int, count: int, *, waits_for_first_starts: bool = False
) -> Ints:
    """The jobs' completions, by [replay, job]. One seed and stream give an operation the same times in any plan."""
    arrays, operations = model.arrays, model.arrays.operations
    variations = [stage.variation or 0.0 for stage in model.shop.stages]
    distinct = list(dict.fromkeys(variations))
    tables = np.array([distinct.index(variation) << _LEVEL_BITS for variation in variations])
    links = new_table(Link, len(places), factors_at=tables[operations["stage"]], not_before=-FAR)
    if waits_for_first_starts:
        firsts = arrays.jobs["first_operation"][model.open_jobs]
        firsts = firsts[np.array(model.numbering.fixed_counts)[model.open_jobs] == 0]
        links["not_before"][firsts] = places["start"][firsts]
    factors = np.concatenate([_factors(variation) for variation in distinct])
    plan = Replay(places["start"].argsort(kind="stable"), places.copy(), links, handovers_of(model, places), factors)
    completions = np.empty((count, model.job_count), np.int64)
    seed = (model.seed * 3 + stream) * 0x9E3779B97F4A7C15 % (1 << 64)
    replay(arrays, plan, np.full(len(arrays.machines), NONE), _longest_stretches(model), uint64(seed), completions)
    return completions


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
    return min(max(operations // max(1, model.operation_count), operations // 50_000), operations // 1000)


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
def replay(shop: ShopArrays, plan: Replay, lasts: Ints, longest: Ints, seed: np.uint64, completions: Ints) -> None:
    _link(shop, plan, lasts, longest)
    places, handovers = plan.places, plan.handovers
    for number in range(len(completions)):
        for index in plan.order:
            operation, link, spot = at(shop.operations, index), at(plan.links, index), at(places, index)
            machine = at(shop.machines, spot.machine)
            free = machine.ready if link.machine_before == NONE else at(places, link.machine_before).end
            for row in range(handovers.firsts[index], handovers.firsts[index + 1]):
                handover = handovers.table[row]
                free = max(free, handover.moment if handover.giver == NONE else places[handover.giver].end)
            factor = plan.factors[link.factors_at + _level(seed, number * len(places) + index)]
            duration = min(max(1, int(link.duration * factor + 0.5)), link.longest)
            arrival = arrival_at(shop, places, operation)
            if link.not_before > arrival:
                # The set-up is still done ahead of the planned start.
                arrival = max(arrival, link.not_before - (spot.start - spot.setup_start) * machine.needs_job)
            spot.end = place(shop.stretches, machine, operation, free, link.setup, arrival, duration)[1]
        for job in range(len(shop.jobs)):
            own = shop.jobs[job]
            is_done = own.first_operation == own.end_operation
            completions[number, job] = own.release if is_done else places[own.end_operation - 1].end


@inlined
def _link(shop: ShopArrays, plan: Replay, lasts: Ints, longest: Ints) -> None:
    for index in plan.order:
        operation, link, number = shop.operations[index], plan.links[index], plan.places[index].machine
        machine, link.machine_before, lasts[number] = shop.machines[number], lasts[number], index
        family = machine.family if link.machine_before == NONE else shop.operations[link.machine_before].family
        link.setup = setup_time(shop.setup_times, machine, family, operation)
        link.duration = shop.durations[operation.durations_at + machine.column]
        link.longest = FAR if longest[number] < link.duration else longest[number]


@inlined
def _level(seed: np.uint64, counter: int) -> int:
    """SplitMix64's mixing step, which makes independent draws of a counter."""
    bits = seed + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int(np.int64(bits >> uint64(64 - _LEVEL_BITS)))
