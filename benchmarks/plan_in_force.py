"""Races changes to one plan, kills the parts that carry its events, and times one machine's feed.

It runs on Postgres, Redis, two Celery workers and two API processes, in the environment that `make test` installs.
"""

import statistics
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from random import Random

import httpx

from benchmarks import markdown
from benchmarks.generators import Body
from benchmarks.generators.flow_shops import multi_stage
from tests.support.plans import every_item, new_plan
from tests.support.receiver import Receiver
from tests.support.service import Server, until
from tests.support.shops import QUICK_RECOVERY, endless_shop, metric, recoveries, small_shop
from tests.support.stack import Stack

PATIENCE_SECONDS = 600
FEED_CALLS = 200


@dataclass
class Deployment:
    stack: Stack
    apis: list[Server]
    receiver: Receiver


@dataclass
class Findings:
    figures: dict[str, object] = field(default_factory=dict)
    faults: Counter[str] = field(default_factory=Counter)
    """How often each promise was broken. All are 0 in a sound run."""

    def table(self) -> str:
        return markdown.table(["measure", "result"], [*self.figures.items(), *self.faults.items()])


@contextmanager
def deployed(folder: Path, workers: int = 2) -> Iterator[Deployment]:
    with (
        Receiver(folder / "receiver") as receiver,
        Stack(folder, workers, threads=1, **QUICK_RECOVERY, **receiver.webhook_settings) as stack,
        Server(folder, **stack.settings) as second,
    ):
        yield Deployment(stack, [stack.server, second], receiver)


class Changer:
    """Adds one order to a plan, in one of four ways, and tries again until that is accepted."""

    def __init__(self, client: httpx.Client, urls: list[str], path: str, body: Body, rng: Random) -> None:
        self._client, self._urls, self._path, self._body, self._rng = client, urls, path, body, rng
        self._deadline = time.monotonic() + PATIENCE_SECONDS
        self._repeats = 0

    def run(self) -> list[int]:
        """The status of each answer to the change."""
        attempt = self._rng.choice([self._replan, self._publish_a_trial])
        is_conditional, answers = self._rng.random() < 0.5, []
        while True:
            plan = self._call("GET", self._path).raise_for_status().json()
            if plan["pending_schedule_id"] is None or self._rng.random() < 0.2:
                answers.append(attempt(plan, {"If-Match": plan["etag"]} if is_conditional else {}))
                if answers[-1] not in (409, 412):
                    return answers
            time.sleep(self._rng.uniform(0.05, 0.5))

    def _replan(self, _: Body, headers: dict[str, str]) -> int:
        return self._call("POST", f"{self._path}/replan", self._body, headers).status_code

    def _publish_a_trial(self, plan: Body, headers: dict[str, str]) -> int:
        made = self._call("POST", f"/schedules/{plan['schedule_id']}/replan?trial=true", self._body)
        trial = made.raise_for_status().json()["id"]
        while not self._call("GET", f"/schedules/{trial}/status?wait=30").json()["finished_at"]:
            pass
        repeats = self._repeats
        status = self._call("PUT", self._path, {"schedule_id": trial}, headers).status_code
        # If an API died before it answered, the repeat is refused although the first try was accepted.
        if self._repeats > repeats and self._call("GET", f"/schedules/{trial}/status").json()["plan"]["published"]:
            return 200
        return status

    def _call(
        self, method: str, path: str, body: object = None, headers: dict[str, str] | None = None
    ) -> httpx.Response:
        headers = {"Idempotency-Key": uuid.uuid4().hex, **(headers or {})}
        while time.monotonic() < self._deadline:
            with suppress(httpx.TransportError):
                return self._client.request(method, self._rng.choice(self._urls) + path, json=body, headers=headers)
            self._repeats += 1
            time.sleep(0.2)
        raise TimeoutError(f"The change was not accepted in {PATIENCE_SECONDS} s")


