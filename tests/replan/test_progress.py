"""What really happened, laid over a plan in which A, B and C follow each other through Cut and Sew."""

import pytest

from dueline.replan import replan
from tests.replan.plans import fixed, line, previous, warns
from tests.support.by_hand import MONDAY, fact, job, only_error, shift


def report(job, stage, **fields):
    return {"job": job, "stage": stage, **fields}


def after(now, *reports, old=None, **changes):
    return replan(*old or line(), {"now": now, "progress": list(reports), **changes})


def test_an_overrun_frees_all_that_waits_for_it():
    new = after(15, report("A", "Cut", remaining=7))
    assert fixed(new) == {"A Cut": (0, 22)}
    assert previous(new) == ["A Sew", "B Cut", "B Sew", "C Cut", "C Sew"]


def test_a_late_end_delays_what_followed():
    new = after(15, report("A", "Cut", end=13))
    assert fixed(new) == {"A Cut": (0, 13), "A Sew": (13, 23), "B Cut": (13, 23)}


def test_what_remains_is_open_time():
    old = line(start=MONDAY, shifts=[shift("00:00", "00:40")])
    assert fixed(after(5, report("A", "Cut", remaining="PT45M"), old=old)) == {"A Cut": (0, 1450)}


def test_what_has_not_begun_is_open_with_the_rest_of_its_route():
    assert fixed(after(15, report("A", "Cut", start=None))) == {"B Cut": (10, 20)}


def test_a_start_alone_means_that_it_is_running():
    assert fixed(after(5, report("A", "Cut", start=3))) == {"A Cut": (3, 13)}
    assert not warns(after(5, report("A", "Cut", start=3)), "time is up")


@pytest.mark.parametrize("now", [13, 180])
def test_work_that_has_outlasted_its_time_is_still_running(now):
    new = after(now, report("A", "Cut", start=3))
    assert fixed(new) == {"A Cut": (3, now + 1)}
    assert warns(new, "time is up", '"A"')


@pytest.mark.parametrize(("fraction", "end"), [(0, 18), (0.25, 15.5), ("0,5", 13), (1, 8)])
def test_a_fraction_says_how_much_is_left(fraction, end):
    assert fixed(after(8, report("A", "Cut", fraction_done=fraction))) == {"A Cut": (0, end)}


def test_of_several_starts_on_one_machine_only_the_last_is_still_running():
    new = after(40, report("A", "Cut", start=0), report("B", "Cut", start=15), report("C", "Cut", start=22))
    assert [fixed(new)[f"{name} Cut"] for name in "ABC"] == [(0, 10), (15, 22), (22, 41)]
    assert (warns(new, "time is up", 'job "C".'), warns(new, "ended early", 'job "B".')) == (True, True)


def test_a_step_may_begin_while_the_one_before_it_is_still_running():
    new = after(8, report("A", "Cut", start=0, remaining=12), report("A", "Sew", start=6))
    assert fixed(new) == {"A Cut": (0, 20), "A Sew": (6, 20)}
    done = after(15, report("A", "Cut", start=0, end=12), report("A", "Sew", start=6, end=14))
    assert (fixed(done)["A Cut"], fixed(done)["A Sew"]) == ((0, 12), (6, 14))


def test_with_not_started_only_what_is_reported_has_begun_and_the_steps_ahead_of_it():
    assert fixed(after(25, unreported="not_started")) == {}
    new = after(25, report("B", "Sew", start=21), unreported="not_started")
    assert fixed(new) == {"B Cut": (10, 20), "B Sew": (21, 31)}


def test_with_not_started_work_that_was_fixed_by_hand_stays():
    old = line(fixed=[fact("A", "Cut", 0, 10)])
    assert after(25, old=old, unreported="not_started").data["fixed"] == old[0].data["fixed"]


def test_work_that_jumped_the_queue_pushes_the_planned_work_back():
    new = after(12, report("C", "Cut", start=0, end=10))
    assert fixed(new) == {"C Cut": (0, 10), "A Cut": (10, 20)}


def test_work_that_went_to_another_machine_is_fixed_there():
    new = after(5, report("B", "Cut", machine="Cut-2", start=1, remaining=2), old=line({"machines": 2}))
    assert [(each["job"], each["machine"], each["end"]) for each in new.data["fixed"]] == [
        ("A", "Cut-1", 10),
        ("B", "Cut-2", 7),
    ]


@pytest.mark.parametrize("follower", [("A", "Sew"), ("B", "Cut")])
def test_an_early_start_shows_that_the_work_ahead_ended_early(follower):
    new = after(9, report(*follower, start=8, remaining=5))
    assert fixed(new) == {"A Cut": (0, 8), " ".join(follower): (8, 14)}
    assert warns(new, "ended early", '"A"')


def test_a_start_that_is_not_given_comes_after_the_reported_work_ahead():
    new = after(18, report("B", "Cut", remaining=5), report("A", "Cut", end=16))
    assert fixed(new)["B Cut"] == (16, 23)


def test_a_new_job_can_be_reported_too():
    new = after(5, report("R", "Cut", start=0, end=4), add_jobs=[job("R", 4, 4)])
    assert fixed(new) == {"R Cut": (0, 4), "A Cut": (4, 14)}


@pytest.mark.parametrize(
    ("reports", "pointer", "words"),
    [
        ([report("Z", "Cut", end=1)], "/progress/0/job", 'Job "Z"'),
        ([report("A", "Cut", machine="Saw", end=1)], "/progress/0/machine", 'no machine "Saw"'),
        ([report("A", "Cut", start=5, end=5)], "/progress/0/end", "after its start"),
        ([report("A", "Cut", end=5, remaining=5)], "/progress/0", "keep one"),
        ([report("A", "Cut", remaining=5, fraction_done=0.5)], "/progress/0", "keep one"),
        ([report("A", "Cut", fraction_done=50)], "/progress/0/fraction_done", "from 0 to 1"),
        ([report("A", "Cut", start=5), report("A", "Sew", start=2)], "/progress/1", 'before it began at "Cut"'),
        ([report("A", "Cut")], "/progress/0", "give `end`"),
        ([report("A", "Cut", remaining=-1)], "/progress/0/remaining", "must be from 0"),
        ([report("A", "Cut", end=5)] * 2, "/progress/1", "twice"),
        ([report("C", "Sew", start=1, end=5)], "/progress/0", 'before it ended at "Cut"'),
        ([report("A", "Cut", start=None), report("A", "Sew", end=14)], "/progress/1", 'before it ended at "Cut"'),
        ([report("A", "Cut", start=0, end=9), report("B", "Cut", start=5, end=12)], "/progress/1", "overlaps"),
    ],
)
def test_a_report_that_cannot_be_true_is_refused(reports, pointer, words):
    error = only_error(after, 15, *reports)
    assert error.pointer == pointer
    assert words in error.detail


def test_progress_that_lies_in_the_future_gets_a_warning():
    assert warns(after(5, report("A", "Cut", end=40)), "after `now`", '"A"')
    assert not warns(after(5, report("A", "Cut", end=5)), "after `now`")
