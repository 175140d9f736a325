"""Which large pieces of work wait for which."""

import asyncio
import threading

import pytest

from app.http.offload import LARGE, offload, offload_file


@pytest.mark.parametrize(
    ("first", "second", "waits"),
    [
        ((offload_file, 30 * LARGE), (offload, 2 * LARGE), False),
        ((offload_file, 30 * LARGE), (offload, 30 * LARGE), False),
        ((offload_file, 30 * LARGE), (offload_file, 2 * LARGE), False),
        ((offload, 30 * LARGE), (offload, 2 * LARGE), False),
        ((offload, 100), (offload, 100), False),
        ((offload, 30 * LARGE), (offload, 20 * LARGE), True),
        ((offload_file, 30 * LARGE), (offload_file, 20 * LARGE), True),
    ],
)
def test_work_waits_only_for_its_own_kind_and_size(first, second, waits):
    release = threading.Event()

    async def race():
        holder = asyncio.create_task(first[0](first[1], release.wait))
        follower = asyncio.create_task(second[0](second[1], release.is_set))
        await asyncio.wait([follower], timeout=0.1 if waits else 30)
        release.set()
        await holder
        return await follower

    assert asyncio.run(race()) == waits
