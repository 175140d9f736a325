"""`dueline plan`, against a running service."""

import json
import re
import subprocess
import uuid
from pathlib import Path

from typer.testing import CliRunner

from app.cli import commands
from tests.support.plans import child, new_plan
from tests.support.servers import free_port
from tests.support.service import environment

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"


def plan(server, *arguments, status=0, input=None):
    settings = {"DUELINE_URL": server.url}
    done = CliRunner().invoke(commands, ["plan", *map(str, arguments)], input, settings, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.stderr if status else done.stdout


def test_a_day_from_the_shell(embedded, tmp_path):
    name = f"Werk Süd [red]{uuid.uuid4().hex[:6]}"
    settings = json.loads((EXAMPLES / "orders.settings.json").read_text()) | {"time_limit_seconds": 0}
    (tmp_path / "shop.json").write_text(json.dumps(settings))
    first = ("put", name, EXAMPLES / "orders.csv", "--settings", tmp_path / "shop.json")
    assert f"{name}: version 1 is in force" in plan(embedded, *first, "--by", "Anna")
    assert "--replace" in plan(embedded, *first, status=1)

    breakdown = json.dumps({"downtime": [{"machine": "Print-1", "start": 200, "end": 300}]})
    assert "version 2 is in force. Print-1 down" in plan(embedded, "replan", name, "-", "--now", "60", input=breakdown)
    fresh = plan(embedded, "replan", name, "--orders", EXAMPLES / "orders.csv", "--by", "\x1b[2JERP", "--json")
    assert json.loads(fresh)["plan"] == {"name": name, "version": 3, "published": True}
    restored = json.loads(plan(embedded, "restore", name, 2, "--by", "Ben", "--json"))
    assert json.loads(plan(embedded, "show", name, "--after-version", 3, "--json")) == restored

    history = plan(embedded, "versions", name)
    assert re.search(
        r"4 .* Ben +Back to version 2 .*\n +3 .* \\x1b\[2JERP +New list orders.csv.*\n.*\n +1 .* Anna", history
    )
    assert name in plan(embedded, "list", "--limit", 1)
    feed = json.loads(plan(embedded, "operations", name, "--machine", "Print-1", "--limit", 2, "--json"))
    table = plan(embedded, "operations", name, "--machine", "Print-1", "--limit", 2)
    assert re.findall(r"Print-1 +(\S+) +2027-03-15", table) == [item["job"] for item in feed["items"]] != []

    assert "version 5" in plan(embedded, "put", name, EXAMPLES / "orders.json", "--replace")
    plan(embedded, "delete", name)
    assert "no plan of this name" in plan(embedded, "show", name, status=1)


def test_a_wrong_turn_gets_a_sentence_and_changes_nothing(embedded):
    path, first = new_plan(embedded)
    name, one, other = path.removeprefix("/plans/"), child(embedded, first, now=1), child(embedded, first, now=2)
    plan(embedded, "put", name, one["id"])
    embedded.client.delete(f"/schedules/{first['id']}")
    for arguments, said in (
        (("put", name, other["id"]), "--replace"),
        (("put", "never-made", EXAMPLES / "orders.csv"), "--settings"),
        (("put", "never-made", "missing.json"), "Cannot read missing.json"),
        (("restore", name, 9), "no version 9"),
        (("restore", name, 1), "has been deleted"),
        (("replan", name, "--now", "soon"), "ISO 8601"),
        (("replan", name, EXAMPLES / "orders.csv"), "Cannot use"),
        (("operations", name, "--machine", "Cut1"), '"Cut-1"'),
        (("delete", f"../schedules/{other['id']}"), "slash"),
        (("delete", ".."), "A plan's name"),
        (("show", name, "--url", f"http://127.0.0.1:{free_port()}"), "Cannot reach"),
    ):
        assert said in plan(embedded, *arguments, status=1), arguments
    assert embedded.client.get(path).json()["version"] == 2


def test_the_readmes_day_runs(embedded):
    (day,) = [
        block for block in re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.S) if "/plans/" in block
    ]
    script = day.replace("http://127.0.0.1:8000", embedded.url)
    subprocess.run(
        ["bash", "-e", "-c", script], cwd=ROOT, env=environment(), check=True, capture_output=True, timeout=90
    )
    versions = embedded.client.get("/plans/smt-line/versions").json()["items"]
    assert [each["version"] for each in versions] == [4, 3, 2, 1]
