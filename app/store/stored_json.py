"""The stored form of large documents: UTF-8 JSON, compressed with zlib."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic_core import PydanticSerializationError, to_json

FORMAT_VERSION = 3
"""Stored with each schedule. A change to any stored document raises it, and keeps a reader for the older ones."""

Kind = Literal["request", "plan", "rescue", "seed"]
"""`plan` has `jobs`, `operations` and any `metadata` too large for a status.
A `rescue` has the offers, and the request with none taken: the `request` follows the saved plan.
Only a re-plan of the first release has a `seed`, with its old plan's operations."""


def encode(value: object) -> bytes:
    try:
        return to_json(value)
    except PydanticSerializationError:
        # Half of a surrogate pair has no UTF-8 form, but JSON can escape it.
        return json.dumps(value, separators=(",", ":")).encode()


@dataclass(frozen=True, slots=True)
class Packed:
    body: bytes
    size: int
    """Bytes of JSON, before compression."""

    @classmethod
    def of(cls, value: object) -> "Packed":
        text = encode(value)
        return cls(zlib.compress(text, level=1), len(text))

    def text(self) -> bytes:
        return zlib.decompress(self.body)

    def value(self) -> Any:
        return json.loads(self.text())

    def chunks(self) -> Iterator[bytes]:
        """The JSON text a megabyte at a time, so that many readers of a large plan need little memory."""
        stream = zlib.decompressobj()
        rest = self.body
        while chunk := stream.decompress(rest, 2**20):
            yield chunk
            rest = stream.unconsumed_tail
