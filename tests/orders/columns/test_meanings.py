"""Headers, titles, totals, and a row per operation."""

import pytest

from dueline.orders import preview_order_list
from tests.orders.lists import CLEAN, EXPECTED, HEADER, STAGES, jobs, notes, read, refused

BODY = CLEAN.removeprefix(HEADER + "\n")
OPERATIONS = """Manufacturing Order,Deadline,Work Orders/Work Center,Work Orders/Expected Duration
007,2028-05-16 14:30,Saw,40
,,Weld,12.5
Jörg-1,2028-05-17,saw,1200
B9,2028-06-02 08:00,Saw,5
,,Weld,60
"""


@pytest.mark.parametrize(
    "header",
    [
        "ORDER NO.,SAW,WELD,DUE DATE",
        "jobId,sawTime,weldTime,dueDate",
        "WO #,t_saw,t_weld,Ship by",
        "Auftragsnummer,Saw [min],Weld [min],Liefertermin",
        "N° OF,Durée Saw,Durée Weld,Date d'échéance",
        "Work order *,Processing time Saw,Processing time Weld,Customer due date",
        '"Order\nnumber","Saw\n(min)","Weld\n(min)","Due\ndate"',
        "# id,Saw,Weld,due",
        "Ticket key,Saw,Weld,due",
        "Order,Processing time (min),,Due\n,Saw,Weld,",
        "Order,Saw,Weld,Due\n,min,min,",
        "Open orders\nPlant:,2\nDue by:,2028-06-30,,\n\n,,,\nid,Saw,Weld,due",
    ],
)
def test_headers_in_other_words(header):
    assert jobs(f"{header}\n{BODY}") == EXPECTED


@pytest.mark.parametrize(
    "header", ["id,Time (h),,due\n,Saw,Weld,", ",Hours,,\nid,Saw,Weld,due", "id,Saw,Weld,due\n,[h],[h],"]
)
def test_a_unit_above_or_below_the_names_counts(header):
    assert jobs(f"{header}\nA,1,2,2028-05-16\n")[0][1] == [60, 120]


def test_columns_in_any_order_and_unnamed_stages():
    assert jobs("due,Weld,id,Saw\n9,2,A,1\n", start=None) == [("A", [1, 2], 9)]
    assert jobs("job,p1,p2,due\nA,1,2,9\n", start=None, stages=[{"machines": 1}] * 2) == [("A", [1, 2], 9)]


def test_a_stage_whose_name_looks_like_a_unit_or_a_field():
    stages = [{"name": name, "machines": 1} for name in ("Line D", "Delivery")]
    assert jobs("id,Line D,Delivery,due\nA,1,2,9\n", start=None, stages=stages) == [("A", [1, 2], 9)]


def test_one_stage_takes_a_duration_column():
    assert jobs("id,Machine,Duration,due\nA,M7,5,9\n", start=None, stages=STAGES[:1]) == [("A", [5], 9)]


def test_columns_settles_names_and_wins_over_the_usual_ones():
    content = "Order,Tag,Cutting (h),Weld,due,Wanted\nX,A,1,2,5,9\n"
    columns = {"id": "tag", "Saw": "Cutting", "due_date": "column F"}
    assert jobs(content, start=None, columns=columns) == [("A", [60, 2], 9)]
    assert read(content, columns=columns).request["jobs"][0]["metadata"] == {"Order": "X", "due": "5"}


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        ("id,Saw,Paint,due\nA,1,2,3\n", None, 'for the stage "Weld"'),
        ("id,Saw,Weld,Wanted\nA,1,2,2028-05-16\n", None, '{"due_date": "Wanted"}'),
        ("id,Saw,Weld,Due,Deadline\nA,1,2,3,4\n", None, "Both column D (Due) and column E"),
        ("id,Saw,Saw,Weld,due\nA,1,2,3,4\n", None, '"column B"'),
        ("A,1,2,3\nB,1,2,3\n", None, "The headers in row 1"),
        (CLEAN, {"Saw": "Cutting"}, "no such header"),
        (CLEAN, {"duedate": "due"}, 'Did you mean "due_date"'),
    ],
)
def test_a_column_in_doubt_is_refused_naming_the_setting(content, columns, cause):
    message = refused(content, columns=columns)
    assert message.startswith("/settings/columns")
    assert cause in message


@pytest.mark.parametrize(
    ("settings", "pointer"),
    [
        ({"stages": None}, "/settings/stages:"),
        ({"stages": [{"name": "Saw", "machines": 0}]}, "/settings/stages/0/machines:"),
        ({"date_order": "day"}, "/settings/date_order:"),
        ({"encoding": "zlib"}, "/settings/encoding:"),
        ({"columns": ["id"]}, "/settings/columns:"),
        ({"jobs": []}, "/settings/jobs:"),
        ({"colour": 1}, "/settings/colour:"),
    ],
)
def test_bad_settings_are_pointed_at(settings, pointer):
    assert refused(CLEAN, **settings).startswith(pointer)


def test_a_list_may_have_no_due_dates():
    assert jobs("id,Saw,Weld,Customer\nA,1,2,Acme\n") == [("A", [1, 2], None)]
    assert jobs("id,Saw,Weld,Ordered\nA,1,2,2028-05-01\n", columns={"due_date": None}) == [("A", [1, 2], None)]


def test_priorities_and_kilograms_do_not_become_weights():
    content = f"{HEADER},Priority,Weight (kg)\nA,1,2,3,4,500\n"
    assert "weight" not in read(content).request["jobs"][0]
    assert '{"weight": "Priority"}' in notes(content)
    assert read(content, columns={"weight": "Priority"}).request["jobs"][0]["weight"] == 4


