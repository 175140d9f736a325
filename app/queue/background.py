"""What `serve` and `worker` both keep running: the sweeper, the publisher and the child processes."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.queue.supervisor import Supervisor
from app.queue.sweeper import Sweeper
from app.settings import Settings
from app.store.database import Database

if TYPE_CHECKING:
    from app.queue.broker import Broker


class Background:
    def __init__(self, settings: Settings, database: Database, children: Supervisor) -> None:
        self.children = children
        self.broker = _connect(settings.broker_url) if settings.broker_url else None
        self._sweeper = Sweeper(settings, database, self.broker, self.announce)
        self._frozen_seconds = settings.stale_seconds + 10

    def start(self, on_report: Callable[[str], None] = lambda _: None) -> None:
        if self.broker is not None:
            self.broker.start()
        self.children.watch(on_report, self._sweeper.worker_ended, self._frozen_seconds)
        self._sweeper.start()

    def announce(self, schedule_id: str) -> None:
        """Tells the workers that a schedule is queued. Never blocks."""
        if self.broker is not None:
            self.broker.publish(schedule_id)
        else:
            self.children.wake()

    def stop(self) -> None:
        self._sweeper.stop()
        self.children.stop()
        if self.broker is not None:
            self.broker.stop()


def _connect(url: str) -> "Broker":
    # Celery is slow to import, and the embedded mode has no use for it.
    from app.queue.broker import Broker

    return Broker(url)
