"""List scheduling of a flow shop: from an order of jobs to places, each operation on the machine that ends it first.

An operation's row of
`tweaks` holds the machine that it is held to or NONE, and how much later than its arrival it joins the queue when a
shop is decoded stage by stage.
"""

import numpy as np
from numpy import uint64

from dueline.solver.compiling.jit import at, inlined, kernel
from dueline.solver.compiling.records import Ints, Record, Table, new_table
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.placement import place, setup_time

HELD_TO, DELAY = range(2)


class Waiting(Record):
    """A place in a stage's queue, and apart from that a job's completion."""

    key: int
    operation: int
    arrival: int
    completion: int


def no_tweaks(model: Model) -> Ints:
    return np.full((model.operation_count, 2), NONE)


def list_schedule(
    model: Model, order: Ints, *, skip_late: bool, tweaks: Ints | None = None, setup_aversion: int = 0
) -> tuple[Table[Place], int]:
    """The places of the jobs in `order`, and how much of their weight is on time."""
    places = model.empty_places()
    tweaks = no_tweaks(model) if tweaks is None else tweaks
    return places, decode(model.arrays, order, tweaks, setup_aversion, skip_late, model.first_state.copy(), places)


def schedule_by_stage(model: Model, order: Ints, tweaks: Ints, setup_aversion: int) -> tuple[Table[Place], int]:
    places, queue = model.empty_places(), new_table(Waiting, model.job_count)
    decode_by_stage(model.arrays, order, tweaks, setup_aversion, model.first_state.copy(), places, queue)
    return places, int(model.weights[order] @ (queue["completion"][order] <= model.dues[order]))


@inlined
def route_job(shop: ShopArrays, state: Ints, job: int, tweaks: Ints, setup_aversion: int, places: Table[Place]) -> int:
    """Write the job's places and return its completion, leaving `state` as it is."""
    row = shop.jobs[job]
    arrival = row.release
    for index in range(row.first_operation, row.end_operation):
        arrival = _choose(shop, state, index, arrival, tweaks[index, HELD_TO], setup_aversion, places[index])
    return arrival


@inlined
def occupy_machines(shop: ShopArrays, state: Ints, job: int, places: Table[Place]) -> int:
    """Returns the job's set-up time."""
    row, setups = shop.jobs[job], 0
    for index in range(row.first_operation, row.end_operation):
        spot = places[index]
        state[spot.machine], state[len(shop.machines) + spot.machine] = spot.end, row.family
        setups += spot.start - spot.setup_start
    return setups


@kernel
def decode(
    shop: ShopArrays, order: Ints, tweaks: Ints, setup_aversion: int, skip_late: bool, state: Ints, places: Table[Place]
) -> int:
    """Take each job through the whole shop in turn. Returns the weight that is on time."""
    on_time_weight = 0
    for job in order:
        row = shop.jobs[job]
        is_late = route_job(shop, state, job, tweaks, setup_aversion, places) > row.due
        if not is_late:
            on_time_weight += row.weight
        if is_late and skip_late:
            for index in range(row.first_operation, row.end_operation):
                places[index].machine = NONE
        else:
            occupy_machines(shop, state, job, places)
    return on_time_weight


@kernel
def decode_by_stage(
    shop: ShopArrays,
    order: Ints,
    tweaks: Ints,
    setup_aversion: int,
    state: Ints,
    places: Table[Place],
    queue: Table[Waiting],
) -> None:
    """The first stage goes by `order` and each later one by arrival, so jobs can overtake one another anywhere."""
    for position in range(len(order)):
        row, waiting = shop.jobs[order[position]], queue[position]
        waiting.operation, waiting.arrival = row.first_operation, row.release
    size = len(order)
    for stage in range(len(shop.stages)):
        waiting_count, size = size, 0
        for position in range(waiting_count):
            index, arrival = at(queue, position).operation, at(queue, position).arrival
            operation = at(shop.operations, index)
            if operation.stage == stage:
                spot = at(places, index)
                arrival = _choose(shop, state, index, arrival, tweaks[uint64(index), HELD_TO], setup_aversion, spot)
                state[uint64(spot.machine)], state[uint64(len(shop.machines) + spot.machine)] = (
                    spot.end,
                    operation.family,
                )
                index = operation.after
                if index == NONE:
                    at(queue, operation.job).completion = arrival
                    continue
            # An insertion sort, since a stage changes the order only a little.
            key, slot, size = arrival + tweaks[uint64(index), DELAY], size, size + 1
            while slot > 0 and at(queue, slot - 1).key > key:
                ahead, behind, slot = at(queue, slot - 1), at(queue, slot), slot - 1
                behind.key, behind.operation, behind.arrival = ahead.key, ahead.operation, ahead.arrival
            at(queue, slot).key, at(queue, slot).operation, at(queue, slot).arrival = key, index, arrival


@inlined
def _choose(
    shop: ShopArrays, state: Ints, index: int, arrival: int, held_to: int, setup_aversion: int, spot: Place
) -> int:
    """Write the operation's place, and return when the job has left it. A set-up counts beside its delay."""
    operation = at(shop.operations, index)
    stage = at(shop.stages, operation.stage)
    first, end_machine = (stage.first_machine, stage.end_machine) if held_to == NONE else (held_to, held_to + 1)
    best_score, best_free, best_machine, best_setup, best_start, best_end = 4 * FAR, -FAR, first, 0, arrival, arrival
    if stage.interchangeable and held_to == NONE and stage.first_stretch == stage.end_stretch:
        # The same choice, without the branches.
        arrival = max(arrival, operation.pinned_start)
        for number in range(first, end_machine):
            score = state[uint64(number)] - arrival
            score = -score if score <= 0 else score + 2 * FAR
            best_score, best_machine = min(score, best_score), number if score < best_score else best_machine
        best_start = max(arrival, state[uint64(best_machine)])
        best_end, end_machine = best_start + operation.shortest, first
    for number in range(first, end_machine):
        machine = at(shop.machines, number)
        duration = shop.durations[uint64(operation.durations_at + machine.column)]
        if duration == 0:
            continue
        free = state[uint64(number)]
        setup = setup_time(shop.setup_times, machine, state[uint64(len(shop.machines) + number)], operation)
        start, end = place(shop.stretches, machine, operation, free, setup, arrival, duration)
        score = end + setup_aversion * setup
        # On a tie, the machine that waits least, which leaves the earlier one for a job that overtakes.
        if score < best_score or (score == best_score and free > best_free):
            best_score, best_free, best_machine, best_setup, best_start, best_end = (
                score,
                free,
                number,
                setup,
                start,
                end,
            )
    spot.machine, spot.setup_start, spot.start, spot.end = best_machine, best_start - best_setup, best_start, best_end
    return best_end + operation.transfer
