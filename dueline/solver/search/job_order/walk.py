"""The state of a job-order search: an order of some of the jobs, and what list scheduling makes of it."""

from math import inf
from typing import NamedTuple

from numpy import uint64

from dueline.solver.compiling.jit import inlined
from dueline.solver.compiling.records import Floats, Ints, Record, Table
from dueline.solver.dispatch.list_scheduling import Waiting, decode_by_stage, occupy_machines, route_job
from dueline.solver.model.arrays import FAR, Place, ShopArrays
from dueline.solver.model.model import DUE, RELEASE, TIME, TRANSFER
from dueline.solver.search.chance import Dice

LATE_WEIGHT, TARDINESS, CLOCK = range(3)
TOTALS = 3
"""A snapshot is these totals followed by a machine state."""


class Judging(Record):
    """How an order is decoded, and what its energy is. Energies are in milliseconds of tardiness."""

    is_plain: bool
    by_stage: bool
    setup_aversion: int
    snapshot_shift: int
    weight_rate: float
    """The energy of a unit of late weight."""
    price_rate: float
    setup_rate: float
    by_makespan: bool
    """Whether the last completion stands in for the tardiness."""


class Choices(Record):
    """What the moves may do."""

    exchange_share: int
    """Of every 100 moves, so many exchange jobs with the outside."""
    tweak_share: int
    by_family: bool
    typical_time: int
    price_limit: float


class Tally(Record):
    """An order's figures."""

    size: int
    """How many jobs are scheduled."""
    weight: int
    late_weight: int
    tardiness: int
    """At the jobs' rates, and with the set-ups at theirs."""
    price: float


class WalkChange(Record):
    """How the order on trial differs from the current one."""

    first: int
    last: int
    edits: int
    snapshots: int
    """The last snapshot that judging it wrote."""


class WalkProgress(Record):
    moves: int
    round_moves: int
    hottest: float
    coldest: float
    target: int
    """The least weight to have scheduled; 0 when all jobs stay in."""
    ceiling: int
    work: int


class WalkStatus(Record):
    judging: Judging
    choices: Choices
    current: Tally
    trial: Tally
    best: Tally
    change: WalkChange
    progress: WalkProgress
    dice: Dice


class Walk(NamedTuple):
    order: Ints
    """The first so many jobs are scheduled, in this order. The rest are outside."""
    tweaks: Ints
    prices: Floats
    """What each job's use of the machines is worth, from the linear relaxation."""
    rates: Floats
    """What a millisecond of each job's tardiness counts."""
    times: Ints
    """`Model.flow_times`, where the judging is plain."""
    snapshots: Ints
    """[0]: the state before every 2**snapshot_shift-th position. [1]: the same for the order on trial."""
    state: Ints
    places: Table[Place]
    queue: Table[Waiting]
    edits: Ints
    best_order: Ints
    best_tweaks: Ints
    status: Table[WalkStatus]


