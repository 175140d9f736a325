"""Routings on another sheet or in a second file, mended cells and skipped rows."""

import pytest

from dueline.orders import preview_order_list, read_order_list
from dueline.request import RequestError
from tests.orders.lists import HEADER, SETTINGS, notes, preview, read, refused, times, workbook

ORDERS = "Order,Item,Qty,Due date\n7001,Bracket,100,2028-05-16\n7002,Hinge,40,2028-05-17\n7003,Bracket,2,2028-05-17\n"
ROUTES = "Item,Step,Work center,Time per piece (min)\nBracket,20,Weld,2\nBracket,10,Saw,1.5\nHinge,10,Weld,3\n"
TIMES = {"7001": [150, 200], "7002": [0, 120], "7003": [3, 4]}


def joined(orders=ORDERS, routes=ROUTES, **settings):
    routes = routes.encode() if isinstance(routes, str) else routes
    jobs = read_order_list(orders.encode(), "orders.csv", SETTINGS | settings, routes).request["jobs"]
    return {job["id"]: job["processing_times"] for job in jobs}


def refusal(*files, **settings):
    with pytest.raises(RequestError) as caught:
        joined(*files, **settings)
    return str(caught.value)


def sheets(first, second):
    def more(book, _):
        sheet = book.add_worksheet("Second")
        for number, line in enumerate(second.splitlines()):
            sheet.write_row(number, 0, line.split(","))

    return workbook([line.split(",") for line in first.splitlines()], more)


@pytest.mark.parametrize(
    "routes",
    [
        ROUTES,
        ROUTES.replace(",", ";").replace("1.5", "1,5").encode("utf-16"),
        f"Routings of plant 2\n\n{ROUTES}Total,,,6.5\n",
        ROUTES.replace("Bracket,10", ",10"),
        ROUTES.replace("Item", "Part number").replace("Hinge", "HINGE"),
        "Item,Saw (min/pc),Weld (min/pc)\nBracket,1.5,2\nHinge,,3\nNot ordered,?,?\n",
        "Item,Step,Work center,Qty,Time (min/pc)\nBracket,1,Saw,1,1.5\nBracket,2,Weld,1,2\nHinge,1,Weld,1,3",
        workbook([line.split(",") for line in ROUTES.splitlines()]),
    ],
    ids=range(8),
)
def test_each_order_takes_its_items_routing(routes):
    assert joined(routes=routes) == TIMES


def test_routings_on_another_sheet_are_found_whichever_comes_first():
    for content in (sheets(ORDERS, ROUTES), sheets(ROUTES, ORDERS)):
        assert times(content) == TIMES
        assert [stage["name"] for stage in preview(content, stages=None)["suggested_stages"]] == ["Saw", "Weld"]
    assert times(sheets(ROUTES, ORDERS), routes_sheet="orders") == TIMES
    assert 'from the sheet "Second", by column B (Item)' in notes(sheets(ORDERS, ROUTES))
    assert "No column was found" in refused(sheets(ORDERS, ROUTES), routes_sheet="")


def test_a_list_with_times_of_its_own_takes_none_from_another_sheet():
    assert times(sheets("Order,Item,Saw,Weld\nA,Hinge,1,2", ROUTES)) == {"A": [1, 2]}


def test_operations_that_name_their_order_are_joined_by_it():
    routes = "Order,Item,Work center,Minutes\n7001,Bracket,Saw,5\n7002,Hinge,Saw,6\n7003,Bracket,Weld,7\n"
    assert joined(routes=routes) == {"7001": [5, 0], "7002": [6, 0], "7003": [0, 7]}


def test_columns_names_a_key_that_nothing_points_to():
    orders, routes = ORDERS.replace("Item", "Zq"), ROUTES.replace("Item", "Xv")
    assert refusal(orders, routes).startswith("/settings/columns: No column was found by which")
    assert joined(orders, routes, columns={"item": "Zq"}) == TIMES
    assert "no routings" in refused(f"{HEADER},Part\nA,1,2,9,X\n", columns={"item": "Part"})


