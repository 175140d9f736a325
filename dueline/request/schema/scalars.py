"""Numbers, names and times of day, read from JSON values. A ValueError's text follows the field's name."""

import re

from dueline.calendars import DAY, SECOND
from dueline.numerals import values_by_mark
from dueline.request.errors import shown
from dueline.request.limits import MAX_NAME_LENGTH

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_LONGEST_NUMBER = 64
_WHOLE = re.compile(r"[+-]?\d+", re.ASCII)
_TIME_OF_DAY = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?", re.ASCII)


def number_in(value: object) -> float | None:
    """The number that a value is or spells, or None if it is something else."""
    if type(value) is int or type(value) is float:
        return value
    if not isinstance(value, str) or len(value) > _LONGEST_NUMBER:
        return None
    text = value.strip()
    if _WHOLE.fullmatch(text):
        return int(text)
    values = values_by_mark(text)
    if "," in text and len(set(values.values())) > 1:
        raise ValueError(
            f"is ambiguous: {shown(value)} could be {text.replace(',', '')} or {text.replace(',', '.')}; "
            "send it as a JSON number"
        )
    # A point is always the decimal mark, so only a text with a comma is read the other way.
    return values.get(".", values.get(",") if "," in text else None)


def number_between(value: object, least: float, most: float) -> float:
    number = number_in(value)
    if number is None or not least <= number <= most:
        raise ValueError(f"must be a number from {least:,} to {most:,}, not {shown(value)}")
    return number


def whole_number_between(value: object, least: int, most: int) -> int:
    number = number_in(value)
    if number is None or not least <= number <= most or number != int(number):
        raise ValueError(f"must be a whole number from {least:,} to {most:,}, not {shown(value)}")
    return int(number)


def label(value: object) -> str:
    """An id or a name. Integers are taken as their digits, since many systems number their orders and machines."""
    if type(value) is int or (type(value) is float and value.is_integer() and abs(value) < 2**53):
        value = str(int(value))
    if not isinstance(value, str):
        raise ValueError(f"must be text or an integer, not {shown(value)}")
    if len(value) > MAX_NAME_LENGTH:
        raise ValueError(f"must be at most {MAX_NAME_LENGTH} characters long")
    return value


def name(value: object) -> str:
    text = value if type(value) is str and len(value) <= MAX_NAME_LENGTH else label(value)
    if not text or text.isspace():
        raise ValueError("must not be blank")
    return text


def flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        return value.strip().lower() == "true"
    raise ValueError(f"must be true or false, not {shown(value)}")


def weekday(value: object) -> int:
    """Days since Monday."""
    text = value.strip().lower() if isinstance(value, str) else None
    for names in (DAYS, _DAY_NAMES):
        if text in names:
            return names.index(text)
    raise ValueError(f"must be one of {', '.join(DAYS)}, not {shown(value)}")


def time_of_day(value: object) -> int:
    """Milliseconds since midnight."""
    parts = _TIME_OF_DAY.fullmatch(value.strip()) if isinstance(value, str) else None
    if parts:
        milliseconds = ((int(parts[1]) * 60 + int(parts[2])) * 60 + int(parts[3] or 0)) * SECOND
        if milliseconds <= DAY:
            return milliseconds
    raise ValueError(f'must be a time of day from "00:00" to "24:00", not {shown(value)}')


def zero_if_none(value: object) -> object:
    """Not `value or 0`, which would let false and empty lists through."""
    return 0 if value is None else value
