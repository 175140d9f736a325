"""How many threads a solve gets."""

import os

from loky import cpu_count  # type: ignore[import-untyped]

MOST_DEFAULT_THREADS = 4


def default_threads(workers_on_machine: int = 1, workers_in_container: int | None = None) -> int:
    """An equal share of the cores for each solve that may run at once.

    All the workers on a machine share its cores. Those in one container also share its CPU quota and affinity.
    """
    usable: int = cpu_count()
    of_machine = (os.cpu_count() or 1) // max(1, workers_on_machine)
    of_container = usable // max(1, workers_in_container or workers_on_machine)
    return max(1, min(MOST_DEFAULT_THREADS, of_machine, of_container))
