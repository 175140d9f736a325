"""The workbooks of Excel 97 to 2003.

They are read with xlrd, since calamine gives their error cells as empty and drops their formats, and a scan for those
would need a second reader of the format. A sheet has at most 65,536 rows and 256 columns.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time, timedelta

import xlrd

from dueline.orders.files.table import Cell, Table
from dueline.orders.files.workbooks.formats import built_in_formats, epoch_of, restyle_for, restyled
from dueline.orders.files.workbooks.sheet import SheetScan, error_cell
from dueline.orders.refusals import refusal
from dueline.request import RequestError


class OldWorkbook:
    def __init__(self, content: bytes) -> None:
        with _refusing_damage():
            self._book = xlrd.open_workbook(
                file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
            )
            self._epoch = epoch_of(from_1904=bool(self._book.datemode))
            formats = {
                key: restyle_for(each.format_str or "", self._epoch) for key, each in self._book.format_map.items()
            }
            formats |= built_in_formats(self._epoch)
            self._styles = [formats.get(style.format_key) for style in self._book.xf_list]
            self.sheets = self._book.sheet_names()
            # A sheet tells its visibility only once it is loaded, and loading all would cost their memory.
            hidden = self._book._sheet_visibility  # type: ignore[attr-defined]
            self.visible_sheets = [name for name, is_hidden in zip(self.sheets, hidden, strict=True) if not is_hidden]

    def read(self, name: str) -> Table:
        with _refusing_damage():
            sheet = self._book.sheet_by_name(name)
            scan = SheetScan(
                hidden_rows={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
                merges=[((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells],
            )
            table = scan.table(self._line(sheet, index, scan) for index in range(sheet.nrows))
            self._book.unload_sheet(name)
        table.sheet, table.sheets = name, self.sheets
        return table

    def _line(self, sheet: xlrd.sheet.Sheet, row: int, scan: SheetScan) -> list[Cell]:
        values: list[Cell] = list(sheet.row_values(row))
        while values and values[-1] == "":
            values.pop()
        if values:
            scan.reach(row, len(values) - 1)
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), values, strict=False)):
            if isinstance(value, str):
                scan.count_text(len(value))
            elif isinstance(value, float | int):
                values[column] = self._number(kind, value, sheet.cell_xf_index(row, column))
        return values

    def _number(self, kind: int, number: float, style: int) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(int(number)))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(number)
        restyle = self._styles[style] or (self._date if kind == xlrd.XL_CELL_DATE else None)
        cell = restyled(number, restyle)
        return number if cell is None else cell

    def _date(self, days: float) -> Cell:
        moment = self._epoch + timedelta(seconds=round(days * 86_400))
        if days < 1:
            return moment.time()
        return moment.date() if moment.time() == time() else moment


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except RequestError:
        raise
    except Exception as error:
        # On a damaged file xlrd fails with whatever its parsing runs into.
        raise refusal(
            "The file has a password, is damaged, or is no Excel workbook. Open it and save it again as xlsx or CSV."
        ) from error
