"""A file's cells with their row numbers, whatever kind of file they came from."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from dueline.request import errors

MAX_ROWS = 250_000
MAX_COLUMNS = 1_000
MAX_CELLS = 3_000_000
MAX_CHARACTERS = 32 * 1024 * 1024


@dataclass(frozen=True, slots=True)
class Broken:
    """A workbook cell with no value to read, which must not pass for an empty one."""

    text: str
    reason: str


@dataclass(frozen=True, slots=True)
class Formatted:
    """A number whose cell format adds to its meaning: leading zeros, a prefix or a unit."""

    number: float
    text: str


Cell = str | float | date | datetime | time | timedelta | Broken | Formatted


@dataclass(slots=True)
class Row:
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: list[Cell]
    routes_number: int | None = None
    """Where an order's row was joined to a row of the routings: that row's number."""

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(slots=True)
class Table:
    rows: list[Row]
    """Blank rows are left out."""
    separator: str | None = None
    """None where the file itself tells cells apart."""
    ends_mid_line: bool = False
    sheet: str | None = None
    sheets: list[str] = field(default_factory=list)
    encoding: str | None = None
    notes: list[str] = field(default_factory=list)


_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
)
_NOTHING = frozenset(
    ["", "-", "--", "---", "\u2013", "\u2014", "\u2212", "n/a", "n.a.", "na", "nan", "nat", "none", "null", "(null)"]
) | {"\\n", "<na>", "(blank)"}


def clean_text(text: str) -> str:
    """Drop what nobody sees in a spreadsheet, and the wrapping that keeps Excel from eating leading zeros."""
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", text).replace("\u00a0", " ").replace("\r\n", "\n")
        text = unicodedata.normalize("NFC", text)
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    if text.startswith("'") and text[1:2].isdigit() and text.count("'") == 1:
        return text[1:]
    return text


def is_nothing(cell: Cell) -> bool:
    """Whether the cell is empty, or holds one of the marks that people and databases write for no value."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Broken | Formatted):
        return cell.text
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date | time):
        return str(cell)
    return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else f"{cell:.15g}"


def column_letter(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def quoted(cell: Cell) -> str:
    return errors.quoted(text_of(cell))


def some(items: Iterable[object], most: int = 8) -> str:
    return errors.first_few([str(item) for item in items], most)


def rows_named(rows: Iterable[int]) -> str:
    numbers = sorted(set(rows))
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {some(numbers)}"
