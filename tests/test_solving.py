"""What a solve promises around the search: a checked plan whatever happens, honest progress, and repeatable runs."""

import dataclasses
import logging
import threading
from itertools import count, pairwise

import numpy as np
import pytest

from benchmarks.generators.flow_shops import two_stage
from dueline import solving
from dueline.request import parse_request
from dueline.shop import PlacedOperation
from dueline.solver import engine
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.model.timetable import timetable_of
from tests.solver.named_shops import BEATS_DISPATCH, hard_shop
from tests.solver.oracle import Oracle
from tests.solver.parts import after, assert_checked, cost_of, solved
from tests.solver.random_shops import TIED_MIXES, random_shop, seeds, with_objectives

EVERYTHING = TIED_MIXES["everything"]
WORK = 30_000_000


def operations_of(request, plan):
    steps = [
        (index, step) for index, job in enumerate(parse_request(request).shop.jobs) for step in range(len(job.route))
    ]
    places = np.column_stack([plan.machine, plan.start, plan.end, plan.setup_start]).tolist()
    return [PlacedOperation(*step, *place) for step, place in zip(steps, places, strict=True)]


def plan_lists(outcome):
    return [array.tolist() for array in dataclasses.astuple(outcome.plan)[:4]]


@pytest.fixture
def reports_at_once(monkeypatch):
    """A clock that moves by a millisecond between slices, and stands still while a plan is checked."""
    ticks = count()
    monkeypatch.setattr(solving._Solve, "_elapsed", lambda _: next(ticks) / 1000)
    monkeypatch.setattr(solving, "REPORT_INTERVAL", -1.0)
    monkeypatch.setattr(solving, "time", type("Stopped", (), {"perf_counter": staticmethod(lambda: 0.0)}))


def test_wherever_it_is_cancelled_the_plan_is_checked_and_no_worse_than_the_baseline():
    for seed in seeds(40):
        request = random_shop(seed, jobs=(15, 40, 110)) if seed % 2 else random_shop(seed, EVERYTHING, jobs=(6, 20))
        outcome = solved(request, should_stop=after(seed % 25))
        assert outcome.stop_reason in {"cancelled", "optimal"}, seed
        assert cost_of(outcome, outcome.totals) <= cost_of(outcome, outcome.baseline), seed
        assert_checked(request, outcome)


def test_cancelling_keeps_the_best_plan_though_it_was_never_reported(monkeypatch):
    monkeypatch.setattr(solving, "REPORT_INTERVAL", 1e9)
    request, reports = hard_shop(), []
    outcome = solved(request, should_stop=after(30), on_progress=reports.append)
    assert (outcome.stop_reason, outcome.found_by, len(reports)) == ("cancelled", "local_search", 1)
    assert outcome.totals.tardy_weight < reports[0].totals.tardy_weight
    assert_checked(request, outcome)


@pytest.mark.usefixtures("reports_at_once")
@pytest.mark.parametrize("threads", [1, 3])
def test_progress_only_improves_and_no_thread_is_left_behind(threads):
    request, reports = hard_shop(), []
    outcome = solved(request, threads=threads, should_stop=after(60), on_progress=reports.append)
    assert len(reports) > 2
    assert reports[0].totals == outcome.baseline
    for earlier, later in pairwise([*reports, outcome]):
        assert cost_of(later, later.totals) <= cost_of(earlier, earlier.totals)
        assert earlier.lower_bounds["tardy_weight"] <= later.lower_bounds["tardy_weight"]
        assert earlier.stop_reason is None
        assert_checked(request, earlier)
    assert "search" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.usefixtures("reports_at_once")
