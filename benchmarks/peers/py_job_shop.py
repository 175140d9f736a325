"""The PyJobShop peer, through its public modelling interface and its default solver, CP-SAT."""

from collections import defaultdict
from itertools import pairwise, permutations
from math import ceil, isfinite
from time import perf_counter

from pyjobshop import Model, ScheduledTask, Solution, SolveStatus, Task  # type: ignore[import-untyped]
from pyjobshop.solvers.ortools import CPModel  # type: ignore[import-untyped]

from benchmarks.peers.peer_shop import (
    Bank,
    InexpressibleError,
    Operation,
    PeerAnswer,
    PeerShop,
    Place,
    Places,
    search_settings,
)
from benchmarks.peers.plans import share_out

OFFSET = 1
"""PyJobShop has no first set-up, so each machine opens with a placeholder task. All times move up to make room."""

OBJECTIVES = {
    "tardy_weight": "weight_tardy_jobs",
    "weighted_tardiness": "weight_total_tardiness",
    "total_tardiness": "weight_total_tardiness",
    "max_tardiness": "weight_max_tardiness",
    "setup_time": "weight_total_setup_time",
    "makespan": "weight_makespan",
}


def solve(shop: PeerShop, hint: Places, deadline: float, **settings: int) -> PeerAnswer | None:
    """None if the time ran out before the search began. `settings` are CP-SAT's parameters."""
    if any(bank.needs_job for op in shop.operations for bank in op.durations):
        raise InexpressibleError("PyJobShop has no family set-up that waits for its job")
    if any(op.needs for op in shop.operations):
        raise InexpressibleError("the model has no skills or setters")
    if any(bank.setups for op in shop.operations if op.uses for bank in op.durations):
        raise InexpressibleError("PyJobShop has no family set-up that holds a resource")
    if not shop.jobs:
        raise InexpressibleError("PyJobShop needs at least one job")
    if shop.aim == "setup_time" and not any(bank.setups for op in shop.operations for bank in op.durations):
        raise InexpressibleError("PyJobShop needs set-ups to aim at them")
    built = _Model(shop)
    data = built.model.data()
    # Model.solve would start the clock only after this translation.
    translated = CPModel(data)
    _give_hint(translated, Solution(data, built.scheduled(hint)), shop.aim)
    seconds_left = max(0.0, deadline - perf_counter())
    result = translated.solve(time_limit=seconds_left, display=False, **search_settings(shop) | settings)
    if result.status in (SolveStatus.INFEASIBLE, SolveStatus.UNKNOWN):
        raise RuntimeError(f"PyJobShop calls the model {result.status.value}")
    if not isfinite(result.objective):
        return None
    shift = OFFSET if shop.aim == "makespan" else 0
    bound = max(0, ceil(result.lower_bound - 1e-6) - shift)
    return PeerAnswer(built.places(result.best), round(result.objective) - shift, bound)


def _give_hint(translated: CPModel, solution: Solution, aim: str) -> None:
    """PyJobShop 0.0.9 hints an arc from a task to every later one, and no job's lateness for the worst lateness."""
    translated.variables.warmstart(solution)
    if aim == "max_tardiness":
        for variable, job in zip(translated.variables.tardiness_vars, solution.jobs, strict=True):
            translated.model.add_hint(variable, job.tardiness)
    hint = translated.model.proto.solution_hint
    values = dict(zip(hint.vars, hint.values, strict=True))
    in_order = sorted(enumerate(solution.tasks), key=lambda entry: entry[1].start)
    for machine, sequence in translated.variables.sequence_vars.items():
        neighbours = set(pairwise(index for index, task in in_order if machine in task.resources))
        for (before, after), arc in sequence.arcs.items():
            if before != after and sequence.DUMMY not in (before, after):
                values[arc.index] = int((before, after) in neighbours)
    translated.model.clear_hints()
    translated.model.proto.solution_hint.vars.extend(list(values))
    translated.model.proto.solution_hint.values.extend(list(values.values()))


