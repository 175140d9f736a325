"""Shares threads between searches. A search is a generator that does a slice of work and yields how much."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

SLICE = 6_000_000
"""The most work between two returns to Python. A unit is a nanosecond or two."""


@dataclass(slots=True)
class Task:
    slices: Iterator[int]
    share: Callable[[], float] = lambda: 1.0
    charged: float = 0.0


def take_turns(tasks: Sequence[Task]) -> Iterator[int]:
    """Always run the task that is furthest behind its share. Counting work, not time, keeps one thread repeatable."""
    waiting = list(tasks)
    while waiting:
        task = min(waiting, key=lambda task: task.charged)
        work = next(task.slices, None)
        if work is None:
            waiting = [other for other in waiting if other is not task]
        else:
            task.charged += work / task.share()
        yield work or 0


@contextmanager
def in_background(searches: Sequence[Iterator[int]]) -> Generator[list[BaseException], None, None]:
    """Run each search on a thread of its own while the block lasts. The list receives their errors."""
    stop = threading.Event()
    errors: list[BaseException] = []

    def drain(search: Iterator[int]) -> None:
        try:
            for _ in search:
                if stop.is_set():
                    return
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=drain, args=(search,), name="search", daemon=True) for search in searches]
    for thread in threads:
        thread.start()
    try:
        yield errors
    finally:
        stop.set()
        for thread in threads:
            thread.join()
