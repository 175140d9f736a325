"""What-ifs on the shop, under work that has begun."""

import copy

import pytest

from dueline.replan import child_of, replan
from dueline.replan.shop_settings import shop_settings
from dueline.request import parse_request
from tests.replan.plans import down, fixed, line, previous, then, warns
from tests.support.by_hand import MINUTE, MONDAY, described, job, only_error, pin, request, routed, shift, stage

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


def closed(new):
    """Each machine's downtime, in minutes."""
    machines = (machine for stage in new.shop.stages for machine in stage.machines)
    return {
        machine.name: [(start // MINUTE, end // MINUTE) for start, end in machine.calendar.downtime]
        for machine in machines
        if machine.calendar
    }


HOLIDAY = {"start": 100, "end": 200}


@pytest.mark.parametrize(
    ("where", "reopened"),
    [({}, ["Cut-1", "Cut-2", "Sew-1"]), ({"stage": "Cut"}, ["Cut-1", "Cut-2"]), ({"machine": "Cut-2"}, ["Cut-2"])],
)
@pytest.mark.parametrize("level", ["shop", "stages", "machines"])
def test_a_span_is_reopened_just_where_it_is_asked_for_whichever_level_closed_it(level, where, reopened):
    places = {
        "shop": [{}],
        "stages": [{"stage": "Cut"}, {"stage": "Sew"}],
        "machines": [{"machine": name} for name in ("Cut-1", "Cut-2", "Sew-1")],
    }
    parsed, result = then(two_cutters(), 0, downtime=[HOLIDAY | place for place in places[level]])
    before = copy.deepcopy(parsed.data)
    new = replan(parsed, result, {"reopen": [{"start": 120, "end": 150, **where}]})
    assert closed(new) == {name: [(100, 120), (150, 200)] if name in reopened else [(100, 200)] for name in closed(new)}
    assert (len(closed(new)), new.warnings, parsed.data) == (3, [], before)


def test_one_body_can_move_a_breakdown_or_close_all_but_one_machine():
    old = then(line(), 0, downtime=down(100, 200))
    assert closed(replan(*old, {"reopen": down(100, 200), "downtime": down(150, 250)})) == {"Cut-1": [(150, 250)]}
    assert closed(replan(*line(), {"downtime": [HOLIDAY], "reopen": down(100, 200)})) == {"Sew-1": [(100, 200)]}


@pytest.mark.parametrize(
    ("cut", "broken", "repaired", "taken_back"), [({}, 55, 25, 10), ({"pausable": False}, 60, 30, 10)]
)
def test_a_repair_gives_interrupted_work_its_time_back(cut, broken, repaired, taken_back):
    old = then(line(cut), 5, downtime=down(5, 50))
    assert fixed(old[0]) == {"A Cut": (0, broken)}
    for now in (20, 22):
        assert fixed(replan(*old, {"now": now, "reopen": down(20, 50)})) == {"A Cut": (0, repaired)}
    assert fixed(replan(*old, {"reopen": down(5, 50)})) == {"A Cut": (0, taken_back)}


def test_a_repair_lets_an_interrupted_setup_go_on():
    old = then(
        described(request(stages=[stage("Cut", setup={"default": 4})]), [[(0, 0, 4, 14)]]), 1, downtime=down(1, 50)
    )
    assert fixed(replan(*old, {"now": 10, "reopen": down(10, 50)})) == {"A Cut": (13, 23)}


def test_overtime_is_taken_back_from_running_work_too():
    shop = {"start": MONDAY, "shifts": [shift("00:00", "01:00")], "overtime": [{"start": 60, "end": 200}]}
    old = described(request(job("A", 90), **shop), [[(0, 0, 90)]])
    assert fixed(replan(*old, {"now": 80, "cancel_overtime": down(70, 200)})) == {"A Cut": (0, 1460)}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"overtime": down(120, 130)}, "use `reopen`"),
        ({"reopen": down(10, 100)}, '`reopen` has no effect on machine "Cut-1"'),
        ({"cancel_overtime": [HOLIDAY]}, "`cancel_overtime` has no effect on the shop"),
        ({"downtime": None}, "use `reopen`"),
        ({"overtime": None}, "use `cancel_overtime`"),
        ({"shifts": None}, "an empty list"),
    ],
)
def test_a_change_that_does_nothing_gets_a_warning(changes, words):
    assert warns(replan(*line(downtime=[HOLIDAY]), changes), words)


def test_a_removed_machine_can_be_added_back():
    parsed, result = then(two_cutters(), 6, stages=ONE_CUTTER)
    cut, sew = parsed.data["stages"]
    for machines in ([*cut["machines"], "Cut-2"], 2):
        new = replan(parsed, result, {"stages": [cut | {"machines": machines}, sew]})
        assert [(each.name, each.retired) for each in new.shop.stages[0].machines] == [
            ("Cut-1", False),
            ("Cut-2", False),
        ]
        assert fixed(new)["B Cut"] == (5, 15)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"downtime": [{"start": "2027-05-06", "end": "2027-05-06"}]}, "Shop closed, Thu 6 May 2027"),
        (
            {"overtime": down("2027-03-27T06:00", "2027-03-27T14:00")},
            "Overtime on Cut-1, Sat 27 Mar 2027, 06:00 to 14:00",
        ),
        ({"reopen": [{"start": "2027-05-06", "end": "2027-05-07"}]}, "Shop reopened, Thu 6 May 2027 to Fri 7 May 2027"),
    ],
)
def test_the_reason_says_when_the_hours_change(changes, reason):
    assert child_of(*line(start=MONDAY), changes).reason == reason
