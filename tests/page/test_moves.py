"""Moving an operation by hand: it lands where the page said, and other work stays.

DUELINE_TEST_DRAGS sets how many drags are made in each shop, and is their seed.
"""

import os
import random
import re
from collections import Counter, defaultdict
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.page.planner import LAPTOP, TABLET, busy_shop

DRAGS = int(os.environ.get("DUELINE_TEST_DRAGS", "3"))
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
MONDAY = {"start": "2027-03-22T06:00", "timezone": "Europe/Berlin"}


def queue(*ids, stages=({"name": "Saw", "machines": 1},), **settings):
    """Orders of an hour at each stage, which are due so that they run in the order given."""
    jobs = [
        {"id": id, "processing_times": [60] * len(stages), "due_date": 60 * (index + len(stages))}
        for index, id in enumerate(ids)
    ]
    return {"stages": list(stages), "jobs": jobs, "time_limit_seconds": 0.3, **settings}


def starts(schedule, stage="Saw"):
    return {each["job"]: each["start"] for each in schedule["operations"] if each["stage"] == stage}


def begin_move(planner, order, step="1, Saw"):
    planner.fill("Find an order", order)
    planner.press(f"Move step {step}")
    return planner.page.locator(".landing")


def move_before(planner, order, other):
    begin_move(planner, order)
    option = planner.page.get_by_label("Goes before").locator("option", has_text=f"{other} (")
    planner.page.get_by_label("Goes before").select_option(option.get_attribute("value"))
    return planner.solve("See the effect")


def hold(planner, order, dx, dy=0, share=0.25):
    """Takes hold of one of an order's bars and moves the pointer, without letting go."""
    planner.fill("Find an order", "")
    planner.fill("Find an order", order)
    planner.chart.evaluate("(canvas) => canvas.scrollIntoView({block: 'start'})")
    point = planner.point_with_colour("--on-time", share) or planner.point_with_colour("--late", share)
    if point is None:
        return False
    planner.page.mouse.move(*point)
    planner.page.mouse.down()
    planner.page.mouse.move(max(point[0] + dx, 1), point[1] + dy, steps=2)
    return True


def test_an_operation_goes_before_another_with_its_set_up_and_is_pinned_where_it_starts(planner):
    before = planner.open(queue("A", "B", "C", stages=[{"name": "Saw", "machines": 1, "setup": {"default": 5}}]))
    first, second, third = sorted(starts(before), key=starts(before).get)
    moved = move_before(planner, third, second)
    assert starts(moved) == {first: 5, third: 70, second: 135}
    assert planner.request_of(moved)["pinned"] == [
        {"job": third, "stage": "Saw", "step": 0, "machine": "Saw-1", "start": 70}
    ]
    assert [child["id"] for child in planner.children_of(before)] == [moved["id"]], "Previews leave nothing behind."

    planner.press("Unpin step 1, Saw")
    assert not planner.request_of(planner.solve()).get("pinned")


def test_the_preview_knows_of_a_transfer_and_says_why_it_is_later_than_asked(planner):
    stages = [{"name": "Saw", "machines": 1, "transfer_time": 15}, {"name": "Drill", "machines": 2}]
    planner.open({"stages": stages, "jobs": [{"id": "A", "processing_times": [10, {"Drill-1": 10, "Drill-2": 10}]}]})
    preview = begin_move(planner, "A", "2, Drill")
    planner.page.get_by_label("Machine", exact=True).select_option(label="Drill-2")
    planner.fill("Starts (min)", "0")
    expect(preview).to_contain_text("until its step before has ended.Starts25 min")
    moved = planner.solve("See the effect")
    assert (starts(moved, "Drill"), moved["summary"]["missed_pins"]) == ({"A": 25}, 0)
    expect(planner.region("Trial")).to_contain_text("It cannot start at 10 min")


def test_moved_later_its_gap_closes_and_its_later_steps_give_way(planner):
    stages = [{"name": name, "machines": 1} for name in ("Saw", "Drill", "Pack")]
    planner.open(queue(*"ABCDE", stages=stages))
    moved = move_before(planner, "A", "E")
    for index, stage in enumerate(("Saw", "Drill", "Pack")):
        assert starts(moved, stage) == {id: 60 * (turn + index) for turn, id in enumerate("BCDAE")}


