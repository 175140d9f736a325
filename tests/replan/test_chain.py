"""A simulated floor goes through twenty re-plans, with overruns, breakdowns, repairs, and new and cancelled orders.

Nothing here depends on how far a search gets: the chain is dispatched, and a promise must be harmless at any time.
"""

from random import Random

import pytest

from dueline.calendars import Calendar
from dueline.replan import child_for_promise, replan
from dueline.request import parse_request
from dueline.shop import duration_on
from tests.replan.plans import solved
from tests.support.by_hand import MINUTE, MONDAY, pin, routed, shift, stage
from tests.support.floor import Floor, Plan, turned_late

REPLANS = 20
VARIANTS = ["plain", "crew", "pins"]
WAYS_TO_REPORT = {
    "everything": {"unreported": "not_started", "chance": 1},
    "now and then": {"unreported": "as_planned", "chance": 0.5},
    "nothing": {"unreported": "as_planned", "chance": 0},
}


def random_job(rng, name, now):
    stages = ["Cut", *rng.sample(["Bend", "Oven"], rng.randint(1, 2)), *["Bend"] * (rng.random() < 0.2)]
    steps = [(each, rng.randint(20, 110)) for each in stages]
    return routed(name, *steps, family=rng.choice("xyz"), due_date=now + rng.randint(200, 3500))


def random_shop(rng, variant):
    crew = {"uses": ["Crew"]} if variant == "crew" else {}
    stages = [
        stage("Cut", [{"name": "Cut-1"}, {"name": "Cut-2", "speed": 2}], transfer_time=5, **crew),
        stage("Bend", 2, setup={"default": 15, "needs_job": rng.random() < 0.5}, **crew),
        stage("Oven", pausable=False),
    ]
    jobs = [random_job(rng, f"J{number}", 0) for number in range(22)]
    jobs[5]["after"] = ["J3", "J4"]
    shop = {"start": MONDAY, "timezone": "UTC", "shifts": [shift("00:00", "16:00")], "time_limit_seconds": 0}
    return shop | {"stages": stages, "jobs": jobs, "resources": [{"name": "Crew", "capacity": 2}]}


def random_breakdown(rng, plan, since, now):
    where, start = rng.choice(plan.request.shop.stages), rng.randint(since, now)
    return {
        "stage": where.name,
        "machine": rng.choice(where.machines).name,
        "start": start,
        "end": start + rng.randint(20, 700),
    }


def random_changes(rng, plan, now, breakdowns, variant):
    ids, changes = [job["id"] for job in plan.result["jobs"]], {"drop_finished": rng.random() < 0.2}
    if (ahead := [stop for stop in breakdowns if stop["end"] > now]) and rng.random() < 0.5:
        changes["reopen"] = [rng.choice(ahead) | {"start": now}]
    if rng.random() < 0.6:
        changes["add_jobs"] = [random_job(rng, f"New {now}", now)]
    if ids and rng.random() < 0.2:
        changes["remove_jobs"] = [rng.choice(ids)]
    if variant == "pins" and "add_jobs" in changes:
        changes["pinned"] = [pin(f"New {now}", "Cut", start=now + rng.choice([0, 300]))]
    return changes


def by_step(plan):
    return {(each["job"], each["step"]): each for each in plan.result["operations"]}


def assert_reports_stand(plan, reports, fresh, now):
    for key, operation in by_step(plan).items():
        said = {name: value for name, value in reports.get(key, {}).items() if name in ("machine", "start", "end")}
        assert said.get("start") is None or said.items() <= operation.items(), operation
    for report in fresh:
        if (operation := by_step(plan).get((report["job"], report["step"]))) and "end" not in report:
            assert (operation["start"] >= now) if report["start"] is None else (operation["end"] > now), report


