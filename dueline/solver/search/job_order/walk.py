"""The state of a local search: an order of some of the jobs, and what list scheduling makes of it."""

from math import inf
from typing import NamedTuple

from numpy import uint64

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.model.arrays import FAR, Floats, Instance, Ints, Record, Records, record_type
from dueline.solver.search.job_order.decoding import decode_by_stage, occupy, route_job

LATE_WEIGHT, TARDINESS, CLOCK = range(3)
TOTALS = 3
"""A snapshot is these totals followed by a machine state."""

WALK = record_type(
    # How an order is judged.
    "is_plain by_stage thrift snapshot_shift"
    # What the moves may do. Of every 100, so many exchange jobs with the outside, and so many tweak one.
    " target ceiling exchange_share tweak_share by_family typical_time"
    # The current order.
    " size weight late_weight tardiness"
    # The order on trial.
    " first_changed last_changed edits trial_size trial_weight trial_late_weight trial_tardiness trial_snapshots"
    # The best order, and the round's progress.
    " best_size best_on_time best_tardiness moves round_moves work random",
    "weight_rate price_rate price trial_price price_limit hottest coldest",
)


class Walk(NamedTuple):
    order: Ints
    """The first `size` jobs are scheduled, in this order. The rest are outside."""
    tweaks: Ints
    prices: Floats
    """What each job's use of the machines is worth, from the linear relaxation."""
    snapshots: Ints
    """[0]: the state before every 2**snapshot_shift-th position. [1]: the same for the order on trial."""
    state: Ints
    places: Records
    queue: Records
    edits: Ints
    best_order: Ints
    best_tweaks: Ints
    status: Records


@helper
def evaluate(instance: Instance, walk: Walk, allowance: float) -> float:
    """How much the order on trial adds to the energy, or infinity once that looks sure to pass `allowance`."""
    status, state, snapshots = walk.status[0], walk.state, walk.snapshots
    shift, size, width = status.snapshot_shift, status.trial_size, len(state)
    machines = state[TOTALS:]
    if status.by_stage:
        status.first_changed, status.last_changed = 0, size
    index = status.first_changed >> shift
    for slot in range(width):
        state[slot] = snapshots[0, index, slot]
    position = begin = index << shift
    is_aligned = size == status.size
    status.trial_snapshots = FAR
    if status.by_stage:
        decode_by_stage(instance, walk.order[:size], walk.tweaks, status.thrift, machines, walk.places, walk.queue)
        status.work += 2 * size * _job_work(instance, status)
    while position < size:
        stop = min(position + (1 << shift), size)
        if status.is_plain:
            _run_plain(instance, walk.order, position, stop, state)
        elif status.by_stage:
            for job in walk.order[position:stop]:
                _count(instance.jobs[job], walk.queue[job].completion, state)
        else:
            for job in walk.order[position:stop]:
                completion = route_job(instance, machines, job, walk.tweaks, status.thrift, walk.places[0])
                _count(instance.jobs[job], completion, state)
                occupy(instance, machines, job, walk.places[0])
        position, index = stop, index + 1
        lead, differences = 0, 0
        for slot in range(width):
            snapshots[1, index, slot] = state[slot]
        if is_aligned and position > status.last_changed:
            old = snapshots[0, index]
            for slot in range(TOTALS, width):
                lead += state[slot] - old[slot]
                differences |= state[slot] ^ old[slot]
            added = _cost(status, state[LATE_WEIGHT] - old[LATE_WEIGHT], state[TARDINESS] - old[TARDINESS])
            if differences == 0:
                # The machines stand as they did, so the rest runs as it did.
                status.trial_late_weight = status.late_weight + state[LATE_WEIGHT] - old[LATE_WEIGHT]
                status.trial_tardiness = status.tardiness + state[TARDINESS] - old[TARDINESS]
                status.trial_snapshots = index
                status.work += (position - begin) * _job_work(instance, status)
                return added
            if added > allowance and lead >= 0:
                break
        if _cost(status, state[LATE_WEIGHT] - status.late_weight, state[TARDINESS] - status.tardiness) > allowance:
            break
    else:
        status.trial_snapshots = index
    status.work += (position - begin) * _job_work(instance, status)
    if status.trial_snapshots == FAR:
        return inf
    status.trial_late_weight, status.trial_tardiness = state[LATE_WEIGHT], state[TARDINESS]
    return _cost(status, state[LATE_WEIGHT] - status.late_weight, state[TARDINESS] - status.tardiness)


@helper
def accept(walk: Walk) -> None:
    status, snapshots = walk.status[0], walk.snapshots
    for index in range((status.first_changed >> status.snapshot_shift) + 1, status.trial_snapshots + 1):
        for slot in range(len(walk.state)):
            snapshots[0, index, slot] = snapshots[1, index, slot]
    if status.trial_late_weight != status.late_weight or status.trial_tardiness != status.tardiness:
        for index in range(status.trial_snapshots + 1, last_snapshot(status) + 1):
            snapshots[0, index, LATE_WEIGHT] += status.trial_late_weight - status.late_weight
            snapshots[0, index, TARDINESS] += status.trial_tardiness - status.tardiness
    status.size, status.weight, status.price = status.trial_size, status.trial_weight, status.trial_price
    status.late_weight, status.tardiness = status.trial_late_weight, status.trial_tardiness


@inlined
def last_snapshot(status: Record) -> int:
    return int((status.size + (1 << status.snapshot_shift) - 1) >> status.snapshot_shift)


@inlined
def _cost(status: Record, late_weight: int, tardiness: int) -> float:
    return float(status.weight_rate * late_weight + tardiness)


@inlined
def _job_work(instance: Instance, status: Record) -> int:
    if status.is_plain:
        return 2 * len(instance.stages) + (len(instance.machines) >> 1)
    return len(instance.machines) * (6 if len(instance.stretches) else 2)


@inlined
def _count(job: Record, completion: int, state: Ints) -> None:
    if completion > job.due:
        state[LATE_WEIGHT] += job.weight
        state[TARDINESS] += completion - job.due
    state[CLOCK] = completion


@inlined
def _run_plain(instance: Instance, order: Ints, position: int, stop: int, state: Ints) -> None:
    """The same times as `route_job` gives where machines are interchangeable and never close, without its branches.

    Each stage's free times are kept sorted. The job takes the latest that it need not wait for, or else the first.
    """
    for job in order[position:stop]:
        record = instance.jobs[job]
        arrival = completion = record.release
        for stage in range(len(instance.stages)):
            rule, duration = instance.stages[stage], instance.operations[job, stage].shortest
            if duration == 0:
                continue
            slot, last = uint64(TOTALS + rule.first_machine), uint64(TOTALS + rule.end_machine - 1)
            here = state[slot]
            carried = completion = max(arrival, here) + duration
            while slot < last:
                following = state[slot + uint64(1)]
                kept = here if following <= arrival else following
                state[slot], carried = min(kept, carried), max(kept, carried)
                here, slot = following, slot + uint64(1)
            state[slot] = carried
            arrival = completion + rule.transfer
        _count(record, completion, state)
