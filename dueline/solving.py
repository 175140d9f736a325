"""Runs one solve: keeps the clock, checks every plan that leaves the solver, and falls back when the search fails."""

import dataclasses
import functools
import logging
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing

import numpy as np

from dueline.checker import find_faults
from dueline.cores import default_threads
from dueline.plan import Aim, FoundBy, Outcome, Plan, StopReason, Totals
from dueline.request import Request
from dueline.shop import PlacedOperation
from dueline.solver import engine
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.compiling.warm_up import load_kernels
from dueline.solver.effort import Effort
from dueline.solver.first_plans import hold_others, open_solve
from dueline.solver.incumbent import weakest_bounds
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, to_plan

__all__ = ["default_threads", "run", "warm_up"]

logger = logging.getLogger(__name__)

REPORT_INTERVAL = 0.2
_WEIGHED: tuple[Aim, ...] = ("tardy_weight", "weighted_tardiness")


class FaultyPlanError(Exception):
    """The solver made a plan that the checker rejects."""


@functools.cache
def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that no solve's clock pays for it."""
    load_kernels(default_threads())


def run(
    request: Request,
    *,
    threads: int = 1,
    saved: Sequence[PlacedOperation] = (),
    saved_found_by: FoundBy = "local_search",
    on_progress: Callable[[Outcome], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    most_work: int | None = None,
) -> Outcome:
    """Solve the request. Every outcome, reported or returned, has passed the checker.

    `saved` is an earlier attempt's plan. `on_progress` gets the first plan before any search, and then better plans and
    bounds a few times a second. `should_stop` is asked every few tens of milliseconds. `most_work` replaces the time
    limit with a count of work, which makes a solve on one thread repeatable even if it is not proved.
    """
    warm_up()
    try:
        return _Solve(request, saved, saved_found_by, on_progress, should_stop, most_work).finish(threads)
    except _CallerError as error:
        raise error.__cause__ or error from None


class _Solve:
    def __init__(
        self,
        request: Request,
        saved: Sequence[PlacedOperation],
        saved_found_by: FoundBy,
        on_progress: Callable[[Outcome], None] | None,
        should_stop: Callable[[], bool] | None,
        most_work: int | None,
    ) -> None:
        self._began = time.perf_counter()
        self._request, self._on_progress, self._should_stop = request, on_progress, should_stop
        self._work, self._most_work = 0, most_work
        self._keeps = request.algorithm == "keep"
        self._searches = request.algorithm in ("auto", "choi-lee") and request.time_limit_seconds > 0
        shop, aims = request.shop, list[Aim](request.aims)
        if shop.promised is not None:
            shop, aims = hold_others(shop), ["promised_completion", *aims]
        self._opening = open_solve(shop, aims, keeps=self._keeps, saved=saved, saved_found_by=saved_found_by)
        self._first_plan = self._opening.incumbent.peek()
        self._checked: tuple[Timetable, Outcome] | None = None
        self._check_seconds = 0.0
        self._reported_at = 0.0
        self._reported: tuple[object, ...] = ()

    def finish(self, threads: int) -> Outcome:
        reason: StopReason
        # With nobody to show it to, a small shop's first plan is checked only if it is needed.
        if self._on_progress or self._opening.model.operation_count > 1000:
            self._report()
        try:
            reason = self._search(threads)
            outcome = self._check(*self._opening.incumbent.peek())
        except _CallerError:
            raise
        except Exception:
            logger.exception("The search failed; the last checked plan is the answer")
            if self._checked is None:
                self._opening.incumbent.forget_bounds()
            reason, outcome = "solver_failed", self._checked[1] if self._checked else self._check(*self._first_plan)
        first_aim = self._request.aims[0]
        if reason in ("time_limit", "cancelled") and outcome.lower_bounds[first_aim] == getattr(
            outcome.totals, first_aim
        ):
            reason = "optimal"
        return dataclasses.replace(outcome, stop_reason=reason, solve_seconds=self._elapsed())

    def _search(self, threads: int) -> StopReason:
        if not self._searches:
            return "dispatch_only"
        effort = Effort(self._request.seed, threads, self._request.aims_are_given, self._spent)
        while True:
            model, incumbent = self._opening.model, self._opening.incumbent
            try:
                if self._request.algorithm == "choi-lee":
                    reason = self._follow(search_as_published(model, incumbent))
                else:
                    reason = self._follow(engine.search(model, incumbent, effort))
                incumbent.best()  # Filling in the late jobs can pass the horizon too.
                return reason
            except BeyondHorizonError as error:
                self._opening = self._opening.with_horizon_beyond(error.makespan)

    def _follow(self, slices: Generator[int, None, None]) -> StopReason:
        incumbent = self._opening.incumbent
        with closing(slices):
            while True:
                if self._should_stop and self._ask(self._should_stop):
                    return "cancelled"
                if self._spent() >= 1 or (work := next(slices, None)) is None:
                    return "time_limit"
                self._work += work
                is_due = self._elapsed() - self._reported_at > max(REPORT_INTERVAL, 20 * self._check_seconds)
                if is_due and self._reported != (incumbent.cost, *incumbent.bounds.values()):
                    self._report()

    def _spent(self) -> float:
        if self._most_work is not None:
            return self._work / self._most_work
        # What the latest check took is about what the last one will.
        return (self._elapsed() + 2 * self._check_seconds) / self._request.time_limit_seconds

    def _report(self) -> None:
        incumbent = self._opening.incumbent
        self._reported = (incumbent.cost, *incumbent.bounds.values())
        outcome = self._check(*incumbent.peek())
        self._reported_at = outcome.solve_seconds
        if on_progress := self._on_progress:
            self._ask(lambda: on_progress(outcome))

    def _ask(self, callback: Callable[[], object]) -> object:
        try:
            return callback()
        except Exception as error:
            raise _CallerError from error

    def _check(self, timetable: Timetable, found_by: FoundBy) -> Outcome:
        began = time.perf_counter()
        opening, model = self._opening, self._opening.model
        if self._checked and self._checked[0].cost < timetable.cost:
            timetable, found_by = self._checked[0], self._checked[1].found_by  # A report's lucky plan; see `peek`.
        bounds = self._bounds_for(timetable)
        if self._checked and self._checked[0] is timetable:
            plan, totals = self._checked[1].plan, self._checked[1].totals
        else:
            plan = to_plan(model, timetable)
            totals = self._totals_of(timetable, plan)
            if faults := find_faults(self._request.shop, plan, totals, keeps=self._keeps):
                raise FaultyPlanError("; ".join(faults[:3]))
            self._check_seconds = time.perf_counter() - began
        outcome = Outcome(
            plan=plan,
            totals=totals,
            lower_bounds=bounds,
            baseline=self._totals_of(opening.baseline),
            previous=opening.kept and self._totals_of(opening.kept),
            found_by=found_by,
            earliest_completion=model.alone,
            stop_reason=None,
            solve_seconds=self._elapsed(),
        )
        self._checked = timetable, outcome
        return outcome

    def _bounds_for(self, timetable: Timetable) -> dict[Aim, int]:
        """In the shop's own weights. Another thread may have a better plan by now, and bounds that rest on that one."""
        model, incumbent = self._opening.model, self._opening.incumbent
        bounds, is_matched = incumbent.bounds.copy(), True
        for aim, value in zip(model.aims, timetable.cost, strict=True):
            if bounds[aim] > value and is_matched:
                if self._checked:
                    no_bounds = weakest_bounds(model)
                    self._checked = self._checked[0], dataclasses.replace(self._checked[1], lower_bounds=no_bounds)
                raise FaultyPlanError(f"the bound {bounds[aim]} on {aim} is above a plan's {value}")
            if not is_matched and incumbent.cost < timetable.cost:
                bounds[aim] = weakest_bounds(model)[aim]
            is_matched = is_matched and bounds[aim] == value
            bounds[aim] *= model.weight_unit if aim in _WEIGHED else 1
        if model.shop.promised is not None:
            bounds["missed"] = 0  # That bound is on the promise's own deadlines.
        return bounds

    def _totals_of(self, timetable: Timetable, plan: Plan | None = None) -> Totals:
        """In the shop's own weights, and by its own deadlines."""
        model, shop, totals = self._opening.model, self._request.shop, timetable.totals
        if shop.promised is not None:
            last_steps = np.cumsum([len(job.route) for job in shop.jobs]) - 1
            ends = (plan or to_plan(model, timetable)).end[last_steps].tolist()
            missed = [job.deadline is not None and end > job.deadline for job, end in zip(shop.jobs, ends, strict=True)]
            totals = totals._replace(missed_deadlines=sum(missed))
        return Totals(totals[0], totals[1] * model.weight_unit, totals[2] * model.weight_unit, *totals[3:])

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began


class _CallerError(Exception):
    """Carries an error from the caller's own callback past the fallback, which is for the solver's errors."""
