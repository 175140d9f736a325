"""From a file to a chart and a dispatch list, in a real browser."""

import csv
import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.page.planner import KEY, MARKUP, ORDER_LIST, SMALL_SHOP


def solved_request(planner):
    planner.press("Solve")
    planner.page.wait_for_url(re.compile("#/schedules/."))
    return planner.server.client.get(planner.page.url.partition("#")[2] + "/request").json()


@pytest.mark.parametrize("server_name", ["open_server", "locked_server"])
def test_upload_to_chart_to_download(planner_at, request, server_name):
    planner = planner_at(request.getfixturevalue(server_name))
    page = planner.page
    planner.upload(ORDER_LIST, name=f"{MARKUP}.csv")
    if server_name == "locked_server":
        planner.enter_key(KEY)
    planner.fill("Machines, stage 2", "Guillotine, <i>Laser</i>")
    planner.fill("Plan starts", "2027-03-15T06:00")
    page.get_by_label("Plant's time zone").select_option("Europe/Berlin")
    expect(planner.region("What was read")).to_contain_text(f"{MARKUP}90 min10 minMon 15 Mar 2027, 06:30")
    planner.press("Solve")

    expect(planner.headline).to_have_text("1 order late; no plan has fewer; the best simple rule would have 2")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(planner.shown_range).to_contain_text(re.compile(r"Mon 15 Mar, 06:00 .* \(Europe/Berlin\)"))
    assert planner.point_with_colour("--on-time")
    planner.region("Late orders").get_by_role("button", name=MARKUP, exact=True).click()
    expect(planner.region("Chosen order")).to_contain_text("<b>South</b>")
    expect(page.locator("main :is(img, b, i)")).to_have_count(0)

    download = planner.download("Dispatch list as CSV")
    assert download.suggested_filename.endswith("-dispatch.csv")
    cells = {cell for row in csv.reader(download.path().read_text("utf-8-sig").splitlines()) for cell in row}
    assert {MARKUP, "Guillotine"} <= cells
    workbook = openpyxl.load_workbook(io.BytesIO(planner.download("Dispatch list for Excel").path().read_bytes()))
    assert "0017" in {cell for row in workbook.active.values for cell in row}
    assert json.loads(planner.download("Schedule as JSON").path().read_bytes())["summary"]["tardy_jobs"] == 1


@pytest.mark.parametrize(("title", "orders"), [("Joinery", 12), ("Circuit-board plant", 120), ("Powder coating", 24)])
def test_an_example_is_read_and_solved(planner, title, orders):
    planner.visit()
    planner.page.get_by_role("button", name=title).click()
    expect(planner.page.get_by_text(f"{orders} orders ready to solve")).to_be_visible()
    planner.fill("Search for at most", "0.1")
    planner.press("Solve")
    expect(planner.headline).to_contain_text("late")
    expect(planner.chart).to_be_visible()


@pytest.mark.parametrize(
    ("row", "choice", "read_as"),
    [
        ("A;90;04/05/2027", "Day first", "4 May 2027"),
        ("A;90;04/05/2027", "Month first", "5 Apr 2027"),
        ("A;1.500;2027-05-04", "Decimal comma", "1,500 min"),
    ],
)
def test_an_ambiguous_file_offers_the_choice_that_settles_it(planner, row, choice, read_as):
    planner.expect_failed_calls("422")
    planner.upload(f"Order;Print;Due\n{row}\n")
    planner.alert.get_by_role("button", name=choice).click()
    expect(planner.region("What was read")).to_contain_text(read_as)
    expect(planner.alert).to_have_count(0)


def test_a_bad_setting_leads_to_its_control_and_a_bad_cell_is_named(planner):
    planner.expect_failed_calls("422")
    planner.upload(ORDER_LIST)
    planner.fill("Machines, stage 2", "0")
    planner.press("Go to the setting")
    expect(planner.page.get_by_label("Machines, stage 2")).to_be_focused()

    planner.upload("Order,Print,Due\nA,10,60\nB,20,60\nC,30,soon\n")
    expect(planner.alert).to_contain_text("Row 4, column C")


