"""What a re-plan fixes, on plans that are spelled out."""

import copy

import pytest

from dueline.replan import replan
from dueline.request import parse_request
from tests.support.by_hand import MINUTE, MONDAY, described, fact, job, only_error, request, shift, stage

ROWS = [[(0, 0, 10), (0, 10, 20)], [(0, 10, 20), (0, 20, 30)], [(0, 20, 30), (0, 30, 40)]]


def line(cut=None, sew=None, rows=ROWS, **fields):
    """A, B and C go through Cut and Sew, ten minutes at each."""
    stages = [stage("Cut", **cut or {}), stage("Sew", **sew or {})]
    return described(request(*(job(name, 10, 10, due_date=40) for name in "ABC"), stages=stages, **fields), rows)


def fixed(new):
    return {f"{each['job']} {each['stage']}": (each["start"], each["end"]) for each in new.data["fixed"]}


def down(start, end, machine="Cut-1"):
    return [{"machine": machine, "start": start, "end": end}]


def ids(new):
    return [each.id for each in new.shop.jobs]


def test_what_began_before_now_is_fixed_and_what_begins_at_now_is_not():
    assert fixed(replan(*line(), {"now": 10})) == {"A Cut": (0, 10)}
    assert fixed(replan(*line(), {"now": 11})) == {"A Cut": (0, 10), "A Sew": (10, 20), "B Cut": (10, 20)}


def test_a_setup_that_began_fixes_its_operation_and_all_before_it():
    rows = [[(0, 0, 10), (0, 40, 50)], [(0, 10, 20), (0, 0, 20, 30)], [(0, 20, 30), (0, 30, 40)]]
    new = replan(*line(rows=rows), {"now": 1})
    assert fixed(new) == {"A Cut": (0, 10), "B Cut": (10, 20), "B Sew": (20, 30)}
    assert new.data["fixed"][-1] == fact("B", "Sew", 20, 30, setup_start=0)


def test_what_was_frozen_stays_frozen():
    old = line(fixed=[fact("A", "Cut", 0, 10), fact("B", "Cut", 10, 20)])
    assert fixed(replan(*old, {})) == {"A Cut": (0, 10), "B Cut": (10, 20)}


def test_a_breakdown_lengthens_the_operation_and_is_kept_in_the_request():
    parsed, result = line()
    before = copy.deepcopy(parsed.data)
    new = replan(parsed, result, {"now": 15, "downtime": down(15, 45), "time_limit_seconds": 2})
    assert fixed(new) == {"A Cut": (0, 10), "A Sew": (10, 20), "B Cut": (10, 50)}
    assert new.shop.stages[0].machines[0].calendar.downtime == ((15 * MINUTE, 45 * MINUTE),)
    assert new.shop.stages[1].machines[0].calendar is None
    assert (new.time_limit_seconds, parse_request(new.data).shop, parsed.data) == (2, new.shop, before)
    assert 'job "B"' in new.warnings[0]


@pytest.mark.parametrize(("place", "sew_ends"), [({}, 25), ({"stage": "Cut"}, 20)])
def test_downtime_can_close_the_shop_or_a_stage(place, sew_ends):
    new = replan(*line(), {"now": 15, "downtime": [{"start": 15, "end": 20, **place}]})
    assert (fixed(new)["B Cut"], fixed(new)["A Sew"]) == ((10, 25), (10, sew_ends))


def test_a_breakdown_reported_late_delays_what_is_behind_it_and_frees_what_never_began():
    new = replan(*line(), {"now": 21, "downtime": down(5, 8)})
    assert fixed(new) == {"A Cut": (0, 13), "A Sew": (13, 23), "B Cut": (13, 23)}


def test_a_delay_skips_closed_hours_and_counts_them_once():
    old = line(start=MONDAY, shifts=[shift("00:00", "00:40")])
    assert fixed(replan(*old, {"now": 5, "downtime": down(5, 60)})) == {"A Cut": (0, 1445)}


