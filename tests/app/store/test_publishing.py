"""A plan's change of version in the store, on SQLite and on Postgres."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import update

from app.store import intake, lifecycle, listing, outbox, plan_reading, publishing, reading
from app.store.lifecycle import MAX_FAILURES, InForceError, Snapshot
from app.store.origin import Origin
from app.store.publishing import NextVersion, PlanRefusedError, Precondition
from app.store.stored_json import Packed
from app.store.tables import plan_versions, schedules

SOLVED = Snapshot({"stop_reason": "optimal", "solve_seconds": 1.0}, [], Packed.of({}))


def queued(database, parent_id=None, name=None, **fields):
    new = intake.NewSchedule(name, [], {"request": Packed.of({})}, origin=Origin(parent_id=parent_id), **fields)
    return intake.create(database, new, 100)[0]["id"]


def completed(database, parent_id=None):
    schedule_id = queued(database, parent_id)
    lifecycle.finish(database, lifecycle.claim(database, "w", schedule_id), SOLVED)
    return schedule_id


def put(database, schedule_id, etag=None, name="plant"):
    precondition = Precondition(etag and frozenset([etag]))
    return publishing.put_in_force(database, name, schedule_id, None, precondition, False)[0]


def replan(database, plan):
    following = NextVersion(plan["name"], plan["etag"], Precondition(), None)
    return queued(database, plan["schedule_id"], next_version=following, sends_events=True)


def events(database):
    return sorted(json.loads(each.body)["type"] for each in iter(lambda: outbox.take_next(database, 60), None))


def test_of_many_changes_to_one_version_one_is_accepted(database):
    plan = put(database, completed(database))
    children = [completed(database, plan["schedule_id"]) for _ in range(12)]

    def change(number):
        with suppress(PlanRefusedError):
            if number % 3 == 0:
                return replan(database, plan)
            return put(database, children[number], plan["etag"] if number % 3 == 1 else None)["schedule_id"]

    with ThreadPoolExecutor(6) as pool:
        (accepted,) = filter(None, pool.map(change, range(12)))
    now = plan_reading.read(database, "plant")
    assert accepted == (now["pending_schedule_id"] or now["schedule_id"])
    assert reading.read_backlog(database).queued == (now["version"] == 1)


def test_of_many_first_versions_one_is_accepted(database):
    def first_version(schedule_id):
        with suppress(PlanRefusedError):
            return put(database, schedule_id)["version"]

    with ThreadPoolExecutor(6) as pool:
        assert list(filter(None, pool.map(first_version, [completed(database) for _ in range(6)]))) == [1]


def test_a_delete_and_a_put_of_one_schedule_never_both_succeed(database):
    with ThreadPoolExecutor(2) as pool:
        for number in range(15):
            schedule_id = completed(database)
            putting = pool.submit(put, database, schedule_id, name=str(number))
            deleting = pool.submit(lifecycle.remove, database, schedule_id)
            refusals = {type(each.exception()) for each in (putting, deleting)} - {type(None)}
            assert refusals in ({PlanRefusedError}, {InForceError})
            assert (plan_reading.read(database, str(number)) is None) == (reading.read(database, schedule_id) is None)


def test_a_replan_whose_workers_all_die_frees_the_plan(database):
    plan = put(database, completed(database))
    schedule_id = replan(database, plan)
    for _ in range(MAX_FAILURES):
        assert plan_reading.read(database, "plant")["pending_schedule_id"] == schedule_id
        lifecycle.claim(database, "w")
        lifecycle.recover_from_worker(database, "w")
    assert reading.read(database, schedule_id).status["status"] == "failed"
    assert plan_reading.read(database, "plant") == plan
    assert events(database) == ["schedule.ended"]


def test_the_end_the_version_and_the_events_are_one_transaction(database, monkeypatch):
    plan = put(database, completed(database))
    held = lifecycle.claim(database, "w", replan(database, plan))
    with monkeypatch.context() as patch:
        # Counting is the transaction's last step.
        patch.setattr(lifecycle, "count", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            lifecycle.finish(database, held, SOLVED)
    assert plan_reading.read(database, "plant") == plan | {"pending_schedule_id": held.id}
    assert events(database) == []

    assert lifecycle.finish(database, held, SOLVED)
    assert not lifecycle.finish(database, held, SOLVED)
    assert plan_reading.read(database, "plant").items() >= {"version": 2, "schedule_id": held.id}.items()
    assert events(database) == ["plan.changed", "schedule.ended"]


def test_retention_keeps_what_is_in_force_and_counts_from_its_replacement(database):
    first, unused = completed(database), completed(database)
    second = completed(database, first)
    put(database, first)
    put(database, second)

    def left_after_an_hours_retention(change):
        with database.writing() as connection:
            connection.execute(change)
        lifecycle.remove_expired(database, age_seconds=3600, limit=1)
        return {each for each in (first, second, unused) if reading.read(database, each)}

    assert left_after_an_hours_retention(update(schedules).values(finished_at=0)) == {first, second}
    long_ago = update(plan_versions).values(replaced_at=plan_versions.c.replaced_at - 7200)
    assert left_after_an_hours_retention(long_ago) == {second}
    assert lifecycle.remove_expired(database, age_seconds=-1, limit=10) == 0
    assert [each["schedule_id"] for each in plan_reading.read_versions(database, "plant", None, 9)[0]] == [
        second,
        first,
    ]


def test_a_search_that_stops_early_says_where_to_go_on(database, monkeypatch):
    monkeypatch.setattr(listing, "_MOST_SEARCHED", 2)
    wanted = queued(database, name="Café")
    for _ in range(2):
        queued(database, name="other")
    nothing, before = listing.read_page(database, listing.Wanted(text="cafe"), None, 10)
    found, end = listing.read_page(database, listing.Wanted(text="cafe"), before, 10)
    assert (nothing, [each["id"] for each in found], end) == ([], [wanted], None)
