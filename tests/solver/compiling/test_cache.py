"""The kernel cache, on one tiny kernel. Each `start` declares it anew, as a new process would."""

import errno
import importlib.util
import os
import resource
import tempfile
import time

import pytest
from numba.core import caching

from dueline.solver.compiling import cache

TINY = """
from dueline.solver.compiling.jit import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def folder(monkeypatch, tmp_path):
    folder = tmp_path / "cache/kernels-1.0"
    monkeypatch.setattr(cache, "cache_folder", lambda: folder)
    cache._say_unsaved.cache_clear()
    return folder


@pytest.fixture
def start(folder, tmp_path):
    (tmp_path / "tiny.py").write_text(TINY)

    def start():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return "loaded" if module.double.stats.cache_hits else "compiled"

    return start


def make_old(*files):
    then = time.time() - (cache.UNUSED_DAYS + 1) * 86_400
    for file in files:
        os.utime(file, (then, then))


def blank_the_machine_code(content):
    at = content.index(b"\x7fELF") if b"\x7fELF" in content else len(content) // 2
    return content[:at] + bytes(64) + content[at + 64 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:100], blank_the_machine_code])
def test_a_damaged_file_is_compiled_again_once(start, folder, suffix, damage):
    start()
    (file,) = folder.glob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == ["compiled", "loaded"]


def test_a_kernel_that_does_not_fit_on_the_disk_runs_and_is_saved_later(start, folder, caplog):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        save = caching.IndexDataCacheFile._save_data

        def save_with_no_room(*arguments):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
            try:
                save(*arguments)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, usual)

        patch.setattr(caching.IndexDataCacheFile, "_save_data", save_with_no_room)
        assert [start(), start()] == ["compiled", "compiled"]
    assert caplog.text.count("DUELINE_CACHE_DIR") == 1
    assert not list(folder.glob("*.tmp.*"))
    assert [start(), start()] == ["compiled", "loaded"]


def test_a_read_only_cache_is_read_in_place_with_no_temporary_folder(start, monkeypatch, caplog):
    """Permissions do not bind root, so the refusals are staged."""
    start()

    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    for module, name in ((tempfile, "TemporaryFile"), (tempfile, "mkdtemp"), (os, "utime"), (os, "replace")):
        monkeypatch.setattr(module, name, refuse)
    assert not cache.can_save()
    assert start() == "loaded"
    assert not caplog.text


def test_a_folder_that_cannot_be_made_is_named_and_the_kernel_runs(start, folder, caplog):
    folder.parent.write_text("a file")
    assert start() == "compiled"
    assert str(folder) in caplog.text


def test_a_change_to_an_imported_module_renames_the_kernel(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "_LIBRARY", tmp_path)
    (tmp_path := tmp_path / "solver").mkdir()
    (tmp_path / "caller.py").write_text("from dueline.solver.middle import helper\n")
    (tmp_path / "middle.py").write_text("from dueline.solver.callee import (\n    LIMIT,\n)\n")
    digests = []
    for limit in (1, 2, 1):
        (tmp_path / "callee.py").write_text(f"LIMIT = {limit}\n")
        cache.source_digest.cache_clear()
        digests.append(cache.source_digest(tmp_path / "caller.py"))
    cache.source_digest.cache_clear()
    assert digests[0] == digests[2] != digests[1]


def test_only_our_files_that_were_long_unused_are_removed(start, folder):
    start()
    in_use = set(folder.iterdir())
    former = folder.with_name("kernels-0123456789abcdef")
    former.mkdir()
    unused = [folder / "old-1.py311.nbi", folder / "compiled-old", former / "old-1.py311.1.nbc"]
    foreign, recent = folder / "notes.txt", folder / "other-2.py311.nbi"
    for file in (*unused, foreign, recent):
        file.touch()
    make_old(*unused, foreign, *in_use)

    assert start() == "loaded"
    cache.remove_unused()
    assert set(folder.iterdir()) == {*in_use, foreign, recent}
    assert not former.exists()
