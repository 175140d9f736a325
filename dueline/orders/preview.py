"""A first look at a file: what each column is taken for, which stages it suggests, and what is in doubt."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any, Literal

from typing_extensions import TypedDict

from dueline.garbage import collection_paused
from dueline.orders.account import CHARACTERS_SHOWN, PreviewColumn, account
from dueline.orders.cells.dates import written_date
from dueline.orders.cells.units import UNIT_NAMES
from dueline.orders.columns.meanings import Meanings
from dueline.orders.doubts.about_columns import ColumnDoubts
from dueline.orders.doubts.about_values import value_doubts
from dueline.orders.doubts.doubt import Doubt, Subject
from dueline.orders.files.table import text_of
from dueline.orders.jobs.shop import suggested_stages
from dueline.orders.jobs.values import PLANNED_DATES, TimeBase, Values
from dueline.orders.reading import without_jobs
from dueline.orders.refusals import CellError
from dueline.orders.settings import split_settings
from dueline.orders.tables import open_tables
from dueline.orders.vocabulary.roles import ROLES, Topic
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.request import Request, RequestError
from dueline.request.limits import MAX_STAGES

_ROWS_SHOWN = 10
_NO_TIMES = (
    "No column has both a header and values that say it holds processing times. An order list needs a column of times "
    "for each stage, or a work centre and a time in each row, or routings on another sheet or in a second file."
)


class SuggestedStage(TypedDict):
    """`column` is the header of its times, or null where there is a row per operation."""

    name: str
    column: str | None


class Answer(TypedDict):
    """`settings` are settings to add. The answer that is `assumed` holds until another is given."""

    label: str
    settings: dict[str, Any]
    assumed: bool


class Question(TypedDict):
    """A doubt that changes the plan. Its `key` is the same for every list that raises it."""

    topic: Topic
    key: str
    text: str
    answers: list[Answer]


class Preview(TypedDict):
    """What an order list holds. `rows` has its first rows as text, in the order of `columns`.

    `suggested_machines` has the machines of each suggested stage that is a choice among several. `missing` says what
    the list cannot be planned without, and `roles` what a column can be, each in a planner's words.
    """

    sheets: list[str]
    sheet: str | None
    routes_sheet: str | None
    encoding: str | None
    header_row: int
    row_count: int
    layout: Literal["row_per_job", "row_per_operation"]
    columns: list[PreviewColumn]
    rows: list[list[str]]
    row_numbers: list[int]
    suggested_stages: list[SuggestedStage]
    suggested_machines: dict[str, list[str]]
    has_dates: bool
    earliest_date: str | None
    notes: list[str]
    missing: list[str]
    questions: list[Question]
    roles: dict[str, str]


@collection_paused()
def preview_order_list(content: bytes, filename: str, settings: object = None, routes: bytes | None = None) -> Preview:
    """Needs no settings, and passes over bad cells. Raises RequestError if there is no table to show."""
    reading, fields = split_settings(settings)
    stages = fields.get("stages")
    named = [stage.get("name") for stage in stages if isinstance(stage, dict)] if isinstance(stages, list) else []
    mapped = [name for name, text in reading.columns.items() if text is not None and name not in ROLES]
    shop = _shop(fields) or _shop({"stages": [{"name": name, "machines": 1} for name in named]})
    names = [stage.name for stage in shop.shop.stages] if shop else []
    tables = open_tables(content, routes, reading, list(dict.fromkeys([*names, *mapped])), suggest=not names)
    meanings, rows = tables.meanings, tables.rows
    start = written_date(str(fields.get("start"))[:10])
    unit = next((name for name in UNIT_NAMES.values() if name == fields.get("time_unit")), "minutes")
    base = TimeBase(UNIT_SECONDS[unit], "time_unit" in fields, start.day("ymd") if start else None)
    values = Values(tables.orders, meanings, rows, reading, base, tables.notes)

    machines = suggested_stages(meanings, rows) if meanings.names_work_centres else {}
    in_file_order = sorted(meanings.stages.items(), key=lambda entry: entry[1].column)
    suggested = [SuggestedStage(name=name, column=meanings.reference(header)) for name, header in in_file_order]
    suggested = (suggested or [SuggestedStage(name=name, column=None) for name in machines])[:MAX_STAGES]
    as_shop = [{"name": each["name"], "machines": machines.get(each["name"]) or 1} for each in suggested]
    subject = Subject(tables, reading, shop or _shop({"stages": as_shop}))
    asked = [*ColumnDoubts(subject), *value_doubts(subject, values, unit)]
    shown = [header for header in meanings.header_row.headers if header.text or header.sample]
    missing = [doubt.text for doubt in asked if doubt.assumed is None]
    return Preview(
        sheets=tables.orders.sheets,
        sheet=tables.orders.sheet,
        routes_sheet=tables.routes.sheet if tables.routes else None,
        encoding=tables.orders.encoding,
        header_row=meanings.header_row.row.number,
        row_count=len(rows),
        layout="row_per_operation" if meanings.per_operation else "row_per_job",
        columns=list(account(meanings, values, reading)),
        rows=[[text_of(row[header.column])[:CHARACTERS_SHOWN] for header in shown] for row in rows[:_ROWS_SHOWN]],
        row_numbers=[row.number for row in rows[:_ROWS_SHOWN]],
        suggested_stages=suggested,
        suggested_machines={name: choice for name, choice in machines.items() if choice},
        has_dates=any(column.has_dates for name, column in values.dates.items() if name in PLANNED_DATES),
        earliest_date=_earliest_date(meanings, values),
        notes=tables.notes,
        missing=missing if suggested or shop else [_NO_TIMES, *missing],
        questions=list(_questions(asked)),
        roles={name: role.label for name, role in ROLES.items()},
    )


def _shop(fields: dict[str, Any]) -> Request | None:
    with suppress(RequestError):
        return without_jobs(fields)
    return None


def _questions(doubts: list[Doubt]) -> Iterator[Question]:
    for doubt in filter(lambda doubt: doubt.answers, doubts):
        offered = enumerate(doubt.answers.items())
        answers = [Answer(label=label, settings=more, assumed=at == doubt.assumed) for at, (label, more) in offered]
        yield Question(topic=doubt.topic, key=f"{doubt.topic} {doubt.about}".strip(), text=doubt.text, answers=answers)


def _earliest_date(meanings: Meanings, values: Values) -> str | None:
    days = []
    for name, column in values.dates.items():
        for cell in set(values.cells(meanings.fields[name])) if column.has_dates and name in PLANNED_DATES else ():
            with suppress(CellError):
                if isinstance(moment := column.read(cell), date):
                    days.append(moment.isoformat()[:10])
    return min(days, default=None)
