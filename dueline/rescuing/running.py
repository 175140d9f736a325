"""Runs one rescue. Whatever it hands out is a request with the taken offers written in, and a checked plan for it."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dueline.offers import Market, Taken
from dueline.plan import Outcome, StopReason, placed_operations
from dueline.request import Request, parse_request
from dueline.rescuing.question import Question
from dueline.rescuing.report import action_for, reasons_for
from dueline.rescuing.writing import data_with
from dueline.results.document import Result, describe
from dueline.results.gains import Rescue, plain_number
from dueline.results.summary import Summary, in_units, summarise
from dueline.results.timeline import Timeline
from dueline.shop import PlacedOperation, Shop
from dueline.solver.effort import Effort
from dueline.solver.model.timetable import to_plan
from dueline.solver.rescue.search import RescueSearch
from dueline.solver.rescue.trials import NOTHING, Trial, Trials
from dueline.solver.turns import until
from dueline.solving import REPORT_INTERVAL, outcome_of, run, warm_up

logger = logging.getLogger(__name__)

SETTLING_ENDS, POLISHING_ENDS, LAST_SETTLING_ENDS = 0.82, 0.88, 0.97
"""Shares of the cap. Polishing is an ordinary solve of the chosen shop, for its later aims and its bounds."""
SEARCH_PER_REPORT = 20
"""A report reads a new request and checks a plan, so the search gets this many times as long between two."""


@dataclass(frozen=True, slots=True)
class Rescued:
    request: Request
    outcome: Outcome
    report: Rescue

    def summary(self) -> Summary:
        summary = summarise(self.request, self.outcome)
        summary["rescue"] = self.report
        return summary

    def described(self) -> Result:
        result = describe(self.request, self.outcome)
        result["summary"]["rescue"] = self.report
        return result


class Saved(NamedTuple):
    """What an earlier attempt got to."""

    taken: Taken
    plan: Sequence[PlacedOperation]


def run_rescue(
    question: Question,
    *,
    threads: int = 1,
    saved: Saved | None = None,
    on_progress: Callable[[Rescued], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    most_work: int | None = None,
) -> Rescued:
    """As `dueline.solving.run`. If the search fails, the last answer that was checked stands."""
    warm_up()
    rescue = _Rescue(question, threads, saved, should_stop or (lambda: False), most_work)
    answers, answer = rescue.answers(reports=on_progress is not None), rescue.answer()
    while answer.outcome.stop_reason is None:
        if on_progress:
            on_progress(answer)
        try:
            answer = next(answers)
        except Exception:
            logger.exception("The rescue failed; the last checked plan is the answer")
            answer = replace(answer, outcome=replace(answer.outcome, stop_reason="solver_failed"))
    return replace(answer, outcome=replace(answer.outcome, solve_seconds=rescue.elapsed()))


class _Rescue:
    def __init__(
        self,
        question: Question,
        threads: int,
        saved: Saved | None,
        should_stop: Callable[[], bool],
        most_work: int | None,
    ) -> None:
        self._began, self._work, self._most_work = time.perf_counter(), 0, most_work
        self._question, self._threads, self._should_stop = question, threads, should_stop
        self._left_late = set(question.stored["left_late"])
        request = question.request
        self._latest = NOTHING, request
        self._answer_seconds = self._answered_at = 0.0
        shop = self._weighted(request.shop, 0)
        first = run(replace(request, shop=shop, algorithm="dispatch"))
        # Only a freeze needs the old plan. Staying close to it is left to the polishing.
        shop = replace(shop, previous=None) if shop.freeze_until is None else shop
        effort, aims = Effort(request.seed, threads, True, self._spent), request.aims
        market = Market(shop, question.offers, question.budget)
        self._trials = Trials(
            market, aims[: aims.index("tardy_weight") + 1], effort, placed_operations(shop, first.plan)
        )
        self._search = RescueSearch(self._trials, effort)
        self._out_of_reach = self._ids(self._search.out_of_reach().tolist())
        if saved:
            self._trials.adopt(*saved)
        self._answered = self._trials.best

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def answers(self, *, reports: bool) -> Iterator[Rescued]:
        """Better ones now and then if it `reports`, and then the last, which has a stop reason."""
        request, trials, search = self._question.request, self._trials, self._search
        if request.algorithm == "dispatch" or not request.time_limit_seconds:
            yield self._ended("dispatch_only")
            return
        yield from self._follow(search.choose(), reports)
        yield from self._follow(search.settle(SETTLING_ENDS), reports)
        if self._should_stop():
            yield self._ended("cancelled")
            return
        chosen = self._request_with(trials.best.taken)
        # The orders that are left late count for next to nothing, so that they still go as early as they can.
        focused = replace(chosen, shop=self._weighted(chosen.shop, 1))
        polished = self._solved(focused, 0.7 if self._left_late else 1.0)
        adopted = trials.adopt(trials.best.taken, placed_operations(chosen.shop, polished.plan))
        bounded = self._solved(chosen, 1.0) if self._left_late else polished
        yield from self._follow(search.settle(LAST_SETTLING_ENDS), reports=False)
        if self._should_stop():
            yield self._ended("cancelled")
        elif trials.best is adopted and not self._left_late:
            yield self._answer_with(polished)
        else:
            holds = trials.best.taken == adopted.taken or (
                trials.best.taken < adopted.taken and trials.market.more_never_harms
            )
            yield self._ended("time_limit", bounded if holds else None)

    def answer(self) -> Rescued:
        began, self._answered = self.elapsed(), self._trials.best
        answer = self._answer_with(outcome_of(self._request_with(self._answered.taken), self._best_plan()))
        self._answered_at = self.elapsed()
        self._answer_seconds = self._answered_at - began
        return answer

    def _follow(self, slices: Iterator[int], reports: bool) -> Iterator[Rescued]:
        for work in until(lambda: self._should_stop() or self._spent() >= 1, slices):
            self._work += work
            is_due = self.elapsed() - self._answered_at > max(REPORT_INTERVAL, SEARCH_PER_REPORT * self._answer_seconds)
            if reports and is_due and self._answered is not self._trials.best:
                yield self.answer()

    def _spent(self) -> float:
        if self._most_work is not None:
            return self._work / self._most_work
        return (self.elapsed() + 2 * self._answer_seconds) / self._question.request.time_limit_seconds

    def _solved(self, request: Request, share: float) -> Outcome:
        """With this share of what is left for polishing."""
        share *= max(0.001, POLISHING_ENDS - self._spent())
        work = None if self._most_work is None else max(1, int(share * self._most_work))
        request = replace(request, time_limit_seconds=share * request.time_limit_seconds)
        return run(
            request, threads=self._threads, saved=self._best_plan(), should_stop=self._should_stop, most_work=work
        )

    def _ended(self, reason: StopReason, wider: Outcome | None = None) -> Rescued:
        """`wider` had these offers or more, so its bound on the first aim holds here, if nothing ahead is missed."""
        answer = self.answer()
        outcome, request = answer.outcome, answer.request
        if wider and request.aims[0] == "tardy_weight" and not any(self._trials.best.loss[:-1]):
            bound = max(outcome.lower_bounds["tardy_weight"], wider.lower_bounds["tardy_weight"])
            outcome = replace(outcome, lower_bounds={**outcome.lower_bounds, "tardy_weight": bound})
            if bound == outcome.totals.tardy_weight and not request.aims_are_given:
                reason = "optimal"
        return replace(answer, outcome=replace(outcome, stop_reason=reason))

    def _best_plan(self) -> list[PlacedOperation]:
        model = self._trials.model(self._trials.best.taken)
        return placed_operations(model.shop, to_plan(model, self._trials.best.plan))

    def _request_with(self, taken: Taken) -> Request:
        if self._latest[0] != taken:
            bare, offers = self._question.request, self._question.offers
            request = parse_request(data_with(bare, [offers[index].capacity for index in sorted(taken)]))
            self._latest = taken, replace(request, time_limit_seconds=bare.time_limit_seconds)
        return self._latest[1]

    def _weighted(self, shop: Shop, most: int) -> Shop:
        """The orders that are not to be saved weigh no more than this."""
        jobs = [replace(job, weight=min(job.weight, most)) if job.id in self._left_late else job for job in shop.jobs]
        return replace(shop, jobs=jobs)

    def _answer_with(self, outcome: Outcome) -> Rescued:
        question, trials, search = self._question, self._trials, self._search
        request, stored, taken = self._request_with(trials.best.taken), question.stored, sorted(trials.best.taken)
        jobs, ends = request.shop.jobs, Timeline(request.shop, outcome.plan).completions
        late = self._ids([job.due is not None and end > job.due for job, end in zip(jobs, ends, strict=True)])
        late_without = self._late_in(trials.without_offers) if taken else late
        saved = [job for job in stored["late"] if job not in late]
        unsaved = [job.id for job in jobs if job.id in late and job.id not in self._left_late and job.weight]
        full = search.with_all
        is_short_of_money = full and full.trial.loss < trials.best.loss and not trials.market.affords(full.trial.cost)
        for_more = late - self._late_in(full.trial) if full and is_short_of_money else set()
        is_least = search.is_proved or bool(full and trials.market.more_never_harms and trials.best.loss <= full.bound)
        weight_without = sum(job.weight for job in jobs if job.id in late_without)
        report = Rescue(
            taken=[stored["offers"][index] for index in taken],
            actions=[
                action_for(question.request, stored["places"][at], question.offers[at].capacity, self._saving(at))
                for at in taken
            ],
            cost=plain_number(float(trials.best.cost)),
            offered=len(question.offers),
            saved=saved,
            saved_without_offers=[job for job in saved if job not in late_without],
            tardy_weight_without=in_units("tardy_weight", weight_without, request.clock),
            tardy_jobs_without=len(late_without),
            unsaved=list(
                reasons_for(unsaved, self._out_of_reach, for_more, is_proved=is_least and len(trials.best.loss) == 2)
            ),
            optimal=search.is_proved,
        )
        return Rescued(request, outcome, report)

    def _saving(self, offer: int) -> tuple[int, float] | None:
        trials, without = self._trials, self._search.shortfall_without(offer)
        own = trials.least_shortfalls[trials.best.taken]
        if without is None or without.loss <= own.loss:
            return None
        weight = (without.loss[-1] - own.loss[-1]) * trials.weight_unit
        return without.tardy_jobs - own.tardy_jobs, in_units("tardy_weight", weight, self._question.request.clock)

    def _late_in(self, trial: Trial) -> set[str]:
        return self._ids((trial.plan.completions > self._trials.dues).tolist())

    def _ids(self, flags: Sequence[bool]) -> set[str]:
        return {job.id for job, flag in zip(self._question.request.shop.jobs, flags, strict=True) if flag}
