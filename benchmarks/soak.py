"""Posts schedules and re-plans to two Celery workers while killing workers, Redis, Postgres and the API at random.

python -m benchmarks.soak [--schedules 1000] [--seconds 120] [--seed 0]

Every setting is at its default. Exits 1 if a schedule is lost, stuck, duplicated or unsound.
"""

import argparse
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import Any

import httpx

from benchmarks.generators import Body, two_stage
from tests.support.service import until
from tests.support.shops import assert_sound, endless_shop, metric, planned, post, recoveries
from tests.support.stack import Stack

DRAIN_SECONDS = 120
REPLAN_AT = 30


def make_requests(count: int, seed: int) -> list[Body]:
    """Some run for a second, so that faults land in the middle of solves. A re-plan adds a rush order."""
    requests: list[Body] = []
    for number in range(count):
        if (parent := parent_of(number)) is None:
            request = two_stage(12, (2, 3), "tight", number, seed) if number % 10 else endless_shop(seconds=1)
        else:
            jobs = requests[parent]["jobs"]
            request = requests[parent] | {"jobs": [*jobs, jobs[0] | {"id": f"rush-{number}"}]}
        requests.append(request | {"name": f"soak-{number}"})
    return requests


def parent_of(number: int) -> int | None:
    """Two posts in ten are re-plans: one of a quick schedule, and one of that re-plan or of a slow schedule."""
    if number % 10 == 5:
        return number - 4
    if number % 10 == 9:
        return number - (4 if number % 20 == 9 else 9)
    return None


def post_until_accepted(client: httpx.Client, request: Body, parent_id: str | None) -> str:
    path, body = "/schedules", request
    if parent_id:
        path = f"/schedules/{parent_id}/replan"
        body = {"name": request["name"], "now": REPLAN_AT, "add_jobs": request["jobs"][-1:]}
    deadline = time.monotonic() + DRAIN_SECONDS
    while time.monotonic() < deadline:
        try:
            answer = client.post(path, json=body, headers={"Idempotency-Key": request["name"]})
            if answer.status_code not in (409, 503):  # A parent may have no plan yet.
                return str(answer.raise_for_status().json()["id"])
        except httpx.TransportError:
            pass
        time.sleep(0.2)
    raise TimeoutError(f"{request['name']} was never accepted")


def cause_faults(stack: Stack, rng: Random, done: threading.Event) -> Counter[str]:
    def bounce(part: Any, end: Callable[[], object]) -> None:
        end()
        time.sleep(rng.uniform(0, 2))
        part.start()

    def hang_redis() -> None:
        with stack.redis.frozen():
            time.sleep(rng.uniform(1, 5))

    def any_worker() -> Any:
        return rng.choice(stack.workers)

    faults: dict[str, Callable[[], object]] = {
        "worker killed": lambda: bounce(worker := any_worker(), worker.kill),
        "solver process killed": lambda: [solver.kill() for solver in any_worker().solvers()],
        "worker stopped by TERM": lambda: bounce(worker := any_worker(), worker.stop),
        "Redis killed and emptied": lambda: bounce(stack.redis, stack.redis.kill),
        "Redis hung": hang_redis,
        "Postgres killed": lambda: bounce(stack.postgres, stack.postgres.kill),
        "API killed": lambda: bounce(stack.server, stack.server.kill),
    }
    caused: Counter[str] = Counter()
    while True:
        for name in rng.sample(list(faults), len(faults)):
            if done.wait(rng.uniform(0.5, 3)):
                return caused
            faults[name]()
            caused[name] += 1


def stored_statuses(client: httpx.Client) -> list[dict[str, Any]]:
    items, cursor = [], ""
    while cursor is not None:
        page = client.get("/schedules", params={"limit": 1000, "cursor": cursor}).raise_for_status().json()
        items += page["items"]
        cursor = page["next_cursor"]
    return items


def is_sound(request: Body, schedule: dict[str, Any]) -> bool:
    try:
        assert_sound(request, schedule)
    except (AssertionError, KeyError, TypeError):
        return False
    return bool(schedule["status"] == "completed")


def soak(stack: Stack, count: int, seconds: float, seed: int) -> tuple[dict[str, object], int]:
    requests = make_requests(count, seed)
    done = threading.Event()
    began = time.monotonic()
    with httpx.Client(base_url=stack.server.url, timeout=30, trust_env=False) as client, ThreadPoolExecutor() as pool:
        faults = pool.submit(cause_faults, stack, Random(seed), done)
        try:
            ids: list[str] = []
            for number, request in enumerate(requests):
                time.sleep(max(0.0, began + seconds * number / count - time.monotonic()))
                parent = parent_of(number)
                ids.append(post_until_accepted(client, request, None if parent is None else ids[parent]))
        finally:
            done.set()
        caused = faults.result()
        deadline = time.monotonic() + DRAIN_SECONDS
        answers = [
            client.get(f"/schedules/{each}", params={"wait": min(60, max(0, deadline - time.monotonic()))})
            for each in ids
        ]
        names = Counter(item["name"] for item in stored_statuses(client))
    found = [(request, answer.json()) for request, answer in zip(requests, answers, strict=True) if answer.is_success]
    ended = [(request, schedule) for request, schedule in found if schedule["finished_at"]]
    parents = {each: None if (at := parent_of(number)) is None else ids[at] for number, each in enumerate(ids)}
    wrong = {
        "lost": count - len(found),
        "stuck": len(found) - len(ended),
        "stored twice": names.total() - len(names),
        "ended twice": max(0, round(metric(stack.server, "dueline_solve_seconds_count")) - len(ended)),
        "with the wrong parent": sum(parents[schedule["id"]] != schedule["parent_id"] for _, schedule in found),
        "ended without a sound plan": sum(not is_sound(*each) for each in ended),
    }
    reasons = Counter(schedule["summary"]["stop_reason"] for _, schedule in ended if schedule["summary"])
    causes = ("worker_died", "worker_silent", "handed_back")
    figures = {
        "schedules posted": count,
        "re-plans among them": sum(parent is not None for parent in parents.values()),
        "faults": _listed(caused),
        "attempts cut short": _listed({cause: round(recoveries(stack.server, cause)) for cause in causes}),
        "stop reasons": _listed(reasons),
        **wrong,
        "run time": f"{time.monotonic() - began:.0f} s",
    }
    return figures, sum(wrong.values())


def seconds_to_recover(stack: Stack) -> float:
    """From KILL of a whole worker, supervisor included, to the start of the next attempt on the other one."""
    schedule_id = post(stack.server, endless_shop())
    planned(stack.server, schedule_id)
    holder, other = sorted(stack.workers, key=lambda worker: not worker.events("Started", schedule_id=schedule_id))
    began = time.monotonic()
    holder.kill()
    until(lambda: other.events("Started", schedule_id=schedule_id), DRAIN_SECONDS, "the second attempt")
    return time.monotonic() - began


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {number}" for name, number in sorted(counts.items())) or "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--schedules", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=120, help="the time over which the posts are spread")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Stack(folder, workers=2, durable=True) as stack:
        figures, wrong = soak(stack, options.schedules, options.seconds, options.seed)
        recovery = seconds_to_recover(stack)
    figures["a killed worker's schedule runs again after"] = f"{recovery:.0f} s"
    print("| measure | result |\n|---|---|", *(f"| {name} | {value} |" for name, value in figures.items()), sep="\n")
    sys.exit(bool(wrong) or recovery > 60)


if __name__ == "__main__":
    main()
