"""Choosing an aim, and what the page then says was proved."""

from playwright.sync_api import expect

# One machine. With L last only it is late, by 100; with L first all three are, by 10 + 20 + 30.
ORDERS = "Order,Saw,Due\nL,100,90\nA,50,130\nB,50,170\n"


def test_an_aim_and_a_limit_reach_the_request_and_can_be_changed(planner):
    planner.upload(ORDERS)
    planner.page.get_by_label("Aim").select_option(label="Least lateness")
    least = planner.solve("Solve")
    assert planner.request_of(least)["objectives"] == ["weighted_tardiness", "setup_time", "makespan"]
    expect(planner.headline).to_have_text("1 h of lateness; no plan has less; 3 orders late")
    expect(planner.page.locator(".subtitle > .badge")).to_have_text("Proved best on lateness")
    expect(planner.page.locator(".figures")).to_contain_text("Worst lateness30 min")

    planner.change("Change the aim")
    expect(planner.page.get_by_label("Aim", exact=True)).to_have_value("weighted_tardiness")
    planner.page.get_by_label("Aim", exact=True).select_option(label="Shortest plan")
    shortest = planner.solve()
    assert planner.request_of(shortest)["objectives"] == ["makespan", "changes", "weighted_tardiness", "setup_time"]
    expect(planner.headline).to_contain_text("All done by 200 min; no plan ends sooner")

    planner.change("Change the aim")
    planner.page.get_by_label("Aim", exact=True).select_option(label="Fewest late orders")
    planner.fill("No order later than", "1.5")
    planner.page.get_by_label("Unit of the limit").select_option("hours")
    limited = planner.solve()
    assert "objectives" not in planner.request_of(limited)
    assert (limited["summary"]["tardy_jobs"], limited["summary"]["missed_deadlines"]) == (2, 0)
    assert limited["summary"]["max_tardiness"] <= 90
    planner.change("Change the aim")
    expect(planner.page.get_by_label("No order later than")).to_have_value("1.5")


def test_a_later_aim_counts_as_proved_only_behind_aims_that_are(planner):
    def note(*proved, restraints=()):
        names = ["tardy_weight", "weighted_tardiness", "setup_time", "makespan"]
        objectives = [{"name": name, "optimal": optimal} for name, optimal in zip(names, proved, strict=True)]
        return planner.page.evaluate(
            """async ([summary, facts]) => {
                const { scopeOfProof } = await import("/static/scripts/schedule/proof.js");
                return scopeOfProof(summary, facts);
            }""",
            [{"objectives": objectives, "optimal": proved[0], "lower_bound": 0}, {"restraints": list(restraints)}],
        )

    planner.visit()
    assert note(False, True, True, True, restraints=["pins"]) == ""
    assert note(True, True, False, True) == (
        "Among such plans, also proved best on lateness; not on set-up time or the plan's length."
    )
    assert "pins and frozen hours" in note(True, True, True, True, restraints=["pins", "frozen hours"])
