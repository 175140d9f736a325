"""Publishes schedule ids to Celery from a thread of its own, so that no request ever waits on Redis."""

import logging
import queue
import threading
from contextlib import suppress

from kombu.connection import Connection

from app.logs import Outage
from app.queue.celery_app import QUEUE, TASK, create_celery

logger = logging.getLogger(__name__)

_PROBE_SECONDS = 0.5


class Broker:
    def __init__(self, url: str) -> None:
        self._celery = create_celery(url)
        self._outbox: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._outage = Outage(logger, "The broker")
        self._thread = threading.Thread(target=self._send_forever, name="publisher", daemon=True)
        self._stopping = threading.Event()
        self._tried = threading.Event()
        self.reachable = False

    def start(self) -> None:
        self._thread.start()

    def wait_for_first_try(self) -> None:
        """Until then, `reachable` is false without meaning anything."""
        self._tried.wait()

    def stop(self) -> None:
        self._stopping.set()
        self._outbox.put(None)
        self._thread.join(1)

    def publish(self, schedule_id: str) -> None:
        """Best effort: the sweeper makes up for any message that is lost."""
        self._outbox.put(schedule_id)

    def waiting(self) -> int | None:
        """Messages that no worker has taken yet, or None if the broker cannot say."""
        if not self.reachable:
            return None
        unsent = self._outbox.qsize()
        # Transports raise many kinds of error, and all mean the same here.
        with suppress(Exception), self._celery.connection_for_write() as connection:
            return unsent + self._queue_length(connection)
        return None

    def _queue_length(self, connection: Connection) -> int:
        return int(self._celery.amqp.queues[QUEUE](connection.default_channel).queue_declare().message_count)

    def _send_forever(self) -> None:
        while not self._stopping.is_set():
            try:
                with self._celery.connection_for_write() as connection:
                    self._send(connection)
            except Exception as error:
                self.reachable = False
                self._tried.set()
                self._outage.failed(error)
                while not self._outbox.empty():
                    self._outbox.get()
                self._stopping.wait(_PROBE_SECONDS)

    def _send(self, connection: Connection) -> None:
        self._queue_length(connection)
        producer = self._celery.amqp.Producer(connection.default_channel)
        self.reachable = True
        self._tried.set()
        self._outage.passed()
        while True:
            try:
                schedule_id = self._outbox.get(timeout=_PROBE_SECONDS)
            except queue.Empty:
                self._queue_length(connection)
                continue
            if schedule_id is None:
                return
            self._celery.send_task(TASK, (schedule_id,), producer=producer, retry=False, ignore_result=True)
