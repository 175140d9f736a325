"""Keeps compiled kernels between starts. The cache only saves time: whatever is wrong with it, the kernels run."""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import re
import tempfile
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import config
from numba.core.caching import FunctionCache, IndexDataCacheFile, UserWideCacheLocator

logger = logging.getLogger(__name__)

UNUSED_DAYS = 30
"""Long enough that a rollback, or another version that shares the folder, still finds its kernels."""

_LIBRARY = Path(__file__).parents[2]
_SOLVER_IMPORT = re.compile(rb"^from dueline\.(solver\.[\w.]+|open_time|aims) import", re.MULTILINE)
_OUR_FILE = re.compile(r".+\.nb[ic](\.tmp\.\w+)?|compiled-.+")


@functools.cache
def cache_folder() -> Path:
    root = Path(os.environ.get("DUELINE_CACHE_DIR") or platformdirs.user_cache_path("dueline"))
    return root / f"kernels-{numba.__version__}{'-checked' * bool(os.environ.get('NUMBA_BOUNDSCHECK'))}"


def can_save() -> bool:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder(), buffering=0) as probe:
            probe.write(b"room")
    except OSError:
        return False
    return True


def mark_used(file: Path) -> None:
    with contextlib.suppress(OSError):
        os.utime(file)


def remove_unused() -> None:
    """Clears out what other versions left. A process that still runs one has its kernels in memory."""
    cutoff = time.time() - UNUSED_DAYS * 86_400
    with contextlib.suppress(OSError):
        owner = cache_folder().stat().st_uid
        for file in list(cache_folder().parent.glob("kernels-*/*")):
            with contextlib.suppress(OSError):
                found = file.lstat()
                if _OUR_FILE.fullmatch(file.name) and found.st_mtime < cutoff and found.st_uid == owner:
                    file.unlink()
                    file.parent.rmdir()  # Refused until the last file is gone.


@functools.cache
def source_digest(module: Path) -> str:
    """Covers the module and all that it imports from the solver: numba misses a change to a callee in another file."""
    source = module.read_bytes()
    digest = hashlib.sha256(source)
    for name in _SOLVER_IMPORT.findall(source):
        digest.update(source_digest(_LIBRARY.joinpath(*name.decode().split(".")).with_suffix(".py")).encode())
    return digest.hexdigest()[:16]


class KernelLocator(UserWideCacheLocator):
    """Points numba at `cache_folder`, wherever the package is installed, and names each kernel after its sources."""

    def ensure_cache_path(self) -> None:
        """numba's own check would refuse even to read a folder that it cannot write to."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_disambiguator(self) -> str:
        return source_digest(Path(self._py_file))

    def get_source_stamp(self) -> str:
        """By content, not by date, so that a reinstall of the same code keeps the cache."""
        return source_digest(Path(self._py_file))


class KernelCache(FunctionCache):
    """numba's cache, but a damaged file is compiled again and a failed save is no error."""

    def __init__(self, function: Callable[..., Any]) -> None:
        settings: Any = config
        usual_locators = settings.CACHE_LOCATOR_CLASSES
        # Only for this call, so that a host program's own numba code keeps its cache.
        settings.CACHE_LOCATOR_CLASSES = f"{__name__}.{KernelLocator.__name__}"
        try:
            super().__init__(function)  # type: ignore[no-untyped-call]
        finally:
            settings.CACHE_LOCATOR_CLASSES = usual_locators
        self._cache_file = _CheckedFiles(  # type: ignore[no-untyped-call]
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            cache_folder().mkdir(parents=True, exist_ok=True)
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        except OSError as error:
            _say_unsaved(error.strerror)


class _CheckedFiles(IndexDataCacheFile):
    """Takes a damaged file for a missing one, which numba then writes anew. Unpickling one can raise any error."""

    def _load_index(self) -> Any:
        with contextlib.suppress(Exception):
            index = super()._load_index()  # type: ignore[no-untyped-call]
            mark_used(Path(self._index_path))
            return index
        return {}

    def _load_data(self, name: str) -> Any:
        with contextlib.suppress(Exception):
            checksum, pickled = super()._load_data(name)  # type: ignore[no-untyped-call]
            # Damaged machine code unpickles well, and crashes the process that runs it.
            if checksum == zlib.crc32(pickled):
                mark_used(Path(self._data_path(name)))  # type: ignore[no-untyped-call]
                return pickle.loads(pickled)
        return None

    def _save_data(self, name: str, data: Any) -> None:
        pickled = self._dump(data)  # type: ignore[no-untyped-call]
        super()._save_data(name, (zlib.crc32(pickled), pickled))  # type: ignore[no-untyped-call]


@functools.cache
def _say_unsaved(reason: str | None) -> None:
    logger.warning(
        "The compiled solver cannot be kept in %s (%s), so every start compiles it again. "
        "Set DUELINE_CACHE_DIR to a writable folder with 20 MB free.",
        cache_folder(),
        reason,
    )
