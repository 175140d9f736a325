"""An OpenDocument spreadsheet. Each cell has its value and the text that it shows, which stands in for the format."""

import re
from datetime import datetime, timedelta

from dueline.orders.files.table import MAX_CELLS, Cell, Formatted
from dueline.orders.files.workbooks.archive import Archive, Attributes, parse_xml
from dueline.orders.files.workbooks.formats import epoch_of, restyle_for, restyled
from dueline.orders.files.workbooks.sheet import UNCALCULATED, SheetScan, error_cell
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash

_TEXTS = ("office:string-value", "table:formula")
_CELLS = ("table-cell", "covered-table-cell")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_ELAPSED = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_PADDED = re.compile(r"([^\W\d]+-?|0)\d+")
_WITH_UNIT = re.compile(r"[\d.,\s]+([^\W\d]+)\.?")


class OdsParts:
    """Calamine reads every sheet on opening the file, so all are scanned before, and share the limits."""

    def __init__(self, archive: Archive) -> None:
        self._scans: dict[str, SheetScan] = {}
        self._scan = SheetScan()
        self._earlier_cells = self._row = self._column = 0
        self._rows_repeated = 1
        self._cell: Attributes | None = None
        self._shown: list[str] = []
        self._in_comment = False
        with archive.open("content.xml") as source:
            parse_xml(source, self._start, self._end, self._text)

    def scan(self, name: str) -> SheetScan:
        return self._scans[name]

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _CELLS:
            self._cell, self._shown = attributes, []
        elif tag == "table-row":
            self._column, self._rows_repeated = 0, _count(attributes, "table:number-rows-repeated")
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._scan.hidden_rows.add(self._row + 1)
        elif tag == "table":
            self._earlier_cells += self._scan.height * self._scan.width
            self._scan, self._row = SheetScan(characters=self._scan.characters), 0
            self._scans[attributes.get("table:name", "")] = self._scan
        elif tag == "p":
            self._text("")
        elif tag == "s":
            self._scan.count_text(_count(attributes, "text:c") * self._rows_repeated * self._columns_repeated())
        self._in_comment |= tag == "annotation"

    def _text(self, text: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._shown.append(text)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _CELLS and self._cell is not None:
            self._end_cell(self._cell, "".join(self._shown).strip())
            self._column, self._cell = self._column + self._columns_repeated(), None
        elif tag == "table-row":
            self._row += self._rows_repeated
        self._in_comment &= tag != "annotation"

    def _columns_repeated(self) -> int:
        return _count(self._cell or {}, "table:number-columns-repeated")

    def _end_cell(self, cell: Attributes, shown: str) -> None:
        if not shown and not any(name.startswith("office:") or name == "table:formula" for name in cell):
            return
        scan = self._scan
        rows = range(self._row, self._row + self._rows_repeated)
        columns = range(self._column, self._column + self._columns_repeated())
        scan.reach(rows[-1], columns[-1])
        if self._earlier_cells + scan.height * scan.width > MAX_CELLS:
            raise refusal(f"The workbook has more than {MAX_CELLS:,} cells. Save the list alone.")
        scan.count_text((len(shown) + sum(len(cell.get(name, "")) for name in _TEXTS)) * len(rows) * len(columns))
        if (spanned := _count(cell, "table:number-rows-spanned")) > 1:
            scan.merges.append(((self._row, self._column), (self._row + spanned - 1, self._column)))
        if (correction := _correction(cell, shown, has_paragraph=bool(self._shown))) is not None:
            scan.corrections |= {(row, column): correction for row in rows for column in columns}


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 1:
        raise ValueError("a count below 1")
    return count


def _correction(cell: Attributes, shown: str, *, has_paragraph: bool) -> Cell | None:
    kind, has_formula = cell.get("office:value-type"), "table:formula" in cell
    if cell.get("calcext:value-type") == "error" or (has_formula and _ERROR.fullmatch(shown)):
        return error_cell(shown)
    if kind == "time" and (parts := _ELAPSED.fullmatch(cell.get("office:time-value", ""))):
        days = (int(parts[1]) * 3600 + int(parts[2]) * 60 + float(parts[3])) / 86_400
        return restyled(days, restyle_for("h", epoch_of(from_1904=False)))
    if kind == "date" and ":" in shown:
        # Shown with a time, a midnight is the day's beginning; a bare date would be its end.
        return datetime.fromisoformat(cell["office:date-value"]).replace(microsecond=0)
    if kind == "float":
        number = float(cell["office:value"])
        if _PADDED.fullmatch(shown):
            return Formatted(number, shown)
        if (unit := _WITH_UNIT.fullmatch(shown)) and squash(unit[1]) in UNIT_SECONDS:
            return restyled(number, lambda amount: timedelta(seconds=amount * UNIT_SECONDS[squash(unit[1])]))
    # LibreOffice gives a formula that comes to "" no type, but it does give it an empty paragraph.
    return UNCALCULATED if has_formula and kind is None and not has_paragraph else None
