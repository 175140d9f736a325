"""Kernels are compiled once: a later process loads them, even from a read-only folder, and no solve compiles more."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from dueline.solver import code_cache
from dueline.solving import warm_up

# Prints the kernels that were compiled or never called by `warm_up`, and those that solves then needed in other types.
SECOND_PROCESS = """
import importlib, itertools, json, pkgutil
from numba.core.dispatcher import Dispatcher
from dueline.solver import kernels
from dueline.solving import warm_up
from tests.solver.parts import problem_of, search_sets, solved
from tests.solver.random_shops import MIXES, pair_shop, random_shop

names = [f"{kernels.__name__}.{each.name}" for each in pkgutil.iter_modules(kernels.__path__)]
modules = [importlib.import_module(name) for name in names]
found = {name: value for module in modules for name, value in vars(module).items() if isinstance(value, Dispatcher)}
warm_up()
signatures = {name: len(kernel.signatures) for name, kernel in found.items()}
compiled = [name for name, kernel in found.items() if kernel.stats.cache_misses]
for seed in range(60):
    request = random_shop(seed, list(MIXES.values())[seed % 5], jobs=(1, 2, 7, 7, 7, 7, 30, 130), stages=(1, 2, 4))
    asked = itertools.count()
    assert solved(request, should_stop=lambda: next(asked) > 30).stop_reason != "solver_failed"
    search_sets(problem_of(random_shop(seed)))
    search_sets(problem_of(pair_shop(seed)))
for count in (1, 6):
    jobs = [{"id": job, "processing_times": [2 + job, 9 - job], "due_date": 16} for job in range(count)]
    solved({"algorithm": "choi-lee", "stages": [{"machines": 2}] * 2, "jobs": jobs})
late = [name for name, kernel in found.items() if len(kernel.signatures) != signatures[name]]
print(json.dumps({"kernels": len(found), "compiled": compiled, "compiled_in_a_solve": late}))
"""


def test_a_second_process_compiles_nothing_from_a_read_only_cache_and_warm_up_covers_every_solve(tmp_path):
    warm_up()
    folder = shutil.copytree(code_cache.cache_folder(), tmp_path / f"kernels-{code_cache._source_digest()}")
    before = {file.name: file.stat().st_mtime_ns for file in folder.iterdir()}
    folder.chmod(0o555)
    try:
        result = subprocess.run(
            [sys.executable, "-c", SECOND_PROCESS],
            env=os.environ | {"DUELINE_CACHE_DIR": str(tmp_path)},
            cwd=Path(__file__).parents[2],
            capture_output=True,
            text=True,
            check=False,
        )
    finally:
        folder.chmod(0o755)
    assert result.returncode == 0, result.stderr
    report = json.loads(result.stdout)
    assert report.pop("kernels") > 10
    assert report == {"compiled": [], "compiled_in_a_solve": []}
    assert {file.name: file.stat().st_mtime_ns for file in folder.iterdir()} == before


@pytest.fixture
def choose_folder(monkeypatch, tmp_path):
    """`cache_folder` as a new process would run it, with its temporary folders kept inside the test's."""
    monkeypatch.setenv("DUELINE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return code_cache.cache_folder.__wrapped__


def test_a_folder_that_refuses_writes_is_copied(choose_folder, monkeypatch):
    """Permissions do not bind root, so the refusal is staged."""
    usual = choose_folder()
    (usual / "kernel.nbi").write_text("compiled")

    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    copy = choose_folder()
    assert copy != usual
    assert (copy / "kernel.nbi").read_text() == "compiled"


def test_a_folder_that_cannot_be_made_gives_way_to_a_temporary_one(choose_folder, tmp_path):
    (tmp_path / "cache").write_text("a file")
    folder = choose_folder()
    assert folder.is_relative_to(tmp_path)
    assert list(folder.iterdir()) == []


def test_a_change_to_any_kernel_gives_another_folder(choose_folder, monkeypatch, tmp_path):
    package = shutil.copytree(Path(code_cache.__file__).parent, tmp_path / "solver")
    folders = [choose_folder()]
    monkeypatch.setattr(code_cache, "__file__", str(package / "code_cache.py"))
    assert choose_folder() == folders[0]
    for source in (package / "kernels").glob("*.py"):
        source.write_text(source.read_text() + "\n")
        folders.append(choose_folder())
    assert len(set(folders)) == len(folders) > 10
