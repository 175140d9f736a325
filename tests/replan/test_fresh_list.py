"""Tuesday's list, in the forms that plants export it, against a plan of A, B and C through Cut and Sew."""

import pytest

from dueline.replan.fresh_list import child_from_list
from dueline.request import RequestError
from tests.replan.plans import ROWS, fixed, ids, line, previous, then, warns
from tests.support.by_hand import MONDAY, described, job, only_error, request, stage

COLUMNS = "Order,Due date,Cut (min),Sew (min)"
OPERATIONS = "Order,Due date,Operation,Work center,Run time (min),Status,Actual start,Actual end,Machine used"


def listed(header, rows, old=None, earlier=None, **settings):
    content = "\n".join([header, *rows]).encode()
    return child_from_list(*old or line(start=MONDAY), content, "tuesday.csv", settings, earlier or {})


def orders(*rows, **settings):
    """Each row is an order and its two times."""
    return listed(COLUMNS, [row.replace(",", ",2027-03-02,", 1) for row in rows], **settings).child.request


def operations(*rows, **settings):
    """Each row is (order, stage, status, start, end, machine), with its times in minutes and its end left off."""

    def line_of(order, stage, status, start=None, end=None, machine=""):
        times = ["" if at is None else f"2027-03-01 00:{at:02}" for at in (start, end)]
        return ",".join([order, "2027-03-02", "10" if stage == "Cut" else "20", stage, "10", status, *times, machine])

    return listed(OPERATIONS, [line_of(*row) for row in rows], **settings).child.request


def test_a_list_without_progress_is_taken_to_have_followed_the_plan():
    new = orders("A,10,10", "B,10,10", "D,5,5", now=15)
    assert (ids(new), previous(new)) == (["A", "B", "D"], ["B Sew"])
    assert fixed(new) == {"A Cut": (0, 10), "A Sew": (10, 20), "B Cut": (10, 20)}
    assert warns(new, "followed the old plan")


def test_an_order_that_a_list_of_open_orders_still_has_is_not_finished():
    new = orders("B,10,10", "C,10,10", now=35)
    assert fixed(new) == {"B Cut": (10, 20), "C Cut": (20, 30), "C Sew": (30, 40)}
    assert warns(new, "Still listed", '"B"')


def test_remaining_times_are_all_still_to_do_whatever_the_plan_said():
    new = orders("A,,10", "B,3,10", "C,10,10", now=15)
    assert (fixed(new), previous(new)) == ({"B Cut": (10, 18)}, ["A Sew", "B Sew", "C Cut", "C Sew"])
    assert warns(new, "work that is left")


def test_one_corrected_time_does_not_change_how_the_list_is_read():
    new = orders("A,10,10", "B,10,10", "C,8,10", now=25)
    assert fixed(new) == fixed(orders("A,10,10", "B,10,10", "C,10,10", now=25)) | {"C Cut": (20, 28)}
    assert warns(new, "taken for a correction", '"C"')


def test_an_order_can_be_kept_though_the_list_lacks_it():
    new = orders("B,,10", "C,5,10", now=25, keep_jobs=["A"])
    assert (ids(new), fixed(new)) == (["A", "B", "C"], {"A Cut": (0, 10), "A Sew": (10, 20), "C Cut": (20, 30)})
    assert only_error(lambda: orders("B,,10", keep_jobs=["Z"])).pointer == "/settings/keep_jobs/0"


def test_a_list_replaces_an_earlier_report_only_where_it_says_otherwise():
    old = then(line(start=MONDAY), 9, progress=[{"job": "A", "stage": "Cut", "start": 1, "end": 8}])
    assert fixed(orders("A,10,10", old=old, now=9))["A Cut"] == (1, 8)
    assert fixed(operations(("A", "Cut", "Complete"), ("A", "Sew", "Open"), old=old, now=9)) == {"A Cut": (1, 8)}
    undone = operations(("A", "Cut", "Open"), ("A", "Sew", "Open"), ("B", "Cut", "Running", 2), old=old, now=9)
    assert fixed(undone) == {"B Cut": (2, 12)}
    assert warns(undone, "Reported earlier", '"A"')


def test_the_settings_can_say_what_the_times_are():
    assert fixed(orders("A,10,10", now=15, listed_times="remaining")) == {}
    assert fixed(orders("B,8,10", now=15, listed_times="whole")) == {"B Cut": (10, 18)}


