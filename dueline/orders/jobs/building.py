"""From rows to orders: what each one's fields and steps are, and which have no work left."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.jobs.cautions import cautions
from dueline.orders.jobs.machines import ShopNames
from dueline.orders.jobs.metadata import Metadata
from dueline.orders.jobs.parts import Parts
from dueline.orders.jobs.priorities import priority_level, weights_by_level
from dueline.orders.jobs.progress import CLOSED, Statuses
from dueline.orders.jobs.routes import ListedStep, Routes, in_step_order, rows_by_order
from dueline.orders.jobs.values import Values, settle_midnights
from dueline.orders.jobs.work_times import WorkTimes
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.labels import PRIORITY_LEVELS
from dueline.orders.vocabulary.words import squash
from dueline.request.limits import MAX_JOBS
from dueline.shop import Stage

JOB_FIELDS = {
    "due_date": "due_date",
    "release_date": "release_date",
    "must_ship_by": "deadline",
    "weight": "weight",
    "priority": "weight",
    "family": "family",
}
"""For each column with one value an order, the job's field that it gives."""
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")


@dataclass(slots=True)
class Order:
    id: str
    rows: list[Row]
    steps: list[ListedStep]
    fields: dict[str, Any]
    """As the request has them, but for the id and the work."""


@dataclass(slots=True)
class Orders:
    open: list[Order] = field(default_factory=list)
    done: list[str] = field(default_factory=list)
    cancelled: list[str] = field(default_factory=list)
    without_time: list[str] = field(default_factory=list)


