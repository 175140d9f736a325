"""Work that is held back, against a search over every start on the oracle's grid."""

from itertools import product

import numpy as np
import pytest

import dueline
from dueline.request import parse_request
from tests.solver.grid import NEVER, NONE, PAST, Grid
from tests.solver.parts import HOUR, assert_checked, completions_of, solved
from tests.solver.random_shops import ALL_RULES, ROUTE_RULES, TIED_MIXES, random_shop, seeds
from tests.support.by_hand import MONDAY, job, request, shift, stage

JUST_IN_TIME = {"start_work": "just_in_time"}


def with_time_to_spare(body, seed):
    spare = np.random.default_rng(seed).integers(0, 9, len(body["jobs"])).tolist()
    jobs = zip(body["jobs"], spare, strict=True)
    return body | {
        "jobs": [each | {"due_date": each["due_date"] + more} if "due_date" in each else each for each, more in jobs]
    }


def latest_starts(body, early, margin):
    """Over all timings with the early plan's machines and order, each operation's latest start. No step is fixed."""
    grid = Grid(body, 900)
    tables, operations, jobs = grid.machines, grid.operations, grid.jobs
    machines = early.machine + tables.stage.searchsorted(operations.stage)
    starts, ends = early.start // HOUR + PAST, early.end // HOUR + PAST
    order, lengths = starts.argsort(kind="stable").tolist(), tables.lengths[machines, np.arange(len(machines))]
    befores = [
        max(
            (a for a in order if machines[a] == machines[b] and starts[a] < starts[b]),
            key=starts.__getitem__,
            default=NONE,
        )
        for b in range(len(order))
    ]
    wanted = np.where(jobs.due < NEVER, np.minimum(jobs.due - margin, jobs.deadline), 0)
    end_by = np.maximum(wanted, ends[jobs.last])[operations.job]
    choices = []
    for index, (machine, length) in enumerate(zip(machines, lengths, strict=True)):
        last = starts[index] if operations.pin[index] != NONE else end_by[index]
        spans = {
            (tables.starts[machine, length, time], tables.ends[machine, length, time])
            for time in range(starts[index], last + 1)
        }
        choices.append([span for span in spans if span[1] <= end_by[index]])

    def can_run(spans):
        for index, (machine, before) in enumerate(zip(machines, befores, strict=True)):
            begin = tables.set_up_from[machine, tables.setups[machine, before, index], spans[index][0]]
            needed = begin if tables.needs_job[machine] else spans[index][0]
            lags = enumerate(operations.lags[:, index])
            if (before != NONE and spans[before][1] > begin) or any(
                lag != NONE and spans[other][1] + lag > needed for other, lag in lags
            ):
                return False
        return True

    return np.max([[start for start, _ in spans] for spans in product(*choices) if can_run(spans)], axis=0) - PAST


def test_each_operation_starts_as_late_as_any_timing_of_the_same_order_lets_it():
    rules, held_back = [rule for rule in ALL_RULES + ROUTE_RULES if rule != "fixed"], 0
    for seed in seeds(60):
        body, margin = with_time_to_spare(random_shop(seed, rules, jobs=(2, 3), most_steps=3), seed), seed % 3
        early, late = solved(body).plan, solved(body | JUST_IN_TIME | {"safety_margin": margin}).plan
        assert late.machine.tolist() == early.machine.tolist(), seed
        assert (late.start // HOUR).tolist() == latest_starts(body, early, margin).tolist(), seed
        held_back += (late.start > early.start).any()
    assert held_back > 20


@pytest.mark.parametrize("mix", TIED_MIXES)
def test_under_any_rules_the_same_orders_are_late_and_the_same_dates_are_met(mix):
    held_back = 0
    for seed in seeds(12):
        body = with_time_to_spare(random_shop(seed, TIED_MIXES[mix], jobs=(5, 14)), seed) | {"algorithm": "dispatch"}
        early, late, shop = solved(body), solved(body | JUST_IN_TIME), parse_request(body).shop
        assert_checked(body, late)
        assert late.totals._replace(makespan=0) == early.totals._replace(makespan=0), seed
        for each, old, new in zip(
            shop.jobs, completions_of(shop, early.plan), completions_of(shop, late.plan), strict=True
        ):
            assert old <= new <= (old if each.due is None else max(old, each.due)), seed
        held_back += (late.plan.start > early.plan.start).any()
    assert held_back > 5


def test_work_is_held_back_to_a_shift_years_ahead():
    body = request(job("A", 90, due_date="2031-03-03T09:00"), start=MONDAY, shifts=[shift("08:00", "16:00")])
    (operation,) = dueline.solve(body | JUST_IN_TIME)["operations"]
    assert (operation["start_at"], operation["end_at"]) == ("2031-03-02T15:30:00+00:00", "2031-03-03T09:00:00+00:00")


def test_where_times_vary_it_leaves_a_margin_unless_one_is_given():
    body = request(job("A", 100, due_date=1000), variation=0.2) | JUST_IN_TIME
    (safe,), (bare,) = (dueline.solve(body | margin)["jobs"] for margin in ({}, {"safety_margin": 0}))
    assert 800 < safe["completion"] < 960
    assert safe["on_time_chance"] > 0.99
    assert (bare["completion"], bare["on_time_chance"]) == (1000, pytest.approx(0.54, abs=0.03))


def test_a_longer_plan_takes_away_the_proofs_that_rest_on_the_shortest():
    """With both orders on M no set-up is needed, and the plan is no longer than the one that is held back."""
    jobs = job("A", 10, family="F", due_date=99), job("B", 10, family="F", due_date=99)
    machines = [{"name": "M", "family": "F"}, {"name": "N"}]
    body = request(*jobs, stages=[stage("Cut", machines, setup={"default": 1})], objectives=["makespan", "setup_time"])
    early, late = (dueline.solve(body | start)["summary"]["objectives"] for start in ({}, JUST_IN_TIME))
    assert [(aim["value"], aim["lower_bound"]) for aim in early] == [(11, 11), (1, 1)]
    assert [(aim["value"], aim["lower_bound"]) for aim in late] == [(99, 11), (1, 0)]


def test_the_summary_says_how_long_and_how_many_orders_lie_on_the_floor():
    jobs = job("A", 10, 20, due_date=100), job("B", 10, 20, due_date=45), job("C", 10, 0, release_date=50)
    body = request(*jobs, stages=[stage("Cut"), stage("Sew")])
    early, late = (dueline.solve(body | start)["summary"] for start in ({}, JUST_IN_TIME))
    assert (early["holding_time"], early["peak_jobs_in_progress"]) == (90 + 45 + 10, 2)
    assert (late["holding_time"], late["peak_jobs_in_progress"]) == (60 + 30 + 10, 2)
