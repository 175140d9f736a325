"""Unused columns that a planner might expect to count."""

from collections.abc import Iterator, Mapping

from dueline.orders.columns.headers import Header, field_rank, mentions_setup
from dueline.orders.columns.hints import likely_stages
from dueline.orders.columns.meanings import Meanings
from dueline.orders.files.table import quoted, some, text_of
from dueline.orders.jobs.machines import ShopNames
from dueline.orders.vocabulary.headers import NOT_TIME_WORDS, PRIORITY_WORDS, START_WORDS

Columns = Mapping[str, str | None]


def unused_priority(meanings: Meanings, columns: Columns) -> Header | None:
    if "weight" in meanings.fields or "priority" in columns:
        return None
    return next((each for each in meanings.unused() if each.says(PRIORITY_WORDS) and meanings.sample(each)), None)


def unused_start(meanings: Meanings, columns: Columns) -> Header | None:
    if "release_date" in meanings.fields or "release_date" in columns:
        return None
    found = [each for each in meanings.unused() if each.says(START_WORDS) and not field_rank(each, "actual_start")]
    return next((each for each in found if meanings.holds_dates(each) or meanings.holds_durations(each)), None)


def unused_machines(meanings: Meanings, columns: Columns, names: ShopNames) -> Header | None:
    """A column that holds nothing but the shop's machines, and not under a header that says where work has run."""
    actual = meanings.fields.get("actual_machine")
    candidates = [*meanings.unused(), *([actual] if actual and field_rank(actual, "stage") else [])]
    for header in candidates if "machine" not in columns else ():
        named = [name for cell in set(meanings.sample(header)) for name in names.machines_in(text_of(cell))]
        is_labelled = field_rank(header, "stage") or any(map(str.isalpha, "".join(named)))
        if named and is_labelled and all(names.machine(name) and names.stage(name) is None for name in named):
            return header
    return None


def cautions(meanings: Meanings, columns: Columns, names: ShopNames) -> Iterator[str]:
    if priority := unused_priority(meanings, columns):
        text = quoted(priority.text)
        yield (
            f"The priorities in {priority} were not used, because 1 could be the highest or the lowest. Set `columns` "
            f'to {{"priority": {text}}} if it is the highest, or to {{"weight": {text}}} if it is the lowest.'
        )
    if start := unused_start(meanings, columns):
        yield (
            f"Orders may start before the dates in {start}, which could be their release dates. "
            f'If they are, set `columns` to {{"release_date": {quoted(start.text)}}}.'
        )
    if machines := unused_machines(meanings, columns, names):
        yield (
            f"Orders are not tied to the machines in {machines}. "
            f'To tie them, set `columns` to {{"machine": {quoted(machines.text)}}}.'
        )
    setups = [each for each in meanings.unused() if mentions_setup(each) and not each.says(NOT_TIME_WORDS)]
    if (setups := list(filter(meanings.holds_durations, setups))) and "setup_time" not in columns:
        yield f"The set-up times in {some(setups)} are not planned. Put the name of their stage in the header."
    others = [header for header in likely_stages(meanings) if header.unit_seconds]
    if others and not meanings.per_operation:
        yield f"There are times in {some(others)}, but no stage takes them."
