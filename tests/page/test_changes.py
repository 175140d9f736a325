"""The changes that the week's test leaves out, each from its dialog to the new schedule."""

from playwright.sync_api import expect

from tests.page.planner import MARKUP

SHOP = {
    "start": "2127-03-17T08:00:00",
    "timezone": "America/Chicago",
    "time_limit_seconds": 0.3,
    "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "12:00"}],
    "stages": [
        {"name": "Turn", "machines": ["Lathe 1", {"name": "Lathe 2", "speed": 2}]},
        {"name": "Wash", "machines": 1, "setup": {"default": 10}},
    ],
    "jobs": [
        {"id": "A", "processing_times": [120, 60], "due_date": 240},
        {"id": "B", "processing_times": [{"Lathe 1": 100}, 60], "due_date": 240},
        {"id": MARKUP, "processing_times": [200, 90], "due_date": 240},
    ],
}
# No dates, and one machine that has time for two of the three.
QUEUE = {
    "time_limit_seconds": 0.3,
    "stages": [{"name": "Saw", "machines": 1}],
    "jobs": [
        {"id": name, "processing_times": [time], "due_date": 30} for name, time in {"A": 10, "B": 15, "C": 25}.items()
    ],
}


def late(schedule):
    return [job["id"] for job in schedule["jobs"] if job["tardy"]]


def test_overtime_saves_an_order_and_is_drawn(planner):
    assert late(planner.open({**SHOP, "jobs": [{"id": "A", "processing_times": [400, 60], "due_date": 300}]}))
    planner.change("Add overtime")
    expect(planner.page.get_by_label("From", exact=True)).to_have_value("2127-03-17T12:00")
    assert late(planner.solve()) == []
    expect(planner.region("What changed")).to_contain_text("back on time")
    planner.page.mouse.move(*planner.point_with_colour("--overtime"))
    expect(planner.page.get_by_role("tooltip")).to_contain_text("Overtime")


def test_a_machine_is_added_like_another_and_one_is_removed_after_its_begun_work(planner):
    planner.open(SHOP)
    planner.change("Add a machine")
    planner.page.get_by_label("Works like").select_option(label="Lathe 2")
    added = planner.solve()
    assert planner.request_of(added)["stages"][0]["machines"][2] == {"name": "Lathe 3", "speed": 2}

    planner.change("Remove a machine")
    planner.page.get_by_label("Machine", exact=True).select_option(label="Lathe 3")
    planner.fill("As of", "2127-03-17T08:10")
    removed = planner.solve()
    assert all(each["start"] < 10 for each in removed["operations"] if each["machine"] == "Lathe 3")
    planner.change("Report a breakdown")
    expect(planner.page.get_by_role("dialog").locator("option")).to_have_text(["Lathe 1", "Lathe 2", "Wash-1"])


def test_a_refusal_is_shown_in_the_dialog_and_nothing_typed_is_lost(planner):
    planner.expect_failed_calls("422")
    planner.open(SHOP)
    planner.change("Add a rush order")
    planner.fill("Order", "A")
    planner.fill("Same work as", "B")
    planner.fill("Due", "2127-03-17T11:00")
    planner.press("Re-plan")
    expect(planner.page.get_by_role("dialog").get_by_role("alert")).to_contain_text("this id")
    planner.fill("Order", "Rush")
    rushed = planner.solve()
    assert "Rush" not in late(rushed)
    assert planner.request_of(rushed)["jobs"][-1] == {
        "id": "Rush",
        "processing_times": [{"Lathe 1": 100}, 60],
        "due_date": "2127-03-17T11:00",
        "deadline": "2127-03-17T11:00",
    }


def test_an_order_that_must_ship_goes_first_until_the_rule_is_lifted(planner):
    assert late(planner.open(QUEUE)) == ["C"]
    planner.fill("Find an order", "C")
    planner.press("Must ship")
    assert late(planner.solve()) == ["A", "B"]
    expect(planner.region("Result")).to_contain_text("must-ship dates")
    planner.fill("Find an order", "C")
    planner.press("Change the must-ship date")
    planner.fill("Must ship by (min)", "")
    assert late(planner.solve()) == ["C"]


def test_frozen_hours_hold_against_a_rush_order_until_they_are_lifted(planner):
    planner.open(QUEUE)
    planner.change("Freeze the next hours")
    planner.fill("Hours", "0.25")
    assert planner.request_of(planner.solve())["freeze_until"] == 15
    expect(planner.page.get_by_label("Legend")).to_contain_text("Frozen")
    planner.change("Add a rush order")
    planner.fill("Order", "Rush")
    planner.fill("Saw", "5")
    planner.fill("Due (min)", "5")
    planner.solve()
    expect(planner.alert).to_contain_text("1 must-ship date is missedRush by 25 min")
    planner.change("Freeze the next hours")
    planner.fill("Hours", "0")
    assert planner.solve()["summary"]["missed_deadlines"] == 0


