"""How many cores this process may use, and so how many threads a solve gets."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

MOST_DEFAULT_THREADS = 4


def default_threads(workers: int = 1, workers_under_quota: int | None = None) -> int:
    """An equal share of the usable cores for each solve that may run at once.

    `workers` share the machine. A CPU quota is shared by them all too, unless `workers_under_quota` says by how many.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    share = cores // max(1, workers)
    if (quota := cpu_quota()) is not None:
        share = min(share, math.ceil(quota) // max(1, workers_under_quota or workers))
    return max(1, min(MOST_DEFAULT_THREADS, share))


def cpu_quota(root: Path = Path("/")) -> float | None:
    """The cores' worth of time that Linux allows, as `docker --cpus`, Kubernetes or systemd's CPUQuota set it."""
    quotas = []
    for folder in _control_groups(root):
        # No limit reads "max" in version 2 of control groups, and -1 in version 1.
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                time, period = (int(word) for name in names for word in (folder / name).read_text().split())
                if time > 0 and period > 0:
                    quotas.append(time / period)
    return min(quotas, default=None)


def _control_groups(root: Path) -> Iterator[Path]:
    """This process's group and those above it, whose limits bind it too. A container sees its own group at the top."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                yield from (root / "sys/fs/cgroup" / controllers / each for each in (group, *group.parents))
