"""Keeps Python's cycle collector out of the way while a large document is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """What is made meanwhile stays in use, so the collector would scan the whole heap again and again in vain.

    Only the caller that turned it off turns it on, which makes this safe to nest and to use on several threads.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
