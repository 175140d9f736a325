"""Random changes to a walk's order. Each is made in place and logged, so that it can be undone."""

from dueline.solver.compiling.jit import helper, inlined
from dueline.solver.model.arrays import NONE, Instance, Record
from dueline.solver.search.job_order.walk import CLOCK, LATE_WEIGHT, Walk, last_snapshot

SWAP, SHIFT, TWEAK = range(3)
MOST_EDITS = 32
NEARBY = 8


@inlined
def random_below(status: Record, limit: int) -> int:
    """A xorshift generator: its state lives in the walk, so threads and reruns do not disturb one another."""
    bits = status.random
    bits ^= bits << 13
    bits ^= (bits >> 7) & 0x1FFFFFFFFFFFFFF
    status.random = bits = bits ^ (bits << 17)
    return int((((bits >> 20) & 0x7FFFFFFF) * limit) >> 31)


@inlined
def begin_trial(status: Record) -> None:
    status.edits, status.first_changed, status.last_changed = 0, status.size, 0
    status.trial_size, status.trial_weight, status.trial_price = status.size, status.weight, status.price


@helper
def propose(instance: Instance, walk: Walk) -> bool:
    """Make one move. False if it came to nothing worth judging."""
    status = walk.status[0]
    kind, position = random_below(status, 100), _pick_position(walk)
    if kind < status.exchange_share:
        return status.size < len(walk.order) and _exchange(instance, walk, position)
    if kind < status.exchange_share + status.tweak_share:
        return _tweak(instance, walk, position)
    if status.by_family and kind & 3 == 0:
        return _join_family(instance, walk, position)
    reach = NEARBY if random_below(status, 4) else _any_scale(status, status.size)
    low, high = max(0, position - reach), min(status.size - 1, position + reach)
    other = low + random_below(status, high - low)
    other += other >= position
    if other >= status.size:
        return False
    if kind & 4:
        position, other = other, position
    _edit(walk, SWAP if random_below(status, 2) else SHIFT, position, other)
    return True