def test_a_bad_cell_is_mended_or_its_row_skipped_and_nothing_typed_is_lost(planner):
    planner.expect_failed_calls("422")
    content = "Order,Print (min),Due\nA,10,14/05/2097\nB,tbc,14/05/2097\nC,?,14/05/2097\nD,3,\nE,4,\n"
    planner.upload(content)
    planner.fill("Name", "Week 20")
    planner.fill("New value for B3", "45")
    planner.press("Skip row 4")
    expect(planner.alert).not_to_contain_text("Row 4")
    planner.press("Mend B3")
    expect(planner.region("What was read")).to_contain_text("B45 min")
    expect(planner.page.get_by_text("Is the start right?")).to_be_visible()
    planner.fill("Plan starts", "2097-05-12T06:00")
    expect(planner.page.get_by_text("Is the start right?")).to_have_count(0)

    planner.upload(content.replace("tbc", "1").replace("?", "2"), name="mended.csv")
    expect(planner.page.get_by_text("5 orders ready to solve")).to_be_visible()
    request = solved_request(planner)
    assert (request["name"], request["start"]) == ("Week 20", "2097-05-12T06:00:00")
    assert [job["processing_times"] for job in request["jobs"]] == [[10], [1], [2], [3], [4]]


def test_routings_from_a_second_file_in_another_character_set(planner):
    planner.upload("Order,Item,Qty,Due (h)\nŁódź,Hinge,10,9\n".encode("cp1250"))
    expect(planner.page.get_by_text("No stage is known yet")).to_be_visible()
    with planner.page.expect_file_chooser() as chooser:
        planner.press("Add a file of routings")
    routes = b"Item,Step,Work center,Time (min/pc)\nHinge,10,Saw,2\nHinge,20,Weld,3\n"
    chooser.value.set_files({"name": "routings.csv", "mimeType": "text/csv", "buffer": routes})
    expect(planner.page.get_by_label("Name, stage 2")).to_have_value("Weld")
    planner.page.get_by_label("Characters").select_option("Central European")
    expect(planner.region("What was read")).to_contain_text("Łódź20 min30 min")


def test_the_form_reaches_the_request_and_the_shop_is_remembered(planner):
    planner.upload(ORDER_LIST)
    planner.fill("Name, stage 1", "Press")
    planner.fill("Machines, stage 1", "3")
    planner.fill("Set-up time, stage 1", "12.5")
    planner.press("Move stage 2 up")
    planner.press("Add a shift")
    planner.page.get_by_role("group", name="Shift 1").get_by_text("Fri").click()
    planner.fill("Search for at most", "2")
    request = solved_request(planner)
    assert request["stages"] == [
        {"name": "Cut", "machines": 1},
        {"name": "Press", "machines": 3, "setup": {"default": 12.5}},
    ]
    assert request["jobs"][0]["processing_times"] == [10, 60]
    assert request["shifts"] == [{"days": ["mon", "tue", "wed", "thu"], "from": "08:00", "to": "16:00"}]
    assert request["time_limit_seconds"] == 2

    planner.upload(ORDER_LIST.replace("0017", "0021"))
    expect(planner.page.get_by_text("3 orders ready to solve")).to_be_visible()
    again = solved_request(planner)
    assert (again["stages"], again["shifts"], again["jobs"][0]["id"]) == (request["stages"], request["shifts"], "0021")


def test_another_sheet_of_a_workbook_brings_its_own_stages(planner):
    workbook = openpyxl.Workbook()
    for sheet, stage in [(workbook.active, "Print"), (workbook.create_sheet("Next week"), "Weld")]:
        sheet.append(["Order", stage, "Due"])
        sheet.append([f"{stage}-1", 30, 60])
    workbook.save(content := io.BytesIO())
    planner.upload(content.getvalue(), name="orders.xlsx")
    planner.page.get_by_label("Sheet", exact=True).select_option("Next week")
    expect(planner.page.get_by_label("Name, stage 1")).to_have_value("Weld")
    assert [job["id"] for job in solved_request(planner)["jobs"]] == ["Weld-1"]


def test_a_dropped_json_request_keeps_an_id_too_long_for_a_javascript_number(planner):
    long_id = 2**53 + 1
    request = {**SMALL_SHOP, "jobs": [{"id": long_id, "processing_times": [5, 5]}]}
    planner.visit("/#/schedules")
    planner.page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "request.json"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        json.dumps(request),
    )
    expect(planner.region("What was read")).to_contain_text(str(long_id))
    assert str(solved_request(planner)["jobs"][0]["id"]) == str(long_id)
    expect(planner.headline).to_have_text("Every order is on time")


def test_a_list_inside_a_json_object_is_taken_for_orders(planner):
    planner.upload(json.dumps({"value": [{"Order": "A", "Print": 5, "Due": 9}]}), name="orders.json")
    assert solved_request(planner)["jobs"] == [{"id": "A", "processing_times": [5], "due_date": 9}]
