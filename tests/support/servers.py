"""Real Postgres, Redis and nginx servers on loopback, for tests and benchmarks.

with Postgres() as postgres, Redis() as redis:
    database_url, broker_url = postgres.fresh_database(), redis.fresh_database()
    redis.kill()
    redis.start()  # the same address, and empty
"""

import atexit
import grp
import itertools
import os
import pwd
import random
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psutil
import psycopg
import redis
from psycopg import sql
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.support.programs import program

HOST = "127.0.0.1"
PATIENCE_SECONDS = 60


def free_port():
    """Below the range for outgoing connections, so that none of them takes it while its server is down."""
    while True:
        port = random.SystemRandom().randrange(15_000, 32_000)
        with suppress(OSError), socket.socket() as probe:
            probe.bind((HOST, port))
            return port


class _Server:
    """Keeps its folder and its port from one start to the next, until `close`."""

    stop_signal = signal.SIGTERM
    abort_signal = "KILL"

    def __init__(self):
        # Short, because a Unix socket's path has room for about 100 characters.
        self.folder = Path(tempfile.mkdtemp(prefix=f"dueline-{type(self).__name__.lower()}-", dir="/tmp"))
        self.port = free_port()
        self._account = {}
        self._process = None
        self._watchdog = None
        self._frozen = []
        atexit.register(self.close)

    @property
    def running(self):
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self):
        return self._process.pid if self.running else None

    @property
    def log(self):
        return (self.folder / "server.log").read_text(errors="replace")

    def start(self):
        """Returns once it answers. Harmless if it runs already."""
        if self.running:
            self.resume()
            return self
        self.kill()
        detached = {"stdin": subprocess.DEVNULL, "cwd": self.folder, "start_new_session": True}
        with (self.folder / "server.log").open("ab") as log:
            self._process = subprocess.Popen(self._command(), stdout=log, stderr=log, **detached, **self._account)
        # Its input closes if this process is killed outright, and it then ends the server.
        pid = self._process.pid
        last_words = f"read _; kill -{self.abort_signal} {pid}; kill -CONT {pid}; rm -rf {self.folder}"
        self._watchdog = subprocess.Popen(["sh", "-c", last_words], stdin=subprocess.PIPE, start_new_session=True)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._answers():
            if not self.running or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"{type(self).__name__} did not start:\n{self.log}")
            time.sleep(0.02)
        return self

    def stop(self):
        """An orderly shutdown that drops its clients."""
        if self.running:
            self.resume()
            self._process.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(PATIENCE_SECONDS)
        self.kill()

    def kill(self):
        """A crash: KILL for the server and all its children."""
        if self._process is None:
            return
        self._watchdog.kill()
        self._watchdog.communicate()
        self.freeze()
        family, self._frozen = self._frozen, []
        _signal_each(family, signal.SIGKILL)
        self._process.wait()
        self._process = None
        # Postgres will not start again while an old child holds its shared memory.
        while any(map(_is_alive, family)):
            time.sleep(0.01)

    def restart(self):
        self.stop()
        return self.start()

    def freeze(self):
        """A hang: connections are still accepted, and nothing is answered."""
        if self.running and not self._frozen:
            parent = psutil.Process(self.pid)
            # The parent first, so that it starts no child after they are listed.
            parent.suspend()
            while _is_alive(parent) and parent.status() != psutil.STATUS_STOPPED:
                time.sleep(0.001)
            self._frozen = [parent, *parent.children(recursive=True)]
            _signal_each(self._frozen, signal.SIGSTOP)

    def resume(self):
        _signal_each(self._frozen, signal.SIGCONT)
        self._frozen = []

    @contextmanager
    def frozen(self):
        self.freeze()
        try:
            yield self
        finally:
            self.resume()

    def close(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)
        atexit.unregister(self.close)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.close()


