"""Expands calendars into stretches of open time, as far as a plan needs them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dueline.calendars import Calendar, Spans, merged
from dueline.open_time import Stretches, stretches_of

_NO_STRETCHES = stretches_of(np.empty((0, 2), np.int64), 0)[:0]


@dataclass(frozen=True)
class Horizon:
    """The time for which shifts are expanded: within `reach` of each of some moments, such as release dates.

    Elsewhere a machine counts as open but for its downtime. That relaxes the shop, so bounds hold. A plan that works
    there is made again, on a wider horizon. So the cost follows the work, however far apart its dates lie.
    """

    moments: frozenset[int]
    reach: int

    @cached_property
    def spans(self) -> Spans:
        return merged((moment - self.reach, moment + self.reach) for moment in self.moments)

    @property
    def end(self) -> int:
        return self.spans[-1][1]

    @cached_property
    def gaps(self) -> Spans:
        """The time before `end` for which shifts are not expanded."""
        return tuple((earlier[1], later[0]) for earlier, later in pairwise(self.spans))

    def widened(self, moments: frozenset[int]) -> "Horizon":
        return Horizon(self.moments | moments, 3 * self.reach)


class StretchTable:
    """The table of stretches, in which each set of calendars is expanded once."""

    def __init__(self, since: int, horizon: Horizon) -> None:
        self._since, self._horizon = since, horizon
        self._ranges: dict[frozenset[Calendar], tuple[int, int]] = {}
        self._blocks: list[Stretches] = []
        self._count = 0

    def range_of(self, calendars: set[Calendar | None]) -> tuple[int, int]:
        """The stretches in which any of these is open."""
        if None in calendars:
            return 0, 0
        key = frozenset(calendar for calendar in calendars if calendar is not None)
        if key not in self._ranges:
            self._blocks.append(self._expand(key))
            self._ranges[key] = (self._count, self._count + len(self._blocks[-1]))
            self._count += len(self._blocks[-1])
        return self._ranges[key]

    def table(self) -> Stretches:
        return np.concatenate(self._blocks, dtype=_NO_STRETCHES.dtype) if self._blocks else _NO_STRETCHES

    def _expand(self, calendars: frozenset[Calendar]) -> Stretches:
        horizon, rows = self._horizon, []
        reopens = max([horizon.end, *[calendar.downtime[-1][1] for calendar in calendars if calendar.downtime]])
        for calendar in calendars:
            but_for_downtime = Calendar(None, calendar.downtime)
            rows += [calendar.stretches(max(start, self._since), end) for start, end in horizon.spans]
            rows += [but_for_downtime.stretches(*gap) for gap in (*horizon.gaps, (horizon.end, reopens))]
        return stretches_of(np.concatenate(rows), reopens)
