"""Processing times: plain numbers, clock times, numbers with units, and ISO 8601."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta

from dueline.orders.cells.numbers import plain, readings
from dueline.orders.cells.units import NO_UNIT, TimeUnit, unit_of, unit_words
from dueline.orders.files.table import Broken, Cell
from dueline.orders.refusals import CellError
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash
from dueline.request.clock import make_clock

_CLOCK = re.compile(
    r"(?:(?P<days>\d+)(?: ?(?P<word>[^\W\d]+)[.,]? ?|[. ](?=\d+:\d+:)))?"
    r"(?P<first>\d+):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?(?: ?(?P<unit>[^\W\d]+)\.?)?"
)
_IN_SECONDS = make_clock("seconds", None, None)
_AMOUNT = re.compile(r"(\d[\d.,]*(?: \d{3})?) ?([^\W\d]+)\.?,? ?(?:and )?")
_WITH_BASIS = re.compile(r"(\d[\d.,]*) ?([^\W\d].*)")
_NOT_A_DURATION = "is not a duration; write a number, 1:30 or 1h 30min, or leave it empty to skip the stage"
_MAX_LENGTH = 60


@dataclass(slots=True)
class DurationReader:
    number: Callable[[Cell], float]
    minutes_first: bool | None
    """Whether 1:30 is minutes and seconds; None where it could be either."""
    saw_short_clock: bool = False
    saw_days: bool = False

    def seconds(self, cell: Cell, unit_seconds: float) -> float:
        seconds = self._signed_seconds(cell, unit_seconds)
        if seconds < 0:
            raise CellError("is negative, which a duration cannot be")
        return seconds

    def _signed_seconds(self, cell: Cell, unit_seconds: float) -> float:
        if isinstance(cell, timedelta):
            return cell.total_seconds()
        if isinstance(cell, time):
            return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
        if isinstance(cell, date):
            raise CellError("is a date, not a duration; a spreadsheet may have turned a number such as 1.5 into one")
        if isinstance(cell, Broken) or readings(cell):
            self.saw_days |= unit_seconds == 86_400
            return self.number(cell) * unit_seconds
        if not isinstance(cell, str) or len(cell) > _MAX_LENGTH:
            raise CellError(_NOT_A_DURATION)
        # In a header, 時間 may just mean "time"; after a number it is hours.
        text = " ".join(plain(cell).lower().replace("時間", "h").replace("시간", "h").split())
        if clock := _CLOCK.fullmatch(text):
            return self._clock(clock)
        if re.match(r"p[t\d]", text):
            try:
                return _IN_SECONDS.exact_duration(text) / 1000
            except ValueError:
                raise CellError(_NOT_A_DURATION) from None
        return self._amounts(text)

    def _clock(self, clock: re.Match[str]) -> float:
        unit = UNIT_SECONDS.get(squash(clock["unit"] or ""))
        if (clock["word"] and UNIT_SECONDS.get(squash(clock["word"])) != 86_400) or (
            clock["unit"] and unit not in (60, 3600)
        ):
            raise CellError(_NOT_A_DURATION)
        first, second = int(clock["first"]), int(clock["second"])
        fraction = float("0." + clock["fraction"][1:]) if clock["fraction"] else 0
        days = int(clock["days"] or 0) * 86_400
        if clock["third"]:
            return days + first * 3600 + second * 60 + int(clock["third"]) + fraction
        minutes_first = self.minutes_first
        if unit or days or clock["fraction"]:
            minutes_first = unit == 60 or bool(clock["fraction"])
        elif minutes_first is None and (first or second):
            raise CellError("could be hours:minutes or minutes:seconds; end the column's header with (h:mm) or (mm:ss)")
        else:
            self.saw_short_clock = True
        return first * 60 + second + fraction if minutes_first else days + first * 3600 + second * 60

    def _amounts(self, text: str) -> float:
        total, position, last_unit = 0.0, 0, 0
        while amount := _AMOUNT.match(text, position):
            unit = UNIT_SECONDS.get(squash(amount[2]))
            if unit is None or (last_unit and unit >= last_unit):
                raise CellError(_NOT_A_DURATION)
            total += self.number(amount[1]) * unit
            position, last_unit = amount.end(), unit
            self.saw_days |= unit == 86_400
        rest = text[position:]
        if last_unit == 3600 and re.fullmatch(r"[0-5]\d", rest):
            return total + int(rest) * 60
        if rest or not last_unit:
            raise CellError(_NOT_A_DURATION)
        return total


def split_unit(cell: Cell) -> tuple[Cell, TimeUnit]:
    """The number and the unit of "30 s/pc" or "120 pcs/h". Any other cell is left whole."""
    found = _WITH_BASIS.fullmatch(cell) if isinstance(cell, str) and len(cell) <= _MAX_LENGTH else None
    unit = unit_of(unit_words(found[2])) if found else None
    return (found[1], unit) if found and unit and unit.basis else (cell, NO_UNIT)


def looks_like_duration(cell: Cell) -> bool:
    if readings(cell) or readings(split_unit(cell)[0]):
        return True
    try:
        DurationReader(lambda _: 1.0, minutes_first=False).seconds(cell, 1)
    except CellError:
        return False
    return True
