import subprocess
import sys
import venv

import pytest

from tests.packaging.project import ROOT


def uv(*arguments):
    """From uv's cache where it can, so that the tests also run without a network."""
    for options in (["--offline"], []):
        done = subprocess.run([sys.executable, "-m", "uv", *arguments, *options], cwd=ROOT, capture_output=True)
        if done.returncode == 0:
            return
    pytest.fail(done.stderr.decode())


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """Built from the source archive, as a release would be."""
    folder = tmp_path_factory.mktemp("dist")
    uv("build", "--python", sys.executable, "--build-constraint", "constraints.txt", "--out-dir", folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    """The bin folder of a new environment that holds the wheel and its declared dependencies, and nothing else."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=True)
    uv("pip", "install", "--python", folder / "bin" / "python", "--constraint", "constraints.txt", wheel)
    return folder / "bin"
