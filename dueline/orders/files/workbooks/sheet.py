"""One pass over a sheet, for what calamine does not tell, and the table that the two give together.

Calamine gives error cells and uncalculated formulas as empty, drops number formats, and builds the whole rectangle
between a sheet's corners in memory. So the size is checked here first, and the cells it would misreport are noted.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from dueline.orders.files.table import (
    MAX_CELLS,
    MAX_CHARACTERS,
    MAX_COLUMNS,
    MAX_ROWS,
    Broken,
    Cell,
    Row,
    Table,
    clean_text,
    column_letter,
    rows_named,
)
from dueline.orders.refusals import refusal
from dueline.request import RequestError

UNCALCULATED = Broken(
    "=…", "is a formula with no saved value; open the workbook in a spreadsheet program and save it again"
)

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of its first cell and of its last."""


def error_cell(text: str | None) -> Broken:
    return Broken(text or "#ERROR", "is a spreadsheet error; mend the formula")


@dataclass(slots=True)
class SheetScan:
    corrections: dict[tuple[int, int], Cell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    """Row numbers, from 1."""
    merges: list[Merge] = field(default_factory=list)
    height: int = 0
    width: int = 0
    characters: int = 0
    is_checked: bool = True

    @contextmanager
    def checking(self) -> Iterator[None]:
        """The libraries that see errors and formats are stricter than calamine, whose values are then read alone."""
        try:
            yield
        except RequestError:
            raise
        except Exception:
            self.is_checked = False

    def reach(self, row: int, column: int) -> None:
        """Called for each cell that holds something."""
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if self.height * self.width > MAX_CELLS:
                raise refusal(
                    f"The sheet reaches cell {column_letter(column)}{row + 1}, and so spans more than "
                    f"{MAX_CELLS:,} cells. Delete whatever lies outside the order list."
                )

    def count_text(self, length: int) -> None:
        """Many cells can share one long text, and each gets a copy."""
        self.characters += length
        if self.characters > MAX_CHARACTERS:
            raise refusal(f"The sheet holds more than {MAX_CHARACTERS:,} characters of text.")

    def table(self, lines: Iterable[Sequence[Cell]]) -> Table:
        grid = {
            index: [_cell(value) for value in values]
            for index, values in enumerate(lines)
            if values.count("") < len(values)
        }
        for (index, column), cell in self.corrections.items():
            _put(grid, index, column, cell)
        _fill_merged(grid, self.merges)
        rows = [row for index in sorted(grid) if (row := Row(index + 1, grid[index])).filled()]
        if len(rows) > MAX_ROWS or any(len(row.cells) > MAX_COLUMNS for row in rows):
            raise refusal(f"The sheet has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns.")
        table = Table(rows)
        if hidden := [row.number for row in rows if row.number in self.hidden_rows]:
            table.notes.append(f"Hidden or filtered-out rows were read like the others: {rows_named(hidden)}.")
        if not self.is_checked:
            table.notes.append(
                "The workbook is unusual, so only its values were read: a cell with an error counts as empty. "
                "To be sure, open it and save it again."
            )
        return table


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return clean_text(value) if value else value
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else value


def _put(grid: dict[int, list[Cell]], index: int, column: int, cell: Cell) -> None:
    cells = grid.setdefault(index, [])
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = cell


def _fill_merged(grid: dict[int, list[Cell]], ranges: list[Merge]) -> None:
    """A cell merged downwards speaks for each row that it spans."""
    last_row = max(grid, default=0)
    spanned = characters = 0
    for (top, column), (bottom, _) in ranges:
        cell = Row(top, grid.get(top, []))[column]
        below = range(top + 1, min(bottom, last_row) + 1)
        spanned += len(below)
        characters += len(below) * len(cell) if isinstance(cell, str) else 0
        if spanned > MAX_CELLS or characters > MAX_CHARACTERS:
            raise refusal("The sheet's merged cells cover more than an order list can hold.")
        for index in below:
            if index in grid and cell != "":
                _put(grid, index, column, cell)
