"""The zip archive that most workbooks are, opened only once its sizes are known to be safe."""

import copy
import io
import posixpath
import zipfile
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from dueline.orders.files.table import MAX_ROWS
from dueline.orders.refusals import refusal

MAX_UNPACKED_BYTES = 100 * 1024 * 1024
_MAX_PARTS = 5_000

Attributes = dict[str, str]


def parse_xml(
    source: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream a part of the workbook. Tag names keep their prefix."""

    def refuse_doctype(*_: object) -> None:
        raise ValueError("a workbook has no document type, and entities could unpack to any size")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    while chunk := source.read(1 << 20):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


class Archive:
    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._archive.infolist()}
        self._check_unpacked_size()
        named = [*self.links("officeDocument", "").values(), "xl/workbook.xml", "xl/workbook.bin"]
        self.main = next((path for path in named if path in self), "")
        """The part that lists an Office file's sheets."""

    def __contains__(self, path: str) -> bool:
        return path in self._parts

    def open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._parts[path])

    def read(self, path: str) -> bytes:
        return self._archive.read(self._parts[path]) if path in self else b""

    def links(self, kind: str = "", source: str | None = None) -> dict[str, str]:
        """By their ids, the paths that a part's relationships of this kind lead to; the main part's unless given."""
        folder, name = posixpath.split(self.main if source is None else source)
        return {
            link.get("Id", ""): posixpath.normpath(posixpath.join("/", folder, link["Target"].lower())).lstrip("/")
            for link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
            if link.get("Type", "").endswith(kind)
        }

    def elements(self, path: str, name: str) -> list[Attributes]:
        found: list[Attributes] = []

        def start(tag: str, attributes: Attributes) -> None:
            if tag.rpartition(":")[2] == name:
                found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})
                if len(found) > MAX_ROWS:
                    raise ValueError("more sheets than a spreadsheet program allows")

        if path in self:
            with self.open(path) as source:
                parse_xml(source, start)
        return found

    def _check_unpacked_size(self) -> None:
        too_large = refusal(f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Save the list alone.")
        parts = self._archive.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise too_large
        if len(parts) != len(self._parts) or any(part.compress_type not in (0, 8) for part in parts):
            raise zipfile.BadZipFile("two parts with one name, or a compression that workbooks do not use")
        for part in parts:
            # The stated size may be false, and Python would stop at it where calamine reads on.
            unbounded = copy.copy(part)
            unbounded.file_size = MAX_UNPACKED_BYTES + 1
            size = 0
            with self._archive.open(unbounded) as source:
                while chunk := source.read(1 << 20):
                    size += len(chunk)
                    if size > part.file_size:
                        raise zipfile.BadZipFile("a part is larger than stated")
