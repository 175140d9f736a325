"""Which column holds what."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import time, timedelta

from dueline.orders.cells.dates import is_date
from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.columns.header_row import HeaderRow
from dueline.orders.columns.headers import Header, as_stage, field_rank, hints_at_due, position_named, resembles_stage
from dueline.orders.files.table import Cell, Row, column_letter, is_nothing, quoted, some, text_of
from dueline.orders.refusals import refusal
from dueline.orders.vocabulary.headers import CLOCK_WORDS, FIELD_HEADERS, NOT_STAGE_WORDS, UNIT_WORDS
from dueline.orders.vocabulary.units import UNIT_SECONDS
from dueline.orders.vocabulary.words import squash, words_of

JOB_FIELDS = ("id", "due_date", "due_time", "release_date", "release_time", "weight", "family")
CLOCK_FIELDS = {"due_date": "due_time", "release_date": "release_time"}
"""For each date, the field that holds its time of day where that has a column of its own."""
_CLOCK = re.compile(r"\d\d?(?:[:h]\d\d.*| ?[ap]\.?m\.?)", re.IGNORECASE)
_MASS = re.compile(r"[\d.,' ]+(?:k?g|t|lbs?|oz)\.?", re.IGNORECASE)
_SURE_ID_GROUPS = 5
_ROWS_SAMPLED = 500


@dataclass(slots=True)
class Meanings:
    header_row: HeaderRow
    fields: dict[str, Header] = field(default_factory=dict)
    stages: dict[str, Header] = field(default_factory=dict)
    """By stage name. Empty where there is a row per operation."""
    units: dict[int, Header] = field(default_factory=dict)
    """For a column of times, the column that gives each row's unit."""
    notes: list[str] = field(default_factory=list)
    """The choices that were less than sure."""

    @property
    def per_operation(self) -> bool:
        return "stage" in self.fields and "duration" in self.fields

    def work_columns(self) -> list[Header]:
        return [self.fields["duration"]] if self.per_operation else list(self.stages.values())

    def unused(self) -> list[Header]:
        used = {header.column for found in (self.fields, self.stages, self.units) for header in found.values()}
        return [header for header in self.header_row.headers if header.column not in used]

    def cell(self, row: Row, name: str) -> Cell:
        return row[self.fields[name].column] if name in self.fields else ""

    def sample(self, header: Header) -> list[Cell]:
        """Some of the column's values, leaving out lone notes and repeats of the header."""
        rows = self.header_row.below[:_ROWS_SAMPLED]
        cells = (row[header.column] for row in rows if len(row.cells) - row.cells.count("") > 1)
        return [cell for cell in cells if not is_nothing(cell) and cell != self.header_row.row[header.column]]

    def holds_durations(self, header: Header) -> bool:
        cells = self.sample(header)[:50]
        return bool(cells) and sum(map(looks_like_duration, cells)) > len(cells) / 2

    def likely_stages(self) -> list[Header]:
        return [
            header
            for header in self.unused()
            if header.text
            and not NOT_STAGE_WORDS & set(header.words)
            and not any(field_rank(header, name) for name in JOB_FIELDS)
            and self.holds_durations(header)
        ]

    def header_list(self) -> str:
        headers = [quoted(header.text) for header in self.header_row.headers if header.text]
        return f"The headers in row {self.header_row.row.number} are {some(headers, 25)}."


def find_meanings(header_row: HeaderRow, stages: Sequence[str], columns: Mapping[str, str | None]) -> Meanings:
    """What `columns` says comes first, then stage names, then the usual headers. What is not found is left out."""
    meanings = Meanings(header_row)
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
    for stage in stages:
        if stage not in columns and (header := _stage_column(meanings, stage)):
            meanings.stages[stage] = header
    wanted = [name for name in FIELD_HEADERS if name not in columns or name in stages]
    for name in ("due_date", "release_date", "weight", "family"):
        if name in wanted:
            _find_field(meanings, name)
    if "due_date" in wanted and "due_date" not in meanings.fields:
        _guess_due_date(meanings)
    _guess_stages(meanings, [stage for stage in stages if stage not in columns], stages)
    for name, clock in CLOCK_FIELDS.items():
        if clock in wanted and name in meanings.fields:
            _find_clock(meanings, meanings.fields[name], clock)
    if not meanings.stages or "stage" in meanings.fields:
        _find_operation_columns(meanings, wanted, [*stages, *filter(None, map(columns.get, stages))])
    if "id" in wanted:
        _find_id(meanings)
    if "line" in wanted and "id" in meanings.fields and meanings.stages:
        _find_line(meanings)
    if not meanings.per_operation:
        for stage in stages:
            if (text := columns.get(stage)) is not None and stage not in meanings.stages:
                _refuse_header(meanings, stage, text)
    _find_unit_columns(meanings)
    return meanings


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
            return _only(meanings, found, text)
    return None


