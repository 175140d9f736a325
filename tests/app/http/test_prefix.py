"""The service under a path prefix, behind a real nginx that is set up as the manual says."""

import re
from pathlib import Path

import httpx
import pytest

from app.settings import Settings
from tests.support.servers import Nginx
from tests.support.service import Server
from tests.support.shops import assert_problem, small_shop

MANUAL = (Path(__file__).parents[3] / "docs/operations.md").read_text()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("prefix"), wait_for_worker=False, root_path="/dueline", api_keys="key"
    ) as server:
        yield server


@pytest.fixture(scope="module", params=["/", ""], ids=["prefix taken off", "prefix left on"])
def client(request, service):
    location = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
    with (
        Nginx(location.replace("http://127.0.0.1:8000/", service.url + request.param)) as nginx,
        httpx.Client(base_url=nginx.url, headers={"X-API-Key": "key"}, timeout=90, trust_env=False) as client,
    ):
        yield client


def test_location_leads_to_the_schedule(client):
    posted = client.post("/dueline/schedules", json=small_shop())
    assert posted.headers["Location"] == f"/dueline/schedules/{posted.json()['id']}"
    assert client.get(posted.headers["Location"]).json()["id"] == posted.json()["id"]


def test_a_redirect_keeps_the_prefix_and_names_no_scheme(client):
    assert client.get("/dueline/schedules/?limit=1").headers["Location"] == "/dueline/schedules?limit=1"
    assert client.post("/dueline/schedules/", json=small_shop(), follow_redirects=True).status_code == 202


def test_the_page_and_swagger_stay_inside_and_need_no_key(client):
    no_key = {"X-API-Key": ""}
    for address in ("/dueline", "/dueline/docs"):
        page = client.get(address, headers=no_key, follow_redirects=True)
        assets = re.findall(r'(?:src|href)="([^"#]+\.(?:js|css))"', page.text)
        assert {client.get(page.url.join(asset), headers=no_key).status_code for asset in assets} == {200}
    assert client.get("/dueline/openapi.json", headers=no_key).json()["servers"] == [{"url": "/dueline"}]
    assert client.get("/dueline/readyz", headers=no_key).status_code == 200
    assert_problem(client.get("/dueline/schedules", headers=no_key), 401)


def test_a_call_that_bypasses_the_proxy_works(service):
    assert service.client.get("/readyz").status_code == 200
    assert service.client.get("/dueline").headers["Location"] == "/dueline/"


def test_without_a_prefix_a_redirect_names_no_scheme_either(embedded):
    assert embedded.client.get("/schedules/").headers["Location"] == "/schedules"


@pytest.mark.parametrize(("given", "read"), [("/", ""), ("dueline/", "/dueline"), ("/apps/plan-1", "/apps/plan-1")])
def test_slashes_around_the_prefix_do_not_matter(given, read):
    assert Settings(root_path=given).root_path == read
