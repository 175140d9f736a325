"""`dueline serve`, `dueline worker` and `dueline migrate`."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from app.http.addresses import is_loopback
from app.queue.supervisor import Supervisor

if TYPE_CHECKING:
    from app.settings import Settings

_MIGRATE_PATIENCE_SECONDS = 30


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any free one.")] = 8000,
) -> None:
    """Run the API and the page. With no broker set, it runs its own worker too."""
    with _configured() as settings:
        if not (is_loopback(host) or settings.api_keys or settings.allow_unauthenticated):
            _fail(
                f"Listening on {host} would let anyone on the network read and delete schedules. "
                "Set DUELINE_API_KEYS, or DUELINE_ALLOW_UNAUTHENTICATED=true if something else guards the port."
            )
        with _listen(host, port) as listener, _children(0 if settings.broker_url else settings.workers) as children:
            from app.http.server import run_server

            run_server(settings, listener, children)


def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, max=256, help="Schedules to solve at once.", show_default="DUELINE_WORKERS")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only test for a working worker on this host.")] = False,
) -> None:
    """Run a Celery worker. With no broker set, it takes schedules straight from the database."""
    with _configured() as settings:
        if check:
            return _check_worker(settings)
        with _children(concurrency or settings.workers) as children:
            from app.queue.background import Background
            from app.store.database import Database
            from app.store.migrate import migrate as upgrade

            database = Database(settings.database_url, settings.database_timeout_seconds)
            if database.is_sqlite:
                upgrade(database, patience_seconds=2)
            background = Background(settings, database, children)
            background.start()
            try:
                while True:
                    time.sleep(1)
            finally:
                background.stop()


def migrate() -> None:
    """Create or upgrade the database. `serve` does this itself on SQLite."""
    with _configured() as settings:
        from app.store.database import Database, DatabaseUnavailableError
        from app.store.migrate import migrate as upgrade

        with closing(Database(settings.database_url, settings.database_timeout_seconds)) as database:
            try:
                upgrade(database)
            except DatabaseUnavailableError as error:
                typer.echo(f"{error}\nTrying for {_MIGRATE_PATIENCE_SECONDS} s more.", err=True)
                upgrade(database, _MIGRATE_PATIENCE_SECONDS)
            typer.echo(f"The database is up to date (revision {database.revision()}).")


def _check_worker(settings: "Settings") -> None:
    from app.store import roster
    from app.store.database import Database

    with closing(Database(settings.database_url, settings.database_timeout_seconds)) as database:
        here = [each for each in roster.alive(database, settings.stale_seconds) if each.host == socket.gethostname()]
    if not here:
        _fail("No worker is alive on this host.")
    if all(each.state == "no_broker" for each in here):
        _fail("No worker on this host can reach the broker.")
    typer.echo(f"Workers alive on this host: {len(here)}")


@contextmanager
def _configured() -> Iterator["Settings"]:
    """Reads the settings, and turns a mistake in them into a message without a traceback."""
    from app.logs import configure_logging
    from app.settings import SettingsError, load_settings

    try:
        settings = load_settings()
        configure_logging(settings)
        yield settings
    except SettingsError as error:
        _fail(str(error))
    except Exception as error:
        from app.store.database import DatabaseUnavailableError

        if not isinstance(error, DatabaseUnavailableError):
            raise
        _fail(str(error))


@contextmanager
def _children(count: int) -> Iterator[Supervisor]:
    """Starts the workers before the slow imports, and stops them on TERM or Ctrl-C."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    children = Supervisor(count)

    def leave_when_overdue() -> None:
        # A thread that waits on a hung database cannot be interrupted, and Python would wait for it before it exits.
        children.wait_until_overdue()
        os._exit(0)

    threading.Thread(target=leave_when_overdue, daemon=True).start()
    try:
        with suppress(KeyboardInterrupt):
            yield children
    finally:
        children.stop()


def _listen(host: str, port: int) -> socket.socket:
    """Bound first of all, so that a port in use fails at once and an early client waits rather than being refused."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        _fail(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --host or --port.")
    # asyncio turns off Nagle's delay only on sockets that name their protocol.
    return socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP, listener.detach())


def _fail(message: str) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(1)
