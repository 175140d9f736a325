"""Whether a machine can ever run a step: it must be allowed, and work that cannot pause must fit an open stretch."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dueline.calendars import WEEK, YEAR, Calendar, Week
from dueline.request.clock import Clock
from dueline.request.errors import quoted
from dueline.request.limits import MAX_MILLISECONDS
from dueline.shop import Shop, StepTime, duration_on


class Fit:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._until_overtime_ends: dict[Calendar, NDArray[np.int64]] = {}

    def can_run(self, job: int, step: int, machine: int, not_before: int | None = None) -> bool:
        room = self._room(job, step, machine, not_before)
        return room is not None and room[0] <= room[1]

    def most_in_overtime(self, stage: int, times: Sequence[StepTime]) -> int:
        """No more of these steps, each too long for the stage's shifts, can run than its shortest would."""
        most = 0
        for place, machine in enumerate(self._shop.stages[stage].machines):
            lengths = [length for time in times if (length := duration_on(time, place, machine))]
            if lengths and machine.calendar:
                most += int((self._with_overtime(machine.calendar, machine.available_from) // min(lengths)).sum())
        return most

    def misfit(self, job: int, step: int, machines: Sequence[int], clock: Clock, not_before: int | None = None) -> str:
        """Why the step fits none of these machines, told of the allowed one that comes nearest."""
        stage = self._shop.stages[self._shop.jobs[job].route[step].stage]
        rooms = ((*room, machine) for machine in machines if (room := self._room(job, step, machine, not_before)))
        length, longest, machine = min(rooms, key=lambda room: room[0] - room[1])
        return (
            f"it can never run at stage {quoted(stage.name)}, which is not pausable: it takes "
            f"{clock.number(length):g} {clock.unit} on {quoted(stage.machines[machine].name)}, whose longest open "
            f"stretch is {clock.number(longest):g}; lengthen a shift, add overtime, split the job or make the stage "
            "pausable"
        )

    def _room(self, job: int, step: int, place: int, not_before: int | None) -> tuple[int, int] | None:
        """The step's length on the machine, and the most that it can get there. None where it is not allowed."""
        shop = self._shop
        operation = shop.jobs[job].route[step]
        stage = shop.stages[operation.stage]
        machine = stage.machines[place]
        length, calendar = duration_on(operation.time, place, machine), machine.calendar
        if length is None:
            return None
        # Downtime comes to an end, so it takes nothing from what the shifts offer every week.
        if stage.pausable or calendar is None or calendar.week is None:
            return length, length
        longest = max(calendar.week.lengths)
        if length <= longest or length <= longest_ever(calendar.week):
            return length, length
        since = max(shop.now, machine.available_from, shop.now if step else shop.jobs[job].release)
        stretches = self._with_overtime(calendar, since if not_before is None else max(since, not_before))
        return length, int(stretches.max(initial=longest))

    def _with_overtime(self, calendar: Calendar, since: int) -> NDArray[np.int64]:
        """The lengths, from `since` on, of the stretches around the overtime."""
        if not calendar.overtime:
            return np.empty(0, dtype=np.int64)
        if calendar not in self._until_overtime_ends:
            # A shift that overtime runs into ends within a week.
            first, last = calendar.overtime[0][0] - WEEK, calendar.overtime[-1][1] + WEEK
            self._until_overtime_ends[calendar] = calendar.stretches(max(first, self._shop.now), last)
        rows = np.maximum(self._until_overtime_ends[calendar], since)
        return rows[:, 1] - rows[:, 0]


@lru_cache(maxsize=256)
def longest_ever(week: Week) -> int:
    """A stretch gains an hour when the clocks go back. A far-off year shows the changes that keep recurring."""
    stretches = week.around(MAX_MILLISECONDS, MAX_MILLISECONDS + YEAR + WEEK)
    return int((stretches[:, 1] - stretches[:, 0]).max())
