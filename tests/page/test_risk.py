"""Plans that hold, as a planner asks for them and reads them."""

import re

from playwright.sync_api import expect

from tests.page.planner import MARKUP

# Only one order of work has none late. It leaves them 3, 0 and 310 minutes to spare.
TIGHT = {
    "stages": [{"name": "Press", "machines": 1}],
    "time_limit_seconds": 0.5,
    "jobs": [
        {"id": MARKUP, "processing_times": [30], "due_date": 33},
        {"id": "B", "processing_times": [30], "due_date": 60},
        {"id": "C", "processing_times": [30], "due_date": 400},
    ],
}


def choose(planner, label, option):
    planner.page.get_by_label(label, exact=True).select_option(label=option)


def test_a_list_is_planned_for_times_that_vary_and_just_in_time(planner):
    planner.upload("Order,Press,Due\nA,30,300\nB,30,600\n")
    expect(planner.page.get_by_label("Safety margin")).to_be_hidden()
    choose(planner, "How reliable are the times?", "Fair: usually within 20%")
    choose(planner, "Start work", "Just in time")
    planner.fill("Safety margin", "1.5")
    schedule = planner.solve("Solve")
    assert [job["completion"] for job in schedule["jobs"]] == [210, 510]
    assert planner.request_of(schedule)["variation"] == 0.2

    planner.change("Reliability and start of work")
    expect(planner.page.get_by_label("Safety margin")).to_have_value("1.5")
    choose(planner, "How reliable are the times?", "Take them as exact")
    choose(planner, "Start work", "As early as it can")
    assert not {"variation", "start_work", "safety_margin"} & planner.request_of(planner.solve()).keys()
    expect(planner.page.locator(".figures")).not_to_contain_text("Late to expect")


def test_orders_at_risk_are_listed_by_risk_and_marked_on_the_chart(planner):
    planner.open(TIGHT)
    expect(planner.region("Orders at risk")).to_be_hidden()
    assert planner.point_with_colour("--at-risk") is None

    planner.open(TIGHT | {"variation": 0.2})
    expect(planner.page.locator(".figures")).to_contain_text(re.compile(r"Late on paper0Late to expect0\.[78]"))
    orders = planner.region("Orders at risk").locator("td.id")
    expect(orders).to_have_text(["B", MARKUP])
    choose(planner, "Sort by", "Soonest due first")
    expect(orders).to_have_text([MARKUP, "B"])
    assert planner.point_with_colour("--at-risk")
    planner.press("B")
    expect(planner.region("Chosen order")).to_contain_text(
        re.compile(r"At risk: 5\d% on time.*To spareNone.*Safe date")
    )


def test_a_replan_protects_on_time_orders_unless_the_planner_says_otherwise(planner):
    jobs = [{"id": "Big", "processing_times": [30], "due_date": 30}]
    jobs += [{"id": name, "processing_times": [15], "due_date": 30} for name in "XY"]
    previous = [{"job": job["id"], "stage": "Press", "machine": "Press-1", "start": at} for at, job in enumerate(jobs)]
    planner.open(TIGHT | {"jobs": jobs, "previous": previous, "algorithm": "keep"})

    planner.change("Clear finished orders")
    assert [job["id"] for job in planner.solve()["jobs"] if job["tardy"]] == ["X", "Y"]
    expect(planner.headline).to_have_text("2 orders late; no plan has fewer")
    expect(planner.region("Result")).to_contain_text("The proof takes the protected orders as given.")

    planner.change("Clear finished orders")
    planner.page.get_by_label("Keep on-time orders on time").uncheck()
    assert [job["id"] for job in planner.solve()["jobs"] if job["tardy"]] == ["Big"]
    expect(planner.region("Late orders")).to_contain_text("Was protected")


def test_a_quote_gives_the_safe_date(planner):
    first = planner.post(TIGHT | {"variation": 0.2})
    question = {"job": {"id": "Q", "processing_times": [10]}}
    quote = planner.server.client.post(f"/schedules/{first['id']}/promise?wait=30&trial=true", json=question).json()
    promise = quote["summary"]["promise"]
    assert promise["safe_completion"] > promise["completion"]
    planner.visit(f"/#/schedules/{quote['id']}")
    expect(planner.headline).to_contain_text(f"Q can be promised for {int(promise['safe_completion'])}")
    planner.press("Promise this date")
    offered = planner.page.get_by_label("Must ship by").input_value()
    assert abs(float(offered) - promise["safe_completion"]) < 0.001


def test_what_the_floor_reported_becomes_the_stages_figure(planner):
    jobs = [{"id": f"J{index}", "processing_times": [10], "due_date": 500} for index in range(11)]
    first = planner.post(TIGHT | {"jobs": jobs})
    runs = [(20 * index, 20 * index + length) for index, length in enumerate([8, 16] * 5)]
    progress = [{"job": f"J{at}", "stage": "Press", "start": start, "end": end} for at, (start, end) in enumerate(runs)]
    changes = {"now": 200, "progress": progress, "unreported": "not_started"}
    child = planner.server.client.post(f"/schedules/{first['id']}/replan?wait=30", json=changes).json()
    planner.visit(f"/#/schedules/{child['id']}")
    planner.shown()
    planner.change("Reliability and start of work")
    expect(planner.page.get_by_role("dialog").locator("td")).to_have_text(["Press", "10", "20% longer", "35%"])
    planner.page.get_by_label("Use these figures").check()
    assert planner.request_of(planner.solve())["stages"][0]["variation"] == 0.351
