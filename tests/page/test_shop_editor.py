"""Editing the shop that is stored with a plan."""

from playwright.sync_api import expect

SHOP = {
    "start": "2127-03-17T08:00:00",
    "timezone": "America/Chicago",
    "time_limit_seconds": 0.2,
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}],
    "downtime": [{"start": "2127-03-17", "end": "2127-03-17"}],
    "stages": [
        {"name": "Turn", "machines": [{"name": "Lathe 1", "family": "red"}], "transfer_time": "PT1H"},
        {"name": "Paint", "machines": 1},
    ],
    "jobs": [
        {"id": "A", "processing_times": [60, 30], "family": "red"},
        {"id": "B", "processing_times": [60, 30], "family": "blue"},
    ],
}


def entry(planner, name):
    element = planner.page.locator(f'details[aria-label="{name}"]')
    element.locator("summary").first.click()
    return element


def open_shop(planner, name):
    planner.sign_as("Anna")
    planner.open_plan(SHOP, name)
    planner.page.get_by_role("link", name="Shop", exact=True).click()


def test_edits_reach_every_browser_and_what_the_editor_does_not_show_is_kept(planner_at, plant_server):
    planner = planner_at(plant_server)
    page = planner.page
    open_shop(planner, "edited")
    planner.press("Add a person, crew or tool")
    page.keyboard.type("Painter")
    turn, paint = entry(planner, "Turn"), entry(planner, "Paint")
    turn.get_by_role("button", name="Add a machine").click()
    turn.get_by_label("Speed").fill("2")
    paint.get_by_label("Between families").fill("10")
    paint.get_by_text("Set-up times by family").click()
    paint.get_by_label("From red to blue").fill("45")
    paint.get_by_role("group", name="Each operation needs").get_by_role("button", name="Add a need").click()
    planner.region("Working hours").get_by_label("To", exact=True).fill("18:00")
    planner.press("Take back: The shop is closed")
    page.get_by_label("Dates", exact=True).select_option("dmy")

    page.get_by_role("link", name="History").click()
    page.go_back()
    trial = planner.solve("See the effect")
    assert trial["operations"][0]["start_at"].startswith("2127-03-17")
    request = planner.request_of(trial)
    assert request["stages"] == [
        {**SHOP["stages"][0], "machines": [{"name": "Lathe 1", "family": "red"}, {"name": "Lathe 2", "speed": 2}]},
        {
            "name": "Paint",
            "machines": [{"name": "Paint-1"}],
            "setup": {"default": 10, "matrix": {"red": {"blue": 45}}},
            "uses": {"Painter": 1},
        },
    ]
    assert (request["resources"], request["shifts"][0]["to"]) == ([{"name": "Painter"}], "18:00")
    planner.put_in_force(2)

    other = planner_at(plant_server)
    other.visit("/#/plans/edited/shop")
    expect(other.page.get_by_label("Dates", exact=True)).to_have_value("dmy")
    expect(entry(other, "Paint").get_by_label("Between families")).to_have_value("10")
    other.page.get_by_role("link", name="Floor").click()
    other.page.get_by_role("link", name="Painter").click()
    expect(other.page.get_by_role("listitem")).to_contain_text(["AtPaint-1"] * 2)


def test_a_refusal_names_the_stage_and_the_shift_in_a_planners_words(planner_at, plant_server):
    planner = planner_at(plant_server)
    planner.expect_failed_calls("422")
    open_shop(planner, "refused")
    paint = entry(planner, "Paint")
    paint.get_by_role("button", name="Add a shift").click()
    paint.get_by_label("From", exact=True).fill("")
    planner.press("See the effect")
    expect(planner.alert).to_contain_text("Paint, shift 1: “From”")
    expect(paint.get_by_label("To", exact=True)).to_have_value("16:00")

    words = planner.page.evaluate(
        """async (text) => (await import("/static/scripts/wording.js")).plainWords(text)""",
        '`tardiness_limit` cannot be "P-1D"; use `update_jobs`',
    )
    assert words == "“No order later than” cannot be \N{MINUS SIGN}1 d; use the change to the order"
