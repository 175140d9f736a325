"""A simulated floor goes through twenty re-plans, with overruns, breakdowns, repairs, and new and cancelled orders.

Nothing here depends on how far a search gets: the chain is dispatched, and a promise must be harmless at any time.
"""

from random import Random

import pytest

from dueline.calendars import Calendar, common_stretches
from dueline.replan import child_for_promise, replan
from dueline.request import parse_request
from dueline.shop import QUANTITY_SCALE, duration_on, units_held
from tests.replan.plans import solved
from tests.support.by_hand import MINUTE, MONDAY, pin, routed, shift, stage
from tests.support.floor import Floor, Plan, turned_late

REPLANS = 20
VARIANTS = ["plain", "crew", "pins", "processes", "people"]
POWDER = {"name": "Powder", "stock": 20, "receipts": [{"at": 600 * day, "quantity": 25} for day in range(1, 9)]}
PEOPLE = [
    {"name": "Ann", "skills": ["cut", "bend"], "shifts": [shift("00:00", "09:00")]},
    {"name": "Bob", "skills": ["cut", "bend", "set"], "shifts": [shift("07:00", "16:00")]},
    {"name": "Cy", "skills": ["bend"]},
    {"name": "Di", "skills": ["cut", "set"]},
]
WAYS_TO_REPORT = {
    "everything": {"unreported": "not_started", "chance": 1},
    "now and then": {"unreported": "as_planned", "chance": 0.5},
    "nothing": {"unreported": "as_planned", "chance": 0},
}


def random_job(rng, name, now, variant):
    stages = ["Cut", *rng.sample(["Bend", "Oven"], rng.randint(1, 2)), *["Bend"] * (rng.random() < 0.2)]
    steps = [(each, rng.randint(20, 110)) for each in stages]
    job = routed(name, *steps, family=rng.choice("xyz"), due_date=now + rng.randint(200, 3500))
    if variant == "processes":
        job["route"] = [step | {"family": "hot"} if step["stage"] == "Oven" else step for step in job["route"]]
        job["size"] = rng.randint(1, 2)
    return job | {"consumes": {"Powder": 3}} if variant == "people" else job


def random_shop(rng, variant):
    crew = {"uses": ["Crew"]} if variant == "crew" else {}
    stages = [
        stage("Cut", [{"name": "Cut-1"}, {"name": "Cut-2", "speed": 2}], transfer_time=5, **crew),
        stage("Bend", 2, setup={"default": 15, "needs_job": rng.random() < 0.5}, **crew),
        stage("Oven", pausable=False),
    ]
    jobs = [random_job(rng, f"J{number}", 0, variant) for number in range(22)]
    jobs[5]["after"] = ["J3", "J4"]
    shop = {"start": MONDAY, "timezone": "UTC", "shifts": [shift("00:00", "16:00")], "time_limit_seconds": 0}
    if variant == "processes":
        rules = {"transfer_lots": 4}, {"max_wait": 240, "transfer_lots": 2}, {"batch_capacity": 4}
        stages = [each | more for each, more in zip(stages, rules, strict=True)]
    if variant == "people":
        rules = {"uses": ["cut"]}, {"uses": ["bend"], "setup_uses": ["set"]}, {}
        stages = [each | more for each, more in zip(stages, rules, strict=True)]
        return shop | {"stages": stages, "jobs": jobs, "resources": PEOPLE, "materials": [POWDER]}
    return shop | {"stages": stages, "jobs": jobs, "resources": [{"name": "Crew", "capacity": 2}]}


