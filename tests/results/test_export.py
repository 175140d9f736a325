import csv
import io
from datetime import datetime

import openpyxl
import pytest

from dueline.request import parse_request
from dueline.results.document import describe
from dueline.results.export import dispatch_csv, dispatch_xlsx
from dueline.results.gantt import gantt
from dueline.solving import run

RISKY = ["=1+1", "+1", "-1", "@SUM(A1)", "{=A1}", "https://example.com", "<r><t>&</r>", "0017", 'a,"b"\nü']


def planned(jobs, **fields):
    request = parse_request({"stages": [{"name": "Saw", "machines": 1}], "jobs": jobs, **fields})
    return request, describe(request, run(request))


def csv_rows(content, separator=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=separator))


def sheets(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


@pytest.fixture(scope="module")
def night_of_the_clock_change():
    """A takes 30 minutes and is on time. B, after a 10-minute set-up, ends at 03:40 by the wall clock, and is late."""
    jobs = [
        {"id": "B", "processing_times": [60], "due_date": 20, "family": "steel", "metadata": {"Customer": "Acme"}},
        {"id": "A", "processing_times": [30], "due_date": 30, "family": "brass"},
    ]
    stages = [{"name": "Saw", "machines": [{"name": "S1", "family": "brass"}], "setup": {"default": 10}}]
    return planned(jobs, stages=stages, start="2027-03-28T01:00", timezone="Europe/Berlin")


def at(hour, minute):
    return datetime(2027, 3, 28, hour, minute)


def test_the_workbook_has_real_dates_and_the_late_orders(night_of_the_clock_change):
    book = sheets(dispatch_xlsx(*night_of_the_clock_change))
    assert book["Dispatch list"] == [
        ("Stage", "Machine", "Position", "Order", "Family", "Set-up start", "Start", "End", "Due", "Late", "Customer"),
        ("Saw", "S1", 1, "A", "brass", None, at(1, 0), at(1, 30), at(1, 30), None, None),
        ("Saw", "S1", 2, "B", "steel", at(1, 30), at(1, 40), at(3, 40), at(1, 20), "late", "Acme"),
    ]
    header, late = book["Late orders"]
    assert header == ("Order", "Due", "Done", "Late by (min)", "Why", "Customer")
    assert late[:5] == ("B", at(1, 20), at(3, 40), 80, night_of_the_clock_change[1]["jobs"][0]["why_late"]["message"])
    assert ("Result", "1 of 2 orders late; no plan has fewer; the best dispatch rule would have 2.") in book["Summary"]


def test_the_csv_file_is_marked_as_utf8_and_has_wall_clock_times(night_of_the_clock_change):
    content = dispatch_csv(*night_of_the_clock_change)
    assert content.startswith(b"\xef\xbb\xbfStage,Machine,")
    assert csv_rows(content)[2][6:8] == ["2027-03-28 01:40:00", "2027-03-28 03:40:00"]


def test_without_a_start_times_are_numbers_with_either_decimal_mark():
    plan = planned([{"id": "A", "processing_times": [1.5], "due_date": -10}], time_unit="hours")
    assert csv_rows(dispatch_csv(*plan)) == [
        ["Stage", "Machine", "Position", "Order", "Start (h)", "End (h)", "Due (h)", "Late"],
        ["Saw", "Saw-1", "1", "A", "0", "1.5", "-10", "late"],
    ]
    assert csv_rows(dispatch_csv(*plan, ","), ";")[1][5] == "1,5"


def test_operations_are_listed_by_machine_in_running_order():
    stages = [{"name": "Saw", "machines": ["Z", "A"]}, {"name": "Pack", "machines": 1}]
    jobs = [{"id": str(size), "processing_times": [size, 1], "due_date": 9} for size in (4, 3, 2, 1)]
    rows = sheets(dispatch_xlsx(*planned(jobs, stages=stages)))["Dispatch list"][1:]
    assert len(rows) == 8
    assert rows == sorted(rows, key=lambda row: (["Z", "A", "Pack-1"].index(row[1]), row[4]))


def test_text_that_looks_like_a_formula_stays_text():
    jobs = [{"id": text, "processing_times": [1], "due_date": 0, "metadata": {"=key": text}} for text in RISKY]
    plan = planned(jobs, name="=NOW()", algorithm="dispatch")
    book = openpyxl.load_workbook(io.BytesIO(dispatch_xlsx(*plan)))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert sorted(cell.value for cell in book["Dispatch list"]["D"][1:]) == sorted(RISKY)

    rows = csv_rows(dispatch_csv(*plan))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    assert sorted(row[3].removeprefix("'") for row in rows[1:]) == sorted(RISKY)


def test_an_empty_schedule_has_its_headers():
    assert len(csv_rows(dispatch_csv(*planned([])))) == 1
    assert len(sheets(dispatch_xlsx(*planned([])))["Late orders"]) == 1


def test_an_order_due_on_a_day_is_listed_under_that_day():
    jobs = [{"id": "A", "processing_times": [3000], "due_date": "2027-03-16"}]
    header, row = csv_rows(dispatch_csv(*planned(jobs, start="2027-03-15T06:00", timezone="Europe/Berlin")))
    assert row[header.index("Due")] == "2027-03-16 23:59:59"


def test_the_workbook_lists_every_order_with_its_slack_and_the_load(night_of_the_clock_change):
    book = sheets(dispatch_xlsx(*night_of_the_clock_change))
    assert [(row[0], row[4]) for row in book["Orders"]] == [("Order", "Slack (min)"), ("B", -80), ("A", 0)]
    assert book["Load"][1] == ("stage", "Saw", "Saw", at(1, 0), 1320, 90, 10, 8, 60)


def test_risks_commitments_and_releases_are_exported_and_charted():
    jobs = [{"id": "A", "processing_times": [10], "due_date": 500, "committed": True}]
    plan = planned(jobs, variation=0.2, start_work="just_in_time", safety_margin=100)
    row, safe = dict(zip(*csv_rows(dispatch_csv(*plan)), strict=True)), plan[1]["jobs"][0]["safe_completion"]
    assert [row[name] for name in ("Slack (min)", "On-time chance (%)", "Release (min)")] == ["100", "100", "390"]
    assert (row["Committed"], float(row["Safely done (min)"])) == ("committed", pytest.approx(safe))
    assert ("Result", "0 of 1 order late; 0.0 to expect as times vary.") in sheets(dispatch_xlsx(*plan))["Summary"]
    marks = {"slack": 100, "on_time_chance": 1, "safe_completion": safe, "committed": True, "release": 390}
    assert gantt(*plan)["bars"][0].items() >= marks.items()
