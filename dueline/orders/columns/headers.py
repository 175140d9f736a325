"""What a header says: its name, and the unit or format that stands beside the name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import dropwhile

from dueline.orders.cells.units import NO_UNIT, TimeUnit, unit_of, unit_words
from dueline.orders.files.table import Cell, column_letter, quoted, text_of
from dueline.orders.vocabulary.headers import LOOSE_TIME_WORDS, QUANTITY_WORDS, RATE_WORDS, TIME_WORDS
from dueline.orders.vocabulary.units import MEASURES, ORDER_WORDS, PER_WORDS, UNIT_SECONDS, UNIT_SPELLINGS
from dueline.orders.vocabulary.words import squash, words_of

_BRACKETS = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")
_CLOCK_FORMAT = re.compile(r"\b(?:(?P<hours>hh?:mm(?::ss)?|h(?:ou)?rs?:min(?:ute)?s?)|mm?:ss|min:sec)\b", re.IGNORECASE)
_DATE_FORMATS = {"dmy": r"(dd?|tt|jj)\W?mm?\W?[yja]{2}", "mdy": r"mm?\W?dd?\W?yy", "ymd": r"yy\W?mm\W?dd"}
_PERSON = r"(?<![a-z])(?:person|personen|man|mann|operator|worker|head)"
_HOUR = r"(?:[ _/-]|and|per)*(?=(?:h|hours?|hrs?|stunden?|min|minutes?)\b)"
_PER_PERSON = re.compile(rf"{_PERSON}{_HOUR}|(?:/ ?|per ){_PERSON}\b(?!{_HOUR})", re.IGNORECASE)
_CHILD_TABLE = re.compile(r" \((Operations|Items|Time Logs)\)$")
_LONGEST_HEADER = 200
_CELLS_JUDGED = 50
_IN_A_UNIT = {"/", *UNIT_SECONDS, *MEASURES, *PER_WORDS, *ORDER_WORDS, *UNIT_SPELLINGS}
_BESIDE_A_UNIT = (LOOSE_TIME_WORDS - {"std", "t", "p", "pt"}) | {"en", "decimal"}


@dataclass(frozen=True)
class Header:
    """A column: what its header says, and some of its values."""

    column: int
    text: str
    words: tuple[str, ...]
    """The name alone, without unit, format or brackets."""
    unit: TimeUnit = NO_UNIT
    minutes_first: bool | None = None
    """Whether it says that 1:30 is minutes and seconds."""
    date_order: str | None = None
    in_utc: bool = False
    remark: str = ""
    """Bracketed text that is no time unit, such as kg."""

    per_person: bool = False
    path: str = ""
    """The table that the column comes from, as in "Work Orders/Work Center" and "Time (Operations)"."""
    offset: int = 0
    """For a column of the routings, the number of the orders' columns before it."""
    sample: Sequence[Cell] = field(default=(), compare=False)

    @property
    def unit_seconds(self) -> int | None:
        return self.unit.seconds

    @property
    def in_routes(self) -> bool:
        return self.offset > 0

    @property
    def letter(self) -> str:
        return column_letter(self.column - self.offset)

    @property
    def by_letter(self) -> str:
        return f"{'routes ' * self.in_routes}column {self.letter}"

    @cached_property
    def name(self) -> str:
        return "".join(self.words)

    @cached_property
    def key(self) -> str:
        return squash(self.text)

    @cached_property
    def last_part(self) -> str:
        return squash(_parts(self.text)[-1])

    @property
    def is_distinct(self) -> bool:
        return len(set(self.sample)) == len(self.sample) > 0

    def says(self, words: frozenset[str]) -> bool:
        return not words.isdisjoint(self.words)

    def texts(self) -> set[str]:
        return {text_of(cell)[:100] for cell in self.sample}

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        cells = self.sample[:_CELLS_JUDGED]
        return sum(bool(test(cell)) for cell in cells) > len(cells) / 2

    def wholly(self, test: Callable[[Cell], object]) -> bool:
        return bool(self.sample) and all(map(test, self.sample))

    def __hash__(self) -> int:
        """Headers are looked up for every cell, and hashing all their fields is slow."""
        return self.column

    def __str__(self) -> str:
        text = f" ({quoted(self.text)[1:-1]})" if self.text else ""
        return f"column {self.letter}{text}{' of the routings' * self.in_routes}"


def _parts(text: str) -> list[str]:
    """Odoo writes the path to a field with slashes, and SQL tools write table.column."""
    return re.split(r"[/.](?=\w)", _BRACKETS.sub("", text))


