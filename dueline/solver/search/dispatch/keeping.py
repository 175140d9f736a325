"""An earlier plan's machines and order, as early as today's shop lets them run. Other work follows."""

from collections.abc import Sequence

import numpy as np

from dueline.shop import PlacedOperation, PreviousPlace
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable
from dueline.solver.search.dispatch.baseline import latest_starts
from dueline.solver.search.dispatch.dispatcher import keep_and_dispatch


def keep(model: Model, earlier: Sequence[PreviousPlace | PlacedOperation]) -> Timetable:
    """A pinned operation leaves the order, and so does one that cannot stay on its machine."""
    arrays, numbering = model.arrays, model.numbering
    operations = arrays.operations
    rows = [
        (numbering.operation(old.job, old.step), NONE if old.machine is None else old.machine, old.start)
        for old in earlier
        if old.step >= numbering.fixed_counts[old.job]
    ]
    table = np.array(rows, np.int64).reshape(-1, 3)
    kept, offsets, starts = table[table[:, 2].argsort(kind="stable")].T
    machines = offsets.clip(0) + arrays.stages["first_machine"][operations["stage"][kept]]
    is_pinned = np.zeros(model.operation_count, bool)
    is_pinned[[numbering.operation(pin.job, pin.step) for pin in model.shop.pins]] = True
    can_run = arrays.durations[operations["durations_at"][kept] + arrays.machines["column"][machines]] > 0
    stays = (offsets != NONE) & can_run & ~is_pinned[kept]

    urgencies = latest_starts(model)
    urgencies[kept] = starts
    is_timed = operations["pinned_start"] > -FAR
    urgencies[is_timed] = operations["pinned_start"][is_timed]
    is_timed[kept] = False
    added = np.flatnonzero(is_timed)
    machines = np.append(np.where(stays, machines, NONE), np.full(len(added), NONE))
    return keep_and_dispatch(model, urgencies, np.append(kept, added), machines)
