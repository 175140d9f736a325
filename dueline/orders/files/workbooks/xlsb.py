"""The parts of a binary workbook: streams of records, numbered as in Microsoft's [MS-XLSB]."""

import struct
from collections.abc import Iterator
from datetime import datetime

import xlrd

from dueline.orders.files.table import MAX_CELLS, Cell
from dueline.orders.files.workbooks.archive import Archive
from dueline.orders.files.workbooks.formats import Restyle, built_in_formats, epoch_of, restyle_for, restyled
from dueline.orders.files.workbooks.sheet import SheetScan, error_cell
from dueline.orders.refusals import refusal

_ROW, _SHORT_NUMBER, _NUMBERS, _SHARED_TEXT, _ERRORS = 0, 2, (5, 9), 7, (3, 11)
_FILLED_CELLS = range(2, 12)
_CELLS_WITHOUT_COLUMN = range(13, 19)
_STRING, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE, _CELL_STYLES, _STRINGS = 19, 44, 47, 153, 156, 176, 617, 159
_HIDDEN = 0x10
_MAX_RECORDS = 3 * MAX_CELLS


class XlsbParts:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._links: dict[str, str] = {}
        from_1904 = False
        for kind, data in self._records(archive.main):
            if kind == _PROPERTIES:
                from_1904 = bool(data[0] & 1)
            elif kind == _SHEET:
                link, end = _text(data, 8)
                self._links.setdefault(_text(data, end)[0], link)
        self._styles = self._read_styles(epoch_of(from_1904=from_1904))
        self._string_lengths = []
        for kind, data in self._records("xl/sharedstrings.bin"):
            if kind == _STRINGS and _integer(data, 4) > MAX_CELLS:
                raise refusal(f"The workbook has more than {MAX_CELLS:,} cells. Save the list alone.")
            if kind == _STRING:
                self._string_lengths.append(_integer(data, 1))

    def scan(self, name: str) -> SheetScan:
        scan, row = SheetScan(), 0
        for kind, data in self._records(self._archive.links()[self._links[name]]):
            if kind == _ROW:
                row = _integer(data, 0)
                if data[11] & _HIDDEN:
                    scan.hidden_rows.add(row + 1)
            elif kind in _FILLED_CELLS:
                scan.reach(row, column := _integer(data, 0))
                if kind == _SHARED_TEXT:
                    scan.count_text(self._string_lengths[_integer(data, 8)])
                elif (correction := self._correction(kind, data)) is not None:
                    scan.corrections[row, column] = correction
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", data)
                scan.merges.append(((top, left), (bottom, right)))
            elif kind in _CELLS_WITHOUT_COLUMN:
                # Calamine passes over these, and their values would be lost.
                raise refusal("The workbook is in a form of xlsb that Excel does not write. Save it as xlsx or CSV.")
        return scan

    def _correction(self, kind: int, data: bytes) -> Cell | None:
        if kind in _ERRORS:
            return error_cell(xlrd.error_text_from_code.get(data[8]))
        style = _integer(data, 4) & 0xFFFFFF
        if style >= len(self._styles) or (kind != _SHORT_NUMBER and kind not in _NUMBERS):
            return None
        number = struct.unpack_from("<d", data, 8)[0] if kind in _NUMBERS else _short_number(data[8:12])
        return restyled(number, self._styles[style])

    def _read_styles(self, epoch: datetime) -> list[Restyle | None]:
        formats = built_in_formats(epoch)
        styles: list[Restyle | None] = []
        for kind, data in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                formats[int.from_bytes(data[:2], "little")] = restyle_for(_text(data, 2)[0], epoch)
            elif kind == _CELL_STYLES:
                # Those before it are named styles, which no cell points at.
                styles.clear()
            elif kind == _STYLE:
                styles.append(formats.get(int.from_bytes(data[2:4], "little")))
        return styles

    def _records(self, path: str) -> Iterator[tuple[int, bytes]]:
        data, at = self._archive.read(path), 0
        for _ in range(_MAX_RECORDS):
            if at == len(data):
                return
            kind, at = _variable_integer(data, at)
            length, at = _variable_integer(data, at)
            if at + length > len(data):
                raise ValueError("a record is cut off")
            yield kind, data[at : at + length]
            at += length
        raise refusal(f"The workbook has more than {MAX_CELLS:,} cells. Save the list alone.")


def _variable_integer(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, the lowest first. Also gives where it ends."""
    value = 0
    for index in range(4):
        value |= (data[at + index] & 0x7F) << (7 * index)
        if data[at + index] < 0x80:
            return value, at + index + 1
    raise ValueError("a number goes on too long")


def _integer(data: bytes, at: int) -> int:
    return int(struct.unpack_from("<I", data, at)[0])


def _text(data: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * _integer(data, at)
    return data[at + 4 : end].decode("utf-16-le", errors="replace"), end


def _short_number(data: bytes) -> float:
    """30 bits of an integer or of a double's top, and a flag for hundredths."""
    bits = int.from_bytes(data, "little", signed=True)
    number = float(bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0])
    return number / 100 if bits & 1 else number
