"""A planner's week, lived in one browser with no JSON."""

import re
from datetime import datetime
from operator import itemgetter
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

HEADER = "Order,Customer,Family,Cut (min),Fold (min),Coat (min),Due"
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


def it_is(planner, moment):
    planner.page.clock.set_fixed_time(datetime.fromisoformat(moment).replace(tzinfo=ZoneInfo("Europe/Berlin")))


def operations(schedule, **wanted):
    return [each for each in schedule["operations"] if wanted.items() <= each.items()]


def plan_monday(planner):
    it_is(planner, "2027-05-03T07:30")
    planner.upload(MONDAY, name="Week 18.csv")
    planner.fill("Machines, stage 1", "Laser 1, Laser 2")
    planner.fill("Machines, stage 2", "Press 1, Press 2")
    planner.fill("Machines, stage 3", "Booth")
    planner.fill("Set-up time, stage 3", "20")
    planner.press("Add a shift")
    planner.page.get_by_label("Plant's time zone").select_option("Europe/Berlin")
    planner.fill("Plan starts", "2027-05-03T08:00")
    planner.fill("Search for at most", "0.5")
    monday = planner.solve("Solve")
    expect(planner.region("What changed")).to_have_count(0)
    return monday


def add_a_holiday(planner):
    planner.change("Add a holiday")
    planner.fill("First day", "2027-05-06")
    holiday = planner.solve()
    assert not any(each["start_at"].startswith("2027-05-06") for each in holiday["operations"])
    comparison = planner.server.client.get(f"/schedules/{holiday['parent_id']}/compare/{holiday['id']}").json()
    expect(planner.region("What changed")).to_contain_text(comparison["headline"])
    return holiday


def drop_tuesdays_export(planner):
    it_is(planner, "2027-05-04T08:00")
    planner.drop(TUESDAY, "tuesday.csv")
    dialog = planner.page.get_by_role("dialog")
    expect(dialog.get_by_label("As of")).to_have_value("2027-05-04T08:00")
    expect(dialog).to_contain_text("1 is new")
    tuesday = planner.solve()
    assert operations(tuesday, job="K-11")
    assert not operations(tuesday, job="K-01")
    assert not any(each["start_at"].startswith("2027-05-06") for each in tuesday["operations"])
    assert planner.point_with_colour("--good"), "The present moment is drawn."
    return tuesday


def report_a_breakdown(planner):
    it_is(planner, "2027-05-04T10:00")
    planner.change("Report a breakdown")
    planner.page.get_by_label("Machine", exact=True).select_option(label="Press 2")
    planner.fill("Until", "2027-05-05T12:00")
    breakdown = planner.solve()
    starts = [each["start_at"] for each in operations(breakdown, machine="Press 2")]
    assert not any("2027-05-04T10:00" <= start < "2027-05-05T12:00" for start in starts)
    expect(planner.page.locator(".subtitle")).to_contain_text("Press 2 down")
    return breakdown


def promise_a_date(planner, before):
    planner.change("Promise a date")
    planner.fill("Order", "Q-1")
    planner.fill("Same work as", "K-11")
    expect(planner.page.get_by_label("Fold", exact=True)).to_have_value("90")
    asked = planner.solve("Find the date")
    ready = datetime.fromisoformat(asked["summary"]["promise"]["completion_at"])
    expect(planner.headline).to_contain_text(f"Q-1 can be ready by {ready:%a} {ready.day} May, {ready:%H:%M}")
    assert asked["summary"]["tardy_jobs"] <= before["summary"]["tardy_jobs"]

    expect(planner.page.get_by_role("button", name="Discard")).to_be_visible()
    planner.press("Promise this date")
    promised = planner.solve()
    [order] = [job for job in promised["jobs"] if job["id"] == "Q-1"]
    assert (datetime.fromisoformat(order["deadline_at"]), order["missed_deadline"]) == (ready, False)
    return promised


