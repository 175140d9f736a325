"""From the files to one table with its columns' roles: the sheet is chosen, cells are mended, routings are joined."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dueline.orders.columns.header_row import HeaderRow, HeaderScorer, find_header_row
from dueline.orders.columns.matching import find_meanings, with_likely_stages
from dueline.orders.columns.meanings import Meanings
from dueline.orders.columns.routings import find_keys, joined, misspelt_items
from dueline.orders.files.opening import TableFile
from dueline.orders.files.table import Row, Table, column_letter, quoted, rows_named, some
from dueline.orders.jobs.rows import check_widths, order_rows
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading
from dueline.request import FieldError, RequestError


@dataclass(frozen=True, slots=True)
class Tables:
    orders: Table
    routes: Table | None
    meanings: Meanings
    rows: list[Row]
    notes: list[str]


def open_tables(content: bytes, routes: bytes | None, reading: Reading, stages: Sequence[str], suggest: bool) -> Tables:
    """With `suggest`, columns that look like a stage's times are taken for stages, besides those given."""
    score = HeaderScorer([*stages, *filter(None, reading.columns.values())])
    file = TableFile(content, reading.encoding, score)
    orders, routings = file.table(reading.sheet, "sheet"), None
    if routes is not None:
        try:
            routings = TableFile(routes, reading.encoding, score).table(reading.routes_sheet or None, "routes_sheet")
            find_header_row(routings, score, {})
        except RequestError as error:
            located = ((at.replace("/file", "/routes"), f"In the routings: {text}") for at, text in error.errors)
            raise RequestError(FieldError(*each) for each in located) from None
    elif reading.routes_sheet and file.sheets:
        routings = file.table(reading.routes_sheet, "routes_sheet")
        if routings is orders and reading.sheet is None:
            orders = next((table for table in file.sheets_with_headers() if table is not routings), orders)
        if routings is orders:
            raise refusal("`routes_sheet` must name another sheet than the one with the orders.", "routes_sheet")
    elif reading.routes_sheet is None and file.visible_sheets[1:]:
        orders, routings = _with_routings(file, orders, reading, stages, score)
    notes = [*orders.notes, *(f"In the routings: {note}" for note in (routings.notes if routings else ()))]
    if reading.routes_sheet and routings is None:
        notes.append("The file is text, which has no sheets, so `routes_sheet` does not apply.")
    if reading.sheet is None and file.visible_sheets[1:] and (routings is None or routes is not None):
        names = some(map(quoted, file.sheets), 20)
        notes.append(f"Only the sheet {quoted(orders.sheet or '')} was read; `sheet` chooses among {names}.")

    header_row = find_header_row(mended(orders, reading, notes, in_routes=False), score, reading.units)
    routes_table = mended(routings or Table([]), reading, notes, in_routes=True)
    if routings:
        steps = find_header_row(routes_table, score, reading.units)
        check_widths(orders, header_row, header_row.below, reading.skipped(in_routes=False))
        check_widths(routings, steps, steps.below, reading.skipped(in_routes=True))
        header_row = _joined(header_row, steps, reading, notes)
        source = f"the sheet {quoted(routings.sheet)}" if routings.sheet else "the second file"
        notes.append(f"Each order takes its steps from {source}, by {header_row.keys[0]}.")
    meanings = _meanings(header_row, reading, stages, suggest)
    notes += meanings.notes
    return Tables(orders, routings, meanings, order_rows(orders, meanings, reading, notes), notes)


def _meanings(header_row: HeaderRow, reading: Reading, stages: Sequence[str], suggest: bool) -> Meanings:
    meanings = find_meanings(header_row, stages, reading.columns)
    return with_likely_stages(meanings, reading.columns) if suggest else meanings


def _joined(orders: HeaderRow, routes: HeaderRow, reading: Reading, notes: list[str]) -> HeaderRow:
    if keys := find_keys(orders, routes, reading.columns.get("item"), are_meant=True):
        if rows := misspelt_items(orders, routes, keys):
            notes.append(
                f"Not used, though its item is nearly one that is ordered: {rows_named(rows)} of the routings."
            )
        return joined(orders, routes, keys, reading.skipped(in_routes=True))
    ours, theirs = (some((quoted(each.text) for each in side.headers if each.text), 25) for side in (orders, routes))
    raise refusal(
        'No column was found by which the orders name an item of the routings. Name it in `columns`, as in {"item": '
        f'"its header"}}. The orders have {ours}, and the routings {theirs}.',
        "columns",
    )


def _with_routings(
    file: TableFile, first: Table, reading: Reading, stages: Sequence[str], score: HeaderScorer
) -> tuple[Table, Table | None]:
    """Of two sheets that share their items, the routings say more of the work, and have no due dates."""

    def look(table: Table) -> tuple[HeaderRow, int, bool]:
        header_row = find_header_row(table, score, reading.units)
        own = {name: text for name, text in reading.columns.items() if text and header_row.named(text)}
        meanings = _meanings(header_row, replace(reading, columns=own), stages, not stages)
        is_whole = meanings.names_work_centres or 0 < len(stages) == len(meanings.stages)
        return header_row, 2 if is_whole else min(2, len(meanings.stages)), "due_date" in meanings.fields

    ours, work, has_dates = look(first)
    for other in () if work == 2 and has_dates else file.sheets_with_headers():
        theirs, other_work, other_has_dates = look(other)
        if (
            other_work > work
            and not (other_has_dates and work)
            and find_keys(ours, theirs, reading.columns.get("item"))
        ):
            return first, other
        is_reversed = other_work < work and other_has_dates and not has_dates and reading.sheet is None
        if is_reversed and find_keys(theirs, ours, reading.columns.get("item")):
            return other, first
    return first, None


def mended(table: Table, reading: Reading, notes: list[str], *, in_routes: bool) -> Table:
    rows, where = {row.number: row for row in table.rows}, " of the routings" * in_routes
    cells = {place[1:]: value for place, value in reading.cells.items() if place[0] == in_routes}
    skipped = reading.skipped(in_routes=in_routes)
    for setting, numbers in (("cells", {number for number, _ in cells}), ("skip_rows", skipped)):
        if absent := numbers - rows.keys():
            raise refusal(f"`{setting}` names {rows_named(absent)}{where}, where the file has nothing.", setting)
    for (number, column), value in cells.items():
        rows[number].cells += [""] * (column + 1 - len(rows[number].cells))
        rows[number].cells[column] = value
    if cells:
        notes.append(f"Mended as asked: {some(f'{column_letter(at)}{number}' for number, at in cells)}{where}.")
    if skipped:
        notes.append(f"Left out as asked: {rows_named(skipped)}{where}.")
    return replace(table, rows=[row for row in table.rows if row.filled()]) if cells else table
