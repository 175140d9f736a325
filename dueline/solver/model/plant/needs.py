"""What steps need on their machines, as tables; and crews, between their numbers and their people."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dueline.shop import Assignment, Need, Shop, Step
from dueline.solver.compiling.records import Ints, Table, table_of
from dueline.solver.model.plant.tables import NeedList, NeedRow


class Seat(NamedTuple):
    skill: str
    setup_only: bool
    resources: tuple[int, ...]
    shift: int

    @property
    def mask(self) -> int:
        return (1 << len(self.resources).bit_length()) - 1


class Staffing(NamedTuple):
    """The skills that a step needs on one machine."""

    settled: tuple[Assignment, ...]
    """Where a pin says who, or only one resource has the skill."""
    seats: tuple[Seat, ...]

    def assigned(self, crew: int, has_setup: bool) -> tuple[Assignment, ...]:
        chosen = [
            Assignment(seat.skill, seat.resources[(crew >> seat.shift & seat.mask) - 1], seat.setup_only)
            for seat in self.seats
        ]
        return tuple(each for each in (*self.settled, *chosen) if has_setup or not each.setup_only)

    def crew_of(self, assigned: Sequence[Assignment]) -> int:
        """The seats that none of these can take stay empty."""
        left, crew = list(assigned), 0
        for each in self.settled:
            if each in left:
                left.remove(each)
        for seat in self.seats:
            for each in left:
                if (each.skill, each.setup_only) == (seat.skill, seat.setup_only) and each.resource in seat.resources:
                    crew |= seat.resources.index(each.resource) + 1 << seat.shift
                    left.remove(each)
                    break
        return crew


class NeedTables:
    """Steps that need the same at a stage share their rows."""

    def __init__(self, shop: Shop) -> None:
        self._by_stage = [list(dict.fromkeys(machine.needs for machine in stage.machines)) for stage in shop.stages]
        self.columns = [
            own.index(machine.needs)
            for own, stage in zip(self._by_stage, shop.stages, strict=True)
            for machine in stage.machines
        ]
        """By machine."""
        self.staffings: list[Staffing] = []
        """By need list."""
        self.most_holders = 1
        needs = {need for job in shop.jobs for step in job.route for need in step.needs}
        needs.update(need for own in self._by_stage for listed in own for need in listed)
        skills = {need.skill: need.resources for need in needs if need.skill is not None}
        versatility = Counter(resource for resources in skills.values() for resource in resources)
        hours: dict[object, int] = {}
        # Overtime is left out, so that a crew keeps its number when a rescue takes or drops some.
        usual = [each.calendar and (each.calendar.week, each.calendar.downtime) for each in shop.resources]
        self._turns = [(hours.setdefault(own, len(hours)), versatility[number]) for number, own in enumerate(usual)]
        self._rows_at: dict[object, int] = {}
        self._choices_at: dict[tuple[int, ...], int] = {}
        self._lists: list[tuple[int, ...]] = []
        self._rows: list[tuple[int, ...]] = []
        self._choices: list[int] = []

    def lists_of(self, step: Step, pinned: tuple[Assignment, ...]) -> int:
        """The first of its need lists, of which it has one for each column."""
        key = (step.stage, step.uses, step.needs, pinned)
        if key not in self._rows_at:
            self._rows_at[key] = len(self._lists)
            for of_machine in self._by_stage[step.stage]:
                self._add_list(step, of_machine, pinned)
        return self._rows_at[key]

    def tables(self) -> tuple[Table[NeedList], Table[NeedRow], Ints]:
        return table_of(NeedList, self._lists), table_of(NeedRow, self._rows), np.array(self._choices, np.int64)

    def _add_list(self, step: Step, of_machine: Sequence[Need], pinned: tuple[Assignment, ...]) -> None:
        named = Counter({(resource, False): units for resource, units in step.uses})
        settled: list[Assignment] = []
        seats: list[Seat] = []
        left, shift = list(pinned), 0
        for need in sorted((*step.needs, *of_machine), key=lambda need: (need.setup_only, len(need.resources))):
            if need.skill is None:
                named[need.resources[0], need.setup_only] += need.units
                continue
            resources = tuple(sorted(need.resources, key=self._turns.__getitem__))
            for _ in range(need.units):
                wanted = (each for each in left if (each.skill, each.setup_only) == (need.skill, need.setup_only))
                if given := next(wanted, None):
                    left.remove(given)
                if given or len(resources) == 1:
                    settled.append(given or Assignment(need.skill, resources[0], need.setup_only))
                else:
                    seats.append(Seat(need.skill, need.setup_only, resources, shift))
                    shift += len(resources).bit_length()
        named.update((each.resource, each.setup_only) for each in settled)
        first = len(self._rows)
        self._rows += [(self._place_of((key[0],)), 1, units, key[1], 0, 0) for key, units in named.items()]
        self._rows += [
            (self._place_of(seat.resources), len(seat.resources), 1, seat.setup_only, seat.shift, seat.mask)
            for seat in seats
        ]
        setters = sum(seat.setup_only for seat in seats)
        choices = [resource for seat in seats for resource in seat.resources]
        has_rivals = len(set(choices)) < len(choices)
        self._lists.append((first, first + len(named), len(self._rows) - setters, len(self._rows), has_rivals))
        self.staffings.append(Staffing(tuple(settled), tuple(seats)))
        self.most_holders = max(self.most_holders, 1 + len(seats))

    def _place_of(self, resources: tuple[int, ...]) -> int:
        if resources not in self._choices_at:
            self._choices_at[resources] = len(self._choices)
            self._choices += resources
        return self._choices_at[resources]
