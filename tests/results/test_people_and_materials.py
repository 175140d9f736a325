"""Every view of one plan that has an oven, a setter, a person with hours of her own and a scarce material."""

import io

import openpyxl
import pytest

from app.http.feed import Feed, Selection
from dueline.request import read_json
from dueline.results.compare import compare
from dueline.results.export import dispatch_xlsx
from dueline.results.gantt import gantt
from dueline.results.listings import dispatch_list
from dueline.results.load import load
from dueline.results.materials import materials
from dueline.results.people import people
from dueline.results.vis_timeline import vis_timeline
from tests.support.by_hand import MONDAY, described, request, routed, shift, stage

RED = {"family": "Red"}


@pytest.fixture(scope="module")
def plan():
    """A and B share a load, which stands still while Ann is away from 01:00 to 02:00. C has to wait for powder."""
    oven = stage("Oven", batch_capacity=4, setup={"default": 10}, uses=["Baking"], setup_uses=["Setting"])
    ann = {"name": "Ann", "skills": ["Baking"], "shifts": [shift("00:00", "01:00"), shift("02:00", "08:00")]}
    powder = {"name": "Powder", "stock": 2, "receipts": [{"at": 100, "quantity": 0.5}], "lead_time": 200}
    jobs = (
        routed("A", ("Oven", 60, RED), size=2, consumes={"Powder": 1}),
        routed("B", ("Oven", 40, RED), consumes={"Powder": 1}),
        routed("C", ("Oven", 30, RED), consumes={"Powder": 2}, due_date=100),
    )
    resources = [ann, {"name": "=Sam", "skills": ["Setting"]}]
    data = request(*jobs, stages=[oven], resources=resources, materials=[powder], start=MONDAY)
    crew = [("Baking", 0), ("Setting", 1, True)]
    rows = [[(0, 0, 10, 130)], [(0, 0, 10, 130)], [(0, 200, 230)]]
    return described(data, rows, crews={0: crew, 1: crew, 2: crew[:1]})


def picked(rows, *names):
    return [tuple(row.get(name) for name in names) for row in rows]


def test_the_load_counts_a_batch_once_and_people_by_their_own_hours(plan):
    figures = load(*plan, "day")
    assert picked([*figures["stages"], *figures["resources"]], "name", "open", "work", "setup") == [
        ("Oven", [1440], [90], [10]),
        ("Ann", [420], [90], [10]),
        ("=Sam", [1440], [0], [10]),
    ]


def test_each_person_has_a_list(plan):
    ann, sam = people(*plan)["people"]
    assert picked([ann, sam], "skills", "own_hours", "busy") == [(["Baking"], True, 100), (["Setting"], False, 10)]
    assert picked(ann["tasks"], "job", "start", "end", "batch") == [
        ("A", 0, 130, 1),
        ("B", 0, 130, 1),
        ("C", 200, 230, 2),
    ]
    assert picked(sam["tasks"], "end", "setup_only", "skills") == [(10, True, ["Setting"])] * 2


def test_a_material_has_its_stock_its_purchases_and_the_orders_that_wait(plan):
    (powder,) = materials(*plan)["materials"]
    assert picked([powder], "needed", "to_buy", "runs_out", "order_by") == [(4, 1.5, 200, 0)]
    assert picked(powder["movements"], "at", "kind", "quantity", "stock", "job") == [
        (10, "use", 1, 1, "A"),
        (10, "use", 1, 0, "B"),
        (100, "receipt", 0.5, 0.5, None),
        (200, "purchase", 1.5, 2, None),
        (200, "use", 2, 0, "C"),
    ]
    assert picked(powder["waiting"], "job", "start", "end", "tardy") == [("C", 0, 200, True)]


def test_the_chart_has_batches_and_rows_by_person(plan):
    chart = gantt(*plan)
    assert picked(chart["batches"], "batch", "family", "size", "capacity") == [(1, "Red", 3, 4), (2, "Red", 1, 4)]
    assert picked(chart["batches"][0]["jobs"], "job", "bar") == [("A", "operation-0"), ("B", "operation-1")]
    assert [bar["kind"] for bar in chart["bars"]] == ["setup", "operation", "operation", "operation"]
    assert picked(chart["bars"][1:2], "uses", "setup_uses", "consumes") == [({"Ann": 1}, {"=Sam": 1}, {"Powder": 1})]
    ann, sam = chart["resources"]
    assert picked(ann["use"], "start", "end", "units") == [(0, 130, 1), (200, 230, 1)]
    assert picked(ann["closed"], "start", "end") == [(60, 120)]
    assert picked(sam["tasks"], "start", "end", "setup_only", "batch") == [(0, 10, True, 1)]
    assert [item["content"] for item in vis_timeline(*plan)["items"]] == ["", "A, B", "C"]


def test_a_machines_list_has_a_batch_as_one_load(plan):
    rows = dispatch_list(*plan).only("Position", "Order", "Family", "Batch full", "Resources", "Materials").rows
    assert rows[1:] == [
        [1, "B", "Red", 75, "Ann, =Sam for the set-up", "Powder: 1"],
        [2, "C", "Red", 25, "Ann", "Powder: 2"],
    ]


def test_the_workbook_has_a_sheet_for_people_and_one_for_materials(plan):
    workbook = openpyxl.load_workbook(io.BytesIO(dispatch_xlsx(*plan)))
    assert [cell.value for cell in workbook["People"]["A"]] == ["Who", "Ann", "Ann", "Ann", "=Sam", "=Sam"]
    assert workbook["People"]["A5"].data_type == "s"
    assert [cell.value for cell in workbook["Materials"]["E"]] == ["Stock after", 2, 1, 0, 0.5, 2, 0]


def test_a_batch_that_stays_together_has_not_moved(plan):
    assert compare(plan[1], *plan)["moved"] == []


def test_a_setters_feed_has_the_work_that_he_sets_up(plan):
    items = read_json(Feed("id", *plan).answer(Selection(None, None, "=Sam", None, None), None))["items"]
    assert picked(items, "job", "family", "batch", "resources") == [(job, "Red", 1, ["Ann", "=Sam"]) for job in "AB"]