def test_an_item_with_no_routing_is_named_unless_its_order_is_closed_or_skipped():
    orders = ORDERS + "7004,Gear,1,2028-05-17\n"
    assert refusal(orders) == '/file: Row 5, column B (Item), order "7004": "Gear" has no routing.'
    assert joined(orders, skip_rows=[5]) == TIMES
    assert joined("Order,Item,Qty,Status\nA,Gear,1,Closed\nB,Hinge,1,Open\n") == {"B": [0, 3]}


def test_two_orders_with_one_id_are_not_merged():
    assert "is the id in row 2 too" in refusal(ORDERS.replace("7003", "7001"))


def test_a_bad_cell_of_the_routings_is_named_once_and_mended_there():
    routes = ROUTES.replace("1.5", "tbc")
    assert refusal(ORDERS, routes).startswith('/file: Row 3, column D (Time per piece (min)) of the routings: "tbc"')
    assert len(refusal(ORDERS, routes).splitlines()) == 1
    assert joined(ORDERS, routes, cells={"routes!D3": "1.5"}) == TIMES
    assert joined(ORDERS, routes, skip_rows=["routes!3"])["7001"] == [0, 200]
    assert refusal(ORDERS, b"%PDF-1.7").startswith("/routes: In the routings: The file is a PDF")


def test_a_preview_shows_both_tables():
    found = preview_order_list(ORDERS.encode(), "orders.csv", None, ROUTES.encode())
    assert [(each["letter"], each["field"]) for each in found["columns"] if each["in_routes"]] == [
        ("A", "item"),
        ("B", "step"),
        ("C", "stage"),
        ("D", "duration"),
    ]


def test_cells_are_mended_and_rows_skipped_for_this_file_alone():
    content = f"Title\n{HEADER}\nA,tbc,2,9\nB,1,2,soon\nC,1,2,9\n"
    orders = read(content, cells={"b3": "45", "C5": None}, skip_rows=[4], times_in="minutes")
    assert [job["processing_times"] for job in orders.request["jobs"]] == [[45, 2], [1, 0]]
    assert {"Mended as asked: B3, C5.", "Left out as asked: row 4."} <= set(orders.notes)
    assert orders.reading == {"times_in": "minutes"}


def test_skipping_the_row_that_names_an_order_does_not_give_its_steps_to_the_order_above():
    content = "Order,Due,Work center,Duration\nA,5,Saw,1\nB,7,Saw,?\n,,Weld,2\n"
    jobs = read(content, skip_rows=[3]).request["jobs"]
    assert [(job["id"], job["processing_times"], job["due_date"]) for job in jobs] == [
        ("A", [1, 0], 5),
        ("B", [0, 2], 7),
    ]


@pytest.mark.parametrize(
    "settings",
    [{"cells": {"7C": "1"}}, {"cells": {"C9": "1"}}, {"cells": ["C2"]}, {"skip_rows": [9]}, {"skip_rows": 2}],
)
def test_a_mend_that_fits_nothing_is_refused(settings):
    assert refused(f"{HEADER}\nA,1,2,9\n", **settings).startswith(f"/settings/{next(iter(settings))}")


def test_routings_with_several_rows_and_no_work_centre_suggest_no_stage():
    routes = "Item,Step,Zq,Minutes\nBracket,1,G1,5\nBracket,2,G2,5\nHinge,1,G1,5\n"
    found = preview_order_list(ORDERS.encode(), "orders.csv", None, routes.encode())
    assert (found["suggested_stages"], '"Zq"' in found["missing"][-1]) == ([], True)
    assert "several rows in the routings" in refusal(ORDERS, routes, stages=SETTINGS["stages"][:1])


def test_a_routing_row_with_a_slip_in_its_item_is_pointed_out():
    routes = ROUTES.replace("Bracket,10", "Bracket.,10").encode()
    found = read_order_list(ORDERS.encode(), "orders.csv", SETTINGS, routes).notes
    assert "Not used, though its item is nearly one that is ordered: row 3 of the routings." in found


def test_orders_that_share_no_item_with_the_routings_are_named_and_no_orders_are_none():
    assert '"Gear" has no routing' in refusal("Order,Item,Qty\nA,Gear,1\n")
    assert joined("Order,Item,Qty\n") == {}
