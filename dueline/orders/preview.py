"""A first look at a file, before anyone has said what the stages are."""

from contextlib import suppress
from datetime import date
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Literal

from typing_extensions import TypedDict

from dueline.orders.cells.dates import written_date
from dueline.orders.columns.header_row import find_header_row
from dueline.orders.columns.headers import as_stage, without_unit
from dueline.orders.columns.meanings import Meanings, find_meanings
from dueline.orders.files.opening import is_json, open_table, table_of_records, unwrapped
from dueline.orders.files.table import Row, column_letter, is_nothing, text_of
from dueline.orders.jobs.routes import in_step_order, rows_by_order
from dueline.orders.jobs.rows import order_rows
from dueline.orders.jobs.values import TimeBase, Values
from dueline.orders.order_list import scorer
from dueline.orders.refusals import CellError, refusal
from dueline.orders.settings import split_settings
from dueline.orders.vocabulary.headers import FIELD_HEADERS
from dueline.orders.vocabulary.words import squash
from dueline.request import read_json
from dueline.request.limits import MAX_STAGES

_ROWS_SHOWN = 10
_CHARACTERS_SHOWN = 200


class PreviewColumn(TypedDict):
    """A column, and the job field or stage that it was taken for. With neither, it goes into the job's metadata."""

    header: str
    letter: str
    field: str | None
    stage: str | None


class SuggestedStage(TypedDict):
    """`column` is the header of its times, or null where there is a row per operation."""

    name: str
    column: str | None


class Preview(TypedDict):
    """What an order list holds. `rows` has its first rows as text, in the order of `columns`."""

    sheets: list[str]
    sheet: str | None
    header_row: int
    row_count: int
    layout: Literal["row_per_job", "row_per_operation"]
    columns: list[PreviewColumn]
    rows: list[list[str]]
    suggested_stages: list[SuggestedStage]
    has_dates: bool
    earliest_date: str | None
    notes: list[str]


def preview_order_list(content: bytes, filename: str, settings: object = None) -> Preview:
    """Needs no settings, and passes over bad cells. Raises RequestError if there is no table to show."""
    reading, fields = split_settings(settings)
    stages = fields.get("stages")
    named = [stage.get("name") for stage in stages if isinstance(stage, dict)] if isinstance(stages, list) else []
    mapped = [name for name in reading.columns if name not in FIELD_HEADERS]
    names = list(dict.fromkeys(name for name in (*named, *mapped) if isinstance(name, str)))[:MAX_STAGES]
    score = scorer(reading, names)
    if not is_json(content, filename):
        table = open_table(content, reading, score)
    elif isinstance(records := unwrapped(read_json(content)), list):
        table = table_of_records(records)
    else:
        raise refusal("The file is a JSON request, not a table. It needs no preview: import or post it as it is.")
    header_row = find_header_row(table, score)
    meanings = find_meanings(header_row, names, reading.columns)
    if not names and meanings.per_operation and _has_a_row_per_job(meanings):
        meanings = find_meanings(header_row, names, {**reading.columns, "stage": None})
    if not meanings.per_operation:
        _suggest_columns(meanings)
    notes = [*table.notes, *meanings.notes]
    rows = order_rows(table, meanings, notes)
    start = written_date(str(fields.get("start"))[:10])
    values = Values(table, meanings, rows, reading, TimeBase(start=start.day("ymd") if start else None), notes)

    field_of = {header.column: name for name, header in meanings.fields.items()}
    field_of |= {header.column: "unit" for header in meanings.units.values()}
    stage_of = {header.column: name for name, header in meanings.stages.items()}
    shown = [header for header in header_row.headers if header.text or meanings.sample(header)]
    suggested = [
        SuggestedStage(name=stage_of[each.column], column=each.text) for each in shown if each.column in stage_of
    ]
    if meanings.per_operation:
        suggested = [SuggestedStage(name=name, column=None) for name in _route(meanings, rows)]
    earliest = _earliest_date(meanings, values, rows)
    return Preview(
        sheets=table.sheets,
        sheet=table.sheet,
        header_row=header_row.row.number,
        row_count=len(rows),
        layout="row_per_operation" if meanings.per_operation else "row_per_job",
        columns=[
            PreviewColumn(
                header=header.text,
                letter=column_letter(header.column),
                field=field_of.get(header.column),
                stage=stage_of.get(header.column),
            )
            for header in shown
        ],
        rows=[[text_of(row[header.column])[:_CHARACTERS_SHOWN] for header in shown] for row in rows[:_ROWS_SHOWN]],
        suggested_stages=suggested[:MAX_STAGES],
        has_dates=any(column.has_dates for column in values.dates.values()),
        earliest_date=earliest.isoformat() if earliest else None,
        notes=notes,
    )


def _has_a_row_per_job(meanings: Meanings) -> bool:
    """A list with a column for each stage may still have a "Department" and a "Total time"."""
    if "id" not in meanings.fields or not meanings.likely_stages():
        return False
    ids = meanings.sample(meanings.fields["id"])
    return len(set(ids)) == len(ids) >= len(meanings.sample(meanings.fields["stage"]))


def _suggest_columns(meanings: Meanings) -> None:
    likely = meanings.likely_stages()
    # An id column under an unknown header comes first, and is no stage.
    if "id" not in meanings.fields and len(likely) > 1 and likely[0].column == 0:
        likely = likely[1:]
    for header in likely[:MAX_STAGES]:
        name = without_unit(header)
        name = header.text if name in meanings.stages else name
        meanings.stages.setdefault(name, as_stage(header, name) or header)


def _route(meanings: Meanings, rows: list[Row]) -> list[str]:
    """The work centres, in a sequence that agrees with every order's own, if there is one."""
    spellings: dict[str, str] = {}
    names: dict[str, str] = {}
    for row in rows:
        text = text_of(meanings.cell(row, "stage"))[:_CHARACTERS_SHOWN]
        if text not in names and not is_nothing(text) and len(spellings) < MAX_STAGES:
            names[text] = spellings.setdefault(squash(text), text)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(spellings.values(), ()))
    for order in rows_by_order(meanings, rows):
        visited = (names.get(text_of(meanings.cell(row, "stage"))) for row in in_step_order(meanings, order))
        for before, after in pairwise(dict.fromkeys(filter(None, visited))):
            sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(spellings.values())


def _earliest_date(meanings: Meanings, values: Values, rows: list[Row]) -> date | None:
    days = []
    for name, column in values.dates.items():
        for cell in {meanings.cell(row, name) for row in rows} if column.has_dates else ():
            with suppress(CellError):
                if isinstance(moment := column.read(cell), date):
                    days.append(date(moment.year, moment.month, moment.day))
    return min(days, default=None)
