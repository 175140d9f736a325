"""Holds a sequence's arrays, and runs rounds of annealing on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Flags, Floats, Ints, Table, new_table, table_of
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import Cost, Timetable, changed_operations, timetable_of
from dueline.solver.search.chance import first_bits
from dueline.solver.search.sequence.annealing import anneal_sequence
from dueline.solver.search.sequence.energy import MAXIMA, Energy, energy_for
from dueline.solver.search.sequence.relocation import MOST_RELOCATIONS
from dueline.solver.search.sequence.state import (
    BEST,
    CHANGES,
    CURRENT,
    FLOOR,
    MISSED,
    NOW,
    SAVED,
    TARDY_WEIGHT,
    TOTAL_TARDINESS,
    TOTALS,
    WEIGHTED_TARDINESS,
    Penalty,
    Relocation,
    Sequence,
    Slot,
    Status,
)
from dueline.solver.search.sequence.tuning import MARGINS, SETUP_HEAT, WORK_RATE, mix_for
from dueline.solver.turns import SLICE

LOADING_WORK = 100_000
WORK_BETWEEN_OFFERS = 2000
"""Per operation. Adding a plan up takes about a twentieth of that."""


class SequenceRound(NamedTuple):
    rank: int
    """Of the aim that it works on."""
    work: int
    hottest: float
    coldest: float
    """In typical operation times."""
    rates: Floats | None = None
    """By job. With these, the tardy weight is pursued as the jobs' tardiness at such rates."""
    goal: Cost | None = None
    """For the aims up to its own. The round ends as soon as it is met, and not at the bounds."""
    is_idle: Flags | None = None
    """By operation."""


