"""Quick bounds that hold for all plans, on the aims other than the tardy weight."""

from collections.abc import Generator

import numpy as np

from dueline.aims import AIMS, LAST, Aim
from dueline.open_time import StretchRange, stretch_after
from dueline.solver.bounds.groups import groups_of
from dueline.solver.bounds.makespan_and_worst import least_delay
from dueline.solver.bounds.summed_tardiness import least_tardiness
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import total_of


def least_alone(model: Model, aim: Aim) -> int:
    """Every aim grows with completions and pinned starts, and none is earlier than with the shop to itself."""
    total = total_of(model, aim, model.earliest)
    if aim == "overrun":
        operations = model.arrays.operations
        pinned = operations[operations["pinned_start"] > -FAR]
        total += int((pinned["earliest_arrival"] - pinned["pinned_start"]).clip(0).sum())
    return total


def least_maximum(model: Model, aim: Aim) -> Generator[int, None, int]:
    dates = model.dates_of(aim).copy()
    jobs = model.parts_first if AIMS[aim].shape == LAST else (dates < FAR).nonzero()[0]
    return (yield from least_delay(model, jobs, dates, least_alone(model, aim)))


def least_sum(model: Model, aim: Aim) -> Generator[int, None, int]:
    """The least total or weighted tardiness that the pools allow."""
    weights = model.weights if AIMS[aim].is_weighted else np.ones(model.job_count, np.int64)
    return (yield from least_tardiness(model, weights))


def least_setup_time(model: Model) -> int:
    """Every operation's least set-up, and an entry for each family on each group of machines that shares no work.

    A machine's first set-up may be shorter than an entry, but it spares only one family's.
    """
    operations, total = model.arrays.operations, 0
    is_counted = np.zeros(model.operation_count, bool)
    for group in sorted(groups_of(model), key=lambda group: -len(group.members)):
        if group.resource == NONE and not is_counted[group.operations].any():
            is_counted[group.operations] = True
            own = operations[group.operations]
            entries = sorted(dict(zip(own["family"].tolist(), own["entry_extra"].tolist(), strict=True)).values())
            machines = [machine for machine, *_ in group.members]
            savings = sorted(model.arrays.machines["first_setup_saving"][machines].tolist())
            total += sum(entries) - sum(map(min, reversed(entries), reversed(savings)))
    return total + int(operations["least_setup"].sum())


def least_changes(model: Model) -> int:
    """An operation changes if it can no longer run on its old machine. So do all but one with the same old start."""
    arrays = model.arrays
    old = arrays.operations[arrays.operations["old_machine"] != NONE]
    kept = old[old["old_machine"] >= 0]
    kept = kept[arrays.durations[kept["durations_at"] + arrays.machines["column"][kept["old_machine"]]] > 0]
    return len(old) - len(set(zip(kept["old_machine"].tolist(), kept["old_start"].tolist(), strict=True)))


def least_missed_waits(model: Model) -> int:
    """A running wait is missed if it runs out before any of the next step's machines is free and open."""
    assert model.plant
    arrays, start_by, missed = model.arrays, model.plant.rules.steps["start_by"], 0
    for index in np.flatnonzero(start_by < FAR).tolist():
        operation, starts = arrays.operations[index], []
        stage = arrays.stages[operation["stage"]]
        for machine in arrays.machines[stage["first_machine"] : stage["end_machine"]]:
            if arrays.durations[operation["durations_at"] + machine["column"]]:
                start = max(machine["ready"], operation["pinned_start"])
                hours = StretchRange(machine["first_stretch"], machine["end_stretch"])
                if hours.first_stretch < hours.end_stretch:
                    start = max(start, arrays.stretches[stretch_after(arrays.stretches, hours, start)]["start"])
                starts.append(start)
        missed += min(starts) > start_by[index]
    return int(missed)
