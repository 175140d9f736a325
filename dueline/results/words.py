"""Moments, spans of time and quantities in a planner's words."""

from itertools import pairwise

from dueline.calendars import DAY, SECOND
from dueline.request import Clock
from dueline.shop import QUANTITY_SCALE

UNIT_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h"}

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SPANS = ((DAY, "d"), (3600 * SECOND, "h"), (60 * SECOND, "min"), (SECOND, "s"))


def moment_in_words(clock: Clock, ms: int) -> str:
    if clock.origin is None:
        return f"{clock.unit[:-1]} {clock.number(ms):,.3f}".rstrip("0").rstrip(".")
    # Not strftime, whose names follow the server's locale.
    at = clock.local_time(ms)
    time = at.time().isoformat("seconds" if clock.unit == "seconds" else "minutes")
    return f"{_WEEKDAYS[at.weekday()]} {at.day} {_MONTHS[at.month - 1]} {at.year}, {time}"


def quantity_of(millionths: int) -> float:
    """A size or an amount of material as the user wrote it; an int where it is whole."""
    return millionths / QUANTITY_SCALE if millionths % QUANTITY_SCALE else millionths // QUANTITY_SCALE


def span_in_words(ms: int) -> str:
    """In its largest unit and the next, such as "2 h 5 min"."""
    for (size, unit), (smaller, smaller_unit) in pairwise(_SPANS):
        if ms >= size:
            rest = ms % size // smaller
            return f"{ms // size:,} {unit}" + (f" {rest} {smaller_unit}" if rest else "")
    return f"{ms / SECOND:g} s"
