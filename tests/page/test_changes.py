"""The changes that the week's test leaves out, each from its dialog to the new schedule."""

import json

from playwright.sync_api import expect

from tests.page.planner import LAPTOP, MARKUP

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
    machines = planner.page.get_by_label("Machine", exact=True).locator("option")
    expect(machines).to_have_text(["Lathe 1", "Lathe 2", "Wash-1"])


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
    planner.page.get_by_label("Keep on-time orders on time").uncheck()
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


def test_a_breakdown_is_shortened_and_taken_back_and_a_holiday_over_it_stays(planner):
    def first_start(schedule):
        return min(each["start"] for each in schedule["operations"])

    planner.open({**QUEUE, "downtime": [{"start": 0, "end": 10}]})
    planner.change("Report a breakdown")
    planner.fill("Until (min)", "100")
    assert first_start(planner.solve()) == 100
    planner.change("Shorten or take back")
    which = planner.page.get_by_label("Breakdown, holiday or overtime")
    which.select_option(label="Saw-1 is down: 0 min \N{EN DASH} 100 min")
    planner.fill("Until (min)", "40")
    assert first_start(planner.solve()) == 40
    planner.change("Shorten or take back")
    which.select_option(label="Saw-1 is down: 0 min \N{EN DASH} 40 min")
    planner.page.get_by_label("Take all of it back").check()
    assert first_start(planner.solve()) == 10


def test_a_breakdown_and_a_removed_machine_are_not_drawn_as_a_night(planner):
    machines = [{"name": "Old", "retired": True}, {"name": "New", "downtime": [{"start": 5, "end": 30}]}]
    planner.open({**QUEUE, "stages": [{"name": "Saw", "machines": machines}]})
    for colour, words in [("--down", "New is down"), ("--closed", "RemovedMachineOld")]:
        planner.page.mouse.move(*planner.point_with_colour(colour, share=0.1))
        expect(planner.page.get_by_role("tooltip")).to_contain_text(words)


def test_progress_and_silence_are_reported_and_orders_leave_the_plan(planner):
    def ends(schedule):
        return {job["id"]: job["completion"] for job in schedule["jobs"]}

    planner.open(
        {**QUEUE, "previous": [{"job": "A", "stage": "Saw", "machine": "Saw-1", "start": 0}], "freeze_until": 1}
    )
    planner.fill("Find an order", "A")
    planner.press("Report step 1, Saw")
    planner.fill("Done so far (%)", "50")
    planner.fill("As of (min)", "8")
    assert ends(planner.solve())["A"] == 13

    planner.fill("Find an order", "A")
    planner.press("Report step 1, Saw")
    planner.page.get_by_label("State").select_option(label="It is done")
    planner.fill("Ended (min)", "12")
    planner.fill("As of (min)", "100")
    planner.page.get_by_label("Work that is not reported").select_option(label="Has not begun")
    reported = ends(planner.solve())
    assert (reported["A"], max(reported.values())) == (12, 140)

    planner.change("Clear finished orders")
    assert set(ends(planner.solve())) == {"B", "C"}
    planner.fill("Find an order", "C")
    planner.press("Remove the order")
    assert ends(planner.solve("Remove and re-plan")) == {"B": 115}


def test_new_work_starts_from_the_present_after_the_plan_has_ended(planner):
    planner.it_is("2127-03-19T09:00", "America/Chicago")
    planner.open(SHOP)
    planner.change("Promise a date")
    planner.fill("Order", "Quote")
    planner.fill("Wash", "30")
    assert planner.solve("Find the date")["summary"]["promise"]["completion_at"].startswith("2127-03-19T09:40")


def test_a_promise_by_a_date_names_whom_it_harms(planner):
    planner.open({**QUEUE, "jobs": QUEUE["jobs"][:2]})
    planner.change("Promise a date")
    planner.fill("Order", "Quote")
    planner.fill("Saw", "10")
    planner.fill("Wanted by (min)", "10")
    planner.page.get_by_label("late anyway").check()
    [harmed] = planner.solve("Find the date")["summary"]["promise"]["became_late"]
    expect(planner.headline).to_contain_text("Quote can be ready by 10 min; that meets 10 min")
    expect(planner.alert).to_have_text(f"This promise makes 1 order late{harmed} by 5 min")