def _signal_each(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Postgres(_Server):
    """Postgres 18. Data outlives a stop or a kill; `durable` also flushes it to disk, as in production."""

    stop_signal = signal.SIGINT
    abort_signal = "QUIT"

    def __init__(self, *, durable=False, user="postgres", password=None):
        self.programs = program("postgres").parent
        super().__init__()
        self._durable = durable
        self._login = f"{user}:{quote(password, safe='')}" if password else user
        self._numbers = itertools.count(1)
        options = [f"--username={user}", "--encoding=UTF8", "--locale=C", "--no-sync"]
        if password:
            (self.folder / "password").write_text(password)
            options += ["--auth=scram-sha-256", "--pwfile=password"]
        if os.geteuid() == 0:
            self._hand_over()
        initdb = [self.programs / "initdb", *options, "data"]
        made = subprocess.run(initdb, cwd=self.folder, capture_output=True, text=True, **self._account)
        if made.returncode:
            self.close()
            raise RuntimeError(f"initdb failed:\n{made.stdout}{made.stderr}")

    def _hand_over(self):
        """Postgres refuses to run as root."""
        nobody = pwd.getpwnam("nobody")
        self._account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        for path in (self.folder, *self.folder.rglob("*")):
            os.chown(path, nobody.pw_uid, nobody.pw_gid)

    def _command(self):
        places = ["-D", "data", "-h", HOST, "-p", str(self.port), "-k", self.folder]
        return [self.programs / "postgres", *places, "-c", "max_connections=200", *([] if self._durable else ["-F"])]

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url, connect_timeout=2):
            return True
        return False

    @property
    def url(self):
        return self.database_url("postgres")

    def database_url(self, name, *, unix_socket=False):
        if unix_socket:
            return f"postgresql://{self._login}@/{name}?host={self.folder}&port={self.port}"
        return f"postgresql://{self._login}@{HOST}:{self.port}/{name}"

    def fresh_database(self, name=None, *, unix_socket=False, encoding="UTF8"):
        """The URL of a new database with no tables."""
        name = name or f"dueline_{next(self._numbers)}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            create = sql.SQL("CREATE DATABASE {} TEMPLATE template0 ENCODING {}")
            connection.execute(create.format(sql.Identifier(name), encoding))
        return self.database_url(name, unix_socket=unix_socket)


class Redis(_Server):
    """Empty after every start, unless `options` for redis-server say otherwise."""

    DATABASES = 256

    def __init__(self, *options):
        self._program = program("redis-server")
        super().__init__()
        self._options = options
        self._numbers = itertools.cycle(range(1, self.DATABASES))

    def _command(self):
        places = ["--bind", HOST, "--port", str(self.port), "--unixsocket", self.folder / "redis.sock"]
        return [self._program, *places, "--save", "", "--databases", str(self.DATABASES), *self._options]

    def _answers(self):
        with suppress(redis.RedisError), self.client() as client:
            return client.ping()
        return False

    def client(self, number=0):
        return redis.Redis(HOST, self.port, number, socket_timeout=5, retry=Retry(NoBackoff(), 0))

    @property
    def url(self):
        return f"redis://{HOST}:{self.port}/0"

    def fresh_database(self, *, unix_socket=False):
        """The URL of an empty database of this server."""
        number = next(self._numbers)
        with self.client(number) as client:
            client.flushdb()
        if unix_socket:
            return f"redis+socket://{self.folder / 'redis.sock'}?virtual_host={number}"
        return f"redis://{HOST}:{self.port}/{number}"


class Nginx(_Server):
    """`configuration` is the inside of its one `server` block."""

    def __init__(self, configuration):
        self._program = program("nginx")
        super().__init__()
        self.url = f"http://{HOST}:{self.port}"
        buffers = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        user = f"user root {grp.getgrgid(0).gr_name};" if os.geteuid() == 0 else ""
        (self.folder / "nginx.conf").write_text(
            f"{user} daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}\n"
            f"http {{ access_log off; {buffers} server {{ listen {HOST}:{self.port};\n{configuration} }} }}"
        )

    def _command(self):
        return [self._program, "-p", self.folder, "-c", self.folder / "nginx.conf"]

    def _answers(self):
        with suppress(OSError), socket.create_connection((HOST, self.port)):
            return True
        return False
