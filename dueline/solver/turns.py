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
    is_done: bool = False


def take_turns(tasks: Sequence[Task]) -> Iterator[int]:
    """Always run the task that is furthest behind its share. Counting work, not time, keeps one thread repeatable."""
    waiting = list(tasks)
    while waiting:
        task = min(waiting, key=lambda task: task.charged)
        work = next(task.slices, None)
        if work is None:
            task.is_done, waiting = True, [other for other in waiting if other is not task]
        else:
            task.charged += work / task.share()
        yield work or 0


def until(is_over: Callable[[], bool], slices: Iterator[int]) -> Generator[int, None, None]:
    """Closes `slices` in the end, which stops any threads that it runs."""
    try:
        while not is_over() and (work := next(slices, None)) is not None:
            yield work
    finally:
        if isinstance(slices, Generator):
            slices.close()


def up_to(most_work: int, slices: Iterator[int]) -> Iterator[int]:
    """`slices` can go on afterwards."""
    while most_work > 0 and (work := next(slices, None)) is not None:
        most_work -= work
        yield work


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


def side_by_side(own: Iterator[int], others: Sequence[Iterator[int]]) -> Generator[int, None, None]:
    """Run `own` here until it ends, and each of the others on a thread of its own meanwhile."""
    with in_background(others) as errors:
        for work in own:
            yield work
            if errors:
                raise errors[0]
