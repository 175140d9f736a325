"""Finding what else a list may hold. A header alone is not enough: the column's values must fit too."""

from collections.abc import Callable

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.lists import listed
from dueline.orders.cells.numbers import readings
from dueline.orders.cells.statuses import read_status, read_tick
from dueline.orders.columns.date_column import has_no_date
from dueline.orders.columns.headers import Header, beside_stage, field_rank, measure_named, read_header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import text_of
from dueline.orders.settings import State
from dueline.orders.vocabulary.units import MEASURES
from dueline.orders.vocabulary.words import squash


def find_details(meanings: Meanings, wanted: list[str]) -> None:
    if "status" not in wanted and "status" not in meanings.fields:
        # Whoever turns the statuses off wants everything planned.
        wanted = [name for name in wanted if not name.startswith("actual")]
    for name in ("setup_time", "tool", "status"):
        if name in wanted:
            find_stage_details(meanings, name)
    for name, fits in _FITS.items():
        found = [header for _, header in meanings.ranked(name) if fits(meanings, header)] if name in wanted else []
        if found and _belongs(meanings, name):
            meanings.fields[name] = meanings.only(found, name) if name == "setup_time" else found[0]
            if name == "status":
                meanings.more_statuses = found[1:]


def find_stage_details(meanings: Meanings, name: str) -> None:
    # "Final test set-up" belongs to Final test, not to Test.
    for stage in sorted(meanings.stages, key=len, reverse=True):
        rests = [rest for header in meanings.unused() if (rest := beside_stage(header, stage))]
        if found := [rest for rest in rests if _is_stages(rest, name) and _FITS[name](meanings, rest)]:
            meanings.of_stage[name, stage] = found[0]


def _is_stages(rest: Header, name: str) -> bool:
    """A "Mould" beside the stage Moulding is that stage's, though nothing is left of its header."""
    whole = read_header(rest.column, rest.text)
    return field_rank(rest if rest.words or name != "tool" else whole, name) is not None


def _belongs(meanings: Meanings, name: str) -> bool:
    if name == "setup_time":
        return len(meanings.work_columns()) == 1 and not meanings.columns_of(name)
    if name == "actual_machine":
        return bool(meanings.fields.keys() & {"status", "actual_start", "actual_end"})
    return name != "must_ship_by" or "due_date" in meanings.fields


def _holds_numbers(meanings: Meanings, header: Header) -> bool:
    cells = meanings.sample(header)[:50]
    return sum(bool(readings(cell)) or text_of(cell)[:1].isdigit() for cell in cells) > len(cells) / 2


def _holds_moments(meanings: Meanings, header: Header) -> bool:
    cells = [cell for cell in meanings.sample(header) if not has_no_date(cell)][:50]
    if "time" in header.words or header.unit_seconds:
        return all(is_date(cell) or readings(cell) for cell in cells)
    return not cells or sum(is_date(cell) or bool(readings(cell)) for cell in cells) > len(cells) / 2


def _holds_statuses(meanings: Meanings, header: Header) -> bool:
    """Under "Completed" there may be ticks or dates, but also a count of pieces."""
    cells = meanings.sample(header)
    if ticked_state(header):
        return all(read_tick(text_of(cell)) is not None or is_date(cell) for cell in cells)
    # Nor is the "State" of an address a status.
    return "state" not in header.words or any(read_status(text_of(cell)[:100]) for cell in cells)


def ticked_state(header: Header) -> State | None:
    """What a tick means in a column such as "Job closed"."""
    state = read_status(header.words[-1]) if header.words else None
    return state if state in ("done", "cancelled") else None


def _holds_names(meanings: Meanings, header: Header) -> bool:
    """Not yes or no, and not the hours or the price of tooling."""
    cells = meanings.sample(header)
    are_amounts = any(not number.is_integer() for cell in cells for number in readings(cell).values())
    are_amounts |= header.words == ("tooling",) and meanings.holds_durations(header)
    return not are_amounts and not header.remark and any(_is_name(text_of(cell)) for cell in cells)


def _is_name(text: str) -> bool:
    return text == "1" or read_tick(text) is None


def _holds_order_ids(meanings: Meanings, header: Header) -> bool:
    if "id" not in meanings.fields:
        return False
    rows = meanings.header_row.below
    ids = {text_of(meanings.cell(row, "id")) for row in rows}
    named = {name for cell in {row[header.column] for row in rows} for name in listed(text_of(cell), ids.__contains__)}
    # With a row per operation, a predecessor may be a step, and "Parts" may be a count.
    steps = {text_of(meanings.cell(row, "step")) for row in rows}
    if named <= steps | {"0"} or (header.words == ("parts",) and all(map(readings, named))):
        return False
    return not named.isdisjoint(ids)


_FITS: dict[str, Callable[[Meanings, Header], bool]] = {
    "setup_time": Meanings.holds_durations,
    "must_ship_by": _holds_moments,
    "after": _holds_order_ids,
    "parent": _holds_order_ids,
    "base_quantity": _holds_numbers,
    "tool": _holds_names,
    "status": _holds_statuses,
    "actual_start": _holds_moments,
    "actual_end": _holds_moments,
    "actual_machine": lambda meanings, header: True,
}


def _counts(header: Header, measure: str) -> bool:
    """A rate in cases an hour goes with a column of "Cases"."""
    return measure_named(header) == measure or squash(header.text).removesuffix("s") == measure.removesuffix("s")


def quantity_columns(meanings: Meanings, measure: str = "pieces") -> list[Header]:
    """The columns that could equally well hold what a time is multiplied by. Looked for only when one is needed."""
    if "quantity" in meanings.fields:
        return [meanings.fields["quantity"]]
    ranked = [(rank, header) for rank, header in meanings.ranked("quantity") if _holds_numbers(meanings, header)]
    is_counted = measure == "pieces" or measure not in MEASURES.values()
    ranked = [entry for entry in ranked if is_counted or measure_named(entry[1]) in (None, measure)]
    tied = [header for rank, header in ranked if rank[0] == ranked[0][0][0]]
    if measure == "pieces":
        return tied
    measured = [each for each in meanings.unused() if _counts(each, measure) and _holds_numbers(meanings, each)]
    # Beside a count, a length may be a piece's or the order's.
    return [header for header in measured if header in tied] or [*measured, *tied]
