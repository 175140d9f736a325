"""Makes a plan of any shop in one pass, as a foreman would: a free machine takes the most urgent work at hand.

It also times a previous plan: those operations go first, in their old order and on their old machines.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Flags, Floats, Ints, Table, new_table
from dueline.solver.dispatch.floor import dispatch_all
from dueline.solver.dispatch.floor_state import Floor, Queue, Ticket
from dueline.solver.dispatch.heaps import Entry
from dueline.solver.model.arrays import FAR, NONE, Place, ShopArrays
from dueline.solver.model.model import Model
from dueline.solver.model.plant.building import Plant
from dueline.solver.model.plant.stock import reserved_from
from dueline.solver.model.plant.tables import ANY_CREW, NO_WISH, StepRules
from dueline.solver.model.timetable import Timetable, timetable_of

PASS_WORK, OPERATION_WORK = 150_000, 150
HOLDING_WORK, MOST_IDLE_PASSES = 500_000_000, 8
"""The second counts passes that miss no fewer waits. An order may have no timing that keeps them all."""
_NO_OVERRUNS = np.empty(0, np.int64)


class DispatchRule(NamedTuple):
    urgencies: Ints
    """By operation. The least goes first."""
    is_eager: bool = False
    """Whether a free machine takes work that a busy one would end sooner."""
    waste_rates: Floats | float = 0.0
    """By stage: how much less urgent an operation is for each millisecond of set-up, or of a slower machine's time."""
    waste_aversion: float = 0.0
    """How much that time counts against a machine, beyond the delay that it causes."""
    books_ahead: Flags | bool = True
    """By operation: whether the step after its longest wait is placed with it. That is safe, and can idle a machine."""
    patience: float = 0.0
    """How long a batch waits for one more member, as a share of its own length."""
    reserves_stock: bool = False
    """Whether stock is kept for the most urgent work, rather than given to what is ready first."""


