"""Notes on unused columns that a planner might expect to count."""

from collections.abc import Iterator

from dueline.orders.columns.headers import Header
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import quoted, some, text_of
from dueline.orders.vocabulary.headers import CLOSED_STATES, PRIORITY_WORDS, QUANTITY_WORDS, SETUP_STEMS
from dueline.orders.vocabulary.words import squash


def cautions(meanings: Meanings, unused: list[Header]) -> Iterator[str]:
    priority = next((header for header in unused if PRIORITY_WORDS & set(header.words)), None)
    if priority and "weight" not in meanings.fields:
        yield (
            f"The priorities in {priority} were not used, because 1 could be the highest or the lowest. "
            f'If a higher number matters more, set `columns` to {{"weight": {quoted(priority.text)}}}.'
        )
    if quantity := next((header for header in unused if QUANTITY_WORDS & set(header.words)), None):
        yield f"Times were taken as those of the whole order, and not multiplied by {quantity}."
    times = [header for header in unused if meanings.holds_durations(header)]
    setups = [header for header in times if any(stem in squash(header.text) for stem in SETUP_STEMS)]
    if setups:
        yield f"The set-up times in {some(setups)} are not planned. Add them to the times, or give stages a `setup`."
    others = [header for header in meanings.likely_stages() if header.unit_seconds and header not in setups]
    if others and not meanings.per_operation:
        yield f"There are times in {some(others)}, but no stage takes them."
    for header in unused:
        if {"status", "state"} & set(header.words):
            states = dict.fromkeys(text_of(row[header.column])[:40] for row in meanings.header_row.below)
            if closed := [quoted(state) for state in states if squash(state) in CLOSED_STATES]:
                yield f"Every row is scheduled, also those with {some(closed)} in {header}."
