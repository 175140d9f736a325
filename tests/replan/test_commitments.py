"""Orders that a re-plan protects, and its fields for a plan that holds."""

import pytest

from dueline.orders import read_order_list
from dueline.replan import child_for_promise, child_of, replan
from dueline.replan.fresh_list import child_from_list
from dueline.results.headline import headline
from tests.replan.plans import line, solved, warns
from tests.support.by_hand import described, job, only_error, request

LATER_AIMS = ("weighted_tardiness", "setup_time", "makespan")
TWO_NEW = [job("X", 5, due_date=5), job("Y", 5, due_date=10)]


def plan(**fields):
    jobs = job("A", 10, due_date=10), job("Late", 10, due_date=1), job("Stock", 10)
    return described(request(*jobs, **fields), [[(0, 0, 10)], [(0, 10, 20)], [(0, 20, 30)]])


def committed(new):
    return [each.id for each in new.shop.jobs if each.committed]


@pytest.mark.parametrize(("keep", "late"), [(False, ["A", "Late"]), (True, ["Late", "X", "Y"])])
def test_an_on_time_order_is_not_given_up_for_two_new_ones(keep, late):
    _, result = solved(replan(*plan(), {"add_jobs": TWO_NEW, "keep_on_time": keep}))
    assert [each["id"] for each in result["jobs"] if each["tardy"]] == late


def test_the_proof_is_about_commitments_and_the_headline_claims_no_more():
    new, result = solved(replan(*plan(), {"add_jobs": TWO_NEW, "keep_on_time": True}))
    summary = result["summary"]
    assert (summary["lower_bound"], summary["optimal"], summary["broken_commitments"]) == (0, True, 0)
    assert summary["objectives"][1] == {"name": "tardy_weight", "value": 3, "lower_bound": 3, "optimal": True}
    assert headline(new, result) == "3 of 5 orders late; weight of broken commitments: 0."


def test_only_orders_that_meet_a_due_date_are_committed_and_an_update_wins():
    child = child_of(*plan(), {"keep_on_time": True})
    assert (committed(child.request), child.reason) == (["A"], "Planned again")
    assert committed(replan(*plan(), {"keep_on_time": True, "update_jobs": [{"id": "A", "committed": False}]})) == []
    assert committed(replan(*plan(), {"keep_on_time": True, "remove_jobs": ["A"]})) == []


@pytest.mark.parametrize(("own", "left"), [([], []), ([{"id": "A", "committed": True}], ["A"])])
def test_only_a_replans_own_mark_lapses_once_the_order_is_late(own, left):
    kept = solved(replan(*plan(), {"keep_on_time": True, "algorithm": "keep"}))
    changes = {"downtime": [{"start": 0, "end": 5}], "update_jobs": own, "keep_on_time": True, "algorithm": "keep"}
    broken = solved(replan(*kept, changes))
    assert broken[1]["summary"]["broken_commitments"] == 1
    assert committed(replan(*broken, {"keep_on_time": True})) == left


def test_a_fresh_list_keeps_its_orders_on_time():
    listed = b"id,Cut,Sew,due_date\nA,10,10,40\nNew,10,10,40\n"
    new = child_from_list(*line(), listed, "list.csv", {"keep_on_time": True, "variation": 0.1}, {}).child.request
    assert (committed(new), new.aims[0], new.shop.varies) == (["A"], "broken_commitments", True)


@pytest.mark.parametrize(
    ("old", "changes", "aims"),
    [
        ({}, {}, ("tardy_weight", "changes", *LATER_AIMS)),
        ({"objectives": ["makespan", "broken_commitments"]}, {}, ("makespan",)),
        ({"objectives": ["makespan"]}, {"objectives": ["setup_time"]}, ("setup_time",)),
        ({"objectives": ["makespan"]}, {"objectives": None}, ("tardy_weight", "changes", *LATER_AIMS)),
    ],
)
def test_commitments_go_ahead_of_the_other_aims(old, changes, aims):
    assert replan(*plan(**old), changes | {"keep_on_time": True}).aims == ("broken_commitments", *aims)


def test_default_aims_behind_the_commitments_follow_the_variation():
    kept = solved(replan(*plan(), {"keep_on_time": True, "algorithm": "keep"}))
    varied = solved(replan(*kept, {"variation": 0.2, "algorithm": "keep"}))
    assert varied[0].aims == ("broken_commitments", "tardy_weight", "changes", "expected_tardy_weight", *LATER_AIMS)
    assert replan(*varied, {"variation": None}).aims == kept[0].aims
    assert replan(*kept, {"objectives": None}).aims[0] == "tardy_weight"


def test_how_work_starts_is_replaced_carried_over_and_removed():
    child = child_of(*plan(), {"start_work": "just_in_time", "safety_margin": "PT1M", "variation": 0.2})
    assert child.reason == "Reliability of times changed; Work starts just in time"
    later = solved(replan(*plan(), {"start_work": "just_in_time", "safety_margin": "PT1M", "algorithm": "keep"}))
    carried, removed = replan(*later, {}), replan(*later, {"start_work": None, "safety_margin": None})
    assert (carried.just_in_time, carried.safety_margin) == (True, 60_000)
    assert (removed.just_in_time, removed.safety_margin) == (False, None)


def test_an_order_list_takes_them_among_its_settings():
    settings = {"variation": 0.2, "start_work": "just_in_time", "safety_margin": 30}
    data = read_order_list(b"id,Cut,due\nA,10,40\n", "a.csv", {"stages": [{"name": "Cut", "machines": 1}]} | settings)
    assert settings.items() <= data.parsed.data.items()


@pytest.mark.parametrize(
    "changes",
    [{"variation": 20}, {"start_work": "late"}, {"safety_margin": -1}, {"safety_margin": "x"}, {"keep_on_time": 7}],
)
def test_a_bad_value_is_named(changes):
    assert only_error(replan, *plan(), changes).pointer == f"/{next(iter(changes))}"


@pytest.mark.parametrize(("fields", "date"), [({}, "completion"), ({"variation": 0.3}, "safe_completion")])
def test_a_promise_that_is_kept_is_committed_to_the_quoted_date(fields, date):
    first = solved(replan(*plan(), fields | {"algorithm": "keep"}))
    promised = solved(child_for_promise(*first, {"job": job("Q", 5), "time_limit_seconds": 0.2}).request)
    new = replan(*promised, {})
    assert (committed(new), new.data["jobs"][-1]["due_date"]) == (["Q"], promised[1]["summary"]["promise"][date])
    assert warns(new, "The promise is kept", '"Q"')
    assert replan(*promised, {"update_jobs": [{"id": "Q", "due_date": 99}]}).data["jobs"][-1]["due_date"] == 99
    assert committed(child_for_promise(*promised, {"job": "Q"}).request) == []
    assert committed(child_for_promise(*promised, {"job": job("R", 5)}).request) == ["Q"]