def test_an_interrupted_setup_is_finished_first():
    old = described(request(stages=[stage("Cut", setup={"default": 4})]), [[(0, 0, 4, 14)]])
    new = replan(*old, {"now": 1, "downtime": down(1, 11)})
    assert new.data["fixed"] == [fact("A", "Cut", 14, 24, setup_start=0)]


def test_an_unpausable_operation_is_run_again_in_full():
    new = replan(*line(cut={"pausable": False}), {"now": 9, "downtime": down(9, 12)})
    assert fixed(new) == {"A Cut": (0, 22)}
    again = described(new.data | {"jobs": new.data["jobs"][:1]}, [[(0, 0, 22), (0, 22, 32)]])
    assert fixed(replan(*again, {"now": 20, "downtime": down(20, 21)})) == {"A Cut": (0, 31)}


def test_overtime_is_delayed_by_the_new_downtime_alone():
    old = described(request(fixed=[fact("A", "Cut", 0, 10)], downtime=[{"start": 0, "end": 99}]), [[(0, 0, 10)]])
    assert fixed(replan(*old, {"now": 5, "downtime": down(5, 7)})) == {"A Cut": (0, 12)}


def test_jobs_are_added_and_removed():
    new = replan(*line(), {"now": 20, "remove_jobs": ["A", "C"], "add_jobs": [job("Rush", 1, 1)]})
    assert (ids(new), fixed(new)) == (["B", "Rush"], {"B Cut": (10, 20)})


@pytest.mark.parametrize(("cut", "now"), [(None, 15), ({"setup": {"matrix": {"x": {"y": 1}}}}, 20)])
def test_a_removed_job_stays_while_a_machine_runs_it_or_is_set_up_for_it(cut, now):
    new = replan(*line(cut), {"now": now, "remove_jobs": ["B"]})
    assert new.data["jobs"][1] == job("B", 10, None)
    assert fixed(new)["B Cut"] == (10, 20)
    assert "Removed, but" in new.warnings[0]


def test_a_job_is_changed_by_removing_and_adding_it():
    new = replan(*line(), {"now": 5, "remove_jobs": ["A"], "add_jobs": [job("A", 10, 99, due_date=7)]})
    assert (ids(new), new.shop.jobs[-1].due, fixed(new)) == (["B", "C", "A"], 7 * MINUTE, {"A Cut": (0, 10)})


def test_choi_lee_gives_way_to_the_full_engine():
    assert replan(*line(algorithm="choi-lee"), {"now": 5}).algorithm == "auto"


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"now": -1}, "/now", "cannot go back"),
        ({"now": "2027-03-01"}, "/now", "needs `start`"),
        ({"add_job": []}, "/add_job", 'did you mean "add_jobs"'),
        ({"remove_jobs": ["Z"]}, "/remove_jobs/0", 'no job "Z"'),
        ({"add_jobs": [job("A", 1, 1)]}, "/add_jobs/0/id", "`remove_jobs`"),
        ({"add_jobs": [job("N", 1, 1, due=1)]}, "/add_jobs/0/due", 'Job "N"'),
        ({"add_jobs": [job("N", 1, -1)], "remove_jobs": ["C"]}, "/add_jobs/0/processing_times/1", 'Job "N"'),
        ({"downtime": down(1, 2, "Saw")}, "/downtime/0/machine", 'no machine "Saw"'),
        ({"downtime": down(1, 2, "M")}, "/downtime/0/stage", "give `stage`"),
        ({"downtime": [{"stage": "Dye", "start": 1, "end": 2}]}, "/downtime/0/stage", 'no stage "Dye"'),
        ({"downtime": [{"start": 2, "end": 1}]}, "/downtime/0/end", "after its start"),
        ({"now": 5, "downtime": [{"start": 5, "end": 52_596_000}]}, "", "100 years"),
    ],
)
def test_errors_point_into_the_changes(changes, pointer, words):
    error = only_error(replan, *line({"machines": ["M"]}, {"machines": ["M"]}), changes)
    assert error.pointer == pointer
    assert words in error.detail


def test_a_change_without_now_gets_a_warning():
    assert "no `now`" in replan(*line(), {"downtime": down(5, 8)}).warnings[0]
    assert replan(*line(), {"time_limit_seconds": 60}).warnings == []