def assert_begun_work_keeps_its_length(plan, reports):
    """Whatever is not reported done takes its own time, or else what was reported to remain, or the overrun's tenth."""
    shop = plan.request.shop
    for fact, entry in zip(shop.fixed, plan.request.data["fixed"], strict=True):
        step, report = shop.jobs[fact.job].route[fact.step], entry.get("report", {})
        its_stage = shop.stages[step.stage]
        machine = its_stage.machines[fact.machine]
        length, since = duration_on(step.time, fact.machine, machine), fact.start
        if "remaining" in report:
            length, since = round(report["remaining"] * MINUTE), report["as_of"] * MINUTE
        elif report.get("state") == "done":
            continue
        stretches = (machine.calendar or Calendar()).stretches(since, fact.end)
        worked = (stretches[:, 1] - stretches[:, 0]).tolist()
        if not its_stage.pausable:
            # The bar may also cover attempts that were lost, and reported work may run on past the shift.
            assert report or worked[-1] == length or (reports and worked[-1] < length), entry
        elif report and "remaining" not in report:
            after_report = (machine.calendar or Calendar()).stretches(report["as_of"] * MINUTE, fact.end)
            assert length in (sum(worked), 10 * int((after_report[:, 1] - after_report[:, 0]).sum())), entry
        else:
            # Only a later report can show that assumed work ended early.
            assert sum(worked) == length or (reports and not report and sum(worked) < length), entry


def assert_nothing_starts_before_now(plan, now):
    fixed = {(plan.request.shop.jobs[fact.job].id, fact.step) for fact in plan.request.shop.fixed}
    for key, operation in by_step(plan).items():
        assert key in fixed or min(operation["start"], operation["setup_start"] or operation["start"]) >= now, operation


def assert_keep_returns_the_same_plan(plan):
    kept = Plan(*solved(replan(*plan, {"algorithm": "keep"})))
    assert kept.result["operations"] == plan.result["operations"]


def assert_a_promise_harms_nobody(plan, job):
    _, result = solved(child_for_promise(*plan, {"job": job, "time_limit_seconds": 0.02}).request)
    for before, after in zip(plan.result["jobs"], result["jobs"][:-1], strict=True):
        assert after["tardiness"] <= before["tardiness"], before["id"]


@pytest.mark.parametrize("seed", [0])
@pytest.mark.parametrize("way", WAYS_TO_REPORT)
@pytest.mark.parametrize("variant", VARIANTS)
def test_twenty_replans_in_a_row(variant, way, seed):
    rng, floor = Random(f"{variant} {way} {seed}"), Floor(seed, variation=0.4)
    plan, reports, breakdowns = Plan(*solved(parse_request(random_shop(rng, variant)))), {}, []
    unreported, chance = WAYS_TO_REPORT[way].values()
    for _ in range(REPLANS):
        now = floor.now + rng.randint(30, 300)
        stops = [random_breakdown(rng, plan, floor.now, now)] * (rng.random() < 0.4)
        floor.work(plan, now, stops)
        fresh = []
        if rng.random() < chance:
            fresh = floor.progress(plan, deny=unreported == "as_planned", running=("remaining", "fraction_done", None))
        changes = random_changes(rng, plan, now, breakdowns, variant)
        fresh = [report for report in fresh if report["job"] not in changes.get("remove_jobs", ())]
        plan = Plan(
            *solved(
                replan(*plan, changes | {"now": now, "downtime": stops, "progress": fresh, "unreported": unreported})
            )
        )
        breakdowns += stops
        reports |= {(report["job"], report["step"]): report for report in fresh}

        assert_reports_stand(plan, reports, fresh, now)
        assert_begun_work_keeps_its_length(plan, reports)
        assert_nothing_starts_before_now(plan, now)
        assert_keep_returns_the_same_plan(plan)
        assert_a_promise_harms_nobody(plan, random_job(rng, "Quote", now))
    assert sum(run.end is not None for run in floor.runs.values()) > 15


def test_a_floor_without_variation_runs_the_plan_and_a_slow_one_makes_orders_late():
    jobs = [routed(name, ("Cut", 100), ("Sew", 100), due_date=200 + 100 * place) for place, name in enumerate("ABCDEF")]
    plan = Plan(*solved(parse_request({"stages": [stage("Cut"), stage("Sew")], "jobs": jobs, "algorithm": "dispatch"})))
    exact, slow = Floor(0, variation=0), Floor(0, variation=0)
    exact.work(plan, 700)
    assert {key: (run.start, run.end) for key, run in exact.runs.items()} == {
        key: (each["start"], each["end"]) for key, each in by_step(plan).items()
    }
    slow.work(plan, 650, [{"stage": "Sew", "machine": "Sew-1", "start": 550, "end": 560}])
    after = Plan(*solved(replan(*plan, {"now": 650, "progress": slow.progress(plan)})))
    assert turned_late(plan, after) == ["E", "F"]
