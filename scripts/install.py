"""`python scripts/install.py FOLDER [EXTRA ...]` installs this checkout, at the pinned versions, into an environment.

It needs only the standard library, and does nothing if the environment is already up to date.
"""

import hashlib
import importlib.util
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import TypedDict

ROOT = Path(__file__).resolve().parent.parent
PINS = "constraints.txt"
PYTHON = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
# Through the link, in case this runs in the very environment that it has to replace.
BASE_PYTHON = Path(sys.executable).resolve()
NO_INSTALLER = (
    "This Python comes without pip, which Debian and Ubuntu ship separately.\n"
    "Run `sudo apt-get install python{}.{}-venv`, or put `uv` on PATH, and try again."
).format(*sys.version_info[:2])


class Record(TypedDict):
    """What an environment holds. It cannot be moved, nor used with another Python: `identity` tells."""

    identity: str
    pins: str
    extras: list[str]


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=quiet, check=False).returncode == 0
    except OSError:
        return False


def create(folder: Path) -> None:
    if folder.exists() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
        sys.exit(f"{folder} is not a Python environment. Name another folder with VENV=.")
    options = [] if importlib.util.find_spec("ensurepip") else ["--without-pip"]
    if not succeeds(BASE_PYTHON, "-m", "venv", "--clear", *options, folder):
        sys.exit(f"Could not create an environment in {folder}.")


def installers(python: Path) -> list[list[str | Path]]:
    """Commands that install into this environment. uv is much the quicker; pip knows the user's mirror and proxy."""
    pips: list[list[str | Path]] = [[python, "-m", "pip"], [BASE_PYTHON, "-m", "pip", "--python", python]]
    pip = next(([*each, "install"] for each in pips if succeeds(*each, "--version", quiet=True)), None)
    own_uv = python.with_stem("uv")
    if pip and not own_uv.exists():
        succeeds(*pip, "--quiet", "--disable-pip-version-check", "--constraint", PINS, "uv")
    uv = own_uv if own_uv.exists() else shutil.which("uv")
    commands: list[list[str | Path]] = []
    if uv:
        commands.append([uv, "pip", "install", "--python", python, "--build-constraint", PINS])
    if pip:
        commands.append(pip)
    return commands or sys.exit(NO_INSTALLER)


def install(python: Path, extras: list[str]) -> None:
    commands = installers(python)
    packages = ["--editable", f".[{','.join(extras)}]" if extras else ".", "uv"]
    if not any(succeeds(*command, "--quiet", "--constraint", PINS, *packages) for command in commands):
        sys.exit("The installation failed; the messages above say why.")


def main(folder: Path, extras: list[str]) -> None:
    python, record_file = folder / PYTHON, folder / "dueline-install.json"
    pins = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + (ROOT / PINS).read_bytes()).hexdigest()
    identity = f"{ROOT} {folder} Python {sys.version_info.major}.{sys.version_info.minor}"
    held: Record = {"identity": identity, "pins": "", "extras": []}
    if record_file.exists():
        held = json.loads(record_file.read_text())
    wanted: Record = {"identity": identity, "pins": pins, "extras": sorted({*held["extras"], *extras})}

    if held["identity"] != identity or not python.exists():
        create(folder)
    elif held == wanted:
        return
    print(f"Installing Dueline and what it needs into {folder}", flush=True)
    install(python, wanted["extras"])
    record_file.write_text(json.dumps(wanted))


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]).resolve(), sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)
