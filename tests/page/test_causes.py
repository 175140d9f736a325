"""Why an order is late: its wait on the chart, and the picture of the load."""

from playwright.sync_api import expect

from tests.page.planner import MARKUP

# Open four hours a day. The third order waits for the other two at the press, and ends on Tuesday at 10:30.
FULL_MONDAY = {
    "start": "2027-03-15T08:00:00",
    "timezone": "America/New_York",
    "shifts": [{"days": ["mon", "tue", "wed"], "from": "08:00", "to": "12:00"}],
    "stages": [{"name": "Press", "machines": 1}, {"name": "Pack", "machines": 2}],
    "jobs": [
        {"id": "A", "processing_times": [100, 30], "due_date": 130},
        {"id": "B", "processing_times": [110, 30], "due_date": 240},
        {"id": MARKUP, "processing_times": [150, 30], "due_date": 420},
    ],
}


def test_a_late_orders_reason_leads_to_its_wait_on_the_chart(planner):
    planner.open(FULL_MONDAY)
    assert planner.point_with_colour("--bad") is None
    planner.press(f"Show the wait ({MARKUP})")
    expect(planner.page.get_by_role("list", name="Where it waits")).to_contain_text("In the queue for Press, step 1")
    assert planner.point_with_colour("--bad")
    expect(planner.shown_range).to_contain_text("Mon 15 Mar, 08:00 \N{EN DASH} 1")


def test_the_load_is_shown_by_day_by_week_and_by_machine(planner):
    planner.open(FULL_MONDAY)
    load = planner.region("Load")
    planner.press("By day")
    expect(load.locator("th.period")).to_have_text(["Mon 15 Mar", "Tue 16 Mar"])
    expect(load.get_by_role("row", name="Press").locator("strong")).to_have_text(["100%", "50%"])
    planner.press("Pack")
    expect(load.locator("td.id")).to_have_text(["Press", "Pack", "Pack-1", "Pack-2"])
    planner.press("By week")
    expect(load.locator("th.period")).to_have_text(["From Mon 15 Mar"])
    planner.press("By week")
    expect(load.get_by_role("table")).to_be_hidden()
