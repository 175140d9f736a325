"""An earlier plan's machines and order, as early as today's shop lets them run. Other work is fitted in."""

from collections.abc import Iterator, Sequence

import numpy as np

from dueline.shop import PlacedOperation, PreviousPlace
from dueline.solver.compiling.records import Flags, Ints
from dueline.solver.dispatch.baseline import latest_starts, needed_by
from dueline.solver.dispatch.dispatcher import Dispatcher
from dueline.solver.dispatch.tightening import shifted_left
from dueline.solver.dispatch.usage import usage_of
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.links import links_of
from dueline.solver.model.model import Model
from dueline.solver.model.plant.building import Plant
from dueline.solver.model.plant.tables import ANY_CREW
from dueline.solver.model.timetable import Timetable

LEADS = (1, 4, FAR)
"""How long before it is needed new work is slotted in, in typical operation times. Each is one more plan to make."""
MOST_PINS_TO_TRY = 8
"""So many pins that ask for an earlier start are tried one by one. More are tried all together."""


def keep(model: Model, earlier: Sequence[PreviousPlace | PlacedOperation], *, slots_in: bool = True) -> Timetable:
    """A plan that can still be run as it stands comes back with nothing later than it was.

    An operation leaves the order if it cannot stay on its machine, or is pinned to a later start. A pin before its old
    start may have been missed already, so that moves it only if the plan then misses less.

    New work follows the old or, with `slots_in` and if that is the better plan, goes among it.
    """
    keeper = _Keeper(model, earlier, slots_in)
    pinned_starts, misses = model.arrays.operations["pinned_start"], slice(_rank_after_misses(model))
    is_moved = pinned_starts > keeper.old_starts
    plan = keeper.best(is_moved)
    if plan is None:
        # The order cannot be run with the pinned operations in it.
        return min(keeper.plans(keeper.is_pinned), key=lambda plan: plan.cost)
    if model.shop.promise:
        # What the other jobs are owed is read from this plan, so it must not make them later for a pin.
        return plan
    early = np.flatnonzero((pinned_starts > -FAR) & (pinned_starts < keeper.old_starts))
    for tried in ([early] if len(early) > 1 else []) + (early.tolist() if len(early) <= MOST_PINS_TO_TRY else []):
        also_moved = is_moved.copy()
        also_moved[tried] = ~is_moved[tried]
        other = keeper.best(also_moved)
        if other and (other.cost[misses], also_moved.sum()) < (plan.cost[misses], is_moved.sum()):
            plan, is_moved = other, also_moved
    return plan


def _rank_after_misses(model: Model) -> int:
    return model.aims.index("overrun") + 1 if "overrun" in model.aims else 0


def _overbooks(model: Model, plan: Timetable) -> bool:
    changes, firsts = usage_of(model, plan.places, links_of(model, plan.places))
    capacities = model.arrays.resources["capacity"].repeat(np.diff(firsts))
    return bool(((changes["held"] > capacities)[:-1] & (np.diff(changes["moment"]) > 0)).any())


def _old_crews(model: Model, plant: Plant, earlier: Sequence[PreviousPlace | PlacedOperation]) -> tuple[Ints, Flags]:
    """By operation: its crew, and whether one of them has downtime during the work, by its old times."""
    crews, is_short_handed = np.full(model.operation_count, ANY_CREW), np.zeros(model.operation_count, bool)
    for old in earlier:
        if old.assigned and old.machine is not None and old.step >= model.numbering.fixed_counts[old.job]:
            index = model.numbering.operation(old.job, old.step)
            operation = model.arrays.operations[index]
            machine = model.arrays.stages[operation["stage"]]["first_machine"] + old.machine
            crews[index], end = plant.staffing(index, machine).crew_of(old.assigned), old.start + operation["shortest"]
            calendars = [model.shop.resources[each.resource].calendar for each in old.assigned]
            stops = [stop for calendar in calendars if calendar for stop in calendar.downtime]
            is_short_handed[index] = any(since < end and until > old.start for since, until in stops)
    return crews, is_short_handed


def _has_setups(model: Model, kept: Ints, machines: Ints, starts: Ints) -> Flags:
    """By operation, if these run so and all others come after them."""
    places, arrays = model.empty_places(), model.arrays
    places["machine"] = arrays.stages["first_machine"][arrays.operations["stage"]]
    places["start"] = FAR + np.arange(len(places))
    places["machine"][kept], places["start"][kept] = machines, starts
    table = links_of(model, places).table
    has_setups: Flags = table["setup"][table["leader"]] > 0
    return has_setups


