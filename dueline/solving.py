"""Runs one solve: keeps the clock, checks every plan that leaves the solver, and falls back when the search fails."""

import dataclasses
import functools
import logging
import os
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

from dueline.checker import find_faults
from dueline.plan import FoundBy, Outcome, StopReason
from dueline.request import Request
from dueline.shop import PlacedOperation
from dueline.solver import engine
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.compiling.warm_up import load_kernels
from dueline.solver.incumbent import Incumbent
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, to_plan
from dueline.solver.opening import Start, make_start

logger = logging.getLogger(__name__)

REPORT_INTERVAL = 0.2
TIE_BREAK_SHARE = 0.03
"""Of the cap, kept for the tie-break when no proof comes."""
WORK_PER_SECOND = 500_000_000
TIE_BREAK_WORK_AFTER_PROOF = 5_000_000
MOST_DEFAULT_THREADS = 4


class FaultyPlanError(Exception):
    """The solver made a plan that the checker rejects."""


def default_threads(workers: int = 1) -> int:
    """An equal share of the usable cores for each solve that may run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(MOST_DEFAULT_THREADS, cores // max(1, workers)))


@functools.cache
def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no solve's clock pays for it."""
    load_kernels(default_threads())


def run(
    request: Request,
    *,
    threads: int = 1,
    previous: Sequence[PlacedOperation] = (),
    previous_found_by: FoundBy = "local_search",
    on_progress: Callable[[Outcome], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Outcome:
    """Solve the request. Every outcome, reported or returned, has passed the checker.

    `previous` is an earlier plan to start from. `on_progress` gets the first plan before any search, and then better
    plans and bounds a few times a second. `should_stop` is asked every few tens of milliseconds.
    """
    warm_up()
    try:
        return _Solve(request, previous, previous_found_by, on_progress, should_stop).finish(threads)
    except _CallerError as error:
        raise error.__cause__ or error from None


class _Solve:
    def __init__(
        self,
        request: Request,
        previous: Sequence[PlacedOperation],
        previous_found_by: FoundBy,
        on_progress: Callable[[Outcome], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self._began = time.perf_counter()
        self._request, self._on_progress = request, on_progress
        self._should_stop = should_stop or (lambda: False)
        self._searches = request.algorithm != "dispatch" and request.time_limit_seconds > 0
        self._start = make_start(request.shop, previous, previous_found_by)
        self._checked: tuple[Timetable, Outcome] | None = None
        self._check_seconds = 0.0
        self._reported = self._report()

    def finish(self, threads: int) -> Outcome:
        reason: StopReason
        try:
            reason = self._search(threads)
            outcome = self._check(*self._start.incumbent.best())
        except _CallerError:
            raise
        except Exception:
            logger.exception("The search failed; the last checked plan is the answer")
            assert self._checked is not None
            reason, outcome = "solver_failed", self._checked[1]
        if self._searches and reason != "solver_failed" and outcome.lower_bound == outcome.tardy_weight:
            reason = "optimal"
        return dataclasses.replace(outcome, stop_reason=reason, solve_seconds=self._elapsed())

    def _search(self, threads: int) -> StopReason:
        if not self._searches:
            return "dispatch_only"
        while True:
            try:
                reason = self._search_within_horizon(threads)
                self._start.incumbent.best()  # Filling in the late jobs can pass the horizon too.
                return reason
            except BeyondHorizonError as error:
                self._start = self._start.with_horizon_beyond(error.makespan)

    def _search_within_horizon(self, threads: int) -> StopReason:
        request, problem, incumbent = self._request, self._start.problem, self._start.incumbent
        # What the first check took is about what the last one will.
        cap = request.time_limit_seconds - 2 * self._check_seconds
        if request.algorithm == "choi-lee":
            return self._follow(search_as_published(problem, incumbent), cap, until_proved=True)
        searching = engine.search(problem, incumbent, request.seed, threads)
        reason = self._follow(searching, cap * (1 - TIE_BREAK_SHARE), until_proved=True)
        if reason != "cancelled":
            work = TIE_BREAK_WORK_AFTER_PROOF if reason == "optimal" else int((cap - self._elapsed()) * WORK_PER_SECOND)
            breaking_ties = engine.break_ties(problem, incumbent, request.seed, work)
            if self._follow(breaking_ties, cap, until_proved=False) == "cancelled":
                return "cancelled"
        return reason

    def _follow(self, slices: Generator[int, None, None], cap: float, *, until_proved: bool) -> StopReason:
        incumbent = self._start.incumbent
        with closing(slices):
            while not (until_proved and incumbent.is_proved):
                if self._ask(self._should_stop):
                    return "cancelled"
                elapsed = self._elapsed()
                if elapsed >= cap or next(slices, None) is None:
                    break
                is_due = elapsed - self._reported.solve_seconds > max(REPORT_INTERVAL, 20 * self._check_seconds)
                if is_due and self._has_news(incumbent):
                    self._reported = self._report()
        return "optimal" if incumbent.is_proved else "time_limit"

    def _has_news(self, incumbent: Incumbent) -> bool:
        unit = self._start.problem.weight_unit
        last = self._reported
        return incumbent.tardy_weight * unit < last.tardy_weight or incumbent.lower_bound * unit > last.lower_bound

    def _report(self) -> Outcome:
        outcome = self._check(*self._start.incumbent.peek())
        if on_progress := self._on_progress:
            self._ask(lambda: on_progress(outcome))
        return outcome

    def _ask(self, callback: Callable[[], object]) -> object:
        try:
            return callback()
        except Exception as error:
            raise _CallerError from error

    def _check(self, timetable: Timetable, found_by: FoundBy) -> Outcome:
        began = time.perf_counter()
        start: Start = self._start
        problem, lower_bound = start.problem, start.incumbent.lower_bound
        if self._checked and self._checked[0].tardy_weight < timetable.tardy_weight:
            timetable, found_by = self._checked[0], self._checked[1].found_by  # A report's lucky plan; see `peek`.
        tardy_weight = timetable.tardy_weight * problem.weight_unit
        if lower_bound > timetable.tardy_weight:
            if self._checked:
                self._checked = self._checked[0], dataclasses.replace(self._checked[1], lower_bound=0)
            raise FaultyPlanError(f"the bound {lower_bound} is above a plan's {timetable.tardy_weight}")
        if self._checked and self._checked[0] is timetable:
            plan = self._checked[1].plan
        else:
            plan = to_plan(problem, timetable)
            if faults := find_faults(self._request.shop, plan, tardy_weight):
                raise FaultyPlanError("; ".join(faults[:3]))
            self._check_seconds = time.perf_counter() - began
        outcome = Outcome(
            plan=plan,
            tardy_weight=tardy_weight,
            lower_bound=lower_bound * problem.weight_unit,
            baseline_tardy_jobs=start.baseline.tardy_jobs,
            baseline_tardy_weight=start.baseline.tardy_weight * problem.weight_unit,
            found_by=found_by,
            earliest_completion=problem.alone,
            stop_reason=None,
            solve_seconds=self._elapsed(),
        )
        self._checked = timetable, outcome
        return outcome

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began


class _CallerError(Exception):
    """Carries an error from the caller's own callback past the fallback, which is for the solver's errors."""
