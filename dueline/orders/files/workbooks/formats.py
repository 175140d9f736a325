"""What a number means under its cell's format: a duration, a date and time, or an id with leading zeros."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache

from dueline.orders.files.table import Broken, Cell, Formatted, text_of
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash

Restyle = Callable[[float], Cell | None]
"""What a number means in a given cell format, or None where calamine has it right."""

DAYS_OF_NO_DURATION = 20_000
"""Under a format that shows only the time, a number beyond this is a date in 1954 or later."""
_LITERAL = r'"[^"]*"|\\.'
_BUILT_IN_CLOCKS = {18: "h", 19: "h", 20: "h", 21: "h", 22: "d h", 45: "s", 46: "h", 47: "s"}


def epoch_of(*, from_1904: bool) -> datetime:
    return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)


def built_in_formats(epoch: datetime) -> dict[int, Restyle | None]:
    return {number: restyle_for(code, epoch) for number, code in _BUILT_IN_CLOCKS.items()}


def restyled(number: float, restyle: Restyle | None) -> Cell | None:
    try:
        return restyle(number) if restyle else None
    except (OverflowError, ValueError):
        return Broken(text_of(number), "is too large for the cell's date or time format")


@lru_cache(maxsize=256)
def restyle_for(format_code: str, epoch: datetime) -> Restyle | None:
    section = format_code[:255].split(";")[0]
    bare = re.sub(rf"{_LITERAL}|[_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm", "", section.lower())
    has_day, has_clock = re.search("[dy]", bare), re.search(r"[hs]|\[m", bare)
    if has_clock:
        # A clock format hides whole days, and calamine turns a midnight into a bare date, which means the day's end.
        def clock(days: float) -> Cell:
            elapsed = timedelta(milliseconds=round(days * 86_400_000))
            is_date = days > (366 if has_day else DAYS_OF_NO_DURATION)
            return epoch + timedelta(seconds=round(days * 86_400)) if is_date else elapsed

        return clock
    if has_day:
        return None
    if padded := re.fullmatch(rf"((?:{_LITERAL}|-)*)(0+)", section):
        prefix, digits = re.sub(r'["\\]', "", padded[1]), len(padded[2])
        if prefix or digits > 1:
            return lambda number: Formatted(number, f"{prefix}{number:0{digits}.0f}") if number.is_integer() else None
    unit = squash("".join(re.findall(_LITERAL, section)))
    if unit in UNIT_SECONDS:
        return lambda number: timedelta(seconds=number * UNIT_SECONDS[unit])
    return None
