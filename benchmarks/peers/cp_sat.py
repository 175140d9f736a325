"""The CP-SAT peer: optional intervals, a cumulative for each stage, capacity rows, and circuits for set-ups."""

from collections.abc import Iterator
from itertools import accumulate, pairwise, permutations
from math import ceil
from time import perf_counter

from ortools.sat.python import cp_model

from benchmarks.peers.peer_shop import Operation, PeerAnswer, PeerShop, PeerStage, search_settings, tardy_jobs_can_help

ROWS_PER_WINDOW_START = 120
WINDOW_STARTS = 6

Variable = cp_model.IntVar


def solve(shop: PeerShop, deadline: float, workers: int) -> PeerAnswer:
    model = _Model(shop).model
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, deadline - perf_counter())
    solver.parameters.num_workers = workers
    for name, value in search_settings(shop).items():
        setattr(solver.parameters, name, value)
    status = solver.solve(model)
    if status == cp_model.UNKNOWN:
        return PeerAnswer(None, 0)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT calls the model {solver.status_name(status)}")
    return PeerAnswer(round(solver.objective_value), max(0, ceil(solver.best_objective_bound - 1e-6)))


class _Model:
    """Chooses the on-time jobs. The rest are left out, since they can run afterwards, unless they may help."""

    def __init__(self, shop: PeerShop) -> None:
        self.shop = shop
        self.model = cp_model.CpModel()
        self.on_time: dict[int, Variable] = {}
        self.present: dict[int, Variable] = {}
        self.start: dict[tuple[int, int], Variable] = {}
        self.end: dict[tuple[int, int], cp_model.LinearExpr] = {}
        self.interval: dict[tuple[int, int], cp_model.IntervalVar] = {}
        self.size: dict[tuple[int, int], Variable] = {}
        self.arrival: dict[tuple[int, int], cp_model.LinearExpr | int] = {}

        may_help = tardy_jobs_can_help(shop)
        for index, job in enumerate(shop.jobs):
            last = job.route[-1]
            if may_help or last.head + last.shortest <= job.due:
                self._add_job(index, may_help)
        for stage in shop.stages:
            if operations := [op for op in stage.operations if op.job in self.present]:
                self._add_stage(stage, operations)
        saved = sum(shop.jobs[job].weight * chosen for job, chosen in self.on_time.items())
        self.model.minimize(sum(job.weight for job in shop.jobs) - saved)

    def _add_job(self, index: int, may_run_tardy: bool) -> None:
        model, job = self.model, self.shop.jobs[index]
        on_time = self.on_time[index] = model.new_bool_var("")
        present = self.present[index] = model.new_bool_var("") if may_run_tardy else on_time
        for op in job.route:
            key, lengths = (index, op.stage), sorted(set(op.durations.values()))
            latest_end = (self.shop.horizon if may_run_tardy else job.due) - op.tail
            start = self.start[key] = model.new_int_var(op.head, latest_end - op.shortest, "")
            self.arrival[key] = op.head
            if len(lengths) == 1:
                self.end[key] = start + op.shortest
                self.interval[key] = model.new_optional_fixed_size_interval_var(start, op.shortest, present, "")
            else:
                size = self.size[key] = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
                self.end[key] = model.new_int_var(op.head + op.shortest, latest_end, "")
                self.interval[key] = model.new_optional_interval_var(start, size, self.end[key], present, "")
        for before, after in pairwise(job.route):
            arrival = self.end[index, before.stage] + self.shop.stages[before.stage].transfer
            self.arrival[index, after.stage] = arrival
            # Holds for an absent job too, at its heads, and propagates better without a condition.
            model.add(self.start[index, after.stage] >= arrival)
        if may_run_tardy:
            model.add_implication(on_time, present)
            model.add(self.end[index, job.route[-1].stage] <= job.due).only_enforce_if(on_time)

    def _add_stage(self, stage: PeerStage, operations: list[Operation]) -> None:
        intervals = [self.interval[op.job, op.stage] for op in operations]
        if len(stage.ready) == 1:
            self.model.add_no_overlap(intervals)
        else:
            self.model.add_cumulative(intervals, [1] * len(intervals), len(stage.ready))
        if not stage.is_pool:
            self._add_machines(stage, operations)
        for work, capacity in _capacity_rows(self.shop, stage, operations):
            chosen = [self.on_time[job] for job in work]
            self.model.add(cp_model.LinearExpr.weighted_sum(chosen, list(work.values())) <= capacity)

    def _add_machines(self, stage: PeerStage, operations: list[Operation]) -> None:
        model = self.model
        takes = {(op.job, machine): model.new_bool_var("") for op in operations for machine in op.durations}
        for op in operations:
            model.add_exactly_one([~self.present[op.job], *(takes[op.job, machine] for machine in op.durations)])
        for machine, ready in enumerate(stage.ready):
            candidates = [(op, takes[op.job, machine]) for op in operations if machine in op.durations]
            intervals = []
            for op, taken in candidates:
                key, duration = (op.job, op.stage), op.durations[machine]
                intervals.append(model.new_optional_fixed_size_interval_var(self.start[key], duration, taken, ""))
                if key in self.size:
                    model.add(self.size[key] == duration).only_enforce_if(taken)
                if ready > op.head:
                    model.add(self.start[key] >= ready).only_enforce_if(taken)
            model.add_no_overlap(intervals)
            if stage.setups and candidates:
                self._add_circuit(stage, machine, candidates)

    def _add_circuit(self, stage: PeerStage, machine: int, candidates: list[tuple[Operation, Variable]]) -> None:
        """Node 0 is the machine as the plan finds it; an arc says that one operation directly follows another."""
        model, jobs = self.model, self.shop.jobs

        def follows(free: cp_model.LinearExpr | int, family: str | None, op: Operation) -> Variable:
            arc, key = model.new_bool_var(""), (op.job, op.stage)
            setup = stage.setups[family, jobs[op.job].family]
            model.add(self.start[key] >= free + setup).only_enforce_if(arc)
            if stage.needs_job and setup:
                model.add(self.start[key] >= self.arrival[key] + setup).only_enforce_if(arc)
            return arc

        arcs: list[cp_model.ArcT] = [(0, 0, model.new_bool_var(""))]
        nodes = list(enumerate((op for op, _ in candidates), start=1))
        for node, (op, taken) in enumerate(candidates, start=1):
            first = follows(stage.ready[machine], stage.first_family[machine], op)
            arcs += [(node, node, ~taken), (0, node, first), (node, 0, model.new_bool_var(""))]
        for (source, before), (target, after) in permutations(nodes, 2):
            free = self.start[before.job, before.stage] + before.durations[machine]
            arcs.append((source, target, follows(free, jobs[before.job].family, after)))
        model.add_circuit(arcs)


