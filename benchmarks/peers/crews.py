"""The CP-SAT peer's choice of people: an optional interval for each resource that could give a unit of a need."""

from collections import defaultdict
from collections.abc import Callable

from ortools.sat.python import cp_model

from benchmarks.peers.peer_shop import Operation
from dueline.shop import Assignment, Need

Held = dict[int, list[tuple[cp_model.IntervalVar, int]]]
"""By resource: intervals, each with its units."""


class Crews:
    """`flag` makes a variable with its hinted value."""

    def __init__(self, model: cp_model.CpModel, flag: Callable[[bool], cp_model.IntVar], held: Held) -> None:
        self._model, self._flag, self._held = model, flag, held
        self._choices: dict[Operation, list[tuple[Assignment, cp_model.IntVar]]] = defaultdict(list)

    def add(
        self, op: Operation, need: Need, span: cp_model.IntervalVar, is_needed: cp_model.IntVar, hint: list[Assignment]
    ) -> None:
        """It takes those whom it hints off `hint`."""
        if need.skill is None:
            self._held[need.resources[0]].append((span, need.units))
            return
        options = {each: Assignment(need.skill, each, need.setup_only) for each in need.resources}
        for _ in range(need.units):
            hinted = next((option for option in options.values() if option in hint), None)
            if hinted:
                hint.remove(hinted)
            flags = {each: self._flag(option == hinted) for each, option in options.items()}
            self._model.add_exactly_one([~is_needed, *flags.values()])
            for each, flag in flags.items():
                times = span.start_expr(), span.size_expr(), span.end_expr()
                self._held[each].append((self._model.new_optional_interval_var(*times, flag, ""), 1))
                self._choices[op].append((options[each], flag))

    def chosen(self, op: Operation, solver: cp_model.CpSolver) -> tuple[Assignment, ...]:
        return tuple(option for option, flag in self._choices[op] if solver.value(flag))
