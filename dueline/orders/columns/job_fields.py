"""Finding the columns that every order has: its id, its dates, its weight and its family."""

import re
from datetime import time, timedelta

from dueline.orders.cells.durations import looks_like_duration
from dueline.orders.columns.headers import (
    Header,
    field_rank,
    hints_at_due,
)
from dueline.orders.columns.meanings import CLOCK_FIELDS, Meanings
from dueline.orders.files.table import is_nothing, text_of
from dueline.orders.vocabulary.headers import CLOCK_WORDS, COMPONENT_WORDS, CUSTOMER_WORDS, SECOND_CHOICE_WORDS
from dueline.orders.vocabulary.words import squash

_CLOCK = re.compile(r"\d\d?(?:[:h]\d\d.*| ?[ap]\.?m\.?)", re.IGNORECASE)
_MASS = re.compile(r"[\d.,' ]+(?:k?g|t|lbs?|oz)\.?", re.IGNORECASE)
_SURE_ID_GROUPS = 5


def find_field(meanings: Meanings, name: str) -> None:
    if ranked := [entry for entry in meanings.ranked(name) if not _means_something_else(meanings, entry[1], name)]:
        tied = [header for rank, header in ranked if rank[0] == ranked[0][0][0]]
        if name == "duration":
            tied = [header for header in tied if not header.says(SECOND_CHOICE_WORDS)] or tied
        dated = [header for header in tied if meanings.holds_dates(header)]
        meanings.fields[name] = meanings.only(dated or tied, name)


def _means_something_else(meanings: Meanings, header: Header, name: str) -> bool:
    """A "Release" may be yes or no, and a "Weight" may be 12 kg."""
    texts = [text_of(cell)[:40] for cell in meanings.sample(header)]
    if name == "weight":
        return any(map(_MASS.fullmatch, texts))
    return name == "release_date" and bool(texts) and not any(map(str.isdigit, "".join(texts)))


def guess_due_date(meanings: Meanings) -> None:
    found = [header for header in meanings.unused() if hints_at_due(header) and meanings.holds_dates(header)]
    # Beside another date, a must-ship date is the limit and not the aim.
    found = [header for header in found if not field_rank(header, "must_ship_by")] or found
    if found:
        meanings.fields["due_date"] = header = meanings.only(found, "due_date")
        meanings.notes.append(
            f"Due dates were taken from {header}. To use another column, set `due_date` in `columns`."
        )


def find_clocks(meanings: Meanings, wanted: list[str]) -> None:
    for name, clock in CLOCK_FIELDS.items():
        if clock in wanted and name in meanings.fields and clock not in meanings.fields:
            _find_clock(meanings, meanings.fields[name], clock)


def _find_clock(meanings: Meanings, day: Header, name: str) -> None:
    named = [header for rank, header in meanings.ranked(name) if rank[0] == 0]
    # Under any other word for time, a column belongs to the date only if it stands next to it and holds clock times.
    beside = [
        header
        for header in meanings.unused()
        if header.column == day.column + 1
        and _names_a_clock(header, day)
        and all(
            isinstance(cell, time | timedelta) or _CLOCK.fullmatch(text_of(cell)) for cell in meanings.sample(header)
        )
        and (meanings.stages or any(other is not header for _, other in meanings.ranked("duration")))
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


def find_id(meanings: Meanings) -> None:
    ranked = meanings.ranked("id")
    if ranked:
        # Of a sales order and its work orders, the column that tells the rows apart is the job.
        sure = [header for rank, header in ranked if rank[0] <= _SURE_ID_GROUPS and not meanings.per_operation]
        distinct = (header for header in sure if (cells := meanings.sample(header)) and len(set(cells)) == len(cells))
        meanings.fields["id"] = next(distinct, ranked[0][1])


def guess_id(meanings: Meanings) -> str:
    """Where no header names the id. Returns the note."""
    for header in meanings.unused():
        cells = meanings.sample(header)
        if header.column == 0 and cells and len(set(cells)) == len(cells) and not header.says(CUSTOMER_WORDS):
            meanings.fields["id"] = header
            return f"Orders are named by {header}. To use another column, set `id` in `columns`."
    return "No id column was found, so orders are named by their rows. To use one, set `id` in `columns`."


def find_line(meanings: Meanings) -> None:
    """Where an order, or a step of one, has several rows, its line numbers may tell them apart."""
    keys = [meanings.fields[name].column for name in ("id", "step", "stage") if name in meanings.fields]
    if meanings.per_operation and any(header.says(COMPONENT_WORDS) for header in meanings.unused()):
        return
    rows = [row for row in meanings.header_row.below if not is_nothing(row[keys[0]])]
    rows = [row for row in rows if any(looks_like_duration(row[work.column]) for work in meanings.work_columns())]

    def are_distinct(columns: list[int]) -> bool:
        return len({tuple(row[column] for column in columns) for row in rows}) == len(rows)

    for _, header in meanings.ranked("line"):
        if not are_distinct(keys) and are_distinct([*keys, header.column]):
            # Without steps, a line that is new in every row numbers the operations of a route that comes back.
            if meanings.per_operation and "step" not in meanings.fields and are_distinct([keys[0], header.column]):
                return
            meanings.fields["line"] = header
            meanings.notes.append(f"Order numbers repeat, so each is followed by a slash and the line in {header}.")
            return
