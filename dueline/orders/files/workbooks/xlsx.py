"""What openpyxl can tell of an xlsx sheet and calamine cannot: number formats, errors and formulas with no value."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from dueline.orders.files.table import MAX_CELLS
from dueline.orders.files.workbooks.archive import Archive
from dueline.orders.files.workbooks.formats import restyle_for, restyled
from dueline.orders.files.workbooks.sheet import UNCALCULATED, SheetScan, error_cell
from dueline.orders.refusals import refusal

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>(?!</)""")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row r="(\d{1,9})"[^<>]* hidden="(?:1|true)"')
# Openpyxl warns of each feature that it would lose on saving, and nothing is saved here.
warnings.filterwarnings("ignore", module="openpyxl")


class XlsxParts:
    def __init__(self, archive: Archive, content: bytes) -> None:
        self._archive, self._content = archive, content
        strings = (archive.elements(path, "sst") for path in archive.links("sharedStrings").values())
        if any(int(table.get("uniqueCount") or 0) > MAX_CELLS for found in strings for table in found):
            raise refusal(f"The workbook has more than {MAX_CELLS:,} cells. Save the list alone.")

    def scan(self, name: str) -> SheetScan:
        archive, scan = self._archive, SheetScan()
        link = next(sheet["id"] for sheet in archive.elements(archive.main, "sheet") if sheet["name"] == name)
        # Either library would fill the rectangle up to a far cell, and neither tells which rows are hidden.
        xml = archive.read(archive.links()[link])
        for found in _FILLED_CELL.finditer(xml):
            scan.reach(int(found[2]) - 1, column_index_from_string(found[1].decode()) - 1)
        scan.hidden_rows = set(map(int, _HIDDEN_ROW.findall(xml)))
        # Openpyxl finds the formats only where Excel puts them.
        scan.is_checked = archive.main.startswith("xl/")
        with scan.checking():
            self._correct(name, scan)
        return scan

    def _correct(self, name: str, scan: SheetScan) -> None:
        formulas = {place for place, cell in self._cells(name, scan, saved=False) if cell.data_type == "f"}
        results = {}
        for place, cell in self._cells(name, scan, saved=True) if formulas else ():
            if place in formulas:
                results[place] = cell.value
                if cell.value is None and cell.data_type == "n":
                    scan.corrections[place] = UNCALCULATED
        # Some writers store 0 for every formula, and ask the spreadsheet program to calculate them on opening.
        settings = self._archive.elements(self._archive.main, "calcPr")
        if any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings) and not any(results.values()):
            scan.corrections |= {place: UNCALCULATED for place, value in results.items() if value == 0}

    def _cells(self, name: str, scan: SheetScan, *, saved: bool) -> Iterator[tuple[tuple[int, int], Any]]:
        """With `saved`, a formula's cell holds its value. Errors and formats are noted on the way."""
        book: Any = openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=saved, keep_links=False)
        sheet, scan.characters = book[name], 0
        sheet.reset_dimensions()
        for row, cells in enumerate(sheet.iter_rows(max_row=scan.height or None, max_col=scan.width or None)):
            for column, cell in enumerate(cells):
                yield (row, column), cell
                if cell.value is None:
                    continue
                scan.reach(row, column)
                if cell.data_type == "e":
                    scan.corrections[row, column] = error_cell(cell.value)
                elif cell.data_type == "s":
                    scan.count_text(len(cell.value))
                elif cell.data_type in ("n", "d"):
                    # A style that the workbook lacks leaves the number as it is.
                    with suppress(TypeError, IndexError):
                        if restyle := restyle_for(cell.number_format, book.epoch):
                            number = cell.value
                            if cell.data_type == "d":
                                number = to_excel(number, book.epoch)  # type: ignore[no-untyped-call]
                            if (correction := restyled(float(number), restyle)) is not None:
                                scan.corrections[row, column] = correction
