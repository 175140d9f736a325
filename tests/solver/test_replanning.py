"""What a solve owes to the previous plan, with a promise and without."""

from random import Random

import pytest

import dueline
from dueline.request import parse_request
from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, assert_checked, completions_of, previous_of, solved
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds, tiny_shop
from tests.support import by_hand

WORK = 8_000_000
RULES = {
    "flow": MIXES["all"],
    "routes": TIED_MIXES["routes"],
    "crews": TIED_MIXES["held setups"],
    "everything": [rule for rule in TIED_MIXES["everything"] if rule not in ("previous", "freeze")],
}


def with_new_order(request, plan, seed, **fields):
    """The next request: the plan is its `previous`, and a copy of some job has come in."""
    job = Random(seed).choice(request["jobs"])
    job = {field: job[field] for field in ("route", "processing_times", "family") if field in job}
    previous = previous_of(parse_request(request).shop, plan)
    return request | {"jobs": [*request["jobs"], job | {"id": "new"}], "previous": previous} | fields


@pytest.mark.parametrize("mix", RULES)
def test_a_promise_makes_no_job_late_and_no_late_job_later(mix):
    sooner = 0
    for seed in seeds(20):
        request = random_shop(seed, RULES[mix], jobs=(4, 6, 14))
        first, shop = solved(request, most_work=WORK), parse_request(request).shop
        promising = with_new_order(request, first.plan, seed, promise="new")
        outcome = solved(promising, most_work=WORK)
        assert_checked(promising, outcome)
        *ends, promised = completions_of(parse_request(promising).shop, outcome.plan)
        for job, old, new in zip(shop.jobs, completions_of(shop, first.plan), ends, strict=True):
            assert all(new <= max(date, old) for date in (job.due, job.deadline) if date is not None), (seed, job.id)
        assert promised == outcome.totals.promised_completion <= outcome.previous.promised_completion, seed
        sooner += promised < outcome.previous.promised_completion
    assert sooner > 5


def test_a_promise_makes_no_job_late_to_save_a_pin_that_was_missed_already():
    jobs = [{"id": name, "processing_times": [2]} for name in ("due", "pinned", "new")]
    jobs[0] |= {"due_date": 2, "deadline": 2}
    jobs[1] |= {"processing_times": [1]}
    jobs[2] |= {"release_date": 1}
    request = {
        "time_unit": "hours",
        "stages": [{"name": "S", "machines": ["M"]}],
        "jobs": jobs,
        "pinned": [{"job": "pinned", "stage": "S", "start": 0}],
        "previous": [
            {"job": job, "stage": "S", "machine": "M", "start": at} for job, at in (("due", 0), ("pinned", 2))
        ],
        "promise": "new",
    }
    outcome = solved(request, most_work=WORK)
    assert (outcome.totals.tardy_jobs, outcome.totals.missed_pins) == (0, 1)
    assert outcome.lower_bounds["promised_completion"] == outcome.totals.promised_completion == 5 * HOUR


@pytest.mark.parametrize("mix", RULES)
def test_an_order_without_a_date_moves_nothing_in_a_plan_that_is_proved(mix):
    """It could only save a job by bridging a set-up, and then the plan is better."""
    for seed in seeds(20):
        request = random_shop(seed, RULES[mix], jobs=(4, 5, 8))
        first = solved(request, most_work=WORK)
        if first.stop_reason == "optimal":
            outcome = solved(with_new_order(request, first.plan, seed), most_work=WORK)
            before, now = ((each.missed, each.tardy_weight, each.changes) for each in (first.totals, outcome.totals))
            assert now <= before, seed


@pytest.mark.parametrize(
    ("terms", "completions", "became_late"),
    [
        ({}, [10, 20, 25], []),
        ({"promise_late_may_slip": True}, [10, 25, 15], []),
        ({"promise_by": 25}, [10, 20, 25], []),
        ({"promise_by": 15}, [10, 25, 15], []),
        ({"promise_by": 5}, [15, 25, 5], ["on time"]),
        ({"promise_by": 1}, [15, 25, 5], ["on time"]),
    ],
    ids=str,
)
def test_the_terms_of_a_promise_say_who_gives_way(terms, completions, became_late):
    jobs = by_hand.job("on time", 10, due_date=12), by_hand.job("late", 10, due_date=1), by_hand.job("new", 5)
    previous = [by_hand.was("on time", "Cut", 0), by_hand.was("late", "Cut", 10)]
    result = dueline.solve(by_hand.request(*jobs, previous=previous, promise="new") | terms)
    promise = result["summary"]["promise"]
    assert [job["completion"] for job in result["jobs"]] == completions
    assert (promise["became_late"], result["summary"]["stop_reason"]) == (became_late, "optimal")
    assert promise["lower_bound"] == (5 if "promise_by" in terms else completions[2])


def test_a_promise_by_a_date_is_as_near_to_it_as_any_plan_that_misses_no_more():
    for seed in seeds(25):
        request = tiny_shop(seed, TIED_MIXES["everything"], most_steps=6)
        job, by = seed % len(request["jobs"]), seed % 12
        *_, soonest = Oracle(request, promised=job).best(["missed", "overrun", "promised_completion"])
        outcome = solved({"previous": []} | request | {"promise": request["jobs"][job]["id"], "promise_by": by})
        assert max(outcome.totals.promised_completion, by * HOUR) == max(soonest, by) * HOUR, seed
        assert outcome.lower_bounds["promised_completion"] <= soonest * HOUR, seed
