"""What a preview suggests and asks, and what a refusal proposes."""

import pytest

from tests.orders.lists import HEADER, preview, read, refused


def suggested(content):
    return [stage["name"] for stage in preview(content, stages=None)["suggested_stages"]]


@pytest.mark.parametrize(
    "headers",
    [
        "Saw (min/pc),Weld [h]",
        "Saw min,Weld hours",
        "Saw_min_per_piece,Weld_h",
        "Saw run time (min),Weld cycle time",
        "Saw rate (pcs/h),Weld",
    ],
)
def test_a_stages_name_leaves_out_its_unit(headers):
    assert suggested(f"Order,Qty,{headers},Due\nA,5,1,2,9\n") == ["Saw", "Weld"]


def test_codes_set_ups_and_totals_are_no_stages():
    headers = "Order,Storage location,Werksnr,Machine,Gross time,Setup time,Width,Processing time,Due"
    assert suggested(f"{headers}\nA,20,1000,350,6,1,30,4,9\nB,20,1000,351,9,1,40,7,9\n") == ["Processing time"]


def test_a_stages_set_up_is_no_stage_of_its_own():
    content = "Order,Saw,,Weld,,Due\n,Set-up,Run,Set-up,Run,\nA,10,60,15,32,5\n"
    assert suggested(content) == ["Saw", "Weld"]
    assert [column["field"] for column in preview(content, stages=None)["columns"]].count("setup_time") == 2


def test_a_refusal_proposes_only_a_column_whose_values_fit():
    assert '{"due_date": "Wanted"}' in refused("id,Artnr,Saw,Weld,Created,Wanted\nA,5501,1,2,2028-05-01,2028-05-16\n")
    assert '{"due_date": "its header"}' in refused("id,Artnr,Saw,Weld,Created\nA,5501,1,2,2028-05-01\n")
    assert '{"Weld": "WIG"}' in refused("id,Storage location,Saw,WIG,due\nA,20,1,2,5\n")
    assert '{"duration": "Aufwand"}' in refused("id,Plant,Where,Aufwand,due\nA,1000,Saw,2,5\n")


@pytest.mark.parametrize(
    ("topic", "header", "cells"),
    [
        ("quantity", "Qty", (5, 6)),
        ("priority", "Priority", (1, 2)),
        ("priority", "Priority", ("High", "Low")),
        ("status", "Status", ("Open", "Closed")),
        ("status", "Status", ("Open", "On hold")),
        ("machine", "Machine", ("Saw-1", "Saw-2")),
        ("release", "Start date", ("2028-05-16", "2028-05-17")),
        ("unit", "Customer", ("North", "South")),
    ],
)
def test_the_assumed_answer_changes_nothing_and_another_does_and_settles_it(topic, header, cells):
    content = f"{HEADER},{header}\nA,1,2,2028-05-18,{cells[0]}\nB,1,2,2028-05-18,{cells[1]}\n"
    (question,) = [each for each in preview(content)["questions"] if each["topic"] == topic]
    (assumed,) = [answer for answer in question["answers"] if answer["assumed"]]
    for answer in question["answers"]:
        is_same = read(content, **answer["settings"]).request["jobs"] == read(content).request["jobs"]
        assert is_same == (answer is assumed)
        if answer["settings"]:
            assert question not in preview(content, **answer["settings"])["questions"]


def test_a_list_that_says_everything_raises_no_question():
    assert preview("Order,Qty,Saw (min/pc),Weld (pcs/h),Status,Due (h)\nA,5,1,2,Open,9\n")["questions"] == []


@pytest.mark.parametrize(
    ("content", "minutes"),
    [
        ("Job,Length (m),Speed (m/min),Makeready (min)\nA,12000,150,30", [110]),
        ("WO,Cases,Rate (cases/hr)\nA,1000,500", [120]),
        ("Order,Qty,Cavity,Cycle time (s),Mould change (min),Pack (min)\nA,400,4,18,45,5", [30, 5]),
        ("Job,Cut,Pack\nA,1200,3000\nB,1800,2450", [1200, 3000]),
        ("Job,Seq,WC_Vendor,Est_Setup_Hrs,Est_Run_Hrs,Est_Total_Hrs,Rem_Run_Hrs\nA,0,Saw,0.5,2,2.5,2", [150]),
        ("Prod. Order No.,Operation No.,Type,No.,Run Time\nA,10,Work Center,100,5\nA,20,Machine Center,120,7", [5, 7]),
        ("Job,Op 1,Time 1,Op 2,Time 2\nA,Weld,10,Saw,20", [10, 20]),
    ],
)
def test_the_suggested_stages_import(content, minutes):
    stages = [{"name": name, "machines": 1} for name in suggested(content + "\n")]
    assert read(content + "\n", stages=stages).request["jobs"][0]["processing_times"] == minutes
