"""The one rule that turns a machine's state and a job's arrival into a start and an end.

Both times only ever move later when the machine is free later, the job arrives later or the set-up is longer.
Every dominance argument in the engine leans on that.
"""

from dueline.solver.compiling.jit import helper, inlined, kernel
from dueline.solver.model.arrays import FAR, LEAST_SETUP, NO_SETUP, NONE, Instance, Ints, Record, Records
from dueline.solver.model.open_time import start_to_end_by, stretch_after, time_at


@inlined
def matrix_key(stage: int, before: int, after: int) -> int:
    return (stage << 44) | (before << 22) | after


@inlined
def matrix_slot(matrix: Ints, key: int) -> int:
    """Where `key` is, or the empty row where it belongs."""
    mask = len(matrix) - 1
    slot = (((key >> 44) * 7_368_787 + (key >> 22 & 0x3FFFFF) * 104_729 + (key & 0x3FFFFF)) * 40_503 >> 3) & mask
    while matrix[slot, 0] != key and matrix[slot, 0] != NONE:
        slot = (slot + 1) & mask
    return slot


@kernel
def fill_matrix(matrix: Ints, entries: Ints) -> None:
    """`entries` has rows of (stage, family before, family after, time)."""
    for row in range(len(entries)):
        key = matrix_key(entries[row, 0], entries[row, 1], entries[row, 2])
        slot = matrix_slot(matrix, key)
        matrix[slot, 0], matrix[slot, 1] = key, entries[row, 3]


@inlined
def setup_time(instance: Instance, stage: int, family_before: int, job: int) -> int:
    rule = instance.stages[stage]
    family = instance.jobs[job].family
    time: int = rule.default_setup
    if rule.setup_kind == NO_SETUP:
        time = 0
    elif rule.setup_kind == LEAST_SETUP:
        time = instance.operations[job, stage].least_setup
    elif family_before != NONE and family != NONE:
        if family_before == family:
            time = rule.same_family_setup
        if rule.has_matrix:
            slot = matrix_slot(instance.setup_matrix, matrix_key(stage, family_before, family))
            if instance.setup_matrix[slot, 0] != NONE:
                time = instance.setup_matrix[slot, 1]
    return time


@inlined
def place(
    stretches: Records, stage: Record, machine: Record, free: int, setup: int, arrival: int, duration: int
) -> tuple[int, int]:
    """The earliest start and end of an operation."""
    setup_from = max(free, arrival) if stage.needs_job else free
    if machine.first_stretch == machine.end_stretch:
        start = max(setup_from + setup, arrival)
        return start, start + duration
    return _place_in_open_time(stretches, stage, machine, setup_from, setup, arrival, duration)


@helper
def _place_in_open_time(
    stretches: Records, stage: Record, machine: Record, setup_from: int, setup: int, arrival: int, duration: int
) -> tuple[int, int]:
    index = stretch_after(stretches, machine, setup_from)
    start = max(setup_from, stretches[index].start) + setup
    if start >= stretches[index].end:
        start = time_at(stretches, machine, stretches[index].worked_before + start - stretches[index].start)
    start = max(start, arrival)
    if start >= stretches[index].end:
        index = stretch_after(stretches, machine, start)
        start = max(start, stretches[index].start)
    if not stage.pausable:
        while start + duration > stretches[index].end:
            index += 1
            start = stretches[index].start
    if start + duration <= stretches[index].end:
        return start, start + duration
    last_millisecond = stretches[index].worked_before + start - stretches[index].start + duration - 1
    return start, time_at(stretches, machine, last_millisecond) + 1


@helper
def latest_start(stretches: Records, stage: Record, machine: Record, end_by: int, duration: int) -> int:
    """The mirror of `place`: the latest start that ends by `end_by`, or -FAR if there is none."""
    if stage.pausable or machine.first_stretch == machine.end_stretch:
        return start_to_end_by(stretches, machine, end_by, duration)
    index = stretch_after(stretches, machine, end_by)
    while index >= machine.first_stretch:
        start: int = min(end_by, stretches[index].end) - duration
        if start >= stretches[index].start:
            return start
        index -= 1
    return -FAR
