"""Runs CPU-bound work off the event loop."""

from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")

LARGE = 2**20

_large_work: RunVar[CapacityLimiter] = RunVar("large_work")


async def offload(size: int, work: Callable[[*Arguments], T], *args: *Arguments) -> T:
    """Work on `size` bytes. Large pieces take turns: each needs much memory, and all share one GIL."""
    if size < LARGE:
        return await to_thread.run_sync(work, *args)
    if _large_work.get(None) is None:
        _large_work.set(CapacityLimiter(1))
    return await to_thread.run_sync(work, *args, limiter=_large_work.get())
