"""Reads the cells of one file under the conventions that the file shows, and says where a bad one is."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cache, partial
from typing import TypeVar

from dueline.orders.dates import WrittenDate, written_date
from dueline.orders.durations import DurationReader
from dueline.orders.headers import Header
from dueline.orders.layout import Layout
from dueline.orders.moments import MomentColumn, MomentRules, time_of_day
from dueline.orders.numbers import marks_shown, read_number, readings
from dueline.orders.refusals import CellError, Faults
from dueline.orders.settings import Reading
from dueline.orders.table import Broken, Cell, Row, Table, is_nothing, quoted, rows_named, text_of
from dueline.orders.vocabulary import UNIT_SECONDS, squash

Value = TypeVar("Value")
_UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86_400: "days"}


@dataclass(frozen=True, slots=True)
class TimeBase:
    unit_seconds: int = 60
    unit_is_stated: bool = False
    start: date | None = None


class Values:
    def __init__(
        self, table: Table, layout: Layout, rows: list[Row], reading: Reading, base: TimeBase, notes: list[str]
    ) -> None:
        self._table, self._layout, self._rows, self._reading, self._base = table, layout, rows, reading, base
        self._notes = notes
        self.faults = Faults()
        self._numeric = [
            *layout.work_columns(),
            *(layout.fields[name] for name in ("due_date", "release_date", "weight") if name in layout.fields),
        ]
        self._marks = {header.column: marks_shown(self._cells(header)) for header in self._numeric}
        self._number = {header.column: self._number_reader(header) for header in self._numeric}
        self._durations = {
            header.column: DurationReader(self._number[header.column], _minutes_first(header))
            for header in layout.work_columns()
        }
        self.moments: dict[str, MomentColumn] = {
            name: self._moment_column(layout.fields[name])
            for name in ("due_date", "release_date")
            if name in layout.fields
        }

    def _cells(self, header: Header) -> list[Cell]:
        return [row[header.column] for row in self._rows]

    def _number_reader(self, header: Header) -> Callable[[Cell], float]:
        if self._reading.decimal_mark:
            return partial(read_number, mark=self._reading.decimal_mark, insist=True)
        marks = self._marks[header.column] or set[str]().union(*self._marks.values())
        if not marks and any(len(set(readings(cell).values())) > 1 for cell in self._cells(header)):
            marks = self._marks_elsewhere(header)
            if len(marks) == 1:
                self._notes.append(
                    f'In {header}, "{min(marks)}" was read as the decimal mark. If that is wrong, set `decimal_mark`.'
                )
        return partial(read_number, mark=min(marks) if len(marks) == 1 else None)

    def _marks_elsewhere(self, header: Header) -> set[str]:
        """Weaker evidence, for when no time in the file shows its decimal mark."""
        marks: set[str] = set()
        for other in self._layout.unused():
            cells = [cell for cell in self._layout.sample(other) if isinstance(cell, str)]
            # Amounts have two decimals throughout, which revisions and lists such as 1,2 do not.
            if cells and all(cell[-3:-2] in (".", ",") and readings(cell) for cell in cells):
                marks |= marks_shown(cells)
        if marks or self._table.separator != ",":
            return marks
        # Between commas a point is a decimal point, unless 1.500 stands beside 90 and so looks like thousands.
        texts = [cell for cell in self._cells(header) if isinstance(cell, str) and readings(cell)]
        pointed = [text for text in texts if "." in text]
        padded = any(text.endswith("0") for text in pointed) and len(pointed) < len(texts)
        dotted_dates = any(written.dotted for written in self._all_dates())
        return set() if padded or dotted_dates or any("," in text for text in texts) else {"."}

    def _all_dates(self) -> list[WrittenDate]:
        layout = self._layout
        dates = []
        for header in layout.heading.headers:
            # A column of part numbers may hold a few that look like dates.
            if (cells := layout.sample(header)) and all(map(written_date, cells[:20])):
                dates += [written for cell in set(self._cells(header)) if (written := written_date(cell))]
        return dates

    def _moment_column(self, header: Header) -> MomentColumn:
        base = self._base
        rules = MomentRules(
            base.start,
            base.unit_seconds,
            base.unit_is_stated,
            self._reading.date_order,
            cache(self._all_dates),
            self._number[header.column],
        )
        return MomentColumn(header, self._cells(header), rules, self._notes)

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
        name = self._layout.cell(row, "id")
        order = f", order {quoted(name)}" if name != "" and header != self._layout.fields["id"] else ""
        return f"Row {row.number}{f', {header}' if header else ''}{order}"

    def in_time_unit(self, seconds: float) -> float:
        value = round(seconds, 6) / self._base.unit_seconds
        value = float(f"{value:.15g}")
        return int(value) if value.is_integer() else value

    def text(self, row: Row, header: Header) -> str:
        cell = row[header.column]
        if isinstance(cell, Broken):
            self.complain(row, header, cell.reason)
        return text_of(cell)

    def weight(self, row: Row, header: Header) -> float | None:
        if is_nothing(row[header.column]):
            return None
        number = self._read(row, header, self._number[header.column])
        return int(number) if number is not None and number.is_integer() else number

    def duration(self, row: Row, header: Header) -> float | None:
        """In `time_unit`; 0 for a stage that is skipped, and None for a bad cell."""
        if is_nothing(row[header.column]):
            return 0
        unit = header.unit_seconds or self._layout.heading.stated_unit or self._base.unit_seconds
        if units := self._layout.units.get(header.column):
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
        moment = self._read(row, self._layout.fields[name], self.moments[name].read)
        if isinstance(moment, float):
            return self.in_time_unit(max(-1e15, min(moment, 1e15)))
        clock_column = self._layout.fields.get("due_time") if name == "due_date" else None
        if moment is None or clock_column is None or is_nothing(row[clock_column.column]):
            return moment
        clock = self._read(row, clock_column, time_of_day)
        if clock is None or (isinstance(moment, datetime) and moment.time() != time()):
            return moment
        return datetime.combine(moment, time()) + clock

    def note_assumptions(self) -> None:
        layout, notes = self._layout, self._notes
        for header in layout.work_columns():
            reader = self._durations[header.column]
            if reader.saw_short_clock and header.minutes_first is None:
                notes.append(f"In {header}, 1:30 was read as 1 h 30 min. If it is not, end the header with (mm:ss).")
            if reader.saw_days:
                notes.append(f"In {header}, a day was read as 24 hours of work.")
            if header.remark:
                unit = _UNIT_NAMES[header.unit_seconds or self._base.unit_seconds]
                notes.append(f"In {header}, numbers were read as {unit} for the whole order.")
        if stated := layout.heading.stated_unit:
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
    if midnights:
        notes.append(f"A due time of 00:00 was read as the beginning of that day: {rows_named(midnights)}.")
    return dues
