"""The promises of re-planning, with the real solver, on a flow shop and on a job shop with moulds and an assembly."""

import json
from pathlib import Path
from random import Random

import pytest

from dueline.checker import find_faults
from dueline.replan import child_for_promise, replan
from dueline.request import RequestError, parse_request
from dueline.results.compare import compare
from dueline.solving import run
from tests.replan.plans import solved

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module", params=["plant.json", "job-shop.json"])
def plan(request):
    data = json.loads((EXAMPLES / request.param).read_text(encoding="utf-8"))
    return solved(parse_request(data | {"time_limit_seconds": 0.3}))


def moments(plan, count):
    return [round(plan[1]["summary"]["makespan"] * (share + 0.5) / count, 1) for share in range(count)]


def test_replanning_again_and_again_with_nothing_changed_keeps_what_began_and_is_never_worse(plan):
    parsed, old = plan
    for now in moments(plan, 25):
        parsed, new = solved(replan(parsed, old, {"now": now, "time_limit_seconds": 0}))
        assert new["summary"]["tardy_weight"] <= old["summary"]["tardy_weight"]
        assert [each for each in old["operations"] if each["start"] < now and each not in new["operations"]] == []
        old = new
    assert len(parsed.data["fixed"]) + len(parsed.data.get("previous", ())) == len(old["operations"])


def test_work_delayed_by_a_breakdown_still_obeys_every_rule(plan):
    parsed, _ = plan
    length = moments(plan, 20)[0]
    for now in moments(plan, 10):
        # A bar at a stage that cannot pause may cover a lost attempt, and is then longer than the rules allow.
        for stage in (stage for stage in parsed.shop.stages if stage.pausable):
            stop = {"stage": stage.name, "start": now - length, "end": now + 4 * length}
            new = replan(*plan, {"now": now, "downtime": [stop], "time_limit_seconds": 0})
            outcome = run(new)
            # Fixed operations escape most rules, so the plan is judged as if the re-plan had fixed none.
            unfixed = parse_request(new.data | {name: parsed.data.get(name) for name in ("now", "fixed")})
            faults = find_faults(unfixed.shop, outcome.plan, outcome.totals)
            assert [fault for fault in faults if not fault.startswith("the total")] == []


def test_an_order_without_a_due_date_moves_nothing(plan):
    parsed, old = plan
    extra = {name: value for name, value in parsed.data["jobs"][0].items() if name in ("processing_times", "route")}
    new, result = solved(replan(*plan, {"add_jobs": [extra | {"id": "Stock"}], "objectives": None}))
    assert result["summary"]["tardy_weight"] < old["summary"]["tardy_weight"] or not compare(old, new, result)["moved"]


def test_a_promise_harms_no_other_order(plan):
    parsed, old = plan
    work = {name: value for name, value in parsed.data["jobs"][0].items() if name in ("processing_times", "route")}
    question = {"now": moments(plan, 10)[1], "job": work | {"id": "Quote"}}
    new, result = solved(child_for_promise(*plan, question).request)
    *others, quote = result["jobs"]
    assert result["summary"]["promise"]["completion"] == quote["completion"]
    assert all(job["tardiness"] <= was["tardiness"] for job, was in zip(others, old["jobs"], strict=True))
    assert replan(new, result, {}).shop.promise is None


def random_changes(rng, parsed, result, now, span):
    jobs, operation = parsed.data["jobs"], rng.choice(result["operations"])
    where = {name: operation[name] for name in ("job", "stage", "step")}
    stage = rng.choice(parsed.shop.stages)
    period = {"stage": stage.name, "start": now - rng.choice([0, span]), "end": now + span}
    stages = [dict(each) for each in parsed.data["stages"]]
    if isinstance((changed := rng.choice(stages))["machines"], int):
        changed["machines"] = max(1, changed["machines"] + rng.choice([-1, 1]))
    else:
        changed["machines"] = changed["machines"][:-1] or changed["machines"]
    other = {name: value for name, value in rng.choice(jobs).items() if name in ("processing_times", "route", "family")}
    started = operation["start"] < now
    choices = [
        {"downtime": [period]},
        {"overtime": [period]},
        {"reopen": [period]},
        {"cancel_overtime": [period]},
        {"drop_finished": True},
        {"unreported": "not_started"},
        {"stages": stages},
        {"remove_jobs": [rng.choice(jobs)["id"]]},
        {"add_jobs": [other | {"id": f"New {now}", "due_date": now + span}]},
        {"update_jobs": [other | {"id": rng.choice(jobs)["id"]}]},
        {"update_jobs": [{"id": rng.choice(jobs)["id"], "deadline": now + 3 * span}]},
        {
            "progress": [
                where | rng.choice([{"start": None}, {"remaining": span}, {"end": now}, {"start": now - span}])
            ]
            * started
        },
        {"pinned": [where | {"machine": operation["machine"], "start": now + span}] * (not started)},
        {"freeze_until": now + span},
        {"algorithm": "keep"},
    ]
    return {name: value for choice in rng.sample(choices, 2) for name, value in choice.items()}


@pytest.mark.parametrize("seed", range(4))
def test_a_chain_of_any_changes_gives_plans_whose_moves_are_their_changes(plan, seed):
    plan = solved(parse_request(plan[0].data | {"time_limit_seconds": 0}))
    (parsed, old), rng, made = plan, Random(seed), 0
    for now in moments(plan, 16):
        changes = random_changes(rng, parsed, old, now, 2 * moments(plan, 16)[0]) | {
            "now": now,
            "time_limit_seconds": 0,
        }
        try:
            new = replan(parsed, old, changes)
        except RequestError as refusal:
            blamed = {error.pointer.split("/")[1] if error.pointer else error.detail for error in refusal.errors}
            assert blamed <= changes.keys(), changes
            continue
        parsed, result = solved(new)
        # Work that cannot be frozen, since its machine may no longer run it, moves without being in `previous`.
        is_held = parsed.algorithm == "keep" or parsed.shop.freeze_until is not None
        listed = {(parsed.shop.jobs[place.job].id, place.step) for place in parsed.shop.previous or ()}
        moved = [m for m in compare(old, parsed, result)["moved"] if not is_held or (m["job"], m["step"]) in listed]
        assert len(moved) == (result["summary"]["changes"] or 0), changes
        old, made = result, made + 1
    assert made >= 10
