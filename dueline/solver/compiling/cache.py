"""Where compiled kernels are kept between starts."""

import atexit
import contextlib
import functools
import hashlib
import os
import shutil
import tempfile
from pathlib import Path

import numba
import platformdirs
from numba.core.caching import UserWideCacheLocator


@functools.cache
def cache_folder() -> Path:
    """A writable folder named after the kernel sources: numba itself misses a change to a callee in another file."""
    root = Path(os.environ.get("DUELINE_CACHE_DIR") or platformdirs.user_cache_path("dueline"))
    folder = root / f"kernels-{_source_digest()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _writable_copy(folder)
    return folder


def _source_digest() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{numba.__version__} {os.environ.get('NUMBA_BOUNDSCHECK')}".encode())
    for source in [package / "jit.py", *sorted((package / "kernels").glob("*.py"))]:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _writable_copy(folder: Path) -> Path:
    """numba refuses even to read a cache that it cannot write to."""
    copy = Path(tempfile.mkdtemp(prefix="dueline-kernels-")) / folder.name
    copy.mkdir()
    atexit.register(shutil.rmtree, copy.parent, ignore_errors=True)
    with contextlib.suppress(OSError):
        for file in folder.iterdir():
            shutil.copyfile(file, copy / file.name)
    return copy


class KernelLocator(UserWideCacheLocator):
    """Points numba at `cache_folder`, wherever the package is installed."""

    def get_cache_path(self) -> str:
        return str(cache_folder())
