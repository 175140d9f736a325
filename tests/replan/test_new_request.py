"""What a re-plan fixes, on plans that are spelled out."""

import copy
from pathlib import Path

import pytest

from dueline.replan import child_of, replan
from dueline.replan.body import FreshListBody, ProgressBody, PromiseBody
from dueline.request import RequestBody, parse_request
from tests.replan.plans import down, fixed, ids, line, previous, warns
from tests.support.by_hand import (
    MINUTE,
    MONDAY,
    described,
    fact,
    job,
    only_error,
    pin,
    request,
    routed,
    shift,
    stage,
    was,
)


def test_what_began_before_now_is_fixed_and_what_begins_at_now_is_not():
    assert fixed(replan(*line(), {"now": 10})) == {"A Cut": (0, 10)}
    assert fixed(replan(*line(), {"now": 11})) == {"A Cut": (0, 10), "A Sew": (10, 20), "B Cut": (10, 20)}


def test_a_setup_that_began_fixes_its_operation_and_all_before_it():
    rows = [[(0, 0, 10), (0, 40, 50)], [(0, 10, 20), (0, 0, 20, 30)], [(0, 20, 30), (0, 30, 40)]]
    new = replan(*line(rows=rows), {"now": 1})
    assert fixed(new) == {"A Cut": (0, 10), "B Cut": (10, 20), "B Sew": (20, 30)}
    assert new.data["fixed"][-1] == fact("B", "Sew", 20, 30, setup_start=0, assumed=True)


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
    assert new.data["fixed"] == [fact("A", "Cut", 14, 24, setup_start=0, assumed=True)]


def test_a_setup_that_needs_its_job_waits_for_it_however_short_the_delay():
    stages = [stage("Cut"), stage("Sew", setup={"default": 4, "needs_job": True})]
    old = described(request(job("A", 10, 10), stages=stages), [[(0, 0, 10), (0, 10, 14, 24)]])
    assert replan(*old, {"now": 20, "downtime": down(1, 3)}).data["fixed"][1] == fact(
        "A", "Sew", 16, 26, setup_start=12, assumed=True
    )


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
        ({"overtime": [{"start": 2, "end": 1}]}, "/overtime/0/end", "Overtime must end"),
        ({"update_jobs": [{"id": "Z"}]}, "/update_jobs/0/id", "no such job"),
        ({"update_jobs": [{"id": "A"}], "remove_jobs": ["A"]}, "/update_jobs/0/id", "removed and updated"),
        ({"update_jobs": [{"id": "A"}, {"id": "B", "due_date": "x"}]}, "/update_jobs/1/due_date", 'Job "B"'),
        ({"now": 5, "update_jobs": [job("A", 0, 10)]}, "/update_jobs/0", 'running at "Cut"'),
        ({"now": 5, "update_jobs": [routed("A", ("Sew", 1), ("Cut", 1))]}, "/update_jobs/0", "cannot come before"),
        ({"stages": [stage("Cut"), stage("Sew", transfer_time=-1)]}, "/stages/1/transfer_time", "must be from 0"),
        ({"stages": [stage("Cut")], "remove_jobs": ["A", "B"]}, "/stages", 'Job "C" has work at "Sew"'),
        ({"pinned": [pin("C", "Sew", start=50), pin("C", "Cut", machine="X")]}, "/pinned/1/machine", 'no machine "X"'),
        ({"now": 5, "pinned": [pin("A", "Cut", start=50)]}, "/pinned/0", "it is fixed"),
        ({"now": 5, "previous": [was("A", "Cut", 50, "M")]}, "/previous/0", "has begun"),
        ({"previous": [was("A", "Cut", 50, "X")]}, "/previous/0/machine", 'no machine "X"'),
        ({"previous": [was("Z", "Cut", 50, "M")]}, "/previous/0/job", 'Job "Z"'),
        ({"freeze_until": "soon"}, "/freeze_until", "must be a number"),
        ({"objectives": ["speed"]}, "/objectives/0", "must be"),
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


def test_the_open_work_of_the_old_plan_is_the_previous_one():
    new = replan(*line(), {"now": 15, "remove_jobs": ["C"]})
    assert (new.data["previous"], new.warnings) == ([{"job": "B", "stage": "Sew", "machine": "Sew-1", "start": 20}], [])
    assert "changes" in new.aims


