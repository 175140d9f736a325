"""The order of work: two openings, tabu search on windows of time, and then on blends of the best plans found."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from dueline.solver.incumbent import Incumbent
from dueline.solver.model.model import Model
from dueline.solver.model.timetable import timetable_of
from dueline.solver.search.critical_path.workbench import Search, Sequencing, Workbench

IDLE_PASSES = 30
"""Dispatching back and forth ends after so many passes without a better plan."""
TRIAL_SHARE = 0.06
"""Of the time, at most, for those passes, and for trying the tabu search on each opening."""
SMALLEST_WINDOW, WINDOW_RATIO = 300, 3
"""Windows hold all operations, a third of them, a ninth, and so on."""
MEMORY = 0.8
"""What a window size's earlier runs still count after each new one."""
LEAST_SHARE = 0.1
"""Of the best window size's time, for one that gains nothing."""
STALL_WORK = 100
"""Per operation squared. A descent ends after so much work without a better plan, which a large shop never reaches."""
POPULATION = 10
"""At first. It shrinks to two as the time runs out."""
LEAST_DISTANCE = 0.1
"""Between two plans of the population at first, in typical operation times for each operation."""


def search_critical_paths(
    model: Model, incumbent: Incumbent, seed: int, share_left: Callable[[], float]
) -> Iterator[int]:
    """It ends when `share_left()` reaches 0, or the makespan its bound."""
    if model.operation_count:
        yield from _Search(model, incumbent, seed, share_left).run()


def call_the_critical_path_kernels(model: Model, incumbent: Incumbent) -> None:
    bench, places = Workbench(model.arrays, 0), incumbent.best().places
    plan = bench.timed(places["machine"], places["start"])
    next(bench.dispatched(plan, is_backwards=False))
    next(bench.reassigned(plan))
    next(bench.improved(plan, range(model.operation_count)))


@dataclass(slots=True)
class _WindowSize:
    """Small windows take steps quickly, but only large ones hold enough of a path where operations are long."""

    size: int
    gain: float = 0.0
    work: float = 1.0
    charged: float = 0.0


class _Search:
    def __init__(self, model: Model, incumbent: Incumbent, seed: int, share_left: Callable[[], float]) -> None:
        self._model, self._incumbent, self._share_left = model, incumbent, share_left
        self._bench, self._random = Workbench(model.arrays, seed), np.random.default_rng(seed % (1 << 64))
        self._has_twins = len(set(model.arrays.machines["twin"].tolist())) < len(model.arrays.machines)
        self._sizes = [model.operation_count]
        while self._sizes[-1] >= WINDOW_RATIO * SMALLEST_WINDOW:
            self._sizes.append(self._sizes[-1] // WINDOW_RATIO)

    def run(self) -> Iterator[int]:
        dispatched = yield from self._back_and_forth(self._shared_best())
        trials = []
        for plan in (dispatched, self._paced(dispatched, 0.0)):
            trials.append((yield from self._descend(plan, self._share_left() - TRIAL_SHARE)))
        plan = min(trials, key=lambda plan: plan.makespan)
        population: list[Sequencing] = []
        while self._goes_on():
            plan = yield from self._descend(plan)
            self._admit(population, plan)
            if self._incumbent.cost[self._model.first_rank] < population[0].makespan:
                self._admit(population, self._shared_best())
            room = 2 + round((POPULATION - 2) * self._share_left())
            del population[room:]
            if len(population) < (room if self._share_left() > 0.5 else 2):
                plan = self._paced(plan, 1.0)
            else:
                one, other = self._random.choice(len(population), 2, replace=False)
                plan = self._blend(population[one], population[other])

    def _goes_on(self, until: float = 0.0) -> bool:
        return (
            self._share_left() > max(until, 0.0)
            and self._incumbent.cost[self._model.first_rank] > self._incumbent.bounds["makespan"]
        )

    def _shared_best(self) -> Sequencing:
        places = self._incumbent.best().places
        return self._bench.timed(places["machine"], places["start"])

    def _offer(self, plan: Sequencing) -> None:
        if plan.makespan < self._incumbent.cost[self._model.first_rank]:
            self._incumbent.offer(timetable_of(self._model, self._bench.places(plan)), "local_search")

    def _back_and_forth(self, plan: Sequencing) -> Search:
        best, passes, last_gain, until = plan, 0, 0, self._share_left() - TRIAL_SHARE
        while passes < last_gain + IDLE_PASSES and self._goes_on(until):
            passes += 1
            plan = yield from self._bench.dispatched(plan, is_backwards=passes % 2 == 1)
            if plan.makespan < best.makespan:
                best, last_gain = plan, passes
                self._offer(best)
        return best

    def _paced(self, plan: Sequencing, scatter: float) -> Sequencing:
        """Machines work in the order that the jobs would reach them if none waited, each begun halfway into its slack.

        Where jobs are nearly as long as the plan, that is a far better start than any dispatch rule gives.
        """
        operations, jobs = self._model.arrays.operations, self._model.arrays.jobs
        steps = operations["shortest"] + operations["transfer"]
        done = steps.cumsum() - steps
        done -= done[jobs["first_operation"][operations["job"]]]
        lengths = np.bincount(operations["job"], steps, len(jobs))
        slacks = plan.makespan - lengths - jobs["release"]
        starts = jobs["release"] + slacks * (0.5 + scatter * (self._random.random(len(jobs)) - 0.5))
        return self._bench.timed(plan.machines, starts[operations["job"]] + done + steps / 2)

    def _blend(self, one: Sequencing, other: Sequencing) -> Sequencing:
        """Each job is timed somewhere between the two plans, and takes its machines from the nearer one."""
        jobs = self._model.arrays.operations["job"]
        shares = self._random.random(self._model.job_count)[jobs]
        keys = shares * one.middles + (1 - shares) * other.middles
        return self._bench.timed(np.where(shares > 0.5, one.machines, other.machines), keys)

    def _admit(self, population: list[Sequencing], plan: Sequencing) -> None:
        """The population is sorted by makespan. Of plans that are alike, only the best stays."""
        near = LEAST_DISTANCE * self._model.typical_time * self._share_left()
        alike = [other for other in population if np.abs(other.middles - plan.middles).mean() <= near]
        if all(plan.makespan <= other.makespan for other in alike):
            population[:] = [plan, *(other for other in population if not any(other is twin for twin in alike))]
            population.sort(key=lambda plan: plan.makespan)

    def _descend(self, plan: Sequencing, until: float = 0.0) -> Search:
        """Run the tabu search on random windows. Each size of window gets time by what it has lately gained."""
        count, stalled = self._model.operation_count, 0
        windows = [_WindowSize(size) for size in self._sizes]
        while stalled < STALL_WORK * count**2 and self._goes_on(until):
            window = min(windows, key=lambda window: window.charged)
            size = window.size
            first = min(max(0, int(self._random.integers(count)) - size // 2), count - size)
            work_before = self._bench.work
            start = (yield from self._bench.reassigned(plan)) if self._has_twins else plan
            found = yield from self._bench.improved(start, range(first, first + size))
            gain, work = max(0, plan.makespan - found.makespan), self._bench.work - work_before
            window.gain, window.work = MEMORY * window.gain + gain, MEMORY * window.work + work
            best_rate = max(each.gain / each.work for each in windows)
            window.charged += work / (LEAST_SHARE + (window.gain / window.work / best_rate if best_rate else 0) ** 2)
            stalled = 0 if gain else stalled + work
            if found.makespan <= plan.makespan:
                plan = found
                self._offer(plan)
        return plan
