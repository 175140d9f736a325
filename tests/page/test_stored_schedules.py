"""Schedules that the first release stored, whose summaries lack the later figures."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

from playwright.sync_api import expect

from tests.support.service import Server

FIRST_FORMAT = Path(__file__).parents[1] / "app/store/first_format"
GAP = re.compile("NaN|undefined|Loading")


def test_each_is_shown_and_can_be_changed_and_compared(planner_at, tmp_path):
    with closing(sqlite3.connect(tmp_path / "dueline.db")) as connection:
        connection.executescript((FIRST_FORMAT / "sqlite.sql").read_text())
    stored = [answer["schedule"] for answer in json.loads((FIRST_FORMAT / "sqlite.json").read_text())]
    planned = [schedule for schedule in stored if schedule["finished_at"] and schedule["summary"]]
    with Server(tmp_path, threads=1) as server:
        for schedule in stored:
            server.client.post(f"/schedules/{schedule['id']}/cancel")
        planner = planner_at(server)
        page = planner.page
        planner.visit("/#/schedules")
        expect(page.locator("tbody tr")).to_have_count(len(stored))
        expect(page.locator("main")).not_to_contain_text(GAP)
        for schedule in sorted(planned, key=lambda each: each["summary"]["tardy_jobs"]):
            planner.next_schedule(lambda id=schedule["id"]: planner.visit(f"/#/schedules/{id}"))
            expect(page.locator("main")).not_to_contain_text(GAP)
        expect(page.locator(".figures")).to_contain_text("Worst lateness")

        planner.change("Add a holiday")
        planner.fill("Search for at most", "0.1")
        planner.solve()
        page.get_by_role("link", name="Compare").click()
        expect(page.get_by_role("row", name="Worst lateness")).to_contain_text("\N{EN DASH}")
        expect(page.locator("main")).not_to_contain_text(GAP)