def test_the_keyboard_moves_an_operation_and_its_pin_can_be_removed(planner):
    before = planner.open(SHOP)
    first, *_, last = sorted(
        (each for each in before["operations"] if each["stage"] == "Wash"), key=lambda each: each["start"]
    )
    page = planner.page
    planner.fill("Find an order", first["job"])
    page.get_by_role("button", name="Move step 2, Wash").press("Enter")
    page.get_by_label("Starts").fill(last["end_at"][:16])
    moved = planner.next_schedule(lambda: page.get_by_label("Starts").press("Enter"))
    assert max(moved["operations"], key=lambda each: each["start"])["job"] == first["job"]
    assert (moved["summary"]["changes"], moved["summary"]["missed_pins"]) == (1, 0)
    expect(page.get_by_role("button", name="Keep as a pin")).to_be_focused()
    page.keyboard.press("Enter")

    planner.press("Unpin step 2, Wash")
    assert not planner.request_of(planner.solve()).get("pinned")


def test_an_operation_is_put_ahead_of_another_on_a_machine_that_may_run_it(planner):
    planner.open(SHOP)
    planner.fill("Find an order", "B")
    planner.press("Move step 1, Turn")
    expect(planner.page.get_by_label("Machine", exact=True).locator("option")).to_have_text(["Lathe 1"])
    planner.press("Cancel")

    planner.open({**QUEUE, "stages": [{"name": "Saw", "machines": 1, "setup": {"default": 2}}]})
    planner.fill("Find an order", "C")
    planner.press("Move step 1, Saw")
    planner.page.get_by_label("Goes before").select_option(label="B (14 min)")
    moved = planner.solve("See the effect")
    assert {each["job"]: each["start"] for each in moved["operations"]} == {"A": 2, "C": 14, "B": 41}
    assert moved["summary"]["missed_pins"] == 0


def test_a_move_that_a_transfer_holds_up_is_pinned_where_it_really_starts(planner):
    stages = [{"name": "Saw", "machines": 1, "transfer_time": 15}, {"name": "Drill", "machines": 2}]
    before = planner.open({"stages": stages, "jobs": [{"id": "A", "processing_times": [10, 10]}]})
    planner.fill("Find an order", "A")
    planner.press("Move step 2, Drill")
    planner.page.get_by_label("Machine", exact=True).select_option(label="Drill-2")
    planner.fill("Starts (min)", "0")
    moved = planner.solve("See the effect")
    assert planner.request_of(moved)["pinned"] == [
        {"job": "A", "stage": "Drill", "step": 1, "machine": "Drill-2", "start": 25}
    ]
    children = planner.server.client.get("/schedules", params={"parent_id": before["id"]}).json()["items"]
    assert [child["id"] for child in children] == [moved["id"]]


def test_an_export_is_read_as_the_last_list_was_and_a_new_doubt_is_asked(planner):
    planner.expect_failed_calls("422")
    planner.upload("Order,Qty,Saw (min),Due\nA,10,2,500\n")
    planner.press("One piece")
    planner.fill("Name, stage 1", "Cutting")
    planner.solve("Solve")
    with planner.page.expect_file_chooser() as chooser:
        planner.change("Load today's export")
    export = b"Order;Qty;Saw (min);Due\nA;10;2;500\nB;2;1.500;500\n"
    chooser.value.set_files({"name": "today.csv", "mimeType": "text/csv", "buffer": export})
    dialog = planner.page.get_by_role("dialog")
    dialog.get_by_role("button", name="Decimal point").click()
    expect(dialog).to_contain_text("2 orders: 1 is new, and none is finished or gone.")
    expect(dialog.get_by_role("button", name="One piece")).to_have_attribute("aria-pressed", "true")
    assert [job["processing_times"] for job in planner.request_of(planner.solve())["jobs"]] == [[20], [3]]

    planner.drop("Order,Weld\nZ,5\n", "another shop.csv")
    planner.press("Start a new schedule instead")
    expect(planner.page.get_by_label("Name, stage 1")).to_have_value("Weld")
    expect(dialog).to_have_count(0)


def test_a_schedule_is_renamed_and_outlives_the_one_it_came_from(planner):
    planner.expect_failed_calls("404")
    parent = planner.open(QUEUE)
    planner.change("Add a holiday")
    planner.solve()
    planner.press("Rename")
    planner.fill("Name", MARKUP)
    planner.page.keyboard.press("Enter")
    expect(planner.page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    planner.server.client.delete(f"/schedules/{parent['id']}")
    planner.page.reload()
    expect(planner.page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(planner.region("What changed")).to_contain_text("has been deleted")
    expect(planner.chart).to_be_visible()
