"""One worker process: it solves one schedule at a time, for as long as its parent lives.

While it does, a second thread runs the quick schedules, which need no search. They would otherwise wait out a whole
time limit for a few milliseconds of work, and a planner's drag on the chart is one of them.
"""

import faulthandler
import gc
import logging
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from app.logs import Outage, configure_logging
from app.queue.supervisor import STOP_SECONDS
from app.settings import Settings, SettingsError, load_settings
from app.store import lifecycle, roster
from app.store.database import Database, DatabaseUnavailableError
from app.store.trial_write import check_writable
from dueline.cores import default_threads
from dueline.solving import warm_up
from worker.attempt import Attempt

if TYPE_CHECKING:
    from app.queue.broker import Broker

logger = logging.getLogger(__name__)

_IDLE_POLL_SECONDS = 0.25
"""The parent wakes its worker at once; polling finds what other processes queued."""
_QUICK_POLL_SECONDS = 0.05
"""Quick schedules are looked for only during a solve. Their messages wait behind others, so the database is asked."""

_quick_schedule_id: ContextVar[str | None] = ContextVar("quick_schedule_id", default=None)


class WorkerProcess(logging.Filter):
    """Also a log filter, which marks every line with the schedule in hand, the solver's lines too."""

    def __init__(self, worker_id: str, settings: Settings) -> None:
        super().__init__()
        self._id = worker_id
        self._settings = settings
        self._database = Database(settings.database_url, settings.database_timeout_seconds)
        self._outage = Outage(logger, "The database")
        self._state: roster.WorkerState = "starting"
        self._broker: Broker | None = None
        self._workers_on_machine = self._workers_in_container = settings.workers
        self._schedule_id: str | None = None
        self._busy = threading.Lock()
        self._busy_with_quick = threading.Lock()
        self._reporting = threading.Lock()
        self._woken = threading.Event()
        self._stopping = threading.Event()
        # Standard output belongs to the parent, so anything a library prints goes to standard error instead.
        self._reports = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def filter(self, record: logging.LogRecord) -> bool:
        if schedule_id := _quick_schedule_id.get() or self._schedule_id:
            vars(record).setdefault("schedule_id", schedule_id)
        return True

    def start(self, broker: "Broker | None" = None) -> None:
        """`broker` only shows whether Redis answers, which Celery's consumer is slow to notice when it hangs."""
        self._broker = broker
        signal.signal(signal.SIGTERM, lambda *_: self._stopping.set())
        for task in (self._follow_lifeline, self._leave_when_told, self._report_forever):
            threading.Thread(target=task, daemon=True).start()
        logger.info("Loading the solver. The first start compiles it, for up to a minute; posts wait till then")
        began = time.monotonic()
        warm_up()
        # What is loaded now lives for good, and scanning it would add pauses to small solves.
        gc.freeze()
        self._state = "ready"
        for task in (self._show_life, self._take_quick_schedules):
            threading.Thread(target=task, daemon=True).start()
        self._report()
        logger.info("The solver is compiled and ready", extra={"seconds": round(time.monotonic() - began, 1)})

    def take_from_database(self) -> None:
        while True:
            woken = self._woken.is_set()
            self._woken.clear()
            if not ((woken or self._any_queued()) and self.run_schedule()):
                self._woken.wait(_IDLE_POLL_SECONDS)

    def run_schedule(self, schedule_id: str | None = None) -> bool:
        """Runs this schedule, or else the oldest, if it is queued. Both modes come through here."""
        with self._busy:
            held = self._claim(schedule_id)
            if held is None:
                return False
            self._schedule_id = held.id
            threads = self._settings.threads or default_threads(self._workers_on_machine, self._workers_in_container)
            self._run(held, threads)
            self._schedule_id = None
            return True

    def _take_quick_schedules(self) -> None:
        while True:
            time.sleep(_QUICK_POLL_SECONDS)
            while self._busy.locked() and self._any_queued(quick_only=True):
                with self._busy_with_quick:
                    held = self._claim(quick_only=True)
                    if held is None:
                        break
                    _quick_schedule_id.set(held.id)
                    self._run(held, threads=1)
                    _quick_schedule_id.set(None)

    def _claim(self, schedule_id: str | None = None, *, quick_only: bool = False) -> lifecycle.Claim | None:
        if self._stopping.is_set():
            return None
        try:
            return lifecycle.claim(self._database, self._id, schedule_id, quick_only=quick_only)
        except DatabaseUnavailableError as error:
            self._outage.failed(error, error.public)
            return None

    def _run(self, held: lifecycle.Claim, threads: int) -> None:
        Attempt(self._database, self._settings, held, self._stopping).run(threads)
        self._tell_parent(held.id)

    def _any_queued(self, *, quick_only: bool = False) -> bool:
        with suppress(DatabaseUnavailableError):
            return lifecycle.any_queued(self._database, quick_only=quick_only)
        return False

    def _tell_parent(self, line: str) -> None:
        with suppress(OSError):
            os.write(self._reports, f"{line}\n".encode())

    def _follow_lifeline(self) -> None:
        with suppress(OSError):
            while os.read(sys.stdin.fileno(), 4096):
                self._woken.set()
        self._stopping.set()

    def _leave_when_told(self) -> None:
        self._stopping.wait()
        # Nothing, not even a database that hangs, may keep an orphan alive.
        threading.Timer(STOP_SECONDS - 0.5, os._exit, [1]).start()
        with self._busy, self._busy_with_quick, self._reporting:
            with suppress(DatabaseUnavailableError):
                roster.forget(self._database, self._id)
            # The main thread may be deep in the compiler or in Celery, and holds nothing that needs saving.
            os._exit(0)

    def _report_forever(self) -> None:
        while True:
            time.sleep(self._settings.heartbeat_seconds if self._report() else _IDLE_POLL_SECONDS)

    def _show_life(self) -> None:
        while True:
            self._tell_parent("")
            time.sleep(1)

    def _report(self) -> bool:
        """Signs the roster, and counts the workers that share this machine's cores."""
        if self._broker is not None:
            self._broker.wait_for_first_try()
        with self._reporting:
            try:
                is_cut_off = self._broker is not None and not self._broker.reachable
                roster.report(self._database, self._id, "no_broker" if is_cut_off else self._state)
                workers = roster.alive(self._database, self._settings.stale_seconds)
            except DatabaseUnavailableError as error:
                # A new SQLite file has no tables until the parent has made them, which is no news.
                if self._state == "ready":
                    self._outage.failed(error, error.public)
                return False
        if self._outage.active:
            with suppress(DatabaseUnavailableError):
                check_writable(self._database)
                self._outage.passed()
        self._workers_on_machine = sum(worker.shares_our_cores for worker in workers)
        self._workers_in_container = sum(worker.shares_our_container for worker in workers)
        return True


def main(worker_id: str) -> None:
    faulthandler.enable()
    # The solver takes the GIL between kernel calls, and waits this long for it while a plan is being saved.
    sys.setswitchinterval(0.001)
    try:
        settings = load_settings()
        worker = WorkerProcess(worker_id, settings)
    except SettingsError:
        # The parent has the same settings, and says what is wrong with them.
        sys.exit(1)
    configure_logging(settings, worker)
    if settings.broker_url is None:
        worker.start()
        worker.take_from_database()
    else:
        from app.queue.broker import Broker
        from worker.celery_worker import take_from_broker

        broker = Broker(settings.broker_url)
        broker.start()
        worker.start(broker)
        take_from_broker(settings.broker_url, worker_id, worker.run_schedule)
