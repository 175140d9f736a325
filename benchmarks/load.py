"""Measures the service's own cost, as ratios to a bare FastAPI route on the same uvicorn in the same run.

python -m benchmarks.load [--calls 1000] [--stored 100000]
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

from sqlalchemy import func, select, text

from app.store.database import Database
from app.store.tables import schedules
from benchmarks.generators import two_stage
from tests.support.service import Command, Server
from tests.support.shops import endless_shop, planned, post, solve
from tests.support.stack import Stack

CLIENTS = 4
BARE_APP = """
import fastapi, uvicorn
app = fastapi.FastAPI()

@app.get("/")
async def get():
    return {"status": "ok"}

@app.post("/")
async def post(body: dict):
    return {"status": "ok"}

uvicorn.run(app, host="127.0.0.1", port=0, access_log=False)
"""


def connect(url: str) -> closing[HTTPConnection]:
    # The standard library's client is the lightest at hand, so it hides the least of the server's cost.
    return closing(HTTPConnection(url.removeprefix("http://"), timeout=90))


def timed_call(connection: HTTPConnection, path: str, body: bytes | None = None) -> float:
    began = time.perf_counter()
    connection.request("GET" if body is None else "POST", path, body, {"Content-Type": "application/json"})
    answer = connection.getresponse()
    reply = answer.read()
    if answer.status not in (200, 201):
        raise RuntimeError(f"{path} answered {answer.status}: {reply[:200]!r}")
    return time.perf_counter() - began


def latency(url: str, bare_url: str, path: str, bodies: list[bytes] | list[None]) -> str:
    """Calls alternate between the two servers, so that both meet the same noise."""
    with connect(url) as service, connect(bare_url) as bare:
        pairs = [(timed_call(service, path, body), timed_call(bare, "/", body)) for body in bodies]
    ours, theirs = (statistics.quantiles(times, n=100, method="inclusive") for times in zip(*pairs, strict=True))
    return " / ".join(f"{1000 * ours[rank]:.1f} ms ({ours[rank] / theirs[rank]:.1f}x)" for rank in (49, 98))


def per_second(url: str, path: str, bodies: list[bytes]) -> float:
    def send(share: list[bytes]) -> None:
        with connect(url) as connection:
            for body in share:
                timed_call(connection, path, body)

    began = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(send, [bodies[client::CLIENTS] for client in range(CLIENTS)]))
    return len(bodies) / (time.perf_counter() - began)


def measure(server: Server, bare_url: str, calls: int) -> dict[str, str]:
    requests = [two_stage(12, (2, 3), "tight", number) for number in range(max(CLIENTS, calls // 4))]
    bodies = [json.dumps(request).encode() for request in requests]
    # The list is measured on a full page, and both servers are warm.
    done = [solve(server, requests[0])["id"] for _ in range(50)][-1]
    per_second(bare_url, "/", bodies)
    ours, bare = per_second(server.url, "/schedules?wait=60", bodies), per_second(bare_url, "/", bodies)
    figures = {
        f"schedules a second, {CLIENTS} clients": f"{ours:.0f} (1/{bare / ours:.0f})",
        "post to proved plan": latency(server.url, bare_url, "/schedules?wait=60", bodies),
        "poll, idle": latency(server.url, bare_url, f"/schedules/{done}/status", [None] * calls),
        "list of 50, idle": latency(server.url, bare_url, "/schedules", [None] * len(bodies)),
    }
    busy = post(server, endless_shop())
    planned(server, busy)
    figures["poll, during a solve"] = latency(server.url, bare_url, f"/schedules/{busy}/status", [None] * calls)
    server.client.delete(f"/schedules/{busy}")
    return figures


def fill(database_url: str, count: int) -> None:
    """Stores copies of one completed schedule, documents included."""
    copied = ", ".join(column.name for column in schedules.columns if column.name not in ("number", "id"))
    with closing(Database(database_url, timeout_seconds=60)) as database, database.writing() as connection:
        new_id = "lower(hex(randomblob(16)))" if database.is_sqlite else "gen_random_uuid()"
        source = connection.scalar(select(schedules.c.id).where(schedules.c.status == "completed").limit(1))
        values = {"source": source, "count": count, "last": connection.scalar(select(func.max(schedules.c.number)))}
        for statement in (
            f"INSERT INTO schedules (id, {copied}) WITH RECURSIVE copies(n) AS "
            "(SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < :count) "
            f"SELECT {new_id}, {copied} FROM schedules, copies WHERE id = :source",
            "INSERT INTO documents SELECT id, kind, size, body FROM documents, schedules "
            "WHERE schedule_id = :source AND number > :last",
        ):
            connection.execute(text(statement), values)
        if not database.is_sqlite:
            # Autovacuum would have done this, had the table grown over months.
            connection.exec_driver_sql("ANALYZE")


def services(folder: str) -> Iterator[tuple[str, Server]]:
    with Server(folder) as server:
        yield "SQLite", server
    with Stack(folder, durable=True) as stack:
        yield "Celery", stack.server


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--calls", type=int, default=1000, help="polls for each figure; a quarter as many posts")
    parser.add_argument("--stored", type=int, default=100_000)
    options = parser.parse_args()
    columns = {}
    with tempfile.TemporaryDirectory() as folder:
        bare = Command(folder, launcher=(sys.executable, "-c", BARE_APP)).launch()
        try:
            bare_url = bare.wait_for_log(r"running on (http://\S+)").group(1)
            for mode, server in services(folder):
                print(f"Measuring {mode}", file=sys.stderr)
                columns[mode] = measure(server, bare_url, options.calls)
                fill(server.settings["database_url"], options.stored)
                columns[f"{mode}, {options.stored:,} stored"] = measure(server, bare_url, options.calls)
        finally:
            bare.stop()
    print(f"| median / 99th percentile (ratio to bare) | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for name in columns["SQLite"]:
        print(f"| {name} | {' | '.join(figures[name] for figures in columns.values())} |")


if __name__ == "__main__":
    main()
