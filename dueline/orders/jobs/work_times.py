"""How long an operation takes: its time in whatever unit, by the quantity where it is a piece's, plus its set-up."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial

from dueline.orders.cells.durations import DurationReader, split_unit
from dueline.orders.cells.labels import read_status
from dueline.orders.cells.numbers import read_count, readings
from dueline.orders.cells.units import NO_UNIT, UNIT_NAMES, TimeUnit, read_unit, unit_words
from dueline.orders.columns.evidence import rank
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Cell, Row, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.jobs.values import Values
from dueline.orders.refusals import CellError, refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.headers import CYCLE_WORDS, RATE_WORDS, REMAINING_WORDS, TOTAL_WORDS
from dueline.orders.vocabulary.units import PER_WORDS, UNIT_SECONDS
from dueline.shop import Stage

_LONGEST_SECONDS = 1e12


def header_unit(meanings: Meanings, header: Header) -> TimeUnit:
    """What the header and the title say of a column of run times."""
    unit = header.unit.completed_by(TimeUnit(basis="order") if header.says(TOTAL_WORDS) else NO_UNIT)
    return unit.completed_by(meanings.header_row.stated_unit)


def is_cycle_time(meanings: Meanings, header: Header) -> bool:
    """Among several stages, one may itself be called "CT" or "Unit test"."""
    names = [
        name
        for name, other in meanings.stages.items()
        if other.column == header.column and meanings.stages.keys() - {name}
    ]
    own = {word for name in names if len(name) <= 3 or not rank(header, "duration") for word in unit_words(name)}
    return header.says(CYCLE_WORDS - own)


def column_unit(meanings: Meanings, reading: Reading, header: Header) -> TimeUnit:
    """The same, with what the settings or the quantities add where neither says for what a time is."""
    is_cycle = not reading.times_per and is_cycle_time(meanings, header) and meanings.quantities()
    per_piece = TimeUnit(basis="piece") if is_cycle or reading.times_per == "piece" else NO_UNIT
    return header_unit(meanings, header).completed_by(per_piece)


def has_unclear_unit(meanings: Meanings, header: Header) -> bool:
    unit = header_unit(meanings, header)
    is_rate = header.says(RATE_WORDS) and not unit.seconds and not any(map(header.text.__eq__, meanings.stages))
    has_units = unit.basis == "rate" or header.column in meanings.units
    return not has_units and (is_rate or bool({"/", *PER_WORDS} & set(unit_words(header.remark))))


class WorkTimes:
    def __init__(self, meanings: Meanings, values: Values, reading: Reading) -> None:
        self._meanings, self._values, self._reading = meanings, values, reading
        self._plain_seconds = UNIT_SECONDS[reading.times_in] if reading.times_in else values.base.unit_seconds
        self._readers = {
            header: DurationReader(values.number_reader(header), minutes_first(header))
            for header in meanings.time_columns()
        }
        self._quantity = cache(self._find_quantity)
        self._units = {header: header_unit(meanings, header) for header in meanings.work_columns()}
        self._whole_units = {header: column_unit(meanings, reading, header) for header in self._units}
        self._read_before: dict[tuple[Header, Cell, Cell], tuple[float, TimeUnit]] = {}
        self._setups = meanings.columns_of("setup_time")
        self._missing: set[int] = set()
        self._ticked_off: set[int] = set()
        self._only_setups: set[int] = set()
        self._seen: defaultdict[str, dict[Header, None]] = defaultdict(dict)
        """For each thing that gets a note, the columns where it was met."""
        self._check_times_per()

    @property
    def are_remaining(self) -> bool:
        """Whether the times leave out the work that is done."""
        return any(header.says(REMAINING_WORDS) for header in (*self._units, *self._seen["quantity"]))

    @property
    def quantities_used(self) -> set[int]:
        return {header.column for header in self._seen["quantity"]}

    def _check_times_per(self) -> None:
        stated = self._reading.times_per
        if stated == "piece":
            self._quantity("pieces", None)
        said = {"piece" if unit.needs_quantity else unit.basis for unit in self._units.values()}
        if stated and not said & {None, stated} and (stated == "piece" or self._meanings.quantities()):
            detail = f'`times_per` is "{stated}", but the header of every column of times says otherwise.'
            raise refusal(detail, "times_per")

    def check_setups_used(self) -> None:
        if self._reading.columns.get("setup_time") and self._seen["set-up rule"] and not self._seen["set-up"]:
            detail = (
                f"The set-up times in {some(self._seen['set-up rule'])} are not used: every stage has its own set-up."
            )
            raise refusal(detail, "columns")

    def _find_quantity(self, measure: str, times: Header | None) -> Header | None:
        if found := self._meanings.quantities(measure):
            header = self._meanings.only(found, "quantity")
            self._meanings.refuse_ties()
            return header
        if self._reading.times_per == "order" or (times and self._meanings.is_off("quantity")):
            return None
        raise refusal(
            f"The times {f'in {times} ' if times else ''}depend on a number of {measure}, but no column was found for "
            f'it. Name it in `columns`, as in {{"quantity": "its header"}}, or say that each order is one piece with '
            f'{{"quantity": null}}. {self._meanings.header_list()}',
            "columns",
        )

    def has_time(self, row: Row, header: Header, centre: Header) -> bool:
        """Whether the row of an operation holds a run time or a set-up."""
        cells = [row[column.column] for column in (header, *self._setups)]
        if is_nothing(cells[0]) and not is_nothing(row[centre.column]):
            self._missing.add(row.number)
        return not all(is_nothing(cell) or not text_of(cell).strip("0.,:") for cell in cells)

    def time(self, row: Row, header: Header, stage: Stage, order: list[Row]) -> float | None:
        """In `time_unit`; 0 for a stage that is skipped, and None for a bad cell."""
        cell = row[header.column]
        if isinstance(cell, str) and not cell[:1].isdigit() and read_status(cell[:100]) == "done":
            self._ticked_off.add(row.number)
            return 0
        if is_nothing(cell) and any(map(str.isalpha, text_of(cell))):
            self._missing.add(row.number)
        run, has_pieces = (0.0, True) if is_nothing(cell) else self._run_seconds(row, header, order)
        setup = self._setup_seconds(row, header, stage) if has_pieces else 0
        if run is None or setup is None:
            return None
        if run and (crew := self._meanings.fields.get("crew")):
            run /= self._amount(row, crew, [], required=False) or 1
        if run + setup > _LONGEST_SECONDS:
            self._values.complain(row, header, "is far too long for a processing time")
            return None
        if setup and not run:
            self._only_setups.add(row.number)
        return self._values.in_time_unit(run + setup)

    def _run_seconds(self, row: Row, header: Header, order: list[Row]) -> tuple[float | None, bool]:
        """The seconds, and whether there is anything to make."""
        units = self._meanings.units.get(header.column)
        key = header, row[header.column], row[units.column] if units else ""
        # Only good cells are remembered, so a bad one is complained of in each of its rows.
        if (found := self._read_before.get(key) or self._read_time(row, header)) is None:
            return None, True
        seconds, unit = self._read_before[key] = found
        if not seconds or not unit.needs_quantity:
            return seconds, True
        pieces = self._pieces(row, header, unit, order)
        return None if pieces is None else seconds * pieces, pieces != 0

    def _read_time(self, row: Row, header: Header) -> tuple[float, TimeUnit] | None:
        """The cell's seconds before any quantity, and its unit."""
        number, own = split_unit(row[header.column])
        if (in_row := self._row_unit(row, header, number)) is None:
            return None
        unit = own.completed_by(in_row).completed_by(self._whole_units[header])
        seconds = self._values.read(row, header, lambda _: self._seconds(number, header, unit))
        return None if seconds is None else (seconds, unit)

    def _row_unit(self, row: Row, header: Header, number: Cell) -> TimeUnit | None:
        units = self._meanings.units.get(header.column)
        if units is None:
            return NO_UNIT
        unit = read_unit(text_of(row[units.column]))
        if unit is None and number is row[header.column] and any(readings(number).values()):
            self._values.complain(row, units, "is not a time unit, such as s, min or h")
            return None
        return unit or NO_UNIT

    def _seconds(self, cell: Cell, header: Header, unit: TimeUnit) -> float:
        reader = self._readers[header]
        if unit.seconds is None and any(readings(cell).values()):
            self._seen["no unit"][header] = None
        if unit.basis != "rate":
            return reader.seconds(cell, unit.seconds or self._plain_seconds) / unit.amount
        if (rate := reader.number(cell)) < 0:
            raise CellError("is negative, which a rate cannot be")
        reader.saw_days |= unit.seconds == 86_400
        return (unit.seconds or self._plain_seconds) / rate if rate else 0

    def _pieces(self, row: Row, times: Header, unit: TimeUnit, order: list[Row]) -> float | None:
        header = self._quantity(unit.measure, times)
        if header is None:
            return 1
        self._seen["quantity"][header] = self._seen["multiplied"][times] = None
        pieces = self._amount(row, header, order, required=True)
        base = self._meanings.fields.get("base_quantity")
        if pieces is None or base is None or unit.basis == "rate":
            return pieces
        self._seen["base"][base] = None
        return pieces / (self._amount(row, base, [], required=False) or 1)

    def _amount(self, row: Row, header: Header, order: list[Row], *, required: bool) -> float | None:
        """An order's quantity may stand in its first row alone."""
        source = next((each for each in (row, *order) if not is_nothing(each[header.column])), None)
        if source is None:
            if required:
                self._values.complain(row, header, "gives no quantity, and the time is that of a piece")
            return None
        return self._values.read(source, header, partial(read_count, self._values.count_reader(header)))

    def _setup_seconds(self, row: Row, run: Header, stage: Stage) -> float | None:
        header = self._meanings.column_at("setup_time", stage.name)
        if header is None or is_nothing(row[header.column]):
            return 0
        is_included = run.says(TOTAL_WORDS) and not self._reading.columns.get("setup_time")
        if is_included or _has_setup_rule(stage):
            self._seen["set-up included" if is_included else "set-up rule"][header] = None
            return 0
        self._seen["set-up"][header] = None
        return self.plain_seconds(row, header)

    def plain_seconds(self, row: Row, header: Header) -> float | None:
        """A set-up or a wait comes once, so a unit such as s/pc is the run's alone."""
        if (in_row := self._row_unit(row, header, cell := row[header.column])) is None:
            return None
        stated = (header.unit, in_row, self._meanings.header_row.stated_unit)
        seconds = next((unit.seconds for unit in stated if unit.seconds and not unit.needs_quantity), None)
        return self._values.read(row, header, lambda _: self._seconds(cell, header, TimeUnit(seconds)))

    def notes(self) -> Iterator[str]:
        seen, meanings = {kind: some(headers) for kind, headers in self._seen.items() if headers}, self._meanings
        if "multiplied" in seen:
            base = f", and divided by {seen['base']}" if "base" in seen else ""
            yield f"The times in {seen['multiplied']} were multiplied by the quantity in {seen['quantity']}{base}."
        silent = [each for each, unit in self._units.items() if not unit.basis and each not in self._seen["multiplied"]]
        if silent and not self._reading.times_per and (quantities := self._meanings.quantities()):
            which = f"Times in {some(silent)}" if "multiplied" in seen else "Times"
            yield (
                f"{which} were taken as those of the whole order, and not multiplied by {quantities[0]}. "
                'If they are those of one piece, set `times_per` to "piece".'
            )
        if "no unit" in seen and not self._reading.times_in and not self._values.base.unit_is_stated:
            yield (
                f"Nothing gives the unit of {seen['no unit']}, so numbers were read as "
                f"{UNIT_NAMES[self._plain_seconds]}. If that is wrong, set `times_in`."
            )
        if "crew" not in meanings.fields and (personal := [each for each in self._units if each.per_person]):
            yield f"No column gives a crew, so one person was taken to do the work in {some(personal)}."
        if stated := meanings.header_row.stated_unit.seconds:
            yield f"Processing times without a unit were read as {UNIT_NAMES[stated]}, as the title says."
        if "set-up" in seen:
            yield f"The set-up times in {seen['set-up']} were added to the processing times."
        if "set-up rule" in seen:
            yield f"The set-up times in {seen['set-up rule']} were not added where a stage has its own set-up."
        if "set-up included" in seen:
            yield f"The set-up times in {seen['set-up included']} were taken to be part of the total time."
        if self._only_setups:
            yield f"A set-up with no run time was planned alone: {rows_named(self._only_setups)}."
        if missing := sorted(self._missing - self._only_setups):
            yield f"Where a time is missing, the order skips that stage: {rows_named(missing)}."
        if self._ticked_off:
            yield f"A stage marked as done in place of its time is skipped: {rows_named(self._ticked_off)}."
        for header, reader in self._readers.items():
            yield from self._column_notes(header, reader)

    def _column_notes(self, header: Header, reader: DurationReader) -> Iterator[str]:
        if header in self._units and self._values.rows and not header.sample:
            yield f"There are no times in {header}, so every order skips that stage."
        if reader.saw_short_clock and header.minutes_first is None:
            yield f"In {header}, 1:30 was read as 1 h 30 min. If it is not, give the column (mm:ss) in `units`."
        if reader.saw_days:
            yield f"In {header}, a day was read as 24 hours of work."
        if header.remark:
            yield f"In {header}, {quoted(header.remark)} was not taken for a unit."


def _has_setup_rule(stage: Stage) -> bool:
    return all(machine.setup is not None for machine in stage.machines)


def minutes_first(header: Header) -> bool | None:
    if header.minutes_first is not None:
        return header.minutes_first
    # Odoo shows its "Expected Duration" as minutes:seconds, and a header in minutes or for a piece suggests the same.
    is_short = header.unit_seconds in (1, 60) or (header.unit_seconds is None and header.says(CYCLE_WORDS))
    return None if is_short or "expected" in header.words else False
