"""The choice of offers, against trying every choice, and in a shop that is too large for that."""

import os
from itertools import combinations
from random import Random

import pytest

import dueline
from dueline.request import parse_request
from dueline.rescuing import ask_for_rescue, running
from dueline.rescuing.running import Saved, run_rescue
from dueline.results.document import describe, read_operations
from dueline.solver.rescue.trials import Trials
from dueline.solving import run
from tests.rescuing.shops import FRIDAY, tiny_question, with_offers

SHOPS = int(os.environ.get("DUELINE_TEST_EXAMPLES", "12"))


def least_late_weight(request):
    outcome = run(parse_request(request | {"objectives": ["tardy_weight"]}))
    assert outcome.stop_reason == "optimal"
    return outcome.totals.tardy_weight // 1000


@pytest.mark.parametrize("seed", range(SHOPS))
def test_it_matches_trying_every_choice(seed):
    request, body = tiny_question(seed, 3 + seed % 6)
    offers, budget = body["offers"], body["budget"] or 1000
    choices = (choice for size in range(len(offers) + 1) for choice in combinations(offers, size))
    priced = ((choice, sum(offer["cost"] for offer in choice)) for choice in choices)
    best = min((least_late_weight(with_offers(request, choice)), cost) for choice, cost in priced if cost <= budget)

    draft, schedule = dueline.rescue(request, dueline.solve(request, threads=1), body, threads=1)
    summary, rescue = schedule["summary"], schedule["summary"]["rescue"]
    assert (summary["tardy_weight"], rescue["cost"]) == best
    assert (rescue["optimal"], rescue["tardy_weight_without"]) == (True, least_late_weight(request))
    assert summary["lower_bound"] <= least_late_weight(draft.request) == best[0]
    for at, action in enumerate(rescue["actions"]):
        assert offers[action["offer"]] == rescue["taken"][at]
        others = rescue["taken"][:at] + rescue["taken"][at + 1 :]
        assert action["saved_weight"] == least_late_weight(with_offers(request, others)) - best[0] > 0


def busy_shop():
    random = Random(3)
    stages = [{"name": "Cut", "machines": 2}, {"name": "Bake", "machines": 2, "pausable": False}]
    jobs = [
        {"id": f"J{at}", "processing_times": [random.randint(2, 6), random.randint(1, 5)], "due_date": 40 + 6 * at}
        for at in range(60)
    ]
    return {**FRIDAY, "stages": stages, "jobs": jobs, "time_limit_seconds": 0.2}


@pytest.fixture(scope="module")
def question():
    request = parse_request(busy_shop())
    return ask_for_rescue(request, describe(request, run(request, most_work=20_000_000)), {"budget": 30})[1]


@pytest.fixture(scope="module")
def rescued(question):
    return run_rescue(question, most_work=400_000_000)


def test_the_usual_offers_save_orders_within_the_budget_and_each_is_needed(question, rescued):
    report, result = rescued.report, rescued.described()
    assert report["offered"] > 40
    assert 0 < report["cost"] == sum(offer["cost"] for offer in report["taken"]) <= 30
    assert result["summary"]["tardy_weight"] < report["tardy_weight_without"]
    assert "budget" in [unsaved["reason"] for unsaved in report["unsaved"]]
    schedule = {**result, "status": "completed"}
    for offer in report["taken"]:
        changes = {"cancel_overtime": [offer["overtime"]], "algorithm": "keep"}
        without = dueline.solve(dueline.replan_request(rescued.request.data, schedule, changes))
        assert without["summary"]["tardy_weight"] > result["summary"]["tardy_weight"]


def test_a_second_attempt_begins_where_the_first_got_to(question, rescued):
    saved = Saved(
        question.taken_in(rescued.report), read_operations(rescued.request, rescued.described()["operations"])
    )
    again = run_rescue(question, saved=saved, should_stop=lambda: True)
    assert again.outcome.stop_reason == "cancelled"
    assert (again.report["taken"], again.request.data) == (rescued.report["taken"], rescued.request.data)
    assert again.outcome.totals.tardy_weight <= rescued.outcome.totals.tardy_weight


def test_a_search_that_breaks_leaves_the_last_answer_with_its_own_request(question, monkeypatch):
    seen, improved = [], Trials.improved

    def break_once_an_offer_is_shown(*arguments):
        if seen[-1].report["taken"]:
            raise RuntimeError
        return improved(*arguments)

    monkeypatch.setattr(running, "REPORT_INTERVAL", 0)
    monkeypatch.setattr(running, "SEARCH_PER_REPORT", 0)
    monkeypatch.setattr(Trials, "improved", break_once_an_offer_is_shown)
    answer = run_rescue(question, on_progress=seen.append, most_work=400_000_000)
    assert answer.outcome.stop_reason == "solver_failed"
    assert answer.report["taken"] == seen[-1].report["taken"] != []
    assert answer.request is seen[-1].request
