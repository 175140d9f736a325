"""Loads, lots, longest waits, people and materials, from the editor to the chart, the paper and the floor."""

import re

from playwright.sync_api import expect

from tests.page.planner import MARKUP

MONDAY = {"start": "2127-03-17T08:00:00", "timezone": "America/Chicago", "time_limit_seconds": 0.3}
# A and B are only on time together, in the first load, which leaves no room for the third.
OVEN = MONDAY | {
    "resources": [{"name": "Ada", "skills": ["curing"]}],
    "stages": [{"name": "Cure", "machines": ["Oven"], "batch_capacity": 4, "uses": ["curing"]}],
    "jobs": [
        {"id": "A", "processing_times": [60], "due_date": 60, "family": "Red", "size": 2},
        {"id": MARKUP, "processing_times": [60], "due_date": 60, "family": "Red"},
        {"id": "C", "processing_times": [60], "due_date": 120, "family": "Red", "size": 2},
    ],
}
WELDING = MONDAY | {
    "resources": [
        {"name": "Ada", "skills": ["welding"], "shifts": [{"days": ["mon", "tue"], "from": "08:00", "to": "10:00"}]}
    ],
    "materials": [{"name": "Tube", "stock": 4, "receipts": [{"at": "2127-03-17T09:00", "quantity": 4}]}],
    "stages": [{"name": "Weld", "machines": 1, "uses": ["welding"]}],
    "jobs": [
        {"id": "A", "processing_times": [30], "due_date": 30, "consumes": {"Tube": 4}},
        {"id": "B", "processing_times": [30], "due_date": 80, "consumes": {"Tube": 4}},
    ],
}


def starts(schedule):
    return {each["job"]: each["start"] for each in schedule["operations"] if each["step"] == 0}


def load_sheet(planner, text):
    with planner.page.expect_file_chooser() as chooser:
        planner.press("Load a stock sheet")
    chooser.value.set_files({"name": "stock.csv", "mimeType": "text/csv", "buffer": text.encode()})


def test_a_load_opens_to_its_orders_and_one_of_them_is_moved_to_another(planner):
    planner.open(OVEN)
    point = planner.point_with_colour("--on-time", share=0.02)
    planner.page.mouse.move(*point)
    expect(planner.page.get_by_role("tooltip")).to_contain_text("Holds3 of 4, 75% fullFamilyRedWhoAda (curing)")
    planner.page.mouse.click(*point)
    planner.region("Chosen load").get_by_role("button", name=MARKUP).click()
    planner.press("Move step 1, Cure")
    planner.page.get_by_label("Or joins").select_option(index=1)
    moved = planner.solve("See the effect")
    assert (starts(moved), moved["summary"]["missed_pins"]) == ({"A": 0, MARKUP: 60, "C": 60}, 0)

    planner.press("Print")
    expect(planner.region("Oven").locator("td.group")).to_have_text(
        ["Load of 1 order · 08:00 \N{EN DASH} 09:00 · 2 of 4, 50% full", re.compile("^Load of 2 orders")]
    )
    planner.page.get_by_label("Lists for").select_option(label="People and tools")
    expect(planner.region("Ada").locator("tbody tr").first).to_have_text("08:0009:00OvenALoad of 1 ordercuring")


def test_the_floor_starts_a_load_as_one(planner_at, plant_server):
    planner = planner_at(plant_server)
    planner.it_is("2127-03-17T08:05", MONDAY["timezone"])
    planner.open_plan(OVEN, "oven")
    planner.visit("/#/plans/oven/floor?stage=Cure&machine=Oven")
    load = planner.page.locator("li.card").first
    expect(load).to_contain_text("WhoAda (curing)")
    load.get_by_role("button", name="Start").click()
    expect(load.get_by_role("heading")).to_have_text("Load of 2 ordersRunning")
    items = plant_server.client.get("/plans/oven/operations").json()["items"]
    assert {each["job"]: each["start"] for each in items if each["reported"]} == {"A": 5, MARKUP: 5}


def test_a_passed_wait_stands_above_the_headline(planner):
    stages = [{"name": "Spray", "machines": 1, "max_wait": 10}, {"name": "Cure", "machines": 1}]
    stages[1]["downtime"] = [{"start": 0, "end": 60}]
    fixed = [{"job": "A", "stage": "Spray", "machine": "Spray-1", "start": 0, "end": 30}]
    planner.open({"stages": stages, "jobs": [{"id": "A", "processing_times": [30, 30]}], "now": 30, "fixed": fixed})
    expect(planner.alert).to_have_text("1 longest wait is passedA before Cure, by 20 min")


def test_a_delivery_that_was_due_slips_and_a_person_stays_for_it_and_falls_sick(planner):
    assert starts(planner.open(WELDING)) == {"A": 0, "B": 60}
    expect(planner.page.get_by_role("table", name="Orders that wait for Tube")).to_contain_text("B LateWeld")
    planner.press("By person")
    planner.page.mouse.move(*planner.point_with_colour("--on-time"))
    expect(planner.page.get_by_role("tooltip")).to_contain_text("WhoAda (welding)Material4 Tube")

    planner.change("A delivery slips")
    planner.fill("Now arrives", "2127-03-17T10:00")
    planner.fill("As of", "2127-03-17T09:10")
    assert starts(planner.solve()) == {"A": 0, "B": 1440}
    planner.change("Overtime for a person")
    assert starts(planner.solve())["B"] == 120
    planner.change("Someone is off sick")
    assert starts(planner.solve())["B"] == 1440


def test_the_editor_gives_a_shop_people_and_stock_and_a_new_order_takes_some(planner):
    planner.expect_failed_calls("422")
    page = planner.page
    planner.open(
        MONDAY | {"stages": [{"name": "Weld", "machines": 1}], "jobs": [{"id": "A", "processing_times": [30]}]}
    )
    planner.change("Edit the shop")
    planner.press("Add a person, crew or tool")
    page.keyboard.type("Ada")
    planner.fill("Skills", "welding, setting")
    planner.press("Add time off")
    page.locator("summary", has_text="Weld").first.click()
    page.get_by_role("group", name="Each operation needs").get_by_role("button").click()
    load_sheet(planner, "Material,Stock,Lead time (days)\nTube,some,2\n")
    planner.fill("New value for B2", "3")
    planner.press("Mend B2")
    expect(page.get_by_text("1 material read")).to_be_visible()
    request = planner.request_of(planner.solve("See the effect"))
    away = [{"start": "2127-03-18T00:00", "end": "2127-03-19T00:00"}]
    assert request["resources"] == [{"name": "Ada", "skills": ["welding", "setting"], "downtime": away}]
    assert request["stages"][0]["uses"] == {"welding": 1}

    planner.change("Promise a date")
    planner.fill("Order", "Quote")
    planner.fill("Weld", "30")
    planner.press("Add a material")
    planner.fill("Quantity of Tube", "5")
    assert starts(planner.solve("Find the date"))["Quote"] == 2 * 1440
    expect(planner.region("Materials")).to_contain_text("Order 2, the first at once")
