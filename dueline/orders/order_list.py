"""The reader's steps in order: file, table, header, columns, rows, jobs, checked request."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.columns.header_row import HeaderScorer, find_header_row
from dueline.orders.columns.meanings import Meanings, find_meanings
from dueline.orders.files.opening import is_json, open_table, table_of_records, unwrapped
from dueline.orders.files.table import Table, quoted, some
from dueline.orders.jobs.building import JobBuilder, Source
from dueline.orders.jobs.rows import order_rows
from dueline.orders.jobs.values import TimeBase, Values
from dueline.orders.refusals import Faults, refusal
from dueline.orders.settings import Reading, split_settings
from dueline.orders.vocabulary.headers import CUSTOMER_WORDS
from dueline.request import FieldError, Request, RequestError, parse_request, read_json


@dataclass(frozen=True, slots=True)
class OrderList:
    request: dict[str, Any]
    """Ready for `dueline.solve` or `POST /schedules`."""
    notes: list[str]
    """What was assumed or left out."""
    parsed: Request


def read_order_list(content: bytes, filename: str, settings: object) -> OrderList:
    """`settings` is a request without `jobs`, plus the reading settings. Raises RequestError.

    A file that is itself a JSON request is taken as it is, with the settings in place of its own fields.
    """
    reading, fields = split_settings(settings)
    records = None
    if is_json(content, filename):
        data = unwrapped(read_json(content))
        if isinstance(data, list) and not any(isinstance(job, dict) and "processing_times" in job for job in data):
            records = data
        else:
            whole = {"jobs": data} if isinstance(data, list) else data
            parsed = parse_request({**whole, **fields} if isinstance(whole, dict) else whole)
            return OrderList(parsed.data, [], parsed)
    if not fields.get("stages"):
        detail = 'An order list needs `stages` in its settings, such as [{"name": "Print", "machines": 2}].'
        raise refusal(detail, "stages")
    shop = _without_jobs(fields)
    names = [stage.name for stage in shop.shop.stages]
    score = scorer(reading, names)
    table = open_table(content, reading, score) if records is None else table_of_records(records)
    meanings = find_meanings(find_header_row(table, score), names, reading.columns)
    notes = [*table.notes, *meanings.notes]
    _check_columns(table, meanings, names, reading, notes)

    rows = order_rows(table, meanings, notes)
    if not rows:
        notes.append(f"There are no orders below the header in row {meanings.header_row.row.number}.")
    clock = shop.clock
    base = TimeBase(clock.unit_ms // 1000, "time_unit" in fields, clock.origin.date() if clock.origin else None)
    values = Values(table, meanings, rows, reading, base, notes)
    builder = JobBuilder(meanings, values, shop.shop.stages, reading.columns)
    _check_start(meanings, values, base)
    jobs = builder.build(rows, notes)
    values.note_assumptions()
    try:
        parsed = parse_request({**fields, "jobs": jobs})
    except RequestError as error:
        raise RequestError([_located(each, builder.sources, meanings, names) for each in error.errors]) from None
    return OrderList(parsed.data, notes, parsed)


def scorer(reading: Reading, stages: Sequence[str]) -> HeaderScorer:
    return HeaderScorer([*stages, *filter(None, reading.columns.values())])


def _without_jobs(fields: dict[str, Any]) -> Request:
    """The settings are checked before the file, which cannot be read without the stages' names."""
    try:
        return parse_request({**{name: value for name, value in fields.items() if name != "fixed"}, "jobs": []})
    except RequestError as error:
        raise RequestError([FieldError(f"/settings{each.pointer}", each.detail) for each in error.errors]) from None


def _check_columns(table: Table, meanings: Meanings, stages: list[str], reading: Reading, notes: list[str]) -> None:
    missing = [name for name in stages if name not in meanings.stages and reading.columns.get(name, "") is not None]
    if missing and not meanings.per_operation:
        likely = meanings.likely_stages()
        example = f"{{{quoted(missing[0])}: {quoted(likely[0].text if likely else 'its header')}}}"
        where = f" This is the sheet {quoted(table.sheet or '')}; `sheet` chooses another." if table.sheets[1:] else ""
        raise refusal(
            f"No column was found for the stage {some(map(quoted, missing))}. Name it in `columns`, as in {example}. "
            f"{meanings.header_list()}{where}",
            "columns",
        )
    faults = Faults()
    if "due_date" not in meanings.fields and "due_date" not in reading.columns:
        # Read without its due dates, any list would come out as "no order is late".
        if candidates := [header for header in meanings.unused() if _could_be_due(meanings.sample(header)[:20])]:
            faults.add(
                "No due date column was found. "
                f'Name it in `columns`, as in {{"due_date": {quoted(candidates[0].text)}}}, '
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
            _guess_id(meanings, notes)
    faults.raise_if_any()


def _could_be_due(cells: list[Any]) -> bool:
    return any(is_date(cell) or looks_like_duration(cell) for cell in cells)


def _guess_id(meanings: Meanings, notes: list[str]) -> None:
    for header in meanings.unused():
        cells = meanings.sample(header)
        if header.column == 0 and cells and len(set(cells)) == len(cells) and not CUSTOMER_WORDS & set(header.words):
            meanings.fields["id"] = header
            notes.append(f"Orders are named by {header}. To use another column, set `id` in `columns`.")
            return
    notes.append("No id column was found, so orders are named by their rows. To use one, set `id` in `columns`.")


def _check_start(meanings: Meanings, values: Values, base: TimeBase) -> None:
    for name, column in values.dates.items():
        if column.has_dates and base.start is None:
            serials = " If its numbers are not Excel dates, set `time_unit`." if column.has_serials else ""
            raise refusal(
                f"The list has dates in {meanings.fields[name]}, so the settings need `start`, the moment when the "
                'plan begins, such as "2027-03-15T06:00", and should have a `timezone`, such as "Europe/Berlin".'
                + serials,
                "start",
            )


def _located(error: FieldError, sources: list[Source], meanings: Meanings, stages: list[str]) -> FieldError:
    """A fault in the request that was built, as a place in the file."""
    found = re.match(r"/jobs(?:/(\d+)(?:/(\w+)(?:/(\d+))?)?|$)", error.pointer)
    if found is None:
        return FieldError(f"/settings{error.pointer}", error.detail)
    if found[1] is None:
        return FieldError("/file", error.detail)
    source = sources[int(found[1])]
    row, header = source.row, meanings.fields.get(found[2])
    if found[2] == "processing_times" and found[3]:
        row = source.stage_rows.get(int(found[3]), row)
        header = meanings.stages.get(stages[int(found[3])]) or meanings.fields.get("duration")
    return FieldError("/file", f"Row {row.number}{f', {header}' if header else ''}: {error.detail}")
