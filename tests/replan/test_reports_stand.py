"""What the floor reported, as later re-plans have it. A, B and C follow each other through Cut and Sew."""

import pytest

from dueline.replan import replan
from tests.replan.plans import down, fixed, ids, line, previous, solved, then, warns
from tests.support.by_hand import MONDAY, described, job, only_error, request, shift, stage


def report(job, stage="Cut", **fields):
    return {"job": job, "stage": stage, **fields}


def told(now, *reports, old=None):
    return then(old or line(), now, progress=list(reports))


@pytest.mark.parametrize(
    "changes",
    [
        {"downtime": down(5, 8)},
        {"update_jobs": [job("A", 30, 10)]},
        {"stages": [stage("Cut", [{"name": "Cut-1", "speed": 2}]), stage("Sew")]},
        {"unreported": "not_started"},
    ],
)
def test_no_later_change_moves_a_reported_start_or_end(changes):
    plan = then(told(12, report("A", start=1, end=9)), 13)
    assert fixed(replan(*plan, {"now": 14} | changes))["A Cut"] == (1, 9)


def test_a_report_that_overlaps_an_earlier_one_is_refused_until_both_are_put_right():
    plan = told(12, report("A", start=0, end=10))
    error = only_error(replan, *plan, {"now": 15, "progress": [report("C", start=1)]})
    assert (error.pointer, 'overlaps job "A"' in error.detail) == ("/progress/0", True)
    new = replan(*plan, {"now": 15, "progress": [report("C", start=1, end=4), report("A", start=4, end=14)]})
    assert (fixed(new)["C Cut"], fixed(new)["A Cut"]) == ((1, 4), (4, 14))


def test_a_new_report_keeps_the_start_that_it_does_not_give_and_can_take_it_back():
    plan = told(5, report("A", start=2))
    done = told(15, report("A", end=14), old=plan)
    assert done[0].data["fixed"][0]["report"] == {"state": "done", "as_of": 15, "known": ["start", "end"]}
    assert fixed(done[0])["A Cut"] == (2, 14)
    assert fixed(told(6, report("A", start=None), old=plan)[0]) == {}


def test_a_start_that_was_only_estimated_gives_way():
    plan = told(21, report("B", end=20))
    assert fixed(told(22, report("A", end=13), old=plan)[0])["B Cut"] == (13, 20)


def test_the_step_ahead_of_a_reported_one_cannot_be_undone():
    plan = told(15, report("A", "Sew", start=11))
    assert fixed(replan(*plan, {"now": 16, "downtime": down(0, 30)}))["A Cut"] == (0, 10)
    assert only_error(replan, *plan, {"progress": [report("A", start=None)]}).pointer == "/progress/0"


@pytest.mark.parametrize(("stop", "end"), [((2, 4), 13), ((6, 8), 15)])
def test_what_remained_is_delayed_only_by_downtime_after_the_report(stop, end):
    plan = then(told(5, report("A", start=0, remaining=8)), 9)
    assert fixed(replan(*plan, {"now": 10, "downtime": down(*stop)})) == {"A Cut": (0, end)}


@pytest.mark.parametrize("how", [{"start": 0}, {"remaining": 5}])
def test_reported_work_that_is_running_takes_its_jobs_new_time(how):
    plan = told(5, report("A", **how))
    assert fixed(replan(*plan, {"now": 6, "update_jobs": [job("A", 25, 10)]})) == {"A Cut": (0, 25)}


def test_running_work_has_ended_once_its_machine_starts_other_work():
    new = told(9, report("B", start=8), old=told(5, report("A", start=0)))[0]
    assert (fixed(new)["A Cut"], fixed(new)["B Cut"]) == ((0, 8), (8, 18))
    assert warns(new, "ended early", '"A"')


def test_silence_ends_running_work_as_planned_or_leaves_it_running():
    plan = told(5, report("A", start=0))
    assert fixed(replan(*plan, {"now": 15}))["A Cut"] == (0, 10)
    new = replan(*plan, {"now": 15, "unreported": "not_started"})
    assert (fixed(new), warns(new, "time is up")) == ({"A Cut": (0, 16)}, True)
    assert not warns(replan(*solved(new), {}), "time is up")


def test_not_started_also_frees_what_an_earlier_replan_assumed():
    plan = then(told(12, report("A", start=0, end=10)), 25)
    new = replan(*plan, {"unreported": "not_started"})
    assert (fixed(new), len(previous(new))) == ({"A Cut": (0, 10)}, 5)


def test_a_removed_job_is_not_planned_again_when_silence_frees_other_work():
    new = replan(*then(line(), 15, remove_jobs=["B"]), {"unreported": "not_started"})
    assert fixed(new) == {"B Cut": (10, 20)}


