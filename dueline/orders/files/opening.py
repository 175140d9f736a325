"""Opens a file as what it is, whatever its name says: ERP systems call all sorts of things .xls."""

import difflib
import re

from dueline.orders.files.decoding import decode
from dueline.orders.files.delimited import HeaderScore, read_delimited, split_single_column
from dueline.orders.files.table import MAX_CELLS, MAX_COLUMNS, Cell, Row, Table, clean_text, quoted, some
from dueline.orders.files.workbooks.workbook import Workbook, open_workbook
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading
from dueline.request.limits import MAX_BODY_BYTES

_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a rich-text document",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
}
_SHEETS_TRIED = 10
_ROWS_TRIED = 100


def open_table(content: bytes, reading: Reading, score: HeaderScore) -> Table:
    if len(content) > MAX_BODY_BYTES:
        raise refusal(f"The file is larger than {MAX_BODY_BYTES >> 20} MB.")
    if workbook := open_workbook(content):
        table = _open_sheet(workbook, reading.sheet, score)
        if reading.encoding:
            table.notes.append("The file is a workbook, which knows its characters, so `encoding` does not apply.")
        return table
    if kind := next((kind for start, kind in _OTHER_FILES.items() if content.startswith(start)), None):
        raise refusal(f"The file is {kind}. Save the order list as xlsx or CSV.")
    notes = ["The file is text, which has no sheets, so `sheet` does not apply."] if reading.sheet else []
    text = decode(content, reading.encoding, notes)
    if re.match(r"\s*(<[?!]|<html|<table|<meta|MIME-Version:)", text, re.IGNORECASE):
        raise refusal("The file is a web page or XML. Open it in a spreadsheet program and save it as xlsx or CSV.")
    table = read_delimited(text, score)
    table.notes += notes
    return table


def unwrapped(data: object) -> object:
    """Web services put their list into an object, as in {"value": […]}. A request is left as it is."""
    if not isinstance(data, dict) or data.keys() & {"jobs", "stages"}:
        return data
    lists = [value for value in data.values() if isinstance(value, list) and value]
    return lists[0] if len(lists) == 1 else data


def table_of_records(records: list[object]) -> Table:
    """A JSON list with a flat object for each row. Rows are numbered as the records are, from 1."""
    keys: dict[str, None] = {}
    objects = []
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict) or any(isinstance(value, dict | list) for value in record.values()):
            raise refusal(f"Row {number} of the JSON list is not an object of plain values, one for each column.")
        keys |= dict.fromkeys(record)
        objects.append(record)
    if len(keys) > MAX_COLUMNS or len(keys) * len(objects) > MAX_CELLS:
        raise refusal(f"The file has more than {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.")
    lines: list[list[object]] = [list(keys), *([record.get(key) for key in keys] for record in objects)]
    rows = [Row(number, [_json_cell(value) for value in line]) for number, line in enumerate(lines)]
    return Table([row for row in rows if row.filled()])


def _json_cell(value: object) -> Cell:
    if isinstance(value, float):
        return value
    return "" if value is None else clean_text(str(value))


def _open_sheet(workbook: Workbook, wanted: str | None, score: HeaderScore) -> Table:
    names = some(map(quoted, workbook.sheets), 20)
    if wanted is not None:
        found = [name for name in workbook.sheets if name == wanted] or [
            name for name in workbook.sheets if name.strip().casefold() == wanted.strip().casefold()
        ]
        if not found:
            nearest = difflib.get_close_matches(wanted[:100], workbook.sheets, n=1)
            hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
            raise refusal(f"The workbook has no sheet {quoted(wanted)}, only {names}.{hint}", "sheet")
        return _read_sheet(workbook, found[0], score)
    candidates = workbook.visible_sheets or workbook.sheets
    if not candidates:
        raise refusal("The workbook has no sheet with cells.")
    table = _read_sheet(workbook, candidates[0], score)
    if not _has_header(table, score):
        # The first sheet is a cover or instructions.
        tables = (_read_sheet(workbook, name, score) for name in candidates[1:_SHEETS_TRIED])
        table = next((other for other in tables if _has_header(other, score)), table)
    if len(candidates) > 1:
        table.notes.append(f"Only the sheet {quoted(table.sheet or '')} was read; `sheet` chooses among {names}.")
    return table


def _has_header(table: Table, score: HeaderScore) -> bool:
    return any(score(row) > 1 for row in table.rows[:_ROWS_TRIED])


def _read_sheet(workbook: Workbook, name: str, score: HeaderScore) -> Table:
    table = workbook.read(name)
    if split := split_single_column(table.rows, score):
        table.rows, table.separator = split.rows, split.separator
    return table


def is_json(content: bytes, filename: str) -> bool:
    # Dropping zero bytes and byte-order marks leaves the same opening in every Unicode encoding.
    opening = content[:400].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    if content.startswith(b"PK"):
        return False
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[{\]])', opening)) or filename.lower().endswith(".json")
