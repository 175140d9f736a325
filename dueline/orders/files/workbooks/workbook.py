"""xlsx workbooks. Calamine reads the values, once the sizes are known to be safe."""

import copy
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dueline.orders.files.workbooks.xlsx import Attributes, Restyle, SheetScan, parse_xml, restyle_for
from dueline.orders.files.table import (
    MAX_CELLS,
    MAX_CHARACTERS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Row,
    Table,
    clean_text,
    rows_named,
)
from dueline.orders.refusals import refusal
from dueline.request import RequestError

MAX_UNPACKED_BYTES = 100 * 1024 * 1024
_MAX_PARTS = 5_000
_BUILT_IN_CLOCKS = {18: "h", 19: "h", 20: "h", 21: "h", 22: "d h", 45: "s", 46: "h", 47: "s"}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError),
    *(ExpatError, CalamineError, LookupError, ValueError, OverflowError),
)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except RequestError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException whose class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise refusal("The workbook is damaged or cut off. Open it and save it again as xlsx.") from error
        raise


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
            if "xl/workbook.xml" not in self._parts:
                raise refusal(f"The file is {self._other_kind()}. Save the order list as xlsx or CSV.")
            self._check_unpacked_size()
            self._string_lengths = self._measure_strings()
            self._styles = self._read_styles()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible_sheets = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, name: str) -> Table:
        with _refusing_damage():
            scan = SheetScan(self._styles, self._string_lengths)
            with self._archive.open(self._sheet_part(name)) as source:
                parse_xml(source, scan.start, scan.end, scan.text)
            sheet = self._book.get_sheet_by_name(name)
            grid = {
                index: [_cell(value) for value in values]
                for index, values in enumerate(sheet.to_python(skip_empty_area=False))
                if values.count("") < len(values)
            }
            for (index, column), cell in scan.corrections.items():
                _put(grid, index, column, cell)
            _fill_merged(grid, sheet.merged_cell_ranges or [])
        rows = [row for index in sorted(grid) if (row := Row(index + 1, grid[index])).filled()]
        if len(rows) > MAX_ROWS or any(len(row.cells) > MAX_COLUMNS for row in rows):
            raise refusal(f"The sheet has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns.")
        table = Table(rows, sheet=name, sheets=self.sheets)
        if hidden := [row.number for row in rows if row.number in scan.hidden_rows]:
            table.notes.append(f"Hidden or filtered-out rows were read like the others: {rows_named(hidden)}.")
        return table

    def _other_kind(self) -> str:
        kinds = {
            "content.xml": "an OpenDocument file",
            "xl/workbook.bin": "a binary (xlsb) workbook",
            "word/document.xml": "a Word document",
        }
        return next((kind for part, kind in kinds.items() if part in self._parts), "a zip archive, not a workbook")

    def _check_unpacked_size(self) -> None:
        too_large = refusal(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Save the list alone.")
        parts = self._archive.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise too_large
        if len(parts) != len(self._parts) or any(part.compress_type not in (0, 8) for part in parts):
            raise zipfile.BadZipFile("two parts with one name, or a compression that workbooks do not use")
        for part in parts:
            # The stated size may be false, and Python would stop at it where calamine reads on.
            unbounded = copy.copy(part)
            unbounded.file_size = MAX_UNPACKED_BYTES + 1
            size = 0
            with self._archive.open(unbounded) as source:
                while chunk := source.read(1 << 20):
                    size += len(chunk)
                    if size > part.file_size:
                        raise zipfile.BadZipFile("a part is larger than stated")

    def _elements(self, path: str, *names: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            if (name := tag.rpartition(":")[2]) in names:
                found.append((name, {key.rpartition(":")[2]: value for key, value in attributes.items()}))
                if len(found) > MAX_ROWS:
                    raise ValueError("more styles or sheets than a spreadsheet program allows")

        if path in self._parts:
            with self._archive.open(self._parts[path]) as source:
                parse_xml(source, start)
        return found

    def _sheet_part(self, name: str) -> zipfile.ZipInfo:
        links = {link["Id"]: link for _, link in self._elements("xl/_rels/workbook.xml.rels", "Relationship")}
        sheets = {sheet["name"]: sheet["id"] for _, sheet in reversed(self._elements("xl/workbook.xml", "sheet"))}
        target = links[sheets[name]]["Target"].lower().lstrip("/")
        return self._parts[target if target.startswith("xl/") else f"xl/{target}"]

    def _measure_strings(self) -> list[int]:
        lengths: list[int] = []

        def start(tag: str, attributes: Attributes) -> None:
            if tag.rpartition(":")[2] == "si":
                lengths.append(0)
            if max(len(lengths), int(attributes.get("uniqueCount", 0))) > MAX_CELLS:
                raise refusal(f"The workbook has more than {MAX_CELLS:,} cells. Save the list alone.")

        def text(characters: str) -> None:
            if lengths:
                lengths[-1] += len(characters)

        if part := self._parts.get("xl/sharedstrings.xml"):
            with self._archive.open(part) as source:
                parse_xml(source, start, text=text)
        return lengths

    def _read_styles(self) -> list[Restyle | None]:
        properties = self._elements("xl/workbook.xml", "workbookPr")
        from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in properties)
        epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        formats = {number: restyle_for(code, epoch) for number, code in _BUILT_IN_CLOCKS.items()}
        styles: list[Restyle | None] = []
        section = ""
        for name, attributes in self._elements("xl/styles.xml", "numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf"):
            if name == "numFmt" and section == "numFmts":
                formats[int(attributes["numFmtId"])] = restyle_for(attributes.get("formatCode", ""), epoch)
            elif name == "xf" and section == "cellXfs":
                styles.append(formats.get(int(attributes.get("numFmtId", 0))))
            elif name not in ("numFmt", "xf"):
                section = name
        return styles


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return clean_text(value) if value else value
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else value


def _put(grid: dict[int, list[Cell]], index: int, column: int, cell: Cell) -> None:
    cells = grid.setdefault(index, [])
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = cell


def _fill_merged(grid: dict[int, list[Cell]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged downwards speaks for each row that it spans."""
    last_row = max(grid, default=0)
    spanned = characters = 0
    for (top, column), (bottom, _) in ranges:
        cell = Row(top, grid.get(top, []))[column]
        below = range(top + 1, min(bottom, last_row) + 1)
        spanned += len(below)
        characters += len(below) * len(cell) if isinstance(cell, str) else 0
        if spanned > MAX_CELLS or characters > MAX_CHARACTERS:
            raise refusal("The sheet's merged cells cover more than an order list can hold.")
        for index in below:
            if index in grid and cell != "":
                _put(grid, index, column, cell)
