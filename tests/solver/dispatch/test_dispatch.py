"""Plans made in one pass: the baseline, the kept plan, and filling in."""

from random import Random

import numpy as np
import pytest

from dueline.request import parse_request
from dueline.solver.dispatch.baseline import best_dispatch_plan
from dueline.solver.dispatch.dispatcher import Dispatcher, DispatchRule
from dueline.solver.dispatch.fill_in import fill_in
from dueline.solver.dispatch.keeping import keep
from dueline.solver.dispatch.list_scheduling import list_schedule
from dueline.solver.model.timetable import to_plan
from tests.solver.parts import HOUR, assert_checked, faults_of, model_of, previous_of, solved, totals_of
from tests.solver.random_shops import TIED_MIXES, random_shop, seeds, tiny_shop, with_objectives
from tests.support import by_hand
from tests.support.by_hand import MINUTE, fact, pin, routed, stage, was


def dispatch(model, urgencies, **settings):
    return Dispatcher(model).plan(DispatchRule(urgencies, **settings))


def late_jobs_in_order(request, key):
    """Identical machines: each job in turn goes through the shop, on the machines that end it first."""
    free, late = [[0] * len(stage["machines"]) for stage in request["stages"]], 0
    for job in sorted(request["jobs"], key=key):
        end = 0
        for machines, time in zip(free, job["processing_times"], strict=True):
            machine = machines.index(min(machines))
            end = machines[machine] = max(end, machines[machine]) + time
        late += end > job["due_date"]
    return late


@pytest.mark.parametrize("settings", [{"algorithm": "dispatch"}, {"time_limit_seconds": 0}])
def test_the_baseline_is_no_worse_than_edd_and_minimum_slack(settings):
    for seed in seeds(20):
        request = random_shop(seed, (), jobs=(10, 30), stages=(1, 2))
        edd = late_jobs_in_order(request, lambda job: job["due_date"] - sum(job["processing_times"][1:]))
        plain_edd = late_jobs_in_order(request, lambda job: job["due_date"])
        slack = late_jobs_in_order(request, lambda job: job["due_date"] - sum(job["processing_times"]))
        outcome = solved(request | settings)
        assert outcome.totals.tardy_jobs == outcome.baseline.tardy_jobs <= min(edd, plain_edd, slack), seed
        assert outcome.stop_reason == "dispatch_only"


def late_jobs_if_free_machines_take_what_is_due_first(request):
    """One machine at each stage."""
    arrivals = {job["id"]: job.get("release_date", 0) for job in request["jobs"]}
    for number in range(len(request["stages"])):
        waiting, clock = sorted(request["jobs"], key=lambda job: job["due_date"]), 0
        while waiting:
            clock = max(clock, min(arrivals[job["id"]] for job in waiting))
            waiting.remove(job := next(job for job in waiting if arrivals[job["id"]] <= clock))
            clock = arrivals[job["id"]] = clock + job["processing_times"][number]
    return sum(arrivals[job["id"]] > job["due_date"] for job in request["jobs"])


def test_nor_is_it_worse_than_letting_each_free_machine_take_what_is_due_first():
    for seed in seeds(20):
        request = random_shop(seed, ("releases",) * 9, jobs=(30,), machines=(1,))
        for number, job in enumerate(request["jobs"]):
            job["due_date"] += 40 + number / 100
        baseline = solved(request | {"algorithm": "dispatch"}).baseline
        assert baseline.tardy_jobs <= late_jobs_if_free_machines_take_what_is_due_first(request), seed


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_dispatch_keeps_every_rule_whatever_is_most_urgent(mix):
    for seed in seeds(30):
        model = model_of(random_shop(seed, TIED_MIXES[mix], jobs=(3, 8, 20)))
        urgencies = np.random.default_rng(seed).integers(0, 50, model.operation_count) * HOUR
        assert faults_of(model, best_dispatch_plan(model)[0]) == [], seed
        for settings in ({}, {"is_eager": True}, {"waste_rates": 10.0, "waste_aversion": 1.0}):
            assert faults_of(model, dispatch(model, urgencies, **settings)) == [], seed


@pytest.mark.parametrize("mix", ["previous", "everything"])
def test_a_previous_plan_that_no_longer_fits_still_gives_a_plan_that_keeps_every_rule(mix):
    for seed in seeds(40):
        model = model_of(random_shop(seed, TIED_MIXES[mix], jobs=(3, 8, 20)))
        for slots_in in (False, True):
            assert faults_of(model, keep(model, model.shop.previous or (), slots_in=slots_in)) == [], seed


def assert_kept(request, plan, totals):
    """Work that misses its pin may move, but only for a plan that misses less."""
    again = request | {"previous": previous_of(parse_request(request).shop, plan), "algorithm": "keep"}
    kept = solved(again)
    assert_checked(again, kept)
    is_same = kept.totals.changes == 0 and (kept.plan.end <= plan.end).all()
    assert is_same or (
        totals.missed_pins and (kept.totals.missed, kept.totals.overrun) < (totals.missed, totals.overrun)
    )
    assert kept.previous.changes <= len(request.get("pinned", ()))
    return is_same


