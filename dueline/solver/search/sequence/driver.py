"""Holds a sequence's arrays, and runs rounds of annealing on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.aims import AIMS, ESTIMATE, Aim
from dueline.solver.compiling.records import Flags, Floats, Ints, Table, new_table, table_of
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.arrays import FAR, NONE
from dueline.solver.model.changes import changed_operations
from dueline.solver.model.model import Model
from dueline.solver.model.plant.tables import Wish
from dueline.solver.model.timetable import Cost, Timetable, timetable_of, wishes_of
from dueline.solver.search.chance import first_bits
from dueline.solver.search.sequence.annealing import anneal_sequence
from dueline.solver.search.sequence.energy import Energy, energy_for, is_maximum
from dueline.solver.search.sequence.relocation import MOST_RELOCATIONS
from dueline.solver.search.sequence.state import (
    BEST,
    CURRENT,
    FLOOR,
    NOW,
    SAVED,
    Penalty,
    Relocation,
    SearchStatus,
    Sequence,
    Slot,
)
from dueline.solver.search.sequence.tuning import MARGINS, SETUP_HEAT, WORK_RATE, mix_for
from dueline.solver.turns import SLICE

LOADING_WORK = 100_000
WORK_BETWEEN_OFFERS = 2000
"""Per operation. Adding a plan up takes about a twentieth of that."""
WORK_BETWEEN_REPLAYS = 100_000_000
"""The same in all, where adding a plan up includes an estimate."""


class SequenceRound(NamedTuple):
    rank: int
    """The rank of the aim that the round works on."""
    work: int
    hottest: float
    coldest: float
    """Temperatures are in typical operation times."""
    rates: Floats | None = None
    """By job. With these, the tardy weight is pursued as the jobs' tardiness at such rates."""
    goal: Cost | None = None
    """For the aims up to its own. The round ends as soon as it is met, and not at the bounds."""
    is_idle: Flags | None = None
    """For each operation, whether its job is given up."""
    window: range | None = None
    """The span of the list to work on. Such a round offers no plan: its outcome is `last_list`."""


