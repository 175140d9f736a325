"""What a solve promises around the search: a checked plan whatever happens, honest progress, and repeatable runs."""

import dataclasses
import logging
import sys
import threading
from itertools import count, islice, pairwise

import numpy as np
import pytest

from dueline import solving
from dueline.checker import find_faults
from dueline.request import parse_request
from dueline.shop import PlacedOperation
from dueline.solver import engine
from dueline.solver import opening as start
from dueline.solver.model.timetable import complete
from tests.solver.oracle import Oracle
from tests.solver.parts import finish, poor_incumbent, problem_of, solved
from tests.solver.random_shops import CALENDAR_RULES, MIXES, random_shop, seeds

# Moore's example in small: both dispatch rules start with the long job and lose two; the best plan loses one.
BEATS_DISPATCH = {
    "stages": [{"machines": 1}],
    "jobs": [
        {"id": "long", "processing_times": [10], "due_date": 10},
        {"id": "a", "processing_times": [3], "due_date": 11},
        {"id": "b", "processing_times": [3], "due_date": 12},
    ],
}


def hard_shop(seed=0):
    """Too large to prove in the few slices that these tests allow."""
    request = random_shop(seed, (), jobs=(60,), stages=(4,), machines=(2,))
    for index, job in enumerate(request["jobs"]):
        job |= {"family": str(index % 7), "due_date": job["due_date"] + 20}
    return request | {"stages": [stage | {"setup": {"default": 4}} for stage in request["stages"]]}


def after(calls):
    asked = count(1)
    return lambda: next(asked) > calls


def assert_checked(request, outcome):
    assert find_faults(parse_request(request).shop, outcome.plan, outcome.tardy_weight) == []
    assert outcome.lower_bound <= outcome.tardy_weight <= outcome.baseline_tardy_weight


def operations_of(plan):
    spots = np.argwhere(plan.machine >= 0).tolist()
    return [PlacedOperation(j, s, *(int(a[j, s]) for a in (plan.machine, plan.start, plan.end))) for j, s in spots]


def plan_lists(outcome):
    return [array.tolist() for array in dataclasses.astuple(outcome.plan)]


@pytest.fixture
def reports_at_once(monkeypatch):
    """A clock that moves by a millisecond between slices, and stands still while a plan is checked."""
    ticks = count()
    monkeypatch.setattr(solving._Solve, "_elapsed", lambda _: next(ticks) / 1000)
    monkeypatch.setattr(solving, "REPORT_INTERVAL", -1.0)
    monkeypatch.setattr(solving, "time", type("Stopped", (), {"perf_counter": staticmethod(lambda: 0.0)}))


def dispatch_weight(request, key):
    """Identical machines: each job in turn goes through the shop, on the machines that end it first."""
    free, late = [[0] * len(stage["machines"]) for stage in request["stages"]], 0
    for job in sorted(request["jobs"], key=key):
        end = 0
        for machines, time in zip(free, job["processing_times"], strict=True):
            machine = machines.index(min(machines))
            end = machines[machine] = max(end, machines[machine]) + time
        late += 1000 * (end > job["due_date"])
    return late


@pytest.mark.parametrize("settings", [{"algorithm": "dispatch"}, {"time_limit_seconds": 0}])
def test_the_baseline_is_no_worse_than_edd_and_minimum_slack(settings):
    for seed in seeds(40):
        request = random_shop(seed, (), jobs=(10, 30), stages=(1, 2))
        edd = dispatch_weight(request, lambda job: job["due_date"] - sum(job["processing_times"][1:]))
        plain_edd = dispatch_weight(request, lambda job: job["due_date"])
        slack = dispatch_weight(request, lambda job: job["due_date"] - sum(job["processing_times"]))
        outcome = solved(request | settings)
        assert outcome.tardy_weight == outcome.baseline_tardy_weight <= min(edd, plain_edd, slack), seed
        assert outcome.stop_reason == "dispatch_only"


def test_wherever_it_is_cancelled_the_plan_is_checked_and_no_worse_than_the_baseline():
    for seed in seeds(40):
        request = random_shop(seed, jobs=(15, 40, 110))
        outcome = solved(request, should_stop=after(seed % 25))
        assert outcome.stop_reason in {"cancelled", "optimal"}, seed
        assert_checked(request, outcome)


