"""Which worker processes are alive, and where."""

import os
import socket
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from sqlalchemy import delete, insert, select, update

from app.store.database import Database, Now
from app.store.tables import workers

WorkerState = Literal["starting", "ready", "no_broker"]


@dataclass(frozen=True, slots=True)
class Worker:
    id: str
    place: str
    """What `this_place` gave it."""
    host: str
    pid: int
    state: WorkerState

    @property
    def shares_our_cores(self) -> bool:
        return self.place.partition(" ")[0] == this_place().partition(" ")[0]

    @property
    def shares_our_container(self) -> bool:
        """Only then does its process id mean anything to us. A host name proves nothing: two may be given the same."""
        return self.place == this_place() and self.host == socket.gethostname()


@cache
def this_place() -> str:
    """The machine, then the container. Containers share their kernel's boot id, but not their space of process ids."""
    with suppress(OSError):
        boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot_id} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


def report(database: Database, worker_id: str, state: WorkerState) -> None:
    values = {"machine": this_place(), "host": socket.gethostname(), "pid": os.getpid(), "state": state}
    with database.writing() as connection:
        known = connection.execute(update(workers).where(workers.c.id == worker_id).values(state=state, seen_at=Now()))
        if not known.rowcount:
            connection.execute(insert(workers).values(id=worker_id, seen_at=Now(), **values))


def alive(database: Database, stale_seconds: float) -> list[Worker]:
    with database.reading() as connection:
        rows = connection.execute(select(workers).where(workers.c.seen_at >= Now() - stale_seconds))
        return [Worker(row.id, row.machine, row.host, row.pid, row.state) for row in rows]


def forget(database: Database, worker_id: str) -> None:
    with database.writing() as connection:
        connection.execute(delete(workers).where(workers.c.id == worker_id))


def forget_silent(database: Database, stale_seconds: float) -> None:
    with database.writing() as connection:
        connection.execute(delete(workers).where(workers.c.seen_at < Now() - stale_seconds))