def _capacity_rows(
    shop: PeerShop, stage: PeerStage, operations: list[Operation]
) -> Iterator[tuple[dict[int, int], int]]:
    """(work by job, capacity): what on-time jobs that arrive from some moment must do here by a later one fits."""
    latest_end = {op.job: shop.jobs[op.job].due - op.tail for op in operations}
    has_releases = any(job.route[0].head for job in shop.jobs)
    for since in _spread(sorted({op.head for op in operations}), WINDOW_STARTS) if has_releases else [0]:
        inside = [op for op in operations if op.head >= since]
        openings = _openings(shop, stage, inside)
        spans = [(op.job, latest_end[op.job] - op.shortest, op.shortest) for op in inside]
        for until in _spread(sorted({latest_end[op.job] for op in inside}), ROWS_PER_WINDOW_START):
            work = {job: min(until - start, length) for job, start, length in spans if until > start}
            capacity = sum(max(0, until - opening) for opening in openings)
            if sum(work.values()) > capacity:
                yield work, capacity


def _openings(shop: PeerShop, stage: PeerStage, operations: list[Operation]) -> list[int]:
    """The k-th machine to start needs k machines ready and k jobs through the stage before."""
    limits = [sorted(stage.ready), sorted(op.head for op in operations)]
    feeder = operations[0].stage - 1
    fed = [before for op in operations for before in shop.jobs[op.job].route if before.stage == feeder]
    if len(fed) == len(operations):
        earliest, machines = min(op.head for op in fed), len(shop.stages[feeder].ready)
        limits.append([earliest + -(-work // machines) for work in accumulate(sorted(op.shortest for op in fed))])
    return [max(column) for column in zip(*limits, strict=False)]


def _spread(values: list[int], count: int) -> list[int]:
    """At most `count` values, evenly spaced, with the first and the last."""
    if len(values) <= count:
        return values
    return [values[i * (len(values) - 1) // (count - 1)] for i in range(count)]