def test_a_second_move_leaves_other_work_in_order_and_tells_of_the_pin_that_it_shifts(planner):
    planner.open(queue(*"ABCDE"))
    move_before(planner, "D", "C")
    moved = move_before(planner, "E", "B")
    assert starts(moved) == {id: 60 * turn for turn, id in enumerate("AEBDC")}
    assert moved["summary"]["missed_pins"] == 0
    expect(planner.region("Trial")).to_contain_text("It shifts the pinned work of D")


def test_a_move_into_the_frozen_hours_is_warned_of(planner):
    planner.open(queue(*"ABCD"))
    planner.change("Freeze the next hours")
    planner.fill("Hours", "2")
    planner.solve()
    preview = begin_move(planner, "D")
    planner.fill("Starts (min)", "60")
    expect(preview).to_contain_text("This changes the hours that are frozen until 120 min")


def test_a_drag_into_the_past_stops_at_the_present_and_the_chart_stays_where_it_is(planner_at, open_server):
    planner = planner_at(open_server, viewport=LAPTOP)
    planner.it_is("2027-03-22T07:30")
    before = planner.open(queue(*"ABCDEF", **MONDAY))
    hold(planner, "E", -1200)
    expect(planner.page.get_by_role("tooltip")).to_contain_text("AfterBStartsMon 22 Mar, 08:00")
    expect(planner.page.get_by_role("tooltip")).to_contain_text("Nothing can start in the past.")
    top, shown = planner.chart.bounding_box()["y"], planner.shown_range.text_content()
    moved = planner.next_schedule(planner.page.mouse.up)
    assert starts(moved) == {id: 60 * turn for turn, id in enumerate("ABECDF")}
    assert (planner.chart.bounding_box()["y"], planner.shown_range.text_content()) == (pytest.approx(top, abs=2), shown)
    expect(planner.page.get_by_role("button", name="Discard")).to_be_in_viewport()
    expect(planner.page.get_by_role("button", name="Move step")).to_have_count(1)
    planner.fill("Find an order", "B")
    expect(planner.page.get_by_role("button", name="Move step")).to_have_count(0)

    planner.page.reload()
    planner.shown()
    assert planner.next_schedule(lambda: planner.press("Discard"))["id"] == before["id"]
    assert planner.children_of(before) == []


def test_a_swipe_from_the_chosen_bar_pans(planner_at, open_server):
    planner = planner_at(open_server, has_touch=True, viewport=TABLET)
    before = planner.open(queue(*"ABCDEF"))
    planner.fill("Find an order", "C")
    planner.press("Zoom in")
    x, y = planner.point_with_colour("--on-time")
    shown = planner.shown_range.text_content()
    session = planner.page.context.new_cdp_session(planner.page)
    for kind, across in [("touchStart", [0]), ("touchMove", [-60]), ("touchMove", [-150]), ("touchEnd", [])]:
        session.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x + dx, "y": y} for dx in across]}
        )
    expect(planner.shown_range).not_to_have_text(shown)
    assert planner.children_of(before) == []


def shift_shop():
    shop = busy_shop(30, stages=3, machines=2, shifts=[{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}], **MONDAY)
    shop["stages"][0] |= {"transfer_time": 20, "setup": {"default": 15, "matrix": {"F1": {"F2": 45}}}}
    shop["stages"][2] |= {"pausable": False}
    return shop


def crew_shop():
    """Routes that come back to a stage, assemblies, and a crew that is too small for all the machines."""
    draw = random.Random(7)
    stages = [{"name": f"S{index}", "machines": 2, "setup": {"default": 10}} for index in range(3)]
    stages[0]["uses"] = stages[1]["uses"] = ["Crew"]
    jobs = [
        {
            "id": f"WO-{index:04}",
            "route": [
                {"stage": f"S{draw.randrange(3)}", "time": draw.randint(30, 90)} for _ in range(draw.randint(2, 4))
            ],
            "after": [f"WO-{index - 1:04}"] if index % 5 == 4 else [],
            "due_date": draw.randint(400, 1500),
        }
        for index in range(24)
    ]
    return {"stages": stages, "jobs": jobs, "resources": [{"name": "Crew", "capacity": 3}], **MONDAY}


