"""What the page says about a schedule, in every state that it can be in."""

import json
import re

from playwright.sync_api import expect

from tests.page.planner import KEY, SMALL_SHOP, busy_shop


def test_a_running_search_can_be_watched_stopped_and_taken_further(planner):
    schedule = planner.open(busy_shop(150, time_limit_seconds=300), wait=0)
    result = planner.region("Result")
    expect(result).to_contain_text("best plan so far")
    expect(planner.headline).to_contain_text("the best simple rule would have")
    planner.press("Stop and keep the best plan")
    expect(result).to_contain_text("Stopped early")
    summary = planner.server.client.get(f"/schedules/{schedule['id']}/status").json()["summary"]
    figures = [str(summary[name]) for name in ["lower_bound", "tardy_jobs", "baseline_tardy_jobs"]]
    expect(result.locator(".gauge dd")).to_have_text(figures)
    expect(planner.headline).not_to_contain_text("no plan has fewer")
    expect(planner.region("Late orders").locator("td.prose").first).to_have_text(re.compile("^(?!WO-).+"))
    planner.region("Late orders").get_by_role("button", name="more").click()
    expect(planner.region("Late orders").locator("tbody tr")).to_have_count(summary["tardy_jobs"])

    planner.press("Search for longer")
    planner.fill("Time limit in seconds", "1")
    planner.press("Search")
    expect(result).to_contain_text("The time limit ended the search")
    assert schedule["id"] not in planner.page.url
    assert int(result.locator(".gauge dd").nth(1).text_content()) <= summary["tardy_jobs"]


def test_a_proof_about_weight_is_not_passed_off_as_one_about_the_count(planner):
    # Running the two light orders first would leave only one order late, so "no plan has fewer" would be false.
    jobs = [{"id": name, "processing_times": [5], "due_date": 10} for name in "AB"]
    jobs.append({"id": "heavy", "processing_times": [10], "due_date": 10, "weight": 5})
    planner.open({"stages": [{"machines": 1}], "jobs": jobs})
    expect(planner.headline).to_contain_text("2 orders late, with a weight of 2; no plan has a lower late weight")
    expect(planner.headline).not_to_contain_text("fewer")


def test_the_headline_claims_no_more_than_the_summary(planner):
    def ended(late, bound, baseline, reason, status="completed"):
        summary = {"tardy_jobs": late, "tardy_weight": late, "lower_bound": bound, "optimal": late == bound}
        summary |= {"baseline_tardy_jobs": baseline, "stop_reason": reason, "solve_seconds": 2}
        return {"status": status, "summary": summary}

    cases = [
        (ended(3, 3, 11, "optimal"), "3 orders late; no plan has fewer; the best simple rule would have 11; Solved"),
        (ended(0, 0, 2, "optimal"), "Every order is on time; the best simple rule would have 2 late; Solved"),
        (ended(5, 3, 5, "time_limit"), "5 orders late; no plan can have fewer than 3; The time limit ended"),
        (ended(1, 0, 1, "dispatch_only"), "1 order late; a better plan is not ruled out; No search was run"),
        (ended(5, 3, 5, "solver_failed"), "5 orders late; no plan can have fewer than 3; The search failed"),
        (ended(5, 3, 5, None, "cancelled"), "5 orders late; no plan can have fewer than 3; Stopped early"),
        ({"status": "cancelled", "summary": None}, "Stopped before there was a plan; "),
        ({"status": "failed", "summary": None, "error": "Out of memory"}, "No plan could be made; Out of memory"),
    ]
    planner.visit()
    texts = planner.page.evaluate(
        """async (schedules) => {
            const { headline } = await import("/static/scripts/schedule/headline.js");
            return schedules
                .map((schedule) => headline(schedule, { isWeighted: false, jobCount: 20 }))
                .map(({ lead, rest, note }) => [lead, ...rest, note].join("; "));
        }""",
        [schedule for schedule, _ in cases],
    )
    for text, (_, beginning) in zip(texts, cases, strict=True):
        assert text.startswith(beginning)


def test_past_schedules_link_to_each_and_can_be_deleted(planner):
    planner.expect_failed_calls("404")
    page = planner.page
    schedule = planner.post({**SMALL_SHOP, "name": "<u>Empty</u>", "jobs": []})
    planner.visit("/#/schedules")
    page.get_by_role("link", name="<u>Empty</u>").click()
    expect(planner.headline).to_have_text("There are no orders to schedule")
    assert page.url.endswith(schedule["id"])
    page.go_back()
    planner.press("Delete <u>Empty</u>")
    planner.press("Delete")
    expect(page.get_by_role("link", name="<u>Empty</u>")).to_have_count(0)
    page.go_forward()
    expect(planner.alert).to_contain_text("There is no such schedule")


