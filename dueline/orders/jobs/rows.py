"""Telling orders from the rest of a report: repeated headers, totals, group titles and footnotes."""

import math
import re
from itertools import pairwise

from dueline.orders.cells.dates import has_no_date, is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.cells.numbers import readings
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Broken, Row, Table, is_nothing, rows_named, text_of
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.labels import TOTAL_LABELS
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.words import squash

_RULE = re.compile(r"[-=_+*:| ]+")
_ZERO = re.compile(r"0[0.,:]*")


def order_rows(table: Table, meanings: Meanings, reading: Reading, notes: list[str]) -> list[Row]:
    main, works = meanings.main_columns(), meanings.work_columns()
    telling = [*main, *meanings.columns_of("setup_time")]
    rows = _without(reading.skipped(in_routes=False), meanings)
    rows = [row for row in rows if not is_furniture(row, main, meanings.header_row.row)]
    has_work = [any(looks_like_duration(row[work.column]) for work in works) for row in rows]
    kept: list[Row] = []
    totals: list[int] = []
    remarks: list[int] = []
    last_with_work = max((index for index, found in enumerate(has_work) if found), default=-1)
    since_total = 0
    for index, row in enumerate(rows):
        is_last = index >= last_with_work
        if row.routes_number and has_work[index]:
            kept.append(row)
        elif works and _is_unfilled(row, telling):
            remarks.append(row.number)
        elif _is_total(row, meanings, kept, 0 if is_last else since_total, is_last=is_last):
            totals.append(row.number)
            since_total = len(kept)
        elif _is_remark(row, meanings, has_work=has_work[index], is_last=is_last):
            remarks.append(row.number)
        else:
            kept.append(row)
    if totals:
        notes.append(f"Left out as totals: {rows_named(totals)}.")
    if remarks:
        notes.append(f"Left out as text that is no order: {rows_named(remarks)}.")
    if not meanings.header_row.keys:
        needed = max((header.column + 1 for header in (*meanings.fields.values(), *works)), default=0)
        check_widths(table, meanings.header_row, kept, frozenset(), needed)
    return kept


def _without(skipped: frozenset[int], meanings: Meanings) -> list[Row]:
    """Where an order is named in its first row alone and that is skipped, the next row takes its place."""
    rows, order = meanings.header_row.below, meanings.fields.get("id")
    own = [header.column for name, header in meanings.fields.items() if ROLES[name].of == "order"]
    for row, below in pairwise(rows) if skipped and order and meanings.per_operation else ():
        if row.number in skipped and order and is_nothing(below[order.column]):
            width = len(meanings.header_row.headers)
            below.cells = [row[at] if at in own and below[at] == "" else below[at] for at in range(width)]
    return [row for row in rows if row.number not in skipped]


def is_furniture(row: Row, headers: list[Header], original: Row) -> bool:
    """Ruled lines, and the header printed again on each page."""
    filled = row.filled()
    if all(isinstance(cell, str) and (is_nothing(cell) or _RULE.fullmatch(cell)) for cell in filled):
        return True
    return len(headers) > 1 and all(
        text_of(row[header.column]).casefold() == text_of(original[header.column]).casefold() for header in headers
    )


def _is_unfilled(row: Row, headers: list[Header]) -> bool:
    """A template's spare row, whose formulas give zeros, or a row with only a note beside the table."""
    cells = (row[header.column] for header in headers)
    return all(has_no_date(cell) or _ZERO.fullmatch(text_of(cell)) for cell in cells)


def _is_total(row: Row, meanings: Meanings, kept: list[Row], first_summed: int, *, is_last: bool) -> bool:
    """A customer or an order may be called Total, so the word alone is not enough."""
    name, due = text_of(meanings.cell(row, "id")), meanings.cell(row, "due_date")
    if meanings.per_operation and not is_nothing(stage := meanings.cell(row, "stage")):
        return not name.strip("*") and squash(text_of(stage)[:40]) in TOTAL_LABELS
    labels = [name] if name.strip("*") else [cell for cell in row.cells if isinstance(cell, str)]
    labels = [label for label in labels if 2 <= len(label) <= 60 and not label.isdecimal()]
    exact = any(not label[-1].isdigit() and squash(label) in TOTAL_LABELS for label in labels)
    in_part = any(squash(word) in TOTAL_LABELS for label in labels if " " in label for word in label.split())
    no_id = "id" in meanings.fields and not name.strip("*")
    if not (exact or in_part or no_id):
        return False
    if is_nothing(due) and "due_date" in meanings.fields and (exact or name.startswith("*") or (in_part and no_id)):
        return True
    if exact and is_last and not is_date(due):
        return True
    if not exact and not is_nothing(due) and not (in_part and is_last):
        return False
    return _adds_up(row, meanings, kept[first_summed:]) or (
        in_part and is_nothing(due) and "due_date" in meanings.fields
    )


def _adds_up(row: Row, meanings: Meanings, above: list[Row]) -> bool:
    columns = [work.column for work in meanings.work_columns() if readings(row[work.column])]
    if not columns or len(above) < 2:
        return False
    return any(
        all(
            math.isclose(
                sum(readings(earlier[column]).get(mark, 0) for earlier in above),
                readings(row[column]).get(mark, -1),
                rel_tol=1e-3,
            )
            for column in columns
        )
        for mark in ".,"
    )


def _is_remark(row: Row, meanings: Meanings, *, has_work: bool, is_last: bool) -> bool:
    filled = row.filled()
    first = filled[0]
    if not isinstance(first, str):
        return False
    if first.startswith(("# ", "// ")) or (is_last and first.endswith(":") and len(filled) == 2):
        return True
    if has_work or any(isinstance(cell, Broken) for cell in filled):
        return False
    is_id = first is meanings.cell(row, "id")
    if is_id and " " not in first and any(map(str.isdigit, first)):
        return False
    if len(filled) == 1:
        return first is not meanings.cell(row, "stage") or " " in first
    due = meanings.cell(row, "due_date")
    has_due = is_date(due) or bool(readings(due))
    # A sentence with commas in it spreads over several cells, and a page's heading may too.
    is_prose = first.endswith(":") or first.count(" ") >= (1 if is_last else 3)
    return is_prose and not has_due and (is_last or len(filled) < len(meanings.header_row.row.filled()) - 1)


def check_widths(
    table: Table, header_row: HeaderRow, rows: list[Row], skipped: frozenset[int], needed: int = 0
) -> None:
    """`needed` is how many cells the last row must have, if not all."""
    if not table.separator or not rows:
        return
    width = max([len(header_row.row.cells), *(header.column + 1 for header in header_row.headers if header.text)])
    for row in rows:
        if row.number not in skipped and any(cell != "" for cell in row.cells[width:]):
            raise refusal(
                f"Row {row.number} has more cells than the header in row {header_row.row.number}. "
                f"A value that holds the separator ({table.separator!r}) needs quotation marks around it."
            )
    last, others_whole = rows[-1], all(len(row.cells) >= width for row in rows[:-1])
    is_short = len(last.cells) < (needed or width) and len(last.cells) > (not needed) and last.number not in skipped
    if table.ends_mid_line and last is table.rows[-1] and is_short and others_whole:
        raise refusal(f"Row {last.number} is where the file ends, in the middle: it seems to be cut off.")