def random_breakdown(rng, plan, since, now):
    where, start = rng.choice(plan.request.shop.stages), rng.randint(since, now)
    if (people := [each.name for each in plan.request.shop.resources if each.name != "Crew"]) and rng.random() < 0.6:
        return {"resource": rng.choice(people), "start": start, "end": start + rng.randint(20, 700)}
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
        changes["add_jobs"] = [random_job(rng, f"New {now}", now, variant)]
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
    shop, operations = plan.request.shop, by_step(plan)
    for fact, entry in zip(shop.fixed, plan.request.data["fixed"], strict=True):
        route = shop.jobs[fact.job].route
        if "batch" in operations[entry["job"], fact.step] or (fact.step and route[fact.step - 1].transfer_lots > 1):
            # It takes as long as the rest of its batch does, or until its last lot has come.
            continue
        step, report = shop.jobs[fact.job].route[fact.step], entry.get("report", {})
        its_stage = shop.stages[step.stage]
        machine = its_stage.machines[fact.machine]
        crew = units_held(step, machine, fact.assigned, setup_only=False)
        hours = [each.calendar or Calendar() for each in (machine, *(shop.resources[index] for index in crew))]
        length, since = duration_on(step.time, fact.machine, machine), fact.start
        if "remaining" in report:
            length, since = round(report["remaining"] * MINUTE), report["as_of"] * MINUTE
        elif report.get("state") == "done":
            continue
        stretches = common_stretches(hours, since, fact.end)
        worked = (stretches[:, 1] - stretches[:, 0]).tolist()
        if not its_stage.pausable:
            # The bar may also cover attempts that were lost, and reported work may run on past the shift.
            assert report or worked[-1] == length or (reports and worked[-1] < length), entry
        elif report and "remaining" not in report:
            after_report = common_stretches(hours, report["as_of"] * MINUTE, fact.end)
            assert length in (sum(worked), 10 * int((after_report[:, 1] - after_report[:, 0]).sum())), entry
        else:
            # Only a later report can show that assumed work ended early.
            assert sum(worked) == length or (reports and not report and sum(worked) < length), entry


def assert_a_batch_ends_as_one(plan):
    ends = {}
    for operation in plan.result["operations"]:
        assert "batch" not in operation or ends.setdefault(operation["batch"], operation["end"]) == operation["end"]


def assert_no_material_is_made_or_lost(before, after):
    """An order that has left the plan may have begun, and had its powder, before it left."""
    shops = before.request.shop, after.request.shop
    old_ids, new_ids = ({job.id for job in shop.jobs} for shop in shops)
    old_begun, new_begun = ({shop.jobs[fact.job].id for fact in shop.fixed} for shop in shops)
    for powders in zip(*(shop.materials for shop in shops), strict=True):
        old, new = (each.stock + sum(quantity for _, quantity in each.receipts) for each in powders)
        taken = (old - new) / QUANTITY_SCALE / 3 - len(new_begun) + len(old_begun & new_ids)
        assert taken in range(len(old_ids - new_ids - old_begun) + 1)


def assert_nothing_starts_before_now(plan, now):
    fixed = {(plan.request.shop.jobs[fact.job].id, fact.step) for fact in plan.request.shop.fixed}
    for key, operation in by_step(plan).items():
        assert key in fixed or min(operation["start"], operation["setup_start"] or operation["start"]) >= now, operation


def assert_keep_returns_the_same_plan(plan):
    """Unless holding work back in the same order keeps a wait that the plan misses."""
    _, kept = solved(replan(*plan, {"algorithm": "keep"}))
    keeps_more_waits = kept["summary"]["missed_waits"] < plan.result["summary"]["missed_waits"]
    assert keeps_more_waits or kept["operations"] == plan.result["operations"]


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
        changes |= {"now": now, "downtime": stops, "progress": fresh, "unreported": unreported}
        before, plan = plan, Plan(*solved(replan(*plan, changes)))
        breakdowns += stops
        reports |= {(report["job"], report["step"]): report for report in fresh}

        assert_reports_stand(plan, reports, fresh, now)
        assert_begun_work_keeps_its_length(plan, reports)
        assert_a_batch_ends_as_one(plan)
        assert_no_material_is_made_or_lost(before, plan)
        assert_nothing_starts_before_now(plan, now)
        assert_keep_returns_the_same_plan(plan)
        assert_a_promise_harms_nobody(plan, random_job(rng, "Quote", now, variant))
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
