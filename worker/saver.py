"""A thread that stores the latest plan, so that the search never waits for the database."""

import logging
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Generic, Self, TypeVar

from app.store.database import DatabaseUnavailableError

logger = logging.getLogger(__name__)

_FIRST_DELAY_SECONDS = 0.05
"""Most solves have ended by then, and write only their result."""
_LEAST_PAUSE_SECONDS = 0.15
_PAUSE_PER_WORK = 9
"""Describing a plan takes the GIL and a core from the search, so it gets a tenth of the time at most."""

Found = TypeVar("Found")


class Saver(Generic[Found]):
    def __init__(self, save: Callable[[Found], None], *, first_at_once: bool) -> None:
        self._save = save
        self._first_at_once = first_at_once
        self._latest: Found | None = None
        self._saved: Found | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(
            target=copy_context().run, args=[self._save_until_done], name="saver", daemon=True
        )

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        # An older plan must not land after the last one.
        self._thread.join()

    def offer(self, outcome: Found) -> None:
        if self._first_at_once and self._latest is None:
            self._try_to_save(outcome)
        self._latest = outcome

    def _save_until_done(self) -> None:
        pause = _FIRST_DELAY_SECONDS
        while not self._done.wait(pause):
            latest, pause = self._latest, _FIRST_DELAY_SECONDS
            if latest is not None and latest is not self._saved:
                began = time.thread_time()
                self._try_to_save(latest)
                pause = max(_LEAST_PAUSE_SECONDS, _PAUSE_PER_WORK * (time.thread_time() - began))

    def _try_to_save(self, outcome: Found) -> None:
        try:
            self._save(outcome)
        except DatabaseUnavailableError:
            return
        except Exception:
            logger.exception("Could not save a plan")
        self._saved = outcome
