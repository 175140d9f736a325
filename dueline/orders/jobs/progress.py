"""What a list's statuses and actual times say is done, under way or called off."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import get_args

from dueline.orders.cells.dates import has_no_date, is_date
from dueline.orders.cells.labels import read_status, read_tick
from dueline.orders.columns.evidence import rank, ticked_state
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Broken, Cell, Row, is_nothing, quoted, some, text_of
from dueline.orders.settings import Reading, State
from dueline.orders.vocabulary.labels import STATUS_LETTERS

CLOSED = ("done", "cancelled")
_OF_OPERATION, _OF_ORDER = 0, 2
"""Groups among the status headers of the vocabulary."""


def furthest(states: list[State]) -> State:
    return max(states, key=get_args(State).index, default="open")


@dataclass(slots=True)
class StatusColumn:
    header: Header
    states: dict[Cell, State | None]
    """For each of its values; None for one that is not known."""
    is_the_orders: bool

    def state(self, row: Row) -> State | None:
        return self.states.get(row[self.header.column])


class Statuses:
    def __init__(self, meanings: Meanings, orders: list[list[Row]], reading: Reading) -> None:
        self._meanings, self._orders, self._given = meanings, orders, reading.statuses
        self.columns = {header: self._column(header) for header in meanings.columns_of("status")}
        of_stages = {header: stage for (name, stage), header in meanings.of_stage.items() if name == "status"}
        self._at_stage = {stage: self.columns[header] for header, stage in of_stages.items()}
        general = [column for header, column in self.columns.items() if header not in of_stages]
        self._of_orders = [column for column in general if column.is_the_orders]
        self._of_rows = [column for column in general if not column.is_the_orders]
        self._are_silent = not self.columns and not meanings.fields.keys() & {"actual_start", "actual_end"}

    @property
    def tell_of_operations(self) -> bool:
        has_times = bool(self._meanings.fields.keys() & {"actual_start", "actual_end"})
        return bool(self._at_stage or self._of_rows or (has_times and len(self._meanings.work_columns()) == 1))

    def _column(self, header: Header) -> StatusColumn:
        cells = dict.fromkeys(row[header.column] for order in self._orders for row in order)
        texts = {cell: text_of(cell)[:100] for cell in cells if cell != ""}
        in_letters = "O" in texts.values() and set(texts.values()) <= STATUS_LETTERS.keys()
        states: dict[Cell, State | None] = {}
        for cell, text in texts.items():
            if text.casefold() in self._given:
                states[cell] = self._given[text.casefold()]
            elif is_nothing(cell):
                continue
            elif (ticked := ticked_state(header)) and not isinstance(cell, Broken) and not read_status(text):
                is_ticked = read_tick(text) or (is_date(cell) and not has_no_date(cell))
                states[cell] = ticked if is_ticked else "open" if read_tick(text) is False or is_date(cell) else None
            else:
                states[cell] = read_status(STATUS_LETTERS[text] if in_letters else text)
        return StatusColumn(header, states, self._is_the_orders(header))

    def _is_the_orders(self, header: Header) -> bool:
        """Where the header does not say: a status that no order changes from row to row is the order's."""
        if not self._meanings.per_operation:
            return len(self._meanings.work_columns()) > 1
        group = (rank(header, "status") or (None,))[0]
        if group in (_OF_OPERATION, _OF_ORDER):
            return group == _OF_ORDER
        cells = [[row[header.column] for row in order] for order in self._orders]
        if all(len(order) == 1 for order in cells):
            return False
        # Odoo writes an order's own fields in its first row alone.
        is_written_once = all(order[0] != "" and not any(order[1:]) for order in cells)
        is_written_once &= any(is_nothing(self._meanings.cell(order[-1], "id")) for order in self._orders)
        return is_written_once or all(len(set(order)) == 1 for order in cells)

    def of_order(self, rows: list[Row]) -> State:
        if self._are_silent:
            return "open"
        said = [state for column in self._of_orders for row in rows if (state := column.state(row))]
        if furthest(said) in CLOSED or (said and not self._meanings.per_operation):
            return furthest(said)
        states = [self.of_step(row, None) for row in rows]
        if all(state in CLOSED for state in states):
            return "done" if "done" in states else "cancelled"
        return furthest([*said, *(state for state in states if state == "running")])

    def of_step(self, row: Row, stage: str | None) -> State:
        """A status outweighs the times, since SAP gives an actual end to every partial confirmation."""
        if self._are_silent:
            return "open"
        if stage is not None and len(self._meanings.work_columns()) > 1:
            # The row's own status and times are then the order's, and do not say at which stage it stands.
            return (self._at_stage[stage].state(row) if stage in self._at_stage else None) or "open"
        columns = [*self._of_rows, *([self._at_stage[stage]] if stage in self._at_stage else [])]
        said = [state for column in columns if (state := column.state(row))]
        if not said and self._has_happened(row, "actual_end"):
            return "done"
        return furthest([*said, "running" if self._has_happened(row, "actual_start") else "open"])

    def _has_happened(self, row: Row, name: str) -> bool:
        cell = self._meanings.cell(row, name)
        is_written = isinstance(cell, date) or any(map(str.isdigit, text_of(cell)))
        return is_written and not isinstance(cell, Broken) and not has_no_date(cell) and text_of(cell) != "0"

    def unknown(self) -> Iterator[tuple[Header, str]]:
        for header, column in self.columns.items():
            yield from ((header, text_of(cell)) for cell, state in column.states.items() if state is None)

    def notes(self) -> Iterator[str]:
        if unknown := list(self.unknown()):
            yield (
                f"Rows with {some(dict.fromkeys(quoted(text) for _, text in unknown))} in {unknown[0][0]} are planned. "
                "To leave them out, use `statuses`."
            )


def exact_moment(moment: date | float | None) -> str | float | None:
    """As a request writes it. A day alone does not say when an operation ran."""
    if isinstance(moment, date):
        return moment.isoformat() if isinstance(moment, datetime) else None
    return moment
