"""The programs that the tests run, each from its distributor, installed once into a cache folder.

`python -m tests.support.programs` gets them all ahead of a test run.
"""

import asyncio
import fcntl
import functools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import platformdirs


class Program(NamedTuple):
    conda_package: str
    majors: range
    """The versions that will do when the machine has one."""
    companions: tuple[str, ...] = ()
    """Commands that must lie beside it."""
    folders: tuple[str, ...] = ()
    """Where distributions put it, off PATH."""
    version_flag: str = "--version"


# Postgres and Redis are at the major versions that Compose runs.
PROGRAMS = {
    "postgres": Program(
        "postgresql=18", range(18, 19), ("initdb", "pg_isready"), ("/usr/lib/postgresql/18/bin", "/usr/pgsql-18/bin")
    ),
    "redis-server": Program("redis-server=8", range(8, 9), ("redis-cli",)),
    "nginx": Program("nginx=1", range(1, 2), folders=("/usr/sbin",), version_flag="-v"),
    "node": Program("nodejs=24", range(20, 100), ("npm",)),
}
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


@functools.cache
def program(name):
    """The path of one of PROGRAMS: the machine's own if its version will do, else conda-forge's."""
    if found := on_this_machine(name):
        return found
    package = PROGRAMS[name].conda_package
    install = _with_micromamba if shutil.which("micromamba") else _with_rattler
    return _installed(package, lambda folder: install(package, folder)) / "bin" / name


def on_this_machine(name):
    wanted = PROGRAMS[name]
    for folder in (*os.get_exec_path(), *wanted.folders):
        if found := shutil.which(name, path=folder):
            beside = [Path(found).parent, Path(found).resolve().parent]
            home = next((each for each in beside if all((each / other).exists() for other in wanted.companions)), None)
            if home and _major_version(found, wanted.version_flag) in wanted.majors:
                return home / name
    return None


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


def _major_version(command, flag):
    said = subprocess.run([command, flag], capture_output=True, text=True)
    number = re.search(r"(\d+)\.\d", said.stdout + said.stderr)
    return number and int(number[1])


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
                    f"The tests need {what}, which could not be installed. docs/install.md says where they look "
                    f"for each program.\n{error}"
                ) from None
            finished.touch()
    return folder


def _run(*command, env=None):
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)


def _with_micromamba(package, folder):
    _run("micromamba", "create", "--yes", "--prefix", folder, "--override-channels", "--channel=conda-forge", package)


def _with_rattler(package, folder):
    import rattler

    async def install():
        records = await rattler.solve(["conda-forge"], [package], virtual_packages=rattler.VirtualPackage.detect())
        await rattler.install(records, folder, show_progress=False)

    asyncio.run(install())


if __name__ == "__main__":
    try:
        for each in PROGRAMS:
            print(f"{each}: {program(each)}")
        node_modules("dockerfile-utils")
        node_modules("openapi-typescript", "typescript")
        python_tool("openapi-python-client")
    except RuntimeError as missing:
        raise SystemExit(str(missing)) from None
