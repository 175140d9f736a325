"""A plan as a file for the shop floor. Whatever a user wrote stays text in it."""

import csv
import io
from datetime import datetime

import xlsxwriter  # type: ignore[import-untyped]
from xlsxwriter.worksheet import Worksheet  # type: ignore[import-untyped]

from dueline.request import Request
from dueline.results.document import Result
from dueline.results.listings import Listing, Value, dispatch_list, late_orders, load_list, order_list, summary_list
from dueline.results.supply_listings import people_list, stock_list

__all__ = ["dispatch_csv", "dispatch_xlsx"]

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_WIDEST_COLUMN = 70
_ROWS_MEASURED = 500


def dispatch_csv(request: Request, result: Result, decimal_mark: str = ".") -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes a legacy code page.

    Where the decimal mark is a comma, Excel expects semicolons between columns.
    """
    listing = dispatch_list(request, result)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_mark == "," else ",")
    writer.writerow(_csv_cell(column.header, decimal_mark) for column in listing.columns)
    writer.writerows([_csv_cell(value, decimal_mark) for value in row] for row in listing.rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value, decimal_mark: str) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r")) else value
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return "" if value is None else f"{value:.7f}".rstrip("0").rstrip(".").replace(".", decimal_mark)


def dispatch_xlsx(request: Request, result: Result) -> bytes:
    """The dispatch list, the late orders, a summary, all orders, the load by day, and any people and materials."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        for listed in (dispatch_list, late_orders, summary_list, order_list):
            _write_sheet(workbook, listed(request, result))
        _write_sheet(workbook, load_list(request, result, "day"))
        if request.shop.resources:
            _write_sheet(workbook, people_list(request, result))
        if request.shop.materials:
            _write_sheet(workbook, stock_list(request, result))
    return content.getvalue()


def _write_sheet(workbook: xlsxwriter.Workbook, listing: Listing) -> None:
    sheet = workbook.add_worksheet(listing.title)
    heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
    # As text, so that editing a cell neither drops leading zeros nor starts a formula.
    text = workbook.add_format({"quote_prefix": True})
    for index, column in enumerate(listing.columns):
        lengths = (len(str(row[index] or "")) for row in listing.rows[:_ROWS_MEASURED])
        sheet.set_column(index, index, min(max([len(column.header) + 2, *lengths]) + 2, _WIDEST_COLUMN))
        _write_text(sheet, 0, index, column.header, heading)
    for number, row in enumerate(listing.rows, start=1):
        for index, value in enumerate(row):
            if isinstance(value, datetime):
                sheet.write_datetime(number, index, value, moment)
            elif isinstance(value, int | float):
                sheet.write_number(number, index, value)
            elif value:
                _write_text(sheet, number, index, value, text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(listing.rows), len(listing.columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: object) -> None:
    if text.startswith("<r>") and "</r>" in text:
        # XlsxWriter takes such a string for its own rich-text XML and would write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:32_000], style)
    else:
        sheet.write_string(row, column, text, style)