def test_cancelling_keeps_the_best_plan_though_it_was_never_reported(monkeypatch):
    monkeypatch.setattr(solving, "REPORT_INTERVAL", 1e9)
    request, reports = hard_shop(), []
    outcome = solved(request, should_stop=after(30), on_progress=reports.append)
    assert (outcome.stop_reason, outcome.found_by, len(reports)) == ("cancelled", "local_search", 1)
    assert outcome.tardy_weight < reports[0].tardy_weight
    assert_checked(request, outcome)


@pytest.mark.usefixtures("reports_at_once")
@pytest.mark.parametrize("threads", [1, 3])
def test_progress_only_improves_and_no_thread_is_left_behind(threads):
    request, reports = hard_shop(), []
    outcome = solved(request, threads=threads, should_stop=after(60), on_progress=reports.append)
    assert len(reports) > 2
    assert reports[0].tardy_weight == outcome.baseline_tardy_weight
    for earlier, later in pairwise([*reports, outcome]):
        assert earlier.lower_bound <= later.lower_bound <= later.tardy_weight <= earlier.tardy_weight
        assert earlier.stop_reason is None
        assert_checked(request, earlier)
    assert "search" not in [thread.name for thread in threading.enumerate()]


def test_the_time_limit_ends_a_search_that_has_no_proof():
    request = hard_shop() | {"time_limit_seconds": 0.05}
    outcome = solved(request)
    assert outcome.stop_reason == "time_limit"
    assert outcome.lower_bound < outcome.tardy_weight
    assert_checked(request, outcome)


def raises(problem, incumbent):
    raise ZeroDivisionError


def overlaps(problem, incumbent):
    timetable = complete(problem, problem.list_schedule(np.array([1, 2, 0]), skip_late=False)[0])
    timetable.places["start"][2] -= 1
    timetable.places["end"][2] -= 1
    incumbent.offer(timetable, "local_search")


def overstates_its_plan(problem, incumbent):
    incumbent.offer_partial(problem.list_schedule(np.arange(3), skip_late=False)[0], 3, "local_search")


def overstates_its_bound(problem, incumbent):
    incumbent.cap_on_time_weight(0)


@pytest.mark.parametrize("fault", [raises, overlaps, overstates_its_plan, overstates_its_bound])
def test_a_faulty_search_gives_the_last_checked_plan_and_logs_an_error(monkeypatch, caplog, fault):
    def search(problem, incumbent, *_):
        fault(problem, incumbent)
        yield 1

    monkeypatch.setattr(engine, "search", search)
    monkeypatch.setattr(engine, "break_ties", lambda *_: (work for work in ()))
    outcome = solved(BEATS_DISPATCH)
    assert (outcome.stop_reason, outcome.tardy_weight, outcome.lower_bound) == ("solver_failed", 2000, 0)
    assert_checked(BEATS_DISPATCH, outcome)
    assert [(record.levelno, bool(record.exc_info)) for record in caplog.records] == [(logging.ERROR, True)]


@pytest.mark.usefixtures("reports_at_once")
def test_an_error_on_another_thread_keeps_the_plan_that_was_reached(monkeypatch, caplog):
    def prove(*_):
        while threading.current_thread() is threading.main_thread():
            yield 1_000_000
        raise ZeroDivisionError

    monkeypatch.setattr(engine, "_prove", prove)
    outcome = solved(hard_shop(), threads=2)
    assert outcome.stop_reason == "solver_failed"
    assert outcome.tardy_weight < outcome.baseline_tardy_weight
    assert caplog.records[0].exc_info[0] is ZeroDivisionError


@pytest.mark.usefixtures("reports_at_once")
@pytest.mark.parametrize("callback", ["on_progress", "should_stop"])
@pytest.mark.parametrize("good_calls", [0, 1])
def test_an_error_in_the_callers_callback_reaches_the_caller_as_it_is(callback, good_calls):
    is_time = after(good_calls)

    def fail(*_):
        if is_time():
            raise ConnectionError

    with pytest.raises(ConnectionError):
        solved(hard_shop(), **{callback: fail})


@pytest.mark.parametrize("seed", [0, -1, 2**63 - 1, -(2**63), 10**30])
def test_any_seed_repeats_on_one_thread(seed):
    request = dataclasses.replace(parse_request(hard_shop() | {"time_limit_seconds": 120}), seed=seed)
    first, second = (solving.run(request, should_stop=after(25)) for _ in range(2))
    assert first.stop_reason == "cancelled"
    assert plan_lists(first) == plan_lists(second)


