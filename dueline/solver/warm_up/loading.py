"""Gets every kernel ready. With an empty cache, two child processes compile half each.

That halves the first start, and keeps the compiler's memory out of the process that solves. Whatever the children
leave undone is compiled here, so their failure costs only time.
"""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from pathlib import Path

from llvmlite.binding import get_host_cpu_name  # type: ignore[import-untyped]

from dueline.solver.compiling.cache import cache_folder, can_save, mark_used, remove_unused, source_digest
from dueline.solver.warm_up.first_calls import HALVES


def load_kernels(cores: int) -> None:
    # numba keeps code apart by these, so one cache can be full for one machine and empty for the next.
    machine = f"{sys.implementation.cache_tag}-{get_host_cpu_name()}"
    marker = cache_folder() / f"compiled-{source_digest(Path(__file__))}-{machine}"
    # In a frozen program or an application server, `sys.executable` is the host.
    can_start_python = Path(sys.executable or "").name.startswith("python")
    is_filled = os.access(marker, os.F_OK)
    if not is_filled and cores > 1 and can_start_python and can_save():
        with contextlib.suppress(OSError):
            _compile_in_children()
    for half in HALVES:
        half()
    if is_filled:
        mark_used(marker)
    else:
        with contextlib.suppress(OSError):
            marker.touch()
        remove_unused()


def _compile_in_children() -> None:
    environment = os.environ | {
        "DUELINE_CACHE_DIR": str(cache_folder().parent),
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    with contextlib.ExitStack() as stack:
        children = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(number)],
                    env=environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
            )
            for number in range(len(HALVES))
        ]
        for child in children:
            child.wait()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()  # The compiler makes millions of objects that all stay in use.
    HALVES[int(sys.argv[1])]()
    os._exit(0)
