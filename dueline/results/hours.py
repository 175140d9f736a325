"""The time in which a machine, a person, or several of them together are open."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np

from dueline.calendars import Calendar, Spans, merged
from dueline.open_time import FAR, Stretches, StretchRange, run_in_open_time, stretches_of
from dueline.results.occupancy import Occupancy


class OpenTime:
    """What calendars have in common. Shifts are expanded only within `windows`; elsewhere only downtime closes it."""

    def __init__(self, calendars: Collection[Calendar], windows: Spans) -> None:
        self._calendars, self._windows = calendars or [Calendar()], windows
        self._stops = merged(span for calendar in calendars for span in calendar.downtime)
        self.never_closes = not calendars
        self.open = self._common(self._calendars)

    @cached_property
    def closed(self) -> Occupancy:
        return self.open.below(1)

    @cached_property
    def shifts(self) -> Occupancy:
        """When it would be open without its downtime."""
        return self._common([replace(each, downtime=()) for each in self._calendars]) if self._stops else self.open

    @cached_property
    def downtime(self) -> Occupancy:
        return Occupancy.of(self._stops)

    @cached_property
    def lost(self) -> Occupancy:
        """The downtime that falls in its shifts."""
        return Occupancy.of(self.shifts.parts_of(self._stops))

    def start_in_one_piece(self, ready: int, setup: int, work: int) -> int:
        """When work that cannot pause would start with nothing else in its way."""
        stretches = self._stretches
        return run_in_open_time(stretches, StretchRange(0, len(stretches)), ready, setup, ready, work, False)[0]

    @cached_property
    def _stretches(self) -> Stretches:
        return stretches_of(np.array(list(self.open.spans()), np.int64).reshape(-1, 2), FAR)

    def _common(self, calendars: Collection[Calendar]) -> Occupancy:
        return reduce(Occupancy.shared_with, map(self._expand, calendars))

    def _expand(self, calendar: Calendar) -> Occupancy:
        edges = [-FAR, *(edge for window in self._windows for edge in window), FAR]
        calendars = (Calendar(None, calendar.downtime), calendar)
        pieces = [calendars[index % 2].stretches(*span) for index, span in enumerate(pairwise(edges))]
        return Occupancy.of(np.concatenate(pieces).tolist())