def race(deployment: Deployment, clients: int, changes: int, seed: int) -> Findings:
    return _change_a_plan(deployment, small_shop(time_limit_seconds=0), clients, changes, seed, lambda _: None)


def race_through_kills(deployment: Deployment, clients: int, changes: int, rounds: int, seed: int) -> Findings:
    """In each round both APIs, a worker in mid-solve and the receiver are killed, at even steps through the changes."""
    stack, receiver = deployment.stack, deployment.receiver
    lost_before = recoveries(stack.server, "worker_silent")

    def cause_an_event() -> None:
        stack.server.client.post("/schedules", json=small_shop()).raise_for_status()

    def kill_the_apis(_: str) -> None:
        receiver.answer(503, after_seconds=5)
        seen = len(receiver.posts())
        cause_an_event()
        until(lambda: len(receiver.posts()) > seen, PATIENCE_SECONDS, "an event in flight")
        for api in deployment.apis:
            api.kill()
        receiver.answer(204)
        for api in deployment.apis:
            api.launch()
        for api in deployment.apis:
            api.wait_until_ready()

    def kill_a_worker(path: str) -> None:
        client = stack.server.client
        slow = until(lambda: client.post(f"{path}/replan", json={"time_limit_seconds": 1}).json().get("id"), 120)
        worker = until(lambda: next((each for each in stack.workers if each.events("Started", schedule_id=slow)), None))
        worker.kill()
        worker.start()

    def kill_the_receiver(_: str) -> None:
        failures = 'dueline_webhook_attempts_total{result="failed"}'
        before = metric(stack.server, failures)
        receiver.kill()
        cause_an_event()
        until(lambda: metric(stack.server, failures) > before, PATIENCE_SECONDS, "a post that fails")
        receiver.start()

    kills = [kill_the_apis, kill_a_worker, kill_the_receiver] * rounds
    Random(seed).shuffle(kills)

    def meanwhile(path: str) -> None:
        for number, kill in enumerate(kills):
            version = 1 + changes * number // len(kills)
            until(lambda: stack.server.client.get(path).json()["version"] >= version, PATIENCE_SECONDS)  # noqa: B023
            kill(path)

    findings = _change_a_plan(deployment, endless_shop(seconds=0), clients, changes, seed, meanwhile)
    findings.figures["kills of both APIs, of a worker and of the receiver"] = f"{rounds} each"
    findings.figures["solves that lost their worker"] = round(recoveries(stack.server, "worker_silent") - lost_before)
    return findings


def _change_a_plan(
    deployment: Deployment, shop: Body, clients: int, changes: int, seed: int, meanwhile: Callable[[str], None]
) -> Findings:
    api, urls = deployment.apis[0], [api.url for api in deployment.apis]
    path, _ = new_plan(api, shop)
    orders = [f"added-{number}" for number in range(changes)]
    began = time.monotonic()
    with httpx.Client(timeout=90, trust_env=False) as client, ThreadPoolExecutor(clients) as pool:

        def add(order: str) -> list[int]:
            body = {"add_jobs": [shop["jobs"][0] | {"id": order}], "time_limit_seconds": 0}
            return Changer(client, urls, path, body, Random(f"{seed}/{order}")).run()

        racing = pool.map(add, orders)
        meanwhile(path)
        answers = Counter(status for statuses in racing for status in statuses)
    until(lambda: api.client.get(path).json()["pending_schedule_id"] is None, PATIENCE_SECONDS, "the last re-plan")
    seconds = time.monotonic() - began
    until(lambda: metric(api, "dueline_webhook_backlog") == 0, PATIENCE_SECONDS, "the last event")

    findings = _judge(api.client, path, orders, deployment.receiver)
    findings.faults["answers other than an acceptance, 409 or 412"] = sum(
        count for status, count in answers.items() if status not in (200, 202, 409, 412)
    )
    findings.figures = {
        "clients, changes, seconds": f"{clients}, {changes}, {seconds:.0f}",
        "accepted, 409, 412": f"{answers[200] + answers[202]}, {answers[409]}, {answers[412]}",
        **findings.figures,
    }
    return findings


