"""What can be told from the packaging files without running them."""

import ast
import json
import re
import subprocess
import sys
import sysconfig
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from app.settings import Settings
from tests.packaging.project import PYPROJECT, ROOT, SHIPPED_FOLDERS, compose_services, dockerfile_steps, shipped_files
from tests.support.programs import CONDA_PACKAGES, node_modules, program

LOADED_BY_OTHERS = {
    "packaging": "kombu's Redis transport imports it",
    "psycopg": "SQLAlchemy's Postgres driver",
    "python-multipart": "Starlette reads uploads with it",
    "redis": "kombu's transport",
    "tzdata": "only its files are read",
    "fastapi-swagger": "only its files are served",
}


def assert_passes(tool, *arguments):
    script = Path(sysconfig.get_path("scripts"), tool)
    done = subprocess.run([script, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def imported_modules(source):
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_the_dependencies_are_what_the_product_imports():
    modules = {name for path in shipped_files() if path.suffix == ".py" for name in imported_modules(ROOT / path)}
    owners = packages_distributions()
    imported = {canonicalize_name(owners[name][0]) for name in modules - {*sys.stdlib_module_names, *SHIPPED_FOLDERS}}
    declared = {canonicalize_name(Requirement(line).name) for line in PYPROJECT["project"]["dependencies"]}
    assert declared == imported | LOADED_BY_OTHERS.keys()


def test_every_requirement_has_a_pin_that_meets_it_and_no_pin_has_an_address():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    pins = [re.fullmatch(r"([\w-]+)==([\w.]+)( ; [^/]+)?", line) for line in lines]
    assert all(pins)
    project = PYPROJECT["project"]
    lists = [project["dependencies"], PYPROJECT["build-system"]["requires"], *project["optional-dependencies"].values()]
    for requirement in (Requirement(line) for each in lists for line in each):
        versions = [pin[2] for pin in pins if pin[1] == canonicalize_name(requirement.name)]
        assert versions, f"{requirement} has no pin: run `make pins`"
        assert all(version in requirement.specifier for version in versions), f"{requirement}: run `make pins`"


def test_the_compose_file_meets_the_compose_schema():
    assert_passes("check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml")


def test_compose_publishes_only_the_api_and_only_on_loopback():
    published = {name: service["ports"] for name, service in compose_services().items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


def test_compose_hands_on_every_setting_and_no_unknown_one():
    named = {name for name in compose_services()["api"]["environment"] if name.startswith("DUELINE_")}
    assert named == {f"DUELINE_{field.upper()}" for field in Settings.model_fields}


def test_the_dockerfile_passes_its_linter():
    linter = node_modules("dockerfile-utils") / ".bin/dockerfile-utils"
    done = subprocess.run([program("node"), linter, "lint", "--json"], cwd=ROOT, capture_output=True, text=True)
    assert json.loads(done.stdout) == []


def test_the_tests_run_the_major_versions_that_compose_does():
    services = compose_services()
    for service, name in (("postgres", "postgres"), ("redis", "redis-server")):
        major = int(re.search(r":(\d+)", services[service]["image"])[1])
        assert CONDA_PACKAGES[name].endswith(f"={major}")


def test_the_image_does_not_run_as_root():
    assert int(dockerfile_steps("USER")[-1].partition(":")[0]) > 0


def test_the_image_is_given_all_that_the_wheel_is_built_from():
    copied = {name for step in dockerfile_steps("COPY") if "--from" not in step for name in step.split()[:-1]}
    let_in = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    files = {"pyproject.toml", "constraints.txt", PYPROJECT["project"]["readme"], "docker/sitecustomize.py"}
    assert copied == let_in == {*files, *SHIPPED_FOLDERS}
