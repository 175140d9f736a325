"""Due dates and release dates: each column is judged as a whole before any of its cells is read."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from dueline.orders.cells.dates import NOT_A_DATE, WrittenDate, has_no_date, possible_orders, split_clock, written_date
from dueline.orders.cells.durations import DurationReader, looks_like_duration
from dueline.orders.cells.numbers import readings
from dueline.orders.cells.units import UNIT_NAMES
from dueline.orders.columns.headers import Header
from dueline.orders.files.table import Broken, Cell, text_of
from dueline.orders.refusals import CellError
from dueline.orders.vocabulary.headers import WEEK_WORDS
from dueline.orders.vocabulary.words import words_of

_EXCEL_EPOCH = datetime(1899, 12, 30)
_SERIALS_NEAR_START = 5 * 366
_LIKELY_SERIALS = (43_831, 51_136)  # 2020 to 2039
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, slots=True)
class DateRules:
    """What the settings and the rest of the file say about dates."""

    start: date | None
    unit_seconds: int
    unit_is_stated: bool
    dates_in: int | None
    date_order: str | None
    other_dates: Callable[[], list[WrittenDate]]
    number: Callable[[Cell], float]
    is_due: bool


class DateColumn:
    """Reads one column's cells as dates, or as seconds from time 0."""

    def __init__(self, header: Header, cells: list[Cell], rules: DateRules, notes: list[str]) -> None:
        self._header, self._rules, self._notes = header, rules, notes
        self.stated_unit = header.unit_seconds or rules.dates_in
        values = [cell for cell in dict.fromkeys(cells) if not has_no_date(cell)]
        numeric = [cell for cell in values if readings(cell)]
        self._numbers_are = self._kind_of_numbers(numeric)
        spelled = [self._respelled(cell) for cell in values]
        self._written = [written for cell in spelled if (written := self._written_date(cell))]
        self.has_dates = bool(self._written or any(isinstance(cell, date) for cell in spelled)) or (
            self._numbers_are in ("serial", "unix")
        )
        self.has_serials = self._numbers_are == "serial"
        self.has_offsets = bool(numeric) and not self.has_dates
        self._orders = self._settle_order()

    def _note(self, text: str) -> None:
        if (note := f"In {self._header}, {text}") not in self._notes:
            self._notes.append(note)

    def _kind_of_numbers(self, cells: list[Cell]) -> str:
        if not cells or self._header.unit_seconds:
            return "plain"
        texts = [text_of(cell) for cell in cells]
        if all(written_date(text) for text in texts):
            return "year first"
        if all(re.fullmatch(r"[0-3]?\d[0-3]\d20[2-9]\d", text) for text in texts):
            return "year last"
        if self.stated_unit:
            return "plain"
        if all(map(self._is_packed_date, texts)):
            return "packed"
        numbers = [max(readings(cell).values()) for cell in cells]
        if all(1e9 < number < 4e9 or 1e12 < number < 4e12 for number in numbers):
            return "unix"
        low, high = _LIKELY_SERIALS
        if self._rules.start:
            serial = (self._rules.start - _EXCEL_EPOCH.date()).days
            low, high = serial - _SERIALS_NEAR_START, serial + _SERIALS_NEAR_START
        # A few thousand minutes would not all fall into the few years around `start` by chance.
        in_range = sum(low <= number <= high for number in numbers)
        if in_range > 0.8 * len(numbers) and (self._rules.start or not self._rules.unit_is_stated):
            self._serials = (low, high)
            return "serial"
        return "plain"

    def _is_packed_date(self, text: str) -> bool:
        """Six digits count as a date only if they land near `start`, which few numbers do by chance."""
        start, written = self._rules.start, written_date(_unpacked(text))
        if start is None or written is None:
            return False
        return any((day := written.day(order)) and abs((day - start).days) < 730 for order in _ORDER_WORDS)

    def _respelled(self, cell: Cell) -> Cell:
        if not readings(cell):
            return cell
        if self._numbers_are == "packed":
            self._note("numbers were read as dates. If they are not, give their unit in the header, as in Due (min).")
            return _unpacked(text_of(cell))
        if self._numbers_are == "year last":
            digits = text_of(cell).zfill(8)
            return f"{digits[:2]}/{digits[2:4]}/{digits[4:]}"
        return text_of(cell) if self._numbers_are == "year first" else cell

    def _written_date(self, cell: Cell) -> WrittenDate | None:
        return None if readings(cell) and self._numbers_are != "year first" else written_date(cell)

    def _settle_order(self) -> set[str]:
        if stated := self._rules.date_order or self._header.date_order:
            return {stated}
        orders = possible_orders(self._written, self._rules.start)
        unsure = [written for written in self._written if written.order is None and not written.named_month]
        if len(orders) < 2 or all(written.day("dmy") == written.day("mdy") for written in unsure):
            return orders
        if all(written.dotted for written in unsure):
            self._note("dates with dots were read day first. If that is wrong, set `date_order`.")
            return {"dmy"}
        others = [written for written in self._rules.other_dates() if not written.dotted and not written.named_month]
        if len(shown := possible_orders(others, self._rules.start) & orders) == 1:
            self._note(f"dates were read {_ORDER_WORDS[min(shown)]}, like the file's other dates.")
            return shown
        return orders

    def read(self, cell: Cell) -> date | float | None:
        if has_no_date(cell):
            return None
        if isinstance(cell, Broken):
            raise CellError(cell.reason)
        cell = self._respelled(cell)
        moment: date
        if isinstance(cell, date):
            moment = cell
        elif written := self._written_date(cell):
            day = self._day(written)
            # As a due date, 24:00 is what the bare date means, and must not pass for the next day's 00:00.
            ends_the_day = self._rules.is_due and written.clock == timedelta(days=1) and written.zone is None
            moment = day if ends_the_day and not self._header.in_utc else written.on(day)
        elif readings(cell):
            if self._numbers_are == "plain":
                return self._offset(cell)
            moment = self._from_number(cell)
        elif looks_like_duration(cell):
            return self._offset(cell)
        else:
            raise CellError(NOT_A_DATE if self.has_dates or self._rules.start else "is neither a number nor a date")
        if not 1950 <= moment.year <= 2200:
            raise CellError(f"is in the year {moment.year}")
        if self._header.in_utc and isinstance(moment, datetime) and moment.tzinfo is None:
            return moment.replace(tzinfo=UTC)
        return moment

    def _day(self, written: WrittenDate) -> date:
        orders = sorted(self._orders) or ["dmy", "mdy"]
        days = {order: written.day(order, self._rules.start) for order in orders}
        if not self._orders and written.order is None and not written.named_month:
            raise CellError("is in a column with both day-first and month-first dates; make them alike", "date_order")
        found = set(days.values()) - {None}
        if len(found) > 1:
            raise CellError(
                f'could be {days["dmy"]:%d %B %Y} or {days["mdy"]:%d %B %Y}; set `date_order` to "dmy" for the first '
                'or "mdy" for the second',
                "date_order",
            )
        if (day := next(iter(found), None)) is None:
            if self._rules.date_order and written.order is None:
                raise CellError(f'is not a date with `date_order` "{self._rules.date_order}"', "date_order")
            raise CellError("is a day that does not exist")
        if len(written.numbers) == 2:
            self._note("dates without a year were put in the year nearest to `start`.")
        elif orders == ["ymd"] and written.order is None and not self._rules.date_order:
            self._note("dates were read year first. If that is wrong, set `date_order`.")
        return day

    def _offset(self, cell: Cell) -> float:
        is_number = bool(readings(cell))
        if self.has_dates or (self._rules.start and not is_number and ":" in text_of(cell)):
            raise CellError(NOT_A_DATE)
        unit = self.stated_unit or self._rules.unit_seconds
        if is_number and WEEK_WORDS & set(words_of(self._header.text)):
            raise CellError("is a week, which does not say the day; write it like 2027-03-15")
        if is_number and not self.stated_unit:
            since = "`start`" if self._rules.start else "the plan's beginning"
            self._note(f"numbers were read as the time from {since}, in {UNIT_NAMES[unit]}. If not, set `dates_in`.")
        if is_number:
            return self._rules.number(cell) * unit
        return DurationReader(self._rules.number, bool(self._header.minutes_first)).seconds(cell, unit)

    def _from_number(self, cell: Cell) -> date:
        number = self._rules.number(cell)
        if self._numbers_are == "unix":
            self._note("numbers were read as Unix timestamps.")
            return datetime.fromtimestamp(number / 1000 if number > 1e12 else number, UTC)
        if not self._serials[0] <= number <= self._serials[1]:
            raise CellError(NOT_A_DATE)
        self._note("numbers were read as Excel dates. If they are not, give their unit in the header, as in Due (min).")
        if number.is_integer():
            return _EXCEL_EPOCH.date() + timedelta(days=number)
        # Five decimals of a day cannot hold seconds: 0.41667 is 10:00.
        step = 60 if round(number, 5) == number else 1
        return _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400 / step) * step)


def _unpacked(text: str) -> str:
    """270315 with its parts divided. IBM i systems put a 1 before it for the century."""
    if parts := re.fullmatch(r"1(\d\d)(\d\d)(\d\d)", text):
        return "20{}-{}-{}".format(*parts.groups())
    return f"{text[:2]}/{text[2:4]}/{text[4:]}" if re.fullmatch(r"\d{6}", text) else ""


def time_of_day(cell: Cell) -> timedelta:
    if isinstance(cell, Broken):
        raise CellError(cell.reason)
    if isinstance(cell, time | datetime):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta) and timedelta() <= cell <= timedelta(days=1):
        return cell
    text = text_of(cell)[:40]
    if digits := re.fullmatch(r"(\d\d?)(\d\d)", text) or re.fullmatch(r"(\d\d?)(\d\d)(\d\d)", text):
        text = ":".join(digits.groups())
    rest, clock, zone = split_clock(text)
    if rest or clock is None or zone:
        raise CellError("is not a time of day; write it like 14:30")
    return clock
