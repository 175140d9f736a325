"""The project's packaging files, read as their own tools read them."""

import json
import re
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
SHIPPED_FOLDERS = ("dueline", "app", "worker", "migrations")


def shipped_files():
    files = (path for folder in SHIPPED_FOLDERS for path in (ROOT / folder).rglob("*") if path.is_file())
    return [path.relative_to(ROOT) for path in files if "__pycache__" not in path.parts and path.name[0] != "."]


def compose_services(**shell):
    text = (ROOT / "docker-compose.yml").read_text()
    filled_in = re.sub(r"\$\{(\w+):-(.*?)\}", lambda use: shell.get(use[1]) or use[2], text)
    return yaml.safe_load(filled_in)["services"]


def dockerfile_steps(keyword):
    """The arguments of each instruction of this kind."""
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(rf"^{keyword} +(.*)$", text, re.MULTILINE)


def image_health_check():
    return json.loads(dockerfile_steps("HEALTHCHECK")[-1].partition("CMD")[2])
