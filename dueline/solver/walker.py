"""Holds a walk's arrays, and runs one round of annealing at a time on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dueline.solver.kernels.annealing import anneal
from dueline.solver.kernels.layout import FAR, PLACE, Floats, Ints, Records
from dueline.solver.kernels.moves import MOST_EDITS
from dueline.solver.kernels.walk import TOTALS, WALK, Walk
from dueline.solver.problem import Problem

MOST_SNAPSHOT_CELLS = 1_000_000
SLICE = 8_000_000
"""The most work between two returns to Python. A unit is a nanosecond or two."""


@dataclass(frozen=True, slots=True)
class Round:
    """Energies and temperatures are in milliseconds of tardiness."""

    moves: int
    hottest: float
    coldest: float
    target: int = 0
    weight_rate: float = 0.0
    tardiness_rate: float = 1.0
    time_rate: float = 0.0
    price_rate: float = 0.0
    price_limit: float = float("inf")
    skips_late: bool = False
    thrift: int = 0
    uses_pins: bool = False


class Walker:
    def __init__(self, problem: Problem, job_count: int, prices: Floats, seed: int) -> None:
        self._problem = problem
        machine_count = len(problem.instance.machines)
        width = TOTALS + machine_count * (1 if problem.is_plain else 2)
        shift = max(1 if job_count < 40 else 2, (job_count * width // MOST_SNAPSHOT_CELLS).bit_length())
        shift += problem.is_plain and job_count > 300
        snapshots = np.zeros((2, (job_count >> shift) + 2, width), np.int64)
        snapshots[0, 0, TOTALS:] = _first_state(problem)
        self._walk = Walk(
            order=np.empty(job_count, np.int64),
            pins=problem.no_pins if problem.is_plain else problem.no_pins.copy(),
            prices=prices,
            snapshots=snapshots,
            state=np.empty(width, np.int64),
            route=np.empty(problem.stage_count, PLACE),
            edits=np.empty((MOST_EDITS, 3), np.int64),
            best_order=np.empty(job_count, np.int64),
            best_pins=problem.no_pins if problem.is_plain else problem.no_pins.copy(),
            status=np.zeros(1, WALK),
        )
        self.status = status = self._walk.status[0]
        status["is_plain"], status["by_family"], status["snapshot_shift"] = problem.is_plain, problem.has_setups, shift
        status["random"] = (seed * 0x9E3779B97F4A7C15 + 0x1234567) % (1 << 62) | 1

    @property
    def best_on_time(self) -> int:
        """Of this round."""
        return int(self.status["best_on_time"])

    def run(self, order: Ints, size: int, pins: Ints | None, rules: Round, ceiling: int = FAR) -> Iterator[int]:
        """Anneal from the first `size` jobs of `order`, yielding the work done at each return to Python."""
        walk, status = self._walk, self.status
        walk.order[:] = order
        if not self._problem.is_plain:
            walk.pins[:] = self._problem.no_pins if pins is None else pins
        for name in ("hottest", "coldest", "target", "price_limit", "skips_late", "thrift"):
            status[name] = getattr(rules, name)
        for name in ("weight_rate", "tardiness_rate", "time_rate", "price_rate"):
            status[name] = getattr(rules, name)
        status["size"], status["moves"], status["round_moves"], status["best_on_time"] = size, 0, rules.moves, -1
        status["exchange_share"], status["pin_share"] = 30 * (rules.target > 0), 20 * rules.uses_pins
        status["ceiling"] = ceiling
        is_new_order = goes_on = True
        while goes_on:
            status["work"] = 0
            goes_on = anneal(self._problem.instance, walk, is_new_order, SLICE)
            is_new_order = False
            yield int(status["work"])

    def best_order(self) -> tuple[Ints, int, Ints]:
        """The round's best order, its size and its pins."""
        return self._walk.best_order.copy(), int(self.status["best_size"]), self._walk.best_pins.copy()

    def last_order(self) -> tuple[Ints, int, Ints]:
        return self._walk.order.copy(), int(self.status["size"]), self._walk.pins.copy()

    def best_places(self) -> tuple[Records, int]:
        walk, status = self._walk, self.status
        order = walk.best_order[: status["best_size"]]
        skip_late, thrift = bool(status["skips_late"]), int(status["thrift"])
        return self._problem.list_schedule(order, skip_late=skip_late, pins=walk.best_pins, thrift=thrift)


def _first_state(problem: Problem) -> Ints:
    if not problem.is_plain:
        return problem.machine_state()
    ready = problem.instance.machines["ready"].tolist()
    bounds = problem.instance.stages[["first_machine", "end_machine"]].tolist()
    return np.array([time for first, end in bounds for time in sorted(ready[first:end])])
