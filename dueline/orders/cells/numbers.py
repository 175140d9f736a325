"""Numbers in cells, and the decimal marks that they prove."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from dueline.numerals import values_by_mark
from dueline.orders.files.table import Broken, Cell, Formatted
from dueline.orders.refusals import CellError
from dueline.orders.vocabulary.units import MEASURES
from dueline.orders.vocabulary.words import squash

_DIGITS_AND_MARKS = re.compile(r"(?<![\d.,:])[\d.,]*\d(?![\d.,:])")
_WITH_MEASURE = re.compile(r"(.*\d) ?([^\W\d]+)\.?")


def plain(text: str) -> str:
    """Full-width digits, thin spaces and typographic minus signs as their ASCII twins."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, float]:
    text = plain(text)
    # Accountants write a negative number in brackets, and SAP puts the sign last.
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):
        text = "-" + (text[:-1] if text.endswith("-") else text[1:-1])
    return values_by_mark(text)


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if isinstance(cell, str):
        return _readings(cell) if len(cell) <= 40 else {}
    number = cell.number if isinstance(cell, Formatted) else cell
    return dict.fromkeys(".,", number) if isinstance(number, float) and math.isfinite(number) else {}


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove, also where a unit follows the number."""
    texts = {cell for cell in cells if isinstance(cell, str) and len(cell) <= 40}
    numbers = (number for text in texts for number in ([text] if readings(text) else _with_unit(text)))
    return {mark for number in numbers if len(found := readings(number)) == 1 for mark in found}


def _with_unit(text: str) -> list[str]:
    return _DIGITS_AND_MARKS.findall(text)[:1] if re.fullmatch(r"[\d.,]+ ?[^\W\d]+\.?", text) else []


def read_number(cell: Cell, mark: str | None, *, insist: bool = False) -> float:
    """`mark` settles what is ambiguous; with `insist` it is the only one allowed."""
    if isinstance(cell, Broken):
        raise CellError(cell.reason)
    found = readings(cell)
    if mark in found:
        return found[mark]
    if not found:
        raise CellError("is not a number")
    if insist:
        raise CellError(f'is not a number with `decimal_mark` "{mark}"', "decimal_mark")
    if len(set(found.values())) > 1:
        raise CellError(
            f'could be {found["."]:g} or {found[","]:g}; set `decimal_mark` to "." for the first or "," for the second',
            "decimal_mark",
        )
    return next(iter(found.values()))


def read_count(number: Callable[[Cell], float], cell: Cell) -> float:
    """A quantity, which may have its measure behind it."""
    found = _WITH_MEASURE.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if (count := number(found[1] if found and squash(found[2]) in MEASURES else cell)) < 0:
        raise CellError("is negative, which a quantity cannot be")
    return count


def as_written(number: float) -> float:
    """To six decimals, as a request holds quantities, and an int where it is whole."""
    return int(number) if (number := round(float(number), 6)).is_integer() else number


def percentage(cell: Cell) -> Cell:
    """The cell without its percent sign."""
    return cell.removesuffix("%").strip() if isinstance(cell, str) else cell
