"""One attempt at one schedule, from the claim to the last write."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from app.settings import Settings
from app.store import lifecycle
from app.store.database import Database, DatabaseUnavailableError
from app.store.lifecycle import MAX_SEARCHES, Claim, Snapshot
from app.store.stored_json import Packed
from app.time_limit import within_time_limit
from dueline.plan import FoundBy, Outcome, StopReason
from dueline.request import Request, RequestError, parse_request
from dueline.rescuing import Question
from dueline.rescuing.running import Rescued, Saved, run_rescue
from dueline.results.document import Result, describe, read_operations
from dueline.shop import PlacedOperation
from dueline.solving import run
from worker.earlier_attempt import is_better, is_proved, with_bounds_of
from worker.pulse import Pulse
from worker.saver import Saver

logger = logging.getLogger(__name__)

T = TypeVar("T")


class Attempt:
    def __init__(self, database: Database, settings: Settings, held: Claim, stopping: threading.Event) -> None:
        self._database = database
        self._settings = settings
        self._held = held
        self._stopping = stopping
        self._pulse = Pulse(database, held, settings.heartbeat_seconds)

    def run(self, threads: int) -> None:
        logger.info("Started", extra={"attempt": self._held.attempt, "threads": threads})
        with self._pulse:
            try:
                self._solve(threads)
            except DatabaseUnavailableError:
                logger.warning("Left without a last write; the sweeper will queue the schedule again")
            except RequestError as refusal:
                logger.warning("The request cannot be run")
                self._give_up(lifecycle.refuse, f"The request cannot be run: {refusal.errors[0].detail}")
            except Exception as error:
                logger.exception("The attempt failed")
                self._give_up(lifecycle.fail_attempt, f"of an internal error ({type(error).__name__})")

    def _solve(self, threads: int) -> None:
        request = parse_request(self._held.documents["request"].value())
        saved, found_by = self._starting_plan(request)
        if "rescue" in self._held.documents:
            self._rescue(saved, threads)
            return
        request = self._as_allowed(request)
        with self._saver(partial(self._snapshot, request)) as saver:
            outcome = run(
                request,
                threads=threads,
                saved=saved,
                saved_found_by=found_by,
                on_progress=saver.offer,
                should_stop=self._should_stop,
            )
        self._end(partial(self._snapshot, request, outcome), outcome.stop_reason)

    def _rescue(self, plan: Sequence[PlacedOperation], threads: int) -> None:
        """It goes on from an earlier attempt's offers and plan. That one's bounds are of another shop, and are left."""
        question = Question.read(self._held.documents["rescue"].value())
        question, summary = replace(question, request=self._as_allowed(question.request)), self._held.status["summary"]
        saved = Saved(question.taken_in(summary["rescue"]), plan) if summary else None

        def snapshot(rescued: Rescued, reason: StopReason | None) -> Snapshot:
            result = replace(rescued, outcome=replace(rescued.outcome, stop_reason=reason)).described()
            warnings = list(dict.fromkeys([*self._held.notes, *result["warnings"]]))
            request = rescued.request
            return Snapshot(result["summary"], warnings, self._packed(request, result), Packed.of(request.data))

        with self._saver(snapshot) as saver:
            rescued = run_rescue(
                question, threads=threads, saved=saved, on_progress=saver.offer, should_stop=self._should_stop
            )
        self._end(partial(snapshot, rescued), rescued.outcome.stop_reason)

    @property
    def _is_fallback(self) -> bool:
        return self._held.failures >= MAX_SEARCHES

    def _as_allowed(self, request: Request) -> Request:
        """Also tells the pulse how long the solve may take."""
        request = within_time_limit(request, self._settings)
        self._pulse.expect_end_within(request.time_limit_seconds)
        return replace(request, algorithm="dispatch") if self._is_fallback and request.algorithm != "keep" else request

    def _should_stop(self) -> bool:
        return self._pulse.order != "go_on" or self._stopping.is_set()

    def _saver(self, snapshot: Callable[[T, None], Snapshot]) -> Saver[T]:
        def save(found: T) -> None:
            lifecycle.save(self._database, self._held, snapshot(found, None))

        # A first attempt saves in the background, so that a solve of a millisecond writes only once. After a crash
        # the first plan is saved before any search, in case the search is what crashes.
        return Saver(save, first_at_once=self._held.attempt > 1 and self._held.status["summary"] is None)

    def _end(self, snapshot_for: Callable[[StopReason | None], Snapshot], reason: StopReason | None) -> None:
        reason = "solver_failed" if self._is_fallback else reason
        if self._pulse.order == "let_go":
            logger.info("Let go: the schedule was deleted, ended or given to another worker")
        elif reason == "cancelled" and self._pulse.order == "go_on":
            snapshot = snapshot_for(None)
            lifecycle.save(self._database, self._held, snapshot)
            lifecycle.hand_back(self._database, self._held)
            logger.info("Handed back")
        else:
            snapshot = snapshot_for(reason)
            if self._persistently(lambda: lifecycle.finish(self._database, self._held, snapshot)):
                logger.info("Ended", extra={name: dict(snapshot.summary)[name] for name in _LOGGED})
            else:
                logger.info("Let go: the schedule was deleted, ended or given to another worker")

    def _give_up(self, record: Callable[[Database, Claim, str], None], error: str) -> None:
        try:
            self._persistently(lambda: record(self._database, self._held, error))
        except DatabaseUnavailableError:
            logger.warning("Left without a last write; the sweeper will queue the schedule again")

    def _persistently(self, write: Callable[[], T]) -> T:
        """Keeps a finished plan in hand through a database outage, unless the process is told to stop."""
        self._pulse.expect_end_within(float("inf"))
        told = False
        while True:
            try:
                return write()
            except DatabaseUnavailableError:
                if self._stopping.is_set():
                    raise
                if not told:
                    logger.warning("Holding the result until the database is back")
                    told = True
                time.sleep(0.25)

    def _starting_plan(self, request: Request) -> tuple[Sequence[PlacedOperation], FoundBy]:
        documents, summary = self._held.documents, self._held.status["summary"]
        if summary is not None:
            return read_operations(request, documents["plan"].value()["operations"]), summary["found_by"]
        # A re-plan that was queued in the first format has its old plan beside the request, not in `previous`.
        return read_operations(request, documents["seed"].value()) if "seed" in documents else (), "local_search"

    def _snapshot(self, request: Request, outcome: Outcome, reason: StopReason | None) -> Snapshot:
        """The outcome as it is stored: never a worse plan, nor a weaker bound, than an earlier attempt saved."""
        saved = self._held.status["summary"]
        result = describe(request, replace(outcome, stop_reason=reason))
        summary, warnings = result["summary"], result["warnings"]
        if saved is not None and is_better(saved, summary):
            plan, warnings = self._held.documents["plan"], self._held.status["warnings"]
            summary = with_bounds_of(summary, saved | {"stop_reason": reason, "solve_seconds": outcome.solve_seconds})
        else:
            plan = self._packed(request, result)
            if saved is not None:
                summary = with_bounds_of(saved, summary)
        if saved is not None and reason == "time_limit" and is_proved(summary):
            summary["stop_reason"] = "optimal"
        return Snapshot(summary, list(dict.fromkeys([*self._held.notes, *warnings])), plan)

    def _packed(self, request: Request, result: Result) -> Packed:
        body: dict[str, object] = {"jobs": result["jobs"], "operations": result["operations"]}
        if request.data.get("metadata") is not None and "metadata" not in self._held.status:
            body["metadata"] = request.data["metadata"]
        return Packed.of(body)


_LOGGED = ("stop_reason", "tardy_weight", "lower_bound", "solve_seconds")
