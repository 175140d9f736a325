"""The page's files as the service sends them."""

import re

import httpx
import pytest

from app.http.routes.page import PAGE_FOLDER


def test_every_file_is_served_without_a_key_and_under_the_policy(locked_server):
    files = [path for path in PAGE_FOLDER.rglob("*") if path.is_file()]
    assert PAGE_FOLDER / "index.html" in files
    with httpx.Client(base_url=locked_server.url, trust_env=False) as keyless:
        for path in files:
            response = keyless.get(f"/static/{path.relative_to(PAGE_FOLDER).as_posix()}")
            assert response.content == path.read_bytes()
            assert response.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_an_unchanged_file_is_not_sent_twice(open_server):
    etag = open_server.client.get("/").headers["ETag"]
    assert open_server.client.get("/", headers={"If-None-Match": etag}).status_code == 304


def test_a_browser_keeps_the_files_of_this_edition_only(open_server):
    script = re.search(r'src="(static/@\w+/scripts/main.js)"', open_server.client.get("/").text)[1]
    assert "immutable" in open_server.client.get(f"/{script}").headers["Cache-Control"]
    assert open_server.client.get("/static/@another/scripts/main.js").headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize(
    "path",
    ["missing.js", "scripts", "..%2F..%2Fdocs%2Fopenapi.json", "%00.js", pytest.param("a" * 5000 + ".js", id="long")],
)
def test_nothing_else_is_served(open_server, path):
    response = open_server.client.get(f"/static/{path}")
    assert (response.status_code, response.headers["Content-Type"]) == (404, "application/problem+json")
