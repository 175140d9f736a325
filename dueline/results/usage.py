"""When a plan's machines and resources are open, busy and free. Each answer is worked out on first use."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dueline.calendars import WEEK, Calendar, Spans, merged
from dueline.open_time import FAR, Stretches, StretchRange, run_in_open_time, stretches_of
from dueline.results.occupancy import Occupancy, Span
from dueline.results.timeline import Timeline

_WEEKS_AROUND_WORK = 3


class OpenTime:
    """A calendar, with its shifts expanded only within `windows`. Elsewhere it is open but for its downtime."""

    def __init__(self, calendar: Calendar | None, windows: Spans) -> None:
        self._calendar, self._windows = calendar or Calendar(), windows
        self.never_closes = calendar is None
        self.open = self._expand(self._calendar)

    @cached_property
    def shifts(self) -> Occupancy:
        """When it would be open without its downtime."""
        return self._expand(replace(self._calendar, downtime=())) if self._calendar.downtime else self.open

    @cached_property
    def downtime(self) -> Occupancy:
        return Occupancy.of(self._calendar.downtime)

    @cached_property
    def lost(self) -> Occupancy:
        """The downtime that falls in its shifts."""
        return Occupancy.of(self.shifts.parts_of(self._calendar.downtime))

    def start_in_one_piece(self, ready: int, setup: int, work: int) -> int:
        """When work that cannot pause would start with the machine to itself."""
        stretches = self._stretches
        return run_in_open_time(stretches, StretchRange(0, len(stretches)), ready, setup, ready, work, False)[0]

    @cached_property
    def _stretches(self) -> Stretches:
        return stretches_of(np.array(list(self.open.spans()), np.int64).reshape(-1, 2), FAR)

    def _expand(self, calendar: Calendar) -> Occupancy:
        edges = [-FAR, *(edge for window in self._windows for edge in window), FAR]
        calendars = (Calendar(None, calendar.downtime), calendar)
        pieces = [calendars[index % 2].stretches(*span) for index, span in enumerate(pairwise(edges))]
        return Occupancy.of(np.concatenate(pieces).tolist())


class MachineKey(NamedTuple):
    stage: int
    machine: int


class ShopUsage:
    """An operation goes by its index in the timeline."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.shop = timeline, timeline.shop
        self.jobs = [index for index, job in enumerate(self.shop.jobs) for _ in job.route]
        self.steps = [step for job in self.shop.jobs for step in job.route]
        self.places = list(map(cache(MachineKey), [step.stage for step in self.steps], timeline.machines))
        self.queues: dict[tuple[int, int], list[int]] = defaultdict(list)
        """By stage and machine, the operations that end after `now`, in running order."""
        self.holders: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """By resource, those of them that hold it, and their units."""
        for at in sorted(range(len(self.steps)), key=timeline.starts.__getitem__):
            if timeline.ends[at] > self.shop.now:
                self.queues[self.places[at]].append(at)
                for resource, units in self.steps[at].uses:
                    self.holders[resource].append((at, units))
        self._expanded = cache(lambda calendar: OpenTime(calendar, self._windows if calendar else ()))
        self.open_time = cache(self._open_time)
        self.busy, self.setting_up, self.idle = cache(self._busy), cache(self._setting_up), cache(self._idle)
        self.spare, self.in_use, self.short = cache(self._spare), cache(self._in_use), cache(self._short)

    def gaps(self, place: MachineKey) -> list[Span]:
        """Where the machine holds nothing: before each operation of its queue, and after the last."""
        begins, ends = self.timeline.setup_starts, self.timeline.ends
        free = max(self.shop.now, self.shop.stages[place.stage].machines[place.machine].available_from)
        gaps = []
        for at in self.queues[place]:
            gaps.append((free, begins[at]))
            free = max(free, ends[at])
        return [*gaps, (free, FAR)]

    @cached_property
    def _windows(self) -> Spans:
        """The weeks around the work, so that a far-off order does not have all the years before it expanded."""
        now, times = self.shop.now, zip(self.timeline.setup_starts, self.timeline.ends, strict=True)
        weeks = {(max(begin, now) // WEEK, end // WEEK) for begin, end in times if end > now} | {(now // WEEK,) * 2}
        return merged(
            ((first - _WEEKS_AROUND_WORK) * WEEK, (last + 1 + _WEEKS_AROUND_WORK) * WEEK) for first, last in weeks
        )

    def _open_time(self, place: MachineKey) -> OpenTime:
        return self._expanded(self.shop.stages[place.stage].machines[place.machine].calendar)

    def _busy(self, place: MachineKey) -> Occupancy:
        return self._in_open_time(place, self.timeline.ends)

    def _setting_up(self, place: MachineKey) -> Occupancy:
        return self._in_open_time(place, self.timeline.starts)

    def _in_open_time(self, place: MachineKey, ends: Sequence[int]) -> Occupancy:
        spans = ((self.timeline.setup_starts[at], ends[at]) for at in self.queues[place])
        return Occupancy.of(self.open_time(place).open.parts_of(spans))

    def _idle(self, place: MachineKey) -> list[Span]:
        return list(self.open_time(place).open.parts_of(self.gaps(place)))

    def _spare(self, stage: int, machines: tuple[int, ...] | None) -> Occupancy:
        """When one of these machines, or with None of the stage's, is open and has nothing to do."""
        own = self.shop.stages[stage].machines
        chosen = machines or [index for index, machine in enumerate(own) if not machine.retired]
        return Occupancy.of(merged(span for machine in chosen for span in self.idle(MachineKey(stage, machine))))

    def _in_use(self, resource: int) -> Occupancy:
        begins, ends = self.timeline.setup_starts, self.timeline.ends
        return Occupancy((begins[at], ends[at], units) for at, units in self.holders[resource])

    def _short(self, resource: int, units: int) -> Occupancy:
        """When fewer than so many units are free."""
        return self.in_use(resource).above(self.shop.resources[resource].capacity - units)
