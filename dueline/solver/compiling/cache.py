"""Where compiled kernels are kept between starts."""

import atexit
import contextlib
import functools
import hashlib
import os
import re
import shutil
import tempfile
from pathlib import Path

import numba
import platformdirs
from numba.core.caching import UserWideCacheLocator

_SOLVER = Path(__file__).parents[1]
_SOLVER_IMPORT = re.compile(rb"^from dueline\.solver\.([\w.]+) import", re.MULTILINE)


@functools.cache
def cache_folder() -> Path:
    root = Path(os.environ.get("DUELINE_CACHE_DIR") or platformdirs.user_cache_path("dueline"))
    folder = root / f"kernels-{numba.__version__}{'-checked' * bool(os.environ.get('NUMBA_BOUNDSCHECK'))}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _writable_copy(folder)
    return folder


@functools.cache
def source_digest(module: Path) -> str:
    """Covers the module and all that it imports from the solver: numba misses a change to a callee in another file."""
    source = module.read_bytes()
    digest = hashlib.sha256(source)
    for name in _SOLVER_IMPORT.findall(source):
        digest.update(source_digest(_SOLVER.joinpath(*name.decode().split(".")).with_suffix(".py")).encode())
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
    """Points numba at `cache_folder`, wherever the package is installed, and names each kernel after its sources."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_disambiguator(self) -> str:
        return source_digest(Path(self._py_file))

    def get_source_stamp(self) -> str:
        """By content, not by date, so that a reinstall of the same code keeps the cache."""
        return source_digest(Path(self._py_file))
