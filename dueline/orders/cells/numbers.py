"""Numbers as each country writes them. Only a lone mark before three digits, as in 1,500, can be read two ways."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from dueline.orders.files.table import Broken, Cell, Formatted
from dueline.orders.refusals import CellError


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the Indian way: 1,50,000.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,)"
    return re.compile(rf"([+-]?)({grouped}|\d*)(?:[{decimal}](\d*))?(e[+-]?\d{{1,3}})?", re.ASCII | re.IGNORECASE)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_DIGITS_AND_MARKS = re.compile(r"(?<![\d.,:])[\d.,]*\d(?![\d.,:])")


def plain(text: str) -> str:
    """Full-width digits, thin spaces and typographic minus signs as their ASCII twins."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, float]:
    text = plain(text)
    # Accountants write a negative number in brackets, and SAP puts the sign last.
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):
        text = "-" + (text[:-1] if text.endswith("-") else text[1:-1])
    found = {}
    for mark, pattern in _PATTERNS.items():
        if (match := pattern.fullmatch(text)) and (match[2] or match[3]):
            whole = re.sub(r"\D", "", match[2])
            value = float(f"{match[1]}{whole or 0}.{match[3] or 0}{match[4] or ''}")
            if math.isfinite(value):
                found[mark] = value
    return found


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if isinstance(cell, str):
        return _readings(cell) if len(cell) <= 40 else {}
    number = cell.number if isinstance(cell, Formatted) else cell
    return dict.fromkeys(_PATTERNS, number) if isinstance(number, float) and math.isfinite(number) else {}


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