class Annealer:
    """It assumes a model with an open operation."""

    def __init__(self, model: Model, incumbent: Incumbent, seed: int) -> None:
        self._model, self._incumbent, self._bits = model, incumbent, first_bits(seed)
        arrays, count = model.arrays, model.operation_count
        first_state = model.first_state.copy()
        self._shift = max(2, (len(first_state) // (16 if model.plant else 2) - 1).bit_length())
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
            totals=np.zeros((3, len(model.ranking) + 1)),
            best_places=model.empty_places(),
            status=new_table(SearchStatus, 1),
            rules=model.new_rules(),
        )
        self.best: Timetable
        """Of the last round."""
        if model.shop.previous:
            self._link_previous()

    def run(self, start: Timetable, rules: SequenceRound) -> Iterator[int]:
        """Offers its better plans as it goes."""
        self._load(start, rules)
        search, incumbent = self._search, self._incumbent
        progress, is_new_list, goes_on = search.status[0]["progress"], True, True
        offered, offered_at, self.best = 0, 0, start
        estimates = any(AIMS[aim].shape == ESTIMATE for aim in self._model.aims[: rules.rank + 1])
        between_offers = WORK_BETWEEN_REPLAYS if estimates else WORK_BETWEEN_OFFERS * len(search.slots)
        while goes_on:
            floor = rules.goal or tuple(incumbent.bounds.values())
            search.totals[FLOOR] = np.inf
            search.totals[FLOOR, : len(floor)] = floor
            search.totals[FLOOR, search.status[0]["tally"]["risk_rank"]] = -np.inf
            before = int(progress["work"])
            goes_on = anneal_sequence(self._model.arrays, search, is_new_list, SLICE)
            is_new_list, work = False, int(progress["work"])
            is_due = not goes_on or work - offered_at > between_offers
            if is_due and progress["improvements"] > offered:
                offered, offered_at = progress["improvements"], work
                self.best = timetable_of(self._model, search.best_places.copy(), search.orders[SAVED].copy())
                incumbent.offer(self.best, "local_search")
            yield work - before + LOADING_WORK * (before == 0)
        self._bits = search.status[0]["dice"]["bits"]

    def end_after(self, work: int) -> None:
        """Make the running round longer or shorter."""
        progress = self._search.status[0]["progress"]
        progress["round_work"] = max(1, progress["work"] + work)

    def last(self) -> Timetable:
        places, now = self._model.empty_places(), self._search.slots["now"]
        places["machine"], places["start"], places["end"] = now["machine"], now["start"], now["end"]
        places["setup_start"], places["first_lot"], places["crew"] = now["begin"], now["first_lot"], now["crew"]
        return timetable_of(self._model, places, self._search.orders[NOW].copy())

    def last_list(self) -> tuple[Ints, Ints, Table[Wish]]:
        """The order of the operations, their machines, and what else `timed` takes."""
        return self._search.orders[NOW], self._search.slots["now"]["machine"], self._search.rules.wishes

    def _load(self, start: Timetable, rules: SequenceRound) -> None:
        model, search, rank = self._model, self._search, rules.rank
        now, trial, count = search.slots["now"], search.slots["trial"], model.operation_count
        now["arrival"], now["setup"], now["start"], now["end"] = -FAR, 0, start.places["start"], start.places["end"]
        trial["machine"] = now["machine"] = start.places["machine"]
        columns = model.arrays.machines["column"][start.places["machine"]]
        trial["duration"] = now["duration"] = model.arrays.durations[model.arrays.operations["durations_at"] + columns]
        search.orders[:] = start.order
        if model.plant:
            now["overrun"], search.rules.wishes[:] = 0, wishes_of(model, start)
            search.slots["wish"] = search.rules.wishes
        search.slots["is_idle"] = False if rules.is_idle is None else rules.is_idle
        if model.shop.previous:
            is_changed = changed_operations(model, start.places, start.order)
            trial["is_kept"] = now["is_kept"] = ~is_changed & (model.arrays.operations["old_machine"] >= 0)
        is_estimate, spare = AIMS[model.ranking[rank]].shape == ESTIMATE, len(model.ranking)
        summed: tuple[Aim, ...] = ("setup_time", "changes", "missed_waits")
        sums = [model.ranking.index(aim) if aim in model.ranking else spare for aim in summed]
        tally = (max(rank + 1, len(model.aims)), *sums, rank if is_estimate else spare)
        # The first pass times the list afresh, and counts every set-up and missed wait as new.
        search.totals[CURRENT, :spare] = search.totals[BEST, :spare] = start.cost
        search.totals[CURRENT, [sums[0], sums[2]]] = 0

        time, energy, target = model.typical_time, energy_for(model, rank, start, rules.rates), (NONE, 0, 0.0)
        if is_maximum(model, rank):
            is_one_job = np.count_nonzero(energy.limits[-1].at < FAR) == 1
            margin = FAR if is_one_job else MARGINS[self._bits % len(MARGINS)] * time
            level = max(int(start.cost[rank] - margin), self._incumbent.bounds[model.ranking[rank]])
            limit = energy.limits.pop()
            energy.limits.append(limit._replace(at=limit.at + level - start.cost[rank]))
            target = (rank, level, margin)
        span = rules.window or range(count)
        timed_end = min(count, (span.stop + len(span) // 2 >> self._shift) + 1 << self._shift)
        status = (
            *(self._shift, tally, (span.start, span.stop, timed_end)),
            (
                energy.setup_rate,
                energy.setup_rate,
                SETUP_HEAT / time,
                WORK_RATE,
                energy.change_rate,
                (0, *energy.on_waits[1:]),
                1,
            ),
            target,
            mix_for(model, is_maximum(model, rank), rules.rates is not None),
            (0, 0, 0, 0, 0, 0),
            (0, max(1, rules.work), rules.hottest * time, rules.coldest * time, 0, 0, count, 0),
            (self._bits,),
        )
        self._search = search._replace(penalties=self._penalties(energy), status=table_of(SearchStatus, [status]))

    def _penalties(self, energy: Energy) -> Table[Penalty]:
        """Also tells each operation which are its own."""
        model, search = self._model, self._search
        is_pinned = model.arrays.operations["pinned_start"] != -FAR
        sizes: Ints = is_pinned.astype(np.int64)
        sizes[self._last_operations] += len(energy.limits)
        ends = search.slots["end_penalty"] = sizes.cumsum()
        firsts = search.slots["first_penalty"] = ends - sizes + is_pinned
        penalties, rows = new_table(Penalty, ends[-1] + 1), firsts[self._last_operations]
        for number, limit in enumerate(energy.limits):
            for field, values in zip(limit._fields, limit, strict=True):
                penalties[field][rows + number] = values if isinstance(values, float) else values[model.open_jobs]
        if model.shop.pins:
            penalties[firsts[is_pinned] - 1] = (0, *energy.on_pins[1:])
            penalties["at"][firsts[is_pinned] - 1] = model.arrays.operations["pinned_start"][is_pinned]
        search.slots["delay_cost"]["penalty"] = 0
        return penalties

    def _link_previous(self) -> None:
        operations, slots = self._model.arrays.operations, self._search.slots
        old = np.lexsort((operations["old_start"], operations["old_machine"]))
        is_linked = operations["old_machine"][old[:-1]] == operations["old_machine"][old[1:]]
        slots["old_before"] = slots["old_after"] = NONE
        slots["old_before"][old[1:][is_linked]] = old[:-1][is_linked]
        slots["old_after"][old[:-1][is_linked]] = old[1:][is_linked]
        frozen = np.append(operations["follows"], self._model.arrays.machines["last_frozen"])
        slots["is_frozen"][frozen[frozen >= 0]] = True
