"""Runs one solve: keeps the clock, checks every plan that leaves the solver, and falls back when the search fails."""

import dataclasses
import functools
import logging
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from dueline.aims import AIMS, ESTIMATE, Aim, Totals
from dueline.checker import find_faults
from dueline.cores import default_threads
from dueline.plan import Forecast, FoundBy, Outcome, StopReason
from dueline.request import Request
from dueline.request.errors import FieldError, RequestError, quoted
from dueline.shop import PlacedOperation
from dueline.solver import engine
from dueline.solver.choi_lee.running import search_as_published
from dueline.solver.dispatch.finishing import Finisher
from dueline.solver.dispatch.keeping import keep
from dueline.solver.effort import Effort
from dueline.solver.first_plans import open_solve, protect_others
from dueline.solver.incumbent import weakest_bounds
from dueline.solver.model.timetable import BeyondHorizonError, Timetable, stranded_operations, to_plan
from dueline.solver.turns import until
from dueline.solver.warm_up.loading import load_kernels
from dueline.what_if import is_what_if, weigh_change

__all__ = ["default_threads", "outcome_of", "run", "warm_up"]

logger = logging.getLogger(__name__)

REPORT_INTERVAL = 0.2
WORK_TO_FIND_A_PLAN = 1_000_000_000
"""Whatever the time limit, where no dispatch rule gives all work that fits only the overtime a place."""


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
    without: frozenset[str] = frozenset(),
) -> Outcome:
    """Solve the request. Every outcome, reported or returned, has passed the checker.

    `saved` is an earlier attempt's plan. `on_progress` gets the first plan before any search, and then better plans and
    bounds a few times a second. `should_stop` is asked every few tens of milliseconds. `most_work` replaces the time
    limit with a count of work, which makes a solve on one thread repeatable even if it is not proved. `without` names
    rows of the engine's table to turn off.
    """
    warm_up()

    def solve(asked: Request, share: float, start: Sequence[PlacedOperation] | None) -> Outcome:
        asked = dataclasses.replace(asked, time_limit_seconds=share * asked.time_limit_seconds) if share < 1 else asked
        work = most_work and max(1, int(share * most_work))
        if start is None:
            return _Solve(asked, saved, saved_found_by, on_progress, should_stop, work).finish(threads, without)
        return _Solve(asked, start, "local_search", None, should_stop, work).finish(threads, without)

    try:
        return weigh_change(request, solve) if is_what_if(request) else solve(request, 1.0, None)
    except _CallerError as error:
        raise error.__cause__ or error from None


def outcome_of(request: Request, plan: Sequence[PlacedOperation]) -> Outcome:
    """This very plan, made tight and checked, even where another would be better on the request's aims."""
    warm_up()
    return _Solve(request, plan, "local_search", None, None, None).appraise(plan)


