"""Plans that run past the calendars as far as they are expanded, and work that no horizon has room for."""

from itertools import permutations
from random import Random

import pytest

from dueline.calendars import Calendar
from dueline.request import RequestError, parse_request
from dueline.results.document import describe
from dueline.solver import first_plans
from tests.solver.named_shops import BEATS_DISPATCH
from tests.solver.oracle import Oracle
from tests.solver.parts import HOUR, after, assert_checked, model_of, solved
from tests.solver.random_shops import CALENDAR_RULES, MIXES, TIED_MIXES, random_shop, seeds

# The best plan saves the short jobs and leaves the long one, which cannot pause, until after a year's closure.
PAST_THE_HORIZON = BEATS_DISPATCH | {
    "stages": [{"machines": 1, "pausable": False, "downtime": [{"start": 13, "end": 20}, {"start": 23, "end": 6e5}]}]
}


def test_a_plan_that_runs_past_the_calendar_horizon():
    outcome = solved(PAST_THE_HORIZON)
    assert (outcome.stop_reason, outcome.totals.tardy_weight, outcome.baseline.tardy_weight) == ("optimal", 1000, 2000)
    assert outcome.plan.start[0] == 6e5 * 60_000


@pytest.mark.parametrize("slices", range(8))
def test_cancelling_with_a_plan_past_the_horizon_is_no_failure(slices):
    outcome = solved(PAST_THE_HORIZON, should_stop=after(slices))
    assert outcome.stop_reason in {"cancelled", "optimal"}
    assert_checked(PAST_THE_HORIZON, outcome)


@pytest.fixture
def near_horizon(monkeypatch):
    monkeypatch.setattr(first_plans, "FIRST_REACH", HOUR)


@pytest.mark.usefixtures("near_horizon")
def test_a_horizon_that_is_always_too_near_changes_no_optimum():
    for seed in seeds(80):
        request = random_shop(seed, CALENDAR_RULES if seed % 2 else MIXES["all"])
        outcome = solved(request)
        assert outcome.stop_reason == "optimal", seed
        assert outcome.totals.tardy_weight == outcome.lower_bounds["tardy_weight"] == Oracle(request).least_cost()[0], (
            seed
        )


@pytest.mark.usefixtures("near_horizon")
@pytest.mark.parametrize("threads", [1, 2])
def test_annealing_may_pass_the_horizon_on_any_thread(threads):
    for seed in seeds(8):
        request = random_shop(seed, TIED_MIXES["everything"] + CALENDAR_RULES * 3, jobs=(20,))
        outcome = solved(request, threads=threads, most_work=15_000_000)
        assert outcome.stop_reason in {"optimal", "time_limit"}, seed
        assert_checked(request, outcome)