class Annealer:
    """It assumes a model with an open operation."""

    def __init__(self, model: Model, incumbent: Incumbent, seed: int) -> None:
        self._model, self._incumbent, self._bits = model, incumbent, first_bits(seed)
        arrays, count = model.arrays, model.operation_count
        first_state = np.concatenate((arrays.machines["ready"], arrays.machines["family"], model.units_free()))
        self._shift = max(2, (len(first_state) // 2 - 1).bit_length())
        cuts = (count >> self._shift) + 2
        states = np.zeros((2, cuts, len(first_state)), np.int64)
        states[NOW, 0] = first_state
        self._last_operations = arrays.jobs["end_operation"][model.open_jobs] - 1
        self._search = Sequence(
            slots=new_table(Slot, count, relocation=NONE),
            orders=np.empty((3, count), np.int64),
            penalties=new_table(Penalty, 1),
            relocations=new_table(Relocation, MOST_RELOCATIONS),
            states=states,
            state=first_state,
            next_on=np.full((cuts, len(arrays.machines)), NONE),
            resource_rates=np.zeros((cuts, len(arrays.resources))),
            totals=np.zeros((3, len(TOTALS))),
            ranking=np.array([TOTALS.index(aim) for aim in model.aims]),
            best_places=model.empty_places(),
            status=new_table(Status, 1),
        )
        if model.shop.previous:
            self._link_previous()

    def run(self, start: Timetable, rules: SequenceRound) -> Iterator[int]:
        """Offers its better plans as it goes."""
        self._load(start, rules)
        search, incumbent = self._search, self._incumbent
        progress, is_new_list, goes_on = search.status[0]["progress"], True, True
        offered, offered_at = 0, 0
        while goes_on:
            floor = rules.goal or tuple(incumbent.bounds.values())
            search.totals[FLOOR] = np.inf
            search.totals[FLOOR, search.ranking[: len(floor)]] = floor
            before = int(progress["work"])
            goes_on = anneal_sequence(self._model.arrays, search, is_new_list, SLICE)
            is_new_list, work = False, int(progress["work"])
            is_due = not goes_on or work - offered_at > WORK_BETWEEN_OFFERS * len(search.slots)
            if is_due and progress["improvements"] > offered:
                offered, offered_at = progress["improvements"], work
                best = timetable_of(self._model, search.best_places.copy(), search.orders[SAVED].copy())
                incumbent.offer(best, "local_search")
            yield work - before + LOADING_WORK * (before == 0)
        self._bits = search.status[0]["dice"]["bits"]

    def end_after(self, work: int) -> None:
        """Make the running round longer or shorter."""
        progress = self._search.status[0]["progress"]
        progress["round_work"] = max(1, progress["work"] + work)

    def last(self) -> Timetable:
        places, now = self._model.empty_places(), self._search.slots["now"]
        places["machine"], places["start"], places["end"] = now["machine"], now["start"], now["end"]
        return timetable_of(self._model, places, self._search.orders[NOW].copy())

    def _load(self, start: Timetable, rules: SequenceRound) -> None:
        model, search = self._model, self._search
        now, trial = search.slots["now"], search.slots["trial"]
        now[:] = 0
        now["start"] = now["arrival"] = -FAR
        trial["machine"] = now["machine"] = start.places["machine"]
        columns = model.arrays.machines["column"][start.places["machine"]]
        trial["duration"] = now["duration"] = model.arrays.durations[model.arrays.operations["durations_at"] + columns]
        search.orders[:] = start.order
        search.slots["is_idle"] = False if rules.is_idle is None else rules.is_idle
        search.totals[CURRENT], search.totals[BEST, search.ranking] = 0, start.cost
        if model.shop.previous:
            is_changed = changed_operations(model, start.places, start.order)
            trial["is_kept"] = now["is_kept"] = ~is_changed & (model.arrays.operations["old_machine"] >= 0)
            search.totals[CURRENT, CHANGES] = start.totals.changes
        if model.shop.fixed:
            self._count_finished_jobs()
        time, aim = model.typical_time, model.aims[rules.rank]
        energy, squeeze = energy_for(model, rules.rank, start.cost, rules.rates), (NONE, 0, 0.0)
        if aim in MAXIMA:
            margin = FAR if aim == "promised_completion" else MARGINS[self._bits % len(MARGINS)] * time
            level = max(int(start.cost[rules.rank] - margin), self._incumbent.bounds[aim])
            limit = energy.limits.pop()
            energy.limits.append(limit._replace(at=limit.at + level - start.cost[rules.rank]))
            squeeze = (TOTALS.index(aim), level, margin)

        rates = (energy.setup_rate, energy.setup_rate, SETUP_HEAT / time, WORK_RATE, energy.change_rate, 1)
        progress = (0, max(1, rules.work), rules.hottest * time, rules.coldest * time, 0, 0, len(search.slots), 0)
        move = (0, 0, 0, 0, 0, 0)
        status = (
            self._shift,
            model.shop.promised or 0,
            rates,
            squeeze,
            mix_for(model, aim in MAXIMA, rules.rates is not None),
            move,
            progress,
            (self._bits,),
        )
        self._search = search._replace(penalties=self._penalties(energy), status=table_of(Status, [status]))

    def _penalties(self, energy: Energy) -> Table[Penalty]:
        """Also tells each operation which are its own."""
        model, search = self._model, self._search
        is_pinned = model.arrays.operations["pinned_start"] != -FAR
        sizes: Ints = is_pinned.astype(np.int64)
        sizes[self._last_operations] += len(energy.limits)
        ends = search.slots["end_penalty"] = sizes.cumsum()
        firsts = search.slots["first_penalty"] = ends - sizes + is_pinned
        penalties, rows = new_table(Penalty, ends[-1]), firsts[self._last_operations]
        for number, limit in enumerate(energy.limits):
            for field, values in zip(limit._fields, limit, strict=True):
                penalties[field][rows + number] = values if isinstance(values, float) else values[model.open_jobs]
        if model.shop.pins:
            penalties[firsts[is_pinned] - 1] = (0, *energy.commitment[1:])
            penalties["at"][firsts[is_pinned] - 1] = model.arrays.operations["pinned_start"][is_pinned]
        search.slots["outlook"]["penalty"] = 0
        return penalties

    def _count_finished_jobs(self) -> None:
        model, totals = self._model, self._search.totals[CURRENT]
        is_finished = model.work == 0
        lateness, weights = (model.alone - model.dues).clip(0)[is_finished].astype(float), model.weights[is_finished]
        totals[MISSED] = np.count_nonzero((model.alone > model.arrays.jobs["deadline"]) & is_finished)
        totals[TARDY_WEIGHT], totals[WEIGHTED_TARDINESS] = weights @ (lateness > 0), weights @ lateness
        totals[TOTAL_TARDINESS] = lateness.sum()

    def _link_previous(self) -> None:
        operations, slots = self._model.arrays.operations, self._search.slots
        old = np.lexsort((operations["old_start"], operations["old_machine"]))
        is_linked = operations["old_machine"][old[:-1]] == operations["old_machine"][old[1:]]
        slots["old_before"] = slots["old_after"] = NONE
        slots["old_before"][old[1:][is_linked]] = old[:-1][is_linked]
        slots["old_after"][old[:-1][is_linked]] = old[1:][is_linked]
        frozen = np.append(operations["follows"], self._model.arrays.machines["last_frozen"])
        slots["is_frozen"][frozen[frozen >= 0]] = True
