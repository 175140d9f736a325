"""Expands calendars into stretches of open time."""

from typing import cast

import numpy as np

from dueline.calendars import Calendar
from dueline.solver.compiling.records import Ints, Table, dtype_of, new_table
from dueline.solver.model.arrays import FAR, Stretch

_NO_STRETCHES = new_table(Stretch, 0)


class Hours:
    """Machines count as open from `horizon` on. That relaxes the shop, so bounds hold; a plan must end before it."""

    def __init__(self, since: int, horizon: int) -> None:
        self._since, self._horizon = since, horizon
        self._ranges: dict[frozenset[Calendar], tuple[int, int]] = {}
        self._blocks: list[Ints] = []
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

    def table(self) -> Table[Stretch]:
        if not self._blocks:
            return _NO_STRETCHES
        return cast(Table[Stretch], np.concatenate(self._blocks).view(dtype_of(Stretch)).ravel())

    def _expand(self, calendars: frozenset[Calendar]) -> Ints:
        beyond = np.array([[self._horizon, 64 * FAR]])
        spans = np.concatenate([*(calendar.stretches(self._since, self._horizon) for calendar in calendars), beyond])
        spans = spans[np.argsort(spans[:, 0])]
        reach = np.maximum.accumulate(spans[:, 1])
        opens = np.append(True, spans[1:, 0] > reach[:-1])
        starts, ends = spans[opens, 0], reach[np.append(opens[1:], True)]
        return np.column_stack([starts, ends, np.cumsum(ends - starts) - (ends - starts)])