def without_previous(rules):
    return [rule for rule in rules if rule not in ("previous", "freeze")]


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_keeping_a_dispatched_plan_gives_it_again_or_one_that_misses_less(mix):
    for seed in seeds(30):
        request = random_shop(seed, without_previous(TIED_MIXES[mix]), jobs=(5, 15))
        model = model_of(request)
        timetable = dispatch(model, np.random.default_rng(seed).integers(0, 50, model.operation_count))
        assert_kept(request, to_plan(model, timetable), totals_of(model, timetable))


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_keeping_a_solved_plan_gives_it_again(mix):
    """The complete search makes the tiny shops' plans, and annealing the others'."""
    for seed in seeds(24):
        rules = without_previous(TIED_MIXES[mix])
        request = with_objectives(tiny_shop(seed, rules) if seed % 3 else random_shop(seed, rules, jobs=(12,)), seed)
        first = solved(request, most_work=8_000_000)
        assert assert_kept(request, first.plan, first.totals), seed


def test_keeping_a_plan_leaves_a_pin_that_it_had_to_miss_where_it_is():
    jobs = routed("late", ("Cut", 5), release_date=30), routed("early", ("Cut", 25), due_date=28)
    body = by_hand.request(*jobs, time_unit="hours", pinned=[pin("late", "Cut", start=2)])
    first = solved(body)
    assert (first.totals.missed_pins, first.plan.start[1]) == (1, 0)
    assert assert_kept(body, first.plan, first.totals)


def test_a_kept_set_up_stays_beside_fixed_work_though_other_work_takes_the_crew_after_that():
    jobs = routed("fixed", ("A", 2)), routed("short", ("B", 1), release_date=4), routed("set up", ("C", 2))
    stages = [stage("A", uses=["Crew"]), stage("B", uses=["Crew"]), stage("C", uses=["Crew"], setup={"default": 6})]
    body = by_hand.request(
        *jobs, stages=stages, resources=[{"name": "Crew", "capacity": 2}], fixed=[fact("fixed", "A", 1, 3)]
    )
    kept = solved(body | {"algorithm": "keep", "previous": [was("short", "B", 4), was("set up", "C", 6)]})
    assert (kept.plan.start // MINUTE).tolist() == [1, 4, 6]


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_pins_that_only_repeat_the_previous_plan_move_nothing_and_its_starts_are_only_an_order(mix):
    """The page moves work by such pins. They hold among frozen work too, and where another order would be better."""
    for seed in seeds(12):
        body = random_shop(seed, [rule for rule in without_previous(TIED_MIXES[mix]) if rule != "pins"], jobs=(5, 12))
        model, random = model_of(body), Random(seed)
        plan = to_plan(model, dispatch(model, np.random.default_rng(seed).integers(0, 50, model.operation_count)))
        fixed = {(each["job"], each["step"]) for each in body.get("fixed", ())}
        previous = [old for old in previous_of(model.shop, plan) if (old["job"], old["step"]) not in fixed]
        previous.sort(key=lambda old: old["start"])
        previous = [old | {"start": 5 + number / HOUR} for number, old in enumerate(previous)]
        pins = [
            old | {"start": random.choice([old["start"], None])} for old in random.sample(previous, len(previous) // 3)
        ]
        body |= {"algorithm": "keep", "previous": previous, "pinned": pins, "freeze_until": 5 + seed % 2 * 6 / HOUR}
        kept = solved(body)
        assert_checked(body, kept)
        assert (kept.totals.changes, kept.plan.machine.tolist()) == (0, plan.machine.tolist()), seed


@pytest.mark.parametrize(("moved", "start", "reached"), [("a", 4, 4), ("c", 1, 2)])
def test_an_operation_that_is_pinned_elsewhere_leaves_the_kept_order(moved, start, reached):
    """Even where it cannot quite meet the pin, and staying would count as no change."""
    jobs = [{"id": name, "processing_times": [2], "release_date": 2 * (name == "c")} for name in "abc"]
    previous = [{"job": name, "stage": "S", "machine": "M", "start": 2 * place} for place, name in enumerate("abc")]
    request = {"time_unit": "hours", "stages": [{"name": "S", "machines": ["M"]}], "jobs": jobs, "previous": previous}
    outcome = solved(request | {"algorithm": "keep", "pinned": [{"job": moved, "stage": "S", "start": start}]})
    assert outcome.totals.changes == 1
    assert outcome.plan.start["abc".index(moved)] == HOUR * reached


def test_filling_in_makes_no_job_late_that_was_on_time():
    filled = 0
    for seed in seeds(60):
        model = model_of(random_shop(seed, jobs=(6, 20)))
        order = np.random.default_rng(seed).permutation(model.candidates)
        partial, on_time = list_schedule(model, order, skip_late=True)
        timetable = fill_in(model, partial)
        assert faults_of(model, timetable) == [], seed
        assert timetable.totals.tardy_weight <= model.tardy_weight_with(on_time), seed
        filled += 0 < on_time < model.candidate_weight
    assert filled > 30