DAY = 1440
HOUR_A_DAY = [{"days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], "from": "00:00", "to": "01:00"}]


def overtime_shop(jobs, days=(0,), machines=1):
    """Work cannot pause. The shift is 60 minutes a day, and overtime makes it 100 on these days."""
    return {
        "start": "2027-03-01T00:00",
        "shifts": HOUR_A_DAY,
        "overtime": [{"start": day * DAY + 60, "end": day * DAY + 100} for day in days],
        "stages": [{"machines": machines, "pausable": False}],
        "jobs": [{"id": n, "processing_times": [time], "due_date": due} for n, (time, due) in enumerate(jobs)],
    }


def fewest_late(jobs, days):
    """On one machine, over every order that leaves each long job its overtime."""
    counts = []
    for order in permutations(jobs):
        day = used = late = 0
        for time, due in order:
            while day < 20 and used + time > (100 if day in days else 60):
                day, used = day + 1, 0
            used += time
            late += day * DAY + used > due
        counts += [late] * (day < 20)
    return min(counts)


def test_work_that_fits_only_the_overtime_gets_it_though_other_work_is_more_urgent():
    request = overtime_shop([(90, 500), (30, 30)])
    outcome = solved(request, most_work=10_000_000)
    assert (outcome.plan.start.tolist(), outcome.totals.tardy_jobs) == ([0, DAY * 60_000], 1)
    assert_checked(request, outcome)


def test_small_shops_that_depend_on_overtime_get_no_wrong_proof_and_nearly_always_their_best_plan():
    reached = []
    for seed in seeds(40):
        random = Random(seed)
        days = random.sample(range(3), random.randint(1, 2))
        times = [random.randint(61, 100) for _ in days] + [random.randint(10, 50) for _ in range(3)]
        jobs = [(time, DAY * random.randrange(3) + random.randint(30, 100)) for time in times]
        outcome = solved(request := overtime_shop(jobs, days), most_work=10_000_000)
        assert_checked(request, outcome)
        assert outcome.lower_bounds["tardy_weight"] <= 1000 * fewest_late(jobs, days), seed
        reached.append(outcome.totals.tardy_jobs == fewest_late(jobs, days))
    assert sum(reached) >= 0.85 * len(reached)


@pytest.mark.parametrize("lengths", [(95, 75), (75, 95)])
@pytest.mark.parametrize("times", [(70, 90), (90, 70)])
def test_the_longer_stretch_of_overtime_is_left_to_the_longer_work(lengths, times):
    overtime = [{"start": day * DAY + 60, "end": day * DAY + length} for day, length in enumerate(lengths)]
    request = overtime_shop([(time, 500) for time in times]) | {"overtime": overtime, "algorithm": "dispatch"}
    assert_checked(request, solved(request))


@pytest.mark.parametrize("algorithm", ["auto", "dispatch"])
def test_larger_shops_that_depend_on_overtime_get_a_plan(algorithm):
    for seed in seeds(6):
        random = Random(seed)
        days = random.sample(range(8), 3)
        times = [random.randint(61, 100) for _ in range(5)] + [random.randint(10, 50) for _ in range(35)]
        request = overtime_shop([(time, random.randrange(9 * DAY)) for time in times], days, machines=2)
        outcome = solved(request | {"algorithm": algorithm}, most_work=30_000_000)
        assert outcome.stop_reason != "solver_failed", seed
        assert outcome.totals.missed == outcome.baseline.missed == 0, seed
        assert algorithm == "dispatch" or outcome.totals.tardy_jobs < outcome.baseline.tardy_jobs, seed
        assert_checked(request, outcome)


def test_a_previous_order_that_leaves_such_work_no_overtime_has_no_figures():
    previous = [{"job": 1 - place, "stage": "S", "machine": "S-1", "start": 30 * place} for place in range(2)]
    request = overtime_shop([(90, 500), (30, 30)]) | {"previous": previous}
    request["stages"][0]["name"] = "S"
    outcome = solved(request, most_work=1_000_000)
    assert outcome.previous is None
    assert_checked(request, outcome)


def test_work_never_goes_to_a_machine_whose_shifts_are_all_too_short_for_it():
    machines = [{"name": "fast", "speed": 2}, {"name": "slow"}]
    for count in (4, 40):
        request = overtime_shop([(70 + n, n * DAY // 3) for n in range(count)], (), machines)
        outcome = solved(request, most_work=20_000_000)
        assert outcome.stop_reason != "solver_failed"
        assert not outcome.plan.machine.any()


def test_work_is_not_parked_on_such_a_machine_to_save_a_set_up():
    machines = [{"name": "fast", "speed": 2, "family": "a"}, {"name": "slow", "family": "b"}]
    request = overtime_shop([(70, 10 * DAY)] * 12, (), machines) | {"objectives": ["setup_time"]}
    request["stages"][0]["setup"] = {"default": 5}
    for number, job in enumerate(request["jobs"]):
        job["family"] = "ab"[number % 2]
    outcome = solved(request, most_work=20_000_000)
    assert (outcome.stop_reason, outcome.totals.setup_time, outcome.plan.machine.any()) == ("optimal", 300_000, False)


def test_a_search_finds_the_overtime_that_no_dispatch_rule_does():
    """The short step is pinned, so the long one after it can only have the second stretch of overtime."""
    request = overtime_shop([(70, 5000)], days=(0, 1))
    request["stages"][0]["name"] = "S"
    request["jobs"].append({"id": "two", "route": [{"stage": "S", "time": 20}, {"stage": "S", "time": 75}]})
    request["pinned"] = [{"job": "two", "stage": "S", "step": 0, "start": 50}]
    outcome = solved(request | {"time_limit_seconds": 0})
    assert (outcome.plan.start // 60_000).tolist() == [0, 70, DAY]


def test_work_that_cannot_reach_the_overtime_in_time_is_refused_and_the_order_is_named():
    """Each order alone could, but both need the saw first."""
    request = overtime_shop([], machines=2)
    oven = request["stages"][0] | {"shifts": request.pop("shifts"), "overtime": request.pop("overtime")}
    request |= {"stages": [{"machines": 1}, oven], "jobs": [{"id": n, "processing_times": [8, 90]} for n in range(2)]}
    with pytest.raises(RequestError, match="fits only the overtime") as refusal:
        solved(request)
    assert refusal.value.errors[0].pointer in ("/jobs/0", "/jobs/1")


def test_such_an_order_may_be_complete_long_after_all_overtime_if_that_saves_another():
    request = overtime_shop([])
    request["stages"] = [request["stages"][0] | {"shifts": request.pop("shifts"), "overtime": request.pop("overtime")}]
    request["stages"].append({"machines": 1})
    request["jobs"] = [
        {"id": "scarce", "processing_times": [90, 20 * DAY]},
        {"id": "due", "processing_times": [0, 20 * DAY], "release_date": DAY, "due_date": 21 * DAY},
    ]
    assert solved(request).totals.tardy_jobs == 0


def test_work_that_pauses_over_years_of_downtime_goes_on_within_the_shifts():
    stages = [{"machines": 1, "downtime": [{"start": 30, "end": 1000 * DAY + 600}]}, {"machines": 1}]
    jobs = [
        {"id": "a", "processing_times": [50, 0]},
        {"id": "b", "processing_times": [0, 5], "release_date": 400 * DAY},
    ]
    outcome = solved({"start": "2027-03-01T00:00", "shifts": HOUR_A_DAY, "stages": stages, "jobs": jobs})
    assert outcome.plan.end[0] == (1001 * DAY + 20) * 60_000


@pytest.mark.parametrize("settings", [{}, {"variation": 0.2, "start_work": "just_in_time"}], ids=["early", "held back"])
@pytest.mark.parametrize("field", ["release_date", "due_date", "deadline"])
def test_a_date_decades_off_does_not_have_the_years_between_expanded(monkeypatch, field, settings):
    expand, sizes = Calendar.stretches, []

    def counted(calendar, *span):
        sizes.append(len(rows := expand(calendar, *span)))
        return rows

    monkeypatch.setattr(Calendar, "stretches", counted)
    jobs = [{"id": n, "processing_times": [30], "due_date": 60} for n in range(3)]
    jobs[0][field] = "2110-01-01"
    request = {"start": "2027-03-01T00:00", "shifts": HOUR_A_DAY, "stages": [{"machines": 1}], "jobs": jobs} | settings
    describe(parse_request(request), solved(request, most_work=5_000_000))
    assert 0 < sum(sizes) < 2000


def test_the_size_of_a_shop_state_does_not_follow_a_resources_capacity():
    def cells(capacity):
        steps = [{"stage": "S", "time": 1, "uses": {"kW": capacity - n}} for n in range(40)]
        request = {"stages": [{"name": "S", "machines": 3}], "jobs": [{"id": "a", "route": steps}]}
        return len(model_of(request | {"resources": [{"name": "kW", "capacity": capacity}]}).first_state)

    assert cells(10_000) == cells(100) < 30


@pytest.mark.parametrize("others", [0, 12])
def test_a_promised_order_that_must_take_the_overtime_says_whom_it_makes_late(others):
    request = overtime_shop([(30, 30), (90, 500), *[(1, 9 * DAY)] * others])
    request["stages"][0]["name"] = "S"
    request |= {"previous": [{"job": 0, "stage": "S", "machine": "S-1", "start": 0}], "promise": "1"}
    outcome = solved(request, most_work=10_000_000)
    assert (outcome.totals.promised_completion, list(outcome.became_late)) == (90 * 60_000, [0])
    assert outcome.stop_reason != "solver_failed"
    assert_checked(request, outcome)
