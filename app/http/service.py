"""What the routes share: the settings, the database, and the ways to reach workers and to wait for them."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request

from app.http.waiters import Waiters, listen_on_postgres
from app.queue.background import Background
from app.queue.supervisor import Supervisor
from app.settings import Settings
from app.store import plan_reading, reading
from app.store.database import UNREACHABLE, Database, DatabaseUnavailableError
from app.store.engines import CONNECTIONS

P = ParamSpec("P")
T = TypeVar("T")

_POLL_SECONDS = 0.2
_IDS_PER_POLL = 5000


class Service:
    def __init__(self, settings: Settings, database: Database, children: Supervisor) -> None:
        self.settings = settings
        self.background = Background(settings, database, children)
        self.waiters = Waiters()
        self.sends_events = settings.webhook_url is not None
        self._database = database
        self._threads = ThreadPoolExecutor(CONNECTIONS, thread_name_prefix="database")

    async def query(self, call: Callable[Concatenate[Database, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Runs a store function off the event loop. A database that hangs counts as one that is down."""
        work = partial(call, self._database, *args, **kwargs)
        try:
            async with asyncio.timeout(self.settings.database_timeout_seconds):
                return await asyncio.get_running_loop().run_in_executor(self._threads, work)
        except TimeoutError:
            raise DatabaseUnavailableError(UNREACHABLE, "It did not answer in time.") from None

    async def wait_for_end(self, schedule_id: str, seconds: float) -> None:
        """Returns when the schedule has ended or is gone, or the time is up."""
        if seconds <= 0:
            return
        deadline = asyncio.get_running_loop().time() + seconds
        # Watch first and read second, so that an end between the two is not missed.
        with self.waiters.watching(schedule_id) as woken, suppress(TimeoutError):
            while not self.waiters.closed:
                stored = await self.query(reading.read, schedule_id)
                if stored is None or stored.ended:
                    return
                async with asyncio.timeout_at(deadline):
                    await woken.wait()
                woken.clear()

    async def wait_for_version(self, name: str, known: int, seconds: float) -> None:
        """Returns when the plan has a later version than the known one or is gone, or the time is up."""
        deadline = asyncio.get_running_loop().time() + seconds
        with suppress(TimeoutError):
            while (plan := await self.query(plan_reading.read, name)) and plan["version"] <= known:
                if self.waiters.closed:
                    return
                # A change between the read and the watch is caught by the next poll.
                with self.waiters.watching(plan["etag"]) as woken:
                    async with asyncio.timeout_at(deadline):
                        await woken.wait()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()
        stopping = threading.Event()

        def wake(schedule_id: str) -> None:
            with suppress(RuntimeError):  # The loop has closed.
                loop.call_soon_threadsafe(self.waiters.wake, schedule_id)

        self.background.start(wake)
        if not self._database.is_sqlite:
            threading.Thread(target=listen_on_postgres, args=(self._database, wake, stopping), daemon=True).start()
        self._start_webhook_sender(stopping)
        polling = asyncio.create_task(self._poll_for_ends())
        try:
            yield
        finally:
            polling.cancel()
            stopping.set()
            await asyncio.to_thread(self.background.stop)
            self._threads.shutdown(wait=False, cancel_futures=True)

    def _start_webhook_sender(self, stopping: threading.Event) -> None:
        url, secret = self.settings.webhook_url, self.settings.webhook_secret
        if url is not None and secret is not None:
            # Its HTTP client is slow to import, and most starts have no use for it.
            from app.queue.webhooks import WebhookSender

            sender = WebhookSender(self._database, url, secret.get_secret_value(), self.settings.stale_seconds)
            threading.Thread(target=sender.send_until, args=(stopping,), name="webhooks", daemon=True).start()

    async def _poll_for_ends(self) -> None:
        """One look for all waiters catches the ends that nobody announced to this process."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            watched = self.waiters.ids
            for first in range(0, len(watched), _IDS_PER_POLL):
                ids = set(watched[first : first + _IDS_PER_POLL])
                with suppress(DatabaseUnavailableError):
                    for key in await self.query(_ended_among, ids):
                        self.waiters.wake(key)


def _ended_among(database: Database, keys: set[str]) -> set[str]:
    """Each key is a schedule's id or the ETag of a plan's version."""
    rest = keys - reading.still_open(database, keys)
    return rest and rest - plan_reading.still_in_force(database, rest)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Running = Annotated[Service, Depends(_service)]
