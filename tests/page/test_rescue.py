"""What would fix the late orders, from the question to a list with offers struck out."""

from playwright.sync_api import expect

from tests.page.planner import MARKUP

# Either press needs an hour of Monday's overtime to have the third order ready that day.
SHOP = {
    "start": "2027-03-15T08:00:00",
    "timezone": "America/New_York",
    "time_limit_seconds": 1,
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "12:00"}],
    "stages": [{"name": "Press", "machines": 2}],
    "jobs": [
        {"id": "A", "processing_times": [200], "due_date": 240, "weight": 2},
        {"id": "B", "processing_times": [200], "due_date": 240, "weight": 2},
        {"id": MARKUP, "processing_times": [100], "due_date": "2027-03-15"},
    ],
}


def test_offers_are_struck_out_until_none_is_left_and_allowed_again(planner):
    planner.it_is("2027-03-15T07:00", SHOP["timezone"])
    first = planner.open(SHOP)
    planner.press("What would fix this?")
    assert planner.solve("Find out")["summary"]["tardy_jobs"] == 0
    card, offers = planner.region("What would fix this"), planner.page.get_by_role("list", name="What to do")
    expect(card).to_contain_text("With 2 machine-hours, 1 order can be saved. That leaves 0 late, against 1 without.")
    expect(offers).to_contain_text("Mon 15 Mar 2027, 12:00 to 14:00: saves 1 order")

    late = [planner.next_schedule(offers.get_by_role("button").click)["summary"]["tardy_jobs"] for _ in range(2)]
    assert late == [0, 1]
    expect(card).to_contain_text("Nothing is left to offer.")
    expect(card.locator("s")).to_have_count(2)

    again = planner.next_schedule(card.get_by_role("button", name="Allow again").first.click)
    assert again["summary"]["rescue"]["saved"] == [MARKUP]
    assert [child["id"] for child in planner.children_of(first)] == [again["id"]]


def test_one_order_is_saved_by_a_machine_where_the_shop_never_closes(planner):
    jobs = [job | {"due_date": 240} for job in SHOP["jobs"]]
    planner.open({"stages": SHOP["stages"], "jobs": jobs, "time_limit_seconds": 1})
    planner.press(f"What would fix it? ({MARKUP})")
    planner.fill("At most", "1")
    assert planner.solve("Find out")["summary"]["rescue"]["taken"] == [{"add_machine": "Press", "cost": 1}]
    expect(planner.region("What would fix this")).to_contain_text("With 1 addition, 1 order can be saved.")
