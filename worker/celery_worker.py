"""Feeds a worker process from Celery.

The pool is `solo`: the supervisor already does what a forking pool would, and the kernels stay in the process that
loaded them. Signals and logging stay ours too, which is why this starts a WorkController and not Celery's program.
"""

import time
from collections.abc import Callable

from celery.worker.consumer import Consumer  # type: ignore[import-untyped]
from kombu.connection import Connection
from kombu.exceptions import OperationalError

from app.queue.celery_app import TASK, create_celery


class PromptConsumer(Consumer):  # type: ignore[misc]
    """Tries to reconnect twice a second. Celery's own pauses grow to half a minute, which would outlast the outage."""

    def ensure_connected(self, conn: Connection) -> Connection:
        while True:
            try:
                conn.ensure_connection(max_retries=0)  # type: ignore[no-untyped-call]
            except OperationalError:
                time.sleep(0.5)
            else:
                self.first_connection_attempt = False
                return conn


def take_from_broker(broker_url: str, worker_id: str, run_schedule: Callable[[str], object]) -> None:
    celery = create_celery(broker_url)

    def run(schedule_id: str) -> None:
        run_schedule(schedule_id)

    celery.task(name=TASK)(run)
    celery.set_default()
    celery.WorkController(
        hostname=f"dueline@{worker_id}",
        pool_cls="solo",
        concurrency=1,
        consumer_cls=PromptConsumer,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()
