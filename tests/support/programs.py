"""The programs that the tests run, each from its distributor, installed once into a cache folder.

`python -m tests.support.programs` gets them all ahead of a test run.
"""

import asyncio
import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import platformdirs

CONDA_PACKAGES = {
    "postgres": "postgresql=18",
    "redis-server": "redis-server=8",
    "nginx": "nginx=1",
    "node": "nodejs=24",
}
"""Postgres and Redis are at the major versions that Compose runs."""
NPM_PACKAGES = {
    "@biomejs/biome": "2.6.11",
    "dockerfile-utils": "0.16.3",
    "openapi-typescript": "7.13.0",
    "typescript": "5.9.3",
    "vis-timeline": "8.5.4",
}
PYTHON_TOOLS = {"openapi-python-client": "0.29.1"}
"""Each gets an environment of its own, because it needs older libraries than Dueline does."""


def cache_folder():
    # Postgres refuses to run as root, and the user that it runs as instead cannot enter root's home.
    place = platformdirs.site_cache_path if os.geteuid() == 0 else platformdirs.user_cache_path
    return place("dueline-tests", ensure_exists=True)


def program(name):
    """The path of one of CONDA_PACKAGES, from conda-forge."""
    package = CONDA_PACKAGES[name]

    async def install(folder):
        import rattler

        records = await rattler.solve(["conda-forge"], [package], virtual_packages=rattler.VirtualPackage.detect())
        await rattler.install(records, folder, show_progress=False)

    return _installed(package, lambda folder: asyncio.run(install(folder))) / "bin" / name


def node_environment():
    """For npm and its commands, which look for `node` on PATH."""
    return {**os.environ, "PATH": os.pathsep.join([str(program("node").parent), *os.get_exec_path()])}


def node_modules(*names):
    """A node_modules folder that holds these NPM_PACKAGES, and no peer that is not named."""
    packages = [f"{name}@{NPM_PACKAGES[name]}" for name in names]
    options = ["--legacy-peer-deps", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"]

    def install(folder):
        _run(
            program("node").with_name("npm"), "install", "--prefix", folder, *options, *packages, env=node_environment()
        )

    return _installed(" ".join(packages), install) / "node_modules"


def python_tool(name):
    """The bin folder of an environment that holds one of PYTHON_TOOLS."""
    requirement = f"{name}=={PYTHON_TOOLS[name]}"

    def install(folder):
        _run(sys.executable, "-m", "uv", "venv", "--python", sys.executable, folder)
        _run(sys.executable, "-m", "uv", "pip", "install", "--python", folder / "bin" / "python", requirement)

    return _installed(f"{requirement} {sys.implementation.cache_tag}", install) / "bin"


def _installed(what, install):
    """The folder that `install` fills. Test runs side by side take turns, and one cut short leaves nothing in use."""
    folder = cache_folder() / re.sub(r"[^\w.]+", "-", what).strip("-")
    finished = folder / ".finished"
    with Path(f"{folder}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not finished.exists():
            print(f"Installing {what} into {folder}", file=sys.stderr, flush=True)
            shutil.rmtree(folder, ignore_errors=True)
            try:
                install(folder)
            except Exception as error:
                raise RuntimeError(
                    f"The tests need {what}, which could not be installed. docs/install.md says where each "
                    f"program comes from.\n{error}"
                ) from None
            finished.touch()
    return folder


def _run(*command, env=None):
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)


if __name__ == "__main__":
    try:
        for each in CONDA_PACKAGES:
            print(f"{each}: {program(each)}")
        node_modules("dockerfile-utils")
        node_modules("openapi-typescript", "typescript")
        node_modules("vis-timeline")
        python_tool("openapi-python-client")
    except RuntimeError as missing:
        raise SystemExit(str(missing)) from None
