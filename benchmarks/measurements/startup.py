"""From starting `dueline serve` to its first finished schedule, with and without compiled code on disk."""

import json
import os
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

from benchmarks.generators import two_stage
from benchmarks.markdown import table

PATIENCE_SECONDS = 600


def startup(warm_starts: int) -> str:
    rows = []
    with TemporaryDirectory() as folder:
        for number, kind in enumerate(["cold"] + ["warm"] * warm_starts):
            listening, answered = first_answer(Path(folder) / f"{number}.sqlite", cache=Path(folder) / "cache")
            rows.append([kind, f"{listening:.1f}", f"{answered:.1f}"])
            print(*rows[-1], file=sys.stderr)
    return table(["start", "request accepted, s", "schedule completed, s"], rows)


def first_answer(database: Path, cache: Path | None) -> tuple[float, float]:
    """Seconds until a new server has accepted a 15-job request, and until it has finished it."""
    settings = {name: value for name, value in os.environ.items() if not name.startswith("DUELINE_")}
    settings["DUELINE_DATABASE_URL"] = f"sqlite:///{database}"
    if cache_folder := cache or os.environ.get("DUELINE_CACHE_DIR"):
        settings["DUELINE_CACHE_DIR"] = str(cache_folder)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(Path(sys.executable).with_name("dueline")), "serve", "--port", str(port)]
    log_path = database.with_suffix(".log")
    started = perf_counter()
    with log_path.open("wb") as log, subprocess.Popen(command, env=settings, stdout=log, stderr=log) as server:

        def check_patience() -> None:
            if server.poll() is not None or perf_counter() - started > PATIENCE_SECONDS:
                raise RuntimeError("the server gave no answer")

        try:
            while (schedule := _ask(port, "/schedules", two_stage(15, (2, 3), "loose"))) is None:
                check_patience()
                sleep(0.02)
            accepted = perf_counter() - started
            while schedule["status"] in ("queued", "running"):
                check_patience()
                schedule = _ask(port, f"/schedules/{schedule['id']}?wait=5") or schedule
            answered = perf_counter() - started
            if schedule["status"] != "completed" or schedule["summary"]["stop_reason"] == "solver_failed":
                raise RuntimeError("the solve failed")
        except RuntimeError as error:
            error.add_note(f"The server's log:\n{log_path.read_text(errors='replace')}")
            raise
        finally:
            server.terminate()
    return accepted, answered


def _ask(port: int, path: str, body: object = None) -> dict[str, Any] | None:
    """The reply, or None while nothing listens."""
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        try:
            if body is None:
                connection.request("GET", path)
            else:
                connection.request("POST", path, json.dumps(body), {"Content-Type": "application/json"})
        except ConnectionRefusedError:
            return None
        reply = connection.getresponse()
        if reply.status >= 300:
            raise RuntimeError(f"{path} answered {reply.status}: {reply.read().decode(errors='replace')}")
        return dict(json.load(reply))
