"""A plant's week, lived by two planners and a screen on the floor, with no JSON."""

from datetime import datetime
from operator import itemgetter

from playwright.sync_api import expect

from tests.page.planner import KEY, LAPTOP, READ_KEY, TABLET
from tests.support.service import Server

HEADER = "Order,Item,Family,Cut (min),Fold (min),Coat (min),Due"
MONDAY = f"""{HEADER}
K-01,Alder Lifts,Grey,120,150,60,2027-05-03
K-02,Birch Foods,White,90,120,45,2027-05-03
K-03,Cedar Marine,Grey,200,240,90,2027-05-04
K-04,Alder Lifts,White,150,180,60,2027-05-04
K-05,Dogwood Labs,Red,240,300,90,2027-05-05
K-06,Birch Foods,Grey,180,210,75,2027-05-05
K-07,Elm Rail,Red,300,330,90,2027-05-06
K-08,Cedar Marine,White,210,270,80,2027-05-06
K-09,Elm Rail,Grey,260,300,100,2027-05-07
K-10,Dogwood Labs,White,240,280,90,2027-05-10
"""
# What is left on Tuesday morning: two orders are complete, two are part done, and one is new.
TUESDAY = f"""{HEADER}
K-03,Cedar Marine,Grey,,150,90,2027-05-04
K-04,Alder Lifts,White,,180,60,2027-05-04
K-05,Dogwood Labs,Red,240,300,90,2027-05-05
K-06,Birch Foods,Grey,180,210,75,2027-05-05
K-07,Elm Rail,Red,300,330,90,2027-05-06
K-08,Cedar Marine,White,210,270,80,2027-05-06
K-09,Elm Rail,Grey,260,300,100,2027-05-07
K-10,Dogwood Labs,White,240,280,90,2027-05-10
K-11,Fir Hotels,Red,60,90,45,2027-05-12
"""


PLANT = "Werk <b>Süd & Co?"


def operations(schedule, **wanted):
    return [each for each in schedule["operations"] if wanted.items() <= each.items()]


def works_on(schedule, day):
    return any(each["start_at"].startswith(day) for each in schedule["operations"])


def link(planner, name):
    return planner.page.get_by_role("link", name=name, exact=True)


def plan_monday(anna):
    anna.visit()
    anna.enter_key(KEY)
    expect(anna.page.get_by_text("Drop your order list here")).to_be_visible()
    anna.drop(MONDAY, "Week 18.csv")
    anna.fill("Machines, stage 1", "Laser 1, Laser 2")
    anna.fill("Machines, stage 2", "Press 1, Press 2")
    anna.fill("Machines, stage 3", "Booth")
    anna.fill("Set-up time, stage 3", "20")
    anna.press("Add a shift")
    anna.page.get_by_label("Plant's time zone").select_option("Europe/Berlin")
    anna.fill("Plan starts", "2027-05-03T08:00")
    anna.fill("Search for at most", "0.3")
    monday = anna.solve("Solve")
    anna.press("Put in force")
    anna.fill("Name of the plant", PLANT)
    anna.fill("Your name", "Anna")
    anna.page.keyboard.press("Enter")
    anna.expect_in_force(1)
    return monday


def arrive(planner, key):
    planner.visit()
    planner.enter_key(key)
    planner.expect_in_force(1)


def add_a_holiday_to_the_shop(ben, anna):
    link(ben, "Shop").click()
    ben.press("Add a holiday")
    ben.fill("First day", "2027-05-06")
    assert not works_on(ben.solve("See the effect"), "2027-05-06")
    ben.press("Put in force")
    ben.fill("Your name", "Ben")
    ben.press("Continue")
    ben.expect_in_force(2)
    anna.expect_in_force(2)
    expect(anna.page.locator(".subtitle")).to_contain_text("Ben")


def drop_tuesdays_export(anna):
    anna.drop(TUESDAY, "tuesday.csv")
    dialog = anna.page.get_by_role("dialog")
    expect(dialog.get_by_label("As of")).to_have_value("2027-05-04T08:00")
    expect(dialog).to_contain_text("1 is new")
    tuesday = anna.solve()
    assert operations(tuesday, job="K-11")
    assert not operations(tuesday, job="K-01")
    assert not works_on(tuesday, "2027-05-06")
    anna.put_in_force(3)
    return tuesday


def watch_and_report(floor, tuesday, anna):
    """The screen follows the plan with a key that only reads, and reports once it has a full one."""
    first, second, *_ = sorted(operations(tuesday, machine="Laser 1"), key=itemgetter("start"))
    jobs = floor.page.get_by_role("list", name="Next jobs").get_by_role("heading")
    expect(floor.page.locator(".subtitle")).to_contain_text("version 3")
    expect(jobs.first).to_contain_text(first["job"])
    expect(floor.page.get_by_role("button", name="Start")).to_have_count(0)
    floor.press("API key")
    floor.enter_key(KEY)
    floor.it_is("2027-05-04T08:05")
    floor.press(f"Start: {first['job']}")
    expect(jobs.first).to_contain_text("Running")
    floor.it_is("2027-05-04T09:50")
    floor.press(f"Done: {first['job']}")
    expect(jobs.first).to_contain_text(second["job"])
    anna.expect_in_force(5)
    [cut] = operations(anna.shown(), job=first["job"], stage="Cut")
    assert (cut["start_at"][11:16], cut["end_at"][11:16]) == ("08:05", "09:50")


