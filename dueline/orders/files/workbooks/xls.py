"""The workbooks of Excel 97 to 2003.

They are read with xlrd, since calamine gives their error cells as empty and drops their formats, and a scan for those
would need a second reader of the format. A sheet has at most 65,536 rows and 256 columns.
"""

import io
import struct
from datetime import time, timedelta

import xlrd
from xlrd import compdoc

from dueline.orders.files.table import Cell, Table
from dueline.orders.files.workbooks.formats import built_in_formats, epoch_of, restyle_for, restyled
from dueline.orders.files.workbooks.sheet import SheetScan, error_cell

_CELL_RECORDS = (0x06, 0xBD, 0xFD, 0xD6, 0x203, 0x204, 0x205, 0x27E)
_DIMENSIONS = 0x200


class OldWorkbook:
    def __init__(self, content: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        self._epoch = epoch_of(from_1904=bool(self._book.datemode))
        formats = {key: restyle_for(each.format_str or "", self._epoch) for key, each in self._book.format_map.items()}
        formats |= built_in_formats(self._epoch)
        self._styles = [formats.get(style.format_key) for style in self._book.xf_list]
        self.sheets = self._book.sheet_names()
        # A sheet tells its visibility only once it is loaded, and loading all would cost their memory.
        hidden = self._book._sheet_visibility  # type: ignore[attr-defined]
        self.visible_sheets = [name for name, is_hidden in zip(self.sheets, hidden, strict=True) if not is_hidden]

    def read(self, name: str) -> Table:
        sheet = self._book.sheet_by_name(name)
        scan = SheetScan(
            hidden_rows={index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            merges=[((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells],
        )
        table = scan.table(self._line(sheet, index, scan) for index in range(sheet.nrows))
        self._book.unload_sheet(name)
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


def check_extent(content: bytes) -> None:
    """Calamine fills each sheet's rectangle as it opens the file, so the cells' places are looked at before."""
    container, scan, at = compdoc.CompDoc(content, io.StringIO(), ignore_workbook_corruption=True), SheetScan(), 0
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book") or b""
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<2H", stream, at)
        if kind in _CELL_RECORDS:
            scan.reach(*struct.unpack_from("<2H", stream, at + 4))
        elif kind == _DIMENSIONS and length == 14:
            _, below, _, beyond = struct.unpack_from("<2I2H", stream, at + 4)
            scan.reach(below - 1, beyond - 1)
        at += 4 + length