class _Model:
    """The tasks are the shop's operations, by index, and then the placeholders."""

    def __init__(self, shop: PeerShop) -> None:
        self.shop, self.model = shop, Model()
        self.resources = [self.model.add_renewable(capacity) for capacity in shop.capacities]
        self.tasks: dict[Operation, Task] = {}
        self.modes: dict[tuple[Operation, int], tuple[int, list[int]]] = {}
        """The mode that puts an operation on a machine, and the resources that it takes."""
        self.choices: dict[int, tuple[Bank, list[int]]] = {}
        """The machines that each mode stands for."""
        self.placeholders: list[ScheduledTask] = []
        for job in shop.jobs:
            added = self.model.add_job(job.weight, release_date=job.route[0].head + OFFSET, due_date=job.due + OFFSET)
            for op in job.route:
                latest_end = shop.horizon - op.tail + OFFSET
                self.tasks[op] = self.model.add_task(added, earliest_start=op.head + OFFSET, latest_end=latest_end)
        for op, task in self.tasks.items():
            for before, gap in op.waits_for:
                self.model.add_end_before_start(self.tasks[before], task, gap)
                if op.longest_wait is not None:
                    self.model.add_start_before_end(task, self.tasks[before], -op.longest_wait)
        for stage in shop.stages:
            for bank in stage.banks:
                if operations := [op for op in stage.operations if bank in op.durations]:
                    for machines in [[machine] for machine in bank.machines] if bank.setups else [bank.machines]:
                        self._add_machines(bank, machines, operations)
        self.model.set_objective(**{OBJECTIVES[shop.aim]: 1})

    def scheduled(self, places: Places) -> list[ScheduledTask]:
        tasks = []
        for op in self.tasks:
            place = places[op.index]
            tasks.append(ScheduledTask(*self.modes[op, place.machine], place.start + OFFSET, op.end_at(place) + OFFSET))
        return tasks + self.placeholders

    def places(self, solution: Solution) -> Places:
        places: Places = {}
        pooled: dict[Bank, dict[Operation, int]] = defaultdict(dict)
        for op, task in zip(self.tasks, solution.tasks, strict=False):
            bank, machines = self.choices[task.mode]
            if len(machines) == 1:
                places[op.index] = Place(machines[0], task.start - OFFSET)
            else:
                pooled[bank][op] = task.start - OFFSET
        for bank, starts in pooled.items():
            places |= share_out(bank, starts)
        return places

    def _add_machines(self, bank: Bank, machines: list[int], operations: list[Operation]) -> None:
        """One machine, or several as one renewable resource."""
        model, is_pool = self.model, len(machines) > 1
        is_late = not bank.setups and bank.ready > min(op.head for op in operations)
        breaks = [(0, bank.ready + OFFSET)] if is_late else []
        number = len(model.resources)
        added = model.add_renewable(len(machines), breaks) if is_pool else model.add_machine(breaks)
        for op in operations:
            mode, held = len(model.modes), [resource for resource, _ in op.uses]
            demands = [int(is_pool), *(units for _, units in op.uses)]
            model.add_mode(self.tasks[op], [added, *(self.resources[r] for r in held)], op.durations[bank], demands)
            self.choices[mode] = bank, machines
            self.modes |= {(op, machine): (mode, [number, *held]) for machine in machines}
        if not bank.setups:
            return
        # The wait for a machine must count neither as a set-up nor, where the machine stays unused, in the makespan.
        wait = 0 if self.shop.aim == "setup_time" else bank.ready
        placeholder, length = model.add_task(latest_start=0), OFFSET + bank.ready - wait
        self.placeholders.append(ScheduledTask(len(model.modes), [number], 0, length))
        model.add_mode(placeholder, added, length)
        for op in operations:
            model.add_setup_time(added, placeholder, self.tasks[op], wait + bank.setups[bank.first_family, op.family])
        for before, op in permutations(operations, 2):
            model.add_setup_time(added, self.tasks[before], self.tasks[op], bank.setups[before.family, op.family])
