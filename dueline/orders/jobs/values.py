"""Reads the cells of one file under the conventions that the file shows, and says where a bad one is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import TypeVar

from dueline.orders.cells.dates import WrittenDate, written_date
from dueline.orders.cells.durations import DurationReader
from dueline.orders.cells.numbers import read_number, readings
from dueline.orders.columns.date_column import DateColumn, DateRules, time_of_day
from dueline.orders.columns.decimal_marks import decimal_marks
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import CLOCK_FIELDS, Meanings
from dueline.orders.files.table import Broken, Cell, Row, Table, is_nothing, quoted, rows_named, text_of
from dueline.orders.refusals import CellError, Faults
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash

Value = TypeVar("Value")
_UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86_400: "days"}


@dataclass(frozen=True, slots=True)
class TimeBase:
    unit_seconds: int = 60
    unit_is_stated: bool = False
    start: date | None = None


class Values:
    def __init__(
        self, table: Table, meanings: Meanings, rows: list[Row], reading: Reading, base: TimeBase, notes: list[str]
    ) -> None:
        self._meanings, self._rows, self._reading, self._base = meanings, rows, reading, base
        self._notes = notes
        self.faults = Faults()
        numeric = [
            *meanings.work_columns(),
            *(meanings.fields[name] for name in ("due_date", "release_date", "weight") if name in meanings.fields),
        ]
        marks = dict.fromkeys((header.column for header in numeric), reading.decimal_mark)
        if not reading.decimal_mark:
            marks = decimal_marks(meanings, numeric, table.separator, self._has_dotted_dates, notes)
        self._number = {
            column: partial(read_number, mark=mark, insist=bool(reading.decimal_mark)) for column, mark in marks.items()
        }
        self._missing_times: list[int] = []
        self._spelled_as_floats = cache(self._all_end_in_point_zero)
        self._durations = {
            header.column: DurationReader(self._number[header.column], _minutes_first(header))
            for header in meanings.work_columns()
        }
        self.dates: dict[str, DateColumn] = {
            name: self._date_column(meanings.fields[name], is_due=name == "due_date")
            for name in ("due_date", "release_date")
            if name in meanings.fields
        }

    def _cells(self, header: Header) -> list[Cell]:
        return [row[header.column] for row in self._rows]

    def _has_dotted_dates(self) -> bool:
        return any(written.dotted for written in self._all_dates())

    def _all_end_in_point_zero(self, header: Header) -> bool:
        return all(re.fullmatch(r"\d+\.0", text_of(cell)) for cell in self._cells(header) if not is_nothing(cell))

    def _all_dates(self) -> list[WrittenDate]:
        meanings = self._meanings
        dates = []
        for header in meanings.header_row.headers:
            # A column of part numbers may hold a few that look like dates.
            if (cells := meanings.sample(header)) and all(map(written_date, cells[:20])):
                dates += [written for cell in set(self._cells(header)) if (written := written_date(cell))]
        return dates

    def _date_column(self, header: Header, *, is_due: bool) -> DateColumn:
        base = self._base
        rules = DateRules(
            base.start,
            base.unit_seconds,
            base.unit_is_stated,
            self._reading.date_order,
            cache(self._all_dates),
            self._number[header.column],
            is_due,
        )
        return DateColumn(header, self._cells(header), rules, self._notes)

    def _read(self, row: Row, header: Header, read: Callable[[Cell], Value]) -> Value | None:
        try:
            return read(row[header.column])
        except CellError as error:
            self.complain(row, header, str(error), error.setting)
            return None

    def complain(self, row: Row, header: Header, reason: str, setting: str | None = None) -> None:
        cell = row[header.column]
        self.faults.add(f"{self.place(row, header)}: {quoted(cell) if cell != '' else 'the cell'} {reason}.", setting)

    def place(self, row: Row, header: Header | None) -> str:
        name = self._meanings.cell(row, "id")
        order = f", order {quoted(name)}" if name != "" and header != self._meanings.fields["id"] else ""
        return f"Row {row.number}{f', {header}' if header else ''}{order}"

    def in_time_unit(self, seconds: float) -> float:
        value = round(seconds, 6) / self._base.unit_seconds
        value = float(f"{value:.15g}")
        return int(value) if value.is_integer() else value

    def text(self, row: Row, header: Header) -> str:
        cell = row[header.column]
        if isinstance(cell, Broken):
            self.complain(row, header, cell.reason)
        text = text_of(cell)
        # Data tools turn a column of whole numbers into 17.0, 18.0 as soon as one cell is empty.
        return text[:-2] if text.endswith(".0") and self._spelled_as_floats(header) else text

    def weight(self, row: Row, header: Header) -> float | None:
        if is_nothing(row[header.column]):
            return None
        number = self._read(row, header, self._number[header.column])
        return int(number) if number is not None and number.is_integer() else number

    def duration(self, row: Row, header: Header) -> float | None:
        """In `time_unit`; 0 for a stage that is skipped, and None for a bad cell."""
        if is_nothing(cell := row[header.column]):
            if any(map(str.isalpha, text_of(cell))) or not is_nothing(self._meanings.cell(row, "stage")):
                self._missing_times.append(row.number)
            return 0
        unit = header.unit_seconds or self._meanings.header_row.stated_unit or self._base.unit_seconds
        if units := self._meanings.units.get(header.column):
            stated = UNIT_SECONDS.get(squash(text_of(row[units.column])[:20]))
            if stated is None and any(readings(row[header.column]).values()):
                self.complain(row, units, "is not a time unit, such as s, min or h")
                return None
            unit = stated or unit
        seconds = self._read(row, header, partial(self._durations[header.column].seconds, unit_seconds=unit))
        if seconds is not None and seconds > 1e12:
            self.complain(row, header, "is far too long for a processing time")
            return None
        return None if seconds is None else self.in_time_unit(seconds)

    def moment(self, row: Row, name: str) -> date | float | None:
        moment = self._read(row, self._meanings.fields[name], self.dates[name].read)
        if isinstance(moment, int | float):
            return self.in_time_unit(max(-1e15, min(moment, 1e15)))
        clock_column = self._meanings.fields.get(CLOCK_FIELDS[name])
        if moment is None or clock_column is None or is_nothing(row[clock_column.column]):
            return moment
        clock = self._read(row, clock_column, time_of_day)
        if clock is None or (isinstance(moment, datetime) and moment.time() != time()):
            return moment
        day = date(moment.year, moment.month, moment.day)
        return day if name == "due_date" and clock == timedelta(days=1) else datetime.combine(day, time()) + clock

    def note_assumptions(self) -> None:
        meanings, notes = self._meanings, self._notes
        if missing := sorted(set(self._missing_times)):
            notes.append(f"Where a time is missing, the order skips that stage: {rows_named(missing)}.")
        for header in meanings.work_columns():
            if self._rows and all(map(is_nothing, self._cells(header))):
                notes.append(f"There are no times in {header}, so every order skips that stage.")
            reader = self._durations[header.column]
            if reader.saw_short_clock and header.minutes_first is None:
                notes.append(f"In {header}, 1:30 was read as 1 h 30 min. If it is not, end the header with (mm:ss).")
            if reader.saw_days:
                notes.append(f"In {header}, a day was read as 24 hours of work.")
            if header.remark:
                unit = _UNIT_NAMES[header.unit_seconds or self._base.unit_seconds]
                notes.append(f"In {header}, numbers were read as {unit} for the whole order.")
        if stated := meanings.header_row.stated_unit:
            notes.append(f"Processing times without a unit were read as {_UNIT_NAMES[stated]}, as the title says.")


def _minutes_first(header: Header) -> bool | None:
    if header.minutes_first is not None:
        return header.minutes_first
    # Odoo shows its "Expected Duration" as minutes:seconds, and a header in minutes suggests the same.
    return None if header.unit_seconds in (1, 60) or "expected" in header.words else False


def settle_midnights(dues: dict[int, date], notes: list[str]) -> dict[int, date]:
    """Databases print a date as its first instant. If no due date has another time, they are all plain dates."""
    timed = {number: due for number, due in dues.items() if isinstance(due, datetime)}
    midnights = [number for number, due in timed.items() if due.time() == time() and due.tzinfo is None]
    if midnights and len(midnights) == len(timed) == len(dues):
        notes.append("Every due date has the time 00:00, so they were read as plain dates: due by the end of that day.")
        return {number: due.date() for number, due in timed.items()}
    if timed and all(due.time() == time() and due.utcoffset() == timedelta() for due in timed.values()):
        notes.append("Every due time is 00:00 UTC, and was read so. For the end of the day, write the date alone.")
    if midnights:
        notes.append(f"A due time of 00:00 was read as the beginning of that day: {rows_named(midnights)}.")
    return dues