def change_it_at_the_same_time(anna, ben):
    ben.expect_in_force(5)
    ben.change("Add a machine")
    ben.page.get_by_label("Works like").select_option(label="Booth")
    ben.solve()

    anna.change("Report a breakdown")
    anna.page.get_by_label("Machine", exact=True).select_option(label="Press 2")
    anna.fill("Until", "2027-05-05T12:00")
    anna.solve()
    anna.put_in_force(6)

    expect(ben.region("Trial")).to_contain_text("Anna has changed the plan since this trial was made")
    both = ben.solve("Apply the change again")
    starts = [each["start_at"] for each in operations(both, machine="Press 2")]
    assert not any("2027-05-04T10:00" <= start < "2027-05-05T12:00" for start in starts)
    assert len(ben.request_of(both)["stages"][2]["machines"]) == 2
    ben.put_in_force(7)
    anna.expect_in_force(7)


def promise_a_date(anna):
    anna.change("Promise a date")
    anna.fill("Order", "Q-1")
    anna.fill("Same work as", "K-11")
    expect(anna.page.get_by_label("Fold", exact=True)).to_have_value("90")
    asked = anna.solve("Find the date")
    ready = datetime.fromisoformat(asked["summary"]["promise"]["completion_at"])
    expect(anna.headline).to_contain_text(f"Q-1 can be ready by {ready:%a} {ready.day} May, {ready:%H:%M}")
    anna.press("Promise this date")
    anna.press("Promise")
    anna.expect_in_force(8)
    promised = anna.shown()
    assert promised["operations"] == asked["operations"]
    [order] = [job for job in promised["jobs"] if job["id"] == "Q-1"]
    assert (datetime.fromisoformat(order["deadline_at"]), order["missed_deadline"]) == (ready, False)
    return promised


def leave_a_move_undecided(ben, promised):
    ben.expect_in_force(8)
    cut = max(operations(promised, stage="Cut"), key=itemgetter("start"))
    other = {"Laser 1": "Laser 2", "Laser 2": "Laser 1"}[cut["machine"]]
    ben.fill("Find an order", cut["job"])
    ben.press("Move step 1, Cut")
    ben.page.get_by_label("Machine", exact=True).select_option(label=other)
    moved = ben.solve("See the effect")
    assert operations(moved, job=cut["job"], stage="Cut", machine=other)
    link(ben, "Past schedules").click()
    expect(ben.page.locator("tbody tr").first).to_contain_text("Trial")
    link(ben, "Plan in force").click()
    ben.expect_in_force(8)


def go_back_on_friday(anna, ben):
    link(anna, "History").click()
    expect(anna.page.get_by_role("heading", level=1)).to_have_text(f"History of {PLANT}")
    who = ["Anna", "Ben", "Anna", "Laser 1", "Laser 1", "Anna", "Ben", "Anna"]
    expect(anna.page.locator("tbody td:nth-child(3)")).to_have_text(who)
    expect(anna.page.locator("tbody td:nth-child(2)").nth(2)).to_contain_text("Press 2 down")
    anna.press("Go back to version 7")
    ben.expect_in_force(9)
    assert not operations(ben.shown(), job="Q-1")


def print_wednesday(planner):
    page, schedule = planner.page, planner.shown()
    planner.press("Print")
    page.get_by_label("Day").select_option(label="Wed 5 May 2027")
    wednesday = [
        each for each in schedule["operations"] if each["start_at"][:10] <= "2027-05-05" <= each["end_at"][:10]
    ]
    for machine in {each["machine"] for each in wednesday}:
        work = sorted((each["start"], each["job"]) for each in wednesday if each["machine"] == machine)
        expect(planner.region(machine)).to_contain_text("Wed 5 May 2027 · page 1 of 1tuesday")
        # One more may follow: an order whose set-up begins that day.
        listed = planner.region(machine).locator("tbody strong").all_text_contents()
        assert listed[: len(work)] == [job for _, job in work]


def test_a_week_with_two_planners_and_a_floor_screen(planner_at, tmp_path):
    with Server(tmp_path, threads=1, api_keys=KEY, read_keys=READ_KEY) as server:
        anna, ben, floor = everyone = [planner_at(server, viewport=size) for size in (TABLET, LAPTOP, TABLET)]

        def it_is(moment):
            for planner in everyone:
                planner.it_is(moment)

        it_is("2027-05-03T07:30")
        plan_monday(anna)
        arrive(ben, KEY)
        arrive(floor, READ_KEY)
        link(floor, "Floor").click()
        link(floor, "Laser 1").click()
        add_a_holiday_to_the_shop(ben, anna)

        it_is("2027-05-04T08:00")
        watch_and_report(floor, drop_tuesdays_export(anna), anna)
        it_is("2027-05-04T10:00")
        change_it_at_the_same_time(anna, ben)
        leave_a_move_undecided(ben, promise_a_date(anna))

        it_is("2027-05-07T08:00")
        go_back_on_friday(anna, ben)
        print_wednesday(ben)
        for planner in everyone:
            assert planner.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            # It would otherwise report the end of the server as an error.
            planner.page.goto("about:blank")
