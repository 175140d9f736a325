"""A careful MES client, on the standard library alone: post once, wait for the plan, re-plan after a breakdown.

python examples/client.py [--url http://127.0.0.1:8000]

It sends DUELINE_API_KEY from the environment, if that is set.
"""

import argparse
import json
import os
import time
import uuid
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

ORDERS = {
    "name": "Monday",
    "stages": [{"name": "SMT", "machines": 2}, {"name": "Test", "machines": 1}],
    "jobs": [
        {"id": "WO-1", "processing_times": [12, 30], "due_date": 60},
        {"id": "WO-2", "processing_times": [25, 14], "due_date": 45},
        {"id": "WO-3", "processing_times": [8, 11], "due_date": 30},
        {"id": "WO-4", "processing_times": [20, 10], "due_date": 55},
    ],
}
BREAKDOWN = {"now": 10, "downtime": [{"stage": "Test", "machine": "Test-1", "start": 20, "end": 35}]}
TRIES = 30


def call(url: str, body: object = None) -> Any:
    """Repeats the call through outages. One Idempotency-Key for all tries makes a repeated post harmless."""
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    if key := os.environ.get("DUELINE_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    request = Request(url, None if body is None else json.dumps(body).encode(), headers)
    for _ in range(TRIES):
        try:
            with urlopen(request, timeout=90) as answer:
                return json.load(answer)
        except HTTPError as error:
            if error.code not in (429, 502, 503, 504):
                raise SystemExit(f"Refused: {error.read().decode()}") from None
            time.sleep(float(error.headers.get("Retry-After", 2)))
        except (OSError, HTTPException):
            time.sleep(2)
    raise SystemExit(f"No answer from {url}")


def schedule_from(service: str, path: str, body: object) -> Any:
    schedule = call(f"{service}{path}?wait=30", body)
    while schedule["status"] in ("queued", "running"):
        schedule = call(f"{service}/schedules/{schedule['id']}?wait=30")
    if schedule["summary"] is None:
        raise SystemExit(f"No plan: {schedule['error'] or schedule['status']}")
    return schedule


def show(title: str, schedule: Any) -> None:
    summary = schedule["summary"]
    proof = "no plan is better" if summary["optimal"] else f"no plan has a tardy weight below {summary['lower_bound']}"
    print(f"{title}: {summary['tardy_jobs']} of {len(schedule['jobs'])} orders late; {proof}")
    for operation in sorted(schedule["operations"], key=lambda each: (each["machine"], each["start"])):
        print(f"  {operation['machine']:8} {operation['job']:6} {operation['start']:4g} to {operation['end']:g}")
    for job in schedule["jobs"]:
        if job["tardy"]:
            print(f"  {job['why_late']['message']}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Posts four orders to Dueline and prints the plan.")
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    service = parser.parse_args().url.rstrip("/")
    first = schedule_from(service, "/schedules", ORDERS)
    show("The plan", first)
    show("After the breakdown", schedule_from(service, f"/schedules/{first['id']}/replan", BREAKDOWN))


if __name__ == "__main__":
    main()