def test_past_schedules_are_searched_and_keep_up_with_a_solve(planner):
    running = planner.post(busy_shop(150, time_limit_seconds=300, name="Café order"), wait=0)
    try:
        planner.visit("/#/schedules")
        planner.fill("Find a schedule", "cafe")
        expect(planner.page.locator("tbody tr")).to_contain_text(["Solving"])
        expect(planner.page.locator("tbody tr")).to_have_count(1)
    finally:
        planner.server.client.post(f"/schedules/{running['id']}/cancel")
    expect(planner.page.locator("tbody tr")).to_contain_text("Stopped early")


def test_a_longer_search_is_offered_while_a_later_aim_is_unproved_and_counts_no_moves(planner):
    shop = busy_shop(60, time_limit_seconds=0.2)
    summary = planner.open({**shop, "jobs": [{**job, "due_date": 10**6} for job in shop["jobs"]]})["summary"]
    assert (summary["optimal"], summary["objectives"][-1]["optimal"]) == (True, False)
    planner.press("Search for longer")
    planner.fill("Time limit in seconds", "1")
    longer = planner.solve("Search")["summary"]
    assert [aim["name"] for aim in longer["objectives"]] == [aim["name"] for aim in summary["objectives"]]


def test_every_printed_sheet_names_its_machine_and_page_and_has_the_chosen_columns(planner):
    details = {"Customer": "North", "Notes": "None", "Item": "Bracket", "Qty": 40}
    jobs = [{"id": f"J{index}", "processing_times": [10, 1], "metadata": details} for index in range(20)]
    stages = [{"name": "Saw", "machines": 1}, {"name": "Coat", "machines": ["Booth"]}]
    planner.open({"stages": stages, "jobs": jobs, "algorithm": "dispatch"})
    planner.press("Print")
    second = planner.region("Saw-1, page 2")
    expect(second).to_contain_text("Saw-1Whole plan · page 2 of 2")
    expect(second.locator("th")).to_have_text(["Done", "Order", "Item", "Qty", "Start", "End", "Next"])
    expect(second.locator("tbody tr").first).to_contain_text("Coat: Booth")
    planner.page.get_by_label("Customer").check()
    expect(second.locator("tbody tr").first).to_contain_text("NorthBracket40")
    assert (
        len(re.findall(rb"/Type /Page\b", planner.page.pdf())) == planner.page.locator(".dispatch-sheet").count() == 4
    )


def test_a_comparison_fits_a_phone(planner_at, open_server):
    planner = planner_at(open_server, viewport={"width": 375, "height": 700})
    before = planner.post(SMALL_SHOP)
    changes = {"downtime": [{"start": 0, "end": 200}]}
    after = open_server.client.post(f"/schedules/{before['id']}/replan?wait=30", json=changes).json()
    planner.visit(f"/#/schedules/{before['id']}/compare/{after['id']}")
    expect(planner.region("Became late")).to_be_visible()
    assert planner.page.locator("html, .table-frame").evaluate_all(
        "(all) => all.every((each) => each.scrollWidth <= each.clientWidth)"
    )


def test_a_wrong_key_is_asked_for_again_and_the_right_one_survives_a_reload(planner_at, locked_server):
    planner = planner_at(locked_server)
    planner.expect_failed_calls("401")
    planner.visit(f"/#/schedules/{planner.post(SMALL_SHOP)['id']}")
    planner.press("Cancel")
    expect(planner.alert).to_contain_text("needs an API key")
    planner.press("API key")
    planner.enter_key("not-the-key")
    expect(planner.page.get_by_role("dialog")).to_contain_text("not accepted")
    planner.enter_key(KEY)
    expect(planner.chart).to_be_visible()
    planner.press("API key")
    planner.enter_key("")
    planner.press("Cancel")
    planner.page.reload()
    expect(planner.chart).to_be_visible()
    assert planner.page.evaluate("localStorage.length") == 0


def test_a_full_queue_a_starting_solver_and_a_lost_connection_are_explained(planner_at, locked_server):
    planner = planner_at(locked_server)
    page, result = planner.page, planner.region("Result")
    planner.expect_failed_calls("429")
    planner.expect_failed_calls("ERR_INTERNET_DISCONNECTED")
    running = planner.post(busy_shop(150, time_limit_seconds=300), wait=0.5)
    try:
        queued = planner.post(SMALL_SHOP, wait=0)
        planner.upload(json.dumps(SMALL_SHOP), name="request.json")
        planner.press("Solve")
        planner.enter_key(KEY)
        expect(planner.alert).to_contain_text("The queue is full")

        planner.visit(f"/#/schedules/{queued['id']}")
        expect(result).to_contain_text("as soon as a solver is free")
        starting = {"broker": "none", "workers": {"ready": 0, "starting": 1}}
        page.route(re.compile("/readyz$"), lambda route: route.fulfill(json=starting))
        expect(result).to_contain_text("compiles")
        page.context.set_offline(True)
        expect(page.get_by_text("The service is not answering")).to_be_visible()
    finally:
        locked_server.client.post(f"/schedules/{running['id']}/cancel")
    page.context.set_offline(False)
    expect(planner.headline).to_contain_text("1 order late")
    expect(page.get_by_text("The service is not answering")).to_have_count(0)
