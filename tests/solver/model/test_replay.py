"""Replays, against chances that are known in closed form."""

import math
from statistics import NormalDist

import pytest

import dueline
from dueline.request import parse_request
from tests.solver.parts import completions_of, solved
from tests.solver.random_shops import TIED_MIXES, random_shop, seeds
from tests.support.by_hand import MONDAY, fact, job, request, routed, shift, stage

VARIATION = 0.3
SIGMA = math.sqrt(math.log(1 + VARIATION**2))
LOG_FACTOR = NormalDist(-(SIGMA**2) / 2, SIGMA)


def chance(work, room):
    """That so much planned work takes no longer than `room`."""
    return LOG_FACTOR.cdf(math.log(room / work))


def near(value):
    """Four standard errors of 5,000 replays."""
    return pytest.approx(value, abs=4 * math.sqrt(0.25 / 5000))


def solve(*jobs, **fields):
    return dueline.solve(request(*jobs, **{"variation": VARIATION, "algorithm": "dispatch"} | fields))


@pytest.mark.parametrize("due", [70, 100, 140])
def test_one_operation_is_lognormal_with_mean_1(due):
    result = solve(job("A", 100, due_date=due, weight=3))
    (only,), summary = result["jobs"], result["summary"]
    assert (only["slack"], only["on_time_chance"]) == (due - 100, near(chance(100, due)))
    assert only["safe_completion"] == pytest.approx(100 * math.exp(LOG_FACTOR.inv_cdf(0.9)), rel=0.03)
    assert summary["expected_tardy_jobs"] == pytest.approx(1 - only["on_time_chance"], abs=1e-3)
    assert summary["expected_tardy_weight"] == pytest.approx(3 * (1 - only["on_time_chance"]), abs=1e-3)


def test_an_assembly_needs_all_its_parts_whose_times_are_independent():
    jobs = routed("left", ("Cut", 100)), routed("right", ("Cut", 100))
    whole = routed("whole", ("Fit", 10), after=["left", "right"], due_date=120)
    result = solve(*jobs, whole, stages=[stage("Cut", 2), stage("Fit", variation=0)])
    assert result["jobs"][2]["on_time_chance"] == near(chance(100, 110) ** 2)


@pytest.mark.parametrize("shared", ["machine", "crew"])
def test_a_delay_passes_to_whatever_is_next_on_the_machine_or_the_crew(shared):
    """B takes a thousandth of a minute, so that only A's time matters."""
    jobs = job("A", 100, due_date=100), job("B", 0.001, due_date=115, release_date=1)
    stages = [stage("Cut")] if shared == "machine" else [stage("Cut", 2, uses=["Crew"])]
    result = solve(*jobs, stages=stages, resources=[{"name": "Crew"}], objectives=["tardy_weight"])
    assert [each["on_time_chance"] for each in result["jobs"]] == [near(chance(100, 100)), near(chance(100, 115))]


def test_set_ups_transfers_and_fixed_work_do_not_vary():
    stages = [stage("Cut", transfer_time=5), stage("Sew", setup={"default": 20, "needs_job": True})]
    result = solve(job("A", 50, 100, due_date=185), stages=stages, fixed=[fact("A", "Cut", 0, 50)])
    assert result["jobs"][0]["on_time_chance"] == near(chance(100, 110))


def test_closed_time_gives_an_overrun_no_room():
    result = solve(job("A", 100, due_date=1400), start=MONDAY, shifts=[shift("00:00", "02:00")])
    assert result["jobs"][0]["on_time_chance"] == near(chance(100, 120))


def test_work_that_cannot_pause_waits_for_the_end_of_downtime_that_it_would_run_into():
    stages = [stage("Bake", pausable=False, downtime=[{"start": 110, "end": 500}])]
    assert solve(job("A", 100, due_date=400), stages=stages)["jobs"][0]["on_time_chance"] == near(chance(100, 110))


def test_work_that_cannot_pause_takes_at_most_a_whole_shift_though_another_order_is_years_off():
    jobs = job("A", 100, due_date=120), job("far", 1, release_date="2032-01-01")
    result = solve(*jobs, stages=[stage("Bake", pausable=False)], start=MONDAY, shifts=[shift("00:00", "02:00")])
    assert (result["jobs"][0]["on_time_chance"], result["jobs"][0]["safe_completion"]) == (1, 120)


def test_the_same_seed_gives_the_same_figures_and_another_seed_others():
    first, again, other = (solve(job("A", 100, due_date=100), seed=seed)["jobs"] for seed in (7, 7, 8))
    assert first == again != other


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_with_no_variation_nothing_ends_later_than_planned(mix):
    for seed in seeds(8):
        body = random_shop(seed, TIED_MIXES[mix], jobs=(5, 14)) | {"variation": 0, "algorithm": "dispatch"}
        outcome = solved(body | {"start_work": "just_in_time"} if seed % 2 else body)
        assert (outcome.forecast.safe_completion <= completions_of(parse_request(body).shop, outcome.plan)).all(), seed


@pytest.mark.parametrize("aims", [None, ["expected_tardy_weight"]], ids=["default", "named"])
def test_the_safer_of_two_plans_that_are_equal_on_paper_is_chosen(aims):
    """Due-date order leaves the heavy order no time to spare, and the other order leaves the light one none."""
    jobs = job("light", 10, due_date=20), job("heavy", 10, due_date=20.5, weight=9)
    outcome = solved(request(*jobs, variation=VARIATION, objectives=aims), most_work=50_000_000)
    assert outcome.plan.start[1] < outcome.plan.start[0]
    assert outcome.stop_reason == ("time_limit" if aims else "optimal")


def test_a_risk_that_the_search_did_not_see_is_not_called_optimal():
    """The search's few replays often have no late order where the report's many have one."""
    risks = 0
    for seed in range(20):
        body = request(
            job("A", 100, due_date=250), variation=VARIATION, objectives=["expected_tardy_weight"], seed=seed
        )
        outcome = solved(body, most_work=1_000_000)
        risks += (is_at_risk := outcome.forecast.on_time_chance[0] < 1)
        assert not (is_at_risk and outcome.stop_reason == "optimal"), seed
    assert risks > 10


def test_an_order_with_minutes_to_spare_takes_slack_from_one_that_has_days():
    """Both orders are on time either way, and shortest first would make them wait less."""
    jobs = job("roomy", 10, due_date=5000), job("close", 60, due_date=75)
    result = dueline.solve(request(*jobs, previous=None))
    assert [each["slack"] for each in result["jobs"]] == [4930, 15]
