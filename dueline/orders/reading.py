"""The reader's steps in order: file, table, header row, meanings, rows, orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dueline.garbage import collection_paused
from dueline.orders.columns.header_row import HeaderScorer, find_header_row
from dueline.orders.columns.headers import Header
from dueline.orders.columns.hints import likely_due_date, likely_stages, possible_due_dates
from dueline.orders.columns.job_fields import guess_id
from dueline.orders.columns.matching import check_all_used, find_meanings
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.opening import is_json, open_table, table_of_records, unwrapped
from dueline.orders.files.table import Table, quoted, some, text_of
from dueline.orders.jobs.building import OrderBuilder, Orders
from dueline.orders.jobs.rows import order_rows
from dueline.orders.jobs.values import PLANNED_DATES, TimeBase, Values
from dueline.orders.refusals import Faults, refusal
from dueline.orders.settings import Reading
from dueline.orders.vocabulary.words import squash
from dueline.request import FieldError, Request, RequestError, parse_request, read_json

_ABOUT_JOBS = ("fixed", "pinned", "previous", "freeze_until", "promise", "objectives", "algorithm")
"""Settings that can be checked only together with the jobs."""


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


def notes_on_unread(reading: Reading) -> list[str]:
    return [] if reading == Reading() else ["The file is a JSON request, so the reading settings do not apply."]


def open_any_table(content: bytes, filename: str, reading: Reading, score: HeaderScorer) -> Table:
    if not is_json(content, filename):
        return open_table(content, reading, score)
    if isinstance(records := unwrapped(read_json(content)), list):
        return table_of_records(records)
    raise refusal("The file is a JSON request, not a table. It needs no preview: import or post it as it is.")


@collection_paused()
def read_table(content: bytes, filename: str, reading: Reading, fields: dict[str, Any]) -> ReadTable:
    if not fields.get("stages"):
        detail = 'An order list needs `stages` in its settings, such as [{"name": "Print", "machines": 2}].'
        raise refusal(detail, "stages")
    shop = without_jobs(fields)
    names = [stage.name for stage in shop.shop.stages]
    score = scorer(reading, names)
    table = open_any_table(content, filename, reading, score)
    meanings = find_meanings(find_header_row(table, score), names, reading.columns)
    notes = [*table.notes, *meanings.notes]
    _check_columns(table, meanings, names, reading, notes)

    rows = order_rows(table, meanings, notes)
    if not rows:
        notes.append(f"There are no orders below the header in row {meanings.header_row.row.number}.")
    clock = shop.clock
    base = TimeBase(clock.unit_ms // 1000, "time_unit" in fields, clock.origin.date() if clock.origin else None)
    values = Values(table, meanings, rows, reading, base, notes)
    _check_start(meanings, values, base)
    builder = OrderBuilder(meanings, values, shop.shop.stages, reading)
    return ReadTable(shop, meanings, values, builder, builder.build(notes), notes)


def scorer(reading: Reading, stages: Sequence[str]) -> HeaderScorer:
    return HeaderScorer([*stages, *filter(None, reading.columns.values())])


def without_jobs(fields: dict[str, Any]) -> Request:
    """The settings are checked before the file, which cannot be read without the stages' names."""
    try:
        return parse_request({**{name: value for name, value in fields.items() if name not in _ABOUT_JOBS}, "jobs": []})
    except RequestError as error:
        raise RequestError([FieldError(f"/settings{each.pointer}", each.detail) for each in error.errors]) from None


def _check_columns(table: Table, meanings: Meanings, stages: list[str], reading: Reading, notes: list[str]) -> None:
    missing = [name for name in stages if name not in meanings.stages and reading.columns.get(name, "") is not None]
    if missing and not meanings.names_work_centres:
        likely = likely_stages(meanings)
        _ask_for_durations(meanings, stages, likely)
        example = f"{{{quoted(missing[0])}: {quoted(likely[0].text if likely else 'its header')}}}"
        where = f" This is the sheet {quoted(table.sheet or '')}; `sheet` chooses another." if table.sheets[1:] else ""
        raise refusal(
            f"No column was found for the stage {some(map(quoted, missing))}. Name it in `columns`, as in {example}. "
            f"{meanings.header_list()}{where}",
            "columns",
        )
    check_all_used(meanings, reading.columns)
    if reading.statuses and not meanings.columns_of("status") and "status" not in reading.columns:
        raise refusal("`statuses` is set, but no status column was found. Name it in `columns`.", "statuses")
    faults = Faults()
    if "due_date" not in meanings.fields and "due_date" not in reading.columns:
        # Read without its due dates, any list would come out as "no order is late".
        if possible_due_dates(meanings):
            proposed = likely_due_date(meanings)
            faults.add(
                "No due date column was found. "
                f'Name it in `columns`, as in {{"due_date": {quoted(proposed.text if proposed else "its header")}}}, '
                f'or say that there is none with {{"due_date": null}}. {meanings.header_list()}',
                "columns",
            )
        notes.append("The file has no due dates, so no order can be late.")
    if "id" not in meanings.fields:
        if meanings.per_operation:
            faults.add(
                f'No column says which order an operation belongs to. Name it in `columns`, as in {{"id": "Order"}}. '
                f"{meanings.header_list()}",
                "columns",
            )
        elif "id" not in reading.columns:
            notes.append(guess_id(meanings))
    faults.raise_if_any()


def _ask_for_durations(meanings: Meanings, stages: list[str], likely: list[Header]) -> None:
    """Where a column holds the stages' names, the rows are operations, and it is their time that was not found."""
    keys = set(map(squash, stages))
    found = [each for each in meanings.unused() if any(squash(text_of(cell)) in keys for cell in meanings.sample(each))]
    if len(found) == 1 and not meanings.stages:
        raise refusal(
            f"The stages are named in {found[0]}, but no column was found for their times. Name it in `columns`, "
            f'as in {{"duration": {quoted(likely[0].text if likely else "its header")}}}. {meanings.header_list()}',
            "columns",
        )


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
