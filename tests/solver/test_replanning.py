"""What a solve owes to the previous plan, with a promise and without."""

from random import Random

import pytest

from dueline.request import parse_request
from tests.solver.parts import HOUR, assert_checked, completions_of, previous_of, solved
from tests.solver.random_shops import MIXES, TIED_MIXES, random_shop, seeds

WORK = 8_000_000
RULES = {
    "flow": MIXES["all"],
    "routes": TIED_MIXES["routes"],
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
