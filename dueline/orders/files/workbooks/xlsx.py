"""The parts of an xlsx workbook."""

import re
from dataclasses import dataclass, field

from dueline.orders.files.table import MAX_CELLS, Cell
from dueline.orders.files.workbooks.archive import Archive, Attributes, parse_xml
from dueline.orders.files.workbooks.formats import Restyle, built_in_formats, epoch_of, restyle_for, restyled
from dueline.orders.files.workbooks.sheet import UNCALCULATED, SheetScan, error_cell
from dueline.orders.refusals import refusal

_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,9})")


class XlsxParts:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._string_lengths = self._measure_strings()
        self._styles = self._read_styles()

    def scan(self, name: str) -> SheetScan:
        sheets = {
            sheet["name"]: sheet["id"] for _, sheet in reversed(self._archive.elements("xl/workbook.xml", "sheet"))
        }
        events = _SheetEvents(self._styles, self._string_lengths)
        with self._archive.open(self._archive.linked_part("xl/_rels/workbook.xml.rels", sheets[name])) as source:
            parse_xml(source, events.start, events.end, events.text)
        return events.scan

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

        if "xl/sharedstrings.xml" in self._archive:
            with self._archive.open("xl/sharedstrings.xml") as source:
                parse_xml(source, start, text=text)
        return lengths

    def _read_styles(self) -> list[Restyle | None]:
        properties = self._archive.elements("xl/workbook.xml", "workbookPr")
        from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in properties)
        epoch = epoch_of(from_1904=from_1904)
        formats = built_in_formats(epoch)
        styles: list[Restyle | None] = []
        section = ""
        for name, attributes in self._archive.elements(
            "xl/styles.xml", "numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf"
        ):
            if name == "numFmt" and section == "numFmts":
                formats[int(attributes["numFmtId"])] = restyle_for(attributes.get("formatCode", ""), epoch)
            elif name == "xf" and section == "cellXfs":
                styles.append(formats.get(int(attributes.get("numFmtId", 0))))
            elif name not in ("numFmt", "xf"):
                section = name
        return styles


@dataclass(slots=True)
class _SheetEvents:
    styles: list[Restyle | None]
    string_lengths: list[int]
    scan: SheetScan = field(default_factory=SheetScan)
    _row: int = -1
    _column: int = -1
    _cell: Attributes = field(default_factory=dict)
    _value: str | None = None
    _in_value: bool = False
    _has_formula: bool = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell, self._value, self._has_formula = attributes, None, False
            if reference := attributes.get("r"):
                self._row, self._column = _position(reference)
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._value, self._in_value = "", tag == "v"
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.scan.hidden_rows.add(self._row + 1)

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = f"{self._value}{text}"

    def end(self, tag: str) -> None:
        self._in_value = False
        if (self._value is None and not self._has_formula) or tag.rpartition(":")[2] != "c":
            return
        self.scan.reach(self._row, self._column)
        correction = self._correction(self._cell.get("t", "n"), self._value)
        if correction is not None:
            self.scan.corrections[self._row, self._column] = correction
        self._value, self._has_formula = None, False

    def _correction(self, kind: str, value: str | None) -> Cell | None:
        if kind == "e":
            return error_cell(value)
        if self._has_formula and (value is None or (value == "" and kind == "n")):
            return UNCALCULATED
        if kind == "s" and value:
            self.scan.count_text(self.string_lengths[int(value)])
        elif kind == "n" and value:
            style = int(self._cell.get("s", 0))
            if style < len(self.styles) and self.styles[style]:
                return restyled(float(value), self.styles[style])
        return None


def _position(reference: str) -> tuple[int, int]:
    found = _REFERENCE.fullmatch(reference)
    if found is None:
        raise ValueError("not a cell reference")
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1
