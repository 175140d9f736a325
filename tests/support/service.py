"""Real `dueline serve` and `dueline worker` processes, for tests and benchmarks.

with Server(folder, api_keys="secret") as server:  # keywords are settings
    server.client.post("/schedules?wait=10", json=request)
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

DUELINE = (sys.executable, "-P", "-c", "from app.cli import main; main()")
START_SECONDS = 240
"""Long enough to compile the kernels on a busy machine."""


def until(condition, seconds=30, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(0.03)
    return value


def environment(**settings):
    """This process's environment with only these Dueline settings; an upper-case name is passed as it is."""
    variables = {name: value for name, value in os.environ.items() if not re.match("DUELINE_(?!CACHE_DIR)", name)}
    for name, value in settings.items():
        if value is not None:
            variables[name if name.isupper() else f"DUELINE_{name.upper()}"] = str(value)
    return variables


def run_dueline(*arguments, **settings):
    return subprocess.run([*DUELINE, *arguments], env=environment(**settings), capture_output=True, text=True)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Command:
    """A `dueline` command in a process group of its own. By default its database is a SQLite file in `folder`."""

    def __init__(self, folder, *arguments, launcher=DUELINE, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.arguments = [*launcher, *arguments]
        self.settings = {"database_url": f"sqlite:///{self.folder / 'dueline.db'}", **settings}
        self.process = None
        self.log_path = None

    def launch(self):
        self.log_path = self.folder / f"{type(self).__name__.lower()}-{uuid.uuid4().hex[:8]}.log"
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                self.arguments,
                env=environment(**self.settings),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self

    def start(self):
        self.launch()
        try:
            self.wait_until_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def wait_until_ready(self):
        self.wait_for_log("compiled and ready")

    def wait_for_log(self, pattern, seconds=START_SECONDS):
        def found():
            match = re.search(pattern, self.log)
            assert match or self.running, f"The process ended:\n{self.log}"
            assert match or self.log.count("starting another") < 3, f"Its worker cannot start:\n{self.log}"
            return match

        return until(found, seconds, f"{pattern!r} in {self.log_path}")

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def events(self, message=None, **fields):
        """The JSON log lines that have this message and these fields."""
        wanted = fields if message is None else {"message": message, **fields}
        lines = [json.loads(line) for line in self.log.splitlines(keepends=True) if re.match(r"\{.*\}\n", line)]
        return [line for line in lines if wanted.items() <= line.items()]

    def solvers(self):
        """The child processes that solve, as psutil processes."""
        return [child for child in psutil.Process(self.process.pid).children() if is_alive(child)]

    def signal_all(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def stop(self):
        """TERM, as a service manager sends it. Returns the exit code."""
        if self.process is None:
            return None
        if self.running:
            self.signal_all(signal.SIGCONT)
            self.process.terminate()
        try:
            return self.process.wait(15)
        finally:
            self.kill()

    def kill(self):
        """KILL for the command and its children."""
        if self.process is not None:
            self.signal_all(signal.SIGKILL)
            self.process.wait()
            self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Worker(Command):
    def __init__(self, folder, *arguments, **settings):
        super().__init__(folder, "worker", *arguments, **settings)


class Server(Command):
    """`start` returns once it answers and, unless a broker is set or `wait_for_worker` is false, can solve."""

    def __init__(self, folder, *arguments, wait_for_worker=True, **settings):
        super().__init__(folder, "serve", *arguments, "--port", "0", **settings)
        self.wait_for_worker = wait_for_worker and not settings.get("broker_url")
        self.url = None
        self.client = None

    def wait_until_ready(self):
        port = self.wait_for_log(r"Serving on http://\S+:(\d+) ").group(1)
        # A restart keeps the address.
        self.arguments[-1] = port
        self.url = f"http://127.0.0.1:{port}"
        key = str(self.settings.get("api_keys") or "").split(",")[0]
        self.client = httpx.Client(
            base_url=self.url, headers={"X-API-Key": key} if key else {}, timeout=90, trust_env=False, verify=False
        )
        self.client.get("/healthz").raise_for_status()
        if self.wait_for_worker:
            super().wait_until_ready()

    def kill(self):
        super().kill()
        if self.client is not None:
            self.client.close()
