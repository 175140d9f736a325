"""CSV and its kin: find the separator, and split the text into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice, pairwise

from dueline.orders.files.table import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Row, Table, clean_text
from dueline.orders.refusals import refusal

HeaderScore = Callable[[Row], int]
"""How many of a row's cells are headers that the reader knows."""

_SEPARATORS = ",;\t|"
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 100
_RULER = re.compile(r"^ *-{2,}(?: +-{2,})+ *\r?$", re.MULTILINE)
_ROW_COUNT = re.compile(r"\(?\d+ [^\d]+")
_DECLARED = re.compile(r'\A\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(text: str, header_score: HeaderScore) -> Table:
    if ruled := _split_at_ruler(text):
        return ruled
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :].removeprefix("\r").removeprefix("\n")
        if separator in "\"'\\\r":
            raise refusal("The file's first line names a separator that cannot be one.")
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate, header_score))
    rows = _split(text, separator)
    ends_mid_line = not text.endswith(("\n", "\r"))
    return split_single_column(rows, header_score) or Table(rows, separator, ends_mid_line)


def _split_at_ruler(text: str) -> Table | None:
    """Database consoles pad their columns with spaces, and draw each one's width in dashes under the header."""
    ruler = _RULER.search(text, 0, _SAMPLE_CHARACTERS)
    if ruler is None:
        return None
    starts = [0, *[dashes.start() for dashes in re.finditer("-+", ruler[0])][1:]]
    lines = text.split("\n")
    if len(starts) > MAX_COLUMNS or len(lines) > MAX_ROWS or len(lines) * len(starts) > MAX_CELLS:
        raise refusal(f"The file has more than {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.")
    rows = []
    header_number = text.count("\n", 0, ruler.start())
    for number, line in enumerate(lines, start=1):
        if number < header_number or _ROW_COUNT.fullmatch(line.strip()):
            cells = [line]
        elif any(line[start - 1 : start].strip() for start in starts[1:]):
            return None
        else:
            cells = [line[start:end] for start, end in pairwise([*starts, len(line)])]
        rows.append(Row(number, [clean_text(cell) for cell in cells]))
    return Table([row for row in rows if row.filled()])


def split_single_column(rows: list[Row], header_score: HeaderScore) -> Table | None:
    """Excel puts whole lines in column A when it expects another separator, and people save that."""
    if not rows or any(len(row.filled()) > 1 for row in rows):
        return None
    lines = {row.number: str(row.filled()[0]) for row in rows}
    text = "\n".join(lines.get(number, "") for number in range(1, rows[-1].number + 1))
    separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate, header_score))
    if _fit(text, separator, header_score)[0]:
        return Table(_split(text, separator), separator)
    # Columns lined up with spaces are safe to read only if no cell is empty.
    for gap in (r" {2,}", r" +"):
        aligned = [Row(number, list(re.split(gap, line, maxsplit=MAX_COLUMNS))) for number, line in lines.items()]
        if len({len(row.cells) for row in aligned}) == 1 and len(aligned[0].cells) > 1:
            return Table(aligned, " ")
    return None


def _fit(text: str, separator: str, header_score: HeaderScore) -> tuple[int, int, int]:
    """The right separator brings out known headers; failing that, rows of one width. Decimal commas fake the second."""
    try:
        rows = [row for row, _ in islice(_records(text[:_SAMPLE_CHARACTERS], separator, strict=False), _SAMPLE_ROWS)]
    except csv.Error:
        return (0, 0, 0)
    rows = [row for row in rows if 1 < len(row.filled()) <= MAX_COLUMNS]
    if not rows:
        return (0, 0, 0)
    width, count = Counter(len(row.cells) for row in rows).most_common(1)[0]
    return (max(header_score(row) for row in rows), count, width)


def _records(text: str, separator: str, *, strict: bool, escape: str | None = None) -> Iterator[tuple[Row, bool]]:
    """Each row, and whether it takes several lines."""
    single_quoted = re.match(rf"\s*'[^'\r\n]*'{re.escape(separator)} ?'", text)
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=separator,
        quotechar="'" if single_quoted else '"',
        escapechar=escape,
        skipinitialspace=separator != " ",
        strict=strict,
    )
    line = 0
    for number, record in enumerate(reader, start=1):
        if any(record):
            yield Row(number, [clean_text(cell) for cell in record[: MAX_COLUMNS + 1]]), reader.line_num > line + 1
        line = reader.line_num


def _split(text: str, separator: str) -> list[Row]:
    # Some programs end lines with CR CR LF, which would double the row numbers.
    text = text.replace("\r\r\n", "\n")
    if text.count(separator) > MAX_CELLS:
        raise refusal(f"The file has more than {MAX_CELLS:,} cells.")
    if text.count("\n") + text.count("\r") - text.count("\r\n") > MAX_CELLS:
        raise refusal(f"The file has more than {MAX_ROWS:,} rows.")
    attempts = [(True, None), *([(True, "\\")] if '\\"' in text else []), (False, None)]
    for strict, escape in attempts:
        rows: list[Row] = []
        tall: list[Row] = []
        try:
            for row, several_lines in _records(text, separator, strict=strict, escape=escape):
                if any(row.cells):
                    rows.append(row)
                    tall += [row] * several_lines
                    _check_size(row, len(rows))
        except csv.Error:
            continue
        width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
        _check_quotes(tall, separator, max(width - 1, 2) if strict else 1)
        return rows
    number = rows[-1].number + 1 if rows else 1
    raise refusal(f"Row {number} has a cell too long to be one. Look for a quotation mark that is never closed.")


def _check_size(row: Row, count: int) -> None:
    if count > MAX_ROWS:
        raise refusal(f"The file has more than {MAX_ROWS:,} rows.")
    if len(row.cells) > MAX_COLUMNS and row.cells[-1] != "":
        raise refusal(f"Row {row.number} has more than {MAX_COLUMNS:,} columns.")


def _check_quotes(tall_rows: list[Row], separator: str, gaps_in_a_row: int) -> None:
    """A stray quotation mark swallows the orders after it into one cell. In real text, a space follows a comma."""
    between_cells = re.compile(re.escape(separator) + "(?! )")
    for row in tall_rows:
        if any(len(between_cells.findall(str(cell))) >= gaps_in_a_row for cell in row.cells):
            raise refusal(f"Row {row.number} has a quotation mark that is not closed, and hides the rows after it.")
