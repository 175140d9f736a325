"""Expands calendars into stretches of open time."""

import numpy as np

from dueline.calendars import Calendar
from dueline.open_time import Stretches, stretches_of

_NO_STRETCHES = stretches_of(np.empty((0, 2), np.int64), 0)[:0]


class Hours:
    """Machines count as open from `horizon` on. That relaxes the shop, so bounds hold; a plan must end before it."""

    def __init__(self, since: int, horizon: int) -> None:
        self._since, self._horizon = since, horizon
        self._ranges: dict[frozenset[Calendar], tuple[int, int]] = {}
        self._blocks: list[Stretches] = []
        self._count = 0

    def range_of(self, calendars: set[Calendar | None]) -> tuple[int, int]:
        """The stretches in which any of these is open. Each set is expanded once."""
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
        spans = [calendar.stretches(self._since, self._horizon) for calendar in calendars]
        return stretches_of(np.concatenate(spans), self._horizon)
