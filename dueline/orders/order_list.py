"""An order list as a request: the work that is left, checked, with each fault led back to its cell."""

import re
from dataclasses import dataclass, field
from typing import Any

from dueline.orders.account import PreviewColumn, account
from dueline.orders.files.table import rows_named
from dueline.orders.jobs.building import JOB_FIELDS, Order
from dueline.orders.jobs.routes import ListedStep
from dueline.orders.jobs.writing import JobWriter
from dueline.orders.reading import ReadTable, notes_on_unread, read_table, request_in
from dueline.orders.refusals import refusal
from dueline.orders.running import fix_running
from dueline.orders.settings import lasting, split_settings
from dueline.request import FieldError, Request, RequestError, parse_request


@dataclass(frozen=True, slots=True)
class OrderList:
    request: dict[str, Any]
    """Ready for `dueline.solve` or `POST /schedules`."""
    notes: list[str]
    """What was assumed or left out."""
    parsed: Request
    reading: dict[str, Any] = field(default_factory=dict)
    """The reading settings that were given, to read the next list in the same way."""
    columns: list[PreviewColumn] = field(default_factory=list)


def read_order_list(content: bytes, filename: str, settings: object, routes: bytes | None = None) -> OrderList:
    """`settings` is a request without `jobs`, plus the reading settings. Raises RequestError.

    A file that is itself a JSON request is taken as it is, with the settings in place of its own fields.
    """
    reading, fields = split_settings(settings)
    if (whole := request_in(content, filename)) is not None:
        parsed = parse_request({**whole, **fields} if isinstance(whole, dict) else whole)
        return OrderList(parsed.data, notes_on_unread(reading, routes), parsed)
    table = read_table(content, routes, reading, fields, names_machines=True)
    _check_work_is_left(table)
    fields = _with_own_fixed(fields, table) | {"stages": table.shop.data["stages"]}
    writer = JobWriter(table.shop.shop.stages, fields.get("resources") or [], only_the_rest=True)
    request = {**fields, "jobs": [writer.job(order, _open_steps(order)) for order in table.orders.open]}
    if writer.resources:
        request["resources"] = writer.resources
    if done := [step.row.number for order in table.orders.open for step in order.steps if step.state == "done"]:
        table.notes.append(f"Operations that are done were left out: {rows_named(done)}.")
    if fixed := fix_running(table, fields):
        request["fixed"] = fixed
    try:
        parsed = parse_request(request)
    except RequestError as error:
        raise RequestError([_located(each, table) for each in error.errors]) from None
    given = lasting(settings) if isinstance(settings, dict) else {}
    return OrderList(parsed.data, table.notes, parsed, given, list(account(table.meanings, table.values, reading)))


def _with_own_fixed(fields: dict[str, Any], table: ReadTable) -> dict[str, Any]:
    """Where the settings fix an order's operations, they and not its statuses say which are behind it."""
    fixed = fields.get("fixed")
    if not isinstance(fixed, list) or not all(isinstance(each, dict) for each in fixed):
        return fields
    named = {str(each.get("job")) for each in fixed}
    for step in (step for order in table.orders.open if order.id in named for step in order.steps):
        step.state, step.fraction_done = "open", 0
    closed = {*table.orders.done, *table.orders.cancelled} - {order.id for order in table.orders.open}
    return {**fields, "fixed": [each for each in fixed if str(each.get("job")) not in closed]}


def _open_steps(order: Order) -> list[ListedStep]:
    return [step for step in order.steps if step.state != "done"]


def _check_work_is_left(table: ReadTable) -> None:
    """With every order left out, the answer would be a proof that none is late."""
    orders = table.orders
    if not orders.open and (orders.done or orders.cancelled):
        raise refusal(
            "Every order in the list is complete or cancelled, so nothing is left to plan. "
            'To plan them all the same, set `columns` to {"status": null}.',
            "columns",
        )
    if not orders.open and orders.without_time:
        raise refusal(f"No order has a time at any stage, so nothing is left to plan. {table.meanings.header_list()}")


def _located(error: FieldError, table: ReadTable) -> FieldError:
    """A fault in the request that was built, as a place in the file."""
    found = re.match(r"/jobs(?:/(\d+)(?:/(\w+)(?:/(\d+))?)?|$)", error.pointer)
    if found is None:
        return FieldError(f"/settings{error.pointer}", error.detail)
    if found[1] is None:
        return FieldError("/file", error.detail)
    order, meanings = table.orders.open[int(found[1])], table.meanings
    columns = [found[2], *(column for column, name in JOB_FIELDS.items() if name == found[2])]
    row, header = order.rows[0], next(filter(None, map(meanings.fields.get, columns)), None)
    for index, step in enumerate(_open_steps(order)) if found[3] else ():
        if (found[2], int(found[3])) in (("route", index), ("processing_times", step.stage)):
            stage = table.shop.shop.stages[step.stage].name
            row, header = step.row, meanings.stages.get(stage) or meanings.fields.get("duration")
    number = row.routes_number if header and header.in_routes else row.number
    return FieldError("/file", f"Row {number}{f', {header}' if header else ''}: {error.detail}")