@helper
def undo(walk: Walk) -> None:
    for index in range(walk.status[0].edits - 1, -1, -1):
        kind, source, target = walk.edits[index, 0], walk.edits[index, 1], walk.edits[index, 2]
        if kind == TWEAK:
            walk.tweaks[source // walk.tweaks.shape[1], source % walk.tweaks.shape[1]] = target
        else:
            _rearrange(walk, kind, target, source)


@helper
def add_job(instance: Instance, walk: Walk, draws: int) -> None:
    """Bring in the cheapest of some outside jobs, some way before its due date."""
    status = walk.status[0]
    size, chosen, least = status.trial_size, NONE, 0.0
    for _ in range(draws):
        index = size + random_below(status, len(walk.order) - size)
        price = walk.prices[walk.order[index]] / instance.jobs[walk.order[index]].weight
        if chosen == NONE or price < least:
            chosen, least = index, price
    job = walk.order[chosen]
    position = _position_at(walk, instance.jobs[job].due) - _any_scale(status, size) + 1
    _edit(walk, SWAP, chosen, size)
    status.trial_size += 1
    status.trial_weight += instance.jobs[job].weight
    status.trial_price += walk.prices[job]
    _edit(walk, SHIFT, size, min(max(position, 0), size))


@helper
def _exchange(instance: Instance, walk: Walk, position: int) -> bool:
    """Take out a job or two, and bring in as many as the target needs. Jobs near the margin are the likeliest."""
    status = walk.status[0]
    draws = _any_scale(status, 2 + (len(walk.order) >> 3))
    for _ in range(draws - 1):
        rival = random_below(status, status.size)
        job, rival_job = walk.order[position], walk.order[rival]
        if walk.prices[rival_job] * instance.jobs[job].weight > walk.prices[job] * instance.jobs[rival_job].weight:
            position = rival
    size, outside = status.size, len(walk.order) - status.size
    incoming = size + random_below(status, outside)
    for _ in range(draws - 1):
        rival = size + random_below(status, outside)
        job, rival_job = walk.order[incoming], walk.order[rival]
        if walk.prices[rival_job] * instance.jobs[job].weight < walk.prices[job] * instance.jobs[rival_job].weight:
            incoming = rival
    leaver, joiner = walk.order[position], walk.order[incoming]
    if status.weight - instance.jobs[leaver].weight >= status.target:
        _remove(instance, walk, position)
        return True
    status.trial_weight += instance.jobs[joiner].weight - instance.jobs[leaver].weight
    status.trial_price += walk.prices[joiner] - walk.prices[leaver]
    if status.trial_weight == status.weight and status.trial_price > max(status.price, status.price_limit):
        return False
    _edit(walk, SWAP, position, incoming)
    due_position = _position_at(walk, instance.jobs[joiner].due)
    if random_below(status, 2) or due_position < position - NEARBY:
        _edit(walk, SHIFT, position, min(max(due_position - _any_scale(status, size) + 1, 0), size - 1))
    for _ in range(2):
        spare = random_below(status, status.trial_size)
        if status.trial_weight < status.target and status.trial_size < len(walk.order):
            add_job(instance, walk, draws)
        elif status.trial_weight - instance.jobs[walk.order[spare]].weight >= status.target:
            _remove(instance, walk, spare)
    return bool(status.trial_weight >= status.target and status.trial_price <= max(status.price, status.price_limit))


@helper
def _remove(instance: Instance, walk: Walk, position: int) -> None:
    status, job = walk.status[0], walk.order[position]
    _edit(walk, SHIFT, position, status.trial_size - 1)
    status.trial_size -= 1
    status.trial_weight -= instance.jobs[job].weight
    status.trial_price -= walk.prices[job]


@helper
def _tweak(instance: Instance, walk: Walk, position: int) -> bool:
    """Pin an operation to a machine, move it in its queue, or lift either: the greedy choice is not always the best."""
    status, job = walk.status[0], walk.order[position]
    column = stage = random_below(status, len(instance.stages))
    rule, operation, tweak = instance.stages[stage], instance.operations[job, stage], NONE
    if operation.shortest == 0:
        return False
    if status.by_stage and stage > 0 and (rule.interchangeable or random_below(status, 2)):
        column += len(instance.stages)
        if random_below(status, 2):
            tweak = (random_below(status, 129) - 64) * status.typical_time * (1 + 3 * random_below(status, 2)) >> 7
    elif walk.tweaks[job, column] == NONE and rule.end_machine - rule.first_machine > 1:
        # Most pins change nothing at first, and would pile up if they were as easy to set as to lift.
        tweak = rule.first_machine + random_below(status, 4 * (rule.end_machine - rule.first_machine))
        if (
            tweak >= rule.end_machine
            or not instance.durations[operation.durations_at + instance.machines[tweak].column]
        ):
            return False
    if tweak == walk.tweaks[job, column]:
        return False
    walk.edits[0, 0], walk.edits[0, 1], walk.edits[0, 2] = (
        TWEAK,
        job * walk.tweaks.shape[1] + column,
        walk.tweaks[job, column],
    )
    walk.tweaks[job, column], status.edits = tweak, 1
    status.first_changed = status.last_changed = position
    return True


@helper
def _join_family(instance: Instance, walk: Walk, position: int) -> bool:
    """Move a job, or a short run of its family, next to another job of that family."""
    status, order = walk.status[0], walk.order
    family, direction = instance.jobs[order[position]].family, 2 * random_below(status, 2) - 1
    length, longest = 1, 1 + random_below(status, 4)
    while length < longest and 0 <= position + direction < status.size:
        if instance.jobs[order[position + direction]].family != family:
            break
        position, length = position + direction, length + 1
    target = position + direction * (1 + _any_scale(status, 4 * NEARBY))
    for _ in range(16 * NEARBY):
        if not 0 <= target < status.size:
            return False
        if instance.jobs[order[target]].family == family:
            break
        target += direction
    else:
        return False
    target -= direction * random_below(status, 2)
    for moved in range(length):
        _edit(walk, SHIFT, position - direction * moved, target - direction * moved)
    return True


@helper
def _pick_position(walk: Walk) -> int:
    """Anywhere; or shortly before a late job; or near the front, where idle time is decided."""
    status = walk.status[0]
    choice = random_below(status, 8)
    if choice < 3 or status.late_weight == 0 or status.size <= 2 * NEARBY:
        return random_below(status, status.size)
    if choice == 3:
        return _any_scale(status, status.size) - 1
    share = 1 + int(status.late_weight * (random_below(status, 1 << 20) / (1 << 20)))
    late: int = min(_first_snapshot_with(walk, LATE_WEIGHT, share) << status.snapshot_shift, status.size)
    return late - _any_scale(status, late)


@inlined
def _position_at(walk: Walk, time: int) -> int:
    """Roughly where in the order jobs complete at `time`."""
    status = walk.status[0]
    return int(min(_first_snapshot_with(walk, CLOCK, time) << status.snapshot_shift, status.size))


@helper
def _first_snapshot_with(walk: Walk, total: int, value: int) -> int:
    low, high = 1, last_snapshot(walk.status[0])
    while low < high:
        middle = (low + high) >> 1
        if walk.snapshots[0, middle, total] < value:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _any_scale(status: Record, limit: int) -> int:
    """From 1 to `limit`, with each power of two about as likely as the next."""
    scales = 1
    while limit >> scales:
        scales += 1
    return 1 + random_below(status, min(limit, 2 << random_below(status, scales)))


@helper
def _edit(walk: Walk, kind: int, source: int, target: int) -> None:
    status = walk.status[0]
    walk.edits[status.edits, 0], walk.edits[status.edits, 1], walk.edits[status.edits, 2] = kind, source, target
    status.edits += 1
    status.first_changed = min(status.first_changed, source, target)
    for position in (source, target):
        if position < status.trial_size:
            status.last_changed = max(status.last_changed, position)
    _rearrange(walk, kind, source, target)


@helper
def _rearrange(walk: Walk, kind: int, source: int, target: int) -> None:
    order = walk.order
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
