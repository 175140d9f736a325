"""A careful MES client, on the standard library alone: put a plan in force, re-plan it, and list a machine's work.

python examples/client.py [--url http://127.0.0.1:8000] [--plan example]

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
from urllib.parse import quote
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


def call(url: str, body: object = None, method: str | None = None, etag: str | None = None) -> Any:
    """Repeats the call through outages and while a plan is busy. One Idempotency-Key makes that harmless."""
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    if key := os.environ.get("DUELINE_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    if etag:
        headers["If-Match"] = etag
    request = Request(url, None if body is None else json.dumps(body).encode(), headers, method=method)
    for _ in range(TRIES):
        try:
            with urlopen(request, timeout=90) as answer:
                return json.load(answer)
        except HTTPError as error:
            if error.code == 404 and request.get_method() == "GET":
                return None
            if error.code not in (502, 503, 504) and "Retry-After" not in error.headers:
                raise SystemExit(f"Refused: {error.read().decode()}") from None
            time.sleep(float(error.headers.get("Retry-After", 2)))
        except (OSError, HTTPException):
            time.sleep(2)
    raise SystemExit(f"No answer from {url}")


def schedule_from(service: str, path: str, body: object) -> Any:
    schedule = call(f"{service}{path}?wait=30", body)
    while schedule and schedule["status"] in ("queued", "running"):
        schedule = call(f"{service}/schedules/{schedule['id']}?wait=30")
    if schedule is None:
        raise SystemExit("The schedule was deleted")
    if schedule["summary"] is None:
        raise SystemExit(f"No plan: {schedule['error'] or schedule['status']}")
    return schedule


def put_in_force(plan_url: str, schedule: Any) -> Any:
    """A schedule that was not made from the one in force replaces it only with If-Match."""
    present = call(plan_url)
    body = {"schedule_id": schedule["id"], "metadata": {"by": "examples/client.py"}}
    return call(plan_url, body, "PUT", present and present["etag"])


def next_version(plan_url: str, known: int) -> Any:
    """What a terminal does between two looks at its work."""
    while (plan := call(f"{plan_url}?after_version={known}&wait=30")) and plan["version"] <= known:
        pass
    return plan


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
    parser.add_argument("--plan", default="example", help="the name of the plan that it makes or replaces")
    options = parser.parse_args()
    service, path = options.url.rstrip("/"), f"/plans/{quote(options.plan, safe='')}"

    first = schedule_from(service, "/schedules", ORDERS)
    show("The plan", first)
    plan = put_in_force(service + path, first)
    show("After the breakdown", schedule_from(service, f"{path}/replan", BREAKDOWN))

    next_version(service + path, plan["version"])
    work = call(f"{service}{path}/operations?machine=Test-1")
    print(f"Next on Test-1, by version {work['version']}: {', '.join(item['job'] for item in work['items'])}")


if __name__ == "__main__":
    main()
