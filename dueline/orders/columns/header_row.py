"""Finding the header row among titles, and reading it together with the rows that belong to it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from dueline.orders.cells.numbers import readings
from dueline.orders.cells.units import NO_UNIT, TimeUnit, read_unit, unit_of, unit_words
from dueline.orders.columns.evidence import rank, roles_named
from dueline.orders.columns.headers import Header, read_header
from dueline.orders.files.table import Row, Table, is_nothing, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.headers import CYCLE_WORDS, LOOSE_TIME_WORDS, TIME_WORDS
from dueline.orders.vocabulary.units import MEASURES
from dueline.orders.vocabulary.words import squash, words_of

_ROWS_SEARCHED = 100
_CELLS_SCORED = 200
# The other fields' headers are also everyday values, such as "Complete" or "Tool 1".
_TELLING_FIELDS = "id due_date due_time release_date line weight family stage duration step item"
_CELLS_SAMPLED = 500
_TIMES_IN = re.compile(
    r"\b(?:times?|durations?|values|zeiten|dauer|temps|durees|tiempos) (?:are )?[ie]n (\w+(?: (?:/|p..|je) \w+)?)"
)


@dataclass(frozen=True, slots=True)
class HeaderRow:
    row: Row
    headers: list[Header]
    below: list[Row]
    stated_unit: TimeUnit
    """From a title such as "All times in hours"."""
    keys: tuple[Header, ...] = ()
    """Where routings are joined: the orders' column and the routings' by which they are."""

    def named(self, text: str) -> list[Header]:
        """The columns that a setting's text could mean."""
        key, letter = squash(text), text.lower()
        return (
            [header for header in self.headers if header.text == text.strip() != ""]
            or [header for header in self.headers if header.key == key != ""]
            or [header for header in self.headers if header.name == key != ""]
            or [header for header in self.headers if "column" in letter and header.by_letter.lower() == letter]
        )


