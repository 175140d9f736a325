"""Opens a workbook of any format. Calamine reads the values, once the sizes are known to be safe."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dueline.orders.files.table import Table
from dueline.orders.files.workbooks.archive import Archive
from dueline.orders.files.workbooks.ods import OdsParts
from dueline.orders.files.workbooks.xls import OldWorkbook
from dueline.orders.files.workbooks.xlsb import XlsbParts
from dueline.orders.files.workbooks.xlsx import XlsxParts
from dueline.orders.refusals import refusal
from dueline.request import RequestError

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError),
    *(expat.ExpatError, struct.error, CalamineError, LookupError, ValueError, OverflowError),
)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except RequestError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust arrives as a BaseException whose class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise refusal("The workbook is damaged or cut off. Open it and save it again as xlsx.") from error
        raise


class ZippedWorkbook:
    def __init__(self, content: bytes) -> None:
        with _refusing_damage():
            self._parts = _parts_of(Archive(content))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible_sheets = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, name: str) -> Table:
        with _refusing_damage():
            scan = self._parts.scan(name)
            sheet = self._book.get_sheet_by_name(name)
            scan.merges = scan.merges or sheet.merged_cell_ranges or []
            table = scan.table(sheet.to_python(skip_empty_area=False))
        table.sheet, table.sheets = name, self.sheets
        return table


Workbook = ZippedWorkbook | OldWorkbook


def open_workbook(content: bytes) -> Workbook | None:
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return ZippedWorkbook(content)
    return OldWorkbook(content) if content.startswith(b"\xd0\xcf\x11\xe0") else None


def _parts_of(archive: Archive) -> XlsxParts | XlsbParts | OdsParts:
    # Calamine tries the formats in turn, and must not find another than the one that was scanned.
    kinds = [path for path in ("xl/workbook.xml", "xl/workbook.bin", "content.xml") if path in archive]
    if kinds == ["xl/workbook.xml"]:
        return XlsxParts(archive)
    if kinds == ["xl/workbook.bin"]:
        return XlsbParts(archive)
    if archive.elements("meta-inf/manifest.xml", "encryption-data"):
        raise refusal("The workbook has a password. Save the order list without one.")
    if kinds == ["content.xml"] and "mimetype" in archive:
        with archive.open("mimetype") as source:
            if b"spreadsheet" in source.read(100):
                return OdsParts(archive)
    others = {"content.xml": "an OpenDocument file but no spreadsheet", "word/document.xml": "a Word document"}
    kind = next((kind for path, kind in others.items() if path in archive), "a zip archive, not a workbook")
    raise refusal(f"The file is {kind}. Save the order list as xlsx or CSV.")
