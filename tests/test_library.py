"""The public Python names, used as the manual shows."""

import re
import shutil
from pathlib import Path

import openpyxl
import pytest

import dueline
from tests.support.shops import endless_shop, small_shop

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_public_names():
    assert sorted(re.findall(r"^\| `(\w+)", PAGE, re.MULTILINE)) == sorted(dueline.__all__)


def test_the_manuals_program_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    printed = capsys.readouterr().out.splitlines()
    assert (printed[0].endswith(" late"), printed[-1].endswith(" moved.")) == (True, True)
    assert "Dispatch list" in openpyxl.load_workbook("dispatch.xlsx").sheetnames


def test_a_solve_is_followed_and_stopped():
    seen = []
    schedule = dueline.solve(endless_shop(), on_progress=seen.append, should_stop=lambda: bool(seen))
    assert (schedule["status"], seen[0]["stop_reason"]) == ("cancelled", None)
    assert schedule["summary"]["tardy_weight"] <= seen[0]["tardy_weight"]


def test_a_fresh_list_and_a_promise_follow_from_a_schedule_and_bring_their_notes(tmp_path):
    (tmp_path / "list.csv").write_text("Order,Due (min),Cut (min),Pack (min)\nA,30,,1\nD,9,2,1\n")
    draft = dueline.replan_request(small_shop(), dueline.solve(small_shop()), {"now": 6}, orders=tmp_path / "list.csv")
    plan = dueline.solve(draft)
    assert [(job["id"], job["completion"]) for job in plan["jobs"]] == [("A", 7), ("D", 9)]
    assert draft.notes
    assert set(draft.notes) <= set(plan["warnings"])
    promise = dueline.solve(dueline.promise_request(draft, plan, {"job": {"id": "Q", "processing_times": [3, 1]}}))
    expected = {"job": "Q", "completion": 12, "lower_bound": 12, "optimal": True, "became_late": []}
    assert promise["summary"]["promise"] == expected


def test_an_export_needs_a_known_kind_and_a_plan(tmp_path):
    schedule = dueline.solve(small_shop())
    with pytest.raises(ValueError, match=r"\.csv or \.xlsx"):
        dueline.export(small_shop(), schedule, tmp_path / "plan.pdf")
    with pytest.raises(ValueError, match="no plan"):
        dueline.export(small_shop(), schedule | {"summary": None}, tmp_path / "plan.csv")
    dueline.export(small_shop(), schedule, tmp_path / "plan.csv", decimal_mark=",")
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").startswith("Stage;Machine")


def test_mixed_up_arguments_are_told_what_is_wrong(tmp_path):
    shop = small_shop()
    schedule, other = dueline.solve(shop), shop | {"jobs": shop["jobs"][1:]}
    with pytest.raises(ValueError, match="not the answer to this request"):
        dueline.replan_request(other, schedule, {"now": 3})
    with pytest.raises(ValueError, match="order of the arguments"):
        dueline.replan_request(schedule, shop, {"now": 3})
    with pytest.raises(ValueError, match="decimal_mark"):
        dueline.export(shop, schedule, tmp_path / "plan.csv", decimal_mark=";")
    with pytest.raises(dueline.RequestError, match="must be a dictionary"):
        dueline.read_orders(ROOT / "examples/orders.csv", "settings.json")