def test_an_open_operation_can_be_given_another_place_without_counting_as_begun():
    new = replan(*line(), {"now": 5, "previous": [was("C", "Cut", 1)]})
    assert (fixed(new), previous(new)) == ({"A Cut": (0, 10)}, ["C Cut", "A Sew", "B Cut", "B Sew", "C Sew"])


@pytest.mark.parametrize(("minutes", "end"), [(180, 180), (40, 40), (20, 30)])
@pytest.mark.parametrize("way", ["again", "update"])
def test_a_running_operation_takes_its_new_time(way, minutes, end):
    changed = [job("A", minutes)]
    changes = {"update_jobs": changed} if way == "update" else {"remove_jobs": ["A"], "add_jobs": changed}
    assert fixed(replan(*described(request(job("A", 60)), [[(0, 0, 60)]]), {"now": 30} | changes)) == {
        "A Cut": (0, end)
    }


@pytest.mark.parametrize("need", [{}, {"algorithm": "keep"}, {"freeze_until": 99}, {"objectives": ["changes"]}])
def test_with_no_open_work_left_there_is_a_previous_plan_only_where_one_is_needed(need):
    assert replan(*line(), {"now": 50} | need).data.get("previous") == ([] if need else None)


def test_a_new_time_for_finished_work_gets_a_warning():
    new = replan(*line(), {"now": 12, "update_jobs": [job("A", 30, 10)]})
    assert fixed(new)["A Cut"] == (0, 10)
    assert warns(new, "had finished", '"A"')


def test_an_update_changes_only_its_fields_and_null_removes_one():
    new = replan(*line(), {"update_jobs": [{"id": "B", "due_date": None, "deadline": 25}, routed("C", ("Sew", 3))]})
    assert new.data["jobs"][1:] == [job("B", 10, 10, deadline=25), routed("C", ("Sew", 3), due_date=40)]
    assert [each for each in previous(new) if each[0] == "C"] == ["C Sew"]


def test_a_finished_step_that_is_taken_out_leaves_its_machine_set_up():
    old = described(
        request(job("A", 10, 10, family="red"), stages=[stage("Cut", setup={"default": 5}), stage("Sew")]),
        [[(0, 0, 5, 15), (0, 15, 25)]],
    )
    new = replan(*old, {"now": 20, "update_jobs": [job("A", None, 10)]})
    assert (fixed(new), new.shop.stages[0].machines[0].family) == ({"A Sew": (15, 25)}, "red")


def test_a_return_to_a_stage_is_told_apart_by_its_step():
    data = request(routed("A", ("Cut", 5), ("Sew", 5), ("Cut", 5)), stages=[stage("Cut"), stage("Sew")])
    new = replan(*described(data, [[(0, 0, 5), (0, 5, 10), (0, 10, 15)]]), {"now": 7, "downtime": down(7, 9, "Sew-1")})
    assert [(each["step"], each["end"]) for each in new.data["fixed"]] == [(0, 5), (1, 12)]
    assert [each["step"] for each in new.data["previous"]] == [2]


def assembly(rows):
    jobs = job("Part", 10, None), job("Whole", None, 10, after=["Part"])
    return described(request(*jobs, stages=[stage("Cut"), stage("Sew", setup={"default": 4})]), rows)


def test_an_assembly_whose_setup_began_fixes_its_parts_unless_they_change():
    old = assembly([[(0, 5, 15)], [(0, 0, 15, 25)]])
    assert fixed(replan(*old, {"now": 1})) == {"Part Cut": (5, 15), "Whole Sew": (15, 25)}
    assert fixed(replan(*old, {"now": 1, "update_jobs": [job("Part", 60, None)]})) == {}


def test_an_assembly_is_delayed_with_its_part():
    new = replan(*assembly([[(0, 0, 10)], [(0, 6, 10, 20)]]), {"now": 19, "downtime": down(2, 5)})
    assert fixed(new) == {"Part Cut": (0, 13), "Whole Sew": (13, 23)}


@pytest.mark.parametrize("now", [0, 3])
def test_an_assembly_no_longer_waits_for_a_removed_part(now):
    new = replan(*assembly([[(0, 0, 10)], [(0, 6, 10, 20)]]), {"now": now, "remove_jobs": ["Part"]})
    assert not new.shop.jobs[-1].after
    assert warns(new, "No longer waiting", '"Whole"')


