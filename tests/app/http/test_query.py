"""A query parameter that does nothing is named in a header, and the answer is otherwise the same."""

import json
import re

import pytest

from tests.support.shops import assert_problem, small_shop, solve


@pytest.fixture(scope="module")
def schedule_id(embedded):
    return solve(embedded, small_shop())["id"]


def notes(answer):
    return json.loads(answer.headers.get("Dueline-Notes", "[]"))


def test_every_route_names_an_unknown_parameter(embedded, schedule_id):
    for template, operations in embedded.client.get("/openapi.json").json()["paths"].items():
        for method, operation in operations.items():
            named = "0" * 32 if method == "delete" else schedule_id
            answer = embedded.client.request(method, re.sub(r"\{\w+\}", named, template), params={"colour": "red"})
            said = assert_problem(answer, 422)["detail"] if "202" in operation["responses"] else notes(answer)[0]
            assert 'no query parameter "colour"' in said, (method, template)


@pytest.mark.parametrize(
    ("path", "plain", "idle", "note"),
    [
        ("/schedules", "status=failed", "title=Monday", '"title" here, only "status" and'),
        ("/schedules", "status=failed", "status=queued", '"status" was given more than once'),
        ("/schedules/{}/export", "format=csv", "machine=Cut-1", '"machine"'),
        ("/schedules/{}/request", "", "wait=1", '"wait" here, nor any other'),
        ("/schedules/{}/gantt", "", "%0D%0A%E5%B7%A5=1", "工"),
    ],
)
def test_the_answer_is_as_without_it(embedded, schedule_id, path, plain, idle, note):
    without, answer = (embedded.client.get(f"{path.format(schedule_id)}?{each}") for each in (plain, f"{idle}&{plain}"))
    assert (answer.status_code, answer.content, notes(without)) == (200, without.content, [])
    (said,) = notes(answer)
    assert note in said


def test_a_parameter_that_others_make_idle_is_named(embedded, schedule_id):
    workbook = embedded.client.get(f"/schedules/{schedule_id}/export?format=xlsx&decimal_mark=,")
    assert workbook.content.startswith(b"PK")
    assert '"decimal_mark" does nothing' in notes(workbook)[0]

    form = {"file": ("orders.csv", "Order,Cut,Due date\nA,4,7\nTotal,4,\n")}
    settings = {"settings": json.dumps({"stages": [{"name": "Cut", "machines": 1}]})}
    plain, waiting = (
        embedded.client.post(f"/schedules/import?dry_run=true{more}", files=form, data=settings)
        for more in ("", "&wait=5")
    )
    idle, *others = notes(waiting)
    assert '"wait" does nothing' in idle
    assert others == notes(plain) != []


def test_the_header_stays_short(embedded):
    answer = embedded.client.get("/schedules", params={f"{number}{'工' * 50}": "" for number in range(50)})
    assert answer.status_code == 200
    assert len(answer.headers["Dueline-Notes"]) < 4000
