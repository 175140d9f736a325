import pytest

from dueline.orders import read_stock_sheet
from dueline.request import RequestError
from tests.orders.lists import workbook

HEADER = "Material,Stock,Delivery date,Quantity,Lead time (days)"
SHEET = f"{HEADER}\nSteel,12.5,2028-05-17,40,3\n,,2028-05-24 14:00,60,\nBolts,800,,,\n"
RECEIPTS = [{"at": "2028-05-17", "quantity": 40}, {"at": "2028-05-24T14:00:00", "quantity": 60}]
EXPECTED = [{"name": "Steel", "stock": 12.5, "receipts": RECEIPTS, "lead_time": 4320}, {"name": "Bolts", "stock": 800}]


def read(content, **settings):
    return read_stock_sheet(content.encode() if isinstance(content, str) else content, settings)


@pytest.mark.parametrize(
    "content",
    [
        SHEET,
        "Lager\n\nArtikel;Bestand (kg);Liefertermin;Menge;Lieferzeit;Lieferant\nSteel;12,5;17.05.2028;40 kg;3;A\n"
        "Steel;12,5;24.05.2028 14:00;60;3;A\nBolts;800;;;;B\nSumme;812,5;;100;;\n",
        "Item no,Date,Qty,Lead time\nSteel,,10,72 h\nSteel,,2.5,\nSteel,2028-05-17,40,\nsteel,2028-05-24 14:00,60,\n"
        "Bolts,,800,\n",
    ],
    ids=["plain", "german report", "a row for each place and delivery"],
)
def test_the_usual_layouts_read_alike(content):
    assert read(content)["materials"] == EXPECTED


@pytest.mark.parametrize(
    ("header", "cell", "settings", "hours"),
    [
        ("Lead time", "2", {}, 48),
        ("Lead time", "2 weeks", {}, 336),
        ("Lead time (weeks)", "2", {}, 336),
        ("Lead time", "2", {"lead_time_in": "hours"}, 2),
        ("Lead time (working days)", "0", {}, 0),
        ("Wait", "2", {"columns": {"lead_time": "Wait"}}, 48),
    ],
)
def test_the_unit_of_a_lead_time(header, cell, settings, hours):
    sheet = read(f"Material,On hand,{header}\nSteel,1,{cell}\n", time_unit="hours", **settings)
    assert sheet["materials"][0]["lead_time"] == hours


def test_the_stock_is_found_in_a_workbook_that_has_the_orders_first():
    def add_stock(book, _):
        sheet = book.add_worksheet("Store")
        sheet.write_row(0, 0, ["Material", "Stock", "Bin"])
        sheet.write_row(1, 0, [4711, 3, "A1"])

    sheet = read(workbook([["Order", "Material", "Qty"], ["A", 4711, 9]], add_stock))
    assert sheet["materials"] == [{"name": "4711", "stock": 3}]
    assert sheet["notes"][-1] == "Not used: column C (Bin)."


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"{HEADER}\nSteel,-1,,,\n", 'Row 2, column B (Stock): "-1" is negative'),
        (f"{HEADER}\nSteel,1,,5,\n", "has no delivery date"),
        (f"{HEADER}\nSteel,1,2028-05-17,,\n", "the delivery has no quantity"),
        (f"{HEADER}\nSteel,1,03/04/2028,5,\n", "set `date_order`"),
        (f"{HEADER}\nSteel,1,2028-05-17,5,\nSteel,2,2028-05-18,5,\n", "more than one stock, in rows 2, 3"),
        (f"{HEADER}\n,1,,,\n", "no material is named"),
        (f"{HEADER}\nSteel,1,,,99999\n", "Row 2: "),
        (f"{HEADER}\n", "no materials below the header"),
        ("Material;Stock\nSteel;1.250\n", "set `decimal_mark`"),
        ("Material,Stock,Lead time (months)\nSteel,1,2\n", "set `lead_time_in`"),
        ("Material,Stock,On order\nSteel,1,2\n", "the dates on which"),
        ("Material,Price\nSteel,1\n", "No column was found for the stock"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(content, words):
    with pytest.raises(RequestError) as refusal:
        read(content)
    assert words in str(refusal.value)
