"""A process id shows a worker to be dead only if it is one of this container's."""

import socket
import subprocess
from contextlib import closing

import pytest
from sqlalchemy import update

from app.queue.sweeper import Sweeper
from app.settings import Settings
from app.store import intake, lifecycle, reading, roster
from app.store.database import Database
from app.store.migrate import migrate
from app.store.stored_json import Packed
from app.store.tables import workers


@pytest.mark.parametrize(("elsewhere", "status"), [(False, "queued"), (True, "running")])
def test_a_worker_under_our_host_name_with_a_process_id_that_we_do_not_see(tmp_path, elsewhere, status):
    with subprocess.Popen(["true"]) as gone:
        pass
    place = f"{roster.this_place().split()[0]} pid:[1]" if elsewhere else roster.this_place()
    with closing(Database(f"sqlite:///{tmp_path}/dueline.db")) as database:
        migrate(database)
        intake.create(database, intake.NewSchedule(None, [], {"request": Packed.of({})}), 1)
        held = lifecycle.claim(database, "worker")
        roster.report(database, "worker", "ready")
        with database.writing() as connection:
            connection.execute(update(workers).values(pid=gone.pid, machine=place))
        (worker,) = roster.alive(database, 60)
        assert (worker.host, worker.shares_our_cores) == (socket.gethostname(), True)

        Sweeper(Settings(), database, None, lambda _: None)._sweep()
        assert reading.read(database, held.id).status["status"] == status