def overnight(**fields):
    """A cut of 47 minutes, planned to end with a shift that closes at minute 60."""
    return described(request(job("A", 47), start=MONDAY, shifts=[shift("00:00", "01:00")], **fields), [[(0, 13, 60)]])


def test_a_closed_night_does_not_count_as_work():
    breakdown = {"downtime": down(30, 1450)}
    plan = told(1440, report("A", start=13), old=overnight())
    assert fixed(replan(*plan, breakdown)) == {"A Cut": (13, 1480)}
    by_hand = [{"job": "A", "stage": "Cut", "machine": "Cut-1", "start": 13, "end": 1440}]
    plan = described(overnight(now=1440, fixed=by_hand)[0].data, [[(0, 13, 1440)]])
    assert fixed(replan(*plan, breakdown)) == {"A Cut": (13, 1480)}


def oven(*more, hours=10):
    """The shift is 8 to 16, so a bake of ten hours fits only with the overtime."""
    machines = [{"name": "Oven-1", "overtime": [{"start": 16, "end": 20}]}, *more]
    stages = [stage("Oven", machines, pausable=False)]
    shop = {"start": MONDAY, "time_unit": "hours", "shifts": [shift("08:00", "16:00")]}
    return described(request(job("A", hours), stages=stages, **shop), [[(0, 8 * 60, (8 + hours) * 60)]])


@pytest.mark.parametrize("progress", [[], [report("A", "Oven", start=8)], [report("A", "Oven", remaining=6)]])
def test_work_that_cannot_pause_is_run_again_in_full_or_refused(progress):
    plan, stop = told(12, *progress, old=oven()), {"downtime": down(12, 13, "Oven-1")}
    error = only_error(replan, *plan, stop)
    assert (error.pointer, "not pausable" in error.detail) == ("/downtime", True)
    assert fixed(replan(*plan, stop | {"overtime": down(40, 42, "Oven-1")})) == {"A Oven": (8, 42)}


def test_stopped_work_that_has_no_room_on_its_machine_may_go_to_another():
    spare = {"name": "Oven-2", "overtime": [{"start": 40, "end": 42}]}
    new, result = solved(replan(*oven(spare), {"now": 12, "downtime": down(12, 13, "Oven-1")}))
    assert [(each["machine"], each["start"], each["end"]) for each in result["operations"]] == [("Oven-2", 32, 42)]
    assert warns(new, "no room for a second run", '"A"')


def test_reported_work_that_cannot_pause_runs_on_past_the_shift():
    assert fixed(told(19, report("A", "Oven", start=18), old=oven(hours=4))[0]) == {"A Oven": (18, 22)}


def test_finished_jobs_can_leave_the_plan():
    new = replan(*line(), {"now": 30, "drop_finished": True})
    assert (ids(new), fixed(new)) == (["C"], {"C Cut": (20, 30)})
    assert ids(replan(*line(), {"now": 30, "drop_finished": True, "progress": [report("B", "Sew", start=20)]})) == [
        "B",
        "C",
    ]


def test_a_finished_job_leaves_its_assembly_and_its_machines_setup_in_order():
    jobs = job("Part", 10, None, family="red"), job("Whole", None, 10, after=["Part"])
    stages = [stage("Cut", setup={"default": 5}), stage("Sew")]
    old = described(request(*jobs, stages=stages), [[(0, 0, 5, 15)], [(0, 15, 25)]])
    new = replan(*old, {"now": 15, "drop_finished": True})
    assert (ids(new), new.shop.stages[0].machines[0].family, new.warnings[:-1]) == (["Whole"], "red", [])


def test_a_finished_job_stays_while_its_going_would_change_a_setup():
    jobs = job("A", 10, 50, family="red"), job("B", 10, None, family="blue", due_date=5)
    stages = [stage("Cut", setup={"default": 5}), stage("Sew")]
    old = described(request(*jobs, stages=stages), [[(0, 0, 5, 15), (0, 15, 65)], [(0, 15, 20, 30)]])
    new = replan(*old, {"now": 40, "drop_finished": True})
    assert (ids(new), new.shop.jobs[1].due, warns(new, "still set up", '"B"')) == (["A", "B"], None, True)
    assert ids(then(solved(new), 65, drop_finished=True)[0]) == []


def test_an_overdue_order_is_named_once():
    jobs = job("Old", 5, due_date=-1, release_date=50), job("Soon", 5, due_date=2.5, release_date=2), job("A", 20)
    plan, said = described(request(*jobs), [[(0, 50, 55)], [(0, 20, 25)], [(0, 0, 20)]]), []
    for now in range(1, 15):
        said += plan[1]["warnings"]
        plan = then(plan, now)
    assert said == [f'Already overdue before any work can start: job "{name}".' for name in ("Old", "Soon")]
