"""Runs worker processes as children, and starts another when one dies.

A child's standard input is its lifeline: a byte wakes it, and the end of the pipe, which comes however this process
ends, makes it hand back its schedule and leave. On its standard output it names each schedule that it has let go,
and once it is ready it sends an empty line every second.

This module imports nothing heavy, so that a child can load its kernels while its parent is still starting.
"""

import logging
import math
import os
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

logger = logging.getLogger(__name__)

STOP_SECONDS = 7.0
"""How long a child has to leave; Docker allows ten seconds."""
_LAST_WRITE_SECONDS = 0.25
"""For queueing the schedule of a child that had to be killed."""
_LONGEST_PAUSE_SECONDS = 10.0


class _Child:
    def __init__(self) -> None:
        self.id = str(uuid.uuid4())
        # -P keeps the current folder off the path, where a user's own app/ or worker.py would shadow ours.
        command = [sys.executable, "-P", "-m", "worker", self.id]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self.lifeline, self.reports = self.process.stdin, self.process.stdout
        self.ready = False
        self.silent_seconds = 0
        if os.name == "posix":
            # A frozen child's full pipe must not block the API.
            os.set_blocking(self.lifeline.fileno(), False)


class Supervisor:
    def __init__(self, count: int) -> None:
        self._children = [_Child() for _ in range(count)]
        self._watchers: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._stop_by = math.inf
        self._lock = threading.Lock()

    def watch(self, on_report: Callable[[str], None], on_exit: Callable[[str], None], frozen_seconds: float) -> None:
        """`on_report` gets the id of a schedule, `on_exit` that of a worker. Both are called on other threads."""
        for slot in range(len(self._children)):
            watcher = threading.Thread(target=self._keep_running, args=(slot, on_report, on_exit), daemon=True)
            self._watchers.append(watcher)
            watcher.start()
        threading.Thread(target=self._kill_frozen, args=(frozen_seconds,), daemon=True).start()

    def wake(self) -> None:
        with self._lock:
            for child in self._children:
                with suppress(OSError, ValueError):
                    child.lifeline.write(b"\n")

    def ask_to_stop(self) -> None:
        with self._lock:
            self._stop_by = min(self._stop_by, time.monotonic() + STOP_SECONDS)
            self._stopping.set()
            for child in self._children:
                child.lifeline.close()

    def wait_until_overdue(self) -> None:
        """Returns once a stop has been asked for, and has had all the time that it may take."""
        self._stopping.wait()
        time.sleep(STOP_SECONDS + 2 * _LAST_WRITE_SECONDS)

    def stop(self) -> None:
        self.ask_to_stop()
        for child in self._children:
            try:
                child.process.wait(max(0.0, self._stop_by - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.process.kill()
                child.process.wait()
        deadline = min(time.monotonic() + 1, self._stop_by + _LAST_WRITE_SECONDS)
        for watcher in self._watchers:
            watcher.join(max(0.0, deadline - time.monotonic()))

    def _keep_running(self, slot: int, on_report: Callable[[str], None], on_exit: Callable[[str], None]) -> None:
        pause = 0.0
        while True:
            child = self._children[slot]
            with open(child.reports.fileno(), encoding="ascii", closefd=False) as lines:
                for line in lines:
                    child.ready, child.silent_seconds = True, 0
                    if schedule_id := line.strip():
                        on_report(schedule_id)
            exit_code = child.process.wait()
            child.reports.close()
            # A service manager sends TERM to the whole group, and the child may act on it first.
            if not self._stopping.wait(1 if exit_code == 0 else 0):
                details = {"worker_id": child.id, "exit_code": exit_code}
                logger.warning("A worker process ended; starting another", extra=details)
            on_exit(child.id)
            # Only a child that cannot even start is a reason to slow down.
            pause = 0.0 if child.ready else min(_LONGEST_PAUSE_SECONDS, 2 * pause + 0.25)
            self._stopping.wait(pause)
            if not self._replace(slot):
                return

    def _kill_frozen(self, frozen_seconds: float) -> None:
        # Counting ticks, not reading a clock, forgives a silence that this process slept through as well.
        while not self._stopping.wait(1):
            for child in self._children:
                child.silent_seconds += 1
                if child.ready and child.silent_seconds > frozen_seconds:
                    child.process.kill()

    def _replace(self, slot: int) -> bool:
        while True:
            with self._lock:
                self._children[slot].lifeline.close()
                if self._stopping.is_set():
                    return False
                try:
                    self._children[slot] = _Child()
                    return True
                except OSError:
                    logger.exception("Could not start a worker process")
            self._stopping.wait(_LONGEST_PAUSE_SECONDS)
