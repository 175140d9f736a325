"""The reader's steps in order: tables, meanings, doubts, values, orders."""

from dataclasses import dataclass
from typing import Any

from dueline.garbage import collection_paused
from dueline.orders.columns.meanings import Meanings
from dueline.orders.doubts.about_columns import ColumnDoubts
from dueline.orders.doubts.doubt import Subject
from dueline.orders.files.opening import is_json, unwrapped
from dueline.orders.files.table import quoted
from dueline.orders.jobs.building import OrderBuilder, Orders
from dueline.orders.jobs.machines import with_listed_machines
from dueline.orders.jobs.values import PLANNED_DATES, TimeBase, Values
from dueline.orders.refusals import Faults, refusal
from dueline.orders.settings import Reading
from dueline.orders.tables import open_tables
from dueline.orders.vocabulary.roles import ROLES
from dueline.request import FieldError, Request, RequestError, parse_request, read_json

_ABOUT_JOBS = ("fixed", "pinned", "previous", "freeze_until", "objectives", "algorithm")
"""Settings that can be checked only together with the jobs, as those of a promise can."""
_LACKING = {
    "duration": "no column says at which stage the time is spent; name that one as `stage`",
    "item": "there are no routings to look it up in; send them as `routes`, or name their `routes_sheet`",
}


@dataclass(frozen=True, slots=True)
class ReadTable:
    shop: Request
    """The settings, as a request without jobs."""
    meanings: Meanings
    values: Values
    builder: OrderBuilder
    orders: Orders
    notes: list[str]


def request_in(content: bytes, filename: str) -> object | None:
    """A file that is itself a request, or a list of a request's jobs, needs no reading."""
    if not is_json(content, filename):
        return None
    data = unwrapped(read_json(content))
    if not isinstance(data, list):
        return [] if data is None else data
    are_jobs = any(
        isinstance(job, dict) and ("processing_times" in job or isinstance(job.get("route"), list)) for job in data
    )
    return {"jobs": data} if are_jobs else None


def notes_on_unread(reading: Reading, routes: bytes | None) -> list[str]:
    is_plain = reading == Reading() and routes is None
    return [] if is_plain else ["The file is a JSON request, so the reading settings do not apply, nor do routings."]


@collection_paused()
def read_table(
    content: bytes, routes: bytes | None, reading: Reading, fields: dict[str, Any], *, names_machines: bool
) -> ReadTable:
    """With `names_machines`, a stage that has only a number of machines takes their names from the list."""
    if not fields.get("stages"):
        detail = 'An order list needs `stages` in its settings, such as [{"name": "Print", "machines": 2}].'
        raise refusal(detail, "stages")
    shop = without_jobs(fields)
    tables = open_tables(content, routes, reading, [stage.name for stage in shop.shop.stages], suggest=False)
    meanings, notes = tables.meanings, tables.notes
    meanings.refuse_ties()
    if names_machines and (header := meanings.fields.get("machine")):
        stages = with_listed_machines(shop, meanings, tables.rows, header, may_add=False)
        if stages != shop.data["stages"]:
            shop = without_jobs({**fields, "stages": stages})
            notes.append(f"Machines that were only counted took their names from {header}.")
    doubts, faults = list(ColumnDoubts(Subject(tables, reading, shop))), Faults()
    for doubt in doubts:
        if doubt.refusal:
            faults.add(doubt.refusal, doubt.setting)
    faults.raise_if_any()
    _check_all_used(meanings, reading)
    if not tables.rows:
        notes.append(f"There are no orders below the header in row {meanings.header_row.row.number}.")
    clock = shop.clock
    base = TimeBase(clock.unit_ms // 1000, "time_unit" in fields, clock.origin.date() if clock.origin else None)
    values = Values(tables.orders, meanings, tables.rows, reading, base, notes)
    _check_start(meanings, values, base)
    builder = OrderBuilder(meanings, values, shop.shop, reading)
    orders = builder.build(notes)
    return ReadTable(shop, meanings, values, builder, orders, notes + [doubt.note for doubt in doubts if doubt.note])


def without_jobs(fields: dict[str, Any]) -> Request:
    """The settings are checked before the file, which cannot be read without the stages' names."""
    own = {name: value for name, value in fields.items() if name not in _ABOUT_JOBS and not name.startswith("promise")}
    try:
        return parse_request({**own, "jobs": []})
    except RequestError as error:
        raise RequestError([FieldError(f"/settings{each.pointer}", each.detail) for each in error.errors]) from None


def _check_all_used(meanings: Meanings, reading: Reading) -> None:
    """What the settings name is never passed over in silence."""
    for name, header in meanings.fields.items():
        needed = ROLES[name].needs
        needed = "material" if name == "material_quantity" else needed
        if (needed and needed not in meanings.fields) or (name == "item" and not meanings.header_row.keys):
            reason = _LACKING.get(name, f"the list has no `{needed}` column to go with it")
        elif name == "priority" and "weight" in meanings.fields:
            reason = f"{meanings.fields['weight']} says how much each order matters; set one of the two to null"
        else:
            continue
        if name in meanings.columns:
            raise refusal(f"`columns` names {header} as {quoted(name)}, but {reason}.", "columns")
    if reading.statuses and not meanings.columns_of("status") and "status" not in reading.columns:
        raise refusal("`statuses` is set, but no status column was found. Name it in `columns`.", "statuses")


def _check_start(meanings: Meanings, values: Values, base: TimeBase) -> None:
    for name, column in values.dates.items():
        if name in PLANNED_DATES and column.has_dates and base.start is None:
            serials = " If its numbers are not Excel dates, set `time_unit`." if column.has_serials else ""
            raise refusal(
                f"The list has dates in {meanings.fields[name]}, so the settings need `start`, the moment when the "
                'plan begins, such as "2027-03-15T06:00", and should have a `timezone`, such as "Europe/Berlin".'
                + serials,
                "start",
            )
