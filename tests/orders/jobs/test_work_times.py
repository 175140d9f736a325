"""Units, quantities and set-ups."""

import pytest

from dueline.orders import read_order_list
from tests.orders.lists import STAGES, notes, read, refused, times, workbook

SAW = STAGES[:1]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[(header, 0.5) for header in ("Saw (min/pc)", "Saw min/pc", "Saw [Min./Stk.]", "saw_min_per_unit")],
        *[(header, 0.5) for header in ("Saw time per piece", "Saw (minutes each)", "Saw cycle time", "Run time/pc")],
        *[(header, 30) for header in ("Cycle time (s)", "Stückzeit [s]", "Time per part in sec", "Saw (s/widget)")],
        *[(header, 120) for header in ("Saw (pcs/h)", "Saw rate (parts per hour)", "Pieces per hour", "Saw UPH")],
        ("Saw (min/100 pcs)", 50),
        ("Saw (min/1,000)", 500),
        ("Speed (m/min)", 2),
        ("Saw", "30 s/pc"),
        ("Saw", "120 pcs/h"),
        ("Cycle time (mm:ss)", "0:30"),
    ],
)
def test_a_time_per_piece_or_a_rate_goes_by_the_quantity(header, cell):
    content = f"Order;Qty;{header};Due\nA;600;{cell};5\n"
    assert times(content, stages=SAW) == {"A": [300]}
    assert "multiplied by the quantity in column B" in notes(content, stages=SAW)
    assert read(content, stages=SAW).request["jobs"][0]["metadata"] == {"Qty": "600"}


def test_where_the_headers_say_nothing_the_setting_settles_it():
    content = "Order,Qty,Saw,Weld (min/order),Due\nA,10,2,3,5\n"
    assert times(content) == times(content, times_per="order") == {"A": [2, 3]}
    assert "not multiplied by column B" in notes(content)
    assert "multiplied" not in notes(content, times_per="order")
    assert times(content, times_per="piece") == {"A": [20, 3]}


def test_a_title_may_say_that_times_are_per_piece():
    assert times("All times in seconds per piece\nOrder,Qty,Saw,Weld,Due\nA,10,6,12,5\n") == {"A": [1, 2]}


@pytest.mark.parametrize(
    ("content", "settings", "cause"),
    [
        ("Order,Saw (min/pc),Due\nA,1,5", {}, "/settings/columns: The times in column B"),
        ("Order,Saw,Due\nA,1,5", {"times_per": "piece"}, "/settings/columns: The times depend"),
        ("Order,Qty,Saw (min/pc),Due\nA,2,1,5", {"times_per": "order"}, "/settings/times_per"),
        ("Order,Qty,Saw (min/pc),Due\nA,,1,5\nB,1,1,5", {}, "gives no quantity"),
        ("Order,Qty,Saw (min/pc),Due\nA,-2,1,5", {}, "negative"),
        ("Order,Qty,Menge,Saw (min/pc),Due\nA,2,3,1,5", {}, "Both column B"),
        ("Order,Qty,Length (m),Saw (m/min),Due\nA,2,30,1,5", {}, "Both column C"),
        ("Order,Qty,Run rate,Due\nA,2,1,5", {}, "The unit of column C (Run rate) is not clear"),
        ("Order,Qty,Saw (pcs/shift),Due\nA,2,1,5", {"columns": {"Saw": "Saw"}}, "is not clear"),
    ],
)
def test_a_time_that_cannot_be_worked_out_is_refused(content, settings, cause):
    assert cause in refused(content + "\n", stages=SAW, **settings)


def test_the_quantity_is_what_is_left_to_make_and_not_the_scrap():
    content = "Order,Scrap qty,Order qty,Open qty,Saw (min/pc),Due\nA,1,100,40,2,5\nB,0,100,0,2,5\n"
    assert times(content, stages=SAW) == {"A": [80]}
    assert times(content, stages=SAW, columns={"quantity": "Order qty"}) == {"A": [200], "B": [200]}
    assert times(content, stages=SAW, columns={"quantity": None}) == {"A": [2], "B": [2]}


def test_metres_go_with_a_speed_and_cavities_divide_a_cycle():
    assert times("Order,Length (m),Saw (m/h),Due\nA,50,100,5\n", stages=SAW) == {"A": [30]}
    assert times("Order,Qty,Cavities,Cycle time (s),Due\nA,600,4,30,5\n", stages=SAW) == {"A": [75]}


@pytest.mark.parametrize("cell", ['"1,200"', "1.200", "1200 pcs", '"1.200,000"'])
def test_quantities_with_their_thousands_marked(cell):
    assert times(f"Order,Qty,Saw (s/pc),Due\nA,{cell},3,5\nB,20,3,5\n", stages=SAW) == {"A": [60], "B": [1]}


def test_the_orders_own_time_wins_over_the_time_of_a_piece():
    assert times("Order,Qty,Saw (min/pc),Saw (min),Due\nA,10,2,25,5\n", stages=SAW) == {"A": [25]}


@pytest.mark.parametrize("header", ["UOM", "UoM", "uom", "U/M", "Time UoM", "Unit of Measure Code", "ZE"])
def test_a_column_of_units_under_any_header(header):
    assert times(f"Order,Processing time,{header},Due\nA,2,hrs,5\nB,2,min,5\n", stages=SAW) == {"A": [120], "B": [2]}


