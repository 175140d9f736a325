"""API keys, and the Host and Origin rules that guard a service without one."""

import asyncio
import re

import httpx
import pytest
from fastapi import Response
from typer.testing import CliRunner

from app.cli import commands
from app.http.access import Access
from app.settings import Settings, SettingsError, load_settings
from tests.support.service import Server, run_dueline
from tests.support.shops import assert_problem, small_shop

KEYS = ("first-secret", "second-secret")
READ_KEY = "terminal-secret"
ID = "0" * 32


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    settings = {"api_keys": ", ".join(KEYS), "log_level": "debug", "allowed_origins": "https://mes.example/"}
    with Server(tmp_path_factory.mktemp("locked"), wait_for_worker=False, read_keys=READ_KEY, **settings) as server:
        yield server


@pytest.fixture(scope="module")
def stranger(locked):
    with httpx.Client(base_url=locked.url, trust_env=False) as client:
        yield client


def test_every_route_but_health_needs_a_key(stranger):
    paths = stranger.get("/openapi.json").json()["paths"]
    guarded = [(method, path) for path in paths.keys() - {"/healthz", "/readyz"} for method in paths[path]]
    assert len(guarded) >= 12
    for method, path in guarded:
        answer = stranger.request(method, path.replace("{id}", ID))
        assert_problem(answer, 401)
        assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_a_read_key_is_refused_on_every_route_that_changes_anything(locked, stranger):
    paths = stranger.get("/openapi.json").json()["paths"]
    routes = [(method, path) for path in paths for method in paths[path]]
    assert sum(method != "get" for method, _ in routes) >= 13
    for method, template in routes:
        path = re.sub(r"\{\w+\}", ID, template)
        with_full_key = locked.client.request(method, path).status_code
        assert with_full_key not in (401, 403)
        for header in ({"X-API-Key": READ_KEY}, {"Authorization": f"Bearer {READ_KEY}"}):
            answer = stranger.request(method, path, headers=header)
            if method == "get":
                assert answer.status_code == with_full_key, path
            else:
                assert "may only read" in assert_problem(answer, 403)["detail"], path


def test_a_caller_can_ask_what_its_key_may_do(locked, stranger, embedded):
    assert stranger.get("/access", headers={"X-API-Key": READ_KEY}).json() == {"may_change": False}
    assert locked.client.get("/access").json() == embedded.client.get("/access").json() == {"may_change": True}


def test_the_command_line_takes_its_key_from_the_environment(locked):
    def said(key, *arguments):
        return (
            CliRunner().invoke(commands, ["plan", *arguments, "--url", locked.url], env={"DUELINE_API_KEY": key}).output
        )

    assert "DUELINE_API_KEY" in said(None, "list")
    assert said(READ_KEY, "list", "--json") == "[]\n"
    assert "may only read" in said(READ_KEY, "delete", "plant")


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"READ_KEYS": "a-secret"}, "needs DUELINE_API_KEYS"),
        ({"READ_KEYS": "a-secret", "API_KEYS": "b,a-secret"}, "in both"),
        ({"READ_KEYS": ",", "API_KEYS": "a-secret"}, "DUELINE_READ_KEYS: it is set but holds no key"),
        ({"WEBHOOK_URL": "http://127.0.0.1/a-secret"}, "needs DUELINE_WEBHOOK_SECRET"),
        ({"WEBHOOK_URL": "127.0.0.1/a-secret", "WEBHOOK_SECRET": "whsec_a2V5"}, "DUELINE_WEBHOOK_URL: give the whole"),
        ({"WEBHOOK_URL": "http://127.0.0.1/", "WEBHOOK_SECRET": "a-secret"}, "DUELINE_WEBHOOK_SECRET: give whsec_"),
    ],
)
def test_settings_that_would_not_protect_are_refused_and_not_repeated(monkeypatch, settings, named):
    for name, value in settings.items():
        monkeypatch.setenv(f"DUELINE_{name}", value)
    with pytest.raises(SettingsError, match=named) as refusal:
        load_settings()
    assert "a-secret" not in str(refusal.value)