def test_the_moments_at_which_progress_is_reported_do_not_steer_the_search():
    """Reports go by the clock, so a search that they changed would not repeat."""

    def best_after_some_slices(problem, looks):
        incumbent = start.make_start(problem.shop, (), "edd").incumbent
        for _ in islice(engine.search(problem, incumbent, 0, 1), 25):
            if incumbent.is_proved:
                break
            if looks:
                incumbent.peek()
        return incumbent.best()[0].places.tolist()

    for seed in seeds(50):
        problem = problem_of(random_shop(seed, ("releases", "weights", "skips", "setups"), jobs=(40,), stages=(2, 3)))
        if len(problem.candidates):
            assert best_after_some_slices(problem, True) == best_after_some_slices(problem, False), seed


def test_an_earlier_plan_is_never_made_worse():
    for seed in seeds(40):
        request = random_shop(seed, jobs=(6, 25))
        earlier = solved(request, should_stop=after(20))
        again = solved(request, previous=operations_of(earlier.plan), should_stop=after(0))
        assert again.tardy_weight <= earlier.tardy_weight, seed
        assert_checked(request, again)


def test_an_earlier_plan_for_other_times_and_machines_does_no_harm():
    for seed in seeds(60):
        earlier, request = (random_shop(2 * seed + other, jobs=(5,), stages=(2,), machines=(2,)) for other in (0, 1))
        outcome = solved(request, previous=operations_of(solved(earlier).plan))
        assert outcome.tardy_weight == outcome.lower_bound == Oracle(request).least_cost()[0], seed


# The best plan saves the short jobs and leaves the long one, which cannot pause, until after a year's closure.
PAST_THE_HORIZON = BEATS_DISPATCH | {
    "stages": [{"machines": 1, "pausable": False, "downtime": [{"start": 13, "end": 20}, {"start": 23, "end": 6e5}]}]
}


def test_a_plan_that_runs_past_the_calendar_horizon():
    outcome = solved(PAST_THE_HORIZON)
    assert (outcome.stop_reason, outcome.tardy_weight, outcome.baseline_tardy_weight) == ("optimal", 1000, 2000)
    assert outcome.plan.start[0, 0] == 6e5 * 60_000


@pytest.mark.parametrize("slices", range(8))
def test_cancelling_with_a_plan_past_the_horizon_is_no_failure(slices):
    outcome = solved(PAST_THE_HORIZON, should_stop=after(slices))
    assert outcome.stop_reason in {"cancelled", "optimal"}
    assert_checked(PAST_THE_HORIZON, outcome)


def test_a_horizon_that_is_always_too_near_changes_no_optimum(monkeypatch):
    monkeypatch.setattr(start, "_horizon_beyond", lambda _, makespan: makespan + 1)
    for seed in seeds(120):
        request = random_shop(seed, CALENDAR_RULES if seed % 2 else MIXES["all"])
        outcome = solved(request)
        assert outcome.stop_reason == "optimal", seed
        assert outcome.tardy_weight == outcome.lower_bound == Oracle(request).least_cost()[0], seed


@pytest.mark.parametrize("work", [0, 1, 200_000])
def test_the_tie_break_costs_no_job_its_date_however_little_work_it_gets(work):
    for seed in seeds(20):
        shop = parse_request(random_shop(seed, jobs=(12,))).shop
        begun = start.make_start(shop, (), "edd")
        finish(engine.break_ties(begun.problem, begun.incumbent, seed, work))
        assert begun.incumbent.best()[0].cost <= begun.baseline.cost, seed


def test_threads_that_offer_at_once_leave_the_best_plan_and_the_best_bound():
    problem = problem_of(hard_shop())
    random, incumbent = np.random.default_rng(0), poor_incumbent(problem)
    offers = [problem.list_schedule(random.permutation(problem.candidates), skip_late=True) for _ in range(200)]
    offers.sort(key=lambda offer: offer[1])

    def offer_every_fourth(first):
        for index in range(first, len(offers), 4):
            incumbent.offer_partial(*offers[index], "local_search")
            incumbent.cap_on_time_weight(problem.candidate_weight - index % 5)
            incumbent.best()

    threads = [threading.Thread(target=offer_every_fourth, args=(first,)) for first in range(4)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert incumbent.best()[0].tardy_weight == incumbent.tardy_weight <= problem.tardy_weight_with(offers[-1][1])
    assert incumbent.lower_bound == problem.lost_weight + 4
