"""What a retry keeps from the attempt before it."""

import threading

import pytest

from app.settings import Settings
from app.store import intake, lifecycle, reading
from app.store.stored_json import Packed
from dueline import solve, solving
from tests.support.shops import assert_sound, endless_shop
from worker import attempt


@pytest.fixture(scope="module")
def searched():
    schedule = solve(endless_shop(seconds=0.3))
    assert schedule["summary"]["tardy_weight"] < schedule["summary"]["baseline_tardy_weight"]
    return schedule


def retry(database, searched, bound=0):
    """Runs a second attempt with no time to search, after a first one that saved the searched plan."""
    new = intake.NewSchedule(None, ["a note from the import"], {"request": Packed.of(endless_shop(seconds=0))})
    intake.create(database, new, 1)
    first = lifecycle.claim(database, "first")
    plan = Packed.of({"jobs": searched["jobs"], "operations": searched["operations"]})
    first_aim, *others = searched["summary"]["objectives"]
    saved = {"lower_bound": bound, "objectives": [first_aim | {"lower_bound": bound}, *others]}
    lifecycle.save(database, first, lifecycle.Snapshot(searched["summary"] | saved, first.status["warnings"], plan))
    lifecycle.recover_from_worker(database, "first")
    attempt.Attempt(database, Settings(), lifecycle.claim(database, "second"), threading.Event()).run(threads=1)
    stored = reading.read(database, first.id, "plan")
    schedule = stored.status | stored.document.value()
    assert (schedule["status"], schedule["warnings"]) == ("completed", ["a note from the import"])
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
    assert retry(database, searched)["tardy_weight"] == searched["summary"]["tardy_weight"]