def _judge(client: httpx.Client, path: str, orders: list[str], receiver: Receiver) -> Findings:
    name, versions = path.removeprefix("/plans/"), every_item(client, f"{path}/versions")[::-1]
    schedules = [client.get(f"/schedules/{version['schedule_id']}").json() for version in versions]
    last_jobs = {job["id"] for job in schedules[-1]["jobs"]}
    posts = [post for post in receiver.posts("plan.changed") if post["data"]["name"] == name]
    told = {(post["data"]["version"], post["data"]["schedule_id"]) for post in posts if post["answered"] == 204}
    stored = {(version["version"], version["schedule_id"]) for version in versions}
    faults = {
        "versions out of sequence": sum(each["version"] != at for at, each in enumerate(versions, start=1)),
        "versions not made from the one before": sum(new["parent_id"] != old["id"] for old, new in pairwise(schedules)),
        "accepted changes missing from the last version": len(set(orders) - last_jobs),
        "versions whose event never arrived": len(stored - told),
        "events for a version that never was": len(told - stored),
        "events that did not verify": sum(not post["verified"] for post in receiver.posts()),
    }
    return Findings({"versions, posts of their events": f"{len(versions)}, {len(posts)}"}, Counter(faults))


def feed(api: Server, orders: int, seed: int, calls: int = FEED_CALLS) -> tuple[str, bool]:
    """Against a plan of `orders`, one of ten times as many: on ten times the machines, and on the same ones."""
    shops = {"small": (orders, 4), "more machines": (10 * orders, 40), "longer queues": (10 * orders, 4)}
    paths, first_calls = {}, {}
    for name, (jobs, machines) in shops.items():
        request = multi_stage(jobs, (machines,) * 5, seed=seed) | {"algorithm": "dispatch"}
        for job in request["jobs"]:
            job |= {"release_date": 0, "metadata": {"item": f"Bracket {job['id']}", "quantity": 250}}
        paths[name] = f"{new_plan(api, request)[0]}/operations?machine=S3-1"
        first_calls[name] = _timed(api.client, paths[name])
    rows, is_sound = [], True
    for query in ("", "&until=2880", "&limit=20"):
        # Calls to the three plans alternate, so that a busy moment weighs on all alike.
        samples = [{name: _timed(api.client, path + query) for name, path in paths.items()} for _ in range(calls)]
        medians = {name: statistics.median(sample[name] for sample in samples) for name in paths}
        for name, (jobs, machines) in shops.items():
            ratio, items = medians[name] / medians["small"], api.client.get(paths[name] + query).json()["items"]
            first = "" if query else markdown.figure(first_calls[name])
            times = (first, markdown.figure(medians[name]), f"{ratio:.2f}")
            rows.append([f"{jobs:,}", machines, f"machine{query}", f"{len(items):,}", *times])
            is_sound &= ratio <= 2
    header = ["orders", "machines a stage", "asked by", "items", "first call, ms", "then, median ms", "ratio"]
    return markdown.table(header, rows), is_sound


def _timed(client: httpx.Client, path: str) -> float:
    began = time.perf_counter()
    client.get(path).raise_for_status()
    return 1000 * (time.perf_counter() - began)


def measure(parts: list[str], seed: int) -> tuple[str, bool]:
    reports = []
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder)) as deployment:
        for part in parts:
            if part == "feed":
                reports.append(feed(deployment.apis[0], 1000, seed))
                continue
            found = (
                race(deployment, 20, 200, seed) if part == "race" else race_through_kills(deployment, 4, 90, 3, seed)
            )
            reports.append((found.table(), not found.faults.total()))
    text = "\n\n".join(f"### {part}\n\n{table}" for part, (table, _) in zip(parts, reports, strict=True))
    return text, all(is_sound for _, is_sound in reports)
