"""Random changes to a walk's order. Each is made in place and logged, so that it can be undone."""

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.compiling.records import Floats, Ints, Table
from dueline.solver.dispatch.list_scheduling import DELAY, HELD_TO
from dueline.solver.model.arrays import NONE, JobRow, ShopArrays
from dueline.solver.search.chance import any_scale, below
from dueline.solver.search.job_order.walk import CLOCK, LATE_WEIGHT, Walk, WalkStatus, copy_tally, last_snapshot

SWAP, SHIFT, TWEAK = range(3)
MOST_EDITS = 32
NEARBY = 8
"""Most moves go no further, in places. Far ones are rarely taken, and cost more to judge."""


@inlined
def begin_trial(status: WalkStatus) -> None:
    status.change.edits, status.change.first, status.change.last = 0, status.current.size, 0
    copy_tally(status.current, status.trial)


@inlined
def propose(shop: ShopArrays, walk: Walk) -> bool:
    """Make one move. False if it came to nothing worth judging."""
    status = walk.status[0]
    choices, dice, size = status.choices, status.dice, status.current.size
    kind, position = below(dice, 100), _pick_position(status, walk.snapshots)
    if kind < choices.exchange_share:
        return size < len(walk.order) and _exchange(shop.jobs, walk, position)
    if kind < choices.exchange_share + choices.tweak_share:
        return _tweak(shop, walk, position)
    if choices.by_family and kind & 3 == 0:
        return _join_family(shop.jobs, status, walk.order, walk.edits, position)
    reach = NEARBY if below(dice, 4) else any_scale(dice, size)
    low, high = max(0, position - reach), min(size - 1, position + reach)
    other = low + below(dice, high - low)
    other += other >= position
    if other >= size:
        return False
    if kind & 4:
        position, other = other, position
    _edit(status, walk.order, walk.edits, SWAP if below(dice, 2) else SHIFT, position, other)
    return True


@inlined
def undo(walk: Walk) -> None:
    for index in range(walk.status[0].change.edits - 1, -1, -1):
        kind, source, target = walk.edits[index, 0], walk.edits[index, 1], walk.edits[index, 2]
        if kind == TWEAK:
            walk.tweaks[source >> 1, source & 1] = target
        else:
            _rearrange(walk.order, kind, target, source)


@helper
def add_job(jobs: Table[JobRow], walk: Walk, draws: int) -> None:
    """Bring in the cheapest of some outside jobs, some way before its due date."""
    status, order = walk.status[0], walk.order
    size = status.trial.size
    chosen = _draw(jobs, status, order, walk.prices, size, len(order) - size, draws, -1.0)
    job = order[chosen]
    position = _position_at(status, walk.snapshots, jobs[job].due) - any_scale(status.dice, size) + 1
    _edit(status, order, walk.edits, SWAP, chosen, size)
    _count_in(status, jobs[job], walk.prices[job], 1)
    _edit(status, order, walk.edits, SHIFT, size, min(max(position, 0), size))


@helper
def _draw(
    jobs: Table[JobRow],
    status: WalkStatus,
    order: Ints,
    prices: Floats,
    first: int,
    count: int,
    draws: int,
    sign: float,
) -> int:
    """The position of the costliest of some jobs for its weight or, with a `sign` of -1, of the cheapest."""
    chosen = first + below(status.dice, count)
    for _ in range(draws - 1):
        rival = first + below(status.dice, count)
        job, rival_job = order[chosen], order[rival]
        if sign * (prices[rival_job] * jobs[job].weight - prices[job] * jobs[rival_job].weight) > 0:
            chosen = rival
    return chosen


@inlined
def _count_in(status: WalkStatus, job: JobRow, price: float, sign: int) -> None:
    status.trial.size += sign
    status.trial.weight += sign * job.weight
    status.trial.price += sign * price


@inlined
def _exchange(jobs: Table[JobRow], walk: Walk, position: int) -> bool:
    """Take out a job or two, and bring in as many as the target needs. Jobs near the margin are the likeliest."""
    status, order, prices, edits = walk.status[0], walk.order, walk.prices, walk.edits
    current, trial, dice, target = status.current, status.trial, status.dice, status.progress.target
    size, draws = current.size, any_scale(dice, 2 + (len(order) >> 3))
    if draws > 1:
        rival = _draw(jobs, status, order, prices, 0, size, draws - 1, 1.0)
        if prices[order[rival]] * jobs[order[position]].weight > prices[order[position]] * jobs[order[rival]].weight:
            position = rival
    incoming = _draw(jobs, status, order, prices, size, len(order) - size, draws, -1.0)
    leaver, joiner = order[position], order[incoming]
    if current.weight - jobs[leaver].weight >= target:
        _edit(status, order, edits, SHIFT, position, size - 1)
        _count_in(status, jobs[leaver], prices[leaver], -1)
        return True
    trial.weight += jobs[joiner].weight - jobs[leaver].weight
    trial.price += prices[joiner] - prices[leaver]
    most_price = max(current.price, status.choices.price_limit)
    if trial.weight == current.weight and trial.price > most_price:
        return False
    _edit(status, order, edits, SWAP, position, incoming)
    due_position = _position_at(status, walk.snapshots, jobs[joiner].due)
    if below(dice, 2) or due_position < position - NEARBY:
        _edit(status, order, edits, SHIFT, position, min(max(due_position - any_scale(dice, size) + 1, 0), size - 1))
    for _ in range(2):
        spare = below(dice, trial.size)
        job = order[spare]
        if trial.weight < target and trial.size < len(order):
            add_job(jobs, walk, draws)
        elif trial.weight - jobs[job].weight >= target:
            _edit(status, order, edits, SHIFT, spare, trial.size - 1)
            _count_in(status, jobs[job], prices[job], -1)
    return bool(trial.weight >= target and trial.price <= most_price)


