"""Reads the cells of one file under the conventions that the file shows, and says where a bad one is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import TypeVar

from dueline.orders.cells.dates import WrittenDate, written_date
from dueline.orders.cells.labels import priority_level, read_tick
from dueline.orders.cells.lists import amounts
from dueline.orders.cells.numbers import percentage, read_number, readings
from dueline.orders.columns.date_column import DateColumn, DateRules, time_of_day
from dueline.orders.columns.decimal_marks import decimal_marks, mark_for_whole_numbers
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import CLOCK_FIELDS, Meanings
from dueline.orders.files.table import Broken, Cell, Row, Table, is_nothing, quoted, rows_named, text_of
from dueline.orders.refusals import CellError, Faults
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.units import UNIT_SECONDS

Value = TypeVar("Value")
PLANNED_DATES = ("due_date", "release_date", "must_ship_by")
_ENDS_OF_DAYS = ("due_date", "must_ship_by")
_WORDS: dict[str, tuple[Callable[[Cell], object], str]] = {
    "levels": (priority_level, "is not a priority; write 1 for the highest, or a word such as high, normal or low"),
    "amounts": (amounts, "is no list of materials; write it like Steel: 2.5; Bolts: 8"),
    "ticks": (lambda cell: read_tick(text_of(cell)), "is neither yes nor no"),
}


@dataclass(frozen=True, slots=True)
class TimeBase:
    unit_seconds: int = 60
    unit_is_stated: bool = False
    start: date | None = None


class Values:
    def __init__(
        self, table: Table, meanings: Meanings, rows: list[Row], reading: Reading, base: TimeBase, notes: list[str]
    ) -> None:
        self._meanings, self.rows, self._reading, self.base = meanings, rows, reading, base
        self._notes, self._separator = notes, table.separator
        self.faults = Faults()
        self._numeric = [
            *meanings.time_columns(),
            *(meanings.fields[name] for name in (*PLANNED_DATES, "weight") if name in meanings.fields),
        ]
        self._marks = self._decimal_marks(self._numeric, notes)
        self._spelled_as_floats = cache(self._all_end_in_point_zero)
        self._in_percent = cache(self._exceeds_one)
        self.count_reader = cache(self._count_reader)
        self.dates: dict[str, DateColumn] = {
            name: self._date_column(meanings.fields[name], is_due=name in _ENDS_OF_DAYS)
            for name in (*PLANNED_DATES, "actual_start", "actual_end")
            if name in meanings.fields
        }
        self._date_readers = {name: cache(column.read) for name, column in self.dates.items()}

    def cells(self, header: Header) -> list[Cell]:
        return [row[header.column] for row in self.rows]

    def _decimal_marks(self, headers: list[Header], notes: list[str]) -> dict[int, str | None]:
        if stated := self._reading.decimal_mark:
            return {header.column: stated for header in headers}
        return decimal_marks(self._meanings, headers, self._separator, self._has_dotted_dates, notes)

    def number_reader(self, header: Header) -> Callable[[Cell], float]:
        return partial(read_number, mark=self._marks.get(header.column), insist=bool(self._reading.decimal_mark))

    def _count_reader(self, header: Header, *, is_whole: bool = True) -> Callable[[Cell], float]:
        """Quantities are judged apart, so that a column which is not needed has no say over the times."""
        notes: list[str] = []
        mark = self._decimal_marks([*self._numeric, header], notes)[header.column]
        if (
            is_whole
            and not self._reading.decimal_mark
            and (whole := mark_for_whole_numbers(self._meanings, header, self._separator))
        ):
            mark = whole
        else:
            self._notes += [note for note in notes if note not in self._notes]
        return partial(read_number, mark=mark, insist=bool(self._reading.decimal_mark))

    def _has_dotted_dates(self) -> bool:
        return any(written.dotted for written in self._all_dates())

    def _all_end_in_point_zero(self, header: Header) -> bool:
        return all(re.fullmatch(r"\d+\.0", text_of(cell)) for cell in self.cells(header) if not is_nothing(cell))

    def _all_dates(self) -> list[WrittenDate]:
        meanings = self._meanings
        dates = []
        for header in meanings.header_row.headers:
            # A column of part numbers may hold a few that look like dates.
            if header.sample and all(map(written_date, header.sample[:20])):
                dates += [written for cell in set(self.cells(header)) if (written := written_date(cell))]
        return dates

    def _date_column(self, header: Header, *, is_due: bool) -> DateColumn:
        base = self.base
        rules = DateRules(
            base.start,
            base.unit_seconds,
            base.unit_is_stated,
            UNIT_SECONDS.get(self._reading.dates_in or ""),
            self._reading.date_order,
            cache(self._all_dates),
            self.number_reader(header),
            is_due,
        )
        return DateColumn(header, self.cells(header), rules, self._notes)

    def read(self, row: Row, header: Header, read: Callable[[Cell], Value]) -> Value | None:
        try:
            return read(row[header.column])
        except CellError as error:
            self.complain(row, header, str(error), error.setting)
            return None

    def complain(self, row: Row, header: Header, reason: str, setting: str | None = None) -> None:
        cell = row[header.column]
        self.faults.add(f"{self.place(row, header)}: {quoted(cell) if cell != '' else 'the cell'} {reason}.", setting)

    def place(self, row: Row, header: Header | None) -> str:
        if header and header.in_routes:
            return f"Row {row.routes_number}, {header}"
        name = self._meanings.cell(row, "id")
        order = f", order {quoted(name)}" if name != "" and header != self._meanings.fields["id"] else ""
        return f"Row {row.number}{f', {header}' if header else ''}{order}"

    def ambiguous(self) -> dict[str, tuple[Header, Cell]]:
        """For each setting that some cell cannot be read without, the first such cell."""
        found: dict[str, tuple[Header, Cell]] = {}
        readers: dict[Header, Callable[[Cell], object]] = {each: self.number_reader(each) for each in self._numeric}
        readers |= {self._meanings.fields[name]: self.dates[name].read for name in PLANNED_DATES if name in self.dates}
        for header, reader in readers.items():
            for cell in dict.fromkeys(self.cells(header)):
                try:
                    reader(cell)
                except CellError as error:
                    if error.setting:
                        found.setdefault(error.setting, (header, cell))
        return found

    def in_time_unit(self, seconds: float) -> float:
        value = round(seconds, 6) / self.base.unit_seconds
        if not value.is_integer() or abs(value) >= 1e15:
            value = float(f"{value:.15g}")
        return int(value) if value.is_integer() else value

    def text(self, row: Row, header: Header) -> str:
        cell = row[header.column]
        if isinstance(cell, Broken):
            self.complain(row, header, cell.reason)
        text = text_of(cell)
        # Data tools turn a column of whole numbers into 17.0, 18.0 as soon as one cell is empty.
        return text[:-2] if text.endswith(".0") and self._spelled_as_floats(header) else text

    def value(self, row: Row, name: str, header: Header) -> object:
        """The cell as the role's kind of value, other than a duration. None for an empty cell, and for a bad one."""
        kind = ROLES[name].holds
        if kind == "moments":
            return self.moment(row, name)
        if is_nothing(row[header.column]):
            return None
        if kind == "numbers":
            as_number = (
                self.number_reader(header) if name == "weight" else self.count_reader(header, is_whole=name != "size")
            )
            number = self.read(row, header, as_number)
            return int(number) if number is not None and number.is_integer() else number
        if kind == "shares":
            return self.read(row, header, partial(self._share, header))
        if kind not in _WORDS:
            return self.text(row, header)
        reader, reason = _WORDS[kind]
        if (value := reader(row[header.column])) is None:
            self.complain(row, header, reason)
        return value

    def _share(self, header: Header, cell: Cell) -> float:
        share = read_number(percentage(cell), None) / (
            100 if cell != percentage(cell) or self._in_percent(header) else 1
        )
        if not 0 <= share <= 1:
            raise CellError("is not a share from 0 to 100%")
        return share

    def _exceeds_one(self, header: Header) -> bool:
        """A spreadsheet holds 40% as 0.4, whatever the header says."""
        return any(number > 1 for cell in set(self.cells(header)) for number in readings(cell).values())

    def moment(self, row: Row, name: str) -> date | float | None:
        moment = self.read(row, self._meanings.fields[name], self._date_readers[name])
        if isinstance(moment, int | float):
            return self.in_time_unit(max(-1e15, min(moment, 1e15)))
        clock_column = self._meanings.fields.get(CLOCK_FIELDS.get(name, ""))
        if moment is None or clock_column is None or is_nothing(row[clock_column.column]):
            return moment
        clock = self.read(row, clock_column, time_of_day)
        if clock is None or (isinstance(moment, datetime) and moment.time() != time()):
            return moment
        day = date(moment.year, moment.month, moment.day)
        return day if name == "due_date" and clock == timedelta(days=1) else datetime.combine(day, time()) + clock

    def actual(self, row: Row, name: str) -> date | float | None:
        """When work began or ended. Nothing is planned by it, so a bad cell gets a note and fails no file."""
        if name not in self.dates or (self.dates[name].has_dates and self.base.start is None):
            return None
        kept, self.faults = self.faults, Faults()
        moment = self.moment(row, name)
        unreadable, self.faults = self.faults, kept
        note = f"Some times in {self._meanings.fields[name]} could not be read, and were passed over."
        if unreadable and note not in self._notes:
            self._notes.append(note)
        return moment


def settle_midnights(dues: dict[int, date], what: str, notes: list[str]) -> dict[int, date]:
    """Databases print a date as its first instant. If no due date has another time, they are all plain dates."""
    timed = {number: due for number, due in dues.items() if isinstance(due, datetime)}
    midnights = [number for number, due in timed.items() if due.time() == time() and due.tzinfo is None]
    if midnights and len(midnights) == len(timed):
        notes.append(f"No {what} date has a time but 00:00, so each was read as a plain date: the end of that day.")
        return dues | {number: due.date() for number, due in timed.items()}
    if timed and all(due.time() == time() and due.utcoffset() == timedelta() for due in timed.values()):
        notes.append(f"Every {what} time is 00:00 UTC, and was read so. For the end of the day, write the date alone.")
    if midnights:
        notes.append(f"A {what} time of 00:00 was read as the beginning of that day: {rows_named(midnights)}.")
    return dues
