"""What a retry keeps from the attempt before it."""

import threading

import pytest

from app.settings import Settings
from app.store import intake, lifecycle, reading
from app.store.stored_json import Packed
from dueline import solving
from dueline.request import FieldError, RequestError, parse_request
from dueline.results.document import describe
from tests.support.shops import assert_sound, endless_shop
from worker import attempt


@pytest.fixture(scope="module")
def searched():
    request, found = parse_request(endless_shop()), threading.Event()

    def look(outcome):
        if outcome.totals.tardy_weight < outcome.baseline.tardy_weight:
            found.set()

    schedule = describe(request, solving.run(request, on_progress=look, should_stop=found.is_set))
    assert schedule["summary"]["tardy_weight"] < schedule["summary"]["baseline_tardy_weight"]
    return schedule


def retry(database, searched, bound=0, plan_warnings=()):
    """Runs a second attempt with no time to search, after a first one that saved the searched plan."""
    new = intake.NewSchedule(None, ["a note from the import"], {"request": Packed.of(endless_shop(seconds=0))})
    intake.create(database, new, 1)
    first = lifecycle.claim(database, "first")
    plan = Packed.of({"jobs": searched["jobs"], "operations": searched["operations"]})
    first_aim, *others = searched["summary"]["objectives"]
    saved = {"lower_bound": bound, "objectives": [first_aim | {"lower_bound": bound}, *others]}
    lifecycle.save(
        database, first, lifecycle.Snapshot(searched["summary"] | saved, [*first.notes, "of that plan"], plan)
    )
    lifecycle.recover_from_worker(database, "first")
    attempt.Attempt(database, Settings(), lifecycle.claim(database, "second"), threading.Event()).run(threads=1)
    stored = reading.read(database, first.id, "plan")
    schedule = stored.status | stored.document.value()
    assert (schedule["status"], schedule["warnings"]) == ("completed", ["a note from the import", *plan_warnings])
    assert_sound(endless_shop(), schedule)
    return schedule["summary"]


def test_a_retry_keeps_the_saved_plan_and_bound(database, searched):
    best = searched["summary"]["tardy_weight"]
    summary = retry(database, searched, bound=best)
    assert (summary["tardy_weight"], summary["lower_bound"], summary["optimal"]) == (best, best, True)
    assert summary["found_by"] == searched["summary"]["found_by"]


def test_a_retry_drops_a_saved_bound_that_its_plan_disproves(database, searched):
    summary = retry(database, searched, bound=searched["summary"]["tardy_weight"] + 1)
    assert summary["lower_bound"] < summary["tardy_weight"]
    assert not summary["optimal"]


def test_a_retry_is_no_worse_even_if_the_solver_ignores_the_saved_plan(database, searched, monkeypatch):
    monkeypatch.setattr(attempt, "run", lambda request, **options: solving.run(request, **options | {"saved": ()}))
    assert (
        retry(database, searched, plan_warnings=["of that plan"])["tardy_weight"] == searched["summary"]["tardy_weight"]
    )


def test_a_request_that_the_solver_refuses_fails_at_once_with_its_reason(database, monkeypatch):
    def refuse(*_, **__):
        raise RequestError([FieldError("/jobs/0", 'Job "J0" fits nowhere.')])

    monkeypatch.setattr(attempt, "run", refuse)
    status, _ = intake.create(database, intake.NewSchedule(None, [], {"request": Packed.of(endless_shop())}), 1)
    attempt.Attempt(database, Settings(), lifecycle.claim(database, "worker"), threading.Event()).run(threads=1)
    ended = reading.read(database, status["id"]).status
    assert (ended["status"], ended["error"]) == ("failed", 'The request cannot be run: Job "J0" fits nowhere.')
