"""The published contract: a snapshot that shows any change, each release's promises, and Schemathesis."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.contract import breaks
from tests.support.shops import small_shop, solve

SNAPSHOT = Path(__file__).parents[3] / "docs/openapi.json"
RELEASES = Path(__file__).with_name("releases")
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


def test_the_document_matches_its_snapshot(embedded):
    """After a change that breaks no client, run this test with DUELINE_TEST_UPDATE=1."""
    document = embedded.client.get("/openapi.json").json()
    if os.environ.get("DUELINE_TEST_UPDATE"):
        SNAPSHOT.write_text(json.dumps(document, indent=2) + "\n")
    assert document == json.loads(SNAPSHOT.read_text())


@pytest.mark.parametrize("release", sorted(RELEASES.glob("*.json")), ids=lambda path: path.stem)
def test_a_client_of_a_release_keeps_working(embedded, release):
    """These files never change. A new release adds its own, as `python -m tests.support.contract` prints it."""
    assert breaks(json.loads(release.read_text()), embedded.client.get("/openapi.json").json()) == []


def _schemas(document):
    return document["components"]["schemas"]


def _list_parameters(document):
    return document["paths"]["/schedules"]["get"]["parameters"]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda document: document["paths"]["/schedules/{id}"].pop("patch"), "patch /schedules/{id}"),
        (lambda document: document["paths"]["/schedules"]["post"]["responses"].pop("201"), "201"),
        (lambda document: document["paths"]["/schedules"]["post"].update(operationId="post"), "create_schedule"),
        (lambda document: _list_parameters(document).pop(0), "status"),
        (lambda document: _list_parameters(document)[0].update(required=True), "status"),
        (lambda document: _schemas(document)["JobBody"]["properties"].pop("weight"), "weight"),
        (lambda document: _schemas(document)["JobBody"]["required"].append("weight"), "weight"),
        (lambda document: _schemas(document)["Summary"]["properties"]["found_by"]["enum"].remove("edd"), "edd"),
        (lambda document: _schemas(document)["Summary"]["required"].remove("makespan"), "makespan"),
        (lambda document: _schemas(document)["Operation"]["properties"]["start"].update(type="string"), "start"),
    ],
)
def test_a_break_would_be_noticed(change, named):
    released, changed = (json.loads((RELEASES / "0.2.0.json").read_text()) for _ in range(2))
    change(changed)
    assert named in "".join(breaks(released, changed))


def test_every_error_is_a_problem_document(embedded):
    for path in embedded.client.get("/openapi.json").json()["paths"].values():
        for operation in path.values():
            for code, response in operation["responses"].items():
                assert (list(response.get("content", ())) == ["application/problem+json"]) == (int(code) >= 400)


def test_the_examples_run(embedded):
    paths = embedded.client.get("/openapi.json").json()["paths"]

    def example(path):
        return paths[path]["post"]["requestBody"]["content"]["application/json"]["example"]

    first = solve(embedded, example("/schedules"))
    second = embedded.client.post(f"/schedules/{first['id']}/replan?wait=60", json=example("/schedules/{id}/replan"))
    third = embedded.client.post(f"/schedules/{first['id']}/promise?wait=60", json=example("/schedules/{id}/promise"))
    assert [each["status"] for each in (first, second.json(), third.json())] == ["completed"] * 3


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(server, tmp_path):
    """DUELINE_TEST_EXAMPLES=300 makes a long run, and DUELINE_TEST_SEED another one."""
    # With real ids the routes get past their 404. Delete has its own, or it would remove the other.
    kept, doomed = (solve(server, small_shop(start="2027-03-01T06:00:00Z"))["id"] for _ in range(2))
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\n"path.id" = "{kept}"\n"path.other" = "{kept}"\n'
        f'[[operations]]\ninclude-method = "DELETE"\nparameters = {{ "path.id" = "{doomed}" }}\n'
        # Nobody changes the plans that it makes, so a wait for their next version would run to its end.
        '[[operations]]\ninclude-operation-id = "get_plan"\nparameters = { "query.wait" = 0.05 }\n'
    )
    examples = os.environ.get("DUELINE_TEST_EXAMPLES")
    options = {
        "--checks": ",".join(CHECKS),
        "--phases": "examples,coverage,fuzzing,stateful" if examples else "examples,fuzzing",
        "--max-examples": examples or "8",
        "--seed": os.environ.get("DUELINE_TEST_SEED", "1"),
        "--suppress-health-check": "all",
        "--request-timeout": "90",
    }
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    run = subprocess.run(
        [*command, *(f"{name}={value}" for name, value in options.items())],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    assert not server.events(level="error")
