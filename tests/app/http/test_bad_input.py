"""Bad input gets a short problem document and stores nothing; input as real tools send it is read."""

import gzip
import json
import urllib.error
import urllib.request

import pytest

from dueline.request.limits import MAX_BODY_BYTES
from tests.support.shops import assert_problem, small_shop, solve

GOOD = json.dumps(small_shop(name="MARKER"))
BAD_BODIES = {
    "empty": b"",
    "cut off": GOOD[:-20].encode(),
    "not an object": b"[1]",
    "NaN": GOOD.replace("11", "NaN").encode(),
    "NaN in metadata": (GOOD[:-1] + ', "metadata": {"x": NaN}}').encode(),
    "infinite": GOOD.replace("11", "1e999").encode(),
    "huge": GOOD.replace("11", "9" * 5000).encode(),
    "past 64 bits": GOOD.replace("10", str(2**63)).encode(),
    "NUL": GOOD.replace('"A"', '"A\\u0000"').encode(),
    "lone surrogate": GOOD.replace('"A"', '"\\ud800"').encode(),
    "lone surrogate in a key": (GOOD[:-1] + ', "\\ud800": 1}').encode(),
    "deep": b"[" * 100_000,
    "duplicate key": (GOOD[:-1] + ', "jobs": []}').encode(),
    "binary": bytes(range(256)) * 10,
    "long unknown field": (GOOD[:-1] + f', "{"x" * 100_000}": 1}}').encode(),
}


def newest(server):
    return server.client.get("/schedules?limit=1").json()["items"]


@pytest.mark.parametrize("kind", BAD_BODIES)
def test_a_bad_body_gets_a_short_problem_and_stores_nothing(server, kind):
    before = [item["id"] for item in newest(server)]
    answer = server.client.post("/schedules", content=BAD_BODIES[kind])
    assert assert_problem(answer, 422)["errors"]
    assert "MARKER" not in answer.text
    assert [item["id"] for item in newest(server)] == before


def test_a_fault_points_at_the_field_and_names_the_job(embedded):
    request = small_shop()
    request["jobs"][1]["due_date"] = "soon"
    (error,) = assert_problem(embedded.client.post("/schedules", json=request), 422)["errors"]
    assert error["pointer"] == "/jobs/1/due_date"
    assert "B" in error["detail"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_json_from_windows_tools_is_read(embedded, encoding):
    body = GOOD.replace("MARKER", "Größe").replace("11", '"11"').encode(encoding)
    answer = embedded.client.post("/schedules?wait=60", content=body, headers={"Content-Type": "text/plain"})
    assert (answer.json()["name"], answer.json()["summary"]["tardy_jobs"]) == ("Größe", 1)


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("path", ["/schedules", "/schedules/import"])
def test_a_body_over_the_limit_is_refused(embedded, path, chunked):
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    parts = [opening, b" " * MAX_BODY_BYTES, b" " * 2**23]
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    answer = embedded.client.post(path, content=iter(parts) if chunked else b"".join(parts), headers=headers)
    assert f"{MAX_BODY_BYTES:,}" in assert_problem(answer, 413)["detail"]


@pytest.mark.parametrize("chunked", [False, True])
def test_the_limit_holds_for_a_rename_too(embedded, chunked):
    path, parts = f"/schedules/{solve(embedded, small_shop())['id']}", [b" " * MAX_BODY_BYTES, b'{"name": "x"}']
    assert_problem(embedded.client.patch(path, content=iter(parts) if chunked else b"".join(parts)), 413)


@pytest.mark.parametrize("method", ["PUT", "DELETE", "GET"])
def test_the_limit_holds_whatever_the_method(embedded, method):
    assert_problem(embedded.client.request(method, "/schedules", content=b" " * (MAX_BODY_BYTES + 1)), 413)


def test_a_client_that_sends_all_before_it_reads_sees_the_refusal(embedded):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError) as refused:
        opener.open(f"{embedded.url}/schedules", b" " * (MAX_BODY_BYTES + 1))
    with refused.value as answer:
        assert json.load(answer)["status"] == 413


def test_a_body_at_the_limit_is_read(embedded):
    assert embedded.client.post("/schedules?wait=60", content=GOOD.ljust(MAX_BODY_BYTES)).status_code == 201


def test_a_compressed_body_is_refused_by_name(embedded):
    body = gzip.compress(GOOD.encode())
    assert_problem(embedded.client.post("/schedules", content=body, headers={"Content-Encoding": "gzip"}), 415)


@pytest.mark.parametrize("query", ["limit=0", "limit=many", "status=done", "cursor=%00", "cursor=" + "9" * 30])
def test_a_bad_list_parameter_is_named(server, query):
    (error,) = assert_problem(server.client.get(f"/schedules?{query}"), 422)["errors"]
    assert error["pointer"] == "/query/" + query.partition("=")[0]


@pytest.mark.parametrize("wait", ["61", "-1", "nan", "inf", "soon"])
def test_a_bad_wait_is_named(embedded, wait):
    (error,) = assert_problem(embedded.client.post(f"/schedules?wait={wait}", content=GOOD), 422)["errors"]
    assert error["pointer"] == "/query/wait"


@pytest.mark.parametrize("path", ["/nothing", "/schedules/%00", "/schedules/1", "/schedules/" + "0" * 32])
def test_an_unknown_path_is_a_404(server, path):
    assert_problem(server.client.get(path), 404)


def test_a_wrong_method_lists_the_right_ones(embedded):
    answer = embedded.client.put("/schedules")
    assert_problem(answer, 405)
    assert answer.headers["Allow"] == "GET, POST"
