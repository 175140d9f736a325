"""From rows to orders: what each one's fields and steps are, and which have no work left."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from dueline.orders.cells.labels import NO_PRIORITY
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, is_nothing, quoted, rows_named, some, text_of
from dueline.orders.jobs.branches import branches
from dueline.orders.jobs.consumption import Consumption
from dueline.orders.jobs.machines import ShopNames, serving_several
from dueline.orders.jobs.metadata import Metadata
from dueline.orders.jobs.parts import Parts
from dueline.orders.jobs.progress import CLOSED, Statuses
from dueline.orders.jobs.routes import STEP_DATES, ListedStep, Routes, in_step_order, orders_varying, rows_by_order
from dueline.orders.jobs.values import Values, settle_midnights
from dueline.orders.jobs.work_times import WorkTimes
from dueline.orders.refusals import refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.labels import PRIORITY_LEVELS
from dueline.orders.vocabulary.roles import ROLES
from dueline.orders.vocabulary.words import squash
from dueline.request.limits import MAX_JOBS
from dueline.shop import Shop

JOB_FIELDS = {name: role.gives for name, role in ROLES.items() if role.gives and role.of != "step"}
"""For each role with one value an order, the job's field that it gives."""
_OF_THE_WHOLE = ("due_date", "deadline", "committed")
"""Fields that a branch of an order does not take."""
_TO_THE_NEXT_STEP = ("transfer_time", "max_wait", "transfer_lots")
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
    def __init__(self, meanings: Meanings, values: Values, shop: Shop, reading: Reading) -> None:
        stages = shop.stages
        self._meanings, self._values, self._stages, self._reading = meanings, values, stages, reading
        self._rows = rows_by_order(meanings, values.rows)
        self.names = ShopNames(stages, reading.columns)
        self.statuses = Statuses(meanings, self._rows, reading)
        self.times = WorkTimes(meanings, values, reading)
        self._routes = Routes(meanings, values, self.times, self.statuses, self.names, stages)
        self.consumption = Consumption(meanings, values, self.statuses, shop.materials)
        self._metadata = Metadata(meanings)
        self._first_rows: dict[str, Row] = {}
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
                orders.open.append(Order(self._checked_id(rows[0]), rows, steps, self._fields(rows, steps)))
                if state == "running" and all(step.state == "open" for step in steps):
                    self._under_way.append(rows[0].number)
            elif state == "cancelled":
                orders.cancelled.append(self._id(rows[0]))
            else:
                (orders.done if steps or state == "done" else orders.without_time).append(self._id(rows[0]))
        left_out = [*orders.done, *orders.cancelled, *orders.without_time]
        parts = Parts(self._meanings, self._values, {order.id: order.rows for order in orders.open}, left_out)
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
        notes += [*self._share_machines(orders.open), *self._split_branches(orders)]
        self._values.faults.raise_if_any()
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
        elif (first := self._first_rows.setdefault(name, row)).number != row.number:
            self._values.complain(row, header, f"is the id in row {first.number} too; each order needs its own")
        elif first is not row:
            self._values.complain(row, header, "has several rows in the routings, but no column has their work centres")
        return name

    def _fields(self, rows: list[Row], steps: list[ListedStep]) -> dict[str, Any]:
        found = {JOB_FIELDS[name]: self._agreed(rows, name) for name in JOB_FIELDS if name in self._meanings.fields}
        found["consumes"] = self.consumption.share_out(rows, steps) or None
        return {name: value for name, value in found.items() if value is not None}

    @cached_property
    def _dates_of_steps(self) -> set[str]:
        fields = self._meanings.fields
        return {name for name in STEP_DATES if name in fields and orders_varying(fields[name], self._rows)[1]}

    def _agreed(self, rows: list[Row], name: str) -> object:
        """A job's field may stand in any of its rows, or in all, but not with two values."""
        header = self._meanings.fields[name]
        if name in self._dates_of_steps:
            rows = [row for row in in_step_order(self._meanings, rows) if not is_nothing(row[header.column])]
            rows = rows[-1:] if name == "due_date" else rows[:1]
        agreed: tuple[object, Row] | None = None
        for row in rows:
            if agreed and row[header.column] == agreed[1][header.column]:
                continue
            value = self._values.value(row, name, header)
            if value is not None and agreed is None:
                agreed = (value, row)
            elif value is not None and agreed and value != agreed[0]:
                earlier = f"{quoted(agreed[1][header.column])} in row {agreed[1].number}"
                self._values.complain(row, header, f"differs from {earlier}; an order has one {name.replace('_', ' ')}")
        return agreed[0] if agreed else None

    def _weigh(self, orders: list[Order]) -> None:
        """From levels of priority to weights: the lowest in the list weighs 1, and each one above it 1 more."""
        if header := self._meanings.fields.get("priority"):
            in_words = any(squash(text) in PRIORITY_LEVELS for text in header.texts())
            same = {NO_PRIORITY: PRIORITY_LEVELS["normal"]} if in_words else {}
            levels = [same.get(level := order.fields.get("weight", NO_PRIORITY), level) for order in orders]
            weights = {level: weight for weight, level in enumerate(sorted(set(levels), reverse=True), start=1)}
            for order, level in zip(orders, levels, strict=True):
                order.fields["weight"] = weights[level]

    def _share_machines(self, orders: list[Order]) -> Iterator[str]:
        """A machine that the list names at several stages is a resource that its steps hold."""
        steps = [step for order in orders for step in order.steps]
        by_stage: dict[int, set[str]] = {}
        for step in steps:
            by_stage.setdefault(step.stage, set()).update(step.time if isinstance(step.time, dict) else ())
        shared = serving_several(by_stage.values(), always=self._reading.shared_machines)
        unsure = []
        for step in steps if shared else ():
            names = [each.name for each in self._stages[step.stage].machines]
            if len(choices := list(step.time) if isinstance(step.time, dict) else names) == 1:
                step.tools = [*step.tools, *filter(shared.__contains__, choices)]
            elif not shared.keys().isdisjoint(choices):
                unsure.append(step.row.number)
        if shared:
            yield f"A machine that serves several stages runs one operation at a time: {some(map(quoted, shared))}."
        if unsure:
            yield f"That does not hold for operations with a choice of machines: {rows_named(unsure)}."

    def _split_branches(self, orders: Orders) -> Iterator[str]:
        if not self._meanings.fields.keys() & {"next_step", "previous_step"}:
            return
        whole, orders.open, split, unkept = orders.open, [], [], []
        for order in whole:
            runs = branches(self._meanings, self._values, order.steps)
            names = [f"{order.id}/{text_of(self._meanings.cell(steps[-1].row, 'step'))}" for steps, _ in runs]
            is_open = [any(step.state != "done" for step in steps) for steps, _ in runs]
            last = max(at for at, found in enumerate(is_open) if found)
            names[last] = order.id
            split += [order.id] * (len(runs) > 1)
            for at, (steps, before) in enumerate(runs):
                own = {name: value for name, value in order.fields.items() if at == last or name not in _OF_THE_WHOLE}
                if at:
                    own.pop("consumes", None)
                if parts := [names[other] for other in before if is_open[other]]:
                    own["after"] = parts
                if is_open[at]:
                    orders.open.append(Order(names[at], order.rows, steps, own))
                    unkept += [steps[-1].row.number] * (
                        at != last and not steps[-1].fields.keys().isdisjoint(_TO_THE_NEXT_STEP)
                    )
                else:
                    orders.done.append(names[at])
        if split:
            yield f"Steps that run side by side are planned as parts of their order: {some(map(quoted, split))}."
        if unkept:
            yield f"Waits and lots are not planned where branches meet or part: {rows_named(unkept)}."

    def _notes_on_orders(self, orders: Orders) -> Iterator[str]:
        reasons = ("as complete", "as cancelled", "with no time at any stage")
        for ids, reason in zip((orders.done, orders.cancelled, orders.without_time), reasons, strict=True):
            if ids:
                yield f"Left out {reason}: {some(map(quoted, ids))}."
        if self._under_way:
            yield f"Orders under way are planned with all the time that the list gives: {rows_named(self._under_way)}."
        if "id" not in {*self._meanings.fields, *self._meanings.columns}:
            yield "No id column was found, so orders are named by their rows. To use one, set `id` in `columns`."
        if "due_date" in self._dates_of_steps:
            yield "Each operation has its own due date, so an order is due when its last operation is."
        if "release_date" in self._dates_of_steps:
            yield "Each operation has its own earliest start, and only that of an order's first operation is kept."
        if "due_date" not in {*self._meanings.fields, *self._meanings.columns}:
            yield "The file has no due dates, so no order can be late."
        undated = [order.rows[0].number for order in orders.open if "due_date" not in order.fields]
        if undated and "due_date" in self._meanings.fields:
            yield f"Orders without a due date are never late: {rows_named(undated)}."

    def _notes_on_columns(self) -> Iterator[str]:
        meanings = self._meanings
        yield from (*self.statuses.notes(), *self._routes.notes(), *self.times.notes())
        for name, role in ROLES.items():
            if role.note and (headers := meanings.columns_of(name)):
                yield role.note.format(some(headers))
        if columns := self.consumption.columns:
            yield f"Work takes the materials in {some(columns)} when it starts."
        if "tool" in meanings.fields and len(meanings.work_columns()) > 1:
            yield "A tool is held at every stage, unless its header names one."
        yield from self._metadata.notes(self.times.quantities_used)


def _write_dates(orders: list[Order], notes: list[str]) -> None:
    by_row = {order.rows[0].number: order.fields for order in orders}
    for name, what in (("due_date", "due"), ("deadline", "must-ship"), ("release_date", None)):
        days = {number: fields[name] for number, fields in by_row.items() if isinstance(fields.get(name), date)}
        for number, day in (settle_midnights(days, what, notes) if what else days).items():
            by_row[number][name] = day.isoformat()
