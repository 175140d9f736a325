"""A thread that shows a running attempt to be alive, and learns when it should stop."""

import logging
import os
import threading
import time
from contextlib import suppress
from contextvars import copy_context
from typing import Self

from app.store import lifecycle
from app.store.database import Database, DatabaseUnavailableError

logger = logging.getLogger(__name__)

_LOOK_SECONDS = 0.1
OVERRUN_SECONDS = 300
"""A solve this far past its cap is stuck, and its heartbeats would otherwise hold the schedule for ever."""


class Pulse:
    def __init__(self, database: Database, held: lifecycle.Claim, heartbeat_seconds: float) -> None:
        self._database = database
        self._held = held
        self._heartbeat_seconds = heartbeat_seconds
        self._done = threading.Event()
        self._deadline = time.monotonic() + OVERRUN_SECONDS
        self.order: lifecycle.Order = "go_on"

    def __enter__(self) -> Self:
        # The context tells the log which schedule a line is about.
        threading.Thread(target=copy_context().run, args=[self._beat_until_done], name="pulse", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def expect_end_within(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds + OVERRUN_SECONDS

    def _beat_until_done(self) -> None:
        last_beat = time.monotonic()
        while not self._done.wait(min(_LOOK_SECONDS, self._heartbeat_seconds)):
            if time.monotonic() > self._deadline:
                logger.error("The solve is far past its time limit; ending this process so that it is retried")
                os._exit(1)
            # The search goes on through an outage.
            with suppress(DatabaseUnavailableError):
                self.order = lifecycle.order_for(self._database, self._held)
                # A beat straight after a cancel tells the API that the last plan is on its way.
                if self.order == "cancel" or time.monotonic() - last_beat >= self._heartbeat_seconds:
                    lifecycle.beat(self._database, self._held)
                    last_beat = time.monotonic()
