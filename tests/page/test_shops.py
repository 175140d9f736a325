"""Routes, parts, resources, pins and load, in the chart and the lists."""

from playwright.sync_api import expect

from tests.page.planner import MARKUP, ORDER_LIST

MOULDING = {
    "time_limit_seconds": 1,
    "resources": [{"name": MARKUP}],
    "stages": [{"name": "Press", "machines": 2}, {"name": "Bench", "machines": 1}],
    "jobs": [
        {"id": "Lid", "route": [{"stage": "Press", "time": 60, "uses": [MARKUP]}], "due_date": 60, "weight": 2},
        {"id": "Tub", "route": [{"stage": "Press", "time": 60, "uses": [MARKUP]}], "due_date": 60},
        {
            "id": "Box",
            "after": ["Lid", "Tub"],
            "route": [{"stage": "Bench", "time": 20, "name": "Fit"}, {"stage": "Bench", "time": 10, "name": "Label"}],
            "due_date": 100,
        },
    ],
    "pinned": [{"job": "Box", "stage": "Bench", "step": 0, "start": 70}],
}


def test_steps_parts_resources_and_a_missed_pin_are_shown(planner):
    planner.open(MOULDING)
    expect(planner.alert).to_contain_text("1 pin is missedBox at Bench, by 50 min")
    planner.page.mouse.move(*planner.point_with_colour("--resource-full"))
    expect(planner.page.get_by_role("tooltip")).to_contain_text(f"{MARKUP}In use1 of 1")
    expect(planner.region("Late orders").get_by_role("row", name="Tub").first).to_contain_text(MARKUP)

    planner.alert.get_by_role("button", name="Box").click()
    chosen = planner.region("Chosen order")
    expect(chosen).to_contain_text("Waits forLid, Tub")
    expect(chosen.locator("td:first-child")).to_have_text(["Bench: Fit", "Bench: Label"])
    expect(chosen).to_contain_text("Missed its pin of 70 min")

    planner.press("Print")
    expect(planner.region("Bench-1").locator("tbody tr")).to_contain_text(["Fit", "Label"])
    expect(planner.page.locator("main img")).to_have_count(0)


def test_a_stages_load_is_its_work_over_its_open_time_that_day(planner):
    # Two machines are open for 8 hours on Monday, and one of them works.
    shop = {
        "start": "2127-03-17T08:00:00",
        "shifts": [{"days": ["mon", "tue"], "from": "08:00", "to": "16:00"}],
        "stages": [{"name": "Mill", "machines": 2}],
        "jobs": [{"id": "A", "processing_times": [600]}],
    }
    planner.open(shop)
    planner.page.mouse.move(*planner.point_with_colour("--load"))
    expect(planner.page.get_by_role("tooltip")).to_have_text(
        "Mill is 50% loadedDayMon 17 MarWork and set-ups8 hMachines open16 h"
    )


def test_a_new_list_starts_from_a_past_schedules_shop_with_what_the_form_cannot_show(planner):
    stages = [
        {"name": "Print", "machines": ["Old", {"name": "New, fast", "speed": 2}], "transfer_time": 5},
        {"name": "Cut", "machines": ["Knife", {"name": "Laser", "speed": 3}]},
    ]
    stages[0]["setup"] = {"default": 10, "matrix": {"black": {"white": 45}}}
    holiday = [{"start": "2027-03-17", "end": "2027-03-17"}]
    shop = {"start": "2027-03-08T06:00:00", "timezone": "Asia/Tokyo", "stages": stages, "downtime": holiday}
    past = planner.post({**shop, "tardiness_limit": "P2D", "jobs": []})
    planner.upload(ORDER_LIST)
    planner.fill("Machines, stage 2", "7")
    planner.page.get_by_label("Shop from").select_option(past["id"])
    expect(planner.page.get_by_label("Machines, stage 2")).to_have_value("Knife, Laser")
    planner.fill("Machines, stage 2", "Knife")
    planner.page.get_by_label("Shop from").select_option("The form below")
    expect(planner.page.get_by_label("Machines, stage 2")).to_have_value("7")
    planner.page.get_by_label("Shop from").select_option(past["id"])
    expect(planner.page.get_by_label("Machines, stage 2")).to_have_value("Knife, Laser")
    planner.fill("Machines, stage 2", "Laser, Shears")
    planner.fill("Plan starts", "2027-03-15T06:00")
    planner.press("Hours")
    expect(planner.region("What was read")).to_contain_text("3,600 min")
    planner.upload(ORDER_LIST)
    expect(planner.region("What was read")).to_contain_text("3,600 min")
    request = planner.request_of(planner.solve("Solve"))
    assert request["stages"] == [stages[0], {"name": "Cut", "machines": [{"name": "Laser", "speed": 3}, "Shears"]}]
    assert (request["time_unit"], request["jobs"][0]["processing_times"]) == ("minutes", [3600, 600])
    assert (request["downtime"], request["timezone"], request["tardiness_limit"]) == (holiday, "Asia/Tokyo", "P2D")
