"""Turns the plant's rules of a shop into their tables."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate

import numpy as np

from dueline.calendars import intersection
from dueline.shop import Assignment, PlacedOperation, Shop, Step, units_held
from dueline.solver.compiling.records import Ints, Table, new_table, table_of
from dueline.solver.model.arrays import FAR, LAST_FROZEN, NONE, Place, ShopArrays
from dueline.solver.model.plant.needs import NeedTables, Staffing
from dueline.solver.model.plant.tables import (
    FROZEN,
    KIND,
    LOAD_CELLS,
    NO_WISH,
    UNPLANNED,
    Forecast,
    Holder,
    MachineRules,
    Member,
    NeedList,
    NeedRow,
    PlantRules,
    Run,
    StepRules,
    Supply,
    Take,
    Wish,
)
from dueline.solver.model.side_constraints import Numbering

NO_RULES = PlantRules(
    steps=new_table(StepRules, 0),
    machines=new_table(MachineRules, 0),
    need_lists=new_table(NeedList, 0),
    needs=new_table(NeedRow, 0),
    choices=np.empty(0, np.int64),
    takes=new_table(Take, 0),
    supplies=new_table(Supply, 0),
    horizon_end=0,
    wishes=new_table(Wish, 0),
    holders=new_table(Holder, 0),
    runs=new_table(Run, 0),
    members=new_table(Member, 0),
    forecasts=new_table(Forecast, 0),
)


class Plant:
    """A model's part in the plant's rules. Resources keep the shop's numbers here."""

    def __init__(self, shop: Shop, arrays: ShopArrays, numbering: Numbering, horizon_end: int) -> None:
        self._shop, self._needs = shop, NeedTables(shop)
        first_cell = int(arrays.resources["end_cell"].max(initial=2 * len(arrays.machines)))
        capacities = [machine.batch_capacity or 0 for stage in shop.stages for machine in stage.machines]
        self.runs_batches = np.array(capacities) > 0
        """By machine."""
        load_cells = len(shop.materials) + LOAD_CELLS * (self.runs_batches.cumsum() - 1)
        self.first_cells: Ints = np.zeros(len(shop.materials) + LOAD_CELLS * self.runs_batches.sum(), np.int64)
        """The end of the first shop state."""
        self.first_cells[load_cells[self.runs_batches] + KIND] = NONE
        machines = new_table(MachineRules, len(capacities), capacity=capacities, needs_column=self._needs.columns)
        machines["load_cell"] = np.where(self.runs_batches, first_cell + load_cells, NONE)
        supplies, stores = _supplies(shop, first_cell)
        steps, takes = self._steps(numbering, stores)
        self._note_fixed(steps, numbering)
        if (arrays.machines["last_frozen"] != NONE).any():
            self._note_freeze(steps, arrays, numbering)
        need_lists, needs, choices = self._needs.tables()
        self.rules = NO_RULES._replace(
            steps=steps,
            machines=machines,
            need_lists=need_lists,
            needs=needs,
            choices=choices,
            takes=takes,
            supplies=supplies,
            horizon_end=horizon_end,
        )
        """To read from. Placing takes `new_rules`."""

    def new_rules(self) -> PlantRules:
        count = len(self.rules.steps)
        return self.rules._replace(
            wishes=table_of(Wish, [NO_WISH])[np.zeros(count, np.int64)],
            holders=new_table(Holder, 1 + self._needs.most_holders + 2 * len(self._shop.resources)),
            runs=new_table(Run, 1),
            members=new_table(Member, count + 1),
            forecasts=new_table(Forecast, count),
        )

    def in_first_lots(self, arrays: ShopArrays) -> ShopArrays:
        """A shop in which no job is later: a step that passes on lots takes only the first one's time.

        A batch machine has no frozen work here, as what follows that work may share its batch.
        """
        machines = arrays.machines.copy()
        machines["last_frozen"][self.runs_batches] = NONE
        jobs, operations, steps = arrays.jobs.copy(), arrays.operations, self.rules.steps
        np.minimum.at(jobs["release"], operations["job"], steps["first_lot"])
        lots = steps["lots"].repeat(np.diff(operations["durations_at"], append=len(arrays.durations)))
        return arrays._replace(jobs=jobs, machines=machines, durations=-(-arrays.durations // lots))

    def staffing(self, index: int, machine: int) -> Staffing:
        return self._needs.staffings[int(self.rules.steps["needs_at"][index]) + self._needs.columns[machine]]

    def assigned(self, places: Table[Place]) -> dict[int, tuple[Assignment, ...]]:
        """By open operation, for those that need skills."""
        lists = self.rules.steps["needs_at"] + self.rules.machines["needs_column"][places["machine"]]
        has_setups = (places["setup_start"] < places["start"]).tolist()
        keys = list(zip(lists.tolist(), places["crew"].tolist(), has_setups, strict=True))
        found = {key: self._needs.staffings[key[0]].assigned(*key[1:]) for key in set(keys)}
        return {index: found[key] for index, key in enumerate(keys) if found[key]}

    def waits_end(self, places: Table[Place]) -> Ints:
        """By operation: the last start that keeps the wait ahead of it."""
        steps = self.rules.steps
        ends: Ints = np.minimum(steps["start_by"], np.roll(places["end"] + steps["max_wait"], 1))
        return ends

    def _steps(self, numbering: Numbering, stores: Sequence[tuple[int, ...]]) -> tuple[Table[StepRules], Table[Take]]:
        shop, rows, takes = self._shop, list[tuple[int, ...]](), list[tuple[int, ...]]()
        pinned = {numbering.operation(pin.job, pin.step): tuple(sorted(pin.assigned)) for pin in shop.pins}
        kinds: dict[object, int] = {}
        for job, fixed_count in zip(shop.jobs, numbering.fixed_counts, strict=True):
            for number in range(fixed_count, len(job.route)):
                step, assigned, first_take = job.route[number], pinned.get(len(rows), ()), len(takes)
                skills = tuple(need for need in step.needs if need.skill is not None)
                takes += [(stores[material][0], amount, *stores[material][1:]) for material, amount in step.consumes]
                needs_at = self._needs.lists_of(step, assigned)
                rows.append(
                    (
                        *(FAR if step.max_wait is None else step.max_wait, FAR, step.transfer_lots),
                        *(job.route[number - 1].transfer_lots if number else 1, FAR, step.size),
                        *(kinds.setdefault((job.family_at(step), skills, assigned), len(kinds)), needs_at, 0, needs_at),
                        *(first_take, len(takes)),
                    )
                )
        return table_of(StepRules, rows), table_of(Take, takes)

    def _note_fixed(self, steps: Table[StepRules], numbering: Numbering) -> None:
        """A wait may be running out, or lots be on their way, from a job's last fixed operation."""
        for fixed in self._shop.fixed:
            route = self._shop.jobs[fixed.job].route
            if fixed.step + 1 == numbering.fixed_counts[fixed.job] < len(route):
                step, row = route[fixed.step], steps[numbering.firsts[fixed.job]]
                if step.max_wait is not None:
                    row["start_by"] = fixed.end + step.max_wait
                if step.transfer_lots > 1:
                    row["first_lot"] = _first_lot_done(self._shop, step, fixed) + step.transfer_time

    def _note_freeze(self, steps: Table[StepRules], arrays: ShopArrays, numbering: Numbering) -> None:
        operations = arrays.operations
        is_behind = (operations["old_machine"] != NONE) & (operations["old_start"] >= self._shop.freeze_until)
        steps["freeze_side"] = np.where(operations["follows"] != LAST_FROZEN, FROZEN, UNPLANNED * ~is_behind)
        steps["freeze_side"][[numbering.operation(pin.job, pin.step) for pin in self._shop.pins]] = 0


def _supplies(shop: Shop, first_cell: int) -> tuple[Table[Supply], list[tuple[int, ...]]]:
    """Also each material's part of a `Take`."""
    rows: list[tuple[int, ...]] = []
    stores: list[tuple[int, ...]] = []
    for cell, material in enumerate(shop.materials, first_cell):
        first, plenty_from = len(rows), FAR if material.plenty_from is None else material.plenty_from
        receipts = [(-FAR, material.stock), *[receipt for receipt in material.receipts if receipt[0] < plenty_from]]
        rows += zip([moment for moment, _ in receipts], accumulate(amount for _, amount in receipts), strict=True)
        rows += [] if material.plenty_from is None else [(plenty_from, 1 << 62)]
        stores.append((cell, first, len(rows), plenty_from))
    return table_of(Supply, rows), stores


def _first_lot_done(shop: Shop, step: Step, fixed: PlacedOperation) -> int:
    machine = shop.stages[step.stage].machines[fixed.machine]
    held = units_held(step, machine, fixed.assigned, setup_only=False)
    calendars = [machine.calendar, *[shop.resources[resource].calendar for resource in held]]
    open_times = [calendar.stretches(fixed.start, fixed.end) for calendar in calendars if calendar]
    if machine.batch_capacity:
        return fixed.end
    whole = np.array([[fixed.start, fixed.end]])
    spells = reduce(intersection, open_times, whole)
    # Work that was done wholly outside the shifts is a fact all the same.
    spells = spells if len(spells) else whole
    worked = (spells[:, 1] - spells[:, 0]).cumsum()
    share = -(-worked[-1] // step.transfer_lots)
    last = worked.searchsorted(share)
    return int(spells[last, 1] - (worked[last] - share))
