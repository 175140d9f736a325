"""The whole Celery deployment as real processes: its own Postgres and Redis, the API and workers."""

from contextlib import ExitStack

from tests.support.servers import Postgres, Redis
from tests.support.service import Server, Worker, run_dueline


class Stack:
    """Keywords are settings. `durable` makes Postgres flush to disk, as in production."""

    def __init__(self, folder, workers=1, *, unix_sockets=False, durable=False, **settings):
        self.folder = folder
        self.settings = settings
        self._worker_count = workers
        self._unix_sockets = unix_sockets
        self._durable = durable

    def __enter__(self):
        with ExitStack() as parts:
            self.postgres = parts.enter_context(Postgres(durable=self._durable))
            self.redis = parts.enter_context(Redis())
            self.settings["database_url"] = self.postgres.fresh_database(unix_socket=self._unix_sockets)
            self.settings["broker_url"] = self.redis.fresh_database(unix_socket=self._unix_sockets)
            migrated = run_dueline("migrate", **self.settings)
            assert migrated.returncode == 0, migrated.stderr
            self.server = Server(self.folder, **self.settings)
            self.workers = [Worker(self.folder, **self.settings) for _ in range(self._worker_count)]
            for command in (self.server, *self.workers):
                parts.callback(command.launch().stop)
            for command in (self.server, *self.workers):
                command.wait_until_ready()
            self._parts = parts.pop_all()
        return self

    def __exit__(self, *_):
        self._parts.close()
