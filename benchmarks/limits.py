"""Under a 2 GB memory cap, sends input past each limit, then solves and fetches the largest allowed request.

python -m benchmarks.limits [--jobs 20000] [--seconds 10]

Exits 1 if a call gets the wrong status, or if the API and its worker together ever hold more than the cap. Linux only.
"""

import argparse
import json
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from random import Random

import httpx
import psutil

from benchmarks.generators import Body
from dueline.request.limits import MAX_BODY_BYTES
from tests.support.service import Server
from tests.support.shops import assert_sound, small_shop

CAP_BYTES = 2 * 2**30
CAPPED = f"""
import resource, app.cli
resource.setrlimit(resource.RLIMIT_DATA, ({CAP_BYTES}, {CAP_BYTES}))
app.cli.main()
"""


def shop(jobs: int, stages: int, machines: int = 4) -> Body:
    rng = Random(0)
    horizon = 50 * (jobs // machines + stages)
    return {
        "start": "2027-03-01T00:00:00Z",
        "stages": [{"name": f"S{number}", "machines": machines} for number in range(stages)],
        "jobs": [
            {
                "id": f"J{number}",
                "processing_times": [rng.randint(1, 99) for _ in range(stages)],
                "due_date": rng.randint(horizon // 5, horizon),
            }
            for number in range(jobs)
        ],
    }


def encode(request: object) -> bytes:
    return json.dumps(request, separators=(",", ":")).encode()


def past_the_limits() -> Iterator[tuple[str, bytes | Iterable[bytes], int]]:
    def one_job(**fields: object) -> bytes:
        return encode(small_shop(jobs=[{"id": "A", "processing_times": [1, 1], **fields}]))

    def filled(opening: bytes, item: bytes, closing: bytes) -> bytes:
        return opening + b",".join([item] * (MAX_BODY_BYTES // (len(item) + 1) - 100)) + closing

    minutes_in_101_years = 101 * 366 * 24 * 60
    yield "body of 32 MB and a byte", b" " * (MAX_BODY_BYTES + 1), 413
    yield "chunked body of 256 MB", (b" " * 2**20 for _ in range(256)), 413
    yield "20,001 jobs", encode(shop(20_001, 2)), 422
    yield "32 MB of empty jobs", filled(b'{"stages":[{"machines":1}],"jobs":[', b"{}", b"]}"), 422
    yield "32 MB of empty lists as jobs", filled(b'{"stages":[{"machines":1}],"jobs":[', b"[]", b"]}"), 422
    yield "1,001 stages", encode(shop(10, 1001)), 422
    yield "201 machines", encode(shop(10, 2, 201)), 422
    yield "a billion machines", encode(small_shop(stages=[{"machines": 10**9}] * 2)), 422
    yield "220,000 operations", encode(shop(20_000, 11)), 422
    yield "nested 33 deep", b"[" * 33 + b"]" * 33, 422
    yield "nested 32 million deep", b"[" * MAX_BODY_BYTES, 422
    yield "a due date in 101 years", one_job(due_date=minutes_in_101_years), 422
    yield "101 years of work", one_job(processing_times=[minutes_in_101_years // 2] * 2), 422


def largest(jobs: int, seconds: float) -> Body:
    """Ten stages, and metadata that fills the body up to its limit at 20,000 jobs."""
    request = shop(jobs, 10) | {"time_limit_seconds": seconds}
    rng = Random(0)
    for job in request["jobs"]:
        job["metadata"] = {"note": rng.randbytes((MAX_BODY_BYTES // 20_000 - 120) // 2).hex()}
    return request


class Watch(threading.Thread):
    """Samples the memory of the server and its worker, and how long /healthz takes."""

    def __init__(self, server: Server) -> None:
        super().__init__(daemon=True)
        self._server = server
        self.done = threading.Event()
        self.peak_bytes = 0
        self.slowest_answer = 0.0

    def run(self) -> None:
        threading.Thread(target=self._call_health, daemon=True).start()
        processes = [psutil.Process(self._server.process.pid), *self._server.solvers()]
        while not self.done.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                self.peak_bytes = max(self.peak_bytes, sum(process.memory_info().rss for process in processes))

    def _call_health(self) -> None:
        with suppress(httpx.TransportError), httpx.Client(timeout=60, trust_env=False) as client:
            while not self.done.wait(0.05):
                took = client.get(f"{self._server.url}/healthz").elapsed.total_seconds()
                self.slowest_answer = max(self.slowest_answer, took)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=20_000, help="in the request that is solved")
    parser.add_argument("--seconds", type=float, default=10, help="its time limit")
    options = parser.parse_args()
    wrong = []
    with tempfile.TemporaryDirectory() as folder, Server(folder, launcher=(sys.executable, "-c", CAPPED)) as server:

        def call(name: str, path: str, expected: int, body: bytes | Iterable[bytes] | None = None) -> httpx.Response:
            began = time.perf_counter()
            answer: httpx.Response = server.client.request("GET" if body is None else "POST", path, content=body)
            print(f"| {name} | {answer.status_code} | {time.perf_counter() - began:.2f} |", flush=True)
            if answer.status_code != expected:
                wrong.append(f"{name}: {answer.text[:300]}")
            return answer

        watch = Watch(server)
        watch.start()
        print("| call | status | seconds |\n|---|---|---|")
        for name, body, expected in past_the_limits():
            call(name, "/schedules", expected, body)
        request = largest(options.jobs, options.seconds)
        body = encode(request)
        size = f"{options.jobs:,} jobs, {10 * options.jobs:,} operations, {len(body) / 2**20:.1f} MB"
        path = call(f"post {size}", "/schedules", 202, body).headers["Location"]
        call(f"wait for it, with a cap of {options.seconds:g} s", f"{path}/status?wait=60", 200)
        schedule = call("fetch the schedule", f"{path}?wait=60", 200)
        for name, part in (("request", "request"), ("Gantt data", "gantt"), ("CSV export", "export?format=csv")):
            call(f"fetch the {name}", f"{path}/{part}", 200)
        watch.done.set()
        if server.events(level="warning") or server.events(level="error"):
            wrong.append(server.log)
    assert_sound(request, schedule.json())
    print(f"\nPeak memory of the API and its worker together: {watch.peak_bytes / 2**20:,.0f} MB.")
    print(f"Slowest answer from /healthz meanwhile: {watch.slowest_answer:.2f} s.")
    if wrong or watch.peak_bytes > CAP_BYTES or schedule.json()["status"] != "completed":
        sys.exit("\n".join(["Failed.", *wrong]))


if __name__ == "__main__":
    main()
