"""A first look at a file, before anyone has said what the stages are."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, Literal

from typing_extensions import TypedDict

from dueline.orders.cells.dates import written_date
from dueline.orders.cells.numbers import readings
from dueline.orders.cells.units import UNIT_NAMES
from dueline.orders.columns.details import quantity_columns
from dueline.orders.columns.header_row import find_header_row
from dueline.orders.columns.headers import field_rank, stage_name
from dueline.orders.columns.hints import likely_stages
from dueline.orders.columns.matching import find_meanings
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import Row, column_letter, is_nothing, text_of
from dueline.orders.jobs.machines import ShopNames
from dueline.orders.jobs.routes import in_step_order, rows_by_order
from dueline.orders.jobs.rows import order_rows
from dueline.orders.jobs.values import PLANNED_DATES, TimeBase, Values
from dueline.orders.questions import Question, questions
from dueline.orders.reading import open_any_table, scorer, without_jobs
from dueline.orders.refusals import CellError
from dueline.orders.settings import Reading, split_settings
from dueline.orders.vocabulary.headers import FIELD_HEADERS
from dueline.orders.vocabulary.words import squash
from dueline.request import RequestError
from dueline.request.limits import MAX_STAGES
from dueline.shop import Stage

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
    questions: list[Question]


def preview_order_list(content: bytes, filename: str, settings: object = None) -> Preview:
    """Needs no settings, and passes over bad cells. Raises RequestError if there is no table to show."""
    reading, fields = split_settings(settings)
    stages = fields.get("stages")
    named = [stage.get("name") for stage in stages if isinstance(stage, dict)] if isinstance(stages, list) else []
    mapped = [name for name in reading.columns if name not in FIELD_HEADERS]
    names = list(dict.fromkeys(name for name in (*named, *mapped) if isinstance(name, str)))[:MAX_STAGES]
    score = scorer(reading, names)
    table = open_any_table(content, filename, reading, score)
    header_row = find_header_row(table, score)
    meanings = find_meanings(header_row, names, reading.columns)
    if not names and meanings.per_operation and _has_a_row_per_job(meanings):
        meanings = find_meanings(header_row, names, {**reading.columns, "stage": None})
    if not meanings.names_work_centres and not (names and len(meanings.stages) == len(names) and "stages" in fields):
        meanings = _with_suggested_stages(meanings, reading)
    notes = [*table.notes, *meanings.notes]
    rows = order_rows(table, meanings, notes)
    start = written_date(str(fields.get("start"))[:10])
    values = Values(table, meanings, rows, reading, TimeBase(start=start.day("ymd") if start else None), notes)

    field_of = {header.column: "quantity" for header in quantity_columns(meanings)[:1]}
    field_of |= {header.column: name for name in FIELD_HEADERS for header in meanings.columns_of(name)}
    field_of |= {header.column: "unit" for header in meanings.units.values()}
    for centre, time in meanings.step_pairs:
        field_of |= {centre.column: "stage", time.column: "duration"}
    stage_of = {header.column: name for name, header in meanings.stages.items()}
    shown = [header for header in header_row.headers if header.text or meanings.sample(header)]
    suggested = [
        SuggestedStage(name=stage_of[each.column], column=each.text) for each in shown if each.column in stage_of
    ]
    if meanings.names_work_centres:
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
        has_dates=any(column.has_dates for name, column in values.dates.items() if name in PLANNED_DATES),
        earliest_date=earliest.isoformat() if earliest else None,
        notes=notes,
        questions=questions(meanings, rows, reading, ShopNames(_shop_stages(fields), reading.columns), _unit(fields)),
    )


def _shop_stages(fields: dict[str, Any]) -> Sequence[Stage]:
    try:
        return without_jobs(fields).shop.stages
    except RequestError:
        return ()


def _unit(fields: dict[str, Any]) -> str:
    return next((name for name in UNIT_NAMES.values() if name == fields.get("time_unit")), "minutes")


def _has_a_row_per_job(meanings: Meanings) -> bool:
    """A list with a column for each stage may still have a "Department" and a "Total time", or a machine's number."""
    if "id" not in meanings.fields:
        return False
    ids, centres = (meanings.sample(meanings.fields[name]) for name in ("id", "stage"))
    are_machines = meanings.fields["stage"].words == ("machine",) and all(map(readings, centres))
    has_stages = any(field_rank(header, "duration") is None for header in likely_stages(meanings))
    return len(set(ids)) == len(ids) >= len(centres) and (are_machines or has_stages)


def _with_suggested_stages(meanings: Meanings, reading: Reading) -> Meanings:
    """The columns are matched again, since a stage's set-up or tool is found by the stage's name."""
    likely = likely_stages(meanings)
    # An id column under an unknown header comes first, and is no stage.
    if "id" not in meanings.fields and len(likely) > 1 and likely[0].column == 0:
        likely = likely[1:]
    stages = dict(meanings.stages)
    # Of a stage's time for the order and for a piece, the first is its column.
    for header in sorted(likely[:MAX_STAGES], key=lambda header: header.unit.needs_quantity):
        other = stages.get(name := stage_name(header))
        if other is None or other.unit.needs_quantity == header.unit.needs_quantity:
            stages.setdefault(header.text if other else name, header)
    named = {name: f"column {column_letter(header.column)}" for name, header in stages.items()}
    return find_meanings(meanings.header_row, list(named), {**reading.columns, **named}) if named else meanings


def _route(meanings: Meanings, rows: list[Row]) -> list[str]:
    """The work centres, in a sequence that agrees with every order's own, if there is one."""
    centres = [centre for centre, _ in meanings.step_pairs] or [meanings.fields["stage"]]
    spellings: dict[str, str] = {}
    names: dict[str, str] = {}
    for text in (text_of(row[centre.column])[:_CHARACTERS_SHOWN] for row in rows for centre in centres):
        if text not in names and not is_nothing(text) and len(spellings) < MAX_STAGES:
            names[text] = spellings.setdefault(squash(text), text)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(spellings.values(), ()))
    for order in rows_by_order(meanings, rows):
        cells = (row[centre.column] for row in in_step_order(meanings, order) for centre in centres)
        for before, after in pairwise(dict.fromkeys(filter(None, map(names.get, map(text_of, cells))))):
            sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(spellings.values())


def _earliest_date(meanings: Meanings, values: Values, rows: list[Row]) -> date | None:
    days = []
    for name, column in values.dates.items():
        for cell in {meanings.cell(row, name) for row in rows} if column.has_dates and name in PLANNED_DATES else ():
            with suppress(CellError):
                if isinstance(moment := column.read(cell), date):
                    days.append(date(moment.year, moment.month, moment.day))
    return min(days, default=None)
