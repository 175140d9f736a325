"""Reading and moving the Gantt chart."""

import re

from playwright.sync_api import expect

from tests.page.planner import MARKUP, SMALL_SHOP, busy_shop

# 400 minutes of work on one machine.
ONE_MACHINE = {
    "stages": [{"name": "Print", "machines": 1}],
    "jobs": [{"id": f"J{index}", "processing_times": [100]} for index in range(4)],
}


def range_after(planner, action):
    before = planner.shown_range.text_content()
    action()
    expect(planner.shown_range).not_to_have_text(before)
    return [float(time) for time in re.findall(r"[\d.]+", planner.shown_range.text_content())]


def test_each_kind_of_bar_is_drawn_and_explains_itself_in_the_plants_time(planner):
    planner.open(SMALL_SHOP)
    for colour, words in [
        ("--on-time", "rushOn time"),
        ("--late", f"{MARKUP}Late by"),
        ("--setup", "Set-up for"),
        ("--closed", "Mon 15 Mar, 12:00 \N{EN DASH} Tue 16 Mar, 08:00"),
    ]:
        planner.page.mouse.move(*planner.point_with_colour(colour))
        expect(planner.page.get_by_role("tooltip")).to_contain_text(words)
    planner.page.mouse.click(*planner.point_with_colour("--on-time"))
    expect(planner.region("Chosen order")).to_contain_text("PrintPrint-1Mon 15 Mar, 08:30Mon 15 Mar, 10:00")


def test_only_late_orders_are_striped(planner):
    planner.open(SMALL_SHOP)
    assert planner.point_with_colour("--late-stripe")
    planner.page.goto("about:blank")
    planner.open(ONE_MACHINE)
    assert planner.point_with_colour("--late-stripe") is None


def test_buttons_keys_and_the_mouse_zoom_and_pan(planner):
    planner.open(ONE_MACHINE)
    page = planner.page
    assert range_after(planner, lambda: planner.press("Zoom in")) == [97, 303]
    assert range_after(planner, lambda: planner.press("Later")) == [200, 400]
    assert range_after(planner, lambda: page.get_by_role("application").press("0")) == [0, 400]
    start, end = range_after(planner, lambda: page.keyboard.press("+"))
    assert 0 < start < end < 400
    assert range_after(planner, lambda: page.keyboard.press("ArrowLeft"))[0] < start

    planner.chart.hover()
    page.keyboard.down("Control")
    near_start, near_end = range_after(planner, lambda: page.mouse.wheel(0, -100))
    page.keyboard.up("Control")
    assert near_end - near_start < 0.8 * (end - start)
    page.mouse.down()
    assert range_after(planner, lambda: page.mouse.move(400, planner.chart.bounding_box()["y"] + 80))[0] > near_start


def test_fingers_pinch_and_drag(planner_at, open_server):
    planner = planner_at(open_server, has_touch=True, viewport={"width": 820, "height": 1180})
    planner.open(ONE_MACHINE)
    session = planner.page.context.new_cdp_session(planner.page)
    y = planner.chart.bounding_box()["y"] + 80

    def touch(*steps):
        for kind, fingers in zip(["touchStart", "touchMove", "touchMove", "touchEnd"], [*steps, []], strict=True):
            points = [{"x": x, "y": y, "id": finger} for finger, x in enumerate(fingers)]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    start, end = range_after(planner, lambda: touch([400, 500], [350, 550], [300, 600]))
    assert end - start < 300
    assert range_after(planner, lambda: touch([500], [450], [300]))[1] > end


def test_search_finds_one_order_in_two_thousand_on_a_hundred_machines(planner):
    schedule = planner.open(busy_shop(2000, machines=20, algorithm="dispatch"))
    assert planner.chart.bounding_box()["height"] < planner.page.viewport_size["height"]
    planner.fill("Find an order", "wo-123")
    expect(planner.page.get_by_text("10 found")).to_be_visible()
    planner.fill("Find an order", "WO-1234")
    machines = [operation["machine"] for operation in schedule["operations"] if operation["job"] == "WO-1234"]
    expect(planner.region("Chosen order").locator("td:nth-child(2)")).to_have_text(sorted(machines))

    planner.fill("Find an order", "")
    planner.press("Whole plan")
    more = planner.page.get_by_role("button", name="more machine")
    expect(more).to_be_visible()
    planner.page.get_by_role("application").evaluate("(scroller) => scroller.scrollTo(0, scroller.scrollHeight)")
    expect(more).to_be_hidden()
    planner.page.mouse.move(*planner.point_with_colour("--on-time"))
    expect(planner.page.get_by_role("tooltip")).to_contain_text("MachineS4-")


def test_a_thousand_stages_and_ten_thousand_orders_are_drawn_and_searched(planner):
    stages = [{"name": f"S{index}", "machines": 1} for index in range(1000)]
    jobs = [
        {"id": f"J{index}", "route": [{"stage": f"S{(index + hop) % 1000}", "time": 30} for hop in (0, 499)]}
        for index in range(10_000)
    ]
    jobs[-1]["metadata"] = {"Customer": "Café Nord"}
    planner.open({"stages": stages, "jobs": jobs, "algorithm": "dispatch"})
    planner.fill("Find an order", "cafe")
    expect(planner.region("Chosen order").locator("td:nth-child(1)")).to_have_text(["S999", "S498"])
    planner.page.mouse.move(*planner.point_with_colour("--on-time"))
    expect(planner.page.get_by_role("tooltip")).to_contain_text("J9999No due dateMachineS999-1")


def test_the_axis_follows_the_wall_clock_through_a_clock_change(planner):
    planner.visit()
    labels = planner.page.evaluate(
        """async () => {
            const { PlantClock } = await import("/static/scripts/clock.js");
            const { ticks } = await import("/static/scripts/gantt/ticks.js");
            const hour = 3600000;
            const marks = (start, zone, hours, hoursPerMark) =>
                ticks(new PlantClock("minutes", start, zone), {
                    from: 0, to: hours * hour, msPerPixel: (hoursPerMark * hour) / 70,
                }).fine.map(({ time, label }) => `${time / hour}=${label}`).join(" ");
            return [
                marks("2027-03-28T00:00:00+01:00", "Europe/Berlin", 3, 1),
                marks("2027-10-31T01:00:00+02:00", "Europe/Berlin", 3, 1),
                marks("2027-03-27T00:00:00+01:00", "Europe/Berlin", 50, 24),
                marks("2027-03-15T06:30:00+05:45", undefined, 1, 1),
            ];
        }"""
    )
    assert labels == [
        "0=00:00 1=01:00 2=03:00 3=04:00",
        "0=01:00 1=02:00 2=02:00 3=03:00",
        "0=Sat 27 24=Sun 28 47=Mon 29",
        "-0.5=06:00 0.5=07:00",
    ]
