"""A doubt about an order list is a question with buttons, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.page.planner import MARKUP

DOUBTFUL = f"""Order,Qty,Priority,Status,Print,Cut (min/pc),Due (h)
A,10,1,Open,3,1,40
B,20,2,{MARKUP},4,1,40
C,30,2,Closed,5,1,40
"""


def answer(planner, question, label):
    return planner.page.get_by_role("group", name=question).get_by_role("button", name=label)


def test_answers_change_what_is_read_and_solved_and_are_remembered(planner):
    planner.upload(DOUBTFUL)
    read = planner.region("What was read")
    expect(planner.page.get_by_text("2 orders ready to solve")).to_be_visible()
    expect(planner.page.get_by_label("Name, stage 2")).to_have_value("Cut")
    expect(read).to_contain_text("A3 min10 min")
    expect(read).to_contain_text("not multiplied by column B (Qty).")
    expect(read).not_to_contain_text(re.compile("[{`]|times_per"))
    expect(answer(planner, "quantities", "The whole order")).to_have_attribute("aria-pressed", "true")

    answer(planner, "quantities", "One piece").click()
    expect(read).to_contain_text("A30 min10 min")
    answer(planner, "unit", "Seconds").click()
    expect(read).to_contain_text("A0.5 min10 min")
    answer(planner, "priorities", "1 is the highest").click()
    answer(planner, "marked as done", "Plan it anyway").click()
    expect(planner.page.get_by_text("3 orders ready to solve")).to_be_visible()
    answer(planner, "marked as done", "Leave it out").click()
    answer(planner, "Some rows have", "Leave them out").click()
    expect(planner.page.get_by_text("1 order ready to solve")).to_be_visible()
    answer(planner, "Some rows have", "Plan them").click()
    expect(planner.page.locator("main img")).to_have_count(0)

    planner.press("Solve")
    planner.page.wait_for_url(re.compile("#/schedules/."))
    request = planner.server.client.get(planner.page.url.partition("#")[2] + "/request").json()
    assert [(job["processing_times"], job["weight"]) for job in request["jobs"]] == [
        ([0.5, 10], 2),
        ([pytest.approx(4 / 3), 20], 1),
    ]

    planner.upload(DOUBTFUL)
    expect(answer(planner, "quantities", "One piece")).to_have_attribute("aria-pressed", "true")
    expect(read).to_contain_text("A0.5 min10 min")


def test_a_refusal_does_not_ask_for_json(planner):
    planner.expect_failed_calls("422")
    planner.upload("Order,Print (min),Wanted\nA,3,2027-03-15\n")
    expect(planner.alert).to_contain_text("No due date column was found. Choose the column")
    expect(planner.alert).not_to_contain_text("{")
    answer(planner, "due dates", "Wanted").click()
    expect(planner.region("What was read")).to_contain_text("15 Mar 2027")


def test_times_with_no_stage_a_set_ups_unit_and_its_family_are_asked_about(planner):
    planner.upload("Order,Colour,Paint,Pack (min),Due (h)\nA,Red,2,,9\nB,Red,3,,9\n")
    planner.fill("Machines, stage 1", "3 machines")
    planner.fill("Set-up time, stage 1", "15")
    answer(planner, "unit", "Hours").click()
    answer(planner, "without a set-up", "Colour").click()
    expect(planner.region("What was read")).to_contain_text("A120 min540 minRed")

    planner.upload("Order,Colour,Paint,Pack (min),Due (h)\nA,Red,2,5,9\nB,Red,3,,9\n")
    answer(planner, "Pack", "A stage's time").click()
    expect(planner.page.get_by_label("Name, stage 2")).to_have_value("Pack")
    request = planner.request_of(planner.solve("Solve"))
    assert request["stages"][0] == {"name": "Paint", "machines": 3, "setup": {"default": 15}}
    assert (request["time_unit"], request["jobs"][0]["processing_times"]) == ("minutes", [120, 5])


def test_any_columns_role_and_unit_can_be_changed(planner):
    planner.upload("Order,Qty,Print (min),Alfa,Customer,Due (h)\nA,10,3,4,North,9\n")
    page, read = planner.page, planner.region("What was read")
    expect(page.get_by_role("table", name="Columns of the file")).to_contain_text(
        "KnownKnownKnownNot usedNot usedKnown"
    )
    page.get_by_label("What Alfa holds").select_option("A stage's time")
    page.get_by_label("Unit of Alfa").select_option("hours")
    page.get_by_label("What Customer holds").select_option("Set-up family")
    expect(read).to_contain_text("A3 min240 min540 minNorth")
    page.get_by_label("What Print (min) holds").select_option("Not used")
    expect(read).to_contain_text("A240 min540 minNorth")
    expect(page.get_by_role("group", name="Print (min)")).to_have_count(0)
