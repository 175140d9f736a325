"""Opens a workbook of any format. Calamine reads the values, once the sizes are known to be safe."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dueline.orders.files.table import Table
from dueline.orders.files.workbooks.archive import Archive
from dueline.orders.files.workbooks.ods import OdsParts
from dueline.orders.files.workbooks.sheet import SheetScan
from dueline.orders.files.workbooks.xls import OldWorkbook, check_extent
from dueline.orders.files.workbooks.xlsb import XlsbParts
from dueline.orders.files.workbooks.xlsx import XlsxParts
from dueline.orders.refusals import refusal
from dueline.request import RequestError

_OLD = b"\xd0\xcf\x11\xe0"
WORKBOOK_OPENINGS = (b"PK\x03\x04", b"PK\x05\x06", _OLD)


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._old: OldWorkbook | None = None
        self._parts: XlsxParts | XlsbParts | OdsParts | None = None
        with self._refusing_damage():
            if content.startswith(_OLD):
                with SheetScan().checking():
                    self._old = OldWorkbook(content)
            else:
                self._parts = _parts_of(Archive(content), content)
            if self._old:
                self.sheets, self.visible_sheets = self._old.sheets, self._old.visible_sheets
            else:
                self._open_in_calamine()

    def _open_in_calamine(self) -> None:
        if self._parts is None:
            check_extent(self._content)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible_sheets = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, name: str) -> Table:
        with self._refusing_damage():
            if self._old:
                with SheetScan().checking():
                    return self._old.read(name)
                self._old = None
                self._open_in_calamine()
            scan = self._parts.scan(name) if self._parts else SheetScan(is_checked=False)
            sheet = self._book.get_sheet_by_name(name)
            scan.merges = scan.merges or sheet.merged_cell_ranges or []
            return scan.table(sheet.to_python(skip_empty_area=False))

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # A panic in calamine's Rust arrives as a BaseException whose class cannot be imported.
            is_damage = isinstance(error, Exception) or type(error).__name__ == "PanicException"
            if isinstance(error, RequestError) or not is_damage:
                raise
            causes = "has a password, is damaged" if self._content.startswith(_OLD) else "is damaged"
            raise refusal(f"The workbook {causes} or cut off. Open it and save it again as xlsx or CSV.") from error


def _parts_of(archive: Archive, content: bytes) -> XlsxParts | XlsbParts | OdsParts:
    # Calamine tries the formats in turn, and must not find another than the one that was scanned.
    kinds = {path for path in (archive.main, "xl/workbook.xml", "xl/workbook.bin", "content.xml") if path in archive}
    if kinds == {archive.main} and "word/document.xml" not in archive:
        return XlsbParts(archive) if archive.main.endswith(".bin") else XlsxParts(archive, content)
    if archive.elements("meta-inf/manifest.xml", "encryption-data"):
        raise refusal("The workbook has a password. Save the order list without one.")
    if kinds == {"content.xml"} and b"spreadsheet" in archive.read("mimetype"):
        return OdsParts(archive)
    others = {"content.xml": "an OpenDocument file but no spreadsheet", "word/document.xml": "a Word document"}
    kind = next((kind for path, kind in others.items() if path in archive), "a zip archive, not a workbook")
    raise refusal(f"The file is {kind}. Save the order list as xlsx or CSV.")
