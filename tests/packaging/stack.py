import os
import re
import subprocess
from contextlib import ExitStack

import httpx

from tests.packaging.project import compose_services, image_health_check
from tests.support.programs import program
from tests.support.servers import Postgres, Redis, free_port
from tests.support.service import Command, environment, until


class ComposeStack(ExitStack):
    """The Compose file's services as local processes. Only host names and port numbers differ from the file's."""

    def __init__(self, installed, folder, **shell):
        super().__init__()
        self.services = compose_services(**shell)
        self._installed, self._folder = installed, folder

    def up(self):
        made = self.services["postgres"]["environment"]
        postgres = self.enter_context(Postgres(user=made["POSTGRES_USER"], password=made["POSTGRES_PASSWORD"]))
        postgres.fresh_database(made["POSTGRES_DB"])
        redis = self.enter_context(Redis(*self.services["redis"]["command"][1:]))
        self._ports = {"5432": postgres.port, "6379": redis.port, "8000": free_port()}
        self._path = os.pathsep.join(map(str, [self._installed, postgres.programs, program("redis-server").parent]))
        assert self.is_healthy("postgres")
        assert self.is_healthy("redis")

        migration = self._run("migrate", self.services["migrate"]["command"])
        assert migration.returncode == 0, migration.stderr
        api, worker = self._launch("api"), self._launch("worker")
        api.wait_for_log("Serving on")
        worker.wait_until_ready()
        address = self._local(self.services["api"]["ports"][0].rpartition(":")[0])
        client = self.enter_context(httpx.Client(base_url=f"http://{address}", timeout=90, trust_env=False))
        until(lambda: client.get("/readyz").json()["broker"] == "ok", what=f"the broker; see {api.log_path}")
        return client

    def is_healthy(self, name):
        check = self.services[name].get("healthcheck", {}).get("test") or ["CMD", *image_health_check()]
        return self._run(name, check[1:]).returncode == 0

    def _local(self, text):
        text = re.sub(r"(?<=[@/])(postgres|redis)(?=:\d)", "127.0.0.1", str(text or ""))
        return re.sub(r"\b(5432|6379|8000)\b", lambda port: str(self._ports[port[0]]), text)

    def _settings(self, name):
        given = {key: self._local(value) for key, value in self.services[name].get("environment", {}).items()}
        return {"database_url": None, "PATH": self._path, "PYTHONPATH": "", **given}

    def _run(self, name, command):
        variables = environment(**self._settings(name))
        return subprocess.run([*map(self._local, command)], cwd=self._folder, env=variables, capture_output=True)

    def _launch(self, name):
        command = Command(
            self._folder, launcher=map(self._local, self.services[name]["command"]), **self._settings(name)
        )
        self.callback(command.stop)
        return command.launch()
