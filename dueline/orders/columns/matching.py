"""The order in which columns are given their meanings."""

import difflib
from collections.abc import Mapping, Sequence

from dueline.orders.columns.details import find_details
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import (
    Header,
)
from dueline.orders.columns.job_fields import find_clocks, find_field, find_id, find_line, guess_due_date
from dueline.orders.columns.meanings import CLOCK_FIELDS, Meanings
from dueline.orders.columns.operations import (
    find_operation_columns,
    find_stage_columns,
    find_step,
    find_step_pairs,
    guess_stage_columns,
)
from dueline.orders.columns.unit_columns import find_unit_columns
from dueline.orders.files.table import column_letter, quoted
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.headers import (
    FIELD_HEADERS,
)
from dueline.orders.vocabulary.words import squash

_NEEDS = {
    "line": "id",
    "stage": "duration",
    "step": "stage",
    "step_name": "stage",
    **{clock: day for day, clock in CLOCK_FIELDS.items()},
}


def find_meanings(header_row: HeaderRow, stages: Sequence[str], columns: Mapping[str, str | None]) -> Meanings:
    """What `columns` says comes first, then stage names, then the usual headers. What is not found is left out."""
    meanings = Meanings(header_row)
    _take_named(meanings, stages, columns)
    unnamed = [stage for stage in stages if stage not in columns]
    find_stage_columns(meanings, unnamed)
    wanted = [name for name in FIELD_HEADERS if name not in columns or name in stages]
    for name in ("due_date", "release_date", "weight", "family"):
        if name in wanted and not (name == "weight" and "priority" in meanings.fields):
            find_field(meanings, name)
    if "due_date" in wanted and "due_date" not in meanings.fields:
        guess_due_date(meanings)
    if not meanings.stages and not meanings.fields.keys() & {"stage", "duration"}:
        find_step_pairs(meanings)
    guess_stage_columns(meanings, [] if meanings.step_pairs else unnamed, stages)
    find_clocks(meanings, wanted)
    if not meanings.work_columns() or "stage" in meanings.fields:
        find_operation_columns(meanings, wanted, [*stages, *filter(None, map(columns.get, stages))])
    if "id" in wanted:
        find_id(meanings)
    if meanings.per_operation:
        find_step(meanings, wanted)
    elif not meanings.step_pairs:
        for stage in stages:
            if (text := columns.get(stage)) is not None and stage not in meanings.stages:
                _refuse_header(meanings, stage, text)
    if "line" in wanted and "id" in meanings.fields and meanings.work_columns():
        find_line(meanings)
    find_details(meanings, wanted)
    find_clocks(meanings, wanted)
    find_unit_columns(meanings)
    return meanings


def check_all_used(meanings: Meanings, columns: Mapping[str, str | None]) -> None:
    """A column that `columns` names is never passed over in silence."""
    for name, header in meanings.fields.items():
        if name not in columns:
            continue
        if (needed := _NEEDS.get(name)) and needed not in meanings.fields:
            reason = f"the list has no `{needed}` column to go with it"
        elif name == "duration" and not meanings.per_operation:
            reason = "no column says at which stage the time is spent; name that one as `stage`"
        elif name == "priority" and "weight" in meanings.fields:
            reason = f"{meanings.fields['weight']} says how much each order matters; set one of the two to null"
        else:
            continue
        raise refusal(f"`columns` names {header} as {quoted(name)}, but {reason}.", "columns")


def _take_named(meanings: Meanings, stages: Sequence[str], columns: Mapping[str, str | None]) -> None:
    for name, text in columns.items():
        if name in FIELD_HEADERS and name not in stages:
            if text is not None:
                meanings.fields[name] = _named(meanings, text) or _refuse_header(meanings, name, text)
        elif name not in stages:
            nearest = difflib.get_close_matches(name[:100], [*FIELD_HEADERS, *stages], n=1, cutoff=0.4)
            hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
            raise refusal(f"`columns` names {quoted(name)}, which is neither a job field nor a stage.{hint}", "columns")
        elif text is not None and (header := _named(meanings, text)):
            meanings.stages[name] = header


def _named(meanings: Meanings, text: str) -> Header | None:
    headers = meanings.header_row.headers
    key = squash(text)
    for found in (
        [header for header in headers if header.text == text.strip()],
        [header for header in headers if key and squash(header.text) == key],
        [header for header in headers if key and "".join(header.words) == key],
        [header for header in headers if f"column {column_letter(header.column).lower()}" == text.lower()],
    ):
        if found:
            return meanings.only(found, text)
    return None


def _refuse_header(meanings: Meanings, name: str, text: str) -> Header:
    detail = f"`columns` looks for {quoted(name)} under {quoted(text)}, but there is no such header."
    raise refusal(f"{detail} {meanings.header_list()}", "columns")
