"""One pass over a sheet's XML, for what calamine does not tell.

Calamine gives error cells and uncalculated formulas as empty, drops number formats, and builds the whole rectangle
between a sheet's corners in memory. So the size is checked here first, and the cells it would misreport are noted.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import IO
from xml.parsers import expat

from dueline.orders.files.table import (
    MAX_CELLS,
    MAX_CHARACTERS,
    Broken,
    Cell,
    Formatted,
    column_letter,
    text_of,
)
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash

Attributes = dict[str, str]
Restyle = Callable[[float], Cell | None]
"""What a number means in a given cell format, or None where calamine has it right."""

_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]{1,9})")
_LITERAL = r'"[^"]*"|\\.'
_DAYS_OF_NO_DURATION = 20_000
"""Under a format that shows only the time, a number beyond this is a date in 1954 or later."""
_UNCALCULATED = "is a formula with no saved value; open the workbook in a spreadsheet program and save it again"


def parse_xml(
    source: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream a part of the workbook. Tag names keep their prefix."""

    def refuse_doctype(*_: object) -> None:
        raise ValueError("a workbook has no document type, and entities could unpack to any size")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    while chunk := source.read(1 << 20):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


def restyle_for(format_code: str, epoch: datetime) -> Restyle | None:
    section = format_code[:255].split(";")[0]
    bare = re.sub(rf"{_LITERAL}|[_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm", "", section.lower())
    has_day, has_clock = re.search("[dy]", bare), re.search(r"[hs]|\[m", bare)
    if has_clock:
        # A clock format hides whole days, and calamine turns a midnight into a bare date, which means the day's end.
        def clock(days: float) -> Cell:
            elapsed = timedelta(milliseconds=round(days * 86_400_000))
            is_date = days > (366 if has_day else _DAYS_OF_NO_DURATION)
            return epoch + timedelta(seconds=round(days * 86_400)) if is_date else elapsed

        return clock
    if has_day:
        return None
    if padded := re.fullmatch(rf"((?:{_LITERAL}|-)*)(0+)", section):
        prefix, digits = re.sub(r'["\\]', "", padded[1]), len(padded[2])
        if prefix or digits > 1:
            return lambda number: Formatted(number, f"{prefix}{number:0{digits}.0f}") if number.is_integer() else None
    unit = squash("".join(re.findall(_LITERAL, section)))
    if unit in UNIT_SECONDS:
        return lambda number: timedelta(seconds=number * UNIT_SECONDS[unit])
    return None


@dataclass(slots=True)
class SheetScan:
    styles: list[Restyle | None]
    string_lengths: list[int]
    corrections: dict[tuple[int, int], Cell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    """Row numbers, from 1."""
    _row: int = -1
    _column: int = -1
    _height: int = 0
    _width: int = 0
    _characters: int = 0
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
                self.hidden_rows.add(self._row + 1)

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = f"{self._value}{text}"

    def end(self, tag: str) -> None:
        self._in_value = False
        if (self._value is None and not self._has_formula) or tag.rpartition(":")[2] != "c":
            return
        if self._row >= self._height or self._column >= self._width:
            self._grow()
        correction = self._correction(self._cell.get("t", "n"), self._value)
        if correction is not None:
            self.corrections[self._row, self._column] = correction
        self._value, self._has_formula = None, False

    def _grow(self) -> None:
        self._height, self._width = max(self._height, self._row + 1), max(self._width, self._column + 1)
        if self._height * self._width > MAX_CELLS:
            raise refusal(
                f"The sheet reaches cell {column_letter(self._column)}{self._row + 1}, and so spans more than "
                f"{MAX_CELLS:,} cells. Delete whatever lies outside the order list."
            )

    def _correction(self, kind: str, value: str | None) -> Cell | None:
        if kind == "e":
            return Broken(value or "#ERROR", "is a spreadsheet error; mend the formula")
        if self._has_formula and (value is None or (value == "" and kind == "n")):
            return Broken("=…", _UNCALCULATED)
        if kind == "s" and value:
            # Many cells can share one long text, and each gets a copy.
            self._characters += self.string_lengths[int(value)]
            if self._characters > MAX_CHARACTERS:
                raise refusal(f"The sheet holds more than {MAX_CHARACTERS:,} characters of text.")
        elif kind == "n" and value:
            style = int(self._cell.get("s", 0))
            if style < len(self.styles) and (restyle := self.styles[style]):
                try:
                    return restyle(float(value))
                except (OverflowError, ValueError):
                    return Broken(text_of(float(value)), "is too large for the cell's date or time format")
        return None


def _position(reference: str) -> tuple[int, int]:
    found = _REFERENCE.fullmatch(reference)
    if found is None:
        raise ValueError("not a cell reference")
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1
