"""Default threads are a share of the machine's cores, and of those that this process may use."""

import os
import subprocess
import sys

import pytest

from dueline import cores


@pytest.mark.parametrize(
    ("usable", "workers", "threads"),
    [(16, (1,), 4), (16, (8,), 2), (1, (1,), 1), (2, (4,), 1), (4, (2,), 2), (3, (4, 1), 3), (3, (8, 1), 2)],
)
def test_threads_are_a_share_of_the_machine_and_of_the_container(monkeypatch, usable, workers, threads):
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr(cores, "cpu_count", lambda: usable)
    assert cores.default_threads(*workers) == threads


def test_a_process_that_is_pinned_to_one_core_gets_one_thread():
    script = (
        "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
        "from dueline.cores import default_threads; print(default_threads())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
