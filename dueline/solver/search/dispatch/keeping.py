"""An earlier plan's machines and order, as early as today's shop lets them run. Other work is fitted in."""

from collections.abc import Sequence

import numpy as np

from dueline.shop import PlacedOperation, PreviousPlace
from dueline.solver.compiling.records import Flags
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable
from dueline.solver.search.dispatch.baseline import latest_starts
from dueline.solver.search.dispatch.dispatcher import keep_and_dispatch

LEADS = (1, 4, FAR)
"""How long before it is needed new work is slotted in, in typical operation times. Each is one more plan to make."""


def keep(model: Model, earlier: Sequence[PreviousPlace | PlacedOperation], *, slots_in: bool = True) -> Timetable:
    """A pinned operation leaves the order, and so does one that cannot stay on its machine.

    New work follows the old or, with `slots_in` and if that is the better plan, goes among it.
    """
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
    is_new = np.ones(model.operation_count, bool)
    is_new[kept] = False

    def plan_with(added: Flags, lead: float) -> Timetable:
        rows = np.flatnonzero(added)
        keys = urgencies - (is_new & ~is_timed) * int(min(lead * model.typical_time, FAR / 4))
        own_machines = np.append(np.where(stays, machines, NONE), np.full(len(rows), NONE))
        return keep_and_dispatch(model, keys, np.append(kept, rows), own_machines)

    plans = [plan_with(is_new & is_timed, 0)]
    if slots_in and len(kept) and is_new.any():
        plans += [plan_with(is_new, lead) for lead in LEADS]
    return min(plans, key=lambda plan: plan.cost)