def test_delayed_work_holds_its_resource_and_so_delays_the_next_user():
    stages = [stage("Cut", 2, uses=["Mould"])]
    data = request(job("A", 10), job("B", 10), stages=stages, resources=[{"name": "Mould"}])
    old = described(data, [[(0, 0, 10)], [(1, 10, 20)]])
    assert fixed(replan(*old, {"now": 15, "downtime": down(2, 5)})) == {"A Cut": (0, 13), "B Cut": (13, 23)}
    assert fixed(replan(*old, {"now": 12, "downtime": down(2, 5)})) == {"A Cut": (0, 13)}


def test_pins_go_when_their_work_begins_and_lose_a_start_that_has_passed():
    pins = [pin("A", "Cut", start=0), pin("B", "Sew", machine="Sew-1", start=12), pin("C", "Sew", start=30)]
    expected = [pin("B", "Sew", machine="Sew-1"), pin("C", "Sew", start=30)]
    for changes in ({}, {"pinned": pins}):
        new = replan(*line(pinned=pins), {"now": 15} | changes)
        assert new.data["pinned"] == expected
        assert warns(new, "has passed", '"B"')
    assert replan(*line(pinned=pins), {"now": 15, "remove_jobs": ["B", "C"]}).shop.pins == []


@pytest.mark.parametrize("nothing", [None, []])
def test_null_or_an_empty_list_removes_what_would_carry_over(nothing):
    rules = {
        "objectives": ["makespan"],
        "tardiness_limit": 5,
        "freeze_until": 30,
        "pinned": [pin("C", "Sew", start=30)],
    }
    old = line(previous=[], **rules)
    assert {name: replan(*old, {}).data[name] for name in rules} == rules
    new = replan(*old, {"objectives": nothing, "pinned": nothing, "tardiness_limit": None, "freeze_until": None})
    assert not any(new.data.get(name) for name in rules)


def test_a_promise_keep_and_a_freeze_that_has_passed_do_not_carry_over():
    new = replan(*line(previous=[], promise="C", algorithm="keep", freeze_until=15), {"now": 15})
    assert (new.shop.promise, new.algorithm, new.shop.freeze_until) == (None, "auto", None)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "Planned again"),
        ({"now": 5}, "Planned again from 5"),
        ({"name": "Tuesday"}, "Renamed"),
        ({"time_limit_seconds": 60}, "Searched for longer"),
        ({"now": 30, "drop_finished": True}, "2 finished orders dropped"),
        ({"downtime": down(1, 2)}, "Cut-1 down"),
        ({"downtime": [{"start": 1, "end": 2}], "overtime": down(3, 4)}, "Shop closed; Overtime on Cut-1"),
        ({"add_jobs": [job("R", 1, 1)], "remove_jobs": ["B", "C"]}, "Order R added; 2 orders removed"),
        ({"update_jobs": [{"id": "C", "deadline": 30}]}, "Order C must ship"),
        ({"stages": [stage("Cut", 2), stage("Sew")]}, "Machine Cut-2 added"),
        ({"pinned": [pin("C", "Cut", start=0)], "algorithm": "keep"}, "Order C pinned at Cut"),
        ({"freeze_until": 20, "objectives": ["makespan"]}, "Frozen until 20; Aims changed"),
    ],
)
def test_the_reason_says_what_changed(changes, reason):
    assert child_of(*line(), changes).reason == reason


def test_the_manual_names_every_field_of_the_bodies():
    page = (Path(__file__).parents[2] / "docs/re-planning.md").read_text(encoding="utf-8")
    names = {name for body in (FreshListBody, ProgressBody, PromiseBody) for name in body.model_fields}
    assert [name for name in names if f"`{name}`" not in page] == []


def test_metadata_carries_over_unless_it_is_replaced_or_removed():
    old = line(metadata={"plant": 1})
    carried = [
        replan(*old, body).data.get("metadata") for body in ({}, {"metadata": {"by": "Ann"}}, {"metadata": None})
    ]
    assert carried == [{"plant": 1}, {"by": "Ann"}, None]


def test_a_field_that_replanning_does_not_know_carries_over(monkeypatch):
    class LaterBody(RequestBody):
        humidity: float = 0

    monkeypatch.setattr("dueline.request.parsing.RequestBody", LaterBody)
    assert replan(*line(humidity=0.4), {"now": 5, "add_jobs": [job("N", 1, 1)]}).data["humidity"] == 0.4