class OrderBuilder:
    def __init__(self, meanings: Meanings, values: Values, stages: Sequence[Stage], reading: Reading) -> None:
        self._meanings, self._values, self._columns = meanings, values, reading.columns
        self._rows = rows_by_order(meanings, values.rows)
        self.names = ShopNames(stages, reading.columns)
        self.statuses = Statuses(meanings, self._rows, reading)
        self.times = WorkTimes(meanings, values, reading)
        self._routes = Routes(meanings, values, self.times, self.statuses, self.names, stages)
        self._metadata = Metadata(meanings)
        self._first_rows: dict[str, int] = {}
        self._under_way: list[int] = []

    def build(self, notes: list[str]) -> Orders:
        states = [self.statuses.of_order(rows) for rows in self._rows]
        if (count := sum(state not in CLOSED for state in states)) > MAX_JOBS:
            raise refusal(f"The file has {count:,} orders; the limit is {MAX_JOBS:,}.")
        orders = Orders()
        for rows, state in zip(self._rows, states, strict=True):
            # What is closed is not read any further, so that an old order's bad cell fails no file.
            steps = [] if state in CLOSED else self._routes.steps(rows)
            if any(step.state != "done" for step in steps):
                orders.open.append(Order(self._checked_id(rows[0]), rows, steps, self._fields(rows)))
                if state == "running" and all(step.state == "open" for step in steps):
                    self._under_way.append(rows[0].number)
            elif state == "cancelled":
                orders.cancelled.append(self._id(rows[0]))
            else:
                (orders.done if steps or state == "done" else orders.without_time).append(self._id(rows[0]))
        parts = Parts(
            self._meanings,
            self._values,
            {order.id: order.rows for order in orders.open},
            [*orders.done, *orders.cancelled, *orders.without_time],
        )
        self._values.faults.raise_if_any()
        self.times.check_setups_used()
        for order in orders.open:
            if order.id in parts.of:
                order.fields["after"] = list(parts.of[order.id])
            if metadata := self._metadata.of(order.rows):
                order.fields["metadata"] = metadata
        self._weigh(orders.open)
        _write_dates(orders.open, notes)
        notes += [*self._notes_on_orders(orders), *parts.notes(), *self._notes_on_columns()]
        return orders

    def _id(self, row: Row) -> str:
        fields = self._meanings.fields
        if "id" not in fields:
            return f"Row {row.number}"
        name = self._values.text(row, fields["id"])
        if name and not is_nothing(self._meanings.cell(row, "line")):
            name += f"/{self._values.text(row, fields['line'])}"
        return name

    def _checked_id(self, row: Row) -> str:
        name, header = self._id(row), self._meanings.fields.get("id")
        if header is None:
            return name
        if not name:
            self._values.complain(row, header, "is empty, so the order has no id")
        elif _ROUNDED_ID.fullmatch(text_of(row[header.column])):
            self._values.complain(row, header, "is an id that a spreadsheet has rounded; save that column as text")
        elif (first := self._first_rows.setdefault(name, row.number)) != row.number:
            self._values.complain(row, header, f"is the id in row {first} too; each order needs its own")
        return name

    def _fields(self, rows: list[Row]) -> dict[str, Any]:
        found = {JOB_FIELDS[name]: self._agreed(rows, name) for name in JOB_FIELDS if name in self._meanings.fields}
        return {name: value for name, value in found.items() if value is not None}

    @cached_property
    def _steps_have_due_dates(self) -> bool:
        """Where most orders have several, they are the operations' own, and not slips."""
        dues = [{self._meanings.cell(row, "due_date") for row in rows} - {""} for rows in self._rows if len(rows) > 1]
        return sum(len(found) > 1 for found in dues) > max(1, len(dues) / 2)

    def _agreed(self, rows: list[Row], name: str) -> object:
        """A job's field may stand in any of its rows, or in all, but not with two values."""
        header = self._meanings.fields[name]
        if name == "due_date" and self._steps_have_due_dates:
            rows = [row for row in in_step_order(self._meanings, rows) if not is_nothing(row[header.column])][-1:]
        agreed: tuple[object, Row] | None = None
        for row in rows:
            if agreed and row[header.column] == agreed[1][header.column]:
                continue
            value = self._value(row, name, header)
            if value is not None and agreed is None:
                agreed = (value, row)
            elif value is not None and agreed and value != agreed[0]:
                earlier = f"{quoted(agreed[1][header.column])} in row {agreed[1].number}"
                self._values.complain(row, header, f"differs from {earlier}; an order has one {name}")
        return agreed[0] if agreed else None

    def _value(self, row: Row, name: str, header: Header) -> object:
        if name in self._values.dates:
            return self._values.moment(row, name)
        if is_nothing(row[header.column]):
            return None
        if name == "priority":
            return self._values.read(row, header, priority_level)
        return self._values.weight(row, header) if name == "weight" else self._values.text(row, header)

    def _weigh(self, orders: list[Order]) -> None:
        """Until here, an order's weight is its level of priority."""
        if header := self._meanings.fields.get("priority"):
            levels = [order.fields.get("weight", priority_level("")) for order in orders]
            in_words = any(squash(text_of(cell)) in PRIORITY_LEVELS for cell in self._meanings.sample(header))
            weights = weights_by_level(levels, in_words=in_words)
            for order, level in zip(orders, levels, strict=True):
                order.fields["weight"] = weights[level]

    def _notes_on_orders(self, orders: Orders) -> Iterator[str]:
        for ids, reason in (
            (orders.done, "as complete"),
            (orders.cancelled, "as cancelled"),
            (orders.without_time, "with no time at any stage"),
        ):
            if ids:
                yield f"Left out {reason}: {some(map(quoted, ids))}."
        if self._under_way:
            yield f"Orders under way are planned with all the time that the list gives: {rows_named(self._under_way)}."
        if "due_date" in self._meanings.fields:
            if self._steps_have_due_dates:
                yield "Each operation has its own due date, so an order is due when its last operation is."
            if undated := [order.rows[0].number for order in orders.open if "due_date" not in order.fields]:
                yield f"Orders without a due date are never late: {rows_named(undated)}."

    def _notes_on_columns(self) -> Iterator[str]:
        meanings = self._meanings
        yield from (*self.statuses.notes(), *self._routes.notes(), *self.times.notes())
        if weight := meanings.fields.get("weight"):
            yield f'A higher number in {weight} makes an order matter more. `columns` {{"weight": null}} undoes that.'
        if priority := meanings.fields.get("priority"):
            yield f"The lowest priority in {priority} has the weight 1, and each one above it 1 more."
        if deadline := meanings.fields.get("must_ship_by"):
            yield f"The dates in {deadline} are kept before any other aim."
        if tools := meanings.columns_of("tool"):
            is_general = "tool" in meanings.fields and len(meanings.work_columns()) > 1
            held = ", and is held at every stage unless its header names one" if is_general else ""
            yield (
                f"A tool in {some(tools)} serves one order at a time{held}. "
                'To have several of one, list it in `resources`; `columns` {"tool": null} lifts the limit.'
            )
        yield from self._metadata.notes(self.times.quantities_used)
        yield from cautions(meanings, self._columns, self.names)


def _write_dates(orders: list[Order], notes: list[str]) -> None:
    by_row = {order.rows[0].number: order.fields for order in orders}
    for name, what in (("due_date", "due"), ("deadline", "must-ship"), ("release_date", None)):
        days = {number: fields[name] for number, fields in by_row.items() if isinstance(fields.get(name), date)}
        for number, day in (settle_midnights(days, what, notes) if what else days).items():
            by_row[number][name] = day.isoformat()