class Dispatcher:
    def __init__(self, model: Model) -> None:
        self._model, arrays = model, model.arrays
        sizes = np.bincount(arrays.operations["stage"], minlength=len(arrays.stages) + 1)
        # Under the plant's rules an operation can be among the kept ones for several reasons at once.
        sizes[-1] = model.operation_count * (4 if model.plant else 1)
        self._queues = new_table(Queue, len(sizes), first_waiting=2 * sizes.cumsum() - sizes)
        self._queues["coming"]["first"] = self._queues["first_waiting"] - sizes
        self._entries = new_table(Entry, 2 * sizes.sum())
        self._rules = model.new_rules()
        self.work = 0
        """Of the last plan."""
        self._agenda = np.empty(2 << (len(sizes) - 1).bit_length(), np.int64)
        self._tickets = new_table(Ticket, model.operation_count, machine=NONE, successor=NONE, is_next_in_line=True)
        if "shop.freeze_until" in model.features:
            frozen = np.flatnonzero(arrays.operations["follows"] >= 0)
            _chain(self._tickets, arrays.operations["follows"][frozen], frozen)

    def plan(self, rule: DispatchRule) -> Timetable:
        model, arrays, self.work = self._model, self._model.arrays, 0
        if model.plant:
            self._rules = self._rules._replace(steps=model.plant.rules.steps)
            self._rules.wishes[:] = NO_WISH
            if rule.reserves_stock and len(self._rules.takes):
                arrays = _not_before(arrays, reserved_from(self._rules, rule.urgencies))
        return timetable_of(model, *self._run(arrays, rule, self._tickets.copy(), gives_way=None))

    def keep(
        self,
        urgencies: Ints,
        kept: Ints,
        machines: Ints,
        *,
        gives_way: Flags | None = None,
        not_before: Ints | None = None,
        ignores_later_holds: bool = False,
        crews: Ints | int = ANY_CREW,
        crews_until: Ints | int = FAR,
        most_work: int = HOLDING_WORK,
    ) -> Timetable:
        """`kept` lists operations in the order to keep on their `machines`, where NONE leaves one free to go anywhere.

        A kept operation's urgency is when it should start. Where the kept order cannot be run, the first in the way
        yields. So does one that would make a pinned operation miss its start, or with `gives_way` one of those.
        Its crew stays, if that ends it by `crews_until`. One with a `not_before` is held back further only for a wait
        that it has missed in an earlier pass.
        """
        tickets, arrays, self.work = self._tickets.copy(), self._model.arrays, 0
        tickets["is_kept"][kept], tickets["machine"][kept] = True, machines
        chained = kept[machines != NONE]
        chained = chained[tickets["machine"][chained].argsort(kind="stable")]
        is_linked = tickets["machine"][chained[:-1]] == tickets["machine"][chained[1:]]
        _chain(tickets, chained[:-1][is_linked], chained[1:][is_linked])
        if not_before is not None:
            arrays = _not_before(arrays, not_before)
        if ignores_later_holds:
            arrays = arrays._replace(holds=arrays.holds[:0])
        if self._model.plant:
            self._rules.wishes[:] = NO_WISH
            self._rules.wishes["machine"], self._rules.wishes["crew"] = tickets["machine"], crews
            self._rules.wishes["crew_until"] = crews_until
            self._rules = self._rules._replace(steps=_steps_ahead(self._model.plant, not_before))
        plans = self._held_back_in_turn(arrays, DispatchRule(urgencies), tickets, gives_way, most_work)
        return timetable_of(self._model, *min(plans, key=lambda plan: plan[0])[1:])

    def _held_back_in_turn(
        self, arrays: ShopArrays, rule: DispatchRule, tickets: Table[Ticket], gives_way: Flags | None, most_work: int
    ) -> Iterator[tuple[int, Table[Place], Ints]]:
        """Each pass holds back the steps whose waits the last one missed. Each comes with its number of those."""
        plant, wishes, fewest, idle = self._model.plant, self._rules.wishes, FAR, 0
        while self.work < most_work:
            places, order = self._run(arrays, rule, tickets.copy() if plant else tickets, gives_way)
            overruns = places["start"] - plant.waits_end(places) if plant else _NO_OVERRUNS
            missed = np.flatnonzero(overruns > 0)
            yield len(missed), places, order
            fewest, idle = min(fewest, len(missed)), 0 if len(missed) < fewest else idle + 1
            missed = missed[arrays.operations["before"][missed] != NONE]
            if not len(missed) or idle > MOST_IDLE_PASSES:
                return
            wishes["end_from"][missed - 1] = places["end"][missed - 1] + overruns[missed]

    def _run(
        self, arrays: ShopArrays, rule: DispatchRule, tickets: Table[Ticket], gives_way: Flags | None
    ) -> tuple[Table[Place], Ints]:
        model, next_pins = self._model, np.full(len(arrays.machines), NONE)
        for pin in sorted(model.shop.pins, key=lambda pin: -(pin.start or 0)):
            index = model.numbering.operation(pin.job, pin.step)
            stage = arrays.stages[arrays.operations["stage"][index]]
            has_machine = pin.machine is not None or stage["end_machine"] == stage["first_machine"] + 1
            if pin.start is not None and has_machine and (gives_way is None or gives_way[index]):
                machine = stage["first_machine"] + (pin.machine or 0)
                tickets["next_pin"][index], next_pins[machine] = next_pins[machine], index
        tickets["urgency"], self._queues["waste_rate"][:-1] = rule.urgencies, rule.waste_rates
        tickets["books_ahead"] = rule.books_ahead
        places, order = model.empty_places(), np.empty(model.operation_count, np.int64)
        floor = Floor(
            *(places, order, tickets, model.first_state.copy(), next_pins, self._queues, self._entries, self._agenda),
            *(self._rules, rule.is_eager, rule.waste_aversion, rule.patience),
        )
        if not dispatch_all(arrays, floor):
            raise RuntimeError("the frozen work cannot be run, which the request's validation should have found")
        self.work += PASS_WORK + OPERATION_WORK * len(order)
        if model.plant:
            self.work += int(self._rules.runs["work"][0])
            self._rules.runs["work"] = 0
        return places, order


def _not_before(arrays: ShopArrays, starts: Ints) -> ShopArrays:
    operations = arrays.operations.copy()
    operations["pinned_start"] = np.maximum(operations["pinned_start"], starts)
    return arrays._replace(operations=operations)


def _steps_ahead(plant: Plant, not_before: Ints | None) -> Table[StepRules]:
    """Looking ahead is wary, and can put off work whose start suits its wait already."""
    if not_before is None:
        return plant.rules.steps
    steps = plant.rules.steps.copy()
    steps["max_wait"][not_before > -FAR] = FAR
    return steps


def _chain(tickets: Table[Ticket], befores: Ints, afters: Ints) -> None:
    tickets["successor"][befores], tickets["is_next_in_line"][afters] = afters, False