def drag_to_the_other_laser(planner, before):
    on_time = {job["id"] for job in before["jobs"] if not job["tardy"] and job["id"] not in ("K-11", "Q-1")}
    cut = max((each for each in operations(before, stage="Cut") if each["job"] in on_time), key=itemgetter("start"))
    order = cut["job"]
    other, rows = {"Laser 1": ("Laser 2", 1), "Laser 2": ("Laser 1", -1)}[cut["machine"]]

    def drag():
        planner.fill("Find an order", order)
        x, y = planner.point_with_colour("--on-time", share=0.1)
        planner.page.mouse.move(x, y)
        planner.page.mouse.down()
        planner.page.mouse.move(x, y + 40 * rows, steps=3)
        expect(planner.page.get_by_role("tooltip")).to_contain_text(f"Move {order}To{other}")
        return planner.next_schedule(planner.page.mouse.up)

    undone = drag()
    assert planner.next_schedule(lambda: planner.press("Undo"))["id"] == before["id"]
    assert planner.server.client.get(f"/schedules/{undone['id']}").status_code == 404

    kept = drag()
    assert operations(kept, job=order, stage="Cut", machine=other)
    assert (kept["summary"]["changes"], kept["summary"]["missed_pins"]) == (1, 0)
    expect(planner.region("What changed")).to_contain_text("1 operation moved")
    assert planner.point_with_colour("--moved")
    planner.press("Keep as a pin")
    expect(planner.region("Chosen order")).to_contain_text("Pinned")
    return kept


def compare_with_monday(planner, monday, latest):
    page = planner.page
    page.get_by_role("link", name="Past schedules").click()
    row = page.get_by_role("row").filter(has=page.get_by_label("Compare tuesday · Press 2 down", exact=True))
    expect(row.locator("td").nth(2)).to_contain_text("tuesday.csv")
    page.get_by_label(f"Compare tuesday · {latest['reason']}", exact=True).check()
    page.get_by_label("Compare Week 18", exact=True).check()
    planner.press("Compare")
    late = [str(schedule["summary"]["tardy_jobs"]) for schedule in (monday, latest)]
    expect(page.get_by_role("row", name="Late orders").locator("td")).to_contain_text(["Late orders", *late])
    expect(planner.region("Added").locator("td.id")).to_have_text(["K-11", "Q-1"])
    planner.next_schedule(page.get_by_role("link", name=latest["reason"]).click)


def print_wednesday(planner, schedule):
    page = planner.page
    planner.press("Print")
    expect(page.get_by_label("Day").locator(":checked")).to_have_text("Tue 4 May 2027")
    page.get_by_label("Day").select_option(label="Wed 5 May 2027")
    wednesday = [
        each for each in schedule["operations"] if each["start_at"][:10] <= "2027-05-05" <= each["end_at"][:10]
    ]
    machines = {each["machine"] for each in wednesday}
    for machine in machines:
        work = sorted((each["start"], each["job"]) for each in wednesday if each["machine"] == machine)
        expect(planner.region(machine)).to_contain_text("Wed 5 May 2027tuesday")
        # One more may follow: an order whose set-up begins that day.
        assert planner.region(machine).locator("td strong").all_text_contents()[: len(work)] == [job for _, job in work]
    assert (
        len(re.findall(rb"/Type /Page\b", page.pdf())) == page.locator(".dispatch-sheet").count() >= len(machines) > 1
    )


def test_a_week_of_changes_needs_no_json(planner_at, open_server):
    planner = planner_at(open_server, viewport={"width": 1280, "height": 960})
    monday = plan_monday(planner)
    holiday = add_a_holiday(planner)
    tuesday = drop_tuesdays_export(planner)
    breakdown = report_a_breakdown(planner)
    assert [each["parent_id"] for each in (holiday, tuesday, breakdown)] == [monday["id"], holiday["id"], tuesday["id"]]
    latest = drag_to_the_other_laser(planner, promise_a_date(planner, breakdown))
    compare_with_monday(planner, monday, latest)
    print_wednesday(planner, latest)
