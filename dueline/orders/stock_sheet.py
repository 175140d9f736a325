"""A sheet of stock, deliveries and lead times, read into a request's `materials`."""

import re
from typing import Any

from typing_extensions import TypedDict

from dueline.orders.columns.header_row import find_header_row
from dueline.orders.columns.meanings import Meanings
from dueline.orders.columns.stock_columns import StockScorer, find_stock_columns
from dueline.orders.files.opening import TableFile
from dueline.orders.files.table import Table, quoted, some
from dueline.orders.jobs.rows import check_widths, is_furniture
from dueline.orders.reading import without_jobs
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading, one_of, split_settings
from dueline.orders.stock_rows import LEAD_UNITS, StockEntry, StockRows
from dueline.orders.tables import mended
from dueline.request import FieldError, RequestError, parse_request

CLOCK_SETTINGS = ("start", "timezone", "time_unit")
_ANY_SHOP: dict[str, Any] = {"stages": [{"machines": 1}]}


class StockColumn(TypedDict):
    """`field` is null for a column that is not used."""

    header: str
    letter: str
    field: str | None


class StockSheet(TypedDict):
    """`materials` is ready to be a request's or a re-plan's. `notes` says what was assumed or left out."""

    materials: list[dict[str, Any]]
    notes: list[str]
    columns: list[StockColumn]


def read_stock_sheet(content: bytes, settings: object = None) -> StockSheet:
    """Of a request's fields, the settings give `start`, `timezone` and `time_unit`. Raises RequestError."""
    reading, fields = split_settings(settings)
    lead_unit = LEAD_UNITS.get(one_of(fields, "lead_time_in", tuple(LEAD_UNITS)) or "")
    shop = _ANY_SHOP | {name: fields[name] for name in CLOCK_SETTINGS if fields.get(name) is not None}
    clock, score = without_jobs(shop).clock, StockScorer(reading.columns)
    file = TableFile(content, reading.encoding, score)
    table = _stock_table(file, reading, score)
    notes = list(table.notes)
    if reading.sheet is None and file.visible_sheets[1:]:
        notes.append(f"Only the sheet {quoted(table.sheet or '')} was read; `sheet` chooses another.")
    header_row = find_header_row(mended(table, reading, notes, in_routes=False), score, {})
    meanings = find_stock_columns(header_row, reading.columns)
    _check_columns(meanings)
    used, skipped = list(meanings.fields.values()), reading.skipped(in_routes=False)
    rows = [
        row for row in header_row.below if row.number not in skipped and not is_furniture(row, used, header_row.row)
    ]
    check_widths(table, header_row, rows, skipped, max(header.column for header in used) + 1)
    reader = StockRows(table, meanings, reading, clock, lead_unit, notes)
    entries = reader.entries(rows)
    if not entries and not reader.faults:
        raise refusal(f"There are no materials below the header in row {header_row.row.number}.")
    materials = [reader.material(entry) for entry in entries]
    reader.faults.raise_if_any()
    _check_as_request(materials, entries, shop)
    field_of = {header: name for name, header in meanings.fields.items()}
    shown = [header for header in header_row.headers if header.text or header.sample]
    if unused := [header for header in shown if header.sample and header not in field_of]:
        notes.append(f"Not used: {some(unused, 20)}.")
    columns = [StockColumn(header=each.text, letter=each.letter, field=field_of.get(each)) for each in shown]
    return {"materials": materials, "notes": notes, "columns": columns}


def _stock_table(file: TableFile, reading: Reading, score: StockScorer) -> Table:
    """In a workbook that has the orders too, theirs is not the sheet with a column of stock or of lead times."""
    for table in file.sheets_with_headers() if reading.sheet is None and file.visible_sheets[1:] else ():
        if {"stock", "lead_time"} & set(map(score.field_named, find_header_row(table, score, {}).headers)):
            return table
    return file.table(reading.sheet, "sheet")


def _check_columns(meanings: Meanings) -> None:
    fields = meanings.fields
    if "material" not in fields:
        lacking, name = "the materials' names", "material"
    elif "delivery_date" in fields and "quantity" not in fields:
        lacking, name = f"the quantities that come on the dates in {fields['delivery_date']}", "quantity"
    elif fields.keys() >= {"stock", "quantity"} and "delivery_date" not in fields and fields["quantity"].sample:
        lacking, name = f"the dates on which the quantities in {fields['quantity']} come", "delivery_date"
    elif not fields.keys() & {"stock", "quantity"} and "stock" not in meanings.columns:
        lacking, name = "the stock", "stock"
    else:
        return
    raise refusal(
        f'No column was found for {lacking}. Name it in `columns`, as in {{"{name}": "its header"}}; a column that is '
        f"not to be used is set to null. {meanings.header_list()}",
        "columns",
    )


def _check_as_request(materials: list[dict[str, Any]], entries: list[StockEntry], shop: dict[str, Any]) -> None:
    """A request's limits are told here, where the row is still known. Without a `start`, any will do for dates."""
    days = (
        each["at"] for material in materials for each in material.get("receipts", ()) if isinstance(each["at"], str)
    )
    start = {"start": day[:10]} if (day := next(days, None)) else {}
    try:
        parse_request({**start, **shop, "jobs": [], "materials": materials})
    except RequestError as error:
        places = [(re.match(r"/materials/(\d+)", each.pointer), each.detail) for each in error.errors]
        details = [f"Row {entries[int(at[1])].row}: {detail}" if at else detail for at, detail in places]
        raise RequestError([FieldError("/file", detail) for detail in details]) from None