@inlined
def _tweak(shop: ShopArrays, walk: Walk, position: int) -> bool:
    """Hold an operation to a machine, move it in its queue, or lift either: the greedy choice can be wrong."""
    status, job = walk.status[0], shop.jobs[walk.order[position]]
    dice = status.dice
    index = job.first_operation + below(dice, job.end_operation - job.first_operation)
    operation, column, tweak = shop.operations[index], HELD_TO, NONE
    stage = shop.stages[operation.stage]
    if status.judging.by_stage and operation.stage > 0 and (stage.interchangeable or below(dice, 2)):
        column = DELAY
        if below(dice, 2):
            tweak = (below(dice, 129) - 64) * status.choices.typical_time * (1 + 3 * below(dice, 2)) >> 7
    elif walk.tweaks[index, column] == NONE and stage.end_machine - stage.first_machine > 1:
        # Most holds change nothing at first, and would pile up if they were as easy to set as to lift.
        tweak = stage.first_machine + below(dice, 4 * (stage.end_machine - stage.first_machine))
        if tweak >= stage.end_machine or not shop.durations[operation.durations_at + shop.machines[tweak].column]:
            return False
    if tweak == walk.tweaks[index, column]:
        return False
    walk.edits[0, 0], walk.edits[0, 1], walk.edits[0, 2] = TWEAK, 2 * index + column, walk.tweaks[index, column]
    walk.tweaks[index, column], status.change.edits = tweak, 1
    status.change.first = status.change.last = position
    return True


@helper
def _join_family(jobs: Table[JobRow], status: WalkStatus, order: Ints, edits: Ints, position: int) -> bool:
    """Move a job, or a short run of its family, next to another job of that family."""
    dice, size = status.dice, status.current.size
    family, direction = jobs[order[position]].family, 2 * below(dice, 2) - 1
    length, longest = 1, 1 + below(dice, 4)
    while length < longest and 0 <= position + direction < size:
        if jobs[order[position + direction]].family != family:
            break
        position, length = position + direction, length + 1
    target = position + direction * (1 + any_scale(dice, 4 * NEARBY))
    for _ in range(16 * NEARBY):
        if not 0 <= target < size:
            return False
        if jobs[order[target]].family == family:
            break
        target += direction
    else:
        return False
    target -= direction * below(dice, 2)
    for moved in range(length):
        _edit(status, order, edits, SHIFT, position - direction * moved, target - direction * moved)
    return True


@inlined
def _pick_position(status: WalkStatus, snapshots: Ints) -> int:
    """Anywhere; or shortly before a late job; or near the front, where idle time is decided."""
    dice, current = status.dice, status.current
    choice = below(dice, 8)
    if choice < 3 or current.late_weight == 0 or current.size <= 2 * NEARBY:
        return below(dice, current.size)
    if choice == 3:
        return any_scale(dice, current.size) - 1
    share = 1 + int(current.late_weight * (below(dice, 1 << 20) / (1 << 20)))
    late = _first_position_with(status, snapshots, LATE_WEIGHT, share)
    return late - any_scale(dice, late)


@inlined
def _position_at(status: WalkStatus, snapshots: Ints, time: int) -> int:
    """Roughly where in the order jobs complete at `time`."""
    return _first_position_with(status, snapshots, CLOCK, time)


@helper
def _first_position_with(status: WalkStatus, snapshots: Ints, total: int, value: int) -> int:
    low, high = 1, last_snapshot(status)
    while low < high:
        middle = (low + high) >> 1
        if snapshots[0, middle, total] < value:
            low = middle + 1
        else:
            high = middle
    return min(low << status.judging.snapshot_shift, status.current.size)


@helper
def _edit(status: WalkStatus, order: Ints, edits: Ints, kind: int, source: int, target: int) -> None:
    change = status.change
    edits[change.edits, 0], edits[change.edits, 1], edits[change.edits, 2] = kind, source, target
    change.edits += 1
    change.first = min(change.first, source, target)
    for position in (source, target):
        if position < status.trial.size:
            change.last = max(change.last, position)
    _rearrange(order, kind, source, target)


@helper
def _rearrange(order: Ints, kind: int, source: int, target: int) -> None:
    job = order[source]
    if kind == SWAP:
        order[source] = order[target]
    elif source < target:
        for position in range(source, target):
            order[position] = order[position + 1]
    else:
        for position in range(source, target, -1):
            order[position] = order[position - 1]
    order[target] = job
