"""From a text file's bytes to its characters."""

import re

import chardet

from dueline.orders.refusals import refusal

# What spreadsheet programs write. Rarer character sets would win by chance on a handful of accents.
_CANDIDATES = (
    "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp850 cp874 "
    "cp932 cp949 gb18030 big5 mac_roman"
)
_WESTERN_ODDS = 1.5
"""A few French or German names fit the Central European code page about as well as their own, which is commoner."""
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its character set. A byte-order mark outweighs `encoding`."""
    if encoding is None or content.startswith((b"\xff\xfe", b"\xfe\xff", b"\x00\x00\xfe\xff")):
        encoding = _detected(content)
    try:
        text = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeError:
        detail = f"The file is not valid {encoding} text: it is cut off, or `encoding` should be something else."
        raise refusal(detail, "encoding") from None
    # Text pasted from an old program leaves a few of its bytes in a UTF-8 file.
    text = _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50 + 1:
        raise refusal("The file is neither text nor an xlsx workbook. Save the order list as CSV or xlsx.")
    return text, encoding


def _detected(content: bytes) -> str:
    # Only lines outside ASCII are evidence, and the first may come late. UTF-16 and UTF-32 cannot be cut into lines.
    lines = (line.replace(b"\x00", b"") for line in content.splitlines(keepends=True) if not line.isascii())
    sample = content if b"\x00" in content[:4] else b"".join(lines)
    found = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_CANDIDATES.split(), prefer_superset=True, compat_names=False
    )
    best = max(found, key=lambda each: each["confidence"] * (_WESTERN_ODDS if each["encoding"] == "cp1252" else 1))
    return best["encoding"] or "utf-8"
