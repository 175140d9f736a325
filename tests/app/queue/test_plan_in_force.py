"""Webhooks, and short forms of the race, the kills and the feed, on Postgres, Redis and Celery with two APIs."""

import pytest

from app.queue.webhooks import pause_after
from benchmarks import plan_in_force
from tests.support.plans import child, new_plan, put, replanned
from tests.support.receiver import SECRET, Receiver
from tests.support.service import Server, until
from tests.support.shops import QUICK_RECOVERY, metric, small_shop, solve, status


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with plan_in_force.deployed(tmp_path_factory.mktemp("plans"), workers=1) as deployment:
        yield deployment


def drained(server):
    until(lambda: metric(server, "dueline_webhook_backlog") == 0, what="the outbox to empty")


def test_racing_clients_lose_no_change(deployment):
    found = plan_in_force.race(deployment, clients=8, changes=16, seed=1)
    assert not found.faults.total(), found.table()
    assert found.figures["versions, posts of their events"].startswith("17, ")


def test_every_versions_event_arrives_whatever_is_killed(deployment):
    found = plan_in_force.race_through_kills(deployment, clients=2, changes=6, rounds=1, seed=1)
    assert not found.faults.total(), found.table()
    assert found.figures["solves that lost their worker"] >= 1


def test_the_feed_is_measured(deployment):
    table, _ = plan_in_force.feed(deployment.apis[0], orders=30, seed=1, calls=2)
    assert "| 300 | 4 | machine&limit=20 | 20 |" in table


def test_events_carry_the_documents_and_leave_trials_out(deployment):
    api, receiver = deployment.apis[0], deployment.receiver
    drained(api)
    earlier = len(receiver.posts())
    path, first = new_plan(api, small_shop(name="Größe 工单"))
    second = replanned(api, path, now=1, metadata={"by": "Zoë"})
    documents = [api.client.get(path).json(), status(api, second["id"])]
    trial = child(api, second, "&trial=true", now=2)
    put(api, path, trial)
    put(api, path, first)
    drained(api)

    posts = {post["id"]: post for post in receiver.posts()[earlier:]}.values()
    assert sorted((post["type"], post["data"].get("version") or post["data"]["id"]) for post in posts) == [
        *(("plan.changed", version) for version in (1, 2, 3)),
        *sorted(("schedule.ended", schedule["id"]) for schedule in (first, second)),
    ]
    assert all(document in [post["data"] for post in posts] for document in documents)


def test_on_sqlite_an_event_is_repeated_until_it_is_taken_and_holds_up_no_solve(tmp_path):
    with (
        Receiver(tmp_path / "receiver") as receiver,
        Server(tmp_path, log_level="debug", **QUICK_RECOVERY, **receiver.webhook_settings) as server,
    ):
        receiver.answer(307)
        solve(server, small_shop())
        until(lambda: len(receiver.posts()) == 2, what="a second post")
        receiver.answer(500, after_seconds=600)
        until(lambda: len(receiver.posts()) == 3, what="a third post")
        first, second, third = receiver.posts()
        assert first["id"] == second["id"] == third["id"]
        assert (second["at"] - first["at"] >= 1, third["at"] - second["at"] >= 2) == (True, True)

        path, _ = new_plan(server)
        replanned(server, path, now=1)
        assert metric(server, "dueline_webhook_backlog") == 5
        assert server.events("The webhook's receiver is unavailable; trying again", reason="It answered 307.")
        assert "url-secret" not in server.log
        assert SECRET.removeprefix("whsec_") not in server.log

        server.kill()
        receiver.answer(204)
        server.wait_for_worker = False
        drained(server.start())
        assert len({post["id"] for post in receiver.posts() if post["answered"] == 204}) == 5
        assert {(post["verified"], post["path"]) for post in receiver.posts()} == {(True, "/hook?token=url-secret")}


def test_the_pause_doubles_up_to_five_minutes():
    assert [pause_after(attempts) for attempts in (1, 2, 3, 9, 10, 100_000)] == [1, 2, 4, 256, 300, 300]
