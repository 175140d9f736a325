"""Lets any number of requests wait, holding no thread and no connection.

The key is the id of a schedule that is to end, or the ETag of a plan's version that is to be replaced.
"""

import asyncio
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from app.store.database import ENDED_CHANNEL, Database


class Waiters:
    """Used on the event loop only."""

    def __init__(self) -> None:
        self._events: dict[str, set[asyncio.Event]] = {}
        self.closed = False

    @property
    def ids(self) -> list[str]:
        return list(self._events)

    @contextmanager
    def watching(self, key: str) -> Iterator[asyncio.Event]:
        event = asyncio.Event()
        events = self._events.setdefault(key, set())
        events.add(event)
        try:
            yield event
        finally:
            events.remove(event)
            if not events:
                del self._events[key]

    def wake(self, key: str) -> None:
        """A hint only: the waiter reads the row to see whether it has ended."""
        for event in self._events.get(key, ()):
            event.set()

    def close(self) -> None:
        """Makes every waiter answer now, so that none holds up a shutdown."""
        self.closed = True
        for key in self._events:
            self.wake(key)


def listen_on_postgres(database: Database, on_ended: Callable[[str], None], stopping: threading.Event) -> None:
    """Passes on the ends that workers announce. Polling covers whatever this misses."""
    while not stopping.is_set():
        with suppress(Exception), database.reading() as connection:
            driver = connection.connection.driver_connection
            assert driver is not None
            try:
                driver.execute(f"LISTEN {ENDED_CHANNEL}")
                while not stopping.is_set():
                    for notice in driver.notifies(timeout=1):
                        on_ended(notice.payload)
            finally:
                connection.invalidate()
        stopping.wait(1)