def test_sizes_and_a_lead_times_unit_are_no_units_of_work():
    assert times("Order,Processing time,Size,Due\nA,2,S,5\nB,2,M,5\n", stages=SAW) == {"A": [2], "B": [2]}
    assert times("Order,Saw,Due,Lead time,Unit\nA,2,5,3,days\n", stages=SAW) == {"A": [2]}


def test_an_assumed_unit_is_said():
    content = "Order,Saw,Weld (h),Due\nA,2,1,5\n"
    assert "Nothing gives the unit of column B (Saw), so numbers were read as minutes" in notes(content)
    assert "Nothing gives" not in notes(content, time_unit="hours") + notes(content, times_in="hours")
    assert times(content, times_in="hours") == {"A": [120, 60]}


@pytest.mark.parametrize("mark", ["-", "\u2013", "n/a", "", "#", "points"])
def test_a_mark_in_the_row_of_units_does_not_replace_the_header(mark):
    job = read(f"Order,Weight,Qty,Saw,Weld,Due\n,{mark},pcs,min/pc,h,dd/mm/yyyy\nA,5,3,2,1,01/06/2028\n").request[
        "jobs"
    ][0]
    assert (job["weight"], job["processing_times"], job["due_date"]) == (5, [6, 60], "2028-06-01")


@pytest.mark.parametrize(
    "headers",
    [
        "Order,Saw setup,Saw,Set-up Weld,Weld,Due",
        "Order,Saw set-up time,Saw run time,Rüstzeit Weld,Weld run,Due",
        "Order,Saw,,Weld,,Due\n,Set-up,Run,Set-up,Run,",
        ",Saw,,Weld,,\nOrder,Setup (min),Run (min),Setup (min),Run (min),Due",
    ],
)
def test_a_stages_set_up_is_added_unless_the_stage_has_its_own(headers):
    content = f"{headers}\nA,10,60,15,32,5\n"
    assert times(content) == {"A": [70, 47]}
    assert times(content, stages=[STAGES[0], {**STAGES[1], "setup": {"default": 5}}]) == {"A": [70, 32]}
    assert times(content, columns={"setup_time": None}) == {"A": [60, 32]}


def test_stages_under_set_up_and_run():
    assert times("Order,Set-up,,Run,,Due\n,Saw,Weld,Saw,Weld,\nA,10,15,60,32,5\n") == {"A": [70, 47]}


def test_a_total_time_holds_its_set_up_already():
    assert times("Order,Setup time,Total time,Due\nA,10,70,5\n", stages=SAW) == {"A": [70]}


def test_a_named_set_up_that_no_stage_takes_is_refused():
    stages = [{**SAW[0], "setup": {"default": 5}}]
    assert "its own set-up" in refused("Order,Prep,Saw,Due\nA,1,2,5\n", stages=stages, columns={"setup_time": "Prep"})


@pytest.mark.parametrize(
    "content",
    [
        "Job,Sequence,Work_Center,Make_Quantity,Est_Setup_Hrs,Run,Run_Method,Status,Due\n"
        "A,0,Saw,60,0.5,120,Parts/Hr,O,5\nA,1,Weld,60,0,2,FixedHrs,O,5\n",
        "JobNum,OprSeq,ResourceGrpID,RunQty,EstSetHours,ProdStandard,StdFormat,OpComplete,DueDate\n"
        "A,10,Saw,60,0.5,0.5,MP,False,5\nA,20,Weld,60,0,30,PH,False,5\n",
        "Prod. Order No.,Operation No.,Work Center No.,Setup Time,Setup Time Unit of Meas. Code,Run Time,"
        "Run Time Unit of Meas. Code,Routing Status,Due Date\nA,10,Saw,0.5,HOURS,30,MINUTES,Planned,5\n"
        "A,20,Weld,0,MINUTES,2,HOURS,Planned,5\n",
        "Auftrag;Vorgang;Arbeitsplatz;Rüstzeit;Einheit;Bearbeitungszeit;Einheit;Systemstatus;Eckendtermin\n"
        "A;0010;Saw;30;MIN;0,5;STD;FREI;5\nA;0020;Weld;0;MIN;120;MIN;FREI DRUC;5\n",
    ],
    ids=["JobBOSS", "Epicor", "Business Central", "SAP"],
)
def test_set_up_and_run_in_the_words_of_erp_systems(content):
    assert times(content) == {"A": [60, 120]}


def test_a_date_and_time_formatted_as_a_time_keeps_its_day():
    rows = [["Order", "Saw", "Ready time", "Due"], ["A", (1.5 / 24, "hh:mm"), (46_889.375, "hh:mm:ss"), "2028-05-20"]]
    job = read(workbook(rows), stages=SAW).request["jobs"][0]
    assert (job["processing_times"], job["release_date"]) == ([90], "2028-05-16T09:00:00")


def test_a_time_that_comes_again_takes_its_own_rows_unit_and_quantity():
    rows = ["A,9,Cut,2,h,1", "B,9,Cut,2,min,1", "C,9,Cut,2,min/pc,5", "D,9,Cut,2,min/pc,7"]
    content = "\n".join(["Order,Due (min),Work center,Run time,Unit,Qty", *rows]).encode()
    jobs = read_order_list(content, "list.csv", {"stages": [{"name": "Cut", "machines": 1}]}).request["jobs"]
    assert [job["processing_times"] for job in jobs] == [[120], [2], [10], [14]]
