"""The doubts that would change the plan, each with the settings that answer it."""

from collections.abc import Iterator
from typing import Any, Literal

from typing_extensions import TypedDict

from dueline.orders.cells.durations import split_unit
from dueline.orders.cells.numbers import readings
from dueline.orders.cells.units import UNIT_NAMES, read_unit
from dueline.orders.columns.details import quantity_columns
from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, column_letter, quoted, some, text_of
from dueline.orders.jobs.cautions import unused_machines, unused_priority, unused_start
from dueline.orders.jobs.machines import ShopNames
from dueline.orders.jobs.priorities import priority_level
from dueline.orders.jobs.progress import CLOSED, Statuses
from dueline.orders.jobs.routes import rows_by_order
from dueline.orders.jobs.work_times import header_unit, is_cycle_time
from dueline.orders.refusals import CellError
from dueline.orders.settings import Reading

Topic = Literal["quantity", "unit", "priority", "status", "machine", "tool", "release"]
_STATUSES_ASKED = 5


class Answer(TypedDict):
    """`settings` are reading settings to add. The answer that is `assumed` holds until another is given."""

    label: str
    settings: dict[str, Any]
    assumed: bool


class Question(TypedDict):
    """A doubt that changes the plan. Its `key` is the same for every list that raises it."""

    topic: Topic
    key: str
    text: str
    answers: list[Answer]


def questions(meanings: Meanings, rows: list[Row], reading: Reading, names: ShopNames, unit: str) -> list[Question]:
    """`unit` is what plain numbers are read in."""
    return [
        *_about_quantity(meanings, reading),
        *_about_unit(meanings, reading, unit),
        *_about_priority(meanings, reading),
        *_about_statuses(meanings, rows, reading),
        *_about_limits(meanings, reading, names),
    ]


def _question(
    topic: Topic, text: str, answers: dict[str, dict[str, Any]], assumed: int = 0, about: str = ""
) -> Question:
    offered = [
        Answer(label=label, settings=settings, assumed=index == assumed)
        for index, (label, settings) in enumerate(answers.items())
    ]
    return Question(topic=topic, key=f"{topic} {about}".strip(), text=text, answers=offered)


def _titles(headers: list[Header]) -> str:
    return some((quoted(header.text) for header in headers), 3)


def _naming(meanings: Meanings, field: str, header: Header) -> dict[str, Any]:
    is_unique = sum(other.text == header.text for other in meanings.header_row.headers) == 1
    return {"columns": {field: header.text if is_unique else f"column {column_letter(header.column)}"}}


def _about_quantity(meanings: Meanings, reading: Reading) -> Iterator[Question]:
    silent = [header for header in meanings.work_columns() if not header_unit(meanings, header).basis]
    silent = [header for header in silent if not _rows_give_basis(meanings, header)]
    quantities = quantity_columns(meanings) if reading.columns.get("quantity", "") is not None else []
    if silent and quantities and not reading.times_per:
        answers = {"The whole order": {"times_per": "order"}, "One piece": {"times_per": "piece"}}
        text = f"The list has quantities in {_titles(quantities[:1])}. What is a time in {_titles(silent)} for?"
        yield _question("quantity", text, answers, all(is_cycle_time(meanings, header) for header in silent))


def _rows_give_basis(meanings: Meanings, header: Header) -> bool:
    if units := meanings.units.get(header.column):
        return all((unit := read_unit(text_of(cell))) and unit.basis for cell in meanings.sample(units))
    return all(split_unit(cell)[1].basis for cell in meanings.sample(header))


def _about_unit(meanings: Meanings, reading: Reading, unit: str) -> Iterator[Question]:
    bare = [
        header
        for header in (*meanings.work_columns(), *meanings.columns_of("setup_time"))
        if not (header.unit_seconds or header.column in meanings.units) and any(map(readings, meanings.sample(header)))
    ]
    if bare and not reading.times_in and not meanings.header_row.stated_unit.seconds:
        units = [name for name in UNIT_NAMES.values() if name != "days" or name == unit]
        answers = {name.capitalize(): {"times_in": name} for name in units}
        yield _question("unit", f"In what unit are the times in {_titles(bare)}?", answers, units.index(unit))


def _about_priority(meanings: Meanings, reading: Reading) -> Iterator[Question]:
    header = unused_priority(meanings, reading.columns)
    if header is None:
        return
    cells = meanings.sample(header)
    try:
        for cell in cells:
            priority_level(cell)
    except CellError:
        return
    answers = {"Treat all orders alike": {"columns": {"priority": None}}}
    if all(map(readings, cells)):
        answers["1 is the highest"] = _naming(meanings, "priority", header)
        answers["A higher number matters more"] = _naming(meanings, "weight", header)
    else:
        answers["Favour the urgent ones"] = _naming(meanings, "priority", header)
    yield _question("priority", f"How should the priorities in {_titles([header])} count?", answers)


def _about_statuses(meanings: Meanings, rows: list[Row], reading: Reading) -> Iterator[Question]:
    orders = rows_by_order(meanings, rows)
    statuses = Statuses(meanings, orders, reading)
    closed = sum(
        statuses.of_order(order) in CLOSED
        or any(statuses.of_step(row, stage) in CLOSED for row in order for stage in (None, *meanings.stages))
        for order in orders
    )
    if closed and "status" not in reading.columns:
        text = f"{closed:,} {'order has' if closed == 1 else 'orders have'} work that is marked as done or cancelled."
        answers: dict[str, dict[str, Any]] = {"Leave it out": {}, "Plan it anyway": {"columns": {"status": None}}}
        yield _question("status", f"{text} What should happen to it?", answers)
    unknown = {status.casefold(): (header, status) for header, status in statuses.unknown() if len(status) <= 100}
    for header, status in list(unknown.values())[:_STATUSES_ASKED]:
        states = {"Plan them": "open", "They are done": "done", "Leave them out": "cancelled"}
        answers = {label: {"statuses": {status: state}} for label, state in states.items()}
        text = f"Some rows have {quoted(status)} in {_titles([header])}. What should happen to them?"
        yield _question("status", text, answers, about=status.casefold())


def _about_limits(meanings: Meanings, reading: Reading, names: ShopNames) -> Iterator[Question]:
    if header := unused_machines(meanings, reading.columns, names):
        answers = {"No, any machine": {"columns": {"machine": None}}, "Yes": _naming(meanings, "machine", header)}
        yield _question("machine", f"Must the work run on the machines in {_titles([header])}?", answers)
    if (tools := meanings.columns_of("tool")) and "tool" not in reading.columns:
        text = f"Can orders with the same {_titles(tools)} run at the same time?"
        yield _question("tool", text, {"No, there is one of each": {}, "Yes": {"columns": {"tool": None}}})
    if header := unused_start(meanings, reading.columns):
        answers = {"Yes": {"columns": {"release_date": None}}, "No": _naming(meanings, "release_date", header)}
        yield _question("release", f"May an order start before its {_titles([header])}?", answers)
