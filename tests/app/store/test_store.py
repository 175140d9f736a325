"""The rules of the store, on SQLite and on Postgres."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from app.store import intake, lifecycle, reading
from app.store.lifecycle import MAX_FAILURES, MAX_SEARCHES, Snapshot
from app.store.stored_json import Packed


def create(database, name=None, key=None, max_queued=100):
    new = intake.NewSchedule(name, [], {"request": Packed.of({})}, key, key and "fingerprint")
    return intake.create(database, new, max_queued)[0]["id"]


def snapshot(label, stop_reason=None):
    return Snapshot({"stop_reason": stop_reason, "solve_seconds": 1.0}, [], Packed.of({"label": label}))


def state(database, schedule_id):
    return reading.read(database, schedule_id).status["status"]


def test_each_schedule_is_claimed_once_by_racing_workers(database):
    ids = [create(database) for _ in range(10)]
    with ThreadPoolExecutor(6) as pool:
        by_id = list(pool.map(lambda wanted: lifecycle.claim(database, "w", wanted), sorted(ids[:5] * 4)))
        oldest = list(pool.map(lambda _: lifecycle.claim(database, "w"), range(20)))
    assert sorted(held.id for held in by_id + oldest if held) == sorted(ids)


def test_a_stale_worker_cannot_touch_what_a_newer_one_holds(database):
    schedule_id = create(database)
    stale = lifecycle.claim(database, "old")
    assert lifecycle.recover_silent(database, stale_seconds=60) == []
    assert lifecycle.recover_silent(database, stale_seconds=-1) == [schedule_id]
    fresh = lifecycle.claim(database, "new")
    lifecycle.save(database, fresh, snapshot("new"))

    lifecycle.save(database, stale, snapshot("old"))
    assert not lifecycle.finish(database, stale, snapshot("old", "optimal"))
    lifecycle.hand_back(database, stale)
    lifecycle.fail_attempt(database, stale, "late")
    lifecycle.recover_from_worker(database, "old")

    stored = reading.read(database, schedule_id, "plan")
    assert (stored.status["status"], stored.document.value()) == ("running", {"label": "new"})
    assert (lifecycle.order_for(database, stale), lifecycle.order_for(database, fresh)) == ("let_go", "go_on")


def test_handing_back_uses_no_attempt(database):
    schedule_id = create(database)
    for _ in range(MAX_FAILURES + 1):
        held = lifecycle.claim(database, "w")
        lifecycle.save(database, held, snapshot("plan"))
        lifecycle.hand_back(database, held)
    assert (state(database, schedule_id), held.failures) == ("queued", 0)


@pytest.mark.parametrize(
    ("saves", "attempts", "end"), [(True, MAX_SEARCHES, "completed"), (False, MAX_FAILURES, "failed")]
)
def test_attempts_are_limited(database, saves, attempts, end):
    schedule_id = create(database)
    for _ in range(attempts):
        held = lifecycle.claim(database, "w")
        if saves:
            lifecycle.save(database, held, snapshot("plan"))
        lifecycle.recover_from_worker(database, "w")
    assert state(database, schedule_id) == end


def test_a_cancel_outlives_the_worker_that_was_asked(database):
    schedule_id = create(database)
    lifecycle.save(database, lifecycle.claim(database, "w"), snapshot("plan"))
    assert lifecycle.request_cancel(database, schedule_id)
    lifecycle.recover_from_worker(database, "w")
    status = reading.read(database, schedule_id).status
    assert (status["status"], status["summary"]["stop_reason"]) == ("cancelled", "cancelled")


def test_the_queue_cap_holds_for_posts_at_the_same_instant(database):
    def accepted(_):
        try:
            return bool(create(database, max_queued=3))
        except intake.QueueFullError:
            return False

    first = create(database, key="k")
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(accepted, range(16))) == 2
    assert create(database, key="k", max_queued=3) == first


def test_retention_removes_only_ended_schedules_and_frees_their_keys(database):
    done, running, queued = create(database, key="k"), create(database), create(database)
    lifecycle.finish(database, lifecycle.claim(database, "w"), snapshot("plan", "optimal"))
    lifecycle.claim(database, "w")
    assert lifecycle.remove_expired(database, age_seconds=3600, limit=10) == 0
    assert lifecycle.remove_expired(database, age_seconds=-1, limit=10) == 1
    assert [reading.read(database, each) is None for each in (done, running, queued)] == [True, False, False]
    with database.reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM documents").scalar() == 2
    assert create(database, key="k") != done


def test_text_that_postgres_refuses_is_stored_all_the_same(database):
    text = "nul \0 half \ud800"
    new = intake.NewSchedule(text, [text], {"request": Packed.of({"name": text})})
    stored = reading.read(database, intake.create(database, new, 1)[0]["id"], "request")
    assert (stored.status["name"], stored.status["warnings"], stored.document.value()) == (text, [text], {"name": text})


@pytest.mark.parametrize("length", [0, 2**20 - 2, 2**20 - 1, 5 * 2**20])
def test_chunks_add_up_to_the_document(length):
    packed = Packed.of("x" * length)
    assert b"".join(packed.chunks()) == packed.text()
    assert len(packed.text()) == packed.size
