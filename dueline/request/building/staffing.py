"""Whether an operation can ever be staffed on a machine: enough resources, whose shifts meet the machine's.

Only weekly shifts count. Downtime comes to an end, and overtime may be used up by other work.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf

from dueline.calendars import WEEK, Week
from dueline.shop import Assignment, Machine, Need, Resource, Step

_Present = frozenset[Week | None]
"""The kinds of shift whose people are there. None stands for those who always are."""


def needs_on(step: Step, machine: Machine, assigned: Sequence[Assignment] = ()) -> tuple[Need, ...] | None:
    """All that the operation may hold, with each assigned unit narrowed to its resource. None if one is not needed."""
    needs = [*(Need((resource,), units) for resource, units in step.uses), *step.needs, *machine.needs]
    for skill, resource, setup_only in assigned:
        is_open = [need.units > 0 and (need.skill, need.setup_only) == (skill, setup_only) for need in needs]
        if not any(is_open):
            return None
        at = is_open.index(True)
        needs[at] = needs[at]._replace(units=needs[at].units - 1)
        needs.append(Need((resource,), 1, setup_only))
    return tuple(need for need in needs if need.units and (machine.setup or not need.setup_only))


class Staffing:
    """For one set of needs, on a machine with these shifts. Setters and operators are held at once in a set-up."""

    def __init__(self, needs: Sequence[Need], resources: Sequence[Resource], week: Week | None) -> None:
        self.needs, self._week = needs, week
        self._capacities = {index: resources[index].capacity for need in needs for index in need.resources}
        calendars = {index: resources[index].calendar for index in self._capacities}
        self._weeks = {index: calendar.week if calendar else None for index, calendar in calendars.items()}
        self._kinds = frozenset(self._weeks.values())
        self.has_hours = any(calendars.values())
        spans = [span for kind in {week, *self._kinds} if kind for span in kind.spans]
        self._edges = sorted({0, *(edge % WEEK for span in spans for edge in span)})
        self._crews: dict[tuple[_Present, _Present | None], bool] = {}
        self._longest_held, self._shortest_refused = 0, inf

    def has_enough(self) -> bool:
        """Whether there would be a crew if all were always there."""
        return self._has_crew(self._kinds, self._kinds)

    def holds(self, length: int) -> bool:
        """Whether some crew is there with the machine for this long without a break, and can also set it up."""
        if self._longest_held < length < self._shortest_refused:
            # A stretch can be moved earlier until it begins where a shift does.
            if any(self._can_be_set_up(present) for present in self._presences(length)):
                self._longest_held = length
            else:
                self._shortest_refused = length
        return length <= self._longest_held

    @cached_property
    def share(self) -> float:
        """The share of the machine's shifts in which there is any crew to run it."""
        parts = [(start, end - start) for start, end in pairwise([*self._edges, WEEK]) if _covers(self._week, start, 1)]
        staffed = sum(length for start, length in parts if self._has_crew(self._present(start, 1), None))
        return staffed / sum(length for _, length in parts)

    def _can_be_set_up(self, operators: _Present) -> bool:
        if not self._has_crew(operators, None):
            return False
        return self._has_crew(operators, operators) or any(
            self._has_crew(operators & present, present) for present in self._presences(1)
        )

    def _presences(self, length: int) -> Iterable[_Present]:
        return (self._present(start, length) for start in self._edges if _covers(self._week, start, length))

    def _present(self, start: int, length: int) -> _Present:
        return frozenset(kind for kind in self._kinds if _covers(kind, start, length))

    def _has_crew(self, operators: _Present, setters: _Present | None) -> bool:
        """With None for the setters, the set-up is left out."""
        if (key := (operators, setters)) not in self._crews:
            wanted = [
                ([index for index in need.resources if self._weeks[index] in present], need.units)
                for need in self.needs
                if (present := setters if need.setup_only else operators) is not None
            ]
            self._crews[key] = _can_share_out(wanted, self._capacities)
        return self._crews[key]


def _covers(week: Week | None, start: int, length: int) -> bool:
    """Whether the shifts are open throughout, from this time of the week. The last may run into the next week."""
    if week is None:
        return True
    at = bisect_right(week.spans, (start, inf)) - 1
    return start + length <= (week.spans[at][1] if at >= 0 else week.spans[-1][1] - WEEK)


def _can_share_out(wanted: Sequence[tuple[Sequence[int], int]], capacities: Mapping[int, int]) -> bool:
    """Whether each (resources, units) can be met within the capacities: a matching, grown by augmenting paths."""
    named: Counter[int] = Counter()
    for choices, units in wanted:
        if len(choices) == 1:
            named[choices[0]] += units
    if any(units > capacities[resource] for resource, units in named.items()):
        return False
    given: dict[int, list[Sequence[int]]] = {}

    def place(choices: Sequence[int], tried: set[int]) -> bool:
        for resource in choices:
            if resource not in tried:
                tried.add(resource)
                takers = given.setdefault(resource, [])
                if len(takers) < capacities[resource] - named[resource]:
                    takers.append(choices)
                    return True
                for at, other in enumerate(takers):
                    if place(other, tried):
                        takers[at] = choices
                        return True
        return False

    return all(place(choices, set()) for choices, units in wanted if len(choices) != 1 for _ in range(units))
