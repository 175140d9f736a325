"""Statuses and actual times, in a first plan and in a fresh list for a re-plan."""

import pytest

from tests.orders.lists import HEADER, book, notes, read, refused, times

FLOOR = """Order,Op,Work center,Run time (min),Status,Actual start,Actual end,Machine used,Due
A,10,Saw,60,Complete,2028-05-12 08:00,2028-05-12 09:05,Saw-2,2028-05-16
A,20,Weld,90,Running,2028-05-15 05:30,,Weld-1,2028-05-16
B,10,Saw,10,Complete,2028-05-12,2028-05-12,,2028-05-16
B,20,Weld,20,Open,,,,2028-05-16
C,10,Saw,5,Complete,,,,2028-05-16
D,10,Saw,5,Cancelled,,,,2028-05-16
"""


def planned(header, cell, **settings):
    return list(times(f"{HEADER},{header}\nA,1,2,5,{cell}\nB,1,2,5,\n", **settings))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[("Status", cell) for cell in ("Complete", "CLOSED", "canceled", "90 - Finished", "Erledigt", "Concluída")],
        ("System status", "REL CNF DLV PRT"),
        ("State", "Done"),
        ("JobClosed", "TRUE"),
        ("Done", "x"),
        ("Completed", "2028-05-01"),
        ("Actual finish", "2028-05-01"),
        ("Status,Order status", "Open,Cancelled"),
    ],
)
def test_a_closed_order_is_left_out(header, cell):
    assert planned(header, cell) == ["B"]
    assert planned(header, cell, columns={"status": None}) == ["A", "B"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[("Status", cell) for cell in ("Released", "Not complete", "Partially delivered", "On hold", "C", "90")],
        ("System status", "REL PCNF PDLV"),
        ("Material status", "Complete"),
        ("Completed", "40"),
        ("JobClosed", "FALSE"),
        ("Status,Actual finish", "In progress,2028-05-01"),
        ("Actual finish", "00.00.0000"),
    ],
)
def test_any_other_order_is_planned(header, cell):
    assert planned(header, cell) == ["A", "B"]


def test_the_settings_say_what_a_status_means():
    assert planned("Status", "90", statuses={"90": "done"}) == ["B"]
    assert planned("Status", "Shipped", statuses={"SHIPPED": "open"}) == ["A", "B"]
    assert refused(f"{HEADER}\nA,1,2,5\n", statuses={"90": "done"}).startswith("/settings/statuses")


def test_what_is_left_out_is_named_and_its_cells_fail_no_file():
    content = f"{HEADER},Status\nA,?,2,soon,Closed\nA,1,2,5,Open\nB,,0,5,Open\nC,done,2,5,Open\n"
    assert times(content) == {"A": [1, 2], "C": [0, 2]}
    assert 'Left out as complete: "A". Left out with no time at any stage: "B".' in notes(content)


@pytest.mark.parametrize("rows", ["A,1,2,5,Closed", "A,0,0,5,Open"])
def test_a_list_with_nothing_left_is_refused_rather_than_proved_on_time(rows):
    assert "nothing is left to plan" in refused(f"{HEADER},Status\n{rows}\n")
    assert book(f"{HEADER},Status\n{rows}\n").complete == ["A"]


def test_a_status_for_each_stage():
    assert times("Order,Saw,Saw status,Weld,Weld done,Due\nA,1,Done,2,,5\nB,1,Done,2,yes,5\n") == {"A": [0, 2]}


def test_an_orders_status_in_its_first_row_is_not_the_first_operations():
    content = "Order,State,Work center,Duration\nA,Cancelled,Saw,1\n,,Weld,2\nB,In Progress,Saw,3\n,,Weld,4\n"
    assert times(content) == {"B": [3, 4]}
    assert (book(content).progress, book(content).reports_progress) == ([], False)


def test_a_first_plan_has_the_work_that_is_left_and_keeps_what_runs():
    request = read(FLOOR).request
    assert times(FLOOR) == {"A": [0, 90], "B": [0, 20]}
    assert request["fixed"] == [{"job": "A", "stage": "Weld", "machine": "Weld-1", "start": -30, "end": 60}]


def test_closed_time_does_not_count_as_work_done():
    shifts = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]
    assert read(FLOOR.replace("05-15 05:30", "05-12 13:00"), shifts=shifts).request["fixed"][0]["end"] == 30


@pytest.mark.parametrize("start", ["", "2028-05-15 07:00", "2028-05-12 07:00", "2028-05-15", "2028-13-45 07:00"])
def test_a_running_operation_whose_end_is_not_known_is_planned_whole(start):
    orders = read(FLOOR.replace("2028-05-15 05:30", start))
    assert "fixed" not in orders.request
    assert "with all the time that the list gives: row 3" in " ".join(orders.notes)


def test_a_fresh_list_has_whole_routes_and_their_progress():
    fresh = book(FLOOR)
    assert [job["processing_times"] for job in fresh.jobs] == [[60, 90], [10, 20]]
    assert [list(record.values())[:7] for record in fresh.progress] == [
        ["A", "Saw", 0, "done", "Saw-2", "2028-05-12T08:00:00", "2028-05-12T09:05:00"],
        ["A", "Weld", 1, "running", "Weld-1", "2028-05-15T05:30:00", None],
        ["B", "Saw", 0, "done", None, None, None],
    ]
    assert (fresh.complete, fresh.cancelled, fresh.reports_progress) == (["C"], ["D"], True)
    assert fresh.job_fields == {"due_date"}


def test_progress_is_always_the_first_steps():
    fresh = book("Order,Op,Work center,Duration,Status\nA,10,Saw,1,Open\nA,20,Weld,2,Done\n")
    assert (fresh.jobs[0]["processing_times"], fresh.progress) == ([1, 0], [])


def test_operations_that_the_settings_fix_are_kept_whatever_their_status():
    fixed = [
        {"job": job, "stage": "Saw", "machine": "Saw-1", "start": at, "end": at + 5} for job, at in (("B", 0), ("C", 5))
    ]
    assert times(FLOOR, fixed=fixed) == {"A": [0, 90], "B": [10, 20]}
    assert read(FLOOR, fixed=fixed).request["fixed"] == fixed[:1]
