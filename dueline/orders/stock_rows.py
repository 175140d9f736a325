"""From the rows of a stock sheet to materials. A material may have several rows, such as one for each delivery."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, TypeVar

from dueline.orders.cells.dates import has_no_date, written_date
from dueline.orders.cells.durations import DurationReader
from dueline.orders.cells.numbers import as_written, read_count, read_number
from dueline.orders.columns.date_column import DateColumn, DateRules
from dueline.orders.columns.decimal_marks import decimal_marks
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Broken, Cell, Row, Table, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.refusals import CellError, Faults, refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.labels import TOTAL_LABELS
from dueline.orders.vocabulary.stock import WEEKS
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash, word_set, words_of
from dueline.request import Clock

Value = TypeVar("Value")
LEAD_UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 7 * 86_400}
_WEEKS = word_set(WEEKS)
_WORKING = word_set("working, work, workdays, business, arbeitstage, werktage")


@dataclass(slots=True)
class StockEntry:
    """What the rows of one material say, by their numbers."""

    name: str
    row: int
    stocks: dict[int, float] = field(default_factory=dict)
    receipts: dict[int, dict[str, Any]] = field(default_factory=dict)
    lead_times: dict[int, float] = field(default_factory=dict)


class StockRows:
    def __init__(
        self, table: Table, meanings: Meanings, reading: Reading, clock: Clock, lead_unit: int | None, notes: list[str]
    ) -> None:
        self._fields, self._clock, self._notes, self.faults = meanings.fields, clock, notes, Faults()
        dates = self._fields.get("delivery_date")
        days = [row[dates.column] for row in meanings.header_row.below] if dates else []
        numeric = [header for name, header in self._fields.items() if name not in ("material", "delivery_date")]

        def has_dotted_dates() -> bool:
            return any(written.dotted for written in filter(None, map(written_date, days)))

        stated = reading.decimal_mark
        marks = {} if stated else decimal_marks(meanings, numeric, table.separator, has_dotted_dates, notes)
        self._numbers = {
            name: partial(read_number, mark=stated or marks.get(header.column), insist=bool(stated))
            for name, header in self._fields.items()
        }
        if dates:
            start, dates_in = clock.origin and clock.origin.date(), UNIT_SECONDS.get(reading.dates_in or "")
            number, unit = self._numbers["delivery_date"], clock.unit_ms // 1000
            rules = DateRules(start, unit, False, dates_in, reading.date_order, list, number, is_due=False)
            self._dates = DateColumn(dates, days, rules, notes)
        if "lead_time" in self._fields:
            self._lead_unit = self._unit_of(self._fields["lead_time"], lead_unit)

    def entries(self, rows: list[Row]) -> list[StockEntry]:
        """A row without a name is another delivery of the material above it."""
        entries: dict[str, StockEntry] = {}
        entry, totals, remarks = None, [], []
        for row in rows:
            name = self._read(row, "material", _text) or ""
            has_values = any(not is_nothing(row[each.column]) for at, each in self._fields.items() if at != "material")
            is_dated = not has_no_date(self._cell(row, "delivery_date"))
            if squash(name) in TOTAL_LABELS and not is_dated and name[-1].isalpha():
                totals.append(row.number)
            elif not has_values:
                remarks.append(row.number)
            elif name or (entry and is_dated):
                entry = entries.setdefault(name.casefold(), StockEntry(name, row.number)) if name else entry
                assert entry
                self._add(entry, row)
            else:
                self.faults.add(
                    f"Row {row.number}, {self._fields['material']}: the cell is empty, so no material is named."
                )
        for left_out, reason in ((totals, "as totals"), (remarks, "with no stock, delivery or lead time")):
            if left_out:
                self._notes.append(f"Left out {reason}: {rows_named(left_out)}.")
        return list(entries.values())

    def material(self, entry: StockEntry) -> dict[str, Any]:
        """A stock beside a delivery is repeated for each. Stocks without any lie in several places, and add up."""
        stocks = list(entry.stocks.values())
        if not entry.stocks.keys().isdisjoint(entry.receipts):
            stocks = self._agreed(entry, entry.stocks, "stock")
        elif stocks[1:]:
            self._notes.append(f"The stocks of {quoted(entry.name)} were added up: {rows_named(entry.stocks)}.")
        material: dict[str, Any] = {"name": entry.name, "stock": as_written(sum(stocks))}
        if entry.receipts:
            material["receipts"] = list(entry.receipts.values())
        for seconds in self._agreed(entry, entry.lead_times, "lead time"):
            material["lead_time"] = self._in_time_unit(seconds)
        return material

    def _add(self, entry: StockEntry, row: Row) -> None:
        stock, quantity = (self._read(row, name, partial(self._amount, name)) for name in ("stock", "quantity"))
        if not has_no_date(self._cell(row, "delivery_date")):
            at = self._read(row, "delivery_date", self._dates.read)
            if is_nothing(self._cell(row, "quantity")):
                self._complain(row, "quantity", "is empty, so the delivery has no quantity")
            elif quantity and at is not None:
                moment = at.isoformat() if isinstance(at, date) else self._in_time_unit(at)
                entry.receipts[row.number] = {"at": moment, "quantity": as_written(quantity)}
        elif "stock" not in self._fields:
            stock = quantity
        elif quantity:
            self._complain(row, "quantity", "has no delivery date; give one, or count it as stock")
        if stock is not None:
            entry.stocks[row.number] = stock
        if (lead_time := self._read(row, "lead_time", self._seconds)) is not None:
            entry.lead_times[row.number] = lead_time

    def _agreed(self, entry: StockEntry, values: dict[int, float], what: str) -> list[float]:
        if len(different := set(values.values())) > 1:
            self.faults.add(f"{quoted(entry.name)} has more than one {what}, in {rows_named(values)}; make them agree.")
        return list(different)[:1]

    def _amount(self, name: str, cell: Cell) -> float:
        return read_count(self._numbers[name], cell)

    def _seconds(self, cell: Cell) -> float:
        reader = DurationReader(self._numbers["lead_time"], minutes_first=False)
        if isinstance(cell, str) and (last := words_of(cell)[-1:]) and last[0] in _WEEKS and cell[0].isdigit():
            return reader.seconds(cell[: -len(last[0])].strip(), LEAD_UNITS["weeks"])
        return reader.seconds(cell, self._lead_unit)

    def _unit_of(self, header: Header, given: int | None) -> int:
        """In purchasing, a lead time with no unit is in days."""
        words = words_of(header.text)
        if not _WORKING.isdisjoint(words):
            self._notes.append(f"The lead times in {header} were read as days on the calendar, with weekends counted.")
        in_words = (LEAD_UNITS["weeks"] if word in _WEEKS else UNIT_SECONDS.get(word) for word in words[1:])
        if unit := given or header.unit_seconds or next(filter(None, in_words), None):
            return unit
        if header.remark and _WORKING.isdisjoint(words):
            raise refusal(
                f"The unit of {header} is not clear; set `lead_time_in` to {some(LEAD_UNITS)}.", "lead_time_in"
            )
        self._notes.append(f"Plain numbers in {header} were read as days. If they are not, set `lead_time_in`.")
        return LEAD_UNITS["days"]

    def _in_time_unit(self, seconds: float) -> float:
        return as_written(min(seconds, 1e15) * 1000 / self._clock.unit_ms)

    def _cell(self, row: Row, name: str) -> Cell:
        return row[self._fields[name].column] if name in self._fields else ""

    def _read(self, row: Row, name: str, read: Callable[[Cell], Value]) -> Value | None:
        try:
            return None if is_nothing(cell := self._cell(row, name)) else read(cell)
        except CellError as error:
            self._complain(row, name, str(error), error.setting)
            return None

    def _complain(self, row: Row, name: str, reason: str, setting: str | None = None) -> None:
        cell = self._cell(row, name)
        shown = quoted(cell) if cell != "" else "the cell"
        self.faults.add(f"Row {row.number}, {self._fields[name]}: {shown} {reason}.", setting)


def _text(cell: Cell) -> str:
    if isinstance(cell, Broken):
        raise CellError(cell.reason)
    return text_of(cell)
