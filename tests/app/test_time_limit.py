"""DUELINE_MAX_TIME_LIMIT_SECONDS holds however a schedule came to be stored."""

import json
from contextlib import closing

from app.store import intake
from app.store.database import Database
from app.store.migrate import migrate
from app.store.stored_json import Packed
from tests.support.service import Server
from tests.support.shops import ended, endless_shop, small_shop, solve

WARNING = "time_limit_seconds was lowered from 600 to 0.2, this server's limit."


def test_a_longer_limit_is_lowered_with_a_warning(tmp_path):
    shop = endless_shop(seconds=600)
    with closing(Database(f"sqlite:///{tmp_path}/dueline.db")) as database:
        migrate(database)
        queued_before, _ = intake.create(database, intake.NewSchedule(None, [], {"request": Packed.of(shop)}), 1)

    with Server(tmp_path, max_time_limit_seconds=0.2) as server:
        client = server.client
        ended(server, queued_before["id"])
        answers = [
            client.post("/schedules", json=shop),
            client.post("/schedules/import", files={"file": ("shop.json", json.dumps(shop))}),
            client.post(f"/schedules/{queued_before['id']}/replan", json={"now": 1}),
        ]
        assert all(WARNING in answer.json()["warnings"] for answer in answers)
        for status in (queued_before, *(answer.json() for answer in answers)):
            schedule = ended(server, status["id"])
            assert schedule["warnings"].count(WARNING) == 1
            assert schedule["summary"]["stop_reason"] == "time_limit"
            assert client.get(f"/schedules/{status['id']}/request").json()["time_limit_seconds"] == 600
        assert solve(server, small_shop(time_limit_seconds=0.2))["warnings"] == []