@pytest.mark.parametrize("path", ["/", "/docs", "/openapi.json", "/healthz", "/readyz"])
def test_the_page_docs_and_health_need_no_key(stranger, path):
    assert stranger.get(path).status_code == 200


def test_the_docs_load_nothing_from_outside(stranger):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', stranger.get("/docs").text)
    assert len(addresses) == 3
    for address in addresses:
        assert address.startswith("docs/")
        assert stranger.get(f"/{address}").status_code == 200


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("header", ["X-API-Key: {}", "Authorization: Bearer {}", "Authorization: bearer {}"])
def test_each_key_works_in_each_header(stranger, header, key):
    name, value = header.format(key).split(": ")
    assert stranger.get("/schedules", headers={name: value, "Host": "dueline.example"}).status_code == 200


@pytest.mark.parametrize("key", [b"", b"first-secre", b"first-secret2", b"FIRST-SECRET", b"\xff\xfe"])
def test_a_wrong_key_is_refused(stranger, key):
    assert_problem(stranger.get("/schedules", headers={"X-API-Key": key}), 401)


def test_keys_are_never_logged(locked, stranger):
    schedule_id = locked.client.post("/schedules", json=small_shop()).json()["id"]
    assert locked.client.get(f"/schedules/{schedule_id}?key={KEYS[0]}").status_code == 200
    assert locked.client.post(f"/schedules?key={KEYS[0]}", json=small_shop()).status_code == 422
    stranger.get("/schedules", headers={"X-API-Key": "third-secret"})
    assert locked.events("Accepted", schedule_id=schedule_id)
    assert "-secret" not in locked.log
    assert "-secret" not in repr(Settings(api_keys=KEYS[0], database_url="postgresql://me:db-secret@localhost/x"))


def test_an_allowed_origin_passes_its_preflight(stranger):
    headers = {"Origin": "https://mes.example", "Access-Control-Request-Method": "POST"}
    answer = stranger.options("/schedules", headers=headers | {"Access-Control-Request-Headers": "x-api-key"})
    assert (answer.status_code, answer.headers["Access-Control-Allow-Origin"]) == (200, "https://mes.example")


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "127.0.0.1.example", "192.0.2.1", "["])
def test_with_no_key_a_foreign_host_is_refused(embedded, host):
    assert_problem(embedded.client.get("/schedules", headers={"Host": host}), 403)
    assert embedded.client.get("/healthz", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("origin", ["https://other.example", "null", "http://127.0.0.1:1", "http://localhost"])
def test_with_no_key_a_foreign_origin_is_refused(embedded, origin):
    assert_problem(embedded.client.post("/schedules", json=small_shop(), headers={"Origin": origin}), 403)


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:8000", "[::1]:8000"])
def test_with_no_key_the_own_page_is_served(embedded, host):
    assert embedded.client.get("/schedules", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


@pytest.mark.parametrize(
    ("settings", "headers", "code"),
    [
        ({"allowed_hosts": "api, Plant.example:80"}, {"Host": "plant.example:8000"}, 200),
        ({"allowed_hosts": "api"}, {"Host": "other.example"}, 403),
        ({"allow_unauthenticated": True}, {"Host": "192.0.2.1:8000"}, 200),
        ({"allow_unauthenticated": True}, {"Host": "other.example"}, 403),
        ({"allowed_origins": "https://mes.example"}, {"Host": "localhost", "Origin": "https://mes.example"}, 200),
        ({"api_keys": "k", "allowed_hosts": "api"}, {"Host": "other.example", "X-API-Key": "k"}, 403),
    ],
)
def test_settings_widen_or_narrow_the_rules(settings, headers, code):
    async def call():
        transport = httpx.ASGITransport(Access(Response(), Settings(**settings)))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.get("/schedules", headers=headers)

    assert asyncio.run(call()).status_code == code


def test_with_no_key_it_will_not_listen_beyond_loopback(tmp_path):
    refused = run_dueline("serve", "--host", "0.0.0.0", "--port", "0", database_url=f"sqlite:///{tmp_path}/x.db")
    assert refused.returncode == 1
    assert "DUELINE_API_KEYS" in refused.stderr
    assert "DUELINE_ALLOW_UNAUTHENTICATED" in refused.stderr