def _refuse_header(meanings: Meanings, name: str, text: str) -> Header:
    detail = f"`columns` looks for {quoted(name)} under {quoted(text)}, but there is no such header."
    raise refusal(f"{detail} {meanings.header_list()}", "columns")


def _only(meanings: Meanings, found: list[Header], name: str) -> Header:
    first, *others = [header for header in found if meanings.sample(header)] or found[:1]
    for other in others:
        differs = any(row[first.column] != row[other.column] for row in meanings.header_row.below)
        if differs or other.unit_seconds != first.unit_seconds:
            choice = first.text if first.text != other.text else f"column {column_letter(first.column)}"
            raise refusal(
                f"Both {first} and {other} could be {quoted(name)}. Choose one in `columns`, "
                f"as in {{{quoted(name)}: {quoted(choice)}}}.",
                "columns",
            )
    return first


def _stage_column(meanings: Meanings, stage: str) -> Header | None:
    free = meanings.unused()
    found = [named for header in free if (named := as_stage(header, stage))]
    if len(found) > 1:
        found = [header for header in found if meanings.holds_durations(header)] or found
        found = [header for header in found if header.text == stage and len(words_of(stage)) > 1] or found
    return _only(meanings, found, stage) if found else None


def _guess_stages(meanings: Meanings, unmapped: list[str], stages: Sequence[str]) -> None:
    free = [header for header in meanings.unused() if meanings.holds_durations(header)]
    for stage in unmapped:
        found = [named for header in free if (named := resembles_stage(header, stage))]
        if found and stage not in meanings.stages:
            meanings.stages[stage] = header = _only(meanings, found, stage)
            free = [other for other in free if other.column != header.column]
            meanings.notes.append(f"The times of {quoted(stage)} were taken from {header}.")
    numbered = sorted((position, header.column) for header in free if (position := position_named(header)))
    # Beside "Op 1" with the names of stages, "Time 1" may be any stage's.
    is_plain = len(numbered) == sum(position_named(header) is not None for header in meanings.unused())
    positions = [position for position, _ in numbered]
    if stages and is_plain and not meanings.stages and positions == list(range(1, len(stages) + 1)):
        headers = meanings.header_row.headers
        meanings.stages = {
            stage: headers[at] for stage, (_, at) in zip(stages, numbered, strict=True) if stage in unmapped
        }
        meanings.notes.append("Numbered columns of times were taken for the stages, in the order of `stages`.")


def _guess_due_date(meanings: Meanings) -> None:
    found = [header for header in meanings.unused() if hints_at_due(header) and _holds_dates(meanings, header)]
    if found:
        meanings.fields["due_date"] = header = _only(meanings, found, "due_date")
        meanings.notes.append(
            f"Due dates were taken from {header}. To use another column, set `due_date` in `columns`."
        )


def _holds_dates(meanings: Meanings, header: Header) -> bool:
    cells = meanings.sample(header)[:50]
    return sum(map(is_date, cells)) > len(cells) / 2


def _ranked(meanings: Meanings, name: str) -> list[tuple[tuple[int, int], Header]]:
    found = [(rank, header) for header in meanings.unused() if (rank := field_rank(header, name)) is not None]
    # A template's empty column does not outrank the one that was filled in.
    return sorted(found, key=lambda entry: (not meanings.sample(entry[1]), entry[0]))


def _find_field(meanings: Meanings, name: str) -> None:
    if ranked := [entry for entry in _ranked(meanings, name) if not _means_something_else(meanings, entry[1], name)]:
        tied = [header for rank, header in ranked if rank[0] == ranked[0][0][0]]
        dated = [header for header in tied if _holds_dates(meanings, header)]
        meanings.fields[name] = _only(meanings, dated or tied, name)


def _means_something_else(meanings: Meanings, header: Header, name: str) -> bool:
    """A "Release" may be yes or no, and a "Weight" may be 12 kg."""
    texts = [text_of(cell)[:40] for cell in meanings.sample(header)]
    if name == "weight":
        return any(map(_MASS.fullmatch, texts))
    return name == "release_date" and bool(texts) and not any(map(str.isdigit, "".join(texts)))


