"""What a header says: its name, and the unit or format that stands beside the name."""

import re
from dataclasses import dataclass, replace

from dueline.orders.files.table import column_letter, quoted
from dueline.orders.vocabulary.headers import (
    DUE_STEMS,
    DUE_WORDS,
    FIELD_HEADERS,
    LOOSE_TIME_WORDS,
    NOT_DUE_STEMS,
    NOT_DUE_WORDS,
    TIME_WORDS,
)
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash, words_of

_BRACKETS = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")
_CLOCK_FORMAT = re.compile(r"\b(?:(?P<hours>hh?:mm(?::ss)?|h(?:ou)?rs?:min(?:ute)?s?)|mm?:ss|min:sec)\b", re.IGNORECASE)
_DATE_FORMATS = {"dmy": r"(dd?|tt|jj)\W?mm?\W?[yja]{2}", "mdy": r"mm?\W?dd?\W?yy", "ymd": r"yy\W?mm\W?dd"}
_LONGEST_HEADER = 200
_BESIDE_A_UNIT = (LOOSE_TIME_WORDS - {"std", "t", "p", "pt"}) | {"en", "decimal"}


@dataclass(frozen=True, slots=True)
class Header:
    column: int
    text: str
    words: tuple[str, ...]
    """The name alone, without unit, format or brackets."""
    unit_seconds: int | None = None
    minutes_first: bool | None = None
    """Whether it says that 1:30 is minutes and seconds."""
    date_order: str | None = None
    in_utc: bool = False
    remark: str = ""
    """Bracketed text that is no time unit, such as kg or min/piece."""

    def __str__(self) -> str:
        return f"column {column_letter(self.column)}" + (f" ({quoted(self.text)[1:-1]})" if self.text else "")


def read_header(column: int, text: str) -> Header:
    text = " ".join(text[:_LONGEST_HEADER].split())
    clock = _CLOCK_FORMAT.search(text)
    header = Header(column, text, (), minutes_first=clock["hours"] is None if clock else None)
    name = _CLOCK_FORMAT.sub("", text)
    for bracket in _BRACKETS.findall(name):
        words = [word for word in words_of(bracket) if word not in _BESIDE_A_UNIT]
        if words[1:] and words[0] == "std":
            # Before a unit it is "standard"; alone it is German for hours.
            words = words[1:]
        order = next((order for order, form in _DATE_FORMATS.items() if re.search(form, bracket.lower())), None)
        if len(words) == 1 and words[0] in UNIT_SECONDS:
            header = replace(header, unit_seconds=UNIT_SECONDS[words[0]])
        elif order or words in (["utc"], ["gmt"]):
            header = replace(header, date_order=order, in_utc=not order)
        elif words:
            header = replace(header, remark=bracket)
    words = words_of(_BRACKETS.sub(" ", name))
    if words[-1:] in (["utc"], ["gmt"]):
        header, words = replace(header, in_utc=True), words[:-1]
    if words and header.unit_seconds is None:
        # "Min" in front is more often a minimum, and a single letter in front is no unit.
        if words[-1] in UNIT_SECONDS and (len(words) > 1 or len(words[0]) > 2):
            header, words = replace(header, unit_seconds=UNIT_SECONDS[words[-1]]), words[:-1]
            words = words[:-1] if words[-1:] in (["in"], ["en"]) else words
        elif len(words[0]) > 3 and words[0] in UNIT_SECONDS:
            header, words = replace(header, unit_seconds=UNIT_SECONDS[words[0]]), words[1:]
    return replace(header, words=tuple(words))


_RANKS = {
    field: {
        name: (group, place)
        for group, names in reversed(list(enumerate(groups)))
        for place, name in reversed(list(enumerate(names)))
    }
    for field, groups in FIELD_HEADERS.items()
}
_GUESS = (9, 0)


def field_rank(header: Header, field: str) -> tuple[int, int] | None:
    """How sure it is that the header names this field, lower being surer; None if it does not."""
    has_unit = header.unit_seconds is not None
    if field in ("weight", "duration") and header.remark:
        return None
    if has_unit and field not in ("duration", "due_date", "release_date"):
        return None
    if (rank := _RANKS[field].get("".join(header.words))) is not None:
        return rank
    if field == "duration" and has_unit and set(header.words) <= LOOSE_TIME_WORDS:
        return _GUESS
    # Odoo writes the path to a field, as in "Work Orders/Work Center"; SQL tools write table.column.
    last_part = re.split(r"[/.](?=\w)", _BRACKETS.sub("", header.text))[-1]
    if field != "id" and (rank := _RANKS[field].get(squash(last_part))) is not None:
        return (rank[0] + 4, rank[1])
    if field == "due_date" and DUE_WORDS & set(header.words) and not NOT_DUE_WORDS & set(header.words):
        return _GUESS
    return None


def as_stage(header: Header, stage: str) -> Header | None:
    """The header as that stage's column, if it names the stage."""
    name = words_of(stage)
    if header.text == stage or (name and squash(_BRACKETS.sub("", header.text)) == "".join(name)):
        if name and header.words == tuple(name[:-1]) and (len(name[-1]) == 1 or not header.words):
            # In a stage called "Line D" or "Tag", the last word is no unit.
            header = replace(header, unit_seconds=None)
        return header if header.text == stage or not header.remark else None
    if header.remark:
        return None
    bare, bare_name = ("".join(word for word in words if word not in TIME_WORDS) for words in (header.words, name))
    joined, whole = "".join(header.words), "".join(name)
    if (bare and bare == bare_name) or (whole and joined in (whole, f"{whole}time", f"{whole}zeit")):
        return header
    return None


def resembles_stage(header: Header, stage: str) -> Header | None:
    """The same for looser spellings: "Op10 Saw", "Sawing", "Saw cycle time", "Stage 1 (Saw)"."""
    name = [_stem(word) for word in words_of(stage) if word not in LOOSE_TIME_WORDS]
    words = [_stem(word) for word in (*header.words, *words_of(header.remark)) if word not in LOOSE_TIME_WORDS]
    if not any(map(str.isdigit, name)):
        words = [word for word in words if not word.isdigit()]
    return replace(header, remark="") if name and words == name else None


def _stem(word: str) -> str:
    """One form for cut and cutting, and for laminate and laminating."""
    return word if word.isdigit() else re.sub(r"(?<=..)(?:(.)\1?ing|(.)\2?e?)$", r"\1\2", word)


def position_named(header: Header) -> int | None:
    """The number in a header such as "Stage 2", "p2" or "processing_time_2"."""
    rest = [word for word in header.words if word not in LOOSE_TIME_WORDS]
    is_numbered = len(rest) == 1 < len(header.words) and rest[0].isdecimal() and not header.remark
    return int(rest[0]) if is_numbered else None


def hints_at_due(header: Header) -> bool:
    text = squash(header.text)
    return any(stem in text for stem in DUE_STEMS) and not any(stem in text for stem in NOT_DUE_STEMS)


def without_unit(header: Header) -> str:
    if header.remark or not _BRACKETS.search(header.text):
        return header.text
    return " ".join(_BRACKETS.sub(" ", header.text).split()) or header.text