def read_header(column: int, text: str) -> Header:
    text = " ".join(text[:_LONGEST_HEADER].split())
    clock = _CLOCK_FORMAT.search(text)
    name, persons = _PER_PERSON.subn("", _CHILD_TABLE.sub("", _CLOCK_FORMAT.sub("", text)))
    path = table[1] if (table := _CHILD_TABLE.search(text)) else "/".join(_parts(text)[:-1])
    minutes_first = clock["hours"] is None if clock else None
    header = Header(column, text, (), minutes_first=minutes_first, per_person=persons > 0, path=path)
    for bracket in _BRACKETS.findall(name):
        words = list(dropwhile(_BESIDE_A_UNIT.__contains__, unit_words(bracket)))
        words = words if unit_of(words) else [word for word in words if word not in _BESIDE_A_UNIT]
        if words[1:] and words[0] == "std" and words[1] in UNIT_SECONDS:
            # Before a unit it is "standard"; alone it is German for hours.
            words = words[1:]
        order = next((order for order, form in _DATE_FORMATS.items() if re.search(form, bracket.lower())), None)
        if not order and (unit := unit_of(unit_words(bracket)) or unit_of(words)):
            header = replace(header, unit=header.unit.completed_by(unit))
        elif order or words in (["utc"], ["gmt"]):
            header = replace(header, date_order=order, in_utc=not order)
        elif words:
            header = replace(header, remark=bracket)
    words, unit = _split_off_basis(unit_words(_BRACKETS.sub(" ", name)))
    header = replace(header, unit=header.unit.completed_by(unit))
    header = replace(header, path="") if unit.basis else header
    if header.unit.basis == "rate":
        words = [word for word in words if word not in RATE_WORDS]
    if words[-1:] in (["utc"], ["gmt"]):
        header, words = replace(header, in_utc=True), words[:-1]
    # After an English word, "Std" is a standard and not German for hours.
    if words and header.unit_seconds is None and words[-2:] not in (["prod", "std"], ["run", "std"], ["labor", "std"]):
        # "Min" in front is more often a minimum, and a single letter in front is no unit.
        if words[-1] in UNIT_SECONDS and (len(words) > 1 or len(words[0]) > 2):
            header, words = _in_unit(header, words[-1]), words[:-1]
            words = words[:-1] if words[-1:] in (["in"], ["en"]) else words
        elif len(words[0]) > 3 and words[0] in UNIT_SECONDS:
            header, words = _in_unit(header, words[0]), words[1:]
    return replace(header, words=tuple(words))


def _in_unit(header: Header, word: str) -> Header:
    return replace(header, unit=replace(header.unit, seconds=UNIT_SECONDS[word]))


def _split_off_basis(words: list[str]) -> tuple[list[str], TimeUnit]:
    """Takes "min/pc", "per piece" or "parts per hour" out of a name."""
    for length in (4, 3, 2, 1):
        for start in range(len(words) - length + 1):
            span = words[start : start + length]
            # Outside brackets, "Order/Item" is no time per item, and "Cost per hour" is no rate.
            is_known = all(word in _IN_A_UNIT or word.isdecimal() for word in span)
            follows_time = span[0] != "/" or (start > 0 and words[start - 1] in TIME_WORDS)
            if is_known and follows_time and (unit := unit_of(span)) and unit.basis:
                return [word for word in (*words[:start], *words[start + length :]) if word != "/"], unit
    return [word for word in words if word != "/"], NO_UNIT


def measure_named(header: Header) -> str | None:
    """What a column of quantities says that it counts: "Length (m)", "Metres", "Qty pcs"."""
    words = [word for word in words_of(header.text) if word not in QUANTITY_WORDS]
    return None if header.unit.basis or not words else MEASURES.get(words[-1])


def could_name(headers: list[Header], stage: str) -> list[Header]:
    """A quick first look, since a thousand stages may face a thousand headers."""
    longest = sorted((stem(word) for word in words_of(stage) if word not in LOOSE_TIME_WORDS), key=len)[-2:] or [""]
    return [header for header in headers if longest[0] in header.key and longest[-1] in header.key]


def beside_stage(header: Header, stage: str) -> Header | None:
    """What is left of a header such as "Laser set-up" without the stage's name."""
    name, words = [stem(word) for word in words_of(stage)], [stem(word) for word in header.words]
    for start in range(len(words) - len(name) + 1 if name else 0):
        if words[start : start + len(name)] == name:
            return replace(header, words=header.words[:start] + header.words[start + len(name) :])
    return None


def as_stage(header: Header, stage: str) -> Header | None:
    """The header as that stage's column, if it names the stage."""
    name = words_of(stage)
    if header.text == stage or (name and squash(_BRACKETS.sub("", header.text)) == "".join(name)):
        ends_in_unit = bool(name) and name[-1] in UNIT_SECONDS and not header.unit.basis
        if ends_in_unit and header.words == tuple(name[:-1]) and (len(name[-1]) == 1 or not header.words):
            # In a stage called "Line D" or "Tag", the last word is no unit.
            header = replace(header, unit=NO_UNIT)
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
    name = [stem(word) for word in words_of(stage) if word not in LOOSE_TIME_WORDS]
    words = [stem(word) for word in (*header.words, *words_of(header.remark)) if word not in LOOSE_TIME_WORDS]
    if not any(map(str.isdigit, name)):
        words = [word for word in words if not word.isdigit()]
    return replace(header, remark="") if name and words == name else None


def stem(word: str) -> str:
    """One form for cut and cutting, and for laminate and laminating."""
    return word if word.isdigit() else re.sub(r"(?<=..)(?:(.)\1?ing|(.)\2?e?)$", r"\1\2", word)


def position_named(header: Header) -> int | None:
    """The number in a header such as "Stage 2", "p2" or "processing_time_2"."""
    rest = [word for word in header.words if word not in LOOSE_TIME_WORDS]
    is_numbered = len(rest) == 1 < len(header.words) and rest[0].isdecimal() and not header.remark
    return int(rest[0]) if is_numbered else None


def stage_name(header: Header) -> str:
    """The header without its unit, and without the words for time after a name: "Laser run time (h)" is Laser."""
    if header.remark:
        return header.text
    words = list(header.words)
    while words and words[-1] in LOOSE_TIME_WORDS - {"machine", "station", "work"}:
        words.pop()
    text = " ".join(_BRACKETS.sub(" ", header.text).split())
    starts = [found.start() for found in re.finditer(r"[^\W_]+", text)]
    spans = (text[start:end] for start in starts for end in range(start + 1, len(text) + 1))
    # A last single letter is more likely part of the name, as in "Line D".
    keeps_letter = re.search(r" [A-Z]$", text)
    return text if keeps_letter else next((span for span in spans if words_of(span) == words), text or header.text)
