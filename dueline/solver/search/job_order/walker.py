"""Holds a walk's arrays, and runs one round of annealing on them. It assumes a flow shop with no side constraints."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.compiling.records import Floats, Ints, Table, new_table, table_of
from dueline.solver.dispatch.list_scheduling import Waiting, list_schedule, no_tweaks, schedule_by_stage
from dueline.solver.model.arrays import FAR, Place
from dueline.solver.model.model import Model
from dueline.solver.search.chance import first_bits
from dueline.solver.search.job_order.annealing import anneal
from dueline.solver.search.job_order.moves import MOST_EDITS
from dueline.solver.search.job_order.walk import TOTALS, Walk, WalkStatus
from dueline.solver.turns import SLICE

MOST_SNAPSHOT_CELLS = 1_000_000
"""More snapshots let a move be judged from nearer by, and take more memory."""


class Round(NamedTuple):
    """Energies and temperatures are in milliseconds of tardiness. The names are those of the walk's status."""

    round_moves: int
    hottest: float
    coldest: float
    target: int = 0
    weight_rate: float = 0.0
    price_rate: float = 0.0
    price_limit: float = float("inf")
    by_stage: bool = False
    setup_aversion: int = 0
    exchange_share: int = 0
    tweak_share: int = 0
    setup_rate: float = 0.0
    rates: Floats | None = None
    by_makespan: bool = False


class Arrangement(NamedTuple):
    order: Ints
    size: int
    """The first so many jobs of `order` are scheduled. Each job has an open operation."""
    tweaks: Ints | None = None


class Walker:
    def __init__(self, model: Model, start: Arrangement, rules: Round, prices: Floats, seed: int) -> None:
        self._model, self._rules = model, rules
        is_plain = model.is_plain and not rules.by_stage and not rules.tweak_share and not model.shop.pins
        first_state = _sorted_free_times(model) if is_plain else model.first_state.copy()
        count, width = len(start.order), TOTALS + len(first_state)
        shift = max(1 + (count > 40) + (is_plain and count > 300), (count * width // MOST_SNAPSHOT_CELLS).bit_length())
        snapshots = np.zeros((2, (count >> shift) + 2, width), np.int64)
        snapshots[0, 0, TOTALS:] = first_state
        tweaks = no_tweaks(model) if start.tweaks is None or not rules.tweak_share else start.tweaks.copy()
        rates = rules.weight_rate, rules.price_rate, rules.setup_rate
        status = (
            (is_plain, rules.by_stage, rules.setup_aversion, shift, *rates, rules.by_makespan),
            (rules.exchange_share, rules.tweak_share, model.has_setups, int(model.typical_time), rules.price_limit),
            *((start.size, 0, 0, 0, 0.0), (0, 0, 0, 0, 0.0), (0, -1, 0, 0, 0.0)),
            (0, 0, 0, 0),
            (0, rules.round_moves, rules.hottest, rules.coldest, rules.target, FAR, 0),
            (first_bits(seed),),
        )
        self._walk = Walk(
            order=start.order.copy(),
            tweaks=tweaks,
            prices=prices,
            rates=np.ones(model.job_count) if rules.rates is None else rules.rates,
            times=model.flow_times if is_plain else np.empty((0, 0, 0), np.int64),
            snapshots=snapshots,
            state=np.empty(width, np.int64),
            places=model.empty_places(),
            queue=new_table(Waiting, model.job_count),
            edits=np.empty((MOST_EDITS, 3), np.int64),
            best_order=np.empty(count, np.int64),
            best_tweaks=tweaks.copy() if rules.tweak_share else tweaks,
            status=table_of(WalkStatus, [status]),
        )
        self._progress, self._best = self._walk.status[0]["progress"], self._walk.status[0]["best"]

    @property
    def best_on_time(self) -> int:
        return int(self._best["weight"] - self._best["late_weight"])

    def aim(self, *, above: int, ceiling: int) -> None:
        """Look only for more on-time weight than `above`, and stop at `ceiling`."""
        self._progress["ceiling"] = ceiling
        if self._rules.target:
            self._progress["target"] = max(above + 1, self._progress["target"])

    def cool_to(self, temperature: float) -> None:
        self._progress["hottest"] = self._progress["coldest"] = temperature

    def run(self, most_work: int = SLICE) -> Iterator[int]:
        """Yields the work done at each return to Python."""
        is_new_order = goes_on = True
        while goes_on:
            goes_on = anneal(self._model.arrays, self._walk, is_new_order, max(1, min(most_work, SLICE)))
            is_new_order = False
            yield int(self._progress["work"])

    def best(self) -> Arrangement:
        return Arrangement(self._walk.best_order.copy(), int(self._best["size"]), self._walk.best_tweaks.copy())

    def last(self) -> Arrangement:
        return Arrangement(self._walk.order, int(self._walk.status[0]["current"]["size"]), self._walk.tweaks)

    def best_places(self) -> tuple[Table[Place], int]:
        """The best arrangement's places and on-time weight."""
        order, tweaks, rules = self._walk.best_order[: self._best["size"]], self._walk.best_tweaks, self._rules
        if rules.by_stage:
            return schedule_by_stage(self._model, order, tweaks, rules.setup_aversion)
        return list_schedule(self._model, order, skip_late=False, tweaks=tweaks, setup_aversion=rules.setup_aversion)


def _sorted_free_times(model: Model) -> Ints:
    ready, times = model.arrays.machines["ready"].tolist(), list[int]()
    for stage in model.shop.stages:
        times += sorted(ready[len(times) : len(times) + len(stage.machines)])
    return np.array(times)
