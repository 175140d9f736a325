"""An earlier plan's machines and order, as early as today's shop lets them run. Other work is fitted in."""

from collections.abc import Sequence

import numpy as np

from dueline.shop import PlacedOperation, PreviousPlace
from dueline.solver.compiling.records import Flags, Ints
from dueline.solver.dispatch.baseline import latest_starts
from dueline.solver.dispatch.dispatcher import keep_and_dispatch
from dueline.solver.dispatch.units import has_shared_resources, with_own_units, without_resources
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Timetable

LEADS = (1, 4, FAR)
"""How long before it is needed new work is slotted in, in typical operation times. Each is one more plan to make."""


def keep(
    model: Model,
    earlier: Sequence[PreviousPlace | PlacedOperation],
    *,
    slots_in: bool = True,
    pins_are_moves: bool = False,
) -> Timetable:
    """An operation that cannot stay on its machine leaves the order, and so do pinned ones if that is the better plan.

    New work follows the old or, with `slots_in` and if that is the better plan, goes among it. Without `slots_in`, only
    fewer misses make a plan better than the one that is most like the earlier plan.

    A pin after an operation's old start always moves it. One before may have been missed already, so it is sure to move
    it only with `pins_are_moves`.
    """
    keeper = _Keeper(model, earlier, pins_are_moves)
    plans = []
    for moves_pins in (False, True) if model.shop.pins else (False,):
        own = [keeper.plan(model, moves_pins)]
        if has_shared_resources(model):
            spans = keeper.plan(without_resources(model, keeper.old_starts), moves_pins).places
            own.insert(0, keeper.plan(with_own_units(model, spans), moves_pins))
        if slots_in and keeper.has_old_and_new:
            own += [keeper.plan(model, moves_pins, lead) for lead in LEADS]
        # In an order that cannot be run with the pins in it, other operations may have yielded to them.
        plans += [plan for plan in own if moves_pins or not model.shop.pins or keeper.is_in_order(plan)]
    return min(plans, key=lambda plan: plan.cost if slots_in else plan.cost[:1])


class _Keeper:
    def __init__(self, model: Model, earlier: Sequence[PreviousPlace | PlacedOperation], pins_are_moves: bool) -> None:
        arrays, numbering, count = model.arrays, model.numbering, model.operation_count
        operations = arrays.operations
        rows = [
            (numbering.operation(old.job, old.step), NONE if old.machine is None else old.machine, old.start)
            for old in earlier
            if old.step >= numbering.fixed_counts[old.job]
        ]
        table = np.array(rows, np.int64).reshape(-1, 3)
        kept, offsets, starts = table[table[:, 2].argsort(kind="stable")].T
        machines = offsets.clip(0) + arrays.stages["first_machine"][operations["stage"][kept]]
        can_run = arrays.durations[operations["durations_at"][kept] + arrays.machines["column"][machines]] > 0
        self._kept: Ints = kept
        self._machines: Ints = np.where((offsets != NONE) & can_run, machines, NONE)
        self._is_pinned: Flags = np.zeros(count, bool)
        self._is_pinned[[numbering.operation(pin.job, pin.step) for pin in model.shop.pins]] = True
        self._pinned_starts: Ints = operations["pinned_start"]
        self.old_starts: Ints = np.full(count, -FAR)
        self.old_starts[kept] = starts
        self._is_new: Flags = self.old_starts == -FAR
        is_earlier = (self._pinned_starts > -FAR) & (self._pinned_starts < self.old_starts)
        self._is_moved: Flags = (self._pinned_starts > self.old_starts) | (is_earlier & pins_are_moves)
        self._machines[self._is_moved[kept]] = NONE
        self._urgencies: Ints = np.where(self._is_new, latest_starts(model), self.old_starts)
        self.has_old_and_new = 0 < len(kept) < count

    def plan(self, model: Model, moves_pins: bool, lead: float | None = None) -> Timetable:
        """Without a `lead`, new work follows the old, unless it has a pinned start."""
        is_timed = (self._pinned_starts > -FAR) & (self._is_moved | moves_pins)
        added = np.flatnonzero(self._is_new & (is_timed | (lead is not None)))
        keys = self._urgencies - self._is_new * int(min((lead or 0) * model.typical_time, FAR / 4))
        machines = np.where(self._is_pinned[self._kept] & moves_pins, NONE, self._machines)
        kept, machines = np.append(self._kept, added), np.append(machines, np.full(len(added), NONE))
        keys = np.where(is_timed, self._pinned_starts, keys)
        return keep_and_dispatch(model, keys, kept, machines, gives_way=bool(is_timed.any()))

    def is_in_order(self, plan: Timetable) -> bool:
        stays = np.flatnonzero(self._machines != NONE)
        stays = stays[self._machines[stays].argsort(kind="stable")]
        starts = plan.places["start"][self._kept[stays]]
        return bool(((np.diff(starts) > 0) | (np.diff(self._machines[stays]) > 0)).all())
