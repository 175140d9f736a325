"""From a text file's bytes to its characters."""

import codecs
import re
import unicodedata

import charset_normalizer

from dueline.orders.refusals import refusal

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
_SAMPLE_BYTES = 200_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_EVERYDAY_SIGNS = frozenset("\u00a0\u2019\u2013\u2014°º€®™")


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding or _unmarked_utf16(content))
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            detail = f"The file is not valid {encoding} text: it is cut off, or `encoding` should be something else."
            raise refusal(detail, "encoding") from None
        text = _decode_legacy(content.removeprefix(codecs.BOM_UTF8), notes)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50 + 1:
        raise refusal("The file is neither text nor an xlsx workbook. Save the order list as CSV or xlsx.")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators make every other byte of UTF-16 a zero."""
    start = content[:4096].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(content: bytes, notes: list[str]) -> str:
    # Lines pasted together from two programs can be UTF-8 in part.
    lines = content.splitlines(keepends=True)
    legacy = [not _is_utf8(line) for line in lines]
    mixed = sum(not line.isascii() for line in lines) >= 1.5 * sum(legacy)
    page = _code_page(b"".join(line for line, old in zip(lines, legacy, strict=True) if old)[:_SAMPLE_BYTES])
    notes.append(f"The file is not UTF-8 and was read as {page}. If names look wrong, set `encoding`.")
    try:
        if not mixed:
            return content.decode(page)
        return "".join(line.decode(page if old else "utf-8") for line, old in zip(lines, legacy, strict=True))
    except UnicodeError:
        raise refusal("The file's character set is unclear. Set `encoding`, or save it as UTF-8.", "encoding") from None


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeError:
        return False
    return True


def _code_page(sample: bytes) -> str:
    """Latin scripts have an accent here and there; in the others whole words lie outside ASCII."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_long_runs = sum(length for length in runs if length >= 4)
    # In Shift JIS every second byte may be ASCII, which hides the runs.
    if in_long_runs > sum(runs) / 2 or re.search(rb"(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){3}", sample):
        latin = min(_oddities(sample, page) for page in _LATIN_PAGES)
        match = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
        if match and (latin or in_long_runs > sum(runs) / 2):
            return match.encoding
    # Statistical detection is a coin toss on a handful of accents, so the commonest page wins unless it looks wrong.
    return min(_LATIN_PAGES, key=lambda page: _oddities(sample, page))


def _oddities(sample: bytes, page: str) -> int:
    """Count what a wrong code page leaves behind: signs and capitals in the middle of words."""
    text = f" {sample.decode(page, errors='replace')} "
    count = 0
    for found in re.finditer(r"[^\x00-\x7f]", text):
        before, character, after = text[found.start() - 1], found[0], text[found.end()]
        if character == "\ufffd":
            count += 100
        elif unicodedata.category(character) in ("Lu", "Ll"):
            count += (character.isupper() and before.islower()) or character in "Ÿƒ"
        elif character not in _EVERYDAY_SIGNS:
            count += before.isalpha() and after.isalpha()
            count += character in "£¥¯¹³" and after.islower()
    return count