@pytest.mark.parametrize("threads", [1, 2])
def test_no_report_has_a_bound_above_its_plan_or_above_a_later_plan_that_it_speaks_of(threads):
    for seed in seeds(24):
        request, reports = with_objectives(random_shop(seed, EVERYTHING, jobs=(6, 9, 16)), seed), []
        outcome = solved(request, threads=threads, most_work=WORK // 2, on_progress=reports.append)
        assert outcome.stop_reason in {"optimal", "time_limit"}, seed
        for report in [*reports, outcome]:
            assert_checked(request, report)
            for aim, bound in report.lower_bounds.items():
                assert bound <= getattr(outcome.totals, aim), (seed, aim)
                if getattr(outcome.totals, aim) > getattr(report.totals, aim):
                    break


def test_the_time_limit_ends_a_search_that_has_no_proof():
    request = hard_shop() | {"time_limit_seconds": 0.05}
    outcome = solved(request)
    assert outcome.stop_reason == "time_limit"
    assert outcome.lower_bounds["tardy_weight"] < outcome.totals.tardy_weight
    assert_checked(request, outcome)


def raises(model, incumbent):
    raise ZeroDivisionError


def overlaps(model, incumbent):
    places, _ = list_schedule(model, np.array([1, 2, 0]), skip_late=False)
    places["start"][2] -= 1
    places["end"][2] -= 1
    incumbent.offer(timetable_of(model, places), "local_search")


def overstates_its_plan(model, incumbent):
    incumbent.offer_partial(list_schedule(model, np.arange(3), skip_late=False)[0], 3, "local_search")


def overstates_its_bound(model, incumbent):
    incumbent.cap_on_time_weight(0)


@pytest.mark.parametrize("on_progress", [None, lambda _: None], ids=["alone", "watched"])
@pytest.mark.parametrize("fault", [raises, overlaps, overstates_its_plan, overstates_its_bound])
def test_a_faulty_search_gives_the_last_checked_plan_and_logs_an_error(monkeypatch, caplog, fault, on_progress):
    def search(model, incumbent, _):
        fault(model, incumbent)
        yield 1

    monkeypatch.setattr(engine, "search", search)
    outcome = solved(BEATS_DISPATCH, on_progress=on_progress)
    assert (outcome.stop_reason, outcome.totals.tardy_weight) == ("solver_failed", 2000)
    assert outcome.lower_bounds["tardy_weight"] == 0
    assert_checked(BEATS_DISPATCH, outcome)
    assert [(record.levelno, bool(record.exc_info)) for record in caplog.records] == [(logging.ERROR, True)]


@pytest.mark.usefixtures("reports_at_once")
def test_an_error_on_another_thread_keeps_the_plan_that_was_reached(monkeypatch, caplog):
    def find_plans(*_):
        while threading.current_thread() is threading.main_thread():
            yield 100_000
        raise ZeroDivisionError

    rows = [dataclasses.replace(row, run=find_plans) if row.role == "search" else row for row in engine.TABLE]
    monkeypatch.setattr(engine, "TABLE", rows)
    outcome = solved(hard_shop(), threads=2)
    assert outcome.stop_reason == "solver_failed"
    assert outcome.totals.tardy_weight < outcome.baseline.tardy_weight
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
    for body in (hard_shop(), hard_shop() | {"tardiness_limit": 10_000}):
        request = dataclasses.replace(parse_request(body), seed=seed)
        first, second = (solving.run(request, most_work=WORK // 2) for _ in range(2))
        assert first.stop_reason == "time_limit"
        assert plan_lists(first) == plan_lists(second)


@pytest.mark.usefixtures("reports_at_once")
def test_a_count_of_work_repeats_exactly_however_often_progress_is_reported(monkeypatch):
    """Reports go by the clock, so a search that they changed would not repeat."""
    flow_rules = ("releases", "weights", "skips", "setups")
    for seed in seeds(12):
        request = random_shop(seed, EVERYTHING if seed % 2 else flow_rules, jobs=(30,), stages=(2, 3))
        request = with_objectives(request, seed) if seed % 3 == 0 else request
        outcomes = []
        for interval in (1e9, -1.0):
            monkeypatch.setattr(solving, "REPORT_INTERVAL", interval)
            outcomes.append(solved(request, most_work=WORK // 2))
        assert plan_lists(outcomes[0]) == plan_lists(outcomes[1]), seed
        assert outcomes[0].lower_bounds == outcomes[1].lower_bounds, seed


def test_a_saved_plan_is_never_made_worse():
    for seed in seeds(40):
        request = random_shop(seed, jobs=(6, 25)) if seed % 2 else random_shop(seed, EVERYTHING, jobs=(6, 15))
        earlier = solved(request, most_work=WORK // 3)
        again = solved(request, saved=operations_of(request, earlier.plan), should_stop=after(0))
        assert cost_of(again, again.totals) <= cost_of(earlier, earlier.totals), seed
        assert_checked(request, again)


def test_a_saved_plan_for_other_times_and_machines_does_no_harm():
    rules = ("weights", "releases", "per_machine", "speeds", "setups", "shifts")
    for seed in seeds(30):
        earlier, request = (random_shop(2 * seed + other, rules, (4,), (2,), (2,)) for other in (0, 1))
        outcome = solved(request, saved=operations_of(earlier, solved(earlier).plan))
        assert outcome.totals.tardy_weight == outcome.lower_bounds["tardy_weight"] == Oracle(request).least_cost()[0], (
            seed
        )


@pytest.mark.parametrize(
    ("asked", "reason"),
    [({}, "optimal"), ({"objectives": ["tardy_weight", "makespan"]}, None), ({"promise": "J59"}, None)],
    ids=["the first aim", "a later aim", "a promise"],
)
@pytest.mark.parametrize("stop", ["cancelled", "time_limit"])
def test_a_solve_that_is_stopped_is_optimal_only_if_all_that_was_asked_is_proved(stop, asked, reason):
    request = hard_shop() | {"previous": []} | asked
    request["jobs"] = [job | {"due_date": 10_000} for job in request["jobs"]]
    outcome = solved(request, **{"should_stop": after(0)} if stop == "cancelled" else {"most_work": 1})
    assert (outcome.totals.tardy_weight, outcome.stop_reason) == (0, reason or stop)


def test_a_solve_ends_soon_after_the_aims_that_it_names_are_proved():
    request = random_shop(0, (), jobs=(12,), stages=(2,)) | {"objectives": ["tardy_weight"]}
    assert solved(request, should_stop=(is_stopped := after(300))).stop_reason == "optimal"
    assert not is_stopped()


def test_the_published_algorithm_s_plan_passes_the_checker():
    outcome = solving.run(parse_request(two_stage(10, (2, 2), "tight") | {"algorithm": "choi-lee"}))
    assert (outcome.stop_reason, outcome.found_by) == ("optimal", "branch_and_bound")
    assert outcome.totals.tardy_jobs < outcome.baseline.tardy_jobs


def test_lots_move_on_from_work_that_was_done_outside_the_shifts():
    cut = {"name": "Cut", "machines": [{"name": "Saw"}], "transfer_lots": 4, "downtime": [{"start": 0, "end": 100}]}
    fact = {"job": "A", "stage": "Cut", "machine": "Saw", "start": 0, "end": 40}
    body = {"stages": [cut, {"machines": 1}], "jobs": [{"id": "A", "processing_times": [40, 80]}], "fixed": [fact]}
    assert solving.run(parse_request(body)).plan.start.tolist() == [0, 10 * 60_000]
