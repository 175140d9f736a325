"""`?format=vis-timeline` goes into the real library as it is."""

import pytest
from playwright.sync_api import expect

from tests.page.planner import MARKUP, SMALL_SHOP
from tests.support.browser import vis_timeline_bundle

WITH_DATES = {**SMALL_SHOP, "stages": [SMALL_SHOP["stages"][0], {"name": "<b>Cut</b>", "machines": 2}]}
WITHOUT_DATES = {"stages": WITH_DATES["stages"], "jobs": WITH_DATES["jobs"], "downtime": [{"start": 300, "end": 330}]}

DRAW = """({ items, groups }) => new Promise((resolve) => {
    const timeline = new vis.Timeline(document.querySelector("div"), items, groups, {
        onInitialDrawComplete: () => resolve(timeline.itemsData.get({ type: { start: "Date", end: "Date" } })
            .map(({ start, end }) => new Date(end) - new Date(start))),
    });
})"""


@pytest.mark.parametrize("request_body", [WITH_DATES, WITHOUT_DATES], ids=["with dates", "without dates"])
def test_the_library_draws_every_bar_with_its_length_and_names_stay_text(planner, request_body):
    page, client = planner.page, planner.server.client
    route = f"/schedules/{planner.post(request_body)['id']}/gantt"
    gantt = client.get(route).json()
    page.set_content("<div></div>")
    page.add_script_tag(path=vis_timeline_bundle())

    lengths = page.evaluate(DRAW, client.get(route, params={"format": "vis-timeline"}).json())

    assert sorted(lengths) == sorted(round((bar["end"] - bar["start"]) * 60_000) for bar in gantt["bars"])
    closed = sum(bar["kind"] == "closed" for bar in gantt["bars"])
    assert closed > 0
    expect(page.locator(".vis-item.vis-background")).to_have_count(closed)
    expect(page.locator(".vis-item.vis-range")).to_have_count(len(gantt["bars"]) - closed)
    expect(page.locator(".vis-item.vis-range", has_text=MARKUP).first).to_be_visible()
    for row in gantt["rows"]:
        expect(page.locator(".vis-label", has_text=row["machine"])).to_be_visible()
    expect(page.locator("img, b")).to_have_count(0)
