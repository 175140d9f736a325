"""Runs the API on uvicorn."""

import logging
import socket
import sys
import tempfile

import uvicorn

from app.http.application import create_app
from app.http.service import Service
from app.queue.supervisor import Supervisor
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate

logger = logging.getLogger(__name__)

_KEEP_ALIVE_SECONDS = 75
"""Longer than most clients and proxies keep an idle connection, so that none sends on one just as it is closed."""


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=5,
        )
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # uvicorn waits for open requests first; the waiters and the workers should not wait for that.
        self._service.waiters.close()
        self._service.background.children.ask_to_stop()
        await super().shutdown(sockets)


def run_server(settings: Settings, listener: socket.socket, children: Supervisor) -> None:
    # While a thread parses a large body, the event loop waits this long for each turn at the GIL.
    sys.setswitchinterval(0.001)
    database = Database(settings.database_url, settings.database_timeout_seconds)
    if database.is_sqlite:
        migrate(database, patience_seconds=2)
    server = _Server(Service(settings, database, children))
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    stored_in = database.file or "Postgres"
    logger.info("Serving on %s (API docs at %s/docs), with schedules stored in %s", url, url, stored_in)
    _check_temporary_folder()
    try:
        server.run([listener])
    finally:
        database.close()


def _check_temporary_folder() -> None:
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        logger.warning(
            "There is no writable temporary folder, so xlsx exports and uploads over 1 MB will fail. "
            "Mount one at /tmp, or name one in TMPDIR."
        )