class _Checked(NamedTuple):
    found: Timetable
    """The plan as the search found it."""
    tight: Timetable
    final: Timetable
    """`tight`, or that plan held back."""
    outcome: Outcome
    is_lucky: bool = False
    """Whether `tight` came of an earlier plan than `found`."""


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
        shop = request.shop
        if shop.promise and shop.promise.by is None:
            shop = protect_others(shop, shop.promise)
        self._opening = open_solve(
            shop, request.aims, keeps=self._keeps, saved=saved, saved_found_by=saved_found_by, seed=request.seed
        )
        if self._opening.model.scarce:
            self._find_overtime()
        self._first_plan = self._opening.incumbent.peek()
        self._finisher = Finisher(request.just_in_time, request.safety_margin)
        self._checked: _Checked | None = None
        self._check_seconds = 0.0
        self._reported_at = 0.0
        self._reported: tuple[object, ...] = ()

    def finish(self, threads: int, without: frozenset[str]) -> Outcome:
        reason: StopReason
        # With nobody to show it to, a small shop's first plan is checked only if it is needed.
        if self._on_progress or self._opening.model.operation_count > 1000:
            self._report()
        try:
            reason = self._search(
                Effort(
                    self._request.seed,
                    threads,
                    self._request.aims_are_given,
                    self._spent,
                    without,
                    self._request.just_in_time,
                )
            )
            # Reports go by the clock, so a solve that the clock did not stop must not owe its plan to one.
            is_timed_out = reason == "time_limit" and self._most_work is None and self._spent() >= 1
            outcome = self._check(*self._opening.incumbent.peek(), keeps_luck=is_timed_out or reason == "cancelled")
        except _CallerError:
            raise
        except Exception:
            logger.exception("The search failed; the last checked plan is the answer")
            if self._checked is None:
                self._opening.incumbent.forget_bounds()
            reason, outcome = (
                "solver_failed",
                self._checked.outcome if self._checked else self._check(*self._first_plan),
            )
        if reason in ("time_limit", "cancelled") and self._is_proved():
            reason = "optimal"
        return dataclasses.replace(outcome, stop_reason=reason, solve_seconds=self._elapsed())

    def appraise(self, plan: Sequence[PlacedOperation]) -> Outcome:
        return self._check(keep(self._opening.model, plan), "local_search")

    def _is_proved(self) -> bool:
        """Whether all that was asked for is: what ranks ahead of the aims, the first aim, and all that were named."""
        assert self._checked
        model, bounds = self._opening.model, self._opening.incumbent.bounds
        are_named = self._request.aims_are_given and self._request.algorithm != "choi-lee"
        asked = model.aims if are_named else model.aims[: model.first_rank + 1]
        # The search goes by a few replays, and the report's many can show a risk that it did not see.
        forecast = self._checked.outcome.forecast
        if forecast and "expected_tardy_weight" in asked and (forecast.on_time_chance[model.weights > 0] < 1).any():
            return False
        return all(value <= bounds[aim] for aim, value in zip(asked, self._checked.tight.cost, strict=False))

    def _find_overtime(self) -> None:
        """Refuses the request if no search finds all work a place either."""
        work = 0
        while self._opening.incumbent.cost[0] and not self._keeps:
            model, incumbent = self._opening.model, self._opening.incumbent
            effort = Effort(self._request.seed, 1, True, lambda: 0.3 * work / WORK_TO_FIND_A_PLAN)
            try:
                for done in until(lambda: not incumbent.is_open(0), engine.search(model, incumbent, effort)):  # noqa: B023
                    if (work := work + done + 10_000) > WORK_TO_FIND_A_PLAN:
                        break
                self._opening = dataclasses.replace(self._opening, baseline=incumbent.best())
                break
            except BeyondHorizonError as error:
                self._opening = self._opening.widened(error.moments)
        model = self._opening.model
        if stranded := stranded_operations(model, self._opening.incumbent.best().places):
            job = int(model.arrays.operations["job"][stranded[0]])
            detail = (
                f"Job {quoted(model.shop.jobs[job].id)}: it cannot pause and fits only the overtime, and no way was"
                " found to give it that time; add overtime, split the job or make the stage pausable."
            )
            raise RequestError([FieldError(f"/jobs/{job}", detail)])

    def _search(self, effort: Effort) -> StopReason:
        if self._request.algorithm in ("keep", "dispatch") or not self._request.time_limit_seconds:
            return "dispatch_only"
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
                self._opening = self._opening.widened(error.moments)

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
        return (self._elapsed() + 1.5 * self._check_seconds) / self._request.time_limit_seconds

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

    def _check(self, found: Timetable, found_by: FoundBy, *, keeps_luck: bool = True) -> Outcome:
        """Making an earlier plan tight, or filling it in, can have been luckier. With `keeps_luck` that one stays."""
        began, opening, checked = time.perf_counter(), self._opening, self._checked
        tight, waits_are_meant = None, self._request.algorithm in ("keep", "choi-lee") or opening.incumbent.is_held_back
        # Estimates from different turns of the search cannot be compared.
        keeps_luck = keeps_luck and not waits_are_meant and not opening.model.shop.varies
        if not checked or checked.found is not found or (checked.is_lucky and not keeps_luck):
            is_final = waits_are_meant or found is opening.baseline
            tight = found if is_final else self._finisher.tight(opening.model, found, opening.incumbent.with_estimate)
        if tight and checked and keeps_luck and checked.tight.cost < tight.cost:
            checked = checked._replace(found=found, is_lucky=True)
        elif tight:
            final, forecast = self._finisher.for_the_floor(opening.model, tight)
            checked = _Checked(found, tight, final, self._outcome_of(tight, final, forecast, found_by))
            self._check_seconds = time.perf_counter() - began
        assert checked
        outcome = dataclasses.replace(
            checked.outcome, lower_bounds=self._bounds_for(checked), solve_seconds=self._elapsed()
        )
        self._checked = checked._replace(outcome=outcome)
        return outcome

    def _outcome_of(self, tight: Timetable, final: Timetable, forecast: Forecast | None, found_by: FoundBy) -> Outcome:
        """Its bounds and its time are still to be filled in."""
        opening, shop = self._opening, self._request.shop
        plan, totals = to_plan(opening.model, final), self._totals_of(final)
        if faults := find_faults(shop, plan, totals, keeps=self._keeps):
            raise FaultyPlanError("; ".join(faults[:3]))
        became_late = []
        if shop.promise and opening.was_on_time is not None:
            is_harmed = (final.completions > opening.model.dues) & opening.was_on_time
            became_late = [job for job in is_harmed.nonzero()[0].tolist() if job != shop.promise.job]
        previous = opening.kept and self._totals_of(opening.kept)
        return Outcome(
            *(plan, totals, {}, self._totals_of(opening.baseline), previous, found_by, opening.model.alone),
            *(None, 0.0, forecast, became_late, None if final is tight else to_plan(opening.model, tight)),
        )

    def _bounds_for(self, checked: _Checked) -> dict[Aim, int]:
        """A bound may rest on the earlier aims' best values. It is dropped for a plan that is worse on those.

        Another thread may have found a better plan by now, and holding work back makes a plan longer.
        """
        model, incumbent = self._opening.model, self._opening.incumbent
        proved, weakest, is_matched, is_worse = incumbent.bounds.copy(), weakest_bounds(model), True, False
        for aim, value, final in zip(model.aims, checked.tight.cost, checked.final.cost, strict=False):
            if proved[aim] > value and is_matched:
                if self._checked:
                    no_bounds = dataclasses.replace(self._checked.outcome, lower_bounds=self._reported_bounds(weakest))
                    self._checked = self._checked._replace(outcome=no_bounds)
                raise FaultyPlanError(f"the bound {proved[aim]} on {aim} is above a plan's {value}")
            if is_worse or (not is_matched and incumbent.cost < checked.tight.cost):
                proved[aim] = weakest[aim]
            is_matched = is_matched and proved[aim] == value
            is_worse = is_worse or (final > value and AIMS[aim].shape != ESTIMATE)
        return self._reported_bounds(proved)

    def _reported_bounds(self, proved: Mapping[Aim, int]) -> dict[Aim, int]:
        """Those on `Totals`, in the shop's own weights."""
        model = self._opening.model
        bounds: dict[Aim, int] = {"missed": 0, "overrun": 0}
        for aim in model.aims:
            if aim == "promise_overrun" and (promise := model.shop.promise):
                late_by = [proved[aim] + (promise.by or 0)] if proved[aim] else []
                bounds["promised_completion"] = max([int(model.earliest[promise.job]), *late_by])
            elif hasattr(Totals, aim):
                bounds[aim] = proved[aim] * (model.weight_unit if AIMS[aim].is_weighted else 1)
        return bounds

    def _totals_of(self, timetable: Timetable) -> Totals:
        """In the shop's own weights."""
        unit = self._opening.model.weight_unit
        return Totals(
            *[
                total * unit if is_weighted else total
                for total, is_weighted in zip(timetable.totals, _WEIGHTED, strict=True)
            ]
        )

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began


_WEIGHTED = [definition.is_weighted for name in Totals._fields for aim, definition in AIMS.items() if aim == name]


class _CallerError(Exception):
    """Carries an error from the caller's own callback past the fallback, which is for the solver's errors."""
