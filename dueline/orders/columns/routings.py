"""Joins orders to the routings of their items, so that the two read as one list with a row for each operation."""

from dataclasses import replace

from dueline.orders.cells.numbers import plain
from dueline.orders.columns.evidence import is_harmless, rank
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header
from dueline.orders.files.table import MAX_CELLS, MAX_ROWS, Cell, Row, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.labels import TOTAL_LABELS
from dueline.orders.vocabulary.words import squash

_BARE_IDS = ("id", "no", "nr", "number", "name")


def _key(cell: Cell) -> str:
    """One program pads an item's number with zeros, and another does not."""
    text = " ".join(plain(text_of(cell)).casefold().split())
    return text.lstrip("0") or text if text.isdecimal() else text


def find_keys(
    orders: HeaderRow, routes: HeaderRow, named: str | None, *, are_meant: bool = False
) -> tuple[Header, Header] | None:
    """The column in each table by which they join: one that both headers and shared values point to.

    Where the tables `are_meant` to be joined, sure headers are enough, so that each item without a routing is named.
    """

    def likeness(ours: Header, theirs: Header) -> int:
        if named is not None:
            return (ours in orders.named(named)) + (theirs in routes.named(named))
        if rank(ours, "id") and rank(theirs, "id") and theirs.name not in _BARE_IDS:
            # Operations that name their order are that order's own, whatever its item.
            return 4
        if rank(ours, "item") and (rank(theirs, "item") or theirs.name in _BARE_IDS):
            return 3 if rank(theirs, "item") else 1
        return 2 * (ours.key == theirs.key != "" and not is_harmless(ours))

    pairs = [(like, a, b) for a in orders.headers[:100] for b in routes.headers[:100] if (like := likeness(a, b))]
    ours = {a: {_key(row[a.column]) for row in orders.below} - {""} for a in {a for _, a, _ in pairs}}
    theirs = {b: {_key(row[b.column]) for row in routes.below} for b in {b for _, _, b in pairs}}
    scored = [((bool(shared := len(ours[a] & theirs[b])), like, shared), a, b) for like, a, b in pairs]
    best = max(scored, key=lambda entry: entry[0], default=None)
    return best[1:] if best and (best[0][0] or (are_meant and best[0][1] >= 3)) else None


def misspelt_items(orders: HeaderRow, routes: HeaderRow, keys: tuple[Header, Header]) -> list[int]:
    """The routings' rows whose item no order has, though one has nearly that name. That order may lack a step."""
    ordered = {_key(row[keys[0].column]) for row in orders.below}
    alike = set(map(squash, ordered)) - {""}
    items = ((row.number, _key(row[keys[1].column])) for row in routes.below)
    return [number for number, item in items if item not in ordered and squash(item) in alike]


def joined(orders: HeaderRow, routes: HeaderRow, keys: tuple[Header, Header], skipped: frozenset[int]) -> HeaderRow:
    """An order whose item has no routing keeps its one row, with no `routes_number`."""
    by_key: dict[str, list[Row]] = {}
    key = ""
    for row in routes.below:
        # An item may be named in its first row alone.
        own = _key(row[keys[1].column])
        key = own or key
        is_step = own or (len(row.filled()) > 1 and squash(text_of(row.filled()[0])[:40]) not in TOTAL_LABELS)
        if key and is_step and row.number not in skipped:
            by_key.setdefault(key, []).append(row)
    steps = [by_key.get(_key(row[keys[0].column]), []) for row in orders.below]
    width, count = len(orders.headers), sum(map(len, steps))
    if count > MAX_ROWS or count * (width + len(routes.headers)) > 3 * MAX_CELLS:
        raise refusal(
            f"With their routings, the orders come to more than {MAX_ROWS:,} rows or {3 * MAX_CELLS:,} cells."
        )

    def padded(row: Row) -> list[Cell]:
        return [row[column] for column in range(width)]

    rows = []
    for order, route in zip(orders.below, steps, strict=True):
        cells = padded(order)
        rows += [Row(order.number, cells + step.cells, step.number) for step in route] or [order]
    moved = [replace(header, column=header.column + width, offset=width) for header in routes.headers]
    top = Row(orders.row.number, padded(orders.row) + routes.row.cells)
    unit = routes.stated_unit.completed_by(orders.stated_unit)
    return HeaderRow(top, [*orders.headers, *moved], rows, unit, (keys[0], moved[keys[1].column]))
