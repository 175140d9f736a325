"""Finding the header row among titles, and reading it together with the rows that belong to it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from dueline.orders.columns.headers import Header, field_rank, read_header
from dueline.orders.files.table import Row, Table, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.headers import FIELD_HEADERS, TIME_WORDS
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash, words_of

_ROWS_SEARCHED = 100
_CELLS_SCORED = 200
_TIMES_IN = re.compile(r"\b(?:times?|durations?|values|zeiten|dauer|temps|durees|tiempos) (?:are )?[ie]n (\w+)")


@dataclass(frozen=True, slots=True)
class HeaderRow:
    row: Row
    headers: list[Header]
    below: list[Row]
    stated_unit: int | None
    """From a title such as "All times in hours"."""


class HeaderScorer:
    """Counts the different job fields, stages and headers from `columns` that a row names."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {_bare(words_of(name)) for name in names} - {""}
        self._meaning = lru_cache(maxsize=None)(self._look_up)

    def __call__(self, row: Row) -> int:
        texts = [cell for cell in row.filled()[:_CELLS_SCORED] if isinstance(cell, str) and len(cell) < 100]
        return len({self._meaning(text) for text in texts} - {None}) if len(row.filled()) > 1 else 0

    def _look_up(self, text: str) -> str | None:
        if not any(character.isalpha() for character in text):
            return None
        header = read_header(0, text)
        for name in (_bare(words_of(text)), _bare(header.words)):
            if name in self._names:
                return f"name {name}"
        return next((field for field in FIELD_HEADERS if field_rank(header, field) is not None), None)


def _bare(words: Iterable[str]) -> str:
    return "".join(word for word in words if word not in TIME_WORDS)


def find_header_row(table: Table, score: HeaderScorer) -> HeaderRow:
    top = table.rows[:_ROWS_SEARCHED]
    if not top:
        raise refusal(f"The {'sheet' if table.sheet else 'file'} is empty.", "sheet" if table.sheet else None)
    widths = Counter(len(row.filled()) for row in top if len(row.filled()) > 1)
    if not widths:
        raise refusal(
            "No table was found: an order list has a header row, and commas, semicolons or tabs between columns."
        )
    scores = [score(row) for row in top]
    if max(scores) > 1:
        index = scores.index(max(scores))
    else:
        usual = widths.most_common(1)[0][0]
        index = next(index for index, row in enumerate(top) if len(row.filled()) >= usual)

    upper, lower, below = None, top[index], table.rows[index + 1 :]
    if below and _is_second_line(lower, below[0], score):
        upper, lower, below = lower, below[0], below[1:]
    elif index and _is_second_line(top[index - 1], lower, score):
        upper = top[index - 1]
    width = max(len(row.cells) for row in (lower, *below))
    headers = _headers(upper, lower, width)
    stated = (_TIMES_IN.search(" ".join(words_of(text_of(cell)[:300]))) for row in top[:index] for cell in row.filled())
    units = {UNIT_SECONDS[found[1]] for found in stated if found and found[1] in UNIT_SECONDS}
    return HeaderRow(lower, headers, below, units.pop() if len(units) == 1 else None)


def _is_second_line(upper: Row, lower: Row, score: HeaderScorer) -> bool:
    """A header takes two rows where a group stands over its columns, or the units stand under the names."""
    cells = lower.filled()
    if lower.number != upper.number + 1 or any(not isinstance(cell, str) or cell[0].isdigit() for cell in cells):
        return False
    if any(_is_unit(str(cell)) for cell in cells):
        return all(_is_unit(str(cell)) or not any(map(str.isdigit, str(cell))) for cell in cells) and score(upper) > 1
    columns = range(min(len(lower.cells), _CELLS_SCORED))
    fills_a_gap = any(upper[column] == "" != lower[column] for column in columns)
    leaves_a_gap = any(
        upper[column] != "" and lower[column] in ("", upper[column]) for column in range(len(upper.cells))
    )
    is_group = upper[0] == "" and any(read_header(0, text_of(cell)).unit_seconds for cell in upper.filled())
    has_digits = any(re.search(r"\d\d", str(cell)) for cell in cells)
    return fills_a_gap and not has_digits and (is_group or (leaves_a_gap and score(upper) > 0))


def _is_unit(text: str) -> bool:
    return squash(text) in UNIT_SECONDS and not any(map(str.isdigit, text))


def _headers(upper: Row | None, lower: Row, width: int) -> list[Header]:
    headers = []
    group_unit = None
    for column in range(width):
        above, text = text_of(upper[column]) if upper else "", text_of(lower[column]).removeprefix("# ")
        if above:
            group_unit = read_header(column, above).unit_seconds if text != above else None
        if above and (_is_unit(text) or text.startswith(("(", "["))):
            header = read_header(column, f"{above} ({text.strip('()[]')})")
        else:
            header = read_header(column, text or above)
        if text and header.unit_seconds is None and group_unit:
            header = replace(header, unit_seconds=group_unit)
        headers.append(header)
    return headers
