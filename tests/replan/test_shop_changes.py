"""What-ifs on the shop, under work that has begun."""

from dueline.replan import replan
from dueline.replan.shop_settings import shop_settings
from dueline.request import parse_request
from tests.replan.plans import down, fixed, line, previous, warns
from tests.support.by_hand import MONDAY, described, job, only_error, pin, request, routed, shift, stage

ONE_CUTTER = [stage("Cut"), stage("Sew")]


def two_cutters(**fields):
    """B and then C are cut on Cut-2."""
    rows = [[(0, 0, 10), (0, 10, 20)], [(1, 5, 15), (0, 20, 30)], [(1, 15, 25), (0, 30, 40)]]
    return line({"machines": 2}, rows=rows, **fields)


def test_a_machine_that_has_not_worked_yet_simply_goes():
    new = replan(*two_cutters(), {"now": 5, "stages": ONE_CUTTER})
    assert new.data["stages"] == ONE_CUTTER
    assert [place.machine for place in new.shop.previous].count(None) == 2


def test_a_machine_that_has_worked_is_retired_and_finishes_its_operation():
    new = replan(*two_cutters(pinned=[pin("C", "Cut", machine="Cut-2")]), {"now": 6, "stages": ONE_CUTTER})
    assert new.data["stages"][0]["machines"] == ["Cut-1", {"name": "Cut-2", "retired": True}]
    assert fixed(new)["B Cut"] == (5, 15)
    assert list(new.shop.jobs[2].route[0].time) == [0]
    assert new.shop.pins == []
    assert warns(new, "retired", "Cut-2")
    assert warns(new, "No longer pinned", '"C"')
    assert shop_settings(new.data)["stages"][0]["machines"] == ["Cut-1"]


def test_work_on_a_removed_machine_is_not_frozen_there():
    assert "C Cut" in previous(replan(*two_cutters(), {"now": 6, "stages": ONE_CUTTER, "freeze_until": 15}))
    assert "C Cut" not in previous(replan(*two_cutters(), {"now": 6, "stages": ONE_CUTTER, "algorithm": "keep"}))


def test_a_job_loses_its_time_on_a_removed_machine_but_needs_another():
    data = request(job("A", {"Cut-1": 9, "Cut-2": 5}), job("B", {"Cut-2": 5}), stages=[stage("Cut", 2)])
    old, fewer = described(data, [[(1, 0, 5)], [(1, 5, 10)]]), {"stages": [stage("Cut")]}
    assert replan(*old, fewer | {"remove_jobs": ["B"]}).data["jobs"] == [job("A", {"Cut-1": 9})]
    for now in (0, 1):
        error = only_error(replan, *old, fewer | {"now": now})
        assert error.pointer == "/stages"
        assert '"B"' in error.detail


def test_jobs_follow_their_stages_by_name():
    assert replan(*line(), {"stages": [stage("Wash"), *ONE_CUTTER]}).data["jobs"][0]["processing_times"] == [
        None,
        10,
        10,
    ]
    turned = replan(*line(), {"now": 5, "stages": ONE_CUTTER[::-1]})
    assert turned.data["jobs"][0] == routed("A", ("Cut", 10), ("Sew", 10), due_date=40)
    assert fixed(turned) == {"A Cut": (0, 10)}


def test_new_stages_that_lack_an_earlier_breakdown_get_a_warning():
    old = line({"machines": [{"name": "Cut-1", "downtime": [{"start": 50, "end": 60}]}]})
    assert warns(replan(*old, {"stages": ONE_CUTTER}), "leave out downtime", "Cut-1")
    assert not warns(replan(*old, {"stages": ONE_CUTTER, "downtime": down(40, 70)}), "leave out downtime")


def test_running_work_follows_the_new_hours_from_now_on():
    old = described(request(job("A", 90), start=MONDAY, shifts=[shift("00:00", "01:00")]), [[(0, 0, 1470)]])
    assert fixed(replan(*old, {"now": 30, "overtime": [{"start": 60, "end": 200}]})) == {"A Cut": (0, 90)}
    assert fixed(replan(*old, {"now": 70, "overtime": [{"start": 60, "end": 200}]})) == {"A Cut": (0, 100)}
    assert fixed(replan(*old, {"now": 30, "shifts": [shift("02:00", "04:00")]})) == {"A Cut": (0, 180)}
    assert fixed(replan(*old, {"now": 30, "shifts": []})) == {"A Cut": (0, 90)}


def test_a_resource_may_shrink_below_what_finished_work_used_but_not_go_while_it_is_named():
    data = request(routed("A", ("Cut", 10, {"uses": {"Crew": 2}})), resources=[{"name": "Crew", "capacity": 2}])
    old, smaller = described(data, [[(0, 0, 10)]]), {"resources": [{"name": "Crew"}]}
    assert replan(*old, smaller | {"now": 5}).shop.resources[0].capacity == 1
    assert only_error(replan, *old, smaller).pointer == "/resources"
    assert only_error(replan, *old, {"now": 5, "resources": []}).pointer == "/resources"


def test_a_schedules_shop_holds_for_another_start():
    old = line({"machines": [{"name": "Cut-1", "family": "red"}]}, start=MONDAY, objectives=["makespan"], name="Old")
    changes = {"now": 5, "downtime": down(1440, 1500), "algorithm": "keep", "objectives": ["makespan", "changes"]}
    settings = shop_settings(replan(*old, changes).data)
    assert set(settings) == {"start", "stages", "objectives"}
    next_day = parse_request(settings | {"start": "2027-03-02T00:00", "jobs": []})
    (machine,) = next_day.shop.stages[0].machines
    assert (machine.calendar.downtime, machine.family, next_day.aims) == (((0, 3_600_000),), None, ("makespan",))
