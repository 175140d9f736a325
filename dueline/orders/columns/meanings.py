"""What each column was taken for, and the questions that every rule asks about a column."""

from dataclasses import dataclass, field
from itertools import chain

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header, field_rank
from dueline.orders.files.table import Cell, Row, column_letter, is_nothing, quoted, some
from dueline.orders.refusals import refusal

CLOCK_FIELDS = {
    "due_date": "due_time",
    "release_date": "release_time",
    "actual_start": "actual_start_time",
    "actual_end": "actual_end_time",
}
"""For each date, the field that holds its time of day where that has a column of its own."""
DETAILS = frozenset(
    [
        *("step_name", "setup_time", "quantity", "base_quantity", "priority", "must_ship_by", "tool", "after"),
        *("parent", "status", "actual_start", "actual_start_time", "actual_end", "actual_end_time", "actual_machine"),
    ]
)
"""Fields that make no row an order. The shop floor wants to see them, so they go into the metadata as well."""
_ROWS_SAMPLED = 500


@dataclass(slots=True)
class Meanings:
    header_row: HeaderRow
    fields: dict[str, Header] = field(default_factory=dict)
    stages: dict[str, Header] = field(default_factory=dict)
    """By stage name. Empty where there is a row per operation."""
    step_pairs: list[tuple[Header, Header]] = field(default_factory=list)
    """Where an order's route runs across its row: each step's work centre and time."""
    of_stage: dict[tuple[str, str], Header] = field(default_factory=dict)
    """By field and stage name: columns such as "Laser set-up"."""
    more_statuses: list[Header] = field(default_factory=list)
    """An export may have the order's status beside the operation's."""
    units: dict[int, Header] = field(default_factory=dict)
    """For a column of times, the column that gives each row's unit."""
    notes: list[str] = field(default_factory=list)
    """The choices that were less than sure."""
    _samples: dict[int, list[Cell]] = field(default_factory=dict)

    @property
    def per_operation(self) -> bool:
        return "stage" in self.fields and "duration" in self.fields

    @property
    def names_work_centres(self) -> bool:
        """Whether the stages stand in the cells, and not in the headers."""
        return self.per_operation or bool(self.step_pairs)

    def work_columns(self) -> list[Header]:
        if self.per_operation:
            return [self.fields["duration"]]
        return [*self.stages.values(), *(time for _, time in self.step_pairs)]

    def columns_of(self, name: str) -> list[Header]:
        """The field's columns: its own, and those that it has for single stages."""
        own = [self.fields[name], *(self.more_statuses if name == "status" else ())] if name in self.fields else []
        return [*own, *(header for (other, _), header in self.of_stage.items() if other == name)]

    def column_at(self, name: str, stage: str) -> Header | None:
        return self.of_stage.get((name, stage)) or self.fields.get(name)

    def main_columns(self) -> list[Header]:
        fields = (header for name, header in self.fields.items() if name not in DETAILS)
        return [*fields, *self.stages.values(), *chain(*self.step_pairs)]

    def unused(self) -> list[Header]:
        return self._without(
            [*self.fields.values(), *self.of_stage.values(), *self.more_statuses, *self.main_columns()]
        )

    def metadata_columns(self) -> list[Header]:
        return self._without(self.main_columns())

    def _without(self, headers: list[Header]) -> list[Header]:
        used = {header.column for header in (*headers, *self.units.values())}
        return [header for header in self.header_row.headers if header.column not in used]

    def cell(self, row: Row, name: str) -> Cell:
        return row[self.fields[name].column] if name in self.fields else ""

    def sample(self, header: Header) -> list[Cell]:
        """Some of the column's values, leaving out lone notes and repeats of the header."""
        if (column := header.column) not in self._samples:
            rows = self.header_row.below[:_ROWS_SAMPLED]
            cells = (row[column] for row in rows if len(row.cells) - row.cells.count("") > 1)
            title = self.header_row.row[column]
            self._samples[column] = [cell for cell in cells if not is_nothing(cell) and cell != title]
        return self._samples[column]

    def holds_durations(self, header: Header) -> bool:
        cells = self.sample(header)[:50]
        return bool(cells) and sum(map(looks_like_duration, cells)) > len(cells) / 2

    def holds_dates(self, header: Header) -> bool:
        cells = self.sample(header)[:50]
        return sum(map(is_date, cells)) > len(cells) / 2

    def ranked(self, name: str) -> list[tuple[tuple[int, int], Header]]:
        """The unused columns whose headers could name the field, the surest first."""
        found = [(rank, header) for header in self.unused() if (rank := field_rank(header, name)) is not None]
        # A template's empty column does not outrank the one that was filled in.
        return sorted(found, key=lambda entry: (not self.sample(entry[1]), entry[0]))

    def only(self, found: list[Header], name: str) -> Header:
        """The one column among those found. Two that differ are refused."""
        first, *others = [header for header in found if self.sample(header)] or found[:1]
        for other in others:
            differs = any(row[first.column] != row[other.column] for row in self.header_row.below)
            if differs or other.unit_seconds != first.unit_seconds:
                choice = first.text if first.text != other.text else f"column {column_letter(first.column)}"
                raise refusal(
                    f"Both {first} and {other} could be {quoted(name)}. Choose one in `columns`, "
                    f"as in {{{quoted(name)}: {quoted(choice)}}}.",
                    "columns",
                )
        return first

    def header_list(self) -> str:
        headers = [quoted(header.text) for header in self.header_row.headers if header.text]
        return f"The headers in row {self.header_row.row.number} are {some(headers, 25)}."