@inlined
def evaluate(shop: ShopArrays, walk: Walk, allowance: float) -> float:
    """How much the order on trial adds to the energy, or infinity once that looks sure to pass `allowance`."""
    status, state, snapshots = walk.status[0], walk.state, walk.snapshots
    judging, current, trial, change = status.judging, status.current, status.trial, status.change
    shift, size, width = judging.snapshot_shift, trial.size, len(state)
    machines = state[TOTALS:]
    if judging.by_stage:
        change.first, change.last = 0, size
    index = change.first >> shift
    for slot in range(width):
        state[slot] = snapshots[0, index, slot]
    position = begin = index << shift
    change.snapshots, added = FAR, inf
    if judging.by_stage:
        decode_by_stage(shop, walk.order[:size], walk.tweaks, judging.setup_aversion, machines, walk.places, walk.queue)
        begin -= 2 * size
    while position < size:
        stop = min(position + (1 << shift), size)
        for job in walk.order[position:stop]:
            if judging.is_plain:
                completion = _run_plain(shop, walk.times, job, state)
            elif judging.by_stage:
                completion = walk.queue[job].completion
            else:
                completion = route_job(shop, machines, job, walk.tweaks, judging.setup_aversion, walk.places)
                state[TARDINESS] += int(judging.setup_rate * occupy_machines(shop, machines, job, walk.places))
            due = walk.times[uint64(job), 0, DUE] if judging.is_plain else shop.jobs[job].due
            if judging.by_makespan:
                state[TARDINESS] = max(state[TARDINESS], completion)
            elif completion > due:
                state[LATE_WEIGHT] += shop.jobs[job].weight
                state[TARDINESS] += int(walk.rates[job] * (completion - due))
            state[CLOCK] = completion
        position, index = stop, index + 1
        for slot in range(width):
            snapshots[1, index, slot] = state[slot]
        if size == current.size and position > change.last:
            lead, differences, old = 0, 0, snapshots[0, index]
            for slot in range(TOTALS, width):
                lead += state[slot] - old[slot]
                differences |= state[slot] ^ old[slot]
            more_weight, more_tardiness = state[LATE_WEIGHT] - old[LATE_WEIGHT], state[TARDINESS] - old[TARDINESS]
            if differences == 0:
                # The machines stand as they did, so the rest runs as it did.
                state[LATE_WEIGHT] = current.late_weight + more_weight
                state[TARDINESS] = current.tardiness + more_tardiness
                change.snapshots = index
                break
            if judging.weight_rate * more_weight + more_tardiness > allowance and lead >= 0:
                break
        if _added(status, state) > allowance:
            break
    else:
        change.snapshots = index
    if judging.is_plain:
        status.progress.work += (position - begin) * (2 * len(shop.stages) + (len(shop.machines) >> 1))
    else:
        status.progress.work += (position - begin) * len(shop.machines) * (6 if len(shop.stretches) else 2)
    if change.snapshots != FAR:
        trial.late_weight, trial.tardiness, added = state[LATE_WEIGHT], state[TARDINESS], _added(status, state)
    return added


@inlined
def accept(status: WalkStatus, snapshots: Ints) -> None:
    current, trial, change = status.current, status.trial, status.change
    for index in range((change.first >> status.judging.snapshot_shift) + 1, change.snapshots + 1):
        for slot in range(snapshots.shape[2]):
            snapshots[0, index, slot] = snapshots[1, index, slot]
    if trial.late_weight != current.late_weight or trial.tardiness != current.tardiness:
        for index in range(change.snapshots + 1, last_snapshot(status) + 1):
            snapshots[0, index, LATE_WEIGHT] += trial.late_weight - current.late_weight
            snapshots[0, index, TARDINESS] += trial.tardiness - current.tardiness
    copy_tally(trial, current)


@inlined
def copy_tally(source: Tally, target: Tally) -> None:
    target.size, target.weight, target.price = source.size, source.weight, source.price
    target.late_weight, target.tardiness = source.late_weight, source.tardiness


@inlined
def last_snapshot(status: WalkStatus) -> int:
    return (status.current.size + (1 << status.judging.snapshot_shift) - 1) >> status.judging.snapshot_shift


@inlined
def _added(status: WalkStatus, state: Ints) -> float:
    more_weight = state[LATE_WEIGHT] - status.current.late_weight
    return float(status.judging.weight_rate * more_weight + (state[TARDINESS] - status.current.tardiness))


@inlined
def _run_plain(shop: ShopArrays, times: Ints, job: int, state: Ints) -> int:
    """The same times as `route_job` gives where machines are interchangeable and never close, without its branches.

    Each stage's free times are kept sorted. The job takes the latest that it need not wait for, or else the first.
    """
    row = uint64(job)
    arrival: int = times[row, 0, RELEASE]
    for number in range(len(shop.stages)):
        stage, duration = shop.stages[uint64(number)], times[row, uint64(number + 1), TIME]
        if duration == 0:
            continue
        slot, last = uint64(TOTALS + stage.first_machine), uint64(TOTALS + stage.end_machine - 1)
        here = state[slot]
        carried = end = max(arrival, here) + duration
        while slot < last:
            following = state[slot + uint64(1)]
            kept = here if following <= arrival else following
            state[slot], carried = min(kept, carried), max(kept, carried)
            here, slot = following, slot + uint64(1)
        state[slot] = carried
        arrival = end + times[row, uint64(number + 1), TRANSFER]
    return arrival
