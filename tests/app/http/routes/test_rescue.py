"""A rescue through the real service, and what is stored when it does not run to its end."""

import threading
import uuid

import dueline
from app.settings import Settings
from app.store import intake, lifecycle, reading
from app.store.stored_json import Packed
from dueline.request import parse_request
from dueline.rescuing import ask_for_rescue
from tests.rescuing.shops import friday_shop, overtime
from tests.support.service import until
from tests.support.shops import assert_problem, endless_shop, solve, status
from worker.attempt import Attempt


def test_a_rescue_is_a_child_like_any_other(server):
    client, parent = server.client, solve(server, friday_shop())
    path, headers = f"/schedules/{parent['id']}/rescue?wait=60&trial=true", {"Idempotency-Key": str(uuid.uuid4())}
    body = {"offers": [overtime(32, 40)], "jobs": ["B"]}
    child = client.post(path, json=body, headers=headers).json()
    assert (child["parent_id"], child["reason"], child["trial"]) == (parent["id"], "Rescue of order B", True)
    assert (child["summary"]["rescue"]["saved"], child["summary"]["stop_reason"]) == (["B"], "optimal")
    assert client.post(path, json=body, headers=headers).json()["id"] == child["id"]
    assert client.get(f"/schedules/{child['id']}/request").json()["overtime"] == [{"start": 32, "end": 40}]
    assert (
        "1 order is back on time" in client.get(f"/schedules/{parent['id']}/compare/{child['id']}").json()["headline"]
    )
    later = client.post(f"/schedules/{child['id']}/replan?wait=60", json={"now": 33}).json()
    assert later["summary"]["tardy_weight"] == 1
    assert_problem(client.post(path, json={"budget": -1}), 422)


def test_a_cancelled_rescue_has_the_machines_that_its_plan_uses(server):
    client, parent = server.client, solve(server, endless_shop(seconds=0))
    offers = [{"add_machine": f"S{number}", "cost": 1} for number in range(10)]
    child = client.post(f"/schedules/{parent['id']}/rescue", json={"offers": offers, "time_limit_seconds": 8}).json()
    until(lambda: (summary := status(server, child["id"])["summary"]) and summary["rescue"]["taken"])
    assert client.get(f"/schedules/{child['id']}/gantt").status_code == 200
    ended = client.post(f"/schedules/{child['id']}/cancel").json()
    request = client.get(f"/schedules/{child['id']}/request").json()
    machines = {machine.name for stage in parse_request(request).shop.stages for machine in stage.machines}
    assert len(machines) == 10 + len(ended["summary"]["rescue"]["taken"]) > 10
    assert {operation["machine"] for operation in ended["operations"]} <= machines


def test_a_second_worker_takes_no_offer_twice(database, monkeypatch):
    request, body = (
        friday_shop(),
        {"offers": [{"add_machine": "Bend", "cost": 1}, {"add_resource": "Setter", "cost": 1}]},
    )
    child, question = ask_for_rescue(parse_request(request), dueline.solve(request), body)
    documents = {"request": Packed.of(child.request.data), "rescue": Packed.of(question.stored)}
    schedule_id = intake.create(database, intake.NewSchedule(None, [], documents), 1)[0]["id"]
    with monkeypatch.context() as dying:
        dying.setattr(lifecycle, "finish", lifecycle.save)
        Attempt(database, Settings(), lifecycle.claim(database, "first"), threading.Event()).run(threads=1)
    lifecycle.recover_from_worker(database, "first")
    Attempt(database, Settings(), lifecycle.claim(database, "second"), threading.Event()).run(threads=1)
    stored = reading.read(database, schedule_id, "request")
    assert (stored.status["status"], stored.status["summary"]["rescue"]["cost"]) == ("completed", 2)
    assert stored.document.value()["stages"][0]["machines"] == ["Bend-1", "Bend-2"]