def test_same_work_as_copies_an_assembly_with_its_parts(planner):
    jobs = [
        {"id": "Shaft", "processing_times": [40]},
        {"id": "Pump", "route": [{"stage": "Saw", "time": 5}], "after": ["Shaft"]},
    ]
    before = planner.open({**QUEUE, "jobs": jobs})
    planner.change("Promise a date")
    planner.fill("Order", "Quote")
    planner.fill("Same work as", "Pump")
    expect(planner.page.get_by_role("dialog")).to_contain_text("Copied 45 min of work from Pump, with its 1 part.")
    quoted = planner.solve("Find the date")
    assert {job["id"] for job in quoted["jobs"]} == {"Shaft", "Pump", "Quote", "Quote/Shaft"}
    assert quoted["summary"]["promise"]["completion"] == 45
    planner.next_schedule(lambda: planner.press("Discard"))
    assert planner.children_of(before) == []


def test_an_export_names_a_must_ship_order_that_it_lacks_and_a_part_done_order_is_copied_whole(planner_at, open_server):
    planner = planner_at(open_server, viewport=LAPTOP)
    jobs = [
        {"id": "A", "processing_times": [100, 50], "due_date": 500},
        {"id": "Rush", "processing_times": [20, 20], "release_date": 200, "deadline": 400},
    ]
    planner.open({"stages": [{"name": "Saw", "machines": 1}, {"name": "Weld", "machines": 1}], "jobs": jobs})
    planner.drop("Order,Qty,Saw,Weld,Due\nA,3,,5,500\n", "today.csv")
    expect(planner.page.get_by_label("Keep Rush, which must ship by 400 min")).to_be_checked()
    planner.page.get_by_text("Change how the file is read").click()
    expect(planner.page.get_by_label("As of")).to_be_in_viewport(ratio=1)
    planner.page.get_by_label("As of").click()
    planner.fill("As of (min)", "145")
    assert {job["id"]: job.get("deadline") for job in planner.solve()["jobs"]} == {"A": None, "Rush": 400}

    planner.change("Add a rush order")
    planner.fill("Same work as", "A")
    expect(planner.page.get_by_label("Saw", exact=True)).to_have_value("100")
    expect(planner.page.get_by_label("Weld", exact=True)).to_have_value("50")


def test_cancel_during_a_slow_save_leaves_no_schedule_and_try_again_works_once(planner):
    planner.expect_failed_calls("ERR_FAILED")
    page, held = planner.page, []
    before = planner.open(QUEUE)
    page.route("**/replan?*", lambda route: held.append(route), times=1)
    planner.change("Add a holiday")
    with page.expect_request("**/replan?*"):
        planner.press("Re-plan")
    planner.press("Cancel")
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        held[0].continue_()
    assert planner.children_of(before) == []

    planner.upload(json.dumps({**QUEUE, "name": "Sent once"}), name="request.json")
    page.route("**/schedules", lambda route: route.abort(), times=1)
    planner.press("Solve")
    planner.next_schedule(page.get_by_role("button", name="Try again").dblclick)
    assert [each["name"] for each in planner.server.client.get("/schedules").json()["items"]].count("Sent once") == 1


def test_an_export_is_read_as_the_last_list_was_and_a_new_doubt_is_asked(planner):
    planner.expect_failed_calls("422")
    planner.upload("Order,Qty,Saw (min),Due\nA,10,2,500\n")
    planner.press("One piece")
    planner.fill("Name, stage 1", "Cutting")
    planner.solve("Solve")
    with planner.page.expect_file_chooser() as chooser:
        planner.change("Load today's export")
    assert chooser.value.element.evaluate("(input) => input.isConnected"), "Safari tells of a choice only then."
    export = b"Order;Qty;Saw (min);Due\nA;10;2;500\nB;2;1.500;500\n"
    chooser.value.set_files({"name": "today.csv", "mimeType": "text/csv", "buffer": export})
    dialog = planner.page.get_by_role("dialog")
    dialog.get_by_role("button", name="Decimal point").click()
    expect(dialog).to_contain_text("2 orders: 1 is new, and none is finished or gone.")
    expect(dialog.get_by_role("button", name="One piece")).to_have_count(0)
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