class _Keeper:
    def __init__(self, model: Model, earlier: Sequence[PreviousPlace | PlacedOperation], slots_in: bool) -> None:
        self._model, self._dispatcher, self._slots_in = model, Dispatcher(model), slots_in
        arrays, numbering, count = model.arrays, model.numbering, model.operation_count
        operations = arrays.operations
        rows = [
            (numbering.operation(old.job, old.step), NONE if old.machine is None else old.machine, old.start)
            for old in earlier
            if old.step >= numbering.fixed_counts[old.job]
        ]
        table = np.array(rows, np.int64).reshape(-1, 3)
        # Within a batch, frozen work comes first.
        kept, offsets, starts = table[np.lexsort((operations["old_start"][table[:, 0]], table[:, 2]))].T
        machines = offsets.clip(0) + arrays.stages["first_machine"][operations["stage"][kept]]
        can_run = arrays.durations[operations["durations_at"][kept] + arrays.machines["column"][machines]] > 0
        self._kept: Ints = kept
        self._machines: Ints = np.where((offsets != NONE) & can_run, machines, NONE)
        self._old_crews: Ints = np.full(count, ANY_CREW)
        self._crews = self._old_crews
        if model.plant:
            self._old_crews, is_short_handed = _old_crews(model, model.plant, earlier)
            self._crews = np.where(is_short_handed, ANY_CREW, self._old_crews)
        self.is_pinned: Flags = np.zeros(count, bool)
        self.is_pinned[[numbering.operation(pin.job, pin.step) for pin in model.shop.pins]] = True
        self.old_starts: Ints = np.full(count, -FAR)
        self.old_starts[kept] = starts
        self._is_new: Flags = self.old_starts == -FAR
        self._urgencies: Ints = np.where(self._is_new, latest_starts(model, needed_by(model)), self.old_starts)
        if model.plant and model.plant.rules.needs["setup_only"].any():
            # A setter can go from a set-up straight to work with the same start, so that is placed second.
            stays = self._machines != NONE
            self._urgencies -= _has_setups(model, kept[stays], machines[stays], starts[stays])

    def best(self, is_moved: Flags) -> Timetable | None:
        """None if pins make other operations leave their order."""
        plans = (
            plan for plan in self.plans(is_moved) if not self._model.shop.pins or self._is_in_order(plan, is_moved)
        )
        first = next(plans, None)
        # A plan that runs as it stands is kept, though another turn at the resources might be better.
        if first is None or not self._slots_in or (first.places["start"] <= self.old_starts).all():
            return first
        ranks = len(self._model.aims) if self._is_new.any() else self._model.first_rank + 1
        return min([first, *plans], key=lambda plan: plan.cost[:ranks])

    def plans(self, is_moved: Flags) -> Iterator[Timetable]:
        """The one that is most like the earlier plan comes first."""
        if len(self._model.arrays.uses) or self._model.plant:
            yield self._from_old_starts(is_moved)
        yield self._plan(is_moved, None)
        if self._slots_in and 0 < len(self._kept) < len(is_moved):
            yield from (self._plan(is_moved, lead) for lead in LEADS)

    def _from_old_starts(self, is_moved: Flags) -> Timetable:
        """Work that meets a person's downtime goes to another, unless that only reshuffles a plan that runs."""
        plan = self._with_crews(is_moved, self._crews)
        if (self._crews == self._old_crews).all():
            return plan
        same = self._with_crews(is_moved, self._old_crews)
        gains = same.completions - plan.completions
        still_runs = (same.places["start"] <= self.old_starts)[~self._is_new & ~is_moved].all()
        return same if still_runs and not gains.min() >= 0 < gains.max() else plan

    def _with_crews(self, is_moved: Flags, crews: Ints) -> Timetable:
        # An operation that starts sooner than it did can take a resource from another, so at first none may.
        # Placing is wary of fixed work that is still to begin, and can delay an operation that had room beside it.
        not_before = np.where(is_moved, -FAR, self.old_starts)
        plan = self._plan(is_moved, None, not_before, crews, ignores_later_holds=True)
        if len(self._model.arrays.holds) and _overbooks(self._model, plan):
            plan = self._plan(is_moved, None, not_before, crews)
        return shifted_left(self._model, plan)

    def _plan(
        self,
        is_moved: Flags,
        lead: float | None,
        not_before: Ints | None = None,
        crews: Ints | None = None,
        ignores_later_holds: bool = False,
    ) -> Timetable:
        """Without a `lead`, new work follows the old, unless it has a pinned start.

        Without `crews`, work stays with its people only where no others are quicker.
        """
        pinned_starts = self._model.arrays.operations["pinned_start"]
        is_timed = (pinned_starts > -FAR) & is_moved
        added = np.flatnonzero(self._is_new & (is_timed | (lead is not None)))
        keys = self._urgencies - self._is_new * int(min((lead or 0) * self._model.typical_time, FAR / 4))
        machines = np.where(is_moved[self._kept], NONE, self._machines)
        kept, machines = np.append(self._kept, added), np.append(machines, np.full(len(added), NONE))
        keys = np.where(is_timed, pinned_starts, keys)
        return self._dispatcher.keep(
            keys,
            kept,
            machines,
            gives_way=is_timed,
            not_before=not_before,
            ignores_later_holds=ignores_later_holds,
            crews=self._crews if crews is None else crews,
            crews_until=-FAR if crews is None else FAR,
        )

    def _is_in_order(self, plan: Timetable, is_moved: Flags) -> bool:
        stays = np.flatnonzero((self._machines != NONE) & ~is_moved[self._kept])
        stays = stays[self._machines[stays].argsort(kind="stable")]
        starts = plan.places["start"][self._kept[stays]]
        return bool(((np.diff(starts) >= 0) | (np.diff(self._machines[stays]) > 0)).all())
