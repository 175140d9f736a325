"""Opens a file as what it is, whatever its name says: ERP systems call all sorts of things .xls."""

import re
from collections.abc import Iterator
from functools import cache

from dueline.orders.files.decoding import decode
from dueline.orders.files.delimited import HeaderScore, read_delimited, split_single_column
from dueline.orders.files.table import MAX_CELLS, MAX_COLUMNS, Cell, Row, Table, clean_text, quoted, some
from dueline.orders.files.workbooks.workbook import WORKBOOK_OPENINGS, Workbook
from dueline.orders.refusals import refusal
from dueline.request import read_json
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


class TableFile:
    """A file's tables: a workbook's sheets, each read when it is first asked for, or the one table of a text."""

    def __init__(self, content: bytes, encoding: str | None, score: HeaderScore) -> None:
        if len(content) > MAX_BODY_BYTES:
            raise refusal(f"The file is larger than {MAX_BODY_BYTES >> 20} MB.")
        if kind := next((kind for start, kind in _OTHER_FILES.items() if content.startswith(start)), None):
            raise refusal(f"The file is {kind}. Save the list as xlsx or CSV.")
        self._content, self._encoding, self._score = content, encoding, score
        self._workbook = Workbook(content) if content.startswith(WORKBOOK_OPENINGS) else None
        self.sheets = self._workbook.sheets if self._workbook else []
        self.visible_sheets = (self._workbook and self._workbook.visible_sheets) or self.sheets
        self._sheet = cache(self._read_sheet)

    def table(self, wanted: str | None, setting: str) -> Table:
        """The sheet that the setting names, or else the first that is no cover."""
        if self._workbook is None:
            table = self._text_table()
            if wanted:
                table.notes.append(f"The file is text, which has no sheets, so `{setting}` does not apply.")
            return table
        if not self.sheets:
            raise refusal("The workbook has no sheet with cells.")
        if wanted is None:
            return next(self.sheets_with_headers(), None) or self._sheet(self.visible_sheets[0])
        alike = [name for name in self.sheets if name.strip().casefold() == wanted.strip().casefold()]
        if not alike:
            names = some(map(quoted, self.sheets), 20)
            raise refusal(f"The workbook has no sheet {quoted(wanted)}, only {names}.", setting)
        return self._sheet(wanted if wanted in alike else alike[0])

    def sheets_with_headers(self) -> Iterator[Table]:
        tables = map(self._sheet, self.visible_sheets[:_SHEETS_TRIED])
        return (table for table in tables if any(self._score(row) > 1 for row in table.rows[:_ROWS_TRIED]))

    def _read_sheet(self, name: str) -> Table:
        assert self._workbook is not None
        table = self._workbook.read(name)
        table.sheet, table.sheets = name, self.sheets
        if split := split_single_column(table.rows, self._score):
            table.rows, table.separator = split.rows, split.separator
        if self._encoding:
            table.notes.append("The file is a workbook, which knows its characters, so `encoding` does not apply.")
        return table

    def _text_table(self) -> Table:
        if is_json(self._content):
            if isinstance(records := unwrapped(read_json(self._content)), list):
                return _table_of_records(records)
            raise refusal("The file is a JSON request, not a table. It needs no preview: import or post it as it is.")
        text, encoding = decode(self._content, self._encoding)
        if re.match(r"\s*(<[?!]|<html|<table|<meta|MIME-Version:)", text, re.IGNORECASE):
            raise refusal("The file is a web page or XML. Open it in a spreadsheet program and save it as xlsx or CSV.")
        table = read_delimited(text, self._score)
        table.encoding = encoding
        if not self._encoding and not encoding.startswith("utf"):
            table.notes.append(
                f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set `encoding`."
            )
        return table


def unwrapped(data: object) -> object:
    """Web services put their list into an object, as in {"value": […]}. A request is left as it is."""
    if not isinstance(data, dict) or data.keys() & {"jobs", "stages"}:
        return data
    lists = [value for value in data.values() if isinstance(value, list) and value]
    return lists[0] if len(lists) == 1 else data


def _table_of_records(records: list[object]) -> Table:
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


def is_json(content: bytes, filename: str = "") -> bool:
    """By its opening. The name counts only for what cannot be a table, so that broken JSON is refused as JSON."""
    # Dropping zero bytes and byte-order marks leaves the same opening in every Unicode encoding.
    opening = content[:400].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    is_named = filename.lower().endswith(".json") and opening.lstrip().startswith((b"{", b"[", b"/", b"`"))
    return is_named or bool(re.match(rb'\s*(\{\s*["}]|\[\s*[{\]])', opening))
