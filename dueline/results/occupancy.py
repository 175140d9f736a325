"""How many units of something shared are held, from moment to moment."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray


class Occupancy:
    def __init__(self, holdings: Iterable[tuple[int, int, int]]) -> None:
        """Each holding is (start, end, units)."""
        changes = Counter[int]()
        for start, end, units in holdings:
            changes[start] += units
            changes[end] -= units
        self._moments = sorted(moment for moment, change in changes.items() if change)
        self._held = list(accumulate(changes[moment] for moment in self._moments))

    def stretches(self) -> Iterator[tuple[int, int, int]]:
        """Each (start, end, units) in which the same number, above 0, is held."""
        return ((*span, held) for span, held in zip(pairwise(self._moments), self._held, strict=False) if held)

    def time_above(self, units: int, spans: NDArray[np.int64]) -> NDArray[np.float64]:
        """For each row of (start, end), how long more than `units` are held in it."""
        lengths = np.diff(self._moments) * (np.array(self._held[:-1]) > units)
        by_then: NDArray[np.float64] = np.interp(spans, self._moments, np.append(0, lengths.cumsum()))
        return by_then[:, 1] - by_then[:, 0]
