"""Holds a walk's arrays, and runs one round of annealing at a time on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dueline.solver.model.arrays import FAR, Floats, Ints, Records
from dueline.solver.model.model import Problem
from dueline.solver.search.job_order.annealing import anneal
from dueline.solver.search.job_order.decoding import WAITING
from dueline.solver.search.job_order.moves import MOST_EDITS
from dueline.solver.search.job_order.walk import TOTALS, WALK, Walk

MOST_SNAPSHOT_CELLS = 1_000_000
SLICE = 6_000_000
"""The most work between two returns to Python. A unit is a nanosecond or two."""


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
    thrift: int = 0
    exchange_share: int = 0
    tweak_share: int = 0


class Arrangement(NamedTuple):
    order: Ints
    size: int
    """The first so many jobs of `order` are scheduled."""
    tweaks: Ints | None = None


class Walker:
    """One round of annealing."""

    def __init__(self, problem: Problem, start: Arrangement, rules: Round, prices: Floats, seed: int) -> None:
        self._problem, self._rules = problem, rules
        is_plain = problem.is_plain and not rules.by_stage and not rules.tweak_share
        first_state = _sorted_free_times(problem) if is_plain else problem.machine_state()
        count, width = len(start.order), TOTALS + len(first_state)
        shift = max(1 + (count > 40) + (is_plain and count > 300), (count * width // MOST_SNAPSHOT_CELLS).bit_length())
        snapshots = np.zeros((2, (count >> shift) + 2, width), np.int64)
        snapshots[0, 0, TOTALS:] = first_state
        tweaks = problem.no_tweaks if start.tweaks is None or not rules.tweak_share else start.tweaks
        settings = rules._asdict() | {
            "is_plain": is_plain,
            "snapshot_shift": shift,
            "by_family": problem.has_setups,
            "typical_time": int(problem.typical_time),
            "size": start.size,
            "ceiling": FAR,
            "best_on_time": -1,
            "random": (seed * 0x9E3779B97F4A7C15 + 0x1234567) % (1 << 62) | 1,
        }
        self._walk = Walk(
            order=start.order.copy(),
            tweaks=tweaks.copy() if rules.tweak_share else tweaks,
            prices=prices,
            snapshots=snapshots,
            state=np.empty(width, np.int64),
            places=problem.empty_places(),
            queue=np.empty(problem.job_count, WAITING),
            edits=np.empty((MOST_EDITS, 3), np.int64),
            best_order=np.empty(count, np.int64),
            best_tweaks=tweaks.copy() if rules.tweak_share else tweaks,
            status=np.array([tuple(settings.get(name, 0) for name in WALK.names or ())], WALK),
        )
        self._status = self._walk.status[0]

    @property
    def best_on_time(self) -> int:
        return int(self._status["best_on_time"])

    def aim(self, *, above: int, ceiling: int) -> None:
        """Look only for more on-time weight than `above`, and stop at `ceiling`."""
        self._status["ceiling"] = ceiling
        if self._rules.target:
            self._status["target"] = max(above + 1, self._status["target"])

    def run(self, most_work: int = SLICE) -> Iterator[int]:
        """Yields the work done at each return to Python."""
        is_new_order = goes_on = True
        while goes_on:
            self._status["work"] = 0
            goes_on = anneal(self._problem.instance, self._walk, is_new_order, min(most_work, SLICE))
            is_new_order = False
            yield int(self._status["work"])

    def best(self) -> Arrangement:
        return Arrangement(self._walk.best_order.copy(), int(self._status["best_size"]), self._walk.best_tweaks.copy())

    def last(self) -> Arrangement:
        return Arrangement(self._walk.order, int(self._status["size"]), self._walk.tweaks)

    def best_places(self) -> tuple[Records, int]:
        """The best arrangement's places and on-time weight."""
        order, tweaks, rules = self._walk.best_order[: self._status["best_size"]], self._walk.best_tweaks, self._rules
        if rules.by_stage:
            return self._problem.schedule_by_stage(order, tweaks, rules.thrift)
        return self._problem.list_schedule(order, skip_late=False, tweaks=tweaks, thrift=rules.thrift)


def _sorted_free_times(problem: Problem) -> Ints:
    ready, times = problem.instance.machines["ready"].tolist(), list[int]()
    for stage in problem.shop.stages:
        times += sorted(ready[len(times) : len(times) + len(stage.machines)])
    return np.array(times)
