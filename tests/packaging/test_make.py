"""The Makefile's installation, on a copy of the project."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.packaging.project import ROOT, SHIPPED_FOLDERS


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "a folder"
    for name in SHIPPED_FOLDERS:
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Makefile", "README.md", "constraints.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


def make(folder, *arguments):
    # A make that runs these tests hands its own variables down through the environment.
    variables = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "ARGS", "VENV")}
    return subprocess.run(["make", *arguments], cwd=folder, env=variables, capture_output=True, text=True)


def test_an_old_python_is_named_and_nothing_is_installed(clone):
    old = clone / "old-python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.2\n')
    old.chmod(0o755)
    done = make(clone, "run", "PYTHON=./old-python")
    assert done.returncode
    assert "needs Python 3.11 or later, but ./old-python is Python 3.9.2" in done.stderr
    assert not (clone / ".venv").exists()


def test_a_folder_that_is_not_an_environment_is_left_alone(clone):
    done = make(clone, "install", "VENV=app", f"PYTHON={sys.executable}")
    assert "is not a Python environment" in done.stderr
    assert (clone / "app/settings.py").exists()


def test_run_installs_once_and_again_when_the_pins_change(clone):
    def installs():
        done = make(clone, "run", "ARGS=--help", f"PYTHON={sys.executable}")
        assert "dueline serve" in done.stdout, done.stderr
        return "Installing" in done.stdout

    assert installs()
    assert not installs()
    with (clone / "constraints.txt").open("a") as pins:
        pins.write("# changed\n")
    assert installs()
