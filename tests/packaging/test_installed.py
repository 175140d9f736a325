"""The built wheel, installed far from the checkout with only the dependencies that it declares.

Both ways of running it are in this file so that they share one installation when files are run in parallel.
"""

import json
import re
import subprocess
import zipfile
from pathlib import Path

from tests.packaging.main_job import ORDER_LIST, REQUEST, assert_solved, do_main_job
from tests.packaging.project import shipped_files
from tests.packaging.stack import ComposeStack
from tests.support.service import Server, environment


def test_the_wheel_holds_every_file_of_the_product_and_no_other(wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = {Path(name) for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {"app" / path if path.parts[0] == "migrations" else path for path in shipped_files()}


def test_serve_needs_no_setting_and_does_every_job(installed, tmp_path):
    unset = {"database_url": None, "PYTHONPATH": "", "XDG_DATA_HOME": tmp_path / "data"}
    with Server(tmp_path, launcher=[installed / "dueline"], **unset) as server:
        client = server.client
        address = do_main_job(client)
        assert (tmp_path / "data/dueline/dueline.db").exists()

        settings = json.dumps({"stages": REQUEST["stages"]})
        files = {"file": ("orders.csv", ORDER_LIST)}
        assert_solved(client.post("/schedules/import?wait=60", files=files, data={"settings": settings}).json())
        assert client.get(f"{address}/export?format=xlsx").content.startswith(b"PK")

        for page in ("/", "/docs"):
            assets = re.findall(r'(?:src|href)="([^"#]+\.(?:js|css))"', client.get(page).text)
            assert assets
            assert {client.get(f"/{asset.lstrip('./')}").status_code for asset in assets} == {200}


def test_solve_reads_an_order_list(installed, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDER_LIST)
    command = [installed / "dueline", "solve", "orders.csv", "--stage", "Cut=1", "--stage", "Pack=1", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(PYTHONPATH=""), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_solved(json.loads(done.stdout))


def test_the_compose_services_do_the_main_job_out_of_the_box(installed, tmp_path):
    with ComposeStack(installed, tmp_path) as stack:
        client = stack.up()
        do_main_job(client)
        assert stack.is_healthy("api")
        assert stack.is_healthy("worker")
        assert client.get("/schedules", headers={"Host": "api:8000"}).status_code == 200
        assert client.get("/schedules", headers={"Host": "elsewhere.example"}).status_code == 403
    assert not stack.is_healthy("api")


def test_the_compose_services_take_keys_and_a_password_from_the_shell(installed, tmp_path):
    with ComposeStack(installed, tmp_path, DUELINE_API_KEYS="first,second", POSTGRES_PASSWORD="p@ss/w%rd") as stack:
        client = stack.up()
        assert client.get("/schedules").status_code == 401
        client.headers["X-API-Key"] = "second"
        do_main_job(client)
        assert stack.is_healthy("api")
