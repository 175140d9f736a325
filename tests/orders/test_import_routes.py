"""Import and export on a real server."""

import io
import json

import openpyxl
import pytest

from tests.orders.lists import CLEAN, HEADER, SETTINGS, read, workbook
from tests.support.service import Server

WITH_TOTAL = f"{CLEAN}Total,1245,72.5,\n".encode()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("orders")) as server:
        yield server.client


def upload(client, content, query="", settings=SETTINGS, **options):
    data = {"settings": json.dumps(settings)}
    return client.post(f"/schedules/import{query}", files={"file": ("orders.csv", content)}, data=data, **options)


def count(client):
    return len(client.get("/schedules").json()["items"])


def test_from_an_order_list_to_a_dispatch_list(client):
    reply = upload(client, WITH_TOTAL, "?wait=30")
    assert reply.status_code == 201
    assert reply.json()["summary"]["optimal"]
    assert "Left out as totals: row 5." in reply.json()["warnings"]

    text = client.get(f"{reply.headers['Location']}/export")
    assert text.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert text.headers["Content-Disposition"].startswith("attachment")
    assert len(text.text.splitlines()) == 1 + 5
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{reply.headers['Location']}/export?format=xlsx").content))
    assert {cell.value for cell in book.active["D"]} == {"Order", "007", "Jörg-1", "B9"}
    assert client.get(f"{reply.headers['Location']}/export?format=pdf").status_code == 422


def test_a_dry_run_gives_the_request_and_the_notes_and_stores_nothing(client):
    before = count(client)
    reply = upload(client, WITH_TOTAL, "?dry_run=true")
    assert (reply.status_code, reply.json()) == (200, read(CLEAN).request)
    assert json.loads(reply.headers["Dueline-Notes"])[0] == "Left out as totals: row 5."
    assert count(client) == before


def test_settings_may_be_a_file_and_the_list_a_workbook(client):
    content = workbook([HEADER.split(","), ["A", 1, 2, 30]])
    files = {"file": ("orders.xlsx", content), "settings": ("settings.json", json.dumps(SETTINGS).encode("utf-16"))}
    reply = client.post("/schedules/import?dry_run=true", files=files)
    assert reply.json()["jobs"] == [{"id": "A", "processing_times": [1, 2], "due_date": 30}]


def test_an_import_is_safe_to_repeat_with_a_key(client):
    first, second = (upload(client, CLEAN.encode(), headers={"Idempotency-Key": "week-20"}) for _ in range(2))
    assert first.status_code == 202
    assert first.json()["id"] == second.json()["id"]


def test_a_preview_needs_only_the_file(client):
    reply = client.post("/schedules/import/preview", files={"file": ("orders.csv", CLEAN.encode())})
    assert [stage["name"] for stage in reply.json()["suggested_stages"]] == ["Saw", "Weld"]


FILE = {"file": ("orders.csv", CLEAN.encode())}


@pytest.mark.parametrize(
    ("form", "status", "pointer"),
    [
        ({"files": FILE}, 422, "/settings/stages"),
        ({"files": FILE, "data": {"settings": "{"}}, 422, "/settings"),
        ({"files": FILE, "data": {"settings": "[]"}}, 422, "/settings"),
        ({"files": FILE, "data": {"date_order": "dmy"}}, 422, "/settings"),
        ({"files": {"settings": (None, "{}")}}, 422, "/file"),
        ({"files": {"file": ("a.pdf", b"%PDF-1.7")}, "data": {"settings": json.dumps(SETTINGS)}}, 422, "/file"),
        ({"files": FILE, "data": {"settings": json.dumps(SETTINGS)}, "params": {"dry-run": "true"}}, 422, "/query"),
        ({"content": CLEAN}, 415, None),
        ({"content": "no boundary", "headers": {"Content-Type": "multipart/form-data"}}, 400, None),
    ],
)
def test_a_bad_upload_gets_a_problem_document_and_stores_nothing(client, form, status, pointer):
    before = count(client)
    reply = client.post("/schedules/import", **form)
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "application/problem+json")
    assert reply.json().get("errors", [{}])[0].get("pointer") == pointer
    assert count(client) == before


def test_there_is_no_export_of_an_unknown_schedule(client):
    assert client.get("/schedules/00000000-0000-0000-0000-000000000000/export").status_code == 404


def test_routings_come_as_a_second_file_for_a_preview_an_import_and_a_re_plan(client):
    files = {
        "file": ("a.csv", b"Order,Item,Due\nA,X,oops\n"),
        "routes": ("b.csv", b"Item,Work center,Minutes\nX,Saw,5\n"),
    }
    assert client.post("/schedules/import/preview", files=files).json()["suggested_stages"][0]["name"] == "Saw"
    settings = json.dumps({**SETTINGS, "cells": {"C2": "60"}})
    first = client.post("/schedules/import?wait=30", files=files, data={"settings": settings}).headers["Location"]
    assert "cells" not in client.get(f"{first}/shop").json()
    files["file"] = ("a.csv", b"Order,Item,Due\nB,X,90\n")
    request = client.post(f"{first}/replan/import?dry_run=true", files=files).json()
    assert [(job["id"], job["processing_times"], job["due_date"]) for job in request["jobs"]] == [("B", [5, 0], 90)]


def test_a_stock_sheet_is_answered_with_materials(client):
    def post(content):
        return client.post("/materials/import", files={"file": content}, data={"settings": json.dumps(SETTINGS)})

    assert post(b"Material,Stock\nSteel,5\n").json()["materials"] == [{"name": "Steel", "stock": 5}]
    assert post(b"%PDF").status_code == 422
