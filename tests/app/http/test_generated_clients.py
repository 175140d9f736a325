"""Clients generated from the running service's OpenAPI document, as an integrator would make them."""

import json
import os
import subprocess
import zipfile

import pytest

from app.http.openapi import EXAMPLE_REPLAN, EXAMPLE_REQUEST
from tests.support.programs import node_modules, program, python_tool

PYTHON_PROGRAM = """
import io, json, sys
from client import Client
from client.api.files import export_schedule, import_orders
from client.api.schedules import create_schedule, get_gantt, get_request, list_schedules, replan_schedule
from client.models import ExportScheduleFormat, ImportOrdersBody, ReplanBody, RequestBody
from client.types import File

url, request, changes = json.loads(sys.argv[1])
client = Client(url, raise_on_unexpected_status=True, httpx_args={"trust_env": False})
first = create_schedule.sync(client=client, body=RequestBody.from_dict(request), wait=60)
assert get_request.sync(first.id, client=client).to_dict() == request
assert get_gantt.sync(first.id, client=client).bars
assert list_schedules.sync(client=client).items[0].id == first.id
assert replan_schedule.sync(first.id, client=client, body=ReplanBody.from_dict(changes), wait=60).operations
upload = ImportOrdersBody(File(io.BytesIO(json.dumps(request).encode()), "shop.json"))
assert import_orders.sync(client=client, body=upload, wait=60).operations
for kind in ExportScheduleFormat:
    with open(f"dispatch.{kind}", "wb") as file:
        file.write(export_schedule.sync(first.id, client=client, format_=kind).payload.read())
print(first.id)
"""

TYPESCRIPT_PROGRAM = f"""
import type {{ components }} from "./api";
type Schemas = components["schemas"];

export const request: Schemas["RequestBody"] = {json.dumps(EXAMPLE_REQUEST)};
export const changes: Schemas["ReplanBody"] = {json.dumps(EXAMPLE_REPLAN)};
export const late = (schedule: Schemas["Schedule"]): number | undefined => schedule.summary?.tardy_jobs;
// @ts-expect-error: what is required stays so.
export const empty: Schemas["RequestBody"] = {{}};
"""


@pytest.fixture
def run(embedded, tmp_path):
    (tmp_path / "openapi.json").write_bytes(embedded.client.get("/openapi.json").content)

    def run(*command):
        variables = {**os.environ, "PYTHONPATH": ""}
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_openapi_python_client_does_the_main_job_and_both_exports(embedded, run, tmp_path):
    tools = python_tool("openapi-python-client")
    (tmp_path / "no-formatting.yaml").write_text("post_hooks: []")
    options = ["--path=openapi.json", "--output-path=client", "--config=no-formatting.yaml", "--meta=none"]
    run(tools / "openapi-python-client", "generate", *options, "--fail-on-warning")
    schedule_id = run(
        tools / "python", "-c", PYTHON_PROGRAM, json.dumps([embedded.url, EXAMPLE_REQUEST, EXAMPLE_REPLAN])
    )
    sent = embedded.client.get(f"/schedules/{schedule_id.strip()}/export").content
    assert (tmp_path / "dispatch.csv").read_bytes() == sent
    with zipfile.ZipFile(tmp_path / "dispatch.xlsx") as workbook:
        assert workbook.testzip() is None


def test_openapi_typescript_takes_the_smallest_request_under_strict(run, tmp_path):
    tools = node_modules("openapi-typescript", "typescript") / ".bin"
    (tmp_path / "program.ts").write_text(TYPESCRIPT_PROGRAM)
    run(program("node"), tools / "openapi-typescript", "openapi.json", "--output", "api.ts")
    run(program("node"), tools / "tsc", "--strict", "--noEmit", "--lib", "es2020", "program.ts")
