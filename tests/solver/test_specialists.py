"""The engine's table: which rows run on which shops, and what the log says of them."""

import dataclasses
import logging
import re
from operator import attrgetter

import pytest

from dueline import shop
from dueline.request import parse_request
from dueline.solver.model import features, model
from dueline.solver.specialists import TABLE
from tests.solver.named_shops import BEATS_DISPATCH, hard_shop
from tests.solver.oracle import Oracle
from tests.solver.parts import solved, unit_of
from tests.solver.random_shops import seeds, tiny_shop, with_objectives

CORE = {"exact search", "sequence search"}
WORK = 20_000_000


@pytest.fixture
def logged(caplog):
    """Solves a request, and returns the outcome and the log's lines."""
    caplog.set_level(logging.DEBUG, "dueline.solver")

    def solve(request, **options):
        caplog.clear()
        return solved(request, most_work=WORK, **options), caplog.messages

    return solve


@pytest.fixture
def unknown_feature(monkeypatch):
    monkeypatch.setattr(model, "features_of", lambda shop: features.features_of(shop) | {"job.colour"})


def rows_that_ran(lines):
    return {line.removesuffix(" runs") for line in lines if line.endswith(" runs")}


@pytest.mark.usefixtures("unknown_feature")
@pytest.mark.parametrize("aims", [None, ["makespan"], ["total_tardiness", "setup_time"]], ids=str)
def test_a_feature_that_no_row_mentions_leaves_only_the_core(logged, aims):
    outcome, lines = logged(hard_shop() | {"objectives": aims})
    assert {row.name for row in TABLE if row.features is None} == CORE
    assert rows_that_ran(lines) == CORE - {"exact search"}, "the shop is too large for that"
    assert outcome.totals != outcome.baseline
    assert not any(outcome.lower_bounds.values())


@pytest.mark.usefixtures("unknown_feature")
def test_the_core_alone_proves_tiny_shops():
    for seed in seeds(25):
        request = with_objectives(tiny_shop(4000 + seed, most_steps=6), seed)
        aims, outcome = ["missed", "overrun", *request["objectives"]], solved(request)
        best = {aim: value * unit_of(aim) for aim, value in zip(aims, Oracle(request).best(aims), strict=True)}
        assert outcome.lower_bounds == {aim: getattr(outcome.totals, aim) for aim in aims} == best, seed


@pytest.mark.parametrize("default", [{"default": None}, {"default_factory": dict}], ids=["default", "factory"])
def test_a_new_field_is_such_a_feature_wherever_it_is_set(monkeypatch, default):
    fields = [("colour", object, dataclasses.field(**default))]
    new_job = dataclasses.make_dataclass("Job", fields, bases=(shop.Job,), frozen=True)
    monkeypatch.setitem(features._OPTIONAL_FIELDS, shop.Job, features._optional_fields(new_job))
    names = [name for _, name, _ in features._OPTIONAL_FIELDS[shop.Job]]
    monkeypatch.setitem(features._READERS, shop.Job, attrgetter(*names))
    old, route = parse_request(BEATS_DISPATCH).shop, [shop.Step(0, 1.0)]
    plain = dataclasses.replace(old, jobs=[new_job("a", route)])
    coloured = dataclasses.replace(old, jobs=[new_job("a", route), new_job("b", route, colour={"red": 1})])
    assert features.features_of(coloured) - features.features_of(plain) == {"job.colour"}
    assert "job.colour" not in features.SIDE_CONSTRAINTS


def test_no_field_escapes_the_features():
    """These fields are no features. If you add one, give it a default in a class that `features_of` looks through."""
    unseen = {}
    for kind in vars(shop).values():
        if isinstance(kind, type) and kind.__module__ == shop.__name__:
            seen = {name.partition(".")[2] for name, *_ in features._OPTIONAL_FIELDS.get(kind, ())}
            unseen[kind.__name__] = " ".join(name for name in kind.__annotations__ if name not in seen)
    assert unseen == {
        "SetupRule": "default same_family matrix needs_job",
        "Need": "resources units setup_only skill",
        "Assignment": "skill resource setup_only",
        "Machine": "name",
        "Stage": "name machines",
        "Resource": "name",
        "Material": "name stock receipts plenty_from",
        "Step": "stage time",
        "Job": "id route",
        "PlacedOperation": "job step machine start end setup_start assigned",
        "Pin": "job step machine start assigned",
        "PreviousPlace": "job step machine start assigned",
        "Promised": "job late_may_slip by",
        "Shop": "stages jobs",
    }


def test_the_log_names_the_row_of_each_better_plan_and_each_bound(logged):
    outcome, lines = logged(hard_shop())
    plans = [found.groups() for line in lines if (found := re.fullmatch(r"(.+) lowers tardy_weight to (\d+)", line))]
    bounds = [found.groups() for line in lines if (found := re.fullmatch(r"(.+) bounds tardy_weight by (\d+)", line))]
    roles = {row.name: row.role for row in TABLE} | {"the opening": "opening"}
    assert {name for name, _ in plans} <= rows_that_ran(lines)
    assert "search" in {roles[name] for name, _ in plans}
    assert "search" not in {roles[name] for name, _ in bounds}
    assert 1000 * int(plans[-1][1]) >= outcome.totals.tardy_weight
    assert 1000 * int(bounds[-1][1]) == outcome.lower_bounds["tardy_weight"]


def test_a_row_that_is_turned_off_does_not_run(logged):
    assert "on-time set" in rows_that_ran(logged(hard_shop())[1])
    assert "on-time set" not in rows_that_ran(logged(hard_shop(), without=frozenset(["on-time set"]))[1])


def test_a_limit_that_binds_nothing_turns_no_row_off(logged):
    (free, lines), (limited, limited_lines) = (logged(hard_shop() | limit) for limit in ({}, {"tardiness_limit": 2400}))
    assert {"simple job orders", "on-time set"} <= rows_that_ran(lines) <= rows_that_ran(limited_lines)
    assert limited.totals.tardy_jobs <= free.totals.tardy_jobs + 1
    assert "on-time set" not in rows_that_ran(logged(hard_shop() | {"tardiness_limit": 50})[1])
