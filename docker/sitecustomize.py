"""Picks the fastest of the image's compiled solvers that this processor can run.

Python imports this at every start, so it also reaches `docker exec` and a command that replaces the entry point.
numba keeps compiled code by processor model, so code for the builder's own model would be compiled again elsewhere.
"""

import os
from pathlib import Path

_V3_FLAGS = {"abm", "avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "movbe", "xsave"}
"""What x86-64-v3 adds to v2, which NumPy needs anyway, under Linux's names."""


def runnable_targets(cpu_info: Path = Path("/proc/cpuinfo")) -> list[str]:
    """LLVM's names for them, the fastest first."""
    with cpu_info.open() as lines:
        flags = next((line.split() for line in lines if line.startswith("flags")), [])
    return ["x86-64-v3", "generic"] if _V3_FLAGS.issubset(flags) else ["generic"]


def choose_target() -> None:
    """A cache folder of the operator's own holds no target's folder, so the solver is compiled for this very model."""
    if "NUMBA_CPU_NAME" in os.environ or not (cache := os.environ.get("DUELINE_CACHE_DIR")):
        return
    for target in runnable_targets():
        if (folder := Path(cache, target)).is_dir():
            os.environ.update(NUMBA_CPU_NAME=target, NUMBA_CPU_FEATURES="", DUELINE_CACHE_DIR=str(folder))
            return


choose_target()
