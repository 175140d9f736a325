"""From a text file's bytes to its characters."""

import codecs
import re
import unicodedata
from itertools import islice

import charset_normalizer

from dueline.orders.refusals import refusal
from dueline.request import RequestError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "gbk")
_OTHER_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
_SAMPLE_BYTES = 100_000
_SAMPLE_LINES = 300
_KOREAN_SYLLABLES = 8
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_CONSONANTS = frozenset("bcdfghjklmnpqrstvwxz")
_COMMON_LETTERS = frozenset("äöüßéèêáàâãóôõíúñçåøæ")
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
    text = content.decode(errors="surrogateescape")
    # Text pasted from an old program leaves a few stray bytes in a UTF-8 file. Other scripts can pass for UTF-8 in
    # part, but not for accented Latin letters.
    sample = text[:_SAMPLE_BYTES]
    if len(re.findall("[\u00c0-\u017f]", sample)) >= max(1, len(_STRAY.findall(sample))):
        notes.append("The file is UTF-8 but for a few characters, which were read as cp1252.")
        return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})
    lines = (line for line in content.splitlines(keepends=True) if not line.isascii())
    page = _code_page(b"".join(islice(lines, _SAMPLE_LINES))[:_SAMPLE_BYTES])
    try:
        text = content.decode(page)
    except UnicodeError:
        raise _unclear() from None
    notes.append(f"The file is not UTF-8 and was read as {page}. If names look wrong, set `encoding`.")
    return text


def _unclear(hint: str = '"cp1250"') -> RequestError:
    detail = (
        f"The file is not UTF-8, and its character set is unclear. Save it as UTF-8, or set `encoding`: {hint}, say."
    )
    return refusal(detail, "encoding")


def _code_page(sample: bytes) -> str:
    """Latin scripts have an accent here and there; in the others whole words lie outside ASCII."""
    # Statistical detection is a coin toss on a handful of accents, so the commonest page wins unless it looks wrong.
    latin = min(_LATIN_PAGES, key=lambda page: _oddities(sample, page))
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    whole_words = sum(length for length in runs if length >= 4) > sum(runs) / 2
    # In Shift JIS every second byte may be ASCII, which hides the runs.
    if (
        re.search(rb"(?:[\x81-\x9f][\x40-\xfc]){2}", sample)
        and _share(sample, "cp932", "\u3000-\u30ff\u4e00-\u9fff") > 0.9
    ):
        return "cp932" if whole_words or _oddities(sample, "cp1252") else latin
    if not whole_words:
        return latin
    # Korean uses a part of the byte pairs that Chinese does, so only a fair amount of it proves itself.
    if _share(sample, "euc_kr", "\uac00-\ud7a3") > 0.9:
        if len(set(re.findall(rb"[\x80-\xff]{2}", sample))) < _KOREAN_SYLLABLES:
            raise _unclear('"gbk" for Chinese or "cp949" for Korean')
        return "cp949"
    if re.search(rb"[\xb0-\xbf]", sample) and _share(sample, "gb2312", "\u3000-\u303f\u4e00-\u9fff\uff00-\uffef") > 0.9:
        return "gb18030"
    if match := charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
        return match.encoding
    raise _unclear()


def _share(sample: bytes, page: str, script: str) -> float:
    """Of the characters outside ASCII under this page, the part that lies in the script's ranges."""
    text = sample.decode(page, errors="replace")
    return len(re.findall(f"[{script}]", text)) / max(1, len(re.findall(r"[^\x00-\x7f]", text)))


def _oddities(sample: bytes, page: str) -> int:
    """Count what a wrong code page leaves behind: signs and capitals in the middle of words."""
    text = f" {sample.decode(page, errors='replace')} "
    count = 0
    for found in re.finditer(r"[^\x00-\x7f]", text):
        before, character, after = text[found.start() - 1], found[0], text[found.end()]
        if character == "\ufffd" or character > "\u2e80":
            count += 100
        elif unicodedata.category(character) in ("Lu", "Ll"):
            count += character.isupper() and (before.islower() or (before.isalpha() and after.islower()))
            count += character in "šžźŸƒπ" and all(each in _CONSONANTS for each in (before.lower(), after.lower()))
            # The rarer code pages must not win with rare letters.
            count += page in ("mac_roman", "cp850") and character.lower() not in _COMMON_LETTERS
        elif character not in _EVERYDAY_SIGNS:
            count += before.isalpha() and (after.isalpha() or not after.isascii())
            count += character in "£¥¯¹³" and after.islower()
    return count
