"""Default threads follow a container's CPU quota. The files are laid out as each kind of system shows them."""

import os

import pytest

from dueline import cores

VERSION_1 = "5:memory:/docker/abc\n4:cpu,cpuacct:/docker/abc\n0::/\n"


def version_1(time):
    return {"cpu,cpuacct/cpu.cfs_quota_us": f"{time}\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/\n", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/\n", {"cpu.max": "max 100000\n"}, None),
        ("0::/pod/app\n", {"pod/cpu.max": "50000 100000\n", "pod/app/cpu.max": "200000 100000\n"}, 0.5),
        (VERSION_1, version_1(200_000), 2),
        (VERSION_1, version_1(-1), None),
        (None, {}, None),
    ],
)
def test_the_quota_is_the_tightest_that_binds_the_process(tmp_path, groups, files, quota):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups} if groups else {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(
    ("quota", "workers", "threads"),
    [(None, (1,), 4), (None, (8,), 2), (0.5, (1,), 1), (1.5, (1,), 2), (4, (2,), 2), (3, (4, 1), 3), (3, (8, 1), 2)],
)
def test_threads_are_a_share_of_the_cores_and_of_the_quota(monkeypatch, quota, workers, threads):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(cores, "cpu_quota", lambda: quota)
    assert cores.default_threads(*workers) == threads
