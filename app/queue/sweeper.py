"""Finds schedules that have lost their worker or their message, and removes expired ones.

Every `dueline serve` and `dueline worker` runs one. Each step is safe to repeat, so they need no leader.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from app.logs import Outage
from app.settings import Settings
from app.store import lifecycle, reading, room, roster
from app.store.database import Database, DatabaseFullError, DatabaseUnavailableError
from app.store.trial_write import check_writable

if TYPE_CHECKING:
    from app.queue.broker import Broker

logger = logging.getLogger(__name__)

_IN_FLIGHT_SECONDS = 0.5
"""A younger schedule's first message may still be on its way."""
_EXPIRY_BATCH = 200


class Sweeper:
    def __init__(
        self, settings: Settings, database: Database, broker: "Broker | None", announce: Callable[[str], None]
    ) -> None:
        """`announce` tells the workers that a schedule is queued."""
        self._settings = settings
        self._database = database
        self._broker = broker
        self._announce = announce
        self._outage = Outage(logger, "The database")
        self._reachable_since = time.monotonic()
        self._stopping = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._sweep_forever, name="sweeper", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()

    def worker_ended(self, worker_id: str) -> None:
        """Retries a dead worker's schedule at once. If the database is away, its silence tells later."""
        with suppress(DatabaseUnavailableError):
            for schedule_id in lifecycle.recover_from_worker(self._database, worker_id):
                self._announce(schedule_id)
            roster.forget(self._database, worker_id)

    def _sweep_forever(self) -> None:
        while not self._stopping.is_set():
            try:
                self._sweep()
                # A sweep with nothing to write shows only that reads work.
                check_writable(self._database)
                self._outage.passed()
            except DatabaseFullError as error:
                # Heartbeats need no new room, so silence still counts.
                self._outage.failed(error, error.public)
            except DatabaseUnavailableError as error:
                self._outage.failed(error, error.public)
                self._reachable_since = time.monotonic() + self._settings.sweep_seconds
            except Exception:
                logger.exception("A sweep failed")
            self._stopping.wait(self._settings.sweep_seconds)

    def _sweep(self) -> None:
        settings = self._settings
        began = time.monotonic()
        workers = roster.alive(self._database, settings.stale_seconds)
        if time.monotonic() - began > settings.heartbeat_seconds:
            self._reachable_since = time.monotonic()
        room.keep_reserve(self._database)
        # Before the other writes, which a full disk may refuse until this has made room.
        if settings.retention_days is not None:
            self._remove_expired(settings.retention_days * 86_400)
        if self._database.is_sqlite:
            for worker in filter(_is_gone, workers):
                self.worker_ended(worker.id)
        # Nobody could send a heartbeat while the database was away or stalled, so all get time to send one.
        if time.monotonic() - self._reachable_since > 2 * settings.heartbeat_seconds:
            for schedule_id in lifecycle.recover_silent(self._database, settings.stale_seconds):
                self._announce(schedule_id)
            roster.forget_silent(self._database, settings.stale_seconds)
        if self._broker is not None:
            self._replace_lost_messages(self._broker)

    def _replace_lost_messages(self, broker: "Broker") -> None:
        """Keeps as many messages in the broker as there are queued schedules, so a long queue breeds no copies.

        Which ones were lost is unknown, so the oldest are sent. If that is wrong, the shortfall shows again once the
        copies are consumed, and a schedule with no message becomes the oldest in the end.
        """
        waiting = broker.waiting() if lifecycle.any_queued(self._database) else None
        if waiting is None:
            return
        shortfall = reading.read_backlog(self._database).queued - waiting
        for schedule_id in reading.oldest_queued(self._database, max(0, shortfall), _IN_FLIGHT_SECONDS):
            logger.info("Published again", extra={"schedule_id": schedule_id})
            broker.publish(schedule_id)

    def _remove_expired(self, age_seconds: float) -> None:
        # Small batches keep each write short; the deadline keeps recovery on time.
        deadline = time.monotonic() + self._settings.sweep_seconds
        while removed := lifecycle.remove_expired(self._database, age_seconds, _EXPIRY_BATCH):
            logger.info("Removed schedules past their retention", extra={"count": removed})
            if self._stopping.wait(0.05) or time.monotonic() > deadline:
                return


def _is_gone(worker: roster.Worker) -> bool:
    """Whether a worker beside this process no longer exists, as after a kill of the whole server."""
    if os.name != "posix" or not worker.shares_our_container:
        return False
    try:
        os.kill(worker.pid, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
