"""Runs CPU-bound work off the event loop.

Large pieces take turns, because each needs much memory and all share one GIL. A piece waits only for others of its own
kind and of about its own size, so a chart never waits for an export, nor a small plant for a large one.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Literal, TypeVar, TypeVarTuple

from anyio import CapacityLimiter, to_thread

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")
WorkKind = Literal["document", "file"]

LARGE = 2**20
_SIZE_RATIO = 4
"""Pieces that take turns differ in size by less than this factor."""

_turns: defaultdict[tuple[WorkKind, int], CapacityLimiter] = defaultdict(lambda: CapacityLimiter(1))


async def offload(size: int, work: Callable[[*Arguments], T], *args: *Arguments) -> T:
    """Works on `size` bytes of JSON."""
    return await to_thread.run_sync(work, *args, limiter=_turn("document", size))


async def offload_file(size: int, work: Callable[[*Arguments], T], *args: *Arguments) -> T:
    """Reads or writes a spreadsheet, which takes many times as long as JSON of the same size."""
    return await to_thread.run_sync(work, *args, limiter=_turn("file", size))


def _turn(kind: WorkKind, size: int) -> CapacityLimiter | None:
    return None if size < LARGE else _turns[kind, int(math.log(size / LARGE, _SIZE_RATIO))]