def test_a_machine_stays_set_up_for_an_order_that_has_left_the_list():
    jobs = [job(name, 10, 10, family=family) for name, family in zip("ABC", ("red", "blue", "red"), strict=True)]
    stages = [stage("Cut", setup={"matrix": {"x": {"y": 1}}}), stage("Sew")]
    new = orders("B,,10", "C,10,10", now=20, old=described(request(*jobs, stages=stages, start=MONDAY), ROWS))
    assert new.shop.stages[0].machines[0].family == "blue"


def test_an_order_keeps_what_the_list_has_no_column_for():
    jobs = job("A", 10, 10), job("B", 10, 10), job("C", 10, 10, due_date=5, deadline=90, weight=3, after=["A", "B"])
    old = described(request(*jobs, stages=[stage("Cut"), stage("Sew")], start=MONDAY), ROWS)
    kept = orders("B,10,10", "C,10,10", old=old).data["jobs"][1]
    assert kept == job("C", 10, 10, due_date="2027-03-02", deadline=90, weight=3, after=["B"])


def test_statuses_and_actual_times_replace_the_plan():
    new = operations(
        ("A", "Cut", "Open"),
        ("A", "Sew", "Open"),
        ("C", "Cut", "Complete", 2, 14, "Cut-1"),
        ("C", "Sew", "Running", 16, None, "Sew-1"),
        now=18,
    )
    assert (fixed(new), previous(new)) == ({"C Cut": (2, 14), "C Sew": (16, 26)}, ["A Cut", "A Sew"])


def test_without_now_the_latest_actual_time_is_the_present():
    new = operations(("A", "Cut", "Complete", 2, 14), ("A", "Sew", "Open"))
    assert new.data["now"] == 14
    assert warns(new, "latest actual time")


def test_statuses_without_times_lose_no_work():
    rows = ("A", "Cut", "Complete"), ("A", "Sew", "Running"), ("C", "Cut", "Complete"), ("C", "Sew", "Open")
    new = operations(*rows, now=15)
    assert fixed(new) == {"A Cut": (0, 10), "A Sew": (15, 25)}
    assert new.data["jobs"][1]["processing_times"] == [None, 10]
    assert previous(new) == ["C Sew"]


def test_records_that_clash_do_not_fail_the_list():
    new = operations(
        ("A", "Cut", "Complete", 0, 10),
        ("A", "Sew", "Running", 11),
        ("B", "Cut", "Complete", 5, 12),
        ("B", "Sew", "Running", 13),
        now=15,
    )
    assert (fixed(new), previous(new)) == ({"A Cut": (0, 10), "A Sew": (11, 21)}, ["B Sew"])
    assert warns(new, "Finished steps are left out", '"B"')
    assert warns(new, "planned afresh", '"B"')


def test_the_list_is_read_like_the_last_one_unless_that_fails():
    earlier = {"columns": {"family": "Hue"}}
    alike = listed(f"{COLUMNS},Hue", ["A,2027-03-02,10,10,red"], earlier=earlier)
    assert (alike.child.request.shop.jobs[0].family, alike.reading) == ("red", earlier)
    assert alike.child.reason == "New list tuesday.csv"
    for more in ({"sheet": "Monday"}, {"columns": {"family": "Hue", "Cut": "Saw"}}):
        assert (
            listed(f"{COLUMNS},Hue", ["A,2027-03-02,10,10,red"], earlier=earlier | more).reading.get("columns")
            == earlier["columns"]
        )
    unlike = listed(COLUMNS, ["A,2027-03-02,10,10"], earlier=earlier)
    assert unlike.reading == {}
    assert "did not fit" in unlike.notes[0]


@pytest.mark.parametrize(
    ("row", "settings", "pointer"),
    [
        ("A,soon,10", {}, "/file"),
        ("A,10,10", {"now": -1}, "/settings/now"),
        ("A,10,10", {"start": MONDAY}, "/settings/start"),
        ("A,10,10", {"date_order": "x"}, "/settings/date_order"),
        ("A,10,10", {"remove_jobs": ["B"]}, "/settings/remove_jobs"),
        ("A,10,10", {"update_jobs": [{"id": "B"}]}, "/settings/update_jobs/0/id"),
        ("A,10,10", {"stages": [stage("Cut", 0)]}, "/settings/stages/0/machines"),
    ],
)
def test_errors_point_at_the_file_or_into_the_settings(row, settings, pointer):
    assert only_error(lambda: orders(row, **settings)).pointer == pointer


def test_a_misspelt_reading_setting_is_told_its_name():
    with pytest.raises(RequestError, match=r'/settings/colums: .*did you mean "columns"'):
        orders("A,10,10", colums={})