def test_the_id_is_the_column_that_tells_the_rows_apart():
    assert [job[0] for job in jobs("Order,Lot,Saw,Weld,due\nS1,L1,1,1,5\nS1,L2,1,1,5\n")] == ["L1", "L2"]


def test_whole_number_ids_written_as_floats():
    assert [job[0] for job in jobs(f"{HEADER}\n17.0,1,1,5\n18.0,1,1,5\n")] == ["17", "18"]
    assert [job[0] for job in jobs(f"{HEADER}\n17.0,1,1,5\n17.1,1,1,5\n")] == ["17.0", "17.1"]


@pytest.mark.parametrize(
    "ending",
    [
        "Total,1245,72.5,",
        "Grand Total:,1245,72.5,2028-06-02 08:00",
        "Summe (3 Aufträge),1245,72.5,",
        ",1245,72.5,",
        "*,1245,72.5,",
        "Total,1245,72.5,\nAverage,415,24.2,",
        "(3 rows affected)",
        "Printed by planning, page 1 of 1",
        "Rows:,3",
        "Exported on,2028-05-14 09:00",
        "# end of report",
    ],
)
def test_totals_and_footnotes_are_left_out_and_noted(ending):
    assert jobs(f"{CLEAN}\n{ending}\n") == EXPECTED
    assert "Left out as" in notes(f"{CLEAN}\n{ending}\n")


def test_group_titles_subtotals_and_repeated_headers():
    content = CLEAN.replace("007", "Customer North\n007").replace("B9", f"North total,1240,12.5,\nPage 2\n{HEADER}\nB9")
    assert jobs(content) == EXPECTED


def test_an_order_or_a_customer_may_be_called_total():
    content = f"{HEADER},Customer\nTOTAL-1,1,1,,Acme\nTotal,5,1,2028-05-16,Acme\nA,1,1,,Total\n"
    assert [job[0] for job in jobs(content)] == ["TOTAL-1", "Total", "A"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("007,1,1,2028-05-16", '"007" is the id in row 2 too'),
        (",1,1,2028-05-16", "no id"),
        (",1,1,", "no id"),
        ("Rush order,tbd,tbd,2028-05-16", "not a duration"),
        ("1.23457E+11,1,1,2028-05-16", "rounded"),
    ],
)
def test_a_row_that_may_be_an_order_is_never_dropped(row, cause):
    message = refused(f"{CLEAN}{row}\n")
    assert message.startswith("/file: Row 5")
    assert cause in message


def test_too_many_orders():
    assert "20,000" in refused(f"{HEADER}\n" + "A,1,1,1\n" * 20_001)


def test_a_row_per_operation_with_the_order_named_once():
    assert jobs(OPERATIONS) == EXPECTED


def test_a_row_per_operation_with_step_numbers_units_and_codes():
    content = """Order;Activity;Work center;Operation short text;Processing time;Unit;Basic finish date
B;0020;WC-2;Join;1,5;H;16.05.2028
A;0010;WC-1;Cut;30;MIN;17.05.2028
B;0010;WC-1;Cut;90;S;16.05.2028
;;;;121,5;;
"""
    orders = read(content, columns={"Saw": "WC-1", "Weld": "WC-2"}).request["jobs"]
    assert [(job["id"], job["processing_times"]) for job in orders] == [("B", [1.5, 90]), ("A", [30, 0])]
    assert orders[0]["metadata"] == {"Operation short text": ["Join", "Cut"]}


def test_rows_that_name_machines_are_the_alternatives():
    content = "Job,Machine,Minutes,Due\nA,Saw-1,5,9\nA,Saw-2,7,9\nA,Weld,3,9\n"
    assert read(content).request["jobs"][0]["processing_times"] == [{"Saw-1": 5, "Saw-2": 7}, 3]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,10,Saw,1,5\nA,20,Paint,1,5", '"Paint" is not one of the stages'),
        ("A,10,Saw,1,5\nA,20,Weld,1,6", 'differs from "5" in row 2'),
        ("A,10,Saw,1,5\nA,20,,1,5", "no stage"),
    ],
)
def test_a_route_that_the_shop_cannot_run(rows, cause):
    message = refused(f"Order,Seq,Stage,Duration,Due\n{rows}\n")
    assert "Row 3" in message
    assert cause in message


def test_a_preview_needs_no_settings_and_its_stages_import():
    content = b"Week 20\nJob;Qty;Department;Saw (h);Weld;Total time;Ship by\nA;10;East;1;oops;3;16.05.2028\n"
    content += b"B;5;West;2;4;6;02.06.2028\nC;5;West;2;4;6;02.06.2028\n"
    preview = preview_order_list(content, "orders.csv")
    assert preview["suggested_stages"] == [{"name": "Saw", "column": "Saw (h)"}, {"name": "Weld", "column": "Weld"}]
    assert (preview["header_row"], preview["row_count"], preview["earliest_date"]) == (2, 3, "2028-05-16")
    assert {"header": "Ship by", "letter": "G", "field": "due_date", "stage": None}.items() < preview["columns"][
        6
    ].items()
    assert preview["rows"][0] == ["A", "10", "East", "1", "oops", "3", "16.05.2028"]
    assert jobs(content.replace(b"oops", b"2"))[0][1] == [60, 2]


def test_a_preview_puts_work_centres_in_route_order():
    content = b"Order,Work center,Duration\nA,Weld,1\nA,Pack,1\nB,Saw,1\nB,Weld,1\n"
    preview = preview_order_list(content, "orders.csv")
    assert [stage["name"] for stage in preview["suggested_stages"]] == ["Saw", "Weld", "Pack"]
    assert (preview["layout"], preview["has_dates"]) == ("row_per_operation", False)
