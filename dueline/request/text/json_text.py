"""Reads the bytes of a JSON body, as Windows and MES tools send them, at a bounded cost."""

import codecs
import json
import re

import jiter
import numpy as np

from dueline.request import limits
from dueline.request.errors import FieldError, RequestError
from dueline.request.text.json_values import TOO_DEEP, plain_json

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_HUGE_EXPONENT = re.compile(rb"e\+?[0-9]{3}")
_PLACE = re.compile(r" at line (\d+) column (\d+)$")
_DUPLICATE = "Detected duplicate key"
_FRIENDLIER = {
    "EOF while parsing": "it is cut off; send the whole document",
    "number out of range": "a number is too large",
    "control character": "text holds a raw line break, tab or NUL; escape it, or close the quotes",
    "invalid escape": "a backslash in text must be doubled",
    "lone leading surrogate": "text holds half of a UTF-16 surrogate pair; send whole characters",
    "unexpected end of hex escape": "text holds half of a UTF-16 surrogate pair; send whole characters",
    "key must be a string": "expected a key in double quotes; JSON has no comments",
    "expected value": "expected a value; JSON has no NaN, Infinity, comments or single quotes",
    "trailing characters": "more follows the end of the document; send one object",
}


def read_json(body: bytes) -> object:
    """The document in `body`, which may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(body) > limits.MAX_BODY_BYTES:
        raise _refusal(f"The body is larger than {limits.MAX_BODY_BYTES // 2**20} MB.")
    text = _as_utf8(body)
    if not text or text.isspace():
        raise _refusal("The body is empty; send a JSON object.")
    _check_structure(text)
    try:
        document = jiter.from_json(text, allow_inf_nan=False, catch_duplicate_keys=True, cache_mode="keys")
    except ValueError as error:
        raise _syntax_refusal(str(error)) from None
    # Valid JSON can still spell a NUL or an infinity. The slow walk that finds its place runs only on suspicion.
    if b"\\u0000" in text or _HUGE_EXPONENT.search(text.lower()):
        return plain_json(document)
    return document


def _as_utf8(body: bytes) -> bytes:
    encoding = json.detect_encoding(body)
    try:
        if encoding.startswith("utf-8"):
            if not body.isascii():
                body.decode()
        else:
            body = body.decode(encoding).encode()
    except UnicodeDecodeError as error:
        before = body[: error.start].decode(encoding, "replace")
        line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
        raise _refusal(
            f"The body is not valid {encoding[:6].rstrip('-').upper()} at line {line}, column {column}. "
            "It is cut off, or in a legacy encoding such as Windows-1252; save it as UTF-8."
        ) from None
    # Tools that join or re-encode files can leave a second mark, or pad the end.
    return body.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")


def _check_structure(text: bytes) -> None:
    """Counts brackets and commas outside strings before parsing, since it is the parsed values that take memory."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in text else text
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    is_quote = marks == ord('"')
    marks = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    brackets = marks[marks != ord(",")]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    counted = opens[: 2 * limits.MAX_CONTAINERS]
    if np.cumsum(np.where(counted, 1, -1)).max(initial=0) > limits.MAX_DEPTH:
        raise _refusal(f"The body {TOO_DEEP}.")
    if np.count_nonzero(opens) > limits.MAX_CONTAINERS or len(marks) - len(brackets) > limits.MAX_VALUES:
        raise _refusal(
            f"The body holds more than {limits.MAX_CONTAINERS:,} objects and lists or {limits.MAX_VALUES:,} values. "
            f"Send at most {limits.MAX_JOBS:,} jobs, and less metadata."
        )


def _syntax_refusal(message: str) -> RequestError:
    place = _PLACE.search(message[-60:])
    where = f" at line {place[1]}, column {place[2]}" if place else ""
    cause = message.removesuffix(place[0]) if place else message
    if cause.startswith(_DUPLICATE):
        key = cause[len(_DUPLICATE) :].strip()
        cause = f"the key {key if len(key) < 60 else 'before it'} appears twice in one object; keep one"
    else:
        cause = next((plain for raw, plain in _FRIENDLIER.items() if cause.startswith(raw)), cause[:80])
    return _refusal(f"The body is not valid JSON{where}: {cause}.")


def _refusal(detail: str) -> RequestError:
    return RequestError([FieldError("", detail)])