class HeaderScorer:
    """Counts the different job fields, stages and headers from `columns` that a row names."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {_bare(words_of(name)) for name in names} - {""}
        self._meaning = lru_cache(maxsize=None)(self._look_up)

    def __call__(self, row: Row) -> int:
        texts = [cell for cell in row.filled()[:_CELLS_SCORED] if isinstance(cell, str) and len(cell) < 100]
        meanings = {meaning for text in texts if (meaning := self._meaning(text))}
        names = sum(meaning.startswith("name ") for meaning in meanings)
        # Stages that each have a number beside them are an order's route, and no headers.
        is_route = 1 < names <= sum(bool(readings(cell)) for cell in row.filled()[:_CELLS_SCORED])
        return len(meanings) - (names if is_route else 0) if len(row.filled()) > 1 else 0

    def _look_up(self, text: str) -> str | None:
        if not any(character.isalpha() for character in text):
            return None
        header = read_header(0, text)
        for name in (_bare(words_of(text)), _bare(header.words)):
            if name in self._names:
                return f"name {name}"
        return self.field_named(header)

    def field_named(self, header: Header) -> str | None:
        return next((field for field in _TELLING_FIELDS.split() if rank(header, field) is not None), None)


def _bare(words: Iterable[str]) -> str:
    return "".join(word for word in words if word not in TIME_WORDS)


def find_header_row(table: Table, score: HeaderScorer, units: Mapping[str, str]) -> HeaderRow:
    top = table.rows[:_ROWS_SEARCHED]
    if not top:
        raise refusal(f"The {'sheet' if table.sheet else 'file'} is empty.", "sheet" if table.sheet else None)
    widths = Counter(len(row.filled()) for row in top if len(row.filled()) > 1)
    if not widths:
        raise refusal("No table was found: a list has a header row, and commas, semicolons or tabs between columns.")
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
    # Lone notes and repeats of the header are no column's values.
    filled = [row for row in below if len(row.cells) - row.cells.count("") > 1]
    headers = []
    for header in _headers(upper, lower, width):
        cells = (row[header.column] for row in filled)
        sample = (cell for cell in cells if not is_nothing(cell) and cell != lower[header.column])
        if header.text in units:
            given = read_header(0, f"({units[header.text]})")
            if given.unit == NO_UNIT and given.minutes_first is None:
                raise refusal(f"`units` gives {header} no unit such as min, h, min/pc, pcs/h or mm:ss.", "units")
            whole = given.unit.completed_by(header.unit)
            header = replace(header, unit=whole, minutes_first=given.minutes_first, remark="")
        headers.append(replace(header, sample=list(islice(sample, _CELLS_SAMPLED))))
    stated = (
        _TIMES_IN.search(" ".join(unit_words(text_of(cell)[:300]))) for row in top[:index] for cell in row.filled()
    )
    said = {unit for found in stated if found and (unit := read_unit(found[1]) or read_unit(found[1].split()[0]))}
    return HeaderRow(lower, headers, below, said.pop() if len(said) == 1 else NO_UNIT)


def _is_second_line(upper: Row, lower: Row, score: HeaderScorer) -> bool:
    """A header takes two rows where a group stands over its columns, or the units stand under the names."""
    cells = [cell for cell in lower.cells if not is_nothing(cell)]
    if lower.number != upper.number + 1 or any(not isinstance(cell, str) or cell[0].isdigit() for cell in cells):
        return False
    if any(_is_unit(str(cell)) for cell in cells):
        return all(_is_unit(str(cell)) or not any(map(str.isdigit, str(cell))) for cell in cells) and score(upper) > 1
    columns = range(min(len(lower.cells), _CELLS_SCORED))
    fills_a_gap = any(upper[column] == "" != lower[column] for column in columns)
    leaves_a_gap = any(
        upper[column] != "" and lower[column] in ("", upper[column]) for column in range(len(upper.cells))
    )
    repeats = len(set(cells)) < len(cells)
    has_unit = any(read_header(0, text_of(cell)).unit_seconds for cell in upper.filled())
    is_group = upper[0] == "" and (repeats or has_unit)
    has_digits = any(re.search(r"\d\d", str(cell)) for cell in cells)
    return fills_a_gap and not has_digits and (is_group or (leaves_a_gap and score(upper) > 0))


def _is_unit(text: str) -> bool:
    return unit_of(unit_words(text[:40])) is not None


def _headers(upper: Row | None, lower: Row, width: int) -> list[Header]:
    texts = [text_of(lower[column]).removeprefix("# ") for column in range(width)]
    if upper is None:
        return [read_header(column, text) for column, text in enumerate(texts)]
    counts = Counter(texts)
    # Beside a work centre, "Duration" is that work centre's, whatever group it stands under.
    per_operation = any(counts[text] == 1 and rank(read_header(0, text), "stage") for text in texts)
    headers = []
    group = ""
    for column, text in enumerate(texts):
        above = text_of(upper[column])
        if is_nothing(text) or text == above or not any(map(str.isalnum, text)):
            group = ""
            headers.append(read_header(column, above))
        else:
            group = above or group
            is_part = counts[text] > 1 or (not per_operation and _is_kind_of_time(read_header(column, text)))
            headers.append(_joined(column, group, text, is_below=bool(above), is_part=is_part))
    return headers


def _is_kind_of_time(header: Header) -> bool:
    return set(header.words) <= LOOSE_TIME_WORDS or rank(header, "setup_time") is not None


def _joined(column: int, group: str, text: str, *, is_below: bool, is_part: bool) -> Header:
    """The header of a column with `text` in the lower row. `group` stands above it, or over a column to its left."""
    own, outer = read_header(column, text), read_header(column, group)
    described = read_header(column, f"{group} ({text.strip('()[]')})")
    if is_below and (_is_unit(text) or text.startswith(("(", "[")) or squash(text) in MEASURES or described.date_order):
        return described
    both = read_header(column, f"{group} {text}")
    if group and (is_part or (is_below and roles_named(both) and not roles_named(own))):
        return both
    if is_below and roles_named(outer) and not roles_named(own) and rank(outer, "duration") is None:
        # What stands under the name only describes it, as "text" does.
        return outer
    if rank(outer, "duration") and outer.says(CYCLE_WORDS):
        return both
    in_unit = replace(own, unit=own.unit.completed_by(outer.unit))
    return own if roles_named(own) and not roles_named(in_unit) else in_unit
