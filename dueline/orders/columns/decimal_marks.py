"""Which decimal mark a column uses, from its own cells, then from the rest of the file. None: ask."""

from collections.abc import Callable, Sequence

from dueline.orders.cells.numbers import marks_shown, readings
from dueline.orders.columns.headers import Header, measure_named
from dueline.orders.columns.meanings import Meanings

_ENOUGH_EXAMPLES = 5


class _Spellings:
    """The different ways in which one column's numbers are written as text."""

    def __init__(self, meanings: Meanings, header: Header) -> None:
        cells = {row[header.column] for row in meanings.header_row.below}
        texts = [cell for cell in cells if isinstance(cell, str) and readings(cell)]
        self.proved = marks_shown(cells)
        self.unclear = [text for text in texts if len(set(readings(text).values())) > 1]
        self.whole = [text for text in texts if text.isdecimal()]
        # No number format writes 1.5 as 1.500 and yet 90 as 90, so such a column seems to group thousands.
        shorter = any(text[-4:-3] not in (".", ",") and any(readings(text).values()) for text in texts)
        self.seem_thousands = {text[-4] for text in self.unclear if text.endswith("0") and shorter}


def decimal_marks(
    meanings: Meanings,
    headers: Sequence[Header],
    separator: str | None,
    dotted_dates: Callable[[], bool],
    notes: list[str],
) -> dict[int, str | None]:
    columns = {header: _Spellings(meanings, header) for header in headers}
    in_file = {mark for column in columns.values() for mark in column.proved}
    if not in_file and (unclear := [text for column in columns.values() for text in column.unclear]):
        in_file = _from_amounts(meanings) or _from_grouping(list(columns.values()))
        # Between commas, a point is a decimal point.
        if not in_file and separator == "," and all("." in text for text in unclear) and not dotted_dates():
            in_file = {"."} - {mark for column in columns.values() for mark in column.seem_thousands}
        if len(in_file) == 1:
            notes.append(f'"{min(in_file)}" was taken for the decimal mark. If that is wrong, set `decimal_mark`.')
    marks: dict[int, str | None] = {}
    for header, column in columns.items():
        found = column.proved or in_file
        marks[header.column] = min(found) if len(found) == 1 and not found & column.seem_thousands else None
    return marks


def mark_for_whole_numbers(meanings: Meanings, header: Header, separator: str | None) -> str | None:
    """Pieces are whole, so 1,250 of them is no fraction. A column of 5.000 and 12.000 could still be either."""
    column = _Spellings(meanings, header)
    marks = {text[-4] for text in column.unclear}
    is_counted = measure_named(header) in (None, "pieces") and not column.proved and len(marks) == 1
    is_grouped = column.seem_thousands or len(column.whole) >= len(column.unclear) or marks == {separator}
    return min({".", ","} - marks) if is_counted and is_grouped else None


def _from_amounts(meanings: Meanings) -> set[str]:
    """Prices have two decimals throughout, which revisions such as 1.2 and lists such as 1,2 do not."""
    marks: set[str] = set()
    for other in meanings.unused():
        cells = [cell for cell in other.sample if isinstance(cell, str)]
        if all(cell[-3:-2] in (".", ",") and readings(cell) for cell in cells):
            marks |= marks_shown(cells)
    return marks


def _from_grouping(columns: list[_Spellings]) -> set[str]:
    """Many numbers with three digits after one mark, beside whole numbers that are all below a thousand."""
    unclear = {text for column in columns for text in column.unclear}
    thousands = {mark for column in columns for mark in column.seem_thousands}
    ungrouped = any(len(text) > 3 for column in columns if column.unclear for text in column.whole)
    if len(unclear) < _ENOUGH_EXAMPLES or len(thousands) != 1 or ungrouped:
        return set()
    return {".", ","} - thousands if all(min(thousands) in text for text in unclear) else set()