def _find_clock(meanings: Meanings, day: Header, name: str) -> None:
    named = [header for rank, header in _ranked(meanings, name) if rank[0] == 0]
    # Under any other word for time, a column belongs to the date only if it stands next to it and holds clock times.
    beside = [
        header
        for header in meanings.unused()
        if header.column == day.column + 1
        and _names_a_clock(header, day)
        and all(
            isinstance(cell, time | timedelta) or _CLOCK.fullmatch(text_of(cell)) for cell in meanings.sample(header)
        )
        and (meanings.stages or any(other is not header for _, other in _ranked(meanings, "duration")))
    ]
    if found := named or beside:
        meanings.fields[name] = found[0]


def _names_a_clock(header: Header, day: Header) -> bool:
    """ "Time", or "Ship time" beside "Ship date"; not "Lead time"."""
    text = squash(re.sub(r"\(.*\)", "", header.text)).removeprefix("uhr")
    rests = [
        rest for word in CLOCK_WORDS for rest in (text.removesuffix(word), text.removeprefix(word)) if rest != text
    ]
    return any(rest in squash(day.text) for rest in rests)


def _find_operation_columns(meanings: Meanings, wanted: list[str], stage_names: list[str]) -> None:
    keys = [key for name in stage_names if (key := squash(name))]

    def fit(header: Header) -> tuple[int, int, int]:
        values = [squash(text) for text in {text_of(cell)[:100] for cell in meanings.sample(header)}]
        exact = sum(value in keys for value in values)
        return (exact, sum(value.startswith(tuple(keys)) for value in values), any(map(str.isalpha, "".join(values))))

    before = dict(meanings.fields)
    if "duration" in wanted:
        _find_field(meanings, "duration")
    if "duration" in meanings.fields and "stage" in wanted:
        by_header = [header for _, header in _ranked(meanings, "stage")]
        by_values = [header for header in meanings.unused() if keys and fit(header)[0]]
        best = max([*by_header, *by_values], key=fit, default=None)
        # With one stage, a "Machine" column beside the times does not make the rows operations.
        if best and (len(stage_names) != 1 or any(fit(best)[:2])):
            meanings.fields["stage"] = best
    if meanings.per_operation:
        meanings.stages.clear()
        numbered = [
            header
            for _, header in _ranked(meanings, "step")
            if (cells := meanings.sample(header)) and all(text_of(cell).isdecimal() for cell in cells)
        ]
        if "step" in wanted and numbered:
            meanings.fields["step"] = numbered[0]
    elif "duration" in meanings.fields and len(stage_names) == 1:
        meanings.stages[stage_names[0]] = meanings.fields.pop("duration")
    else:
        meanings.fields = before


def _find_id(meanings: Meanings) -> None:
    ranked = _ranked(meanings, "id")
    if ranked:
        # Of a sales order and its work orders, the column that tells the rows apart is the job.
        sure = [header for rank, header in ranked if rank[0] <= _SURE_ID_GROUPS and not meanings.per_operation]
        distinct = (header for header in sure if (cells := meanings.sample(header)) and len(set(cells)) == len(cells))
        meanings.fields["id"] = next(distinct, ranked[0][1])


def _find_line(meanings: Meanings) -> None:
    """Where an order has several rows, its line numbers may tell them apart."""
    column = meanings.fields["id"].column
    rows = [row for row in meanings.header_row.below if not is_nothing(row[column])]
    rows = [row for row in rows if any(looks_like_duration(row[work.column]) for work in meanings.work_columns())]
    if len({row[column] for row in rows}) == len(rows):
        return
    for _, header in _ranked(meanings, "line"):
        if len({(row[column], row[header.column]) for row in rows}) == len(rows):
            meanings.fields["line"] = header
            meanings.notes.append(f"Order numbers repeat, so each is followed by a slash and the line in {header}.")
            return


def _find_unit_columns(meanings: Meanings) -> None:
    """SAP and others give each row's time unit in a column of its own."""
    found = []
    for header in meanings.unused():
        if UNIT_WORDS & set(header.words):
            values = {squash(text_of(cell)[:20]) for cell in meanings.sample(header)}
            # "M" alone is more likely metres of product.
            if values & (UNIT_SECONDS.keys() - {"m"}):
                found.append(header)
    for work in meanings.work_columns():
        beside = [header for header in found if header.column == work.column + 1]
        general = found if len(found) == 1 and set(found[0].words) <= UNIT_WORDS | {"time", "of", "measure"} else []
        if work.unit_seconds is None and (beside or general):
            meanings.units[work.column] = (beside or general)[0]
