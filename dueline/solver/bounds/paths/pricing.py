"""Prices the jobs so that the machines' best paths want each at most once: column generation.

At any prices of zero or more, the on-time weight is at most the sum of the prices, plus for each machine the most that
a path earns at weight less price. Only that sum is relied on. A linear program over the paths so far suggests prices.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from dueline.solver.bounds.paths.labels import PathSearch, loops_in
from dueline.solver.bounds.paths.network import Network
from dueline.solver.bounds.paths.plans import Path, best_cover
from dueline.solver.bounds.simplex import UNFINISHED, new_relaxation, optimise, row_prices, take_work
from dueline.solver.compiling.records import Floats, Ints

FIRST_NEIGHBOURS = 5
"""Each stop remembers so many of its nearest stops from the start. More make fewer rounds, and slower searches."""
PATHS_PER_SEARCH = 30
"""Each search adds so many paths. More make fewer searches, and push older paths out of the program sooner."""
MOST_PATHS = 400
"""The linear program keeps so many paths. More make fewer rounds, and slower ones."""
SMOOTHING = 0.8
"""How far the prices are drawn towards the best so far, which stops them swinging."""
FIRST_PRICE = 0.75
"""A job's first price is this part of its weight. Higher prices make quicker searches, and a weaker start."""
MOST_FAILURES = 3
"""It gives up when so many searches in a row run out of labels, as they do at any prices where windows are wide."""
PATIENCE = 1_000_000_000
"""It gives up if so much computing work has not raised the bound at all."""


class PathPricing:
    def __init__(self, network: Network, weights: Ints, machine_count: int) -> None:
        self._search, self._machine_count = PathSearch(network), machine_count
        self._total = int(weights.sum())
        self._weights: Floats = weights.astype(float)
        self._visits: dict[Path, Ints] = {}
        self._used: list[Path] = []
        self.loss = 0
        """The weight that must be late."""
        self.cover: tuple[int, list[Path]] = (0, [])
        """The most weight that a path for each machine has visited, and those paths."""
        for stop, round_trips in enumerate(network.steps + network.steps.T):
            can_return = (network.earliest + round_trips <= network.latest) & (np.arange(len(weights)) != stop)
            for other in np.flatnonzero(can_return)[round_trips[can_return].argsort(kind="stable")[:FIRST_NEIGHBOURS]]:
                self._search.forbid(other, [stop])

    def raise_loss(self, known: Callable[[], int]) -> Iterator[int]:
        """Raises `loss`. It ends when it cannot exceed the `known` bound, or has not gained for a long time."""
        spent = last_gain = best = 0
        for work in self._rounds(known):
            yield work
            spent += work
            if self.loss > best and self.loss >= known():
                best, last_gain = self.loss, spent
            if spent > PATIENCE + 4 * last_gain:
                return

    def _rounds(self, known: Callable[[], int]) -> Iterator[int]:
        prices = best_prices = FIRST_PRICE * self._weights
        ceiling, covered, smoothing, margin = float(self._total), 0.0, SMOOTHING, 1e-9 * self._total
        failures = 0
        while failures < MOST_FAILURES:
            tried = smoothing * best_prices + (1 - smoothing) * prices
            found = yield from self._search.best_paths(self._weights - tried, PATHS_PER_SEARCH)
            failures = failures + 1 if found is None else 0
            if found is None:
                # Prices nearer to the best so far, and higher, leave fewer paths worth following.
                smoothing, best_prices = (1 + smoothing) / 2, best_prices + (self._weights - best_prices) / 8
                continue
            bound = tried.sum() + self._machine_count * found[0]
            if bound < ceiling or not self._visits:
                ceiling, best_prices = bound, tried
                # This is several times the worst rounding error, as a real path adds up each stop only once.
                rounding = (bound + self._total) * (len(prices) + 8) * 1e-15
                self.loss = max(self.loss, self._total - math.floor(bound + rounding))
            is_stalled = smoothing == 0 and all(tuple(path) in self._visits for path in found[1])
            self._visits |= {tuple(path): np.bincount(path, minlength=len(prices)) for path in found[1]}
            if not self._visits:
                return
            before, (covered, prices) = covered, (yield from self._solve())
            smoothing = max(SMOOTHING, smoothing - 0.02) if covered > before + margin else max(0.0, smoothing - 0.2)
            # No prices give a bound below what the paths cover. With large weights, rounding can stop them short of it.
            if is_stalled or covered > self._total - max(self.loss, known()) - 1e-6:
                if not self._forbid_repeats():
                    return
                if self._visits:
                    covered, prices = yield from self._solve()

    def _solve(self) -> Generator[int, None, tuple[float, Floats]]:
        """Solves the restricted master problem: the most weight that fractions of known paths cover, and the prices."""
        paths, count = list(self._visits), len(self._weights)
        # Each column is twice a path, so that its own limit of 1 never takes the place of a price.
        usage = np.full((len(paths), count + 1), 2.0)
        usage[:, :count] = 2 * np.array(list(self._visits.values())).reshape(-1, count)
        capacity = np.append(np.ones(count), self._machine_count)
        lp = new_relaxation(usage, capacity, usage[:, :count] @ self._weights, count + 1, count + 1)
        for _ in range(count):
            status = optimise(lp, 0.0, 50)
            yield take_work(lp) + 500 * len(paths)
            if status != UNFINISHED:
                break
        prices = row_prices(lp)
        self.cover = max(self.cover, best_cover(paths, usage[:, :count], lp.taken, self._weights, self._machine_count))
        yield 10 * usage.size
        self._used = [paths[column] for column in np.flatnonzero(lp.taken > 1e-7)]
        for column in (lp.weights - usage @ prices).argsort()[: max(0, len(paths) - MOST_PATHS)]:
            del self._visits[paths[column]]
        return float(lp.weights @ lp.taken), np.minimum(prices[:count], self._weights)

    def _forbid_repeats(self) -> bool:
        """Forbids the loops in the paths that the solution uses. Returns False if it could forbid none."""
        forbidden = [self._search.forbid(stop, loop) for path in self._used for stop, loop in loops_in(path)]
        self._visits = {path: visits for path, visits in self._visits.items() if self._search.allows(path)}
        return any(forbidden)