def running_orders(schedule, without):
    orders = defaultdict(list)
    for each in sorted(schedule["operations"], key=lambda each: each["start"]):
        if each["job"] not in without:
            orders[each["machine"]].append((each["job"], each["step"]))
    return orders


def check_landing(planner, request, before, trial, order, preview, cautions):
    pins = [pin for pin in planner.request_of(trial)["pinned"] if pin["job"] == order]
    new = [pin for pin in pins if pin["machine"] == preview["To"]]
    # A pin that is carried over names its step only where the order comes back to that stage.
    places = [
        each
        for each in trial["operations"]
        for pin in new
        if (each["job"], each["stage"], each["step"]) == (order, pin["stage"], pin.get("step", each["step"]))
    ]
    said = [f"{(at := datetime.fromisoformat(each['start_at'])):%a} {at.day} {at:%b, %H:%M}" for each in places]
    assert preview["Starts"] in said
    moved = places[said.index(preview["Starts"])]
    on_machine = sorted(
        (each for each in trial["operations"] if each["machine"] == moved["machine"]), key=lambda each: each["start"]
    )
    at = on_machine.index(moved)
    for side, others in [("Before", on_machine[at + 1 :]), ("After", on_machine[:at])]:
        if side in preview and preview[side] not in [each["job"] for each in others]:
            assert f"It cannot run {side.lower()} {preview[side]}" in cautions
    assert trial["summary"]["missed_pins"] == 0
    waiting = {order} | {job["id"] for job in request["jobs"] if order in job.get("after", ())}
    assert running_orders(trial, waiting) == running_orders(before, waiting)
    begun = [each for each in before["operations"] if each["start"] < 90]
    assert [each for each in trial["operations"] if each["start"] < 90] == begun


@pytest.mark.parametrize("shop", [shift_shop, crew_shop])
def test_seeded_drags_end_where_the_preview_showed(planner_at, plant_server, shop):
    planner = planner_at(plant_server, viewport={"width": 1366, "height": 900})
    planner.sign_as("Anna")
    planner.it_is("2027-03-22T07:30")
    planner.expect_failed_calls("422")
    request, draw, tooltip = (
        shop() | {"time_limit_seconds": 0.3},
        random.Random(DRAGS),
        planner.page.get_by_role("tooltip"),
    )
    before, version, outcomes = planner.open_plan(request, shop.__name__), 1, Counter()
    while outcomes["landed"] < DRAGS:
        order = draw.choice(request["jobs"])["id"]
        if not hold(
            planner, order, draw.choice([-1, 1]) * draw.randint(10, 400), draw.choice([-40, 0, 40]), draw.random()
        ):
            continue
        is_held = tooltip.is_visible() and tooltip.text_content().startswith(f"Move {order}")
        if is_held:
            expect(tooltip).not_to_contain_text("Working out")
        preview = dict(
            zip(tooltip.locator("dt").all_text_contents(), tooltip.locator("dd").all_text_contents(), strict=True)
        )
        if not is_held or "Starts" not in preview:
            outcomes["refused with a reason" if is_held else "not taken hold of"] += 1
            assert not is_held or re.search(r"\w", tooltip.locator(".caution").text_content())
            planner.page.keyboard.press("Escape")
            planner.page.mouse.up()
            assert outcomes.total() < 20 + 4 * DRAGS
            continue
        cautions = " ".join(tooltip.locator(".caution").all_text_contents())
        trial = planner.next_schedule(planner.page.mouse.up)
        check_landing(planner, request, before, trial, order, preview, cautions)
        outcomes["landed"] += 1
        if draw.random() < 0.3:
            before, version = trial, version + 1
            planner.put_in_force(version)
        else:
            assert planner.next_schedule(lambda: planner.press("Discard"))["id"] == before["id"]
    print(dict(outcomes))
