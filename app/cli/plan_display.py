"""What `dueline plan` shows."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from app.cli.solve_display import harmless, print_table, report_console, say
from dueline.results.document import Status
from dueline.results.listings import Column, Listing, Value

if TYPE_CHECKING:
    from app.http.feed import OpenOperations
    from app.store.plan_reading import PlanInForce, PlanVersion, Publication


def print_plans(plans: Sequence["PlanInForce"], as_json: bool) -> None:
    rows: list[list[Value]] = [[plan["name"], *_change(plan), plan["schedule_id"]] for plan in plans]
    _print(plans, as_json, "Plans", ["Plan", "Version", "Since", "By", "Change", "Schedule"], rows)


def print_plan(plan: "PlanInForce", as_json: bool) -> None:
    line = f"{plan['name']}: version {plan['version']} is in force, with schedule {plan['schedule_id']}."
    print(
        json.dumps(plan) if as_json else harmless(line + " A re-plan is under way." * bool(plan["pending_schedule_id"]))
    )


def print_versions(versions: Sequence["PlanVersion"], as_json: bool) -> None:
    rows: list[list[Value]] = []
    for version in versions:
        *facts, change = _change(version)
        restored, summary = version["restores_version"], version["summary"]
        late = None if summary is None else summary["tardy_jobs"]
        rows.append([*facts, f"Back to version {restored}" if restored else change, late, version["schedule_id"]])
    _print(versions, as_json, "Versions", ["Version", "Since", "By", "Change", "Late orders", "Schedule"], rows)


def print_replanned(status: Status, as_json: bool) -> None:
    say(*(f"Note: {warning}" for warning in status["warnings"]))
    plan, summary = status["plan"], status["summary"]
    late = "" if summary is None else f" Late orders: {summary['tardy_jobs']:,}."
    line = f"{plan['name']}: version {plan['version']} is in force. {status['reason']}.{late}"
    print(json.dumps(status) if as_json else harmless(line))


def print_operations(feed: "OpenOperations", as_json: bool) -> None:
    rows: list[list[Value]] = [
        [
            item["machine"],
            item["job"],
            _moment(item["start"], item.get("start_at")),
            _moment(item["end"], item.get("end_at")),
            "running" if item["running"] else None,
            "late" if item["tardy"] else None,
            item["next_stage"],
        ]
        for item in feed["items"]
    ]
    title = f"Open work of version {feed['version']}, in {feed['timezone'] or feed['time_unit']}"
    headers = ["Machine", "Order", "Start", "End", "Status", "Late", "Next stage"]
    batches = [item.get("batch") for item in feed["items"]]
    crews = [", ".join(each["resource"] for each in item.get("assigned", ())) for item in feed["items"]]
    for header, cells in (("Batch", batches), ("Who", crews)):
        if any(cells):
            headers, rows = [*headers, header], [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    _print(feed, as_json, title, headers, rows)


def _change(version: "Publication") -> list[Value]:
    author = (version["metadata"] or {}).get("by")
    since = datetime.fromisoformat(version["published_at"]).astimezone()
    return [version["version"], since, None if author is None else str(author), version["reason"]]


def _moment(number: float, timestamp: str | None) -> Value:
    return number if timestamp is None else datetime.fromisoformat(timestamp)


def _print(document: object, as_json: bool, title: str, headers: list[str], rows: list[list[Value]]) -> None:
    if as_json:
        print(json.dumps(document))
    else:
        print_table(report_console(), Listing(title, [Column(header) for header in headers], rows), len(rows))
